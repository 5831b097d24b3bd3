//! What every route that saves has in common: the guard on the way back in, and the answer.

use std::net::SocketAddr;

use super::access::{Owner, answers_to, covers};
use super::listener;
use super::refusal::Confirm;
use crate::config::Web;
use crate::edit::Mistake;
use crate::store::{Error, Options, Saved};

/// The fields that any request to save may have.
#[derive(Default)]
pub(super) struct Terms {
    pub revision: Option<String>,
    pub dry_run: bool,
    pub confirm: Vec<Confirm>,
}

impl Terms {
    pub fn options(self, owner: Owner) -> Options {
        let may_lose_page = self.confirm.contains(&Confirm::Reach);
        Options {
            revision: self.revision,
            dry_run: self.dry_run,
            overwrite: self.confirm.contains(&Confirm::Overwrite),
            amend: false,
            token: Some(owner.token.clone()),
            guard: Some(Box::new(move |old, new| {
                check_move(old, new)?;
                if may_lose_page {
                    Ok(())
                } else {
                    check_reach(&owner, old, new).map_err(Error::OutOfReach)
                }
            })),
        }
    }
}

/// Someone with no other way in would be locked out by a slip.
fn check_move(old: &Web, new: &Web) -> Result<(), Mistake> {
    if !new.enabled || new.listen == old.listen {
        return Ok(());
    }
    listener::try_move(old.listen, new.listen).map_err(|error| {
        let cause = format!("the web page cannot move to {}: {error}", new.listen);
        Mistake::new(cause, listener::how_to_mend(&error, "web")).at("web", None, "listen")
    })
}

/// Whether the address that the owner has just used would still lead to the page.
fn check_reach(owner: &Owner, old: &Web, new: &Web) -> Result<(), Mistake> {
    const TERMINAL: &str = "to get it back you would need a terminal on the node";
    let mistake =
        |key, cause: String, fix: &str| Err(Mistake::new(cause, fix).at("web", None, key));
    let (local, is_moving) = (owner.peer.local, new.listen != old.listen);
    let stranded = owner.host.as_ref().filter(|host| !answers_to(host, new));
    if !new.enabled {
        mistake("enabled", "this turns the web page off".into(), TERMINAL)
    } else if is_moving && new.listen.ip().is_loopback() && !local.ip().is_loopback() {
        let cause = format!("at {}, only the node itself could open the web page", new.listen);
        mistake(
            "listen",
            cause,
            &format!("use \"0.0.0.0:{}\" for the whole network", new.listen.port()),
        )
    } else if is_moving && !covers(new.listen.ip(), local.ip()) {
        let cause = format!("the web page would move to {}", listener::url(new.listen));
        mistake("listen", cause, "go ahead only if this device can reach that address")
    } else if new.listen.port() != old.listen.port() && local.port() == old.listen.port() {
        let cause = format!(
            "the web page would move to http://{}/",
            SocketAddr::new(local.ip(), new.listen.port())
        );
        mistake("listen", cause, "open that address afterwards")
    } else if let Some(host) = stranded {
        mistake(
            "hosts",
            format!("the node would no longer answer to the name {host}"),
            "keep it in `hosts`, or use the node's IP address afterwards",
        )
    } else if new.token.is_none() {
        mistake("token", "with no token, nothing can be changed on the page".into(), TERMINAL)
    } else {
        Ok(())
    }
}

pub(super) fn message(saved: &Saved, is_dry_run: bool) -> String {
    if is_dry_run {
        return "This can be saved.".into();
    }
    let (old, new) = (&saved.before.config.web, &saved.file.config.web);
    let mut message = "Saved and applied.".to_owned();
    if new.token != old.token {
        message += " The token has changed.";
    }
    if !new.enabled {
        message += " The web page is now off.";
    } else if new.listen != old.listen {
        message += &format!(" The web page has moved to {}", listener::url(new.listen));
    }
    message
}
