//! From a Lagrangian's least value to the identity that proves it.

use super::{Lagrangian, Minimum, SparseForm};
use crate::certificate::{Goal, Identity, Rigour, Step, Term};
use crate::form::Proof;
use crate::problem::{Affine, Constraint};
use crate::prover::{Bound, Leeway, best_of};

/// A proof with more terms than this takes about as long to check as it took to find.
const MANY_TERMS: usize = 500;

/// Where a proof fails, its margin and its room are raised by these factors in turn.
const RAISES: [f64; 3] = [1.0, 30.0, 1000.0];

/// When an identity meets the checker's test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trial {
    /// As it is written.
    Now,
    /// Only at the end of the run, if it is large and has a margin in every direction.
    Later,
}

impl SparseForm<'_> {
    /// The functions that the solved equalities are multiplied by, in the user's units.
    fn factors(&self, on_objective: f64, weights: &[f64]) -> Vec<(usize, Affine)> {
        let problem = self.scope.problem();
        let stated = weights.iter().zip(&self.rows).filter(|entry| *entry.0 != 0.0);
        let stated =
            stated.filter_map(|(weight, row)| Some((-weight * self.unit, row.stated.as_ref()?)));
        let objective = (on_objective * problem.sense().sign(), problem.objective());
        self.substitution.factors([objective].into_iter().chain(stated))
    }

    /// The weight that a local optimum puts on each of the user's constraints, a cone's being for its norm.
    pub fn user_weights(&self, weights: &[f64], point: &[f64]) -> Vec<f64> {
        let (problem, x) = (self.scope.problem(), self.user_point(point));
        let of_rows = weights.iter().zip(&self.rows).filter_map(|(on_row, row)| match row.term {
            Term::Fact { fact, weight } => Some((fact, on_row * weight * self.unit)),
            _ => None,
        });
        let solved = self.factors(1.0, weights).into_iter().map(|(fact, by)| (fact, by.value(&x)));
        let mut found = vec![0.0; problem.constraints().len()];
        for (fact, weight) in of_rows.chain(solved) {
            match problem.named().get(fact).map(|named| &named.condition) {
                Some(Constraint::Cone { height, .. }) => {
                    found[fact] += 2.0 * height.value(&x) * weight
                }
                Some(_) => found[fact] += weight,
                None => {
                    let side =
                        self.closed_ranges.get(&fact).map(|it| it[usize::from(weight < 0.0)]);
                    side.and_then(|side| found.get_mut(side))
                        .into_iter()
                        .for_each(|it| *it += weight.abs());
                }
            }
        }
        found
    }
}

impl Lagrangian<'_, '_> {
    fn identity(
        &self,
        goal: Goal<'_>,
        minimum: &Minimum,
        scale: f64,
        trial: Trial,
    ) -> Option<Proof> {
        let (form, weights) =
            (self.form, crate::linalg::scaled(scale, &self.weights_with(minimum.share)));
        let weighted = weights.iter().zip(&form.rows).filter(|entry| *entry.0 != 0.0);
        let mut terms: Vec<_> =
            weighted.map(|(weight, row)| row.term.scaled(weight * form.unit)).collect();
        let (factors, size) = (form.factors(self.on_objective, &weights), scale * form.unit);
        let curvatures = crate::linalg::scaled(size, &minimum.curvatures);
        terms.extend(form.substitution.terms(factors, &curvatures, size));

        let (origin, is_flat) = (form.user_point(&minimum.at), !minimum.has_margin);
        let proof = if trial == Trial::Later && !is_flat && terms.len() > MANY_TERMS {
            let steps = vec![Step::Identity(Identity { origin, terms, ..Identity::default() })];
            Proof { steps, rigour: Rigour::Rigorous, cutoff: f64::INFINITY }
        } else {
            let leeway = if is_flat { Leeway::Tolerance } else { Leeway::None };
            form.scope.plain_identity(goal, terms, &origin, leeway)?
        };
        Some(form.scope.finish(proof))
    }

    /// The bound that lies `room` below the minimum, in the form's units. Its proof follows the scope that
    /// the form was made from.
    pub fn prove(&self, minimum: &Minimum, room: f64, trial: Trial) -> Option<Bound> {
        let (problem, value) =
            (self.form.scope.problem(), self.form.user_value(minimum.value - room));
        let (sign, function) = (problem.sense().sign(), problem.objective());
        let goal = Goal::Beyond { sign, function, level: sign * value };
        Some(Bound { value, proof: self.identity(goal, minimum, 1.0, trial)? })
    }

    /// The same, or as little less as will pass the checker's test.
    pub fn prove_about(&self, minimum: &Minimum, room: f64) -> Option<Bound> {
        let attempt = |raise: f64| {
            let raised =
                (raise > 1.0).then(|| self.minimum(minimum.share + raise * room)).flatten();
            let bound = self.prove(raised.as_ref().unwrap_or(minimum), raise * room, Trial::Now)?;
            Some((bound.value, bound.proof))
        };
        best_of(RAISES, attempt).map(|(value, proof)| Bound { value, proof })
    }

    /// The proof that there is no point, from the Lagrangian of a ray whose weights are at most one.
    pub fn refute(&self) -> Option<Proof> {
        let minimum = self.greatest_minimum(crate::tolerance::RANK).filter(|it| it.value > 0.0)?;
        // The remainder is then the Lagrangian less half its least value.
        self.identity(Goal::Absurd, &minimum, 2.0 / (minimum.value * self.form.unit), Trial::Now)
    }
}
