//! Constraints that hold on a whole set.

use qcqp::model::{Builder, Expr};
use qcqp::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use qcqp::{Domain, Error, Options, Outcome, Problem, Reason, qcqp};

use crate::{assert_near, random, symmetric};

qcqp! {
    pub struct Robust {
        dim n;
        param spread: Matrix<n, n>;
        param mean: Vector<n>;
        var x: Vector<n>;
        var worst: Scalar;

        maximize worst;
        subject to {
            sum(x) == 1;
            x >= 0;
            safe: forall u: Vector<n> where norm(u) <= 1 { dot(mean + spread * u, x) >= worst }
        }
    }

    /// The parabola that is lowest at zero while it covers each of some lines on an interval.
    struct Cover {
        dim m;
        param slope: Vector<m>;
        var c: [Scalar; 3];

        minimize c[0] + c[2] / 3;
        subject to {
            above: for i in 0..m {
                forall s: Scalar where -1 <= s <= 1 { slope[i] * s <= c[0] + c[1] * s + c[2] * s^2 }
            }
        }
    }

    struct InBox {
        param form: Symmetric<3>;
        var t: Scalar;

        maximize t;
        subject to { low: forall u: Vector<3> where 0 <= u <= 1 { u.T * form * u >= t } }
    }
}

#[test]
fn the_robust_model_is_one_socp_that_agrees_with_its_closed_form() {
    qcqp! {
        struct ByHand {
            dim n;
            param spread: Matrix<n, n>;
            param mean: Vector<n>;
            var x: Vector<n>;
            var risk: Scalar;

            maximize dot(mean, x) - risk;
            subject to { sum(x) == 1; x >= 0; norm(spread.T * x) <= risk; }
        }
    }
    let mut rng = fastrand::Rng::with_seed(1);
    for n in [1, 2, 5, 12, 40] {
        let (spread, mean) =
            (random(&mut rng, n, n) / 4.0, random(&mut rng, n, 1).column(0).into());
        let model = Robust { spread, mean };
        let (spread, mean) = (model.spread.clone(), model.mean.clone());
        let solution = model.solve().unwrap();
        assert_eq!(*solution.domain(), Domain::Convex);
        assert_near(
            solution.objective(),
            ByHand { spread, mean }.solve().unwrap().objective(),
            1e-6,
        );
        assert_near(solution.duals().unwrap().safe, -1.0, 1e-5);
        let RobustVars { x, worst, safe: Some(u) } = solution.vars() else {
            panic!("no worst case")
        };
        assert!(u.norm() <= 1.0 + 1e-7);
        assert_near((&model.mean + &model.spread * u).dot(x), *worst, 1e-6);
        model.verify(solution.certificate()).unwrap();
        if n > 1 {
            assert!(model.explain().unwrap().programs()[0].summary().starts_with("SOCP"));
        }
    }
}

#[test]
fn variables_may_multiply_the_square_of_the_uncertain_point() {
    // The tangent at ±1/√3 is best, by Gauss's rule.
    let solution = Cover { slope: dvector![1.0, -1.0] }.solve().unwrap();
    assert_near(solution.objective(), (1.0f64 / 3.0).sqrt(), 1e-6);
    let touching: Vec<_> = solution.vars().above.iter().map(|s| s.unwrap()).collect();
    assert_near(touching[0], (1.0f64 / 3.0).sqrt(), 1e-3);
    assert_near(touching[1], -(1.0f64 / 3.0).sqrt(), 1e-3);
    assert_near(solution.duals().unwrap().above[0], -0.5, 1e-3);
}

type Shape = fn(&mut Builder, &Expr) -> Result<(), Error>;

fn all(
    set: &mut Builder,
    rules: impl IntoIterator<Item = qcqp::model::Comparison>,
) -> Result<(), Error> {
    rules.into_iter().try_for_each(|rule| set.constrain("rule", rule).map(drop))
}

/// Exact domains, with their dimensions.
const SHAPES: [(&str, usize, Shape); 12] = [
    ("ball", 3, |set, u| all(set, [(u - 2.0).norm().at_most(1.0)])),
    ("sphere", 3, |set, u| all(set, [u.norm().equals(2.0)])),
    ("shell", 3, |set, u| all(set, [u.norm().at_least(1.0), u.norm().at_most(2.0)])),
    ("caps", 3, |set, u| {
        all(
            set,
            [u.norm().at_most(1.0), u.at(0).at_most(0.5), (u.at(1) - u.at(0) * 3.0).at_most(2.0)],
        )
    }),
    ("ball in a plane", 4, |set, u| all(set, [u.norm().at_most(1.0), u.sum().equals(1.0)])),
    ("cone with a slab", 3, |set, u| {
        all(
            set,
            [u.slice(..2).norm().at_most(u.at(2)), u.at(2).at_least(1.0), u.at(2).at_most(2.0)],
        )
    }),
    ("quadratic cone", 3, |set, u| {
        let cone = u.slice(..2).norm().pow(2).at_most(u.at(2).pow(2));
        all(set, [cone, u.at(2).at_least(0.5), u.at(2).at_most(2.0)])
    }),
    ("square", 2, |set, u| all(set, [u.at_least(-1.0), u.at_most(2.0)])),
    ("tetrahedron", 3, |set, u| all(set, [u.at_least(0.0), u.sum().at_most(1.0)])),
    ("hexagon", 2, |set, u| {
        let sum = u.sum();
        all(set, [u.at_least(-1.0), u.at_most(1.0), sum.at_most(1.0), sum.at_least(-1.0)])
    }),
    ("two balls", 3, |set, u| all(set, [u.norm().at_most(1.0), (u - 0.5).norm().at_most(1.2)])),
    ("point", 2, |set, u| all(set, [(u - 1.0).norm().at_most(0.0)])),
];

