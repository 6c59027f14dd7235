//! The sparse form: minimise a quadratic where each of some others is nonnegative or zero.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Ball;
use super::substitution::Substitution;
use crate::certificate::{Fact, Goal, Term};
use crate::form::{Cone, ConeKind, Relation, Scope};
use crate::linalg::power_of_two_near;
use crate::problem::{Affine, Quadratic};
use crate::prover::{ActiveRow, Leeway, refine_multipliers};
use crate::run::{Budget, Reason};
use crate::tolerance;

/// About the bytes that a coefficient takes, in the form and in the matrices that are made from it.
const BYTES_A_COEFFICIENT: f64 = 100.0;

/// A function with coefficients of about one, which is nonnegative or zero on the domain.
#[derive(Clone)]
pub struct Row {
    pub function: Quadratic,
    pub relation: Relation,
    /// What the checker calls it.
    pub(super) term: Term,
    /// That term's own function, where it has variables that were solved for.
    pub(super) stated: Option<Quadratic>,
}

impl Row {
    pub fn is_equality(&self) -> bool {
        self.relation == Relation::Zero
    }

    /// The variable, the side (zero for below) and the limit, if it is a bound.
    fn as_bound(&self) -> Option<(usize, usize, f64)> {
        let affine = self.function.affine();
        let &[(variable, slope)] = affine.terms() else { return None };
        (self.function.is_affine() && !self.is_equality())
            .then(|| (variable, usize::from(slope < 0.0), -affine.constant() / slope))
    }
}

/// A cone whose height varies. Its row is not concave, so a proof needs its half-spaces.
pub(super) struct Nappe {
    pub row: usize,
    pub fact: usize,
    /// The height and then the rows, in the form's variables.
    pub functions: Vec<Affine>,
}

/// One side of a variable's range.
#[derive(Clone, Copy)]
pub struct End {
    pub row: usize,
    pub limit: f64,
}

pub struct SparseForm<'p> {
    /// The facts that it was made from, with those that it has added.
    pub scope: Scope<'p>,
    pub dimension: usize,
    /// It has no constant, and coefficients of about one.
    pub objective: Quadratic,
    /// The user's objective, as one to minimise, is `offset + unit · objective`.
    pub offset: f64,
    pub unit: f64,
    /// The constraints, and then consequences of them.
    pub rows: Vec<Row>,
    constraints: usize,
    pub ends: Vec<[Option<End>; 2]>,
    /// Rows that together hold as many variables as can be held.
    pub balls: Vec<Ball>,
    pub(super) nappes: Vec<Nappe>,
    pub(super) substitution: Substitution,
    pub(super) closed_ranges: BTreeMap<usize, [usize; 2]>,
}

/// How many coefficients the fact has as a quadratic.
fn size(fact: &Fact<'_>) -> usize {
    match fact {
        Fact::Signed { function, .. } | Fact::Zero(function) => function.size(),
        Fact::Cone { rows, height } | Fact::Support { rows, height, .. } => {
            rows.iter().chain([*height]).map(|row| row.terms().len().pow(2)).sum()
        }
        Fact::Matrix(_) => 0,
    }
}

/// The function that is nonnegative or zero, and its sign. A matrix has none.
fn function_of<'a>(fact: &'a Fact<'_>) -> Option<(f64, Cow<'a, Quadratic>)> {
    Some(match fact {
        Fact::Signed { sign, function } => (*sign, Cow::Borrowed(function)),
        Fact::Zero(function) => (1.0, Cow::Borrowed(function)),
        Fact::Cone { rows, height } => {
            (1.0, Cow::Owned(Cone::new((*height).clone(), rows.to_vec(), ConeKind::Given).form()))
        }
        Fact::Support { rows, height, direction } => {
            let parts = direction.iter().map(|d| -d).zip(*rows).chain([(1.0, *height)]);
            (1.0, Cow::Owned(Affine::combination(parts).into()))
        }
        Fact::Matrix(_) => return None,
    })
}

