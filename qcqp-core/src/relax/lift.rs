//! The one lift behind every exact domain.
//!
//! With `y = (1, z)`, replace `yyᵀ` by `Y ⪰ 0` with `Y₀₀ = 1`, and keep the constraints and their
//! products with the cuts as conditions on `Y`.

use super::Pattern;
use super::moments::Moments;
use crate::conic::{ConeType, ConicBlock, ConicProgram, Status, entrywise_memory, schur_memory};
use crate::form::{Relation, Scope, Standard};
use crate::linalg::{self, norm};
use crate::problem::{Affine, Quadratic, Sense};
use crate::prover::{Atom, Factor, Multipliers, Triangle};
use crate::run::{Backend, Budget, Reason};

/// Up to this side a lift is solved with a variable for each entry. That is quick enough, and the surer
/// way at the edges, since the method's embedding then deals with rays and with a lack of interior.
pub(super) const SMALL_SIDE: usize = 12;

/// An unbounded domain's lift is more likely to need that, and is solved so up to this side.
const UNBOUNDED_SIDE: usize = 26;

/// It is also the smaller program once the rows are more than twice the square of the side, and this many.
const SPARE_ROWS: usize = 200;

/// A consequence of the constraints that is linear in `Y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LiftRow {
    Quadric(usize),
    Cut(usize),
    /// The smaller index comes first.
    Product(usize, usize),
    Triangle(Triangle),
    /// A quadric's cone, times a cut or the constant 1.
    Cone {
        quadric: usize,
        cut: Option<usize>,
    },
}

/// The form's matrix constraints always follow the rows, in the program and in its multipliers.
#[derive(Clone)]
pub struct Lift {
    pub rows: Vec<LiftRow>,
    pub pattern: Pattern,
}

/// A solved lift.
pub struct Relaxed {
    pub status: Status,
    pub value: f64,
    /// Vectors over `(1, z)` whose squares add up to `Y`.
    pub factor: Vec<Vec<f64>>,
    pub multipliers: Multipliers,
}

impl Relaxed {
    /// The first column of `Y`: the mean of the points that it mixes.
    pub fn mean(&self, dimension: usize) -> Vec<f64> {
        let mut mean = vec![0.0; dimension];
        self.factor
            .iter()
            .for_each(|vector| linalg::add_scaled(&mut mean, vector[0], &vector[1..]));
        mean
    }
}

impl Lift {
    /// Every constraint, and every product with a cut, less what the others imply.
    pub fn with_products(standard: &Standard, pattern: Pattern) -> Self {
        let (cuts, quadrics) = (0..standard.cuts.len(), 0..standard.quadrics.len());
        let mut rows: Vec<_> = quadrics.clone().map(LiftRow::Quadric).collect();
        // The constant 1 is one of a convex quadric's half-spaces, so its products cover the cuts.
        if !standard.quadrics.iter().any(|quadric| quadric.is_concave()) {
            rows.extend(cuts.clone().map(LiftRow::Cut));
        }
        rows.extend(cuts.clone().flat_map(|b| (0..b).map(move |a| LiftRow::Product(a, b))));
        for quadric in quadrics.filter(|&index| standard.quadrics[index].cone().is_some()) {
            let alone = standard.quadrics[quadric].needs_its_cone().then_some(None);
            rows.extend(
                alone
                    .into_iter()
                    .chain(cuts.clone().map(Some))
                    .map(|cut| LiftRow::Cone { quadric, cut }),
            );
        }
        Self { rows, pattern }
    }

    fn moments(&self, standard: &Standard) -> Moments {
        let side = standard.dimension + 1;
        let core = match self.pattern {
            Pattern::Full => side,
            Pattern::Arrow { core } => core + 1,
        };
        Moments { side, fixed: 1, core }
    }

    /// A function of the form's variables as one of the program's.
    pub fn row(&self, standard: &Standard, function: &Quadratic) -> Affine {
        self.moments(standard).quadratic(function)
    }

    pub fn row_count(&self, standard: &Standard) -> usize {
        self.rows.iter().map(|row| row.size(standard)).sum()
    }

