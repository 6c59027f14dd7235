//! Equalities that fix a variable, or tie it to one other. Solving them fills nothing in.
//!
//! They form a forest, in which each variable has one equality to its parent. With `P` the substitution,
//! a remainder `R(x) − R(Px)` is a sum of those equalities times affine functions, as in
//! [`Subspace`](crate::form::Subspace).

use std::collections::VecDeque;

use crate::certificate::{Fact, Term};
use crate::form::Scope;
use crate::problem::{Affine, Quadratic};

/// A variable's multiple in a proof holds those of all below it, so the trees are kept this shallow.
const DEEPEST: usize = 8;

/// Two variables are tied only if their coefficients are within this factor, which a big M is not.
const MOST_RATIO: f64 = 1024.0;

/// Off the equalities, a remainder gets this share of the curvature that it has along them.
const PENALTY: f64 = 0.5;

/// A variable as `factor · z[root] + constant`.
#[derive(Clone, Copy, Default)]
struct Image {
    root: Option<usize>,
    factor: f64,
    constant: f64,
    /// The link that it is solved from, unless it is kept.
    link: Option<usize>,
}

/// The equality that one variable is solved from.
struct Link {
    fact: usize,
    equality: Affine,
    variable: usize,
    /// The parent, and how much the variable moves with it.
    parent: Option<(usize, f64)>,
}

pub struct Substitution {
    images: Vec<Image>,
    /// The variables that are left.
    pub kept: Vec<usize>,
    /// Each comes after its parent's.
    links: Vec<Link>,
}

fn short_equality<'a>(fact: &'a Fact<'_>) -> Option<&'a Affine> {
    let Fact::Zero(function) = fact else { return None };
    let is_short = match function.affine().terms() {
        [_] => true,
        [(_, a), (_, b)] => (a / b).abs().max((b / a).abs()) <= MOST_RATIO,
        _ => false,
    };
    (is_short && function.is_affine()).then_some(function.affine())
}

impl Substitution {
    pub fn of(scope: &Scope<'_>) -> Self {
        let dimension = scope.problem().dimension();
        // The last vertex stands for the constants.
        let mut edges = vec![Vec::new(); dimension + 1];
        for (fact, found) in scope.facts_in_use() {
            let Some(equality) = short_equality(found) else { continue };
            let terms = equality.terms();
            let (a, b) = (terms[0].0, terms.get(1).map_or(dimension, |term| term.0));
            edges[a].push((b, fact, equality));
            edges[b].push((a, fact, equality));
        }
        let images = vec![Image::default(); dimension];
        let mut found = Self { images, kept: Vec::new(), links: Vec::new() };
        let (mut is_seen, mut queue) = (vec![false; dimension + 1], VecDeque::new());
        for root in [dimension].into_iter().chain(0..dimension) {
            if std::mem::replace(&mut is_seen[root], true) {
                continue;
            }
            if let Some(image) = found.images.get_mut(root) {
                *image = Image { root: Some(found.kept.len()), factor: 1.0, ..Image::default() };
                found.kept.push(root);
            }
            queue.push_back((root, 0));
            while let Some((parent, depth)) = queue.pop_front() {
                for &(variable, fact, equality) in edges[parent].iter().filter(|_| depth < DEEPEST)
                {
                    if !std::mem::replace(&mut is_seen[variable], true) {
                        found.link(variable, parent, fact, equality);
                        queue.push_back((variable, depth + 1));
                    }
                }
            }
        }
        found
    }

    fn link(&mut self, variable: usize, parent: usize, fact: usize, equality: &Affine) {
        let own = equality.coefficient(variable);
        let (rate, above) = (-equality.coefficient(parent) / own, self.images.get(parent).copied());
        let Image { root, factor, constant, .. } = above.unwrap_or_default();
        self.images[variable] = Image {
            root,
            factor: rate * factor,
            constant: rate * constant - equality.constant() / own,
            link: Some(self.links.len()),
        };
        let (parent, equality) = (above.map(|_| (parent, rate)), equality.clone());
        self.links.push(Link { fact, equality, variable, parent });
    }

    /// The facts that were solved.
    pub fn facts(&self) -> impl Iterator<Item = usize> {
        self.links.iter().map(|link| link.fact)
    }

    pub fn user_point(&self, point: &[f64]) -> Vec<f64> {
        let value = |it: &Image| it.constant + it.root.map_or(0.0, |root| it.factor * point[root]);
        self.images.iter().map(value).collect()
    }

