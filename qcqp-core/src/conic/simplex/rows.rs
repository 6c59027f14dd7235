//! A linear program's rows, which can also be read by columns.

use crate::problem::Affine;

/// Each is at least zero. The faces of the box come first, the lower and the upper of each column.
pub struct Rows {
    pub all: Vec<Affine>,
    /// The terms of the first `indexed` rows by columns, and where each column begins.
    entries: Vec<(u32, f64)>,
    starts: Vec<usize>,
    indexed: usize,
}

/// The row of the lower face for a positive sign, and of the upper for a negative one.
pub fn face(column: usize, sign: f64) -> usize {
    2 * column + usize::from(sign < 0.0)
}

impl Rows {
    pub fn of_box(columns: usize) -> Self {
        let faces =
            (0..columns).flat_map(|j| [1.0, -1.0].map(|sign| Affine::new([(j, sign)], 1.0)));
        Self { all: faces.collect(), entries: Vec::new(), starts: vec![0; columns + 1], indexed: 0 }
    }

    pub fn columns(&self) -> usize {
        self.starts.len() - 1
    }

    /// The neighbouring row with the opposite gradient, if there is one, and the room between the two.
    pub fn opposite(&self, row: usize) -> Option<(usize, f64)> {
        if row < 2 * self.columns() {
            return Some((row ^ 1, 2.0));
        }
        let (own, is_mirror) =
            (&self.all[row], |(a, b): (&(usize, f64), &(usize, f64))| *a == (b.0, -b.1));
        [row - 1, row + 1].into_iter().find_map(|index| {
            let other = self.all.get(index).filter(|it| it.terms().len() == own.terms().len())?;
            let room = own.constant() + other.constant();
            (room >= 0.0 && own.terms().iter().zip(other.terms()).all(is_mirror))
                .then_some((index, room))
        })
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Takes the rows that were added into the columns, unless they are few.
    pub fn index(&mut self) {
        if 8 * (self.all.len() - self.indexed) <= self.indexed {
            return;
        }
        self.starts.fill(0);
        self.all.iter().flat_map(Affine::terms).for_each(|&(j, _)| self.starts[j + 1] += 1);
        (1..self.starts.len()).for_each(|j| self.starts[j] += self.starts[j - 1]);
        let mut next = self.starts.clone();
        self.entries.resize(next[self.columns()], (0, 0.0));
        for (index, row) in self.all.iter().enumerate() {
            for &(j, value) in row.terms() {
                self.entries[next[j]] = (index as u32, value);
                next[j] += 1;
            }
        }
        self.indexed = self.all.len();
    }

    /// How much each row changes along a step.
    pub fn changes(&self, step: &[f64]) -> Vec<f64> {
        let mut changes = vec![0.0; self.indexed];
        for (&length, ends) in step.iter().zip(self.starts.windows(2)).filter(|it| *it.0 != 0.0) {
            for &(row, value) in &self.entries[ends[0]..ends[1]] {
                changes[row as usize] += length * value;
            }
        }
        changes.extend(self.all[self.indexed..].iter().map(|row| row.slope(step)));
        changes
    }
}
