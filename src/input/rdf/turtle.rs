//! Turtle, TriG and N3, parsed in pieces that each know the prefixes, the base and the graph in force at their start.
//!
//! A piece is first parsed whole. If that fails, it is parsed again a sentence at a time, which finds the line of
//! the fault and lets the other sentences through.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

use oxrdf::{GraphName, NamedOrBlankNode, Quad, Term};
use oxttl::n3::{N3Quad, N3Term};
use oxttl::{N3Parser, TriGParser, TurtleSyntaxError};

use super::turtle_scan::{Flaw, Kind, Sentence, is_directive, next_sentence, skip_trivia};
use crate::base::error::Result;
use crate::base::iri;
use crate::input::block::BlockBuilder;
use crate::input::document::{Document, NOT_UTF8, fill, too_deep, too_long};
use crate::input::jobs::Jobs;
use crate::input::limits::{MAX_STATEMENT_BYTES, PIECE_BYTES};
use crate::input::line_count::count_lines;

/// A cause, and how many lines into the parsed text it lies if that is known.
struct Fault(Option<u64>, String);

impl From<TurtleSyntaxError> for Fault {
    fn from(error: TurtleSyntaxError) -> Self {
        Self(Some(error.location().start.line), error.message().to_owned())
    }
}

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self(None, cause)
    }
}

fn check_utf8(text: &[u8]) -> Result<(), Fault> {
    str::from_utf8(text)
        .map(drop)
        .map_err(|error| Fault(Some(count_lines(&text[..error.valid_up_to()])), NOT_UTF8.into()))
}

/// What a sentence means depends on.
#[derive(Clone)]
struct Context {
    n3: bool,
    strict: bool,
    base: Option<String>,
    prefixes: Arc<BTreeMap<String, String>>,
    /// The text that opened the current graph, up to its `{`.
    graph: Option<Vec<u8>>,
}

/// Gives an oxttl parser the base and the prefixes of a context. The parsers share no trait.
macro_rules! configured {
    ($parser:expr, $context:expr) => {{
        let mut parser = if $context.strict { $parser } else { $parser.lenient() };
        if let Some(base) = &$context.base {
            parser = parser.with_base_iri(base).map_err(|error| error.to_string())?;
        }
        for (prefix, namespace) in $context.prefixes.iter() {
            parser = parser.with_prefix(prefix, namespace).map_err(|error| error.to_string())?;
        }
        parser
    }};
}

impl Context {
    /// Parses complete sentences.
    fn parse(&self, text: &[u8], builder: &mut BlockBuilder<'_>) -> Result<(), Fault> {
        check_utf8(text)?;
        if self.n3 {
            let mut parser = configured!(N3Parser::new(), self).for_slice(text);
            for quad in parser.by_ref() {
                builder.quad(asserted(quad?)?.as_ref())?;
            }
            builder.prefixes(parser.prefixes());
        } else {
            let mut parser = configured!(TriGParser::new(), self).for_slice(text);
            for quad in parser.by_ref() {
                builder.quad(quad?.as_ref())?;
            }
            builder.prefixes(parser.prefixes());
        }
        Ok(())
    }

    /// Parses `text` inside the graph that is open, and then closes the graph if asked to.
    fn parse_in_graph(&self, text: &[u8], close: bool, builder: &mut BlockBuilder<'_>) -> Result<(), Fault> {
        if self.graph.is_none() && !close {
            return self.parse(text, builder);
        }
        let opening = self.graph.as_deref().unwrap_or_default();
        let outcome = self.parse(&[opening, text, if close { b"\n}" } else { b"" }].concat(), builder);
        outcome.map_err(|Fault(line, cause)| Fault(line.map(|line| line.saturating_sub(count_lines(opening))), cause))
    }

    fn apply_directive(&mut self, text: &[u8]) -> Result<(), Fault> {
        let bare = Self { prefixes: Arc::default(), ..self.clone() };
        let mut parser = configured!(TriGParser::new(), bare).for_slice(text);
        parser.by_ref().try_for_each(|quad| quad.map(drop))?;
        self.base = parser.base_iri().map(|base| iri::repair(base).map(String::from)).transpose()?;
        for (prefix, namespace) in parser.prefixes() {
            Arc::make_mut(&mut self.prefixes).insert(prefix.to_owned(), iri::repair(namespace)?.into());
        }
        Ok(())
    }

    /// Whether later sentences would get another meaning, and not just fail, if this directive were skipped.
    fn relies_on(&self, directive: &str) -> bool {
        let declared = directive.split_once(':').and_then(|(start, _)| start.split([' ', '\t']).next_back());
        directive.trim_start_matches('@').starts_with(['b', 'B'])
            || declared.is_none_or(|name| self.prefixes.contains_key(name))
    }

