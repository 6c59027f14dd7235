//! Beck's robust least squares.

use qcqp::Options;
use qcqp::model::{Builder, Expr};
use qcqp::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use qcqp::robust::{NormBound, least_squares};

use crate::{assert_near, random};

/// The value of the last semidefinite program in section 5 of Beck's paper.
fn by_becks_lmi(a: &DMatrix<f64>, b: &DVector<f64>, bounds: &[(DMatrix<f64>, f64)]) -> f64 {
    let ((r, n), mut builder) = (a.shape(), Builder::new());
    let (x, t) = (builder.vector("x", n).unwrap(), builder.scalar("t").unwrap());
    let weights = builder.vector("weights", bounds.len()).unwrap();
    builder.constrain("signs", weights.at_least(0.0)).unwrap();
    let (mut total, mut middle) = (t.clone(), Expr::zeros(n * r, n * r));
    for (k, (l, radius)) in bounds.iter().enumerate() {
        total += weights.at(k) * radius.powi(2);
        middle += weights.at(k) * DMatrix::identity(r, r).kronecker(&(l.transpose() * l));
    }
    let column =
        |j| Expr::vstack((0..r).map(|i| if i == j { x.clone() } else { Expr::zeros(n, 1) }));
    let (copies, residual) = (Expr::hstack((0..r).map(column)), Expr::from(a) * &x - b);
    let lmi = Expr::vstack([
        Expr::hstack([Expr::identity(r), copies.t(), residual.clone()]),
        Expr::hstack([copies, middle, Expr::zeros(n * r, 1)]),
        Expr::hstack([residual.t(), Expr::zeros(1, n * r), t]),
    ]);
    builder.psd("lmi", lmi).unwrap();
    builder.minimize(total).unwrap();
    builder.finish().solve().unwrap().objective()
}

#[test]
fn the_small_example_has_its_known_values() {
    let (a, b) = (dmatrix![1.0, 0.0; 1.0, 1.0; 1.0, 2.0; 1.0, 3.0], dvector![1.0, 2.0, 2.0, 4.0]);
    let value = |bounds: &[NormBound]| {
        least_squares(&a, &b, bounds, &Options::default()).unwrap().worst_residual().powi(2)
    };
    assert_near(value(&[NormBound::whole(2, 0.5)]), 2.128855, 1e-6);
    assert_near(value(&NormBound::each_column(&[0.2, 0.5])), 2.128961, 1e-6);
    // With no bound at all, only zero is safe.
    assert_near(value(&[]), 25.0, 1e-6);
}

#[test]
fn it_agrees_with_becks_lmi_and_its_perturbation_attains_the_value() {
    let mut rng = fastrand::Rng::with_seed(1);
    for draw in 0..12 {
        let (r, n) = (4 + draw % 2, 2 + draw % 3);
        let (a, b) = (random(&mut rng, r, n), random(&mut rng, r, 1).column(0).into_owned());
        let bounds: Vec<_> =
            (0..=draw % 4).map(|k| (random(&mut rng, n - k % 2, n), 0.2 * rng.f64())).collect();
        let given: Vec<_> =
            bounds.iter().map(|(l, radius)| NormBound::new(l.clone(), *radius)).collect();
        let fit = least_squares(&a, &b, &given, &Options::default()).unwrap();
        assert_near(fit.worst_residual().powi(2), by_becks_lmi(&a, &b, &bounds), 1e-5);

        let worst = fit.worst_perturbation();
        assert!(bounds.iter().all(|(l, radius)| (l * worst.transpose()).norm() <= radius + 1e-12));
        assert_near(((&a + worst) * fit.coefficients() - &b).norm(), fit.worst_residual(), 1e-6);
        fit.problem().verify(fit.solution().certificate()).unwrap();
    }
}

#[test]
fn bad_data_is_refused_by_name() {
    let (a, b) = (DMatrix::identity(2, 2), dvector![1.0, 2.0]);
    let message = |a: &DMatrix<f64>, b: &DVector<f64>, bound| {
        least_squares(a, b, &[bound], &Options::default()).unwrap_err().to_string()
    };
    let good = NormBound::whole(2, 1.0);
    assert!(message(&(&a * f64::NAN), &b, good.clone()).starts_with("`a[0, 0]` is NaN"));
    assert!(message(&a, &dvector![1.0], good).contains("one entry for each row"));
    assert!(message(&a, &b, NormBound::whole(3, 1.0)).contains("as many columns"));
    assert!(message(&a, &b, NormBound::whole(2, -1.0)).contains("radius of `bounds[0]` is -1"));
}
