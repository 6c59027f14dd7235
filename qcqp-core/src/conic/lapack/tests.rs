//! Each routine against nalgebra, through its Fortran signature, on both sides of `SMALL`.

use nalgebra::{DMatrix, DVector};

use super::*;

const SIDES: [usize; 5] = [1, 4, 8, 9, 21];

fn random(rows: usize, cols: usize, seed: u64) -> DMatrix<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    DMatrix::from_fn(rows, cols, |_, _| rng.f64() - 0.5)
}

fn flag(letter: u8) -> c_char {
    letter as c_char
}

fn assert_close(found: &DMatrix<f64>, expected: &DMatrix<f64>) {
    assert!((found - expected).amax() < 1e-12, "{found} is not {expected}");
}

#[test]
fn gemm_transposes_and_ignores_an_output_that_beta_erases() {
    for side in SIDES {
        let (a, b) = (random(3, side, 1), random(3, side + 1, 2));
        let mut c = DMatrix::from_element(side, side + 1, f64::NAN);
        let (m, n) = (side as c_int, side as c_int + 1);
        // SAFETY: the sizes are those of the matrices above.
        unsafe {
            dgemm_(
                &flag(b't'),
                &flag(b'N'),
                &m,
                &n,
                &3,
                &2.0,
                a.as_ptr(),
                &3,
                b.as_ptr(),
                &3,
                &0.0,
                c.as_mut_ptr(),
                &m,
            )
        };
        assert_close(&c, &(a.transpose() * b * 2.0));

        let (a, b, mut c) = (random(side, side, 1), random(side, side, 2), random(side, side, 3));
        // SAFETY: all three are square, of side `m`.
        unsafe {
            dgemm_(
                &flag(b'N'),
                &flag(b'T'),
                &m,
                &m,
                &m,
                &2.0,
                a.as_ptr(),
                &m,
                b.as_ptr(),
                &m,
                &0.5,
                c.as_mut_ptr(),
                &m,
            )
        };
        assert_close(&c, &(a * b.transpose() * 2.0 + random(side, side, 3) * 0.5));
    }
}

#[test]
fn syrk_and_syr2k_write_one_triangle() {
    for side in SIDES {
        let (a, b, before, n) =
            (random(side, 3, 1), random(side, 3, 2), random(side, side, 3), side as c_int);
        let mut c = before.clone();
        // SAFETY: the sizes are those of the matrices above.
        unsafe {
            dsyr2k_(
                &flag(b'U'),
                &flag(b'N'),
                &n,
                &3,
                &2.0,
                a.as_ptr(),
                &n,
                b.as_ptr(),
                &n,
                &0.5,
                c.as_mut_ptr(),
                &n,
            );
            dsyrk_(
                &flag(b'U'),
                &flag(b'N'),
                &n,
                &3,
                &3.0,
                a.as_ptr(),
                &n,
                &1.0,
                c.as_mut_ptr(),
                &n,
            );
        }
        let whole = &before * 0.5
            + (&a * b.transpose() + &b * a.transpose()) * 2.0
            + &a * a.transpose() * 3.0;
        assert_close(
            &c,
            &DMatrix::from_fn(
                side,
                side,
                |i, j| if i <= j { whole[(i, j)] } else { before[(i, j)] },
            ),
        );
    }
}

#[test]
fn potrf_and_potrs_solve_from_either_triangle() {
    for (side, half) in SIDES.into_iter().flat_map(|side| [(side, b'L'), (side, b'U')]) {
        let matrix = random(side, side, 1) * random(side, side, 1).transpose()
            + DMatrix::identity(side, side);
        let (mut factor, mut x, n, mut info) =
            (matrix.clone(), random(side, 2, 2), side as c_int, 7);
        // SAFETY: the sizes are those of the matrices above.
        unsafe {
            dpotrf_(&flag(half), &n, factor.as_mut_ptr(), &n, &mut info);
            assert_eq!(info, 0);
            dpotrs_(&flag(half), &n, &2, factor.as_ptr(), &n, x.as_mut_ptr(), &n, &mut info);
        }
        assert_close(&(matrix * x), &random(side, 2, 2));
    }
}

