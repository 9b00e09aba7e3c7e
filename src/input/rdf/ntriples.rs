//! The whole grammar of a line of N-Triples or N-Quads, in RDF 1.2.

use super::lexer::{Lexer, MARK};
use crate::input::block::{BlockBuilder, Local, Object};

/// `graphs` says whether the statement may have a fourth term.
pub fn parse_line(line: &str, graphs: bool, builder: &mut BlockBuilder<'_>) -> Result<(), String> {
    let lexer = &mut Lexer::new(line, builder.is_strict());
    // Files that were joined end to end have a byte-order mark in the middle.
    while lexer.eat(MARK) {}
    if lexer.eat_word("VERSION", false) {
        lexer.string(false)?;
    } else if lexer.peek().is_some() {
        let (subject, predicate, object) = triple(lexer, builder)?;
        let source = matches!(lexer.peek(), Some(b'<' | b'_')).then(|| node(lexer, builder)).transpose()?;
        lexer.expect(".")?;
        if source.is_some() && !graphs {
            return Err("a statement of N-Triples has three terms, and this has four; is the file N-Quads?".into());
        }
        builder.push(subject, predicate, object, source);
    }
    end(lexer)
}

/// Parses a text that is one term.
pub fn parse_object(text: &str, builder: &mut BlockBuilder<'_>) -> Result<Object, String> {
    let lexer = &mut Lexer::new(text, builder.is_strict());
    let object = object(lexer, builder)?;
    end(lexer).map(|()| object)
}

fn end(lexer: &mut Lexer<'_>) -> Result<(), String> {
    if lexer.peek().is_none() { Ok(()) } else { Err(lexer.unexpected("the end of the line")) }
}

fn triple(lexer: &mut Lexer<'_>, builder: &mut BlockBuilder<'_>) -> Result<(Local, Local, Object), String> {
    Ok((node(lexer, builder)?, builder.iri(&lexer.iri()?)?, object(lexer, builder)?))
}

fn node(lexer: &mut Lexer<'_>, builder: &mut BlockBuilder<'_>) -> Result<Local, String> {
    match lexer.peek() {
        Some(b'_') => Ok(builder.blank(lexer.blank_label()?)),
        Some(b'<') if lexer.sees("<<") => Err("a triple term is written <<( … )>>, and only as an object".into()),
        Some(b'<') => builder.iri(&lexer.iri()?),
        _ => Err(lexer.unexpected("an IRI or a blank node")),
    }
}

fn object(lexer: &mut Lexer<'_>, builder: &mut BlockBuilder<'_>) -> Result<Object, String> {
    if lexer.eat("<<(") {
        lexer.enter()?;
        let (subject, predicate, object) = triple(lexer, builder)?;
        lexer.leave(")>>")?;
        return builder.triple_term(subject, predicate, &object);
    }
    if !lexer.sees("\"") {
        let is_node = matches!(lexer.peek(), Some(b'<' | b'_'));
        return if is_node { node(lexer, builder).map(Object::Node) } else { Err(lexer.unexpected("an object")) };
    }
    let (value, language) = (lexer.string(false)?, lexer.language()?);
    let datatype = (language.is_none() && lexer.eat("^^")).then(|| lexer.iri()).transpose()?;
    builder.literal(&value, language, datatype.as_deref())
}