    /// About how many bytes the program takes as a value.
    pub fn program_memory(&self, standard: &Standard) -> f64 {
        let Moments { side, core, .. } = self.moments(standard);
        200.0 * side as f64 * core as f64
    }

    pub fn program(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        objective: &Quadratic,
    ) -> ConicProgram {
        let (moments, one) = (self.moments(standard), Affine::from(1.0));
        let cut = |index: usize| &standard.cuts[index].function;
        let cut_name = |index: usize| scope.name(standard.cuts[index].source.fact);
        let quadric_name = |index: usize| scope.name(standard.quadrics[index].source.fact);
        let scalar = |label, cone, row| ConicBlock { label, cone, rows: vec![row] };
        let block = |row: &LiftRow| match *row {
            LiftRow::Quadric(index) => {
                let quadric = &standard.quadrics[index];
                let cone = if quadric.relation == Relation::Zero {
                    ConeType::Zero
                } else {
                    ConeType::NonNegative
                };
                scalar(quadric_name(index), cone, moments.quadratic(quadric.form()))
            }
            LiftRow::Cut(a) => {
                scalar(cut_name(a), ConeType::NonNegative, moments.product(cut(a), &one))
            }
            LiftRow::Product(a, b) => scalar(
                format!("{} × {}", cut_name(a), cut_name(b)),
                ConeType::NonNegative,
                moments.product(cut(a), cut(b)),
            ),
            LiftRow::Triangle(triangle) => {
                let products = triangle
                    .products(standard)
                    .map(|(a, b, weight)| (weight, moments.product(cut(a), cut(b))));
                let label =
                    format!("triangle on {}", triangle.0.map(|pair| cut_name(pair.0)).join(", "));
                scalar(
                    label,
                    ConeType::NonNegative,
                    Affine::combination(products.iter().map(|(weight, row)| (*weight, row))),
                )
            }
            LiftRow::Cone { quadric, cut: other } => {
                let label = format!(
                    "{} × {}",
                    quadric_name(quadric),
                    other.map_or_else(|| "1".to_owned(), cut_name)
                );
                let functions = standard.quadrics[quadric]
                    .cone()
                    .into_iter()
                    .flat_map(|cone| cone.height_first());
                let rows = functions
                    .map(|function| moments.product(function, other.map_or(&one, cut)))
                    .collect();
                ConicBlock { label, cone: ConeType::SecondOrder, rows }
            }
        };
        let matrices = standard.matrices.iter().map(|given| {
            let row = |entry: &Quadratic| moments.quadratic(entry);
            given.block(scope.name(given.source.fact), row, &Affine::default())
        });
        let blocks = self.rows.iter().map(block).chain(matrices).chain(moments.blocks()).collect();
        ConicProgram {
            sense: Sense::Minimize,
            variables: moments.names(),
            objective: moments.quadratic(objective).into(),
            blocks,
        }
    }

    pub fn solve(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        objective: &Quadratic,
        budget: &Budget,
    ) -> Result<Relaxed, Reason> {
        self.solve_by(scope, standard, (objective, None), SMALL_SIDE, budget)
    }

    /// For a search, which needs the value only well enough to compare it with a cutoff.
    pub fn solve_against(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        cutoff: Option<f64>,
        is_bounded: bool,
        budget: &Budget,
    ) -> Result<Relaxed, Reason> {
        self.solve_by(
            scope,
            standard,
            (&standard.objective, cutoff),
            if is_bounded { 0 } else { UNBOUNDED_SIDE },
            budget,
        )
    }

