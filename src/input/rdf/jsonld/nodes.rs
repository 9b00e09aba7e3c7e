//! From JSON-LD to statements. This does "Expansion" and "Deserialize JSON-LD to RDF" of the JSON-LD 1.1 API in one
//! walk, so that the expanded document never exists.
//!
//! Each value hands the terms that it stands for to a callback, which links them to whatever the value belongs to.

use std::borrow::Cow;
use std::fmt::Display;
use std::rc::Rc;

use oxrdf::vocab::rdf;
use oxrdf::{
    BlankNode, GraphName, NamedNode, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef, Term, TermRef,
};

use super::context::Definition;
use super::context::{Context, is_keyword, optional_string};
use super::json::{Json, Member, Reader};
use super::literals;
use super::sources::{Contexts, Owner};
use crate::base::error::{Error, Result};
use crate::base::iri::has_scheme;
use crate::base::text::excerpt;
use crate::input::rdf::quads::Sink;
use crate::input::rdf::spool::Spool;

const NO_PROPERTY: &str = "this value belongs to no property";

pub struct Converter<'a, 's> {
    pub sink: Sink<'s>,
    reader: Rc<Reader<'a>>,
    contexts: Contexts,
    initial: Rc<Context>,
    /// Counts the documents of the file, each of which has its own blank nodes.
    documents: u64,
    /// The line of the latest key.
    line: u64,
    /// Whether the next object is a whole document.
    is_at_top: bool,
    has_prefixes: bool,
    /// Whether any key has meant something, and whether any has not.
    has_mapped: bool,
    has_unmapped: bool,
}

/// Where a value stands.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub context: &'a Rc<Context>,
    /// The key that it is a value of. At the top and in a graph there is none.
    pub property: Option<&'a str>,
    pub graph: &'a GraphName,
    /// Whether it is a value in a map, which keeps a context that does not propagate.
    pub in_map: bool,
    /// The name that such a map gives it, for the case that it has none.
    pub id: Option<&'a NamedOrBlankNode>,
}

impl<'a> Scope<'a> {
    pub fn definition(&self) -> Option<&'a Definition> {
        self.context.definition(self.property?)
    }
}

pub(super) type Link<'l, 'a, 's> = &'l mut dyn FnMut(&mut Converter<'a, 's>, Term) -> Result<()>;

/// The value of the key that stands for `keyword`.
pub(super) fn keyword<'j>(object: &'j Json, context: &Context, keyword: &str) -> Option<&'j Json> {
    let is_alias = |key| context.definition(key).is_some_and(|term| term.iri.as_deref() == Some(keyword));
    object.members().iter().find(|member| member.key == keyword || is_alias(&member.key)).map(|member| &member.value)
}

pub(super) fn fresh() -> NamedOrBlankNode {
    BlankNode::default().into()
}

impl<'a, 's> Converter<'a, 's> {
    pub fn new(spool: &'a Spool, mut contexts: Contexts, sink: Sink<'s>) -> Self
    where
        's: 'a,
    {
        let document = sink.document;
        contexts.base.clone_from(&document.base);
        Self {
            sink,
            reader: Rc::new(Reader::new(spool, &document.name)),
            contexts,
            initial: Rc::new(Context { base: document.base.clone(), ..Context::default() }),
            documents: 0,
            line: 1,
            is_at_top: false,
            has_prefixes: false,
            has_mapped: false,
            has_unmapped: false,
        }
    }

    pub fn document(&mut self, json: &Json, line: u64) -> Result<()> {
        (self.documents, self.line, self.is_at_top) = (self.documents + 1, line, !json.is_array());
        let (context, graph) = (&self.initial.clone(), &GraphName::DefaultGraph);
        self.value(json, Scope { context, property: None, graph, in_map: false, id: None }, &mut |_, _| Ok(()))
    }

    pub fn finish(mut self) -> Result<()> {
        if self.has_unmapped && !self.has_mapped {
            let cause = "this JSON is not JSON-LD, and has no list of edges with \"source\" and \"target\"; \
                         save a list of records as CSV";
            return Err(self.sink.document.fault(Some(1), cause).into());
        }
        self.sink.flush()
    }

    pub(super) fn fault(&self, cause: impl Display) -> Error {
        self.sink.document.fault(Some(self.line), cause).into()
    }

    pub(super) fn for_each(
        &mut self,
        json: &Json,
        mut visit: impl FnMut(&mut Self, &Json) -> Result<()>,
    ) -> Result<()> {
        self.reader.clone().for_each(json, &mut |item| visit(self, item))
    }

