//! Who may look, and who may change things.
//!
//! The token travels in a header that a browser never adds by itself, and no answer allows another
//! origin. So another site can neither send the token nor read an answer.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

use super::Site;
use super::refusal::Refusal;
use crate::config::ConfigFile;
use crate::text::printable;

/// Endings that are not in the public DNS, or that only a home router gives out.
const PRIVATE_DOMAINS: [&str; 8] = [
    ".local",
    ".localhost",
    ".localdomain",
    ".lan",
    ".home",
    ".home.arpa",
    ".internal",
    ".fritz.box",
];

/// As a route's argument, this makes it need the token.
pub struct Owner;

impl FromRequestParts<Arc<Site>> for Owner {
    type Rejection = Refusal;

    async fn from_request_parts(request: &mut Parts, site: &Arc<Site>) -> Result<Self, Refusal> {
        check_token(&request.headers, &site.node.running().file).map(|()| Self)
    }
}

pub fn check_token(headers: &HeaderMap, file: &ConfigFile) -> Result<(), Refusal> {
    let Some(token) = &file.config.web.token else {
        let fix = match &file.path {
            Some(path) => format!("set `token` under [web] in {}, and reload", path.display()),
            None => "it runs the built-in example: download that as config.toml, set `token` \
                     under [web], and start the node with it"
                .to_owned(),
        };
        return Err(Refusal::new(StatusCode::FORBIDDEN, "the node is read-only", fix));
    };
    let error = match bearer(headers) {
        Some(offered) if token.matches(offered) => return Ok(()),
        Some(_) => "the token is wrong",
        None => "this needs the token",
    };
    let fix = "send `token` from [web] in the header `Authorization: Bearer TOKEN`";
    Err(Refusal::new(StatusCode::UNAUTHORIZED, error, fix))
}

fn bearer(headers: &HeaderMap) -> Option<&[u8]> {
    const SCHEME: &[u8] = b"Bearer ";
    let value = headers.get(header::AUTHORIZATION)?.as_bytes();
    let (scheme, token) = value.split_at_checked(SCHEME.len())?;
    scheme.eq_ignore_ascii_case(SCHEME).then(|| token.trim_ascii())
}

/// Stops DNS rebinding, in which a site points its own name at the node to read it as its own origin.
pub async fn check_host(
    State(site): State<Arc<Site>>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    // Every browser sends the header.
    if let Some(host) = request.headers().get(header::HOST) {
        let authority = Authority::try_from(host.as_bytes());
        let name = authority.as_ref().map_or("?.?", Authority::host);
        let name = name.trim_end_matches('.').to_ascii_lowercase();
        if !is_private(&name) && !site.node.running().file.config.web.hosts.contains(&name) {
            let name = printable(&name);
            return Err(Refusal::new(
                StatusCode::FORBIDDEN,
                format!("the node does not answer to the name {name}"),
                format!("use its IP address, or add hosts = [\"{name}\"] under [web]"),
            ));
        }
    }
    Ok(next.run(request).await)
}

fn is_private(name: &str) -> bool {
    name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
        || !name.contains('.')
        || PRIVATE_DOMAINS.iter().any(|domain| name.ends_with(domain))
}
