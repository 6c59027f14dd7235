//! A convex constraint's cone times a half-space is in that cone still.

use super::{Purpose, Round, Separator, Strength, Violated};
use crate::form::Standard;
use crate::relax::LiftRow;

struct ConeProducts;

pub fn start(_: &mut Standard, purpose: Purpose) -> Option<Box<dyn Separator>> {
    (purpose.strength() >= Strength::Products).then(|| Box::new(ConeProducts) as _)
}

impl Separator for ConeProducts {
    fn name(&self) -> &'static str {
        "products with cones"
    }

    fn separate(&self, round: &mut Round<'_, '_>) -> Vec<Violated> {
        let (cuts, quadrics) = (round.slacks.cut_count(), &round.standard.quadrics);
        let cones = (0..quadrics.len()).filter(|&quadric| quadrics[quadric].cone().is_some());
        let products =
            |quadric| (0..cuts).map(move |cut| LiftRow::Cone { quadric, cut: Some(cut) });
        round.violated(cones.flat_map(products))
    }
}
