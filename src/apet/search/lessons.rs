//! What a search has learnt at each node, so that it does not search below that node in vain again.
//!
//! A bound takes the best of each term over all suffixes, and on a long path no one suffix has all of those. So the search
//! often enters a node only to find nothing below it, and millions of prefixes may reach that node. But once it has found that
//! an edge leads to no result, the edge leads to none for any prefix that is no better. The k-th score only rises meanwhile.
//!
//! That holds only if the edge failed on its merits. An edge stays *open* if it gave a result, or if something below it was
//! passed over for repeating an entity of the prefix, since another prefix may not have that entity. A *lesson* is a prefix
//! with the edges that stayed open, and a prefix that it dominates tries only those.
//!
//! Say a hub has 5,000 edges, and the first prefix to reach it finds that all fail but the one back to where it came from.
//! Each weaker prefix then tries that one edge.

use std::rc::Rc;

use foldhash::HashMap;

use crate::apet::tree::NodeId;

/// Forgetting a lesson costs only time. These bound the memory, and the work of looking for one.
const MAX_PER_NODE: usize = 48;
const MAX_BYTES: usize = 96 << 20;

/// The positions of some edges of a node.
pub type Open = Rc<[u32]>;

pub struct Lessons<P> {
    by_node: HashMap<NodeId, Vec<(P, Open)>>,
    bytes: usize,
    limit: usize,
}

impl<P: Clone> Lessons<P> {
    /// It takes no more than `memory` bytes.
    pub fn new(memory: usize) -> Self {
        Self { by_node: HashMap::default(), bytes: 0, limit: memory.min(MAX_BYTES) }
    }

    pub fn forget(&mut self) {
        *self = Self::new(self.limit);
    }

    /// The fewest edges that any lesson whose prefix `dominates` the current one has left open.
    pub fn open_edges(&self, node: NodeId, dominates: impl Fn(&P) -> bool) -> Option<Open> {
        // They are kept in order of their number of open edges.
        self.by_node.get(&node)?.iter().find(|(prefix, _)| dominates(prefix)).map(|(_, open)| open.clone())
    }

    /// Keeps a lesson, in place of those that have no fewer open edges and a prefix that it `dominates`.
    pub fn learn(&mut self, node: NodeId, prefix: &P, open: &[u32], dominates: impl Fn(&P) -> bool) {
        let size = |open: &[u32]| 2 * size_of::<(P, Open)>() + size_of_val(open) + 32;
        if self.bytes + size(open) > self.limit {
            self.forget();
        }
        let lessons = self.by_node.entry(node).or_default();
        let outdone = lessons.extract_if(.., |(other, more)| more.len() >= open.len() && dominates(other));
        self.bytes -= outdone.map(|(_, open)| size(&open)).sum::<usize>();
        if lessons.len() == MAX_PER_NODE {
            self.bytes -= lessons.pop().map_or(0, |(_, open)| size(&open));
        }
        lessons.insert(lessons.partition_point(|(_, other)| other.len() < open.len()), (prefix.clone(), open.into()));
        self.bytes += size(open);
        debug_assert!(lessons.len() <= MAX_PER_NODE && lessons.is_sorted_by_key(|(_, open)| open.len()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODE: NodeId = NodeId::MISSING;

    /// A prefix is a number here, and a greater one is better.
    fn taught(lessons: &[(u32, &[u32])], memory: usize) -> impl Fn(u32) -> Option<Vec<u32>> {
        let mut all = Lessons::new(memory);
        lessons.iter().for_each(|(prefix, open)| all.learn(NODE, prefix, open, |other| prefix >= other));
        move |prefix| all.open_edges(NODE, |&earlier| earlier >= prefix).map(|open| open.to_vec())
    }

    #[test]
    fn a_prefix_gets_the_fewest_edges_that_a_better_one_left_open() {
        let open = taught(&[(9, &[1, 2, 3]), (5, &[2]), (7, &[1, 2])], MAX_BYTES);
        assert_eq!([10, 9, 6, 5].map(open), [None, Some(vec![1, 2, 3]), Some(vec![1, 2]), Some(vec![2])]);
    }

    #[test]
    fn a_full_memory_forgets_the_earlier_lessons() {
        let open = taught(&[(9, &[1, 2, 3]), (5, &[2])], 120);
        assert_eq!([9, 5].map(open), [None, Some(vec![2])]);
    }
}
