//! JSON-LD. A key at the end of a document can change the meaning of its start, so a document is held in memory whole.

use std::io::Read;
use std::sync::Arc;

use oxjsonld::{JsonLdErrorCode, JsonLdParser, JsonLdSyntaxError};

use crate::base::error::{InputError, Result};
use crate::base::iri::has_scheme;
use crate::base::threads::Worker;
use crate::input::block::BlockBuilder;
use crate::input::document::{Document, NOT_UTF8, fill, too_deep};
use crate::input::jobs::{Emit, Jobs};
use crate::input::limits::MAX_NESTING;
use crate::input::line_count::count_lines;

const MAX_DOCUMENT_BYTES: usize = 256 << 20;
/// The parser recurses into nested objects, and along the terms of a context that are defined by each other.
const STACK_BYTES: usize = 32 << 20;
const STACK_BYTES_PER_KEY: usize = 16 << 10;

pub fn submit(document: &Arc<Document>, reader: &mut dyn Read, jobs: &Jobs) -> Result<()> {
    let mut text = Vec::new();
    if !fill(document, reader, &mut text, MAX_DOCUMENT_BYTES, 1)? {
        return Err(document.fault(None, "a JSON-LD file may take at most 256 MiB; convert it to N-Quads").into());
    }
    jobs.submit(document, move |document, emit| {
        str::from_utf8(&text).map_err(|error| document.fault(line_at(&text, error.valid_up_to()), NOT_UTF8))?;
        let keys = widest_object(&text).map_err(|position| document.fault(line_at(&text, position), too_deep()))?;
        if keys > 0 && !text.contains(&b'@') && memchr::memmem::find(&text, b"://").is_none() {
            return Err(document.fault(Some(1), "this JSON is not JSON-LD; the download may have failed").into());
        }
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES + keys * STACK_BYTES_PER_KEY);
            let too_wide =
                |error| document.fault(None, format!("there is no room for an object with {keys} keys: {error}"));
            let parsing = thread.spawn_scoped(scope, || parse(&text, document, emit)).map_err(too_wide)?;
            parsing.finish()
        })
    })
}

fn line_at(text: &[u8], position: usize) -> Option<u64> {
    Some(1 + count_lines(&text[..position]))
}

/// The most keys that one object has. The error is where brackets first nest beyond the limit.
pub fn widest_object(text: &[u8]) -> Result<usize, usize> {
    let (mut keys, mut widest, mut in_string, mut escaped) = (Vec::new(), 0, false, false);
    for (position, byte) in text.iter().enumerate() {
        match byte {
            _ if std::mem::take(&mut escaped) => {}
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' if keys.len() == MAX_NESTING => return Err(position),
            b'{' | b'[' => keys.push(0),
            b'}' | b']' => _ = keys.pop(),
            b':' => keys.last_mut().into_iter().for_each(|keys| *keys += 1),
            _ => {}
        }
        widest = widest.max(keys.last().copied().unwrap_or(0));
    }
    Ok(widest)
}

fn parse(text: &[u8], document: &Document, emit: Emit<'_>) -> Result<()> {
    let mut parser = JsonLdParser::new().lenient();
    if let Some(base) = &document.base {
        parser = parser.with_base_iri(base.as_str()).map_err(|error| document.fault(None, error))?;
    }
    let (mut quads, mut builder, mut first) = (parser.for_slice(text), BlockBuilder::new(document, 0), true);
    while let Some(quad) = quads.next() {
        let quad = quad.map_err(|error| fault(text, document, &error))?;
        if std::mem::take(&mut first) {
            builder.prefixes(quads.prefixes());
        }
        // JSON-LD ignores the keys that its context does not map to an IRI.
        if has_scheme(quad.predicate.as_str()) {
            let checkpoint = builder.checkpoint();
            builder.quad(quad.as_ref()).or_else(|cause| builder.reject(&checkpoint, None, cause))?;
        }
        if builder.is_full() {
            emit(builder.take())?;
        }
    }
    emit(builder.take())
}

fn fault(text: &[u8], document: &Document, error: &JsonLdSyntaxError) -> InputError {
    let line = error.location().map(|place| place.start.line + 1);
    if matches!(error.code(), Some(JsonLdErrorCode::LoadingRemoteContextFailed)) {
        let context = memchr::memmem::find(text, b"\"@context\"").and_then(|position| line_at(text, position));
        let cause = format!("a remote JSON-LD context is never fetched; put the context in the file ({error})");
        return document.fault(line.or(context), cause);
    }
    document.fault(line, error)
}
