//! Curves that show a problem to be unbounded.

mod nearby;

use serde::{Deserialize, Serialize};

use crate::certificate::tolerances::{CURVE_DESCENT, CURVE_FLAT};
use crate::certificate::{Fact, Rejection, Remainder, Rigour};
use crate::linalg::{Ball, UNDERFLOW};
use crate::problem::{Affine, Problem, Quadratic, QuadraticMatrix, Values};

/// How many powers a quadratic has along a curve, from −2 to 4.
const POWERS: usize = 7;

/// The curve `start + u·direction + u²·bend + inverse/u` with `u = from + t`, feasible for every `t > 0`.
///
/// That is so to rounding. A rigorous check proves that it, or a curve next to it, is exactly feasible
/// for all large `t`. Integer variables have whole values wherever `u` is whole.
///
/// A ray is not always enough: a parabola needs the bend, and a hyperbola the inverse.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curve {
    pub(crate) inverse: Vec<f64>,
    pub(crate) start: Vec<f64>,
    pub(crate) direction: Vec<f64>,
    pub(crate) bend: Vec<f64>,
    #[serde(default, skip_serializing_if = "crate::certificate::is_zero")]
    pub(crate) from: f64,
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
struct Series([Coefficient; POWERS]);

impl Series {
    fn add_product(&mut self, factor: f64, left: Trace, right: Trace) {
        let present = |trace: Trace| {
            trace.into_iter().enumerate().filter(|(_, c)| !c.value.is_zero() || c.magnitude != 0.0)
        };
        for (p, a) in present(left) {
            present(right).for_each(|(q, b)| self.0[p + q].add(factor, a, b));
        }
    }

    /// Whether the function is nonnegative for every `u > from`. It is if `u²` times it, as a
    /// polynomial in `u − from`, has no negative coefficient.
    fn nonnegative(&self, from: f64) -> Option<Rigour> {
        let holds = |mut coefficients: [Ball; POWERS]| {
            // Horner's rule, once for each coefficient.
            for power in (0..POWERS).flat_map(|lowest| (lowest..POWERS - 1).rev()) {
                coefficients[power] += coefficients[power + 1] * from;
            }
            coefficients.into_iter().all(Ball::is_nonnegative)
        };
        // A coefficient that may be zero is not counted on, as `u` would magnify it without limit.
        let unless_flat = |c: Coefficient| if c.is_flat() { Ball::default() } else { c.value };
        if holds(self.0.map(|c| c.value)) {
            return Some(Rigour::Rigorous);
        }
        holds(self.0.map(unless_flat)).then_some(Rigour::ToTolerance)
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
        let t = self.from + t;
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
        let series: Vec<_> = matrix.functions().map(|entry| self.series(1.0, entry)).collect();
        (0..POWERS).try_fold(Rigour::Rigorous, |rigour, power| {
            let (mut form, mut sizes) = (Remainder::new(matrix.side()), vec![0.0; matrix.side()]);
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
            Fact::Signed { sign, function } => {
                return self.series(*sign, function).nonnegative(self.from);
            }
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
        Some(sides[0].nonnegative(self.from)?.min(sides[1].nonnegative(self.from)?))
    }

    /// Whether a variable has one of its values wherever `u` is whole.
    fn keeps_to(&self, index: usize, values: Values<'_>) -> bool {
        let [inverse, start, direction, bend] = self.parts().map(|part| part[index]);
        let is_step = |step: f64| {
            step == 0.0 || matches!(values, Values::Multiples(_)) && values.contains(step)
        };
        inverse == 0.0 && values.contains(start) && is_step(direction) && is_step(bend)
    }

    pub(crate) fn check(&self, problem: &Problem) -> Result<Rigour, Rejection> {
        self.parts().into_iter().try_for_each(|part| problem.validate_point(part))?;
        if !(self.from >= 0.0 && self.from.is_finite()) {
            return Err(Rejection::OutOfRange { name: "curve's beginning", value: self.from });
        }
        if let Some((index, _)) =
            problem.restrictions().find(|it| !self.keeps_to(it.0, it.1.values()))
        {
            let (variable, value) = (problem.variable_name(index), self.at(1.0)[index]);
            return Err(Rejection::NotDiscrete { variable, value });
        }
        let mut feasible = Rigour::Rigorous;
        for (name, constraint) in problem.constraints() {
            let leaves = || Rejection::CurveInfeasible { constraint: name.to_owned() };
            feasible = feasible.min(self.satisfies(&Fact::of(constraint)).ok_or_else(leaves)?);
        }
        let gain = self.series(-problem.sense().sign(), problem.objective());
        match gain.grows(feasible).ok_or(Rejection::CurveBounded)? {
            // A neighbour need not keep to discrete values.
            Rigour::ToTolerance
                if problem.restrictions().len() == 0 && self.has_exact_neighbour(problem) =>
            {
                Ok(Rigour::Rigorous)
            }
            rigour => Ok(rigour),
        }
    }
}
