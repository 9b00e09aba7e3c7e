//! `explain`: the search of `relate`, with a readable excerpt of its APET.

use crate::apet::{Annotated, Composer, NodeId, Path, Question};
use crate::base::error::Result;
use crate::base::ids::Step;
use crate::base::top::Top;
use crate::query::{Concatenation, Explanation, Presenter, Run, Union};
use crate::rank::Ranking;

/// How many branches are shown at the first levels. Deeper levels show one.
const BRANCHES: [usize; 2] = [3, 2];
const MAX_ROOTS: usize = 16;

impl Run<'_> {
    pub fn explain(&mut self, question: &Question, ranking: &mut impl Ranking, top: &mut Top<Path>) -> Result<()> {
        let mut explanation = Explanation::default();
        let mut composer = Composer::new(self.index, question, self.budget);
        let outcome = composer.search(
            ranking,
            top,
            Some(&mut |annotated, ranking| {
                let (apet, walks) = (annotated.apet, annotated.apet.walks());
                explanation.nodes += apet.nodes().len() as u64;
                explanation.edges += apet.edge_count() as u64;
                for &root in &apet.roots {
                    explanation.walks += walks[root.index()];
                    if explanation.expression.len() < MAX_ROOTS {
                        let excerpt =
                            Excerpt { annotated, walks: &walks, present: self.present, length: apet.steps_left(root) };
                        explanation.expression.push(excerpt.union(root, &ranking.start(), None, ranking)?);
                    }
                }
                Ok(())
            }),
        );
        self.answer.explanation = Some(Explanation {
            subsequences: composer.reads().subsequences,
            elements: composer.reads().elements,
            visited_nodes: composer.effort.nodes,
            visited_prefixes: composer.effort.prefixes,
            ..explanation
        });
        self.settle(outcome)
    }
}

struct Excerpt<'a, R: Ranking> {
    annotated: &'a Annotated<'a, R>,
    walks: &'a [f64],
    present: Presenter<'a>,
    length: usize,
}

impl<R: Ranking> Excerpt<'_, R> {
    fn union(&self, node: NodeId, prefix: &R::Prefix, arrival: Option<Step>, ranking: &mut R) -> Result<Union> {
        let (annotated, apet) = (self.annotated, self.annotated.apet);
        let mut branches = Vec::new();
        for &edge in apet.edges(node) {
            let longer = annotated.follow(ranking, prefix, node, edge)?;
            branches.push((annotated.bound(ranking, &longer, edge.child, self.length), edge));
        }
        branches.sort_by(|a, b| b.0.total_cmp(&a.0));
        branches.truncate(BRANCHES.get(self.length - apet.steps_left(node)).copied().unwrap_or(1));
        let mut options = Vec::new();
        for (_, edge) in branches {
            let longer = annotated.follow(ranking, prefix, node, edge)?;
            let rest = self.union(edge.child, &longer, Some(edge.step), ranking)?;
            options.push(Concatenation { step: self.present.hop(edge.step, arrival)?, rest });
        }
        Ok(Union {
            node: self.present.node(apet.entity(node))?,
            steps_left: apet.steps_left(node),
            walks: self.walks[node.index()],
            bound: ranking.shown(annotated.bound(ranking, prefix, node, self.length)),
            omitted: apet.edges(node).len() - options.len(),
            options,
        })
    }
}
