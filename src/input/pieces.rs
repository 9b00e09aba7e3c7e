//! Submits the pieces of one document, and refuses a document that skipping has left nothing of.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use crossbeam::sync::WaitGroup;

use super::block::Block;
use super::document::Document;
use super::jobs::{Emit, Jobs};
use crate::base::error::{InputError, Result};

pub struct Pieces<'a> {
    pub document: &'a Arc<Document>,
    jobs: &'a Jobs,
    has_statements: Arc<AtomicBool>,
    /// The first skipped statement of each piece, as long as no piece has given a statement.
    faults: Vec<Arc<OnceLock<InputError>>>,
    running: WaitGroup,
}

impl<'a> Pieces<'a> {
    pub fn new(document: &'a Arc<Document>, jobs: &'a Jobs) -> Self {
        Self { document, jobs, has_statements: Arc::default(), faults: Vec::new(), running: WaitGroup::new() }
    }

    pub fn submit(&mut self, parse: impl FnOnce(&Document, Emit<'_>) -> Result<()> + Send + 'static) -> Result<()> {
        if !self.is_in_doubt() {
            return self.jobs.submit(self.document, parse);
        }
        let (has_statements, running) = (self.has_statements.clone(), self.running.clone());
        let fault = Arc::new(OnceLock::new());
        self.faults.push(fault.clone());
        self.jobs.submit(self.document, move |document, emit| {
            let _running = running;
            parse(document, &mut |block: Block| {
                has_statements.fetch_or(!block.statements.is_empty(), Ordering::Relaxed);
                if let Some(first) = block.findings.faults.first() {
                    fault.get_or_init(|| first.clone());
                }
                emit(block)
            })
        })
    }

    fn is_in_doubt(&self) -> bool {
        self.document.skip_invalid && !self.has_statements.load(Ordering::Relaxed)
    }

    /// Submits a last job that waits for the pieces. Workers take jobs in order, so these are all running by then.
    pub fn finish(self) -> Result<()> {
        if !self.is_in_doubt() {
            return Ok(());
        }
        let Self { document, jobs, has_statements, faults, running } = self;
        jobs.submit(document, move |document, _| {
            running.wait();
            match faults.iter().find_map(|fault| fault.get()) {
                Some(first) if !has_statements.load(Ordering::Relaxed) => {
                    let cause = format!("nothing in this file could be read; the first fault: {}", first.cause);
                    Err(document.fault(first.line, cause).into())
                }
                _ => Ok(()),
            }
        })
    }
}
