//! What to tell of a table whose values do not decide: its likely readings, each with its first link and its flags.

use std::fmt::Write;

use super::ends::Clues;
use super::position::{Link, with_relation};
use super::profile::Profile;
use super::sample::Sample;
use crate::base::text::excerpt;
use crate::input::table::layout::columns::{Columns, Row};
use crate::input::table::layout::conventions::DEFAULT_RELATION;
use crate::input::table_options::TableOptions;

/// How many columns are tried as ends, and how many readings are shown.
const MAX_CANDIDATES: usize = 12;
const MAX_OFFERS: usize = 3;

/// Why no rule fits a table.
pub struct Misfit {
    pub why: &'static str,
    /// The likely readings, in words.
    pub offers: Vec<String>,
}

impl Misfit {
    pub fn new(why: &'static str) -> Self {
        Self { why, offers: Vec::new() }
    }

    /// Adds the likely readings of `rows` under `header`, whose cells are empty if the table has none.
    pub fn offering(mut self, header: &[String], rows: &[Row], more_flags: &str) -> Self {
        let (columns, profile) = (Columns::new(header, rows), Profile::new(header.len(), rows));
        let clues = Clues { columns: &columns, profile: &profile };
        let most = if self.offers.is_empty() { MAX_OFFERS } else { 1 };
        let offers = clues.likely_links().into_iter().filter_map(|link| clues.offer(link));
        self.offers.extend(offers.take(most).map(|offer| offer + more_flags));
        self
    }

    /// The whole message: why, the first rows, the readings, and the flags.
    pub fn message(&self, sample: &Sample, options: &TableOptions) -> String {
        let rows = sample.header.iter().chain(sample.rows[sample.comments..].iter().map(|row| &row.cells));
        let rows: Vec<&Vec<String>> = rows.take(4).collect();
        let mut message = format!("this is neither RDF nor a table that can be read as it is: {}", self.why);
        let Some(top) = rows.first() else { return message };
        let columns = Columns::new(top, &[]);
        if let Some(missing) = options.role_columns().find(|given| columns.given(given).is_none()) {
            let _ = write!(message, ", and it has no column \"{}\"", excerpt(missing, 60));
        }
        message.push_str(". It starts:");
        for cells in &rows {
            let shown: Vec<String> = cells.iter().take(12).map(|cell| excerpt(cell, 40)).collect();
            let _ = write!(message, "\n    {}", excerpt(&shown.join(" | "), 160).replace(char::is_control, " "));
        }
        if !self.offers.is_empty() {
            let _ = write!(message, "\n  Likely readings:\n    {}", self.offers.join("\n    "));
        }
        message
            + "\n  For links, give --from-column and --to-column, and perhaps --relation-column or --relation.\
               \n  For entities, give --id-column, and --link-column for each column that refers to another.\
               \n  Each takes a column's name or number. If the first row is data, add --no-header."
    }
}

impl Clues<'_> {
    /// How a flag gives a column: by its name if that needs no quotes, and otherwise by its number.
    pub fn argument(&self, at: usize) -> String {
        let title = &self.columns.0[at].title;
        let is_plain = title.starts_with(char::is_alphabetic) && title.chars().all(|c| c.is_alphanumeric() || c == '_');
        if is_plain && title.len() <= 60 && self.columns.named(title) == Some(at) {
            title.clone()
        } else {
            (at + 1).to_string()
        }
    }

    /// A reading's first link, and the flags that choose it.
    pub fn offer(&self, Link { from, relation, to }: Link) -> Option<String> {
        let row = self.profile.rows.iter().find(|row| !row.cell(from).is_empty() && !row.cell(to).is_empty())?;
        let shown = |at| excerpt(row.cell(at), 40).replace(char::is_control, " ");
        let name = relation.map(shown).filter(|name| !name.is_empty()).unwrap_or_else(|| DEFAULT_RELATION.to_owned());
        let (start, end) = (self.argument(from), self.argument(to));
        let mut offer = format!("{} ─{name}→ {}  with --from-column {start} --to-column {end}", shown(from), shown(to));
        offer.extend(relation.map(|at| format!(" --relation-column {}", self.argument(at))));
        Some(offer)
    }

    /// The first columns that can name entities. Those that may be times count only where there are no two others.
    pub fn candidates(&self) -> Vec<usize> {
        let filled = || (0..self.columns.0.len()).filter(|&at| self.columns.0[at].is_filled).take(4 * MAX_CANDIDATES);
        let is_likely = |&at: &usize| {
            let facts = self.profile.of(at);
            facts.can_name() && !facts.looks_like_years() && !facts.looks_like_stamps()
        };
        let likely: Vec<usize> = filled().filter(is_likely).take(MAX_CANDIDATES).collect();
        if likely.len() >= 2 { likely } else { filled().take(MAX_CANDIDATES).collect() }
    }

    /// Every pair of candidates as a link. Those that share their values come first, then texts, then the leftmost.
    /// Numbers share values by chance, so two columns that are called ids go before them.
    pub fn likely_links(&self) -> Vec<Link> {
        let (profile, candidates) = (self.profile, self.candidates());
        let mut pairs: Vec<(usize, usize)> =
            candidates.iter().flat_map(|&a| candidates.iter().filter(move |&&b| a < b).map(move |&b| (a, b))).collect();
        pairs.sort_by_cached_key(|&(a, b)| {
            let are_texts = profile.of(a).is_text() && profile.of(b).is_text();
            let are_alike = if are_texts { profile.share(a, b) } else { profile.likeness(a, b) >= 0.3 };
            let is_constant = profile.of(a).distinct().min(profile.of(b).distinct()) == 1;
            let are_ids = !are_texts && [a, b].iter().all(|&at| self.columns.0[at].word().ends_with("id"));
            (is_constant, !are_alike && !are_ids || profile.mirror(a, b), !are_texts, !are_ids, a + b)
        });
        let link = |(a, b): (usize, usize)| {
            let others = candidates.iter().copied().filter(|&at| at != a && at != b);
            let apart = others.filter(|&at| !profile.touch(at, a) && !profile.touch(at, b));
            let mut links =
                apart.map(|third| with_relation(profile, a, b, third)).filter(|link| link.relation.is_some());
            // Among several columns of a few words, none is more likely the relation than a value.
            links.next().filter(|_| links.next().is_none()).unwrap_or(Link::between(a, b))
        };
        pairs.into_iter().take(MAX_OFFERS).map(link).collect()
    }
}
