//! The threads of reading: one that opens and cuts, workers that parse, and the caller, who consumes in order.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::thread;

use crossbeam::channel::{Receiver, Sender, bounded, unbounded};

use super::files::Opener;
use super::{Block, Document, Findings, Input};
use crate::error::{Error, Result};

/// The settings of one read, and its progress.
pub struct Reading<'a> {
    pub base: Option<oxiri::Iri<String>>,
    pub strict: bool,
    pub skip_invalid: bool,
    pub threads: usize,
    /// What the pieces on their way may take.
    pub memory: usize,
    /// For temporary files.
    pub folder: &'a Path,
    pub documents_before: u64,
    pub bytes_read: AtomicU64,
    pub bytes_total: AtomicU64,
}

/// Hands a block to the consumer. It fails if the consumer has stopped.
pub type Emit<'a> = &'a mut (dyn FnMut(Block) -> Result<()> + Send);

type Job = Box<dyn FnOnce() + Send>;

/// Each job has its own channel for results, and the consumer takes these channels in order.
pub struct Jobs {
    work: Sender<Job>,
    order: Sender<Receiver<Result<Block>>>,
}

/// Never seen by a user: the consumer stops only with an error of its own.
fn abandoned() -> Error {
    Error::io("go on reading", std::io::ErrorKind::BrokenPipe.into())
}

impl Jobs {
    pub fn submit(
        &self,
        document: &Arc<Document>,
        parse: impl FnOnce(&Document, Emit<'_>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let ((sender, receiver), document) = (bounded(2), document.clone());
        self.order.send(receiver).map_err(|_| abandoned())?;
        let job = move || {
            let mut emit = |block| sender.send(Ok(block)).map_err(|_| abandoned());
            let outcome = catch_unwind(AssertUnwindSafe(|| parse(&document, &mut emit)));
            if let Err(error) =
                outcome.unwrap_or_else(|_| Err(document.fault(None, "the parser gave up on this file").into()))
            {
                let _ = sender.send(Err(error));
            }
        };
        self.work.send(Box::new(job)).map_err(|_| abandoned())
    }
}

/// Gives `consume` the statements of all inputs. Returns the number of documents, and what was found in them.
pub fn read(
    inputs: Vec<Input>,
    reading: &Reading<'_>,
    mut consume: impl FnMut(Block) -> Result<()>,
) -> Result<(u64, Findings)> {
    let in_flight = (8 * reading.threads).min(reading.memory / (3 * super::PIECE_BYTES)).max(1);
    let ((work, queue), (order, results)) = (unbounded::<Job>(), bounded(in_flight));
    let no_thread = |error| Error::io("start a thread", error);
    thread::scope(|scope| {
        let jobs = Jobs { work, order };
        for _ in 0..reading.threads.min(in_flight) {
            let (queue, worker) = (queue.clone(), thread::Builder::new());
            worker.spawn_scoped(scope, move || queue.into_iter().for_each(|job| job())).map_err(no_thread)?;
        }
        let open = move || {
            let mut opener = Opener::new(reading, &jobs);
            opener.open_all(inputs).map(|()| (opener.documents, opener.ignored))
        };
        let opening = thread::Builder::new().spawn_scoped(scope, open).map_err(no_thread)?;

        let mut findings = Findings::default();
        let consumed = results.iter().flatten().try_for_each(|block| {
            let mut block = block?;
            findings.add(std::mem::take(&mut block.findings));
            consume(block)
        });
        // Dropping the receivers ends the other threads, if an error has left them with work.
        drop(results);
        consumed?;
        let (documents, ignored_files) = opening.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok((documents, Findings { ignored_files, ..findings }))
    })
}
