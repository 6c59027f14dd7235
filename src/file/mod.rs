//! Problems in LP, MPS, QPLIB, SDPA and CBF files, and conic programs for other solvers.
//!
//! ```no_run
//! let problem = qcqp::file::read("model.lp")?;
//! println!("{}", problem.solve()?);
//! # Ok::<(), qcqp::Error>(())
//! ```
//!
//! A bound on a variable becomes a named constraint, after the rows. Whatever is ambiguous or
//! unsupported is an [`Error`] with its line. [The manual](crate::manual::files) gives each
//! format's conventions.

mod alias;
mod bound;
mod cbf;
mod conic;
mod coordinates;
mod decode;
mod draft;
mod error;
mod format;
mod limits;
mod lower;
mod lp;
mod mps;
mod number;
mod qplib;
mod sdpa;
mod sol;

use std::path::Path;

pub use cbf::to_cbf;
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use lp::to_lp;
pub use mps::to_mps;
pub use sdpa::to_sdpa;
pub use sol::to_sol;

use crate::nalgebra::DVector;
use crate::{Certificate, Options, Problem};

type Result<T, E = Error> = std::result::Result<T, E>;

/// Reads the problem in a file, which may be packed with gzip.
///
/// The [`Format`] is the one that the extension names, or else the one that the content shows.
pub fn read(path: impl AsRef<Path>) -> Result<Problem> {
    read_within(path, &Options::default())
}

/// Like [`read`], within the [memory limit](Options::memory_limit) of these options.
pub fn read_within(path: impl AsRef<Path>, options: &Options) -> Result<Problem> {
    let path = path.as_ref();
    with_text(path, |text| {
        let format = Format::of_path(path).map_or_else(|| Format::of_text(text), Ok)?;
        parse_text(text, format, options)
    })
}

/// Reads a problem from the content of a file, which may be packed with gzip.
pub fn parse(bytes: impl AsRef<[u8]>, format: Format) -> Result<Problem> {
    parse_text(&decode::text(bytes.as_ref())?, format, &Options::default())
}

/// Reads a file that holds the result of [`Certificate::to_json`]. Reading does not check it:
/// [`Problem::verify`] does.
pub fn read_certificate(path: impl AsRef<Path>) -> Result<Certificate> {
    with_text(path.as_ref(), |text| Certificate::from_json(text).map_err(Error::from_json))
}

/// Reads a point of `problem` from a `.sol` file, for [`Problem::run_from`]. Each line has a variable's
/// name and its value. A variable that is left out is zero.
pub fn read_point(path: impl AsRef<Path>, problem: &Problem) -> Result<DVector<f64>> {
    with_text(path.as_ref(), |text| sol::read(text, problem))
}

fn with_text<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    decode::load(path)
        .and_then(|bytes| parse(&decode::text(&bytes)?))
        .map_err(|error| error.in_file(path))
}

fn parse_text(text: &str, format: Format, options: &Options) -> Result<Problem> {
    let memory = limits::Memory(options.memory_allowed());
    memory.fits_text(text.len())?;
    match format {
        Format::Lp => lp::read(text)?.into_problem(memory),
        Format::Mps => mps::read(text)?.into_problem(memory),
        Format::Qplib => qplib::read(text, memory)?.into_problem(memory),
        Format::Sdpa => sdpa::read(text, memory),
        Format::Cbf => cbf::read(text, memory),
        Format::Json => Problem::from_json(text).map_err(Error::from_json),
    }
}
