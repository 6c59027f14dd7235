//! The remainder of an identity.

use faer::Mat;

use super::Fact;
use crate::linalg::{Ball, ROUNDOFF, UNDERFLOW, packed_index, symmetric_product};
use crate::problem::{Affine, Quadratic, QuadraticMatrix};

/// The most coefficients that are stored, which take 2 GiB. A short file can ask for far more.
pub const MAX_COEFFICIENTS: usize = 1 << 27;

/// An affine function over `y = (1, x − origin)`, by increasing index.
type Linear = Vec<(usize, Ball)>;

/// A quadratic function, as enclosures of the coefficients of `yᵢyⱼ` with `y = (1, x − origin)`.
pub(crate) struct Remainder<'o> {
    origin: &'o [f64],
    /// The upper triangle by columns, once there are enough coefficients to fill it.
    packed: Vec<Ball>,
    /// The coefficients until then.
    listed: Vec<(usize, usize, Ball)>,
    /// How long that list was when its repeats were last added up.
    merged: usize,
    too_large: bool,
}

impl<'o> Remainder<'o> {
    pub fn new(origin: &'o [f64]) -> Self {
        Self { origin, packed: Vec::new(), listed: Vec::new(), merged: 0, too_large: false }
    }

    /// Whether some part was left out for want of room. No test of sign then passes.
    pub fn is_too_large(&self) -> bool {
        self.too_large
    }

    /// Whether a run can be longer than one coefficient.
    pub(super) fn is_packed(&self) -> bool {
        !self.packed.is_empty()
    }

    pub(super) fn side(&self) -> usize {
        self.origin.len() + 1
    }

    /// Whether there is room for `more` coefficients, in whichever storage is the cheaper one.
    #[must_use]
    fn make_room(&mut self, more: usize) -> bool {
        if !self.packed.is_empty() {
            return true;
        }
        if self.listed.len() > 2 * self.merged + (1 << 16) {
            self.merge();
        }
        let size = self.side().saturating_mul(self.side() + 1) / 2;
        let count = more.saturating_add(self.listed.len() + 32);
        if count > size / 8 && size <= MAX_COEFFICIENTS {
            self.packed = vec![Ball::default(); size];
            std::mem::take(&mut self.listed).into_iter().for_each(|(i, j, c)| self.add(i, j, c));
        } else if count > MAX_COEFFICIENTS / 2 {
            self.too_large = true;
            self.add_constant(f64::NAN);
        }
        !self.too_large
    }

    fn merge(&mut self) {
        self.listed.sort_by_key(|&(i, j, _)| (j, i));
        self.listed.dedup_by(|next, kept| {
            let same = (next.0, next.1) == (kept.0, kept.1);
            if same {
                kept.2 += next.2;
            }
            same
        });
        self.merged = self.listed.len();
    }

    #[inline]
    fn add(&mut self, i: usize, j: usize, coefficient: Ball) {
        let (i, j) = (i.min(j), i.max(j));
        match self.packed.is_empty() {
            true => self.listed.push((i, j, coefficient)),
            false => self.packed[packed_index(i, j)] += coefficient,
        }
    }

    pub fn add_constant(&mut self, constant: f64) {
        self.add(0, 0, constant.into());
    }

    /// Adds a multiple of `(x[i] − origin[i]) · (x[j] − origin[j])`.
    pub fn add_monomial(&mut self, i: usize, j: usize, coefficient: Ball) {
        self.add(i + 1, j + 1, coefficient);
    }

    pub fn add_section(&mut self, weight: f64, matrix: &QuadraticMatrix, vectors: &[Vec<f64>]) {
        for &((i, j), ref entry) in matrix.entries() {
            let sum = vectors.iter().fold(Ball::default(), |sum, v| sum + Ball::from(v[i]) * v[j]);
            if !sum.is_zero() {
                self.add_quadratic(sum * weight * if i == j { 1.0 } else { 2.0 }, entry);
            }
        }
    }

    pub fn add_quadratic(&mut self, weight: impl Into<Ball>, function: &Quadratic) {
        let weight = weight.into();
        if !self.make_room(function.monomial_count() + function.affine().terms().len()) {
            return;
        }
        let (value, gradient) = function.wide_tangent(self.origin);
        self.add(0, 0, value.ball() * weight);
        for (i, slope) in gradient {
            self.add(0, i + 1, slope.ball() * weight);
        }
        if self.packed.is_empty() {
            return function.for_each_monomial(|i, j, value| {
                self.add_monomial(i, j, Ball::from(value) * weight);
            });
        }
        function.sweep(
            #[inline(always)]
            |first, j, run| {
                let column = &mut self.packed[packed_index(first + 1, j + 1)..];
                for (sum, &value) in column.iter_mut().zip(run) {
                    *sum += Ball::from(value) * weight;
                }
            },
        );
    }

    pub fn add_fact(&mut self, weight: f64, fact: &Fact<'_>) {
        match fact {
            Fact::Signed { sign, function } => self.add_quadratic(sign * weight, function),
            Fact::Zero(function) => self.add_quadratic(weight, function),
            Fact::Cone { rows, height } => {
                self.add_squares(weight, std::slice::from_ref(height));
                self.add_squares(-weight, rows);
            }
            Fact::Support { .. } => {
                self.add_product(weight, &self.linear_fact(fact), &vec![(0, 1.0.into())]);
            }
            // A matrix is no function, and the checker takes only its sections.
            Fact::Matrix(_) => self.add_constant(f64::NAN),
        }
    }

