//! Models from signal processing and robotics, each against a value that is found another way.

use fastrand::Rng;
use qcqp::nalgebra::{Complex, DMatrix, DVector, Matrix3, SMatrix, SVector};
use qcqp::nalgebra_sparse::CscMatrix;
use qcqp::{Domain, qcqp};

use crate::common::{Step, assert_close, complex, matrix, symmetric, vector};
use models::graph::PoseGraph;
use models::{Downlink, Phases};

#[allow(dead_code, reason = "the solver's tests use the rest")]
#[path = "../solver/fields.rs"]
mod models;

qcqp! {
    /// The least power that gives every receiver its signal.
    pub struct Multicast {
        dim n, k;
        param h: [ComplexVector<n>; k];
        var w: ComplexVector<n>;

        minimize norm(w)^2;
        subject to { snr: for i in 0..k { abs(h[i].H * w)^2 >= 1 } }
    }

    pub struct Nearest {
        param m: Matrix<3, 3>;
        var r: Rotation<3>;

        minimize norm(r - m);
    }

    pub struct SparseStep {
        dim n;
        param h: SparseSymmetric<n>;
        param g: Vector<n>;
        var x: Vector<n>;
        let model = x.T * h * x + 2 * g.T * x;

        minimize model;
        subject to { norm(x) <= 1; }
    }
}

fn channels(rng: &mut Rng, antennas: usize, count: usize) -> Vec<DVector<Complex<f64>>> {
    (0..count).map(|_| complex(rng, antennas, 1).column(0).into()).collect()
}

/// The rotation nearest to a matrix.
fn procrustes<const D: usize>(m: SMatrix<f64, D, D>) -> SMatrix<f64, D, D> {
    let svd = DMatrix::from_column_slice(D, D, m.as_slice()).svd(true, true);
    let (mut u, v) = (svd.u.unwrap(), svd.v_t.unwrap());
    let sign = (&u * &v).determinant();
    u.column_mut(D - 1).scale_mut(sign);
    SMatrix::from_column_slice((u * v).as_slice())
}

#[test]
fn multicast_to_two_receivers_has_its_closed_form() {
    for seed in 0..5 {
        let h = channels(&mut Rng::with_seed(seed), 3, 2);
        let (a, b, cross) = (h[0].norm_squared(), h[1].norm_squared(), h[0].dotc(&h[1]).norm());
        let both = (a + b - 2.0 * cross) / (a * b - cross * cross);
        let expected = if cross >= a.min(b) { a.min(b).recip() } else { both };
        let solution = Multicast { h: h.clone() }.solve().unwrap();
        assert_eq!(*solution.domain(), Domain::Complex { constraints: 2 });
        assert_close(
            &[solution.objective(), solution.vars().w.norm_squared()],
            &[expected; 2],
            2e-6,
        );
        assert!(
            solution.is_rigorous()
                && h.iter().all(|h| h.dotc(&solution.vars().w).norm() > 1.0 - 1e-8)
        );
    }
}

#[test]
fn the_downlink_needs_the_power_of_its_uplink() {
    let (h, target, noise) = (channels(&mut Rng::with_seed(1), 2, 2), 1.5, 0.1);
    let mut powers = vec![0.0; 2];
    for _ in 0..2000 {
        let heard = h
            .iter()
            .zip(&powers)
            .fold(DMatrix::identity(2, 2), |sum, (h, &power)| sum + (h * h.adjoint()).scale(power));
        let inverse = heard.try_inverse().unwrap();
        powers =
            h.iter().map(|h| 1.0 / ((1.0 + 1.0 / target) * h.dotc(&(&inverse * h)).re)).collect();
    }
    let solution = Downlink { h, target, noise }.solve().unwrap();
    assert_close(&[solution.objective()], &[noise * powers.iter().sum::<f64>()], 2e-6);
}

