//! Reads what a query asks of times and values, and refuses what cannot be meant.

use std::rc::Rc;

use super::{Op, Ranking, Run, TimeOrder};
use crate::base::error::{Error, Result};
use crate::base::text::{excerpt, fold_name};
use crate::base::time::{DAY, HOUR, Interval, MINUTE, Moment, SECOND, Time};
use crate::index::occurrences::{Catalogue, ValueCounts, ValueName};
use crate::sift::{Condition, Leeway, Measure, Operator, Rule, Sieve};

fn period(given: &str) -> Result<Interval> {
    let side = |text: &str| match text.trim() {
        "" => Ok(None),
        text => Moment::from_iso(text).map(Some).ok_or_else(|| {
            Error::invalid(format!(
                "in during, \"{}\" is no time; write a period as 2012, 2010..2015-06, 2010.. or ..2015-06-30T12:00",
                excerpt(text, 60)
            ))
        }),
    };
    let (start, end) = given.split_once("..").unwrap_or((given, given));
    let time = Time { start: side(start)?, end: side(end)? };
    match time.interval() {
        Interval::ALWAYS => Err(Error::invalid("during needs a start, an end or both, as in 2010..2015")),
        Interval { first, last } if last < first => {
            Err(Error::invalid(format!("during ends before it starts: {given}")))
        }
        period => Ok(period),
    }
}

fn gap(given: &str) -> Result<i64> {
    const UNITS: [(&str, i64); 7] =
        [("ms", 1), ("s", SECOND), ("m", MINUTE), ("min", MINUTE), ("h", HOUR), ("d", DAY), ("w", 7 * DAY)];
    let (number, unit) = given.trim().split_at(given.trim().find(char::is_alphabetic).unwrap_or(given.trim().len()));
    let number = number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0);
    let unit = UNITS.iter().find(|(name, _)| *name == unit).map(|&(_, unit)| unit);
    match (number, unit) {
        (Some(0.0), None) if !given.contains(char::is_alphabetic) => Ok(0),
        // Whatever is longer than the calendar becomes endless.
        (Some(number), Some(unit)) => Ok((number * unit as f64).round() as i64),
        _ => Err(Error::invalid(format!(
            "max_gap is a number and one of ms, s, m, h, d and w, such as 90s or 30d; it is \"{}\"",
            excerpt(given, 60)
        ))),
    }
}

/// A plain number, or a percentage.
fn number(text: &str) -> Option<f64> {
    // Moving the point in the text gives the very float that the table's reader gave.
    let number =
        text.strip_suffix('%').map_or_else(|| text.parse(), |percent| format!("{}e-2", percent.trim()).parse());
    number.ok().filter(|number: &f64| number.is_finite())
}

fn unquoted(text: &str) -> &str {
    let inner = |quote: char| text.strip_prefix(quote)?.strip_suffix(quote);
    inner('"').or_else(|| inner('\'')).unwrap_or(text)
}

/// The value that goes by a name, spelled just so or else but for case and accents.
fn value(catalogue: &Catalogue, field: &str, given: &str) -> Result<(ValueName, ValueCounts)> {
    let (mut names, folded) = (catalogue.names_in_use().collect::<Vec<_>>(), fold_name(given));
    let alike: Vec<_> = names.iter().filter(|(name, ..)| fold_name(name) == folded).collect();
    if let Some(&&(_, name, counts)) = alike.iter().find(|(name, ..)| *name == given || alike.len() == 1) {
        return Ok((name, counts));
    }
    names.sort_by_cached_key(|(name, ..)| strsim::damerau_levenshtein(&fold_name(name), &folded));
    let near: Vec<String> = names.iter().take(5).map(|(name, ..)| format!("\"{}\"", excerpt(name, 60))).collect();
    let advice = match &near[..] {
        _ if catalogue.dated > 0 && ["date", "time", "year", "start", "end"].contains(&folded.as_str()) => {
            "the time of a row is no value, and during chooses by it".to_owned()
        }
        [] => "this database has no values; they come from the further columns of an edge table".to_owned(),
        _ => format!("the nearest names are {}", near.join(", ")),
    };
    Err(Error::invalid(format!("in {field}, no value is called \"{}\"; {advice}", excerpt(given, 60))))
}

