//! Separators: each finds, within one family of valid inequalities, those that a lift's solution
//! violates.

mod cone_products;
mod ellipses;
mod polygon;
mod products;
mod triangles;

use std::collections::BTreeSet;

use super::rounds::Purpose;
use crate::findings::Context;
use crate::form::{Quadric, Scope, Standard, homogenised};
use crate::problem::Quadratic;
use crate::relax::{Lift, LiftRow, Relaxed, Slab, Slacks};

/// Gives the separator for a form, if it applies. It may change the form's coordinates.
type Start = fn(&mut Standard, Purpose) -> Option<Box<dyn Separator>>;

/// From the cheapest on.
const SEPARATORS: &[Start] = &[
    products::start, //
    cone_products::start,
    triangles::start,
    polygon::start,
    ellipses::start,
];

/// A row is violated past this, with its factors at unit length.
const VIOLATED: f64 = 1e-8;

/// Which rows a lift may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Strength {
    /// Shor's relaxation: each constraint by itself, with affine equalities solved for.
    Shor,
    /// Also the products of each half-space with every other, and with every convex constraint.
    ///
    /// On `Ax = b`, `x ≥ 0` this is the doubly nonnegative relaxation of Burer's Theorem 8.
    Products,
    /// Also triangle inequalities on boxes and binary variables, and in two dimensions Burer's
    /// cuts for polygons (§9) and for two ellipses (§8).
    Cuts,
}

pub trait Separator {
    /// What the statistics call it.
    fn name(&self) -> &'static str;

    /// A costly one is asked only when those before it have found nothing.
    fn is_costly(&self) -> bool {
        false
    }

    fn separate(&self, round: &mut Round<'_, '_>) -> Vec<Violated>;
}

/// A solved lift, as a separator sees it.
pub struct Round<'a, 'p> {
    pub context: Context<'a>,
    /// Where a separator proves its lemmas.
    pub scope: &'a mut Scope<'p>,
    pub standard: &'a Standard,
    pub slabs: &'a [Slab],
    pub lift: &'a Lift,
    pub relaxed: &'a Relaxed,
    pub slacks: &'a Slacks<'a>,
}

pub struct Violated {
    /// It is negative, and at about unit scale.
    pub slack: f64,
    pub inequality: Inequality,
}

pub enum Inequality {
    /// It is proved later, and only if the bound rests on it.
    Row(LiftRow),
    /// Any quadratic that the separator has proved as a lemma of the scope.
    Lemma(Box<Quadric>),
}

impl Inequality {
    pub fn into_row(self, standard: &mut Standard) -> LiftRow {
        match self {
            Self::Row(row) => row,
            Self::Lemma(quadric) => {
                standard.quadrics.push(*quadric);
                LiftRow::Quadric(standard.quadrics.len() - 1)
            }
        }
    }
}

impl Round<'_, '_> {
    /// The rows among these that the solution violates.
    fn violated(&self, rows: impl Iterator<Item = LiftRow>) -> Vec<Violated> {
        let slacks = rows.map(|row| (self.slacks.of(row), row)).filter(|entry| entry.0 < -VIOLATED);
        slacks.map(|(slack, row)| Violated { slack, inequality: Inequality::Row(row) }).collect()
    }

    /// A function's value in the lift.
    fn value(&self, function: &Quadratic) -> f64 {
        self.relaxed.factor.iter().map(|vector| homogenised(function)(vector, vector)).sum()
    }

    /// The lemma, if the solution violates it.
    fn violated_lemma(&self, lemma: Option<Quadric>) -> Vec<Violated> {
        let violated = |lemma: Quadric| {
            let slack = self.value(lemma.form());
            (slack < 0.0).then(|| Violated { slack, inequality: Inequality::Lemma(lemma.into()) })
        };
        lemma.and_then(violated).into_iter().collect()
    }
}

/// Those that apply to one form.
pub struct Separators(Vec<Box<dyn Separator>>);

impl Separators {
    pub fn of(standard: &mut Standard, purpose: Purpose) -> Self {
        Self(SEPARATORS.iter().filter_map(|start| start(standard, purpose)).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The most violated inequalities that the lift lacks, up to about `room` scalar rows.
    pub fn most_violated(&self, round: &mut Round<'_, '_>, mut room: usize) -> Vec<Inequality> {
        let slabs = round.slabs.iter().map(Slab::product);
        let present: BTreeSet<_> = round.lift.rows.iter().copied().chain(slabs).collect();
        let is_new = |it: &Violated| !matches!(it.inequality, Inequality::Row(row) if present.contains(&row));
        let (mut found, record) = (Vec::new(), round.context.budget.record());
        for separator in &self.0 {
            if found.is_empty() || !separator.is_costly() {
                let own = record.timed(separator.name(), || separator.separate(round));
                found.extend(own.into_iter().filter(is_new));
            }
        }
        found.sort_by(|a, b| a.slack.total_cmp(&b.slack));
        let fits = |inequality: &Inequality| {
            let fits = room > 0;
            room = room.saturating_sub(match inequality {
                Inequality::Row(row) => row.size(round.standard),
                Inequality::Lemma(_) => 1,
            });
            fits
        };
        found.into_iter().map(|violated| violated.inequality).take_while(fits).collect()
    }
}
