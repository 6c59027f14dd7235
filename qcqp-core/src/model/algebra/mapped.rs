//! The affine expressions `AX + B` and their transposes, which most models are made of.

use super::polynomial::{Form, Term};
use super::{Constant, Polynomial, Position, Window, count, flipped, positions};
use crate::model::{Checked, Shape};

/// `map · variables + offset`, or the transpose of that.
#[derive(Clone, Debug)]
pub struct Mapped {
    map: Map,
    variables: Grid,
    offset: Constant,
    transposed: bool,
}

#[derive(Clone, Debug)]
enum Map {
    /// A multiple of the identity.
    Scale(f64),
    Dense(Constant),
}

impl Map {
    fn transposed(&self) -> Self {
        match self {
            Self::Scale(scale) => Self::Scale(*scale),
            Self::Dense(matrix) => Self::Dense(matrix.transposed()),
        }
    }

    fn apply(&self, other: &Constant) -> Checked<Constant> {
        match self {
            Self::Scale(scale) => Ok(other.clone().scaled(*scale)),
            Self::Dense(matrix) => matrix.times(other),
        }
    }

    fn compose(&self, inner: &Self) -> Checked<Self> {
        match (self, inner) {
            (_, Self::Dense(matrix)) => self.apply(matrix).map(Self::Dense),
            (_, Self::Scale(scale)) => Ok(self.clone().scaled(*scale)),
        }
    }

    fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Scale(scale) => Self::Scale(scale * factor),
            Self::Dense(matrix) => Self::Dense(matrix.scaled(factor)),
        }
    }
}

/// A rectangle of the problem's variables.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Grid {
    start: usize,
    shape: Shape,
    /// The distance between columns.
    stride: usize,
}

impl Grid {
    fn index(&self, (row, col): Position) -> usize {
        self.start + row + col * self.stride
    }

    fn window(&self, window: &Window) -> Self {
        Self { start: self.index(window.locate((0, 0))), shape: window.shape(), ..*self }
    }

    /// Adds `trace(XᵀAX)` to `total`.
    fn add_form(&self, matrix: Constant, total: &mut Polynomial) {
        let (side, columns) = self.shape;
        if side == self.stride {
            return total.add_form(Form { start: self.start, columns, matrix });
        }
        for start in (0..columns).map(|col| self.index((0, col))) {
            total.add_form(Form { start, columns: 1, matrix: matrix.clone() });
        }
    }
}

impl Mapped {
    /// The matrix of the variables from `start` on, column by column.
    pub fn variables(start: usize, shape: Shape) -> Self {
        let variables = Grid { start, shape, stride: shape.0 };
        let offset = Constant::uniform(shape, 0.0);
        Self { map: Map::Scale(1.0), variables, offset, transposed: false }
    }

    pub fn shape(&self) -> Shape {
        self.oriented(self.offset.shape())
    }

    /// The number of terms in all entries together.
    pub fn weight(&self) -> usize {
        let per_entry = if matches!(self.map, Map::Dense(_)) { self.variables.shape.0 } else { 1 };
        count(self.shape()).saturating_mul(per_entry)
    }

    pub fn entry(&self, position: Position) -> Polynomial {
        let (row, col) = self.oriented(position);
        let linear = match &self.map {
            Map::Scale(scale) => vec![(self.variables.index((row, col)), *scale)],
            Map::Dense(matrix) => {
                let term = |k| (self.variables.index((k, col)), matrix.get((row, k)));
                nonzero((0..self.variables.shape.0).map(term))
            }
        };
        Polynomial::affine(linear, self.offset.get((row, col)))
    }

    pub fn transposed(&self) -> Self {
        Self { transposed: !self.transposed, ..self.clone() }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { map: self.map.scaled(factor), offset: self.offset.scaled(factor), ..self }
    }

    pub fn window(&self, window: &Window) -> Self {
        let window = if self.transposed { window.transposed() } else { window.clone() };
        let offset = self.offset.window(&window);
        let (map, variables) = match &self.map {
            Map::Scale(scale) => (Map::Scale(*scale), self.variables.window(&window)),
            Map::Dense(matrix) => {
                let all = 0..self.variables.shape.0;
                let map = matrix.window(&Window { rows: window.rows, cols: all.clone() });
                (Map::Dense(map), self.variables.window(&Window { rows: all, cols: window.cols }))
            }
        };
        Self { map, variables, offset, transposed: self.transposed }
    }

    /// The sum with a matrix of the same shape.
    pub fn plus(self, other: &Constant) -> Checked<Self> {
        Ok(Self { offset: self.offset.plus(&self.aligned(other))?, ..self })
    }

    /// Whether [`Self::premultiplied`] applies: `C(AX)ᵀ` is not of this form.
    pub fn is_upright(&self) -> bool {
        !self.transposed
    }

    /// The product `factor · self` of an upright expression.
    pub fn premultiplied(&self, factor: &Constant) -> Checked<Self> {
        let map = Map::Dense(factor.clone()).compose(&self.map)?;
        Ok(Self { map, offset: factor.times(&self.offset)?, ..*self })
    }

    /// The sum of the entries, each times its weight.
    pub fn weighted_sum(&self, weights: &Constant) -> Checked<Polynomial> {
        let weights = self.aligned(weights);
        Ok(Polynomial::affine(self.slope(&weights)?, self.offset.inner(&weights)))
    }

    /// Whether [`Self::inner`] applies.
    pub fn shares_variables_with(&self, other: &Self) -> bool {
        self.variables == other.variables && self.transposed == other.transposed
    }

    /// `⟨AX + B, CX + D⟩ = trace(Xᵀ AᵀC X) + ⟨AᵀD + CᵀB, X⟩ + ⟨B, D⟩`.
    pub fn inner(&self, other: &Self) -> Checked<Polynomial> {
        let mut total =
            Polynomial::affine(self.slope(&other.offset)?, self.offset.inner(&other.offset));
        total.add(Polynomial::affine(other.slope(&self.offset)?, 0.0));
        match self.map.transposed().compose(&other.map)? {
            Map::Dense(matrix) => self.variables.add_form(matrix, &mut total),
            Map::Scale(scale) => {
                let indices = positions(self.variables.shape).map(|at| self.variables.index(at));
                total.add_monomials(indices.map(|index| ((index, index), scale)));
            }
        }
        Ok(total)
    }

    /// The terms of `⟨map · variables, weights⟩`.
    fn slope(&self, weights: &Constant) -> Checked<Vec<Term>> {
        if weights.is_zero() {
            return Ok(Vec::new());
        }
        let slope = self.map.transposed().apply(weights)?;
        Ok(nonzero(positions(slope.shape()).map(|at| (self.variables.index(at), slope.get(at)))))
    }

    fn oriented(&self, pair: (usize, usize)) -> (usize, usize) {
        if self.transposed { flipped(pair) } else { pair }
    }

    /// A matrix of this expression's shape, turned to match `offset`.
    fn aligned(&self, other: &Constant) -> Constant {
        if self.transposed { other.transposed() } else { other.clone() }
    }
}

/// The terms that are not zero. Collecting first, at a known length, beats filtering first.
pub fn nonzero(terms: impl Iterator<Item = Term>) -> Vec<Term> {
    let mut terms: Vec<_> = terms.collect();
    terms.retain(|term| term.1 != 0.0);
    terms.shrink_to_fit();
    terms
}
