//! What the linear relaxation is made of. It is the same at every node.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::implications::{Ends, Implications};
use crate::form::{Scope, Squares};
use crate::problem::{Affine, Quadratic};
use crate::search::intervals::Intervals;

/// About the bytes that a product takes in a program, with its rows.
const BYTES_A_PRODUCT: f64 = 2000.0;

/// The method takes a pivot or more for each column, and reads all the rows for each.
const OPERATIONS_A_PAIR: f64 = 50.0;

/// At most this many constraints are multiplied by a variable.
const MOST_MULTIPLES: usize = 2000;

/// Products bound a continuous convex function better than tangents do, as long as they are this few.
const FEW_PRODUCTS: usize = 300;

/// Its squares are completed by dense algebra, in up to this many variables.
const MOST_COMPLETED: usize = 500;

/// What a function of the relaxation is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Objective,
    Fact(usize),
}

pub struct Layout {
    pub variables: usize,
    /// Each product of two variables that occurs, and its column. These follow the variables' own.
    pub products: BTreeMap<(usize, usize), usize>,
    /// The products that some row would gain by understating, and those that one would by overstating.
    gameable: [BTreeSet<(usize, usize)>; 2],
    /// Linear functions whose squares have the last columns. A convex function's form is a sum of some.
    pub squares: Vec<Affine>,
    pub completed: BTreeMap<Owner, Range<usize>>,
    /// The constraints, other than bounds on one variable.
    pub facts: Vec<usize>,
    /// Affine constraints, each with a variable whose product with it needs no new column.
    pub multiples: Vec<(usize, usize)>,
    /// The variables that occur in a product or a square.
    pub factors: BTreeSet<usize>,
    pub implications: Implications,
    /// The variables' ranges before any node has narrowed them.
    pub root_ends: Ends,
}

/// The linear functions whose squares add up to the form of `−sign · function`, if tangents suit it.
fn completed_squares(scope: &Scope<'_>, function: &Quadratic, sign: f64) -> Option<Vec<Affine>> {
    let mut products = 0;
    function.for_each_monomial(|i, j, _| products += usize::from(i != j));
    let fewest = if scope.problem().is_continuous() { FEW_PRODUCTS } else { 0 };
    (products > fewest && function.variables().len() <= MOST_COMPLETED).then_some(())?;
    Some(Squares::new(function, sign)?.rows.iter().map(|row| row.with_constant(0.0)).collect())
}

impl Layout {
    /// `None` if there is a cone or a matrix, if the limits do not allow for the program, or if the domain is
    /// only a box, where the lift is far stronger.
    pub fn new(scope: &Scope<'_>) -> Option<Self> {
        let problem = scope.problem();
        let equations: BTreeMap<_, _> =
            problem.binaries().map(|(i, it)| (it.equation, i)).collect();
        let mut functions = Vec::new();
        for (fact, found) in scope.facts_in_use() {
            let (sign, function) = found.scalar()?;
            let is_bound = function.is_affine() && function.affine().terms().len() <= 1;
            if (!is_bound || found.is_equality()) && !equations.contains_key(&fact) {
                functions.push((fact, Some(sign).filter(|_| !found.is_equality()), function));
            }
        }
        let is_box = functions.iter().all(|entry| entry.2.univariate().is_some());
        (!is_box || problem.restrictions().len() > 0).then_some(())?;
        let count: usize = functions.iter().map(|entry| entry.2.size()).sum();
        scope.budget().fits(BYTES_A_PRODUCT * (count + problem.objective().size()) as f64).ok()?;

        let (variables, implications) = (problem.dimension(), Implications::of(scope));
        let facts = functions.iter().map(|entry| entry.0).collect();
        let (products, gameable, squares, completed, multiples, factors) = Default::default();
        let mut layout = Self {
            variables,
            products,
            gameable,
            squares,
            completed,
            facts,
            multiples,
            factors,
            implications,
            root_ends: Intervals::of(scope).ends(),
        };
        layout.add_columns(
            scope,
            Owner::Objective,
            Some(-problem.sense().sign()),
            problem.objective(),
        );
        for &(fact, sign, function) in &functions {
            layout.add_columns(scope, Owner::Fact(fact), sign, function);
        }
        scope
            .budget()
            .allow_operations(OPERATIONS_A_PAIR * (layout.columns() as f64).powi(2))
            .ok()?;

        // Rounding holds a binary to its values. Its equation adds something only where its square occurs.
        let squared = equations.into_iter().filter(|&(_, i)| layout.products.contains_key(&(i, i)));
        for (fact, i) in squared.collect::<Vec<_>>() {
            layout.facts.push(fact);
            layout.gameable.iter_mut().for_each(|side| _ = side.insert((i, i)));
        }
        let affine = functions.iter().filter(|entry| entry.2.is_affine());
        affine.clone().for_each(|entry| layout.add_cross_product(entry.2.affine()));
        let multiples = affine
            .flat_map(|&(fact, _, it)| layout.multipliers_of(it.affine()).map(move |j| (fact, j)));
        layout.multiples = multiples.take(MOST_MULTIPLES).collect();
        for &(fact, j) in &layout.multiples {
            let terms = scope.fact(fact).scalar()?.1.affine().terms();
            let pairs = || terms.iter().map(|&(i, _)| (i.min(j), i.max(j)));
            layout.gameable.iter_mut().for_each(|side| side.extend(pairs()));
        }
        Some(layout)
    }

