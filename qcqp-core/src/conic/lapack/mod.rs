//! The BLAS and LAPACK routines that Clarabel's semidefinite cone links against, in Rust.
//!
//! The symbols are global, so the feature `system-lapack` leaves them out. Each follows the
//! reference routine, or returns a negative `info` for an option that it does not have. None needs
//! workspace, so a query for its size is answered with one.
//!
//! # Safety
//!
//! Every function has the contract of the Fortran routine that it is named after: each pointer is
//! valid for the size that the other arguments give it, and no output overlaps another argument.
#![allow(unsafe_code, clippy::too_many_arguments)]

mod jacobi;
mod routines;
#[cfg(test)]
mod tests;

use std::ffi::{c_char, c_int};

use faer::{MatMut, MatRef};
use routines::{Factors, Triangle};

/// A column-major matrix as Fortran passes it. `None` if its sizes are invalid.
unsafe fn view_mut<'a>(
    data: *mut f64,
    rows: c_int,
    cols: c_int,
    stride: c_int,
) -> Option<MatMut<'a, f64>> {
    let (height, width) = (usize::try_from(rows).ok()?, usize::try_from(cols).ok()?);
    if height == 0 || width == 0 {
        return Some(MatMut::from_column_major_slice_mut(&mut [], height, width));
    }
    // SAFETY: the caller's array holds `cols` columns that are `stride >= rows` apart.
    (stride >= rows)
        .then(|| unsafe { MatMut::from_raw_parts_mut(data, height, width, 1, stride as isize) })
}

/// The `rows`×`cols` matrix that an input stands for, after the transposition that `flag` asks for.
unsafe fn operand<'a>(
    flag: u8,
    data: *const f64,
    rows: c_int,
    cols: c_int,
    stride: c_int,
) -> Option<MatRef<'a, f64>> {
    let (height, width) = (usize::try_from(rows).ok()?, usize::try_from(cols).ok()?);
    let (run, row_step, col_step) = match flag {
        b'N' => (rows, 1, stride as isize),
        b'T' | b'C' => (cols, stride as isize, 1),
        _ => return None,
    };
    if height == 0 || width == 0 {
        return Some(MatRef::from_column_major_slice(&[], height, width));
    }
    // SAFETY: the caller's array holds that matrix, or its transpose, with columns `stride` apart.
    (stride >= run)
        .then(|| unsafe { MatRef::from_raw_parts(data, height, width, row_step, col_step) })
}

