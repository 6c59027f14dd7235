//! A primal-dual interior-point method for a local optimum under any quadratic constraints.
//!
//! Newton steps descend a smooth [merit](merit::Penalty). Once they gain little, its multipliers are renewed
//! and its barrier lowered. The constraints are quadratic, so one more solve bends each step along them to
//! second order, which lets it be long however stiff the penalty is.

mod merit;
mod system;

use tracing::debug;

use super::Stationary;
use crate::linalg::{dot, largest, moved, random_vector, scaled};
use crate::run::Reason;
use crate::sparse::{Row, SparseForm};
use merit::{Penalty, Strain};
use system::{Shifted, System};

const MAX_STEPS: usize = 300;

/// Below this give, the Hessian is lost in the rounding of the rows' terms.
const LEAST_GIVE: f64 = 1e-13;

/// Each renewal shrinks the barrier by this factor at least. It shrinks the give instead, unless the miss
/// has shrunk by the next.
const SHRINK: f64 = 0.1;
const PROGRESS: f64 = 0.3;

/// It ends once the barrier costs this share of the value, and the constraints miss by no more than the next.
const ACCURACY: f64 = 1e-10;
const FEASIBLE: f64 = 1e-11;

/// It gives up after this many renewals that gain nothing with the least give.
const MOST_STALLS: usize = 3;

/// The shift that keeps a free direction from making the system singular, the first that is tried beyond
/// that, and how fast it grows and falls.
const LEAST_SHIFT: f64 = 1e-11;
const FIRST_SHIFT: f64 = 1e-4;
const SHIFT_GROWTH: f64 = 6.0;
const MOST_SHIFT: f64 = 1e20;

/// A step is halved at most this often, and has to gain this share of what its slope promises.
const MOST_HALVINGS: usize = 40;
const ARMIJO: f64 = 1e-4;

/// A step leaves at least this share of a slack or a multiplier.
const KEPT: f64 = 0.01;

/// A point this far out is taken to be on its way to infinity.
const LOST: f64 = 1e9;

/// How near an optimum a start is thought to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Warmth {
    /// It is a guess.
    Cold,
    /// It is worth staying near.
    Mild,
    /// It is some solver's answer.
    Warm,
}

impl Warmth {
    /// An inequality's corner is rounded over the root of the product of the two. Steps are long only while
    /// that is not far below their own length.
    fn penalty(self) -> Penalty {
        let (barrier, give) = match self {
            Self::Cold => (10.0, 1e-2),
            Self::Mild => (1e-2, 1e-3),
            Self::Warm => (1e-7, 1e-7),
        };
        Penalty { barrier, give }
    }
}

/// A start for when nothing is known. Products have no slope at zero, so their variables start near one,
/// as far as their ranges allow. `spread` is how far they are scattered about that.
pub fn plain_start(form: &SparseForm<'_>, spread: f64, rng: &mut fastrand::Rng) -> Vec<f64> {
    const INSIDE: f64 = 0.05;
    let (is_nonconvex, noise) = (form.nonconvex_variables(), random_vector(rng, form.dimension));
    let entry = |i: usize| {
        let [low, high] = form.ends[i].map(|end| end.map(|end| end.limit));
        let (low, high) = (low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY));
        let room = INSIDE * (high - low).min(1.0);
        let within = |x: f64| x.max(low + room).min(high - room);
        match is_nonconvex[i] {
            true => within(within(1.0) + spread * noise[i] * (high - low).min(1.0)),
            false => within(0.0),
        }
    };
    (0..form.dimension).map(entry).collect()
}

pub struct Barrier<'f, 'p> {
    form: &'f SparseForm<'p>,
    system: System<'f, 'p>,
}

struct Iterate {
    x: Vec<f64>,
    /// Those of the constraints there.
    values: Vec<f64>,
    multipliers: Vec<f64>,
    anchors: Vec<f64>,
    penalty: Penalty,
    /// The last shift that the Hessian needed, and the least that short steps have called for.
    shift: f64,
    damping: f64,
}

