//! The variables that no block has, such as translations. Where the objective is convex in them, they are kept
//! at their best, which straightens the valley that the blocks' steps have to follow.

use super::blocks::Blocks;
use crate::linalg::{Compressed, SparseFactor, add_scaled};

/// A free translation of the whole leaves their form singular, so its diagonal is raised by this share.
const SHIFT: f64 = 1e-12;

pub struct Free {
    variables: Vec<usize>,
    factor: SparseFactor,
}

impl Free {
    /// `None` if there are none, or the objective is not convex in them.
    pub fn of(blocks: &Blocks<'_, '_>, objective: &Compressed) -> Option<Self> {
        let (mut variables, mut places) = (Vec::new(), vec![None; objective.side()]);
        for variable in (0..objective.side()).filter(|&i| blocks.places[i].is_none()) {
            places[variable] = Some(variables.len());
            variables.push(variable);
        }
        (!variables.is_empty()).then_some(())?;
        let matrix = Compressed::new(variables.len(), |add| {
            let own =
                objective.entries().filter_map(|(i, j, it)| Some((places[i]?, places[j]?, it)));
            own.for_each(|(i, j, value)| add(i, j, value));
        });
        let matrix = matrix.shifted(|_, entry| if entry == 0.0 { 1.0 } else { SHIFT * entry });
        Some(Self { variables, factor: blocks.form.elimination(&matrix).ok()?.cholesky(&matrix)? })
    }

    /// Moves them to where the objective, which has this gradient at the point, is least.
    pub fn settle(&self, point: &mut [f64], gradient: &[f64], width: usize) {
        let rows = self.variables.iter().flat_map(|&i| &gradient[i * width..][..width]);
        let steps = self.factor.solve(&rows.copied().collect::<Vec<_>>());
        for (&i, step) in self.variables.iter().zip(steps.chunks_exact(width)) {
            add_scaled(&mut point[i * width..], -0.5, step);
        }
    }
}
