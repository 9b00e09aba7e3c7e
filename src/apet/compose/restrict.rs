//! Narrows an APET to the walks whose steps an automaton accepts, so that its readers need not know of shapes or
//! patterns, and its bounds cover only walks that count.

use std::hash::Hash;

use foldhash::HashMap;

use crate::apet::shape::{Course, Shape};
use crate::apet::tree::{Apet, Edge, NodeId};
use crate::base::budget::{Bounded, Budget};
use crate::base::ids::Step;

impl Apet {
    pub(super) fn with_shapes(&self, shapes: &[Shape], budget: &Budget) -> Bounded<Self> {
        self.restrict(Course::default(), budget, |course, step, left| {
            Some(course.then(step))
                .filter(|next| if left == 1 { shapes.contains(&next.shape()) } else { next.can_become(shapes) })
        })
    }

    pub fn with_pattern(&self, pattern: &[Step], budget: &Budget) -> Bounded<Self> {
        self.restrict(pattern.len(), budget, |expected_left, step, left| {
            (left == expected_left && pattern[pattern.len() - left] == step).then(|| left - 1)
        })
    }

    /// `next` gives the state after a step that is taken with some steps left, or `None` to refuse it.
    fn restrict<S: Copy + Eq + Hash>(
        &self,
        start: S,
        budget: &Budget,
        next: impl Fn(S, Step, usize) -> Option<S>,
    ) -> Bounded<Self> {
        let mut product =
            Product { whole: self, part: Self::default(), next, budget, done: HashMap::default(), edges: Vec::new() };
        for &root in &self.roots {
            let node = product.node(root, start)?;
            product.part.roots.extend(node);
        }
        Ok(product.part)
    }
}

struct Product<'a, S, F> {
    whole: &'a Apet,
    part: Apet,
    next: F,
    budget: &'a Budget,
    done: HashMap<(NodeId, S), Option<NodeId>>,
    /// The edges of the nodes under construction, innermost last.
    edges: Vec<Edge>,
}

impl<S: Copy + Eq + Hash, F: Fn(S, Step, usize) -> Option<S>> Product<'_, S, F> {
    fn node(&mut self, node: NodeId, state: S) -> Bounded<Option<NodeId>> {
        if let Some(&known) = self.done.get(&(node, state)) {
            return Ok(known);
        }
        let (whole, first) = (self.whole, self.edges.len());
        let left = whole.steps_left(node);
        self.budget.work(whole.edges(node).len() + 8)?;
        for parallel in whole.edges(node).chunk_by(|a, b| a.child == b.child) {
            let first_parallel = self.edges.len();
            for edge in parallel {
                if let Some(after) = (self.next)(state, edge.step, left)
                    && let Some(child) = self.node(edge.child, after)?
                {
                    self.edges.push(Edge { step: edge.step, child });
                }
            }
            // Parallel links may lead to different states, and the edges to one child must stay next to each other.
            self.edges[first_parallel..].sort_by_key(|edge| edge.child);
        }
        self.budget.hold(64 + size_of_val(&self.edges[first..]))?;
        let alive = left == 0 || self.edges.len() > first;
        let made = alive.then(|| self.part.add_node(whole.entity(node), left, self.edges.drain(first..)));
        self.done.insert((node, state), made);
        Ok(made)
    }
}
