//! `#[exact]`: the forms that no ordinary data could give an exact relaxation.
//!
//! Nearly any set of inequalities is exact for some data, if only by being convex, so those are
//! left to run time. What can be ruled out is a second nonconvex equality on one vector.

use crate::checked::{Model, Quantity, Rule};
use crate::diagnostic::{Diagnostics, Extent};
use crate::size::Size;
use crate::syntax::{Entries, Set, text};

const FIX: &str = "remove `#[exact]` to search for the global optimum instead";

pub fn check(model: &Model, diagnostics: &mut Diagnostics) {
    let mut binaries = 0;
    for var in &model.vars {
        let Some(&(ref set, extent)) = var.set else { continue };
        if matches!(set, Set::Integers | Set::Listed(_)) {
            let problem =
                format!("`{}` is discrete, so the model has no exact relaxation", text(var.name));
            diagnostics.report(extent, problem, FIX);
            return;
        }
        let entries = &var.shape.entries() * var.list.as_ref().unwrap_or(&1.into());
        binaries += entries.as_constant().unwrap_or(2).min(2);
        if binaries > 1 {
            let name = text(var.name);
            let problem = format!(
                "with `{name}`, the model has several binary variables, and no exact relaxation"
            );
            diagnostics.report(extent, problem, FIX);
            return;
        }
    }
    // A complex vector may have two equalities or three.
    if model.vars.iter().any(|var| var.written.entries == Entries::Complex) {
        return;
    }
    // Several vectors, or the columns of a matrix, may share several equalities, as in XᵀX = I.
    let arrays = model.vars.iter().filter(|var| !var.shape.is_scalar() || var.list.is_some());
    let len = match arrays.collect::<Vec<_>>()[..] {
        [] => 1.into(),
        [Quantity { shape, list: None, .. }] if shape.is_vector() => shape.entries(),
        _ => return,
    };
    let mut count = Count { len, surfaces: 0 };
    let mut rules = model.constraints.iter().filter_map(|constraint| constraint.rule.as_ref().ok());
    if let Some(extent) = rules.find_map(|rule| count.second_surface(rule, 1)) {
        let problem =
            "with this, the model has several quadratic equalities, and no exact relaxation";
        diagnostics.report(extent, problem, FIX);
    }
}

/// How many curved equalities the model is sure to have.
struct Count {
    /// The length of the one vector variable, which is taken to be at least two.
    len: Size,
    surfaces: i128,
}

impl Count {
    /// The comparison that takes the count past one, given how often its rule is repeated.
    fn second_surface(&mut self, rule: &Rule, repeats: i128) -> Option<Extent> {
        match rule {
            Rule::For { len, body, .. } => {
                let repeats = (repeats * self.at_least(len)).min(2);
                body.iter().find_map(|rule| self.second_surface(rule, repeats))
            }
            Rule::Psd { .. } | Rule::ForAll(_) => None,
            Rule::Chain { links, .. } => {
                links.iter().filter(|link| link.is_curved_surface).find_map(|link| {
                    self.surfaces += repeats * self.at_least(&link.shape.entries());
                    (self.surfaces > 1).then_some(link.extent)
                })
            }
        }
    }

    /// A lower bound on a size, counted no further than two.
    fn at_least(&self, size: &Size) -> i128 {
        size.as_constant().unwrap_or(if *size == self.len { 2 } else { 0 }).clamp(0, 2)
    }
}
