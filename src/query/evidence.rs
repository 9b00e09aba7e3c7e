//! Shows the occurrences that an answer rests on, and says what they do not show.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::{Chain, Occurrence, Op, Presenter, Run, Value};
use crate::apet::Path;
use crate::base::budget::{Bounded, Budget, cutoff};
use crate::base::error::{Error, Result};
use crate::base::ids::Id;
use crate::base::value::ValueRef;
use crate::index::occurrences::{self, Histories, Triple};
use crate::sift::{Measure, Rule, Sieve, Sifter, tidy};

/// How many occurrences a step shows.
const SHOWN: usize = 3;

/// What is shown of the passing occurrences of a link.
#[derive(Clone, Default)]
struct Sample {
    count: u64,
    first: Vec<occurrences::Occurrence>,
    /// Where one figure is the link's weight: the first occurrence that has it.
    decisive: Option<(f64, occurrences::Occurrence)>,
    /// Whether an undated occurrence has a part in the weight.
    weighs_undated: bool,
}

impl Sample {
    fn add(&mut self, occurrence: &occurrences::Occurrence, measure: Option<Measure>) {
        self.count += 1;
        self.first.extend((self.first.len() < SHOWN).then(|| occurrence.clone()));
        let Some(measure) = measure else { return };
        let Some(figure) = measure.figure(occurrence).filter(|&figure| measure.is_in_range(figure)) else { return };
        let merit = if measure.rule == Rule::Shortest { -figure } else { figure };
        if measure.rule == Rule::Widest {
            self.weighs_undated |= !occurrence.is_dated();
        } else if self.decisive.as_ref().is_none_or(|(best, _)| merit > *best) {
            (self.decisive, self.weighs_undated) = (Some((merit, occurrence.clone())), !occurrence.is_dated());
        }
    }
}

pub struct Evidence<'a> {
    present: Presenter<'a>,
    pub sieve: Option<Rc<Sieve>>,
    /// Results share most of their links, and nearly all of their files.
    samples: RefCell<HashMap<Triple, Sample>>,
    files: RefCell<HashMap<u32, String>>,
    /// The label of a step or link that was shown with no dated occurrence to back it.
    undated: RefCell<Option<String>>,
    has_inverse_step: Cell<bool>,
}

/// A result that was found in time is shown whole, even if the time is up.
fn unhurried<T>(work: impl FnOnce(&Budget) -> Bounded<T>) -> Result<T> {
    let mut done = None;
    cutoff(work(&Budget::unlimited()).map(|outcome| done = Some(outcome)))?;
    done.ok_or(Error::Cancelled)
}

impl<'a> Evidence<'a> {
    pub fn new(present: Presenter<'a>) -> Self {
        let (samples, files, undated, has_inverse_step) = Default::default();
        Self { present, sieve: None, samples, files, undated, has_inverse_step }
    }

    pub fn source(&self, source: Id) -> Result<String> {
        Ok(if source == Id::DEFAULT_SOURCE { "default".into() } else { self.present.node(source)?.id })
    }

    pub fn occurrence(&self, stored: &occurrences::Occurrence) -> Result<Occurrence> {
        let (index, time) = (self.present.index, stored.time());
        let value = |(name, value): (u32, ValueRef<'_>)| {
            let value = match value {
                ValueRef::Number(number) => Value::Number(number),
                ValueRef::Text(text) => Value::Text(text.to_owned()),
            };
            Some((index.catalogue.names.get(name as usize)?.clone(), value))
        };
        let mut files = self.files.borrow_mut();
        if stored.file > 0 && !files.contains_key(&stored.file) {
            files.insert(stored.file, occurrences::file_name(index.store(), stored.file)?);
        }
        Ok(Occurrence {
            start: time.start.map(|start| start.to_string()),
            end: time.end.map(|end| end.to_string()),
            values: stored.values.iter().filter_map(value).collect(),
            source: self.source(stored.source)?,
            file: files.get(&stored.file).cloned(),
            row: (stored.row > 0).then_some(stored.row),
        })
    }

    pub fn note_undated(&self, label: &str) {
        self.undated.borrow_mut().get_or_insert_with(|| label.to_owned());
    }

    fn sample(&self, link: Triple, budget: &Budget) -> Bounded<Sample> {
        if let Some(known) = self.samples.borrow().get(&link) {
            return Ok(known.clone());
        }
        let (mut histories, mut sample) = (Histories::new(self.present.index), Sample::default());
        let history = histories.get(link, budget)?;
        let sieve = self.sieve.as_deref().filter(|sieve| sieve.measure.is_some() || !sieve.is_open_to(link.predicate));
        histories.for_each(&history, budget, |next| {
            if sieve.is_none_or(|sieve| sieve.passes(next)) {
                sample.add(next, sieve.and_then(|sieve| sieve.measure));
            }
            // If all pass, their number is stored.
            Ok(sieve.is_some() || sample.first.len() < SHOWN)
        })?;
        sample.count = if sieve.is_some() { sample.count } else { history.count };
        self.samples.borrow_mut().insert(link, sample.clone());
        Ok(sample)
    }

