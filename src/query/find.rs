//! `find`: which entities go by a name, or by one that completes it.

use super::names::{MAX_NAMESAKES, names_of};
use super::{Reason, Results, Run};
use crate::apet::ClassFilter;
use crate::best::Best;
use crate::budget::Cutoff;
use crate::error::{NameRole, Result};
use crate::id_set::IdSet;
use crate::ids::Id;
use crate::index::names::{self, NameKind};
use crate::index::terms;
use crate::text::{fold, fold_name, is_unspaced, word_matches, words};

/// How many names, postings and candidates one completion looks at. These bound its time for a very short prefix.
const MAX_NAMES: usize = 20_000;
const MAX_POSTINGS: usize = 1000;
const MAX_WEIGHED: usize = 100_000;
const MAX_CONFIRMED: usize = 1500;

/// What has been typed so far, folded.
struct Typed<'a> {
    whole: &'a str,
    words: Vec<&'a str>,
}

impl Typed<'_> {
    /// Whether a name starts with the text, or has its words in any order. The last word may be incomplete.
    fn fits(&self, name: &str) -> bool {
        let name = fold_name(name);
        let has = |(at, wanted): (usize, &&str)| {
            words(&name)
                .any(|word| word_matches(word, wanted) || at + 1 == self.words.len() && word.starts_with(wanted))
        };
        name.starts_with(self.whole) || !self.words.is_empty() && self.words.iter().enumerate().all(has)
    }
}

impl Run<'_> {
    /// Lists exact matches and then completions, each the most important first, or else near matches.
    pub(super) fn find(&mut self) -> Result<()> {
        let (index, k) = (self.index, self.query.k());
        let name = self.query.name.as_deref().unwrap_or_default();
        let folded = fold_name(name);
        let typed = Typed { whole: &folded, words: words(&folded).collect() };
        let (mut importance, mut filter) =
            (index.importance()?, ClassFilter::new(self.class()?.into_iter().collect(), Vec::new()));
        let mut ranked = |ids: &IdSet, most: usize| -> Result<Vec<(Id, f64)>> {
            let mut best = Best::new(most);
            for id in ids.iter() {
                // Only entities have any importance.
                let score = importance.of(id)?;
                if best.wants(score) && (self.query.class.is_none() || filter.admits(index, index.type_set(id)?)?) {
                    best.offer(id, score);
                }
            }
            Ok(best.into_sorted())
        };

        let mut exact: IdSet = terms::spelled(index.store(), &index.meta, name)?.into_iter().collect();
        exact.extend(index.namesakes(&folded, NameRole::Entity)?.into_iter().map(|(_, id)| id));
        let mut found = ranked(&exact, k)?;
        let mut complete = exact.len() < MAX_NAMESAKES;
        if found.len() < k && !folded.is_empty() {
            let mut candidates = IdSet::default();
            complete &= self.gather_completions(name, &typed, &mut candidates)?;
            exact.iter().for_each(|id| candidates.remove(id));
            let most = MAX_CONFIRMED.max(k);
            let mut unconfirmed = ranked(&candidates, most)?.into_iter();
            while found.len() < k
                && let Some((id, score)) = unconfirmed.next()
            {
                found.extend(self.fitting_name(id, &typed)?.map(|_| (id, score)));
            }
            complete &= found.len() == k || candidates.len() <= most;
        }
        if found.is_empty() {
            for id in index.near_matches(name, NameRole::Entity, k)? {
                found.extend(ranked(&IdSet::from_iter([id]), 1)?);
            }
            self.answer
                .warnings
                .extend((!found.is_empty()).then(|| format!("nothing goes by \"{name}\"; these are near matches")));
        }
        self.answer.cutoff = (!complete).then_some(Cutoff::Matches);

        let mut hits = Vec::new();
        for (id, score) in found {
            let mut hit = self.present.hit(id, score, None)?;
            hit.reason =
                self.fitting_name(id, &typed)?.filter(|_| !typed.fits(&hit.label)).map(|name| Reason::Named { name });
            hits.push(hit);
        }
        self.answer.results = Results::Hits(hits);
        Ok(())
    }

    fn fitting_name(&self, id: Id, typed: &Typed<'_>) -> Result<Option<String>> {
        let description = self.index.describe(id)?;
        let kinds = [NameKind::Label, NameKind::Improvised, NameKind::Local];
        Ok(kinds.into_iter().flat_map(|kind| names_of(&description, kind)).find(|name| typed.fits(name)))
    }

    /// Adds the entities whose names may fit. Returns whether those are all.
    fn gather_completions(&self, name: &str, typed: &Typed<'_>, candidates: &mut IdSet) -> Result<bool> {
        let (index, mut scanned) = (self.index, 0);
        names::starting_with(index.store(), typed.whole, |name| {
            candidates.insert(name.id);
            scanned += 1;
            Ok(scanned < MAX_NAMES)
        })?;
        let mut complete = scanned < MAX_NAMES;
        // The word index folds less than names do.
        let folded = fold(name);
        if let Some((last, whole_words)) = words(&folded).collect::<Vec<_>>().split_last() {
            let mut with_words = None;
            for word in whole_words {
                let with_word = index.word_candidates(word)?;
                with_words = Some(with_words.map_or_else(|| with_word.clone(), |earlier| earlier & &with_word));
            }
            // One letter starts too many words to say anything.
            if last.len() > 1 || last.contains(is_unspaced) {
                let (with_prefix, all) = index.prefix_candidates(last, MAX_POSTINGS)?;
                complete &= all;
                with_words = Some(with_words.map_or_else(|| with_prefix.clone(), |earlier| earlier & &with_prefix));
            }
            let with_words = with_words.unwrap_or_default();
            complete &= with_words.len() <= MAX_WEIGHED as u64;
            candidates.extend(with_words.iter().take(MAX_WEIGHED).map(Id));
        }
        if !complete {
            // What was left out matters most if it is important.
            candidates.extend(index.importance()?.leaders()?.0.into_iter().map(|(id, _)| id));
        }
        Ok(complete)
    }
}