#[test]
fn potrf_names_the_first_bad_pivot() {
    let (mut matrix, mut info) = ([1.0, 2.0, 2.0, 1.0], 0);
    // SAFETY: the matrix is 2×2.
    unsafe { dpotrf_(&flag(b'L'), &2, matrix.as_mut_ptr(), &2, &mut info) };
    assert_eq!(info, 2);
}

fn syevr(job: u8, range: u8, matrix: &DMatrix<f64>) -> (c_int, DVector<f64>, DMatrix<f64>) {
    let (side, n) = (matrix.nrows(), matrix.nrows() as c_int);
    let (mut a, mut values, mut vectors) =
        (matrix.upper_triangle(), DVector::zeros(side), DMatrix::zeros(side, side));
    let (mut support, mut info) = (vec![0; 2 * side], 7);
    // SAFETY: the sizes are those of the arrays above.
    unsafe {
        dsyevr_(
            &flag(job),
            &flag(range),
            &flag(b'U'),
            &n,
            a.as_mut_ptr(),
            &n,
            &0.0,
            &0.0,
            &0,
            &0,
            &0.0,
            &mut 0,
            values.as_mut_ptr(),
            vectors.as_mut_ptr(),
            &n,
            support.as_mut_ptr(),
            &mut 0.0,
            &1,
            &mut 0,
            &1,
            &mut info,
        );
    }
    (info, values, vectors)
}

#[test]
fn syevr_gives_the_spectrum_in_order_and_refuses_a_part_of_it() {
    for side in SIDES {
        let matrix = random(side, side, 1) + random(side, side, 1).transpose();
        let (info, values, vectors) = syevr(b'V', b'A', &matrix);
        assert_eq!(info, 0);
        assert!(values.as_slice().is_sorted());
        assert_close(&(&vectors * DMatrix::from_diagonal(&values) * vectors.transpose()), &matrix);
        assert!((syevr(b'N', b'A', &matrix).1 - values).amax() < 1e-13);
        assert_eq!(syevr(b'N', b'I', &matrix).0, -2);
        assert_eq!(syevr(b'N', b'A', &(matrix * f64::NAN)).0, 1);
    }
}

#[test]
fn gesdd_factors_square_wide_and_singular_matrices() {
    let shapes = SIDES.into_iter().map(|side| random(side, side, 1));
    let singular = DMatrix::from_fn(4, 4, |i, j| if j == 2 { 0.0 } else { (i + j) as f64 });
    for matrix in shapes.chain([random(3, 5, 2), singular, DMatrix::zeros(4, 4)]) {
        let (rows, cols) = matrix.shape();
        let (mut a, mut values, mut info) = (matrix.clone(), DVector::zeros(rows), 7);
        let (mut left, mut right) = (DMatrix::zeros(rows, rows), DMatrix::zeros(rows, cols));
        let (m, n) = (rows as c_int, cols as c_int);
        // SAFETY: the sizes are those of the arrays above.
        unsafe {
            dgesdd_(
                &flag(b'S'),
                &m,
                &n,
                a.as_mut_ptr(),
                &m,
                values.as_mut_ptr(),
                left.as_mut_ptr(),
                &m,
                right.as_mut_ptr(),
                &m,
                &mut 0.0,
                &1,
                &mut 0,
                &mut info,
            );
        }
        assert_eq!(info, 0);
        assert!(values.as_slice().is_sorted_by(|a, b| a >= b));
        assert_close(&(&left * DMatrix::from_diagonal(&values) * &right), &matrix);
        assert_close(&(left.transpose() * left), &DMatrix::identity(rows, rows));
    }
}
