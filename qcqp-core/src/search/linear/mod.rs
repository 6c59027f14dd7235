//! Nodes bounded by a linear program: the lift's products of bounds, without `Y ⪰ 0`.
//!
//! Where the forms are sparse and bilinear or concave, the semidefinite condition adds little, and a
//! linear node costs a hundredth as much. It can also narrow each variable's range to where the
//! relaxation still beats the best point, which tightens every product that the variable is in.

mod layout;
mod points;
mod program;
mod range;
mod split;
mod work;

use std::sync::Arc;
use std::time::Duration;

use super::frontier::{Node, Processed, Split};
use super::propagate::Intervals;
use crate::prover::Scope;
use crate::solve::{Context, Findings, Incumbent};
use layout::Layout;
use work::{Level, Work};

pub struct LinearNode<'p> {
    scope: Scope<'p>,
    layout: Arc<Layout>,
    level: Option<Level>,
    /// The widths of the variables' ranges once the root was narrowed. Empty until then.
    spans: Arc<[f64]>,
    depth: usize,
}

impl<'p> LinearNode<'p> {
    /// `None` unless the problem suits a linear program.
    pub fn root(context: Context<'_>, given: &Scope<'p>) -> Option<Self> {
        let (layout, mut scope) = (Layout::new(given)?.into(), given.fork());
        Intervals::of(given).propagate(&mut scope, context.budget);
        Some(Self { scope, layout, level: None, spans: Arc::default(), depth: 0 })
    }

    /// Whether every variable has both its bounds, so that the proofs are no less rigorous than the scope.
    pub fn is_rigorous_from(&self, given: &Scope<'_>) -> bool {
        Intervals::of(&self.scope).missing().next().is_none()
            && self.scope.is_inexact() == given.is_inexact()
    }
}

impl Node for LinearNode<'_> {
    fn nesting(&self) -> usize {
        self.depth
    }

    fn bytes(&self) -> usize {
        self.scope.bytes()
    }

    fn process(
        self,
        context: Context<'_>,
        best: Option<&Incumbent>,
        place: u64,
    ) -> Processed<Self> {
        let Self { scope, ref layout, level, spans, depth } = self;
        let findings = Findings { best: best.cloned(), ..Findings::default() };
        let mut work =
            Work { context, layout, scope, level, findings, proving: Duration::ZERO, place };
        let on = match context.budget.reserve(0.0) {
            Err(reason) if depth > 0 => {
                work.findings.stop(reason);
                None
            }
            _ => work.run(&spans),
        };
        let Work { scope, level, findings, proving, .. } = work;
        let spans = if depth == 0 { Intervals::of(&scope).widths().into() } else { spans };
        // With no bound at the root, no tree of finite depth is likely to have one.
        let split = on.filter(|_| depth > 0 || findings.bound().is_some()).map(|on| {
            let half = |sign| {
                let (scope, layout, spans) =
                    (scope.assuming(sign, on.clone()), layout.clone(), spans.clone());
                Self { scope, layout, level, spans, depth: depth + 1 }
            };
            Split { halves: [1.0, -1.0].map(half), on }
        });
        Processed { steps: scope.into_steps(), findings, split, proving }
    }
}
