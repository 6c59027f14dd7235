//! The model, and its data from a g2o file.

use qcqp::nalgebra::{DMatrix, Quaternion, Rotation2, SMatrix, SVector, UnitQuaternion};
use qcqp::qcqp;

qcqp! {
    /// The poses that agree best with measurements between pairs of them.
    pub struct PoseGraph<const D: usize> {
        dim n, m;
        param from, to: [Index<n>; m];
        param turn: [Matrix<D, D>; m];
        param shift: [Vector<D>; m];
        param kappa, tau: [Scalar; m];
        var r: [Rotation<D>; n];
        var t: [Vector<D>; n];

        minimize sum(e in 0..m,
            kappa[e] * norm(r[to[e]] - r[from[e]] * turn[e])^2
            + tau[e] * norm(t[to[e]] - t[from[e]] - r[from[e]] * shift[e])^2);
        // The whole map could be turned and moved at no cost, so one pose is fixed.
        subject to { r[0] == identity(D); t[0] == 0; }
    }
}

/// One pose as seen from another, with the weights of its rotation and of its translation.
pub struct Measurement<const D: usize> {
    pub ends: [usize; 2],
    pub turn: SMatrix<f64, D, D>,
    pub shift: SVector<f64, D>,
    pub weights: [f64; 2],
}

impl<const D: usize> PoseGraph<D> {
    pub fn new(all: &[Measurement<D>]) -> Self {
        let [from, to] = [0, 1].map(|k| all.iter().map(|it| it.ends[k]).collect());
        let [kappa, tau] = [0, 1].map(|k| all.iter().map(|it| it.weights[k]).collect());
        let (turn, shift) = all.iter().map(|it| (it.turn, it.shift)).unzip();
        let n = all.iter().flat_map(|it| it.ends).max().map_or(0, |last| last + 1);
        Self { n, from, to, turn, shift, kappa, tau }
    }

    /// The edges of a g2o file in the plane (`D` is 2) or in space (3).
    pub fn from_g2o(text: &str) -> Result<Self, String> {
        let tag = if D == 2 { "EDGE_SE2" } else { "EDGE_SE3:QUAT" };
        let edges = (1..).zip(text.lines()).filter_map(|(number, line)| {
            let mut words = line.split_whitespace();
            let wrong = || format!("line {number} is not a sound {tag}");
            (words.next() == Some(tag)).then(|| Measurement::read(words).ok_or_else(wrong))
        });
        match edges.collect::<Result<Vec<_>, _>>()? {
            edges if edges.is_empty() => Err(format!("there is no {tag} line")),
            edges => Ok(Self::new(&edges)),
        }
    }
}

impl<const D: usize> Measurement<D> {
    fn read<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<Self> {
        let ends = [words.next()?.parse().ok()?, words.next()?.parse().ok()?];
        let numbers: Vec<f64> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let (shift, rest) = numbers.split_at_checked(D)?;
        let (turn, upper): (Vec<_>, _) = match (D, rest) {
            (2, [angle, upper @ ..]) => (Rotation2::new(*angle).matrix().as_slice().into(), upper),
            (3, [x, y, z, w, upper @ ..]) => {
                let turn = UnitQuaternion::from_quaternion(Quaternion::new(*w, *x, *y, *z));
                (turn.to_rotation_matrix().matrix().as_slice().into(), upper)
            }
            _ => return None,
        };
        // The information matrix comes as its upper triangle, by rows. Each weight is the isotropic one
        // with the same total variance.
        let side = D * (D + 1) / 2;
        (upper.len() == side * (side + 1) / 2).then_some(())?;
        let entry = |i: usize, j: usize| upper[i.min(j) * (2 * side - i.min(j) - 1) / 2 + i.max(j)];
        let variance = |first: usize, count: usize| {
            Some(
                DMatrix::from_fn(count, count, |i, j| entry(first + i, first + j))
                    .try_inverse()?
                    .trace(),
            )
        };
        let kappa = if D == 2 { 1.0 } else { 1.5 } / variance(D, side - D)?;
        Some(Self {
            ends,
            turn: SMatrix::from_column_slice(&turn),
            shift: SVector::from_column_slice(shift),
            weights: [kappa, D as f64 / variance(0, D)?],
        })
    }
}
