//! config.txt, as the Pi's firmware reads it.

/// Ends a file that includes itself.
const MOST_INCLUDES: usize = 32;

type ReadFile<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The settings that apply to one model, in order.
#[derive(Default)]
pub struct BootSettings {
    settings: Vec<(String, String)>,
    /// Those that were read, once each.
    files: Vec<String>,
    is_for_another_model: bool,
    /// Under `[none]`, or a filter on something that cannot be known here, such as a pin's level.
    is_in_doubt: bool,
    includes: usize,
}

impl BootSettings {
    /// `read_file` reads from the boot partition. `filters` are those that select the model.
    pub(super) fn read(read_file: ReadFile<'_>, filters: &[&str]) -> Self {
        let mut settings = Self::default();
        settings.include("config.txt", read_file, filters);
        settings
    }

    fn include(&mut self, name: &str, read_file: ReadFile<'_>, filters: &[&str]) {
        self.includes += 1;
        let Some(text) = read_file(name) else { return };
        if !self.files.iter().any(|file| file == name) {
            self.files.push(name.to_owned());
        }
        for line in text.lines() {
            let line = line.split('#').next().unwrap_or_default().trim();
            if let Some(filter) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                self.filter(&filter.to_lowercase(), filters);
            } else if self.is_for_another_model || self.is_in_doubt {
                continue;
            } else if let Some((key, value)) = line.split_once('=') {
                self.settings.push((key.trim().to_owned(), value.trim().to_owned()));
            } else if let Some(name) = line.strip_prefix("include ")
                && self.includes < MOST_INCLUDES
            {
                self.include(name.trim(), read_file, filters);
            }
        }
    }

    /// A model's filter replaces the last model's, but only `[all]` lifts the other kinds.
    fn filter(&mut self, filter: &str, own: &[&str]) {
        if filter == "all" {
            (self.is_for_another_model, self.is_in_doubt) = (false, false);
        } else if filter.starts_with("pi") || filter.starts_with("cm") {
            self.is_for_another_model = !own.contains(&filter);
        } else {
            self.is_in_doubt = true;
        }
    }

    pub(super) fn files(&self) -> &[String] {
        &self.files
    }

    /// Whether this line is there, and no later one undoes it.
    pub fn has(&self, line: &str) -> bool {
        let (key, value) = line.split_once('=').unwrap_or((line, ""));
        match (key, value.split_once('=')) {
            ("dtparam", Some((name, wanted))) => self.parameter(name) == Some(wanted),
            ("dtparam" | "dtoverlay", _) => self.all(key).any(|one| one == value),
            _ => self.last(key) == Some(value),
        }
    }

    pub fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.settings.iter().filter(move |(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    pub fn last(&self, key: &str) -> Option<&str> {
        self.all(key).last()
    }

    pub fn has_overlay(&self, name: &str) -> bool {
        self.all("dtoverlay").any(|value| value.split([',', ':']).next() == Some(name))
    }

    /// A line may hold several parameters, and one with no value is on.
    fn parameter(&self, name: &str) -> Option<&str> {
        let parameters = self.all("dtparam").flat_map(|line| line.split(','));
        let pairs = parameters.map(|pair| pair.split_once('=').unwrap_or((pair, "on")));
        pairs.filter(|&(key, _)| key == name).last().map(|(_, value)| value)
    }

    pub fn has_parameter_on(&self, name: &str) -> bool {
        matches!(self.parameter(name), Some("on" | "true" | "yes" | "y" | "1"))
    }
}