    /// `sign` makes the function nonnegative, or large, and is `None` for an equality.
    fn add_columns(
        &mut self,
        scope: &Scope<'_>,
        owner: Owner,
        sign: Option<f64>,
        function: &Quadratic,
    ) {
        function.for_each_monomial(|i, j, _| self.factors.extend([i, j]));
        if let Some(squares) = sign.and_then(|sign| completed_squares(scope, function, sign)) {
            self.completed.insert(owner, self.squares.len()..self.squares.len() + squares.len());
            return self.squares.extend(squares);
        }
        function.for_each_monomial(|i, j, value| {
            for (side, way) in self.gameable.iter_mut().zip([-1.0, 1.0]) {
                side.extend(sign.is_none_or(|sign| way * sign * value > 0.0).then_some((i, j)));
            }
            let column = self.variables + self.products.len();
            self.products.entry((i, j)).or_insert(column);
        });
    }

    /// Gives `xy` a column if the row is in `x` and `y` alone and their squares have columns, one of which some
    /// row would overstate. The row's multiples then relate the squares, as `x ≤ y` implies `x² ≤ y²` for
    /// `x ≥ 0`. Without them a search has to cover the whole line on which the row is active.
    fn add_cross_product(&mut self, row: &Affine) {
        let &[(i, _), (j, _)] = row.terms() else { return };
        let squares = [(i, i), (j, j)];
        if squares.iter().all(|square| self.products.contains_key(square))
            && squares.iter().any(|&square| self.needs_holding(square, -1.0))
        {
            let column = self.variables + self.products.len();
            self.products.entry((i, j)).or_insert(column);
        }
    }

    /// The variables whose products with all of the function's have columns.
    fn multipliers_of<'a>(&'a self, function: &'a Affine) -> impl Iterator<Item = usize> + 'a {
        let has_column = |i: usize, j: usize| self.products.contains_key(&(i.min(j), i.max(j)));
        let is_curved = function.terms().iter().all(|term| self.factors.contains(&term.0));
        let candidates = self.factors.iter().copied().take_while(move |_| is_curved);
        candidates.filter(move |&j| function.terms().iter().all(|&(i, _)| has_column(i, j)))
    }

    /// Whether a product's column needs rows that hold it up, for a positive sign, or down.
    pub fn needs_holding(&self, pair: (usize, usize), sign: f64) -> bool {
        self.gameable[usize::from(sign < 0.0)].contains(&pair)
    }

    pub fn columns(&self) -> usize {
        self.column_of_square(self.squares.len())
    }

    /// The column of a product that occurs.
    pub fn column(&self, i: usize, j: usize) -> usize {
        self.products[&(i.min(j), i.max(j))]
    }

    pub fn column_of_square(&self, square: usize) -> usize {
        self.variables + self.products.len() + square
    }
}
