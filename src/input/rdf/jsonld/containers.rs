//! The values of a JSON-LD property, as its `@container` arranges them: in lists, in graphs and in maps.

use oxrdf::vocab::rdf;
use oxrdf::{GraphName, NamedNodeRef, NamedOrBlankNode, Term};

use super::context::Definition;
use super::json::{Json, Member};
use super::literals;
use super::nodes::{Converter, Link, Scope, fresh, keyword};
use super::sources::Owner;
use crate::base::error::Result;

impl<'a, 's> Converter<'a, 's> {
    pub(super) fn contained(&mut self, value: &Json, scope: Scope<'_>, link: Link<'_, 'a, 's>) -> Result<()> {
        let Some(term) = scope.definition() else { return self.value(value, scope, link) };
        let is_map = ["@index", "@id", "@type"].into_iter().any(|kind| term.has_container(kind));
        let is_list = || keyword(value, scope.context, "@list").is_some();
        match value {
            _ if term.coercion.as_deref() == Some("@json") => self.json(value).and_then(|json| link(self, json)),
            Json::Null => Ok(()),
            Json::Object(members) if term.has_container("@language") => self.languages(members, term, scope, link),
            Json::Object(members) if is_map => {
                members.iter().try_for_each(|entry| self.entry(entry, term, scope, link))
            }
            _ if term.has_container("@list") && !is_list() => self.list(value, scope, link),
            _ if term.has_container("@graph") && !is_map => {
                self.for_each(value, |this, item| this.in_graph(item, scope, link))
            }
            _ => self.value(value, scope, link),
        }
    }

    /// An array in a list is a list again.
    pub(super) fn list(&mut self, items: &Json, scope: Scope<'_>, link: Link<'_, 'a, 's>) -> Result<()> {
        let mut last: Option<NamedOrBlankNode> = None;
        let mut append = |this: &mut Self, cell: NamedOrBlankNode| match last.replace(cell.clone()) {
            Some(previous) => this.state(&previous, rdf::REST, &cell, scope.graph),
            None => link(this, cell.into()),
        };
        let mut add = |this: &mut Self, member: Term| {
            let cell = fresh();
            append(this, cell.clone())?;
            this.state(&cell, rdf::FIRST, &member, scope.graph)
        };
        self.for_each(items, |this, item| {
            if item.is_array() { this.list(item, scope, &mut add) } else { this.value(item, scope, &mut add) }
        })?;
        append(self, rdf::NIL.into())
    }

    /// Puts a value into a graph of its own, which stands for it.
    fn in_graph(&mut self, item: &Json, scope: Scope<'_>, link: Link<'_, 'a, 's>) -> Result<()> {
        if *item == Json::Null {
            return Ok(());
        }
        let name = scope.id.cloned().unwrap_or_else(fresh);
        link(self, name.clone().into())?;
        self.value(item, Scope { graph: &GraphName::from(name), id: None, ..scope }, &mut |_, _| Ok(()))
    }

    fn languages(
        &mut self,
        members: &[Member],
        term: &Definition,
        scope: Scope<'_>,
        link: Link<'_, 'a, 's>,
    ) -> Result<()> {
        let direction = term.direction.as_ref().unwrap_or(&scope.context.direction).as_deref();
        for Member { key, value, .. } in members {
            let language = Some(key.as_str()).filter(|key| !is_none(key, scope));
            self.for_each(value, |this, item| match item {
                Json::Null => Ok(()),
                Json::String(text) => link(this, literals::text(text, language, direction).into()),
                _ => Err(this.fault("a map of languages can hold only strings")),
            })?;
        }
        Ok(())
    }

    /// One entry of a map, whose key gives the nodes under it a name, a type, another property or nothing.
    fn entry(&mut self, entry: &Member, term: &Definition, scope: Scope<'_>, link: Link<'_, 'a, 's>) -> Result<()> {
        let (outer, key) = (scope.context, Some(entry.key.as_str()).filter(|key| !is_none(key, scope)));
        let mut context = outer.previous.as_ref().filter(|_| !term.has_container("@index")).unwrap_or(outer).clone();
        let (mut id, mut stated) = (None, None);
        match (key, &term.index) {
            (Some(key), _) if term.has_container("@id") => id = outer.id(key).map(|id| self.named(id)),
            (Some(key), _) if term.has_container("@type") => {
                context = self.scoped(&context, context.definition(key), Owner::Class)?;
                stated = outer.term(key).map(|class| (rdf::TYPE.as_str().into(), self.named(class).into()));
            }
            (Some(key), Some(index)) => {
                let value = self.scalar(&Json::String(key.to_owned()), Scope { property: Some(index), ..scope });
                stated = self.expand_key(index, outer).zip(value);
            }
            _ => {}
        }
        let mut link = |this: &mut Self, value: Term| {
            if let Some((predicate, object)) = &stated {
                let node = NamedOrBlankNode::try_from(value.clone());
                let node = node.map_err(|_| this.fault("the values in this map must be nodes"))?;
                this.state(&node, NamedNodeRef::new_unchecked(predicate), object, scope.graph)?;
            }
            link(this, value)
        };
        let inner = Scope { context: &context, in_map: true, id: id.as_ref(), ..scope };
        self.for_each(&entry.value, |this, item| {
            if term.has_container("@graph") && keyword(item, &context, "@graph").is_none() {
                this.in_graph(item, inner, &mut link)
            } else {
                this.value(item, inner, &mut link)
            }
        })
    }
}

fn is_none(key: &str, scope: Scope<'_>) -> bool {
    scope.context.key(key).is_some_and(|key| key == "@none")
}