/// Adds the equality of each variable whose two bounds meet, since it leaves a barrier no room. Returns
/// the facts of those bounds, the lower one first, by the fact of the equality.
fn fix_closed_ranges(scope: &mut Scope<'_>) -> BTreeMap<usize, [usize; 2]> {
    let mut bounds = Vec::new();
    for (fact, found) in scope.facts_in_use() {
        if let Fact::Signed { sign, function } = found
            && let (true, &[(variable, slope)]) = (function.is_affine(), function.affine().terms())
        {
            let limit = -function.affine().constant() / slope + 0.0;
            bounds.push(((variable, limit.to_bits()), sign * slope, fact));
        }
    }
    bounds.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (mut functions, mut terms, mut sides) = (Vec::new(), Vec::new(), Vec::new());
    let mut origin = vec![0.0; scope.problem().dimension()];
    for same in bounds.chunk_by(|a, b| a.0 == b.0) {
        // With other slopes the product would be rounded, and it has no margin.
        if let [((variable, limit), -1.0, left), .., (_, 1.0, right)] = *same {
            origin[variable] = f64::from_bits(limit);
            functions.push(Affine::new([(variable, 1.0)], -origin[variable]));
            terms.push(Term::Product { left, right, weight: 1.0 });
            sides.push([right, left]);
        }
    }
    let prove = || scope.plain_identity(Goal::Vanishing(&functions), terms, &origin, Leeway::None);
    let Some(proof) = (!functions.is_empty()).then(prove).flatten() else { return BTreeMap::new() };
    let first = scope.fact_count();
    scope.record_vanishing(functions, proof);
    (first..).zip(sides).collect()
}

impl<'p> SparseForm<'p> {
    /// The facts that the scope has in use. Matrices are left out, which keeps a bound valid.
    pub fn new(given: &Scope<'p>) -> Result<Self, Reason> {
        let (mut scope, problem) = (given.fork(), given.problem());
        let sizes = given.facts_in_use().map(|(_, fact)| size(fact));
        let coefficients = sizes.sum::<usize>() + problem.objective().size();
        given.budget().reserve(BYTES_A_COEFFICIENT * coefficients as f64)?;
        let closed_ranges = fix_closed_ranges(&mut scope);
        let substitution = Substitution::of(&scope);
        substitution.facts().for_each(|fact| scope.retire(fact));

        let (objective, sign) = (substitution.apply(problem.objective()), problem.sense().sign());
        let (unit, dimension) =
            (power_of_two_near(objective.largest_coefficient()), substitution.kept.len());
        let mut form = Self {
            offset: sign * objective.affine().constant(),
            objective: objective.with_constant(0.0).into_scaled(sign / unit),
            unit,
            dimension,
            rows: Vec::new(),
            constraints: 0,
            ends: vec![[None; 2]; dimension],
            balls: Vec::new(),
            nappes: Vec::new(),
            scope,
            substitution,
            closed_ranges,
        };
        let facts: Vec<_> = form.scope.facts_in_use().map(|(fact, _)| fact).collect();
        facts.into_iter().for_each(|fact| form.add_constraint(fact));
        form.constraints = form.rows.len();
        form.enclose();
        Ok(form)
    }

