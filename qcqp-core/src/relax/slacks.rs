//! How much room a lift's solution leaves in rows that the lift may or may not have.

use faer::Mat;

use super::{LiftRow, Relaxed};
use crate::form::Standard;
use crate::linalg::{self, dot, norm, product, symmetric_product};

/// A row is slack past this, with its factors at unit length.
const SLACK: f64 = 1e-3;

/// Products are known among at most this many cuts, which take 128 MB.
const MOST_CUTS: usize = 4000;

/// One solution's values of every row that could be added.
pub struct Slacks<'a> {
    standard: &'a Standard,
    /// `Y` times each cut, and the cuts' products under `Y`.
    images: Mat<f64>,
    products: Mat<f64>,
    lengths: Vec<f64>,
}

impl<'a> Slacks<'a> {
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
    pub fn of(&self, row: LiftRow) -> f64 {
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
        self.of(row) > SLACK.max(weight)
    }

    /// How many of the form's cuts have their products here.
    pub fn cut_count(&self) -> usize {
        self.lengths.len()
    }

    pub fn product(&self, a: usize, b: usize) -> f64 {
        self.products[(a, b)]
    }
}
