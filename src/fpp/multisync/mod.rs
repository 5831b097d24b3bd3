//! MultiSync: a master's cues in or out, and the ping by which FPP and xLights find the node.

mod packet;
mod port;

use std::net::SocketAddr;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::{Notify, mpsc};

use crate::config::{Config, MultiSync};
use crate::finding::{Finding, FindingKind};
use crate::input::interfaces::Changes;
use crate::node::Handle;
use crate::rate::Budget;
use crate::show::{Controls, Cue};
use packet::Packet;
use port::{PORT, Plan, Port};

/// FPP forgets a device that has been silent for two hours.
const ANNOUNCE_INTERVAL: Duration = Duration::from_secs(3600);
const RETRY_INTERVAL: Duration = Duration::from_secs(2);
/// An answer is larger than its question, so the node must not be made to flood another machine.
const ANSWERS: Budget = Budget::new(16, Duration::from_millis(100));
/// More than a sync with the longest name that a file can have.
const MOST_PACKET_BYTES: usize = 1024;

/// Opens the port, if it is wanted, and starts the thread that serves it, now or after a reload.
pub fn start(node: &Handle, player: &Controls) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let network_changed = watch_network()?;
    let mut service =
        Service { node: node.clone(), player: player.clone(), port: None, answers: ANSWERS };
    let next_look = {
        let _sockets_belong_to = runtime.enter();
        service.look()
    };
    let serving = service.serve(player.cues(), network_changed, next_look);
    thread::Builder::new().name("multisync".into()).spawn(move || runtime.block_on(serving))?;
    Ok(())
}

fn watch_network() -> std::io::Result<Arc<Notify>> {
    let (changes, changed) = (Changes::subscribe().ok(), Arc::new(Notify::new()));
    let alarm = changed.clone();
    thread::Builder::new().name("multisync-net".into()).spawn(move || {
        loop {
            if changes.as_ref().is_none_or(|changes| changes.wait().is_err()) {
                thread::sleep(RETRY_INTERVAL);
            }
            alarm.notify_one();
        }
    })?;
    Ok(changed)
}

struct Service {
    node: Handle,
    player: Controls,
    port: Option<Port>,
    answers: Budget,
}

impl Service {
    async fn serve(
        mut self,
        mut cues: mpsc::Receiver<(Cue, Instant)>,
        network_changed: Arc<Notify>,
        mut next_look: Instant,
    ) {
        let (mut reloads, mut buffer) = (self.node.reloads(), [0; MOST_PACKET_BYTES]);
        loop {
            let received = async { self.port.as_ref()?.receive(&mut buffer).await.ok() };
            tokio::select! {
                Some((length, from)) = received => self.hear(&buffer[..length], from),
                Some((cue, at)) = cues.recv() => self.lead(&cue, at),
                reloaded = reloads.changed() => match reloaded {
                    Ok(()) => next_look = self.look(),
                    Err(_) => return,
                },
                () = network_changed.notified() => next_look = self.look(),
                () = tokio::time::sleep_until(next_look.into()) => next_look = self.look(),
            }
        }
    }

    /// Opens or closes the port as the configuration says, and announces the node. Returns when to
    /// do so again.
    fn look(&mut self) -> Instant {
        let running = self.node.running();
        let config = &running.file.config;
        let plan = is_wanted(config).then(|| Plan::new(config));
        self.port.take_if(|port| Some(&port.plan) != plan.as_ref());
        let mut findings = Vec::new();
        if let (None, Some(plan)) = (&self.port, plan) {
            match Port::open(plan) {
                Ok(port) => self.port = Some(port),
                Err(error) => findings.push(port_closed(&error)),
            }
        }
        if let Some(port) = &self.port
            && self.answers.spend(1, Instant::now())
        {
            port.multicast(|address| packet::announcement(config, address));
        }
        let wait = if findings.is_empty() { ANNOUNCE_INTERVAL } else { RETRY_INTERVAL };
        self.node.report("multisync", findings);
        Instant::now() + wait
    }

    fn hear(&mut self, datagram: &[u8], from: SocketAddr) {
        let (now, running) = (Instant::now(), self.node.running());
        let config = &running.file.config;
        match packet::parse(datagram) {
            Some(Packet::Cue(cue)) if config.player.multisync == MultiSync::Remote => {
                self.player.follow(cue, from.ip(), now);
            }
            Some(Packet::Discovery) if self.answers.spend(1, now) => self.answer(config, from),
            _ => {}
        }
    }

    /// FPP and xLights listen on MultiSync's port, whichever they asked from. The group reaches
    /// one that the node has no route to.
    fn answer(&self, config: &Config, asker: SocketAddr) {
        let Some(port) = &self.port else { return };
        if let Some(address) = port::address_towards(asker) {
            let announcement = packet::announcement(config, address);
            port.send(&announcement, (asker.ip(), PORT).into());
            if asker.port() != PORT {
                port.send(&announcement, asker);
            }
        }
        port.multicast(|address| packet::announcement(config, address));
    }

    fn lead(&self, cue: &Cue, made_at: Instant) {
        let Some(port) = &self.port else { return };
        let packet = packet::cue(cue, made_at.elapsed().as_secs_f64());
        port.multicast(|_| packet.clone());
        for &remote in &self.node.running().file.config.player.remotes {
            port.send(&packet, (remote, PORT).into());
        }
    }
}

fn is_wanted(config: &Config) -> bool {
    config.xlights.upload || config.player.multisync != MultiSync::Off
}

fn port_closed(error: &std::io::Error) -> Finding {
    let message = format!(
        "cannot listen for MultiSync and xLights' Discover on port {PORT}: {error}. Stop the \
         program that has it (`sudo ss -ulpn` names it)"
    );
    Finding::warning(FindingKind::Multisync, message)
}