#[test]
fn over_exact_domains_the_greatest_lower_bound_is_the_minimum() {
    let mut rng = fastrand::Rng::with_seed(2);
    for (name, n, shape) in SHAPES {
        for draw in 0..6 {
            let (form, slope) = (symmetric(&mut rng, n), random(&mut rng, n, 1));
            let form = if draw == 0 { form * 0.0 } else { form };
            let start = || {
                let mut set = Builder::new();
                let u = set.vector("u", n).unwrap();
                shape(&mut set, &u).unwrap();
                (set, u.t() * &form * &u + u.dot(&slope))
            };
            let (mut direct, function) = start();
            direct.minimize(function).unwrap();
            let least = direct.finish().solve().unwrap().objective();

            let (mut builder, (set, function)) = (Builder::new(), start());
            let t = builder.scalar("t").unwrap();
            builder.maximize(&t).unwrap();
            let body = |given: &[Expr]| Ok(function.at_least(&given[0]));
            let low = builder.for_all("low", set, &[t], body).unwrap();
            let solution =
                builder.finish().solve().unwrap_or_else(|e| panic!("{name} {draw}: {e}"));
            assert!(
                (solution.objective() - least).abs() < 1e-6,
                "{name} {draw}: {solution}\n{least}"
            );
            let worst = low.worst_case(solution.vars().as_slice(), &Options::default());
            let value: f64 = function.evaluate(worst.unwrap().unwrap().as_slice()).unwrap();
            assert_near(value, least, 1e-6);
        }
    }
}

#[test]
fn over_another_domain_the_point_is_safe_and_nothing_is_claimed() {
    let model = InBox {
        form: symmetric(&mut fastrand::Rng::with_seed(3), 3).fixed_view::<3, 3>(0, 0).into(),
    };
    let Outcome::Unfinished(found) = model.run(&Options::default()).unwrap() else {
        panic!("claimed")
    };
    assert_eq!(*found.reason(), Reason::Restricted { constraint: "low".into() });
    assert_eq!(found.bound(), None);
    let InBoxVars { t, low: Some(u) } = found.vars().unwrap() else { panic!("no worst case") };
    assert!(u.dot(&(model.form * u)) >= t - 1e-7);
    assert!(!model.explain().unwrap().is_exact());

    // A file keeps the warning, and the stricter problem's own proof is refused with it.
    let file = model.problem().unwrap().to_json();
    let stricter = Problem::from_json(&file.replace(r#","restricted":["low"]"#, "")).unwrap();
    let proof = stricter.solve().unwrap().certificate().clone();
    let refusal = Problem::from_json(&file).unwrap().verify(&proof).unwrap_err();
    assert!(refusal.to_string().contains("a restriction of `low`"), "{refusal}");
}

#[test]
fn any_convex_set_is_exact_for_a_vector_of_inequalities_that_are_affine_in_it() {
    qcqp! {
        struct Intervals {
            dim m, n;
            param a: Matrix<m, n>;
            var x: Vector<n>;

            maximize sum(x);
            subject to {
                x >= 0;
                rows: forall e: Matrix<m, n> where -0.5 <= e <= 0.5 { (a + e) * x <= 1 }
            }
        }
    }
    let solution = Intervals { a: dmatrix![1.5, 0.5; 0.5, 1.5] }.solve().unwrap();
    assert_near(solution.objective(), 2.0 / 3.0, 1e-6);
    assert!((&solution.duals().unwrap().rows - DVector::repeat(2, 1.0 / 3.0)).norm() < 1e-5);
    assert_eq!(solution.vars().rows.as_ref().map(DMatrix::shape), Some((2, 2)));
}

#[test]
fn an_empty_set_constrains_nothing_and_the_whole_space_needs_no_where() {
    qcqp! {
        struct Ends {
            var t: Scalar;

            maximize t;
            subject to {
                never: forall u: Scalar where u >= 1, u <= 0 { u^2 >= t + 100 }
                always: forall u: Scalar { u^2 - 2 * u >= t }
            }
        }
    }
    let solution = Ends.solve().unwrap();
    assert_near(solution.objective(), -1.0, 1e-6);
    assert_eq!(solution.vars().never, None);
    assert_near(solution.vars().always.unwrap(), 1.0, 1e-6);
}

#[test]
fn the_builder_refuses_a_body_that_is_not_an_affine_inequality() {
    type Body = fn(&Expr, &Expr) -> qcqp::model::Comparison;
    let bodies: [(Body, &str); 4] = [
        (|x, u| (x.at(0) * x.at(1)).at_least(u), "affine in the variables"),
        (|x, u| x.norm().pow(2).at_least(u), "affine in the variables"),
        (|x, u| x.sum().equals(u), "only an inequality"),
        (|x, u| u.norm().at_most(x.sum()), "has to be squared"),
    ];
    for (body, message) in bodies {
        let (mut builder, mut set) = (Builder::new(), Builder::new());
        let (x, u) = (builder.vector("x", 2).unwrap(), set.scalar("u").unwrap());
        let error = builder.for_all("bad", set, &[x], |given| Ok(body(&given[0], &u))).unwrap_err();
        let text = error.to_string();
        assert!(text.starts_with("in the constraint `bad`") && text.contains(message), "{text}");
        assert_eq!(builder.finish().dimension(), 2);
    }
}
