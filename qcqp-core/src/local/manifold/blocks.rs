//! Equalities that fall into small blocks of variables, such as rotations, phases and signs.
//!
//! A *widened* point has a row of several numbers for each variable. Each product of two variables then
//! stands for that of their rows, and each linear term reads the first column.

use crate::linalg::{add_scaled, components, dot, largest};
use crate::sparse::SparseForm;

const LARGEST_BLOCK: usize = 16;

/// A gradient is dependent if it has less than this share of its length outside the earlier ones.
const DEPENDENT: f64 = 1e-5;

/// Newton's method has landed once its step is this share of the point, since the next would be rounding.
const LANDED: f64 = 1e-8;
const MAX_STEPS: usize = 60;

/// What keeps Gauss and Newton's step short along the block, as a share of the largest slope.
const DAMPING: f64 = 1e-4;

pub struct Block {
    pub variables: Vec<usize>,
    rows: Vec<usize>,
    /// The first of the rows whose gradients are independent. Near a point they imply the others.
    pub independent: Vec<usize>,
}

pub struct Blocks<'f, 'p> {
    pub form: &'f SparseForm<'p>,
    pub all: Vec<Block>,
    /// Each variable's place in its block, if it is in one.
    pub places: Vec<Option<usize>>,
}

/// Some rows at one block's part of a point. It is reused from block to block.
#[derive(Default)]
pub struct Linearised {
    pub point: Vec<f64>,
    values: Vec<f64>,
    pub gradients: Basis,
}

/// Vectors of one length, which can be replaced by orthonormal ones.
#[derive(Default)]
pub struct Basis {
    pub length: usize,
    pub vectors: Vec<f64>,
    /// Each old vector in the new ones: a lower triangle, by rows of the full count.
    lower: Vec<f64>,
}

impl Basis {
    fn count(&self) -> usize {
        self.vectors.len() / self.length
    }

    pub fn reset(&mut self, count: usize, length: usize) {
        self.length = length;
        self.vectors.clear();
        self.vectors.resize(count * length, 0.0);
    }

    /// Gram and Schmidt's method. A dependent vector becomes zero.
    pub fn orthonormalise(&mut self) {
        let (count, length) = (self.count(), self.length);
        self.lower.resize(count * count, 0.0);
        for k in 0..count {
            let (earlier, rest) = self.vectors.split_at_mut(k * length);
            let own = &mut rest[..length];
            let before = dot(own, own);
            for (l, other) in earlier.chunks_exact(length).enumerate() {
                self.lower[k * count + l] = dot(other, own);
                add_scaled(own, -self.lower[k * count + l], other);
            }
            let after = dot(own, own);
            let inverse =
                if after > DEPENDENT * DEPENDENT * before { after.sqrt().recip() } else { 0.0 };
            own.iter_mut().for_each(|entry| *entry *= inverse);
            // The diagonal is kept inverted.
            self.lower[k * count + k] = inverse;
        }
    }

    fn is_independent(&self, k: usize) -> bool {
        self.lower[k * self.count() + k] > 0.0
    }

    /// The weights of the old vectors whose sum is nearest to `target`.
    pub fn fit(&self, target: &[f64], weights: &mut Vec<f64>) {
        let count = self.count();
        weights.clear();
        weights.extend(self.vectors.chunks_exact(self.length).map(|vector| dot(vector, target)));
        for k in (0..count).rev() {
            weights[k] *= self.lower[k * count + k];
            let (earlier, own) = weights.split_at_mut(k);
            add_scaled(earlier, -own[0], &self.lower[k * count..]);
        }
    }

    /// Takes from `point` the shortest vector that has these products with the old ones. They are replaced by
    /// its coordinates in the new.
    fn subtract_solution(&self, products: &mut [f64], point: &mut [f64]) {
        let count = self.count();
        for (k, vector) in self.vectors.chunks_exact(self.length).enumerate() {
            let known = dot(&products[..k], &self.lower[k * count..]);
            products[k] = (products[k] - known) * self.lower[k * count + k];
            add_scaled(point, -products[k], vector);
        }
    }
}

impl Block {
    pub fn gather(&self, whole: &[f64], width: usize, own: &mut Vec<f64>) {
        own.clear();
        self.variables.iter().for_each(|&i| own.extend_from_slice(&whole[i * width..][..width]));
    }

    pub fn scatter(&self, own: &[f64], width: usize, whole: &mut [f64]) {
        for (&i, row) in self.variables.iter().zip(own.chunks_exact(width)) {
            whole[i * width..][..width].copy_from_slice(row);
        }
    }
}

