//! Probing: a discrete variable loses a value that leaves the linear program with no solution.

use super::narrowing::Narrowing;
use crate::certificate::{Goal, Term};
use crate::findings::{Findings, Verdict};
use crate::form::Proof;
use crate::problem::{Affine, Quadratic};
use crate::prover::Leeway;
use crate::search::discrete::round_bounds;

/// Probing stops after this many suspicions that could not be proved.
const MOST_FAILURES: usize = 8;

impl Narrowing<'_, '_> {
    /// Tries each end of each range. Propagation says which are worth a program.
    pub fn probe(&mut self) {
        let (problem, budget) = (self.scope.problem(), self.scope.budget());
        let (mut ends, mut failures) = (round_bounds(&mut self.scope).ends(), 0);
        for (variable, values) in problem.discrete().take_while(|_| !budget.is_spent()) {
            for (side, sign) in [(0, 1.0), (1, -1.0)] {
                let (range, end) = (ends[variable], ends[variable][side]);
                let Some(next) = values.beyond(end, sign).filter(|_| range[0] < range[1]) else {
                    continue;
                };
                if failures >= MOST_FAILURES
                    || self
                        .layout
                        .implications
                        .narrowed(problem, ends.clone(), variable, [end; 2])
                        .is_some()
                {
                    continue;
                }
                match self.exclude(Affine::new([(variable, sign)], -sign * end.midpoint(next))) {
                    Some(_) => ends = round_bounds(&mut self.scope).ends(),
                    None => failures += 1,
                }
            }
        }
    }

    /// Adds `bound ≥ 0`, if the other side of it has no point.
    fn exclude(&mut self, bound: Affine) -> Option<usize> {
        let lemma = Quadratic::from(bound.clone());
        // With no point to beat it adds no cutoff, which would be about the lemma.
        let (scope, findings) = (self.scope.assuming(-1.0, bound.clone()), Findings::default());
        let mut other =
            Narrowing { scope, findings, start: self.start.clone(), lessons: Vec::new(), ..*self };
        other.solved();
        self.proving = other.proving;
        let Verdict::Empty(proof) = other.findings.verdict else { return None };
        let refuted =
            Some(other.scope.finish(proof)).filter(|it| it.rigour == self.scope.rigour())?;

        let terms = vec![Term::Fact { fact: self.scope.fact_count(), weight: 1.0 }];
        let origin = vec![0.0; self.layout.variables];
        let evident = self.scope.supposing(1.0, &bound, |scope| {
            scope.plain_identity(Goal::Lemma(&lemma), terms, &origin, Leeway::None)
        })?;
        Some(self.scope.add_lemma(lemma, Proof::split(bound, evident, refuted)))
    }
}
