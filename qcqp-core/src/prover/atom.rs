//! Nonnegative functions of a standard form, and their translation into the checker's terms.

use std::borrow::Cow;

use super::Triangle;
use crate::certificate::Term;
use crate::form::{ConeKind, Relation, Scope, Source, Standard};
use crate::linalg::{dot, scaled};
use crate::problem::{Affine, Quadratic};
use crate::tolerance;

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
    Triangle(Triangle),
    /// `Σ vᵀGv` for one of the matrices. The vectors' squares add up to one.
    Section {
        matrix: usize,
        vectors: Vec<Vec<f64>>,
    },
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
    /// The atom and weight for the multiplier `Σ vvᵀ` of one of the matrices.
    pub fn section(matrix: usize, vectors: &[Vec<f64>]) -> (Self, f64) {
        let trace = vectors.iter().map(|v| dot(v, v)).sum::<f64>().max(f64::MIN_POSITIVE);
        let vectors = vectors.iter().map(|v| scaled(trace.sqrt().recip(), v)).collect();
        (Self::Section { matrix, vectors }, trace)
    }

    pub fn function<'s>(&self, standard: &'s Standard) -> Cow<'s, Quadratic> {
        let cut = |cut: usize| &standard.cuts[cut].function;
        Cow::Owned(match self {
            Self::Quadric(quadric) => return Cow::Borrowed(standard.quadrics[*quadric].form()),
            Self::Linear(factor) => factor.function(standard).into(),
            Self::Plane(plane) => standard.planes[*plane].function.clone().into(),
            Self::Section { matrix, vectors } => standard.matrices[*matrix].matrix.section(vectors),
            Self::Product(factor, other) => {
                Quadratic::product(&factor.function(standard), cut(*other))
            }
            Self::Triangle(triangle) => {
                let products = triangle
                    .products(standard)
                    .map(|(a, b, weight)| (weight, Quadratic::product(cut(a), cut(b))));
                Quadratic::combination(products.iter().map(|(weight, product)| (*weight, product)))
            }
        })
    }

    /// The value and gradient at `point`, as the function `d ↦ value + gradientᵀd`.
    pub fn tangent(&self, standard: &Standard, point: &[f64]) -> Affine {
        let at_point = |function: &Affine| function.with_constant(function.value(point));
        match self {
            Self::Linear(factor) => at_point(&factor.function(standard)),
            Self::Plane(plane) => at_point(&standard.planes[*plane].function),
            Self::Quadric(quadric) => standard.quadrics[*quadric].form().tangent(point),
            Self::Section { matrix, vectors } => {
                standard.matrices[*matrix].matrix.section(vectors).tangent(point)
            }
            Self::Triangle(triangle) => {
                let products = triangle.products(standard).map(|(a, b, weight)| {
                    (weight, Self::Product(Factor::Cut(a), b).tangent(standard, point))
                });
                Affine::combination(products.iter().map(|(weight, product)| (*weight, product)))
            }
            Self::Product(factor, cut) => {
                let (a, b) =
                    (at_point(&factor.function(standard)), at_point(&standard.cuts[*cut].function));
                Affine::combination([(b.constant(), &a), (a.constant(), &b)])
                    .with_constant(a.constant() * b.constant())
            }
        }
    }

    /// The one constraint that the atom is, unless it is a product.
    pub fn source(&self, standard: &Standard) -> Option<Source> {
        match *self {
            Self::Plane(index) => Some(standard.planes[index].source),
            Self::Quadric(index) | Self::Linear(Factor::Support { quadric: index, .. }) => {
                Some(standard.quadrics[index].source)
            }
            Self::Linear(Factor::Cut(index)) => Some(standard.cuts[index].source),
            Self::Section { matrix, .. } => Some(standard.matrices[matrix].source),
            Self::Product(..) | Self::Triangle(_) => None,
        }
    }

    pub fn is_equality(&self, standard: &Standard) -> bool {
        match self {
            Self::Plane(_) => true,
            Self::Quadric(index) => standard.quadrics[*index].relation == Relation::Zero,
            Self::Linear(_) | Self::Product(..) | Self::Triangle(_) | Self::Section { .. } => false,
        }
    }
}

