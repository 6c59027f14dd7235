//! The simplex method for a sparse linear program over the box `[−1, 1]ⁿ`.
//!
//! A vertex is n rows that hold with equality. Any of them can be a start, and one vertex serves many
//! objectives in turn. Whatever multipliers come out, the caller accounts for what they leave over.

mod inverse;
mod rows;
#[cfg(test)]
mod tests;
mod vertex;

use crate::linalg::{add_scaled, largest};
use crate::problem::Affine;
use crate::run::Budget;
use rows::{Rows, face};
use vertex::{Pivot, Vertex};

/// Ties between vertices are broken by raising each multiplier by up to this share of the largest cost.
const PERTURBATION: f64 = 1e-6;

/// A solve stops after this many pivots for each column, by the dual method and by the primal.
const PIVOTS_A_COLUMN: (usize, usize) = (10, 4);

/// Or after about this many operations. Its multipliers still give a bound, and a later solve can go on.
const MOST_WORK: usize = 1_500_000_000;

/// The basis is factored afresh, and the clock read, after this many pivots.
const REFRESH: usize = 60;

/// The estimates of lengths only grow, and start again once one has reached this.
const STALE: f64 = 1e6;

/// Positive multipliers, each with the index of its row. Those of the box are left out.
pub type RowWeights = Vec<(usize, f64)>;

pub struct Simplex<'a> {
    rows: Rows,
    vertex: Vertex,
    /// The cost that the multipliers are in units of.
    unit: f64,
    budget: &'a Budget,
    /// About how many operations it has taken. Limits on this keep a search repeatable, as time would not.
    pub work: usize,
    /// Whether the dual method has met a limit.
    pub has_stalled: bool,
}

/// Rows that held with equality at the vertex of some like program.
#[derive(Clone, Default)]
pub struct Tight {
    /// Each as its column and its sign.
    pub faces: Vec<(usize, f64)>,
    pub rows: Vec<usize>,
}

impl<'a> Simplex<'a> {
    /// Each row is at least zero, and has a gradient of unit length. With nothing `tight`, it starts at
    /// the corner of the box where `cost` is least.
    pub fn new(
        columns: usize,
        given: Vec<Affine>,
        cost: &Affine,
        tight: &Tight,
        budget: &'a Budget,
    ) -> Self {
        let mut rows = Rows::of_box(columns);
        rows.all.extend(given);
        rows.index();
        let faces = tight.faces.iter().map(|&(column, sign)| face(column, sign));
        let wanted: Vec<_> = faces.chain(tight.rows.iter().map(|row| 2 * columns + row)).collect();
        let gradient = cost.gradient(columns);
        let corner = gradient.iter().map(|&slope| if slope < 0.0 { -1.0 } else { 1.0 });
        let mut vertex = Vertex::new(&rows, &wanted, corner.collect());

        let unit = largest(&gradient).max(f64::MIN_POSITIVE);
        vertex.weights = vertex.inverse.weights(&cost.scaled(unit.recip()));
        Self { work: 40 * rows.size(), rows, vertex, unit, budget, has_stalled: false }
    }

    fn columns(&self) -> usize {
        self.rows.columns()
    }

    pub fn point(&self) -> &[f64] {
        &self.vertex.point
    }

    /// Adds a row. They are numbered from zero as they come.
    pub fn add(&mut self, row: Affine) {
        self.rows.all.push(row);
    }

    pub fn row(&self, index: usize) -> &Affine {
        &self.rows.all[2 * self.columns() + index]
    }

    pub fn tight(&self) -> Tight {
        let (mut tight, first) = (Tight::default(), 2 * self.columns());
        for &row in &self.vertex.basis {
            match row.checked_sub(first) {
                Some(own) => tight.rows.push(own),
                None => tight.faces.extend(self.rows.all[row].terms()),
            }
        }
        tight
    }

    fn refactor(&mut self) {
        let mut by_row = vec![0.0; self.rows.all.len()];
        self.vertex.basis.iter().zip(&self.vertex.weights).for_each(|(&row, &it)| by_row[row] = it);
        let corner = self.point().iter().map(|&x| if x > 0.0 { -1.0 } else { 1.0 }).collect();
        let fresh = Vertex::new(&self.rows, &self.vertex.basis, corner);
        let old = std::mem::replace(&mut self.vertex, fresh);
        if largest(&old.lengths) < STALE {
            self.vertex.lengths = old.lengths;
        }
        self.vertex.weights = self.vertex.basis.iter().map(|&row| by_row[row]).collect();
    }

