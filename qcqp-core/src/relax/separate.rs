//! Rows of the general lift, added when a solution violates them and dropped when they go slack.

use faer::Mat;

use super::{Lift, LiftRow, Pattern, Relaxed};
use crate::certificate::Fact;
use crate::linalg::{self, dot, norm, product, symmetric_product};
use crate::presolve::{Standard, opposite_pairs};
use crate::problem::Binary;
use crate::prover::{Scope, Triangle};

/// A row is violated past this, with its factors at unit length.
const VIOLATED: f64 = 1e-8;

/// A row is slack past this.
const SLACK: f64 = 1e-3;

/// Products are scanned among at most this many cuts, and triangles among this many slabs.
const MOST_CUTS: usize = 4000;
const MOST_SLABS: usize = 250;

/// A lift starts with all its products if they come to no more rows than this.
const FEW_ROWS: usize = 100;

/// Which rows a lift may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Strength {
    /// Shor's relaxation: each constraint by itself, with affine equalities solved for.
    Shor,
    /// Also the products of each half-space with every other, and with every convex constraint.
    ///
    /// On `Ax = b`, `x ≥ 0` this is the doubly nonnegative relaxation of Burer's Theorem 8.
    Products,
    /// Also triangle inequalities on boxes and binary variables, and in two dimensions Burer's
    /// cuts for polygons (§9) and for two ellipses (§8).
    Cuts,
}

/// The slabs of a form, and what is special about each.
#[derive(Clone, Copy, Debug)]
pub struct Slab {
    pub cuts: (usize, usize),
    /// Its faces are bounds on one of the user's variables.
    pub variable: Option<usize>,
    /// That variable is binary, and the faces are its two values.
    pub binary: Option<Binary>,
}

impl Slab {
    pub fn all(scope: &Scope<'_>, standard: &Standard) -> Vec<Self> {
        let bounded = |cut: usize| match scope.fact(standard.cuts[cut].source.fact) {
            Fact::Signed { function, .. } => {
                let (variable, [_, slope, constant]) = function.univariate()?;
                Some((variable, -constant / slope))
            }
            _ => None,
        };
        let slab = |cuts @ (a, b): (usize, usize)| {
            let ends = bounded(a).zip(bounded(b)).filter(|(a, b)| a.0 == b.0);
            let binary = ends.and_then(|((variable, a), (_, b))| {
                scope
                    .problem()
                    .binary(variable)
                    .filter(|binary| binary.values == [a.min(b), a.max(b)])
            });
            Self { cuts, variable: ends.map(|ends| ends.0.0), binary }
        };
        opposite_pairs(standard)
            .into_iter()
            .filter(|&pair| standard.width(pair) > 0.0)
            .map(slab)
            .collect()
    }
}

impl Lift {
    /// Each constraint by itself.
    pub fn shor(standard: &Standard) -> Self {
        let quadrics = 0..standard.quadrics.len();
        let cones = quadrics.clone().filter(|&quadric| standard.quadrics[quadric].needs_its_cone());
        let cones = cones.map(|quadric| LiftRow::Cone { quadric, cut: None });
        let rows = quadrics
            .map(LiftRow::Quadric)
            .chain((0..standard.cuts.len()).map(LiftRow::Cut))
            .chain(cones);
        Self { rows: rows.collect(), pattern: Pattern::Full }
    }

    /// The rows that a lift with products never drops. A slab's product replaces its two cuts.
    pub fn base(standard: &Standard, slabs: &[Slab]) -> Self {
        let (mut lift, mut in_slab) = (Self::shor(standard), vec![false; standard.cuts.len()]);
        slabs.iter().for_each(|&Slab { cuts: (a, b), .. }| (in_slab[a], in_slab[b]) = (true, true));
        lift.rows.retain(|row| !matches!(*row, LiftRow::Cut(cut) if in_slab[cut]));
        // A binary's own equality holds its product at zero, which as a row would have no interior.
        lift.rows.extend(
            slabs
                .iter()
                .filter(|slab| slab.binary.is_none())
                .map(|slab| LiftRow::Product(slab.cuts.0, slab.cuts.1)),
        );
        lift
    }

    /// Adds every product at once where there are at most `FEW_ROWS` times `effort`. True if so.
    pub fn add_all_if_few(&mut self, standard: &Standard, slabs: &[Slab], effort: usize) -> bool {
        let cone_rows: usize = standard
            .quadrics
            .iter()
            .filter_map(|quadric| Some(quadric.cone()?.rows.len() + 1))
            .sum();
        let few = standard.cuts.len() * (standard.cuts.len() / 2 + cone_rows) <= effort * FEW_ROWS;
        if few {
            let is_slab = |row: &LiftRow| {
                slabs.iter().any(|slab| *row == LiftRow::Product(slab.cuts.0, slab.cuts.1))
            };
            let products = Self::with_products(standard, Pattern::Full).rows.into_iter();
            self.extend(products.filter(|row| !matches!(row, LiftRow::Cut(_)) && !is_slab(row)));
        }
        few
    }

    pub fn extend(&mut self, rows: impl IntoIterator<Item = LiftRow>) {
        let mut present: std::collections::BTreeSet<_> = self.rows.iter().copied().collect();
        self.rows.extend(rows.into_iter().filter(|&row| present.insert(row)));
    }
}

/// One solution's values of every row that could be added.
pub struct Separator<'a> {
    standard: &'a Standard,
    /// `Y` times each cut, and the cuts' products under `Y`.
    images: Mat<f64>,
    products: Mat<f64>,
    lengths: Vec<f64>,
}

