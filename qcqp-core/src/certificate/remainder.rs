//! The remainder of an identity.

use faer::Mat;

use super::Fact;
use crate::linalg::{
    Ball, ROUNDOFF, UNDERFLOW, dot, packed_index, sort_by_pairs, symmetric_product, upper_triangle,
};
use crate::problem::{Affine, Quadratic, QuadraticMatrix};

/// The most coefficients that are stored, which take 2 GiB. A short file can ask for far more.
pub const MAX_COEFFICIENTS: usize = 1 << 27;

/// A section with more vectors than this is summed in plain arithmetic, with a bound on its error.
const FEW_VECTORS: usize = 12;

/// The rows of the matrix whose columns are a section's vectors.
struct Rows {
    rows: Vec<Vec<f64>>,
    lengths: Vec<f64>,
}

impl Rows {
    fn of(side: usize, vectors: &[Vec<f64>]) -> Self {
        let rows: Vec<Vec<_>> = (0..side).map(|i| vectors.iter().map(|v| v[i]).collect()).collect();
        let length = |row: &Vec<f64>| match row.iter().all(|&entry| entry == 0.0) {
            true => 0.0,
            false => (dot(row, row) + UNDERFLOW).sqrt(),
        };
        Self { lengths: rows.iter().map(length).collect(), rows }
    }

    fn product(&self, i: usize, j: usize) -> Ball {
        let count = self.rows[i].len();
        match self.lengths[i] == 0.0 || self.lengths[j] == 0.0 {
            true => Ball::default(),
            false => dot_product(
                dot(&self.rows[i], &self.rows[j]),
                count,
                self.lengths[i] * self.lengths[j],
            ),
        }
    }
}

/// A dot product of `count` terms errs by at most γ‖a‖‖b‖ in any order of summation (Higham, "Accuracy
/// and Stability of Numerical Algorithms", §3.1).
fn dot_product(computed: f64, count: usize, lengths: f64) -> Ball {
    Ball::new(computed, (count + 2) as f64 * ROUNDOFF * lengths + UNDERFLOW)
}

/// An affine function over `y = (1, x − origin)`, by increasing index.
pub(super) struct Linear(pub Vec<(usize, Ball)>);

impl Linear {
    /// The constant is always listed.
    pub fn of_affine(function: &Affine, origin: &[f64]) -> Self {
        let slopes = function.terms().iter().map(|&(i, slope)| (i + 1, slope.into()));
        Self([(0, function.wide_value(origin).ball())].into_iter().chain(slopes).collect())
    }

    /// The function of an affine fact. The caller has made sure that it is one.
    pub fn of_fact(fact: &Fact<'_>, origin: &[f64]) -> Self {
        let scaled = |weight: f64, function: &Affine| {
            Self::of_affine(function, origin).0.into_iter().map(move |(i, c)| (i, c * weight))
        };
        match fact {
            Fact::Signed { sign, function } => Self(scaled(*sign, function.affine()).collect()),
            Fact::Zero(function) => Self::of_affine(function.affine(), origin),
            Fact::Cone { .. } | Fact::Matrix(_) => Self(vec![(0, f64::NAN.into())]),
            Fact::Support { rows, height, direction } => {
                let parts = direction.iter().zip(*rows).flat_map(|(d, row)| scaled(-d, row));
                let mut sum = parts.chain(scaled(1.0, height)).collect();
                Ball::merge(&mut sum);
                Self(sum)
            }
        }
    }

    pub fn add_constant(&mut self, constant: f64) {
        self.0[0].1 += constant.into();
    }
}

/// A quadratic function, as enclosures of the coefficients of `yᵢyⱼ` with `y = (1, x − origin)`.
#[derive(Clone)]
pub(crate) struct Remainder {
    dimension: usize,
    /// The upper triangle by columns, once there are enough coefficients to fill it.
    packed: Vec<Ball>,
    /// The coefficients until then.
    listed: Vec<(usize, usize, Ball)>,
    /// How long that list was when its repeats were last added up.
    merged: usize,
    too_large: bool,
}

