//! Triangle inequalities, on the ranges of three variables.

use faer::Mat;

use super::{Inequality, Purpose, Round, Separator, Strength, VIOLATED, Violated};
use crate::form::Standard;
use crate::prover::Triangle;
use crate::relax::{LiftRow, Slab};

/// Every triple is tried, among at most this many variables.
const MOST_SLABS: usize = 250;

struct Triangles;

pub fn start(_: &mut Standard, purpose: Purpose) -> Option<Box<dyn Separator>> {
    (purpose.strength() >= Strength::Cuts).then(|| Box::new(Triangles) as _)
}

impl Separator for Triangles {
    fn name(&self) -> &'static str {
        "triangle inequalities"
    }

    fn separate(&self, round: &mut Round<'_, '_>) -> Vec<Violated> {
        let Round { standard, slacks, .. } = *round;
        let is_usable = |slab: &&Slab| slab.variable.is_some() && slab.cuts.1 < slacks.cut_count();
        let usable = round.slabs.iter().filter(is_usable).take(MOST_SLABS);
        let slabs: Vec<_> = usable.map(|slab| slab.cuts).collect();
        // With s running from −1 to 1 across each slab, four times a triangle is 1 + Σ ±sᵢsⱼ.
        let correlation = Mat::from_fn(slabs.len(), slabs.len(), |i, j| {
            let ((a, not_a), (b, not_b), at) = (slabs[i], slabs[j], |a, b| slacks.product(a, b));
            (at(a, b) - at(a, not_b) - at(not_a, b) + at(not_a, not_b))
                / (standard.width(slabs[i]) * standard.width(slabs[j]))
        });
        let pairs_below = |k: usize| (0..k).flat_map(move |j| (0..j).map(move |i| [i, j, k]));
        let mut found = Vec::new();
        for triple @ [i, j, k] in (0..slabs.len()).flat_map(pairs_below) {
            let (ij, ik, jk) = (correlation[(i, j)], correlation[(i, k)], correlation[(j, k)]);
            let sums = [jk - ij - ik, ik - ij - jk, ij - ik - jk, ij + ik + jk];
            for (flipped, slack) in sums.map(|sum| 0.25 * (1.0 + sum)).into_iter().enumerate() {
                if slack < -VIOLATED {
                    let mut pairs = triple.map(|index| slabs[index]);
                    pairs.get_mut(flipped).into_iter().for_each(|pair| *pair = (pair.1, pair.0));
                    let inequality = Inequality::Row(LiftRow::Triangle(Triangle(pairs)));
                    found.push(Violated { slack, inequality });
                }
            }
        }
        found
    }
}
