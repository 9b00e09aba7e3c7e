//! From a [`Query`] to its [`Answer`]. One pair of types serves the library, the command line and HTTP.
//!
//! `request` says what can be asked, and `answer` what comes back. In between, `names` and `question` turn names into ids
//! and filters, one of the `operations` does the work, and `present` turns ids into labels. `schema` answers the questions
//! about classes, which take no [`Query`].

mod answer;
mod names;
mod operations;
mod present;
mod question;
mod request;
mod schema;

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub use self::answer::hints::{Hint, HintKind};
pub use self::answer::{
    Answer, Association, Chain, CommonClass, Concatenation, Connection, Explanation, Hit, Hop, Link, Reason, Results,
    SimilarPair, Tie, Union,
};
pub use self::present::{Details, Literal, Presenter};
#[cfg(feature = "cli")]
pub use self::request::fields;
pub use self::request::{Op, Query, Ranking, SearchTerm};
pub use self::schema::routes::{ClassRoute, Routes};
pub use self::schema::summary::{Roc, SchemaSummary, SemLink};
use crate::base::budget::{Bounded, Budget, Halt, cutoff};
use crate::base::cancel::Cancel;
use crate::base::error::Result;
use crate::index::{Annex, Index};
use crate::rank::SpecificityMemo;

/// Answers queries on one generation.
pub struct Engine {
    pub index: Index,
    /// One for each query that has run at the same time as others, so that none needs a lock while it works.
    memos: Mutex<Vec<SpecificityMemo>>,
}

/// One query on its way to an answer.
struct Run<'a> {
    index: &'a Index,
    query: &'a Query,
    budget: &'a Budget,
    present: Presenter<'a>,
    answer: Answer,
}

impl Engine {
    pub fn new(index: Index) -> Self {
        Self { index, memos: Mutex::default() }
    }

    fn annexes_for(&self, query: &Query) -> &'static [Annex] {
        match query.op {
            Op::Find if self.index.has_earlier_importance() => &[Annex::Words],
            Op::Search | Op::Find => &Annex::ALL,
            Op::Important if query.edge_weights.is_empty() && query.towards.is_empty() => &[Annex::Importance],
            _ => &[],
        }
    }

    pub fn is_ready_for(&self, query: &Query) -> bool {
        self.annexes_for(query).iter().all(|&annex| self.index.has_annex(annex))
    }

    pub fn answer(&self, query: &Query, language: Option<&str>, cancel: &Cancel) -> Result<Answer> {
        let began = Instant::now();
        let warnings = query.validate()?;
        // Building an index is no part of the query's time limit.
        let prepared = self.index.prepare(self.annexes_for(query), cancel);
        let memory = usize::try_from(query.memory_mb().saturating_mul(1 << 20)).unwrap_or(usize::MAX);
        let budget = Budget::new(Duration::from_millis(query.timeout_ms()), memory, cancel.clone());
        let present = Presenter::new(&self.index, query.lang.as_deref().or(language));
        let mut run = Run { index: &self.index, query, budget: &budget, present, answer: Answer::new(warnings) };

        let memos = || self.memos.lock().unwrap_or_else(PoisonError::into_inner);
        let mut memo = memos().pop().unwrap_or_default();
        let outcome = match query.op {
            _ if prepared.is_err() => {
                run.answer.results = Results::Hits(Vec::new());
                run.settle(prepared.map_err(Halt::from))
            }
            Op::Relate | Op::Patterns | Op::Explain => run.rank_associations(&mut memo),
            Op::Count => run.count(),
            Op::Similar => run.similar(&mut memo),
            Op::Common => run.common(),
            Op::Search => run.search(),
            Op::Important => run.important(),
            Op::Find => run.find(),
            Op::Related => run.related(),
            Op::Connect => run.connect(),
        };
        memos().push(memo);
        outcome?;
        let mut answer = run.answer;
        answer.exact = answer.cutoff.is_none();
        answer.elapsed_ms = (began.elapsed().as_secs_f64() * 1e6).round() / 1e3;
        Ok(answer)
    }
}

impl Run<'_> {
    /// Notes a cutoff in the answer, and passes on a fault.
    fn settle(&mut self, outcome: Bounded<()>) -> Result<()> {
        self.answer.cutoff = cutoff(outcome)?.or(self.answer.cutoff);
        Ok(())
    }
}
