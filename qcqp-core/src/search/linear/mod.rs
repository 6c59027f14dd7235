//! Nodes bounded by a linear program: the lift's products of bounds, without `Y ⪰ 0`.
//!
//! Where the forms are sparse and bilinear or concave, the semidefinite condition adds little, and a
//! linear node costs a hundredth as much. It can also narrow each variable's range to where the
//! relaxation still beats the best point, which tightens every product that the variable is in.

mod layout;
mod misses;
mod narrowing;
mod program;
mod range;

use std::sync::Arc;
use std::time::Duration;

use super::frontier::{Node, Processed, Split, Visit};
use super::intervals::Intervals;
use super::propagate::propagate;
use crate::findings::{Context, Findings};
use crate::form::Scope;
use crate::run::Reason;
use layout::Layout;
use narrowing::{Level, Narrowing};
pub use program::Program;
pub use range::Range;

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
        propagate(&mut scope, context.budget);
        Some(Self { scope, layout, level: None, spans: Arc::default(), depth: 0 })
    }

    /// Whether every variable has both its bounds, so that the proofs are no less rigorous than the scope.
    pub fn is_rigorous_from(&self, given: &Scope<'_>) -> bool {
        Intervals::of(&self.scope).are_complete() && self.scope.is_inexact() == given.is_inexact()
    }
}

impl Node for LinearNode<'_> {
    const KIND: &'static str = "linear programs";

    fn nesting(&self) -> usize {
        self.depth
    }

    fn bytes(&self) -> usize {
        self.scope.bytes()
    }

    fn process(self, visit: Visit<'_>) -> Processed<Self> {
        let Self { scope, ref layout, level, spans, depth } = self;
        let (findings, proving) = (Findings::starting_from(visit.best), Duration::ZERO);
        let mut work = Narrowing { visit, layout, scope, level, findings, proving };
        let on = match visit.context.budget.allow_more() {
            Err(reason) if depth > 0 => {
                work.findings.stop(reason);
                None
            }
            _ => work.run(&spans),
        };
        if work.findings.bound().is_none() && !Intervals::of(&work.scope).are_complete() {
            work.findings.reason.get_or_insert(Reason::NoBound);
        }
        let Narrowing { scope, level, findings, proving, .. } = work;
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
