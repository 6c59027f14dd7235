//! Problems and certificates as versioned JSON. `docs/certificates.md` specifies the format.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::certificate::{Certificate, Edition};
use crate::error::{Error, FormatError};
use crate::problem::{Named, Notes, Problem, Quadratic, Restriction, Sense};

/// A format's name, and the newest of its versions that is read.
#[derive(Clone, Copy)]
struct Format {
    name: &'static str,
    newest: u64,
}

const PROBLEM: Format = Format { name: "qcqp-problem", newest: 2 };
const CERTIFICATE: Format = Format { name: "qcqp-certificate", newest: Edition::Third as u64 };

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File<T> {
    format: String,
    version: u64,
    content: T,
}

/// Read first, so that a newer file is reported as such and not as malformed.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredProblem<'a> {
    variables: Vec<StoredVariable>,
    sense: Sense,
    objective: Cow<'a, Quadratic>,
    constraints: Cow<'a, [Named]>,
    exact: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    restricted: Vec<String>,
    /// Only version 2 has these two.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    discrete: Vec<(usize, Restriction)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    notes: Option<Notes>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredVariable {
    name: String,
    rows: usize,
    cols: usize,
}

fn write(format: Format, version: u64, content: impl Serialize) -> String {
    let file = File { format: format.name.to_owned(), version, content };
    // Serialising fails only for maps with keys that are not strings, and there are none.
    serde_json::to_string(&file).unwrap_or_default()
}

fn read<T: DeserializeOwned>(wanted: Format, text: &str) -> Result<File<T>, FormatError> {
    let Format { name: expected, newest } = wanted;
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    // The parser would call a number that is cut short invalid, and not the file truncated.
    let whole = text.trim_end_matches(['-', '+', '.', 'e', 'E']);
    let cut = text.len() - whole.len();
    let explain = |error: serde_json::Error| match error.is_eof() {
        true => FormatError::Truncated { line: error.line(), column: error.column() + cut },
        false => FormatError::Malformed { expected, message: error.to_string() },
    };
    let Header { format, version } = serde_json::from_str(whole).map_err(explain)?;
    if format != expected {
        return Err(FormatError::OtherFormat {
            found: format.chars().take(40).collect(),
            expected,
        });
    }
    if !(1..=newest).contains(&version) {
        return Err(FormatError::UnknownVersion { found: version, newest });
    }
    serde_json::from_str(text).map_err(explain)
}

impl Problem {
    /// The problem as JSON, which [`from_json`](Self::from_json) reads back bit for bit.
    pub fn to_json(&self) -> String {
        let variables = self.variables().iter().map(|variable| {
            let (rows, cols) = variable.shape();
            StoredVariable { name: variable.name().to_owned(), rows, cols }
        });
        let stored = StoredProblem {
            variables: variables.collect(),
            sense: self.sense(),
            objective: Cow::Borrowed(self.objective()),
            constraints: Cow::Borrowed(self.named()),
            exact: self.is_promised_exact(),
            restricted: self.restricted().to_vec(),
            discrete: self.restrictions().map(|(index, it)| (index, it.clone())).collect(),
            notes: Some(self.notes().clone()).filter(|notes| !notes.is_empty()),
        };
        // What an earlier release can read whole keeps its version.
        let is_old = stored.notes.is_none() && stored.discrete.is_empty();
        write(PROBLEM, if is_old { 1 } else { PROBLEM.newest }, stored)
    }

    /// Reads a problem that [`to_json`](Self::to_json) wrote, in this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let stored: StoredProblem<'_> = read(PROBLEM, text)?.content;
        let mut problem = Self::default();
        for StoredVariable { name, rows, cols } in stored.variables {
            problem.add_variable(name, rows, cols)?;
        }
        problem.set_objective(stored.sense, stored.objective.into_owned())?;
        for Named { name, condition } in stored.constraints.into_owned() {
            problem.add_constraint(name, condition)?;
        }
        for (index, restriction) in stored.discrete {
            problem.restrict(index, restriction)?;
        }
        stored.restricted.into_iter().for_each(|name| problem.mark_restricted(name));
        *problem.notes_mut() = stored.notes.unwrap_or_default();
        if stored.exact {
            problem.promise_exact();
        }
        Ok(problem)
    }
}

impl Certificate {
    /// The certificate as JSON, which [`from_json`](Self::from_json) reads back bit for bit.
    pub fn to_json(&self) -> String {
        write(CERTIFICATE, self.edition as u64, self)
    }

    /// Reads a certificate that [`to_json`](Self::to_json) wrote, in this release or an earlier
    /// one. Reading does not check it: `verify` does.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let File::<Self> { version, mut content, .. } = read(CERTIFICATE, text)?;
        content.edition = match version {
            1 => Edition::First,
            2 => Edition::Second,
            _ => Edition::Third,
        };
        Ok(content)
    }
}
