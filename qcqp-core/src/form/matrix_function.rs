//! A quadratic function of a matrix.

use faer::Mat;

use crate::linalg::{Cholesky, congruence, power_of_two_near, product};

/// `trace(XᵀAX) + 2·trace(BᵀX) + c`.
#[derive(Clone)]
pub struct MatrixFunction {
    pub form: Mat<f64>,
    pub slope: Mat<f64>,
    pub constant: f64,
}

impl MatrixFunction {
    /// The symmetric matrix `[0, Bᵀ; B, A]`, whose product with `Y` is the function less `c`.
    pub fn homogenised(&self) -> Mat<f64> {
        let order = self.slope.ncols();
        let side = order + self.form.nrows();
        Mat::from_fn(side, side, |i, j| match (i.checked_sub(order), j.checked_sub(order)) {
            (Some(i), Some(j)) => self.form[(i, j)],
            (Some(i), None) => self.slope[(i, j)],
            (None, Some(j)) => self.slope[(j, i)],
            (None, None) => 0.0,
        })
    }

    pub fn substituted(&self, origin: &Mat<f64>, basis: &Mat<f64>) -> Self {
        let slope = product(self.form.as_ref(), origin.as_ref()) + &self.slope;
        let gained: f64 = (0..origin.ncols())
            .map(|j| origin.col(j).transpose() * (slope.col(j) + self.slope.col(j)))
            .sum();
        Self { form: self.form.clone(), slope, constant: self.constant + gained }.restricted(basis)
    }

    /// The function of `W`, where `X = basis · W`.
    pub fn restricted(&self, basis: &Mat<f64>) -> Self {
        Self {
            form: congruence(self.form.as_ref(), basis.as_ref()),
            slope: product(basis.transpose(), self.slope.as_ref()),
            constant: self.constant,
        }
    }

    /// Divides the function by its largest coefficient, and returns that.
    pub fn normalise(&mut self) -> f64 {
        let size = power_of_two_near(self.form.norm_max().max(self.slope.norm_max()));
        self.form *= faer::Scale(size.recip());
        self.slope *= faer::Scale(size.recip());
        self.constant /= size;
        size
    }

    /// The centre and axes of `sign · function ≥ 0`, if that is an ellipsoid.
    pub fn ellipsoid(&self, sign: f64) -> Option<(Mat<f64>, Mat<f64>)> {
        let factor =
            Cholesky::decisive(&(&self.form * faer::Scale(-sign)), crate::tolerance::RANK)?;
        let mut centre = &self.slope * faer::Scale(sign);
        factor.forward(centre.as_mut());
        let peak = sign * self.constant + centre.squared_norm_l2();
        factor.backward(centre.as_mut());
        (peak > 0.0).then(|| (centre, factor.whitening() * faer::Scale(peak.sqrt())))
    }
}
