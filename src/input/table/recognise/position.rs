//! Finds the ends of a table that has no header, or none that is known, from its values alone.
//!
//! Times and decimals are set aside first. Of the rest, ends tend to share their values, and a relation has few values
//! and shares none with the ends. Where the values say nothing, the usual orders hold: `start relation end`, and
//! `start end number`. Where they point two ways, there is no answer.

use super::kinds::Kind;
use super::profile::{HANDFUL, Profile};
use crate::input::table::layout::{Edges, EntityColumns};
use crate::input::table_options::TableOptions;

/// The columns of a link.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link {
    pub from: usize,
    pub relation: Option<usize>,
    pub to: usize,
}

impl Link {
    pub fn between(from: usize, to: usize) -> Self {
        Self { from, relation: None, to }
    }

    /// Its columns in a layout. A relation in the options wins over its own.
    pub fn edges(self, options: &TableOptions) -> Edges {
        Edges {
            from: EntityColumns::bare(self.from),
            to: EntityColumns::bare(self.to),
            relations: if options.relation.is_some() { Vec::new() } else { self.relation.into_iter().collect() },
            fallback: options.relation.clone(),
            ..Edges::default()
        }
    }

    fn triple([from, relation, to]: [usize; 3]) -> Self {
        Self { from, relation: Some(relation), to }
    }
}

/// A wider table is no plain list of links.
const MAX_WIDTH: usize = 12;

/// The reading that is clearly the best. `filled` are the columns to choose from.
pub fn best(profile: &Profile<'_>, filled: &[usize], may_have_relation: bool) -> Option<Link> {
    if filled.len() > MAX_WIDTH || is_bare_matrix(profile, filled) || is_adjacency_list(profile, filled) {
        return None;
    }
    // A column that most rows leave empty has notes or values.
    let is_dense =
        |&at: &usize| 2 * profile.rows.iter().filter(|row| !row.cell(at).is_empty()).count() >= profile.rows.len();
    let dense: Vec<usize> = filled.iter().copied().filter(is_dense).collect();
    let filled = if dense.len() >= 2 { &dense } else { filled };
    let names = naming_columns(profile, filled);
    let link = match names[..] {
        [] | [_] => return None,
        [a, b] if filled.len() == 2 => return Some(Link::between(a, b)),
        [a, b] => of_two(profile, a, b, filled)?,
        [a, b, c, ..] => of_three(profile, [a, b, c])?,
    };
    let rivals_an_end = |&other: &usize| {
        let rivals = |end| match profile.of(other).kind {
            Kind::Text => profile.share(other, end),
            _ => profile.of(other).distinct() > HANDFUL && profile.likeness(other, end) > 0.5,
        };
        rivals(link.from) || rivals(link.to)
    };
    // With a fourth column of names, the usual orders are not enough.
    let has_evidence = link.relation.is_some() || profile.touch(link.from, link.to);
    let is_clear = names.len() < 4 || has_evidence && !names[3..].iter().any(rivals_an_end);
    let is_wanted = may_have_relation || link.relation.is_none_or(|relation| relation > link.to);
    (is_clear && is_wanted && !is_list_of_entities(profile, link)).then_some(link)
}

/// The ends of a table whose header says nothing, if its values leave no doubt: just one pair of columns has the same
/// many values, though seldom in one row, and the two stand side by side. The usual orders count for nothing here,
/// since such a table may be about anything.
pub fn evident(profile: &Profile<'_>, width: usize) -> Option<Link> {
    let can_be_end = |&at: &usize| {
        let facts = profile.of(at);
        facts.can_name() && facts.distinct() > HANDFUL && !facts.looks_like_years() && !facts.looks_like_stamps()
    };
    let names: Vec<usize> = (0..width.min(4 * MAX_WIDTH)).filter(can_be_end).collect();
    let pairs = names.iter().flat_map(|&a| names.iter().filter(move |&&b| a < b).map(move |&b| (a, b)));
    let mut alike = pairs.filter(|&(a, b)| profile.likeness(a, b) >= 0.25 && profile.sameness(a, b) < 0.1);
    let (Some((a, b)), None) = (alike.next(), alike.next()) else { return None };
    let (from, to) = (profile.of(a), profile.of(b));
    // Two kinds of thing that are each numbered from 1 have the same values too, and so have two measures of a row.
    let are_scattered = from.greatest().min(to.greatest()) >= 10.0 * from.distinct().max(to.distinct()) as f64;
    let are_names = from.is_text() && to.is_text() || are_scattered && names[0] == a;
    (b == a + 1 && are_names).then_some(Link::between(a, b))
}

