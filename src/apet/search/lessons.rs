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

impl<P: Copy> Lessons<P> {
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
        lessons.insert(lessons.partition_point(|(_, other)| other.len() < open.len()), (*prefix, open.into()));
        self.bytes += size(open);
    }
}
