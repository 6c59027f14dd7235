//! Arithmetic that accounts for its own rounding. The checker's soundness rests on this file.

use std::ops::{Add, AddAssign, Mul, Neg};

/// The unit roundoff: one operation's relative error is at most this.
pub const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// Covers what a product can lose to underflow, and is itself far from the subnormal range.
pub const UNDERFLOW: f64 = 1e-290;

/// A real number known to lie within [`Ball::error`] of `mid`.
///
/// Overflow leaves an infinity or a NaN, which fails every test of sign.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ball {
    pub mid: f64,
    radius: f64,
}

impl Ball {
    pub fn new(mid: f64, radius: f64) -> Self {
        Self { mid, radius }
    }

    /// A bound on the distance from `mid`.
    ///
    /// The radius is a sum of products of nonnegative numbers, each rounded to nearest, so it can
    /// fall short by a factor (1 + u)ᵏ after k operations. Doubling covers any k below 10¹⁵.
    #[inline(always)]
    pub fn error(self) -> f64 {
        2.0 * self.radius
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        (self.mid == 0.0) & (self.radius == 0.0)
    }

    /// A bound on the absolute value of every number in the ball.
    pub fn size(self) -> f64 {
        if self.radius == 0.0 { self.mid.abs() } else { (self.mid.abs() + self.error()).next_up() }
    }

    /// A number that none in the ball is above.
    pub fn upper(self) -> f64 {
        if self.radius == 0.0 { self.mid } else { (self.mid + self.error()).next_up() }
    }

    /// Sorts terms by index, and adds up those that share one.
    pub fn merge(terms: &mut Vec<(usize, Self)>) {
        super::merge_by(terms, |sum, term| *sum += term);
    }

    /// Whether every number in the ball is at least zero.
    pub fn is_nonnegative(self) -> bool {
        self.mid.is_finite() && self.mid >= self.error()
    }

    /// The product with `factor`, always charged for a rounding, which is quicker than `*`.
    #[inline]
    pub fn times_inexactly(self, factor: f64) -> Self {
        let mid = self.mid * factor;
        Self { mid, radius: self.radius * factor.abs() + ROUNDOFF * mid.abs() + UNDERFLOW }
    }

    /// Whether it is exactly 1 or −1, so that multiplying by it cannot even underflow.
    #[inline(always)]
    fn is_sign(self) -> bool {
        (self.mid.abs() == 1.0) & (self.radius == 0.0)
    }

    /// Whether multiplying by `mid` only changes an exponent.
    fn is_power_of_two(self) -> bool {
        self.mid.to_bits() << 12 == 0
    }
}

impl From<f64> for Ball {
    fn from(mid: f64) -> Self {
        Self { mid, radius: 0.0 }
    }
}

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mid: -self.mid, ..self }
    }
}

impl Add for Ball {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (mid, lost) = two_sum(self.mid, other.mid);
        Self { mid, radius: self.radius + other.radius + lost.abs() }
    }
}

impl AddAssign for Ball {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Ball {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let mid = self.mid * other.mid;
        let spread = self.mid.abs() * other.radius + self.radius * (other.mid.abs() + other.radius);
        let certain = (self.radius == 0.0) & (other.radius == 0.0) & (mid.abs() > UNDERFLOW);
        let shift = certain & (self.is_power_of_two() | other.is_power_of_two());
        let exact = self.is_zero() | other.is_zero() | self.is_sign() | other.is_sign() | shift;
        let rounding = if exact { 0.0 } else { ROUNDOFF * mid.abs() + UNDERFLOW };
        Self { mid, radius: spread + rounding }
    }
}

impl Mul<f64> for Ball {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        self * Self::from(factor)
    }
}

/// A sum of products in twice the working precision, with a bound on what is still lost.
///
/// After Ogita, Rump and Oishi's compensated dot product.
#[derive(Clone, Copy, Debug, Default)]
pub struct WideSum {
    high: f64,
    low: Ball,
}

