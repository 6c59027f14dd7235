//! `Index` parameters, conditions, `let`, and the smaller functions.

use fastrand::Rng;
use qcqp::model::ModelError;
use qcqp::nalgebra::{DMatrix, DVector, Matrix3, Vector3, dmatrix, dvector, vector};
use qcqp::nalgebra_sparse::CscMatrix;
use qcqp::{Options, Outcome, Problem, Strength, qcqp};

use crate::common::{assert_close, matrix, message, mistake, names, residuals, vector};

qcqp! {
    struct Graph {
        dim n, m;
        param pull: Vector<n>;
        param from, to: [Index<n>; m];
        param order: [Index<m>; m];
        param root: Index<n>;
        param table: Matrix<n, n>;
        var x: Vector<n>;

        minimize sum(e in 0..m if from[e] != to[e], table[from[e], to[e]] * x[from[order[e]]] * x[(to[e] + 1) % n])
            + root * sum(x[..root]) + dot(pull, x);
        subject to {
            edge: for e in 0..m if e % 2 == 0 && !(to[e] == root || 1 < from[e] <= 2) {
                let i = from[e];
                let fall = x[i] - x[to[e]];
                fall^2 <= i + 1
            }
        }
    }

    struct Distance {
        param goal: Vector<2>;
        param radius, weight: Scalar;
        var x: Vector<2>;

        minimize weight * norm(x - goal);
        subject to { ball: norm(x) <= radius; }
    }
}

fn graph(rng: &mut Rng) -> Graph {
    let (n, m) = (rng.usize(1..6), rng.usize(1..9));
    let [from, to, order] = [n, n, m].map(|limit| (0..m).map(|_| rng.usize(..limit)).collect());
    Graph { pull: vector(rng, n), from, to, order, root: rng.usize(..n), table: matrix(rng, n, n) }
}

#[test]
fn random_indexed_forms_evaluate_as_plain_loops_do() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let model @ Graph { pull, from, to, order, root, table } = &graph(&mut rng);
        let (x, edges) = (vector(&mut rng, pull.len()), || 0..from.len());
        let term =
            |e: usize| table[(from[e], to[e])] * x[from[order[e]]] * x[(to[e] + 1) % x.len()];
        let value = edges().filter(|&e| from[e] != to[e]).map(term).sum::<f64>()
            + *root as f64 * x.rows(0, *root).sum()
            + pull.dot(&x);
        let kept = || edges().filter(|&e| e % 2 == 0 && to[e] != *root && from[e] != 2);
        let rows: Vec<_> =
            kept().map(|e| (x[from[e]] - x[to[e]]).powi(2) - (from[e] + 1) as f64).collect();

        let problem = model.problem().unwrap();
        assert_close(&[problem.objective_at(x.as_slice()).unwrap()], &[value], 1e-12);
        assert_close(&residuals(&problem, x.as_slice()), &rows, 1e-12);
        assert_eq!(names(&problem), kept().map(|e| format!("edge[{e}]")).collect::<Vec<_>>());
    }
}

#[test]
fn an_index_out_of_range_is_named() {
    let sound = Graph {
        pull: dvector![0.0, 0.0],
        from: vec![0, 1],
        to: vec![1, 0],
        order: vec![0, 1],
        root: 0,
        table: DMatrix::zeros(2, 2),
    };
    assert_eq!(
        message(Graph { to: vec![1, 2], ..sound.clone() }.problem()),
        "`to[1]` is 2, but has to be below `n` = 2, as given by `pull`"
    );
    assert!(matches!(
        mistake(Graph { root: usize::MAX, ..sound }.problem()),
        ModelError::IndexTooLarge { .. }
    ));
}

#[test]
fn a_condition_can_keep_an_index_in_range() {
    qcqp! {
        struct Chain {
            dim n;
            var x: Vector<n>;
            subject to { for i in 0..n if i + 1 < n { x[i] <= x[i + 1] } }
        }
    }
    assert_eq!(Chain { n: 3 }.problem().unwrap().constraints().len(), 2);
}

#[test]
fn a_norm_as_the_objective_has_its_own_value_bound_and_duals() {
    for (weight, value, rate) in [(2.0, 8.0, -2.0), (-2.0, -12.0, -2.0)] {
        let model = Distance { goal: vector![3.0, 4.0], radius: 1.0, weight };
        let solution = model.solve().unwrap();
        assert_close(
            &[solution.objective(), solution.bound(), solution.duals().unwrap().ball],
            &[value, value, rate],
            1e-6,
        );

        let saved = Problem::from_json(&model.problem().unwrap().to_json()).unwrap();
        let relaxed = saved.relax(Strength::Shor, &Options::default()).unwrap();
        assert_close(
            &[relaxed.bound().unwrap(), saved.objective_at(&[0.0, 0.0]).unwrap()],
            &[value, 5.0 * weight],
            1e-6,
        );
    }
    let reached = Distance { goal: vector![0.3, 0.4], radius: 1.0, weight: 1.0 }
        .run(&Options::default())
        .unwrap();
    assert!(
        matches!(&reached, Outcome::Optimal(it) if it.bound() == 0.0 && it.objective() < 1e-6),
        "{reached}"
    );
}

