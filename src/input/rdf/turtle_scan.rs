//! Finds where the sentences of Turtle, TriG and N3 end, by following their strings, IRIs and comments.
//!
//! That makes it safe to parse a document in pieces, and to skip one bad sentence without losing track of the
//! prefixes or of the graph that is open.

use memchr::{memchr, memchr2, memchr3};

use super::lexer::MARK;
use crate::input::limits::MAX_NESTING;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Directive,
    /// A graph's name and its `{`.
    OpenGraph,
    CloseGraph,
    Triples,
}

/// A fault that a lenient parser would read past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    OpenIri,
    OpenString,
    TooDeep,
}

pub struct Sentence {
    pub kind: Kind,
    /// Where its first token starts. Blanks, comments and byte-order marks come before that.
    pub start: usize,
    pub end: usize,
    /// The first flaw, and where it starts.
    pub flaw: Option<(Flaw, usize)>,
}

static SPECIAL: [bool; 256] = {
    let (mut special, bytes, mut at) = ([false; 256], b"#<\"'\\[](){}.", 0);
    while at < bytes.len() {
        special[bytes[at] as usize] = true;
        at += 1;
    }
    special
};

fn in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b':' | b'%' | b'\\' | b'.' | 0x80..)
}

fn line_end(text: &[u8], from: usize) -> usize {
    memchr2(b'\n', b'\r', &text[from..]).map_or(text.len(), |length| from + length)
}

/// Where the first token at or after `at` starts.
pub fn skip_trivia(text: &[u8], mut at: usize) -> usize {
    loop {
        match text.get(at) {
            Some(b' ' | b'\t' | b'\n' | b'\r') => at += 1,
            Some(b'#') => at = line_end(text, at),
            // Files that were joined end to end have a byte-order mark in the middle.
            Some(0xEF) if text[at..].starts_with(MARK.as_bytes()) => at += MARK.len(),
            _ => return at,
        }
    }
}

fn starts_with_keyword(text: &[u8], keyword: &str) -> bool {
    text.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword.as_bytes()))
        && text.get(keyword.len()).is_some_and(|&next| !in_name(next))
}

pub fn is_version(text: &[u8]) -> bool {
    starts_with_keyword(text, "version")
}

pub fn is_directive(text: &[u8]) -> bool {
    match text.strip_prefix(b"@") {
        Some(word) => word.starts_with(b"prefix") || word.starts_with(b"base") || word.starts_with(b"version"),
        None => starts_with_keyword(text, "prefix") || starts_with_keyword(text, "base") || is_version(text),
    }
}

/// The sentence that starts at or after `from`. If the text does not complete it, it ends where the text does.
pub fn next_sentence(text: &[u8], from: usize, n3: bool) -> Sentence {
    let start = skip_trivia(text, from);
    let kind = if is_directive(&text[start..]) { Kind::Directive } else { Kind::Triples };
    // Without its @, a directive has no dot, and ends with its IRI or its string.
    let has_no_dot = kind == Kind::Directive && text[start] != b'@';
    let (mut at, mut depth, mut formulas, mut flaw) = (start, 0usize, 0usize, None);
    let (kind, end) = loop {
        let Some(skipped) = text.get(at..).and_then(|rest| rest.iter().position(|&byte| SPECIAL[usize::from(byte)]))
        else {
            break (kind, text.len());
        };
        let token = at + skipped;
        at = token + 1;
        let closed = match text[token] {
            b'#' => Ok(line_end(text, at)),
            b'\\' => Ok(at + 1),
            b'<' if n3 && matches!(text.get(at), Some(b'=' | b'-')) => Ok(at),
            b'<' if text.get(at) == Some(&b'<') => Ok(at + 1),
            b'<' => match memchr3(b'>', b'\n', b'\r', &text[at..]).map(|length| at + length) {
                Some(end) if text[end] == b'>' && has_no_dot => break (kind, end + 1),
                Some(end) if text[end] == b'>' => Ok(end + 1),
                _ => Err(Flaw::OpenIri),
            },
            b'"' | b'\'' => match string_end(text, token) {
                Some(end) if has_no_dot => break (kind, end),
                end => end.ok_or(Flaw::OpenString),
            },
            // The braces of an annotation are `{|` and `|}`.
            b'{' if !n3 && text.get(at) == Some(&b'|') => Ok(at),
            b'}' if !n3 && token > start && text[token - 1] == b'|' => Ok(at),
            b'{' if !n3 => break (Kind::OpenGraph, at),
            b'}' if !n3 => break if token == start { (Kind::CloseGraph, at) } else { (kind, token) },
            opening @ (b'[' | b'(' | b'{') => {
                depth += 1;
                formulas += usize::from(opening == b'{');
                if depth > MAX_NESTING {
                    flaw = flaw.or(Some((Flaw::TooDeep, token)));
                }
                Ok(at)
            }
            closing @ (b']' | b')' | b'}') => {
                depth = depth.saturating_sub(1);
                formulas = formulas.saturating_sub(usize::from(closing == b'}'));
                Ok(at)
            }
            // A dot ends the sentence even inside brackets, where it shows that one was not closed.
            _ if formulas == 0 && is_full_stop(text, token) => break (kind, at),
            _ => Ok(at),
        };
        match closed {
            Ok(next) => at = next,
            Err(open) => {
                flaw = flaw.or(Some((open, token)));
                at = line_end(text, at);
                if has_no_dot || text[..at].trim_ascii_end().ends_with(b".") {
                    break (kind, at);
                }
            }
        }
    };
    Sentence { kind, start, end, flaw }
}