    fn solve_by(
        &self,
        scope: &Scope<'_>,
        standard: &Standard,
        (objective, cutoff): (&Quadratic, Option<f64>),
        small: usize,
        budget: &Budget,
    ) -> Result<Relaxed, Reason> {
        if standard.dimension == 0 {
            return super::solve_convex(scope, standard, objective, budget);
        }
        let Moments { side, core, .. } = self.moments(standard);
        let rows = self.row_count(standard);
        let is_automatic = budget.backend() == Backend::Automatic;
        let prefers_schur = budget.backend() == Backend::Schur
            || (is_automatic && side > small && rows < 2 * side * side + SPARE_ROWS);
        if self.pattern == Pattern::Full && prefers_schur && standard.matrices.is_empty() {
            let dense_rows = standard
                .quadrics
                .iter()
                .filter(|quadric| super::dense::is_dense(quadric.form(), standard.dimension))
                .count();
            budget.reserve(schur_memory(side + standard.cuts.len() / 2, rows, dense_rows))?;
            let relaxed = self.solve_dense(standard, objective, cutoff, budget)?;
            if relaxed.status != Status::Stalled
                || !is_automatic
                || side > SMALL_SIDE
                || budget.is_spent()
            {
                return Ok(relaxed);
            }
        }
        let moments = entrywise_memory(core) + self.program_memory(standard);
        budget.reserve(moments + standard.matrix_memory())?;
        let solution = self.program(scope, standard, objective).solve(budget)?;
        let unit = if solution.status == Status::Unbounded { 0.0 } else { 1.0 };
        let matrices = standard.matrices.iter().zip(&solution.multipliers[self.rows.len()..]);
        Ok(Relaxed {
            status: solution.status,
            value: solution.value,
            factor: self.moments(standard).factor(&solution.primal, unit),
            multipliers: self
                .rows
                .iter()
                .zip(&solution.multipliers)
                .map(|(row, values)| row.weighted(values))
                .chain(
                    matrices.enumerate().map(|(k, (given, values))| {
                        Atom::section(k, &given.multiplier_factor(values))
                    }),
                )
                .collect(),
        })
    }
}

impl LiftRow {
    /// How many scalar rows it has.
    pub fn size(self, standard: &Standard) -> usize {
        match self {
            Self::Cone { quadric, .. } => {
                standard.quadrics[quadric].cone().map_or(0, |cone| cone.rows.len() + 1)
            }
            _ => 1,
        }
    }

    /// The same row under other indices, if each of its cuts and quadrics has one.
    pub fn renumbered(
        self,
        cut: impl Fn(usize) -> Option<usize>,
        quadric: impl Fn(usize) -> Option<usize>,
    ) -> Option<Self> {
        Some(match self {
            Self::Quadric(index) => Self::Quadric(quadric(index)?),
            Self::Cut(a) => Self::Cut(cut(a)?),
            Self::Product(a, b) => Self::Product(cut(a)?.min(cut(b)?), cut(a)?.max(cut(b)?)),
            Self::Cone { quadric: index, cut: None } => {
                Self::Cone { quadric: quadric(index)?, cut: None }
            }
            Self::Cone { quadric: index, cut: Some(a) } => {
                Self::Cone { quadric: quadric(index)?, cut: Some(cut(a)?) }
            }
            Self::Triangle(Triangle(pairs)) => {
                let [a, b, c] = pairs.map(|(low, high)| cut(low).zip(cut(high)));
                Self::Triangle(Triangle([a?, b?, c?]))
            }
        })
    }

    /// The atom and weight that this row's multipliers stand for.
    pub fn weighted(self, values: &[f64]) -> (Atom, f64) {
        match self {
            Self::Quadric(index) => (Atom::Quadric(index), values[0]),
            Self::Cut(a) => (Atom::Linear(Factor::Cut(a)), values[0].max(0.0)),
            Self::Product(a, b) => (Atom::Product(Factor::Cut(a), b), values[0].max(0.0)),
            Self::Triangle(triangle) => (Atom::Triangle(triangle), values[0].max(0.0)),
            Self::Cone { quadric, cut } => {
                let weight = values[0].max(norm(&values[1..])).max(f64::MIN_POSITIVE);
                let support = Factor::Support {
                    quadric,
                    direction: linalg::scaled(-weight.recip(), &values[1..]),
                };
                match cut {
                    Some(cut) => (Atom::Product(support, cut), weight),
                    None => (Atom::Linear(support), weight),
                }
            }
        }
    }
}
