//! Affine equalities are solved for, since they leave a lift no interior.

use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::Solve;

use crate::certificate::Fact;
use crate::form::{Change, Row, Scope, Source, Standard, Subspace, gradients};
use crate::linalg::{
    Span, add_scaled, from_columns, product, select_columns, symmetric_product, times,
};
use crate::problem::Affine;
use crate::run::Reason;
use crate::tolerance;

/// A pivoted factorisation takes as long as this many operations of a dense product, for each of its own.
const PIVOTING_COST: f64 = 20.0;

/// Puts in the value of each variable that a plane fixes, in the cuts that have other variables too.
///
/// It is done on the facts themselves and in twice the precision, because a fixed variable's
/// coefficient can be a big M, beside which the rest of its row would be taken for rounding.
pub fn substitute_fixed(scope: &Scope<'_>, standard: &mut Standard) {
    let stated = |row: &Row| match scope.fact(row.source.fact) {
        Fact::Signed { sign, function } => Some((*sign, function.affine())),
        Fact::Zero(function) => Some((1.0, function.affine())),
        Fact::Cone { .. } | Fact::Support { .. } | Fact::Matrix(_) => None,
    };
    let (mut values, mut is_fixed) =
        (vec![0.0; standard.dimension], vec![false; standard.dimension]);
    for (_, function) in standard.planes.iter().filter_map(stated) {
        if let &[(variable, slope)] = function.terms() {
            (values[variable], is_fixed[variable]) = (-function.constant() / slope, true);
        }
    }
    for row in &mut standard.cuts {
        let Some((sign, function)) = stated(row) else { continue };
        let rest = || function.terms().iter().copied().filter(|term| !is_fixed[term.0]);
        if (1..function.terms().len()).contains(&rest().count()) {
            let function = Affine::new(rest(), function.value(&values)).scaled(sign);
            *row = Row::new(&function, Source { scale: 1.0, ..row.source });
        }
    }
}

/// Restricts the form to its planes, and tells the scope how to account for them in a proof.
///
/// The planes stay behind as constants. One that is not zero contradicts the others.
pub fn eliminate(scope: &mut Scope<'_>, standard: &mut Standard) -> Result<(), Reason> {
    let functions: Vec<_> = standard.planes.iter().map(|plane| &plane.function).collect();
    if functions.iter().all(|function| function.is_constant()) {
        return Ok(());
    }
    let (side, count) = (standard.dimension as f64, functions.len() as f64);
    scope.budget().fits(40.0 * side * count)?;
    scope
        .budget()
        .allow_operations(side * count * (PIVOTING_COST * count.min(side) + 12.0 * side))?;
    let normals = gradients(&functions, standard.dimension);
    let span = Span::new(normals.as_ref(), tolerance::SAME);
    let independent = select_columns(normals.as_ref(), &span.independent);

    // Moving by column k of `dual` changes the k-th independent plane by one, and no other.
    let square = product(independent.transpose(), span.inside());
    let inverse = square.partial_piv_lu().solve(Mat::<f64>::identity(span.rank, span.rank));
    let dual = product(span.inside(), inverse.as_ref());
    let mut origin = vec![0.0; standard.dimension];
    for _refinement in 0..2 {
        let misses: Vec<_> =
            span.independent.iter().map(|&k| functions[k].value(&origin)).collect();
        add_scaled(&mut origin, -1.0, &times(dual.as_ref(), &misses));
    }

    let sources: Vec<_> = span.independent.iter().map(|&k| standard.planes[k].source).collect();
    let per_fact = Mat::from_fn(dual.nrows(), span.rank, |i, k| dual[(i, k)] * sources[k].scale);
    let moves: Vec<_> =
        (0..span.rank).map(|k| standard.frame.user_direction(per_fact.col_as_slice(k))).collect();
    scope.set_subspace(Arc::new(Subspace {
        facts: sources.iter().map(|source| source.fact).collect(),
        dual: from_columns(standard.dimension, &moves),
        metric: symmetric_product(per_fact.transpose(), per_fact.as_ref()),
        units: standard.frame.user_direction(&vec![1.0; standard.dimension]),
    }));
    let change = Change::orthonormal(origin, complement(&span, standard));
    scope.budget().fits(standard.memory_after(&change))?;
    standard.restrict(change);
    Ok(())
}

/// Where the planes only fix variables, the others keep their axes and the problem its sparsity.
fn complement(span: &Span, standard: &Standard) -> Mat<f64> {
    let mut touched = vec![false; standard.dimension];
    standard
        .planes
        .iter()
        .flat_map(|plane| plane.function.terms())
        .for_each(|&(i, _)| touched[i] = true);
    let (involved, others): (Vec<_>, Vec<_>) = (0..standard.dimension).partition(|&i| touched[i]);
    let inside = Mat::from_fn(involved.len(), span.rank, |at, k| span.inside()[(involved[at], k)]);
    let within = Span::new(inside.as_ref(), tolerance::SAME);
    let mixed = within.complement();

    let mut basis = Mat::zeros(standard.dimension, others.len() + mixed.ncols());
    others.iter().enumerate().for_each(|(k, &i)| basis[(i, k)] = 1.0);
    for k in 0..mixed.ncols() {
        involved
            .iter()
            .enumerate()
            .for_each(|(at, &i)| basis[(i, others.len() + k)] = mixed[(at, k)]);
    }
    basis
}
