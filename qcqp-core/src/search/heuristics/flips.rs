//! Rounding, and then flips of one or two binary variables.

use std::sync::OnceLock;

use super::{Care, Heuristic, Starts};
use crate::findings::Findings;
use crate::problem::Problem;
use crate::recover::Flips;

/// The samples of a thorough look and of a quick one. Each costs a few passes over the dense form.
const THOROUGH: usize = 50;
const QUICK: usize = 5;

/// Its dense form is built when it is first needed, which in a box is never.
struct Flipping(OnceLock<Flips>);

pub fn start(problem: &Problem) -> Option<Box<dyn Heuristic>> {
    Flips::suit(problem).then(|| Box::new(Flipping(OnceLock::new())) as _)
}

impl Heuristic for Flipping {
    fn name(&self) -> &'static str {
        "flips"
    }

    fn improve(&self, starts: &Starts<'_>, findings: &mut Findings) {
        // Descent in a box makes the same flips more cheaply.
        if starts.as_box().is_some() {
            return;
        }
        let (context, frame) = (starts.context, &starts.standard.frame);
        let flips = self.0.get_or_init(|| Flips::new(context.problem));
        for start in starts.points(if starts.care == Care::Thorough { THOROUGH } else { QUICK }) {
            findings.offer_point(context, flips.descend(&frame.user_point(&start), context.budget));
        }
    }
}
