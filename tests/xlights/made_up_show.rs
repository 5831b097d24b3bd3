//! Writes a small xLights show to a folder, and imports it with the real binary.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use toml::{Table, Value};

/// One controller, `Yard`, whose `ddp_channel` is the absolute channel.
pub const YARD: &str = r#"<Controller Name="Yard" Type="Ethernet" Protocol="DDP" IP="10.0.0.9">
    <network NetworkType="DDP" BaudRate="1" MaxChannels="900000" KeepChannelNumbers="1"/>
    </Controller>"#;

/// A controller with one universe for each (number, size).
pub fn controller(name: &str, protocol: &str, ip: &str, universes: &[(u32, u32)]) -> String {
    let network = |(universe, size): &(u32, u32)| {
        format!(
            r#"<network NetworkType="{protocol}" ComPort="{ip}" BaudRate="{universe}" MaxChannels="{size}"/>"#
        )
    };
    let networks: String = universes.iter().map(network).collect();
    format!(r#"<Controller Name="{name}" Protocol="{protocol}" IP="{ip}">{networks}</Controller>"#)
}

/// `connection` has the attributes of its `ControllerConnection`.
pub fn model(name: &str, start: &str, attributes: &str, connection: &str) -> String {
    let start = start.replace('<', "&lt;").replace('>', "&gt;");
    let protocol = if connection.contains("Protocol") { "" } else { r#"Protocol="ws2811""# };
    format!(
        r#"<model name="{name}" StartChannel="{start}" {attributes}>
        <ControllerConnection {protocol} {connection}/></model>"#
    )
}

/// A single line of one string on a port. `settings` are more attributes of its connection.
pub fn line(name: &str, start: &str, nodes: u32, port: u32, settings: &str) -> String {
    let attributes = format!(r#"DisplayAs="Single Line" parm1="1" parm2="{nodes}""#);
    model(name, start, &attributes, &format!(r#"Port="{port}" {settings}"#))
}

pub struct Show(TempDir);

impl Show {
    pub fn new(networks: &str, models: &[String]) -> Self {
        let show = Self(TempDir::new().unwrap());
        show.write("xlights_networks.xml", format!("<Networks>{networks}</Networks>"));
        show.write_layout(format!("<xrgb><models>{}</models></xrgb>", models.join("\n")));
        show
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, file: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path().join(file), bytes).unwrap();
    }

    pub fn write_layout(&self, bytes: impl AsRef<[u8]>) {
        self.write("xlights_rgbeffects.xml", bytes);
    }

    /// Imports a controller, and proves with `check` that the node accepts the result.
    pub fn import(&self, controller: &str, options: &[&str]) -> Import {
        let (succeeded, text, warnings) =
            self.run(&[&["--controller", controller], options].concat());
        assert!(succeeded, "{warnings}");
        self.write("config.toml", &text);
        let check = pixelbridge().arg("check").current_dir(self.path()).output().unwrap();
        assert!(check.status.success(), "{}", String::from_utf8_lossy(&check.stderr));
        let import = Import::of(text, warnings);
        // With another output, the file's ports are not xLights'.
        if !options.contains(&"--output") {
            let networks = fs::read_to_string(self.path().join("xlights_networks.xml")).unwrap();
            crate::parity::assert_upload_agrees(&networks, &import);
        }
        import
    }

    /// Imports `Yard` into a file with this text. Also gives what the command printed.
    pub fn import_over(&self, config: &str, options: &[&str]) -> (Import, String) {
        self.write("config.toml", config);
        let (succeeded, said, warnings) =
            self.run(&[&["--controller", "Yard", "--in-place"], options].concat());
        assert!(succeeded, "{warnings}");
        (Import::of(fs::read_to_string(self.path().join("config.toml")).unwrap(), warnings), said)
    }

    /// The message of an import that must fail, and print no configuration.
    pub fn refusal(&self, arguments: &[&str]) -> String {
        let (succeeded, text, message) = self.run(arguments);
        assert!(!succeeded && text.is_empty() && !message.contains("panicked"), "{text}{message}");
        message
    }

    fn run(&self, arguments: &[&str]) -> (bool, String, String) {
        let mut command = pixelbridge();
        command.current_dir(self.path()).arg("import-xlights").arg(self.path()).args(arguments);
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.success(), text(output.stdout), text(output.stderr))
    }
}

fn pixelbridge() -> Command {
    Command::new(env!("CARGO_BIN_EXE_pixelbridge"))
}

/// Imports these models on [`YARD`].
pub fn import(models: &[String]) -> Import {
    Show::new(YARD, models).import("Yard", &[])
}

pub struct Import {
    pub text: String,
    pub config: Table,
    pub warnings: String,
}

impl Import {
    pub fn of(text: String, warnings: String) -> Self {
        Self { config: text.parse().unwrap(), text, warnings }
    }

    /// For each strand, the values of some keys, such as "name port", with `-` for an absent one.
    pub fn strands(&self, keys: &str) -> Vec<String> {
        self.rows("strand", keys)
    }

    pub fn rows(&self, table: &str, keys: &str) -> Vec<String> {
        let row = |table: &Value| {
            let cell = |key| match table.get(key) {
                Some(Value::String(text)) => text.clone(),
                Some(other) => other.to_string(),
                None => "-".to_owned(),
            };
            keys.split(' ').map(cell).collect::<Vec<_>>().join(" ")
        };
        self.config[table].as_array().unwrap().iter().map(row).collect()
    }

    /// Asserts that one line of standard error has all of these words.
    #[track_caller]
    pub fn warns(&self, words: &[&str]) {
        assert_says(&self.warnings, words);
    }
}

/// Asserts that one line of `text` has all of these words.
#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    let found = text.lines().any(|line| words.iter().all(|word| line.contains(word)));
    assert!(found, "no line has {words:?} in:\n{text}");
}
