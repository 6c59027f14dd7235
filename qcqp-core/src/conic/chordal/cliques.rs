//! Which cliques to keep apart. A small one saves little, and what it shares costs variables.

use super::Entry;
use super::elimination::{Eliminated, eliminate};
use crate::linalg::triangle_size;
use crate::problem::Affine;

/// A block stays whole up to this side, or if it has one entry in this many.
const SMALL: usize = 24;
const DENSE_SHARE: usize = 3;

/// The rules that are tried. A clique stays apart if it shares at most so many vertices, and has at
/// least so many of its own for each that it shares.
const MOST_SHARED: [usize; 12] = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48];
const LEAST_OWN: [f64; 3] = [0.25, 1.0, 3.0];

/// The operations that a clique adds to a step: for being there, for each cube and square of its side,
/// and for each cube and square of its variables.
const FOR_A_CLIQUE: f64 = 4e5;
const FOR_SIDE: [f64; 2] = [16.0, 1500.0];
const FOR_VARIABLES: [f64; 2] = [0.4, 250.0];

pub struct Clique {
    /// Those that it shares with its parent come first. Each part is in increasing order.
    pub members: Vec<usize>,
    pub shared: usize,
    /// It means nothing where nothing is shared.
    pub parent: usize,
}

impl Clique {
    pub fn own(&self) -> &[usize] {
        &self.members[self.shared..]
    }

    /// The index of a member.
    pub fn place(&self, vertex: usize) -> usize {
        let shared = self.members[..self.shared].binary_search(&vertex);
        shared.unwrap_or_else(|_| self.shared + self.own().partition_point(|&own| own < vertex))
    }
}

/// The elimination tree. Its vertices go by their places in the order, so each precedes its parent.
struct Tree {
    order: Vec<Eliminated>,
    parents: Vec<Option<usize>>,
    /// The terms of the entries that go with each vertex.
    terms: Vec<usize>,
    variables: usize,
}

pub fn cheapest(side: usize, entries: &[Entry<&Affine>], variables: usize) -> Vec<Clique> {
    let whole = || vec![Clique { members: (0..side).collect(), shared: 0, parent: 0 }];
    if side <= SMALL || entries.len() > triangle_size(side) / DENSE_SHARE {
        return whole();
    }
    let tree = Tree::new(side, entries, variables);
    let rules =
        MOST_SHARED.into_iter().flat_map(|most| LEAST_OWN.map(|least| tree.divided(most, least)));
    match rules.min_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((is_top, operations))
            if operations < cost(side, tree.terms.iter().sum::<usize>().min(variables)) =>
        {
            tree.cliques(&is_top)
        }
        _ => whole(),
    }
}

pub fn cost(side: usize, variables: usize) -> f64 {
    let of = |[cubes, squares]: [f64; 2], count: usize| {
        (cubes * count as f64 + squares) * (count as f64).powi(2)
    };
    if side == 1 { 0.0 } else { FOR_A_CLIQUE + of(FOR_SIDE, side) + of(FOR_VARIABLES, variables) }
}

impl Tree {
    fn new(side: usize, entries: &[Entry<&Affine>], variables: usize) -> Self {
        let order = eliminate(side, entries.iter().map(|entry| entry.0));
        let (mut places, mut terms) = (vec![0; side], vec![0; side]);
        order.iter().enumerate().for_each(|(place, gone)| places[gone.vertex] = place);
        entries
            .iter()
            .for_each(|&((i, j), entry)| terms[places[i].min(places[j])] += entry.terms().len());
        let parent = |gone: &Eliminated| gone.neighbours.iter().map(|&vertex| places[vertex]).min();
        Self { parents: order.iter().map(parent).collect(), order, terms, variables }
    }

    /// Under one rule, whether each vertex is the last of its clique, and what a step then costs.
    fn divided(&self, most_shared: usize, least_own: f64) -> (Vec<bool>, f64) {
        let count = self.order.len();
        let (mut own, mut terms, mut overlaps) =
            (vec![1; count], self.terms.clone(), vec![0; count]);
        let (mut is_top, mut operations) = (vec![false; count], 0.0);
        for (place, gone) in self.order.iter().enumerate() {
            let (shared, entries) = (gone.neighbours.len(), triangle_size(gone.neighbours.len()));
            is_top[place] = shared <= most_shared && own[place] as f64 >= least_own * shared as f64;
            if is_top[place] {
                operations += cost(
                    own[place] + shared,
                    terms[place].min(self.variables) + overlaps[place] + entries,
                );
                (own[place], terms[place], overlaps[place]) = (0, 0, entries);
            }
            if let Some(parent) = self.parents[place] {
                [&mut own, &mut terms, &mut overlaps]
                    .into_iter()
                    .for_each(|sums| sums[parent] += sums[place]);
            }
        }
        (is_top, operations)
    }

    fn cliques(&self, is_top: &[bool]) -> Vec<Clique> {
        let (mut cliques, mut owners) = (Vec::new(), vec![0; self.order.len()]);
        for (place, gone) in self.order.iter().enumerate().rev() {
            owners[place] = self.parents[place].map_or(0, |parent| owners[parent]);
            if is_top[place] {
                let (members, parent) = (gone.neighbours.clone(), owners[place]);
                owners[place] = cliques.len();
                cliques.push(Clique { shared: members.len(), members, parent });
            }
            cliques[owners[place]].members.push(gone.vertex);
        }
        cliques.iter_mut().for_each(|clique| clique.members[clique.shared..].sort_unstable());
        cliques
    }
}
