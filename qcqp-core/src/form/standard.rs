//! The standard form: minimise a quadratic over cuts, planes, quadrics and matrices.

use std::fmt::{self, Display, Formatter};
use std::sync::OnceLock;

use super::{Change, Cone, ConeKind, Frame, Scope, Semidefinite};
use crate::certificate::Fact;
use crate::linalg::{norm, power_of_two_near};
use crate::problem::{Affine, Quadratic};
use crate::run::Budget;
use crate::text::counted;
use crate::tolerance;

/// About how many copies of a form are held at once: the form, its lift and a local search.
const COPIES: f64 = 3.0;

/// A change of variables is made in this many quadrics whatever the time.
const FEW_QUADRICS: usize = 8;

/// Where a function comes from: it is `scale` times a fact of the scope, with `scale > 0`.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub fact: usize,
    pub scale: f64,
}

/// An affine function with a unit gradient, or a constant: `≥ 0` as a cut, `= 0` as a plane.
#[derive(Clone, Debug)]
pub struct Row {
    pub function: Affine,
    pub source: Source,
}

impl Row {
    pub fn new(function: &Affine, source: Source) -> Self {
        let length = function.gradient_norm();
        let factor = if length.is_normal() { length.recip() } else { 1.0 };
        Self {
            function: function.scaled(factor),
            source: Source { scale: source.scale * factor, ..source },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    NonNegative,
    Zero,
}

/// A constraint `form ≥ 0` or `form = 0`. Where it has a cone, `form = height² − ‖rows‖²`.
#[derive(Clone)]
pub struct Quadric {
    /// Empty until needed if there is a cone, since a sparse cone can have a dense form.
    form: OnceLock<Quadratic>,
    cone: Option<Cone>,
    pub relation: Relation,
    pub source: Source,
}

impl Quadric {
    pub fn from_form(form: Quadratic, relation: Relation, source: Source) -> Self {
        let factor = power_of_two_near(form.largest_coefficient()).recip();
        let form = if factor == 1.0 { form } else { form.scaled(factor) };
        Self {
            form: form.into(),
            cone: None,
            relation,
            source: Source { scale: source.scale * factor, ..source },
        }
    }

    pub fn from_cone(cone: Cone, source: Source) -> Self {
        let factor = power_of_two_near(cone.largest_slope()).recip();
        let source = Source { scale: source.scale * factor * factor, ..source };
        let (cone, relation) = (Some(cone.scaled(factor)), Relation::NonNegative);
        Self { form: OnceLock::new(), cone, relation, source }
    }

    pub fn form(&self) -> &Quadratic {
        self.form.get_or_init(|| self.cone.as_ref().map(Cone::form).unwrap_or_default())
    }

    pub fn cone(&self) -> Option<&Cone> {
        self.cone.as_ref()
    }

    /// Describes the same set by another cone with the same form, or by the form alone.
    pub fn set_cone(&mut self, cone: Option<Cone>) {
        self.form();
        self.cone = cone;
    }

    /// Whether the form is concave, with a cone that shows it.
    pub fn is_concave(&self) -> bool {
        self.cone()
            .is_some_and(|cone| matches!(cone.kind, ConeKind::Ellipsoid | ConeKind::Paraboloid))
    }

    /// Whether the form alone has more solutions than the constraint: a second nappe.
    pub fn needs_its_cone(&self) -> bool {
        self.cone.is_some() && !self.is_concave()
    }

    /// The slack at `point`, which is negative outside. A cone is measured by its norm.
    pub fn slack(&self, point: &[f64]) -> f64 {
        match (&self.cone, self.relation) {
            (Some(cone), _) if !self.is_concave() => cone.slack(point),
            (_, Relation::NonNegative) => self.form().value(point),
            (_, Relation::Zero) => -self.form().value(point).abs(),
        }
    }
}

/// Minimise `objective` over the points that satisfy every cut, plane, quadric and matrix.
#[derive(Clone, Default)]
pub struct Standard {
    pub dimension: usize,
    /// It has no constant, and coefficients of about one.
    pub objective: Quadratic,
    pub cuts: Vec<Row>,
    pub planes: Vec<Row>,
    pub quadrics: Vec<Quadric>,
    pub matrices: Vec<Semidefinite>,
    pub frame: Frame,
    /// The user's objective, as one to minimise, is `offset + unit · objective`.
    pub offset: f64,
    pub unit: f64,
    /// That of the run which it was made in.
    pub budget: Option<Budget>,
}

/// Its size, for the log.
impl Display for Standard {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&counted(self.dimension, "variable"))?;
        let counts = [
            (self.planes.len(), "linear equation"),
            (self.cuts.len(), "half-space"),
            (self.quadrics.len(), "quadratic constraint"),
            (self.matrices.len(), "matrix constraint"),
        ];
        let mut present = counts.into_iter().filter(|&(count, _)| count > 0);
        present.try_for_each(|(count, noun)| write!(f, ", {}", counted(count, noun)))
    }
}

