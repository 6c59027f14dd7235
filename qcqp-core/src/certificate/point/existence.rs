//! The proof that an exactly feasible point lies next to a given one.
//!
//! Discrete variables, and those that sit on a bound, stay where they are. Let `g` be the equalities
//! and the inequalities with no room, so that `g(x + d) = g(x) + Jd + q(d)`. Suppose that
//! `‖g(x)‖ ≤ η`, that `J` has full row rank with no singular value below `σ`, and that
//! `‖q(d)‖ ≤ L‖d‖²`. If `4Lη ≤ σ²`, then `d ↦ −J⁺(g(x) + q(d))` maps the ball of radius `2η/σ` into
//! itself, and by Brouwer's theorem `g` has a zero there. The rest is bounded over that ball.
//!
//! The equalities that follow from those of a [rotation](super::rotations) are left out of `g`.

use super::repeats::{distinct_patterns, repeats};
use super::rotations::Rotation;
use super::{Point, Residual, Tangent};
use crate::certificate::Remainder;
use crate::certificate::regular::{Regularity, SAFETY};
use crate::linalg::{Ball, UNDERFLOW, norm, power_of_two_near};
use crate::problem::{Affine, Constraint, Quadratic, QuadraticMatrix};

/// How often inequalities that the ball is too wide for are added to those held at zero.
const MAX_ROUNDS: usize = 4;

/// A function of the step `u`, where each variable moves by its unit times its entry of `u`.
struct Local {
    value: Ball,
    slopes: Vec<(usize, Ball)>,
    /// The quadratic terms are at most this times `‖u‖²`. It is zero only if there are none.
    curvature: f64,
}

impl Local {
    fn new(tangent: &Tangent, curvature: f64, units: &[f64]) -> Self {
        let moving = tangent.slopes.iter().filter(|term| units[term.0] > 0.0);
        let slopes = moving.map(|&(i, slope)| (i, slope * units[i])).collect();
        Self { value: tangent.value, slopes, curvature }
    }

    fn of_quadratic(function: &Quadratic, tangent: &Tangent, units: &[f64]) -> Self {
        let mut curvature = 0.0;
        function.for_each_monomial(|i, j, value| {
            if units[i] > 0.0 && units[j] > 0.0 {
                curvature += value.abs() * (units[i] * units[j]) + UNDERFLOW;
            }
        });
        Self::new(tangent, SAFETY * curvature, units)
    }

    /// `height² − ‖rows‖²`.
    fn of_cone(rows: &[Affine], height: &Affine, x: &[f64], units: &[f64]) -> Self {
        let mut form = Self { value: Ball::default(), slopes: Vec::new(), curvature: 0.0 };
        for (sign, row) in rows.iter().map(|row| (-1.0, row)).chain([(1.0, height)]) {
            let row = Self::new(&Tangent::of_affine(row, x), 0.0, units);
            let doubled = row.value * (2.0 * sign);
            form.value += row.value * row.value * sign;
            form.slopes.extend(row.slopes.iter().map(|&(i, slope)| (i, slope * doubled)));
            if !row.slopes.is_empty() {
                form.curvature += SAFETY * row.steepness().powi(2) + UNDERFLOW;
            }
        }
        Ball::merge(&mut form.slopes);
        form
    }

    fn negated(mut self) -> Self {
        self.slopes.iter_mut().for_each(|term| term.1 = -term.1);
        Self { value: -self.value, ..self }
    }

    fn steepness(&self) -> f64 {
        self.slopes.iter().map(|term| term.1.size()).sum()
    }

    fn is_constant(&self) -> bool {
        self.slopes.is_empty() && self.curvature == 0.0
    }

    /// An enclosure of its values over the ball.
    fn over(&self, radius: f64) -> Ball {
        if radius == 0.0 || self.is_constant() {
            return self.value;
        }
        let change = (self.steepness() + self.curvature * radius + UNDERFLOW) * radius + UNDERFLOW;
        self.value + Ball::new(0.0, change)
    }
}

/// A function that has to be nonnegative, or zero.
struct Condition<'a> {
    local: Local,
    is_equality: bool,
    /// The problem's own function, if it is one.
    stated: Option<&'a Quadratic>,
}

impl Condition<'_> {
    fn holds_over(&self, radius: f64) -> bool {
        let values = self.local.over(radius);
        if self.is_equality { values.is_zero() } else { values.is_nonnegative() }
    }
}

