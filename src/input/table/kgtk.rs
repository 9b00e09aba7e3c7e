//! KGTK's notation for values.

/// A text with its language.
pub struct Value<'a> {
    pub text: String,
    pub language: Option<&'a str>,
}

/// The string, number, date or place that a cell is, unless it is a symbol.
pub fn value(cell: &str) -> Option<Value<'_>> {
    let plain = |text: &str| Some(Value { text: text.to_owned(), language: None });
    match *cell.as_bytes() {
        [b'"', .., b'"'] => plain(&unescape(&cell[1..cell.len() - 1])),
        [b'\'', ..] => {
            let (text, language) = cell[1..].rsplit_once("'@")?;
            Some(Value { text: unescape(text), language: Some(language) })
        }
        [b'^' | b'@', b'0'..=b'9' | b'+' | b'-', ..] => plain(&cell[1..]),
        _ if is_quantity(cell) => plain(cell),
        _ => None,
    }
}

/// A number, perhaps with a tolerance in brackets and a unit of Wikidata. A symbol such as `3M` is none.
fn is_quantity(cell: &str) -> bool {
    let (number, rest) = cell.split_at(cell.find(['[', 'Q']).unwrap_or(cell.len()));
    let unit = rest.rsplit(']').next().unwrap_or_default();
    let is_unit = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    super::cells::is_number(number) && (unit.is_empty() || unit.strip_prefix('Q').is_some_and(is_unit))
}

/// The items of a list, which has `|` between them.
pub fn items(cell: &str) -> impl Iterator<Item = &str> {
    let mut escaped = false;
    cell.split(move |c| {
        let splits = c == '|' && !escaped;
        escaped = c == '\\' && !escaped;
        splits
    })
}

fn unescape(text: &str) -> String {
    let (mut plain, mut chars) = (String::with_capacity(text.len()), text.chars());
    while let Some(c) = chars.next() {
        match if c == '\\' { chars.next() } else { None } {
            None => plain.push(c),
            Some('n') => plain.push('\n'),
            Some('r') => plain.push('\r'),
            Some('t') => plain.push('\t'),
            Some(itself @ ('\\' | '"' | '\'' | '|')) => plain.push(itself),
            Some(other) => plain.extend([c, other]),
        }
    }
    plain
}
