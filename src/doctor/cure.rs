//! The changes that mend a problem, and the commands that a person would type for them.

use std::path::Path;

use crate::pi::Pi;

pub const SERVICE_FOLDER: &str = "/etc/pixelbridge";
pub const SERVICE_CONFIG: &str = "/etc/pixelbridge/config.toml";

/// `doctor --fix` runs as root, and whoever has the token can write the configuration. So no path,
/// group or line from there may go into an automatic cure unchecked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cure {
    /// Lines for the end of config.txt, for every model.
    AddToBoot(Vec<String>),
    /// Comments out this setting, with any parameters, in config.txt and the files that it includes.
    DisableInBoot(String),
    /// `key=value` for cmdline.txt, in place of any other value of that key.
    SetKernelWord(String),
    /// Takes this word, with any options after a comma, out of cmdline.txt.
    RemoveKernelWord(String),
    /// Makes this the file's only line.
    WriteLine {
        file: &'static str,
        line: String,
    },
    AppendLine {
        file: &'static str,
        line: String,
    },
    WriteFile {
        file: String,
        bytes: Vec<u8>,
    },
    /// Boots with no desktop.
    BootToConsole,
    DisableUnit(&'static str),
    MakeGroup(String),
    JoinGroup {
        user: String,
        group: String,
    },
    /// Gives the service its configuration, and shuts other users out.
    OwnConfiguration {
        user: String,
        ids: (u32, u32),
    },
    Reboot,
    RestartService,
    /// A command that takes a person's judgement.
    ByHand(String),
}

impl Cure {
    pub fn is_automatic(&self) -> bool {
        !matches!(self, Self::Reboot | Self::RestartService | Self::ByHand(_))
    }

    pub fn commands(&self, pi: &Pi) -> Vec<String> {
        let (config_txt, cmdline) = (pi.boot_file("config.txt"), pi.boot_file("cmdline.txt"));
        let command = match self {
            // The file may end under a filter, or without a line ending.
            Self::AddToBoot(lines) => {
                format!(r"printf '\n[all]\n{}\n' | sudo tee -a {config_txt}", lines.join(r"\n"))
            }
            Self::DisableInBoot(setting) => {
                let script = format!(r"s|^\s*{setting}([,:=#[:space:]].*)?$|#&|");
                let files: Vec<String> = pi.boot_files().iter().map(word).collect();
                format!("sudo sed -i -E {} {}", word(script), files.join(" "))
            }
            // The kernel's command line is the file's first line alone.
            Self::SetKernelWord(setting) => {
                let key = setting.split('=').next().unwrap_or_default();
                format!(r"sudo sed -i '1s/ *{key}=\S*//g; 1s/\s*$/ {setting}/' {cmdline}")
            }
            Self::RemoveKernelWord(name) => {
                format!(r"sudo sed -i -E '1s/(^| ){name}(,\S*)?(\s|$)/\1/g' {cmdline}")
            }
            Self::WriteLine { file, line } => format!("echo {} | sudo tee {file}", word(line)),
            Self::AppendLine { file, line } => format!("echo {} | sudo tee -a {file}", word(line)),
            Self::WriteFile { file, .. } => {
                format!("sudo pixelbridge doctor --fix    # writes {file}")
            }
            Self::BootToConsole => "sudo systemctl set-default multi-user.target".into(),
            Self::DisableUnit(unit) => format!("sudo systemctl disable {unit}"),
            Self::MakeGroup(group) => format!("sudo groupadd --force --system {group}"),
            Self::JoinGroup { user, group } => format!("sudo adduser {user} {group}"),
            Self::OwnConfiguration { user, .. } => {
                return vec![
                    format!("sudo chown {user}: {SERVICE_FOLDER} {SERVICE_CONFIG}"),
                    format!("sudo chmod u+rwX,o= {SERVICE_FOLDER} {SERVICE_CONFIG}"),
                ];
            }
            Self::Reboot => "sudo reboot".into(),
            Self::RestartService => "sudo systemctl restart pixelbridge".into(),
            Self::ByHand(command) => command.clone(),
        };
        vec![command]
    }
}

/// A path or a text as one harmless word of a shell command.
pub fn word(text: impl AsRef<Path>) -> String {
    let text = text.as_ref().to_string_lossy().replace(crate::text::is_unprintable, "?");
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-:+=".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
