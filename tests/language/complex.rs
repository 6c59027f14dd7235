//! Complex data, variables and duals.

use fastrand::Rng;
use qcqp::model::{Builder, Expr, ModelError};
use qcqp::nalgebra::{Complex, DMatrix, DVector, Vector2, dmatrix};
use qcqp::{Problem, qcqp};

use crate::common::{assert_close, complex, message, mistake, names};

type C = Complex<f64>;

qcqp! {
    struct Steered {
        dim n;
        param c: Hermitian<n>;
        param a: ComplexVector<n>;
        param gain: Complex;
        param most: Scalar;
        var z: ComplexVector<n>;

        minimize z.H * c * z;
        subject to {
            steer: a.H * z == gain;
            power: norm(z) <= most;
        }
    }

    struct LeastEigenvalue {
        dim n;
        param c: Hermitian<n>;
        var t: Scalar;

        maximize t;
        subject to { below: psd(c - t * identity(n)); }
    }

    struct Density {
        dim n;
        param c: Hermitian<n>;
        var p: Hermitian<n>;

        minimize trace(c * p);
        subject to { psd(p); unit: trace(p) == 1; }
    }

    /// Each term is known to be real without `re`.
    struct Real {
        param a: ComplexMatrix<2, 2>;
        param c: Hermitian<2>;
        param b: ComplexVector<2>;
        param s: Complex;
        var z: ComplexVector<2>;

        minimize z.H * a.H * a * z + 2 * (b.H * z + z.H * b) - z.H * b * b.H * z / 3 + z.H * (a + a.H - c) * z
            + dot(conj(z), z) + sum(conj(z) .* z) + c[1, 1] * conj(z[0]) * z[0] + trace(c * z * z.H)
            + (a * z - b).H * c * (a * z - b) + z.T * conj(c) * conj(z) + abs(z[1] / s)^2 + im(s^3 * z[0]^2);
    }

    struct Robust {
        param h: ComplexVector<2>;
        var w: ComplexVector<2>;

        minimize norm(w);
        subject to { heard: forall e: ComplexVector<2> where norm(e) <= 0.5 { re((h + e).H * w) >= 1 } }
    }
}

fn hermitian(rng: &mut Rng, side: usize) -> DMatrix<C> {
    complex(rng, side, side).hermitian_part()
}

fn steered() -> Steered {
    let mut rng = Rng::with_seed(1);
    let (c, a) = (hermitian(&mut rng, 3), complex(&mut rng, 3, 1).column(0).into());
    Steered { c, a, gain: C::new(0.3, -0.7), most: 2.0 }
}

#[test]
fn complex_duals_match_finite_differences() {
    let (model, step) = (steered(), 1e-4);
    let duals = model.solve().unwrap().duals().unwrap().clone();
    let rate = |gain: C, most: f64| {
        let at = |by: f64| {
            Steered { gain: model.gain + gain * by, most: model.most + most * by, ..model.clone() }
                .solve()
                .unwrap()
                .objective()
        };
        (at(step) - at(-step)) / (2.0 * step)
    };
    let expected = [rate(C::ONE, 0.0), rate(C::I, 0.0), rate(C::ZERO, 1.0)];
    assert_close(&[duals.steer.re, duals.steer.im, duals.power], &expected, 1e-5);
    assert_eq!(names(&model.problem().unwrap()), ["re(steer)", "im(steer)", "power"]);
}

#[test]
fn hermitian_matrices_can_be_semidefinite() {
    let c = hermitian(&mut Rng::with_seed(2), 3);
    let eigen = c.clone().symmetric_eigen();
    let lowest = eigen.eigenvectors.column(eigen.eigenvalues.imin());
    let (least, projector) = (eigen.eigenvalues.min(), lowest * lowest.adjoint());

    let solution = LeastEigenvalue { c: c.clone() }.solve().unwrap();
    assert!((&solution.duals().unwrap().below + &projector).norm() < 1e-4);
    let density = Density { c }.solve().unwrap();
    assert!((&density.vars().p - &projector).norm() < 1e-4);
    assert_close(
        &[solution.objective(), density.objective(), density.duals().unwrap().unit],
        &[least; 3],
        1e-5,
    );
}

