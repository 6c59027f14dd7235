//! Nonnegative functions of a standard form, and their translation into the checker's terms.

use super::Scope;
use crate::certificate::Term;
use crate::presolve::{ConeKind, Source, Standard};
use crate::problem::Affine;

/// An affine function that is nonnegative on the domain.
#[derive(Clone, Debug, PartialEq)]
pub enum Factor {
    Cut(usize),
    /// A half-space that contains a quadric's cone. The direction is no longer than one.
    Support {
        quadric: usize,
        direction: Vec<f64>,
    },
}

/// A function that is nonnegative on the domain, or zero for an equality.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Linear(Factor),
    /// A factor times a cut.
    Product(Factor, usize),
    Plane(usize),
    Quadric(usize),
}

/// A weighted sum of atoms.
pub type Multipliers = Vec<(Atom, f64)>;

impl Factor {
    pub fn function(&self, standard: &Standard) -> Affine {
        match self {
            Self::Cut(cut) => standard.cuts[*cut].function.clone(),
            Self::Support { quadric, direction } => standard.quadrics[*quadric]
                .cone()
                .map(|cone| cone.support(direction))
                .unwrap_or_default(),
        }
    }
}

impl Atom {
    /// The value and gradient at `point`, as the function `d ↦ value + gradientᵀd`.
    pub fn tangent(&self, standard: &Standard, point: &[f64]) -> Affine {
        let at_point = |function: &Affine| function.with_constant(function.value(point));
        match self {
            Self::Linear(factor) => at_point(&factor.function(standard)),
            Self::Plane(plane) => at_point(&standard.planes[*plane].function),
            Self::Quadric(quadric) => standard.quadrics[*quadric].form().tangent(point),
            Self::Product(factor, cut) => {
                let (a, b) =
                    (at_point(&factor.function(standard)), at_point(&standard.cuts[*cut].function));
                Affine::combination([(b.constant(), &a), (a.constant(), &b)])
                    .with_constant(a.constant() * b.constant())
            }
        }
    }

    pub fn is_equality(&self, standard: &Standard) -> bool {
        match self {
            Self::Plane(_) => true,
            Self::Quadric(index) => {
                standard.quadrics[*index].relation == crate::presolve::Relation::Zero
            }
            Self::Linear(_) | Self::Product(..) => false,
        }
    }
}

impl Scope<'_> {
    /// The terms of `multipliers`, after adding the facts that they need. Lemmas are expanded about
    /// the user's point `origin`.
    pub fn terms(
        &mut self,
        standard: &Standard,
        multipliers: &Multipliers,
        origin: &[f64],
    ) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for (atom, weight) in multipliers {
            let allowed = *weight > 0.0 || (*weight < 0.0 && atom.is_equality(standard));
            if !allowed {
                continue;
            }
            let single = |Source { fact, scale }| Term::Fact { fact, weight: weight * scale };
            terms.push(match atom {
                Atom::Plane(plane) => single(standard.planes[*plane].source),
                Atom::Quadric(quadric) => single(standard.quadrics[*quadric].source),
                Atom::Linear(factor) => single(self.factor(standard, factor, origin)?),
                Atom::Product(factor, cut) => {
                    let (left, right) =
                        (self.factor(standard, factor, origin)?, standard.cuts[*cut].source);
                    Term::Product {
                        left: left.fact,
                        right: right.fact,
                        weight: weight * left.scale * right.scale,
                    }
                }
            });
        }
        Some(terms)
    }

    fn factor(&mut self, standard: &Standard, factor: &Factor, origin: &[f64]) -> Option<Source> {
        let (quadric, direction) = match factor {
            Factor::Cut(cut) => return Some(standard.cuts[*cut].source),
            Factor::Support { quadric, direction } => (&standard.quadrics[*quadric], direction),
        };
        let (cone, Source { fact, scale }) = (quadric.cone()?, quadric.source);
        let in_user_terms =
            |direction: &[f64]| standard.frame.user_affine(&cone.support(direction));
        let lemma = match &cone.kind {
            ConeKind::Given => {
                let fact = self.add_support(fact, &cone.original_direction(direction))?;
                return Some(Source { fact, scale: scale.sqrt() });
            }
            ConeKind::Ellipsoid | ConeKind::Paraboloid => self.add_consequence(
                &in_user_terms(direction),
                fact,
                scale * cone.form_weight(direction),
                origin,
            ),
            ConeKind::Nappe(sign) => {
                let form = Source { fact, scale: scale * cone.form_weight(direction) };
                let apex = standard.frame.user_point(&vec![0.0; standard.dimension]);
                self.add_nappe_support(&in_user_terms(direction), form, sign, &apex)
            }
        };
        lemma.map(|fact| Source { fact, scale: 1.0 })
    }
}
