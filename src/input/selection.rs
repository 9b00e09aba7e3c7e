//! Leaves out the statements that a load does not want, in the thread that parsed them, and counts plumbing on the way.

use std::sync::atomic::{AtomicU64, Ordering};

use super::block::{Block, LiteralForm, Object, Parsed};
use crate::index::triples::plumbing::Word;

/// What a predicate means for the statements that have it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Wanted,
    Plumbing,
    Skipped,
}

/// Which statements are wanted, and how many of each kind all threads have met.
#[derive(Default)]
pub struct Selection {
    /// In lower case. If there are none, all languages are wanted.
    languages: Vec<String>,
    /// Whole IRIs, and namespaces.
    skipped_properties: Vec<String>,
    other_languages: AtomicU64,
    skipped: AtomicU64,
    plumbing: AtomicU64,
}

/// Counts of statements.
pub struct Sifted {
    pub other_languages: u64,
    pub skipped_properties: u64,
    /// Of those that stayed.
    pub plumbing: u64,
}

impl Selection {
    pub fn new(languages: Vec<String>, skipped_properties: Vec<String>) -> Self {
        Self { languages, skipped_properties, ..Self::default() }
    }

    pub fn sifted(&self) -> Sifted {
        let [other_languages, skipped_properties, plumbing] =
            [&self.other_languages, &self.skipped, &self.plumbing].map(|count| count.load(Ordering::Relaxed));
        Sifted { other_languages, skipped_properties, plumbing }
    }

    fn judge(&self, predicate: &str) -> Verdict {
        let covers = |given: &String| {
            if given.ends_with(['/', '#', ':', '_']) { predicate.starts_with(given) } else { predicate == given }
        };
        if self.skipped_properties.iter().any(covers) {
            Verdict::Skipped
        } else if Word::of(predicate).is_some_and(Word::gives_plumbing_away) {
            Verdict::Plumbing
        } else {
            Verdict::Wanted
        }
    }

    /// `en` covers `en-gb`, as in the basic filtering of RFC 4647.
    #[inline]
    fn is_in_other_language(&self, block: &Block, statement: &Parsed) -> bool {
        if self.languages.is_empty() {
            return false;
        }
        let Object::Literal(LiteralForm::Tagged, content) = &statement.object else { return false };
        let covers =
            |wanted: &str| block.text(content).strip_prefix(wanted).is_some_and(|rest| rest.starts_with([' ', '-']));
        !covers("mul") && !self.languages.iter().any(|wanted| covers(wanted))
    }

    pub fn apply(&self, block: &mut Block) {
        // Each distinct predicate of the block is judged once, so a statement costs one look into this table.
        let mut verdicts = vec![None; block.nodes.len()];
        let (mut other_languages, mut skipped, mut plumbing) = (0, 0, 0);
        let is_wanted = |statement: &Parsed| {
            let at = statement.predicate as usize;
            let verdict = *verdicts[at].get_or_insert_with(|| self.judge(block.iri(&block.nodes[at])));
            if verdict == Verdict::Skipped {
                skipped += 1;
                return false;
            }
            if self.is_in_other_language(block, statement) {
                other_languages += 1;
                return false;
            }
            plumbing += u64::from(verdict == Verdict::Plumbing);
            true
        };
        let kept: Vec<bool> = block.statements.iter().map(is_wanted).collect();
        if other_languages + skipped > 0 {
            let mut verdicts = kept.iter();
            block.statements.retain(|_| verdicts.next() == Some(&true));
            block.occurrences.keep(&kept);
            drop_unused_nodes(block);
        }
        self.other_languages.fetch_add(other_languages, Ordering::Relaxed);
        self.skipped.fetch_add(skipped, Ordering::Relaxed);
        self.plumbing.fetch_add(plumbing, Ordering::Relaxed);
    }
}

/// The dictionary stores every node of a block, so those that only unwanted statements used must go.
fn drop_unused_nodes(block: &mut Block) {
    let mut old: Vec<_> = std::mem::take(&mut block.nodes).into_iter().map(Some).collect();
    let mut moved_to = vec![0; old.len()];
    for Parsed { subject, predicate, object, source } in &mut block.statements {
        let object = match object {
            Object::Node(node) | Object::Literal(LiteralForm::Typed(node), _) => Some(node),
            Object::Literal(..) => None,
        };
        for local in [Some(subject), Some(predicate), object, source.as_mut()].into_iter().flatten() {
            if let Some(node) = old[*local as usize].take() {
                moved_to[*local as usize] = block.nodes.len() as u32;
                block.nodes.push(node);
            }
            *local = moved_to[*local as usize];
        }
    }
}
