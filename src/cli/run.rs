//! `pixelbridge run`.

use tracing::info;

use super::ConfigOption;
use crate::node::{self, Listen};

pub(super) fn run(config: &ConfigOption) -> anyhow::Result<()> {
    node::run(config.load()?, Listen::ToConsoles, |node| {
        crate::web::start(node)?;
        crate::show::start(node)?;
        // Under `cargo run` the binary is not on the PATH.
        let program = if std::env::var_os("CARGO").is_some() {
            "cargo run --release --"
        } else {
            "pixelbridge"
        };
        let option = config
            .path
            .as_ref()
            .map(|path| format!(" --config {}", path.display()))
            .unwrap_or_default();
        info!("ready. Point a console at this machine, or try `{program} send chase{option}`");
        Ok(())
    })
}