/// The columns that can name entities or relations.
///
/// Long ids look like Unix times, and some keys like decimals. They count where there are no two others, if they
/// behave as ends do.
fn naming_columns(profile: &Profile<'_>, filled: &[usize]) -> Vec<usize> {
    let is_plain = |at: usize| profile.of(at).can_name() && !profile.of(at).looks_like_stamps();
    let are_ends = |a: usize, b: usize| {
        let (first, second) = (profile.of(a), profile.of(b));
        let are_long_ids = first.looks_like_stamps() && second.looks_like_stamps() && !profile.never_fall(a, b);
        first.kind == second.kind
            && first.kind.is_number()
            && (profile.touch(a, b) && (first.is_whole() || profile.share(a, b)) || are_long_ids)
    };
    let plain: Vec<usize> = filled.iter().copied().filter(|&at| is_plain(at)).collect();
    match *filled {
        // Beside a weight and a count, the first two are still the ends.
        [a, b, ..] if !is_plain(a) && !is_plain(b) && are_ends(a, b) && !profile.never_fall(a, b) => {
            [a, b].into_iter().chain(plain).collect()
        }
        _ if plain.len() >= 2 => plain,
        [a, b, c] if are_ends(a, c) && !are_ends(a, b) && is_plain(b) => vec![a, b, c],
        [a, b, ..] if are_ends(a, b) => vec![a, b],
        [a, b, ..] => {
            let is_id = |at: usize, other: usize| {
                let facts = profile.of(at);
                let is_time = facts.is_rising() || facts.is_unique() && filled.len() > 2;
                is_plain(at) || facts.is_whole() && (!is_time || profile.of(other).looks_like_stamps())
            };
            if is_id(a, b) && is_id(b, a) { vec![a, b] } else { plain }
        }
        _ => plain,
    }
}

/// Whether this is a matrix without names: a square with nothing on its diagonal, or with only 0 and 1.
fn is_bare_matrix(profile: &Profile<'_>, filled: &[usize]) -> bool {
    let is_on_empty_diagonal = |(row, &at): (usize, &usize)| matches!(profile.rows[row].cell(at), "0" | "0.0");
    let is_binary = |&at: &usize| profile.of(at).values().all(|value| matches!(value, "0" | "1" | "0.0" | "1.0"));
    let is_square = filled.len() > 2 && filled.len() == profile.rows.len();
    is_square && (filled.iter().enumerate().all(is_on_empty_diagonal) || filled.iter().all(is_binary))
}

/// Whether each row has an entity of its own, and then more or fewer of the others.
fn is_adjacency_list(profile: &Profile<'_>, filled: &[usize]) -> bool {
    let [a, b, c, ..] = *filled else { return false };
    let (first, third) = (profile.of(a), profile.of(c));
    let is_of_others = 2 * profile.common(c, a).max(profile.common(c, b)) >= third.distinct().max(1);
    first.distinct() == first.filled && third.filled < first.filled && is_of_others
}

/// Whether each row has a number and a name of its own, as in a node table that has lost its header.
fn is_list_of_entities(profile: &Profile<'_>, link: Link) -> bool {
    let (from, to) = (profile.of(link.from), profile.of(link.to));
    let are_own = from.filled > 1 && from.distinct() == from.filled && to.is_unique();
    link.relation.is_none_or(|relation| relation > link.to) && from.is_text() != to.is_text() && are_own
}

/// Whether a column has far fewer values than two others.
fn is_scarce(profile: &Profile<'_>, column: usize, others: [usize; 2]) -> bool {
    let own = profile.of(column).distinct();
    others.into_iter().map(|other| profile.of(other).distinct()).all(|more| 4 * own <= more || own == 1 && more > 1)
}

/// A link between two columns. A third is its relation, if it has a few words.
pub fn with_relation(profile: &Profile<'_>, from: usize, to: usize, third: usize) -> Link {
    let (facts, most) = (profile.of(third), profile.of(from).distinct().max(profile.of(to).distinct()));
    let is_few = facts.distinct() <= most.min(HANDFUL) || 4 * facts.distinct() <= facts.filled;
    // NetworkX writes an edge's attributes in braces.
    let is_relation = facts.is_text() && is_few && !facts.values().any(|value| value.starts_with('{'));
    Link { from, relation: is_relation.then_some(third), to }
}

/// Two columns of names beside others. If the second is a few words between two numbers, it may be a relation.
fn of_two(profile: &Profile<'_>, a: usize, b: usize, filled: &[usize]) -> Option<Link> {
    let is_followed_by_ids = filled.contains(&(b + 1)) && profile.of(b + 1).kind == Kind::Integer;
    let is_words_after_ids = !profile.of(a).is_text() && profile.of(b).is_text();
    (!(is_followed_by_ids && is_words_after_ids && is_scarce(profile, b, [a, b + 1]))).then_some(Link::between(a, b))
}

