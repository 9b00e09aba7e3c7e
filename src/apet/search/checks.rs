//! Checks the steps of a search against the occurrences of their links, and follows what each prefix leaves open in time.

use std::rc::Rc;

use crate::apet::tree::{Apet, Edge, NodeId};
use crate::base::budget::{Bounded, Cutoff, Halt};
use crate::sift::{Instants, Sifter};

/// The instants that a prefix leaves open to its next step, or `None` where that is all there are.
pub type When = Option<Rc<Instants>>;

/// Whether every suffix that fits after `second` fits after `first`.
#[inline]
pub fn is_as_open(first: &When, second: &When) -> bool {
    first.as_ref().is_none_or(|first| second.as_ref().is_some_and(|second| first.includes(second)))
}

pub struct Checks<'s, 'a> {
    sifter: &'s mut Sifter<'a>,
    /// How many more steps may fail before the search gives up.
    patience: usize,
}

impl<'s, 'a> Checks<'s, 'a> {
    pub fn new(sifter: &'s mut Sifter<'a>, patience: usize) -> Self {
        Self { sifter, patience }
    }

    pub fn has_given_up(&self) -> bool {
        self.patience == 0
    }

    /// What is open after an edge of an APET that has been cut, or `None` if it cannot be taken.
    pub(super) fn take(&mut self, apet: &Apet, node: NodeId, edge: Edge, open: &When) -> Bounded<Option<When>> {
        let link = self.sifter.link(apet.entity(node), edge.step, apet.entity(edge.child))?;
        let (sieve, onward) = (&self.sifter.sieve, &apet.onward[edge.child.index()]);
        let after = link.and_then(|link| match open {
            _ if !sieve.has_order() => Some(None),
            None => some(sieve.after(onward, &link)),
            Some(open) => some(sieve.after(&open.common(onward.intervals()), &link)),
        });
        self.patience -= usize::from(after.is_none());
        if self.has_given_up() { Err(Halt::Cut(Cutoff::Time)) } else { Ok(after) }
    }
}

fn some(open: Instants) -> Option<When> {
    (!open.is_empty()).then(|| Some(Rc::new(open)))
}
