//! Quadratic matrix programs: every function is `trace(XᵀAX) + 2·trace(BᵀX) + c` in an n×r matrix.
//!
//! Exact with at most r constraints (Beck, Corollary 3.6), given that some combination of the forms
//! is definite. Orthogonal Procrustes has more constraints, `XXᵀ = I` (Beck, Example 1). They fix
//! every quadratic term, and leave a linear objective over the orthogonal matrices' convex hull.

use std::collections::BTreeMap;

use faer::Mat;

use super::{Domain, Obstacle, ObstacleKind, sources};
use crate::certificate::{Fact, Step};
use crate::form::{MatrixFunction, Scope, Standard, proportion};
use crate::presolve::as_given;
use crate::problem::Quadratic;
use crate::prover::{Atom, Factor};
use crate::tolerance;

/// So many of the objective's products rule most layouts out, at next to no cost.
const SAMPLED: usize = 64;

/// A form's functions, as functions of a matrix.
pub struct MatrixProgram {
    /// For each column of the matrix, the form's variables in it.
    pub columns: Vec<Vec<usize>>,
    pub objective: MatrixFunction,
    pub constraints: Vec<(Atom, MatrixFunction)>,
}

/// A way to read the variables as a matrix with `order` columns.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Layout {
    rows: usize,
    order: usize,
    by_rows: bool,
}

impl Layout {
    fn place(self, variable: usize) -> (usize, usize) {
        match self.by_rows {
            true => (variable / self.order, variable % self.order),
            false => (variable % self.rows, variable / self.rows),
        }
    }

    fn columns(self) -> Vec<Vec<usize>> {
        let variable = |i, j| if self.by_rows { i * self.order + j } else { j * self.rows + i };
        (0..self.order).map(|j| (0..self.rows).map(|i| variable(i, j)).collect()).collect()
    }

    fn transposed(self) -> Self {
        Self { rows: self.order, order: self.rows, by_rows: !self.by_rows }
    }

    /// Each variable's place, unless columns are mixed or their forms plainly differ. It needs no dense form.
    fn places_if_alike(self, function: &Quadratic) -> Option<Vec<(usize, usize)>> {
        let places: Vec<_> =
            (0..self.rows * self.order).map(|variable| self.place(variable)).collect();
        let (mut are_separate, mut sums, mut size) = (true, vec![0.0; self.order], 0.0);
        function.for_each_monomial(|a, b, value| {
            are_separate &= places[a].1 == places[b].1;
            sums[places[a].1] += value;
            size += value.abs();
        });
        let is_like_first = |sum: &f64| (sum - sums[0]).abs() <= tolerance::GEOMETRY * size;
        (are_separate && sums.iter().all(is_like_first)).then_some(places)
    }

    /// The function as a matrix function, if every column has the same form and none are mixed.
    fn read(self, function: &Quadratic) -> Option<MatrixFunction> {
        let places = self.places_if_alike(function)?;
        let mut forms = vec![Mat::<f64>::zeros(self.rows, self.rows); self.order];
        function.for_each_monomial(|a, b, value| {
            forms[places[a].1][(places[a].0, places[b].0)] += value
        });
        let form = forms.pop()?;
        forms
            .iter()
            .all(|other| (other - &form).norm_max() <= tolerance::NOISE * form.norm_max())
            .then_some(())?;
        let form = (&form + form.transpose()) * faer::Scale(0.5);
        let mut slope = Mat::zeros(self.rows, self.order);
        function
            .affine()
            .terms()
            .iter()
            .for_each(|&(variable, value)| slope[self.place(variable)] = 0.5 * value);
        Some(MatrixFunction { form, slope, constant: function.affine().constant() })
    }

    fn program(self, standard: &Standard) -> Option<MatrixProgram> {
        let objective = self.read(&standard.objective)?;
        let cuts =
            standard.cuts.iter().enumerate().map(|(k, row)| (Atom::Linear(Factor::Cut(k)), row));
        let planes = standard.planes.iter().enumerate().map(|(k, row)| (Atom::Plane(k), row));
        let rows = cuts
            .chain(planes)
            .map(|(atom, row)| Some((atom, self.read(&row.function.clone().into())?)));
        let quadrics = standard.quadrics.iter().enumerate().map(|(k, quadric)| {
            let is_ball = quadric
                .cone()
                .is_none_or(|cone| cone.height.is_constant() && cone.height.constant() >= 0.0);
            Some((Atom::Quadric(k), is_ball.then(|| self.read(quadric.form()))??))
        });
        let constraints = quadrics.chain(rows).collect::<Option<_>>()?;
        Some(MatrixProgram { columns: self.columns(), objective, constraints })
    }
}

