//! Shor's relaxation of a sparse form, as the program for its best weights.
//!
//! The Lagrangian has to be convex, and its least value is to be as great as can be. Variables that no
//! product links fall apart, so that condition is one small piece for each group of them: an equation for
//! a variable that enters only linearly, a cone of three rows for one with only its square, and otherwise
//! a semidefinite block, which the conic solver splits into its cliques.

use super::{Row, SparseForm};
use crate::conic::{ConeType, SparseProgram, Status};
use crate::form::Relation;
use crate::linalg::{Eigen, components, largest, norm, power_of_two_near, scaled, times};
use crate::problem::{Affine, Quadratic};
use crate::run::Reason;

/// Which rows a lift has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rows {
    /// Each constraint by itself.
    Shor,
    /// Those, and the product of the two bounds of each variable that no other ball holds.
    Enclosed,
    /// Those, and the products of bounds on each pair of variables that some function multiplies.
    Products,
}

pub enum Lifted {
    /// Weights for the rows, and the distribution of points that they are the best for.
    Solved { weights: Vec<f64>, moments: Moments },
    /// Weights of at most one, whose rows have no common point.
    Empty { weights: Vec<f64> },
    /// No weights make the Lagrangian convex.
    Unbounded,
}

/// A solution of the lift. The groups of variables are independent in it.
pub struct Moments {
    pub mean: Vec<f64>,
    /// Each group's variables, and a factor of their covariance with a row for each.
    groups: Vec<(Vec<usize>, faer::Mat<f64>)>,
}

impl Moments {
    /// The mean, moved in each group by its factor times `pick(factor)`.
    fn moved(&self, mut pick: impl FnMut(&faer::Mat<f64>) -> Vec<f64>) -> Vec<f64> {
        let mut point = self.mean.clone();
        for (variables, factor) in &self.groups {
            let step = times(factor.as_ref(), &pick(factor));
            variables.iter().zip(step).for_each(|(&variable, step)| point[variable] += step);
        }
        point
    }

    /// The point along each group's widest spread that has all of that spread. A symmetry, such as a free
    /// sign or phase, leaves the mean between minimisers, and this is then one of them.
    pub fn principal(&self) -> Vec<f64> {
        self.moved(|factor| {
            let gram = crate::linalg::symmetric_product(factor.transpose(), factor.as_ref());
            let Some(Eigen { values, vectors }) = Eigen::new(gram.as_ref()) else {
                return vec![0.0; factor.ncols()];
            };
            let Some((last, &widest)) = values.iter().enumerate().next_back() else {
                return Vec::new();
            };
            let stretch = (values.iter().sum::<f64>() / widest).sqrt();
            scaled(if stretch.is_finite() { stretch } else { 0.0 }, vectors.col_as_slice(last))
        })
    }

    pub fn sample(&self, rng: &mut fastrand::Rng) -> Vec<f64> {
        self.moved(|factor| crate::linalg::random_vector(rng, factor.ncols()))
    }

    pub fn variances(&self) -> Vec<f64> {
        let mut variances = vec![0.0; self.mean.len()];
        for (variables, factor) in &self.groups {
            (0..variables.len())
                .for_each(|k| variances[variables[k]] = factor.row(k).squared_norm_l2());
        }
        variances
    }
}

/// The Lagrangian's coefficients over `y = (1, x)`, as functions of the program's variables.
#[derive(Default)]
struct Coefficients {
    /// The column and the row in the upper triangle, the variable unless it is the objective's, and the value.
    listed: Vec<((usize, usize), Option<usize>, f64)>,
}

impl Coefficients {
    fn add(&mut self, variable: Option<usize>, sign: f64, function: &Quadratic) {
        let mut push = |i: usize, j: usize, value: f64| {
            self.listed.push(((j, i), variable, sign * value * if i == j { 1.0 } else { 0.5 }));
        };
        function.affine().homogeneous().for_each(|(j, value)| push(0, j, value));
        function.for_each_monomial(|i, j, value| push(i + 1, j + 1, value));
    }

    /// For each column, its rows and their functions.
    fn into_columns(mut self, side: usize) -> Vec<Vec<(usize, Affine)>> {
        crate::linalg::sort_by_pairs(&mut self.listed, side, |entry| entry.0);
        let mut columns = vec![Vec::new(); side];
        for same in self.listed.chunk_by(|a, b| a.0 == b.0) {
            let constant = same.iter().filter(|entry| entry.1.is_none()).map(|entry| entry.2).sum();
            let terms = same.iter().filter_map(|entry| Some((entry.1?, entry.2)));
            columns[same[0].0.0].push((same[0].0.1, Affine::new(terms, constant)));
        }
        columns
    }
}

