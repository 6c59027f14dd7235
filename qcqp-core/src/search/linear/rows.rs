//! The rows of one node's linear program.
//!
//! Each variable runs from −1 to 1 across its range, and each product and square has a column of its own.
//! The rows are the constraints, McCormick's products of bounds, and tangents to squares.

use std::collections::BTreeMap;

use super::layout::{Layout, Owner};
use super::range::Range;
use crate::certificate::Term;
use crate::form::Scope;
use crate::problem::{Affine, Quadratic};

/// Where each square has a tangent from the start.
const TANGENTS: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];

/// A constraint whose value stays below this share of its terms has only fixed variables, and is met.
const ROUNDING: f64 = 1e-14;

/// What tells a row apart, in a way that holds from one node to the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// The number of a fact, of a multiple or of a column, and which of its rows this is.
    Fact(usize, u8),
    Multiple(usize, u8),
    Envelope(usize, u8),
    Level,
}

/// What a row is.
pub enum Label {
    /// A tangent at a fixed place has no term, since a square needs none in a proof.
    Standing(Key, Option<Term>),
    /// A tangent that was added where it was needed: its square, and the value of that square's root.
    Tangent(usize, f64),
}

impl Label {
    pub fn term(&self) -> Option<&Term> {
        match self {
            Self::Standing(_, term) => term.as_ref(),
            Self::Tangent(..) => None,
        }
    }
}

/// A column that stands for `root²`. In the user's units that root is `middle + reach · root`.
pub struct Square {
    pub column: usize,
    pub root: Affine,
    pub middle: f64,
    pub reach: f64,
}

impl Square {
    /// The layout's completed squares, and then the squares of single variables.
    fn all(layout: &Layout, ranges: &[Range], middle: &[f64]) -> Vec<Self> {
        let of = |column: usize, given: &Affine| {
            let reach = given.magnitude(|i| ranges[i].half);
            let root = Affine::new(
                given.terms().iter().map(|&(i, it)| (i, it * ranges[i].half / reach)),
                0.0,
            );
            Self { column, root, middle: given.slope(middle), reach }
        };
        let completed =
            layout.squares.iter().enumerate().map(|(k, it)| of(layout.column_of_square(k), it));
        let single = layout
            .products
            .iter()
            .filter(|&(&(i, j), _)| i == j && layout.needs_holding((i, j), 1.0));
        completed
            .chain(single.map(|(&(i, _), &column)| of(column, &Affine::new([(i, 1.0)], 0.0))))
            .collect()
    }

    /// The row `(root − at)² ≥ 0`, with unit length.
    pub fn tangent(&self, at: f64) -> Affine {
        let slopes = self.root.terms().iter().map(|&(i, slope)| (i, -2.0 * at * slope));
        let row = Affine::new(slopes.chain([(self.column, 1.0)]), at * at);
        row.scaled(row.gradient_norm().recip())
    }
}

pub struct Rows<'a> {
    layout: &'a Layout,
    ranges: &'a [Range],
    middle: Vec<f64>,
    pub squares: Vec<Square>,
    /// The user's objective, as one to minimise.
    pub objective: Affine,
    pub rows: Vec<Affine>,
    pub labels: Vec<Label>,
}

impl<'a> Rows<'a> {
    /// `level` is one more fact, which bounds the objective.
    pub fn new(
        layout: &'a Layout,
        scope: &Scope<'_>,
        ranges: &'a [Range],
        level: Option<usize>,
    ) -> Self {
        let middle: Vec<_> = ranges.iter().map(|range| range.middle).collect();
        let (squares, (objective, rows, labels)) =
            (Square::all(layout, ranges, &middle), Default::default());
        let (mut all, problem) =
            (Self { layout, ranges, middle, squares, objective, rows, labels }, scope.problem());
        all.objective =
            all.linearised(Owner::Objective, (problem.sense().sign(), problem.objective()), 1.0);

        let mut multiplied: BTreeMap<_, _> =
            layout.multiples.iter().map(|it| (it.0, Affine::default())).collect();
        let owned = layout.facts.iter().map(|&fact| (fact, Owner::Fact(fact)));
        for (fact, owner) in owned.chain(level.map(|fact| (fact, Owner::Objective))) {
            let Some(signed @ (_, function)) = scope.fact(fact).scalar() else { continue };
            let row = all.linearised(owner, signed, -1.0);
            if row.magnitude(|_| 1.0) <= ROUNDING * function.magnitude(|i| all.middle[i].abs()) {
                continue;
            }
            let key =
                |way| if owner == Owner::Objective { Key::Level } else { Key::Fact(fact, way) };
            all.add_both_ways(
                key,
                scope.fact(fact).is_equality(),
                &row,
                Term::Fact { fact, weight: 1.0 },
            );
            multiplied.entry(fact).and_modify(|kept| *kept = row);
        }
        for (number, &(fact, variable)) in layout.multiples.iter().enumerate() {
            all.add_multiple(
                number,
                scope.fact(fact).is_equality(),
                (fact, &multiplied[&fact]),
                variable,
            );
        }
        (0..layout.variables).for_each(|variable| all.add_lone_bound(variable));
        layout.products.iter().for_each(|(&pair, &column)| all.add_envelope(pair, column));
        for square in &all.squares {
            for (which, at) in (4..).zip(TANGENTS) {
                all.rows.push(square.tangent(at));
                all.labels.push(Label::Standing(Key::Envelope(square.column, which), None));
            }
        }
        all
    }

