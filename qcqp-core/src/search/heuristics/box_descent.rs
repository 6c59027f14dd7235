//! Coordinate descent in a box, where a start costs so little that hundreds are tried.

use super::{Care, Heuristic, Starts};
use crate::findings::Findings;
use crate::form::Standard;
use crate::problem::Problem;
use crate::recover::{descend_in_box, polish};
use crate::tolerance;

/// The samples of a thorough look and of a quick one. They cost less than one step of the lift's solve.
const THOROUGH: usize = 200;
const QUICK: usize = 20;

struct BoxDescent;

pub fn start(_: &Problem) -> Option<Box<dyn Heuristic>> {
    Some(Box::new(BoxDescent))
}

impl Heuristic for BoxDescent {
    fn name(&self) -> &'static str {
        "descent in a box"
    }

    fn improve(&self, starts: &Starts<'_>, findings: &mut Findings) {
        let Some(ranges) = starts.as_box() else { return };
        let (Standard { dimension, objective, .. }, budget) =
            (starts.standard, starts.context.budget);
        let (form, slope) = (objective.form(*dimension), objective.affine().gradient(*dimension));
        let samples = if starts.care == Care::Thorough { THOROUGH } else { QUICK };
        let in_time =
            starts.points(samples).enumerate().take_while(|it| it.0 == 0 || !budget.is_spent());
        let descended =
            in_time.map(|(_, mut z)| (descend_in_box(&form, &slope, &ranges, &mut z), z));
        let Some((value, point)) = descended.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        if findings
            .best
            .as_ref()
            .is_some_and(|best| best.value <= starts.standard.user_value(value))
        {
            return;
        }
        starts.offer(&point, findings);
        let is_inside =
            point.iter().zip(&ranges).any(|(z, range)| range.low < *z && *z < range.high);
        if is_inside
            && !budget.is_spent()
            && let Some(polished) = polish(starts.standard, objective, &point, tolerance::ACTIVE)
        {
            starts.offer(&polished.point, findings);
        }
    }
}
