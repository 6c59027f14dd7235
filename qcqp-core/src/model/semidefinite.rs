//! A square expression as the matrix of a constraint.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::algebra::{Value, positions};
use super::parts::Parts;
use super::{Checked, ModelError};
use crate::error::at_most;
use crate::problem::{Affine, MAX_SIDE, Quadratic, QuadraticMatrix};

/// Mirrored entries may differ by this share of their coefficients, or of the diagonal's.
const ASYMMETRY: f64 = 1e-9;

fn size(function: &Quadratic) -> f64 {
    function.largest_coefficient().max(function.affine().constant().abs())
}

pub(super) fn check_side(side: usize) -> Checked<()> {
    at_most(MAX_SIDE, "rows in a matrix constraint", side)
}

/// A matrix of variables that equalities make `sign` times its transpose.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mirror {
    pub side: usize,
    pub sign: f64,
}

/// Those matrices, by their first indices.
#[derive(Debug, Default)]
pub(super) struct Mirrors(pub BTreeMap<usize, Mirror>);

impl Mirrors {
    /// The function with each variable in place of its mirror image below the diagonal.
    fn folded(&self, function: &Quadratic) -> Quadratic {
        let upper = |index: usize| match self.0.range(..=index).next_back() {
            Some((&start, &Mirror { side, sign })) if index - start < side * side => {
                let (row, col) = ((index - start) % side, (index - start) / side);
                let factor = match row.cmp(&col) {
                    Ordering::Less => 1.0,
                    Ordering::Equal => 0.5 * (1.0 + sign),
                    Ordering::Greater => sign,
                };
                (start + row.min(col) + row.max(col) * side, factor)
            }
            _ => (index, 1.0),
        };
        let mut monomials = Vec::new();
        function.for_each_monomial(|i, j, value| {
            let ((i, a), (j, b)) = (upper(i), upper(j));
            monomials.push(((i, j), a * b * value));
        });
        let linear =
            function.affine().terms().iter().map(|&(i, value)| (upper(i).0, upper(i).1 * value));
        Quadratic::new(monomials, Vec::new(), Affine::new(linear, function.affine().constant()))
    }
}

/// A real matrix that is semidefinite exactly when the given square one is.
pub(super) fn real_form(parts: Parts) -> Checked<Value> {
    let found = parts.shape();
    if found.0 != found.1 {
        return Err(ModelError::WrongShape { requirement: "`psd` needs a square matrix", found });
    }
    let (real, Some(imaginary)) = (parts.real.clone(), parts.imaginary) else {
        return Ok(parts.real);
    };
    check_side(found.0.saturating_mul(2))?;
    let above = Value::side_by_side(&[real.clone(), imaginary.clone().scaled(-1.0)])?;
    Value::stack(&[above, Value::side_by_side(&[*imaginary, real])?])
}

/// The mean of the square matrix and its transpose, if they differ only by rounding. It was written
/// with the side `written`.
pub(super) fn symmetric_matrix(
    value: Value,
    written: usize,
    mirrors: &Mirrors,
) -> Checked<QuadraticMatrix> {
    let found @ (side, _) = value.shape();
    check_side(side)?;
    let entries = value.into_entries()?.into_iter().map(|entry| entry.into_quadratic());
    let entries = entries.collect::<Checked<Vec<_>>>()?;
    let at = |row: usize, col: usize| &entries[row + col * side];
    let mut upper = Vec::new();
    for (row, col) in positions(found).filter(|(row, col)| row <= col) {
        let (above, below) = (at(row, col), at(col, row));
        let half = |sign| Quadratic::combination([(0.5, above), (sign, below)]).flattened();
        let entry = if above == below { above.clone() } else { half(0.5) };
        let scale = size(&entry).max(size(at(row, row)).sqrt() * size(at(col, col)).sqrt());
        if above != below && size(&mirrors.folded(&half(-0.5))) > ASYMMETRY * scale {
            return Err(ModelError::AsymmetricEntries { row: row % written, col: col % written });
        }
        upper.extend((entry != Quadratic::default()).then_some(((row, col), entry)));
    }
    Ok(QuadraticMatrix::new(side, upper))
}