#[test]
fn phases_line_up_with_a_planted_signal() {
    for side in [2, 3, 5] {
        let signal = complex(&mut Rng::with_seed(2), side, 1);
        let solution = Phases { c: &signal * signal.adjoint() }.solve().unwrap();
        assert_close(&[solution.objective()], &[signal.map(Complex::norm).sum().powi(2)], 2e-6);
        assert!(solution.vars().z.iter().all(|z| (z.norm() - 1.0).abs() < 1e-8));
    }
}

/// Two poses, with two measurements between them, are a weighted mean.
fn test_pose_graph<const D: usize>() {
    let mut rng = Rng::with_seed(3);
    let turn = [(); 2].map(|()| procrustes(SMatrix::<f64, D, D>::from_fn(|_, _| rng.f64() - 0.5)));
    let shift = [(); 2].map(|()| SVector::<f64, D>::from_fn(|_, _| rng.f64()));
    let (kappa, tau) = ([2.0, 1.0], [1.0, 3.0]);
    let (r, t) = (procrustes(turn[0] * 2.0 + turn[1]), (shift[0] + shift[1] * 3.0) / 4.0);
    let cost =
        |e: usize| kappa[e] * (r - turn[e]).norm_squared() + tau[e] * (t - shift[e]).norm_squared();
    let (from, to, turn, shift) = (vec![0, 0], vec![1, 1], turn.into(), shift.into());
    let solution =
        PoseGraph::<D> { n: 2, from, to, turn, shift, kappa: kappa.into(), tau: tau.into() }
            .solve()
            .unwrap();
    assert_close(&[solution.objective()], &[cost(0) + cost(1)], 2e-6);
    assert!((solution.vars().r[1] - r).norm() + (solution.vars().t[1] - t).norm() < 1e-3);
}

#[test]
fn a_pose_graph_averages_its_measurements() {
    test_pose_graph::<2>();
    test_pose_graph::<3>();
}

#[test]
fn the_nearest_rotation_is_never_a_reflection() {
    for seed in 0..6 {
        let m = Matrix3::from_column_slice(matrix(&mut Rng::with_seed(seed), 3, 3).as_slice());
        let solution = Nearest { m }.solve().unwrap();
        let distance = (procrustes(m) - m).norm();
        assert_close(&[solution.objective(), solution.bound()], &[distance; 2], 2e-6);
        assert!((solution.vars().r.determinant() - 1.0).abs() < 1e-8);
        assert!(solution.to_string().contains("active     none"), "{solution}");
    }
}

#[test]
fn a_sparse_step_is_the_dense_one() {
    let mut rng = Rng::with_seed(4);
    let (h, g) = (
        symmetric(&mut rng, 12).map(|it| if it.abs() < 0.4 { 0.0 } else { it }),
        vector(&mut rng, 12),
    );
    let sparse = SparseStep { h: CscMatrix::from(&h), g: g.clone() }.solve().unwrap();
    let dense = Step { h, g, walls: DMatrix::zeros(0, 12), limits: DVector::zeros(0), radius: 1.0 }
        .solve()
        .unwrap();
    assert_close(&[sparse.objective()], &[dense.objective()], 2e-6);
}

#[test]
fn nothing_sparse_is_made_dense() {
    qcqp! {
        struct Large {
            dim n;
            param a: Sparse<n, n>;
            var x, y: Vector<n>;

            minimize x.T * (a.T * a + 2 * identity(n) - a .* a) * x + norm(a * y - 1)^2 + trace(a) + norm(a);
            subject to {
                [[a, 0], [identity(n), abs(a)]] * [x, y] <= 1;
                for i in 0..n if i % 1000 == 0 { a[i, ..] * x >= dot(a[.., i], y) }
            }
        }
    }
    // A dense matrix of this side is past the builder's limit.
    let side = 20_000;
    let problem = Large { a: CscMatrix::identity(side) * 3.0 }.problem().unwrap();
    let expected = side as f64 * (2.0 + 4.0 + 3.0) + 3.0 * (side as f64).sqrt();
    assert_close(&[problem.objective_at(&vec![1.0; 2 * side]).unwrap()], &[expected], 1e-12);
    assert_eq!(problem.constraints().len(), 2 * side + 20);
}
