//! The product of two half-spaces is nonnegative.

use super::{Purpose, Round, Separator, Strength, Violated};
use crate::form::Standard;
use crate::relax::LiftRow;

struct Products;

pub fn start(_: &mut Standard, purpose: Purpose) -> Option<Box<dyn Separator>> {
    (purpose.strength() >= Strength::Products).then(|| Box::new(Products) as _)
}

impl Separator for Products {
    fn name(&self) -> &'static str {
        "products of half-spaces"
    }

    fn separate(&self, round: &mut Round<'_, '_>) -> Vec<Violated> {
        let cuts = 0..round.slacks.cut_count();
        round.violated(cuts.flat_map(|b| (0..b).map(move |a| LiftRow::Product(a, b))))
    }
}
