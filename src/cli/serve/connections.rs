//! Accepts connections, and closes those that only take up room.
//!
//! Each connection costs a file descriptor, and so does each open file of the database. So the number of connections is
//! capped below the process's limit. At the cap, a new connection pushes out the one that has been quiet for longest. A
//! connection is *quiet* whenever the server is not working on a request of its: while it is idle, and also while its client
//! sends a request or takes a response. So clients that stall cannot keep out those that do not.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustix::process::{Resource, getrlimit};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinHandle;

use crate::cli::workers::stopped;

/// The descriptors that are kept for the database: two generations with their annexes.
const RESERVED_FILES: u64 = 192;
const MIN_CONNECTIONS: u64 = 8;
const MAX_CONNECTIONS: u64 = 4096;
/// How long to wait before accepting again, when there is no room or accepting has failed.
const PAUSE: Duration = Duration::from_millis(20);
/// A new connection is not pushed out before it has had this long to send its request.
const HEAD_START: Duration = Duration::from_millis(100);

/// Since when a connection has been quiet, or `None` while a request of its is being worked on.
#[derive(Clone)]
struct QuietSince(Arc<Mutex<Option<Instant>>>);

impl QuietSince {
    fn duration(&self) -> Option<Duration> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).map(|since| since.elapsed())
    }

    fn set(&self, since: Option<Instant>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = since;
    }
}

tokio::task_local! {
    /// A request is handled within the task of its connection, and finds the connection here.
    static CONNECTION: QuietSince;
}

/// Keeps the current request's connection open for as long as `work` takes.
pub async fn working<T>(work: impl Future<Output = T>) -> T {
    let _ = CONNECTION.try_with(|quiet| quiet.set(None));
    let result = work.await;
    let _ = CONNECTION.try_with(|quiet| quiet.set(Some(Instant::now())));
    result
}

pub struct Connections {
    router: Router,
    /// How long a connection may be quiet.
    idle_timeout: Duration,
    stopping: watch::Receiver<bool>,
    most: usize,
    open: Vec<(QuietSince, JoinHandle<()>)>,
}

impl Connections {
    pub fn new(router: Router, idle_timeout: Duration, stopping: watch::Receiver<bool>) -> Self {
        let files = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
        let most = files.saturating_sub(RESERVED_FILES).clamp(MIN_CONNECTIONS, MAX_CONNECTIONS) as usize;
        Self { router, idle_timeout, stopping, most, open: Vec::new() }
    }

    /// Serves until the server is told to stop, and then until the open requests have been answered.
    pub async fn serve(mut self, listener: TcpListener) {
        let stop = stopped(self.stopping.clone());
        tokio::select! { () = self.accept_all(listener) => {}, () = stop => {} }
        for (_, task) in self.open {
            let _ = task.await;
        }
    }

    async fn accept_all(&mut self, listener: TcpListener) {
        loop {
            match listener.accept().await {
                Ok((stream, _)) => {
                    self.make_room().await;
                    self.start(stream);
                }
                // The client has gone already, or the system is short of something. Neither lasts.
                Err(_) => tokio::time::sleep(PAUSE).await,
            }
        }
    }

    async fn make_room(&mut self) {
        loop {
            self.open.retain(|(_, task)| !task.is_finished());
            if self.open.len() < self.most {
                return;
            }
            let quietest = self.open.iter().enumerate().map(|(at, (quiet, _))| (quiet.duration(), at)).max();
            match quietest {
                Some((Some(quiet), at)) if quiet >= HEAD_START => {
                    let (_, task) = self.open.swap_remove(at);
                    task.abort();
                    let _ = task.await;
                }
                _ => tokio::time::sleep(PAUSE).await,
            }
        }
    }

    fn start(&mut self, stream: TcpStream) {
        let quiet = QuietSince(Arc::new(Mutex::new(Some(Instant::now()))));
        let _ = stream.set_nodelay(true);
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(self.idle_timeout)
            .serve_connection(TokioIo::new(stream), TowerToHyperService::new(self.router.clone()));
        let stop = stopped(self.stopping.clone());
        // hyper's timeout covers only the wait for a request's head. This covers its body and the response too.
        let stalled = quiet_for(quiet.clone(), 3 * self.idle_timeout);
        let serve = async move {
            let mut connection = std::pin::pin!(connection);
            tokio::select! {
                _ = connection.as_mut() => {}
                () = stalled => {}
                () = stop => {
                    connection.as_mut().graceful_shutdown();
                    let _ = connection.await;
                }
            }
        };
        self.open.push((quiet.clone(), tokio::spawn(CONNECTION.scope(quiet, serve))));
    }
}

/// Ends once the connection has been quiet for `limit`.
async fn quiet_for(quiet: QuietSince, limit: Duration) {
    while let Some(left) = limit.checked_sub(quiet.duration().unwrap_or_default()) {
        tokio::time::sleep(left).await;
    }
}
