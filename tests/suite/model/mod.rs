//! The definitions of `docs/formulas.md`, by enumerating everything and sorting. It shares no code with the library.

pub mod random;
pub mod rows;
mod scores;
mod ties;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::harness::local;

pub type Names = BTreeSet<String>;

/// A statement by local names. A literal object starts with a quote, and the default source is empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact(pub String, pub String, pub String, pub String);

const SCHEMA: [&str; 5] = ["a", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range"];

impl Fact {
    fn is_link(&self) -> bool {
        !self.2.starts_with('"') && !SCHEMA.contains(&self.1.as_str())
    }
}

pub fn to_trig<'a>(facts: impl IntoIterator<Item = &'a Fact>) -> String {
    let term = |name: &str| if name == "a" || name.contains([':', '"']) { name.to_owned() } else { format!(":{name}") };
    let line = |Fact(s, p, o, source): &Fact| {
        let graph = if source.is_empty() { String::new() } else { term(source) };
        format!("{graph} {{ {} {} {} }}\n", term(s), term(p), term(o))
    };
    facts.into_iter().map(line).collect()
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub property: String,
    pub inverse: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Walk {
    pub nodes: Vec<String>,
    pub steps: Vec<Step>,
}

impl Walk {
    pub fn of(nodes: &[rhodb::Node], steps: &[rhodb::Hop]) -> Self {
        Self {
            nodes: nodes.iter().map(|node| local(&node.id).to_owned()).collect(),
            steps: steps
                .iter()
                .map(|step| Step { property: local(&step.property).to_owned(), inverse: step.inverse })
                .collect(),
        }
    }

    pub fn shape(&self) -> &'static str {
        match self.steps.windows(2).filter(|pair| pair[0].inverse != pair[1].inverse).count() {
            0 if self.steps[0].inverse => "backward",
            0 => "forward",
            1 => "join",
            _ => "zigzag",
        }
    }

    fn inner(&self) -> &[String] {
        &self.nodes[1..self.steps.len()]
    }

    /// Subject, property and object.
    pub fn links(&self) -> impl Iterator<Item = [&str; 3]> {
        self.steps.iter().zip(self.nodes.windows(2)).map(|(step, ends)| {
            [&ends[usize::from(step.inverse)], &step.property, &ends[usize::from(!step.inverse)]].map(String::as_str)
        })
    }
}

pub fn listed(query: &Value, field: &str) -> Names {
    match &query[field] {
        Value::String(one) => Names::from([one.clone()]),
        many => many.as_array().into_iter().flatten().map(|name| name.as_str().unwrap().to_owned()).collect(),
    }
}

pub fn number(query: &Value, field: &str, default: f64) -> f64 {
    query[field].as_f64().unwrap_or(default)
}

pub struct Model {
    pub facts: BTreeSet<Fact>,
    pub links: BTreeSet<[String; 3]>,
    pub entities: Names,
    /// By subject and schema predicate.
    schema: BTreeMap<(String, String), Names>,
    steps: BTreeMap<String, Vec<(Step, String)>>,
    /// The occurrences of the links.
    pub rows: Vec<rows::Row>,
    memo: std::cell::RefCell<scores::Memo>,
}

impl Model {
    pub fn new(facts: BTreeSet<Fact>) -> Self {
        let links: BTreeSet<_> =
            facts.iter().filter(|fact| fact.is_link()).map(|f| [f.0.clone(), f.1.clone(), f.2.clone()]).collect();
        let entities =
            facts.iter().map(|fact| fact.0.clone()).chain(links.iter().map(|link| link[2].clone())).collect();
        let (mut schema, mut steps) = (BTreeMap::<_, Names>::new(), BTreeMap::<_, Vec<_>>::new());
        for Fact(s, p, o, _) in facts.iter().filter(|fact| SCHEMA.contains(&fact.1.as_str()) && fact.2 != "owl:Thing") {
            schema.entry((s.clone(), p.clone())).or_default().insert(o.clone());
        }
        for [s, p, o] in links.iter().filter(|[s, _, o]| s != o) {
            steps.entry(s.clone()).or_default().push((Step { property: p.clone(), inverse: false }, o.clone()));
            steps.entry(o.clone()).or_default().push((Step { property: p.clone(), inverse: true }, s.clone()));
        }
        Self { facts, links, entities, schema, steps, rows: Vec::new(), memo: Default::default() }
    }

