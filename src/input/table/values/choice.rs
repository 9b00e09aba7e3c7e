//! Which columns make up the time of a table, and how each is spelled.
//!
//! First each column is judged alone: does it hold times? Then flags, headers and lastly the cells say which of those give
//! the start and the end. Only then is the order of day and month settled, since a start and its end share it.

use super::columns::{Column, FurtherColumns};
use super::counted::unix_unit;
use super::evidence::{Kind, Profile};
use super::names::TimeRole;
use crate::input::value_options::{DateOrder, TimeUnit};

/// The Unix times from 1995 to 2034.
const LIKELY_SECONDS: std::ops::Range<f64> = 788_918_400.0..2_051_222_400.0;

/// Where one side of a time comes from. Columns are given by their place among the further columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    pub date: usize,
    pub clock: Option<usize>,
    pub zone: Option<usize>,
    /// It is `None` if no cell needs one.
    pub order: Option<DateOrder>,
    /// What its bare numbers are. With none, only years of four digits and `yyyymmdd` are read.
    pub unit: Option<TimeUnit>,
    pub has_fractions: bool,
}

impl Side {
    pub fn uses(&self, at: usize) -> bool {
        [Some(self.date), self.clock, self.zone].contains(&Some(at))
    }
}

/// A column that holds times.
#[derive(Clone, Copy)]
struct Candidate {
    at: usize,
    unit: Option<TimeUnit>,
}

pub struct Chooser<'a> {
    pub columns: &'a FurtherColumns,
    pub profiles: &'a [Profile],
    pub warnings: &'a mut Vec<String>,
}

