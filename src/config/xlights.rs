//! `[xlights]`.

use std::net::SocketAddr;

use super::key::{Key, Kind};
use super::listen;
use super::output::{Output, OutputKind};
use super::problem::Problem;
use super::reader::Section;

pub const KEYS: &[&Key] = &[&UPLOAD, &OUTPUTS, &LISTEN];

const UPLOAD: Key = Key::new(
    "upload",
    "Take uploads from xLights",
    Kind::Flag,
    "Answers Discover, Upload and FPP Connect in xLights. A new installation of the package has \
     it on.",
)
.default("false")
.other_names(&["enabled"]);

const OUTPUTS: Key = Key::new(
    "outputs",
    "Outputs, in port order",
    Kind::List(&Kind::Name),
    "The outputs that the ports in xLights run through, in order. An SPI bus has one port.",
)
.unset("every pixel output, in the order of the file");

const LISTEN: Key = Key::new(
    "listen",
    "Address and port",
    Kind::Custom("address", |text| listen::respell(text, 80)),
    "Where uploads are taken. xLights knows only port 80.",
)
.default("0.0.0.0:80")
.advanced();

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Xlights {
    pub upload: bool,
    pub listen: SocketAddr,
    /// The outputs that xLights' ports run through. `None` is every pixel output.
    pub outputs: Option<Vec<String>>,
}

impl Xlights {
    pub(super) fn read(section: &Section<'_>, outputs: &[Output]) -> Result<Self, Problem> {
        section.allow(KEYS)?;
        let names: Option<Vec<String>> = section.value_if_set(&OUTPUTS)?;
        check_outputs(section, names.as_deref().unwrap_or_default(), outputs)?;
        Ok(Self {
            upload: section.value(&UPLOAD)?,
            listen: section.value(&LISTEN)?,
            outputs: names,
        })
    }
}

fn check_outputs(
    section: &Section<'_>,
    names: &[String],
    outputs: &[Output],
) -> Result<(), Problem> {
    for (index, name) in names.iter().enumerate() {
        let (cause, fix) = match outputs.iter().find(|output| output.name == *name) {
            None => {
                let known: Vec<&str> = outputs.iter().map(|output| output.name.as_str()).collect();
                (format!("there is no output `{name}`"), crate::text::suggest(name, &known))
            }
            Some(Output { kind: OutputKind::Dmx(_), .. }) => (
                format!("`{name}` is a DMX output, which has no pixel ports"),
                "take it out".into(),
            ),
            Some(_) if names[..index].contains(name) => {
                (format!("`outputs` has `{name}` twice"), "name each output once".into())
            }
            Some(_) => continue,
        };
        return Err(section.problem("outputs", cause, fix));
    }
    Ok(())
}
