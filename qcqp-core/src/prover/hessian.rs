//! Among the multipliers that make a point stationary, some that make the Lagrangian convex.
//!
//! Those multipliers are `λ + Nμ`, where the columns of `N` span the null space of `Jᵀ`. The Hessian and
//! the inequalities' multipliers form one block-diagonal matrix `S(μ)`, which is affine in `μ` and has to
//! be semidefinite. This is the method of centres: Newton steps on `−log det(S(μ) + sI)`, with the shift
//! `s` lowered as the least eigenvalue rises. It stops at the first definite iterate.
//!
//! Where a second minimiser has the same value, every `S(μ)` is singular at best. Its least eigenvalue
//! then goes to zero quadratically, and the proof takes its margin from the enclosure.

use faer::Mat;

use super::ActiveRow;
use crate::linalg::{
    Cholesky, Span, add_matrix, congruence, dot, eigenvalues, from_columns, largest, moved,
    relative_charge, scaled, symmetric_product, times, triangle_size, upper_triangle,
};
use crate::problem::Quadratic;
use crate::run::Budget;
use crate::tolerance;

/// The steps may take this many operations, or about 30 ms. Past that, a conic solve in cliques is cheaper.
const MOST_OPERATIONS: f64 = 1e9;

const MAX_STEPS: usize = 100;

/// After a step whose Newton decrement is below this, the iterate counts as centred. A decrement of one or
/// more does not bound the distance to the centre, and lowering the shift then jams the iterates.
const CENTRED: f64 = 0.95;

/// The shift is then lowered by this share of the least eigenvalue of `S + sI`.
const SHIFT_STEP: f64 = 0.9;

/// A step is held to about this many times the largest multiplier, in case the centre is at infinity.
const TRUST: f64 = 10.0;

/// What is added to the Newton matrix, as a share of its diagonal, so that dependent directions factor.
const DAMPING: f64 = 1e-13;

/// The line search looks up to this multiple of the Newton step, and halves its interval this often.
const LONGEST_STEP: f64 = 8.0;
const BISECTIONS: usize = 20;

/// A value of `S`, or its change along one direction.
struct Blocks {
    hessian: Mat<f64>,
    /// The inequalities' multipliers.
    signed: Vec<f64>,
}

impl Blocks {
    fn side(&self) -> usize {
        self.hessian.nrows() + self.signed.len()
    }

    fn add(&mut self, factor: f64, other: &Self) {
        add_matrix(&mut self.hessian, factor, &other.hessian);
        self.signed = moved(&self.signed, factor, &other.signed);
    }

    fn eigenvalues(&self) -> Option<Vec<f64>> {
        Some([eigenvalues(self.hessian.as_ref())?, self.signed.clone()].concat())
    }

    fn least_eigenvalue(&self) -> Option<f64> {
        self.eigenvalues()?.into_iter().reduce(f64::min)
    }

    /// The entries, weighted so that the dot product of two such vectors is the trace of the product.
    fn packed(&self) -> Vec<f64> {
        let weight = |i, j| if i == j { 1.0 } else { std::f64::consts::SQRT_2 };
        let entries = upper_triangle(self.hessian.nrows());
        entries
            .map(|(i, j)| weight(i, j) * self.hessian[(i, j)])
            .chain(self.signed.clone())
            .collect()
    }

    fn trace(&self) -> f64 {
        self.hessian.diagonal().column_vector().sum() + self.signed.iter().sum::<f64>()
    }
}

/// The scaling that gives each row of `S` terms of about unit size, as the checker's test does.
struct Scaling {
    /// For each variable that some function curves in, its row and its factor.
    rows: Vec<Option<(usize, f64)>>,
    side: usize,
    /// The size of the multipliers.
    unit: f64,
}

