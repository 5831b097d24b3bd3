//! xLights can send only a Basic password, so on its routes that is the token.
//!
//! A browser may remember such a password and add it to a request that another site makes it send.
//! xLights is not a browser, so whatever bears a browser's marks is refused, and so is any body
//! that a plain form could have sent.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::web::{Peer, Refusal, Site};
use crate::xlights::report::Outcome;

const BROWSER_HEADERS: [&str; 3] = ["origin", "referer", "sec-fetch-site"];
/// The one body that xLights posts as text. It is thrown away.
const TEXT_ROUTE: &str = "/api/configfile/virtualdisplaymap";
const CHALLENGE: &str = "Basic realm=\"pixelbridge\", charset=\"UTF-8\"";

pub async fn check(
    State(site): State<Arc<Site>>,
    Extension(peer): Extension<Peer>,
    mut request: Request,
    next: Next,
) -> Response {
    if may_be_from_a_browser(&request) {
        let error = "this route is for xLights, and not for a browser or a form";
        let fix = "send JSON as application/json, with no Origin or Referer";
        return Refusal::new(StatusCode::FORBIDDEN, error, fix).into_response();
    }
    let password = basic_password(request.headers());
    // Discover asks without a password first, and that is no failed upload.
    let is_upload = request.method() != Method::GET || request.uri().path() == "/config.php";
    if !is_upload && site.store.file().config.web.token.is_none() {
        return next.run(request).await;
    }
    let mut refusal = match site.check_token(&peer, password.as_deref()).await {
        Ok(token) => {
            request.extensions_mut().insert(token);
            return next.run(request).await;
        }
        Err(refusal) => refusal,
    };
    let is_challenge = refusal.status() == StatusCode::UNAUTHORIZED;
    if is_challenge {
        let how = if password.is_some() { "sent a wrong password" } else { "sent no password" };
        refusal.error = format!("xLights {how}");
        refusal.fix = "press Discover in xLights, give the user admin and the node's token as the \
                       password, and upload again"
            .to_owned();
    }
    if is_upload {
        let why = format!("{}; {}", refusal.error, refusal.fix);
        site.xlights.upload(peer.address, Outcome::refused(why));
    }
    let mut response = refusal.into_response();
    if is_challenge {
        response
            .headers_mut()
            .insert(header::WWW_AUTHENTICATE, HeaderValue::from_static(CHALLENGE));
    }
    response
}

fn may_be_from_a_browser(request: &Request) -> bool {
    let headers = request.headers();
    let kind = headers.get(header::CONTENT_TYPE).map(HeaderValue::as_bytes);
    let is_json = kind.is_some_and(|kind| kind.starts_with(b"application/json"));
    let could_be_a_form =
        request.method() == Method::POST && !is_json && request.uri().path() != TEXT_ROUTE;
    could_be_a_form || BROWSER_HEADERS.iter().any(|&name| headers.contains_key(name))
}

/// Any user name will do.
fn basic_password(headers: &HeaderMap) -> Option<Vec<u8>> {
    let (scheme, encoded) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    let pair =
        STANDARD.decode(encoded.trim()).ok().filter(|_| scheme.eq_ignore_ascii_case("Basic"))?;
    let colon = pair.iter().position(|&byte| byte == b':')?;
    Some(pair[colon + 1..].trim_ascii().to_vec())
}
