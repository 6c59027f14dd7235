//! A full lift as a program for the Schur-complement method.
//!
//! Products of cuts stay products, which is what makes its steps cheap.

use std::collections::BTreeMap;

use super::{Lift, LiftRow, Relaxed};
use crate::conic::{Coefficients, ConeType, ConicSolver, DenseProgram, Schur, Status};
use crate::form::{Relation, Standard};
use crate::linalg::{self, Eigen, norm};
use crate::problem::{Affine, Quadratic};
use crate::run::{Budget, Reason};
use crate::tolerance;

/// The vectors that rows are products of, each stored once and at about unit length.
struct Dictionary {
    side: usize,
    vectors: Vec<Vec<f64>>,
    /// For a cut or a cone, its first vector's index and the factor that it was divided by.
    known: BTreeMap<LiftRow, (usize, f64)>,
}

impl Dictionary {
    fn entry(&mut self, key: LiftRow, functions: &[&Affine]) -> (usize, f64) {
        *self.known.entry(key).or_insert_with(|| {
            let vectors: Vec<_> =
                functions.iter().map(|function| function.over_y(self.side - 1)).collect();
            let length = linalg::power_of_two_near(vectors.iter().map(norm).fold(0.0, f64::max));
            self.vectors
                .extend(vectors.iter().map(|vector| linalg::scaled(length.recip(), vector)));
            (self.side + self.vectors.len() - functions.len(), length)
        })
    }

    fn cut(&mut self, standard: &Standard, cut: Option<usize>) -> (usize, f64) {
        cut.map_or((0, 1.0), |cut| self.entry(LiftRow::Cut(cut), &[&standard.cuts[cut].function]))
    }
}

/// The function as a row, and the factor that it was divided by.
fn quadratic_row(function: &Quadratic, dimension: usize) -> (Coefficients, f64) {
    let size = linalg::power_of_two_near(
        function.largest_coefficient().max(function.affine().constant().abs()),
    );
    if is_dense(function, dimension) {
        return (Coefficients::Dense(function.over_y(dimension) * faer::Scale(size.recip())), size);
    }
    let mut terms: Vec<_> =
        function.affine().homogeneous().map(|(j, value)| (0, j, value / size)).collect();
    function.for_each_monomial(|i, j, value| terms.push((i + 1, j + 1, value / size)));
    (Coefficients::Products(terms), size)
}

fn is_one_variable(standard: &Standard, row: LiftRow) -> bool {
    let variable = |cut: usize| {
        if let [(variable, _)] = standard.cuts[cut].function.terms() {
            Some(*variable)
        } else {
            None
        }
    };
    match row {
        LiftRow::Cut(a) => variable(a).is_some(),
        LiftRow::Product(a, b) => variable(a).is_some() && variable(a) == variable(b),
        _ => false,
    }
}

pub(super) fn is_dense(function: &Quadratic, dimension: usize) -> bool {
    function.monomial_count() + function.affine().terms().len() > 2 * dimension + 4
}

impl Lift {
    pub(super) fn solve_dense(
        &self,
        standard: &Standard,
        objective: &Quadratic,
        cutoff: Option<f64>,
        budget: &Budget,
    ) -> Result<Relaxed, Reason> {
        let dimension = standard.dimension;
        let mut program = DenseProgram::new(objective.over_y(dimension));
        let mut dictionary =
            Dictionary { side: dimension + 1, vectors: Vec::new(), known: BTreeMap::new() };
        let mut sizes = Vec::new();
        for row in &self.rows {
            let mut product = |a: usize, b: Option<usize>| {
                let ((u, first), (v, second)) =
                    (dictionary.cut(standard, Some(a)), dictionary.cut(standard, b));
                (u, v, first * second)
            };
            let single = |(u, v, size)| {
                (ConeType::NonNegative, vec![Coefficients::Products(vec![(u, v, 1.0)])], size)
            };
            let (cone, rows, size) = match *row {
                // A bound, or the two bounds of one variable, is sparser by its entries.
                LiftRow::Cut(a) | LiftRow::Product(a, _) if is_one_variable(standard, *row) => {
                    let other = if let LiftRow::Product(_, b) = *row {
                        &standard.cuts[b].function
                    } else {
                        &1.0.into()
                    };
                    let (row, size) = quadratic_row(
                        &Quadratic::product(&standard.cuts[a].function, other),
                        dimension,
                    );
                    (ConeType::NonNegative, vec![row], size)
                }
                LiftRow::Cut(a) => single(product(a, None)),
                LiftRow::Product(a, b) => single(product(a, Some(b))),
                LiftRow::Triangle(triangle) => {
                    let terms = triangle.products(standard).map(|(a, b, weight)| {
                        let (u, v, size) = product(a, Some(b));
                        (u, v, weight * size)
                    });
                    (ConeType::NonNegative, vec![Coefficients::Products(terms.into())], 1.0)
                }
                LiftRow::Quadric(index) => {
                    let quadric = &standard.quadrics[index];
                    let (row, size) = quadratic_row(quadric.form(), dimension);
                    (
                        if quadric.relation == Relation::Zero {
                            ConeType::Zero
                        } else {
                            ConeType::NonNegative
                        },
                        vec![row],
                        size,
                    )
                }
                LiftRow::Cone { quadric, cut } => {
                    let functions = standard.quadrics[quadric]
                        .cone()
                        .map(|cone| cone.height_first())
                        .unwrap_or_default();
                    let (first, size) = dictionary.entry(LiftRow::Quadric(quadric), &functions);
                    let (other, length) = dictionary.cut(standard, cut);
                    let rows = (first..first + functions.len())
                        .map(|u| Coefficients::Products(vec![(u, other, 1.0)]));
                    (ConeType::SecondOrder, rows.collect(), size * length)
                }
            };
            program.push(cone, rows.into_iter().map(|row| (row, 0.0)));
            sizes.push(size);
        }
        program.fix_identity(1);
        program.vectors = linalg::from_columns(dimension + 1, &dictionary.vectors);

        let solution = Schur { cutoff }.solve(&program, budget)?;
        let weighted = |((row, values), size): ((&LiftRow, &Vec<f64>), f64)| {
            row.weighted(&linalg::scaled(size.recip(), values))
        };
        Ok(Relaxed {
            status: solution.status,
            value: solution.value,
            factor: dense_factor(&solution.moments, solution.status),
            multipliers: self
                .rows
                .iter()
                .zip(&solution.multipliers)
                .zip(sizes)
                .map(weighted)
                .collect(),
        })
    }
}

/// Vectors whose squares add up to the moments, or along a ray to their leading part.
pub(super) fn dense_factor(moments: &faer::Mat<f64>, status: Status) -> Vec<Vec<f64>> {
    let share =
        if status == Status::Unbounded { tolerance::TIGHT } else { 0.01 * tolerance::MOMENT_RANK };
    Eigen::new(moments.as_ref()).map(|eigen| eigen.factor(share)).unwrap_or_default()
}
