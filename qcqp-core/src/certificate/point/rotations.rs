//! Rotations of space among the variables, and the equalities that follow for them.
//!
//! A model states up to 21 equalities for the 9 entries of a rotation `R`, so their gradients are
//! dependent. If `RᵀR = I` and `det R > 0`, then `RRᵀ = I` and `R` is its own matrix of cofactors. So
//! only the six equalities of `RᵀR = I` have to be solved for. The others are matched exactly, since a
//! row that is only nearly dependent may have no common zero with the rest.

use std::collections::{BTreeMap, BTreeSet};

use crate::linalg::Ball;
use crate::problem::{Constraint, Problem, Quadratic};

/// The variables of one column.
type Column = [usize; 3];

/// `Σ ±yᵢyⱼ` with `y = (1, x)`, as its places `i ≤ j` in order, each with whether its sign differs from
/// the first one's.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Pattern(Vec<((usize, usize), bool)>);

/// No equality of a rotation has more terms than this.
const MOST_TERMS: usize = 4;

impl Pattern {
    fn new(mut terms: Vec<((usize, usize), f64)>) -> Self {
        terms.iter_mut().for_each(|((i, j), _)| (*i, *j) = (*i.min(j), *i.max(j)));
        terms.sort_by_key(|term| term.0);
        let differs = |value: f64| (value < 0.0) != (terms[0].1 < 0.0);
        Self(terms.iter().map(|&(place, value)| (place, differs(value))).collect())
    }

    /// The pattern that the function is an exact nonzero multiple of, if it has few terms.
    fn of(function: &Quadratic) -> Option<Self> {
        let affine = function.affine().homogeneous().filter(|term| term.1 != 0.0);
        let mut terms: Vec<_> = affine.take(MOST_TERMS + 1).map(|(j, c)| ((0, j), c)).collect();
        function.for_each_monomial(|i, j, value| {
            if value != 0.0 && terms.len() <= MOST_TERMS {
                terms.push(((i + 1, j + 1), value));
            }
        });
        let size = terms.first()?.1.abs();
        let is_uniform = terms.len() <= MOST_TERMS && terms.iter().all(|it| it.1.abs() == size);
        is_uniform.then(|| Self::new(terms))
    }

    /// `uᵀv`, less one if they are the same vector.
    fn orthonormal(u: Column, v: Column) -> Self {
        let products = (0..3).map(|k| ((u[k] + 1, v[k] + 1), 1.0));
        Self::new(products.chain((u == v).then_some(((0, 0), -1.0))).collect())
    }

    /// Entry `k` of `u × v − w`.
    fn cross(u: Column, v: Column, w: Column, k: usize) -> Self {
        let (next, last) = ((k + 1) % 3, (k + 2) % 3);
        Self::new(vec![
            ((u[next] + 1, v[last] + 1), 1.0),
            ((u[last] + 1, v[next] + 1), -1.0),
            ((0, w[k] + 1), -1.0),
        ])
    }

    /// The pairs of variables, if its last three terms are products of two.
    fn products(&self) -> Option<[(usize, usize); 3]> {
        let [a, b, c] = *self.0.last_chunk::<3>()?;
        let pair = |((i, j), _): ((usize, usize), bool)| Some((i.checked_sub(1)?, j - 1));
        Some([pair(a)?, pair(b)?, pair(c)?])
    }
}

/// A matrix of nine variables for which the problem states `RᵀR = I`.
pub(super) struct Rotation {
    columns: [Column; 3],
    /// The constraints that hold wherever those six do and the determinant is positive.
    pub implied: Vec<usize>,
}

/// The upper triangle of `VᵀV − I`.
fn gram(vectors: [Column; 3]) -> impl Iterator<Item = Pattern> {
    crate::linalg::upper_triangle(3).map(move |(i, j)| Pattern::orthonormal(vectors[i], vectors[j]))
}

fn determinant([u, v, w]: [Column; 3], entry: impl Fn(usize) -> Ball) -> Ball {
    let term = |k: usize| {
        let (next, last) = ((k + 1) % 3, (k + 2) % 3);
        (entry(u[next]) * entry(v[last]) + -(entry(u[last]) * entry(v[next]))) * entry(w[k])
    };
    term(0) + term(1) + term(2)
}

impl Rotation {
    /// Rotations that share no variable, with their columns in the order that makes the determinant
    /// positive at `x`. Sharing none, no rotation's implied constraints are among another's six.
    pub fn all(problem: &Problem, x: &[f64]) -> Vec<Self> {
        let mut stated = BTreeMap::<Pattern, Vec<usize>>::new();
        for (index, (_, constraint)) in problem.constraints().enumerate() {
            if let Constraint::Zero(function) = constraint
                && !function.is_affine()
                && let Some(pattern) = Pattern::of(function)
            {
                stated.entry(pattern).or_default().push(index);
            }
        }
        let (mut rotations, mut taken) = (Vec::new(), BTreeSet::new());
        for [u, v, w] in candidates(&stated) {
            let is_mirrored = determinant([u, v, w], |i| x[i].into()).mid < 0.0;
            let columns = if is_mirrored { [v, u, w] } else { [u, v, w] };
            let variables = BTreeSet::from_iter(columns.concat());
            let is_orthogonal = gram(columns).all(|pattern| stated.contains_key(&pattern));
            if !(variables.len() == 9 && is_orthogonal && variables.is_disjoint(&taken)) {
                continue;
            }
            let rows = [0, 1, 2].map(|k| columns.map(|column| column[k]));
            let cofactors = (0..9).map(|at| {
                let [u, v, w] = [1, 2, 0].map(|shift| columns[(at / 3 + shift) % 3]);
                Pattern::cross(u, v, w, at % 3)
            });
            let implied = gram(rows).chain(cofactors).filter_map(|pattern| stated.get(&pattern));
            let implied: Vec<_> = implied.flatten().copied().collect();
            if !implied.is_empty() {
                rotations.push(Self { columns, implied });
                taken.extend(variables);
            }
        }
        rotations
    }

    /// Whether the determinant is positive wherever the variables are within their enclosures.
    pub fn is_right_handed(&self, entry: impl Fn(usize) -> Ball) -> bool {
        // It is 1 or −1 wherever `RᵀR = I`, so it is enough that it is not negative.
        determinant(self.columns, entry).is_nonnegative()
    }
}

/// Unit vectors, each with two others that equalities pair its entries with. This is only a search:
/// the caller checks what it yields.
fn candidates(stated: &BTreeMap<Pattern, Vec<usize>>) -> Vec<[Column; 3]> {
    let mut partners = BTreeMap::<Column, Vec<Column>>::new();
    let triples = || stated.keys().filter_map(Pattern::products);
    for pairs in triples().filter(|pairs| pairs.iter().all(|(i, j)| i == j)) {
        partners.insert(pairs.map(|pair| pair.0), Vec::new());
    }
    for pairs in triples().filter(|pairs| pairs.iter().all(|(i, j)| i != j)) {
        // Either variable of each product may belong to the unit vector.
        for choice in 0..8 {
            let mut oriented = [0, 1, 2].map(|k| match pairs[k] {
                (i, j) if choice >> k & 1 == 0 => (i, j),
                (i, j) => (j, i),
            });
            oriented.sort_unstable();
            if let Some(others) = partners.get_mut(&oriented.map(|pair| pair.0)) {
                others.push(oriented.map(|pair| pair.1));
            }
        }
    }
    let with_two =
        |(u, others): (Column, Vec<Column>)| Some([u, *others.first()?, *others.get(1)?]);
    partners.into_iter().filter_map(with_two).collect()
}