impl<'a> Separator<'a> {
    pub fn new(standard: &'a Standard, relaxed: &Relaxed) -> Self {
        let side = standard.dimension + 1;
        let cuts: Vec<_> =
            standard.cuts.iter().take(MOST_CUTS).map(|cut| cut.function.over_y(side - 1)).collect();
        let factor = linalg::from_columns(side, &relaxed.factor);
        let along = product(factor.transpose(), linalg::from_columns(side, &cuts).as_ref());
        let (images, products) = (
            product(factor.as_ref(), along.as_ref()),
            symmetric_product(along.transpose(), along.as_ref()),
        );
        Self { standard, images, products, lengths: cuts.iter().map(norm).collect() }
    }

    /// The row's slack, at unit scale. Rows that are always present count as tight.
    fn slack(&self, row: LiftRow) -> f64 {
        match row {
            LiftRow::Product(a, b) if b < self.lengths.len() => {
                self.products[(a, b)] / (self.lengths[a] * self.lengths[b])
            }
            LiftRow::Triangle(triangle) => triangle
                .products(self.standard)
                .iter()
                .map(|&(a, b, weight)| weight * self.products[(a, b)])
                .sum(),
            LiftRow::Cone { quadric, cut: Some(cut) } if cut < self.lengths.len() => {
                let image = self.images.col_as_slice(cut);
                let functions = self.standard.quadrics[quadric]
                    .cone()
                    .map(|cone| cone.height_first())
                    .unwrap_or_default();
                let values: Vec<_> = functions
                    .iter()
                    .map(|f| f.constant() * image[0] + f.slope(&image[1..]))
                    .collect();
                let size = functions.iter().map(|f| f.constant().abs()).fold(1.0, f64::max);
                (values[0] - dot(&values[1..], &values[1..]).sqrt()) / (size * self.lengths[cut])
            }
            _ => 0.0,
        }
    }

    /// Whether the row plays no part. A rough solve leaves room even in those that do, but less room
    /// than weight.
    pub fn is_idle(&self, row: LiftRow, weight: f64) -> bool {
        self.slack(row) > SLACK.max(weight)
    }

    fn triangles(&self, slabs: &[Slab], found: &mut Vec<(f64, LiftRow)>) {
        let usable =
            slabs.iter().filter(|slab| slab.variable.is_some() && slab.cuts.1 < self.lengths.len());
        let slabs: Vec<_> = usable.map(|slab| slab.cuts).take(MOST_SLABS).collect();
        // With s running from −1 to 1 across each slab, four times a triangle is 1 + Σ ±sᵢsⱼ.
        let correlation = Mat::from_fn(slabs.len(), slabs.len(), |i, j| {
            let ((a, not_a), (b, not_b), at) = (slabs[i], slabs[j], |a, b| self.products[(a, b)]);
            (at(a, b) - at(a, not_b) - at(not_a, b) + at(not_a, not_b))
                / (self.standard.width(slabs[i]) * self.standard.width(slabs[j]))
        });
        for (k, j, i) in
            (0..slabs.len()).flat_map(|k| (0..k).flat_map(move |j| (0..j).map(move |i| (k, j, i))))
        {
            let (ij, ik, jk) = (correlation[(i, j)], correlation[(i, k)], correlation[(j, k)]);
            for (flipped, sum) in
                [jk - ij - ik, ik - ij - jk, ij - ik - jk, ij + ik + jk].into_iter().enumerate()
            {
                if 0.25 * (1.0 + sum) < -VIOLATED {
                    let mut pairs = [slabs[i], slabs[j], slabs[k]];
                    pairs.get_mut(flipped).into_iter().for_each(|pair| *pair = (pair.1, pair.0));
                    found.push((0.25 * (1.0 + sum), LiftRow::Triangle(Triangle(pairs))));
                }
            }
        }
    }

    /// The most violated rows that the lift lacks, up to about `most` scalar rows.
    pub fn violated(
        &self,
        lift: &Lift,
        slabs: &[Slab],
        strength: Strength,
        most: usize,
    ) -> Vec<LiftRow> {
        let (cuts, quadrics) = (0..self.lengths.len(), &self.standard.quadrics);
        let pairs = cuts.clone().flat_map(|b| (0..b).map(move |a| LiftRow::Product(a, b)));
        let cones = (0..quadrics.len()).filter(|&quadric| quadrics[quadric].cone().is_some());
        let cones = cones.flat_map(|quadric| {
            cuts.clone().map(move |cut| LiftRow::Cone { quadric, cut: Some(cut) })
        });
        let mut found: Vec<_> = pairs
            .chain(cones)
            .map(|row| (self.slack(row), row))
            .filter(|row| row.0 < -VIOLATED)
            .collect();
        if strength == Strength::Cuts {
            self.triangles(slabs, &mut found);
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut present: std::collections::BTreeSet<_> = lift.rows.iter().copied().collect();
        present.extend(slabs.iter().map(|slab| LiftRow::Product(slab.cuts.0, slab.cuts.1)));
        let mut room = most;
        let fits = |row: &LiftRow| {
            let fits = room > 0;
            room = room.saturating_sub(row.size(self.standard));
            fits
        };
        found
            .into_iter()
            .map(|row| row.1)
            .filter(|row| !present.contains(row))
            .take_while(fits)
            .collect()
    }
}