impl Standard {
    /// The facts that the scope has in use, in the user's own variables.
    pub fn new(scope: &Scope<'_>) -> Self {
        let problem = scope.problem();
        let mut standard = Self {
            dimension: problem.dimension(),
            unit: 1.0,
            budget: Some(scope.budget().clone()),
            ..Self::default()
        };
        standard.set_objective(problem.objective().scaled(problem.sense().sign()));
        for (fact, found) in scope.facts_in_use() {
            let source = Source { fact, scale: 1.0 };
            match found {
                Fact::Signed { sign, function } if function.is_affine() => {
                    standard.cuts.push(Row::new(&function.affine().scaled(*sign), source));
                }
                Fact::Zero(function) if function.is_affine() => {
                    standard.planes.push(Row::new(function.affine(), source));
                }
                Fact::Support { rows, height, direction } => {
                    let parts = direction.iter().map(|d| -d).zip(*rows).chain([(1.0, *height)]);
                    standard.cuts.push(Row::new(&Affine::combination(parts), source));
                }
                Fact::Signed { sign, function } => {
                    let form = function.scaled(*sign);
                    standard.quadrics.push(Quadric::from_form(form, Relation::NonNegative, source));
                }
                Fact::Zero(function) => {
                    let form = function.clone().into_owned();
                    standard.quadrics.push(Quadric::from_form(form, Relation::Zero, source));
                }
                Fact::Cone { rows, height } => {
                    let cone = Cone::new((*height).clone(), rows.to_vec(), ConeKind::Given);
                    standard.quadrics.push(Quadric::from_cone(cone, source));
                }
                Fact::Matrix(matrix) => standard.matrices.push(Semidefinite::new(matrix, source)),
            }
        }
        standard
    }

    /// Takes a function in the objective's current units for the objective, and normalises it.
    fn set_objective(&mut self, objective: Quadratic) {
        let size = power_of_two_near(objective.largest_coefficient());
        self.offset += self.unit * objective.affine().constant();
        self.unit *= size;
        let objective = objective.with_constant(0.0);
        self.objective = if size == 1.0 { objective } else { objective.scaled(size.recip()) };
    }

    /// The user's objective, as one to minimise, where this form's has the given value.
    pub fn user_value(&self, value: f64) -> f64 {
        self.offset + self.unit * value
    }

    /// Whether work on the form has to stop.
    pub fn is_overdue(&self) -> bool {
        self.budget.as_ref().is_some_and(Budget::is_overdue)
    }

    /// About how many bytes its functions take, with their copies, once the change has filled them in.
    pub fn memory_after(&self, change: &Change) -> f64 {
        let of_quadric = |quadric: &Quadric| match quadric.cone() {
            Some(cone) => 16 * (cone.rows.len() + 1) * change.new_dimension(),
            None => 4 * change.reach(quadric.form()).1.len().pow(2),
        };
        let of_rows = 16 * (self.cuts.len() + self.planes.len()) * change.new_dimension();
        COPIES * (of_rows + self.quadrics.iter().map(of_quadric).sum::<usize>()) as f64
    }

    /// Substitutes a change to fewer variables, over which the objective may cancel altogether.
    pub fn restrict(&mut self, change: Change) {
        let noise = 10.0 * tolerance::NOISE * self.unit * change.shift().max(1.0);
        self.substitute(change);
        if self.unit * self.objective.largest_coefficient() <= noise {
            self.objective = Quadratic::default();
        }
    }

    pub fn substitute(&mut self, change: Change) {
        self.substitute_with(change, Change::new_quadratic, |cone| cone);
    }

    /// Substitutes a change that makes every form diagonal outside its first `core` variables.
    pub fn substitute_arrow(&mut self, change: Change, core: usize) {
        let dimension = change.new_dimension();
        let arrow = |change: &Change, function: &Quadratic| change.new_arrow(function, core);
        self.substitute_with(change, arrow, |cone| cone.into_arrow(core, dimension));
    }

