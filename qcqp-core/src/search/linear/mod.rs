//! Nodes bounded by a linear program: the lift's products of bounds, without `Y ⪰ 0`.
//!
//! Where the forms are sparse and bilinear or concave, the semidefinite condition adds little, and a
//! linear node costs a hundredth as much. It can also narrow each variable's range to where the
//! relaxation still beats the best point, which tightens every product that the variable is in.

mod faces;
mod implications;
mod layout;
mod misses;
mod narrowing;
mod points;
mod probing;
mod program;
mod proof;
mod range;
mod rows;
mod strengthen;

use std::sync::Arc;
use std::time::Duration;

use super::branching::Move;
use super::frontier::{Node, Processed, Split, Visit};
use super::intervals::Intervals;
use super::propagate::propagate;
use crate::findings::{Context, Findings};
use crate::form::Scope;
use crate::problem::Affine;
use crate::run::Reason;
pub use implications::Ends;
use layout::Layout;
use narrowing::{Level, Narrowing, Open};
pub use program::{Program, Start};
pub use range::Range;
use strengthen::{Wanted, lower_big_ms, narrow_by_rows};

pub struct LinearNode<'p> {
    parent: Arc<Parent<'p>>,
    /// The side of the parent's split that it is on, which is `None` at the root.
    case: Option<(f64, Affine)>,
    /// What that side does to a discrete variable, if the split was on a fraction.
    step: Option<Move>,
}

/// What the halves of a node share.
struct Parent<'p> {
    scope: Scope<'p>,
    layout: Arc<Layout>,
    level: Option<Level>,
    /// The widths of the variables' ranges once the root was narrowed. Empty until then.
    spans: Arc<[f64]>,
    /// Its program's vertex, and the value there.
    start: Arc<Start>,
    value: f64,
    pause: usize,
    /// That of its halves.
    depth: usize,
}

impl<'p> LinearNode<'p> {
    pub fn suits(scope: &Scope<'_>) -> bool {
        Layout::new(scope).is_some()
    }

    /// `None` unless the problem suits a linear program.
    pub fn root(context: Context<'_>, given: &Scope<'p>) -> Option<Self> {
        let (mut layout, mut scope) = (Layout::new(given)?, given.fork());
        propagate(&mut scope, context.budget);
        narrow_by_rows(&mut scope, &layout, Wanted::Tight);
        if !context.problem.is_continuous() {
            lower_big_ms(&mut scope);
            layout = Layout::new(&scope)?;
        }
        let (layout, (level, spans, start, value, pause, depth)) =
            (layout.into(), Default::default());
        let parent = Arc::new(Parent { scope, layout, level, spans, start, value, pause, depth });
        Some(Self { parent, case: None, step: None })
    }

    /// Whether every variable has both its bounds, so that the proofs are no less rigorous than the scope.
    pub fn is_rigorous_from(&self, given: &Scope<'_>) -> bool {
        let scope = &self.parent.scope;
        Intervals::of(scope).are_complete() && scope.is_inexact() == given.is_inexact()
    }

    pub fn columns(&self) -> usize {
        self.parent.layout.columns()
    }
}

impl Node for LinearNode<'_> {
    const KIND: &'static str = "linear programs";

    fn nesting(&self) -> usize {
        self.parent.depth
    }

    fn bytes(&self) -> usize {
        self.parent.scope.bytes() / 2
    }

    fn process(self, visit: Visit<'_>) -> Processed<Self> {
        let &Parent { ref layout, level, ref spans, value, pause, depth, .. } = &*self.parent;
        let scope = match self.case {
            Some((sign, on)) => self.parent.scope.assuming(sign, on),
            None => self.parent.scope.clone(),
        };
        let (findings, proving) = (Findings::starting_from(visit.best), Duration::ZERO);
        let (start, arrival, lessons) =
            (self.parent.start.clone(), self.step.map(|it| (it, value)), Vec::new());
        let mut work = Narrowing {
            visit,
            layout,
            scope,
            level,
            start,
            arrival,
            lessons,
            pause,
            findings,
            proving,
        };
        let open = match visit.context.budget.allow_more() {
            Err(reason) if depth > 0 => {
                work.findings.stop(reason);
                None
            }
            _ => work.run(spans),
        };
        if work.findings.bound().is_none() && !Intervals::of(&work.scope).are_complete() {
            work.findings.reason.get_or_insert(Reason::NoBound);
        }
        let Narrowing { scope, level, start, lessons, pause, findings, proving, .. } = work;
        let spans = if depth == 0 { Intervals::of(&scope).widths().into() } else { spans.clone() };
        // With no bound at the root, no tree of finite depth is likely to have one.
        let split = open.filter(|_| depth > 0 || findings.bound().is_some()).map(
            |Open { on, fraction, value }| {
                let (scope, layout) = (scope.fork(), layout.clone());
                let parent = Arc::new(Parent {
                    scope,
                    layout,
                    level,
                    spans,
                    start,
                    value,
                    pause: pause.saturating_sub(1),
                    depth: depth + 1,
                });
                let half = |sign| {
                    let step = fraction.map(|fraction| Move { fraction, sign });
                    Self { parent: parent.clone(), case: Some((sign, on.clone())), step }
                };
                Split { halves: [1.0, -1.0].map(half), on }
            },
        );
        Processed { steps: scope.into_steps(), findings, split, proving, lessons }
    }
}
