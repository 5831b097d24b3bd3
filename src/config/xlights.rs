//! `[xlights]`.

use std::net::{Ipv4Addr, SocketAddr};

use super::reader::Field;
use super::{Output, OutputKind, Problem, Section};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Xlights {
    pub upload: bool,
    pub listen: SocketAddr,
    /// The outputs that xLights' ports run through. `None` is every pixel output.
    pub outputs: Option<Vec<String>>,
}

impl Xlights {
    pub(super) fn read(section: &Section<'_>, outputs: &[Output]) -> Result<Self, Problem> {
        section.allow_only(&["upload", "listen", "outputs"])?;
        let listen = section.optional("listen", |field| {
            field.text()?.parse().map_err(|_| {
                field.problem("`listen` must be an address and a port", "use \"0.0.0.0:80\"")
            })
        })?;
        let names: Option<Vec<String>> =
            section.optional("outputs", |f| f.items()?.into_iter().map(Field::name).collect())?;
        check_outputs(section, names.as_deref().unwrap_or_default(), outputs)?;
        Ok(Self {
            upload: section.flag("upload", false)?,
            listen: listen.unwrap_or((Ipv4Addr::UNSPECIFIED, 80).into()),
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