fn of_three(profile: &Profile<'_>, columns @ [a, b, c]: [usize; 3]) -> Option<Link> {
    let [first, middle, last] = columns.map(|at| profile.of(at).distinct());
    match columns.map(|at| profile.of(at).is_text()) {
        [false, false, false] => of_numbers(profile, columns),
        [false, false, true] => Some(with_relation(profile, a, b, c)),
        // Among many numbers, some objects are entities.
        [true, true, false] if profile.touch(a, c) && middle <= first => of_texts(profile, columns),
        // One word in every row may be a hub or a relation.
        [true, true, false] => (middle > 1 || last == 1 || profile.touch(a, b)).then_some(Link::between(a, b)),
        [true, false, false] => {
            let has_rival = is_scarce(profile, b, [a, c]) || first < middle && profile.likeness(b, c) >= 0.5;
            (!has_rival).then_some(Link::between(a, b))
        }
        [false, true, false] => {
            let are_alike = profile.likeness(a, c) >= 0.3;
            let is_repeated = middle < profile.rows.len() || middle <= 3;
            if is_repeated && middle <= last && (middle <= first || are_alike || 2 * middle <= last) {
                Some(Link::triple(columns))
            } else {
                (!are_alike && last < middle).then_some(Link::between(a, b))
            }
        }
        [_, _, true] => of_texts(profile, columns),
    }
}

/// Three columns in which a common value is evidence.
fn of_texts(profile: &Profile<'_>, columns @ [a, b, c]: [usize; 3]) -> Option<Link> {
    let [first, middle, last] = columns.map(|at| profile.of(at).distinct());
    let (is_fewest, is_middle_scarce) = (middle <= first.min(last), is_scarce(profile, b, [a, c]));
    match [profile.touch(a, b), profile.touch(a, c), profile.touch(b, c)] {
        [false, true, false] if is_fewest || profile.of(b).is_text() && middle <= first.max(last) => {
            Some(Link::triple(columns))
        }
        [false, true, false] => Some(Link::between(a, c)),
        [false, false, false] if middle > 4 * HANDFUL && is_scarce(profile, c, [a, b]) => {
            Some(with_relation(profile, a, b, c))
        }
        [false, false, false] => {
            let is_tied = middle == last && middle > 1 && middle < profile.rows.len();
            let is_few = middle <= HANDFUL || 4 * middle <= last;
            (middle == 1 || is_fewest && is_few && !is_tied).then_some(Link::triple(columns))
        }
        [true, false, false] => (!is_middle_scarce).then(|| with_relation(profile, a, b, c)),
        [false, false, true] => (!is_middle_scarce).then(|| with_relation(profile, b, c, a)),
        // A schema has statements about its relations.
        [_, true, _] if is_middle_scarce => Some(Link::triple(columns)),
        [true, true, false] if is_fewest && 2 * profile.common(a, b) <= middle => Some(Link::triple(columns)),
        [true, _, _] if is_scarce(profile, c, [a, b]) => Some(with_relation(profile, a, b, c)),
        _ => None,
    }
}

/// Three columns of whole numbers. Ids, weights and counts have small numbers in common by chance.
fn of_numbers(profile: &Profile<'_>, columns @ [a, b, c]: [usize; 3]) -> Option<Link> {
    let [first, middle, last] = columns.map(|at| profile.of(at));
    let (usual, outer, later) = (profile.likeness(a, b), profile.likeness(a, c), profile.likeness(b, c));
    if last.has_negatives() {
        return Some(Link::between(a, b));
    }
    if middle.distinct() < first.distinct().min(last.distinct()) {
        let is_middle_small = 4.0 * middle.greatest() <= first.greatest().min(last.greatest()) && !last.is_rising();
        let is_middle_scarce = is_scarce(profile, b, [a, c]) || is_middle_small && middle.distinct() > HANDFUL;
        let ratio = last.greatest() / first.greatest();
        // The sample of a sorted table has only the lowest of its starts. Relations are numbered without gaps.
        let is_sorted_sample = first.is_rising() && middle.greatest() <= 2.0 * middle.distinct() as f64;
        let are_of_one_range = ratio >= 0.5 && (ratio <= 2.0 || is_sorted_sample && profile.touch(a, c));
        if is_middle_scarce && are_of_one_range || outer >= 0.3 && outer > 2.0 * usual {
            return Some(Link::triple(columns));
        }
        if is_middle_scarce && !last.is_rising() {
            return None;
        }
    }
    if later >= 0.25 && later > 3.0 * usual {
        // A time or a count comes first, or else these are ratings that happen to look like the ids before them.
        let is_clear = first.is_rising() && later >= 0.5 && last.distinct() > HANDFUL;
        return is_clear.then_some(Link::between(b, c));
    }
    // The first column may number the rows, or the nodes of a tree.
    let are_of_one_range = (0.5..=2.0).contains(&(last.greatest() / middle.greatest()));
    (!(first.is_counter() && are_of_one_range && last.distinct() > HANDFUL)).then_some(Link::between(a, b))
}