impl<'f, 'p> Blocks<'f, 'p> {
    /// `None` unless there are constraints, and all are such equalities.
    pub fn of(form: &'f SparseForm<'p>) -> Option<Self> {
        let rows = form.constraints();
        (!rows.is_empty() && rows.iter().all(|row| row.is_equality())).then_some(())?;
        let mut firsts = Vec::with_capacity(rows.len());
        let groups = components(form.dimension, |link| {
            for function in rows.iter().map(|row| &row.function) {
                let mut first = None;
                let mut join = |i: usize| link(*first.get_or_insert(i), i);
                function.affine().terms().iter().for_each(|term| join(term.0));
                function.for_each_monomial(|i, j, _| [i, j].into_iter().for_each(&mut join));
                firsts.extend(first);
            }
        });
        groups.iter().all(|group| group.len() <= LARGEST_BLOCK).then_some(())?;
        let mut owners = vec![0; form.dimension];
        groups.iter().enumerate().for_each(|(k, group)| group.iter().for_each(|&i| owners[i] = k));
        let block = |variables| Block { variables, rows: Vec::new(), independent: Vec::new() };
        let mut all: Vec<_> = groups.into_iter().map(block).collect();
        firsts.into_iter().enumerate().for_each(|(row, first)| all[owners[first]].rows.push(row));
        all.retain(|block| !block.rows.is_empty());
        let mut places = vec![None; form.dimension];
        for block in &all {
            block.variables.iter().enumerate().for_each(|(place, &i)| places[i] = Some(place));
        }
        Some(Self { form, all, places })
    }

    pub fn linearise(&self, rows: &[usize], width: usize, at: &mut Linearised) {
        let Linearised { point, values, gradients } = at;
        gradients.reset(rows.len(), point.len());
        values.clear();
        let first = |i: usize| self.places[i].unwrap_or(0) * width;
        for (&row, gradient) in rows.iter().zip(gradients.vectors.chunks_exact_mut(point.len())) {
            let function = &self.form.rows[row].function;
            function.for_each_monomial(|i, j, value| {
                add_scaled(&mut gradient[first(i)..][..width], value, &point[first(j)..]);
                add_scaled(&mut gradient[first(j)..][..width], value, &point[first(i)..]);
            });
            let mut value = function.affine().constant() + 0.5 * dot(gradient, point);
            for &(i, slope) in function.affine().terms() {
                value += slope * point[first(i)];
                gradient[first(i)] += slope;
            }
            values.push(value);
        }
    }

    /// Moves a point that is near the blocks onto them, by the shortest Newton steps.
    pub fn retract(&self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        let (width, at) = (point.len() / self.form.dimension, &mut Linearised::default());
        for block in &self.all {
            block.gather(&point, width, &mut at.point);
            (0..MAX_STEPS).find(|_| {
                self.linearise(&block.independent, width, at);
                at.gradients.orthonormalise();
                at.gradients.subtract_solution(&mut at.values, &mut at.point);
                largest(&at.values) <= LANDED * largest(&at.point).max(1.0)
            })?;
            block.scatter(&at.point, width, &mut point);
        }
        crate::linalg::all_finite(&point).then_some(point)
    }

    /// Moves any point onto the blocks, under all of their rows. A block that is stuck starts again at random.
    pub fn land(&self, mut point: Vec<f64>, rng: &mut fastrand::Rng) -> Option<Vec<f64>> {
        const TRIES: usize = 8;
        let (at, columns) = (&mut Linearised::default(), &mut Basis::default());
        for block in &self.all {
            block.gather(&point, 1, &mut at.point);
            (0..TRIES).find(|_| {
                let has_landed = self.fit_rows(block, at, columns);
                if !has_landed {
                    at.point = crate::linalg::random_vector(rng, block.variables.len());
                }
                has_landed
            })?;
            block.scatter(&at.point, 1, &mut point);
        }
        Some(point)
    }

    /// Gauss and Newton's method, since the rows may be dependent. False if it ends off them.
    fn fit_rows(&self, block: &Block, at: &mut Linearised, columns: &mut Basis) -> bool {
        let (count, side, mut step) = (block.rows.len(), block.variables.len(), Vec::new());
        for _ in 0..MAX_STEPS {
            self.linearise(&block.rows, 1, at);
            let (slopes, size) = (&at.gradients.vectors, largest(&at.point).max(1.0));
            let steepest = largest(slopes);
            if largest(&at.values) <= LANDED * LANDED.sqrt() * steepest * size {
                return true;
            }
            columns.reset(side, count + side);
            for (i, column) in columns.vectors.chunks_exact_mut(count + side).enumerate() {
                (0..count).for_each(|k| column[k] = slopes[k * side + i]);
                column[count + i] = DAMPING * steepest;
            }
            columns.orthonormalise();
            columns.fit(&at.values, &mut step);
            let length = largest(&step);
            if !length.is_normal() {
                break;
            }
            add_scaled(&mut at.point, -(size / length).min(1.0), &step);
        }
        false
    }

    /// Chooses each block's independent rows at a point that is on the blocks.
    pub fn choose_rows(&mut self, point: &[f64]) {
        let at = &mut Linearised::default();
        for index in 0..self.all.len() {
            let block = &self.all[index];
            block.gather(point, 1, &mut at.point);
            self.linearise(&block.rows, 1, at);
            at.gradients.orthonormalise();
            let chosen = (0..block.rows.len()).filter(|&k| at.gradients.is_independent(k));
            self.all[index].independent = chosen.map(|k| block.rows[k]).collect();
        }
    }
}
