//! Multiplying out terms of degree two: into dense blocks where they are dense, else monomials.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use nalgebra::DMatrix;

use super::polynomial::{Curvature, Form, Monomial, Term};
use super::{Constant, positions};
use crate::model::{Checked, ModelError, limits};
use crate::problem::Block;

/// Below this many variables, a block saves nothing over its monomials.
const SMALLEST_BLOCK: usize = 8;

/// Whether `terms` numbers are better kept in a dense matrix with `cells` entries.
pub fn is_dense(terms: usize, cells: usize) -> bool {
    terms.saturating_mul(4) >= cells
}

/// The monomials of the product of two linear functions.
pub fn expand<'a>(left: &'a [Term], right: &'a [Term]) -> impl Iterator<Item = Monomial> + 'a {
    left.iter().flat_map(move |&(i, a)| right.iter().map(move |&(j, b)| ((i, j), a * b)))
}

/// The variables that some linear functions mention, numbered from zero in increasing order.
pub struct Support(Vec<usize>);

impl Support {
    pub fn of<'a>(functions: impl Iterator<Item = &'a [Term]>) -> Self {
        let (mut variables, mut previous) = (Vec::new(), &[][..]);
        for function in functions {
            // The rows of a dense matrix all mention the same variables.
            if !function.iter().map(|term| term.0).eq(previous.iter().map(|term: &Term| term.0)) {
                variables.extend(function.iter().map(|term| term.0));
            }
            previous = function;
        }
        variables.sort();
        variables.dedup();
        Self(variables)
    }

    pub fn variables(&self) -> &[usize] {
        &self.0
    }

    /// The first variable, if the others follow it without a gap.
    fn contiguous_from(&self) -> Option<usize> {
        let (&first, &last) = (self.0.first()?, self.0.last()?);
        (last - first + 1 == self.0.len()).then_some(first)
    }

    fn place(&self, variable: usize) -> usize {
        match self.contiguous_from() {
            Some(first) => variable - first,
            None => self.0.partition_point(|&other| other < variable),
        }
    }

    /// The matrix with the coefficients of each function in a column.
    pub fn columns<'a>(
        &self,
        functions: impl ExactSizeIterator<Item = &'a [Term]>,
    ) -> Checked<Constant> {
        limits::dense((self.0.len(), functions.len()))?;
        let mut matrix = DMatrix::zeros(self.0.len(), functions.len());
        for (col, function) in functions.enumerate() {
            function.iter().for_each(|&(i, value)| matrix[(self.place(i), col)] += value);
        }
        Ok(matrix.into())
    }
}

/// The monomials and blocks that add up to `curvature`.
pub fn lower(curvature: Curvature) -> Checked<(Vec<Monomial>, Vec<Block>)> {
    let Curvature { mut monomials, products, mut forms, .. } = curvature;
    if let Some(form) = gather(&monomials) {
        forms.push(form);
        monomials.clear();
    }
    multiply_out(&products, &mut monomials, &mut forms)?;
    Ok((monomials, blocks(forms)?))
}

/// The monomials as one form, if they fill much of it.
fn gather(monomials: &[Monomial]) -> Option<Form> {
    let start = monomials.iter().map(|&((i, j), _)| i.min(j)).min()?;
    let side = monomials.iter().map(|&((i, j), _)| i.max(j)).max()? - start + 1;
    let fills = side >= SMALLEST_BLOCK && is_dense(monomials.len(), side.saturating_mul(side));
    (fills && limits::dense((side, side)).is_ok()).then(|| {
        let mut matrix = DMatrix::zeros(side, side);
        monomials.iter().for_each(|&((i, j), value)| matrix[(i - start, j - start)] += value);
        Form { start, columns: 1, matrix: matrix.into() }
    })
}

fn multiply_out(
    products: &[[Vec<Term>; 2]],
    monomials: &mut Vec<Monomial>,
    forms: &mut Vec<Form>,
) -> Checked<()> {
    let sizes = products.iter().map(|[left, right]| left.len().saturating_mul(right.len()));
    let expanded = sizes.fold(0, usize::saturating_add);
    let support = Support::of(products.iter().flatten().map(Vec::as_slice));
    let side = support.variables().len();
    if side < SMALLEST_BLOCK || !is_dense(expanded, side.saturating_mul(side)) {
        limits::coefficients(expanded)?;
        monomials.extend(products.iter().flat_map(|[left, right]| expand(left, right)));
        return Ok(());
    }
    let matrix = gram(products, &support)?;
    if let Some(start) = support.contiguous_from() {
        forms.push(Form { start, columns: 1, matrix });
    } else {
        let variables = support.variables();
        let entries = positions((side, side)).map(|(i, j)| ((variables[i], variables[j]), (i, j)));
        let entries = entries.map(|(pair, at)| (pair, matrix.get(at)));
        monomials.extend(entries.filter(|monomial| monomial.1 != 0.0));
    }
    Ok(())
}

/// The sum of the outer products: one matrix product if the factors are dense.
fn gram(products: &[[Vec<Term>; 2]], support: &Support) -> Checked<Constant> {
    let side = support.variables().len();
    limits::dense((side, side))?;
    let terms = products.iter().flatten().map(Vec::len).sum();
    if is_dense(terms, side.saturating_mul(2 * products.len())) {
        let factors = |which: usize| support.columns(products.iter().map(|pair| &pair[which][..]));
        return factors(0)?.times(&factors(1)?.transposed());
    }
    let mut matrix = DMatrix::zeros(side, side);
    for ((i, j), value) in products.iter().flat_map(|[left, right]| expand(left, right)) {
        matrix[(support.place(j), support.place(i))] += value;
    }
    Ok(matrix.into())
}

/// One block for each run of variables, however many forms share it.
fn blocks(forms: Vec<Form>) -> Checked<Vec<Block>> {
    let mut runs = BTreeMap::new();
    for Form { start, columns, matrix } in forms {
        match runs.entry((start, columns, matrix.shape())) {
            Entry::Vacant(run) => _ = run.insert(matrix),
            Entry::Occupied(mut run) => _ = run.insert(run.get().plus(&matrix)?),
        }
    }
    let block = |((start, columns, found), matrix): (_, Constant)| {
        let requirement = "the matrix of a quadratic form has to be square";
        Block::new(start, columns, &matrix.form())
            .map_err(|_| ModelError::WrongShape { requirement, found })
    };
    runs.into_iter().map(block).collect()
}
