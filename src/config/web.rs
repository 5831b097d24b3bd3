//! `[web]`.

use std::net::{Ipv4Addr, SocketAddr};

use super::{Problem, Section};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Web {
    pub enabled: bool,
    pub listen: SocketAddr,
    pub token: Option<String>,
}

impl Web {
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow_only(&["enabled", "listen", "token"])?;
        let listen = section.optional("listen", |field| {
            field.text()?.parse().map_err(|_| {
                field.problem(
                    "`listen` must be an address and a port",
                    "use \"0.0.0.0:8080\" for the whole network, or \"127.0.0.1:8080\" for this machine",
                )
            })
        })?;
        Ok(Self {
            enabled: section.flag("enabled", true)?,
            listen: listen.unwrap_or((Ipv4Addr::LOCALHOST, 8080).into()),
            token: section.optional("token", |field| field.name())?,
        })
    }
}
