//! The weighted sum of six criteria.

use foldhash::HashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Factors, Ranking, Span, greatest, least, named, quantise};
use crate::base::error::Result;
use crate::base::ids::{Id, Property, Step, TypeSet};
use crate::index::Index;
use crate::index::entities::Profiles;
use crate::index::ontology::{ClassRecord, Typing};

/// One of the six values of the `weighted` ranking, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Criterion {
    /// How much of the association lies in the query's `context`.
    Context,
    /// How deep its classes and properties are in their hierarchies.
    Subsumption,
    /// One over its length.
    Shortness,
    /// The trust in its least trusted link.
    Trust,
    /// How well connected its inner entities are.
    Popularity,
    /// How rare its classes and properties are.
    Rarity,
}

impl Criterion {
    pub(crate) const ALL: [Self; 6] =
        [Self::Context, Self::Subsumption, Self::Shortness, Self::Trust, Self::Popularity, Self::Rarity];
}

pub struct Preferences {
    /// By [`Criterion`]. Not all are 0.
    pub weights: [f64; 6],
    /// The relevance of classes and properties, by term.
    pub context: HashMap<Id, f64>,
    pub trust: HashMap<Id, f64>,
}

/// Sums over some parts: steps and inner entities.
#[derive(Clone, Copy, Default)]
pub struct Parts {
    relevance: f64,
    relevant: f64,
    subsumption: f64,
    rarity: f64,
    /// Subsumption and rarity as they count in the score. One sum bounds them more tightly than two.
    gain: f64,
    popularity: f64,
}

impl Parts {
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Self {
            relevance: self.relevance + other.relevance,
            relevant: self.relevant + other.relevant,
            subsumption: self.subsumption + other.subsumption,
            rarity: self.rarity + other.rarity,
            gain: self.gain + other.gain,
            popularity: self.popularity + other.popularity,
        }
    }

    fn popularity(&self, length: usize) -> f64 {
        self.popularity / (length - 1).max(1) as f64
    }

    fn context(&self, length: usize) -> f64 {
        self.relevance * self.relevant / (parts(length) * parts(length))
    }
}

fn parts(length: usize) -> f64 {
    (2 * length - 1) as f64
}

#[derive(Clone, Copy)]
pub struct Stretch {
    parts: Parts,
    trust: f64,
}

#[derive(Clone, Copy)]
pub struct Suffixes {
    relevance: Span,
    relevant: Span,
    popularity: Span,
    trust: Span,
    gain: f64,
}

pub struct Weighted<'a> {
    index: &'a Index,
    profiles: Profiles<'a>,
    typing: Typing<'a>,
    preferences: &'a Preferences,
    /// Scaled so that their absolute values sum to 1.
    weights: [f64; 6],
    deepest_property: usize,
    log_greatest_degree: f64,
    by_types: HashMap<TypeSet, Parts>,
    by_property: Vec<Option<Parts>>,
}

impl<'a> Weighted<'a> {
    pub fn new(index: &'a Index, preferences: &'a Preferences) -> Self {
        let total: f64 = preferences.weights.iter().map(|weight| weight.abs()).sum();
        let depths = index.frequencies.link_properties().map(|property| index.hierarchy.up(property).len());
        Self {
            index,
            profiles: Profiles::new(index),
            typing: Typing::new(index),
            preferences,
            weights: preferences.weights.map(|weight| weight / total),
            deepest_property: depths.max().unwrap_or(1),
            log_greatest_degree: f64::from(index.meta.census.greatest_degree().max(1)).ln_1p(),
            by_types: HashMap::default(),
            by_property: vec![None; index.frequencies.len()],
        }
    }

    /// What a value adds to the score.
    #[inline]
    fn weigh(&self, criterion: Criterion, value: f64) -> f64 {
        let weight = self.weights[criterion as usize];
        weight.abs() * if weight < 0.0 { 1.0 - value } else { value }
    }

    /// The end of a span at which the score is highest.
    #[inline]
    fn favoured(&self, criterion: Criterion, span: Span) -> f64 {
        if self.weights[criterion as usize] < 0.0 { span.low } else { span.high }
    }

    fn part(&self, up: impl Iterator<Item = Id>, subsumption: f64, rarity: f64) -> Parts {
        let relevance = up.filter_map(|term| self.preferences.context.get(&term).copied()).fold(0.0, greatest);
        let gain = quantise(self.weigh(Criterion::Subsumption, subsumption) + self.weigh(Criterion::Rarity, rarity));
        let relevant = f64::from(relevance > 0.0);
        Parts { relevance: quantise(relevance), relevant, subsumption, rarity, gain, popularity: 0.0 }
    }

    #[cold]
    fn of_types(&mut self, set: TypeSet) -> Result<Parts> {
        let index = self.index;
        let (mut subsumption, mut rarity) = (0.0, 0.0);
        for class in index.types(set)?.into_iter().filter(|&class| class != Id::UNTYPED) {
            let depth = index.class_up(class)?.len() as f64 / f64::from(index.ontology.summary.deepest_type);
            let share = ClassRecord::read(index.store(), class)?.entities as f64 / index.ontology.summary.typed as f64;
            (subsumption, rarity) = (greatest(subsumption, depth), greatest(rarity, 1.0 - share));
        }
        let part = self.part(index.classes(set)?.iter().copied(), subsumption, rarity);
        self.by_types.insert(set, part);
        Ok(part)
    }

