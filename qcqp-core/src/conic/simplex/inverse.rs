//! The inverse of a basis, as a product of elementary matrices.
//!
//! The basis has one row's gradient in each of its slots. It begins as a corner of the box, and each
//! factor puts another row in one slot.

use crate::problem::Affine;

/// An entry this small is what is left of a cancellation.
const NEGLIGIBLE: f64 = 1e-15;

#[derive(Clone)]
struct Factor {
    slot: usize,
    reciprocal: f64,
    entries: std::ops::Range<usize>,
}

#[derive(Clone)]
pub struct Inverse {
    /// Those of the corner's faces.
    signs: Vec<f64>,
    factors: Vec<Factor>,
    entries: Vec<(u32, f64)>,
}

impl Inverse {
    pub fn of_corner(signs: Vec<f64>) -> Self {
        Self { signs, factors: Vec::new(), entries: Vec::new() }
    }

    /// About how many operations one product with it takes.
    pub fn size(&self) -> usize {
        self.entries.len() + self.factors.len()
    }

    /// Puts the row that has the weights `along` in this slot.
    pub fn replace(&mut self, slot: usize, along: &[f64]) {
        let start = self.entries.len();
        let kept = along.iter().enumerate().filter(|&(i, it)| it.abs() > NEGLIGIBLE && i != slot);
        self.entries.extend(kept.map(|(i, &value)| (i as u32, value)));
        let (reciprocal, entries) = (along[slot].recip(), start..self.entries.len());
        self.factors.push(Factor { slot, reciprocal, entries });
    }

    /// Puts the opposite row in this slot.
    pub fn negate(&mut self, slot: usize) {
        self.factors.push(Factor { slot, reciprocal: -1.0, entries: 0..0 });
    }

    /// The weights that make a gradient out of the basis's.
    pub fn weights(&self, gradient: &Affine) -> Vec<f64> {
        let mut weights = vec![0.0; self.signs.len()];
        gradient.terms().iter().for_each(|&(j, value)| weights[j] = self.signs[j] * value);
        for Factor { slot, reciprocal, entries } in &self.factors {
            if weights[*slot] != 0.0 {
                let weight = weights[*slot] * reciprocal;
                weights[*slot] = weight;
                for &(i, value) in &self.entries[entries.clone()] {
                    weights[i as usize] -= weight * value;
                }
            }
        }
        weights
    }

    /// The step that changes the row in each slot by its entry of `changes`.
    pub fn step(&self, mut changes: Vec<f64>) -> Vec<f64> {
        for Factor { slot, reciprocal, entries } in self.factors.iter().rev() {
            let others =
                self.entries[entries.clone()].iter().map(|&(i, value)| value * changes[i as usize]);
            changes[*slot] = (changes[*slot] - others.sum::<f64>()) * reciprocal;
        }
        changes.iter_mut().zip(&self.signs).for_each(|(change, sign)| *change *= sign);
        changes
    }
}

/// An order for putting rows into the open slots that makes little fill: those that are alone in a slot
/// first, each with that slot, then the rest from the shortest, and last those that have only one slot.
/// Also returns how many of the middle ones each slot has.
pub fn order(rows: &[&Affine], is_open: &[bool]) -> (Vec<(usize, Option<usize>)>, Vec<usize>) {
    let open_slots =
        |row: &Affine| row.terms().iter().map(|term| term.0).filter(|&j| is_open[j]).collect();
    let slots_of: Vec<Vec<usize>> = rows.iter().map(|row| open_slots(row)).collect();
    let mut rows_of = vec![Vec::new(); is_open.len()];
    for (row, slots) in slots_of.iter().enumerate() {
        slots.iter().for_each(|&slot| rows_of[slot].push(row));
    }
    let mut counts =
        [&rows_of, &slots_of].map(|lists| lists.iter().map(Vec::len).collect::<Vec<_>>());
    let mut is_taken = [is_open.len(), rows.len()].map(|count| vec![false; count]);

    // The two passes mirror each other. One peels off slots with one row, and the other rows with one slot.
    let mut peel = |own: usize| {
        let (other, lists) = (1 - own, [&rows_of, &slots_of]);
        let mut lone: Vec<_> = (0..counts[own].len()).filter(|&k| counts[own][k] == 1).collect();
        let mut pairs = Vec::new();
        while let Some(k) = lone.pop() {
            let partner = lists[own][k].iter().copied().find(|&it| !is_taken[other][it]);
            let Some(partner) = partner.filter(|_| !is_taken[own][k]) else { continue };
            (is_taken[own][k], is_taken[other][partner]) = (true, true);
            for (side, neighbours) in [(own, &lists[other][partner]), (other, &lists[own][k])] {
                for &next in neighbours {
                    counts[side][next] -= 1;
                    lone.extend((side == own && counts[side][next] == 1).then_some(next));
                }
            }
            pairs.push(if own == 0 { (partner, Some(k)) } else { (k, Some(partner)) });
        }
        pairs
    };
    let (mut order, last) = (peel(0), peel(1));
    let mut middle: Vec<_> = (0..rows.len()).filter(|&row| !is_taken[1][row]).collect();
    middle.sort_by_key(|&row| counts[1][row]);
    order.extend(middle.into_iter().map(|row| (row, None)).chain(last.into_iter().rev()));
    let [crowding, _] = counts;
    (order, crowding)
}
