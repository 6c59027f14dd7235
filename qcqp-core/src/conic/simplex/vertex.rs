//! One vertex, and the pivots that lead to the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::inverse::{Inverse, order};
use super::rows::{Rows, face};
use crate::linalg::{add_scaled, largest};

/// Rows have unit length. They may be missed by this much, and multipliers may be as far below zero.
const TOLERANCE: f64 = 1e-9;

/// No pivot is smaller than this.
const LEAST_PIVOT: f64 = 1e-8;

/// A long step does not end on a pivot below this share of one that it has passed.
const STABLE: f64 = 1e-4;

/// When a basis is factored, a pivot may be this share of the largest, for the sake of sparsity.
const THRESHOLD: f64 = 0.1;

#[derive(Clone)]
pub struct Vertex {
    /// The rows that hold with equality, and their multipliers.
    pub basis: Vec<usize>,
    pub weights: Vec<f64>,
    pub inverse: Inverse,
    pub point: Vec<f64>,
    pub slacks: Vec<f64>,
    /// Devex's estimate of each row's squared length in the basis, and of each edge's.
    pub lengths: Vec<f64>,
    pub edge_lengths: Vec<f64>,
    /// Those made since the basis was factored.
    pub pivots: usize,
}

/// What came of trying for a pivot.
pub enum Pivot {
    /// The cost changed by this much.
    Made(f64),
    NoneNeeded,
    /// This row cannot be met. It has these weights in the basis, none of them positive.
    Blocked(usize, Vec<f64>),
}

impl Vertex {
    /// The vertex of as many of the wanted rows as are independent. Faces fill the slots that are left,
    /// with the signs in `corner`. Its multipliers are zero.
    pub fn new(rows: &Rows, wanted: &[usize], mut corner: Vec<f64>) -> Self {
        let (columns, mut is_open) = (corner.len(), vec![true; corner.len()]);
        let (faces, general): (Vec<usize>, Vec<usize>) =
            wanted.iter().partition(|&&row| row < 2 * columns);
        for (j, sign) in faces.into_iter().flat_map(|row| rows.all[row].terms().iter().copied()) {
            (corner[j], is_open[j]) = (sign, false);
        }
        let mut basis: Vec<_> = corner.iter().enumerate().map(|(j, &sign)| face(j, sign)).collect();
        let mut inverse = Inverse::of_corner(corner);
        let (order, crowding) =
            order(&general.iter().map(|&row| &rows.all[row]).collect::<Vec<_>>(), &is_open);
        let mut open: Vec<_> = (0..columns).filter(|&j| is_open[j]).collect();
        for (index, planned) in order {
            let along = inverse.weights(&rows.all[general[index]]);
            let planned = planned.filter(|&slot| is_open[slot] && along[slot].abs() > LEAST_PIVOT);
            let slot = planned.or_else(|| {
                open.retain(|&j| is_open[j]);
                let least = (THRESHOLD * largest(open.iter().map(|&j| &along[j]))).max(LEAST_PIVOT);
                open.iter()
                    .copied()
                    .filter(|&j| along[j].abs() >= least)
                    .min_by_key(|&j| crowding[j])
            });
            if let Some(slot) = slot {
                inverse.replace(slot, &along);
                (basis[slot], is_open[slot]) = (general[index], false);
            }
        }
        let point = inverse.step(basis.iter().map(|&row| -rows.all[row].constant()).collect());
        let (weights, slacks, lengths) = (vec![0.0; columns], Vec::new(), Vec::new());
        let mut vertex = Self {
            basis,
            weights,
            inverse,
            point,
            slacks,
            lengths,
            edge_lengths: vec![1.0; columns],
            pivots: 0,
        };
        vertex.take_in(rows);
        vertex
    }

    /// Takes in the rows that it has not seen.
    pub fn take_in(&mut self, rows: &Rows) {
        let (known, point) = (self.slacks.len(), &self.point);
        self.slacks.extend(rows.all[known..].iter().map(|row| row.constant() + row.slope(point)));
        self.basis.iter().for_each(|&row| self.slacks[row] = 0.0);
        self.lengths.resize(rows.all.len(), 1.0);
    }

    /// The edge along which only the row in this slot grows, and how every row changes along it.
    fn edge(&self, rows: &Rows, slot: usize, sign: f64) -> [Vec<f64>; 2] {
        let mut unit = vec![0.0; self.basis.len()];
        unit[slot] = sign;
        let edge = self.inverse.step(unit);
        let mut changes = rows.changes(&edge);
        self.basis.iter().for_each(|&row| changes[row] = 0.0);
        changes[self.basis[slot]] = sign;
        [edge, changes]
    }

    /// Puts `entering`, which is `along` in the basis, in the slot, and moves along the edge to it. Returns the
    /// change in the cost.
    fn exchange(
        &mut self,
        (slot, entering): (usize, usize),
        along: &[f64],
        [edge, changes]: &[Vec<f64>; 2],
    ) -> f64 {
        let (slack, weight) = (self.slacks[entering], self.weights[slot] / along[slot]);
        let length = -slack / (along[slot] * changes[self.basis[slot]]);
        add_scaled(&mut self.point, length, edge);
        add_scaled(&mut self.slacks, length, changes);
        add_scaled(&mut self.weights, -weight, along);
        (self.weights[slot], self.basis[slot], self.slacks[entering]) = (weight, entering, 0.0);
        self.inverse.replace(slot, along);
        self.pivots += 1;
        -weight * slack
    }

