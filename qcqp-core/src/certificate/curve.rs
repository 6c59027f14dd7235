//! Curves that show a problem to be unbounded.

use serde::{Deserialize, Serialize};

use super::tolerances::{CURVE_DESCENT, CURVE_FLAT};
use super::{Fact, Rejection, Remainder, Rigour};
use crate::linalg::{Ball, UNDERFLOW};
use crate::problem::{Affine, Problem, Quadratic, QuadraticMatrix};

/// The curve `start + t·direction + t²·bend + inverse/t`, feasible for every `t > 0`.
///
/// A ray is not always enough: a parabola needs the bend, and a hyperbola the inverse.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curve {
    pub(crate) inverse: Vec<f64>,
    pub(crate) start: Vec<f64>,
    pub(crate) direction: Vec<f64>,
    pub(crate) bend: Vec<f64>,
}

/// A coefficient, with the sum of the absolute values of its terms.
#[derive(Clone, Copy, Default)]
struct Coefficient {
    value: Ball,
    magnitude: f64,
}

impl Coefficient {
    fn add(&mut self, factor: f64, a: Self, b: Self) {
        self.value += a.value * b.value * factor;
        self.magnitude += a.magnitude * b.magnitude * factor.abs();
    }

    fn exceeds(self, share: f64) -> bool {
        self.value.is_nonnegative() && self.value.mid > share * self.magnitude
    }

    fn is_flat(self) -> bool {
        // Terms that have underflowed look as if they cancel, whatever their signs.
        let measured = (UNDERFLOW..f64::INFINITY).contains(&self.magnitude);
        self.value.is_zero() || measured && self.value.mid.abs() <= CURVE_FLAT * self.magnitude
    }
}

impl From<f64> for Coefficient {
    fn from(value: f64) -> Self {
        Self { value: value.into(), magnitude: value.abs() }
    }
}

/// An affine function along the curve: the powers −1 to 2 of `t`.
type Trace = [Coefficient; 4];

/// A quadratic function along the curve: the powers −2 to 4 of `t`.
#[derive(Default)]
struct Series([Coefficient; 7]);

impl Series {
    fn add_product(&mut self, factor: f64, left: Trace, right: Trace) {
        for (p, &a) in left.iter().enumerate() {
            right.iter().enumerate().for_each(|(q, &b)| self.0[p + q].add(factor, a, b));
        }
    }

    /// Nonnegative coefficients make a function nonnegative for every `t > 0`.
    fn nonnegative(&self) -> Option<Rigour> {
        self.0.iter().try_fold(Rigour::Rigorous, |rigour, c| match c.value.is_nonnegative() {
            true => Some(rigour),
            false => c.is_flat().then_some(Rigour::ToTolerance),
        })
    }

    /// Whether the function grows without limit, given how well the curve is known to be feasible.
    fn grows(&self, feasible: Rigour) -> Option<Rigour> {
        let growing = || self.0[3..].iter().rev();
        let leading = growing().find(|c| !c.value.is_zero())?;
        if feasible == Rigour::Rigorous
            && leading.exceeds(CURVE_FLAT)
            && leading.value.mid > leading.value.error()
        {
            return Some(Rigour::Rigorous);
        }
        let decisive =
            growing().find(|c| !c.is_flat() && !c.exceeds(0.0) || c.exceeds(CURVE_DESCENT))?;
        decisive.exceeds(CURVE_DESCENT).then_some(Rigour::ToTolerance)
    }
}

impl Curve {
    /// The point at `t > 0`, with the variables in order and matrices by columns.
    pub fn at(&self, t: f64) -> Vec<f64> {
        let near = self.inverse.iter().zip(&self.start);
        let far = self.direction.iter().zip(&self.bend);
        let over_t = |inverse: f64| if inverse == 0.0 { 0.0 } else { inverse / t };
        near.zip(far).map(|((&i, s), (d, b))| over_t(i) + s + t * (d + t * b)).collect()
    }

    pub(crate) fn parts(&self) -> [&[f64]; 4] {
        [&self.inverse, &self.start, &self.direction, &self.bend]
    }

    fn variable(&self, index: usize) -> Trace {
        self.parts().map(|part| part[index].into())
    }

    fn trace(&self, function: &Affine) -> Trace {
        let mut trace = [0.0, function.constant(), 0.0, 0.0].map(Coefficient::from);
        for &(index, slope) in function.terms() {
            trace
                .iter_mut()
                .zip(self.variable(index))
                .for_each(|(c, x)| c.add(slope, x, 1.0.into()));
        }
        trace
    }

    fn series(&self, sign: f64, function: &Quadratic) -> Series {
        let mut series = Series::default();
        series.add_product(sign, self.trace(function.affine()), self.trace(&1.0.into()));
        function.for_each_monomial(|i, j, value| {
            series.add_product(sign * value, self.variable(i), self.variable(j));
        });
        series
    }

    /// Each power of `t` has to have a positive semidefinite matrix of coefficients.
    fn keeps_semidefinite(&self, matrix: &QuadraticMatrix) -> Option<Rigour> {
        let origin = vec![0.0; matrix.side()];
        let series: Vec<_> = matrix.functions().map(|entry| self.series(1.0, entry)).collect();
        (0..7).try_fold(Rigour::Rigorous, |rigour, power| {
            let (mut form, mut sizes) = (Remainder::new(&origin), origin.clone());
            for (&((i, j), _), series) in matrix.entries().iter().zip(&series) {
                let Coefficient { value, magnitude } = series.0[power];
                form.add_monomial(i, j, value * if i == j { 1.0 } else { 2.0 });
                sizes[i] += if i == j { magnitude } else { 0.0 };
            }
            if form.is_proved_nonnegative() {
                return Some(rigour);
            }
            for (i, size) in sizes.iter().enumerate() {
                form.add_monomial(i, i, (CURVE_FLAT * size).into());
            }
            form.seems_nonnegative().then_some(Rigour::ToTolerance)
        })
    }

    fn satisfies(&self, fact: &Fact<'_>) -> Option<Rigour> {
        let sides = match fact {
            Fact::Signed { sign, function } => return self.series(*sign, function).nonnegative(),
            Fact::Matrix(matrix) => return self.keeps_semidefinite(matrix),
            Fact::Zero(function) => [self.series(1.0, function), self.series(-1.0, function)],
            Fact::Cone { rows, height } | Fact::Support { rows, height, .. } => {
                let mut form = Series::default();
                for (sign, row) in rows.iter().map(|row| (-1.0, row)).chain([(1.0, *height)]) {
                    form.add_product(sign, self.trace(row), self.trace(row));
                }
                [form, self.series(1.0, &(*height).clone().into())]
            }
        };
        Some(sides[0].nonnegative()?.min(sides[1].nonnegative()?))
    }

    pub(crate) fn check(&self, problem: &Problem) -> Result<Rigour, Rejection> {
        self.parts().into_iter().try_for_each(|part| problem.validate_point(part))?;
        let mut feasible = Rigour::Rigorous;
        for (name, constraint) in problem.constraints() {
            let leaves = || Rejection::CurveInfeasible { constraint: name.to_owned() };
            feasible = feasible.min(self.satisfies(&Fact::of(constraint)).ok_or_else(leaves)?);
        }
        let gain = self.series(-problem.sense().sign(), problem.objective());
        gain.grows(feasible).ok_or(Rejection::CurveBounded)
    }
}
