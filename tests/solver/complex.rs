//! Complex problems with few constraints, against the search on their real forms.

use fastrand::Rng;
use qcqp::model::{Builder, Expr};
use qcqp::nalgebra::{Complex, DMatrix};
use qcqp::{Domain, Problem};

type Matrix = DMatrix<Complex<f64>>;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Complex,
    /// With its parts sheared, which hides the turn.
    Real,
}

/// Small whole numbers make ties and repeated eigenvalues common.
fn draw(rng: &mut Rng, rows: usize, cols: usize, is_whole: bool) -> Matrix {
    let mut part = || if is_whole { f64::from(rng.i32(-1..=1)) } else { 2.0 * rng.f64() - 1.0 };
    DMatrix::from_fn(rows, cols, |_, _| Complex::new(part(), part()))
}

fn problem(seed: u64, form: Form) -> Problem {
    let (rng, mut builder) = (&mut Rng::with_seed(seed), Builder::new());
    let (side, is_homogeneous, is_whole) =
        (rng.usize(2..=3), seed.is_multiple_of(2), seed.is_multiple_of(3));
    let z = match form {
        Form::Complex => builder.complex("z", side, 1).unwrap(),
        Form::Real => {
            let [x, y] = ["x", "y"].map(|name| builder.vector(name, side).unwrap());
            Expr::complex(&x + &y * 0.5, y)
        }
    };
    let function = |rng: &mut Rng, matrix: Matrix, has_slope: bool| {
        let slope = draw(rng, side, 1, is_whole).scale(f64::from(has_slope));
        let curved = z.h() * Expr::hermitian_param("a", &matrix).unwrap() * &z;
        (curved + Expr::complex_param("b", &slope).unwrap().h() * &z).re()
    };
    let indefinite = |rng: &mut Rng| draw(rng, side, side, is_whole).hermitian_part();
    // A round objective has a whole face of minimisers.
    let cost = if seed.is_multiple_of(5) { -Matrix::identity(side, side) } else { indefinite(rng) };
    let has_slope = !is_homogeneous && seed % 7 > 1;
    builder.minimize(function(rng, cost, has_slope)).unwrap();

    // Each constraint holds at one point, and the first bounds the domain.
    let inside = draw(rng, side, 1, false);
    let shear = if form == Form::Real { 0.5 } else { 0.0 };
    let point: Vec<_> = inside
        .iter()
        .map(|it| it.re - shear * it.im)
        .chain(inside.iter().map(|it| it.im))
        .collect();
    for k in 0..2 + usize::from(is_homogeneous) {
        let matrix = indefinite(rng);
        let matrix = if k == 0 { &matrix * &matrix + Matrix::identity(side, side) } else { matrix };
        let function = function(rng, matrix.hermitian_part(), !is_homogeneous);
        let level: f64 = function.evaluate(&point).unwrap();
        let comparison = if rng.u8(..4) == 0 {
            function.equals(level)
        } else {
            function.at_most(level + rng.f64())
        };
        builder.constrain("row", comparison).unwrap();
    }
    builder.finish()
}

/// Returns how many were in the complex domain, and not in one that is exact for real problems too.
fn compare(seeds: std::ops::Range<u64>) -> usize {
    let (mut recognised, mut failures) = (0, Vec::new());
    for seed in seeds {
        let [complex, real] = [Form::Complex, Form::Real].map(|form| problem(seed, form).solve());
        let (Ok(complex), Ok(real)) = (&complex, &real) else {
            failures.push(format!("seed {seed}: {:?}, {:?}", complex.err(), real.err()));
            continue;
        };
        let miss = (complex.objective() - real.objective()).abs();
        assert!(miss <= 2e-6 * real.objective().abs().max(1.0), "seed {seed}: {complex}\n{real}");
        if !complex.domain().is_exact() || complex.statistics().nodes() > 0 {
            failures.push(format!(
                "seed {seed} was searched: {}\n{}",
                complex.domain(),
                complex.statistics()
            ));
        }
        recognised += usize::from(matches!(complex.domain(), Domain::Complex { .. }));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    recognised
}

#[test]
fn random_problems_need_no_search_and_agree_with_their_real_forms() {
    assert!(compare(0..60) > 50);
}

#[test]
#[ignore = "takes minutes"]
fn complex_sweep() {
    let recognised = compare(0..2200);
    println!("{recognised} of 2200 were in the complex domain");
    assert!(recognised >= 2000);
}

#[test]
fn one_constraint_too_many_is_no_exact_domain() {
    let domain = |count: usize, slope: f64| {
        let mut builder = Builder::new();
        let z = builder.complex("z", count, 1).unwrap();
        let turned = z.sum() + z.at(0) * Complex::I;
        builder.maximize(turned.abs().pow(2) + z.at(0).re() * slope).unwrap();
        builder.constrain("unit", z.abs().equals(1.0)).unwrap();
        builder.finish().domain()
    };
    assert_eq!(
        [domain(3, 0.0), domain(2, 1.0)],
        [3, 2].map(|constraints| Domain::Complex { constraints })
    );
    assert!(!domain(4, 0.0).is_exact() && !domain(3, 1.0).is_exact());
}
