//! What a proof has to clear, so that it does not rest on the rounding of the data.
//!
//! A point that violates each fact `g ≥ 0` by no more than its data's rounding `δ` counts as feasible. A
//! contradiction `Σ λg ≤ −1` excludes those points too only if `Σ |λ|δ < 1`.

use crate::certificate::{Fact, Rigour, Term};
use crate::form::Scope;
use crate::linalg::dot;
use crate::problem::cone_rounding;

impl Scope<'_> {
    /// Whether the terms exclude the points near `x` that miss only by rounding.
    ///
    /// A product of two rows squares the angle between them, so a tolerance of 10⁻¹² takes rows that meet
    /// at 10⁻⁶ for parallel. By Farkas's lemma, affine facts have no need of that risk.
    pub(super) fn is_clear_contradiction(&self, terms: &[Term], x: &[f64], rigour: Rigour) -> bool {
        let is_product = |term: &Term| matches!(term, Term::Product { .. });
        let is_affine = |fact: &Fact| fact.scalar().is_some_and(|(_, it)| it.is_affine());
        let is_needless_risk = rigour == Rigour::ToTolerance
            && terms.iter().any(is_product)
            && self.facts_in_use().all(|(_, fact)| is_affine(fact));
        !is_needless_risk && self.data_rounding(terms, x) < 1.0
    }

    /// How far below zero the rounding of the data may take the sum of the terms, near `x`.
    pub fn data_rounding(&self, terms: &[Term], x: &[f64]) -> f64 {
        terms.iter().map(|term| self.term_rounding(term, x)).sum()
    }

    fn term_rounding(&self, term: &Term, x: &[f64]) -> f64 {
        let rounding = |fact| self.fact_rounding(fact, x);
        match *term {
            Term::Fact { fact, weight } => {
                // A cone stands for `height² − ‖rows‖²`.
                let rate = match self.fact(fact) {
                    Fact::Cone { height, .. } => 2.0 * height.value(x).abs(),
                    _ => 1.0,
                };
                weight.abs() * rate * rounding(fact)
            }
            Term::Product { left, right, weight } => {
                let (a, b) = (self.affine_size(left, x), self.affine_size(right, x));
                weight * (rounding(left) * b + rounding(right) * a)
            }
            Term::Multiple { fact, ref by } => by.value(x).abs() * rounding(fact),
            Term::Section { fact, ref vectors, weight } => {
                weight * vectors.iter().map(|v| dot(v, v)).sum::<f64>() * rounding(fact)
            }
        }
    }

    /// How much of a fact's violation at `x` the rounding of the data explains.
    fn fact_rounding(&self, fact: usize, x: &[f64]) -> f64 {
        let problem = self.problem();
        match (problem.named().get(fact), self.fact(fact)) {
            (Some(given), _) => given.condition.data_rounding(x) + problem.inherited_rounding(fact),
            (None, Fact::Support { rows, height, .. }) => cone_rounding(rows, height, x),
            (None, derived) => derived.scalar().map_or(0.0, |(_, f)| f.data_rounding(x)),
        }
    }

    /// The size of an affine fact's value.
    fn affine_size(&self, fact: usize, x: &[f64]) -> f64 {
        match self.fact(fact) {
            Fact::Support { rows, height, direction } => {
                let along: f64 = direction.iter().zip(*rows).map(|(d, row)| d * row.value(x)).sum();
                (height.value(x) - along).abs()
            }
            other => other.scalar().map_or(0.0, |(_, function)| function.value(x).abs()),
        }
    }
}
