//! Finds the two columns whose headers name the ends of a link.
//!
//! The conventions' own names settle it, unless the columns hold a period. Looser names, such as `sender` and
//! `recipient` or `gene1` and `gene2`, also occur in node tables, so they need the support of the values.

use foldhash::HashSet;

use super::kinds::Kind;
use super::profile::{HANDFUL, Profile};
use crate::input::table::layout::EntityColumns;
use crate::input::table::layout::columns::{Column, Columns};
use crate::input::table::layout::conventions::{
    BOUND_ENDS, Convention, END_KEYS, KGTK_LABEL, LOOSE_ENDS, PLAIN, RANGE, SPAN_STARTS, end_pairs,
};

/// How many pairs of columns are looked at.
const MAX_PAIRS: usize = 16;

/// Two columns whose names suggest that they are ends.
pub struct Pair {
    pub from: EntityColumns,
    pub to: EntityColumns,
    pub naming: Naming,
}

impl Pair {
    /// Whether its names are words for ends.
    pub fn is_named(&self) -> bool {
        self.naming == Naming::Words
    }
}

/// How two names belong together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// As `payer` and `payee` do.
    Words,
    /// As `from_account` and `to_account` do.
    Affixes,
    /// As `gene1` and `gene2` do.
    Numbers,
}

/// The end whose key is in the column `stem` + `key`, with the columns that describe it.
fn end(columns: &Columns, convention: &Convention, stem: &str, key: &str) -> Option<EntityColumns> {
    let after_stem = |names: &[&str]| names.iter().map(|name| format!("{stem}{name}")).collect::<Vec<_>>();
    if convention.name.is_some() {
        // A mixed table may have all its links below the first rows.
        return columns.best(&after_stem(&[key])).map(EntityColumns::bare);
    }
    Some(EntityColumns {
        key: columns.first(&after_stem(&[key]))?,
        label: columns.best(&after_stem(PLAIN.labels)).or(columns.best(&after_stem(&[KGTK_LABEL]))),
        types: columns.all(&after_stem(PLAIN.types)),
    })
}

fn both(columns: &Columns, convention: &Convention, (from, to): (&str, &str)) -> Option<[EntityColumns; 2]> {
    let mut keys = END_KEYS.into_iter().filter(|key| !key.is_empty() || (from, to) != BOUND_ENDS);
    keys.find_map(|key| Some([end(columns, convention, from, key)?, end(columns, convention, to, key)?]))
}

/// The names of the ends that would go with a start of this name, as `toaccount` does with `fromaccount`.
fn affixed_partners(word: &str) -> impl Iterator<Item = String> {
    end_pairs().flat_map(move |(from, to)| {
        let before = word.strip_prefix(from).filter(|rest| !rest.is_empty()).map(|rest| format!("{to}{rest}"));
        let after = word.strip_suffix(from).filter(|start| !start.is_empty()).map(|start| format!("{start}{to}"));
        before.into_iter().chain(after)
    })
}

/// If a name is the first of a series, such as `gene1` or `geneaid`: the first three stems, and what follows each.
fn series(word: &str) -> Option<([String; 3], &'static str)> {
    END_KEYS.into_iter().find_map(|key| {
        [['1', '2', '3'], ['a', 'b', 'c']].into_iter().find_map(|marks| {
            let stem = word.strip_suffix(key)?.strip_suffix(marks[0])?;
            stem.ends_with(char::is_alphabetic).then(|| (marks.map(|mark| format!("{stem}{mark}")), key))
        })
    })
}

/// The pairs that only their names suggest, the likeliest first.
pub fn loose_pairs(columns: &Columns) -> Vec<Pair> {
    let filled = || columns.0.iter().filter(|column| column.is_filled && !column.name.is_empty()).map(Column::word);
    let words: HashSet<&str> = filled().collect();
    let named = LOOSE_ENDS.iter().filter_map(|&names| both(columns, &PLAIN, names));
    let affixed = filled().filter(|word| !PLAIN.types.iter().any(|name| word.ends_with(name))).filter_map(|word| {
        let partner = affixed_partners(word).find(|partner| words.contains(partner.as_str()))?;
        Some([end(columns, &PLAIN, word, "")?, end(columns, &PLAIN, &partner, "")?])
    });
    let numbered = filled().filter_map(series).filter_map(|([first, second, third], key)| {
        let has = |stem: &str| words.contains(format!("{stem}{key}").as_str());
        // With a third, they are a list.
        if has(&second) && !has(&third) { both(columns, &PLAIN, (&first, &second)) } else { None }
    });
    let pair = |naming| move |[from, to]: [EntityColumns; 2]| Pair { from, to, naming };
    let others = affixed.map(pair(Naming::Affixes)).chain(numbered.map(pair(Naming::Numbers)));
    named.map(pair(Naming::Words)).chain(others.take(MAX_PAIRS)).collect()
}