fn condition(catalogue: &Catalogue, given: &str) -> Result<Condition> {
    let invalid = |cause: &str| Error::invalid(format!("in where, \"{}\" {cause}", excerpt(given, 100)));
    let split_at = |(at, _): (usize, char)| {
        let operator = Operator::SPELLINGS.into_iter().find(|(spelling, _)| given[at..].starts_with(spelling))?;
        Some((unquoted(given[..at].trim()), operator.1, given[at + operator.0.len()..].trim()))
    };
    // A name may hold an operator itself, as `age>65` does.
    let splits: Vec<_> = given.char_indices().filter_map(split_at).collect();
    let known = splits.iter().find(|(name, ..)| catalogue.names_in_use().any(|(own, ..)| own == *name));
    let Some(&(name, operator, text)) =
        known.or(splits.first()).filter(|(name, _, text)| !name.is_empty() && !text.is_empty())
    else {
        return Err(invalid("is no condition; write a name, one of = != < <= > >=, and a value, as in amount >= 1000"));
    };
    if text.starts_with(['<', '>', '=']) {
        return Err(invalid(
            "has an unknown operator; use = != < <= > or >=, and put quotes round a text that starts so",
        ));
    }
    let has_another = |(_, rest): (&str, &str)| rest.contains(['<', '>', '=']);
    if unquoted(text) == text && text.to_lowercase().split_once(" and ").is_some_and(has_another) {
        return Err(invalid("holds two conditions; give each by itself, or put quotes round a text"));
    }
    let ((value, counts), number) = (value(catalogue, "where", name)?, number(unquoted(text)));
    if operator.is_ordering() && counts.numbers == 0 {
        return Err(invalid(&format!("orders \"{name}\", which is a text; a text takes only = and !=")));
    }
    if operator.is_ordering() && number.is_none() {
        return Err(invalid("orders by a text; write a plain number such as 1200.5, or use = or !="));
    }
    let properties = catalogue.uses_of(value).map(|(property, _)| property).collect();
    Ok(Condition { name: value, operator, text: unquoted(text).to_owned(), number, properties })
}

impl Run<'_> {
    /// The rule of the query's ranking, if that goes by the occurrences of links.
    pub(super) fn rule(&self) -> Option<Rule> {
        match self.query.ranking() {
            _ if !matches!(self.query.op, Op::Relate | Op::Patterns | Op::Explain) => None,
            Ranking::Shortest => self.query.by.is_some().then_some(Rule::Shortest),
            Ranking::Likeliest => Some(Rule::Likeliest),
            Ranking::Widest => Some(Rule::Widest),
            _ => None,
        }
    }

    fn measure(&self, rule: Rule) -> Result<Measure> {
        let by = self.query.by.as_deref().map(|name| match value(&self.index.catalogue, "by", name.trim())? {
            (_, ValueCounts { numbers: 0, .. }) => {
                Err(Error::invalid(format!("by needs a number, and \"{name}\" is a text")))
            }
            (name, _) => Ok(name),
        });
        Ok(Measure { rule, by: by.transpose()?, scale: self.query.scale() })
    }

    fn leeway(&self) -> Result<Leeway> {
        let gap = self.query.max_gap.as_deref().map(gap).transpose()?;
        Ok(match (self.query.time_order, gap) {
            _ if self.query.op == Op::Links => Leeway::ANY,
            (None, None) => Leeway::ANY,
            (None | Some(TimeOrder::Rising), _) => Leeway { earlier: 0, later: gap.unwrap_or(Leeway::ENDLESS) },
            (Some(TimeOrder::Falling), _) => Leeway { earlier: gap.unwrap_or(Leeway::ENDLESS), later: 0 },
            (Some(TimeOrder::Together), _) => Leeway::NONE,
        })
    }

    /// The sieve of the query, unless it asks nothing of occurrences. The evidence in the answer goes through it too.
    pub(super) fn sieve(&mut self) -> Result<Option<Rc<Sieve>>> {
        let (query, catalogue) = (self.query, &self.index.catalogue);
        let mut period = query.during.as_deref().map_or(Ok(Interval::ALWAYS), period)?;
        let (mut leeway, measure) = (self.leeway()?, self.rule().map(|rule| self.measure(rule)).transpose()?);
        let conditions =
            query.conditions.iter().map(|given| condition(catalogue, given)).collect::<Result<Vec<_>>>()?;
        if query.time_order == Some(TimeOrder::Together) && query.max_gap.is_some() {
            self.answer.warnings.push("max_gap has no effect with the order together".into());
        }
        for (given, parsed) in query.conditions.iter().zip(&conditions) {
            if parsed.number.is_none() && catalogue.uses_of(parsed.name).all(|(_, counts)| counts.texts == 0) {
                self.answer.warnings.push(format!("\"{given}\" compares numbers with a text, so none of them passes"));
            }
        }
        for name in conditions.iter().map(|condition| condition.name).chain(measure.and_then(|measure| measure.by)) {
            let own = &catalogue.names[name as usize];
            let mut others = catalogue.names_in_use().map(|(other, ..)| other).filter(|other| other != own);
            if let Some(other) = others.find(|other| fold_name(other) == fold_name(own)) {
                self.answer.warnings.push(format!(
                    "\"{own}\" and \"{other}\" are different values, and only the first was read; give their columns one name"
                ));
            }
        }
        if catalogue.dated == 0 && (period != Interval::ALWAYS || leeway != Leeway::ANY) {
            let advice = "times come from the further columns of an edge table, so load that again";
            self.answer.warnings.push(format!("no link has a time, so any period or order in time fits; {advice}"));
            (period, leeway) = (Interval::ALWAYS, Leeway::ANY);
        }
        if period != Interval::ALWAYS || leeway != Leeway::ANY || measure.is_some() || !conditions.is_empty() {
            self.evidence.sieve = Some(Rc::new(Sieve::new(self.index, period, conditions, leeway, measure)));
        }
        Ok(self.evidence.sieve.clone())
    }
}
