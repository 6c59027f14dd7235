//! A quadratic function's values and gradients. Large problems spend much of their time here.

use super::{Affine, Quadratic};
use crate::linalg::{Sink, SymmetricEntries, WideSum, WideSums, add_scaled, dot, vectorised};

impl Quadratic {
    /// [`Self::for_each_run`] with vector instructions. `visit` has to be inlined to get them.
    #[inline(always)]
    pub(crate) fn sweep(&self, visit: impl FnMut(usize, usize, &[f64])) {
        vectorised(
            #[inline(always)]
            || self.for_each_run(visit),
        );
    }

    /// The value at `x`, in twice the working precision.
    pub(crate) fn wide_value(&self, x: &[f64]) -> WideSum {
        let mut sum = self.affine().wide_value(x);
        self.sweep(
            #[inline(always)]
            |first, j, run| sum.add_multiple(WideSum::dot(run, &x[first..][..run.len()]), x[j]),
        );
        sum
    }

    /// The value and the gradient at `x` in twice the working precision. The gradient's terms add up
    /// by index.
    pub(crate) fn wide_tangent(&self, x: &[f64]) -> (WideSum, Vec<(usize, WideSum)>) {
        let linear = self.affine().terms().iter().map(|&(i, value)| (i, WideSum::from(value)));
        if self.monomial_count() < x.len() / 8 {
            let mut terms: Vec<_> = linear.collect();
            self.for_each_monomial(|i, j, value| {
                terms.push((i, WideSum::product(value, x[j])));
                terms.push((j, WideSum::product(value, x[i])));
            });
            return (self.wide_value(x), terms);
        }
        // With the coefficients as an upper triangle U, the gradient is Ux + Uᵀx and the value xᵀUx.
        let (mut by_rows, mut sums) = (WideSums::zeros(x.len()), vec![WideSum::default(); x.len()]);
        self.sweep(
            #[inline(always)]
            |first, j, run| {
                by_rows.add_scaled(first, x[j], run);
                sums[j].add_sum(WideSum::dot(run, &x[first..][..run.len()]));
            },
        );
        let mut value = self.affine().wide_value(x);
        for (i, sum) in sums.iter_mut().enumerate() {
            value.add_multiple(*sum, x[i]);
            sum.add_sum(by_rows.get(i));
        }
        linear.for_each(|(i, slope)| sums[i].add_sum(slope));
        (value, sums.into_iter().enumerate().collect())
    }

    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        self.wide_value(x).value()
    }

    /// The value and gradient at `x`, as the affine function `d ↦ f(x) + ∇f(x)ᵀd`.
    pub(crate) fn tangent(&self, x: &[f64]) -> Affine {
        let (value, gradient) = self.wide_tangent(x);
        Affine::new(gradient.into_iter().map(|(i, sum)| (i, sum.value())), value.value())
    }

    /// The quadratic terms at `x`, in plain arithmetic.
    pub(crate) fn form_at(&self, x: &[f64]) -> f64 {
        let mut sum = 0.0;
        self.for_each_run(|first, j, run| sum += x[j] * dot(run, &x[first..]));
        sum
    }

    /// The value at `x` in plain arithmetic, which is several times quicker.
    pub(crate) fn rough_value(&self, x: &[f64]) -> f64 {
        self.affine().constant() + self.affine().slope(x) + self.form_at(x)
    }

    /// Adds the gradient at `x`, in plain arithmetic.
    pub(crate) fn add_gradient(&self, x: &[f64], gradient: &mut [f64]) {
        self.affine().add_gradient(1.0, gradient);
        self.for_each_run(|first, j, run| {
            gradient[j] += dot(run, &x[first..]);
            add_scaled(&mut gradient[first..], x[j], run);
        });
    }

    /// Gives `add` each entry of `weight` times the symmetric matrix of the quadratic terms.
    #[inline]
    pub(crate) fn list_form(&self, weight: f64, add: Sink<'_>) {
        self.for_each_monomial(|i, j, value| {
            add(i, j, weight * value * if i == j { 1.0 } else { 0.5 })
        });
    }

    /// The variables that it depends on, in increasing order.
    pub(crate) fn variables(&self) -> Vec<usize> {
        let mut found: Vec<_> = self.affine().terms().iter().map(|term| term.0).collect();
        // A dense form repeats its variables, and a small table of the latest keeps most repeats out.
        let mut seen = [usize::MAX; 256];
        self.for_each_monomial(|i, j, _| {
            found.extend(
                [i, j].into_iter().filter(|&it| std::mem::replace(&mut seen[it % 256], it) != it),
            );
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The product `A · direction` with the symmetric matrix of the quadratic terms.
    pub(crate) fn form_times(&self, direction: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; direction.len()];
        self.sweep(
            #[inline(always)]
            |first, j, run| {
                product[j] += 0.5 * dot(run, &direction[first..]);
                add_scaled(&mut product[first..], 0.5 * direction[j], run);
            },
        );
        product
    }

    /// Adds `weight` times the symmetric matrix of the quadratic terms.
    pub(crate) fn add_form_to(&self, weight: f64, matrix: &mut SymmetricEntries) {
        self.for_each_run(|first, j, run| {
            matrix.add_run(first, j, 0.5 * weight, run);
            // A square is its own mirror image.
            matrix.add_run(j, j, 0.5 * weight, run.get(j - first..).unwrap_or_default());
        });
    }

    /// Calls `visit(i, coefficient)` for each term in `x[i]²`. Those of one variable add up.
    pub(crate) fn for_each_square(&self, mut visit: impl FnMut(usize, f64)) {
        self.for_each_run(|first, j, run| {
            run.get(j - first).into_iter().for_each(|&value| visit(j, value));
        });
    }

    /// The sum of the quadratic terms' absolute values where `|x| = sizes`.
    pub(crate) fn form_magnitude(&self, sizes: &[f64]) -> f64 {
        let mut sum = 0.0;
        self.for_each_run(|first, j, run| {
            let terms = run.iter().zip(&sizes[first..]).map(|(value, size)| value.abs() * size);
            sum += terms.sum::<f64>() * sizes[j];
        });
        sum
    }

    /// The sum of the terms' absolute values where `|x[i]| = size(i)`: the scale of rounding.
    pub(crate) fn magnitude(&self, size: impl Fn(usize) -> f64) -> f64 {
        let mut sum = self.affine().magnitude(&size);
        self.for_each_run(|first, j, run| {
            let terms = (first..).zip(run).map(|(i, value)| value.abs() * size(i));
            sum += terms.sum::<f64>() * size(j);
        });
        sum
    }
}
