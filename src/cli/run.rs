//! `pixelbridge run`.

use std::sync::Arc;

use tracing::{error, info};

use super::ConfigOption;
use crate::config::ConfigFile;
use crate::node::{self, Listen};
use crate::store::{self, Broken, Store};
use crate::web::{self, Site};

#[derive(Default, clap::Args)]
pub struct Args {
    /// If the configuration is broken, run the last good one, or no strands, and serve the web page
    #[arg(long)]
    recover: bool,
}

pub(super) fn run(args: Args, config: &ConfigOption) -> anyhow::Result<()> {
    let (file, broken) = load(&args, config)?;
    node::run(file, Listen::ToConsoles, |node| {
        let store = match args.recover {
            true => Store::start_with_recovery(node, broken)?,
            false => Store::start(node)?,
        };
        let player = crate::show::start(node)?;
        crate::fpp::multisync::start(node, &player)?;
        web::start(Arc::new(Site::new(node.clone(), store, player)), crate::fpp::port())?;
        crate::fpp::mdns::start(node)?;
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

fn load(args: &Args, config: &ConfigOption) -> anyhow::Result<(ConfigFile, Option<Broken>)> {
    match (config.load(), ConfigFile::locate(config.path.as_deref())) {
        (Err(mistake), Some(path)) if args.recover => {
            let (file, broken) = store::recover(path, mistake);
            error!("the configuration cannot be used; mend it on the web page: {}", broken.error);
            Ok((file, Some(broken)))
        }
        (loaded, _) => Ok((loaded?, None)),
    }
}
