//! Constraints that are exact multiples of one another, and so have the same zeros.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hasher};

use crate::linalg::Dyadic;
use crate::problem::Quadratic;

type Coefficients = Vec<((usize, usize), f64)>;

fn coefficients(function: &Quadratic) -> Coefficients {
    let mut listed: Vec<_> = function.affine().homogeneous().map(|(j, c)| ((0, j), c)).collect();
    function.for_each_monomial(|i, j, value| listed.push(((i + 1, j + 1), value)));
    listed
}

/// For two lists with the same places.
fn are_proportional(a: &Coefficients, b: &Coefficients) -> bool {
    let times = |left: f64, right: f64| &Dyadic::from(left) * &Dyadic::from(right);
    a.iter().zip(b).all(|(x, y)| (times(x.1, b[0].1) + times(-y.1, a[0].1)).is_zero())
}

/// At least how many of the functions are no multiples of one another, by the places of their terms.
pub(super) fn distinct_patterns(functions: Vec<&Quadratic>) -> usize {
    let digest = |function: &Quadratic| {
        let mut hasher = DefaultHasher::new();
        function.affine().terms().iter().for_each(|term| hasher.write_usize(term.0));
        function.for_each_monomial(|i, j, _| hasher.write_usize(i.rotate_left(32) ^ j));
        hasher.finish()
    };
    functions.into_iter().map(digest).collect::<HashSet<_>>().len()
}

/// For each function, whether it is an exact multiple of an earlier one.
pub(super) fn repeats<'a>(functions: impl Iterator<Item = Option<&'a Quadratic>>) -> Vec<bool> {
    // Division rounds correctly, so exact multiples have the same quotients.
    let mut first_of = HashMap::<Vec<((usize, usize), u64)>, Coefficients>::new();
    let mut is_repeat = |function: &Quadratic| {
        let listed = coefficients(function);
        let key = listed.iter().map(|&(at, value)| (at, (value / listed[0].1).to_bits())).collect();
        match first_of.get(&key) {
            Some(earlier) => are_proportional(earlier, &listed),
            None => first_of.insert(key, listed).is_some(),
        }
    };
    functions.map(|function| function.is_some_and(&mut is_repeat)).collect()
}
