//! Numbers as people type them: with a unit, with commas between thousands or before the decimals.

use toml::Value;

use super::key::{Key, Mistake};
use crate::text::{narrow, printable};

/// The numbers that a key takes.
pub struct Numbers<'a> {
    pub key: &'a Key,
    pub least: f64,
    pub most: f64,
    pub are_whole: bool,
}

impl Numbers<'_> {
    /// A number that is written as TOML's own, in which a point always comes before decimals.
    pub fn plain(&self, digits: &str) -> Result<Value, Mistake> {
        let as_thousands = ungrouped(digits, '.', ',').filter(|&number| self.fits(number));
        match as_thousands.filter(|_| self.are_whole && digits.contains('.')) {
            Some(number) => Err(self.instead(self.not_whole(digits), number)),
            None => self.checked(digits.parse().unwrap_or(f64::NAN), digits),
        }
    }

    pub fn typed(&self, text: &str) -> Result<Value, Mistake> {
        let text: String = text.trim().replace(['−', '–', '—'], "-").chars().map(narrow).collect();
        let (name, shown) = (self.key.name, printable(&text));
        let (sign, unsigned) = match text.strip_prefix('-') {
            Some(rest) => (-1.0, rest),
            None => (1.0, text.trim_start_matches('+')),
        };
        let is_numeral = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'_".contains(c);
        let word = unsigned.trim_start_matches(is_numeral);
        let digits = unsigned[..unsigned.len() - word.len()].trim();
        let factor = match word {
            "" => Some(1.0),
            _ => self.key.unit.and_then(|unit| unit.factor_of(word)),
        };
        let Some(factor) = factor else { return Err(self.not_a_number(&text, digits, word)) };
        // Both "74 W" and "-74 W" are in the west.
        let factor = if factor < 0.0 { factor } else { factor * sign };
        let read = |group, point| ungrouped(digits, group, point).map(|one| scaled(one, factor));
        let number = match (read(',', '.'), read('.', ',')) {
            (None, None) => return Err(self.not_a_number(&text, "", "")),
            (Some(only), None) | (None, Some(only)) => only,
            // The rest have no mark, or one mark with three digits after it.
            (Some(english), Some(other)) if english == other || digits.ends_with(",000") => english,
            (Some(english), _) if digits.contains('.') && !self.are_whole => english,
            (Some(english), Some(other)) if self.fits(english) && self.fits(other) => {
                let (one, another) = (value(english), value(other));
                let cause = format!("`{shown}` could mean {one} or {another}");
                return Err(Mistake::new(cause, format!("write {name} = {one}, or {another}")));
            }
            (_, Some(other)) if self.fits(other) => other,
            (Some(english), _) => english,
        };
        self.checked(number, &text)
    }

    fn fits(&self, number: f64) -> bool {
        (self.least..=self.most).contains(&number) && (!self.are_whole || number.fract() == 0.0)
    }

    fn checked(&self, number: f64, written: &str) -> Result<Value, Mistake> {
        if self.fits(number) {
            return Ok(value(number));
        }
        let cause = match (self.least..=self.most).contains(&number) {
            true => self.not_whole(written),
            false => format!("`{}` cannot be {}", self.key.name, printable(written)),
        };
        Err(Mistake::new(cause, self.range()))
    }

    fn not_whole(&self, written: &str) -> String {
        format!("`{}` must be a whole number, not {}", self.key.name, printable(written))
    }

    pub fn range(&self) -> String {
        let unit = self.key.unit.map(|unit| format!(" ({})", unit.symbol())).unwrap_or_default();
        format!("use a value from {} to {}{unit}", self.least, self.most)
    }

    fn instead(&self, cause: String, number: f64) -> Mistake {
        Mistake::new(cause, format!("write {} = {}", self.key.name, value(number)))
    }

    /// `text` starts with `digits`, and goes on with a `word` that is no unit of this key.
    fn not_a_number(&self, text: &str, digits: &str, word: &str) -> Mistake {
        let (name, shown) = (self.key.name, printable(text));
        let fitting = |digits: &str| digits.parse().ok().filter(|&number| self.fits(number));
        let after_dash = word.strip_prefix('-').or(word.strip_prefix("to")).unwrap_or_default();
        if after_dash.trim_start().starts_with(|c: char| c.is_ascii_digit())
            && let Some(first) = fitting(digits.trim_end_matches(','))
        {
            let cause = format!("`{name}` takes one number, and {shown} is more than one");
            let Mistake { cause, fix } = self.instead(cause, first);
            return Mistake::new(cause, format!("{fix}. {}", self.key.help));
        }
        match fitting(&text.replace(['O', 'o'], "0").replace(['l', 'I'], "1")) {
            Some(number) => {
                self.instead(format!("`{shown}` has a letter in place of a digit"), number)
            }
            None => Mistake::new(format!("`{name}` must be a number, not `{shown}`"), self.range()),
        }
    }
}

/// `digits` as a number, if `group` comes only between thousands and `point` before the decimals.
fn ungrouped(digits: &str, group: char, point: char) -> Option<f64> {
    let (whole, decimals) = digits.split_once(point).unwrap_or((digits, ""));
    let is_gap = |c: char| c == group || c.is_whitespace() || c == '\'' || c == '_';
    let groups: Vec<&str> = whole.split(is_gap).collect();
    let (first, others) = groups.split_first()?;
    let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let is_grouped_well = others.is_empty() || starts_well && others.iter().all(|g| g.len() == 3);
    format!("{}.{decimals}", groups.concat()).parse().ok().filter(|_| is_grouped_well)
}

/// 1.1 A must come to 1100 mA, with nothing in the last decimal place.
fn scaled(number: f64, factor: f64) -> f64 {
    if factor.abs() == 1.0 { number * factor } else { (number * factor * 1e6).round() / 1e6 }
}

fn value(number: f64) -> Value {
    if number.fract() == 0.0 { Value::Integer(number as i64) } else { Value::Float(number) }
}