impl Remainder {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, packed: Vec::new(), listed: Vec::new(), merged: 0, too_large: false }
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
        self.dimension + 1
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
            self.merged = 0;
            std::mem::take(&mut self.listed).into_iter().for_each(|(i, j, c)| self.add(i, j, c));
        } else if count > MAX_COEFFICIENTS / 2 {
            self.too_large = true;
            self.add_constant(f64::NAN);
        }
        !self.too_large
    }

    fn merge(&mut self) {
        if self.listed.len() == self.merged {
            return;
        }
        let side = self.side();
        sort_by_pairs(&mut self.listed, side, |&(i, j, _)| (j, i));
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

    pub fn add_constant(&mut self, constant: impl Into<Ball>) {
        self.add(0, 0, constant.into());
    }

    /// Adds a multiple of `(x[i] − origin[i]) · (x[j] − origin[j])`.
    pub fn add_monomial(&mut self, i: usize, j: usize, coefficient: Ball) {
        self.add(i + 1, j + 1, coefficient);
    }

    pub(super) fn add_section(
        &mut self,
        weight: Ball,
        matrix: &QuadraticMatrix,
        vectors: &[Vec<f64>],
        origin: &[f64],
    ) {
        let rows = (vectors.len() > FEW_VECTORS).then(|| Rows::of(matrix.side(), vectors));
        for &((i, j), ref entry) in matrix.entries() {
            let by_terms =
                || vectors.iter().fold(Ball::default(), |sum, v| sum + Ball::from(v[i]) * v[j]);
            let sum = rows.as_ref().map_or_else(by_terms, |rows| rows.product(i, j));
            if !sum.is_zero() {
                self.add_quadratic(
                    sum * weight * if i == j { 1.0 } else { 2.0 },
                    entry,
                    0.0,
                    origin,
                );
            }
        }
    }

    /// Adds `weight · (function + offset)`.
    pub(super) fn add_quadratic(
        &mut self,
        weight: Ball,
        function: &Quadratic,
        offset: f64,
        origin: &[f64],
    ) {
        if !self.make_room(function.monomial_count() + function.affine().terms().len()) {
            return;
        }
        if function.is_affine() && offset == 0.0 {
            let affine = function.affine();
            self.add(0, 0, affine.wide_value(origin).ball() * weight);
            return affine
                .terms()
                .iter()
                .for_each(|&(i, slope)| self.add(0, i + 1, weight * slope));
        }
        let (mut value, gradient) = function.wide_tangent(origin);
        value.add_sum(offset.into());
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

    /// Adds `weight · (fact + offset)`. Only a signed fact can have an offset.
    pub(super) fn add_fact(&mut self, weight: Ball, fact: &Fact<'_>, offset: f64, origin: &[f64]) {
        match fact {
            Fact::Signed { sign, function } => {
                self.add_quadratic(weight * *sign, function, sign * offset, origin);
            }
            Fact::Zero(function) => self.add_quadratic(weight, function, 0.0, origin),
            Fact::Cone { rows, height } => {
                self.add_squares(weight, std::slice::from_ref(height), origin);
                self.add_squares(-weight, rows, origin);
            }
            Fact::Support { rows, height, direction } => {
                let one = &Linear(vec![(0, 1.0.into())]);
                for (share, row) in direction.iter().map(|d| -d).zip(*rows).chain([(1.0, *height)])
                {
                    self.add_product(weight * share, &Linear::of_affine(row, origin), one);
                }
            }
            // A matrix is no function, and the checker takes only its sections.
            Fact::Matrix(_) => self.add_constant(f64::NAN),
        }
    }

    pub(super) fn add_product(
        &mut self,
        weight: Ball,
        Linear(left): &Linear,
        Linear(right): &Linear,
    ) {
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

    pub(super) fn add_squares(&mut self, weight: Ball, rows: &[Affine], origin: &[f64]) {
        let dimension = self.dimension;
        let one_by_one: usize = rows.iter().map(|row| row.terms().len().pow(2)).sum();
        if one_by_one <= (rows.len() / 256 + 4).saturating_mul(dimension * dimension) {
            for row in rows {
                let row = Linear::of_affine(row, origin);
                self.add_product(weight, &row, &row);
            }
            return;
        }
        if !self.make_room(dimension * dimension) {
            return;
        }
        let mut matrix = Mat::zeros(dimension, rows.len());
        for (k, row) in rows.iter().enumerate() {
            let value = row.wide_value(origin).ball();
            self.add(0, 0, value * value * weight);
            for &(i, slope) in row.terms() {
                self.add(0, i + 1, value * slope * weight * 2.0);
                matrix[(i, k)] = slope;
            }
        }
        let gram = symmetric_product(matrix.as_ref(), matrix.transpose());
        let used: Vec<_> = (0..dimension).filter(|&i| matrix.row(i).norm_max() > 0.0).collect();
        let lengths: Vec<_> = (0..dimension).map(|i| (gram[(i, i)] + UNDERFLOW).sqrt()).collect();
        for (at, &j) in used.iter().enumerate() {
            for &i in &used[..=at] {
                let entry = dot_product(gram[(i, j)], rows.len(), lengths[i] * lengths[j]);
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

    /// Replaces each coefficient that may not be zero by `change(i, j, coefficient)`.
    pub(super) fn update(&mut self, mut change: impl FnMut(usize, usize, Ball) -> Ball) {
        self.merge();
        let packed = upper_triangle(self.side()).zip(&mut self.packed);
        let listed = self.listed.iter_mut().map(|(i, j, coefficient)| ((*i, *j), coefficient));
        for ((i, j), coefficient) in packed.chain(listed).filter(|entry| !entry.1.is_zero()) {
            *coefficient = change(i, j, *coefficient);
        }
    }
}