    fn add_constraint(&mut self, fact: usize) {
        let Some(row) = self.row_of(fact) else { return };
        if let Some((variable, side, limit)) = row.as_bound() {
            let beyond = |known: f64| if side == 0 { limit > known } else { limit < known };
            let binary = self.scope.problem().binary(self.substitution.kept[variable]);
            let own = binary.map(|binary| binary.values[side]);
            let known = self.ends[variable][side];
            if !own.into_iter().chain(known.map(|end| end.limit)).all(beyond) {
                return;
            }
            let end = End { row: known.map_or(self.rows.len(), |end| end.row), limit };
            self.ends[variable][side] = Some(end);
            if known.is_some() {
                return self.rows[end.row] = row;
            }
        }
        self.rows.push(row);
        if let &Fact::Cone { rows, height } = self.scope.fact(fact)
            && !height.is_constant()
        {
            let own = |it: &Affine| self.substitution.apply(&it.clone().into()).affine().clone();
            let functions = [height].into_iter().chain(rows).map(own).collect();
            self.nappes.push(Nappe { row: self.rows.len() - 1, fact, functions });
            self.scope.add_support(fact, &[]).into_iter().for_each(|it| self.add_constraint(it));
        }
    }

    /// `None` for a matrix, and for a function that is constant once its variables are fixed.
    fn row_of(&self, fact: usize) -> Option<Row> {
        let found = self.scope.fact(fact);
        let (sign, function) = function_of(found)?;
        let relation = if found.is_equality() { Relation::Zero } else { Relation::NonNegative };
        self.scaled_row(sign, &function, relation, Term::Fact { fact, weight: 1.0 })
    }

    fn scaled_row(
        &self,
        sign: f64,
        stated: &Quadratic,
        relation: Relation,
        term: Term,
    ) -> Option<Row> {
        let function = self.substitution.apply(stated);
        let size = Some(function.largest_coefficient()).filter(|&size| size > 0.0)?;
        let factor = power_of_two_near(size).recip();
        Some(Row {
            function: function.into_scaled(sign * factor),
            relation,
            term: term.scaled(factor),
            stated: self.substitution.touches(stated).then(|| stated.scaled(sign * factor)),
        })
    }

    fn push(&mut self, row: Row) -> usize {
        self.rows.push(row);
        self.rows.len() - 1
    }

    /// Adds the product of two bounds, and returns its row.
    pub(super) fn add_product(&mut self, a: End, b: End) -> Option<usize> {
        let factor = |end: End| match self.rows[end.row].term {
            Term::Fact { fact, .. } => function_of(self.scope.fact(fact))
                .map(|(sign, it)| (fact, it.affine().scaled(sign))),
            _ => None,
        };
        let ((left, a), (right, b)) = (factor(a)?, factor(b)?);
        let term = Term::Product { left, right, weight: 1.0 };
        let row = self.scaled_row(1.0, &Quadratic::product(&a, &b), Relation::NonNegative, term)?;
        Some(self.push(row))
    }

    /// Adds `weight` times the half-space of a nappe in this direction to the weights.
    pub(super) fn add_support(
        &mut self,
        nappe: usize,
        (weight, direction): (f64, &[f64]),
        weights: &mut Vec<f64>,
    ) -> Option<()> {
        let fact = self.scope.add_support(self.nappes[nappe].fact, direction)?;
        self.scope.retire(fact);
        let row = self.row_of(fact)?;
        weights.resize(self.rows.len(), 0.0);
        weights.push(weight / row.term.weight());
        self.push(row);
        Some(())
    }

    /// The weights of a local optimum, moved to rows with the same slopes there that curve the Lagrangian up
    /// more: from a bound to its product with the other one, and from a nappe to the half-space that touches it.
    pub fn strengthened(&mut self, mut weights: Vec<f64>, point: &[f64]) -> Vec<f64> {
        weights.resize(self.rows.len(), 0.0);
        let is_nonconvex = self.nonconvex_variables();
        for slab in self.balls.iter().filter(|ball| ball.row >= self.constraints) {
            let variable = slab.axes[0].variable;
            let rate = self.rows[slab.row].function.tangent(point).coefficient(variable);
            let nearer =
                self.ends[variable][usize::from(rate < 0.0)].filter(|_| is_nonconvex[variable]);
            if let Some(End { row, limit }) = nearer
                && (point[variable] - limit).abs() < (point[variable] - slab.axes[0].centre).abs()
            {
                let slope = self.rows[row].function.affine().coefficient(variable);
                weights[slab.row] = std::mem::take(&mut weights[row]) * slope / rate;
            }
        }
        for nappe in 0..self.nappes.len() {
            let Nappe { row, ref functions, .. } = self.nappes[nappe];
            let values: Vec<_> = functions.iter().map(|function| function.value(point)).collect();
            let height = values[0].max(f64::MIN_POSITIVE);
            let weight =
                2.0 * height * std::mem::take(&mut weights[row]) * self.rows[row].term.weight();
            let direction = crate::linalg::scaled(height.recip(), &values[1..]);
            self.add_support(nappe, (weight, &direction), &mut weights);
        }
        weights
    }