    /// This context with only the prefixes that `text` may use. Setting up a parser takes time for each.
    fn narrowed_to(&self, text: &[u8]) -> Self {
        let text = String::from_utf8_lossy(text);
        let in_prefix = |c: char| !c.is_ascii() || c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.');
        let names = text.split(':').map(|before| &before[before.trim_end_matches(in_prefix).len()..]);
        // A number or a dot may come right before a prefix.
        let endings = names.flat_map(|name| name.char_indices().take(64).map(move |(at, _)| &name[at..]).chain([""]));
        let used = endings.filter_map(|name| self.prefixes.get_key_value(name));
        Self {
            prefixes: Arc::new(used.map(|(prefix, namespace)| (prefix.clone(), namespace.clone())).collect()),
            ..self.clone()
        }
    }
}

/// Whether the text after a faulty sentence may mean something else than it seems to. `line` is that of the fault.
fn leaves_doubt(text: &[u8], sentence: &Sentence, line: u64, context: &Context) -> bool {
    let own = String::from_utf8_lossy(&text[sentence.start..sentence.end]);
    let swallows_directive = own.lines().skip(1).any(|line| is_directive(line.trim_start().as_bytes()))
        || own.char_indices().skip(1).any(|(at, c)| c == '@' && is_directive(own[at..].as_bytes()));
    // If a long string is not closed, the quotes that open the next one close it, and its content seems to be Turtle.
    let long_string_is_open = ["\"\"\"", "'''"].into_iter().any(|quotes| {
        let before_fault = own.lines().take(line as usize).map(|line| line.matches(quotes).count()).sum::<usize>();
        before_fault % 2 == 1 || own.matches(quotes).count() % 2 == 1
    });
    let token_is_open = sentence.flaw.filter(|&(flaw, _)| flaw != Flaw::TooDeep).is_some_and(|(_, at)| {
        let unread = text[at..sentence.end].split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii_end();
        unread.contains(&b'{') || unread.contains(&b'}') || !matches!(unread.last(), Some(b'.' | b';' | b','))
    });
    swallows_directive
        || long_string_is_open
        || token_is_open
        || sentence.kind == Kind::Directive && context.relies_on(&own)
}

fn asserted(quad: N3Quad) -> Result<Quad, String> {
    let term = |term| match term {
        N3Term::NamedNode(node) => Some(Term::from(node)),
        N3Term::BlankNode(node) => Some(node.into()),
        N3Term::Literal(literal) => Some(literal.into()),
        _ => None,
    };
    let subject = term(quad.subject).and_then(|subject| NamedOrBlankNode::try_from(subject).ok());
    match (subject, quad.predicate, term(quad.object), quad.graph_name) {
        (Some(subject), N3Term::NamedNode(predicate), Some(object), GraphName::DefaultGraph) => {
            Ok(Quad::new(subject, predicate, object, GraphName::DefaultGraph))
        }
        _ => Err("this N3 has a formula, a variable or a literal subject, which RDF statements cannot hold".into()),
    }
}

/// Whole sentences of a document.
struct Piece {
    context: Context,
    text: Vec<u8>,
    first_line: u64,
    has_flaw: bool,
    /// A later piece goes on with the graph that is open at the end of this one.
    graph_continues: bool,
}

impl Piece {
    fn parse(mut self, document: &Document, builder: &mut BlockBuilder<'_>) -> Result<()> {
        let start = builder.checkpoint();
        if !self.has_flaw && self.context.parse_in_graph(&self.text, self.graph_continues, builder).is_ok() {
            return Ok(());
        }
        builder.roll_back(&start);
        let (text, context) = (&self.text, &mut self.context);
        let (mut at, mut line) = (0, self.first_line);
        while at < text.len() {
            let sentence = next_sentence(text, at, context.n3);
            let (comments, own) = (&text[at..sentence.start], &text[sentence.start..sentence.end]);
            if let Err(Fault(offset, cause)) = check_utf8(comments) {
                builder.reject(&builder.checkpoint(), offset.map(|offset| line + offset), cause)?;
            }
            line += count_lines(comments);
            let (checkpoint, in_graph) = (builder.checkpoint(), context.graph.is_some());
            if let Err(Fault(offset, cause)) = parse_sentence(text, &sentence, context, builder) {
                let offset = offset.unwrap_or(0).min(count_lines(own.trim_ascii_end()));
                let unbalanced =
                    if in_graph { sentence.kind != Kind::Triples } else { sentence.kind == Kind::CloseGraph };
                if unbalanced || leaves_doubt(text, &sentence, offset, context) {
                    return Err(document.fault(Some(line + offset), cause).into());
                }
                builder.reject(&checkpoint, Some(line + offset), cause)?;
            }
            line += count_lines(own);
            at = sentence.end;
        }
        if context.graph.is_some() && !self.graph_continues {
            let last = self.first_line + count_lines(text.trim_ascii_end());
            return Err(document.fault(Some(last), "the file ends inside a graph; a } is missing").into());
        }
        builder.prefixes(context.prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())));
        Ok(())
    }
}

