//! `[web]`.

use std::fmt;
use std::net::{Ipv4Addr, SocketAddr};

use subtle::ConstantTimeEq;
use toml::de::DeTable;

use super::reader::Field;
use super::{Problem, Section};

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
    pub const HIDDEN_TOKEN: &str = "<hidden>";

    /// What can be read of `[web]` in a text that has a mistake, and defaults for the rest.
    pub fn salvage(text: &str) -> Self {
        let (document, _) = DeTable::parse_recoverable(text);
        let web = Section::root(document.get_ref()).table("web").ok();
        let field = |key| web.as_ref()?.get(key);
        let token = field("token").and_then(|field| field.name().ok());
        let hosts = field("hosts").and_then(|field| field.items().ok()).unwrap_or_default();
        Self {
            enabled: field("enabled").and_then(|field| field.flag().ok()).unwrap_or(true),
            listen: field("listen")
                .and_then(|field| field.text().ok()?.parse().ok())
                .unwrap_or((Ipv4Addr::LOCALHOST, 8080).into()),
            token: token.filter(|token| token != Self::HIDDEN_TOKEN).map(Token),
            hosts: hosts.into_iter().filter_map(|field| host(field).ok()).collect(),
        }
    }

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow_only(&["enabled", "listen", "token", "hosts"])?;
        let listen = section.optional("listen", |field| {
            field.text()?.parse().map_err(|_| {
                field.problem(
                    "`listen` must be an address and a port",
                    "use \"0.0.0.0:8080\" for the whole network, or \"127.0.0.1:8080\" for this machine",
                )
            })
        })?;
        let token = section.optional("token", Field::name)?;
        let hosts =
            section.optional("hosts", |field| field.items()?.into_iter().map(host).collect())?;
        Ok(Self {
            enabled: section.flag("enabled", true)?,
            listen: listen.unwrap_or((Ipv4Addr::LOCALHOST, 8080).into()),
            token: token.filter(|token| token != Self::HIDDEN_TOKEN).map(Token),
            hosts: hosts.unwrap_or_default(),
        })
    }
}

fn host(field: Field<'_>) -> Result<String, Problem> {
    let name = field.name()?.trim_end_matches('.').to_ascii_lowercase();
    if !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
        let fix = "write the name alone, such as \"lights.example.com\", with no http:// or port";
        return Err(field.problem("`hosts` must list host names", fix));
    }
    Ok(name)
}

/// `text` with stars, byte for byte, over whatever may be a token, so that an error can quote it.
/// The text has a mistake, perhaps in the token's own key or quotes, so this cannot parse it.
pub(super) fn mask_secrets(text: &str) -> String {
    /// Shorter words are too likely to be elsewhere by chance.
    const SHORTEST_COPY: usize = 6;
    const MOST_COPIES: usize = 16;
    let stars = |secret: &str| "*".repeat(secret.len());
    let (mut masked, mut secrets, mut is_in_web) = (String::new(), Vec::new(), false);
    for line in text.split_inclusive('\n') {
        let content = line.trim_end();
        if content.trim_start().starts_with('[') {
            is_in_web = first_word(content).eq_ignore_ascii_case("web");
        }
        let (shown, secret) = content.split_at(secret_start(content, is_in_web));
        masked.extend([shown, &stars(secret), &line[content.len()..]]);
        secrets.extend(secret.split(['"', '\'']).map(str::trim));
    }
    let copies = secrets.into_iter().filter(|secret| secret.len() >= SHORTEST_COPY);
    copies.take(MOST_COPIES).fold(masked, |text, secret| text.replace(secret, &stars(secret)))
}

fn first_word(line: &str) -> &str {
    line.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty()).unwrap_or_default()
}

/// Where the part of `line` that may be secret begins: at its end, if there is none.
fn secret_start(line: &str, is_in_web: bool) -> usize {
    let value_after = |at: usize| line.len() - line[at..].trim_start_matches([' ', '=']).len();
    if let Some(at) = line.to_ascii_lowercase().find("token") {
        return value_after(at + "token".len());
    }
    let (word, equals) = (first_word(line), line.find('='));
    let is_inline = word == "web" && equals.is_some();
    if !is_inline && (!is_in_web || ["web", "enabled", "listen", "hosts"].contains(&word)) {
        return line.len();
    }
    // A line with nothing after an `=` may be the inside of a multi-line string.
    equals.map(value_after).filter(|&at| at < line.len()).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_is_masked_however_badly_it_is_written() {
        for text in [
            "[web]\ntoken = \"sésame-42",
            "[web]\ntoken: sésame-42",
            "[web]\ntokn = 'sésame-42'",
            "[web]\ntoken = \"\"\"\nsésame-42==\n",
            "[wbe]\nToken = \"sésame-42\"",
            "web = { listen = 1, tokn = \"sésame-42\" }",
            "web.token = \"sésame-42\"\n[[strand]]\npixels = x # sésame-42",
        ] {
            let masked = mask_secrets(text);
            assert!(!masked.contains("ame-42"), "{masked}");
            assert_eq!((masked.len(), masked.lines().count()), (text.len(), text.lines().count()));
        }
    }

    #[test]
    fn other_lines_are_quoted_as_they_are() {
        let text = "[web]\nlisten = \"8080\"\n\n[[strand]]\nname = \"cobweb\"\n";
        assert_eq!(mask_secrets(text), text);
    }
}