    /// Whether the function has a variable that is solved for.
    pub fn touches(&self, function: &Quadratic) -> bool {
        if self.links.is_empty() {
            return false;
        }
        let is_solved = |i: usize| self.images[i].link.is_some();
        let mut found = function.affine().terms().iter().any(|term| is_solved(term.0));
        function.for_each_monomial(|i, j, _| found |= is_solved(i) || is_solved(j));
        found
    }

    /// The function of the variables that are left.
    pub fn apply(&self, function: &Quadratic) -> Quadratic {
        if self.links.is_empty() {
            return function.clone();
        }
        let (mut monomials, mut slopes) =
            (Vec::with_capacity(function.monomial_count()), Vec::new());
        let mut constant = function.affine().constant();
        let mut add_slope = |image: Image, slope: f64| {
            slopes.extend(image.root.filter(|_| slope != 0.0).map(|it| (it, slope * image.factor)));
        };
        for &(i, slope) in function.affine().terms() {
            add_slope(self.images[i], slope);
            constant += slope * self.images[i].constant;
        }
        function.for_each_monomial(|i, j, value| {
            let (a, b) = (self.images[i], self.images[j]);
            monomials.extend(a.root.zip(b.root).map(|pair| (pair, value * a.factor * b.factor)));
            add_slope(a, value * b.constant);
            add_slope(b, value * a.constant);
            constant += value * a.constant * b.constant;
        });
        Quadratic::new(monomials, Vec::new(), Affine::new(slopes, constant))
    }

    /// For each link, the function that its equality is multiplied by in `R(x) − R(Px)`, where `R` is
    /// the weighted sum of the parts.
    pub fn factors<'a>(
        &self,
        parts: impl Iterator<Item = (f64, &'a Quadratic)>,
    ) -> Vec<(usize, Affine)> {
        let mut sums = vec![(Vec::new(), 0.0); self.links.len()];
        for (weight, function) in parts.filter(|_| !self.links.is_empty()) {
            for &(i, slope) in function.affine().terms() {
                self.images[i].link.into_iter().for_each(|link| sums[link].1 += weight * slope);
            }
            // A product changes by each factor's change, times the other's mean over the way.
            let mut add = |moved: usize, other: usize, value: f64| {
                let Some(link) = self.images[moved].link else { return };
                let ((terms, sum), image) = (&mut sums[link], self.images[other]);
                if image.link.is_none() {
                    return terms.push((other, value));
                }
                terms.push((other, 0.5 * value));
                terms.extend(image.root.map(|root| (self.kept[root], 0.5 * value * image.factor)));
                *sum += 0.5 * value * image.constant;
            };
            function.for_each_monomial(|i, j, value| {
                add(i, j, weight * value);
                add(j, i, weight * value);
            });
        }
        let mut factors = Vec::with_capacity(sums.len());
        for link in self.links.iter().rev() {
            let (terms, constant) = sums.pop().unwrap_or_default();
            let sum = Affine::new(terms, constant);
            if let Some((parent, rate)) = link.parent
                && let Some(above) = self.images[parent].link
            {
                sums[above].0.extend(sum.terms().iter().map(|&(i, slope)| (i, rate * slope)));
                sums[above].1 += rate * constant;
            }
            factors.push((link.fact, sum.scaled(link.equality.coefficient(link.variable).recip())));
        }
        factors.reverse();
        factors
    }

    /// The terms for those factors, with a penalty that makes the remainder curve across the equalities.
    /// It has `curvatures` along the variables that are left, and is about as large as `size`.
    pub fn terms(&self, factors: Vec<(usize, Affine)>, curvatures: &[f64], size: f64) -> Vec<Term> {
        let term = |(link, (fact, by)): (&Link, (usize, Affine))| {
            let Image { root, factor, .. } = self.images[link.variable];
            let curvature =
                root.map_or(size, |root| PENALTY * curvatures[root] / (factor * factor));
            if curvature == 0.0 && by.is_constant() {
                return Term::Fact { fact, weight: by.constant() };
            }
            let penalty = curvature / link.equality.coefficient(link.variable).powi(2);
            Term::Multiple {
                fact,
                by: Affine::combination([(1.0, &by), (-penalty, &link.equality)]),
            }
        };
        self.links.iter().zip(factors).map(term).collect()
    }
}
