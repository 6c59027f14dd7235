//! Triangle inequalities on three slabs, and their proofs.
//!
//! Let `a`, `b` and `c` run from 0 to 1 across the slabs, and write `a′ = 1 − a`. Then
//! `a′c′ − bc′ + ab ≥ 0`. It is no sum of products, but it is one on each side of `a′ = b`:
//! `(a′ − b)·c′ + a·b` on one, and `(b − a′)·c + a′·b′` on the other.

use super::{Leeway, best_of};
use crate::certificate::{Fact, Goal, Term};
use crate::form::{Proof, Scope, Standard};
use crate::problem::{Affine, Quadratic};

const MARGINS: [f64; 3] = [1e-12, 1e-10, 1e-8];

/// For each slab, the cut that is its coordinate and the cut that faces that one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Triangle(pub [(usize, usize); 3]);

impl Triangle {
    fn widths(self, standard: &Standard) -> [f64; 3] {
        self.0.map(|pair| standard.width(pair))
    }

    /// The inequality as weighted products of cuts.
    pub fn products(self, standard: &Standard) -> [(usize, usize, f64); 3] {
        let ([(a, not_a), (b, _), (_, not_c)], [wa, wb, wc]) = (self.0, self.widths(standard));
        [(not_a, not_c, 1.0 / (wa * wc)), (b, not_c, -1.0 / (wb * wc)), (a, b, 1.0 / (wa * wb))]
    }
}

/// A fact, and the factor that makes it run from 0 to 1.
#[derive(Clone, Copy)]
struct Side(usize, f64);

impl Scope<'_> {
    /// Adds the inequality, which has to be on bounds of single variables.
    pub fn add_triangle(
        &mut self,
        standard: &Standard,
        triangle: Triangle,
        origin: &[f64],
    ) -> Option<usize> {
        let side = |cut: usize, width: f64| {
            Side(standard.cuts[cut].source.fact, standard.cuts[cut].source.scale / width)
        };
        let widths = triangle.widths(standard);
        let slabs @ [(a, not_a), (b, not_b), (c, not_c)] =
            [0, 1, 2].map(|k| (side(triangle.0[k].0, widths[k]), side(triangle.0[k].1, widths[k])));
        let function = |Side(fact, factor): Side| match self.fact(fact) {
            Fact::Signed { sign, function } => Some(function.affine().scaled(sign * factor)),
            _ => None,
        };
        let split = Affine::combination([(1.0, &function(not_a)?), (-1.0, &function(b)?)]);
        let parts = [
            Quadratic::product(&split, &function(not_c)?),
            Quadratic::product(&function(a)?, &function(b)?),
        ];
        let inequality = Quadratic::combination(parts.iter().map(|part| (1.0, part)));

        let case = Side(self.fact_count(), 1.0);
        let times = |left: Side, right: Side, weight: f64| Term::Product {
            left: left.0,
            right: right.0,
            weight: weight * left.1 * right.1,
        };
        let zero = vec![0.0; origin.len()];
        let attempts =
            [&zero[..], origin].into_iter().flat_map(|about| MARGINS.map(|margin| (about, margin)));
        let (lemma, proof) = best_of(attempts, |(about, margin)| {
            let lemma = inequality.clone().with_constant(inequality.affine().constant() + margin);
            let mut prove = |sign: f64, pairs: [(Side, Side); 2]| {
                let own = pairs.map(|(left, right)| times(left, right, 1.0));
                let terms = own
                    .into_iter()
                    .chain(slabs.map(|(low, high)| times(low, high, margin)))
                    .collect();
                self.supposing(sign, &split, |scope| {
                    scope.plain_identity(Goal::Lemma(&lemma), terms, about, Leeway::None)
                })
            };
            let proof = Proof::split(
                split.clone(),
                prove(1.0, [(case, not_c), (a, b)])?,
                prove(-1.0, [(case, c), (not_a, not_b)])?,
            );
            Some((lemma, proof))
        })?;
        Some(self.add_lemma(lemma, proof))
    }
}