#[test]
fn what_the_compiler_calls_real_loses_nothing() {
    let mut rng = Rng::with_seed(3);
    let mut entry = |_, _| C::new(rng.f64() - 0.5, rng.f64() - 0.5);
    let (a, c) = (
        qcqp::nalgebra::Matrix2::from_fn(&mut entry),
        qcqp::nalgebra::Matrix2::from_fn(&mut entry).hermitian_part(),
    );
    let (b, z, s) = (Vector2::from_fn(&mut entry), Vector2::from_fn(&mut entry), entry(0, 0));
    let (form, miss) = (|m: qcqp::nalgebra::Matrix2<C>| z.dotc(&(m * z)), a * z - b);
    let expected = form(a.adjoint() * a) + (b.dotc(&z) + z.dotc(&b)) * 2.0
        - form(b * b.adjoint()) / 3.0
        + form(a + a.adjoint() - c)
        + 2.0 * z.norm_squared()
        + c[(1, 1)] * z[0].norm_sqr()
        + form(c) * 2.0
        + miss.dotc(&(c * miss))
        + (z[1] / s).norm_sqr()
        + (s.powu(3) * z[0] * z[0]).im;
    let found = Real { a, c, b, s }
        .problem()
        .unwrap()
        .objective_at(&[z[0].re, z[1].re, z[0].im, z[1].im])
        .unwrap();
    assert_close(&[found, 0.0], &[expected.re, expected.im], 1e-12);
}

#[test]
fn an_uncertain_point_can_be_complex() {
    let h = Vector2::new(C::new(1.0, 1.0), C::new(0.0, -1.0));
    let solution = Robust { h }.solve().unwrap();
    assert_close(&[solution.objective()], &[1.0 / (h.norm() - 0.5)], 2e-6);
    assert!((solution.vars().heard.unwrap() + h.normalize().scale(0.5)).norm() < 1e-3);
    let printed = solution.to_string();
    assert!(!printed.contains("multipliers") && !printed.contains("heard:"), "{printed}");
}

#[test]
fn bad_data_names_the_entry() {
    let with = |change: fn(&mut Steered)| {
        let mut model = steered();
        model.c = DMatrix::identity(3, 3);
        change(&mut model);
        message(model.problem())
    };
    assert_eq!(with(|it| it.a[2].im = f64::NAN), "`im(a)[2]` is NaN; data have to be finite");
    assert_eq!(with(|it| it.gain.re = f64::INFINITY), "`re(gain)` is inf; data have to be finite");
    assert_eq!(
        with(|it| it.c[(1, 1)].im = 0.5),
        "`c` is not Hermitian: `c[1, 1]` is 1+0.5i, which is not real"
    );
    assert_eq!(
        with(|it| (it.c[(0, 2)], it.c[(2, 0)]) = (C::I, C::I)),
        "`c` is not Hermitian: `c[0, 2]` is 0+1i, but `c[2, 0]` is 0+1i"
    );
}

#[test]
fn the_builder_checks_realness_with_the_data() {
    let (a, mut builder) = (complex(&mut Rng::with_seed(4), 3, 3), Builder::new());
    let (a, z) = (Expr::complex_param("a", &a).unwrap(), builder.complex("z", 3, 1).unwrap());
    assert!(matches!(mistake(builder.minimize(z.h() * &a * &z)), ModelError::NotReal { .. }));
    assert!(matches!(
        mistake(builder.constrain("row", z.at_most(1.0))),
        ModelError::NotReal { .. }
    ));
    builder.maximize(z.at(0).re()).unwrap();
    let level = builder.constrain("level", (z.h() * a.h() * &a * &z).equals(1.0)).unwrap();
    let problem = builder.finish();
    assert_eq!(names(&problem), ["re(level)"]);

    let solution = problem.solve().unwrap();
    assert!(matches!(mistake(solution.value_of::<DVector<f64>>(&z)), ModelError::NotReal { .. }));
    let point: DVector<C> = solution.value_of(&z).unwrap();
    let rate: f64 = solution.dual_of(&level).unwrap().unwrap();
    assert_close(&[point[0].re, 2.0 * rate], &[solution.objective(); 2], 1e-6);
}

#[test]
fn a_complex_variable_prints_whole_even_from_a_file() {
    let model = Steered { c: dmatrix![C::ONE], a: DVector::from_element(1, C::ONE), ..steered() };
    let problem = Problem::from_json(&model.problem().unwrap().to_json()).unwrap();
    assert!(problem.solve().unwrap().to_string().ends_with("\n  z =        0.3-0.7i"));
}
