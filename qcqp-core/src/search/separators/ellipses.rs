//! Cuts for two ellipses (Burer, "A gentle, geometric introduction to copositive optimization", §8).
//!
//! Each is `p·q − λ·r²`, where `p` and `q` are tangents at a point of each ellipse's arc, `r` joins
//! the two points, and `λ` is as large as the boundary allows. Points and `λ` come from samples of
//! the boundary, so the cut's constant is then set, and proved, by minimising it over the domain.

use std::f64::consts::TAU;

use super::{Purpose, Round, Separator, Strength, Violated};
use crate::form::{Cone, Quadric, Relation, Source, Standard, gradients};
use crate::linalg::least_squares;
use crate::problem::{Affine, Quadratic};
use crate::search::lemma::add_by_search;

/// Samples around each ellipse: for the boundary, and for the points of tangency.
const BOUNDARY_SAMPLES: usize = 256;
const TANGENT_SAMPLES: usize = 32;

/// How often the best pair of angles is refined, each time on a grid a third as wide.
const REFINEMENTS: usize = 8;

/// A cut has to be violated by this much, with its largest coefficient at one, to be worth its proof.
const VIOLATED: f64 = 1e-7;

/// A corner is found to the last digit by this many bisections.
const BISECTIONS: usize = 50;

/// A sample nearer than this to the line `r` says nothing of `λ`.
const ON_LINE: f64 = 1e-6;

struct Lens<'a> {
    ellipses: [&'a Cone; 2],
    boundary: Vec<Vec<f64>>,
}

