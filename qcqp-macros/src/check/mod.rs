//! From [`syntax`] to [`checked`]: names, shapes, degrees, realness, indices and the place of `norm`.
//!
//! Every operand is checked, so independent mistakes are all reported. What is built on a mistake
//! fails in silence, so each is reported once.

mod binding;
mod call;
mod constraint;
mod declaration;
mod exact;
mod expr;
mod for_all;
mod foreign;
mod index;
mod integer;
mod literal;
mod product;
mod realness;
mod scope;

use crate::checked;
use crate::diagnostic::{Diagnostics, Result};
use crate::syntax;
use scope::Checker;

/// Fails if the declarations are wrong, in which case the model's fields are not known.
pub fn model<'a>(
    model: &'a syntax::Model,
    diagnostics: &mut Diagnostics,
) -> Result<checked::Model<'a>> {
    let declarations = model.declarations.as_ref().map_err(|&reported| reported)?;
    let mut checker = Checker::new(diagnostics);
    let declared = checker.declare(&model.consts, declarations);
    let lets = checker.model_lets(model);
    let objective = checker.objective(&model.objectives);
    let constraints = checker.constraints(&model.constraints);
    let checked = checked::Model { lets, objective, constraints, ..declared? };
    if model.exact {
        exact::check(&checked, diagnostics);
    }
    Ok(checked)
}