    pub fn linear(&self, weight: f64, function: &Affine) -> Linear {
        let value = (0, function.wide_value(self.origin).ball() * weight);
        let slopes = function.terms().iter().map(|&(i, slope)| (i + 1, Ball::from(slope) * weight));
        [value].into_iter().chain(slopes).collect()
    }

    /// The function of an affine fact. The caller has made sure that it is one.
    pub fn linear_fact(&self, fact: &Fact<'_>) -> Linear {
        match fact {
            Fact::Signed { sign, function } => self.linear(*sign, function.affine()),
            Fact::Zero(function) => self.linear(1.0, function.affine()),
            Fact::Cone { .. } | Fact::Matrix(_) => vec![(0, f64::NAN.into())],
            Fact::Support { rows, height, direction } => {
                let mut sum = vec![Ball::default(); self.side()];
                let parts = direction.iter().zip(*rows).map(|(d, row)| self.linear(-d, row));
                parts.flatten().chain(self.linear(1.0, height)).for_each(|(i, c)| sum[i] += c);
                sum.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect()
            }
        }
    }

    pub fn add_product(&mut self, weight: f64, left: &Linear, right: &Linear) {
        if !self.make_room(left.len().saturating_mul(right.len())) {
            return;
        }
        // Two passes, so that both run down the columns of the upper triangle.
        for (outer, inner, past_diagonal) in [(left, right, 0), (right, left, 1)] {
            for &(j, a) in outer {
                let (a, column) =
                    (a * weight, inner.iter().take_while(|t| t.0 + past_diagonal <= j));
                column.for_each(|&(i, b)| self.add(i, j, a * b));
            }
        }
    }

    pub fn add_squares(&mut self, weight: f64, rows: &[Affine]) {
        let dimension = self.origin.len();
        let one_by_one: usize = rows.iter().map(|row| row.terms().len().pow(2)).sum();
        if one_by_one <= (rows.len() / 256 + 4).saturating_mul(dimension * dimension) {
            for row in rows {
                let row = self.linear(1.0, row);
                self.add_product(weight, &row, &row);
            }
            return;
        }
        if !self.make_room(dimension * dimension) {
            return;
        }
        let mut matrix = Mat::zeros(dimension, rows.len());
        for (k, row) in rows.iter().enumerate() {
            let value = row.wide_value(self.origin).ball();
            self.add(0, 0, value * value * weight);
            for &(i, slope) in row.terms() {
                self.add(0, i + 1, value * slope * weight * 2.0);
                matrix[(i, k)] = slope;
            }
        }
        // A dot product of length m errs by at most γₘ‖a‖‖b‖ in any order of summation (Higham,
        // "Accuracy and Stability of Numerical Algorithms", §3.1).
        let gram = symmetric_product(matrix.as_ref(), matrix.transpose());
        let gamma = (rows.len() + 2) as f64 * ROUNDOFF;
        let used: Vec<_> = (0..dimension).filter(|&i| matrix.row(i).norm_max() > 0.0).collect();
        let lengths: Vec<_> = (0..dimension).map(|i| (gram[(i, i)] + UNDERFLOW).sqrt()).collect();
        for (at, &j) in used.iter().enumerate() {
            for &i in &used[..=at] {
                let entry = Ball::new(gram[(i, j)], gamma * lengths[i] * lengths[j] + UNDERFLOW);
                self.add(i + 1, j + 1, entry * weight * if i == j { 1.0 } else { 2.0 });
            }
        }
    }

    /// Calls `visit(first, j, coefficients)` for runs down the columns of the upper triangle. Each
    /// place comes at most once, and one that does not come is zero.
    #[inline(always)]
    pub(super) fn for_each_run(&mut self, mut visit: impl FnMut(usize, usize, &[Ball])) {
        self.merge();
        for (i, j, coefficient) in self.listed.iter().filter(|entry| !entry.2.is_zero()) {
            visit(*i, *j, std::slice::from_ref(coefficient));
        }
        for j in (0..self.side()).take_while(|_| !self.packed.is_empty()) {
            visit(0, j, &self.packed[packed_index(0, j)..][..=j]);
        }
    }

    /// Calls `visit(i, j, coefficient)` once for each `i <= j` that may not be zero.
    #[inline]
    pub fn for_each(&mut self, mut visit: impl FnMut(usize, usize, Ball)) {
        self.for_each_run(|first, j, run| {
            (first..).zip(run).filter(|c| !c.1.is_zero()).for_each(|(i, &c)| visit(i, j, c));
        });
    }

    /// Adds `curvature(i, coefficient of xᵢ²) · (xᵢ − centre[i])²` for each variable that appears.
    pub fn add_slack(&mut self, centre: &[f64], curvature: impl Fn(usize, f64) -> f64) {
        let (mut diagonal, mut appears) = (vec![0.0; self.side()], vec![false; self.side()]);
        self.for_each(|i, j, c| {
            diagonal[i] += if i == j { c.mid } else { 0.0 };
            (appears[i], appears[j]) = (true, true);
        });
        for (i, &at) in centre.iter().enumerate().filter(|&(i, _)| appears[i + 1]) {
            let offset = self.linear(1.0, &Affine::new([(i, 1.0)], -at));
            self.add_product(curvature(i, diagonal[i + 1]), &offset, &offset);
        }
    }
}
