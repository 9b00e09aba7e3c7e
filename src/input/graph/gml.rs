//! GML, the Graph Modelling Language: keys, each with a number, a string or a list of further keys in brackets.

use std::io::{BufReader, Bytes, Read};

use super::collector::{Collector, LABEL, take, value_of};
use super::lines::{decode, unescape};
use super::table::{Attributes, too_large};
use super::xml::Size;
use crate::base::error::{Error, Result};
use crate::base::text::excerpt;
use crate::input::document::{Document, too_deep};
use crate::input::limits::{MAX_NESTING, MAX_ROW_BYTES};

/// The lists that say how to draw something.
const DRAWING: [&str; 3] = ["graphics", "LabelGraphics", "edgeAnchor"];
/// NetworkX writes this before the only item of a list.
const LIST_MARK: &str = "_networkx_list_start";

enum Token {
    Open,
    Close,
    Word(String),
    Text(String),
    End,
}

struct Tokens<'a> {
    document: &'a Document,
    bytes: Bytes<BufReader<&'a mut dyn Read>>,
    /// A byte that has been read, and belongs to the next token.
    ahead: Option<u8>,
    previous: u8,
    line: u64,
    depth: usize,
}

impl<'a> Tokens<'a> {
    fn new(document: &'a Document, text: &'a mut dyn Read) -> Self {
        Self { document, bytes: BufReader::new(text).bytes(), ahead: None, previous: 0, line: 1, depth: 0 }
    }

    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        self.document.fault(Some(self.line), cause).into()
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        if self.ahead.is_none() {
            self.ahead = self.bytes.next().transpose().map_err(|error| self.document.unreadable(self.line, error))?;
        }
        Ok(self.ahead)
    }

    fn advance(&mut self) {
        let byte = self.ahead.take().unwrap_or_default();
        self.line += u64::from(byte == b'\r' || byte == b'\n' && self.previous != b'\r');
        self.previous = byte;
    }

    /// Takes the bytes before the first that `is_end`.
    fn until(&mut self, is_end: fn(u8) -> bool) -> Result<String> {
        let mut bytes = Vec::new();
        while let Some(byte) = self.peek()?.filter(|&byte| !is_end(byte)) {
            if bytes.len() == MAX_ROW_BYTES {
                return Err(self.fault(too_large()));
            }
            bytes.push(byte);
            self.advance();
        }
        Ok(decode(&bytes).into_owned())
    }

    fn next(&mut self) -> Result<Token> {
        loop {
            let token = match self.peek()? {
                None if self.depth > 0 => return Err(self.fault("the file is truncated: a [ is not closed")),
                None => return Ok(Token::End),
                Some(b'#') => {
                    self.until(|byte| byte == b'\n' || byte == b'\r')?;
                    continue;
                }
                Some(b'[') if self.depth == MAX_NESTING => return Err(self.fault(too_deep())),
                Some(b'[') => {
                    self.depth += 1;
                    Token::Open
                }
                Some(b']') => {
                    self.depth = self.depth.checked_sub(1).ok_or_else(|| self.fault("this ] closes nothing"))?;
                    Token::Close
                }
                Some(b'"') => {
                    let line = self.line;
                    self.advance();
                    let text = self.until(|byte| byte == b'"')?;
                    if self.peek()?.is_none() {
                        return Err(self.document.fault(Some(line), "this quote is never closed").into());
                    }
                    Token::Text(unescape(&text))
                }
                Some(byte) if byte <= b' ' => {
                    self.advance();
                    continue;
                }
                Some(_) => return self.until(|byte| byte <= b' ' || b"[]\"".contains(&byte)).map(Token::Word),
            };
            self.advance();
            return Ok(token);
        }
    }

    /// The next key of the open list with its value, which is `None` if it is a list. That list is then the open one.
    fn pair(&mut self) -> Result<Option<(String, Option<String>)>> {
        let key = match self.next()? {
            Token::Close | Token::End => return Ok(None),
            Token::Word(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            Token::Word(found) | Token::Text(found) => {
                return Err(self.fault(format!("invalid GML: expected a key, but found \"{}\"", excerpt(&found, 60))));
            }
            Token::Open => return Err(self.fault("invalid GML: expected a key, but found [")),
        };
        match self.next()? {
            Token::Open => Ok(Some((key, None))),
            Token::Word(word) if word.eq_ignore_ascii_case("nan") => Ok(Some((key, Some(String::new())))),
            Token::Word(value) | Token::Text(value) => Ok(Some((key, Some(value)))),
            Token::Close | Token::End => Err(self.fault(format!("invalid GML: {} has no value", excerpt(&key, 60)))),
        }
    }

    /// Passes the rest of the open list.
    fn skip(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth {
            self.next()?;
        }
        Ok(())
    }

    /// Reads the rest of a node or an edge. A key in an inner list gets a name such as `place.town`.
    fn attributes(&mut self) -> Result<Attributes> {
        let (mut attributes, mut path, mut size) = (Attributes::new(), Vec::<String>::new(), Size::default());
        let mut drawn_label = None;
        loop {
            let Some((key, value)) = self.pair()? else {
                if path.pop().is_some() {
                    continue;
                }
                break;
            };
            size.add(&[&path.join("."), &key, value.as_deref().unwrap_or_default()]).map_err(|e| self.fault(e))?;
            match (value, path.first()) {
                (None, _) => path.push(key),
                (Some(value), Some(list)) if list == "LabelGraphics" && key == "text" => drawn_label = Some(value),
                (Some(_), Some(list)) if DRAWING.contains(&list.as_str()) => {}
                (Some(value), _) if value == LIST_MARK => {}
                (Some(value), Some(_)) => attributes.push((format!("{}.{key}", path.join(".")), value)),
                (Some(value), None) => attributes.push((key, value)),
            }
        }
        if let (Some(label), None) = (drawn_label, value_of(&attributes, LABEL)) {
            attributes.push((LABEL.to_owned(), label));
        }
        Ok(attributes)
    }

    /// Passes whatever comes before the next graph, and returns whether there is one.
    fn find_graph(&mut self) -> Result<bool> {
        while let Some((key, value)) = self.pair()? {
            match value {
                None if key.eq_ignore_ascii_case("graph") => return Ok(true),
                None => self.skip()?,
                Some(_) => {}
            }
        }
        Ok(false)
    }
}

