//! Reasons to think that a table which fits a rule was meant in another way. They change nothing, and become warnings.

use foldhash::HashSet;

use super::ends::{Clues, Naming, loose_pairs};
use super::kinds::Kind;
use super::position::Link;
use super::profile::HANDFUL;
use super::sample::Sample;
use crate::base::text::excerpt;
use crate::input::table::cells::is_number;
use crate::input::table::layout::Nodes;
use crate::input::table::layout::columns::Row;
use crate::input::table::layout::conventions::{PLAIN, SPAN_STARTS};

/// A reason to think that a node table was meant to give links.
pub struct Suspicion {
    pub message: String,
    /// Whether it stands even if other tables give links.
    pub is_strong: bool,
}

/// KONECT says in a first comment, `% bip`, that the two ends are two kinds of thing, each numbered from 1.
pub fn of_two_kinds(sample: &Sample) -> Option<String> {
    let comment = sample.rows[..sample.comments].first()?.cells.join(" ");
    let message = "its first line says that it links two kinds of thing, yet a start and an end of one number are one \
                   entity; --from-space left --to-space right keeps them apart";
    (comment.strip_prefix('%')?.split_whitespace().next()? == "bip").then(|| message.to_owned())
}

impl Clues<'_> {
    /// Looks for columns of a node table that could be ends.
    pub fn suspicion_of_nodes(&self, nodes: &Nodes) -> Option<Suspicion> {
        let (profile, entity, shown) = (self.profile, &nodes.entity, |at| self.columns.shown(at));
        let as_edges = |from: usize, to: usize, is_strong: bool| {
            let offer = self.offer(Link::between(from, to))?;
            let message = format!(
                "read as a node table, it gives no links, but {} and {} could be their ends: {offer}",
                shown(from),
                shown(to)
            );
            Some(Suspicion { message, is_strong })
        };
        let keys: HashSet<String> = profile.of(entity.key).values().map(str::to_lowercase).collect();
        let is_key = |at: &&usize| keys.contains(&self.columns.0[**at].title.to_lowercase());
        if nodes.texts.iter().filter(is_key).count() >= 2.max(nodes.texts.len().div_ceil(2)) {
            let message = "read as a node table, it gives no links, but it looks like an adjacency matrix; that needs \
                           just the same names along its top and down its first column, and only numbers between them";
            return Some(Suspicion { message: message.to_owned(), is_strong: true });
        }
        for pair in loose_pairs(self.columns).iter().filter(|pair| self.could_be_ends(pair)) {
            if pair.naming != Naming::Numbers || profile.share(pair.from.key, pair.to.key) {
                return as_edges(pair.from.key, pair.to.key, pair.is_named());
            }
        }
        // Keys that repeat are no keys, as in the `u,v,key` of a street network, or in `user,item,label`.
        let facts = profile.of(entity.key);
        if nodes.language.is_none() && facts.filled > HANDFUL && 4 * facts.distinct() <= facts.filled {
            let is_apart = |link: &Link| link.from != entity.key && link.to != entity.key;
            let offer = self.likely_links().into_iter().find(is_apart).and_then(|link| self.offer(link));
            let message = format!(
                "read as a node table, it gives no links, and many rows have the same key in {}{}",
                shown(entity.key),
                offer.map(|offer| format!("; another reading is {offer}")).unwrap_or_default()
            );
            return Some(Suspicion { message, is_strong: facts.distinct() <= HANDFUL });
        }
        let mut others = self.candidates();
        others.retain(|at| nodes.texts.contains(at));
        // Numbers have values in common by chance, so they need a name that says more.
        let is_reference = |at: usize| profile.of(at).kind == Kind::Text || self.columns.0[at].word().ends_with("id");
        others.retain(|&at| is_reference(at));
        let refers = |&&at: &&usize| {
            2 * profile.common(at, entity.key) > profile.of(at).distinct() && !profile.mirror(at, entity.key)
        };
        if let Some(&at) = others.iter().find(refers) {
            let (column, flag) = (shown(at), self.argument(at));
            let message =
                format!("it gives no links, but {column} holds its keys; --link-column {flag} makes them links");
            return Some(Suspicion { message, is_strong: false });
        }
        // A row with a relation or a period, and no name of its own, is about what is between the things it names.
        let has_period = PLAIN.ends.iter().any(|&(start, end)| self.columns.all(&[start, end]).len() > 1);
        let has_relation = self.columns.all(PLAIN.relations).iter().any(|at| nodes.texts.contains(at));
        let is_nameless = entity.label.is_none() && (has_period || has_relation);
        let link = self.likely_links().into_iter().find(|&Link { from, to, .. }| {
            let are_alike = profile.likeness(from, to) >= 0.3 && profile.of(from).distinct() > 2;
            others.contains(&from) && others.contains(&to) && !profile.mirror(from, to) && (are_alike || is_nameless)
        })?;
        as_edges(link.from, link.to, false)
    }

    /// Looks for signs that other columns than these are the ends.
    pub fn suspicion_of_ends(&self, ends @ [from, to]: [usize; 2]) -> Option<String> {
        let (profile, shown) = (self.profile, |at| self.columns.shown(at));
        let values = |ends: [usize; 2]| ends.iter().map(|&at| profile.of(at).distinct()).sum::<usize>();
        let doubt = |why: &str, other: Link| {
            let offer = self.offer(other)?;
            Some(format!(
                "{} and {} were read as the ends, but {why}; another reading is {offer}",
                shown(from),
                shown(to)
            ))
        };
        let has_colons = |at: usize| profile.of(at).values().all(|value| value.ends_with(':'));
        if has_colons(from) && !has_colons(to) {
            return Some(format!(
                "every key in {} ends with a colon, as in a list of each entity's neighbours, but only the first of those was \
                 read as a link; give each link a row of its own",
                shown(from)
            ));
        }
        let has_years = SPAN_STARTS.contains(&self.columns.0[from].word())
            && ends.iter().all(|&at| profile.of(at).is_text() && profile.of(at).mentions_years());
        if let [a, b, ..] = self.other_texts(ends).collect::<Vec<_>>()[..]
            && (has_years || self.are_in_order(from, to))
        {
            return doubt("they could be a period", Link::between(a, b));
        }
        if let Some(rival) =
            self.named_rival(ends).filter(|pair| values([pair.from.key, pair.to.key]) > 2 * values(ends))
        {
            return doubt("they have few values", Link::between(rival.from.key, rival.to.key));
        }
        (profile.rows.len() > HANDFUL && profile.mirror(from, to)).then(|| {
            format!(
                "most rows link an entity to itself, so {} and {} may not be the ends; --from-column and --to-column \
                 name those",
                shown(from),
                shown(to)
            )
        })
    }

    /// Looks for a first or last row that has words where the ends are numbers, as a row of units or totals has.
    pub fn suspicion_of_row(&self, ends: [usize; 2]) -> Option<String> {
        let profile = self.profile;
        let is_word = |row: &Row, at: usize| {
            let facts = profile.of(at);
            facts.kind == Kind::Integer && facts.values().filter(|value| !is_number(value)).eq([row.cell(at)])
        };
        let mut outer = profile.rows.first().into_iter().chain(profile.rows.last());
        let row = outer.find(|row| profile.rows.len() > HANDFUL && ends.iter().all(|&at| is_word(row, at)))?;
        let [from, to] = ends.map(|at| excerpt(row.cell(at), 40));
        Some(format!(
            "line {} became a link from {from:?} to {to:?}, though the other ends are numbers; if it has units or totals, \
             remove it",
            row.line
        ))
    }

    /// Looks for cells that have several ends in them, as the recipients of a mail do. A comma alone says nothing, so
    /// the parts must be addresses, or keys of other rows.
    pub fn suspicion_of_lists(&self, ends: [usize; 2]) -> Option<String> {
        let is_key = |part: &&str| part.contains('@') || ends.iter().any(|&at| self.profile.of(at).has(part.trim()));
        let is_list = |cell: &&str| cell.split([',', ';']).filter(is_key).nth(1).is_some();
        ends.into_iter().find_map(|at| {
            let facts = self.profile.of(at);
            let lists = facts.values().filter(is_list).count();
            let row = self.profile.rows.iter().find(|row| is_list(&row.cell(at)))?;
            (lists > 1 && 20 * lists >= facts.distinct()).then(|| {
                format!(
                    "cells in {} look like lists, such as {:?} on line {}, and each became one entity; give each end a \
                     row of its own",
                    self.columns.shown(at),
                    excerpt(row.cell(at), 60),
                    row.line
                )
            })
        })
    }
}
