//! Global importance: the fixed point of a random walk that weighs each relation separately.
//!
//! The default ranking is an annex. Any new link changes it everywhere, so each generation has its own, which cannot be
//! stale. A generation also inherits the latest one before it. That is where the walk starts from, and until the walk has run
//! it is good enough to put completions in order.

mod transitions;
mod walk;

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::transitions::DAMPING;
pub use self::transitions::Transitions;
pub use self::walk::Walk;
use super::Index;
use crate::base::budget::{Bounded, Budget, cutoff};
use crate::base::error::{Error, Result};
use crate::base::ids::Id;
use crate::base::top::Top;
use crate::store::codec::{self, key_number, tagged_key};
use crate::store::{Annex, Entries, Family, Store};

/// Scores per stored block.
const BLOCK: usize = 256;
const LEADERS: usize = 1000;

const BLOCK_TAG: u8 = b'b';
const LEADERS_KEY: &[u8] = b"l";

/// The most important entities, best first.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Leaders(pub Vec<(Id, f32)>);

fn decode(block: &[u8]) -> impl Iterator<Item = f32> {
    block.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes))
}

fn read_all(store: &Store) -> Result<Vec<f32>> {
    let mut scores = Vec::new();
    store.scan(Family::Default, &[BLOCK_TAG], |key, block| {
        scores.resize(key_number(key)? as usize * BLOCK, 0.0);
        scores.extend(decode(block));
        Ok(true)
    })?;
    Ok(scores)
}

/// Writes the default ranking to the empty annex `target`.
pub fn build(index: &Index, target: &Store, memory: usize) -> Result<()> {
    // The earlier scores only save time, so damage to them is no reason to fail.
    let mut scores = index.earlier_importance().and_then(|earlier| read_all(earlier).ok()).unwrap_or_default();
    let budget = Budget::new(Duration::MAX, usize::MAX, target.cancel().clone());
    let mut settle = || -> Bounded<()> {
        if scores.is_empty() || !walk::catch_up(index, &mut scores, &budget)? {
            Walk::default().run(index, target.path(), memory, &budget, &mut scores)?;
        }
        Ok(())
    };
    if cutoff(settle())?.is_some() {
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
    /// The decoded blocks are cached, so the stored ones need not be.
    blocks: Entries<'a>,
    is_earlier: bool,
    latest: Option<(u32, Arc<[f32]>)>,
}

impl<'a> StoredImportance<'a> {
    fn new(index: &'a Index, store: &'a Store, is_earlier: bool) -> Result<Self> {
        Ok(Self { index, store, blocks: store.entries_for_one_pass(Family::Default)?, is_earlier, latest: None })
    }

    /// A term that is no entity has 0, unless the importance is an earlier one. See [`StoredImportance::is_entity`].
    pub fn of(&mut self, id: Id) -> Result<f64> {
        let number = id.0 / BLOCK as u32;
        let block = match &mut self.latest {
            Some((held, block)) if *held == number => block,
            latest => {
                let block = self.index.importance_blocks.get_or_read((self.is_earlier, number), || {
                    let bytes = self.blocks.get(&tagged_key(BLOCK_TAG, &[number]))?;
                    Ok(Arc::from_iter(decode(bytes.unwrap_or_default())))
                })?;
                &mut latest.insert((number, block)).1
            }
        };
        let score = block.get(id.index() % BLOCK).map_or(0.0, |&score| f64::from(score));
        // A new entity has at least what the walk gives each when it starts afresh.
        Ok(if self.is_earlier { score.max(1.0 - DAMPING) } else { score })
    }

    /// Whether a term with some importance is an entity. An earlier importance may score terms that are none now.
    pub fn is_entity(&self, id: Id) -> Result<bool> {
        Ok(!self.is_earlier || self.index.profile(id)?.is_entity())
    }

    pub fn leaders(&self) -> Result<Leaders> {
        self.store.read(Family::Default, LEADERS_KEY)
    }
}

impl Index {
    pub fn importance(&self) -> Result<StoredImportance<'_>> {
        StoredImportance::new(self, self.annex(Annex::Importance)?, false)
    }

    /// The importance if it has been worked out, or else that of an earlier generation if there is one.
    pub fn rough_importance(&self) -> Result<StoredImportance<'_>> {
        if !self.has_annex(Annex::Importance)
            && let Some(store) = self.earlier_importance()
        {
            return StoredImportance::new(self, store, true);
        }
        self.importance()
    }

    pub fn has_earlier_importance(&self) -> bool {
        self.earlier_importance().is_some()
    }

    fn earlier_importance(&self) -> Option<&Store> {
        let earlier = self.earlier_importance.get_or_init(|| self.generation.earlier_importance().ok());
        earlier.as_ref().map(|earlier| earlier.store())
    }
}