/// The first key of the graph must follow too, since TriG has `GRAPH [] {`.
pub fn is_start(head: &str) -> bool {
    let document = Document { name: String::new(), number: 0, base: None, strict: false, skip_invalid: false };
    let mut head = head.as_bytes();
    let mut tokens = Tokens::new(&document, &mut head);
    tokens.find_graph().unwrap_or(false) && matches!(tokens.pair(), Ok(Some(_)))
}

pub fn read(text: &mut dyn Read, graph: &mut Collector<'_>) -> Result<()> {
    let mut tokens = Tokens::new(graph.document, text);
    if !tokens.find_graph()? {
        return Err(graph.fault(1, "this is not GML: it has no \"graph [\""));
    }
    let mut is_multigraph = false;
    while let Some((key, value)) = tokens.pair()? {
        let line = tokens.line;
        match (key.to_lowercase().as_str(), value) {
            ("node", None) => {
                let mut attributes = tokens.attributes()?;
                let id = take(&mut attributes, "id").ok_or_else(|| graph.fault(line, "this node has no id"))?;
                if id.parse::<i64>().is_ok() {
                    let name = value_of(&attributes, LABEL).or(value_of(&attributes, "name")).map(str::to_owned);
                    graph.numbered_node(line, &id, name, attributes)?;
                } else {
                    graph.numbered_node(line, &id, Some(id.clone()), attributes)?;
                }
            }
            ("edge", None) => {
                let mut attributes = tokens.attributes()?;
                let [source, target] = ["source", "target"].map(|end| take(&mut attributes, end).unwrap_or_default());
                take(&mut attributes, "id");
                if is_multigraph && let Some(key) = take(&mut attributes, "key") {
                    graph.add_key(&mut attributes, key);
                }
                graph.edge(line, &source, &target, attributes)?;
            }
            ("multigraph", Some(value)) => is_multigraph = value == "1",
            (_, None) => tokens.skip()?,
            (_, Some(_)) => {}
        }
    }
    if tokens.find_graph()? {
        return Err(tokens.fault("a second graph starts here; give each graph a file of its own"));
    }
    Ok(())
}
