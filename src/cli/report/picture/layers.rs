//! Puts the entities in rows, so that every line runs from one row down to a later one.
//!
//! A line that skips rows gets a *lane* in each of them: a narrow slot of its own between the boxes. So no line runs
//! behind a box, and the later stages only see lines between neighbouring rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A row has room for this many boxes, unless the picture is so large that it would become a tower.
const WIDEST_ROW: usize = 5;

/// The place of a box or of a lane.
#[derive(Clone, Default)]
pub struct Slot {
    pub row: usize,
    /// The slots that its lines lead to in the row before, and in the row after.
    pub above: Vec<usize>,
    pub below: Vec<usize>,
}

pub struct Layers {
    /// The boxes come first, in the order of the entities.
    pub slots: Vec<Slot>,
    /// The slots of each row, from left to right.
    pub rows: Vec<Vec<usize>>,
    /// The slots that each line passes, from top to bottom.
    pub routes: Vec<Vec<usize>>,
}

fn reaches(onward: &[Vec<usize>], from: usize, to: usize) -> bool {
    let (mut seen, mut waiting) = (vec![false; onward.len()], vec![from]);
    while let Some(at) = waiting.pop() {
        if !std::mem::replace(&mut seen[at], true) {
            waiting.extend(&onward[at]);
        }
    }
    seen[to]
}

/// What lies directly below each entity. A line runs down the way it is walked, unless that would close a circle.
fn downwards(entities: usize, lines: &[[usize; 2]]) -> Vec<Vec<usize>> {
    let mut onward = vec![Vec::new(); entities];
    for &[from, to] in lines.iter().filter(|[from, to]| from != to) {
        let (upper, lower) = if reaches(&onward, to, from) { (to, from) } else { (from, to) };
        onward[upper].push(lower);
    }
    onward
}

/// Each entity goes to the first row that is below all its predecessors and has room. Better results choose first.
fn rows_of(onward: &[Vec<usize>]) -> Vec<usize> {
    let (entities, room) = (onward.len(), WIDEST_ROW.max(onward.len().isqrt()));
    let (mut unplaced_above, mut rows, mut filled) = (vec![0; entities], vec![0; entities], vec![0; entities + 1]);
    onward.iter().flatten().for_each(|&lower| unplaced_above[lower] += 1);
    let mut ready: BinaryHeap<_> = (0..entities).filter(|&at| unplaced_above[at] == 0).map(Reverse).collect();
    while let Some(Reverse(at)) = ready.pop() {
        while filled[rows[at]] == room {
            rows[at] += 1;
        }
        filled[rows[at]] += 1;
        for &lower in &onward[at] {
            rows[lower] = rows[lower].max(rows[at] + 1);
            unplaced_above[lower] -= 1;
            ready.extend((unplaced_above[lower] == 0).then_some(Reverse(lower)));
        }
    }
    rows
}

impl Layers {
    /// `lines` are pairs of entities, those of the best result first.
    pub fn new(entities: usize, lines: &[[usize; 2]]) -> Self {
        let row_of = rows_of(&downwards(entities, lines));
        let mut slots: Vec<Slot> = row_of.iter().map(|&row| Slot { row, ..Slot::default() }).collect();
        let mut rows = vec![Vec::new(); row_of.iter().max().map_or(0, |last| last + 1)];
        let (mut routes, mut is_listed) = (Vec::new(), vec![false; entities]);
        for &[a, b] in lines {
            let (upper, lower) = if row_of[a] < row_of[b] { (a, b) } else { (b, a) };
            let mut route = vec![upper];
            for row in row_of[upper] + 1..row_of[lower] {
                route.push(slots.len());
                slots.push(Slot { row, ..Slot::default() });
            }
            route.push(lower);
            // Result by result from left to right is an order in which paths that share nothing do not cross.
            for &slot in &route {
                if slot >= entities || !std::mem::replace(&mut is_listed[slot], true) {
                    rows[slots[slot].row].push(slot);
                }
            }
            for pair in route.windows(2).filter(|_| upper != lower) {
                slots[pair[0]].below.push(pair[1]);
                slots[pair[1]].above.push(pair[0]);
            }
            routes.push(route);
        }
        Self { slots, rows, routes }
    }
}
