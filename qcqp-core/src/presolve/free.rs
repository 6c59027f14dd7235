//! Directions in which no constraint changes (Jin, Lemma 56).
//!
//! The objective is minimised over them in closed form. A proof needs no term for that: the square
//! that is completed stays in the remainder.

use faer::Mat;

use crate::form::{Change, Quadric, Standard, gradients};
use crate::linalg::{self, Cholesky, Eigen, Span, add_product, congruence, norm, product, times};
use crate::tolerance;

pub struct FreeVariables {
    /// The form as it was with them.
    pub before: Standard,
    /// A direction in the user's variables along which the objective may fall without limit.
    pub escape: Option<Vec<f64>>,
}

/// The gradients and the forms' columns of every constraint, each of at most unit length.
fn constrained_directions(standard: &Standard) -> Mat<f64> {
    let dimension = standard.dimension;
    let mut columns: Vec<_> =
        standard.cuts.iter().map(|cut| cut.function.gradient(dimension)).collect();
    for quadric in &standard.quadrics {
        let (block, extra) = match quadric.cone() {
            Some(cone) => (gradients(&cone.functions(), dimension), None),
            None => {
                (quadric.form().form(dimension), Some(quadric.form().affine().gradient(dimension)))
            }
        };
        let size = block.norm_max();
        let own = linalg::columns_of(&block)
            .into_iter()
            .map(|column| linalg::scaled(size.recip(), &column));
        let linear = extra.map(|column| linalg::scaled(norm(&column).max(size).recip(), &column));
        columns.extend(own.chain(linear).filter(|column| norm(column) > 0.0));
    }
    linalg::from_columns(dimension, &columns)
}

/// Removes the free directions, if there are any.
pub fn eliminate_free_variables(standard: &mut Standard) -> Option<FreeVariables> {
    let dimension = standard.dimension;
    let encloses = |quadric: &Quadric| {
        quadric.is_concave() && quadric.cone().is_some_and(|cone| cone.rows.len() == dimension)
    };
    if standard.quadrics.iter().any(encloses) {
        return None;
    }
    let directions = constrained_directions(standard);
    let gram = linalg::symmetric_product(directions.as_ref(), directions.transpose());
    let balanced = (0..dimension).all(|i| gram[(i, i)] > tolerance::RANK);
    if balanced && Cholesky::decisive(&gram, tolerance::RANK.sqrt()).is_some() {
        return None;
    }
    let span = Span::new(directions.as_ref(), tolerance::RANK);
    if span.rank == dimension {
        return None;
    }

    let form = standard.objective.form(dimension);
    let slope = standard.objective.affine().gradient(dimension);
    let eigen = Eigen::new(congruence(form.as_ref(), span.complement()).as_ref())?;
    let axes = product(span.complement(), eigen.vectors.as_ref());
    let coupling =
        product(span.inside().transpose(), product(form.as_ref(), axes.as_ref()).as_ref());
    let slopes = times(axes.transpose(), &slope);

    let flat = tolerance::RANK * form.norm_l2();
    let (mut origin, mut basis, mut escape) =
        (vec![0.0; dimension], span.inside().to_owned(), None);
    for (k, &curvature) in eigen.values.iter().enumerate() {
        let (axis, coupling) = (axes.subcols(k, 1), coupling.subcols(k, 1));
        if curvature > flat {
            linalg::add_scaled(&mut origin, -0.5 * slopes[k] / curvature, axes.col_as_slice(k));
            add_product(basis.as_mut(), -1.0 / curvature, axis, coupling.transpose());
        } else if curvature < -flat
            || coupling.norm_l2() > tolerance::SAME * form.norm_l2()
            || slopes[k].abs() > tolerance::SAME * (norm(&slope) + form.norm_l2())
        {
            escape.get_or_insert_with(|| standard.frame.user_direction(axes.col_as_slice(k)));
        }
    }
    let before = standard.clone();
    standard.restrict(Change::general(origin, basis, span.inside().transpose().to_owned()));
    Some(FreeVariables { before, escape })
}