impl<'a> Lens<'a> {
    fn new(ellipses: [&'a Cone; 2]) -> Self {
        let mut lens = Self { ellipses, boundary: Vec::new() };
        let step = TAU / BOUNDARY_SAMPLES as f64;
        for (side, k) in (0..2).flat_map(|side| (0..BOUNDARY_SAMPLES).map(move |k| (side, k))) {
            let (mut from, mut to) = (k as f64 * step, (k + 1) as f64 * step);
            let start = lens.on_arc(side, from);
            // The corners matter most, so each is found by bisection.
            if start.is_some() != lens.on_arc(side, to).is_some() {
                for _ in 0..BISECTIONS {
                    let middle = 0.5 * (from + to);
                    *(if lens.on_arc(side, middle).is_some() == start.is_some() {
                        &mut from
                    } else {
                        &mut to
                    }) = middle;
                }
                lens.boundary.extend(lens.on_arc(side, from).or(lens.on_arc(side, to)));
            }
            lens.boundary.extend(start);
        }
        lens
    }

    /// The point of one ellipse at this angle, if it is inside the other.
    fn on_arc(&self, side: usize, angle: f64) -> Option<Vec<f64>> {
        let Cone { rows, height, .. } = self.ellipses[side];
        let target = [angle.cos(), angle.sin()]
            .into_iter()
            .zip(rows)
            .map(|(share, row)| share * height.constant() - row.constant());
        let point = least_squares(
            gradients(&[&rows[0], &rows[1]], 2).transpose(),
            &target.collect::<Vec<_>>(),
        );
        (self.ellipses[1 - side].slack(&point) >= 0.0).then_some(point)
    }

    /// The strongest cut that touches the two arcs at these angles.
    fn cut(&self, angles: [f64; 2]) -> Option<Quadratic> {
        let (a, b) = (self.on_arc(0, angles[0])?, self.on_arc(1, angles[1])?);
        let [p, q] = [0, 1]
            .map(|side| self.ellipses[side].support(&[angles[side].cos(), angles[side].sin()]));
        let r = Affine::from_dense(&[a[1] - b[1], b[0] - a[0]], a[0] * b[1] - a[1] * b[0]);
        let at = |f: &Affine, z: &[f64]| f.constant() + f.slope(z);
        let apart = self.boundary.iter().filter(|z| at(&r, z).abs() > ON_LINE * r.gradient_norm());
        let most = apart.map(|z| at(&p, z) * at(&q, z) / at(&r, z).powi(2)).reduce(f64::min)?;
        let cut = Quadratic::combination([
            (1.0, &Quadratic::product(&p, &q)),
            (-most.max(0.0), &Quadratic::product(&r, &r)),
        ]);
        Some(cut.scaled(cut.largest_coefficient().recip()))
    }

    fn most_violated(&self, round: &Round<'_, '_>) -> Option<Quadratic> {
        let score = |angles: [f64; 2]| {
            let cut = self.cut(angles)?;
            Some((round.value(&cut), angles, cut))
        };
        let best_around = |centre: [f64; 2], step: f64, reach: i32| {
            let offsets = (-reach..=reach).flat_map(|i| (-reach..=reach).map(move |j| [i, j]));
            offsets
                .filter_map(|offset| score([0, 1].map(|k| centre[k] + step * f64::from(offset[k]))))
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut step = TAU / TANGENT_SAMPLES as f64;
        let mut best = best_around([0.0; 2], step, TANGENT_SAMPLES as i32 / 2)?;
        for _ in 0..REFINEMENTS {
            step /= 3.0;
            best = best_around(best.1, step, 3)?;
        }
        (best.0 < -VIOLATED).then_some(best.2)
    }
}

struct Ellipses;

/// A search goes without, since a few splits close the same gaps.
pub fn start(standard: &mut Standard, purpose: Purpose) -> Option<Box<dyn Separator>> {
    let applies = purpose == Purpose::Alone(Strength::Cuts) && first_two(standard).is_some();
    applies.then(|| Box::new(Ellipses) as _)
}

fn first_two(standard: &Standard) -> Option<[&Cone; 2]> {
    let is_ellipse =
        |cone: &&Cone| standard.dimension == 2 && cone.rows.len() == 2 && cone.height.is_constant();
    let mut ellipses = standard.quadrics.iter().filter_map(Quadric::cone).filter(is_ellipse);
    Some([ellipses.next()?, ellipses.next()?])
}

impl Separator for Ellipses {
    fn name(&self) -> &'static str {
        "cuts for two ellipses"
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn separate(&self, round: &mut Round<'_, '_>) -> Vec<Violated> {
        let lemma = proved_cut(round);
        round.violated_lemma(lemma)
    }
}

fn proved_cut(round: &mut Round<'_, '_>) -> Option<Quadric> {
    let cut = Lens::new(first_two(round.standard)?).most_violated(round)?;
    let function = round.standard.frame.user_quadratic(&cut, 2);
    let (fact, shortfall) = add_by_search(round.context, round.scope, &function)?;
    round.scope.retire(fact);
    let cut = cut.clone().with_constant(cut.affine().constant() + shortfall);
    Some(Quadric::from_form(cut, Relation::NonNegative, Source { fact, scale: 1.0 }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::form::ConeKind;

    /// Burer's example, with the paper's 0.07 corrected.
    #[test]
    fn the_largest_weight_in_burers_example() {
        let ellipse = |a: f64, b: f64| {
            Cone::new(
                1.0.into(),
                vec![Affine::new([(0, a)], 0.0), Affine::new([(1, b)], 0.0)],
                ConeKind::Ellipsoid,
            )
        };
        let (root, ellipses) =
            (2f64.sqrt(), [ellipse(1.0, 1.0), ellipse(2f64.sqrt(), 0.5f64.sqrt())]);
        let cut = Lens::new(ellipses.each_ref()).cut([TAU / 4.0, 0.0]).unwrap();

        // In (1 − y)(1/√2 − x) − λ(1 − √2x − y)², the coefficient of y² is −λ and of xy is 1 − 2√2λ.
        let form = cut.form(2);
        let weight = 1.0 / (2.0 * root - 2.0 * form[(0, 1)] / form[(1, 1)]);
        assert!((weight - 0.0594).abs() < 1e-4, "{weight}");
    }
}