/// The radius of a ball that holds a common zero of the functions.
fn radius_of_zero(held: &[&Condition<'_>]) -> Option<f64> {
    let is_repeat = repeats(held.iter().map(|condition| condition.stated));
    let rows: Vec<_> = held.iter().zip(is_repeat).filter(|e| !e.1).map(|e| &e.0.local).collect();
    let regularity = Regularity::of(rows.iter().map(|row| &row.slopes[..]))?;
    let distance = regularity.distance(rows.iter().map(|row| row.value.size()));
    let bending = regularity.distance(rows.iter().map(|row| row.curvature));
    (4.0 * SAFETY * bending * distance <= 1.0).then_some(2.0 * distance)
}

fn stays_semidefinite(matrix: &QuadraticMatrix, x: &[f64], units: &[f64], radius: f64) -> bool {
    let mut form = Remainder::new(matrix.side());
    for &((i, j), ref entry) in matrix.entries() {
        let values = Local::of_quadratic(entry, &Tangent::new(entry, x), units).over(radius);
        form.add_monomial(i, j, values * if i == j { 1.0 } else { 2.0 });
    }
    form.is_proved_nonnegative()
}

/// A constraint with its value at the point.
type Evaluated<'a> = (&'a Constraint, &'a Residual);

/// Whether some equality has to be solved for, and more of them differ than there are variables to move.
/// That is far quicker to see than the failure that it leads to.
fn is_overdetermined(needed: &[Evaluated<'_>], pinned: &[bool]) -> bool {
    let moves = |residual: &Residual| residual.tangent.terms().iter().any(|term| !pinned[term.0]);
    let equalities = needed.iter().filter_map(|&(constraint, residual)| match constraint {
        Constraint::Zero(function) if moves(residual) => Some((function, residual)),
        _ => None,
    });
    let unknowns = pinned.iter().filter(|&&is_pinned| !is_pinned).count();
    let (functions, residuals): (Vec<_>, Vec<_>) = equalities.unzip();
    functions.len() > unknowns
        && residuals.iter().any(|residual| residual.violation != 0.0)
        && distinct_patterns(functions) > unknowns
}

impl Point<'_> {
    /// An enclosure of the objective at an exactly feasible point that lies at or next to this one, if
    /// such a point is proved to exist and `is_good_enough` accepts the enclosure.
    pub(in crate::certificate) fn proved_value(
        &self,
        is_good_enough: impl Fn(Ball) -> bool,
    ) -> Option<Ball> {
        self.check_discrete().ok()?;
        let (pinned, rotations) = (self.pinned(), Rotation::all(self.problem, self.x));
        let mut is_implied = vec![false; self.residuals.len()];
        rotations.iter().flat_map(|it| &it.implied).for_each(|&index| is_implied[index] = true);
        let all = self.problem.constraints().map(|(_, constraint)| constraint).zip(&self.residuals);
        let needed: Vec<_> = all.zip(is_implied).filter(|it| !it.1).map(|it| it.0).collect();
        if is_overdetermined(&needed, &pinned) {
            return None;
        }
        let proves = |lengths: &[f64]| {
            // The limits keep products of two units far from underflow and overflow.
            let unit =
                |length: f64| power_of_two_near(power_of_two_near(length).clamp(1e-90, 1e90));
            let units =
                lengths.iter().zip(&pinned).map(|(&l, &pin)| if pin { 0.0 } else { unit(l) });
            let value = self.value_nearby(&needed, &rotations, &units.collect::<Vec<_>>())?;
            (value.size().is_finite() && is_good_enough(value)).then_some(value)
        };
        // Any units give a sound proof. They only decide how well it is conditioned.
        let or_size = |(&length, x): (&f64, &f64)| if length > 0.0 { length } else { x.abs() };
        proves(&self.lengths().near.iter().zip(self.x).map(or_size).collect::<Vec<_>>())
            .or_else(|| proves(&self.balancing_units()))
    }

    /// Units in which each variable's slopes in the tight constraints have about unit length.
    fn balancing_units(&self) -> Vec<f64> {
        let mut sizes = vec![0.0f64; self.x.len()];
        for residual in self.residuals.iter().filter(|residual| !residual.has_room()) {
            let length = norm(residual.tangent.terms().iter().map(|term| &term.1));
            let shares = residual.tangent.terms().iter().map(|&(i, slope)| (i, slope / length));
            shares.for_each(|(i, share)| sizes[i] = sizes[i].hypot(share));
        }
        sizes.iter().map(|size| size.max(f64::EPSILON.sqrt()).recip()).collect()
    }

    fn conditions<'c>(&self, needed: &[Evaluated<'c>], units: &[f64]) -> Vec<Condition<'c>> {
        let mut conditions = Vec::new();
        for &(constraint, residual) in needed {
            let is_equality = matches!(constraint, Constraint::Zero(_));
            let mut add = |local, stated| conditions.push(Condition { local, is_equality, stated });
            let local = |function| match &residual.enclosure {
                Some(tangent) => Local::of_quadratic(function, tangent, units),
                None => Local::of_quadratic(function, &Tangent::new(function, self.x), units),
            };
            match constraint {
                Constraint::AtLeastZero(f) | Constraint::Zero(f) => add(local(f), Some(f)),
                Constraint::AtMostZero(f) => add(local(f).negated(), Some(f)),
                Constraint::Cone { rows, height } => {
                    add(Local::of_cone(rows, height, self.x, units), None);
                    add(Local::new(&Tangent::of_affine(height, self.x), 0.0, units), None);
                }
                Constraint::Semidefinite(_) => {}
            }
        }
        conditions
    }

    /// An enclosure of the objective at some feasible point, if one is proved to exist.
    fn value_nearby(
        &self,
        needed: &[Evaluated<'_>],
        rotations: &[Rotation],
        units: &[f64],
    ) -> Option<Ball> {
        let conditions = self.conditions(needed, units);
        let (mut held, mut rest) = (Vec::new(), conditions.iter().collect::<Vec<_>>());
        let mut radius = 0.0;
        for _ in 0..MAX_ROUNDS {
            if rest.iter().all(|condition| condition.holds_over(radius)) {
                break;
            }
            // Any step at all can move an equality, or an inequality with no room.
            let reach = radius.max(f64::MIN_POSITIVE);
            held.extend(rest.extract_if(.., |condition| !condition.holds_over(reach)));
            radius = radius_of_zero(&held)?;
        }
        let keeps_matrices = self.problem.constraints().all(|(_, constraint)| match constraint {
            Constraint::Semidefinite(matrix) => stays_semidefinite(matrix, self.x, units, radius),
            _ => true,
        });
        let entry = |i: usize| Ball::new(self.x[i], units[i] * radius + UNDERFLOW);
        let keeps_rotations = rotations.iter().all(|rotation| rotation.is_right_handed(entry));
        (keeps_matrices
            && keeps_rotations
            && rest.iter().all(|condition| condition.holds_over(radius)))
        .then(|| {
            Local::of_quadratic(self.problem.objective(), self.objective(), units).over(radius)
        })
    }
}
