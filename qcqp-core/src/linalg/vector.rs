//! Vectors as plain slices.

/// The largest absolute value, or zero.
pub fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    // Unlike `max`, the comparison is one instruction. Both pass over NaN.
    values.into_iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
}

/// The Euclidean norm, safe from overflow and underflow in the squares.
pub fn norm<'a>(values: impl IntoIterator<Item = &'a f64, IntoIter: Clone>) -> f64 {
    let values = values.into_iter();
    let squares: f64 = values.clone().map(|value| value * value).sum();
    if squares.is_nan() || (1e-280..1e280).contains(&squares) {
        return squares.sqrt();
    }
    values.fold(0.0, |norm, value| value.hypot(norm))
}

/// Runs `work` compiled for this processor's vector and fused multiply-add instructions.
///
/// That holds for what is inlined into it. The results are the same to the bit either way.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four partial sums let the compiler vectorise.
    let length = a.len().min(b.len());
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// `target += factor · source`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// `start + step · direction`.
pub fn moved(start: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    start.iter().zip(direction).map(|(start, direction)| start + step * direction).collect()
}

pub fn scaled(factor: f64, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| factor * value).collect()
}

/// The unit vector along what `vector` has outside some orthonormal ones, unless that is rounding.
pub fn orthonormal_part(known: &[Vec<f64>], mut vector: Vec<f64>) -> Option<Vec<f64>> {
    let length = norm(&vector);
    // One pass leaves rounding along the known vectors, and a second removes it.
    for column in known.iter().chain(known) {
        let along = dot(column, &vector);
        add_scaled(&mut vector, -along, column);
    }
    let left = norm(&vector);
    (left > 1e-9 * length).then(|| scaled(left.recip(), &vector))
}

pub fn all_finite(values: &[f64]) -> bool {
    // With no early exit, the loop vectorises.
    values.iter().fold(true, |all, value| all & value.is_finite())
}

/// The power of two nearest to `value`, or one if there is none. Scaling by it is exact.
pub fn power_of_two_near(value: f64) -> f64 {
    match value.is_normal() && value > 0.0 {
        true => 2f64.powi((value.log2().round() as i32).clamp(-1000, 1000)),
        false => 1.0,
    }
}

/// The real roots of `a·t² + 2b·t + c`, the one nearer zero first.
pub fn roots(a: f64, b: f64, c: f64) -> impl Iterator<Item = f64> {
    let far_numerator = -(b + (b * b - a * c).sqrt().copysign(b));
    let near = if c == 0.0 { 0.0 } else { c / far_numerator };
    [near, far_numerator / a].into_iter().filter(|root| root.is_finite())
}

/// Independent entries that are roughly standard normal.
pub fn random_vector(rng: &mut fastrand::Rng, length: usize) -> Vec<f64> {
    (0..length).map(|_| 2.0 * (rng.f64() + rng.f64() + rng.f64()) - 3.0).collect()
}

/// Where the entry `(i, j)` of a symmetric matrix stands in [`upper_triangle`].
#[inline]
pub fn packed_index(i: usize, j: usize) -> usize {
    triangle_size(i.max(j)) + i.min(j)
}

/// The number of places in [`upper_triangle`].
#[inline]
pub fn triangle_size(side: usize) -> usize {
    side * (side + 1) / 2
}

/// The places `(i, j)` with `i <= j` in a square matrix, by columns.
pub fn upper_triangle(side: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..side).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

/// The lower quartile of the values that are normal numbers.
pub fn lower_quartile(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().filter(|value| value.is_normal()).collect();
    let place = values.len().checked_sub(1)? / 4;
    Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
}
