//! What the checker has established.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use crate::problem::{Problem, Sense, Stated};

/// The checker's word that a certificate proves its claim. Nothing else can make one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verified {
    pub(super) rigour: Rigour,
    /// How well the point's feasibility is established, if the claim has a point.
    pub(super) point: Option<Rigour>,
    pub(super) bound: Option<f64>,
    pub(super) enclosure: Enclosure,
    pub(super) optimal: bool,
    pub(super) gap: f64,
    pub(super) absolute_gap: Option<f64>,
    /// The most that the point's value, or that of the feasible point next to it, is from the bound.
    pub(super) distance: f64,
    pub(super) gap_floor: Option<f64>,
    pub(super) feasibility: f64,
}

impl Verified {
    /// An interval that is proved to hold the optimal value, whatever the certificate says of its
    /// own tolerances. For an objective that is a norm, it is in the norm's terms.
    ///
    /// One end is the bound, and the other is the value of an exactly feasible point. An end that is
    /// not proved rigorously is infinite. Both ends are the same infinity if the problem is proved
    /// infeasible or unbounded.
    pub fn enclosure(&self) -> RangeInclusive<f64> {
        self.enclosure.range()
    }

    /// The value that no feasible point can beat, if the claim has one, in the same terms as the
    /// [enclosure](Self::enclosure). Unlike that, it is given even if it is not rigorous.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// Whether the checker's own rounding is accounted for, so that the bound, the infeasibility or
    /// the curve holds for the problem's coefficients as exact numbers. Otherwise it was checked to
    /// a tolerance.
    pub fn is_rigorous(&self) -> bool {
        self.rigour == Rigour::Rigorous
    }

    /// Whether an exactly feasible point is proved to lie at or next to the claim's. In a claim of
    /// optimality, its value is within the gap too.
    ///
    /// Otherwise the claim's point, if it has one, is feasible to rounding, or to the
    /// [tolerance](Self::feasibility_tolerance) that the certificate states.
    pub fn is_point_proved(&self) -> bool {
        self.point == Some(Rigour::Rigorous)
    }

    /// Whether the claim was a global optimum: a feasible point whose value is within the
    /// certificate's own [relative](Self::gap_tolerance) or [absolute](Self::absolute_gap) gap of a bound.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }

    /// The relative gap that the certificate allows itself. A claim of optimality meets it unless
    /// there is an [absolute gap](Self::absolute_gap).
    pub fn gap_tolerance(&self) -> f64 {
        self.gap
    }

    /// The absolute gap that a claim of optimality rests on, if it does not meet its relative one. It
    /// is in the same terms as the [enclosure](Self::enclosure).
    pub fn absolute_gap(&self) -> Option<f64> {
        self.absolute_gap
    }

    /// The least that the relative gap is taken to be relative to, if anything. This is the
    /// [absolute gap](Self::absolute_gap) in the form that certificates of versions 1 and 2 state it.
    pub fn gap_floor(&self) -> Option<f64> {
        self.gap_floor
    }

    /// The relative violation that the certificate allows its point beyond rounding. It is zero
    /// unless the run was given a [feasibility tolerance](crate::Options::feasibility).
    pub fn feasibility_tolerance(&self) -> f64 {
        self.feasibility
    }

    pub(crate) fn proved_enclosure(&self) -> Enclosure {
        self.enclosure
    }
}

/// What was proved of each side, such as "the bound is rigorous, and the point is proved feasible".
impl Display for Verified {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rigour = if self.is_rigorous() { "rigorous" } else { "checked to a tolerance" };
        let point = match self.point {
            None => return f.write_str(rigour),
            Some(Rigour::Rigorous) => "proved feasible",
            Some(Rigour::ToTolerance) if self.feasibility == 0.0 => "feasible to rounding",
            Some(Rigour::ToTolerance) => "feasible to a tolerance",
        };
        write!(f, "the bound is {rigour}, and the point is {point}")
    }
}

/// How well a claim is established. A proof is as good as its weakest step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rigour {
    ToTolerance,
    Rigorous,
}

/// An interval that holds the optimal value of the model's objective.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Enclosure {
    lower: f64,
    upper: f64,
}

impl Enclosure {
    pub const UNKNOWN: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    /// From a bound that no feasible point beats, and a value that some feasible point is no worse
    /// than. Both are of the problem's objective, and `None` where nothing is proved.
    pub(super) fn new(problem: &Problem, bound: Option<f64>, attained: Option<f64>) -> Self {
        let stated = problem.notes().objective;
        // A square is negative only by the rounding of its expansion, which is then at least that large.
        // So a norm that is minimised is known to come down only to the root of that size.
        let attained = attained.map(|value| match (stated, problem.sense()) {
            _ if value.is_infinite() => value,
            (Stated::Norm, Sense::Minimize) => value.abs(),
            (Stated::NegatedNorm, Sense::Maximize) => -value.abs(),
            _ => value,
        });
        let (lower, upper) = match problem.sense() {
            Sense::Minimize => (bound, attained),
            Sense::Maximize => (attained, bound),
        };
        Self {
            lower: lower.map_or(f64::NEG_INFINITY, |value| stated.interval(value)[0]),
            upper: upper.map_or(f64::INFINITY, |value| stated.interval(value)[1]),
        }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub(super) fn width(self) -> f64 {
        (self.upper - self.lower).abs()
    }

    pub fn range(self) -> RangeInclusive<f64> {
        self.lower..=self.upper
    }
}
