//! Quadratic functions that keep their structure.

use faer::{Mat, MatRef};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::{Affine, ProblemError};
use crate::linalg::{largest, sort_by_pairs, triangle_size, upper_triangle};

/// The sum of sparse monomials `coefficient · x[i] · x[j]`, dense [`Block`]s and an affine part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored")]
pub struct Quadratic {
    monomials: Vec<((usize, usize), f64)>,
    blocks: Vec<Block>,
    affine: Affine,
}

/// What a file holds: the monomials may come in any order.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    monomials: Vec<((usize, usize), f64)>,
    blocks: Vec<Block>,
    affine: Affine,
}

impl From<Stored> for Quadratic {
    fn from(stored: Stored) -> Self {
        Self::new(stored.monomials, stored.blocks, stored.affine)
    }
}

/// The form `trace(XᵀAX)`, where the columns of `X` are consecutive runs of the variables.
///
/// With one column this is `xᵀAx`. The matrix is held once, however many columns share it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    start: usize,
    columns: usize,
    side: usize,
    /// The upper triangle by columns, as coefficients of monomials: `Aᵢⱼ + Aⱼᵢ` off the diagonal.
    upper: Vec<f64>,
}

impl Block {
    /// The form of `matrix` on `columns` runs of variables, the first of which begins at `start`.
    ///
    /// The matrix has to be square. It need not be symmetric.
    pub fn new(start: usize, columns: usize, matrix: &DMatrix<f64>) -> Result<Self, ProblemError> {
        let (rows, cols) = matrix.shape();
        if rows != cols {
            return Err(ProblemError::BlockNotSquare { rows, cols });
        }
        let view = MatRef::from_column_major_slice(matrix.as_slice(), rows, cols);
        Ok(Self::from_square(start, columns, view))
    }

    fn from_square(start: usize, columns: usize, matrix: MatRef<'_, f64>) -> Self {
        let side = matrix.nrows();
        let mut upper = Vec::with_capacity(triangle_size(side));
        for j in 0..side {
            let mirrored = matrix.col(j).iter().zip(matrix.row(j).iter()).take(j);
            upper.extend(mirrored.map(|(above, below)| above + below));
            upper.push(matrix[(j, j)]);
        }
        Self { start, columns, side, upper }
    }

    fn is_zero(&self) -> bool {
        self.columns == 0 || self.upper.iter().all(|&value| value == 0.0)
    }

    /// One past the last variable, or `None` if the block's sizes contradict each other.
    pub(super) fn end(&self) -> Option<usize> {
        let packed = self.side.checked_mul(self.side.checked_add(1)?)? / 2;
        (packed == self.upper.len()).then_some(())?;
        self.side.checked_mul(self.columns)?.checked_add(self.start)
    }
}

/// As [`merge`](super::merge), but quicker on a long list.
pub(crate) fn merge_monomials(monomials: &mut Vec<((usize, usize), f64)>) {
    let limit = monomials.iter().map(|term| term.0.0.saturating_add(1)).max().unwrap_or(0);
    sort_by_pairs(monomials, limit, |term| term.0);
    super::merge(monomials);
}

impl From<Affine> for Quadratic {
    fn from(affine: Affine) -> Self {
        Self { affine, ..Self::default() }
    }
}

impl Quadratic {
    /// Builds the function from `((i, j), coefficient)` monomials, which add up, and the rest.
    pub fn new(
        monomials: impl IntoIterator<Item = ((usize, usize), f64)>,
        mut blocks: Vec<Block>,
        affine: Affine,
    ) -> Self {
        let ordered = |((i, j), value): ((usize, usize), f64)| ((i.min(j), i.max(j)), value);
        let mut monomials: Vec<_> = monomials.into_iter().map(ordered).collect();
        merge_monomials(&mut monomials);
        // A damaged block stays, to be reported when the function joins a problem.
        blocks.retain(|block| block.end().is_none() || !block.is_zero());
        Self { monomials, blocks, affine }
    }

    /// The linear and constant terms.
    pub fn affine(&self) -> &Affine {
        &self.affine
    }

    /// Whether there is no quadratic term.
    pub fn is_affine(&self) -> bool {
        self.monomials.is_empty() && self.blocks.is_empty()
    }