impl<'a> Chooser<'a> {
    fn all(&self) -> impl Iterator<Item = (usize, &'a Column, &'a Profile)> + use<'a> {
        self.columns.list.iter().zip(self.profiles).enumerate().map(|(at, (column, profile))| (at, column, profile))
    }

    fn column(&self, at: usize) -> &'a Column {
        &self.columns.list[at]
    }

    /// The start and the end. They are equal if each row has one time.
    pub fn choose(&mut self) -> [Option<Side>; 2] {
        let candidates: Vec<Candidate> = self.all().filter_map(|(at, ..)| self.candidate(at)).collect();
        let chosen = self.assign(&candidates);
        let is_single = chosen[0].map(|start| start.at) == chosen[1].map(|end| end.at);
        let mut sides = [None, None];
        for (which, role) in [TimeRole::Start, TimeRole::End].into_iter().enumerate() {
            let Some(Candidate { at, unit }) = chosen[which] else { continue };
            let Ok(order) = self.order(at, chosen[1 - which].map(|other| other.at)) else { continue };
            let (clock, profile) = (self.clock(at, role, is_single), &self.profiles[at]);
            let has_fractions = profile.has(Kind::Fraction);
            let has_day_fractions = has_fractions && matches!(unit, Some(TimeUnit::Spreadsheet | TimeUnit::Days));
            let has_clock = clock.is_some() || profile.has(Kind::DateWithClock) || has_day_fractions;
            let zone = self.zone(role).filter(|&zone| has_clock && zone != at && Some(zone) != clock);
            sides[which] = Some(Side { date: at, clock, zone, order, unit, has_fractions });
        }
        self.warnings.dedup();
        self.warn_of_unused(&candidates, chosen, &sides);
        sides
    }

    fn candidate(&self, at: usize) -> Option<Candidate> {
        let (column, profile) = (self.column(at), &self.profiles[at]);
        if profile.is_mostly(&[Kind::Clock]) || profile.has_only_seasons() && !column.is_flagged {
            return None;
        }
        let given = self.columns.spelling.time_unit.filter(|_| column.role.is_some());
        let is_spelled = match column.role {
            None => profile.has(Kind::Date) && profile.is_mostly(&[Kind::Date, Kind::Placeholder, Kind::IsoYear]),
            Some(_) if !profile.has(Kind::Date) => profile.count(Kind::Placeholder) == profile.count(Kind::Filled),
            Some(_) => column.is_flagged || profile.is_mostly(&[Kind::Date, Kind::Placeholder, Kind::Count]),
        };
        if is_spelled {
            let years = column.hints.speaks_of_years.then_some(TimeUnit::Years);
            return Some(Candidate { at, unit: given.or(years) });
        }
        if !profile.has(Kind::Count) || !profile.is_mostly(&[Kind::Count, Kind::Placeholder]) {
            return None;
        }
        let unit = given.or_else(|| self.unit(at))?;
        if !column.has_header && !column.is_flagged {
            return self.is_likely_unix(at, unit).then_some(Candidate { at, unit: Some(unit) });
        }
        // Under a header such as `response_time`, 1500 is no year.
        (column.role.is_some() || unit != TimeUnit::Years).then_some(Candidate { at, unit: Some(unit) })
    }

    /// Whether a column with no header is taken for Unix times. Ids of 9 digits, and of 16 or more, are as common as
    /// times of those lengths. Beside dates, numbers are something else.
    fn is_likely_unix(&self, at: usize, unit: TimeUnit) -> bool {
        let per_second = match unit {
            TimeUnit::Seconds => 1.0,
            TimeUnit::Milliseconds => 1e3,
            _ => return false,
        };
        let counts = self.profiles[at].counts;
        counts.is_within(LIKELY_SECONDS.start * per_second, LIKELY_SECONDS.end * per_second)
            && !self.profiles.iter().any(|profile| profile.has(Kind::Date))
    }

    /// The first unit that fits all the numbers of a column.
    fn unit(&self, at: usize) -> Option<TimeUnit> {
        let (column, profile) = (self.column(at), &self.profiles[at]);
        let (least, greatest) = if column.hints.speaks_of_years { (-9999.0, 9999.0) } else { (1000.0, 2999.0) };
        if !profile.has(Kind::Fraction) && profile.counts.is_within(least, greatest) || self.is_as_exported(at) {
            Some(TimeUnit::Years)
        } else if profile.count(Kind::Yyyymmdd) == profile.count(Kind::Count) && profile.counts.greatest > 0.0 {
            Some(TimeUnit::Yyyymmdd)
        } else {
            unix_unit(profile.counts.least, profile.counts.greatest).filter(|_| !profile.has(Kind::LastYear))
        }
    }

    /// Whether a column is `start` or `end`, and both have only ISO 8601, as the export writes them.
    fn is_as_exported(&self, at: usize) -> bool {
        let is_side = |column: &Column| matches!(column.name.as_str(), "start" | "end");
        let is_iso =
            |profile: &Profile| profile.count(Kind::IsoYear) + profile.count(Kind::Date) == profile.count(Kind::Filled);
        is_side(self.column(at))
            && self.all().filter(|(_, column, profile)| is_side(column) && is_iso(profile)).count() == 2
    }

    /// The columns with the dates of the start and the end.
    fn assign(&self, candidates: &[Candidate]) -> [Option<Candidate>; 2] {
        let flag = |role| {
            self.all().find(|(_, column, profile)| {
                column.is_flagged && column.role == Some(role) && !profile.is_mostly(&[Kind::Clock])
            })
        };
        // A flagged column has no stand-in. Among headers, a filled column beats an empty one, and a date a year.
        let best = |role| match flag(role) {
            Some((at, ..)) => candidates.iter().find(|candidate| candidate.at == at).copied(),
            None => {
                let fitting = candidates.iter().filter(|candidate| self.column(candidate.at).role == Some(role));
                fitting
                    .min_by_key(|one| (!self.profiles[one.at].has(Kind::Filled), one.unit == Some(TimeUnit::Years)))
                    .copied()
            }
        };
        let (both, start, end) = (best(TimeRole::Both), best(TimeRole::Start), best(TimeRole::End));
        if flag(TimeRole::Both).is_some() {
            return [both, both];
        }
        let is_period_asked = flag(TimeRole::Start).or(flag(TimeRole::End)).is_some();
        let [is_both, is_start, is_end] =
            [both, start, end].map(|one| one.is_some_and(|one| self.profiles[one.at].has(Kind::Filled)));
        if is_period_asked || is_start && (end.is_some() || !is_both) {
            return [start, end];
        }
        if is_end {
            return [both.filter(|_| is_both).or(start), end];
        }
        let mut dated = candidates.iter().filter(|candidate| self.profiles[candidate.at].has(Kind::Filled));
        match (dated.next(), dated.next()) {
            _ if is_both => [both, both],
            (Some(&only), None) => [Some(only), Some(only)],
            _ => [None, None],
        }
    }

    /// The order of day and month in a column, or else in the other side's. It fails, with a warning, if that is in doubt.
    fn order(&mut self, at: usize, other: Option<usize>) -> Result<Option<DateOrder>, ()> {
        let orders =
            [(Kind::DayFirst, DateOrder::Dmy), (Kind::MonthFirst, DateOrder::Mdy), (Kind::YearFirst, DateOrder::Ymd)];
        let telling = |profile: &Profile| orders.iter().map(|&(kind, _)| profile.count(kind)).sum::<u64>();
        let profile = &self.profiles[at];
        if self.columns.spelling.date_order.is_some() {
            return Ok(self.columns.spelling.date_order);
        }
        if telling(profile) == 0 && !profile.has(Kind::EitherOrder) {
            return Ok(None);
        }
        let witness = other.filter(|_| telling(profile) == 0).map_or(profile, |other| &self.profiles[other]);
        // A few slips do not put an order in doubt. They are counted later, as cells that do not fit.
        let is_clear = |kind| witness.has(kind) && 100 * witness.count(kind) >= 99 * telling(witness);
        if let Some(&(_, order)) = orders.iter().find(|&&(kind, _)| is_clear(kind)) {
            return Ok(Some(order));
        }
        let mut examples = orders.iter().map(|&(kind, _)| profile.seen(kind)).filter(|seen| seen.any());
        let doubt = match (examples.next(), examples.next()) {
            (Some(one), Some(other)) => {
                format!("{} and {} have day and month in different orders", one.example(), other.example())
            }
            _ => format!(
                "its dates, such as {}, could have the day or the month first",
                profile.seen(Kind::EitherOrder).example()
            ),
        };
        let name = &self.column(at).name;
        self.warnings
            .push(format!("the column {name:?} stays text, since {doubt}; give --date-order dmy or --date-order mdy"));
        Err(())
    }

    /// The column of clock times that goes with a column of dates.
    fn clock(&self, date: usize, role: TimeRole, is_single: bool) -> Option<usize> {
        let profile = &self.profiles[date];
        let has_days = profile.has(Kind::Date)
            || profile.has(Kind::Yyyymmdd)
            || self.columns.spelling.time_unit == Some(TimeUnit::Spreadsheet);
        if !has_days || profile.has(Kind::DateWithHour) || profile.has(Kind::Fraction) {
            return None;
        }
        let clocks =
            || self.all().filter(|(_, column, profile)| profile.is_mostly(&[Kind::Clock]) && !column.hints.is_duration);
        let with_role = |role| {
            clocks().filter(|(_, column, _)| column.role == role).min_by_key(|(_, column, _)| !column.is_flagged)
        };
        let shared = || with_role(Some(TimeRole::Both)).or_else(|| with_role(None).filter(|_| clocks().count() == 1));
        let is_shared = is_single || self.column(date).role == Some(TimeRole::Both);
        with_role(Some(role)).or_else(|| shared().filter(|_| is_shared)).map(|(at, ..)| at)
    }

    fn zone(&self, role: TimeRole) -> Option<usize> {
        [role, TimeRole::Both].into_iter().find_map(|role| {
            let mut named = self.all().filter(|(_, column, _)| column.hints.zone_of == Some(role));
            named
                .find(|(_, column, profile)| column.hints.is_surely_zone || profile.is_mostly(&[Kind::Zone]))
                .map(|(at, ..)| at)
        })
    }

    /// Warns of the columns that a user may expect to be the time, and of years that were read on thin evidence.
    fn warn_of_unused(&mut self, candidates: &[Candidate], chosen: [Option<Candidate>; 2], sides: &[Option<Side>; 2]) {
        let is_undated = chosen.iter().all(Option::is_none);
        let is_told = self.all().any(|(_, column, _)| column.is_flagged);
        let has_months = !is_told && self.all().any(|(_, column, _)| column.name.eq_ignore_ascii_case("month"));
        let has_unit = |candidate: &Candidate| candidate.unit.is_some();
        for (at, column, profile) in self.all().filter(|(.., profile)| profile.has(Kind::Filled)) {
            let (name, example) = (&column.name, profile.seen(Kind::Filled).example());
            let candidate = candidates.iter().find(|candidate| candidate.at == at);
            let is_used =
                sides.iter().flatten().any(|side| side.uses(at)) || chosen.iter().flatten().any(|one| one.at == at);
            let is_years = candidate.is_some_and(|candidate| candidate.unit == Some(TimeUnit::Years));
            let warning = if is_used && !column.has_header && !column.is_flagged && candidate.is_some_and(has_unit) {
                format!(
                    "the column {name:?} has no header, and was read as the time, since its numbers, such as {example}, fit Unix times; --time-column {name} confirms that, and a header line makes them values"
                )
            } else if is_used && is_years && has_months {
                format!(
                    "the column {name:?} gives each row a whole year as its time, and the month stays a value; for finer times, join them in one column, as in 2015-03-25"
                )
            } else if is_used
                && !is_told
                && column.has_header
                && column.role.is_none()
                && profile.is_mostly(&[Kind::Clock])
            {
                format!(
                    "the column {name:?} was joined to the date as its clock time; if its cells, such as {example}, are durations or scores, give it a name with \"duration\" in it"
                )
            } else if is_used {
                let is_sure = column.hints.speaks_of_years || self.columns.spelling.time_unit.is_some();
                if !is_years || is_sure || profile.counts.is_within(1000.0, 2999.0) {
                    continue;
                }
                format!(
                    "the column {name:?} was read as years, though some are outside 1000 to 2999; its first is {example}; --time-unit says what they are"
                )
            } else if is_told && !column.is_flagged {
                continue;
            } else if candidate.is_some() {
                if !is_undated && (column.role.is_none() || is_years) {
                    continue;
                }
                format!(
                    "the column {name:?} has times, such as {example}, but is kept as a value, since another has times too; choose with --time-column, or --start-column and --end-column"
                )
            } else if profile.has_only_seasons() && profile.has(Kind::Date) {
                if !is_undated {
                    continue;
                }
                format!(
                    "the column {name:?} stays text, since its cells, such as {example}, could be seasons of two years; if they are months, name it with --time-column"
                )
            } else if column.role.is_none() {
                let is_unix = !column.has_header
                    && profile.is_mostly(&[Kind::Count])
                    && unix_unit(profile.counts.least, profile.counts.greatest).is_some();
                if !is_undated || !is_unix {
                    continue;
                }
                format!(
                    "the column {name:?} is kept as a value, but its numbers, such as {example}, could be Unix times; if so, give --time-column {name}"
                )
            } else if profile.is_mostly(&[Kind::Count]) {
                format!(
                    "the column {name:?} is kept as a value, since its numbers, such as {example}, are not all years, yyyymmdd or Unix times; --time-unit says what they are, such as steps or spreadsheet"
                )
            } else if profile.is_mostly(&[Kind::Clock]) {
                format!(
                    "the column {name:?} stays text, since no column of dates goes with its clock times, such as {example}; --time-column names one"
                )
            } else if column.is_flagged || column.hints.speaks_of_time || profile.has(Kind::Date) {
                format!(
                    "the column {name:?} is kept as a value, since most of its cells are no times in a known spelling; its first is {example}; write them as 2015-03-25, or choose another with --time-column"
                )
            } else {
                continue;
            };
            self.warnings.push(warning);
        }
    }
}