    pub(super) fn state<'t>(
        &mut self,
        subject: impl Into<NamedOrBlankNodeRef<'t>>,
        predicate: NamedNodeRef<'t>,
        object: impl Into<TermRef<'t>>,
        graph: &'t GraphName,
    ) -> Result<()> {
        self.sink.add(QuadRef::new(subject, predicate, object, graph), || Some(self.line))
    }

    /// The node that an expanded name stands for.
    pub(super) fn named(&self, name: Cow<'_, str>) -> NamedOrBlankNode {
        match name.strip_prefix("_:") {
            Some(label) => BlankNode::new_unchecked(format!("{}.{label}", self.documents)).into(),
            None => NamedNode::new_unchecked(name).into(),
        }
    }

    /// `context` with the one that a term has of its own.
    pub(super) fn scoped(
        &mut self,
        context: &Rc<Context>,
        term: Option<&Definition>,
        owner: Owner,
    ) -> Result<Rc<Context>> {
        let Some((local, url)) = term.and_then(|term| term.scoped.as_ref()) else { return Ok(context.clone()) };
        self.contexts.apply(context, local, url.as_ref(), owner).map_err(|cause| self.fault(cause))
    }

    pub(super) fn value(&mut self, json: &Json, scope: Scope<'_>, link: Link<'_, 'a, 's>) -> Result<()> {
        match json {
            Json::Null => Ok(()),
            Json::Array(_) | Json::Long(_) => self.for_each(json, |this, item| this.value(item, scope, link)),
            Json::Object(_) => self.object(json, scope, link),
            _ if scope.property.is_none() => {
                self.ignore(|| NO_PROPERTY.into());
                Ok(())
            }
            _ => {
                let context = &self.scoped(scope.context, scope.definition(), Owner::Property)?;
                self.scalar(json, Scope { context, ..scope }).map_or(Ok(()), |term| link(self, term))
            }
        }
    }

    fn ignore(&mut self, what: impl FnOnce() -> String) {
        self.sink.ignore(|| (what(), Some(self.line)));
    }

    pub(super) fn scalar(&self, json: &Json, scope: Scope<'_>) -> Option<Term> {
        let (context, definition) = (scope.context, scope.definition());
        let coercion = definition.and_then(|term| term.coercion.as_deref());
        Some(match (json, coercion) {
            (Json::String(id), Some("@id")) => self.named(context.id(id)?).into(),
            (Json::String(term), Some("@vocab")) => self.named(context.term(term)?).into(),
            (Json::String(text), None | Some("@none")) => {
                let language = definition.and_then(|term| term.language.as_ref()).unwrap_or(&context.language);
                let direction = definition.and_then(|term| term.direction.as_ref()).unwrap_or(&context.direction);
                literals::text(text, language.as_deref(), direction.as_deref()).into()
            }
            _ => literals::typed(json, coercion.filter(|datatype| !is_keyword(datatype)))?.into(),
        })
    }

    /// The context of an object, before the contexts of its classes.
    fn own_context(&mut self, object: &Json, scope: Scope<'_>) -> Result<Rc<Context>> {
        let has = |word| keyword(object, scope.context, word).is_some();
        let is_new_node = || !(scope.in_map || has("@value") || object.members().len() == 1 && has("@id"));
        let outer = scope.context.previous.as_ref().filter(|_| is_new_node()).unwrap_or(scope.context);
        let context = self.scoped(outer, scope.definition(), Owner::Property)?;
        let Some(local) = object.members().iter().find(|member| member.key == "@context") else { return Ok(context) };
        (self.line, self.has_mapped) = (local.line, true);
        let url = self.sink.document.base.as_ref();
        let context =
            self.contexts.apply(&context, &local.value, url, Owner::Node).map_err(|cause| self.fault(cause))?;
        if !std::mem::replace(&mut self.has_prefixes, true) {
            self.sink.builder.prefixes(context.prefixes());
        }
        Ok(context)
    }

    /// The types of an object as they are written, in the order in which their contexts apply.
    fn types(&mut self, object: &Json, context: &Context) -> Result<Vec<String>> {
        let mut types = Vec::new();
        for member in
            object.members().iter().filter(|member| context.key(&member.key).is_some_and(|key| key == "@type"))
        {
            let start = types.len();
            self.line = member.line;
            self.for_each(&member.value, |this, name| {
                types.push(name.as_str().ok_or_else(|| this.fault("@type must be a string, or several"))?.to_owned());
                Ok(())
            })?;
            types[start..].sort_unstable();
        }
        Ok(types)
    }

    fn object(&mut self, object: &Json, scope: Scope<'_>, link: Link<'_, 'a, 's>) -> Result<()> {
        let is_top = std::mem::take(&mut self.is_at_top);
        let untyped = self.own_context(object, scope)?;
        let (types, mut context) = (self.types(object, &untyped)?, untyped.clone());
        for name in &types {
            context = self.scoped(&context, untyped.definition(name), Owner::Class)?;
        }
        let types: Vec<Cow<'_, str>> = types.iter().filter_map(|name| untyped.term(name)).collect();
        let (id, scope) = (scope.id, Scope { context: &context, in_map: false, id: None, ..scope });
        let get = |word| keyword(object, &context, word);
        if scope.property.is_none() && get("@value").or_else(|| get("@list")).is_some() {
            self.ignore(|| NO_PROPERTY.into());
            return Ok(());
        }
        if let Some(value) = get("@value") {
            return self.literal(object, value, &types, &context)?.map_or(Ok(()), |literal| link(self, literal));
        }
        if let Some(items) = get("@set") {
            self.allow_only(object, &context, &["@set"])?;
            return self.value(items, scope, link);
        }
        if let Some(items) = get("@list") {
            self.allow_only(object, &context, &["@list"])?;
            return self.list(items, scope, link);
        }
        if object.members().len() == 1 && get("@language").is_some() {
            return Ok(());
        }
        let node = match self.id(object, &context)? {
            None => id.cloned().unwrap_or_else(fresh),
            Some(id) => match context.id(id) {
                Some(id) => self.named(id),
                None => {
                    self.ignore(|| format!("the @id \"{}\" looks like a keyword", excerpt(id, 60)));
                    return Ok(());
                }
            },
        };
        link(self, node.clone().into())?;
        for class in types.into_iter().filter(|class| !is_keyword(class)) {
            self.state(&node, rdf::TYPE, &self.named(class), scope.graph)?;
        }
        // An object at the top that has nothing but a graph is only a wrapper, and names no graph.
        let is_inert = |member: &Member| {
            context.key(&member.key).is_none_or(|key| key == "@graph" || key == "@context" || !is_meaningful(&key))
        };
        let is_wrapper = is_top && object.members().iter().all(is_inert);
        let graph = if is_wrapper { GraphName::DefaultGraph } else { node.clone().into() };
        self.members(object, &node, &graph, scope)
    }

    /// The `@id` of a node, which may be among the keys that it nests.
    fn id<'j>(&self, object: &'j Json, context: &Context) -> Result<Option<&'j str>> {
        let mut found = None;
        for member in object.members() {
            let id = match context.key(&member.key).as_deref() {
                Some("@id") => {
                    let fault = || self.sink.document.fault(Some(member.line), "@id must be a string");
                    Some(member.value.as_str().ok_or_else(fault)?)
                }
                Some("@nest") => {
                    let mut ids = member.value.as_slice().iter().map(|nested| self.id(nested, context).transpose());
                    ids.find_map(|id| id).transpose()?
                }
                _ => continue,
            };
            if id.is_some() && found.is_some() && id != found {
                return Err(self.sink.document.fault(Some(member.line), "this object has two different @id").into());
            }
            found = found.or(id);
        }
        Ok(found)
    }

    /// Refuses the keys that would make a node of an object that is a value, a list or a set.
    fn allow_only(&mut self, object: &Json, context: &Context, allowed: &[&str]) -> Result<()> {
        for member in object.members() {
            self.line = member.line;
            match self.expand_key(&member.key, context).as_deref() {
                Some(key) if key != "@index" && key != "@context" && !allowed.contains(&key) => {
                    return Err(self.fault(format!("an object with {} cannot have the key {}", allowed[0], member.key)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn literal(
        &mut self,
        object: &Json,
        value: &Json,
        types: &[Cow<'_, str>],
        context: &Context,
    ) -> Result<Option<Term>> {
        self.allow_only(object, context, &["@value", "@type", "@language", "@direction"])?;
        let string = |word| keyword(object, context, word).map_or(Ok(None), |value| optional_string(word, value));
        let [language, direction] =
            ["@language", "@direction"].map(|word| string(word).map_err(|cause| self.fault(cause)));
        let (language, direction) = (language?, direction?);
        let is_text = language.is_some() || direction.is_some();
        let literal = match (value, types) {
            (_, [kind]) if kind == "@json" => Some(literals::json(value, &self.reader)?),
            (Json::Null, _) => return Ok(None),
            (Json::String(text), []) => Some(literals::text(text, language.as_deref(), direction.as_deref())),
            (_, []) if !is_text => literals::typed(value, None),
            (_, [datatype]) if !is_text && !is_keyword(datatype) && !datatype.starts_with("_:") => {
                literals::typed(value, Some(datatype))
            }
            _ => None,
        };
        let cause =
            "@value must be a string with a language, or a string, a number or a boolean with at most one IRI as @type";
        literal.map(|literal| Some(literal.into())).ok_or_else(|| self.fault(cause))
    }

    pub(super) fn json(&self, value: &Json) -> Result<Term> {
        literals::json(value, &self.reader).map(Term::from)
    }

    /// The keyword or the IRI that a key stands for. Without one, all that is under the key is ignored.
    pub(super) fn expand_key<'k>(&mut self, key: &'k str, context: &'k Context) -> Option<Cow<'k, str>> {
        let expanded = context.key(key)?;
        if !is_meaningful(&expanded) {
            self.has_unmapped = true;
            self.ignore(|| format!("the context maps the key \"{}\" to no IRI", excerpt(key, 60)));
            return None;
        }
        self.has_mapped = true;
        Some(expanded)
    }

    /// `own_graph` is where the statements under the node's `@graph` go.
    fn members(
        &mut self,
        object: &Json,
        node: &NamedOrBlankNode,
        own_graph: &GraphName,
        scope: Scope<'_>,
    ) -> Result<()> {
        let (context, free) = (scope.context, Scope { property: None, ..scope });
        for Member { key, line, value } in object.members() {
            self.line = *line;
            match self.expand_key(key, context).as_deref() {
                Some("@graph") => self.value(value, Scope { graph: own_graph, ..free }, &mut |_, _| Ok(()))?,
                Some("@included") => self.value(value, free, &mut |_, _| Ok(()))?,
                Some("@reverse") => self.reverse(value, node, scope)?,
                Some("@nest") => {
                    let context = &self.scoped(context, context.definition(key), Owner::Property)?;
                    self.for_each(value, |this, nested| {
                        if !matches!(nested, Json::Object(_)) {
                            return Err(this.fault("@nest must be an object, or several"));
                        }
                        for class in this.types(nested, context)?.iter().filter_map(|name| context.term(name)) {
                            this.state(node, rdf::TYPE, &this.named(class), scope.graph)?;
                        }
                        this.members(nested, node, own_graph, Scope { context, ..scope })
                    })?;
                }
                Some(iri) if !is_keyword(iri) => {
                    self.property(value, node, iri, false, Scope { property: Some(key), ..scope })?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn reverse(&mut self, object: &Json, node: &NamedOrBlankNode, scope: Scope<'_>) -> Result<()> {
        let Json::Object(members) = object else { return Err(self.fault("@reverse must be an object")) };
        let context = &self.own_context(object, Scope { property: None, ..scope })?;
        for Member { key, line, value } in members.iter().filter(|member| member.key != "@context") {
            self.line = *line;
            match self.expand_key(key, context) {
                Some(word) if is_keyword(&word) => {
                    return Err(self.fault(format!("@reverse cannot have the key {key}")));
                }
                Some(iri) => self.property(value, node, &iri, true, Scope { context, property: Some(key), ..scope })?,
                None => {}
            }
        }
        Ok(())
    }

    fn property(
        &mut self,
        value: &Json,
        node: &NamedOrBlankNode,
        iri: &str,
        in_reverse: bool,
        scope: Scope<'_>,
    ) -> Result<()> {
        let is_reverse = in_reverse != scope.definition().is_some_and(|term| term.is_reverse);
        let predicate = NamedNodeRef::new_unchecked(iri);
        self.contained(value, scope, &mut |this, term| {
            if !is_reverse {
                return this.state(node, predicate, &term, scope.graph);
            }
            let other =
                NamedOrBlankNode::try_from(term).map_err(|_| this.fault("a reverse property needs nodes as values"))?;
            this.state(&other, predicate, node, scope.graph)
        })
    }
}

/// Whether an expanded key is a keyword or an IRI. Words such as `note: later` only look like an IRI.
fn is_meaningful(key: &str) -> bool {
    is_keyword(key) || has_scheme(key) && (key.contains('/') || !key.contains(' '))
}
