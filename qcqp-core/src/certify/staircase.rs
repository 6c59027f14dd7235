//! Shor's bound with no semidefinite program, where the constraints are small blocks of equalities.
//!
//! A point is widened along the directions in which its Lagrangian curves down, and minimised again, until that
//! is convex (Burer and Monteiro, "A nonlinear programming algorithm for solving semidefinite programs via
//! low-rank factorization"; Rosen, Carlone, Bandeira and Leonard, "SE-Sync", Algorithm 1).

use tracing::info;

use super::Certifier;
use crate::local::{Manifold, Stationary, anneal};
use crate::prover::Bound;
use crate::run::{Reason, Voice};
use crate::sparse::{Lagrangian, Trial};

const MAX_LEVELS: u64 = 10;

/// The shares of the gap that go to the least margin, to that of the constant, and to the bound's distance
/// from the widened point's value.
const MARGIN: f64 = 0.1;
const DROP: f64 = 0.1;
const CLOSE: f64 = 0.7;

/// Far from the best point, the bound is worth having only to this share of the distance.
const OF_DISTANCE: f64 = 3e-5;

/// A level's accuracy is this share of the square of the gap that the last one left. The bound's error is of
/// first order in the gradient, where the value's is of second.
const ACCURACY: f64 = 1e-5;

/// The vectors of a widened point's size that a descent holds.
const VECTORS: f64 = 24.0;

/// How many roundings are tried, where each is annealed and where each is a local solve.
const ANNEALED: usize = 6;
const DESCENDED: usize = 3;

impl Certifier<'_, '_> {
    /// False unless the form suits it.
    pub fn climb(&mut self) -> bool {
        let Some((manifold, point)) = Manifold::new(&self.form, self.best_point()) else {
            return false;
        };
        let (record, mut bound) = (self.context.budget.record(), None);
        let top = record.timed("staircase", || self.top(&manifold, point, &mut bound));
        let rounded = top
            .as_ref()
            .ok()
            .and_then(|top| record.timed("rounding", || self.rounded(&manifold, top)));
        self.offer_bound(bound);
        self.take(rounded);
        match top {
            Ok(_) => self.note_gap(),
            Err(reason) => self.findings.stop(reason),
        }
        true
    }

    /// Whether the staircase leaves rows out, so that the lift may give a better bound.
    pub fn has_redundant_rows(&self) -> bool {
        let found = Manifold::new(&self.form, self.best_point());
        found.is_some_and(|(manifold, _)| manifold.rank() < self.form.constraints().len())
    }

    /// The last widened point, with the best bound on the way.
    fn top(
        &self,
        manifold: &Manifold<'_, '_>,
        point: Vec<f64>,
        bound: &mut Option<Bound>,
    ) -> Result<Vec<f64>, Reason> {
        let (form, budget) = (&self.form, self.context.budget);
        let mut at = manifold.minimise(point);
        let first_value = form.objective.value(&at.point);
        let mut value = first_value;
        // Some solution has a rank whose triangle is no larger than the number of rows (Pataki). Signs come
        // to about half of that.
        let most = (2.0 * manifold.rank() as f64).sqrt() as usize + 1;
        let is_binary = form.values_of(0).is_some();
        let first = if is_binary { most / 2 } else { 2 };
        for level in 0..MAX_LEVELS {
            let Stationary { point, weights } = at;
            let (width, room) = (point.len() / form.dimension, self.room_at(value));
            let lagrangian =
                Lagrangian::new(form, &weights, point.iter().step_by(width).copied().collect())?;
            let Some(least) = lagrangian.greatest_minimum(MARGIN * room) else { return Ok(point) };
            let found = lagrangian.prove(&least, DROP * room, Trial::Later);
            *bound =
                bound.take().into_iter().chain(found).max_by(|a, b| a.value.total_cmp(&b.value));
            if budget.voice() == Voice::Full {
                let sign = self.context.problem.sense().sign();
                let [value, bound] = [value, least.value].map(|it| sign * form.user_value(it));
                info!("  rank {width}: value {value:.9e}, bound {bound:.9e}");
            }
            let room = (CLOSE * room).max(OF_DISTANCE * (first_value - value));
            if value - least.value <= room || level + 1 == MAX_LEVELS || budget.is_spent() {
                return Ok(point);
            }

            let count =
                first.saturating_sub(width).max(1 << (level / 2)).min(most.saturating_sub(width));
            budget.fits(8.0 * VECTORS * (form.dimension * (width + count)) as f64)?;
            let descents = lagrangian.descents(&least, count, level);
            let wide = manifold.widened(&point, &descents).unwrap_or(point);
            let [left, wanted] =
                [value - least.value, room].map(|gap| (gap / form.scale_at(value)).min(0.1));
            let accuracy =
                (ACCURACY * left * left).max(wanted * wanted * 10f64.powi(2 - level as i32));
            // At a point of signs the margin outweighs the form, so its factor says nothing of that.
            (at, value) = manifold.descend(
                wide,
                accuracy,
                Some(&least.factor).filter(|_| !is_binary || level > 0),
            );
        }
        Ok(at.point)
    }

    /// The best local optimum from a few roundings of a widened point.
    fn rounded(&self, manifold: &Manifold<'_, '_>, wide: &[f64]) -> Option<Stationary> {
        let (form, budget) = (&self.form, self.context.budget);
        let count = if form.values_of(0).is_some() { ANNEALED } else { DESCENDED };
        let improved = |(seed, start): (u64, Option<Vec<f64>>)| {
            let found = manifold.minimise(anneal(form, start.as_ref()?, seed).or(start)?);
            Some((form.objective.value(&found.point), found))
        };
        let starts =
            (1..).zip(manifold.rounded(wide, 0).take(count)).take_while(|_| !budget.is_spent());
        starts.filter_map(improved).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}
