//! JSON-LD. A key at the end of a document can change the meaning of its start, so a document is held in memory whole.

use std::io::Read;
use std::sync::Arc;

use oxjsonld::{JsonLdErrorCode, JsonLdParser, JsonLdSyntaxError};

use super::block::BlockBuilder;
use super::pipeline::{Emit, Jobs};
use super::{Document, MAX_NESTING, NOT_UTF8, count_lines, fill, too_deep};
use crate::error::{InputError, Result};
use crate::iri::has_scheme;

const MAX_DOCUMENT_BYTES: usize = 1 << 30;

pub fn submit(document: &Arc<Document>, reader: &mut dyn Read, jobs: &Jobs) -> Result<()> {
    let mut text = Vec::new();
    if !fill(document, reader, &mut text, MAX_DOCUMENT_BYTES, 1)? {
        return Err(document.fault(None, "a JSON-LD file may take at most 1 GiB; convert it to N-Quads").into());
    }
    jobs.submit(document, move |document, emit| parse(&text, document, emit))
}

fn line_at(text: &[u8], position: usize) -> Option<u64> {
    Some(1 + count_lines(&text[..position]))
}

/// Where brackets first nest beyond the limit.
fn too_deep_at(text: &[u8]) -> Option<usize> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    text.iter().position(|byte| {
        match byte {
            _ if std::mem::take(&mut escaped) => {}
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'{' | b'[' if !in_string => depth += 1,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_NESTING
    })
}

fn parse(text: &[u8], document: &Document, emit: Emit<'_>) -> Result<()> {
    str::from_utf8(text).map_err(|error| document.fault(line_at(text, error.valid_up_to()), NOT_UTF8))?;
    if let Some(position) = too_deep_at(text) {
        return Err(document.fault(line_at(text, position), too_deep()).into());
    }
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
