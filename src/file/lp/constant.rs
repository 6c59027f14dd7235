//! The objective's constant, written as the cost of a variable that is fixed at one.
//!
//! Gurobi takes a bare number in the objective for a variable's name.

use crate::file::bound::Interval;
use crate::file::draft::{Draft, Terms};

/// The comment is this and the variable's name.
pub const COMMENT: &str = "\\ qcqp constant ";

pub const AT_ONE: Interval = Interval { lower: 1.0, upper: 1.0 };

/// Turns the variable that a comment names back into a constant, unless the file has been edited so that it is more.
pub fn restore(text: &str, draft: &mut Draft) {
    let mut comments = text.lines().take_while(|line| line.starts_with('\\'));
    let Some(name) = comments.find_map(|line| line.strip_prefix(COMMENT)) else { return };
    let Some(last) = draft.columns.last() else { return };
    let index = draft.columns.len() - 1;
    let is_curved = |terms: &Terms| terms.quadratic.iter().any(|&((i, j), _)| i.max(j) == index);
    let is_in = |terms: &Terms| is_curved(terms) || terms.linear.iter().any(|term| term.0 == index);
    if last.name != name.trim_end()
        || last.interval != AT_ONE
        || is_curved(&draft.objective)
        || draft.rows.iter().any(|row| is_in(&row.terms))
    {
        return;
    }
    let Terms { constant, linear, .. } = &mut draft.objective;
    *constant += linear.extract_if(.., |term| term.0 == index).map(|term| term.1).sum::<f64>();
    draft.remove_last_column();
}
