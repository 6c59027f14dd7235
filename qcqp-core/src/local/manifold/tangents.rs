//! A form restricted to the blocks' tangents, for Newton's method.
//!
//! A rotation in space has nine entries and three tangents, so this is far cheaper to factor than the whole.

use std::ops::Range;

use super::blocks::Blocks;
use super::chart::Chart;
use crate::linalg::{Compressed, Elimination, SparseFactor, add_scaled, dot};

/// A free rotation of the whole leaves the matrix singular, so its diagonal is raised by this share.
const SHIFT: f64 = 1e-10;

/// The pattern, which is the same at every point.
pub struct Tangents {
    /// For each variable, the unknowns that move it.
    unknowns: Vec<Range<usize>>,
    matrix: Compressed,
    /// For each entry of the form, where the later variable's unknowns start in the other's first column.
    offsets: Vec<u32>,
    pub elimination: Elimination,
}

/// Each variable's rates along its unknowns, at one point.
pub struct Frame {
    stride: usize,
    rates: Vec<f64>,
}

impl Tangents {
    pub fn new(blocks: &Blocks<'_, '_>, form: &Compressed) -> Option<Self> {
        let (mut unknowns, mut count) = (vec![0..0; form.side()], 0);
        let free = (0..form.side()).filter(|&i| blocks.places[i].is_none()).map(|i| (vec![i], 1));
        let held = blocks
            .all
            .iter()
            .map(|it| (it.variables.clone(), it.variables.len() - it.independent.len()));
        let mut sizes = Vec::new();
        for (variables, size) in held.chain(free) {
            variables.into_iter().for_each(|i| unknowns[i] = count..count + size);
            count += size;
            sizes.resize(count, size);
        }
        let pairs = || form.entries().map(|(i, j, _)| (&unknowns[i], &unknowns[j]));
        let is_there = |(a, b): &(&Range<usize>, &Range<usize>)| !a.is_empty() && !b.is_empty();
        let firsts = Compressed::new(count, |add| {
            pairs().filter(is_there).for_each(|(a, b)| add(a.start, b.start, 1.0));
        });
        let matrix = Compressed::new(count, |add| {
            for (a, b, _) in firsts.entries().filter(|entry| entry.2 > 0.0) {
                (a..a + sizes[a]).for_each(|i| (b..b + sizes[b]).for_each(|j| add(i, j, 0.0)));
            }
        });
        let offset = |(a, b): (&Range<usize>, &Range<usize>)| match is_there(&(a, b)) {
            true => {
                let rows = matrix.column(a.start.min(b.start)).0;
                rows.partition_point(|&row| row < a.start.max(b.start)) as u32
            }
            false => 0,
        };
        let (offsets, elimination) = (pairs().map(offset).collect(), Elimination::of(&matrix)?);
        Some(Self { unknowns, matrix, offsets, elimination })
    }

    /// Completes each block's normals to a basis, each time from the axis that has most left.
    pub fn frame(&self, blocks: &Blocks<'_, '_>, chart: &Chart) -> Frame {
        let stride = self.unknowns.iter().map(Range::len).max().unwrap_or(0);
        let mut rates = vec![1.0; stride * self.unknowns.len()];
        let (mut normals, mut basis, mut left) = (&chart.normals[..], Vec::new(), Vec::new());
        for block in &blocks.all {
            let side = block.variables.len();
            basis.clear();
            basis.extend_from_slice(
                normals.split_off(..side * block.independent.len()).unwrap_or_default(),
            );
            for unknown in 0..side - block.independent.len() {
                let taken = |axis: usize| {
                    basis.chunks_exact(side).map(|it: &[f64]| it[axis].powi(2)).sum::<f64>()
                };
                let axis = (0..side).min_by(|&a, &b| taken(a).total_cmp(&taken(b))).unwrap_or(0);
                left.clear();
                left.extend((0..side).map(|k| f64::from(k == axis)));
                basis
                    .chunks_exact(side)
                    .for_each(|vector| add_scaled(&mut left, -vector[axis], vector));
                let length = dot(&left, &left).sqrt();
                for (&variable, entry) in block.variables.iter().zip(&left) {
                    rates[variable * stride + unknown] = entry / length;
                    basis.push(entry / length);
                }
            }
        }
        Frame { stride, rates }
    }

    fn rates<'a>(&self, frame: &'a Frame, variable: usize) -> &'a [f64] {
        &frame.rates[variable * frame.stride..][..self.unknowns[variable].len()]
    }

    /// The factor of a form's Hessian on the tangents, if it is convex there.
    pub fn factor(&self, frame: &Frame, form: &Compressed) -> Option<SparseFactor> {
        let mut matrix = self.matrix.clone();
        for ((i, j, value), &offset) in form.entries().zip(&self.offsets) {
            let (i, j) =
                if self.unknowns[i].start < self.unknowns[j].start { (j, i) } else { (i, j) };
            let (later, earlier) = (self.rates(frame, i), self.rates(frame, j));
            for (k, rate) in earlier.iter().enumerate().filter(|_| !later.is_empty()) {
                let column = matrix.column_mut(self.unknowns[j].start + k);
                if offset > 0 {
                    add_scaled(&mut column[offset as usize - k..], 2.0 * value * rate, later);
                    continue;
                }
                add_scaled(column, 2.0 * value * rate, &later[k..]);
                if i != j {
                    add_scaled(column, 2.0 * value * later[k], &earlier[k..]);
                }
            }
        }
        let shift = |_, entry: f64| if entry == 0.0 { 1.0 } else { SHIFT * entry };
        self.elimination.cholesky(&matrix.shifted(shift))
    }

    /// The tangent vector that the Hessian takes to this one.
    pub fn solve(&self, frame: &Frame, factor: &SparseFactor, right: &[f64]) -> Vec<f64> {
        let mut reduced = vec![0.0; self.matrix.side()];
        for (i, unknowns) in self.unknowns.iter().enumerate() {
            add_scaled(&mut reduced[unknowns.clone()], right[i], self.rates(frame, i));
        }
        let solution = factor.solve(&reduced);
        let entry = |i: usize| dot(self.rates(frame, i), &solution[self.unknowns[i].clone()]);
        (0..right.len()).map(entry).collect()
    }
}
