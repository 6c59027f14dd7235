//! A square expression as the matrix of a constraint.

use std::collections::BTreeMap;

use super::algebra::{Value, positions};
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

/// The matrices of variables that equalities make symmetric: each one's side, by its first index.
#[derive(Debug, Default)]
pub(super) struct Mirrors(pub BTreeMap<usize, usize>);

impl Mirrors {
    /// The function with each variable in place of its mirror image below the diagonal.
    fn folded(&self, function: &Quadratic) -> Quadratic {
        let upper = |index: usize| match self.0.range(..=index).next_back() {
            Some((&start, &side)) if index - start < side * side => {
                let (row, col) = ((index - start) % side, (index - start) / side);
                start + row.min(col) + row.max(col) * side
            }
            _ => index,
        };
        let mut monomials = Vec::new();
        function.for_each_monomial(|i, j, value| monomials.push(((upper(i), upper(j)), value)));
        let linear = function.affine().terms().iter().map(|&(i, value)| (upper(i), value));
        Quadratic::new(monomials, Vec::new(), Affine::new(linear, function.affine().constant()))
    }
}

/// The mean of the matrix and its transpose, if they differ only by rounding.
pub(super) fn symmetric_matrix(value: Value, mirrors: &Mirrors) -> Checked<QuadraticMatrix> {
    let found @ (side, cols) = value.shape();
    if side != cols {
        return Err(ModelError::WrongShape { requirement: "`psd` needs a square matrix", found });
    }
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
            return Err(ModelError::AsymmetricEntries { row, col });
        }
        upper.extend((entry != Quadratic::default()).then_some(((row, col), entry)));
    }
    Ok(QuadraticMatrix::new(side, upper))
}
