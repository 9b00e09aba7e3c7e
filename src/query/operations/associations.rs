//! `relate`, `patterns`, `count` and `similar`.

use crate::apet::{self, Collector, Composer, Likeness, Path, Question, Shape, TopPatterns};
use crate::base::budget::{Bounded, Budget, Cutoff};
use crate::base::error::Result;
use crate::base::top::Top;
use crate::query::{Association, HintKind, Op, Ranking as RankingName, Results, Run, SimilarPair};
use crate::rank::{ByValue, Ranking, SemRank, SpecificityMemo, Strength, Weighted};
use crate::sift::Rule;
use crate::ties;

impl<'a> Run<'a> {
    pub fn rank_associations(&mut self, memo: &mut SpecificityMemo) -> Result<()> {
        let (index, mut question) = (self.index, self.question()?);
        let results = match self.query.ranking() {
            RankingName::SemRank => {
                let keywords = self.keywords()?;
                let mut ranking = SemRank::new(index, memo, self.query.mode(), &keywords);
                if self.query.two_phase {
                    self.two_phase(&question, &mut ranking)
                } else {
                    self.best(&question, &mut ranking)
                }
            }
            RankingName::Strength => {
                // The counts of patterns need all associations, and not just the best.
                if self.query.op != Op::Patterns {
                    let k = self.query.result_limit();
                    self.settle(ties::steer(index, &mut question, k, &self.budget.main_part()))?;
                }
                self.best(&question, &mut Strength::new(index))
            }
            RankingName::Weighted => self.best(&question, &mut Weighted::new(index, &self.preferences()?)),
            RankingName::Shortest | RankingName::Likeliest | RankingName::Widest => {
                let mut ranking = self.steer_by_value(&mut question)?;
                self.best(&question, &mut ranking)
            }
        };
        let results = results?;
        let is_featureless = index.ontology.summary.typed == 0 && index.frequencies.link_properties().count() == 1;
        if results.is_empty() && self.answer.cutoff.is_none() && !self.is_probe {
            self.hint_at_distance(&question)?;
        } else if is_featureless && results.len() > 1 && self.query.ranking() == RankingName::SemRank {
            self.answer.hints.push(HintKind::AllTie.into());
        }
        self.answer.results = Results::Associations(results);
        Ok(())
    }

