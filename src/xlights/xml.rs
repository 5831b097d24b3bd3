//! Reads the wanted elements of an XML file into a small tree. Entities are never expanded.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::text::{self, printable};

pub const MAX_FILE_MIB: u64 = 256;
/// Far more than any show has; with the next limit, it bounds the memory that a file can take.
const MAX_ELEMENTS: usize = 1_000_000;
const MAX_ATTRIBUTES: usize = 10_000_000;
const MAX_DEPTH: usize = 256;

/// An element with its attributes. Text between tags is dropped: xLights puts nothing there.
pub struct Element {
    pub name: String,
    pub children: Vec<Element>,
    attributes: HashMap<Box<str>, Box<str>>,
}

impl Element {
    /// An attribute, trimmed. An empty one counts as absent.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.attributes.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn has(&self, name: &str) -> bool {
        self.attributes.contains_key(name)
    }

    /// The first present of these spellings of an attribute, as a whole number.
    pub fn number(&self, names: &[&str]) -> Result<Option<u32>> {
        let found = names.iter().find_map(|name| Some((name, self.text(name)?)));
        let Some((name, value)) = found else { return Ok(None) };
        let number = value
            .parse()
            .ok()
            .with_context(|| format!("{name}=\"{}\" is not a count", printable(value)))?;
        Ok(Some(number))
    }

    /// Whether an attribute is switched on, in any of the ways that xLights writes it.
    pub fn flag(&self, name: &str) -> bool {
        self.text(name).is_some_and(|value| value == "1" || value.eq_ignore_ascii_case("true"))
    }

    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    fn from_tag(tag: &BytesStart) -> Result<Self> {
        let mut attributes = HashMap::new();
        for attribute in tag.attributes().with_checks(false).take(MAX_ATTRIBUTES + 1) {
            let attribute = attribute?;
            // xLights reads a bare `&` or an unknown entity as it stands.
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.unwrap_or_else(|_| attribute.value.clone());
            attributes.entry(attribute.key.0.into()).or_insert_with(|| value.into());
        }
        Ok(Self { name: tag.name().0.to_owned(), children: Vec::new(), attributes })
    }
}

/// One of a show's files.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    File(&'a Path),
    Sent { name: &'a str, bytes: &'a [u8] },
}

impl Source<'_> {
    /// Reads a file whose root is `root`, keeping the elements that `wanted` lists as (parent, child).
    pub fn read(self, root: &str, wanted: &[(&str, &str)]) -> Result<Element> {
        let tree = self.bytes().and_then(|bytes| match str::from_utf8(&bytes) {
            // Plain UTF-8 is read where it lies, because a copy of a large file may not fit a Pi.
            Ok(plain) if plain.starts_with("<?xml") && plain.contains('\n') => {
                parse(plain, root, wanted)
            }
            _ => parse(&text::decode(&bytes).text, root, wanted),
        });
        tree.with_context(|| format!("cannot read {self}"))
    }

    fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        let path = match *self {
            Self::File(path) => path,
            Self::Sent { bytes, .. } => {
                return check_size(bytes.len() as u64).map(|()| bytes.into());
            }
        };
        let metadata = path.metadata()?;
        ensure!(metadata.is_file(), "it is not a regular file");
        check_size(metadata.len())?;
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        File::open(path)?.take(MAX_FILE_MIB << 20).read_to_end(&mut bytes)?;
        Ok(bytes.into())
    }
}

impl fmt::Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Sent { name, .. } => f.write_str(name),
        }
    }
}

fn check_size(bytes: u64) -> Result<()> {
    ensure!(bytes <= MAX_FILE_MIB << 20, "it is larger than the limit of {MAX_FILE_MIB} MiB");
    Ok(())
}

fn parse(source: &str, root: &str, wanted: &[(&str, &str)]) -> Result<Element> {
    let mut reader = Reader::from_str(source);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let at_line = |position: u64| {
        let line = source.bytes().take(position as usize).filter(|&byte| byte == b'\n').count() + 1;
        format!("the XML is damaged or truncated at line {line} (xLights keeps copies in Backup)")
    };
    let mut open: Vec<Element> = Vec::new();
    let mut unwanted_depth = 0;
    let (mut elements, mut attributes) = (0, 0);
    loop {
        let event = reader.read_event();
        let event = event.map_err(|error| anyhow!(printable(&error.to_string())));
        match event.with_context(|| at_line(reader.error_position()))? {
            Event::Start(tag) => {
                let name = tag.name().0;
                let keep = match open.last() {
                    Some(parent) => wanted.contains(&(&parent.name, name)),
                    None if name == root => true,
                    None => bail!(
                        "it is not an xLights file: its root is <{}>, not <{root}>",
                        printable(name)
                    ),
                };
                if unwanted_depth > 0 || !keep {
                    unwanted_depth += 1;
                    ensure!(unwanted_depth < MAX_DEPTH, "it is nested over {MAX_DEPTH} deep");
                    continue;
                }
                let element =
                    Element::from_tag(&tag).with_context(|| at_line(reader.buffer_position()))?;
                elements += 1;
                attributes += element.attributes.len();
                ensure!(
                    elements <= MAX_ELEMENTS && attributes <= MAX_ATTRIBUTES,
                    "it has over {MAX_ELEMENTS} elements or {MAX_ATTRIBUTES} attributes"
                );
                open.push(element);
            }
            Event::End(_) if unwanted_depth > 0 => unwanted_depth -= 1,
            Event::End(_) => match (open.pop(), open.last_mut()) {
                (Some(element), Some(parent)) => parent.children.push(element),
                (finished, _) => return finished.context("it begins with a closing tag"),
            },
            Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                bail!("it declares XML entities, which xLights never writes; remove the DOCTYPE")
            }
            Event::Eof => match open.last() {
                Some(last) => bail!("it is truncated: <{}> is never closed", last.name),
                None => bail!("it is not an xLights file: it holds no XML"),
            },
            _ => {}
        }
    }
}
