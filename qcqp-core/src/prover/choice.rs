//! Taking the best of several tries at a proof.

use crate::certificate::Rigour;
use crate::form::Proof;

/// The first rigorous proof that `attempt` gives, or else the first of any kind.
pub fn best_of<C, T>(
    choices: impl IntoIterator<Item = C>,
    attempt: impl FnMut(C) -> Option<(T, Proof)>,
) -> Option<(T, Proof)> {
    first_with(Rigour::Rigorous, choices, attempt)
}

/// The first proof with the rigour that is `wanted`, or else the first of any kind.
pub fn first_with<C, T>(
    wanted: Rigour,
    choices: impl IntoIterator<Item = C>,
    mut attempt: impl FnMut(C) -> Option<(T, Proof)>,
) -> Option<(T, Proof)> {
    let mut fallback = None;
    for found in choices.into_iter().filter_map(&mut attempt) {
        if found.1.rigour >= wanted {
            return Some(found);
        }
        fallback.get_or_insert(found);
    }
    fallback
}
