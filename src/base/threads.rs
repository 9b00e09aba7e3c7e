//! Starting and joining worker threads.
//!
//! A thread that cannot be started is an error like any other. A panic in a worker is a bug, so joining passes it on to
//! the thread that waits, as if it had done the work itself.
//!
//! Starting a thread takes much generic code. The work is boxed, so that this is compiled once for each type of result and
//! not once for each caller.

use std::io;
use std::panic::resume_unwind;
use std::thread::{self, JoinHandle, Scope, ScopedJoinHandle};

use crossbeam::channel::{Sender, bounded};

use super::error::{Error, Result};

/// A thread whose result can be waited for.
pub trait Worker<T> {
    /// Waits for the thread to end, and returns what it returned.
    fn finish(self) -> T;
}

impl<T> Worker<T> for JoinHandle<T> {
    fn finish(self) -> T {
        self.join().unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl<T> Worker<T> for ScopedJoinHandle<'_, T> {
    fn finish(self) -> T {
        self.join().unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// How many threads this process can run at once.
pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

fn not_started(error: io::Error) -> Error {
    Error::io("start a thread", error)
}

pub fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<JoinHandle<T>> {
    let work: Box<dyn FnOnce() -> T + Send> = Box::new(work);
    thread::Builder::new().spawn(work).map_err(not_started)
}

pub fn spawn_in<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    let work: Box<dyn FnOnce() -> T + Send> = Box::new(work);
    thread::Builder::new().spawn_scoped(scope, work).map_err(not_started)
}

/// Runs `here` on this thread and `beside` on another. If both fail, the error is that of `here`.
pub fn side_by_side<A, B: Send>(
    here: impl FnOnce() -> Result<A>,
    beside: impl FnOnce() -> Result<B> + Send,
) -> Result<(A, B)> {
    let (mut ours, mut theirs) = (None, None);
    both(Box::new(|| here().map(|done| ours = Some(done))), Box::new(|| beside().map(|done| theirs = Some(done))))?;
    Ok(ours.zip(theirs).expect("each has its result unless it has failed"))
}

fn both(here: Box<dyn FnOnce() -> Result<()> + '_>, beside: Box<dyn FnOnce() -> Result<()> + Send + '_>) -> Result<()> {
    thread::scope(|scope| {
        let beside = spawn_in(scope, beside)?;
        here().and_then(|()| beside.finish())
    })
}

/// Has a second thread `produce` items a little ahead of `consume`. The producer stops once it cannot send.
pub fn ahead<T: Send, E: From<Error>>(
    produce: &mut (dyn FnMut(&Sender<T>) -> Result<()> + Send),
    consume: &mut dyn FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    thread::scope(|scope| {
        let (sender, items) = bounded(2);
        let producer = spawn_in(scope, move || produce(&sender))?;
        items.into_iter().try_for_each(consume)?;
        Ok(producer.finish()?)
    })
}
