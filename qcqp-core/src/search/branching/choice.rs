//! Where a lift's node is split, and what each half then knows.

use crate::certificate::{Fact, Goal, Term};
use crate::domain::Halves;
use crate::form::{Scope, Standard};
use crate::problem::Affine;
use crate::prover::Leeway;
use crate::relax::Slab;
use crate::search::discrete::{Fraction, square_of};

pub enum Choice {
    /// At this share of the way from the slab's first face to its second.
    Slab(Slab, f64),
    Plane(Affine),
    /// Between two values of a discrete variable.
    Values(Fraction),
    Halves(Halves),
}

/// The function of a fact that is an affine inequality.
fn inequality(scope: &Scope<'_>, fact: usize) -> Option<Affine> {
    match scope.fact(fact) {
        Fact::Signed { sign, function } => Some(function.affine().scaled(*sign)),
        _ => None,
    }
}

/// A bound on one variable as that variable, the sign of its coefficient, and its limit.
fn as_bound(scope: &Scope<'_>, standard: &Standard, cut: usize) -> Option<(usize, f64, f64)> {
    let function = inequality(scope, standard.cuts[cut].source.fact)?;
    let &[(variable, slope)] = function.terms() else { return None };
    Some((variable, slope.signum(), -function.constant() / slope))
}

impl Choice {
    pub fn slab(&self) -> Option<Slab> {
        match self {
            Self::Slab(slab, _) => Some(*slab),
            Self::Plane(_) | Self::Values(_) | Self::Halves(_) => None,
        }
    }

    /// The function to split on, in the user's variables. For a slab it grows away from the first face.
    pub fn user_function(&self, scope: &Scope<'_>, standard: &Standard) -> Affine {
        let (slab, share) = match self {
            Self::Plane(function) => return standard.frame.user_affine(function),
            Self::Values(fraction) => return fraction.split(),
            Self::Halves(halves) => return halves.plane.clone(),
            Self::Slab(slab, share) => (slab, *share),
        };
        let ends =
            as_bound(scope, standard, slab.cuts.0).zip(as_bound(scope, standard, slab.cuts.1));
        if let Some(((variable, sign, from), (_, _, to))) = ends.filter(|_| slab.variable.is_some())
        {
            return Affine::new([(variable, sign)], -sign * (from + share * (to - from)));
        }
        let face = &standard.cuts[slab.cuts.0];
        let function = inequality(scope, face.source.fact).map_or_else(
            || standard.frame.user_affine(&face.function),
            |user| user.scaled(face.source.scale),
        );
        function.with_constant(function.constant() - share * standard.width(slab.cuts))
    }

    /// In one half of a binary variable's slab, proves that it is at that half's own value.
    ///
    /// With `d` the distance from that value towards the other, `w` away, the equality is
    /// `d·(w − d) = 0` and the half says `w/2 − d ≥ 0`. Twice `d·(w/2 − d)` less the first is `−d²`.
    pub fn fix_binary(&self, scope: &mut Scope<'_>, standard: &Standard, sign: f64) -> Option<()> {
        let slab = self.slab()?;
        let (variable, binary, case) = (slab.variable?, slab.binary?, scope.fact_count() - 1);
        let face = standard.cuts[if sign > 0.0 { slab.cuts.1 } else { slab.cuts.0 }].source.fact;
        let (bound, square, equality) =
            (inequality(scope, face)?, square_of(scope, binary)?, binary.equation);
        let root = binary.values[usize::from(bound.coefficient(variable) < 0.0)];
        let vanishing = vec![Affine::new([(variable, 1.0)], -root)];
        let terms = vec![
            Term::Product { left: face, right: case, weight: 2.0 / bound.gradient_norm() },
            Term::Fact { fact: equality, weight: square.recip() },
        ];
        let mut at_root = vec![0.0; scope.problem().dimension()];
        at_root[variable] = root;
        let goal = Goal::Vanishing(&vanishing);
        let proof = scope.plain_identity(goal, terms, &at_root, Leeway::Tolerance)?;
        scope.record_vanishing(vanishing, proof);
        [equality, face, case].into_iter().for_each(|fact| scope.retire(fact));
        Some(())
    }
}