    fn substitute_with(
        &mut self,
        change: Change,
        quadratic: impl Fn(&Change, &Quadratic) -> Quadratic,
        finish: impl Fn(Cone) -> Cone,
    ) {
        self.set_objective(quadratic(&change, &self.objective));
        for rows in [&mut self.cuts, &mut self.planes] {
            let changed =
                change.new_affines(&rows.iter().map(|row| &row.function).collect::<Vec<_>>());
            rows.iter_mut()
                .zip(changed)
                .for_each(|(row, function)| *row = Row::new(&function, row.source));
        }
        let changed = |mut quadric: Quadric| match quadric.cone.take() {
            Some(cone) => Quadric::from_cone(finish(cone.substituted(&change)), quadric.source),
            None => Quadric::from_form(
                quadratic(&change, quadric.form()),
                quadric.relation,
                quadric.source,
            ),
        };
        // Out of time, the rest are left out, which no bound or point relies on. Domains have fewer.
        let quadrics = std::mem::take(&mut self.quadrics).into_iter().enumerate();
        let in_time = quadrics.take_while(|entry| entry.0 < FEW_QUADRICS || !self.is_overdue());
        self.quadrics = in_time.map(|entry| changed(entry.1)).collect();
        for old in &mut self.matrices {
            *old =
                Semidefinite::new(&old.matrix.map(|entry| quadratic(&change, entry)), old.source);
        }
        self.dimension = change.new_dimension();
        self.frame.push(change);
    }

    /// Takes each cone's present rows for the ones that it began with.
    pub fn forget_rotations(&mut self) {
        self.quadrics
            .iter_mut()
            .filter_map(|quadric| quadric.cone.as_mut())
            .for_each(Cone::forget_rotation);
    }

    /// The distance between two cuts that face each other.
    pub fn width(&self, (a, b): (usize, usize)) -> f64 {
        self.cuts[a].function.constant() + self.cuts[b].function.constant()
    }

    /// About how many bytes the matrices' blocks take as values.
    pub fn matrix_memory(&self) -> f64 {
        self.matrices.iter().map(Semidefinite::memory).sum()
    }

    /// Every scalar constraint as a plain function, with a cone as its form and its height.
    pub fn functions(&self) -> Vec<(Quadratic, Relation)> {
        let cuts = self.cuts.iter().map(|row| (row.function.clone().into(), Relation::NonNegative));
        let planes = self.planes.iter().map(|row| (row.function.clone().into(), Relation::Zero));
        let forms = self.quadrics.iter().map(|quadric| (quadric.form().clone(), quadric.relation));
        let cones = self
            .quadrics
            .iter()
            .filter(|quadric| quadric.needs_its_cone())
            .filter_map(Quadric::cone);
        cuts.chain(planes)
            .chain(forms)
            .chain(cones.map(|cone| (cone.height.clone().into(), Relation::NonNegative)))
            .collect()
    }

    /// By how much `point` misses the constraints.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let cuts = self.cuts.iter().map(|cut| -cut.function.value(point));
        let planes = self.planes.iter().map(|plane| plane.function.value(point).abs());
        let quadrics = self.quadrics.iter().map(|quadric| -quadric.slack(point));
        let matrices = self.matrices.iter().map(|matrix| -matrix.slack(point));
        cuts.chain(planes).chain(quadrics).chain(matrices).fold(0.0, f64::max)
    }

    /// How much of a function's value at `point` the rounding of the user's data could explain.
    pub fn noise(&self, scope: &Scope<'_>, source: Source, point: &[f64]) -> f64 {
        let x = self.frame.user_point(point);
        // A coordinate that was solved for is accurate only beside the others.
        let floor = if self.dimension < x.len() { norm(&x) } else { 0.0 };
        let size = |i: usize| x[i].abs().max(floor);
        let magnitude = match scope.fact(source.fact) {
            Fact::Signed { function, .. } | Fact::Zero(function) => function.magnitude(size),
            Fact::Matrix(matrix) => matrix.functions().map(|entry| entry.magnitude(size)).sum(),
            Fact::Support { rows, height, .. } => {
                rows.iter().chain([*height]).map(|row| row.magnitude(size)).sum()
            }
            Fact::Cone { rows, height } => {
                let square = |row: &Affine| {
                    let magnitude = row.magnitude(size);
                    magnitude * (row.value(&x).abs() + tolerance::NOISE * magnitude)
                };
                rows.iter().chain([*height]).map(square).sum()
            }
        };
        tolerance::NOISE * source.scale * magnitude
    }
}
