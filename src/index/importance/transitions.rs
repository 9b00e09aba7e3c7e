//! How the random walk moves from one entity to the next.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use crate::base::budget::{Bounded, Budget};
use crate::base::error::{During, Result};
use crate::base::ids::Step;
use crate::index::Index;
use crate::index::path_sequence::{Element, Part};

/// The chance that the walk goes on, and does not start afresh.
pub const DAMPING: f64 = 0.85;

/// Works out what share of an entity's value each of its steps carries.
pub struct Transitions {
    /// By step.
    weights: Vec<f64>,
    /// By step: the share of one such step from the current entity.
    shares: Vec<f64>,
    /// The kinds of step that the current entity has.
    relations: Vec<Step>,
}

impl Transitions {
    /// Steps that `weights` does not list have weight 1.
    pub fn new(index: &Index, weights: &[(Step, f64)]) -> Self {
        let mut all = vec![1.0; 2 * index.frequencies.len()];
        weights.iter().for_each(|&(step, weight)| all[step.index()] = weight);
        Self { shares: vec![0.0; all.len()], weights: all, relations: Vec::new() }
    }

    /// Turns to the entity that has these steps.
    pub fn leave(&mut self, steps: impl Iterator<Item = Step>) {
        self.relations.drain(..).for_each(|step| self.shares[step.index()] = 0.0);
        steps.for_each(|step| {
            let count = &mut self.shares[step.index()];
            if *count == 0.0 {
                self.relations.push(step);
            }
            *count += 1.0;
        });
        let total = self.relations.iter().map(|step| self.weights[step.index()]).sum::<f64>().max(1.0);
        for step in &self.relations {
            self.shares[step.index()] = self.weights[step.index()] / total / self.shares[step.index()];
        }
    }

    #[inline]
    pub fn share(&self, step: Step) -> f64 {
        self.shares[step.index()]
    }
}

/// Visits the rows of the transition matrix, in order of entity. A row is `[entity, length]`, followed by that many
/// `[neighbour, bits of the share]`.
pub fn for_each_row(
    index: &Index,
    mut transitions: Transitions,
    budget: &Budget,
    mut visit: impl FnMut(&[[u32; 2]]) -> Result<()>,
) -> Bounded<()> {
    let mut cursors = Part::ALL.iter().map(|part| part.cursor(index.store())).collect::<Result<Vec<_>>>()?;
    cursors.iter_mut().try_for_each(|cursor| cursor.seek(&Element::default()))?;
    let mut row: Vec<[u32; 2]> = Vec::new();
    loop {
        let mut next = None;
        for cursor in &mut cursors {
            next = cursor.upcoming()?.first().map(|element| element.entity).into_iter().chain(next).min();
        }
        let Some(entity) = next else { return Ok(()) };
        row.clear();
        row.push([entity.0, 0]);
        for cursor in &mut cursors {
            while let Some(element) = cursor.next_if(|element| element.entity == entity)? {
                row.extend((!element.is_loop()).then_some([element.neighbour.0, element.step.0]));
            }
        }
        budget.work(row.len())?;
        row[0][1] = row.len() as u32 - 1;
        transitions.leave(row[1..].iter().map(|cell| Step(cell[1])));
        row[1..].iter_mut().for_each(|cell| cell[1] = (transitions.share(Step(cell[1])) as f32).to_bits());
        visit(&row)?;
    }
}

/// Adds to `next` what an entity with this score passes on along the cells of its row.
#[inline]
pub fn pass_on(score: f32, cells: &[[u32; 2]], next: &mut [f64]) {
    let value = DAMPING * f64::from(score);
    cells.iter().for_each(|&[to, share]| next[to as usize] += value * f64::from(f32::from_bits(share)));
}

/// All rows. Those beyond the memory allowed go to an unnamed file, which every round reads again.
pub struct Matrix<'a> {
    in_memory: Vec<[u32; 2]>,
    room: usize,
    spilled: Option<BufWriter<File>>,
    folder: &'a Path,
}

impl<'a> Matrix<'a> {
    pub fn read(
        index: &Index,
        transitions: Transitions,
        folder: &'a Path,
        memory: usize,
        budget: &Budget,
    ) -> Bounded<Self> {
        let room = memory / size_of::<[u32; 2]>();
        let cells = 2 * index.frequencies.total() + index.meta.census.entities;
        let mut matrix = Self { in_memory: Vec::with_capacity(room.min(cells as usize)), room, spilled: None, folder };
        for_each_row(index, transitions, budget, |row| matrix.push(row).during("write a temporary file in", folder))?;
        Ok(matrix)
    }

    fn push(&mut self, row: &[[u32; 2]]) -> std::io::Result<()> {
        if self.in_memory.len() + row.len() <= self.room {
            self.in_memory.extend_from_slice(row);
            return Ok(());
        }
        let file = match &mut self.spilled {
            Some(file) => file,
            none => none.insert(BufWriter::with_capacity(1 << 20, tempfile::tempfile_in(self.folder)?)),
        };
        file.write_all(bytemuck::cast_slice(row))
    }

    /// Adds to `next` what each entity passes on of its `scores`.
    pub fn multiply(&mut self, scores: &[f32], next: &mut [f64]) -> std::io::Result<()> {
        let mut spread = |entity: u32, cells: &[[u32; 2]]| pass_on(scores[entity as usize], cells, next);
        let mut rest = self.in_memory.as_slice();
        while let [[entity, length], after @ ..] = rest {
            let cells;
            (cells, rest) = after.split_at(*length as usize);
            spread(*entity, cells);
        }
        if let Some(file) = &mut self.spilled {
            let mut left = file.stream_position()? / 8;
            file.rewind()?;
            let (mut reader, mut head, mut cells) =
                (BufReader::with_capacity(1 << 20, file.get_ref()), [0u32; 2], Vec::new());
            while left > 0 {
                reader.read_exact(bytemuck::cast_slice_mut(&mut head))?;
                cells.resize(head[1] as usize, [0; 2]);
                reader.read_exact(bytemuck::cast_slice_mut(&mut cells))?;
                spread(head[0], &cells);
                left -= 1 + cells.len() as u64;
            }
        }
        Ok(())
    }
}
