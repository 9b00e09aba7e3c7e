//! Reads values as Python prints them. Nothing is evaluated, and what is not understood stays as it is written.

use super::table::Attributes;
use crate::input::spelling;

/// Deeper values stay as they are written.
const MAX_DEPTH: usize = 4;

/// The parts of a text between the separators that are outside all quotes and brackets, trimmed.
pub fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut parts, mut start, mut depth, mut quote, mut is_escaped) = (Vec::new(), 0, 0usize, None, false);
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Some(open), _) if c == open && !is_escaped => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) if c == separator && depth == 0 => {
                parts.push(text[start..at].trim());
                start = at + c.len_utf8();
            }
            (None, _) => {}
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    parts.push(text[start..].trim());
    parts
}

fn inside(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

pub fn dictionary(text: &str) -> Option<Attributes> {
    let items = split(inside(text, '{', '}')?, ',').into_iter().filter(|item| !item.is_empty());
    let pair = |item| match split(item, ':')[..] {
        [name, content] => Some((value(name, 0), value(content, 0))),
        _ => None,
    };
    items.map(pair).collect()
}

fn string(text: &str) -> Option<String> {
    let (mut chars, mut plain) = (inside(text, '\'', '\'').or(inside(text, '"', '"'))?.chars(), String::new());
    while let Some(c) = chars.next() {
        if c != '\\' {
            plain.push(c);
            continue;
        }
        let escaped = chars.next()?;
        let mut coded = |digits| u32::from_str_radix(&chars.by_ref().take(digits).collect::<String>(), 16).ok();
        plain.push(match escaped {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'x' => char::from_u32(coded(2)?)?,
            'u' => char::from_u32(coded(4)?)?,
            'U' => char::from_u32(coded(8)?)?,
            other => other,
        });
    }
    Some(plain)
}

/// A call such as `np.float64(0.5)` or `datetime.date(2020, 2, 3)`, as the value that it makes.
fn call(text: &str, depth: usize) -> Option<String> {
    let (function, arguments) = text.strip_suffix(')')?.split_once('(')?;
    let arguments = split(arguments, ',');
    match (function, &arguments[..]) {
        ("datetime.date" | "datetime.datetime", [first @ .., last]) => {
            let is_utc = *last == "tzinfo=datetime.timezone.utc";
            let numbers = if is_utc { first } else { &arguments[..] }.iter().map(|number| number.parse::<i32>().ok());
            let mut numbers: Vec<i32> = numbers.collect::<Option<_>>()?;
            numbers.resize(7, 0);
            let [year, month, day, hour, minute, second, micros] = numbers[..] else { return None };
            let time = format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{micros:06}");
            spelling::iso_time(&time, is_utc)
        }
        ("Decimal" | "UUID" | "Timestamp", [first, ..]) => Some(value(first, depth + 1)),
        (_, [only]) if function.starts_with("np.") => Some(value(only, depth + 1)),
        _ => None,
    }
}

fn value(text: &str, depth: usize) -> String {
    let list = || {
        let items = split(inside(text, '[', ']')?, ',');
        Some(spelling::list(items.into_iter().map(|item| value(item, depth + 1))))
    };
    match text {
        "None" | "nan" | "NaT" | "<NA>" => String::new(),
        "True" | "np.True_" => "true".to_owned(),
        "False" | "np.False_" => "false".to_owned(),
        _ if depth == MAX_DEPTH => text.to_owned(),
        // Python 2 has a `u` before its strings.
        _ => (string(text.strip_prefix('u').unwrap_or(text)).or_else(list).or_else(|| call(text, depth)))
            .unwrap_or_else(|| text.to_owned()),
    }
}
