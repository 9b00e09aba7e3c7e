//! What the name of a column says about its part in a time, and the words that stand for no value.

/// Which side of a time something gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeRole {
    Both,
    Start,
    End,
}

const TIME_WORDS: [&str; 7] = ["datetime", "timestamp", "date", "time", "year", "ts", "dt"];
const STARTS: [&str; 10] =
    ["start", "started", "starts", "begin", "began", "beginning", "from", "since", "validfrom", "effectivefrom"];
const ENDS: [&str; 10] =
    ["end", "ended", "ends", "to", "until", "till", "validto", "validuntil", "validthrough", "effectiveto"];

/// The letters and digits of a name in lower case, without a type as in `since:date` or a note as in `time (UTC)`.
fn squeeze(name: &str) -> String {
    let name = name.trim_start_matches(':').split([':', '(', '[']).next().unwrap_or(name);
    let squeezed: String = name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    squeezed.strip_suffix("utc").map(str::to_owned).unwrap_or(squeezed)
}

/// The role of a column or a property with this name, provided that it holds times.
pub fn role_of_name(name: &str) -> Option<TimeRole> {
    let name = squeeze(name);
    if name == "when" || TIME_WORDS.contains(&name.as_str()) {
        return Some(TimeRole::Both);
    }
    let before = TIME_WORDS.iter().chain(&["attime", "at", "on"]).filter_map(|word| name.strip_suffix(word));
    let after = TIME_WORDS.iter().filter_map(|word| name.strip_prefix(word));
    before.chain(after).chain([name.as_str()]).find_map(|side| {
        let start = STARTS.contains(&side).then_some(TimeRole::Start);
        start.or(ENDS.contains(&side).then_some(TimeRole::End))
    })
}

/// Whether a name ends with a word, as `due_date` and `dueDate` do with `date`, and `candidate` does not.
fn ends_with_word(name: &str, word: &str) -> bool {
    name.len().checked_sub(word.len()).and_then(|at| name.split_at_checked(at)).is_some_and(|(front, last)| {
        let is_camel_case = front.ends_with(char::is_lowercase) && last.starts_with(char::is_uppercase);
        last.eq_ignore_ascii_case(word) && (is_camel_case || !front.ends_with(char::is_alphabetic))
    })
}

/// What else a name hints at.
#[derive(Clone, Copy, Debug)]
pub struct Hints {
    /// As `date`, `created_at` and `blockTimestamp` do, and `from` does not.
    pub speaks_of_time: bool,
    pub speaks_of_years: bool,
    /// Then `01:30` is no clock time.
    pub is_duration: bool,
    /// As in `time_utc`. Then `--zone` does not apply.
    pub is_utc: bool,
    /// The side whose zone it may hold.
    pub zone_of: Option<TimeRole>,
    /// As `timezone` is, while `zone` may be a fare zone.
    pub is_surely_zone: bool,
}

impl Hints {
    pub fn of(name: &str) -> Self {
        let (squeezed, lower) = (squeeze(name), name.to_lowercase());
        let zone = ["timezone", "tz", "utcoffset", "tzoffset", "zone", "offset"].iter().find_map(|&word| {
            let side = squeezed.strip_suffix(word)?;
            Some((if side.is_empty() { TimeRole::Both } else { role_of_name(side)? }, word))
        });
        Self {
            speaks_of_time: role_of_name(name) == Some(TimeRole::Both)
                || TIME_WORDS.iter().chain(&["at", "epoch", "unixtime"]).any(|word| ends_with_word(name, word)),
            speaks_of_years: squeezed.contains("year"),
            is_duration: ["dur", "length", "elapsed", "delay", "wait"].iter().any(|word| squeezed.contains(word)),
            is_utc: lower.trim_end_matches([')', ']']).ends_with("utc"),
            zone_of: zone.map(|(role, _)| role),
            is_surely_zone: zone.is_some_and(|(_, word)| !matches!(word, "zone" | "offset")),
        }
    }
}

/// Whether a cell in a column of numbers or times says that there is none.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 17] = [
        "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "(null)", "none", "nil", "unknown", "\\n", "-",
        "--", "?", ".",
    ];
    cell.len() <= 7 && (WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell)) || matches!(cell, "–" | "—"))
}
