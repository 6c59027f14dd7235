//! Seeded problems from robotics and signal processing, on which Shor's relaxation is tight unless the noise
//! is large.

use std::f64::consts::TAU;

use fastrand::Rng;
use qcqp::nalgebra::{Complex, DMatrix, DVector, Matrix3, Rotation2, Rotation3, Vector2, Vector3};
use qcqp::qcqp;

#[allow(dead_code, reason = "only the example and the benchmark read files")]
#[path = "../../examples/pose_graph/graph.rs"]
pub mod graph;

use graph::{Measurement, PoseGraph};

qcqp! {
    pub struct Averaging {
        dim n, m;
        param from, to: [Index<n>; m];
        param turn: [Matrix<3, 3>; m];
        var r: [Rotation<3>; n];

        minimize sum(e in 0..m, norm(r[to[e]] - r[from[e]] * turn[e])^2);
    }

    /// The sum of the squared distances of known points from their lines of sight.
    pub struct CameraPose {
        dim n;
        param place, sight: [Vector<3>; n];
        var r: Rotation<3>;
        var t: Vector<3>;

        minimize sum(k in 0..n, norm(cross(sight[k], r * place[k] + t))^2);
    }

    pub struct Wahba {
        dim n;
        param from, to: [Vector<3>; n];
        var r: Rotation<3>;

        minimize sum(k in 0..n, norm(to[k] - r * from[k])^2);
    }

    pub struct Phases {
        dim n;
        param c: Hermitian<n>;
        var z: ComplexVector<n>;

        maximize z.H * c * z;
        subject to { abs(z) == 1; }
    }

    /// A beam for each receiver, heard above the other beams and the noise.
    pub struct Downlink {
        dim n, k;
        param h: [ComplexVector<n>; k];
        param target, noise: Scalar;
        var w: [ComplexVector<n>; k];

        minimize sum(i in 0..k, norm(w[i])^2);
        subject to {
            sinr: for i in 0..k {
                let others = sum(j in 0..k if j != i, abs(h[i].H * w[j])^2);
                abs(h[i].H * w[i])^2 >= target * (others + noise)
            }
        }
    }

    pub struct Sensors {
        dim n, m, k;
        param from, to: [Index<n>; m];
        param range: [Scalar; m];
        param heard: [Index<n>; k];
        param anchor: [Vector<2>; k];
        param distance: [Scalar; k];
        var x: [Vector<2>; n];

        minimize 0;
        subject to {
            for e in 0..m { norm(x[from[e]] - x[to[e]])^2 == range[e]^2 }
            for e in 0..k { norm(x[heard[e]] - anchor[e])^2 == distance[e]^2 }
        }
    }
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}

/// With unit variance.
fn complex_normal(rng: &mut Rng) -> Complex<f64> {
    Complex::new(normal(rng), normal(rng)) * 0.5f64.sqrt()
}

fn rotation(rng: &mut Rng, angle: f64) -> Matrix3<f64> {
    Rotation3::new(Vector3::from_fn(|_, _| angle * normal(rng))).into()
}

/// A chain, and three more random edges for each rotation. `noise` is in radians about each axis.
pub fn averaging(n: usize, noise: f64, seed: u64) -> Averaging {
    let rng = &mut Rng::with_seed(seed);
    let truth: Vec<_> = (0..n).map(|_| rotation(rng, 2.0)).collect();
    let random = (0..3 * n).map(|k| (k % n, (k + rng.usize(1..n)) % n));
    let (from, to): (Vec<_>, Vec<_>) = (1..n).map(|k| (k - 1, k)).chain(random).unzip();
    let seen = |(&a, &b): (&usize, &usize)| truth[a].transpose() * truth[b] * rotation(rng, noise);
    Averaging { n, turn: from.iter().zip(&to).map(seen).collect(), from, to }
}