/// The function without the slopes that are only what rounding left of zero, and with the same value
/// at `origin`. A proof would have nothing to cancel them against.
fn without_noise(function: &Affine, origin: &[f64]) -> Affine {
    let least = tolerance::RANK * function.gradient_norm();
    let (noise, kept): (Vec<_>, Vec<_>) =
        function.terms().iter().partition(|term| term.1.abs() < least);
    Affine::new(kept, Affine::new(noise, function.constant()).value(origin))
}

impl Scope<'_> {
    /// The terms of `multipliers`, after adding the facts that they need. Lemmas are expanded about
    /// the user's point `origin`, and an atom whose lemma fails is left out.
    pub fn terms(
        &mut self,
        standard: &Standard,
        multipliers: &Multipliers,
        origin: &[f64],
    ) -> Vec<Term> {
        let known = self.fact_count();
        let allowed = |(atom, weight): &&(Atom, f64)| {
            *weight > 0.0 || (*weight < 0.0 && atom.is_equality(standard))
        };
        let term =
            |(atom, weight): &(Atom, f64)| Some(self.term(standard, atom, origin)?.scaled(*weight));
        let terms = multipliers.iter().filter(allowed).filter_map(term).collect();
        // The new facts serve these terms only, and are not constraints worth lifting.
        (known..self.fact_count()).for_each(|fact| self.retire(fact));
        terms
    }

    fn term(&mut self, standard: &Standard, atom: &Atom, origin: &[f64]) -> Option<Term> {
        let Source { fact, scale } = match atom {
            Atom::Plane(plane) => standard.planes[*plane].source,
            Atom::Quadric(quadric) => standard.quadrics[*quadric].source,
            Atom::Triangle(triangle) => {
                Source { fact: self.add_triangle(standard, *triangle, origin)?, scale: 1.0 }
            }
            Atom::Section { matrix, vectors } => {
                let Source { fact, scale } = standard.matrices[*matrix].source;
                return Some(Term::Section { fact, vectors: vectors.clone(), weight: scale });
            }
            Atom::Linear(factor) => self.factor(standard, factor, origin)?,
            Atom::Product(factor, cut) => {
                let (left, right) =
                    (self.factor(standard, factor, origin)?, standard.cuts[*cut].source);
                return Some(Term::Product {
                    left: left.fact,
                    right: right.fact,
                    weight: left.scale * right.scale,
                });
            }
        };
        Some(Term::Fact { fact, weight: scale })
    }

    fn factor(&mut self, standard: &Standard, factor: &Factor, origin: &[f64]) -> Option<Source> {
        let (quadric, direction) = match factor {
            Factor::Cut(cut) => return Some(standard.cuts[*cut].source),
            Factor::Support { quadric, direction } => (&standard.quadrics[*quadric], direction),
        };
        let (cone, Source { fact, scale }) = (quadric.cone()?, quadric.source);
        // The half-space in the user's variables, and the multiple of the form that it rests on.
        let shortened = |by: f64| {
            let direction = scaled(1.0 - by, direction);
            let form = Term::Fact { fact, weight: scale * cone.form_weight(&direction) };
            (without_noise(&standard.frame.user_affine(&cone.support(&direction)), origin), form)
        };
        let lemma = match &cone.kind {
            ConeKind::Given => {
                let fact = self.add_support(fact, &cone.original_direction(direction))?;
                return Some(Source { fact, scale: scale.sqrt() });
            }
            ConeKind::Ellipsoid | ConeKind::Paraboloid => {
                let (function, form) = shortened(0.0);
                self.add_consequence(&function, &[form], origin)
            }
            ConeKind::Nappe(sign) => self.add_nappe_support(shortened, sign),
        };
        lemma.map(|fact| Source { fact, scale: 1.0 })
    }
}

impl Term {
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        match *self {
            Self::Fact { fact, weight } => Self::Fact { fact, weight: factor * weight },
            Self::Product { left, right, weight } => {
                Self::Product { left, right, weight: factor * weight }
            }
            Self::Multiple { fact, ref by } => Self::Multiple { fact, by: by.scaled(factor) },
            Self::Section { fact, ref vectors, weight } => {
                Self::Section { fact, vectors: vectors.clone(), weight: factor * weight }
            }
        }
    }
}
