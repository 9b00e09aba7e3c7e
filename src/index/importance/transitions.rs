//! How the random walk moves from one entity to the next.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;

use crate::base::budget::{Bounded, Budget};
use crate::base::error::{During, Result};
use crate::base::ids::Step;
use crate::base::threads;
use crate::index::Index;
use crate::index::path_sequence::{Element, Part};
use crate::store::pages::Cursor;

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

/// A row of the transition matrix is `[entity, length]`, followed by that many `[neighbour, bits of the share]`.
type Cell = [u32; 2];

/// Rows are handed on in batches of about this many cells.
const BATCH: usize = 16 << 10;

/// Visits the rows of the transition matrix in batches, in order of entity. A second thread reads ahead.
pub fn for_each_batch(
    index: &Index,
    mut transitions: Transitions,
    budget: &Budget,
    mut visit: impl FnMut(&[Cell]) -> Result<()>,
) -> Bounded<()> {
    threads::ahead(&mut |sender| read_steps(index, |batch| sender.send(batch).is_ok()), &mut |mut batch: Vec<Cell>| {
        budget.work(batch.len())?;
        let mut rest = batch.as_mut_slice();
        while let [[_, length], after @ ..] = rest {
            let cells;
            (cells, rest) = after.split_at_mut(*length as usize);
            transitions.leave(cells.iter().map(|cell| Step(cell[1])));
            cells.iter_mut().for_each(|cell| cell[1] = (transitions.share(Step(cell[1])) as f32).to_bits());
        }
        Ok(visit(&batch)?)
    })
}

/// Hands on batches of rows that have steps in place of the shares, while `send` returns true.
fn read_steps(index: &Index, send: impl Fn(Vec<Cell>) -> bool) -> Result<()> {
    let open = |part: &Part| Cursor::<Element>::for_one_pass(index.store(), part.family());
    let mut cursors = Part::ALL.iter().map(open).collect::<Result<Vec<_>>>()?;
    cursors.iter_mut().try_for_each(|cursor| cursor.seek(&Element::default()))?;
    let mut batch = Vec::new();
    loop {
        let mut next = None;
        for cursor in &mut cursors {
            next = cursor.upcoming()?.first().map(|element| element.entity).into_iter().chain(next).min();
        }
        let Some(entity) = next else {
            send(batch);
            return Ok(());
        };
        let head = batch.len();
        batch.push([entity.0, 0]);
        for cursor in &mut cursors {
            while let Some(element) = cursor.next_if(|element| element.entity == entity)? {
                batch.extend((!element.is_loop()).then_some([element.neighbour.0, element.step.0]));
            }
        }
        batch[head][1] = (batch.len() - head - 1) as u32;
        if batch.len() >= BATCH && !send(std::mem::replace(&mut batch, Vec::with_capacity(2 * BATCH))) {
            return Ok(());
        }
    }
}

/// Adds to `next` what the entities of some whole rows pass on of their `scores`.
pub fn pass_on(mut rows: &[Cell], scores: &[f32], next: &mut [f64]) {
    while let [[entity, length], after @ ..] = rows {
        let value = DAMPING * f64::from(scores[*entity as usize]);
        let cells;
        (cells, rows) = after.split_at(*length as usize);
        cells.iter().for_each(|&[to, share]| next[to as usize] += value * f64::from(f32::from_bits(share)));
    }
}

/// All rows. Those beyond the memory allowed go to an unnamed file, which every round reads again.
pub struct Matrix<'a> {
    in_memory: Vec<Cell>,
    room: usize,
    file: Option<File>,
    /// The lengths of the batches in the file.
    spilled: Vec<usize>,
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
        let room = memory / size_of::<Cell>();
        let cells = 2 * index.frequencies.total() + index.meta.census.entities;
        let in_memory = Vec::with_capacity(room.min(cells as usize));
        let mut matrix = Self { in_memory, room, file: None, spilled: Vec::new(), folder };
        let keep = |batch: &[Cell]| matrix.push(batch).during("write a temporary file in", folder);
        for_each_batch(index, transitions, budget, keep)?;
        Ok(matrix)
    }

    fn push(&mut self, batch: &[Cell]) -> std::io::Result<()> {
        if self.in_memory.len() + batch.len() <= self.room {
            self.in_memory.extend_from_slice(batch);
            return Ok(());
        }
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(self.folder)?),
        };
        self.spilled.push(batch.len());
        file.write_all(bytemuck::cast_slice(batch))
    }

    /// Adds to `next` what each entity passes on of its `scores`.
    pub fn multiply(&mut self, scores: &[f32], next: &mut [f64]) -> std::io::Result<()> {
        pass_on(&self.in_memory, scores, next);
        if let Some(file) = &mut self.file {
            file.rewind()?;
            let mut batch: Vec<Cell> = Vec::new();
            for &length in &self.spilled {
                batch.resize(length, [0; 2]);
                file.read_exact(bytemuck::cast_slice_mut(&mut batch))?;
                pass_on(&batch, scores, next);
            }
        }
        Ok(())
    }
}
