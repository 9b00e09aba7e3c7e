//! The half-paths on one side of a middle node.

use super::amount::{Amount, checked};
use crate::apet::tree::{Apet, NodeId};
use crate::base::budget::{Bounded, Budget};
use crate::base::ids::Id;
use crate::sift::Instants;

/// A sequence of entities, which stands for as many half-paths as its parallel links allow. Under time order, there is one
/// for each set of instants that those leave open at the middle.
#[derive(Clone, Copy)]
pub struct Half<A> {
    /// Where its entities are, without the middle and the end, which no other half can hold.
    entities: (u32, u32),
    /// Under time order, where its open instants are.
    open: u32,
    pub ways: A,
}

pub struct Halves<A> {
    pub all: Vec<Half<A>>,
    entities: Vec<Id>,
    open: Vec<Instants>,
    heap_bytes: usize,
}

/// A way from the middle towards an end.
#[derive(Default)]
pub struct Trail {
    pub nodes: Vec<NodeId>,
    pub entities: Vec<Id>,
}

impl Trail {
    /// Visits the ways on from `node` to an end that repeat no entity. `next` gives each next node with what the step to it
    /// amounts to.
    pub fn list<A: Amount, I: Iterator<Item = (NodeId, A)>>(
        &mut self,
        apet: &Apet,
        (node, ways): (NodeId, A),
        budget: &Budget,
        next: &impl Fn(NodeId) -> I,
        visit: &mut impl FnMut(&Self, A) -> Bounded<()>,
    ) -> Bounded<()> {
        self.nodes.push(node);
        self.entities.push(apet.entity(node));
        let mut is_end = true;
        for (onward, links) in next(node) {
            is_end = false;
            budget.work(4)?;
            if !self.entities.contains(&apet.entity(onward)) {
                self.list(apet, (onward, checked(ways.times(links))?), budget, next, visit)?;
            }
        }
        if is_end {
            visit(self, ways)?;
        }
        self.nodes.pop();
        self.entities.pop();
        Ok(())
    }

    /// Its entities without the first and the last.
    pub fn inner(&self) -> &[Id] {
        self.entities.get(1..self.entities.len() - 1).unwrap_or_default()
    }
}

impl<A: Amount> Halves<A> {
    pub fn new() -> Self {
        Self { all: Vec::new(), entities: Vec::new(), open: Vec::new(), heap_bytes: 0 }
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.entities.clear();
        self.open.clear();
        self.heap_bytes = 0;
    }

    pub fn entities(&self, half: &Half<A>) -> &[Id] {
        &self.entities[half.entities.0 as usize..half.entities.1 as usize]
    }

    pub fn open(&self, half: &Half<A>) -> &Instants {
        &self.open[half.open as usize]
    }

    #[inline]
    pub fn push(&mut self, entities: &[Id], ways: A, open: Option<Instants>, budget: &Budget) -> Bounded<()> {
        let start = self.entities.len() as u32;
        self.entities.extend_from_slice(entities);
        self.all.push(Half { entities: (start, self.entities.len() as u32), open: self.open.len() as u32, ways });
        if let Some(open) = open {
            self.heap_bytes += size_of::<Instants>() + open.heap_bytes();
            self.open.push(open);
        }
        // Both sides are listed, and joining them takes a few times their size.
        budget.fits(4 * size_of_val(self.all.as_slice()) + 24 * self.entities.len() + 2 * self.heap_bytes)
    }

    /// Each entity above `floor` with the position of a half that has it, sorted.
    pub fn by_entity(&self, halves: &[Half<A>], floor: Id) -> Vec<u64> {
        let mut found = Vec::with_capacity(halves.len());
        for (half, position) in halves.iter().zip(0..) {
            let above = self.entities(half).iter().filter(|&&entity| entity > floor);
            found.extend(above.map(|entity| u64::from(entity.0) << 32 | position));
        }
        found.sort_unstable();
        found
    }
}
