//! An iterate, and how far it is from an answer.

use faer::Mat;

use super::program::{Element, Program};
use crate::conic::Status;
use crate::linalg::{add_scaled, dot, largest, moved};

/// On a ray, the dual value exceeds the primal one by at least this share of their sizes.
const APART: f64 = 1e-3;

/// A point of the homogeneous embedding, scaled to `τ = 1`. Or a step from one.
#[derive(Clone)]
pub struct Iterate {
    pub x: Vec<f64>,
    pub slack: Element,
    pub dual: Element,
    /// By how much the dual value exceeds the primal one, once the residuals are gone. It grows without
    /// limit where there is no solution.
    pub kappa: f64,
}

impl Iterate {
    /// The slack and the dual at multiples of the cones' identity. A row whose constant is larger starts
    /// at that, with as much less weight.
    pub fn central(program: &Program, x: Vec<f64>, slack_size: f64, dual_size: f64) -> Self {
        let identity = |size: f64| {
            let of_side = |side| Mat::from_fn(side, side, |i, j| if i == j { size } else { 0.0 });
            let blocks = program.blocks.iter().map(|block| of_side(block.side())).collect();
            Element { rows: vec![0.0; program.rows.len()], blocks }
        };
        let (mut slack, mut dual, kappa) =
            (identity(slack_size), identity(dual_size), slack_size * dual_size);
        for head in program.cones.iter().map(|cone| cone.start) {
            slack.rows[head] = program.rows[head].constant().max(slack_size);
            dual.rows[head] = kappa / slack.rows[head];
        }
        Self { x, slack, dual, kappa }
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.x, factor, &other.x);
        self.slack.add_scaled(factor, &other.slack);
        self.dual.add_scaled(factor, &other.dual);
    }

    pub fn advanced(&self, step: &Self, primal: f64, dual: f64) -> Self {
        Self {
            x: moved(&self.x, primal, &step.x),
            slack: self.slack.moved(primal, &step.slack),
            dual: self.dual.moved(dual, &step.dual),
            kappa: self.kappa + primal * step.kappa,
        }
    }
}

/// A program's constants, and the sizes that residuals are measured against.
pub struct Data {
    pub constants: Element,
    pub costs: Vec<f64>,
    pub cost_size: f64,
    block_sizes: Vec<f64>,
}

impl Data {
    pub fn of(program: &Program) -> Self {
        let (constants, costs) =
            (program.constants(), program.objective.affine().gradient(program.variables));
        let block_sizes = constants.blocks.iter().map(|block| block.norm_max().max(1.0)).collect();
        Self { cost_size: largest(&costs).max(1.0), constants, costs, block_sizes }
    }

    /// The largest entry of `slack + share · h`, each beside its own constant.
    pub fn measure(&self, slack: &Element, share: f64) -> f64 {
        let of_rows = slack
            .rows
            .iter()
            .zip(&self.constants.rows)
            .map(|(s, h)| (s + share * h).abs() / h.abs().max(1.0));
        let blocks = slack.blocks.iter().zip(&self.constants.blocks).zip(&self.block_sizes);
        let of_blocks = blocks.map(|((s, h), size)| {
            let column = |j| s.col_as_slice(j).iter().zip(h.col_as_slice(j)).take(j + 1);
            (0..s.ncols()).flat_map(column).map(|(s, h)| (s + share * h).abs()).fold(0.0, f64::max)
                / size
        });
        of_rows.chain(of_blocks).fold(0.0, f64::max)
    }
}

pub struct Residuals {
    /// `h + Gx − s`.
    pub primal: Element,
    /// `Px + c − Gᵀz`.
    pub dual: Vec<f64>,
    /// `Px`.
    pub bend: Vec<f64>,
    /// Neither has the objective's constant.
    pub primal_value: f64,
    pub dual_value: f64,
    pub complementarity: f64,
    /// The first two's relative sizes.
    pub primal_miss: f64,
    pub dual_miss: f64,
    /// The ray that the iterate is nearer to, and its error.
    pub ray: (Status, f64),
}

impl Residuals {
    pub fn of(program: &Program, data: &Data, point: &Iterate) -> Self {
        let mut primal = program.image(&point.x);
        primal.add_scaled(1.0, &data.constants);
        primal.add_scaled(-1.0, &point.slack);
        let (bend, pull) = (program.bend(&point.x), program.adjoint(&point.dual));
        let dual = moved(&moved(&data.costs, 1.0, &bend), -1.0, &pull);
        let (curved, fall) = (0.5 * dot(&bend, &point.x), -dot(&data.costs, &point.x));
        let rise = -data.constants.dot(&point.dual);

        let (primal_value, dual_value) = (curved - fall, rise - curved);
        // A solution's two values meet. Along a ray one of them leaves the other behind.
        let are_apart = rise + fall > APART * (rise.abs() + fall.abs());
        let ray = if are_apart && rise >= fall {
            (Status::Infeasible, largest(&pull) / rise)
        } else if are_apart {
            (
                Status::Unbounded,
                data.cost_size * data.measure(&primal, -1.0).max(largest(&bend)) / fall,
            )
        } else {
            (Status::Stalled, f64::INFINITY)
        };
        Self {
            complementarity: point.slack.dot(&point.dual),
            primal_miss: data.measure(&primal, 0.0),
            dual_miss: largest(&dual) / data.cost_size.max(largest(&bend)),
            primal,
            dual,
            bend,
            primal_value,
            dual_value,
            ray,
        }
    }

    pub fn gap(&self) -> f64 {
        (self.primal_value - self.dual_value).abs().max(self.complementarity)
    }
}
