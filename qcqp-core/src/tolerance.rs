//! The solver's numerical thresholds.
//!
//! None of them can make a wrong bound pass: a misjudged threshold ends in a proof that the checker
//! refuses. The checker's own are in `certificate::tolerances`.

/// A number this small beside the terms that it was summed from is taken for rounding noise.
pub const NOISE: f64 = 2e-14;

/// A pivot or an eigenvalue this small beside the largest is taken for zero.
pub const RANK: f64 = 1e-12;

/// Rows that agree to this, entry by entry, are the same row. Data that has been through a change
/// of variables agrees to a few thousand ulps at worst.
pub const SAME: f64 = 1e-11;

/// How far a geometric condition may miss in normalised coordinates, such as two caps that just
/// touch. The lift's error is of the same order, which is well inside the default gap.
pub const GEOMETRY: f64 = 1e-9;

/// What an interior-point method is asked for. It often stops a little short.
pub const CONIC: f64 = 1e-10;

/// A relaxation's eigenvalue this small beside the largest is left over from the barrier.
pub const MOMENT_RANK: f64 = 1e-7;

/// Slacks below which a constraint is guessed to be active, tried in turn. A conic solver's 1e-8
/// in the value may be only 1e-4 in the point.
pub const ACTIVE_GUESSES: [f64; 3] = [1e-5, 3e-3, 1e-8];

/// At a polished point, a constraint this close to zero is active.
pub const ACTIVE: f64 = 1e-10;

/// Multipliers exist where they cancel all but this share of the objective's gradient.
pub const STATIONARY: f64 = 1e-6;

/// A relaxation whose value is this close to the best point's, in normalised units, was tight.
pub const TIGHT: f64 = 1e-5;

/// A point this far out, in normalised coordinates, may be on its way to infinity.
pub const DISTANT: f64 = 1e3;
