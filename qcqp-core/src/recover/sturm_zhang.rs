//! The rank-one decompositions of Sturm and Zhang, "On cones of nonnegative quadratic functions", §5.
//!
//! A matrix is given as vectors whose squares add up to it. Rotating two of them in their plane
//! leaves that sum unchanged, and both procedures are sequences of such rotations.

use crate::linalg::{dot, norm, roots, scaled};

/// A component along the normal this small beside the vectors is rounding.
const IN_PLANE: f64 = 1e-12;

/// A value of the form this small beside the vectors' squares has no sign to steer by.
const ON_BOUNDARY: f64 = 1e-14;

/// A share of a vector this small is not left behind, since rounding would decide where it points.
const CRUMB: f64 = 1e-11;

/// A symmetric bilinear form.
pub type Bilinear<'a> = &'a dyn Fn(&[f64], &[f64]) -> f64;

/// Replaces vector `i` by `cosine · pᵢ + sine · pⱼ`, and vector `j` by its partner.
fn rotate(vectors: &mut [Vec<f64>], (i, j): (usize, usize), (cosine, sine): (f64, f64)) {
    let length = cosine.hypot(sine);
    if let (Ok([first, second]), true) = (vectors.get_disjoint_mut([i, j]), length > 0.0) {
        let (cosine, sine) = (cosine / length, sine / length);
        for (a, b) in first.iter_mut().zip(second) {
            (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
        }
    }
}

/// Procedure 1, repeated: afterwards the form has the same value at every vector (Corollary 4).
pub fn equalise(vectors: &mut [Vec<f64>], form: Bilinear<'_>) {
    let mut values: Vec<_> = vectors.iter().map(|vector| form(vector, vector)).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    for i in 0..vectors.len() {
        let excess = values[i] - mean;
        let opposite = (i + 1..vectors.len())
            .min_by(|&a, &b| (excess * values[a]).total_cmp(&(excess * values[b])));
        let Some(j) = opposite.filter(|&j| excess * (values[j] - mean) < 0.0) else { continue };
        if let Some(step) = roots(values[j] - mean, form(&vectors[i], &vectors[j]), excess).next() {
            rotate(vectors, (i, j), (1.0, step));
            values[j] += excess;
        }
    }
}

/// Rotates until only the first vector has a component along `normal`, and that is nonnegative.
fn gather(vectors: &mut [Vec<f64>], normal: &[f64]) {
    for j in 1..vectors.len() {
        rotate(vectors, (0, j), (dot(&vectors[0], normal), dot(&vectors[j], normal)));
    }
    if let Some(first) = vectors.first_mut().filter(|first| dot(first, normal) < 0.0) {
        *first = scaled(-1.0, first);
    }
}

/// Procedure 2, repeated: vectors with the same sum of squares, each in the homogenised set of the
/// concave `form` and on the nonnegative side of `normal` (Proposition 5).
///
/// The form's trace has to be nonnegative, and the matrix times `normal` in that set. `upright`
/// is positive on the set, tells a vector from its negative, and is about as large as the form.
pub fn split_in_cap(
    mut vectors: Vec<Vec<f64>>,
    form: Bilinear<'_>,
    normal: &[f64],
    upright: &[f64],
) -> Vec<Vec<f64>> {
    let turn_up = |vector: &mut Vec<f64>| *vector = scaled(dot(vector, upright).signum(), vector);
    let size = norm(vectors.iter().flatten());
    let form_size = norm(upright) * size * size;
    // Where the matrix times the normal is only rounding, the first vector points anywhere. It is
    // taken to lie in the plane if it is nearer to that than to the set.
    let in_plane = |first: &[f64]| {
        let outside = (-form(first, first)).max(-dot(first, upright) * size) / form_size;
        dot(first, normal) <= outside.max(IN_PLANE) * size * norm(normal)
    };
    let mut done = Vec::new();
    while !vectors.is_empty() {
        gather(&mut vectors, normal);
        if in_plane(&vectors[0]) {
            break;
        }
        vectors[1..].iter_mut().for_each(turn_up);
        let values: Vec<_> = vectors.iter().map(|vector| form(vector, vector)).collect();
        let lowest = (1..vectors.len()).min_by(|&a, &b| values[a].total_cmp(&values[b]));
        let overdrawn = values[0].min(-values[1..].iter().sum::<f64>()) > ON_BOUNDARY * form_size;
        let Some(j) = lowest.filter(|_| overdrawn) else { break };

        // Step 2: turn the first vector onto the set's boundary.
        let cross = form(&vectors[0], &vectors[j]);
        let Some(step) = roots(values[j], cross, values[0]).find(|&step| step > 0.0) else { break };
        rotate(&mut vectors, (0, j), (1.0, step));

        // Step 3: take as much of it as leaves the rest, times the normal, inside the set.
        let reach = 2.0 * (values[0] + step * cross) / (1.0 + step * step);
        if reach > values[0] + CRUMB * form_size {
            let share = values[0] / reach;
            done.push(scaled(share.sqrt(), &vectors[0]));
            vectors[0] = scaled((1.0 - share).sqrt(), &vectors[0]);
            gather(&mut vectors, normal);
            break;
        }
        done.push(vectors.swap_remove(0));
    }
    // The first vector is now in the set and the others lie in the plane, where Procedure 1 serves.
    let rest = usize::from(vectors.first().is_some_and(|first| !in_plane(first)));
    equalise(&mut vectors[rest..], form);
    vectors[rest..].iter_mut().for_each(turn_up);
    done.extend(vectors);
    done
}
