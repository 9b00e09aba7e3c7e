//! What GraphML and GEXF share. Both go through the XML reader of RDF/XML, with its entities, lines and limits.

use std::io::Read;

use super::collector::Collector;
use super::table::{Attributes, too_large};
use crate::base::error::Result;
use crate::input::limits::MAX_ROW_BYTES;
use crate::input::rdf::spool::Spool;
use crate::input::rdf::xml::reader::{Element, Event, Reader};

/// The name of the root element of a text, without its prefix, if the text starts as XML does.
pub fn root_name(head: &str) -> Option<&str> {
    let mut rest = head.trim_start();
    while rest.starts_with("<?") || rest.starts_with("<!") {
        let end = if rest.starts_with("<!--") { rest.find("-->")? } else { 1 };
        rest = &rest[end + rest[end..].find('<')?..];
    }
    rest.strip_prefix('<')?.split([' ', '\t', '\r', '\n', '>', '/']).next()?.rsplit(':').next()
}

pub fn attribute<'e>(element: &'e Element, name: &str) -> Option<&'e str> {
    element.attributes.iter().find(|(own, _)| own.written == name).map(|(_, value)| value.as_str())
}

/// Those of the attributes `names` that an element has.
pub fn attributes(element: &Element, names: &[&str]) -> Attributes {
    names.iter().filter_map(|&name| Some((name.to_owned(), attribute(element, name)?.to_owned()))).collect()
}

/// An element that has started.
pub struct Start {
    pub element: Element,
    pub line: u64,
}

impl Start {
    pub fn name(&self) -> &str {
        self.element.name.local()
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        attribute(&self.element, name)
    }
}

/// Goes down a tree of elements. Each one that [`Walker::child`] gives must be read to its end, by further calls of
/// that, by [`Walker::text`] or by [`Walker::skip`].
pub struct Walker<'a>(Reader<'a>);

impl Walker<'_> {
    /// The next child of the open element, or nothing at its end.
    pub fn child(&mut self) -> Result<Option<Start>> {
        loop {
            match self.0.next()? {
                Event::Start(element) => return Ok(Some(Start { element, line: self.0.line().unwrap_or(1) })),
                Event::End | Event::Eof => return Ok(None),
                Event::Text(_) | Event::Remark(_) => {}
            }
        }
    }

    pub fn skip(&mut self) -> Result<()> {
        self.text(&[]).map(drop)
    }

    /// The open element's own text, and the text of the first element below it that has one of the names `wanted`.
    pub fn text(&mut self, wanted: &[&str]) -> Result<(String, Option<String>)> {
        let (mut own, mut inner, mut depth, mut wanted_depth) = (String::new(), String::new(), 0, None);
        loop {
            match self.0.next()? {
                Event::Start(element) => {
                    depth += 1;
                    if inner.trim().is_empty() && wanted.contains(&element.name.local()) {
                        wanted_depth = Some(depth);
                    }
                }
                Event::End | Event::Eof if depth == 0 => {
                    return Ok((own, Some(inner.trim().to_owned()).filter(|inner| !inner.is_empty())));
                }
                Event::End | Event::Eof => {
                    wanted_depth = wanted_depth.filter(|&wanted| wanted < depth);
                    depth -= 1;
                }
                Event::Text(text) if depth == 0 => own.push_str(&text),
                Event::Text(text) if wanted_depth == Some(depth) => inner.push_str(&text),
                Event::Text(_) | Event::Remark(_) => {}
            }
            if own.len() + inner.len() > MAX_ROW_BYTES {
                return Err(self.0.fault(too_large()));
            }
        }
    }
}

/// Counts the attributes of one node or edge while they are gathered, so that they stay within the limit of a row.
#[derive(Default)]
pub struct Size(usize);

impl Size {
    pub fn add(&mut self, texts: &[&str]) -> Result<(), String> {
        self.0 += texts.iter().map(|text| text.len() + size_of::<String>()).sum::<usize>();
        if self.0 > MAX_ROW_BYTES { Err(too_large()) } else { Ok(()) }
    }
}

/// Has `read` go through the content of the root element, which must be called `root`.
pub fn walk(
    text: &mut dyn Read,
    graph: &mut Collector<'_>,
    root: &str,
    read: fn(&mut Walker<'_>, &mut Collector<'_>) -> Result<()>,
) -> Result<()> {
    let document = graph.document;
    let spool = Spool::fill(document, text, graph.reading)?;
    let mut walker = Walker(Reader::new(&spool, document)?);
    while let Some(start) = walker.child()? {
        if start.name() != root {
            return Err(graph.fault(start.line, format!("the root element is <{}>, and not <{root}>", start.name())));
        }
        read(&mut walker, graph)?;
    }
    Ok(())
}
