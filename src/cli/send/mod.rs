//! `pixelbridge send`.

mod frame;

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use anyhow::{Context, bail};
use clap::value_parser;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::MissedTickBehavior;
use tracing::info;

use super::ConfigOption;
use crate::address::{Channel, Universe, UniverseStart};
use crate::config::Config;
use crate::pattern::{Canvas, Pattern};
use crate::protocol::{Protocol, sacn};
use crate::text::count;
use frame::{Packer, Target};

/// One universe of them.
const USUAL_PIXELS: u32 = 170;
/// E1.31 asks for three, in case one is lost.
const TERMINATIONS: usize = 3;

#[derive(clap::Args)]
#[command(
    after_help = "Lights every strand of the configuration, unless --pixels, --universe or --channel says where."
)]
pub struct Args {
    /// rainbow; chase; rgb, to check the colour order; count, to mark every tenth pixel; match, to set
    /// the white balance; or a colour, such as red, '#ff8800' or chase:blue
    #[arg(default_value = "rainbow")]
    pattern: Pattern,
    /// The node's name or address, with :PORT if that is not the usual one
    #[arg(long, value_name = "HOST", default_value = "127.0.0.1")]
    to: String,
    /// Send sACN to each universe's multicast group, not to one node
    #[arg(long, conflicts_with = "to")]
    multicast: bool,
    /// [default: the first that reaches the strands]
    #[arg(long, ignore_case = true)]
    protocol: Option<Protocol>,
    /// Only this strand of the configuration
    #[arg(long, value_name = "NAME", conflicts_with = "place")]
    strand: Option<String>,
    #[command(flatten)]
    place: Place,
    /// The sACN priority
    #[arg(long, default_value_t = sacn::DEFAULT_PRIORITY, value_parser = value_parser!(u8).range(..=200))]
    priority: u8,
    /// Frames a second
    #[arg(long, default_value_t = 40, value_parser = value_parser!(u32).range(1..=1000))]
    fps: u32,
    /// How long to send; 0 goes on until Ctrl-C
    #[arg(long, default_value = "10", value_parser = parse_seconds)]
    seconds: Duration,
}

#[derive(clap::Args)]
#[group(id = "place")]
struct Place {
    /// How many pixels [default: 170]
    #[arg(long, value_parser = value_parser!(u32).range(1..=2_000_000))]
    pixels: Option<u32>,
    /// The first universe; in Art-Net, the address as sent [default: 1]
    #[arg(long, value_parser = value_parser!(u16).range(..=63_999))]
    universe: Option<u16>,
    /// The first channel, in that universe or in DDP [default: 1]
    #[arg(long, value_parser = value_parser!(u32).range(1..))]
    channel: Option<u32>,
    /// The pixels have four channels
    #[arg(long)]
    rgbw: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("give a number of seconds, such as 2.5")
}

impl Place {
    /// `None` if the command line gives no part of it.
    fn target(&self) -> Option<Target> {
        let Self { pixels, universe, channel, rgbw } = *self;
        let (width, first) = (if rgbw { 4 } else { 3 }, channel.map_or(Channel::FIRST, Channel));
        let start = UniverseStart {
            universe: Universe(universe.unwrap_or(1)),
            channel: first,
            universe_size: UniverseStart::usual_size(width),
        };
        (pixels.is_some() || universe.is_some() || channel.is_some() || rgbw).then_some(Target {
            canvas: Canvas::plain(width),
            channels: pixels.unwrap_or(USUAL_PIXELS) as usize * width,
            start: (first.0 as usize <= start.universe_size).then_some(start),
            ddp_channel: Some(first),
        })
    }
}

fn configured_targets(config: &Config, only: Option<&str>) -> anyhow::Result<Vec<Target>> {
    let strands = config.strands().filter(|strand| only.is_none_or(|name| name == strand.name));
    let targets: Vec<Target> = strands.map(Target::from).collect();
    match (only, targets.is_empty()) {
        (_, false) => Ok(targets),
        (None, true) => bail!("the configuration has no strand. Say where to send with --universe"),
        (Some(name), true) => {
            let names: Vec<&str> = config.strands().map(|strand| strand.name.as_str()).collect();
            bail!("there is no strand `{name}`: {}", crate::text::suggest(name, &names))
        }
    }
}

