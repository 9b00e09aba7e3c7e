//! How the thread that cuts documents hands their pieces to the workers.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crossbeam::channel::{Receiver, Sender, bounded};

use super::block::Block;
use super::document::Document;
use super::selection::Selection;
use super::table_options::TableOptions;
use crate::base::cancel::Cancel;
use crate::base::error::{Error, Result};

/// The settings of one read, and its progress.
pub struct Reading<'a> {
    pub base: Option<oxiri::Iri<String>>,
    pub strict: bool,
    pub skip_invalid: bool,
    pub threads: usize,
    /// What the pieces on their way may take. The blocks of a bzip2 file may take as much again.
    pub memory: usize,
    /// What the window of a compressed file may take.
    pub window_memory: usize,
    pub tables: &'a TableOptions,
    /// The files that stand for remote JSON-LD contexts, by their URLs.
    pub contexts: &'a BTreeMap<String, PathBuf>,
    pub selection: Arc<Selection>,
    pub cancel: &'a Cancel,
    /// For temporary files.
    pub folder: &'a Path,
    pub documents_before: u64,
    pub bytes_read: AtomicU64,
    pub bytes_total: AtomicU64,
}

/// Hands a block to the consumer. It fails if the consumer has stopped.
pub type Emit<'a> = &'a mut (dyn FnMut(Block) -> Result<()> + Send);

pub type Job = Box<dyn FnOnce() + Send>;

/// Each job has its own channel for results, and the consumer takes these channels in order.
pub struct Jobs {
    pub work: Sender<Job>,
    pub order: Sender<Receiver<Result<Block>>>,
    pub selection: Arc<Selection>,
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
        let selection = self.selection.clone();
        let job = move || {
            let mut emit = |mut block| {
                selection.apply(&mut block);
                sender.send(Ok(block)).map_err(|_| abandoned())
            };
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
