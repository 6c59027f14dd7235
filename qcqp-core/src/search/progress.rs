//! How far a search is, for the user's callback and as a table in the log.

use std::fmt::Display;

use tracing::info;

use crate::findings::{Context, Incumbent};
use crate::run::{Progress, Voice};
use crate::text::Number;

/// Values are of the objective as one to minimise.
#[derive(Clone, Copy)]
pub struct Standing<'a> {
    pub nodes: u64,
    pub open: usize,
    pub best: Option<&'a Incumbent>,
    pub bound: f64,
}

impl Standing<'_> {
    fn progress(self, context: Context<'_>) -> Progress {
        let (sign, stated) =
            (context.problem.sense().sign(), context.posed.given.notes().objective);
        let bound = self.best.map_or(self.bound, |best| self.bound.min(best.value));
        Progress {
            elapsed: context.budget.record().elapsed(),
            nodes: self.nodes,
            objective: self.best.map(|best| stated.value(sign * best.value)),
            bound: bound.is_finite().then(|| stated.value(sign * bound)),
        }
    }

    pub fn report(self, context: Context<'_>) {
        context.budget.report(&self.progress(context));
    }

    /// Logs a row of the table.
    pub fn log(self, context: Context<'_>, note: impl Display) {
        if !is_shown(context) {
            return;
        }
        let Progress { objective, bound, .. } = self.progress(context);
        let shown =
            |value: Option<f64>| value.map_or("-".into(), |it| format!("{:.9}", Number(it)));
        let gap = objective.zip(bound).map_or("-".into(), |(value, bound)| {
            let share = (value - bound).abs() / value.abs().max(f64::MIN_POSITIVE);
            if share < 10.0 { format!("{:.3}%", 100.0 * share) } else { "large".into() }
        });
        row([&self.nodes, &self.open, &shown(objective), &shown(bound), &gap], &note);
    }
}

fn is_shown(context: Context<'_>) -> bool {
    context.budget.voice() < Voice::Silent && tracing::enabled!(tracing::Level::INFO)
}

fn row([nodes, open, best, bound, gap]: [&dyn Display; 5], note: &dyn Display) {
    let line = format!("{nodes:>9}{open:>8}{best:>17}{bound:>17}{gap:>10}  {note}");
    info!("{}", line.trim_end());
}

/// What the table has shown so far.
#[derive(Default)]
pub struct Table {
    tree: Option<&'static str>,
    best: Option<f64>,
    nodes: u64,
}

impl Table {
    /// Heads the rows that follow, unless the last were of the same tree.
    pub fn begin(&mut self, context: Context<'_>, tree: &'static str) {
        if self.tree.replace(tree) != Some(tree) && is_shown(context) {
            info!("  a tree of {tree}");
            row([&"nodes", &"open", &"best value", &"bound", &"gap"], &"");
        }
    }

    /// Logs a row if there is a clearly better point, or has been no line for a while.
    pub fn update(&mut self, context: Context<'_>, now: Standing<'_>) {
        let is_new =
            |best: &&Incumbent| self.best.is_none_or(|old| best.value < old - best.gap.width());
        if now.best.filter(is_new).is_some()
            || is_shown(context) && context.budget.record().take_heartbeat()
        {
            self.show(context, now);
        }
    }

    /// Logs a row unless the last was for the same nodes.
    pub fn end(&mut self, context: Context<'_>, now: Standing<'_>) {
        if now.nodes != self.nodes {
            self.show(context, now);
        }
    }

    fn show(&mut self, context: Context<'_>, now: Standing<'_>) {
        let is_new =
            |best: &&Incumbent| self.best.is_none_or(|old| best.value < old - best.gap.width());
        match now.best.filter(is_new).and_then(|best| best.found_by) {
            Some(heuristic) => now.log(context, format_args!("point by {heuristic}")),
            None => now.log(context, ""),
        }
        (self.best, self.nodes) = (now.best.map(|best| best.value), now.nodes);
    }
}
