//! JSON as a tree that knows its lines, and that leaves its long arrays in the file.

use std::fmt::Display;
use std::io::Read;

use crate::base::error::{Error, Result};
use crate::input::document::{NOT_UTF8, fault, too_deep, unreadable};
use crate::input::limits::MAX_NESTING;
use crate::input::rdf::spool::Spool;

/// An array stays in the file if it would bring the text that is held of one tree beyond this.
const LONG_BYTES: u64 = 256 << 10;
const MAX_HELD_BYTES: u64 = 256 << 20;
const CHUNK_BYTES: u64 = 16 << 10;

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    position: u64,
    pub line: u64,
    depth: usize,
}

#[derive(Clone, PartialEq)]
pub enum Json {
    Null,
    Bool(bool),
    /// As it is written.
    Number(String),
    String(String),
    Array(Vec<Json>),
    /// An array that has stayed in the file. There is none in a context.
    Long(Place),
    Object(Vec<Member>),
}

#[derive(Clone)]
pub struct Member {
    pub key: String,
    pub line: u64,
    pub value: Json,
}

impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && self.value == other.value
    }
}

impl Json {
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.members().iter().find(|member| member.key == key).map(|member| &member.value)
    }

    pub fn members(&self) -> &[Member] {
        if let Self::Object(members) = self { members } else { &[] }
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(_) | Self::Long(_))
    }

    /// The items of an array that is in memory, or else the value itself.
    pub fn as_slice(&self) -> &[Self] {
        if let Self::Array(items) = self { items } else { std::slice::from_ref(self) }
    }
}

pub struct Reader<'a> {
    spool: &'a Spool,
    name: &'a str,
    /// The bytes of the file from `start` on, of which `at` have been read.
    chunk: Vec<u8>,
    start: u64,
    at: usize,
    line: u64,
    depth: usize,
    /// How much text the tree that is being read has in it.
    held: u64,
}

impl<'a> Reader<'a> {
    pub fn new(spool: &'a Spool, name: &'a str) -> Self {
        Self { spool, name, chunk: Vec::new(), start: 0, at: 0, line: 1, depth: 0, held: 0 }
    }

    /// Another reader of the same file.
    pub fn at(&self, place: Place) -> Self {
        Self { start: place.position, line: place.line, depth: place.depth, ..Self::new(self.spool, self.name) }
    }

    pub fn place(&self) -> Place {
        Place { position: self.start + self.at as u64, line: self.line, depth: self.depth }
    }

    /// Visits the items of an array, or else the value itself.
    pub fn for_each(&self, json: &Json, visit: &mut dyn FnMut(&Json) -> Result<()>) -> Result<()> {
        let Json::Long(place) = json else { return json.as_slice().iter().try_for_each(visit) };
        let mut reader = self.at(*place);
        let mut has_item = reader.open(b']')?;
        while has_item {
            visit(&reader.tree(false)?)?;
            has_item = reader.goes_on(b']')?;
        }
        Ok(())
    }

    /// Whether another document follows. Files that were joined have a byte-order mark before it, and JSON text
    /// sequences a record separator.
    pub fn has_more(&mut self) -> Result<bool> {
        loop {
            match self.token()? {
                Some(0x1E) => self.at += 1,
                Some(0xEF) => self.word("\u{FEFF}")?,
                next => return Ok(next.is_some()),
            }
        }
    }

    pub fn document(&mut self) -> Result<Json> {
        match self.token()? {
            Some(b'{' | b'[') => self.tree(false),
            _ => Err(self.unexpected("{ or [")),
        }
    }

    /// Reads a value. With `whole`, none of it stays in the file.
    pub fn tree(&mut self, whole: bool) -> Result<Json> {
        self.held = 0;
        self.value(whole)
    }

    pub fn skip_line(&mut self) -> Result<()> {
        while !matches!(self.peek()?, None | Some(b'\n' | b'\r')) {
            self.at += 1;
        }
        Ok(())
    }

    fn fault(&self, cause: impl Display) -> Error {
        fault(self.name, Some(self.line), cause).into()
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let rest = String::from_utf8_lossy(&self.chunk[self.at..]);
        self.fault(match rest.chars().next() {
            None => format!("the JSON is truncated: it ends where {wanted} should come"),
            Some('/' | '#') => "JSON cannot have comments; remove this one".to_owned(),
            Some(found) => format!("invalid JSON: expected {wanted}, but found {found:?}"),
        })
    }

    #[inline]
    fn peek(&mut self) -> Result<Option<u8>> {
        if self.at == self.chunk.len() {
            self.refill()?;
        }
        Ok(self.chunk.get(self.at).copied())
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        (self.start, self.at) = (self.start + self.at as u64, 0);
        self.chunk.clear();
        let read = self.spool.reader_at(self.start).take(CHUNK_BYTES).read_to_end(&mut self.chunk);
        read.map(drop).map_err(|error| unreadable(self.name, None, error))
    }

    /// Passes blanks, and returns the first byte of the next token.
    #[inline]
    fn token(&mut self) -> Result<Option<u8>> {
        let mut previous = 0;
        loop {
            match self.peek()? {
                Some(blank @ (b' ' | b'\t' | b'\n' | b'\r')) => {
                    self.line += u64::from(blank == b'\r' || blank == b'\n' && previous != b'\r');
                    (self.at, previous) = (self.at + 1, blank);
                }
                next => return Ok(next),
            }
        }
    }

    fn eat(&mut self, byte: u8) -> Result<bool> {
        let seen = self.token()? == Some(byte);
        self.at += usize::from(seen);
        Ok(seen)
    }

