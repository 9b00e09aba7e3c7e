//! Resolves the names in a query about paths, and refuses options that contradict each other.

use super::Run;
use crate::apet::{ClassFilter, Filter, Question};
use crate::base::error::{Error, NameRole, Result};
use crate::base::ids::{Id, Property};
use crate::rank::Preferences;

const MAX_PAIRS: usize = 1_000_000;

impl Run<'_> {
    /// Fails if two options name the same term.
    fn disjoint(&self, (first, ours): (&str, &[Id]), (second, theirs): (&str, &[Id])) -> Result<()> {
        let Some(&both) = ours.iter().find(|id| theirs.contains(id)) else { return Ok(()) };
        let node = self.present.node(both)?;
        Err(Error::invalid(format!("{} <{}> is in both {first} and {second}", node.label, node.id)))
    }

    /// The pairs of different ends.
    pub(super) fn pairs(&self) -> Result<Vec<(Id, Id)>> {
        let from = self.present.resolve_all(&self.query.from, NameRole::Entity)?;
        let to = self.present.resolve_all(&self.query.to, NameRole::Entity)?;
        if from.len() * to.len() > MAX_PAIRS {
            return Err(Error::invalid(format!("from and to may make at most {MAX_PAIRS} pairs")));
        }
        let pairs: Vec<_> =
            from.iter().flat_map(|&a| to.iter().map(move |&b| (a, b))).filter(|(a, b)| a != b).collect();
        if pairs.is_empty() {
            let node = self.present.node(from[0])?;
            return Err(Error::invalid(format!(
                "from and to are the same entity, {} <{}>; name two",
                node.label, node.id
            )));
        }
        Ok(pairs)
    }

    pub(super) fn question(&mut self) -> Result<Question> {
        let (query, pairs) = (self.query, self.pairs()?);
        if let [(from, to)] = pairs[..] {
            self.warn_of_unlinked(&[from, to])?;
        }
        let (via, filter) = (self.present.resolve_all(&query.via, NameRole::Entity)?, self.filter()?);
        self.disjoint(("via", &via), ("avoid", &filter.avoid))?;
        if pairs.iter().all(|(from, to)| via.contains(from) || via.contains(to)) {
            self.disjoint(("via", &via), ("from", &[pairs[0].0]))?;
            self.disjoint(("via", &via), ("to", &[pairs[0].1]))?;
        }
        Ok(Question { pairs, lengths: query.lengths(), shapes: query.wanted_shapes(), via, filter, corridor: None })
    }

    pub(super) fn filter(&mut self) -> Result<Filter> {
        let (query, present) = (self.query, self.present);
        let avoid = present.resolve_all(&query.avoid, NameRole::Entity)?;
        let only = present.resolve_all(&query.only_classes, NameRole::Class)?;
        let excluded = present.resolve_all(&query.exclude_classes, NameRole::Class)?;
        self.warn_of_overlap("classes", &only, &excluded);
        let classes = ClassFilter::new(only, excluded);
        Ok(Filter {
            properties: self.allowed_properties()?,
            avoid,
            classes,
            max_degree: query.max_degree,
            sieve: self.sieve()?,
        })
    }

    pub(super) fn warn_of_unlinked(&mut self, entities: &[Id]) -> Result<()> {
        for &entity in entities {
            if self.index.profile(entity)?.degree == 0 {
                let label = self.present.node(entity)?.label;
                self.answer.warnings.push(format!("{label} has no links; types and texts are not links"));
            }
        }
        Ok(())
    }

    /// An exclusion wins over an inclusion, so the answer is well defined, but it is unlikely to be what was meant.
    fn warn_of_overlap(&mut self, what: &str, only: &[Id], excluded: &[Id]) {
        if let Err(overlap) = self.disjoint((&format!("only_{what}"), only), (&format!("exclude_{what}"), excluded)) {
            self.answer.warnings.push(format!("{overlap}, so it is excluded"));
        }
    }

    pub(super) fn allowed_properties(&mut self) -> Result<Option<Vec<bool>>> {
        let (query, index) = (self.query, self.index);
        if query.only_properties.is_empty() && query.exclude_properties.is_empty() && query.scope.is_empty() {
            return Ok(None);
        }
        let only = self.present.resolve_all(&query.only_properties, NameRole::Property)?;
        let excluded = self.present.resolve_all(&query.exclude_properties, NameRole::Property)?;
        self.warn_of_overlap("properties", &only, &excluded);
        let mut allowed = self.in_scope()?;
        for property in index.frequencies.link_properties() {
            let meets = |terms: &[Id]| {
                index.hierarchy.up(property).iter().any(|&up| terms.contains(&index.frequencies.term(up)))
            };
            allowed[property.index()] &= (only.is_empty() || meets(&only)) && !meets(&excluded);
        }
        Ok(Some(allowed))
    }

    /// Whether each property is in one of the namespaces of `scope`.
    fn in_scope(&self) -> Result<Vec<bool>> {
        let index = self.index;
        let mut allowed = vec![self.query.scope.is_empty(); index.frequencies.len()];
        for given in &self.query.scope {
            let name = crate::base::iri::unbracket(given);
            let declared = index.meta.namespaces(name.trim_end_matches(':'));
            let namespaces: Vec<&str> = declared.chain(name.contains(':').then_some(name)).collect();
            let mut any = false;
            for (property, iri) in index.link_property_iris()? {
                if namespaces.iter().any(|namespace| iri.starts_with(namespace)) {
                    (allowed[property.index()], any) = (true, true);
                }
            }
            if !any {
                return Err(Error::invalid(format!(
                    "no link has a property in the scope \"{given}\"; give a namespace IRI or a prefix"
                )));
            }
        }
        Ok(allowed)
    }

    pub(super) fn keywords(&mut self) -> Result<Vec<Property>> {
        let mut all = Vec::new();
        for keyword in &self.query.keywords {
            let named = self.index.keyword_properties(keyword)?;
            if named.is_empty() {
                self.answer.warnings.push(format!("the keyword \"{keyword}\" names no property"));
            }
            all.extend(named);
        }
        Ok(all)
    }

    pub(super) fn preferences(&self) -> Result<Preferences> {
        let query = self.query;
        let mut weights = [f64::from(query.weights.is_empty()); 6];
        query.weights.iter().for_each(|(&criterion, &weight)| weights[criterion as usize] = weight);
        let relevance =
            |(name, &weight): (&String, &f64)| Ok((self.present.resolve(name, NameRole::ClassOrProperty)?, weight));
        let trust = |(name, &trust): (&String, &f64)| {
            let source = self.index.source(name)?;
            Ok((source.map_or_else(|| self.present.resolve_among(name, &[NameRole::Source]), Ok)?, trust))
        };
        Ok(Preferences {
            weights,
            context: query.context.iter().map(relevance).collect::<Result<_>>()?,
            trust: query.trust.iter().map(trust).collect::<Result<_>>()?,
        })
    }
}
