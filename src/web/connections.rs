//! Limits on clients: how many there may be, and how slow.

use std::cmp::Reverse;
use std::net::IpAddr;
use std::pin::pin;
use std::time::Duration;

use axum::Router;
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
/// For its body to arrive and its answer to be taken.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(60);
/// For the answer in progress when the port closes, and for a client to notice a refusal.
const PARTING_TIMEOUT: Duration = Duration::from_secs(5);

/// Dropping this closes them all, each after the answer that it is giving.
#[derive(Default)]
pub struct Connections(Vec<Connection>);

struct Connection {
    peer: IpAddr,
    last_request: watch::Receiver<Instant>,
    task: JoinHandle<()>,
}

impl Connections {
    pub fn serve(&mut self, stream: TcpStream, peer: IpAddr, router: Router) {
        self.0.retain(|connection| !connection.task.is_finished());
        if self.0.len() >= MOST_CONNECTIONS {
            self.make_room();
        }
        let (requests, last_request) = watch::channel(Instant::now());
        let task = tokio::spawn(converse(stream, router, requests));
        self.0.push(Connection { peer, last_request, task });
    }

    /// Turning the newcomer away would let idle connections lock the owner out. So the machine that
    /// has the most loses its quietest.
    fn make_room(&mut self) {
        let held_by = |peer| self.0.iter().filter(|other| other.peer == peer).count();
        let quietest = self.0.iter().enumerate().min_by_key(|(_, connection)| {
            (Reverse(held_by(connection.peer)), *connection.last_request.borrow())
        });
        if let Some((index, _)) = quietest {
            self.0.swap_remove(index).task.abort();
        }
    }
}

async fn converse(mut stream: TcpStream, router: Router, requests: watch::Sender<Instant>) {
    stream.set_nodelay(true).ok();
    answer_requests(&mut stream, router, &requests).await;
    // Closing with a refused body unread would reset the connection, and the refusal might be lost.
    stream.shutdown().await.ok();
    timeout(PARTING_TIMEOUT, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await.ok();
}

async fn answer_requests(
    stream: &mut TcpStream,
    router: Router,
    requests: &watch::Sender<Instant>,
) {
    let router = TowerToHyperService::new(router);
    let service = service_fn(|request| {
        requests.send_replace(Instant::now());
        router.call(request)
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
