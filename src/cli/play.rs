//! `pixelbridge play`.

#[derive(clap::Args)]
pub struct Args {}

pub(super) fn run(_args: Args, _config: &super::ConfigOption) -> anyhow::Result<()> {
    anyhow::bail!("this build has no such command")
}
