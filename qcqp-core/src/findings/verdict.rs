//! What has been proved.

use crate::certificate::Curve;
use crate::form::{Proof, Scope};
use crate::problem::Quadratic;
use crate::prover::Bound;

#[derive(Clone, Debug)]
pub enum Verdict {
    /// The best bound so far.
    Open(Option<Bound>),
    Empty(Proof),
    Unbounded(Curve),
}

impl Default for Verdict {
    fn default() -> Self {
        Self::Open(None)
    }
}

impl From<Bound> for Verdict {
    /// What a bound shows. It holds only up to where its proof set the other points aside.
    fn from(Bound { value, proof }: Bound) -> Self {
        match value.min(proof.cutoff) {
            f64::INFINITY => Self::Empty(proof),
            value => Self::Open(Some(Bound { value, proof })),
        }
    }
}

impl Verdict {
    pub fn proof(&self) -> Option<&Proof> {
        match self {
            Self::Open(Some(Bound { proof, .. })) | Self::Empty(proof) => Some(proof),
            Self::Open(None) | Self::Unbounded(_) => None,
        }
    }

    /// The value that no feasible point can beat.
    pub fn value(&self) -> f64 {
        match self {
            Self::Open(Some(bound)) => bound.value,
            Self::Empty(_) => f64::INFINITY,
            Self::Open(None) | Self::Unbounded(_) => f64::NEG_INFINITY,
        }
    }

    /// Its proof as that of a bound, which is infinite for an empty set.
    pub fn into_bound(self) -> Option<Bound> {
        match self {
            Self::Open(bound) => bound,
            Self::Empty(proof) => Some(Bound { value: f64::INFINITY, proof }),
            Self::Unbounded(_) => None,
        }
    }

    pub(super) fn preceded_by(self, scope: &Scope<'_>) -> Self {
        let finished = |Bound { value, proof }| Bound { value, proof: scope.finish(proof) }.into();
        match self {
            Self::Unbounded(_) => self,
            _ => self.into_bound().map(finished).unwrap_or_default(),
        }
    }

    pub(super) fn of_split(on: impl Into<Quadratic>, above: Self, below: Self) -> Self {
        match (above, below) {
            (curve @ Self::Unbounded(_), _) | (_, curve @ Self::Unbounded(_)) => curve,
            (above, below) => match above.into_bound().zip(below.into_bound()) {
                Some((above, below)) => Bound::of_split(on, above, below).into(),
                None => Self::default(),
            },
        }
    }
}