#[test]
fn abs_bounds_and_fixes_each_entry() {
    qcqp! {
        struct Entries {
            param most: Vector<2>;
            var x, y: Vector<2>;

            maximize x[0] - x[1] + y[0] - y[1] - sum(abs(y)^2);
            subject to { within: abs(x) <= most; outside: 2 * abs(y) >= abs([-4, 6]); }
        }
    }
    let solution = Entries { most: vector![1.0, 2.0] }.solve().unwrap();
    let (vars, duals) = (solution.vars(), solution.duals().unwrap());
    assert_close(&[vars.x.as_slice(), vars.y.as_slice()].concat(), &[1.0, -2.0, 2.0, -3.0], 1e-6);
    assert_close(
        &[duals.within.as_slice(), duals.outside.as_slice()].concat(),
        &[1.0, 1.0, -1.5, -2.5],
        1e-5,
    );
}

#[test]
fn cross_vec_sqrt_and_zero_blocks() {
    qcqp! {
        struct Shapes {
            dim n;
            param w: Vector<n>;
            param a: Matrix<3, 3>;
            var x, y: Vector<3>;

            subject to {
                cross(x, a * y) == 0;
                vec(x * y[..2].T) == 0;
                [[a, 0], [0, diag(sqrt(w))]] * [x, w] == 0;
                // These zeros fit as numbers, so they stay numbers.
                [[0, x.T], [y.T, 0]] == 0;
            }
        }
    }
    let (a, x, y) = (
        Matrix3::from_fn(|i, j| (i * i + j) as f64),
        Vector3::new(1.0, 2.0, 4.0),
        Vector3::new(3.0, -1.0, 5.0),
    );
    let problem = Shapes { w: dvector![4.0, 9.0], a }.problem().unwrap();
    let (crossed, outer, mapped) = (x.cross(&(a * y)), x * y.xy().transpose(), a * x);
    let expected = [
        crossed.as_slice(),
        outer.as_slice(),
        mapped.as_slice(),
        &[8.0, 27.0],
        &[0.0, 3.0, 1.0, -1.0, 2.0, 5.0, 4.0, 0.0],
    ];
    assert_close(
        &residuals(&problem, &[x.as_slice(), y.as_slice()].concat()),
        &expected.concat(),
        1e-14,
    );
    assert_eq!(
        mistake(Shapes { w: dvector![-4.0], a }.problem()),
        ModelError::NegativeRoot { value: -4.0 }
    );
}

#[test]
fn sparse_data_and_rotations_are_checked() {
    qcqp! {
        struct Form {
            dim n;
            param h: SparseSymmetric<n>;
        }

        struct Turn<const D: usize> {
            var r: Rotation<D>;
        }
    }
    let refusal = |h: DMatrix<f64>| message(Form { h: CscMatrix::from(&h) }.problem());
    assert_eq!(
        refusal(dmatrix![1.0, 0.0; 2.0, 1.0]),
        "`h` is not symmetric: `h[0, 1]` is 0.0, but `h[1, 0]` is 2.0"
    );
    assert_eq!(
        refusal(dmatrix![1.0, 0.0; 0.0, f64::NAN]),
        "`h[1, 1]` is NaN; data have to be finite"
    );
    assert_eq!(
        message(Turn::<4>.problem()),
        "in the variable `r`: a rotation has to be 2×2 or 3×3, but this one is 4×4"
    );
}

#[test]
fn the_new_words_are_not_reserved() {
    qcqp! {
        struct Words {
            dim cross;
            param from: Vector<cross>;
            param sqrt, Index: Scalar;
            var re, im, abs: Scalar;
            var vec: Vector<cross>;
            let conj = re - im;

            minimize norm(vec(vec) - from)^2 + abs(abs - sqrt(sqrt))^2 + (re(re) - Index)^2 + conj(conj)^2;
        }
    }
    let solution =
        Words { from: DVector::from_element(2, 5.0), sqrt: 9.0, Index: 2.0 }.solve().unwrap();
    let vars = solution.vars();
    assert_close(&[vars.re, vars.im, vars.abs, vars.vec[1]], &[2.0, 2.0, 3.0, 5.0], 1e-6);
}
