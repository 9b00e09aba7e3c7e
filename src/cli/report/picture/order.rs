//! Orders each row so that few lines cross.
//!
//! The fewest is too hard to find. This is the usual way to come close: sweep down and up, sort each row by the mean
//! position of its neighbours, swap pairs while that helps, and keep the best order that was seen.

use super::layers::Layers;

const SWEEPS: usize = 24;
const SWAP_ROUNDS: usize = 8;

/// The position of each slot in its row.
fn positions(layers: &Layers) -> Vec<usize> {
    let mut positions = vec![0; layers.slots.len()];
    layers.rows.iter().flat_map(|row| row.iter().enumerate()).for_each(|(at, &slot)| positions[slot] = at);
    positions
}

pub fn crossings(layers: &Layers) -> usize {
    let (positions, mut crossings) = (positions(layers), 0);
    for row in &layers.rows {
        // Where the lines of the slots to the left arrive, in order. A line crosses those that arrive further right.
        let mut arrivals = Vec::<usize>::new();
        for &slot in row {
            let own = layers.slots[slot].below.iter().map(|&lower| positions[lower]);
            crossings += own.clone().map(|at| arrivals.len() - arrivals.partition_point(|&a| a <= at)).sum::<usize>();
            own.for_each(|at| arrivals.insert(arrivals.partition_point(|&a| a <= at), at));
        }
    }
    crossings
}

fn sort_by_neighbours(layers: &mut Layers, downwards: bool) {
    let (mut positions, count) = (positions(layers), layers.rows.len());
    for at in 0..count {
        let row = &mut layers.rows[if downwards { at } else { count - 1 - at }];
        let pull = |slot: usize| {
            let own = &layers.slots[slot];
            let pulling = if downwards { &own.above } else { &own.below };
            let sum: usize = pulling.iter().map(|&other| positions[other]).sum();
            (!pulling.is_empty()).then(|| sum as f64 / pulling.len() as f64)
        };
        // A slot with no neighbour on that side stays where it is.
        let mut moving: Vec<(f64, usize)> = row.iter().filter_map(|&slot| Some((pull(slot)?, slot))).collect();
        moving.sort_by(|a, b| a.0.total_cmp(&b.0));
        row.iter_mut().filter(|slot| pull(**slot).is_some()).zip(moving).for_each(|(place, (_, slot))| *place = slot);
        row.iter().enumerate().for_each(|(at, &slot)| positions[slot] = at);
    }
}

/// Swaps slots that are side by side if fewer lines then cross. Swapping on a tie as well leads out of dead ends.
fn swap_pairs(layers: &mut Layers, on_ties: bool) {
    let mut positions = positions(layers);
    for _ in 0..SWAP_ROUNDS {
        let mut has_gained = false;
        for row in &mut layers.rows {
            for at in 1..row.len() {
                let crossed = |left: usize, right: usize| -> usize {
                    let (left, right) = (&layers.slots[left], &layers.slots[right]);
                    let between = |ours: &[usize], theirs: &[usize]| -> usize {
                        ours.iter().map(|&a| theirs.iter().filter(|&&b| positions[a] > positions[b]).count()).sum()
                    };
                    between(&left.above, &right.above) + between(&left.below, &right.below)
                };
                let (now, swapped) = (crossed(row[at - 1], row[at]), crossed(row[at], row[at - 1]));
                if swapped < now || on_ties && swapped == now && now > 0 {
                    positions.swap(row[at - 1], row[at]);
                    row.swap(at - 1, at);
                    has_gained |= swapped < now;
                }
            }
        }
        if !has_gained {
            break;
        }
    }
}

pub fn untangle(layers: &mut Layers) {
    let (mut fewest, mut best) = (crossings(layers), layers.rows.clone());
    for sweep in 0..SWEEPS {
        if fewest == 0 {
            break;
        }
        sort_by_neighbours(layers, sweep % 2 == 0);
        swap_pairs(layers, sweep % 4 >= 2);
        let now = crossings(layers);
        if now < fewest {
            (fewest, best) = (now, layers.rows.clone());
        }
    }
    layers.rows = best;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tree_is_drawn_without_a_crossing_in_whatever_order_its_lines_come() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut tangled = 0;
        for _ in 0..50 {
            let mut lines: Vec<[usize; 2]> = (1..12).map(|child| [random.usize(..child), child]).collect();
            random.shuffle(&mut lines);
            let mut layers = Layers::new(12, &lines);
            tangled += crossings(&layers);
            untangle(&mut layers);
            assert_eq!(crossings(&layers), 0, "{lines:?}");
        }
        assert!(tangled > 50);
    }
}