fn letter(flag: &c_char) -> u8 {
    (*flag as u8).to_ascii_uppercase()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dgemm_(
    transa: &c_char,
    transb: &c_char,
    m: &c_int,
    n: &c_int,
    k: &c_int,
    alpha: &f64,
    a: *const f64,
    lda: &c_int,
    b: *const f64,
    ldb: &c_int,
    beta: &f64,
    c: *mut f64,
    ldc: &c_int,
) {
    // SAFETY: the module's contract.
    let views = unsafe {
        (
            operand(letter(transa), a, *m, *k, *lda),
            operand(letter(transb), b, *k, *n, *ldb),
            view_mut(c, *m, *n, *ldc),
        )
    };
    if let (Some(a), Some(b), Some(c)) = views {
        routines::multiply(c, *beta, *alpha, a, b);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dsyrk_(
    uplo: &c_char,
    trans: &c_char,
    n: &c_int,
    k: &c_int,
    alpha: &f64,
    a: *const f64,
    lda: &c_int,
    beta: &f64,
    c: *mut f64,
    ldc: &c_int,
) {
    // SAFETY: the module's contract, with `a` as both inputs.
    unsafe { dsyr2k_(uplo, trans, n, k, &(0.5 * alpha), a, lda, a, lda, beta, c, ldc) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dsyr2k_(
    uplo: &c_char,
    trans: &c_char,
    n: &c_int,
    k: &c_int,
    alpha: &f64,
    a: *const f64,
    lda: &c_int,
    b: *const f64,
    ldb: &c_int,
    beta: &f64,
    c: *mut f64,
    ldc: &c_int,
) {
    let trans = letter(trans);
    // SAFETY: the module's contract.
    let views = unsafe {
        (
            operand(trans, a, *n, *k, *lda),
            operand(trans, b, *n, *k, *ldb),
            view_mut(c, *n, *n, *ldc),
        )
    };
    if let (Some(half), (Some(a), Some(b), Some(c))) = (Triangle::named(letter(uplo)), views) {
        routines::symmetric_update(half.as_lower(c), *beta, *alpha, a, b);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dpotrf_(uplo: &c_char, n: &c_int, a: *mut f64, lda: &c_int, info: *mut c_int) {
    // SAFETY: the module's contract.
    unsafe {
        *info = match (Triangle::named(letter(uplo)), view_mut(a, *n, *n, *lda)) {
            (None, _) => -1,
            (_, None) => {
                if *n < 0 {
                    -2
                } else {
                    -4
                }
            }
            (Some(half), Some(a)) => {
                routines::cholesky(half.as_lower(a)).err().map_or(0, |pivot| pivot as c_int + 1)
            }
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dpotrs_(
    uplo: &c_char,
    n: &c_int,
    nrhs: &c_int,
    a: *const f64,
    lda: &c_int,
    b: *mut f64,
    ldb: &c_int,
    info: *mut c_int,
) {
    let lower =
        Triangle::named(letter(uplo)).map(|half| if half == Triangle::Lower { b'N' } else { b'T' });
    // SAFETY: the module's contract.
    unsafe {
        *info =
            match (lower.map(|flag| operand(flag, a, *n, *n, *lda)), view_mut(b, *n, *nrhs, *ldb)) {
                (None, _) => -1,
                (Some(None), _) => {
                    if *n < 0 {
                        -2
                    } else {
                        -5
                    }
                }
                (_, None) => {
                    if *nrhs < 0 {
                        -3
                    } else {
                        -7
                    }
                }
                (Some(Some(factor)), Some(b)) => {
                    routines::cholesky_solve(factor, b);
                    0
                }
            }
    }
}

/// Only the whole spectrum, `range = 'A'`, is offered.
#[unsafe(no_mangle)]
unsafe extern "C" fn dsyevr_(
    jobz: &c_char,
    range: &c_char,
    uplo: &c_char,
    n: &c_int,
    a: *mut f64,
    lda: &c_int,
    _vl: *const f64,
    _vu: *const f64,
    _il: *const c_int,
    _iu: *const c_int,
    _abstol: *const f64,
    m: *mut c_int,
    w: *mut f64,
    z: *mut f64,
    ldz: &c_int,
    isuppz: *mut c_int,
    work: *mut f64,
    lwork: &c_int,
    iwork: *mut c_int,
    liwork: &c_int,
    info: *mut c_int,
) {
    // SAFETY: the module's contract.
    let run = || unsafe {
        let wanted =
            [(b'N', 0), (b'V', *n)].into_iter().find(|job| job.0 == letter(jobz)).ok_or(-1)?.1;
        (letter(range) == b'A').then_some(()).ok_or(-2)?;
        let half = Triangle::named(letter(uplo)).ok_or(-3)?;
        let (values, a) = (view_mut(w, *n, 1, *n).ok_or(-4)?, view_mut(a, *n, *n, *lda).ok_or(-6)?);
        let vectors = view_mut(z, *n, wanted, *ldz).ok_or(-15)?;
        (*work, *iwork) = (1.0, 1);
        if *lwork != -1 && *liwork != -1 {
            routines::eigen(half.as_lower(a).as_ref(), values, vectors).ok_or(1)?;
            *m = *n;
            (0..2 * wanted).for_each(|i| *isuppz.add(i as usize) = if i % 2 == 0 { 1 } else { *n });
        }
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { *info = run().err().unwrap_or(0) }
}

/// Overwriting the input with the factors, `'O'`, is not offered.
#[unsafe(no_mangle)]
unsafe extern "C" fn dgesvd_(
    jobu: &c_char,
    jobvt: &c_char,
    m: &c_int,
    n: &c_int,
    a: *mut f64,
    lda: &c_int,
    s: *mut f64,
    u: *mut f64,
    ldu: &c_int,
    vt: *mut f64,
    ldvt: &c_int,
    work: *mut f64,
    lwork: &c_int,
    info: *mut c_int,
) {
    let least = (*m).min(*n);
    let wanted = |job: &c_char, all: c_int| {
        [(b'N', 0), (b'S', least), (b'A', all)]
            .into_iter()
            .find(|known| known.0 == letter(job))
            .map(|known| known.1)
    };
    // SAFETY: the module's contract.
    let run = || unsafe {
        let (left, right) = (wanted(jobu, *m).ok_or(-1)?, wanted(jobvt, *n).ok_or(-2)?);
        let values = view_mut(s, least, 1, least).ok_or(if *m < 0 { -3 } else { -4 })?;
        let a = operand(b'N', a, *m, *n, *lda).ok_or(-6)?;
        let left = view_mut(u, *m, left, *ldu).ok_or(-9)?;
        let right = view_mut(vt, right, *n, *ldvt).ok_or(-11)?.transpose_mut();
        *work = 1.0;
        if *lwork != -1 {
            routines::singular_values(a, Factors { left, values, right }).ok_or(1)?;
        }
        Ok(())
    };
    // SAFETY: the module's contract.
    unsafe { *info = run().err().unwrap_or(0) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dgesdd_(
    jobz: &c_char,
    m: &c_int,
    n: &c_int,
    a: *mut f64,
    lda: &c_int,
    s: *mut f64,
    u: *mut f64,
    ldu: &c_int,
    vt: *mut f64,
    ldvt: &c_int,
    work: *mut f64,
    lwork: &c_int,
    _iwork: *mut c_int,
    info: *mut c_int,
) {
    // SAFETY: the module's contract. The two routines' arguments differ by the second option.
    unsafe {
        dgesvd_(jobz, jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, info);
        if *info < -1 {
            *info += 1;
        }
    }
}