fn resolve(host: &str, usual_port: u16) -> anyhow::Result<SocketAddr> {
    let found = if host.contains(':') {
        host.to_socket_addrs()
    } else {
        (host, usual_port).to_socket_addrs()
    };
    let found = found.ok().and_then(|mut addresses| addresses.find(SocketAddr::is_ipv4));
    found.with_context(|| {
        format!("cannot find an IPv4 address for `{host}`. Give --to one such as 192.168.1.50")
    })
}

pub(super) fn run(args: Args, config: &ConfigOption) -> anyhow::Result<()> {
    let place = args.place.target();
    let file = (place.is_none() || config.path.is_some()).then(|| config.load()).transpose()?;
    let input = file.as_ref().map(|file| &file.config.input);
    let (targets, offset) = match (place, &file) {
        (None, Some(file)) => (
            configured_targets(&file.config, args.strand.as_deref())?,
            file.config.input.universe_offset,
        ),
        (place, _) => (place.into_iter().collect(), 0),
    };
    let port = |protocol: Protocol| {
        input.map_or(Some(protocol.standard_port()), |input| input.port(protocol))
    };
    let reached =
        |protocol: Protocol| targets.iter().filter(|target| target.takes(protocol, offset)).count();
    let enabled = Protocol::ALL.into_iter().filter(|&protocol| port(protocol).is_some());
    let best = enabled.min_by_key(|&protocol| std::cmp::Reverse(reached(protocol)));
    let protocol = args.protocol.or(best.filter(|_| !args.multicast)).unwrap_or(Protocol::Sacn);
    if args.multicast && protocol != Protocol::Sacn {
        bail!("only sACN has multicast. For {protocol}, give the node's address with --to");
    }
    if reached(protocol) == 0 {
        bail!(
            "{protocol} cannot reach those pixels. It needs {}",
            match protocol {
                Protocol::Sacn => "a universe from 1 to 63999, and a channel within it",
                Protocol::ArtNet => "a universe from 0 to 32767, and a channel within it",
                Protocol::Ddp => "strands with a `ddp_channel`",
            }
        );
    }
    let node = resolve(&args.to, port(protocol).unwrap_or(protocol.standard_port()))?;
    let packer = Packer::new(protocol, targets, offset, args.priority);
    let to = if args.multicast { "its multicast groups".into() } else { node.to_string() };
    let until = match args.seconds {
        Duration::ZERO => "until Ctrl-C".into(),
        seconds => format!("for {seconds:?}"),
    };
    info!("sending {} over {protocol} to {to} {until}", count(packer.pixels(), "pixel"));
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?
        .block_on(stream(&args, packer, node))
}

async fn stream(args: &Args, mut packer: Packer, node: SocketAddr) -> anyhow::Result<()> {
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0))?;
    socket.set_broadcast(true)?;
    let mut send = |elapsed: Duration, is_last: bool| {
        packer.frame(args.pattern, elapsed, is_last)?.into_iter().try_for_each(
            |(universe, packet)| {
                let group = universe.filter(|_| args.multicast).map(sacn::multicast_group);
                let to = group.map_or(node, |group| (group, node.port()).into());
                let sent = socket.send_to(&packet, to).map(drop);
                sent.with_context(|| format!("cannot send to {to}; check that the network is up"))
            },
        )
    };
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    let mut frames = tokio::time::interval(Duration::from_secs(1) / args.fps);
    frames.set_missed_tick_behavior(MissedTickBehavior::Skip);
    let started = frames.tick().await;
    while args.seconds.is_zero() || started.elapsed() < args.seconds {
        send(started.elapsed(), false)?;
        tokio::select! {
            _ = frames.tick() => {}
            _ = interrupt.recv() => break,
            _ = terminate.recv() => break,
        }
    }
    (0..TERMINATIONS).try_for_each(|_| send(started.elapsed(), true))
}