/// The curve `x + t·step + t²·bend`.
struct Arc {
    step: Vec<f64>,
    bend: Vec<f64>,
    /// The merit's slope along it, and the length at which a slack would run out to first order.
    slope: f64,
    reach: f64,
}

impl<'f, 'p> Barrier<'f, 'p> {
    pub fn new(form: &'f SparseForm<'p>) -> Result<Self, Reason> {
        Ok(Self { form, system: System::new(form)? })
    }

    /// About how many operations a step takes.
    pub fn operations(&self) -> f64 {
        self.system.operations()
    }

    /// Where the steps end. Only its caller can tell whether that is feasible.
    pub fn solve(&mut self, start: Vec<f64>, warmth: Warmth) -> Stationary {
        let (form, rows) = (self.form, self.form.constraints());
        let (penalty, zeros) = (warmth.penalty(), vec![0.0; rows.len()]);
        let mut at = Iterate {
            values: self.values(&start),
            x: start,
            multipliers: zeros.clone(),
            anchors: zeros,
            penalty,
            shift: 0.0,
            damping: 0.0,
        };
        let first = |(strain, row): (&Strain, &Row)| {
            if row.is_equality() { 0.0 } else { strain.pull.min(1.0) }
        };
        at.multipliers = self.strains(&at, &at.values).iter().zip(rows).map(first).collect();
        let pairs = rows.iter().filter(|row| !row.is_equality()).count().max(1) as f64;

        let (mut last_miss, mut stalls) = (f64::INFINITY, 0);
        for number in (0..MAX_STEPS).take_while(|_| !form.budget().is_spent()) {
            form.budget().record().count_iterations(1);
            let Some(gain) = self.step(&mut at).filter(|_| largest(&at.x) < LOST) else { break };
            let value = form.objective.rough_value(&at.x);
            let miss = largest(self.strains(&at, &at.values).iter().map(|strain| &strain.miss));
            let Penalty { barrier, give } = at.penalty;
            debug!(
                "  barrier: step {number}, value {:.9e}, miss {miss:.1e}, gain {gain:.1e}, barrier {barrier:.1e}, give {give:.0e}, shift {:.0e}",
                form.user_value(value),
                at.shift.max(at.damping)
            );
            if gain > barrier * pairs {
                continue;
            }
            let least_barrier = ACCURACY * form.scale_at(value) / pairs;
            let has_gained = miss <= (PROGRESS * last_miss).max(FEASIBLE);
            stalls += usize::from(!has_gained && give <= LEAST_GIVE);
            if barrier <= 2.0 * least_barrier && miss <= FEASIBLE || stalls >= MOST_STALLS {
                break;
            }
            if has_gained || miss <= barrier {
                at.penalty.barrier =
                    (barrier * SHRINK.min(barrier.sqrt().sqrt())).max(least_barrier.min(barrier));
            }
            if !has_gained {
                at.penalty.give = (SHRINK * give).max(LEAST_GIVE);
            }
            (at.anchors, last_miss) = (at.multipliers.clone(), miss);
        }
        Stationary { point: at.x, weights: at.multipliers }
    }

    fn values(&self, x: &[f64]) -> Vec<f64> {
        self.form.constraints().iter().map(|row| row.function.rough_value(x)).collect()
    }

    fn strains(&self, at: &Iterate, values: &[f64]) -> Vec<Strain> {
        let rows = self.form.constraints().iter().zip(values).zip(&at.anchors);
        rows.map(|((row, &value), &anchor)| at.penalty.strain(value, anchor, row.is_equality()))
            .collect()
    }

