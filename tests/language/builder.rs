//! The builder on its own, where every mistake is found at run time.

use qcqp::Error;
use qcqp::model::{Binary, Builder, Expr, ModelError};
use qcqp::nalgebra::{DMatrix, DVector, Vector2, dmatrix, dvector};

use crate::common::{Step, assert_close, message, mistake, names, step};

#[test]
fn the_builder_gives_the_macros_problem_and_its_solution_in_shape() -> Result<(), Error> {
    let Step { h, g, walls, limits, radius } = step();
    let mut builder = Builder::new();
    let x = builder.vector("x", 2)?;
    builder.minimize(x.t() * h * &x + 2.0 * g.transpose() * &x)?;
    let ball = builder.constrain("ball", x.norm().at_most(radius))?;
    let caps = builder.constrain("caps", (&walls * &x).at_most(limits))?;
    builder.promise_exact();
    let problem = builder.finish();
    assert_eq!(problem, step().problem()?);

    let (plain, typed) = (problem.solve()?, step().solve()?);
    let duals = typed.duals().unwrap();
    assert_close(plain.value_of::<Vector2<f64>>(&x)?.as_slice(), typed.vars().x.as_slice(), 1e-12);
    assert_close(&[plain.value_of(&x.norm())?], &[f64::hypot(0.8, 0.5)], 1e-7);
    assert_close(&[plain.dual_of(&ball)?.unwrap()], &[duals.ball], 1e-12);
    let rates: DVector<f64> = plain.dual_of(&caps)?.unwrap();
    assert_close(rates.as_slice(), duals.caps.as_slice(), 1e-12);
    assert!(matches!(mistake(plain.dual_of::<f64>(&caps)), ModelError::WrongShape { .. }));
    Ok(())
}

/// The message for an objective in a 3-vector `x`.
fn refusal(objective: impl FnOnce(&Expr) -> Expr) -> String {
    let mut builder = Builder::new();
    let x = builder.vector("x", 3).unwrap();
    let message = message(builder.minimize(objective(&x)));
    message.strip_prefix("in the objective: ").expect("the place is named").to_owned()
}

#[test]
fn wrong_shapes_are_reported_with_their_numbers() {
    assert_eq!(refusal(|x| x * x + 1.0), "cannot multiply a 3×1 and a 3×1 expression");
    assert_eq!(refusal(|x| (x - x.t()).sum()), "cannot subtract a 3×1 and a 1×3 expression");
    assert_eq!(
        refusal(|x| Expr::hstack([x, &x.slice(1..)])),
        "cannot put side by side a 3×1 and a 2×1 expression"
    );
    assert_eq!(refusal(|x| x.clone()), "an objective has to be a scalar, but this one is 3×1");
    assert_eq!(refusal(|x| x.trace()), "`trace` needs a square matrix, but this one is 3×1");
    assert_eq!(refusal(|x| x.at(3)), "index 3 is out of range for an expression, which has 3 rows");
}

#[test]
fn what_is_not_quadratic_is_refused() {
    assert_eq!(
        refusal(|x| x.dot(x) * x.at(0)),
        "a product has degree 3 in the variables; the most is 2"
    );
    assert_eq!(
        refusal(|x| 1.0 / x.at(0)),
        "cannot divide by an expression that contains a variable"
    );
    assert_eq!(
        refusal(|x| x.norm() + 1.0),
        "a norm in an objective has to stand alone, or be squared"
    );
    assert_eq!(
        refusal(|x| (x.norm() - 1.0).pow(2)),
        "the only power of a norm is the square of the norm alone"
    );
    assert_eq!(
        refusal(|x| x.dot(dvector![1.0, f64::NAN, 0.0])),
        "`data[1]` is NaN; data have to be finite"
    );
}