    /// The number of a link's occurrences that pass, and the first few. A `witness` comes before all others, and then the one
    /// that gives the link its weight.
    pub fn of_link(
        &self,
        link: Triple,
        label: &str,
        witness: Option<occurrences::Occurrence>,
    ) -> Result<(u64, Vec<Occurrence>)> {
        if self.present.index.catalogue.occurrences == 0 {
            return Ok((0, Vec::new()));
        }
        let Sample { count, mut first, decisive, weighs_undated } = unhurried(|budget| self.sample(link, budget))?;
        for foremost in decisive.map(|(_, occurrence)| occurrence).into_iter().chain(witness) {
            first.retain(|other| *other != foremost);
            first.insert(0, foremost);
        }
        // The dated ones sort first.
        if weighs_undated || first.first().is_none_or(|first| !first.is_dated()) {
            self.note_undated(label);
        }
        Ok((count, first.iter().take(SHOWN).map(|stored| self.occurrence(stored)).collect::<Result<_>>()?))
    }

    /// A path, with the evidence for each step.
    pub fn chain(&self, path: &Path) -> Result<Chain> {
        let (index, mut chain) = (self.present.index, self.present.chain(path)?);
        let mut witnesses = Vec::new();
        if let Some(sieve) = self.sieve.clone().filter(|sieve| sieve.has_order()) {
            witnesses = unhurried(|budget| Sifter::new(sieve, index, budget).witnesses(&path.entities, &path.steps))?;
        }
        let (mut witnesses, weighed) =
            (witnesses.into_iter(), self.sieve.as_ref().filter(|sieve| sieve.measure.is_some()));
        for ((hop, ends), &step) in chain.steps.iter_mut().zip(path.entities.windows(2)).zip(&path.steps) {
            let link = index.link(ends[0], step, ends[1]);
            (hop.occurrence_count, hop.occurrences) = self.of_link(link, &hop.label, witnesses.next().flatten())?;
            hop.weight = weighed.map(|sieve| Value::Number(tidy(sieve.weight(link)).abs()));
            self.has_inverse_step.set(self.has_inverse_step.get() || hop.inverse);
        }
        Ok(chain)
    }
}

impl Run<'_> {
    /// An answer must not seem to show more than its rows do.
    pub(super) fn warn_of_doubts(&mut self) {
        let Some(sieve) = self.evidence.sieve.clone() else { return };
        let (notes, query, warnings) = (sieve.notes.borrow(), self.query, &mut self.answer.warnings);
        let (rule, by) = (sieve.measure.map(|measure| measure.rule), query.by.as_deref().unwrap_or_default());
        // These operations count paths that they do not show.
        let has_counted = matches!(query.op, Op::Count | Op::Patterns | Op::Related)
            && self.answer.count.map_or(self.answer.results.len() > 0, |count| count > 0);
        let undated = match self.evidence.undated.take() {
            Some(label) => Some(format!("a result rests on an undated \"{label}\" link")),
            None => (has_counted && notes.has_undated).then(|| "a count may rest on undated links".to_owned()),
        };
        if let Some(undated) = undated.filter(|_| sieve.asks_when()) {
            warnings.push(format!(
                "{undated}, and what is undated fits any time; only_properties can leave out a property that has no dates"
            ));
        }
        let against = match self.evidence.has_inverse_step.get() {
            true => Some("a result walks"),
            false => has_counted.then_some("a count may include paths that walk"),
        };
        if let Some(what) =
            against.filter(|_| (sieve.has_order() || rule == Some(Rule::Widest)) && query.shapes.is_empty())
        {
            warnings.push(format!(
                "{what} against a link, as money and mail do not; set shapes to forward to follow the links"
            ));
        }
        if rule.is_some() && sieve.has_order() {
            warnings.push(
                "the weights count every passing occurrence, also those at the wrong time, so a score is only a bound on \
                 what can have happened; during narrows them"
                    .into(),
            );
        }
        if notes.currencies.len() > 1 {
            let currencies = Vec::from_iter(notes.currencies.iter().cloned());
            warnings.push(format!(
                "amounts in different currencies ({}) were compared, and nothing is converted; add the condition \
                 \"currency = {}\" to where",
                currencies.join(", "),
                currencies[0]
            ));
        }
        if let (Some(figure), Some(rule)) = (notes.out_of_range, rule) {
            let range = match rule {
                Rule::Shortest => "0 or more; where can leave them out".to_owned(),
                Rule::Likeliest => format!("above 0 and up to scale, which is {}", query.scale()),
                Rule::Widest => "above 0; where can leave them out".to_owned(),
            };
            warnings.push(format!(
                "some values of \"{by}\", such as {figure}, are out of range and were not used: they must be {range}"
            ));
        }
    }
}