    pub fn stated(&self, subject: &str, predicate: &str) -> Names {
        self.schema.get(&(subject.to_owned(), predicate.to_owned())).cloned().unwrap_or_default()
    }

    /// Classes and properties have different names here, so one function serves both.
    pub fn up(&self, term: &str) -> Names {
        let mut up = Names::from([term.to_owned()]);
        loop {
            let parents =
                up.iter().flat_map(|term| [self.stated(term, SCHEMA[1]), self.stated(term, SCHEMA[2])]).flatten();
            let more: Names = parents.chain(up.clone()).collect();
            if more.len() == up.len() {
                return up;
            }
            up = more;
        }
    }

    fn types(&self, entity: &str) -> Names {
        Some(self.stated(entity, "a"))
            .filter(|types| !types.is_empty())
            .unwrap_or_else(|| Names::from(["untyped".into()]))
    }

    pub fn classes(&self, entity: &str) -> Names {
        self.types(entity).iter().flat_map(|class| self.up(class)).collect()
    }

    pub fn steps(&self, entity: &str) -> &[(Step, String)] {
        self.steps.get(entity).map_or(&[], Vec::as_slice)
    }

    /// All walks from `start`, of one to `longest` steps, that repeat no entity.
    pub fn walks_from(&self, start: &str, longest: usize, mut visit: impl FnMut(&Walk)) {
        let mut open = vec![Walk { nodes: vec![start.to_owned()], steps: Vec::new() }];
        while let Some(walk) = open.pop() {
            for (step, next) in
                self.steps(walk.nodes.last().unwrap()).iter().filter(|(_, next)| !walk.nodes.contains(next))
            {
                let mut longer = walk.clone();
                longer.nodes.push(next.clone());
                longer.steps.push(step.clone());
                visit(&longer);
                open.extend((longer.steps.len() < longest).then_some(longer));
            }
        }
    }

    fn passes(query: &Value, kind: &str, own: &Names) -> bool {
        let only = listed(query, &format!("only_{kind}"));
        (only.is_empty() || !own.is_disjoint(&only)) && own.is_disjoint(&listed(query, &format!("exclude_{kind}")))
    }

    pub fn allows(&self, query: &Value, step: &Step) -> bool {
        Self::passes(query, "properties", &self.up(&step.property))
    }

    pub fn may_be_inner(&self, query: &Value, entity: &str) -> bool {
        listed(query, "via").contains(entity)
            || !listed(query, "avoid").contains(entity)
                && self.steps(entity).len() as f64 <= number(query, "max_degree", f64::MAX)
                && Self::passes(query, "classes", &self.classes(entity))
    }

    /// The associations of a query. If it has no `to`, they may end anywhere.
    pub fn associations(&self, query: &Value) -> Vec<Walk> {
        let (to, via, shapes) = (listed(query, "to"), listed(query, "via"), listed(query, "shapes"));
        let longest = number(query, "max_length", if query["op"] == "related" { 3.0 } else { 4.0 });
        let mut found = Vec::new();
        for from in listed(query, "from") {
            self.walks_from(&from, longest as usize, |walk| {
                if (to.is_empty() || to.contains(walk.nodes.last().unwrap()))
                    && walk.steps.len() as f64 >= number(query, "min_length", 1.0)
                    && (shapes.is_empty() || shapes.contains(walk.shape()))
                    && via.iter().all(|entity| walk.inner().contains(entity))
                    && walk.inner().iter().all(|entity| self.may_be_inner(query, entity))
                    && walk.steps.iter().all(|step| self.allows(query, step))
                    && self.has_rows_for(query, walk)
                {
                    found.push(walk.clone());
                }
            });
        }
        found
    }
}