    /// The system with about the least shift that makes its step one of descent.
    fn factored(&self, at: &mut Iterate) -> Option<Shifted<'_, 'f, 'p>> {
        let least = at.damping.max(LEAST_SHIFT);
        let first =
            if at.shift > 0.0 { at.shift / 3.0 } else { FIRST_SHIFT }.max(SHIFT_GROWTH * least);
        let raised = std::iter::successors(Some(first), |shift| Some(SHIFT_GROWTH * shift));
        let shifts = [least].into_iter().chain(raised);
        let found = shifts
            .take_while(|&shift| shift < MOST_SHIFT && !self.form.budget().is_spent())
            .find_map(|shift| self.system.shifted(shift))?;
        at.shift = if found.shift > least { found.shift } else { at.shift / 3.0 };
        Some(found)
    }

    /// Takes one step, and returns what it promised to gain.
    fn step(&mut self, at: &mut Iterate) -> Option<f64> {
        let (rows, strains) = (self.form.constraints(), self.strains(at, &at.values));
        let compliance = |k: usize| match rows[k].is_equality() {
            true => at.penalty.give,
            false => at.penalty.give + strains[k].slack / at.multipliers[k],
        };
        let compliances: Vec<_> = (0..rows.len()).map(compliance).collect();
        let excess: Vec<_> =
            strains.iter().zip(&at.multipliers).map(|(it, y)| it.pull - y).collect();
        let targets: Vec<_> = excess.iter().zip(&compliances).map(|(a, b)| a * b).collect();
        self.system.update(&at.x, &at.multipliers, compliances);
        let mut gradient = vec![0.0; at.x.len()];
        self.form.objective.add_gradient(&at.x, &mut gradient);
        let mut downhill = scaled(-1.0, &gradient);
        self.system.add_weighted(&at.multipliers, &mut downhill);

        let system = self.factored(at)?;
        let (step, change) = system.solve(&downhill, &targets);
        let curves: Vec<_> = rows.iter().map(|row| -row.function.form_at(&step)).collect();
        let (bend, _) = system.solve(&vec![0.0; step.len()], &curves);
        let slopes = self.system.slopes_along(&step);
        let slope = -dot(&downhill, &step) - dot(&excess, &slopes);
        let shrinking =
            strains.iter().zip(&slopes).filter(|(it, slope)| it.slack > -it.miss && **slope < 0.0);
        let reach = shrinking
            .filter(|entry| entry.0.slack > 0.0)
            .map(|(it, slope)| (KEPT - 1.0) * it.slack / slope);
        let arc = Arc { step, bend, slope, reach: reach.fold(1.0, f64::min) };
        slope.is_finite().then_some(())?;

        let length = self.search(at, &strains, &gradient, &arc);
        at.damping = match length {
            1.0.. => at.damping / 10.0,
            _ if length < 0.1 * arc.reach => (10.0 * system.shift).max(FIRST_SHIFT * FIRST_SHIFT),
            _ => at.damping,
        };
        for ((multiplier, change), row) in at.multipliers.iter_mut().zip(change).zip(rows) {
            *multiplier = match row.is_equality() {
                true => *multiplier + length * change,
                false => {
                    (*multiplier + change).max(KEPT * *multiplier).max(f64::MIN_POSITIVE.sqrt())
                }
            };
        }
        Some(-slope)
    }

    /// Moves along the arc as far as pays, and returns that length.
    fn search(&self, at: &mut Iterate, strains: &[Strain], gradient: &[f64], arc: &Arc) -> f64 {
        let rounding =
            |(strain, multiplier): (&Strain, &f64)| strain.merit.abs() + multiplier.abs();
        let noise =
            16.0 * f64::EPSILON * strains.iter().zip(&at.multipliers).map(rounding).sum::<f64>();
        let cut = if arc.reach < 1.0 { arc.reach.max(KEPT) } else { 0.5 };
        let shorter = std::iter::successors(Some(cut), |length| Some(0.5 * length));
        for length in [1.0].into_iter().chain(shorter.take(MOST_HALVINGS)) {
            let step = scaled(length, &moved(&arc.step, length, &arc.bend));
            let x = moved(&at.x, 1.0, &step);
            let values = self.values(&x);
            let of_rows = self
                .strains(at, &values)
                .into_iter()
                .zip(strains)
                .map(|(new, old)| new.merit - old.merit);
            let rise =
                dot(gradient, &step) + self.form.objective.form_at(&step) + of_rows.sum::<f64>();
            if rise <= ARMIJO * length * arc.slope + noise {
                (at.x, at.values) = (x, values);
                return length;
            }
        }
        0.0
    }
}