    /// The long step: the slots whose multipliers would vanish first, for as long as crossing to the opposite
    /// row still leaves some of the entering one's `deficit`.
    fn passable(&self, rows: &Rows, along: &[f64], mut deficit: f64) -> Vec<usize> {
        let least = LEAST_PIVOT * largest(along).max(1.0);
        let ratio = |slot: usize| Reverse((self.weights[slot].max(0.0) / along[slot]).to_bits());
        let mut next: BinaryHeap<_> =
            (0..along.len()).filter(|&k| along[k] > least).map(|k| (ratio(k), k)).collect();
        let mut passed: Vec<usize> = Vec::new();
        while let Some((_, slot)) = next.pop() {
            deficit -=
                along[slot] * rows.opposite(self.basis[slot]).map_or(f64::INFINITY, |it| it.1);
            if deficit <= TOLERANCE {
                // A shorter step is better than a much smaller pivot.
                let better = passed.iter().rposition(|&k| STABLE * along[k] > along[slot]);
                passed.truncate(better.unwrap_or(passed.len()));
                break;
            }
            passed.push(slot);
        }
        passed
    }

    /// Moves to the opposite of the row in each of these slots, and returns the change in the cost.
    fn cross_over(&mut self, rows: &Rows, slots: &[usize]) -> f64 {
        let (mut moves, mut rise) = (Vec::new(), 0.0);
        for &slot in slots {
            let Some((opposite, room)) = rows.opposite(self.basis[slot]) else { continue };
            if room > 0.0 {
                moves.resize(self.basis.len(), 0.0);
                (moves[slot], rise) = (-room, rise + room * self.weights[slot]);
            }
            (self.basis[slot], self.weights[slot]) = (opposite, -self.weights[slot]);
            self.inverse.negate(slot);
        }
        if !moves.is_empty() {
            let step = self.inverse.step(moves);
            add_scaled(&mut self.point, 1.0, &step);
            add_scaled(&mut self.slacks, 1.0, &rows.changes(&step));
        }
        self.basis.iter().for_each(|&row| self.slacks[row] = 0.0);
        rise
    }

    /// A step of the dual method, which keeps the multipliers nonnegative.
    pub fn towards_feasible(&mut self, rows: &Rows) -> Pivot {
        let Some(entering) = most_negative(&self.slacks, &self.lengths) else {
            return Pivot::NoneNeeded;
        };
        let mut along = self.inverse.weights(&rows.all[entering]);
        let passed = self.passable(rows, &along, -self.slacks[entering]);
        let rise = self.cross_over(rows, &passed);
        passed.iter().for_each(|&slot| along[slot] = -along[slot]);
        let Some(slot) = first_to_vanish(&self.weights, &along) else {
            return Pivot::Blocked(entering, along);
        };
        self.weights[slot] = self.weights[slot].max(0.0);
        let (edge, scale) =
            (self.edge(rows, slot, 1.0), self.lengths[entering] / along[slot].powi(2));
        lengthen(&mut self.lengths, scale, &edge[1]);
        Pivot::Made(rise + self.exchange((slot, entering), &along, &edge))
    }

    /// A step of the primal method, which keeps the rows met.
    pub fn towards_optimal(&mut self, rows: &Rows) -> Pivot {
        let Some(slot) = most_negative(&self.weights, &self.edge_lengths) else {
            return Pivot::NoneNeeded;
        };
        if rows.opposite(self.basis[slot]).is_some_and(|(_, room)| room == 0.0) {
            return Pivot::Made(self.cross_over(rows, &[slot]));
        }
        let backwards = self.edge(rows, slot, -1.0);
        let Some(entering) = first_to_vanish(&self.slacks, &backwards[1]) else {
            return Pivot::NoneNeeded;
        };
        let along = self.inverse.weights(&rows.all[entering]);
        if along[slot] > -0.5 * LEAST_PIVOT {
            return Pivot::NoneNeeded;
        }
        let scale = self.edge_lengths[slot] / along[slot].powi(2);
        lengthen(&mut self.edge_lengths, scale, &along);
        self.edge_lengths[slot] = scale.max(1.0);
        Pivot::Made(self.exchange((slot, entering), &along, &backwards))
    }
}

/// The value that is farthest below zero, beside the root of its length.
fn most_negative(values: &[f64], lengths: &[f64]) -> Option<usize> {
    let mut worst = (None, 0.0);
    for (index, (&value, length)) in values.iter().zip(lengths).enumerate() {
        if (value < -TOLERANCE) & (value * value > worst.1 * length) {
            worst = (Some(index), value * value / length);
        }
    }
    worst.0
}

fn lengthen(lengths: &mut [f64], scale: f64, changes: &[f64]) {
    for (length, change) in lengths.iter_mut().zip(changes) {
        let other = scale * change * change;
        *length = if other > *length { other } else { *length };
    }
}

/// The ratio test, in Harris's two passes: among the values that reach zero about first as they fall
/// at their rates, the one that falls fastest.
fn first_to_vanish(values: &[f64], rates: &[f64]) -> Option<usize> {
    let (least, mut reach) = (LEAST_PIVOT * largest(rates).max(1.0), f64::MAX);
    // The tests are ordered, and joined with `&`, so that nearly every branch goes the same way.
    for (value, &rate) in values.iter().zip(rates) {
        let room = value.max(0.0) + TOLERANCE;
        if (room < reach * rate) & (rate > least) {
            reach = room / rate;
        }
    }
    let mut fastest = (None, least);
    for (index, (&value, &rate)) in values.iter().zip(rates).enumerate() {
        if (value <= reach * rate) & (rate > fastest.1) {
            fastest = (Some(index), rate);
        }
    }
    fastest.0
}
