//! Limits on clients: how many there may be, and how slow.

use std::cmp::Reverse;
use std::net::{IpAddr, SocketAddr};
use std::pin::{Pin, pin};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::Router;
use hyper::Request;
use hyper::body::{Body, Bytes, Frame, Incoming, SizeHint};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep_until, timeout};

const MOST_CONNECTIONS: usize = 64;
const MOST_HEADER_BYTES: usize = 64 << 10;
/// For a request's headers, from the connection or from the answer before.
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
/// For each part of its body to arrive, and then for its answer to be taken.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(60);
/// For the answer in progress when the port closes, and for a client to notice a refusal.
const PARTING_TIMEOUT: Duration = Duration::from_secs(5);

/// The two ends of a connection. Every request has this as an extension.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub address: IpAddr,
    pub local: SocketAddr,
}

impl Peer {
    pub(super) fn of(stream: &TcpStream) -> Option<Self> {
        let (address, local) = (stream.peer_addr().ok()?.ip(), stream.local_addr().ok()?);
        let local = SocketAddr::new(local.ip().to_canonical(), local.port());
        Some(Self { address: address.to_canonical(), local })
    }
}

/// Dropping this closes them all, each after the answer that it is giving.
#[derive(Default)]
pub struct Connections(Vec<Connection>);

struct Connection {
    peer: IpAddr,
    last_heard: watch::Receiver<Instant>,
    task: JoinHandle<()>,
}

impl Connections {
    pub fn serve(&mut self, stream: TcpStream, peer: Peer, router: Router) {
        self.0.retain(|connection| !connection.task.is_finished());
        if self.0.len() >= MOST_CONNECTIONS {
            self.make_room();
        }
        let (requests, last_heard) = watch::channel(Instant::now());
        let task = tokio::spawn(converse(stream, peer, router, requests));
        self.0.push(Connection { peer: peer.address, last_heard, task });
    }

    /// Turning the newcomer away would let idle connections lock the owner out. So the machine that
    /// has the most loses its quietest.
    fn make_room(&mut self) {
        let held_by = |peer| self.0.iter().filter(|other| other.peer == peer).count();
        let quietest = self.0.iter().enumerate().min_by_key(|(_, connection)| {
            (Reverse(held_by(connection.peer)), *connection.last_heard.borrow())
        });
        if let Some((index, _)) = quietest {
            self.0.swap_remove(index).task.abort();
        }
    }
}

async fn converse(
    mut stream: TcpStream,
    peer: Peer,
    router: Router,
    requests: watch::Sender<Instant>,
) {
    stream.set_nodelay(true).ok();
    answer_requests(&mut stream, peer, router, &requests).await;
    // Closing with a refused body unread would reset the connection, and the refusal might be lost.
    stream.shutdown().await.ok();
    timeout(PARTING_TIMEOUT, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await.ok();
}

async fn answer_requests(
    stream: &mut TcpStream,
    peer: Peer,
    router: Router,
    requests: &watch::Sender<Instant>,
) {
    let router = TowerToHyperService::new(router);
    let service = service_fn(|mut request: Request<Incoming>| {
        requests.send_replace(Instant::now());
        request.extensions_mut().insert(peer);
        router.call(request.map(|body| Watched { body, heard: requests.clone() }))
    });
    let mut connection = pin!(
        http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(MOST_HEADER_BYTES)
            .half_close(true)
            .serve_connection(TokioIo::new(stream), service)
    );
    let deadline = || *requests.borrow() + REQUEST_TIMEOUT;
    while Instant::now() < deadline() {
        tokio::select! {
            _ = &mut connection => return,
            () = sleep_until(deadline()) => {}
            () = requests.closed() => {
                connection.as_mut().graceful_shutdown();
                timeout(PARTING_TIMEOUT, connection).await.ok();
                return;
            }
        }
    }
}

/// A body whose every part keeps its connection open, so that an upload may take as long as it
/// needs. No route reads a body before it has checked the token.
struct Watched {
    body: Incoming,
    heard: watch::Sender<Instant>,
}

impl Body for Watched {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, hyper::Error>>> {
        let frame = Pin::new(&mut self.body).poll_frame(context);
        if frame.is_ready() {
            self.heard.send_replace(Instant::now());
        }
        frame
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