/// Where a group of variables went in the program.
enum Piece {
    Equation {
        cone: usize,
    },
    Cone {
        cone: usize,
    },
    /// Its first row stands for the constant, if the group has any linear term.
    Matrix {
        matrix: usize,
        has_constant: bool,
    },
}

/// The weight that one unit of a row's variable stands for. It keeps a wide bound from setting the program's scale.
fn unit_weight(row: &Row) -> f64 {
    power_of_two_near(row.function.affine().constant().abs().max(1.0)).recip()
}

fn unknown(variable: usize) -> Affine {
    Affine::new([(variable, 1.0)], 0.0)
}

/// Adds the condition on one group. What its least value takes from the bound is a new variable.
fn add_piece(
    program: &mut SparseProgram,
    group: &[usize],
    columns: &mut [Vec<(usize, Affine)>],
) -> Piece {
    let place =
        |row: usize| if row == 0 { 0 } else { 1 + group.partition_point(|&it| it + 1 < row) };
    let mut entries = Vec::new();
    for (k, &variable) in group.iter().enumerate() {
        let column = std::mem::take(&mut columns[variable + 1]);
        entries.extend(column.into_iter().map(|(row, function)| ((place(row), k + 1), function)));
    }
    let has_constant = entries.iter().any(|entry| entry.0.0 == 0);
    if let [] | [((0, _), _)] = entries[..] {
        let rows = entries.into_iter().map(|entry| entry.1).collect();
        return Piece::Equation { cone: program.add_cone(ConeType::Zero, rows) };
    }
    if !has_constant {
        entries.iter_mut().for_each(|((i, j), _)| (*i, *j) = (*i - 1, *j - 1));
        return Piece::Matrix { matrix: program.add_matrix(group.len(), entries), has_constant };
    }
    let loss = unknown(program.add_variable(1.0));
    if let ([_], [(_, slope), (_, square)]) = (group, &entries[..]) {
        let [sum, difference] =
            [1.0, -1.0].map(|sign| Affine::combination([(1.0, &loss), (sign, square)]));
        let rows = vec![sum, difference, slope.scaled(2.0)];
        return Piece::Cone { cone: program.add_cone(ConeType::SecondOrder, rows) };
    }
    entries.push(((0, 0), loss));
    Piece::Matrix { matrix: program.add_matrix(group.len() + 1, entries), has_constant }
}