    fn word(&mut self, word: &str) -> Result<()> {
        for byte in word.bytes() {
            if self.peek()? != Some(byte) {
                return Err(self.unexpected("a value"));
            }
            self.at += 1;
        }
        Ok(())
    }

    /// Takes an opening bracket, and returns whether anything comes before `closing`.
    fn open(&mut self, closing: u8) -> Result<bool> {
        self.peek()?;
        if self.depth == MAX_NESTING {
            return Err(self.fault(too_deep()));
        }
        self.at += 1;
        let is_empty = self.eat(closing)?;
        self.depth += usize::from(!is_empty);
        Ok(!is_empty)
    }

    /// Takes a comma or `closing`.
    fn goes_on(&mut self, closing: u8) -> Result<bool> {
        if self.eat(b',')? {
            return Ok(true);
        }
        if !self.eat(closing)? {
            return Err(self.unexpected(&format!("a comma or {}", char::from(closing))));
        }
        self.depth -= 1;
        Ok(false)
    }

    fn hold(&mut self, bytes: usize) -> Result<()> {
        self.held += bytes as u64;
        if self.held > MAX_HELD_BYTES {
            return Err(self.fault("apart from its arrays, a JSON object may take at most 256 MiB"));
        }
        Ok(())
    }

    fn value(&mut self, whole: bool) -> Result<Json> {
        self.hold(4)?;
        match self.token()? {
            Some(b'{') => self.object(whole),
            Some(b'[') => self.array(whole),
            Some(b'"') => self.string().map(Json::String),
            Some(b'-' | b'0'..=b'9') => self.number(),
            Some(b't') => self.word("true").map(|()| Json::Bool(true)),
            Some(b'f') => self.word("false").map(|()| Json::Bool(false)),
            _ => self.word("null").map(|()| Json::Null),
        }
    }

    fn object(&mut self, whole: bool) -> Result<Json> {
        let (mut members, mut has_member) = (Vec::new(), self.open(b'}')?);
        while has_member {
            if self.token()? != Some(b'"') {
                return Err(self.unexpected("a key in double quotes"));
            }
            let (line, key) = (self.line, self.string()?);
            if !self.eat(b':')? {
                return Err(self.unexpected("a colon"));
            }
            let value = self.value(whole || key == "@context")?;
            members.push(Member { key, line, value });
            has_member = self.goes_on(b'}')?;
        }
        Ok(Json::Object(members))
    }

    fn array(&mut self, whole: bool) -> Result<Json> {
        let (place, held) = (self.place(), self.held);
        let (mut items, mut has_item) = (Vec::new(), self.open(b']')?);
        while has_item {
            // Reading a short array again would cost more than holding it.
            if !whole && self.held > LONG_BYTES && self.held - held > 256 {
                self.skip_rest()?;
                self.held = held;
                return Ok(Json::Long(place));
            }
            items.push(self.value(whole)?);
            has_item = self.goes_on(b']')?;
        }
        Ok(Json::Array(items))
    }

    /// Passes the rest of an array by its brackets. Its syntax is checked when its items are read.
    fn skip_rest(&mut self) -> Result<()> {
        let (outside, mut string) = (self.depth - 1, Vec::new());
        while self.depth > outside {
            match self.token()? {
                None => return Err(self.unexpected("]")),
                Some(b'"') => self.raw_string(&mut string)?,
                Some(byte) => {
                    self.depth += usize::from(matches!(byte, b'[' | b'{'));
                    self.depth -= usize::from(matches!(byte, b']' | b'}'));
                    self.at += 1;
                }
            }
        }
        Ok(())
    }

    /// Reads a string as it is written, with its quotes.
    fn raw_string(&mut self, raw: &mut Vec<u8>) -> Result<()> {
        raw.clear();
        raw.push(b'"');
        self.at += 1;
        let mut is_escaped = false;
        while let Some(byte) = self.peek()? {
            let rest = &self.chunk[self.at..];
            let plain = rest.iter().take_while(|&&byte| byte >= b' ' && byte != b'"' && byte != b'\\').count();
            if byte < b' ' {
                return Err(self.fault("invalid JSON: a string is not closed, or has a control character in it"));
            }
            raw.extend_from_slice(&rest[..plain.max(1)]);
            self.at += plain.max(1);
            if byte == b'"' && !is_escaped {
                return Ok(());
            }
            is_escaped = byte == b'\\' && !is_escaped;
            if raw.len() as u64 > MAX_HELD_BYTES {
                return Err(self.fault("this string is longer than the limit of 64 MiB"));
            }
        }
        Err(self.unexpected("a closing quote"))
    }

    fn string(&mut self) -> Result<String> {
        let mut raw = Vec::with_capacity(64);
        self.raw_string(&mut raw)?;
        self.hold(raw.len())?;
        let raw = str::from_utf8(&raw).map_err(|_| self.fault(NOT_UTF8))?;
        if !raw.contains('\\') {
            return Ok(raw[1..raw.len() - 1].to_owned());
        }
        serde_json::from_str(raw).map_err(|_| self.fault("invalid JSON: a string has an invalid escape"))
    }

    fn number(&mut self) -> Result<Json> {
        let mut number = String::new();
        while let Some(byte @ (b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E')) = self.peek()? {
            self.hold(1)?;
            number.push(byte.into());
            self.at += 1;
        }
        match serde_json::from_str::<serde::de::IgnoredAny>(&number) {
            Ok(_) => Ok(Json::Number(number)),
            Err(_) => Err(self.fault(format!("invalid JSON: {number} is no number"))),
        }
    }
}