    /// Calls `visit(i, j, coefficient)`, with `i <= j`, for each nonzero term in `x[i] · x[j]`.
    ///
    /// A pair can come more than once, and then its coefficients add up.
    #[inline]
    pub fn for_each_monomial(&self, mut visit: impl FnMut(usize, usize, f64)) {
        self.for_each_run(|first, j, values| {
            for (offset, &value) in values.iter().enumerate() {
                if value != 0.0 {
                    visit(first + offset, j, value);
                }
            }
        });
    }

    /// Calls `visit(first, j, coefficients)` for the terms in `x[i] · x[j]` with consecutive `i`, from
    /// `first` to at most `j`. No run is empty, but its coefficients may be zero.
    #[inline(always)]
    pub(crate) fn for_each_run(&self, mut visit: impl FnMut(usize, usize, &[f64])) {
        for ((i, j), value) in &self.monomials {
            visit(*i, *j, std::slice::from_ref(value));
        }
        for block in self.blocks.iter().filter(|block| block.end().is_some()) {
            for first in (0..block.columns).map(|column| block.start + column * block.side) {
                for j in 0..block.side {
                    visit(first, first + j, &block.upper[triangle_size(j)..][..=j]);
                }
            }
        }
    }

    pub(super) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The function `xᵀ form x + affine`.
    pub(crate) fn from_form(form: MatRef<'_, f64>, affine: Affine) -> Self {
        Self::new([], vec![Block::from_square(0, 1, form)], affine)
    }

    /// `weight · ‖x − centre‖²`, less its constant.
    pub(crate) fn bowl(weight: f64, centre: &[f64]) -> Self {
        let squares = (0..centre.len()).map(|i| ((i, i), weight));
        Self::new(squares, Vec::new(), Affine::from_dense(centre, 0.0).scaled(-2.0 * weight))
    }

    pub(crate) fn product(left: &Affine, right: &Affine) -> Self {
        let monomials = (left.terms().iter())
            .flat_map(|&(i, a)| right.terms().iter().map(move |&(j, b)| ((i, j), a * b)));
        let linear = Affine::combination([(left.constant(), right), (right.constant(), left)]);
        Self::new(monomials, Vec::new(), linear.with_constant(left.constant() * right.constant()))
    }

