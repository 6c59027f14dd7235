//! Proofs that the facts have no solution.

use super::{Atom, Enclosure, Leeway, Multipliers, first_with};
use crate::certificate::Goal;
use crate::form::{Proof, Scope, Standard};
use crate::linalg::{largest, power_of_two_near};

/// How the multipliers are scaled for one try.
#[derive(Clone, Copy)]
struct Scaling {
    /// How far below zero their sum is put at the given point. It has to be below −1 everywhere, and
    /// that point may not be its highest.
    depth: f64,
    /// The weight of the enclosure, which bends a sum that is flat.
    margin: f64,
}

const SCALINGS: [Scaling; 6] = [
    Scaling { depth: 4.0, margin: 0.0 },
    Scaling { depth: 4.0, margin: 1.0 },
    Scaling { depth: 1e3, margin: 0.0 },
    Scaling { depth: 1e3, margin: 100.0 },
    Scaling { depth: 1e7, margin: 0.0 },
    Scaling { depth: 1e7, margin: 100.0 },
];

impl Scope<'_> {
    /// A contradiction from multipliers whose sum is negative everywhere.
    pub fn refute(
        &self,
        standard: &Standard,
        multipliers: &Multipliers,
        at: &[f64],
        enclosure: Option<&Enclosure>,
    ) -> Option<Proof> {
        let value = |(atom, weight): &(Atom, f64)| weight * atom.tangent(standard, at).constant();
        let given_depth = -multipliers.iter().map(value).sum::<f64>();
        (given_depth > 0.0 && largest(at).is_finite()).then_some(())?;
        let origin = standard.frame.user_point(at);
        let attempt = |Scaling { depth, margin }| {
            let factor = power_of_two_near(depth / given_depth);
            let mut scaled: Multipliers =
                multipliers.iter().map(|(atom, weight)| (atom.clone(), factor * weight)).collect();
            if margin > 0.0 {
                scaled.extend(enclosure?.times(margin));
            }
            let mut inner = self.fork();
            let terms = inner.terms(standard, &scaled, &origin);
            let proof = inner.identity(Goal::Absurd, terms, &origin, Leeway::Tolerance)?;
            Some(((), inner.finish(proof)))
        };
        first_with(self.rigour(), SCALINGS, attempt).map(|((), proof)| proof)
    }
}