    /// A signed function in the columns. If its squares were completed, they have the sign `bend` in it.
    fn linearised(&self, owner: Owner, (sign, function): (f64, &Quadratic), bend: f64) -> Affine {
        let (tangent, half) = (function.tangent(&self.middle), |i: usize| self.ranges[i].half);
        let mut terms: Vec<_> =
            tangent.terms().iter().map(|&(i, slope)| (i, sign * slope * half(i))).collect();
        match self.layout.completed.get(&owner) {
            Some(own) => terms.extend(
                self.squares[own.clone()].iter().map(|it| (it.column, bend * it.reach.powi(2))),
            ),
            None => function.for_each_monomial(|i, j, value| {
                terms.push((self.layout.column(i, j), sign * value * half(i) * half(j)));
            }),
        }
        Affine::new(terms, sign * tangent.constant())
    }

    /// Adds `row ≥ 0`, unless that holds all over the box.
    fn add(&mut self, key: Key, row: &Affine, term: &Term) {
        let reach: f64 = row.terms().iter().map(|term| term.1.abs()).sum();
        let length = row.gradient_norm();
        if row.constant() < reach && length.is_normal() {
            self.rows.push(row.scaled(length.recip()));
            self.labels.push(Label::Standing(key, Some(term.scaled(length.recip()))));
        }
    }

    fn add_both_ways(
        &mut self,
        key: impl Fn(u8) -> Key,
        is_equality: bool,
        row: &Affine,
        term: Term,
    ) {
        self.add(key(0), row, &term);
        if is_equality {
            self.add(key(1), &row.scaled(-1.0), &term.scaled(-1.0));
        }
    }

    /// The product of an affine row with `reach + sign · s`, for the variable `j`.
    fn product(&self, row: &Affine, j: usize, (reach, sign): (f64, f64)) -> Affine {
        let parts = |&(i, slope): &(usize, f64)| {
            [(i, reach * slope), (self.layout.column(i, j), sign * slope)]
        };
        let terms = row.terms().iter().flat_map(parts).chain([(j, sign * row.constant())]);
        Affine::new(terms, reach * row.constant())
    }

    fn add_multiple(
        &mut self,
        number: usize,
        is_equality: bool,
        (fact, row): (usize, &Affine),
        variable: usize,
    ) {
        let (range @ &Range { middle, half, .. }, key) =
            (&self.ranges[variable], |way| Key::Multiple(number, way));
        if range.is_closed() {
            return;
        }
        if is_equality {
            let by = Affine::new([(variable, half.recip())], -middle / half);
            return self.add_both_ways(
                key,
                true,
                &self.product(row, variable, (0.0, 1.0)),
                Term::Multiple { fact, by },
            );
        }
        for (way, sign) in [(0, 1.0), (1, -1.0)] {
            let Some(face) = range.face(sign) else { continue };
            let term = Term::Product { left: fact, right: face.fact, weight: face.scale };
            self.add(key(way), &self.product(row, variable, (face.reach, face.sign)), &term);
        }
    }

    /// A variable's only bound is no face of the box, and needs a row.
    fn add_lone_bound(&mut self, variable: usize) {
        let faces = [1.0, -1.0].map(|sign| self.ranges[variable].face(sign));
        if let [Some(face), None] | [None, Some(face)] = faces {
            let term = Term::Fact { fact: face.fact, weight: face.scale };
            self.add(
                Key::Envelope(variable, 0),
                &Affine::new([(variable, face.sign)], face.reach),
                &term,
            );
        }
    }

    /// A product with a fixed variable counts for nothing in any row, and needs none.
    fn add_envelope(&mut self, (i, j): (usize, usize), column: usize) {
        if self.ranges[i].is_closed() || self.ranges[j].is_closed() {
            return;
        }
        let corners = (0..).zip([(1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0)]);
        for (which, (a, b)) in corners.take(if i == j { 1 } else { 4 }) {
            if !self.layout.needs_holding((i, j), a * b) {
                continue;
            }
            let Some((a, b)) = self.ranges[i].face(a).zip(self.ranges[j].face(b)) else { continue };
            let terms = [(i, a.sign * b.reach), (j, a.reach * b.sign), (column, a.sign * b.sign)];
            self.add(
                Key::Envelope(column, which),
                &Affine::new(terms, a.reach * b.reach),
                &a.times(b, 1.0),
            );
        }
    }
}
