//! What the linear relaxation is made of. It is the same at every node.

use std::collections::{BTreeMap, BTreeSet};

use crate::form::Scope;

/// The simplex method's cost grows with the cube of the columns.
const MOST_COLUMNS: usize = 320;

/// One solve is not interrupted, which this many constraints keeps to a fraction of a second.
const MOST_CONSTRAINTS: usize = 1000;

/// At most this many constraints are multiplied by a variable.
const MOST_MULTIPLES: usize = 600;

pub struct Layout {
    pub variables: usize,
    /// Each product of two variables that occurs, and its column. These follow the variables' own.
    pub products: BTreeMap<(usize, usize), usize>,
    /// The constraints, other than bounds on one variable.
    pub facts: Vec<usize>,
    /// Affine constraints, each with a variable whose product with it needs no new column.
    pub multiples: Vec<(usize, usize)>,
    /// The variables that occur in a product.
    pub factors: BTreeSet<usize>,
}

impl Layout {
    /// `None` if there is a cone or a matrix, if the program would be too large, or if the domain is
    /// only a box, where the lift is far stronger.
    pub fn new(scope: &Scope<'_>) -> Option<Self> {
        let (variables, mut functions) = (scope.problem().dimension(), Vec::new());
        for (fact, found) in scope.facts_in_use() {
            let (_, function) = found.scalar()?;
            let is_bound = function.is_affine() && function.affine().terms().len() <= 1;
            if !is_bound || found.is_equality() {
                functions.push((fact, function));
            }
        }
        let is_box = functions.iter().all(|entry| entry.1.univariate().is_some());
        (!is_box && functions.len() <= MOST_CONSTRAINTS).then_some(())?;

        let mut products = BTreeMap::new();
        for function in functions.iter().map(|entry| entry.1).chain([scope.problem().objective()]) {
            function.for_each_monomial(|i, j, _| {
                let column = variables + products.len();
                if column <= MOST_COLUMNS {
                    products.entry((i, j)).or_insert(column);
                }
            });
        }
        (variables + products.len() <= MOST_COLUMNS).then_some(())?;
        let factors: BTreeSet<_> = products.keys().flat_map(|&(i, j)| [i, j]).collect();
        let mut multiples = Vec::new();
        for &(fact, function) in functions.iter().filter(|entry| entry.1.is_affine()) {
            let has_columns = |&&j: &&usize| {
                function
                    .affine()
                    .terms()
                    .iter()
                    .all(|&(i, _)| products.contains_key(&(i.min(j), i.max(j))))
            };
            multiples.extend(factors.iter().filter(has_columns).map(|&j| (fact, j)));
        }
        multiples.truncate(MOST_MULTIPLES);
        let facts = functions.iter().map(|entry| entry.0).collect();
        Some(Self { variables, products, facts, multiples, factors })
    }

    pub fn columns(&self) -> usize {
        self.variables + self.products.len()
    }

    /// The column of a product that occurs.
    pub fn column(&self, i: usize, j: usize) -> usize {
        self.products[&(i.min(j), i.max(j))]
    }
}