    /// Pivots until there is no need, or no way. `None` if a limit is met first.
    fn repeat(&mut self, pivot: fn(&mut Vertex, &Rows) -> Pivot, most: usize) -> Option<Pivot> {
        self.rows.index();
        self.vertex.take_in(&self.rows);
        let last_work = self.work + MOST_WORK;
        for _ in 0..most * self.columns() {
            if self.vertex.pivots >= REFRESH {
                if self.work > last_work || self.budget.is_spent() {
                    break;
                }
                self.refactor();
                self.work += self.columns() * self.vertex.inverse.size() / 8;
            }
            self.work += 4 * self.rows.all.len() + 2 * self.vertex.inverse.size();
            match pivot(&mut self.vertex, &self.rows) {
                Pivot::Made(_) => {}
                ending => return Some(ending),
            }
        }
        None
    }

    /// Restores feasibility by the dual method, for the cost that the multipliers belong to. The
    /// error holds weights under which the rows add up to less than zero on the box.
    pub fn satisfy_rows(&mut self) -> Result<(), RowWeights> {
        // A negative multiplier is raised to zero. That changes the cost, which `minimise` puts right.
        let mut rng = fastrand::Rng::with_seed(0);
        self.vertex
            .weights
            .iter_mut()
            .for_each(|it| *it = it.max(0.0) + PERTURBATION * (0.1 + rng.f64()));
        let ending = self.repeat(Vertex::towards_feasible, PIVOTS_A_COLUMN.0);
        self.has_stalled |= ending.is_none();
        let Some(Pivot::Blocked(entering, along)) = ending else {
            return Ok(());
        };
        let others = self.vertex.basis.iter().zip(&along).map(|(&row, along)| (row, -along));
        Err(self.own_rows(others.chain([(entering, 1.0)])))
    }

    /// From a feasible vertex, minimises another cost by the primal method.
    pub fn minimise(&mut self, cost: &Affine) {
        self.unit = cost.gradient_norm().max(f64::MIN_POSITIVE);
        self.vertex.weights = self.vertex.inverse.weights(&cost.scaled(self.unit.recip()));
        self.vertex.edge_lengths.fill(1.0);
        self.repeat(Vertex::towards_optimal, PIVOTS_A_COLUMN.1);
    }

    /// How much the cost rises, within so many pivots, once a column is kept on one side of `limit`: above
    /// it for a positive sign.
    pub fn rise(&self, (column, sign): (usize, f64), limit: f64, pivots: usize) -> f64 {
        let (mut vertex, mut rise) = (self.vertex.clone(), 0.0);
        vertex.slacks[face(column, sign)] = sign * (vertex.point[column] - limit);
        for _ in 0..pivots {
            match vertex.towards_feasible(&self.rows) {
                Pivot::Made(gain) => rise += gain * self.unit,
                Pivot::NoneNeeded => break,
                Pivot::Blocked(..) => return f64::INFINITY,
            }
        }
        rise
    }

    /// The vertex's multipliers for `cost`, refined once against the rounding in the inverse.
    pub fn multipliers(&self, cost: &Affine) -> RowWeights {
        let Vertex { basis, inverse, .. } = &self.vertex;
        let (mut weights, mut left) = (inverse.weights(cost), cost.gradient(self.columns()));
        for (&row, weight) in basis.iter().zip(&weights) {
            self.rows.all[row].add_gradient(-weight, &mut left);
        }
        add_scaled(&mut weights, 1.0, &inverse.weights(&Affine::from_dense(&left, 0.0)));
        self.own_rows(basis.iter().copied().zip(weights))
    }

    fn own_rows(&self, weights: impl Iterator<Item = (usize, f64)>) -> RowWeights {
        let own =
            |(row, weight): (usize, f64)| Some((row.checked_sub(2 * self.columns())?, weight));
        weights.filter(|entry| entry.1 > 0.0).filter_map(own).collect()
    }
}
