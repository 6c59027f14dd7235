//! The search tree, as the proof that it will become.

use crate::form::Proof;
use crate::problem::Affine;
use crate::prover::Bound;

#[derive(Default)]
struct Branch {
    parent: Option<usize>,
    /// The lemmas that the node proved before anything else.
    lemmas: Option<Proof>,
    /// The node's own bound, kept for as long as its halves may prove less.
    own: Option<Bound>,
    value: Option<f64>,
    split: Option<(Affine, [usize; 2])>,
}

#[derive(Default)]
pub struct Tree {
    branches: Vec<Branch>,
    bytes: usize,
}

impl Tree {
    pub fn add(&mut self) -> usize {
        self.branches.push(Branch::default());
        self.branches.len() - 1
    }

    /// About how much memory the proofs take.
    pub fn bytes(&self) -> usize {
        self.bytes + self.branches.len() * size_of::<Branch>()
    }

    pub fn record(&mut self, place: usize, lemmas: Proof, own: Option<Bound>) {
        self.bytes += lemmas.bytes() + own.as_ref().map_or(0, |own| own.proof.bytes());
        let branch = &mut self.branches[place];
        (branch.value, branch.lemmas, branch.own) =
            (own.as_ref().map(|own| own.value), Some(lemmas), own);

        let Some(parent) = branch.parent else { return };
        let Branch { split: Some((_, halves)), value: Some(value), .. } = self.branches[parent]
        else {
            return;
        };
        if halves.iter().all(|&half| self.branches[half].value.is_some_and(|found| found >= value))
        {
            self.bytes -= self.branches[parent].own.take().map_or(0, |own| own.proof.bytes());
        }
    }

    pub fn split(&mut self, place: usize, on: Affine) -> [usize; 2] {
        let halves = [self.add(), self.add()];
        halves.iter().for_each(|&half| self.branches[half].parent = Some(place));
        self.branches[place].split = Some((on, halves));
        halves
    }

    /// The best bound that the tree proves, which is infinite if every leaf is empty.
    pub fn into_bound(mut self) -> Option<Bound> {
        // Halves come after their parent, so one pass from the back settles every branch.
        let mut bounds: Vec<Option<Bound>> = vec![None; self.branches.len()];
        while let Some(Branch { lemmas, own, split, .. }) = self.branches.pop() {
            let joined = split.and_then(|(on, halves)| {
                let [above, below] = halves.map(|half| bounds[half].take());
                Some(Bound::of_split(on, above?, below?))
            });
            let best = joined.into_iter().chain(own).max_by(|a, b| a.value.total_cmp(&b.value));
            bounds[self.branches.len()] = best
                .zip(lemmas)
                .map(|(best, lemmas)| Bound { value: best.value, proof: lemmas.then(best.proof) });
        }
        bounds.into_iter().next().flatten()
    }
}