    /// Narrows `question` to where the best associations by a value are, and returns their ranking.
    fn steer_by_value(&mut self, question: &mut Question) -> Result<ByValue<'a>> {
        let (index, budget, k) = (self.index, self.budget.main_part(), self.query.result_limit());
        let Some((rule, sieve)) = self.rule().zip(question.filter.sieve.clone()) else {
            return Ok(ByValue::by_steps(index, *question.lengths.end()));
        };
        let mut ceilings = Vec::new();
        // One weak link is all that `widest` needs to rule a path out, and the cut does that.
        if self.query.op != Op::Patterns && rule != Rule::Widest {
            self.settle(ties::steer_by_value(index, question, (rule, &sieve), k, &mut ceilings, &budget))?;
        }
        Ok(ByValue::new(index, rule, sieve, ceilings))
    }

    fn best(&mut self, question: &Question, ranking: &mut impl Ranking) -> Result<Vec<Association>> {
        if self.query.op == Op::Patterns {
            return self.patterns(question, ranking);
        }
        let mut top = Top::new(self.query.result_limit());
        if self.query.op == Op::Explain {
            self.explain(question, ranking, &mut top)?;
        } else {
            self.settle(self.search_all(question, ranking, &mut top, self.budget))?;
        }
        top.into_sorted().map(|(_, path)| self.association(&path, ranking, None)).collect()
    }

    fn search_all(
        &self,
        question: &Question,
        ranking: &mut impl Ranking,
        collector: &mut impl Collector,
        budget: &Budget,
    ) -> Bounded<()> {
        Composer::new(self.index, question, budget).search(ranking, collector, None)
    }

    pub fn association(&self, path: &Path, ranking: &mut impl Ranking, count: Option<u128>) -> Result<Association> {
        let ((score, factors), chain) = (ranking.assess(&path.entities, &path.steps)?, self.evidence.chain(path)?);
        Ok(Association { score, shape: Shape::of(&path.steps), nodes: chain.nodes, steps: chain.steps, factors, count })
    }

    /// Finds the best patterns, and then counts the associations of only those.
    fn patterns(&mut self, question: &Question, ranking: &mut impl Ranking) -> Result<Vec<Association>> {
        let (mut top, budget) = (TopPatterns::new(self.query.result_limit()), self.budget);
        self.settle(self.search_all(question, ranking, &mut top, &budget.main_part()))?;
        let best: Vec<(Path, u128)> = top.into_sorted().collect();
        let mut counts = vec![0; best.len()];
        if let Some(longest) = best.iter().map(|(path, _)| path.steps.len()).max() {
            let mut used = vec![false; self.index.frequencies.len()];
            best.iter().flat_map(|(path, _)| &path.steps).for_each(|step| used[step.property().index()] = true);
            let mut narrowed = Question { lengths: *question.lengths.start()..=longest, ..question.clone() };
            narrowed.filter.properties = Some(used);
            let sifter = || question.filter.sifter(self.index, budget);
            let outcome = Composer::new(self.index, &narrowed, budget).for_each(|apet| {
                for ((path, _), count) in best.iter().zip(&mut counts) {
                    budget.scope(|| apet::count(&apet.with_pattern(&path.steps, budget)?, sifter(), count, budget))?;
                }
                Ok(())
            });
            self.settle(outcome)?;
        }
        best.iter()
            .zip(counts)
            .map(|((path, met), count)| self.association(path, ranking, Some(count.max(*met))))
            .collect()
    }

    fn two_phase(&mut self, question: &Question, ranking: &mut SemRank<'_>) -> Result<Vec<Association>> {
        let (k, budget) = (self.query.result_limit(), self.budget);
        let mut top = Top::new(k);
        ranking.count_refractions(false);
        self.answer.cutoff = Some(Cutoff::TwoPhase);
        self.settle(
            Composer::new(self.index, question, budget)
                .for_each(|apet| apet::merge_k_best(apet, ranking, k, &mut top, budget)),
        )?;
        ranking.count_refractions(true);
        let mut results =
            top.into_sorted().map(|(_, path)| self.association(&path, ranking, None)).collect::<Result<Vec<_>>>()?;
        results.sort_by(|a, b| b.score.total_cmp(&a.score).then(a.steps.len().cmp(&b.steps.len())));
        Ok(results)
    }

    pub fn count(&mut self) -> Result<()> {
        let (question, budget, mut total) = (self.question()?, self.budget, 0);
        self.settle(
            Composer::new(self.index, &question, budget)
                .for_each(|apet| apet::count(apet, question.filter.sifter(self.index, budget), &mut total, budget)),
        )?;
        self.answer.count = Some(total);
        Ok(())
    }

    pub fn similar(&mut self, memo: &mut SpecificityMemo) -> Result<()> {
        let (query, ends, keywords) = (self.query, self.pairs()?[0], self.keywords()?);
        let likeness =
            Likeness { max_length: query.length_limit(), siblings: query.siblings, match_classes: query.match_classes };
        let (mut ranking, mut top) =
            (SemRank::new(self.index, memo, query.mode(), &keywords), Top::new(query.result_limit()));
        self.settle(apet::similar(self.index, ends.into(), likeness, &mut ranking, &mut top, self.budget))?;
        let pair = |(score, [left, right]): (f64, [Path; 2])| {
            Ok(SimilarPair { score, left: self.evidence.chain(&left)?, right: self.evidence.chain(&right)? })
        };
        self.answer.results = Results::Pairs(top.into_sorted().map(pair).collect::<Result<_>>()?);
        Ok(())
    }
}