/// The matrix as it was declared, both ways round, and then the others with the smallest lift first.
fn layouts(scope: &Scope<'_>) -> (Vec<Layout>, usize) {
    let (problem, dimension) = (scope.problem(), scope.problem().dimension());
    let both = |rows: usize| {
        let layout = Layout { rows, order: dimension / rows, by_rows: false };
        [layout, layout.transposed()]
    };
    let declared = match problem.variables() {
        [only] if only.shape().0 > 1 && only.shape().1 > 1 => both(only.shape().0).to_vec(),
        _ => Vec::new(),
    };
    let mut others: Vec<_> =
        (1..=dimension).filter(|rows| dimension.is_multiple_of(*rows)).flat_map(both).collect();
    others.retain(|layout| {
        layout.order > 1 && !(layout.rows == 1 && layout.by_rows) && !declared.contains(layout)
    });
    others.sort_by_key(|layout| layout.rows + layout.order);
    let count = declared.len();
    ([declared, others].concat(), count)
}

/// On a miss, the obstacle if the problem was declared as a matrix program with too many constraints.
pub fn recognise(
    scope: &mut Scope<'_>,
) -> Result<(Domain, Standard, MatrixProgram), Option<Obstacle>> {
    let (mut layouts, declared) = layouts(scope);
    let declared = layouts[..declared].to_vec();
    let (problem, mut facts) = (scope.problem(), scope.facts_in_use());
    let curved = facts
        .find_map(|(_, fact)| fact.scalar().filter(|it| !fact.is_equality() && !it.1.is_affine()));
    drop(facts);
    let samples: Vec<_> = curved.map(|it| it.1).into_iter().chain([problem.objective()]).collect();
    let (stride, mut count, mut pairs) =
        (problem.objective().monomial_count() / SAMPLED + 1, 0, Vec::new());
    problem.objective().for_each_monomial(|a, b, _| {
        pairs.extend((count % stride == 0).then_some((a, b)));
        count += 1;
    });
    layouts.retain(|layout| {
        pairs.iter().all(|&(a, b)| layout.place(a).1 == layout.place(b).1)
            && scope.budget().fits(8.0 * (problem.dimension() * layout.rows) as f64).is_ok()
            && samples.iter().all(|function| layout.places_if_alike(function).is_some())
    });
    if layouts.is_empty() {
        return Err(None);
    }
    if let Some((standard, program)) = layouts.iter().find_map(|&layout| orthogonal(scope, layout))
    {
        return Ok((Domain::Orthogonal, standard, program));
    }
    let standard = as_given(scope);
    let constraints = sources(&standard).count();
    let exact = layouts.iter().filter(|layout| constraints <= layout.order);
    if let Some((order, program)) =
        exact.into_iter().find_map(|layout| Some((layout.order, layout.program(&standard)?)))
    {
        return Ok((Domain::MatrixProgram { order }, standard, program));
    }
    let near = layouts.iter().find(|layout| {
        declared.contains(layout)
            && constraints <= 4 * layout.order
            && layout.program(&standard).is_some()
    });
    Err(near.map(|layout| {
        Obstacle::new(ObstacleKind::ExceedsOrder { order: layout.order }, scope, sources(&standard))
    }))
}

/// The facts that make the layout's columns orthonormal, if every constraint is one of them.
fn gram_facts(scope: &Scope<'_>, layout: Layout) -> Option<Vec<usize>> {
    let mut by_entry = BTreeMap::new();
    for (fact, found) in scope.facts_in_use() {
        let Fact::Zero(function) = found else { return None };
        let mut entry = None;
        function.for_each_monomial(|a, b, _| {
            entry = entry.or(Some((layout.place(b).1, layout.place(a).1)))
        });
        // A second equality for one entry has to repeat the first, or it says something more.
        let first = *by_entry.entry(entry?).or_insert(fact);
        let Fact::Zero(known) = scope.fact(first) else { return None };
        (first == fact || is_repeat(function, known)).then_some(())?;
    }
    let facts: Vec<_> = by_entry.into_values().collect();
    Fact::transposed(
        &layout.columns(),
        &facts.iter().map(|&fact| scope.fact(fact)).collect::<Vec<_>>(),
    )
    .map(|_| facts)
}

fn orthogonal(scope: &mut Scope<'_>, layout: Layout) -> Option<(Standard, MatrixProgram)> {
    (layout.rows == layout.order).then_some(())?;
    let (rows, columns) = (gram_facts(scope, layout.transposed()), gram_facts(scope, layout));
    (rows.is_some() || columns.is_some()).then(|| layout.read(scope.problem().objective()))??;
    let kept = match rows {
        Some(facts) => facts,
        None => {
            let (facts, columns) = (columns?, layout.columns());
            let added = Fact::transposed(
                &columns,
                &facts.iter().map(|&fact| scope.fact(fact)).collect::<Vec<_>>(),
            )?;
            let first = scope.record(Step::Orthogonal { columns, facts }, None, added);
            (first..scope.fact_count()).collect()
        }
    };
    scope.retire_all_but(&kept);
    let standard = as_given(scope);
    layout.program(&standard).map(|program| (standard, program))
}

fn is_repeat(function: &Quadratic, of: &Quadratic) -> bool {
    proportion(of, function)
        .is_some_and(|factor| function.affine().constant() == factor * of.affine().constant())
}
