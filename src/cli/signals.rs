//! Ctrl-C and SIGTERM. The first one asks the work to stop and clean up, and the second one ends the process at once.

use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::Cancel;
use crate::cli::failure::{Failure, Outcome};

/// How long work gets to clean up, before the process ends all the same.
pub const CLEAN_UP: Duration = Duration::from_secs(10);

/// Ends the process as the signal would have, so that a shell sees why it ended.
fn die_of(signal: i32) {
    let _ = emulate_default_handler(signal);
}

/// Calls `stop` at the first signal. The process dies at the second one, or `patience` after the first.
pub fn watch(patience: Duration, stop: impl FnOnce(i32) + Send + 'static) -> Outcome {
    let failed = |error| Failure::Other(format!("cannot watch for signals: {error}"));
    let mut signals = Signals::new([SIGINT, SIGTERM]).map_err(failed)?;
    let watcher = move || {
        let mut received = signals.forever();
        let Some(first) = received.next() else { return };
        stop(first);
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(patience);
            die_of(first);
        });
        received.for_each(die_of);
    };
    thread::Builder::new().spawn(watcher).map(drop).map_err(failed)
}

/// Runs `work` with a handle that a signal cancels. If the work then gives up, the process dies of that signal. By that
/// time all that `work` owns has been dropped, and its temporary files with it.
pub fn interruptible<T>(patience: Duration, work: impl FnOnce(&Cancel) -> Outcome<T>) -> Outcome<T> {
    let (cancel, received) = (Cancel::new(), Arc::new(OnceLock::new()));
    let (to_cancel, to_note) = (cancel.clone(), received.clone());
    watch(patience, move |signal| {
        let _ = to_note.set(signal);
        to_cancel.cancel();
    })?;
    let outcome = work(&cancel);
    if let (Err(_), Some(&signal)) = (&outcome, received.get()) {
        die_of(signal);
    }
    outcome
}