    #[cold]
    fn of_property(&mut self, property: Property) -> Parts {
        let (frequencies, up) = (&self.index.frequencies, self.index.hierarchy.up(property));
        let rarity = 1.0 - frequencies.count(property) as f64 / frequencies.total() as f64;
        let terms = up.iter().map(|&ancestor| frequencies.term(ancestor));
        let part = self.part(terms, up.len() as f64 / self.deepest_property as f64, rarity);
        *self.by_property[property.index()].insert(part)
    }

    /// The trust in the most trusted source of a link.
    fn trust(&self, subject: Id, property: Property, object: Id) -> Result<f64> {
        let (statements, link) =
            (self.index.statements_about(subject)?, (self.index.frequencies.term(property), object));
        let stating = statements[statements.partition_point(|s| (s.predicate, s.object) < link)..].iter();
        let sources = stating.take_while(|s| (s.predicate, s.object) == link).map(|statement| statement.source);
        Ok(sources.map(|source| self.preferences.trust.get(&source).copied().unwrap_or(1.0)).fold(0.0, greatest))
    }
}

impl Ranking for Weighted<'_> {
    type Entity = (Id, Parts);
    type Hop = Stretch;
    type Prefix = Stretch;
    type Suffixes = Suffixes;

    fn entity(&mut self, id: Id, is_end: bool) -> Result<(Id, Parts)> {
        if is_end {
            return Ok((id, Parts::default()));
        }
        let (profile, types) = (self.profiles.get(id)?, self.typing.of(id)?);
        let part = self.by_types.get(&types).copied().map_or_else(|| self.of_types(types), Ok)?;
        Ok((id, Parts { popularity: quantise(f64::from(profile.degree).ln_1p() / self.log_greatest_degree), ..part }))
    }

    #[inline]
    fn hop(&mut self, &(from, _): &(Id, Parts), step: Step, (to, arrival): &(Id, Parts)) -> Result<Stretch> {
        let own = self.by_property[step.property().index()].unwrap_or_else(|| self.of_property(step.property()));
        let (subject, object) = if step.is_inverse() { (*to, from) } else { (from, *to) };
        let trust = if self.preferences.trust.is_empty() { 1.0 } else { self.trust(subject, step.property(), object)? };
        Ok(Stretch { parts: own.plus(arrival), trust })
    }

    fn start(&self) -> Stretch {
        Stretch { parts: Parts::default(), trust: 1.0 }
    }

    #[inline]
    fn extend(&self, prefix: &Stretch, hop: &Stretch) -> Stretch {
        Stretch { parts: prefix.parts.plus(&hop.parts), trust: least(prefix.trust, hop.trust) }
    }

    fn dominates(&self, first: &Stretch, second: &Stretch) -> bool {
        let (ours, theirs) = (&first.parts, &second.parts);
        let pairs = [
            (Criterion::Context, ours.relevance, theirs.relevance),
            (Criterion::Context, ours.relevant, theirs.relevant),
            (Criterion::Popularity, ours.popularity, theirs.popularity),
            (Criterion::Trust, first.trust, second.trust),
        ];
        ours.gain >= theirs.gain
            && pairs.iter().all(|&(criterion, a, b)| self.weights[criterion as usize] * (a - b) >= 0.0)
    }

    fn end(&self) -> Suffixes {
        let zero = Span::of(0.0);
        Suffixes { relevance: zero, relevant: zero, popularity: zero, trust: Span::of(1.0), gain: 0.0 }
    }

    #[inline]
    fn prepend(&self, hop: &Stretch, suffixes: &Suffixes) -> Suffixes {
        Suffixes {
            relevance: suffixes.relevance.map(|sum| sum + hop.parts.relevance),
            relevant: suffixes.relevant.map(|sum| sum + hop.parts.relevant),
            popularity: suffixes.popularity.map(|sum| sum + hop.parts.popularity),
            trust: suffixes.trust.map(|trust| least(trust, hop.trust)),
            gain: suffixes.gain + hop.parts.gain,
        }
    }

    #[inline]
    fn unite(&self, suffixes: &mut Suffixes, more: &Suffixes) {
        suffixes.relevance.widen(more.relevance);
        suffixes.relevant.widen(more.relevant);
        suffixes.popularity.widen(more.popularity);
        suffixes.trust.widen(more.trust);
        suffixes.gain = greatest(suffixes.gain, more.gain);
    }

    #[inline]
    fn bound(&self, prefix: &Stretch, suffixes: &Suffixes, length: usize) -> f64 {
        let best = prefix.parts.plus(&Parts {
            relevance: self.favoured(Criterion::Context, suffixes.relevance),
            relevant: self.favoured(Criterion::Context, suffixes.relevant),
            popularity: self.favoured(Criterion::Popularity, suffixes.popularity),
            gain: suffixes.gain,
            ..Parts::default()
        });
        best.gain / parts(length)
            + self.weigh(Criterion::Shortness, 1.0 / length as f64)
            + self.weigh(Criterion::Context, best.context(length))
            + self.weigh(Criterion::Popularity, best.popularity(length))
            + self.weigh(Criterion::Trust, least(prefix.trust, self.favoured(Criterion::Trust, suffixes.trust)))
    }

    fn factors(&self, whole: &Stretch, length: usize) -> Factors {
        named([
            ("context", whole.parts.context(length)),
            ("subsumption", whole.parts.subsumption / parts(length)),
            ("shortness", 1.0 / length as f64),
            ("trust", whole.trust),
            ("popularity", whole.parts.popularity(length)),
            ("rarity", whole.parts.rarity / parts(length)),
        ])
    }
}