/// The columns of one table, with what their values show.
#[derive(Clone, Copy)]
pub struct Clues<'a> {
    pub columns: &'a Columns,
    pub profile: &'a Profile<'a>,
}

impl Clues<'_> {
    /// The two ends, or whichever one has a column. Two that belong together win over two that merely are a start and
    /// an end. `is_half_given` says that the caller has pointed at an end, so that any name for the other will do.
    pub fn ends(&self, convention: &Convention, is_half_given: bool) -> [Option<EntityColumns>; 2] {
        let is_plain = convention.name.is_none();
        let pairs =
            convention.ends.iter().chain([&BOUND_ENDS]).filter_map(|&names| both(self.columns, convention, names));
        let (periods, mut pairs): (Vec<_>, Vec<_>) = pairs.partition(|[a, b]| is_plain && self.is_period(a.key, b.key));
        if !pairs.is_empty() || !is_plain {
            let lone = |name: &str| end(self.columns, convention, name, "");
            let (from, to) = convention.ends[0];
            return if pairs.is_empty() { [lone(from), lone(to)] } else { pairs.swap_remove(0).map(Some) };
        }
        let lone = |names: &[(&str, &str)], side: usize| {
            let mut ends = names.iter().filter_map(|&(from, to)| end(self.columns, &PLAIN, [from, to][side], ""));
            let is_in_period = |at: usize| periods.iter().flatten().any(|end| end.key == at);
            ends.find(|end| self.profile.of(end.key).can_name() && !is_in_period(end.key))
        };
        let ends = [0, 1].map(|side| lone(PLAIN.ends, side));
        let loose = self.best_loose_pair();
        // Names that do not belong together, such as `source` and `end`, head other columns too.
        if let [Some(from), Some(to)] = &ends
            && !self.profile.touch(from.key, to.key)
            && (self.has_named_entities() && !is_half_given || loose.as_ref().is_some_and(Pair::is_named))
        {
            return loose.map_or([None, None], |pair| [Some(pair.from), Some(pair.to)]);
        }
        match loose {
            _ if ends.iter().all(Option::is_some) => ends,
            Some(pair) => [Some(pair.from), Some(pair.to)],
            None if is_half_given => [0, 1].map(|side| lone(PLAIN.ends, side).or_else(|| lone(&LOOSE_ENDS, side))),
            None => ends,
        }
    }

    /// The filled columns besides these that have texts and no relation's name.
    pub fn other_texts(&self, besides: [usize; 2]) -> impl Iterator<Item = usize> {
        let relations = self.columns.all(PLAIN.relations);
        let others = (0..self.columns.0.len()).filter(move |at| !besides.contains(at) && !relations.contains(at));
        others.filter(|&at| self.profile.of(at).is_text())
    }

    /// The first column with one of these names, if it has a value of its own for each row.
    fn unique(&self, names: &[&str]) -> Option<usize> {
        self.columns.first(names).filter(|&at| self.profile.of(at).is_unique())
    }

    /// Whether each row is an entity with a name. Without a key beside it, a `label` is rather a link's.
    pub fn has_named_entities(&self) -> bool {
        let has_key = self.unique(PLAIN.keys).is_some();
        self.unique(PLAIN.labels).is_some_and(|at| has_key || !PLAIN.relations.contains(&self.columns.0[at].word()))
    }

    /// Whether `from` and `to`, or `start` and `end`, have numbers in the order that those of a period have. So do the
    /// ends in a list that has the lower one first, and any two in a few rows.
    pub fn are_in_order(&self, start: usize, end: usize) -> bool {
        let profile = self.profile;
        SPAN_STARTS.contains(&self.columns.0[start].word())
            && [start, end].iter().all(|&at| profile.of(at).kind.is_number())
            && profile.hardly_fall(start, end)
            && (profile.rows.len() > HANDFUL || !profile.touch(start, end))
    }

    /// A pair such as `payer` and `payee` in other columns than these.
    pub fn named_rival(&self, ends: [usize; 2]) -> Option<Pair> {
        let is_other = |pair: &Pair| !ends.contains(&pair.from.key) && !ends.contains(&pair.to.key);
        loose_pairs(self.columns).into_iter().find(|pair| pair.is_named() && is_other(pair) && self.could_be_ends(pair))
    }

    /// Whether columns such as `from` and `to` say when, while others say who.
    fn is_period(&self, start: usize, end: usize) -> bool {
        let profile = self.profile;
        let is_range = self.columns.0[start].is(RANGE.0)
            && profile.of(start).kind.is_number()
            && profile.never_fall(start, end)
            && !profile.share(start, end);
        if self.has_named_entities() && is_range {
            return true;
        }
        let others = (0..self.columns.0.len()).filter(|&at| at != start && at != end && self.columns.0[at].is_filled);
        if !profile.are_period(start, end) {
            // Steps or seconds look like ids, so other columns must have the better claim.
            let are_loops = || profile.mirror(start, end) && others.count() > 1;
            return self.are_in_order(start, end) && (are_loops() || self.named_rival([start, end]).is_some());
        }
        let has_dates = profile.of(start).kind == Kind::Time;
        let is_other = |pair: &Pair| pair.is_named() || ![pair.from.key, pair.to.key].contains(&start);
        self.has_named_entities()
            || self.other_texts([start, end]).nth(1).is_some()
            || has_dates && others.count() > 0
            || PLAIN.ends.iter().filter_map(|&names| both(self.columns, &PLAIN, names)).nth(1).is_some()
            || loose_pairs(self.columns).iter().any(is_other)
    }

    /// Whether the values of a pair are of the kind that ends have, whatever else the table may be.
    pub fn could_be_ends(&self, pair: &Pair) -> bool {
        let (profile, keys @ [a, b]) = (self.profile, [pair.from.key, pair.to.key]);
        if a == b || !profile.of(a).can_name() || !profile.of(b).can_name() {
            return false;
        }
        if pair.is_named() {
            return true;
        }
        // Scores and years are numbered too. They stand beside the columns that name the entities.
        let is_called_id = keys.iter().any(|&at| self.columns.0[at].word().contains("id"));
        let are_measures = profile.of(a).kind == Kind::Integer && !is_called_id;
        let values = profile.of(a).distinct().max(profile.of(b).distinct());
        let others: Vec<usize> = self.other_texts(keys).collect();
        if are_measures {
            let is_name = |&at: &usize| 2 * profile.of(at).distinct() > profile.rows.len();
            return others.len() < 2 && !others.iter().any(is_name) && !profile.are_period(a, b);
        }
        others.iter().filter(|&&at| profile.of(at).distinct() > 2 * values && !profile.of(at).is_unique()).count() < 2
    }

    fn counts_as_ends(&self, pair: &Pair) -> bool {
        let (profile, a, b) = (self.profile, pair.from.key, pair.to.key);
        let has_key = self.unique(PLAIN.keys).is_some() || self.has_named_entities();
        if pair.is_named() {
            return !has_key || profile.touch(a, b);
        }
        let starts_with_names = a.min(b) > 0 && profile.of(0).is_text() && profile.of(0).is_unique();
        !self.has_named_entities() && (!has_key && !starts_with_names || profile.share(a, b))
    }

    /// Of several pairs, as for a bank and its country, the first that tells about as many entities apart as any.
    fn best_loose_pair(&self) -> Option<Pair> {
        let mut pairs = loose_pairs(self.columns);
        pairs.retain(|pair| self.could_be_ends(pair) && self.counts_as_ends(pair));
        let values = |pair: &Pair| self.profile.of(pair.from.key).distinct() + self.profile.of(pair.to.key).distinct();
        let most = pairs.iter().map(values).max()?;
        pairs.into_iter().find(|pair| pair.is_named() || 10 * values(pair) >= 9 * most)
    }
}
