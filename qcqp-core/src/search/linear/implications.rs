//! The bounds that single constraints imply, in plain floating point. Dives use them as they are, and a
//! node proves those that it wants.

use std::collections::VecDeque;

use crate::form::Scope;
use crate::problem::{Problem, Quadratic};
use crate::search::propagate::sides;

/// A constraint with more products than this implies too little to be worth reading.
const MOST_PRODUCTS: usize = 100;

/// A constraint may be missed by this share of its terms.
const ROUNDING: f64 = 1e-9;

/// A continuous variable's bound is moved only by at least this share of its range.
const WORTHWHILE: f64 = 0.1;

/// One propagation reads each constraint this often at most, on average.
const MOST_VISITS: usize = 6;

/// The lower and the upper end of each variable's range.
pub type Ends = Vec<[f64; 2]>;

/// `function ≥ 0`, which is `weight` times a fact.
pub struct Inequality {
    pub fact: usize,
    pub weight: f64,
    pub function: Quadratic,
}

/// `sign · (x − limit) ≥ 0`, which may be out by `doubt`.
#[derive(Clone, Copy)]
pub struct Implied {
    pub variable: usize,
    pub sign: f64,
    pub limit: f64,
    pub doubt: f64,
}

pub struct Implications {
    pub rows: Vec<Inequality>,
    /// The rows that each variable is in.
    rows_of: Vec<Vec<usize>>,
}

/// Zero times infinity is zero here.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

fn most_of_product(value: f64, (i, j): (usize, usize), ends: &[[f64; 2]]) -> f64 {
    if i == j && value < 0.0 {
        return value * 0.0f64.max(ends[i][0]).min(ends[i][1]).powi(2);
    }
    let corners = ends[i].into_iter().flat_map(|a| ends[j].map(|b| value * times(a, b)));
    corners.fold(f64::NEG_INFINITY, f64::max)
}

impl Inequality {
    /// Visits the bounds that it implies. False if it cannot be met.
    pub fn implies(&self, ends: &[[f64; 2]], mut visit: impl FnMut(Implied)) -> bool {
        let affine = self.function.affine();
        let most_of = |&(i, slope): &(usize, f64)| slope * ends[i][usize::from(slope > 0.0)];
        let (mut most, mut size, mut infinite) = (affine.constant(), affine.constant().abs(), 0);
        let mut add = |term: f64| match term.is_finite() {
            true => (most, size) = (most + term, size + term.abs()),
            false => infinite += 1,
        };
        affine.terms().iter().map(most_of).for_each(&mut add);
        self.function.for_each_monomial(|i, j, value| add(most_of_product(value, (i, j), ends)));

        // With the others at their most, a term `slope · x` has to make up the rest.
        let mut bound = |variable: usize, slope: f64, own: f64| {
            let others = if own.is_finite() { most - own } else { most };
            let (limit, doubt) = (-others / slope, ROUNDING * size / slope.abs());
            if infinite == usize::from(!own.is_finite()) && limit.is_finite() {
                visit(Implied { variable, sign: slope.signum(), limit, doubt });
            }
        };
        affine.terms().iter().for_each(|term| bound(term.0, term.1, most_of(term)));
        self.function.for_each_monomial(|i, j, value| {
            for (own, other) in [(i, j), (j, i)] {
                let [low, high] = ends[other];
                if i != j && (low == high || ends[own][0] >= 0.0 && low >= 0.0) {
                    bound(
                        own,
                        value * if value > 0.0 { high } else { low },
                        most_of_product(value, (i, j), ends),
                    );
                }
            }
        });
        infinite > 0 || most >= -ROUNDING * size
    }
}

impl Implied {
    /// The end that it gives its variable's range, if that is worth taking. It may cross the other end.
    pub fn end(self, problem: &Problem, ends: &[[f64; 2]]) -> Option<f64> {
        let Self { variable, sign, limit, doubt } = self;
        let (side, range) = (usize::from(sign < 0.0), ends[variable]);
        let (own, other) = (range[side], range[1 - side]);
        (sign * (limit - own) > doubt).then_some(())?;
        match problem.values(variable) {
            Some(values) => Some(values.from(limit - sign * doubt, sign).unwrap_or(limit)),
            None if sign * (other - limit) <= doubt => Some(other).filter(|_| own != other),
            None => (sign * (limit - own) >= WORTHWHILE * (range[1] - range[0])).then_some(limit),
        }
    }
}

impl Implications {
    pub fn of(scope: &Scope<'_>) -> Self {
        let (mut rows, mut rows_of) = (Vec::new(), vec![Vec::new(); scope.problem().dimension()]);
        for (fact, found) in scope.facts_in_use() {
            let short = found.scalar().filter(|it| it.1.monomial_count() <= MOST_PRODUCTS);
            let Some(variables) = short.map(|it| it.1.variables()).filter(|it| it.len() > 1) else {
                continue;
            };
            for (weight, function) in sides(found) {
                variables.iter().for_each(|&variable| rows_of[variable].push(rows.len()));
                rows.push(Inequality { fact, weight, function });
            }
        }
        Self { rows, rows_of }
    }

    /// The ranges that follow once a variable has been given a narrower one. `None` if there is no point.
    pub fn narrowed(
        &self,
        problem: &Problem,
        mut ends: Ends,
        variable: usize,
        range: [f64; 2],
    ) -> Option<Ends> {
        ends[variable] = range;
        let mut queue: VecDeque<_> = self.rows_of[variable].iter().copied().collect();
        let (mut is_queued, mut found) = (vec![false; self.rows.len()], Vec::new());
        queue.iter().for_each(|&row| is_queued[row] = true);
        for _ in 0..MOST_VISITS * self.rows.len() {
            let Some(row) = queue.pop_front() else { break };
            self.rows[row].implies(&ends, |implied| found.push(implied)).then_some(())?;
            for implied @ Implied { variable, sign, .. } in found.drain(..) {
                let Some(end) = implied.end(problem, &ends) else { continue };
                ends[variable][usize::from(sign < 0.0)] = end;
                (ends[variable][0] <= ends[variable][1]).then_some(())?;
                let others = self.rows_of[variable].iter().copied();
                queue.extend(
                    others.filter(|&other| !std::mem::replace(&mut is_queued[other], true)),
                );
            }
            is_queued[row] = false;
        }
        Some(ends)
    }
}
