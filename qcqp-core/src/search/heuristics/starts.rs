//! The points that heuristics start from.

use std::iter::{once, repeat_with};

use crate::findings::{Context, Findings};
use crate::form::Standard;
use crate::linalg::{add_scaled, moved, random_vector};
use crate::recover::Range;
use crate::relax::{Relaxed, Slab};

/// A form, and where in it to start.
pub struct Starts<'a> {
    pub context: Context<'a>,
    pub standard: &'a Standard,
    pub slabs: &'a [Slab],
    pub around: Around<'a>,
    pub care: Care,
}

#[derive(Clone, Copy)]
pub enum Around<'a> {
    /// The mean of a lift's moments, and then the normal distribution that has them.
    Moments {
        relaxed: &'a Relaxed,
        seed: u64,
    },
    /// The middle of the normalised domain, and then points about it.
    Centre,
    Point(&'a [f64]),
}

/// How many starts are worth trying.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Care {
    Thorough,
    Quick,
}

impl Starts<'_> {
    /// The first start, and up to `samples` more, in the form's variables.
    pub fn points(&self, samples: usize) -> impl Iterator<Item = Vec<f64>> {
        let dimension = self.standard.dimension;
        let (first, seed) = match self.around {
            Around::Moments { relaxed, seed } => (relaxed.mean(dimension), seed),
            Around::Centre => (vec![0.0; dimension], 0),
            Around::Point(point) => (point.to_vec(), 0),
        };
        let (mean, mut rng) = (first.clone(), fastrand::Rng::with_seed(seed));
        let sample = move || match self.around {
            Around::Moments { relaxed, .. } => {
                let (mut sample, factor) = (mean.clone(), &relaxed.factor);
                for (vector, weight) in factor.iter().zip(random_vector(&mut rng, factor.len())) {
                    add_scaled(&mut sample, weight, &moved(&vector[1..], -vector[0], &mean));
                }
                Some(sample)
            }
            Around::Centre => Some(random_vector(&mut rng, dimension)),
            Around::Point(_) => None,
        };
        once(first).chain(repeat_with(sample).take(samples).flatten())
    }

    /// Offers a point in the form's variables.
    pub fn offer(&self, point: &[f64], findings: &mut Findings) {
        findings.offer_point(self.context, self.standard.frame.user_point(point));
    }

    /// The variables' ranges, if the form is a box and nothing else.
    pub fn as_box(&self) -> Option<Vec<Range>> {
        let (standard, slabs) = (self.standard, self.slabs);
        let binaries = slabs.iter().filter(|slab| slab.binary.is_some()).count();
        (2 * slabs.len() == standard.cuts.len()
            && binaries == standard.quadrics.len()
            && standard.matrices.is_empty())
        .then_some(())?;
        let mut ranges = vec![None; standard.dimension];
        for slab in slabs {
            let [first, second] =
                [slab.cuts.0, slab.cuts.1].map(|cut| &standard.cuts[cut].function);
            let (&[(variable, a)], &[(_, b)]) = (first.terms(), second.terms()) else {
                return None;
            };
            let (from, to) = (-first.constant() / a, -second.constant() / b);
            ranges[variable] = Some(Range {
                low: from.min(to),
                high: from.max(to),
                is_binary: slab.binary.is_some(),
            });
        }
        ranges.into_iter().collect()
    }
}
