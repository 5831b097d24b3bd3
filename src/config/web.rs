//! `[web]`.

use std::fmt;
use std::net::{Ipv4Addr, SocketAddr};

use subtle::ConstantTimeEq;
use toml::de::DeTable;

use super::key::{Key, Kind, Mistake};
use super::problem::Problem;
use super::reader::Section;
use super::{listen, quotes, secrets};

const USUAL_PORT: u16 = 8080;

pub const KEYS: &[&Key] = &[&ENABLED, &LISTEN, &TOKEN, &HOSTS];

const ENABLED: Key =
    Key::new("enabled", "On", Kind::Flag, "Serves the web page.").default("true").advanced();

const LISTEN: Key = Key::new(
    "listen",
    "Address and port",
    Kind::Custom("address", |text| listen::respell(text, USUAL_PORT)),
    "Where the page is served. `\"0.0.0.0:8080\"` is for the whole network, and \
     `\"127.0.0.1:8080\"` is for the node itself.",
)
.default("127.0.0.1:8080")
.other_names(&["port", "address", "bind"])
.advanced();

const TOKEN: Key =
    Key::new("token", "Token", Kind::Secret, "The password that is needed to change anything.")
        .unset("the page is read-only")
        .other_names(&["password", "secret"]);

const HOSTS: Key = Key::new(
    "hosts",
    "Public names",
    Kind::List(&Kind::Custom("host", host)),
    "Public DNS names that the page answers to. Addresses and local names always work.",
)
.advanced();

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Web {
    pub enabled: bool,
    pub listen: SocketAddr,
    pub token: Option<Token>,
    /// Public DNS names that the node may be asked for by, in lower case.
    pub hosts: Vec<String>,
}

/// The secret that allows changes. It cannot be printed by accident.
#[derive(Clone, PartialEq, Eq)]
pub struct Token(String);

impl Token {
    /// The time that it takes does not depend on how much of `offered` is right.
    pub fn matches(&self, offered: &[u8]) -> bool {
        self.0.as_bytes().ct_eq(offered).into()
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Web::HIDDEN_TOKEN)
    }
}

impl Web {
    /// Stands for the token in a backup. Everyone knows it, so in a file it counts as no token.
    pub const HIDDEN_TOKEN: &str = secrets::HIDDEN;

    /// What can be read of `[web]` in a text that has a mistake, and defaults for the rest.
    pub fn salvage(text: &str) -> Self {
        let text = quotes::straighten(text);
        let (document, _) = DeTable::parse_recoverable(&text);
        let web = Section::root(document.get_ref()).table("web").ok();
        let web = web.as_ref();
        Self {
            enabled: web.and_then(|web| web.value(&ENABLED).ok()).unwrap_or(true),
            listen: web
                .and_then(|web| web.value(&LISTEN).ok())
                .unwrap_or((Ipv4Addr::LOCALHOST, USUAL_PORT).into()),
            token: web.and_then(|web| read_token(web).ok()?),
            hosts: web.and_then(|web| web.value(&HOSTS).ok()).unwrap_or_default(),
        }
    }

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow(KEYS)?;
        Ok(Self {
            enabled: section.value(&ENABLED)?,
            listen: section.value(&LISTEN)?,
            token: read_token(section)?,
            hosts: section.value_if_set(&HOSTS)?.unwrap_or_default(),
        })
    }
}

fn read_token(section: &Section<'_>) -> Result<Option<Token>, Problem> {
    let token: Option<String> = section.value_if_set(&TOKEN)?;
    Ok(token.filter(|token| token != Web::HIDDEN_TOKEN).map(Token))
}

fn host(text: &str) -> Result<String, Mistake> {
    let name = text.trim_end_matches('.').to_ascii_lowercase();
    if text.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
        let fix = "write the name alone, such as \"lights.example.com\", with no http:// or port";
        return Err(Mistake::new("`hosts` must list host names", fix));
    }
    Ok(name)
}
