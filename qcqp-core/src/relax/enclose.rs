//! A bound on how far the domain reaches, which gives proofs their margin.

use super::Relaxed;
use crate::form::Standard;
use crate::problem::Quadratic;
use crate::prover::Enclosure;
use crate::run::Reason;

/// A domain that reaches farther than this, in normalised coordinates, counts as unbounded.
const FARTHEST_SQUARED: f64 = 1e8;

/// The evident enclosure, or else the one that bounds `‖z‖²` in the lift.
pub fn enclose(
    standard: &Standard,
    solve: &dyn Fn(&Quadratic) -> Result<Relaxed, Reason>,
) -> Enclosure {
    let evident = Enclosure::evident(standard);
    if evident.is_complete || standard.cuts.is_empty() && standard.matrices.is_empty() {
        return evident;
    }
    match solve(&Quadratic::bowl(-1.0, &vec![0.0; standard.dimension])) {
        Ok(found)
            if found.status.has_point() && (-FARTHEST_SQUARED..0.0).contains(&found.value) =>
        {
            Enclosure::complete(found.multipliers, -found.value)
        }
        _ => evident,
    }
}
