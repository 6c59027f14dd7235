//! Branching rules: each may say where to split a node, and the first that does has its way.

mod balls;
mod blame;
mod choice;
mod fractions;
mod products;
mod pseudocosts;
mod spread;
mod variable;

use faer::Mat;

pub use choice::Choice;
pub use pseudocosts::{Lesson, Move, Pseudocosts};

use super::discrete::Fraction;
use super::linear::Program;
use crate::conic::RowWeights;
use crate::findings::Incumbent;
use crate::form::{Scope, Standard};
use crate::linalg::{from_columns, moved, symmetric_product};
use crate::problem::{Affine, Problem};
use crate::relax::{Relaxed, Slab};

const RULES: &[&dyn Rule] = &[
    &pseudocosts::BestPseudocost,
    &fractions::FarthestFromValue,
    &balls::EqualBalls,
    &variable::BlamedVariable,
    &spread::WidestSpread,
    &products::BlamedFactor,
];

/// A range is split no nearer to an end than this share of its width, or half that at the best point.
const INSIDE: f64 = 0.2;

/// A split is drawn this share of the way from the relaxation's point to the middle.
const TOWARDS_MIDDLE: f64 = 0.25;

/// A rule answers for the kinds of node that it knows.
trait Rule {
    fn at_lift(&self, _node: &OpenLift<'_>) -> Option<Choice> {
        None
    }

    /// The function to split on, in the user's variables.
    fn at_vertex(&self, _node: &OpenVertex<'_>) -> Option<Affine> {
        None
    }
}

/// A node whose lift is solved, and leaves it open.
#[derive(Clone, Copy)]
pub struct OpenLift<'a> {
    pub scope: &'a Scope<'a>,
    pub standard: &'a Standard,
    pub slabs: &'a [Slab],
    /// The widths of the variables' ranges at the root.
    pub spans: &'a [f64],
    pub relaxed: &'a Relaxed,
    pub best: Option<&'a Incumbent>,
}

/// The same for a linear program.
pub struct OpenVertex<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program<'a>,
    pub solution: &'a [f64],
    pub weights: &'a RowWeights,
    pub fractions: &'a [Fraction],
    pub pseudocosts: &'a Pseudocosts,
    /// What some pivots on each side of a few fractions have shown.
    pub trials: &'a [Lesson],
    pub spans: &'a [f64],
    pub best: Option<&'a Incumbent>,
}

impl OpenLift<'_> {
    /// `None` where there is nothing left to split.
    pub fn choose(&self) -> Option<Choice> {
        RULES.iter().find_map(|rule| rule.at_lift(self))
    }

    fn mean(&self) -> Vec<f64> {
        self.relaxed.mean(self.standard.dimension)
    }

    /// `X − zzᵀ`, where the lift's error lies, in the coordinates that `direction` leads to.
    fn covariance(&self, direction: impl Fn(Vec<f64>) -> Vec<f64>) -> Mat<f64> {
        let mean = self.mean();
        let deviation = |vector: &Vec<f64>| direction(moved(&vector[1..], -vector[0], &mean));
        let deviations: Vec<_> = self.relaxed.factor.iter().map(deviation).collect();
        let deviations = from_columns(direction(mean.clone()).len(), &deviations);
        symmetric_product(deviations.as_ref(), deviations.transpose())
    }
}

impl OpenVertex<'_> {
    pub fn choose(&self) -> Option<Affine> {
        RULES.iter().find_map(|rule| rule.at_vertex(self))
    }
}

/// How far across a range to split it, given how far the relaxation's point is, and the best point if
/// the node holds it. Products are exact on the faces, so the best point is put on one if it can be.
fn place_between(relaxed: f64, best: Option<f64>) -> f64 {
    let drawn = (1.0 - TOWARDS_MIDDLE) * relaxed + 0.5 * TOWARDS_MIDDLE;
    let near_relaxed = if drawn.is_finite() { drawn.clamp(INSIDE, 1.0 - INSIDE) } else { 0.5 };
    best.filter(|share| (0.5 * INSIDE..1.0 - 0.5 * INSIDE).contains(share)).unwrap_or(near_relaxed)
}