impl Scaling {
    fn new(objective: &Quadratic, rows: &[ActiveRow<'_>], dimension: usize) -> Self {
        let unit =
            largest(rows.iter().map(|row| &row.multiplier)).max(objective.largest_curvature());
        let mut sizes = vec![0.0; dimension];
        // A multiplier of zero may not stay so.
        let weight = |row: &ActiveRow<'_>| row.multiplier.abs().max(tolerance::STATIONARY * unit);
        let terms = rows.iter().map(|row| (weight(row), &*row.function));
        for (weight, function) in terms.chain([(1.0, objective)]) {
            function.list_form(weight, &mut |i, j, value| {
                sizes[i] += value.abs();
                sizes[j] += value.abs();
            });
        }
        let mut side = 0;
        let mut row_of = |size: f64| {
            side += 1;
            (side - 1, size.sqrt().recip())
        };
        let rows = sizes.into_iter().map(|size| size.is_normal().then(|| row_of(size))).collect();
        Self { rows, side, unit }
    }

    /// `S` for this weight on the objective, and these multipliers.
    fn blocks(
        &self,
        objective: (f64, &Quadratic),
        rows: &[ActiveRow<'_>],
        multipliers: &[f64],
    ) -> Blocks {
        let mut hessian = Mat::zeros(self.side, self.side);
        let terms = rows.iter().zip(multipliers).map(|(row, weight)| (-weight, &*row.function));
        for (weight, function) in terms.chain([objective]).filter(|term| term.0 != 0.0) {
            function.for_each_monomial(|i, j, value| {
                if let (Some((i, left)), Some((j, right))) = (self.rows[i], self.rows[j]) {
                    let half = 0.5 * weight * value * left * right;
                    hessian[(i, j)] += half;
                    hessian[(j, i)] += half;
                }
            });
        }
        let inequalities = rows.iter().zip(multipliers).filter(|(row, _)| !row.is_equality);
        Blocks { hessian, signed: inequalities.map(|(_, weight)| weight / self.unit).collect() }
    }
}

/// Moves the multipliers, without changing `Jᵀλ`, to where the least eigenvalue of `S` is positive or
/// about as high as it can be.
pub(super) fn make_definite(
    objective: &Quadratic,
    rows: &mut [ActiveRow<'_>],
    point: &[f64],
    budget: &Budget,
) -> Option<()> {
    let (side, count) = (point.len() as f64, rows.len() as f64);
    let entries = triangle_size(point.len()) as f64 + count;
    let of_step = count * (4.0 * side.powi(3) + count * entries);
    let steps = MAX_STEPS.min((MOST_OPERATIONS / of_step) as usize);
    if steps == 0 || rows.iter().all(|row| row.function.is_affine()) {
        return None;
    }
    budget.fits(32.0 * count * entries).ok()?;

    let scaling = Scaling::new(objective, rows, point.len());
    let start: Vec<_> = rows.iter().map(|row| row.multiplier).collect();
    let value = scaling.blocks((1.0, objective), rows, &start);
    let clear = relative_charge(point.len() + 1);
    if eigenvalues(value.hessian.as_ref())?.first().is_none_or(|&least| least > clear) {
        return Some(());
    }
    let gradient = |row: &ActiveRow<'_>| row.function.tangent(point).gradient(point.len());
    let jacobian = from_columns(point.len(), &rows.iter().map(gradient).collect::<Vec<_>>());
    let span = Span::new(jacobian.transpose(), tolerance::SAME);
    let null_space = span.complement() * faer::Scale(scaling.unit);
    let along = |k| scaling.blocks((0.0, objective), rows, null_space.col_as_slice(k));
    let directions: Vec<_> = (0..null_space.ncols()).map(along).collect();

    let change = times(null_space.as_ref(), &centres(value, &directions, clear, steps, budget)?);
    for (row, multiplier) in rows.iter_mut().zip(moved(&start, 1.0, &change)) {
        row.multiplier = if row.is_equality { multiplier } else { multiplier.max(0.0) };
    }
    Some(())
}

/// The `μ` with the highest least eigenvalue among the iterates. They end once that is above `clear`.
fn centres(
    mut value: Blocks,
    directions: &[Blocks],
    clear: f64,
    steps: usize,
    budget: &Budget,
) -> Option<Vec<f64>> {
    if directions.is_empty() {
        return None;
    }
    let mut at = vec![0.0; directions.len()];
    let mut least = value.least_eigenvalue()?;
    let mut shift = 2.0 * least.abs() + clear;
    let mut best = (least, at.clone());
    for _ in 0..steps {
        if least > clear || budget.is_overdue() {
            break;
        }
        let Some((step, decrement)) = newton_step(&value, shift, directions) else { break };
        step.iter().zip(directions).for_each(|(&factor, it)| value.add(factor, it));
        at = moved(&at, 1.0, &step);
        least = value.least_eigenvalue()?;
        if least > best.0 {
            best = (least, at.clone());
        }
        if decrement < CENTRED {
            // At a centre, duality shows that no least eigenvalue is above `side·slack − shift`.
            let slack = least + shift;
            let is_hopeless = 2.0 * value.side() as f64 * slack < shift;
            if is_hopeless || slack <= f64::EPSILON {
                break;
            }
            shift -= SHIFT_STEP * slack;
        }
    }
    Some(best.1)
}

/// A step on `−log det(S + shift·I)`, with its Newton decrement.
///
/// With `S + shift·I = LLᵀ` and `Bₖ = L⁻¹ Sₖ L⁻ᵀ` for the directions `Sₖ`, the gradient is `−tr Bₖ` and the
/// Hessian is `tr(BₖBₗ)`.
fn newton_step(value: &Blocks, shift: f64, directions: &[Blocks]) -> Option<(Vec<f64>, f64)> {
    let side = value.hessian.nrows();
    let shifted = &value.hessian + Mat::<f64>::identity(side, side) * faer::Scale(shift);
    let basis = Cholesky::new(shifted)?.whitening();
    let whitened = |direction: &Blocks| Blocks {
        hessian: congruence(direction.hessian.as_ref(), basis.as_ref()),
        signed: direction.signed.iter().zip(&value.signed).map(|(d, s)| d / (s + shift)).collect(),
    };
    let whitened: Vec<_> = directions.iter().map(whitened).collect();
    let traces: Vec<_> = whitened.iter().map(Blocks::trace).collect();
    let packed: Vec<_> = whitened.iter().map(Blocks::packed).collect();
    let packed = from_columns(packed[0].len(), &packed);
    let mut newton = symmetric_product(packed.transpose(), packed.as_ref());
    for k in 0..directions.len() {
        newton[(k, k)] += DAMPING * newton[(k, k)] + TRUST.powi(-2);
    }
    let step = Cholesky::new(newton)?.solve(&traces);

    let mut total =
        Blocks { hessian: Mat::zeros(side, side), signed: vec![0.0; value.signed.len()] };
    step.iter().zip(&whitened).for_each(|(&factor, it)| total.add(factor, it));
    let length = best_length(&total.eigenvalues()?);
    Some((scaled(length, &step), dot(&step, &traces).sqrt()))
}

/// The `t` that maximises `Σ log(1 + t·rate)`.
fn best_length(rates: &[f64]) -> f64 {
    let steepest = rates.iter().fold(0.0f64, |most, rate| most.max(-rate));
    let (mut low, mut high) = (0.0, LONGEST_STEP.min(steepest.recip()));
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(low, high);
        let slope: f64 = rates.iter().map(|rate| rate / (1.0 + middle * rate)).sum();
        if slope > 0.0 { low = middle } else { high = middle }
    }
    low
}