    pub(crate) fn combination<'a>(parts: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let (mut monomials, mut blocks, mut affine) = (Vec::new(), Vec::new(), Vec::new());
        for (weight, part) in parts {
            monomials.extend(part.monomials.iter().map(|&(pair, value)| (pair, weight * value)));
            blocks.extend(part.blocks.iter().map(|block| Block {
                upper: block.upper.iter().map(|value| weight * value).collect(),
                ..*block
            }));
            affine.push((weight, &part.affine));
        }
        Self::new(monomials, blocks, Affine::combination(affine))
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self::combination([(factor, self)])
    }

    /// As [`Self::scaled`], in place.
    pub(crate) fn into_scaled(mut self, factor: f64) -> Self {
        if factor != 1.0 {
            let in_blocks = self.blocks.iter_mut().flat_map(|block| &mut block.upper);
            let values = self.monomials.iter_mut().map(|term| &mut term.1).chain(in_blocks);
            values.for_each(|value| *value *= factor);
            self.affine = self.affine.scaled(factor);
        }
        self
    }

    /// The same function with each pair of variables in one term.
    pub(crate) fn flattened(&self) -> Self {
        self.renumbered(|index| index)
    }

    /// The same function, flattened, with each `x[i]` replaced by `x[new(i)]`.
    pub(crate) fn renumbered(&self, new: impl Fn(usize) -> usize) -> Self {
        let mut monomials = Vec::with_capacity(self.monomial_count());
        self.for_each_monomial(|i, j, value| monomials.push(((new(i), new(j)), value)));
        Self::new(monomials, Vec::new(), self.affine.renumbered(new))
    }

    pub(crate) fn with_affine(self, affine: Affine) -> Self {
        Self { affine, ..self }
    }

    pub(crate) fn with_constant(self, constant: f64) -> Self {
        let affine = self.affine.with_constant(constant);
        self.with_affine(affine)
    }

    /// The quadratic terms with each `x[i]` replaced by `units[i] · x[i]`.
    pub(crate) fn form_in_units(&self, units: &[f64]) -> Self {
        let mut monomials = Vec::new();
        let mut blocks = Vec::new();
        let scale = |i: usize, j: usize, value: f64| value * units[i] * units[j];
        monomials.extend(self.monomials.iter().map(|&((i, j), v)| ((i, j), scale(i, j, v))));
        for block in &self.blocks {
            for start in (0..block.columns).map(|column| block.start + column * block.side) {
                let pairs = upper_triangle(block.side);
                let upper =
                    pairs.zip(&block.upper).map(|((i, j), &v)| scale(start + i, start + j, v));
                blocks.push(Block { start, columns: 1, side: block.side, upper: upper.collect() });
            }
        }
        Self::new(monomials, blocks, Affine::default())
    }

    /// One past the last variable that it holds a coefficient for, even a zero in a block.
    pub(crate) fn span(&self) -> usize {
        let sparse = self.monomials.iter().map(|term| term.0.1);
        let last = sparse.chain(self.affine.terms().last().map(|term| term.0)).max();
        self.blocks.iter().filter_map(Block::end).fold(last.map_or(0, |last| last + 1), usize::max)
    }

    /// How many coefficients [`Self::for_each_monomial`] reads.
    pub(crate) fn monomial_count(&self) -> usize {
        let in_blocks = self.blocks.iter().map(|block| block.columns * block.upper.len());
        self.monomials.len() + in_blocks.sum::<usize>()
    }

    /// How many coefficients it has, its constant apart, with blocks written out.
    pub(crate) fn size(&self) -> usize {
        self.monomial_count() + self.affine.terms().len()
    }

    /// About how much memory its coefficients take, with blocks written out.
    pub(crate) fn bytes(&self) -> usize {
        let in_blocks = self.monomial_count() - self.monomials.len();
        size_of_val(&self.monomials[..])
            + size_of_val(self.affine.terms())
            + size_of::<f64>() * in_blocks
    }

    /// The largest coefficient of a quadratic term, in absolute value.
    pub(crate) fn largest_curvature(&self) -> f64 {
        let in_blocks = self.blocks.iter().map(|block| largest(&block.upper));
        in_blocks.fold(largest(self.monomials.iter().map(|term| &term.1)), f64::max)
    }

    /// The largest coefficient of a linear term, in absolute value.
    pub(crate) fn largest_slope(&self) -> f64 {
        largest(self.affine.terms().iter().map(|term| &term.1))
    }

    /// The largest coefficient other than the constant, in absolute value.
    pub(crate) fn largest_coefficient(&self) -> f64 {
        self.largest_curvature().max(self.largest_slope())
    }

    /// The symmetric matrix `A` of the quadratic terms `xᵀAx`.
    pub(crate) fn form(&self, dimension: usize) -> Mat<f64> {
        let mut form = Mat::zeros(dimension, dimension);
        self.for_each_monomial(|i, j, value| {
            form[(i, j)] += 0.5 * value;
            form[(j, i)] += 0.5 * value;
        });
        form
    }

    /// The symmetric matrix of the whole function over `y = (1, x)`.
    pub(crate) fn over_y(&self, dimension: usize) -> Mat<f64> {
        let mut matrix = Mat::zeros(dimension + 1, dimension + 1);
        let mut add = |i: usize, j: usize, value: f64| {
            matrix[(i, j)] += 0.5 * value;
            matrix[(j, i)] += 0.5 * value;
        };
        self.affine.homogeneous().for_each(|(j, value)| add(0, j, value));
        self.for_each_monomial(|i, j, value| add(i + 1, j + 1, value));
        matrix
    }

    /// The one variable that the function depends on, with its coefficients from the square down.
    pub(crate) fn univariate(&self) -> Option<(usize, [f64; 3])> {
        let (mut variable, linear) = match *self.affine.terms() {
            [] => (None, 0.0),
            [(variable, linear)] => (Some(variable), linear),
            _ => return None,
        };
        let (mut square, mut alone) = (0.0, true);
        self.for_each_monomial(|i, j, value| {
            alone &= i == j && *variable.get_or_insert(i) == i;
            square += value;
        });
        variable
            .filter(|_| alone)
            .map(|variable| (variable, [square, linear, self.affine.constant()]))
    }
}