/// Tells the dot that ends a sentence from those in names and numbers.
fn is_full_stop(text: &[u8], at: usize) -> bool {
    let follows_name = at > 0 && in_name(text[at - 1]) || at > 1 && text[at - 2] == b'\\';
    let follows_sign = at > 0 && text[at - 1] == b'+';
    let goes_on = |&next: &u8| next.is_ascii_digit() || (follows_name || follows_sign) && in_name(next);
    !text.get(at + 1).is_some_and(goes_on) || text[at + 1..].starts_with(MARK.as_bytes())
}

/// The end of the string that opens at `start`, or `None` if a short string meets the end of its line.
fn string_end(text: &[u8], start: usize) -> Option<usize> {
    let quote = text[start];
    let long = text[start..].starts_with(&[quote; 3]);
    let mut at = start + if long { 3 } else { 1 };
    loop {
        let rest = text.get(at..).unwrap_or_default();
        let length = memchr3(quote, b'\\', b'\n', rest);
        if !long && memchr(b'\r', &rest[..length.unwrap_or(rest.len())]).is_some() {
            return None;
        }
        let Some(length) = length else { return Some(text.len()) };
        at += length;
        match text[at] {
            b'\\' => at += 2,
            b'\n' if !long => return None,
            _ if !long => return Some(at + 1),
            _ if text[at..].starts_with(&[quote; 3]) => return Some(at + 3),
            _ => at += 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sentences(text: &str, n3: bool) -> Vec<(Kind, &str, Option<Flaw>)> {
        let (mut found, mut at) = (Vec::new(), 0);
        while skip_trivia(text.as_bytes(), at) < text.len() {
            let sentence = next_sentence(text.as_bytes(), at, n3);
            found.push((sentence.kind, &text[sentence.start..sentence.end], sentence.flaw.map(|(flaw, _)| flaw)));
            at = sentence.end;
        }
        found
    }

    #[test]
    fn only_a_full_stop_ends_triples() {
        for first in [
            ":a :b :c.d .",
            ":a :b 1.5, .5, -.5e3 .",
            ":a :b <http://e/x. y#z> .",
            r#":a :b "one. \" two.", 'three. " .' ."#,
            ":a :b \"\"\"one.\n \"\" two. \\\"\"\"\" .",
            ":a # a comment. \"\n :b [ :c ( :d ) ] .",
            r":a :b :c\. .",
            ":a :b :c.",
        ] {
            let text = format!("# first.\n{first} :x :y :z .");
            assert_eq!(sentences(&text, false), [(Kind::Triples, first, None), (Kind::Triples, ":x :y :z .", None)]);
        }
    }

    #[test]
    fn directives_and_graphs_are_sentences_of_their_own() {
        let found = sentences("@prefix : <e:> . BASE <e:/> prefix:g { base:a :b :c . :d :e :f }", false);
        let expected = [
            (Kind::Directive, "@prefix : <e:> ."),
            (Kind::Directive, "BASE <e:/>"),
            (Kind::OpenGraph, "prefix:g {"),
            (Kind::Triples, "base:a :b :c ."),
            (Kind::Triples, ":d :e :f "),
            (Kind::CloseGraph, "}"),
        ];
        assert_eq!(found, expected.map(|(kind, text)| (kind, text, None)));
    }

    #[test]
    fn a_formula_of_n3_is_part_of_its_sentence() {
        let rule = "{ :a :b :c . } <= { :d :e :f } .";
        assert_eq!(sentences(rule, true), [(Kind::Triples, rule, None)]);
    }

    #[test]
    fn a_flaw_does_not_swallow_the_next_sentence() {
        let deep = format!(":a :b {} .", "(".repeat(MAX_NESTING + 1));
        for (first, flaw) in
            [(":a :b <open .", Flaw::OpenIri), (":a :b 'open .", Flaw::OpenString), (&deep, Flaw::TooDeep)]
        {
            let text = format!("{first}\n:x :y 'z' .");
            let expected = [(Kind::Triples, first, Some(flaw)), (Kind::Triples, ":x :y 'z' .", None)];
            assert_eq!(sentences(&text, false), expected);
        }
    }
}