/// A camera five units from a target, which is flat if its `depth` is zero.
pub fn camera_pose(n: usize, depth: f64, noise: f64, seed: u64) -> CameraPose {
    let rng = &mut Rng::with_seed(seed);
    let (turn, shift) = (rotation(rng, 2.0), Vector3::new(normal(rng), normal(rng), 5.0));
    let place: Vec<_> =
        (0..n).map(|_| Vector3::new(normal(rng), normal(rng), depth * normal(rng))).collect();
    let see = |point: &Vector3<f64>| {
        let error = Vector3::from_fn(|_, _| noise * normal(rng));
        ((turn * point + shift).normalize() + error).normalize()
    };
    CameraPose { sight: place.iter().map(see).collect(), place }
}

pub fn wahba(n: usize, noise: f64, seed: u64) -> Wahba {
    let rng = &mut Rng::with_seed(seed);
    let turn = rotation(rng, 2.0);
    let from: Vec<_> = (0..n).map(|_| Vector3::from_fn(|_, _| normal(rng))).collect();
    let to = from.iter().map(|v| turn * v + Vector3::from_fn(|_, _| noise * normal(rng))).collect();
    Wahba { from, to }
}

/// A pose at each point of a square grid, measured against its neighbours.
pub fn grid(side: usize, noise: f64, seed: u64) -> PoseGraph<2> {
    let rng = &mut Rng::with_seed(seed);
    let headings: Vec<_> = (0..side * side).map(|_| Rotation2::new(TAU * rng.f64())).collect();
    let place = |k: usize| Vector2::new((k % side) as f64, (k / side) as f64);
    let across = (0..side * side).filter(|k| k % side > 0).map(|k| [k - 1, k]);
    let measure = |ends @ [a, b]: [usize; 2]| {
        let turn =
            (headings[a].inverse() * headings[b] * Rotation2::new(noise * normal(rng))).into();
        let shift = headings[a].inverse() * (place(b) - place(a))
            + Vector2::from_fn(|_, _| noise * normal(rng));
        Measurement { ends, turn, shift, weights: [50.0, 100.0] }
    };
    let edges = across.chain((side..side * side).map(|k| [k - side, k]));
    PoseGraph::new(&edges.map(measure).collect::<Vec<_>>())
}

/// A planted signal of unit phases, under Hermitian noise.
pub fn phases(n: usize, noise: f64, seed: u64) -> Phases {
    let rng = &mut Rng::with_seed(seed);
    let signal = DVector::from_fn(n, |_, _| (TAU * rng.f64()).sin_cos())
        .map(|(im, re)| Complex::new(re, im));
    let half = DMatrix::from_fn(n, n, |_, _| complex_normal(rng) * noise * 0.5f64.sqrt());
    Phases { c: &signal * signal.adjoint() + &half + half.adjoint() }
}

pub fn downlink(antennas: usize, receivers: usize, target: f64, seed: u64) -> Downlink {
    let rng = &mut Rng::with_seed(seed);
    let h =
        (0..receivers).map(|_| DVector::from_fn(antennas, |_, _| complex_normal(rng))).collect();
    Downlink { h, target, noise: 1.0 }
}

/// Sensors in the unit square, with exact ranges to whatever is within `reach`, and where they truly are.
pub fn sensors(n: usize, reach: f64, seed: u64) -> (Sensors, Vec<Vector2<f64>>) {
    let rng = &mut Rng::with_seed(seed);
    let truth: Vec<_> = (0..n).map(|_| Vector2::from_fn(|_, _| rng.f64())).collect();
    let pairs = (0..n).flat_map(|b| (0..b).map(move |a| (a, b)));
    let ranges = pairs.map(|(a, b)| ((a, b), (truth[a] - truth[b]).norm()));
    let ((from, to), range) = ranges.filter(|it| it.1 < reach).unzip();
    let anchors = [[0.1, 0.1], [0.1, 0.9], [0.9, 0.1], [0.9, 0.9]].map(Vector2::from);
    let pairs =
        (0..n).flat_map(|k| anchors.map(|anchor| ((k, anchor), (truth[k] - anchor).norm())));
    let ((heard, anchor), distance) = pairs.filter(|it| it.1 < reach).unzip();
    (Sensors { n, from, to, range, heard, anchor, distance }, truth)
}
