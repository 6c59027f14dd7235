//! A proof, as it is put together.

use crate::certificate::{Rigour, Step, Term};
use crate::problem::Quadratic;

/// A finished proof, from some scope.
#[derive(Clone, Debug)]
pub struct Proof {
    pub steps: Vec<Step>,
    pub rigour: Rigour,
    /// The least value, of the objective as one to minimise, above which it sets points aside.
    pub cutoff: f64,
}

impl Proof {
    /// These steps, which only add facts, followed by a proof from them.
    pub fn then(mut self, rest: Self) -> Self {
        self.steps.extend(rest.steps);
        Self {
            steps: self.steps,
            rigour: self.rigour.min(rest.rigour),
            cutoff: self.cutoff.min(rest.cutoff),
        }
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let term = |term: &Term| {
            size_of::<Term>()
                + match term {
                    Term::Multiple { by, .. } => size_of_val(by.terms()),
                    Term::Section { vectors, .. } => {
                        vectors.iter().map(|v| size_of_val(&v[..])).sum()
                    }
                    Term::Fact { .. } | Term::Product { .. } => 0,
                }
        };
        let held = |step: &Step| match step {
            Step::Identity(identity) | Step::Contradiction(identity) => {
                size_of_val(&identity.origin[..]) + identity.terms.iter().map(term).sum::<usize>()
            }
            Step::Lemma(function) | Step::Split(function) => {
                24 * (function.monomial_count() + function.affine().terms().len())
            }
            _ => 0,
        };
        self.steps.iter().map(|step| size_of::<Step>() + held(step)).sum()
    }

    pub fn split(on: impl Into<Quadratic>, above: Self, below: Self) -> Self {
        let steps =
            [Step::Split(on.into())].into_iter().chain(above.steps).chain(below.steps).collect();
        Self {
            steps,
            rigour: above.rigour.min(below.rigour),
            cutoff: above.cutoff.min(below.cutoff),
        }
    }
}
