//! How other threads talk to the player. Nothing here waits for it, except by `await`.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Instant;

use parking_lot::Mutex;
use tokio::sync::{Notify, mpsc, oneshot};

use super::cue::Cue;
use super::director::Request;
use super::report::{Playing, Report, Silence};
use crate::finding::Finding;

const MOST_MESSAGES_WAITING: usize = 256;
const MOST_CUES_WAITING: usize = 64;

pub enum Message {
    /// The reply comes when the report shows the outcome.
    Request(Request, oneshot::Sender<()>),
    Heard {
        cue: Cue,
        from: IpAddr,
        at: Instant,
    },
    Reloaded,
    /// The configuration or the files have changed, and these are the findings now.
    Surveyed(Vec<Finding>),
}

#[derive(Clone)]
pub struct Controls {
    pub(super) messages: SyncSender<Message>,
    pub(super) shared: Arc<Shared>,
}

pub struct Shared {
    pub report: Mutex<Report>,
    pub files_changed: Notify,
    /// Where a master's cues go, each with the time that it held for.
    pub cues: Mutex<Option<mpsc::Sender<(Cue, Instant)>>>,
}

impl Controls {
    pub(super) fn new() -> (Self, Receiver<Message>) {
        let (messages, inbox) = sync_channel(MOST_MESSAGES_WAITING);
        let report = Mutex::new(Report::Silent(Silence::NoShow));
        let shared = Shared { report, files_changed: Notify::new(), cues: Mutex::default() };
        (Self { messages, shared: Arc::new(shared) }, inbox)
    }

    pub fn report(&self) -> Report {
        self.shared.report.lock().clone()
    }

    pub fn playing(&self) -> Option<Playing> {
        self.report().playing()
    }

    /// `None` once the node has stopped.
    pub async fn ask(&self, request: Request) -> Option<()> {
        let (reply, done) = oneshot::channel();
        let messages = self.messages.clone();
        let send = move || messages.send(Message::Request(request, reply)).ok();
        tokio::task::spawn_blocking(send).await.ok()??;
        done.await.ok()
    }

    /// Has the files looked over now, and not at the next regular look.
    pub fn files_have_changed(&self) {
        self.shared.files_changed.notify_one();
    }

    /// Passes on a master's cue. In a flood, it is dropped.
    pub fn follow(&self, cue: Cue, from: IpAddr, at: Instant) {
        self.messages.try_send(Message::Heard { cue, from, at }).ok();
    }

    /// The cues to send while this node is a master. There is one taker.
    pub fn cues(&self) -> mpsc::Receiver<(Cue, Instant)> {
        let (sender, cues) = mpsc::channel(MOST_CUES_WAITING);
        *self.shared.cues.lock() = Some(sender);
        cues
    }
}