    /// The multipliers of the rows that are active at a local optimum, accurate to rounding there, and
    /// chosen to make the Lagrangian convex if any do.
    pub fn refined(&self, weights: &[f64], point: &[f64]) -> Option<Vec<f64>> {
        let is_active =
            |row: &Row| row.is_equality() || row.function.value(point) <= tolerance::GEOMETRY;
        let active: Vec<_> = (0..self.rows.len()).filter(|&k| is_active(&self.rows[k])).collect();
        let row = |&k: &usize| ActiveRow {
            function: Cow::Borrowed(&self.rows[k].function),
            is_equality: self.rows[k].is_equality(),
            multiplier: weights.get(k).copied().unwrap_or(0.0),
        };
        let mut rows: Vec<_> = active.iter().map(row).collect();
        refine_multipliers(&self.objective, &mut rows, point, self.budget())?;
        let mut refined = vec![0.0; self.rows.len()];
        active.into_iter().zip(rows).for_each(|(k, row)| refined[k] = row.multiplier);
        Some(refined)
    }

    /// The rows that say all there is to say of a point.
    pub fn constraints(&self) -> &[Row] {
        &self.rows[..self.constraints]
    }

    pub fn budget(&self) -> &'p Budget {
        self.scope.budget()
    }

    /// Whether each variable is in a product or a square that is not convex.
    pub fn nonconvex_variables(&self) -> Vec<bool> {
        let mut found = vec![false; self.dimension];
        let rows = self.constraints().iter().map(|row| (-1.0, &row.function, row.is_equality()));
        for (sign, function, is_equality) in rows.chain([(1.0, &self.objective, false)]) {
            function.for_each_monomial(|i, j, value| {
                if is_equality || i != j || sign * value < 0.0 {
                    (found[i], found[j]) = (true, true);
                }
            });
        }
        found
    }

    /// Whether a linear equation that was not solved has such a variable. Solving it would tighten a lift.
    pub fn has_lifted_equations(&self) -> bool {
        let is_nonconvex = self.nonconvex_variables();
        let equations =
            self.constraints().iter().filter(|row| row.is_equality() && row.function.is_affine());
        equations.flat_map(|row| row.function.affine().terms()).any(|term| is_nonconvex[term.0])
    }

    /// A variable's two values, if it is binary.
    pub fn values_of(&self, variable: usize) -> Option<[f64; 2]> {
        self.scope.problem().binary(self.user_variable(variable)).map(|binary| binary.values)
    }

    pub fn user_variable(&self, variable: usize) -> usize {
        self.substitution.kept[variable]
    }

    pub fn user_value(&self, value: f64) -> f64 {
        self.offset + self.unit * value
    }

    pub fn user_point(&self, point: &[f64]) -> Vec<f64> {
        self.substitution.user_point(point)
    }

    pub fn own_point(&self, user: &[f64]) -> Vec<f64> {
        self.substitution.kept.iter().map(|&variable| user[variable]).collect()
    }

    /// What the accuracy of a value is relative to.
    pub fn scale_at(&self, value: f64) -> f64 {
        const LEAST: f64 = 1e-4;
        (value + self.offset / self.unit).abs().max(LEAST)
    }
}
