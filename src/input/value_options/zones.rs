//! Time zones as people write them: an offset, a name from the IANA database, or an abbreviation.

use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, TimeZone};

use crate::base::time::{HOUR, MINUTE, SECOND};

/// The abbreviations that stand for one offset, in minutes. Those that stand for several, such as CST, IST and BST, are
/// left out on purpose.
#[rustfmt::skip]
const ABBREVIATIONS: [(&str, i64); 43] = [
    ("Z", 0), ("UTC", 0), ("GMT", 0), ("UT", 0), ("WET", 0), ("WEST", 60), ("CET", 60), ("CEST", 120), ("MEZ", 60),
    ("MESZ", 120), ("EET", 120), ("EEST", 180), ("MSK", 180), ("WAT", 60), ("CAT", 120), ("SAST", 120), ("EAT", 180),
    ("PKT", 300), ("NPT", 345), ("WIB", 420), ("HKT", 480), ("SGT", 480), ("AWST", 480), ("JST", 540), ("KST", 540),
    ("ACST", 570), ("ACDT", 630), ("AEST", 600), ("AEDT", 660), ("NZST", 720), ("NZDT", 780), ("NST", -210),
    ("NDT", -150), ("BRT", -180), ("EST", -300), ("EDT", -240), ("MST", -420), ("MDT", -360), ("PST", -480),
    ("PDT", -420), ("AKST", -540), ("AKDT", -480), ("HST", -600),
];

#[derive(Clone, Debug)]
pub enum Zone {
    /// So many milliseconds ahead of UTC.
    Fixed(i64),
    Named(TimeZone),
}

impl Zone {
    pub fn named(text: &str) -> Option<Self> {
        // Programs often add a name to the offset, as in `+0200 (CEST)` or `+02:00[Europe/Berlin]`. The offset decides.
        let first = text.split([' ', '[', '(']).next().filter(|first| first.contains(['+', '-']));
        let text = text.trim_matches(['[', ']', '(', ')']);
        let fixed = first.and_then(offset).or_else(|| offset(text)).or_else(|| {
            let (_, minutes) = ABBREVIATIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text))?;
            Some(minutes * MINUTE)
        });
        fixed.map(Self::Fixed).or_else(|| TimeZone::get(text).ok().filter(|zone| !zone.is_unknown()).map(Self::Named))
    }

    /// By how many milliseconds a local time is ahead of UTC, and whether that is sure.
    ///
    /// It is not sure in the hour that clocks skip or repeat. There the offset is the one from before the change.
    #[inline]
    pub fn offset_at(&self, local: impl FnOnce() -> DateTime) -> (i64, bool) {
        let (offset, is_sure) = match self {
            Self::Fixed(offset) => return (*offset, true),
            Self::Named(zone) => match zone.to_ambiguous_timestamp(local()).offset() {
                AmbiguousOffset::Unambiguous { offset } => (offset, true),
                AmbiguousOffset::Gap { before, .. } | AmbiguousOffset::Fold { before, .. } => (before, false),
            },
        };
        (i64::from(offset.seconds()) * SECOND, is_sure)
    }
}

/// Reads `+02:00`, `-0530`, `+2` or `UTC+2` as milliseconds.
fn offset(text: &str) -> Option<i64> {
    let text = text.strip_prefix("UTC").or_else(|| text.strip_prefix("GMT")).unwrap_or(text).trim_start();
    let size = text.strip_prefix(['+', '-', '\u{2212}'])?;
    let (hours, minutes) = match size.split_once(':') {
        Some(parts) => parts,
        None if size.len() == 4 => size.split_at_checked(2)?,
        None => (size, "00"),
    };
    if hours.len() > 2 || minutes.len() != 2 || !hours.bytes().chain(minutes.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let (hours, minutes): (i64, i64) = (hours.parse().ok()?, minutes.parse().ok()?);
    let sign = if text.starts_with('+') { 1 } else { -1 };
    (hours <= 14 && minutes < 60).then_some(sign * (hours * HOUR + minutes * MINUTE))
}

/// Looks up zones, and remembers the first few, since a column has few and repeats them.
#[derive(Default)]
pub struct KnownZones(Vec<(String, Option<Zone>)>);

impl KnownZones {
    const MOST: usize = 32;

    pub fn get(&mut self, text: &str) -> Option<Zone> {
        if let Some((_, zone)) = self.0.iter().find(|(known, _)| known == text) {
            return zone.clone();
        }
        let zone = Zone::named(text);
        if self.0.len() < Self::MOST {
            self.0.push((text.to_owned(), zone.clone()));
        }
        zone
    }
}