#[test]
fn absurd_sizes_are_refused_before_memory_is_taken() {
    let mut builder = Builder::new();
    let x = builder.vector("x", 1_000_000).unwrap();
    let huge = [
        &x * x.t(),
        x.diag(),
        &x + x.sum(),
        x.sum().pow(2),
        Expr::identity(usize::MAX),
        Expr::identity(1_000_000) + 1.0,
        Expr::zeros(0, usize::MAX),
        Expr::zeros(1_000_000, 1) * Expr::zeros(1, 1_000_000),
    ];
    for (index, expr) in huge.iter().enumerate() {
        let found = mistake(builder.constrain("huge", expr.equals(0.0)));
        assert!(matches!(found, ModelError::TooLarge { .. }), "case {index}: {found}");
    }
    assert!(matches!(mistake(builder.matrix("y", usize::MAX, 2)), ModelError::TooLarge { .. }));
}

/// Applies operations without regard to shapes, degrees or ranges.
#[test]
fn no_sequence_of_operations_panics() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut builder = Builder::new();
        let mut pool = vec![Expr::from(1e300), Expr::from(0.0), Expr::identity(rng.usize(..3))];
        for _ in 0..3 {
            let (rows, cols) = (rng.usize(..3), rng.usize(..3));
            pool.push(builder.matrix("x", rows, cols).unwrap());
            pool.push(DMatrix::repeat(cols, rows, 0.5).into());
        }
        for _ in 0..100 {
            let [a, b] = [(); 2].map(|()| &pool[rng.usize(..pool.len())]);
            let [i, j] = [(); 2].map(|()| [0, 1, 2, usize::MAX][rng.usize(..4)]);
            let results = [
                a + b,
                a * b,
                a / b,
                a.dot(b),
                a.component_mul(b),
                a.t(),
                a.diag(),
                a.sum(),
                a.trace(),
                a.norm(),
                a.pow(i as u32),
                a.at(i),
                a.block(i..j, ..),
                a.block(.., i..=j),
                Expr::vstack([a, b]),
                Expr::hstack([a, b]),
            ];
            let result = rng.choice(results).unwrap();
            match builder.constrain("c", result.at_least(b)) {
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
            pool.extend(result.shape().is_ok().then_some(result));
        }
    }
    assert!(accepted > 3000 && refused > 3000, "{accepted} accepted, {refused} refused");
}

#[test]
fn a_long_sum_needs_no_stack() {
    let mut builder = Builder::new();
    let x = builder.vector("x", 10).unwrap();
    let mut total = Expr::from(0.0);
    (0..200_000).for_each(|k| total += x.at(k % 10));
    assert_eq!(total.evaluate::<f64>(&[1.0; 10]).unwrap(), 200_000.0);
}

#[test]
fn variables_of_two_builders_do_not_mix() {
    let (mut first, mut second) = (Builder::new(), Builder::new());
    let (x, y) = (first.scalar("x").unwrap(), second.scalar("y").unwrap());
    for foreign in [y.clone(), &x + &y, Expr::vstack([&x, &y]).sum()] {
        assert_eq!(mistake(first.minimize(foreign)), ModelError::ForeignVariable);
    }
}

#[test]
fn a_model_has_one_objective() {
    let mut builder = Builder::new();
    builder.minimize(1.0).unwrap();
    assert_eq!(mistake(builder.maximize(1.0)), ModelError::SecondObjective);
}

#[test]
fn a_constraint_that_fails_leaves_nothing_behind() {
    let mut builder = Builder::new();
    let z = builder.vector("z", 2).unwrap();
    let overflowing = dmatrix![1.0, 0.0; 0.0, 1e300] * &z * 1e300;
    assert!(message(builder.constrain("big", overflowing.at_most(0.0))).contains("`big[1]`"));
    builder.restrict("z[0]", &z.at(0), Binary::ZeroOne).unwrap();
    assert_eq!(names(&builder.finish()), ["z[0] in {0, 1}", "z[0] >= 0", "z[0] <= 1"]);
}

#[test]
fn a_point_that_is_too_short_is_an_error() {
    let x = Builder::new().vector("x", 3).unwrap();
    assert!(matches!(x.evaluate::<DVector<f64>>(&[1.0]), Err(Error::Problem(_))));
}
