//! Gives the slots their places from left to right, and each line its curves.

use super::layers::Layers;

const LANE_WIDTH: f64 = 2.0;
const SPACING: f64 = 12.0;
/// Between two rows, where the lines bend and their labels lie.
pub const GAP: f64 = 68.0;
const ROUNDS: usize = 40;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// A line's way across the gap between two rows. It leaves and arrives vertically.
#[derive(Clone, Copy)]
pub struct Bend {
    pub top: Point,
    pub bottom: Point,
}

impl Bend {
    /// The point of its cubic curve at `t`, from 0 to 1.
    pub fn at(self, t: f64) -> Point {
        let (across, down) = (t * t * (3.0 - 2.0 * t), 1.5 * t * (1.0 - t) + t * t * t);
        Point { x: self.top.x + across * (self.bottom.x - self.top.x), y: self.top.y + down * GAP }
    }
}

pub struct Places {
    /// The middle of each slot.
    pub centres: Vec<Point>,
    /// For each line, from top to bottom. Between two bends it runs straight down its lane.
    pub bends: Vec<Vec<Bend>>,
}

/// The rising sequence that is nearest to `wanted` by least squares: neighbours that are out of order share their mean.
fn nearest_rising(wanted: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    let mut pools = Vec::<(f64, usize)>::new();
    for mut mean in wanted {
        let mut size = 1;
        while let Some((other, others)) = pools.pop_if(|(other, _)| *other > mean) {
            mean = (mean * size as f64 + other * others as f64) / (size + others) as f64;
            size += others;
        }
        pools.push((mean, size));
    }
    pools.into_iter().flat_map(|(mean, size)| std::iter::repeat_n(mean, size))
}

/// Moves each slot towards its neighbours again and again, as far as the order and the widths in its row allow.
fn across(layers: &Layers, width: impl Fn(usize) -> f64) -> Vec<f64> {
    // Where each slot would be if its row were packed tight. Its shift from there may only rise along the row.
    let mut packed = vec![0.0; layers.slots.len()];
    for row in &layers.rows {
        let mut left = -row.iter().map(|&slot| width(slot) + SPACING).sum::<f64>() / 2.0;
        for &slot in row {
            packed[slot] = left + (width(slot) + SPACING) / 2.0;
            left += width(slot) + SPACING;
        }
    }
    let mut xs = packed.clone();
    for row in (0..ROUNDS).flat_map(|_| layers.rows.iter().chain(layers.rows.iter().rev())) {
        let wanted = row.iter().map(|&slot| {
            let own = &layers.slots[slot];
            // The middle of the picture pulls like a tenth of a neighbour, which keeps the rows from drifting apart.
            let sum: f64 = own.above.iter().chain(&own.below).map(|&other| xs[other]).sum();
            sum / ((own.above.len() + own.below.len()) as f64 + 0.1) - packed[slot]
        });
        let shifts: Vec<f64> = nearest_rising(wanted).collect();
        row.iter().zip(shifts).for_each(|(&slot, shift)| xs[slot] = packed[slot] + shift);
    }
    xs
}

/// `widths` are those of the boxes, and `height` is that of every box.
pub fn place(layers: &Layers, widths: &[f64], height: f64) -> Places {
    let width = |slot: usize| widths.get(slot).copied().unwrap_or(LANE_WIDTH);
    let xs = across(layers, width);
    let centre = |(slot, x): (&super::layers::Slot, &f64)| Point { x: x.round(), y: slot.row as f64 * (height + GAP) };
    let centres: Vec<Point> = layers.slots.iter().zip(&xs).map(centre).collect();

    // The lines on one side of a box meet it side by side, in the order of where they lead.
    let mut sides = vec![[Vec::new(), Vec::new()]; layers.slots.len()];
    for (line, route) in layers.routes.iter().enumerate() {
        for pair in route.windows(2) {
            sides[pair[0]][1].push((centres[pair[1]].x as i64, line));
            sides[pair[1]][0].push((centres[pair[0]].x as i64, line));
        }
    }
    sides.iter_mut().flatten().for_each(|side| side.sort_unstable());
    let port = |slot: usize, is_bottom: bool, line: usize| {
        let side = &sides[slot][usize::from(is_bottom)];
        let at = side.iter().position(|&(_, own)| own == line).unwrap_or(0) as f64;
        let spacing = ((width(slot) - 16.0) / side.len() as f64).clamp(0.0, 16.0);
        Point {
            x: (centres[slot].x + spacing * (at - (side.len() - 1) as f64 / 2.0)).round(),
            y: centres[slot].y + if is_bottom { height / 2.0 } else { -height / 2.0 },
        }
    };
    let bends = layers.routes.iter().enumerate().map(|(line, route)| {
        route
            .windows(2)
            .map(|pair| Bend { top: port(pair[0], true, line), bottom: port(pair[1], false, line) })
            .collect()
    });
    Places { bends: bends.collect(), centres }
}
