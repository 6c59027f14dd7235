//! Telling the formats apart.

use std::path::Path;

use super::{Error, Result, cbf, lp, mps, qplib, sdpa};

/// A format that problems are read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// CPLEX's LP format and its dialects: `.lp`.
    Lp,
    /// Free or fixed-column MPS, with its quadratic sections: `.mps` or `.qps`.
    Mps,
    /// The format of the QPLIB library: `.qplib`.
    Qplib,
    /// What [`Problem::to_json`](crate::Problem::to_json) writes: `.json`.
    Json,
    /// SDPA's sparse format: `.dat-s`.
    Sdpa,
    /// The Conic Benchmark Format: `.cbf`.
    Cbf,
}

impl Format {
    pub(super) fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "lp" => Some(Self::Lp),
            "mps" | "qps" => Some(Self::Mps),
            "qplib" => Some(Self::Qplib),
            "dat-s" => Some(Self::Sdpa),
            "cbf" => Some(Self::Cbf),
            "json" => Some(Self::Json),
            _ => None,
        }
    }

    pub(super) fn of_text(text: &str) -> Result<Self> {
        if text.trim_start().starts_with('{') {
            Ok(Self::Json)
        } else if qplib::opens(text) {
            Ok(Self::Qplib)
        } else if lp::opens(text) {
            Ok(Self::Lp)
        } else if mps::opens(text) {
            Ok(Self::Mps)
        } else if cbf::opens(text) {
            Ok(Self::Cbf)
        } else if sdpa::opens(text) {
            Ok(Self::Sdpa)
        } else {
            Err(Error::malformed(
                "neither the name nor the first lines are those of an LP, MPS, QPLIB, SDPA, CBF or JSON file",
            ))
        }
    }
}