impl SparseForm<'_> {
    /// The indices of the rows, after adding any that are wanting.
    fn lifted_rows(&mut self, rows: Rows) -> Vec<usize> {
        let count = self.constraints().len();
        let is_nonconvex = self.nonconvex_variables();
        let slabs = self.balls.iter().filter(|ball| ball.row >= count && rows != Rows::Shor);
        let slabs = slabs.filter(|ball| is_nonconvex[ball.axes[0].variable]);
        let mut found: Vec<_> = (0..count).chain(slabs.map(|ball| ball.row)).collect();
        if rows == Rows::Products {
            let mut pairs = Vec::new();
            for function in
                self.constraints().iter().map(|row| &row.function).chain([&self.objective])
            {
                function
                    .for_each_monomial(|i, j, _| pairs.extend(is_nonconvex[i].then_some((i, j))));
            }
            pairs.sort_unstable();
            pairs.dedup();
            let mut has_slab = vec![false; self.dimension];
            self.balls
                .iter()
                .filter(|it| it.row >= count)
                .for_each(|it| has_slab[it.axes[0].variable] = true);
            for (i, j) in pairs.into_iter().filter(|&(i, j)| i != j || !has_slab[i]) {
                let sides =
                    [(0, 1), (1, 0), (0, 0), (1, 1)].into_iter().take(if i == j { 1 } else { 4 });
                let ends: Vec<_> =
                    sides.filter_map(|(a, b)| self.ends[i][a].zip(self.ends[j][b])).collect();
                found.extend(ends.into_iter().filter_map(|(a, b)| self.add_product(a, b)));
            }
        }
        found
    }

    /// Solves the lift, unless a step of that would take more than `most_operations`.
    pub fn lift(&mut self, rows: Rows, most_operations: f64) -> Result<Option<Lifted>, Reason> {
        let (rows, mut program) = (self.lifted_rows(rows), SparseProgram::default());
        let mut coefficients = Coefficients::default();
        coefficients.add(None, 1.0, &self.objective);
        for row in rows.iter().map(|&row| &self.rows[row]) {
            let weight = program.add_variable(0.0);
            coefficients.add(Some(weight), -unit_weight(row), &row.function);
            if row.relation == Relation::NonNegative {
                program.add_cone(ConeType::NonNegative, vec![unknown(weight)]);
            }
        }
        for functions in self.nappes.iter().map(|nappe| &nappe.functions) {
            let weights: Vec<_> = functions.iter().map(|_| program.add_variable(0.0)).collect();
            let parts = weights.iter().zip(functions);
            parts
                .for_each(|(&weight, it)| coefficients.add(Some(weight), -1.0, &it.clone().into()));
            program.add_cone(ConeType::SecondOrder, weights.into_iter().map(unknown).collect());
        }
        let mut columns = coefficients.into_columns(self.dimension + 1);
        columns[0].iter().for_each(|(_, constant)| constant.add_gradient(-1.0, &mut program.costs));
        let groups = components(self.dimension, |link| {
            for (j, column) in columns.iter().enumerate() {
                column
                    .iter()
                    .filter(|entry| entry.0 > 0)
                    .for_each(|entry| link(entry.0 - 1, j - 1));
            }
        });
        let pieces: Vec<_> =
            groups.iter().map(|it| add_piece(&mut program, it, &mut columns)).collect();

        let Some(solution) = program.solve(most_operations, self.budget())? else {
            return Ok(None);
        };
        if solution.status == Status::Infeasible {
            return Ok(Some(Lifted::Unbounded));
        }
        let weights = self.weights_of(&rows, &solution.primal);
        if solution.status == Status::Unbounded {
            return Ok(Some(Lifted::Empty {
                weights: scaled(largest(&weights).recip(), &weights),
            }));
        }
        let mut moments = Moments { mean: vec![0.0; self.dimension], groups: Vec::new() };
        for (group, piece) in groups.into_iter().zip(pieces) {
            match piece {
                Piece::Equation { cone } => {
                    moments.mean[group[0]] = 0.5 * solution.cones[cone].iter().sum::<f64>()
                }
                Piece::Cone { cone } => {
                    let dual = &solution.cones[cone];
                    let variance = (dual[0] - dual[1] - dual[2] * dual[2]).max(0.0);
                    moments.mean[group[0]] = dual[2];
                    moments.groups.push((group, faer::Mat::full(1, 1, variance.sqrt())));
                }
                Piece::Matrix { matrix, has_constant } => {
                    let whole = &solution.factors[matrix];
                    let mut factor =
                        whole.subrows(usize::from(has_constant), group.len()).to_owned();
                    if has_constant {
                        let one = whole.row(0).transpose() / faer::Scale(whole.row(0).norm_l2());
                        let mean = &factor * &one;
                        group
                            .iter()
                            .zip(mean.iter())
                            .for_each(|(&variable, &it)| moments.mean[variable] = it);
                        crate::linalg::add_product(
                            factor.as_mut(),
                            -1.0,
                            mean.as_mat(),
                            one.as_mat().transpose(),
                        );
                    }
                    moments.groups.push((group, factor));
                }
            }
        }
        Ok(Some(Lifted::Solved { weights, moments }))
    }

    /// A weight for each row, from the program's first variables. Each nappe's become a half-space.
    fn weights_of(&mut self, rows: &[usize], mut values: &[f64]) -> Vec<f64> {
        let mut weights = vec![0.0; self.rows.len()];
        for (&row, &value) in rows.iter().zip(values.split_off(..rows.len()).unwrap_or_default()) {
            weights[row] = unit_weight(&self.rows[row])
                * if self.rows[row].is_equality() { value } else { value.max(0.0) };
        }
        for nappe in 0..self.nappes.len() {
            if let Some([height, rest @ ..]) =
                values.split_off(..self.nappes[nappe].functions.len())
            {
                let weight = height.max(norm(rest)).max(f64::MIN_POSITIVE);
                self.add_support(nappe, (weight, &scaled(-weight.recip(), rest)), &mut weights);
            }
        }
        weights
    }
}