fn parse_sentence(
    text: &[u8],
    sentence: &Sentence,
    context: &mut Context,
    builder: &mut BlockBuilder<'_>,
) -> Result<(), Fault> {
    let own = &text[sentence.start..sentence.end];
    let was_in_graph = context.graph.is_some();
    track_graph(context, sentence.kind, own);
    if let Some((flaw, at)) = sentence.flaw {
        let cause = match flaw {
            Flaw::OpenIri => "an IRI is not closed by > on its line".into(),
            Flaw::OpenString => "a string is not closed on its line".into(),
            Flaw::TooDeep => too_deep(),
        };
        return Err(Fault(Some(count_lines(&text[sentence.start..at])), cause));
    }
    match (sentence.kind, was_in_graph) {
        (Kind::Triples, _) => {
            let used = [context.graph.as_deref().unwrap_or_default(), own].concat();
            context.narrowed_to(&used).parse_in_graph(own, was_in_graph, builder)
        }
        (Kind::Directive, false) => context.apply_directive(own),
        (Kind::OpenGraph, false) => context.parse_in_graph(b"", true, builder),
        (Kind::CloseGraph, true) => Ok(()),
        (Kind::CloseGraph, false) => Err("this } closes no graph".to_owned().into()),
        (_, true) => Err("this cannot stand inside a graph; is a } missing?".to_owned().into()),
    }
}

fn track_graph(context: &mut Context, kind: Kind, sentence: &[u8]) {
    match kind {
        Kind::OpenGraph => context.graph = Some(sentence.to_vec()),
        Kind::CloseGraph => context.graph = None,
        Kind::Directive | Kind::Triples => {}
    }
}

/// Gives the graph `[]` a label, so that it is one graph in all the pieces that it spans.
fn labelled(opening: &[u8], number: u64) -> Option<Vec<u8>> {
    let keyword = opening.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"graph"));
    let open = skip_trivia(opening, if keyword { 5 } else { 0 });
    let close = skip_trivia(opening, open + 1);
    (opening.get(open) == Some(&b'[') && opening.get(close) == Some(&b']')).then(|| {
        let label = format!(" _:rhodb.anonymous.graph.{number} ");
        [&opening[..open], label.as_bytes(), &opening[open + 1..close], &opening[close + 1..]].concat()
    })
}

/// Cuts a document between sentences.
pub fn submit(document: &Arc<Document>, reader: &mut dyn Read, n3: bool, jobs: &Jobs) -> Result<()> {
    let base = document.base.as_ref().map(|base| base.as_str().to_owned());
    let mut context = Context { n3, strict: document.strict, base, prefixes: Arc::default(), graph: None };
    let (mut buffer, mut line, mut graphs) = (Vec::new(), 1, 0);
    loop {
        let more = PIECE_BYTES.max(buffer.len());
        let ended = fill(document, reader, &mut buffer, more, line)?;
        let text = Vec::with_capacity(buffer.len());
        let mut piece =
            Piece { context: context.clone(), text, first_line: line, has_flaw: false, graph_continues: false };
        let mut at = 0;
        while at < buffer.len() {
            let sentence = next_sentence(&buffer, at, n3);
            // What touches the end of the buffer may go on beyond it.
            if sentence.end == buffer.len() && !ended {
                break;
            }
            let mut own = &buffer[sentence.start..sentence.end];
            let renamed = (sentence.kind == Kind::OpenGraph).then(|| labelled(own, graphs)).flatten();
            if let Some(renamed) = &renamed {
                (own, graphs) = (renamed, graphs + 1);
            }
            if sentence.kind == Kind::Directive && !ended && context.graph.is_none() && sentence.flaw.is_none() {
                // The worker that parses the piece reports a fault.
                let _ = context.apply_directive(own);
            }
            track_graph(&mut context, sentence.kind, own);
            piece.has_flaw |= sentence.flaw.is_some();
            piece.text.extend_from_slice(&buffer[at..sentence.start]);
            piece.text.extend_from_slice(own);
            at = sentence.end;
        }
        buffer.drain(..at);
        line += count_lines(&piece.text);
        piece.graph_continues = context.graph.is_some() && !ended;
        jobs.submit(document, move |document, emit| {
            let mut builder = BlockBuilder::new(document, piece.text.len());
            piece.parse(document, &mut builder)?;
            emit(builder.take())
        })?;
        if ended {
            return Ok(());
        }
        if buffer.len() >= MAX_STATEMENT_BYTES {
            return Err(too_long(document, line + count_lines(&buffer[..skip_trivia(&buffer, 0)])));
        }
    }
}
