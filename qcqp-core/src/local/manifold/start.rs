//! Points to start from: by least squares, from the spectrum, and by rounding a widened one.

use super::blocks::Blocks;
use crate::linalg::{Compressed, Eigen, dot, largest, norm, random_vector, scaled};
use crate::sparse::SparseForm;

/// A sum of squares may be singular, so its diagonal is raised by this share.
const SHIFT: f64 = 1e-10;

/// The passes that find the least eigenvector, through the form's inverse and through the form.
const INVERSE_ITERATIONS: usize = 4;
const POWER_ITERATIONS: usize = 60;

/// The centre of the balls that hold each variable, and zero where there is none.
fn centres(form: &SparseForm<'_>) -> Vec<f64> {
    let mut centres = vec![0.0; form.dimension];
    form.balls.iter().flat_map(|ball| &ball.axes).for_each(|it| centres[it.variable] = it.centre);
    centres
}

impl Blocks<'_, '_> {
    /// Where the objective is least without the constraints, or else its least eigenvector over the blocks.
    pub fn spectral_start(&self, rng: &mut fastrand::Rng) -> Vec<f64> {
        let (form, centres) = (self.form, centres(self.form));
        let matrix = Compressed::new(form.dimension, |add| form.objective.list_form(1.0, add));
        let mut slope = vec![0.0; form.dimension];
        form.objective.add_gradient(&centres, &mut slope);
        let shifted = matrix.shifted(|_, entry| SHIFT * entry.abs().max(SHIFT));
        let may_be_convex = matrix.entries().all(|(i, j, value)| i != j || value > 0.0);
        let factor =
            may_be_convex.then(|| form.elimination(&shifted).ok()?.cholesky(&shifted)).flatten();

        let held = |vector: &[f64]| -> Vec<f64> {
            vector.iter().zip(&self.places).map(|(x, place)| place.map_or(0.0, |_| *x)).collect()
        };
        let unit = |vector: Vec<f64>| scaled(norm(&held(&vector)).recip(), &vector);
        let random = unit(random_vector(rng, form.dimension));
        let step = match factor {
            Some(factor) if largest(&slope) > 0.0 => scaled(-0.5, &factor.solve(&slope)),
            Some(factor) => {
                (0..INVERSE_ITERATIONS).fold(random, |it, _| unit(factor.solve(&held(&it))))
            }
            None => {
                let (top, size) = (largest(&matrix.row_sizes()), (self.all.len() as f64).sqrt());
                let pass = |vector: Vec<f64>, _| {
                    let image = crate::linalg::moved(&matrix.times(&vector), 0.5 / size, &slope);
                    unit(held(&crate::linalg::moved(&scaled(top, &vector), -1.0, &image)))
                };
                (0..POWER_ITERATIONS).take_while(|_| !form.budget().is_spent()).fold(random, pass)
            }
        };
        let step = if crate::linalg::all_finite(&step) { step } else { vec![0.0; step.len()] };
        self.stretched(&step)
    }

    /// The centres plus a step, which in each block is stretched to about the block's own size.
    fn stretched(&self, step: &[f64]) -> Vec<f64> {
        let (mut depths, mut shares) = (vec![0.0; step.len()], vec![0.0; step.len()]);
        for ball in &self.form.balls {
            ball.axes
                .iter()
                .for_each(|it| depths[it.variable] += it.curvature * step[it.variable].powi(2));
            shares[ball.axes[0].variable] += 1.0;
        }
        let mut point = step.to_vec();
        for block in &self.all {
            let total = |parts: &[f64]| block.variables.iter().map(|&i| parts[i]).sum::<f64>();
            let stretch =
                Some((total(&shares) / total(&depths)).sqrt()).filter(|it| it.is_normal());
            block.variables.iter().for_each(|&i| point[i] *= stretch.unwrap_or(1.0));
        }
        crate::linalg::moved(&point, 1.0, &centres(self.form))
    }

    /// Shadows of a widened point: its first column, its widest one, and then random ones as Goemans and
    /// Williamson take them. They are off the blocks.
    pub fn shadows(&self, wide: &[f64], seed: u64) -> impl Iterator<Item = Vec<f64>> {
        let (width, mut steps) = (wide.len() / self.form.dimension, wide.to_vec());
        centres(self.form).iter().enumerate().for_each(|(i, centre)| steps[i * width] -= centre);
        let mut gram = faer::Mat::zeros(width, width);
        for (row, _) in steps.chunks_exact(width).zip(&self.places).filter(|it| it.1.is_some()) {
            (0..width)
                .for_each(|j| crate::linalg::add_scaled(gram.col_as_slice_mut(j), row[j], row));
        }
        let first = (0..width).map(|k| f64::from(k == 0)).collect();
        let widest = Eigen::new(gram.as_ref()).map(|eigen| eigen.vector(width - 1).to_vec());
        let mut rng = fastrand::Rng::with_seed(seed);
        let random = std::iter::repeat_with(move || random_vector(&mut rng, width));
        [first].into_iter().chain(widest).chain(random).map(move |direction: Vec<f64>| {
            // The constant is the first axis, and its shadow has to be positive.
            let direction = scaled(direction[0].signum() / norm(&direction), &direction);
            self.stretched(
                &steps.chunks_exact(width).map(|row| dot(row, &direction)).collect::<Vec<_>>(),
            )
        })
    }
}
