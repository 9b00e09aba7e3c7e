//! PHIX, the property hierarchy with its Dewey codes, and the declared domains and ranges.
//!
//! The properties of a cycle form one group. A group has a code for each way down to it from a root, so codes
//! multiply with every diamond. A group with too many or too long codes keeps none, and its distances come from
//! climbing the parents instead.

use std::collections::VecDeque;
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use petgraph::graph::DiGraph;
use serde::{Deserialize, Serialize};

use super::frequency::Frequencies;
use super::triples::vocabulary::{Meanings, Role};
use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Property};
use crate::store::pages::Cursor;
use crate::store::{Batch, Family, Store};

const KEY: &[u8] = b"h";
const MAX_CODES: usize = 16;
const MAX_DIGITS: usize = 32;

pub type Dewey = Vec<u32>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PropertyNode {
    pub parents: Vec<Property>,
    /// The classes declared as its domain, and as its range.
    pub declared: [Vec<Id>; 2],
    /// Shared by the properties of one cycle.
    group: u32,
    /// Empty if they would exceed the cap.
    pub codes: Vec<Dewey>,
}

#[derive(Default)]
pub struct Hierarchy {
    nodes: Vec<PropertyNode>,
    ups: Vec<OnceLock<Vec<Property>>>,
}

/// The digits of two codes beyond their common prefix, if they have the same root.
pub fn code_distance(a: &[u32], b: &[u32]) -> Option<u32> {
    let common = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    (common > 0).then(|| (a.len() + b.len() - 2 * common) as u32)
}

impl Hierarchy {
    fn new(nodes: Vec<PropertyNode>) -> Self {
        Self { ups: vec![OnceLock::new(); nodes.len()], nodes }
    }

    pub fn read(store: &Store) -> Result<Self> {
        Ok(Self::new(store.read(Family::Phix, KEY)?))
    }

    pub fn node(&self, property: Property) -> &PropertyNode {
        &self.nodes[property.index()]
    }

    /// Whether the property has a parent or a child.
    pub fn is_related(&self, property: Property) -> bool {
        !self.node(property).parents.is_empty() || self.nodes.iter().any(|node| node.parents.contains(&property))
    }

    /// The property and all its ancestors, sorted.
    pub fn up(&self, property: Property) -> &[Property] {
        self.ups[property.index()].get_or_init(|| self.climb(property))
    }

    /// [`Hierarchy::up`] without keeping the result.
    pub fn climb(&self, property: Property) -> Vec<Property> {
        let mut up: Vec<Property> = self.heights(property).into_keys().collect();
        up.sort_unstable();
        up
    }

    /// The fewest steps to each ancestor. Steps within a cycle are free.
    fn heights(&self, property: Property) -> HashMap<Property, u32> {
        let (mut heights, mut queue) = (HashMap::default(), VecDeque::from([(property, 0)]));
        while let Some((child, height)) = queue.pop_front() {
            if heights.contains_key(&child) {
                continue;
            }
            heights.insert(child, height);
            for &parent in &self.node(child).parents {
                if self.node(parent).group == self.node(child).group {
                    queue.push_front((parent, height));
                } else {
                    queue.push_back((parent, height + 1));
                }
            }
        }
        heights
    }

    /// The fewest steps up from `a` to a common ancestor and down to `b`.
    pub fn distance(&self, a: Property, b: Property) -> Option<u32> {
        let (ours, theirs) = (&self.node(a).codes, &self.node(b).codes);
        if ours.is_empty() || theirs.is_empty() {
            let from_b = self.heights(b);
            return self.heights(a).iter().filter_map(|(shared, height)| Some(height + from_b.get(shared)?)).min();
        }
        ours.iter().flat_map(|a| theirs.iter().filter_map(|b| code_distance(a, b))).min()
    }

    /// Reads the schema of the properties in `restated` again, and gives every property its codes.
    pub fn update(store: &Store, meanings: &Meanings, restated: &IdSet, frequencies: &mut Frequencies) -> Result<Self> {
        let old = Self::read(store)?;
        if restated.is_empty() && old.nodes.len() == frequencies.len() {
            return Ok(old);
        }
        let (mut nodes, mut cursor) = (old.nodes, Cursor::new(store, Family::Statements)?);
        for term in restated.iter() {
            let mut objects = |role| meanings.objects(store, &mut cursor, term, role);
            let declared = [objects(Role::Domain)?, objects(Role::Range)?];
            let parents = objects(Role::SubProperty)?.into_iter().map(|parent| frequencies.number(parent)).collect();
            let property = frequencies.number(term);
            nodes.resize(frequencies.len(), PropertyNode::default());
            nodes[property.index()] = PropertyNode { parents, declared, ..PropertyNode::default() };
        }
        nodes.resize(frequencies.len(), PropertyNode::default());
        assign_codes(&mut nodes);
        let mut batch = Batch::default();
        batch.set(KEY, &nodes)?;
        batch.write(store, Family::Phix)?;
        Ok(Self::new(nodes))
    }
}

fn assign_codes(nodes: &mut [PropertyNode]) {
    let mut graph = DiGraph::<(), ()>::new();
    nodes.iter().for_each(|_| _ = graph.add_node(()));
    for (node, child) in nodes.iter().zip(0u32..) {
        graph.extend_with_edges(node.parents.iter().map(|parent| (child, parent.0)));
    }
    // The codes of each group, and the children that it has numbered. Groups come parents first.
    let mut groups: Vec<(Vec<Dewey>, u32)> = Vec::new();
    let mut roots = 0..;
    for members in petgraph::algo::kosaraju_scc(&graph) {
        let group = groups.len() as u32;
        members.iter().for_each(|member| nodes[member.index()].group = group);
        let mut seen = HashSet::from_iter([group]);
        let parents = members.iter().flat_map(|member| &nodes[member.index()].parents);
        let parents: Vec<u32> = parents.map(|parent| nodes[parent.index()].group).filter(|&g| seen.insert(g)).collect();

        let (mut codes, mut complete) = (Vec::new(), true);
        if parents.is_empty() {
            codes.push(roots.next().into_iter().collect());
        }
        for parent in parents {
            let (inherited, children) = &mut groups[parent as usize];
            complete &= !inherited.is_empty();
            codes.extend(inherited.iter().map(|code| [code.as_slice(), &[*children]].concat()));
            *children += 1;
        }
        if !complete || codes.len() > MAX_CODES || codes.iter().any(|code| code.len() > MAX_DIGITS) {
            codes.clear();
        }
        members.iter().for_each(|member| nodes[member.index()].codes.clone_from(&codes));
        groups.push((codes, 0));
    }
}
