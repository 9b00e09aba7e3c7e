//! Runs blocking work for requests, a bounded amount at a time, and only for as long as someone waits for it.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Semaphore, watch};

use crate::Cancel;

/// How many requests may wait for a worker, and for how long.
const MAX_WAITING: usize = 256;
const MAX_WAIT: Duration = Duration::from_secs(30);

/// Ends once the server has been told to stop.
pub async fn stopped(mut stopping: watch::Receiver<bool>) {
    let _ = stopping.wait_for(|&stopping| stopping).await;
}

pub enum Refusal {
    Busy,
    Crashed,
}

pub struct Workers {
    running: Arc<Semaphore>,
    waiting: Semaphore,
    stopping: watch::Receiver<bool>,
}

/// The server drops a request's future when its client has gone, and with it this.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Workers {
    pub fn new(workers: usize, stopping: watch::Receiver<bool>) -> Self {
        Self { running: Arc::new(Semaphore::new(workers)), waiting: Semaphore::new(MAX_WAITING), stopping }
    }

    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce(&Cancel) -> T + Send + 'static) -> Result<T, Refusal> {
        let place = self.waiting.try_acquire().map_err(|_| Refusal::Busy)?;
        let permit = tokio::time::timeout(MAX_WAIT, self.running.clone().acquire_owned()).await;
        let permit = permit.ok().and_then(Result::ok).ok_or(Refusal::Busy)?;
        drop(place);

        let guard = CancelOnDrop(Cancel::new());
        let cancel = guard.0.clone();
        let mut task = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            work(&cancel)
        });
        let finished = tokio::select! {
            finished = &mut task => finished,
            () = stopped(self.stopping.clone()) => {
                drop(guard);
                task.await
            }
        };
        finished.map_err(|_| Refusal::Crashed)
    }
}
