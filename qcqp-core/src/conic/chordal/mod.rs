//! A sparse semidefinite block as several small ones.
//!
//! A matrix whose pattern is chordal is semidefinite exactly when it is a sum of semidefinite matrices
//! on the cliques (Agler, Helton, McCullough and Rodman, "Positive semidefinite matrices with a given
//! sparsity pattern", Theorem 2.3). Each entry that a clique shares with its parent gets a variable that
//! moves weight between the two. Their multipliers then agree there, and so have a semidefinite
//! completion.

mod cliques;
mod elimination;

use faer::Mat;

use cliques::Clique;

use crate::linalg::{nearest_orthogonal, product, triangle_size, upper_triangle};
use crate::problem::Affine;

/// An entry of the upper triangle.
type Entry<T> = ((usize, usize), T);

pub struct Decomposition {
    side: usize,
    /// Each comes after its parent.
    cliques: Vec<Clique>,
}

impl Decomposition {
    /// The one that makes a step cheapest, which may be the whole block. The entries are functions of
    /// so many variables.
    pub fn of(side: usize, entries: &[Entry<&Affine>], variables: usize) -> Self {
        Self { side, cliques: cliques::cheapest(side, entries, variables) }
    }

    /// The least that a step takes, which is known before the cliques are written out.
    pub fn least_operations(&self) -> f64 {
        let of =
            |clique: &Clique| cliques::cost(clique.members.len(), triangle_size(clique.shared));
        self.cliques.iter().map(of).sum()
    }

    /// The least bytes that writing them out takes.
    pub fn least_memory(&self) -> f64 {
        self.cliques.iter().map(|clique| 16.0 * (clique.members.len() as f64).powi(2)).sum()
    }

    /// Each clique's side and entries. The variables that they share are numbered from `variables` on.
    pub fn split(
        &self,
        entries: &[Entry<&Affine>],
        variables: &mut usize,
    ) -> Vec<(usize, Vec<Entry<Affine>>)> {
        let mut owners = vec![0; self.side];
        for (index, clique) in self.cliques.iter().enumerate() {
            clique.own().iter().for_each(|&vertex| owners[vertex] = index);
        }
        let mut parts = vec![Vec::new(); self.cliques.len()];
        let mut add = |index: usize, (i, j), entry: Affine| {
            let [i, j] = [i, j].map(|vertex| self.cliques[index].place(vertex));
            parts[index].push(((i.min(j), i.max(j)), entry));
        };
        // Of two vertices' owners, the later one has them both.
        entries
            .iter()
            .for_each(|&((i, j), entry)| add(owners[i].max(owners[j]), (i, j), entry.clone()));
        for (index, clique) in self.cliques.iter().enumerate() {
            for (a, b) in upper_triangle(clique.shared) {
                let place = (clique.members[a], clique.members[b]);
                add(index, place, Affine::new([(*variables, 1.0)], 0.0));
                add(clique.parent, place, Affine::new([(*variables, -1.0)], 0.0));
                *variables += 1;
            }
        }
        self.cliques.iter().map(|clique| clique.members.len()).zip(parts).collect()
    }

    /// A factor of the whole multiplier, from one of each clique's. It has no more columns than the
    /// widest of those: each is turned until its shared rows are those that its parent already has.
    pub fn complete(&self, mut factors: Vec<Mat<f64>>) -> Option<Mat<f64>> {
        if let [_] = factors[..] {
            return factors.pop();
        }
        let mut whole = Mat::zeros(self.side, factors.iter().map(Mat::ncols).max()?);
        for (clique, mut factor) in self.cliques.iter().zip(factors) {
            if clique.shared > 0 && factor.ncols() > 0 {
                let known = Mat::from_fn(clique.shared, whole.ncols(), |i, j| {
                    whole[(clique.members[i], j)]
                });
                let overlap = product(factor.subrows(0, clique.shared).transpose(), known.as_ref());
                factor = product(factor.as_ref(), nearest_orthogonal(overlap.as_ref())?.as_ref());
            }
            for (row, &vertex) in clique.members.iter().enumerate().skip(clique.shared) {
                (0..factor.ncols()).for_each(|j| whole[(vertex, j)] = factor[(row, j)]);
            }
        }
        Some(whole)
    }
}
