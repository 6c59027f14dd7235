//! A sparse symmetric matrix whose pattern stays while its values change.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use super::{add_scaled, dot, vectorised};

/// The lower triangle by columns. Each column starts with its diagonal entry, and its rows increase.
#[derive(Clone)]
pub struct Compressed {
    starts: Vec<usize>,
    rows: Vec<usize>,
    pub values: Vec<f64>,
}

/// Takes a row, a column and a value. Entries add up, and one off the diagonal stands for its mirror too.
pub type Sink<'a> = &'a mut dyn FnMut(usize, usize, f64);

impl Compressed {
    /// The matrix of the entries that `list` gives, which it has to do the same way twice. A zero
    /// keeps its place.
    pub fn new(side: usize, list: impl Fn(Sink<'_>)) -> Self {
        let mut ends = vec![0; side + 1];
        list(&mut |i, j, _| ends[i.min(j) + 1] += 1);
        (0..side).for_each(|j| ends[j + 1] += ends[j]);
        let mut listed = vec![(0, 0.0); ends[side]];
        list(&mut |i, j, value| {
            listed[ends[i.min(j)]] = (i.max(j), value);
            ends[i.min(j)] += 1;
        });

        let mut matrix = Self { starts: vec![0], rows: Vec::new(), values: Vec::new() };
        let (mut sums, mut last_seen, mut start) = (vec![0.0; side], vec![usize::MAX; side], 0);
        for (j, &end) in ends[..side].iter().enumerate() {
            for &(i, value) in [(j, 0.0)].iter().chain(&listed[start..end]) {
                if std::mem::replace(&mut last_seen[i], j) != j {
                    matrix.rows.push(i);
                }
                sums[i] += value;
            }
            let rows = &mut matrix.rows[matrix.starts[j]..];
            rows.sort_unstable();
            matrix.values.extend(rows.iter().map(|&i| std::mem::take(&mut sums[i])));
            matrix.starts.push(matrix.rows.len());
            start = end;
        }
        matrix
    }

    pub fn side(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where an entry of the pattern stands among the values.
    pub fn place(&self, i: usize, j: usize) -> usize {
        let (i, j) = (i.max(j), i.min(j));
        self.starts[j] + self.column(j).0.partition_point(|&row| row < i)
    }

    /// Adds to an entry of the pattern.
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        let place = self.place(i, j);
        self.values[place] += value;
    }

    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.values[self.starts[j]..self.starts[j + 1]]
    }

    /// The rows and the values of one column.
    #[inline(always)]
    pub fn column(&self, j: usize) -> (&[usize], &[f64]) {
        let range = self.starts[j]..self.starts[j + 1];
        (&self.rows[range.clone()], &self.values[range])
    }

    /// Each entry's row, column and value, in the order of the values.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.side()).flat_map(|j| {
            let (rows, values) = self.column(j);
            rows.iter().zip(values).map(move |(&i, &value)| (i, j, value))
        })
    }

    pub fn diagonal(&self) -> Vec<f64> {
        self.starts[..self.side()].iter().map(|&place| self.values[place]).collect()
    }

    /// The same matrix with `shift(j, entry)` added to each entry of its diagonal.
    pub fn shifted(&self, shift: impl Fn(usize, f64) -> f64) -> Self {
        let mut shifted = self.clone();
        for (j, &place) in self.starts[..self.side()].iter().enumerate() {
            shifted.values[place] += shift(j, self.values[place]);
        }
        shifted
    }

    /// The sum of each row's absolute values.
    pub fn row_sizes(&self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.side()];
        for (i, j, value) in self.entries() {
            sizes[i] += value.abs();
            sizes[j] += if i == j { 0.0 } else { value.abs() };
        }
        sizes
    }

    /// The product with a matrix of any width that is stored by rows.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let (width, mut product) = (x.len() / self.side().max(1), vec![0.0; x.len()]);
        vectorised(
            #[inline(always)]
            || {
                for j in 0..self.side() {
                    let (rows, values) = self.column(j);
                    let (own, rest) = product[j * width..].split_at_mut(width);
                    if width == 1 {
                        own[0] += values[0] * x[j] + mirrored(&rows[1..], &values[1..], x, j, rest);
                        continue;
                    }
                    let of = |i: usize| &x[i * width..][..width];
                    add_scaled(own, values[0], of(j));
                    for (&i, &value) in rows.iter().zip(values).skip(1) {
                        add_scaled(own, value, of(i));
                        add_scaled(&mut rest[(i - j - 1) * width..], value, of(j));
                    }
                }
            },
        );
        product
    }

    pub(super) fn as_faer(&self) -> SparseColMatRef<'_, usize, f64> {
        let side = self.side();
        let pattern =
            SymbolicSparseColMatRef::new_checked(side, side, &self.starts, None, &self.rows);
        SparseColMatRef::new(pattern, &self.values)
    }
}

/// Adds the part of column `j` below the diagonal, times `x[j]`, and returns its product with `x`.
#[inline(always)]
fn mirrored(rows: &[usize], values: &[f64], x: &[f64], j: usize, below: &mut [f64]) -> f64 {
    if rows.last() == Some(&(j + rows.len())) {
        add_scaled(below, x[j], values);
        return dot(values, &x[j + 1..]);
    }
    let mut sum = 0.0;
    for (&i, &value) in rows.iter().zip(values) {
        sum += value * x[i];
        below[i - j - 1] += value * x[j];
    }
    sum
}
