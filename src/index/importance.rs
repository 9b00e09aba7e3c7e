//! Global importance: the fixed point of a random walk that weighs each relation separately.
//!
//! The default ranking is an annex. Any new link changes it everywhere, so it is never carried over to the next
//! generation, and cannot be stale.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::path_sequence::{Element, Part};
use super::{Index, entities};
use crate::base::budget::{Bounded, Budget, cutoff};
use crate::base::error::{During, Error, Result};
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Step};
use crate::base::top::Top;
use crate::store::codec::{self, tagged_key};
use crate::store::{Annex, Family, Store};

const DAMPING: f64 = 0.85;
/// The error that remains is at most 0.85 / 0.15 times the last change, so this leaves less than 0.05%.
const TOLERANCE: f64 = 8e-5;
const MAX_ROUNDS: usize = 500;
/// Scores per stored block.
const BLOCK: usize = 256;
const LEADERS: usize = 1000;

const BLOCK_TAG: u8 = b'b';
const LEADERS_KEY: &[u8] = b"l";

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

/// The transition matrix as rows of `[entity, length]` followed by that many `[neighbour, bits of the share]`.
/// Rows beyond the memory allowed go to an unnamed file, which every round reads again.
struct Matrix<'a> {
    in_memory: Vec<[u32; 2]>,
    room: usize,
    spilled: Option<BufWriter<File>>,
    folder: &'a Path,
}

impl<'a> Matrix<'a> {
    fn read(
        index: &Index,
        mut transitions: Transitions,
        folder: &'a Path,
        memory: usize,
        budget: &Budget,
    ) -> Bounded<Self> {
        let room = memory / size_of::<[u32; 2]>();
        let cells = 2 * index.frequencies.total() + index.meta.census.entities;
        let mut matrix = Self { in_memory: Vec::with_capacity(room.min(cells as usize)), room, spilled: None, folder };
        let mut cursors = Vec::new();
        for part in Part::ALL {
            cursors.push(part.cursor(index.store())?);
        }
        cursors.iter_mut().try_for_each(|cursor| cursor.seek(&Element::default()))?;
        let mut row: Vec<[u32; 2]> = Vec::new();
        loop {
            let mut next = None;
            for cursor in &mut cursors {
                next = cursor.upcoming()?.first().map(|element| element.entity).into_iter().chain(next).min();
            }
            let Some(entity) = next else { return Ok(matrix) };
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
            matrix.push(&row).during("write a temporary file in", folder)?;
        }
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
    fn multiply(&mut self, scores: &[f32], next: &mut [f64]) -> std::io::Result<()> {
        let mut spread = |entity: u32, cells: &[[u32; 2]]| {
            let value = DAMPING * f64::from(scores[entity as usize]);
            cells.iter().for_each(|&[to, share]| next[to as usize] += value * f64::from(f32::from_bits(share)));
        };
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

/// What a walk differs in from the default one.
#[derive(Default)]
pub struct Walk {
    pub weights: Vec<(Step, f64)>,
    /// Where the walk starts afresh. Everywhere if `None`.
    pub towards: Option<IdSet>,
}

impl Walk {
    pub fn is_default(&self) -> bool {
        self.towards.is_none() && self.weights.iter().all(|&(_, weight)| weight == 1.0)
    }

    /// Fills `scores` by id, with 0 for terms that are no entities. After a cutoff it holds the latest round.
    pub fn run(
        &self,
        index: &Index,
        folder: &Path,
        memory: usize,
        budget: &Budget,
        scores: &mut Vec<f32>,
    ) -> Bounded<()> {
        let size = index.meta.last_id as usize + 1;
        budget.hold(12 * size)?;
        let mut everywhere = IdSet::default();
        if self.towards.is_none() {
            entities::for_each(index.store(), |id, _| {
                everywhere.insert(id);
                budget.work(1)
            })?;
        }
        // The scores sum to the same total wherever the walk restarts.
        let starts = self.towards.as_ref().unwrap_or(&everywhere);
        let start = index.meta.census.entities as f64 / starts.len().max(1) as f64;
        *scores = vec![0.0; size];
        starts.iter().for_each(|id| scores[id.index()] = start as f32);

        let transitions = Transitions::new(index, &self.weights);
        let mut matrix = Matrix::read(index, transitions, folder, memory.saturating_sub(12 * size), budget)?;
        let mut next = vec![0.0; size];
        for _ in 0..MAX_ROUNDS {
            budget.work(size + 2 * index.frequencies.total() as usize)?;
            starts.iter().for_each(|id| next[id.index()] = (1.0 - DAMPING) * start);
            matrix.multiply(scores, &mut next).during("read a temporary file in", folder)?;
            let mut settled = true;
            for (score, next) in scores.iter_mut().zip(&mut next) {
                settled &= (*next - f64::from(*score)).abs() <= TOLERANCE * next.max(1e-3);
                *score = std::mem::take(next) as f32;
            }
            if settled {
                break;
            }
        }
        Ok(())
    }
}

/// The most important entities, best first.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Leaders(pub Vec<(Id, f32)>);

/// Writes the default ranking to the empty annex `target`.
pub fn build(index: &Index, target: &Store, memory: usize) -> Result<()> {
    let mut scores = Vec::new();
    let budget = Budget::new(Duration::MAX, usize::MAX, target.cancel().clone());
    if cutoff(Walk::default().run(index, target.path(), memory, &budget, &mut scores))?.is_some() {
        return Err(Error::Cancelled);
    }
    let mut file = target.table_file(Family::Default)?;
    for (block, number) in scores.chunks(BLOCK).zip(0..) {
        let bytes: Vec<u8> = block.iter().flat_map(|score| score.to_le_bytes()).collect();
        file.set(&tagged_key(BLOCK_TAG, &[number]), &bytes)?;
    }
    let mut best = Top::of_entities(LEADERS);
    scores.iter().zip(0..).for_each(|(&score, id)| best.offer(Id(id), score.into()));
    let leaders = Leaders(best.into_entities().into_iter().map(|(id, score)| (id, score as f32)).collect());
    file.set(LEADERS_KEY, &codec::encode(&leaders)?)?;
    file.finish()
}

/// Reads the default importance, fastest in order of id.
pub struct StoredImportance<'a> {
    index: &'a Index,
    store: &'a Store,
    latest: Option<(u32, Arc<[f32]>)>,
}

impl StoredImportance<'_> {
    pub fn of(&mut self, id: Id) -> Result<f64> {
        let number = id.0 / BLOCK as u32;
        let block = match &mut self.latest {
            Some((held, block)) if *held == number => block,
            latest => {
                let block = self.index.importance_blocks.get_or_read(number, || {
                    let bytes = self.store.get(Family::Default, &tagged_key(BLOCK_TAG, &[number]))?;
                    let (floats, _) = bytes.as_ref().map_or(&[][..], AsRef::as_ref).as_chunks();
                    Ok(floats.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect::<Vec<_>>())
                })?;
                &mut latest.insert((number, block)).1
            }
        };
        Ok(block.get(id.index() % BLOCK).map_or(0.0, |&score| score.into()))
    }

    pub fn leaders(&self) -> Result<Leaders> {
        self.store.read(Family::Default, LEADERS_KEY)
    }
}

impl Index {
    pub fn importance(&self) -> Result<StoredImportance<'_>> {
        Ok(StoredImportance { index: self, store: self.annex(Annex::Importance)?, latest: None })
    }
}
