//! Who may look, and who may change things.
//!
//! The token travels in a header that a browser never adds by itself, and no answer allows another
//! origin. So another site can neither send the token nor read an answer.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Extension, FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;

use super::connections::Peer;
use super::refusal::Refusal;
use super::site::Site;
use crate::config::{Token, Web};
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
pub struct Owner {
    pub(super) token: Token,
    pub(super) peer: Peer,
    /// The name that it asked for the node by.
    pub(super) host: Option<String>,
}

impl FromRequestParts<Arc<Site>> for Owner {
    type Rejection = Refusal;

    async fn from_request_parts(request: &mut Parts, site: &Arc<Site>) -> Result<Self, Refusal> {
        let peer = *request.extensions.get::<Peer>().ok_or_else(Refusal::stopping)?;
        let token = site.check_token(&peer, bearer(&request.headers)).await?;
        Ok(Self { token, peer, host: host(&request.headers) })
    }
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
    let file = site.store.file();
    if let Some(name) = host(request.headers()).filter(|name| !answers_to(name, &file.config.web)) {
        let name = printable(&name);
        return Err(Refusal::new(
            StatusCode::FORBIDDEN,
            format!("the node does not answer to the name {name}"),
            format!("use its IP address, or add hosts = [\"{name}\"] under [web]"),
        ));
    }
    Ok(next.run(request).await)
}

/// Every browser sends the header.
fn host(headers: &HeaderMap) -> Option<String> {
    let authority = Authority::try_from(headers.get(header::HOST)?.as_bytes());
    let name = authority.as_ref().map_or("?.?", Authority::host);
    Some(name.trim_end_matches('.').to_ascii_lowercase())
}

pub fn answers_to(name: &str, web: &Web) -> bool {
    is_private(name) || web.hosts.iter().any(|host| host == name)
}

/// For the page on the port for xLights, which must not let in anyone whom `[web]` keeps out.
pub async fn check_page_is_open(
    State(site): State<Arc<Site>>,
    Extension(peer): Extension<Peer>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    let file = site.store.file();
    let web = &file.config.web;
    if !web.enabled || !peer.local.ip().is_loopback() && !covers(web.listen.ip(), peer.local.ip()) {
        let fix = "see `enabled` and `listen` under [web]";
        return Err(Refusal::new(StatusCode::NOT_FOUND, "the web page is not served here", fix));
    }
    Ok(next.run(request).await)
}

/// Whether a socket that listens on `listen` takes connections to `address`.
pub fn covers(listen: IpAddr, address: IpAddr) -> bool {
    listen == address || listen.is_unspecified() && (listen.is_ipv6() || address.is_ipv4())
}

fn is_private(name: &str) -> bool {
    name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
        || !name.contains('.')
        || PRIVATE_DOMAINS.iter().any(|domain| name.ends_with(domain))
}
