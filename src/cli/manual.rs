//! `pixelbridge manual`.

#[derive(clap::Args)]
pub struct Args {}

pub(super) fn run(_args: Args) -> anyhow::Result<()> {
    anyhow::bail!("this build has no such command")
}