impl From<f64> for WideSum {
    fn from(high: f64) -> Self {
        Self { high, low: Ball::default() }
    }
}

impl WideSum {
    pub fn product(a: f64, b: f64) -> Self {
        let mut sum = Self::default();
        sum.add_product(a, b);
        sum
    }

    /// The sum of the products of two slices of the same length.
    #[inline(always)]
    pub fn dot(a: &[f64], b: &[f64]) -> Self {
        let (mut sum, mut done) = (Self::default(), 0);
        if a.len() >= 3 * LANES {
            let (mut highs, mut mids, mut radii) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
            for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
                for k in 0..LANES {
                    add_in_parts([&mut highs[k], &mut mids[k], &mut radii[k]], a[k], b[k]);
                }
                done += LANES;
            }
            // Seen whole, the sum across the lanes stops the compiler from vectorising the loop.
            let [highs, mids, radii] = std::hint::black_box([highs, mids, radii]);
            for k in 0..LANES {
                sum.add_sum(Self { high: highs[k], low: Ball::new(mids[k], radii[k]) });
            }
        }
        for (&a, &b) in a[done..].iter().zip(&b[done..]) {
            sum.add_product(a, b);
        }
        sum
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        // The fused multiply-add gives the product's error exactly, unless that underflows.
        let product_error = a.mul_add(b, -product);
        let may_underflow = (product.abs() < UNDERFLOW) & (a != 0.0) & (b != 0.0);
        let (high, sum_error) = two_sum(self.high, product);
        let errors = product_error + sum_error;
        self.high = high;
        self.low.mid += errors;
        self.low.radius += ROUNDOFF * (errors.abs() + self.low.mid.abs())
            + if may_underflow { UNDERFLOW } else { 0.0 };
    }

    #[inline(always)]
    pub fn add_sum(&mut self, other: Self) {
        let (high, lost) = two_sum(self.high, other.high);
        (self.high, self.low) = (high, self.low + other.low + Ball::from(lost));
    }

    #[inline(always)]
    pub fn add_multiple(&mut self, other: Self, factor: f64) {
        self.add_product(other.high, factor);
        self.low += other.low * factor;
    }

    pub fn value(self) -> f64 {
        self.high + self.low.mid
    }

    pub fn ball(self) -> Ball {
        Ball::from(self.high) + self.low
    }
}

/// How many independent sums a long dot product is spread over, so that it vectorises.
const LANES: usize = 4;

/// [`WideSum::add_product`] on a sum whose three numbers are stored apart.
#[inline(always)]
fn add_in_parts([high, mid, radius]: [&mut f64; 3], a: f64, b: f64) {
    let mut sum = WideSum { high: *high, low: Ball::new(*mid, *radius) };
    sum.add_product(a, b);
    (*high, *mid, *radius) = (sum.high, sum.low.mid, sum.low.radius);
}

/// A vector of [`WideSum`]s, laid out so that adding to it vectorises.
pub struct WideSums([Vec<f64>; 3]);

impl WideSums {
    pub fn zeros(length: usize) -> Self {
        Self([(); 3].map(|()| vec![0.0; length]))
    }

    /// Adds `factor · values` to the entries from `first` on.
    #[inline(always)]
    pub fn add_scaled(&mut self, first: usize, factor: f64, values: &[f64]) {
        let [highs, mids, radii] = &mut self.0;
        let sums = highs[first..].iter_mut().zip(&mut mids[first..]).zip(&mut radii[first..]);
        for (((high, mid), radius), &value) in sums.zip(values) {
            add_in_parts([high, mid, radius], value, factor);
        }
    }

    pub fn get(&self, index: usize) -> WideSum {
        let [high, mid, radius] = self.0.each_ref().map(|part| part[index]);
        WideSum { high, low: Ball::new(mid, radius) }
    }
}

/// Knuth's error-free sum: `a + b` equals the two results' sum exactly.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}
