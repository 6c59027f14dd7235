//! Copositive matrices, for which `xᵀAx >= 0` wherever `x >= 0`, and their dual cone of completely
//! positive matrices.
//!
//! [`test()`] decides copositivity with a proof. A [`Hierarchy`] approximates both cones by
//! eigenvalues and semidefinite programs, without one.

mod dual;
mod hierarchy;
mod measure;

use nalgebra::{DMatrix, DVector};

pub use crate::error::HierarchyError;
pub use dual::{Membership, Optimum};
pub use hierarchy::Hierarchy;
pub use measure::Measure;

use crate::error::Error;
use crate::model::{Builder, Expr};
use crate::problem::Problem;
use crate::run::Options;
use crate::solve::Nonnegativity;

/// The problem of minimising `xᵀAx` over the unit simplex, which [`test()`]'s certificates are for.
pub fn on_simplex(matrix: &DMatrix<f64>) -> Result<Problem, Error> {
    let (form, mut builder) = (Expr::symmetric_param("matrix", matrix)?, Builder::new());
    let x = builder.vector("x", matrix.nrows())?;
    builder.minimize(x.t() * form * &x)?;
    builder.constrain("total", x.sum().equals(1.0))?;
    builder.constrain("sign", x.at_least(0.0))?;
    // The others imply these, but stated they give every proof its margin.
    builder.constrain("share", x.at_most(1.0))?;
    Ok(builder.finish())
}

/// Whether a symmetric matrix is copositive.
///
/// `Nonnegative` has a certificate for [`on_simplex`]. `Negative` has a vector with no negative
/// entry, at which the form is negative with rounding accounted for.
///
/// ```
/// # use qcqp_core as qcqp;
/// use qcqp::nalgebra::dmatrix;
/// use qcqp::{Nonnegativity, Options, copositive};
///
/// let answer = copositive::test(&dmatrix![1.0, 3.0; 3.0, 1.0], &Options::default())?;
/// assert!(matches!(answer, Nonnegativity::Nonnegative(_)));
/// # Ok::<(), qcqp::Error>(())
/// ```
pub fn test(matrix: &DMatrix<f64>, options: &Options) -> Result<Nonnegativity, Error> {
    let problem = on_simplex(matrix)?;
    let answer = problem.nonnegativity(options)?;
    let point = match &answer {
        Nonnegativity::Negative(point) => Some(point.as_slice()),
        Nonnegativity::Borderline(certificate) => certificate.point(),
        Nonnegativity::Undecided(unfinished) => unfinished.vars().map(DVector::as_slice),
        Nonnegativity::Nonnegative(_) => None,
    };
    // The form is homogeneous, so only the signs have to hold, and they can be made to exactly.
    let clipped: Vec<_> = point.unwrap_or_default().iter().map(|x| x.max(0.0)).collect();
    let value = point.map(|_| problem.objective().wide_value(&clipped).ball());
    Ok(match value.is_some_and(|value| value.mid < -value.error()) {
        true => Nonnegativity::Negative(DVector::from_vec(clipped)),
        false => answer,
    })
}
