//! A problem and a certificate as JSON that a test can change.

use qcqp::{Certificate, Error, Problem, Rejection, Verified};
use serde_json::{Value, json};

use crate::exact;

pub const BOUNDED: &str = include_str!("fixtures/bounded.problem.json");
pub const OPTIMAL: &str = include_str!("fixtures/optimal.json");
pub const MATRIX: (&str, &str) =
    (include_str!("fixtures/matrix.problem.json"), include_str!("fixtures/section.json"));

/// Saved version-1 problems and certificates. Every later release has to accept them unchanged.
pub const FIXTURES: [(&str, &str); 4] = [
    (BOUNDED, OPTIMAL),
    (BOUNDED, include_str!("fixtures/bound.json")),
    (include_str!("fixtures/empty.problem.json"), include_str!("fixtures/infeasible.json")),
    (include_str!("fixtures/endless.problem.json"), include_str!("fixtures/unbounded.json")),
];

/// The `content` of the two files, less the fingerprint.
#[derive(Clone, PartialEq)]
pub struct Pair {
    pub problem: Value,
    pub tolerances: Value,
    pub centre: Value,
    pub claim: Value,
    /// That of the certificate's format.
    pub version: u64,
}

impl Pair {
    pub fn new(problem: Value, claim: Value) -> Self {
        let tolerances = json!({"gap": 1e-6, "feasibility": 1e-8});
        Self { problem, tolerances, centre: json!([]), claim, version: 2 }
    }

    /// The same claim in the current version, which allows a point nothing but rounding.
    pub fn current(self, gap: f64, absolute_gap: f64) -> Self {
        let tolerances = json!({"gap": gap, "absolute_gap": absolute_gap, "feasibility": 0.0});
        Self { tolerances, version: 3, ..self }
    }

    pub fn read((problem, certificate): (&str, &str)) -> Self {
        let file = |text| serde_json::from_str::<Value>(text).unwrap();
        let version = file(certificate)["version"].as_u64().unwrap();
        let [problem, mut certificate] =
            [problem, certificate].map(|text| file(text)["content"].take());
        let (tolerances, claim) = (certificate["tolerances"].take(), certificate["claim"].take());
        let centre = certificate.get("centre").cloned().unwrap_or(json!([]));
        Self { problem, tolerances, centre, claim, version }
    }

    /// Both files, with the fingerprint restamped so that it is the proof that is tested.
    pub fn open(&self) -> Result<(Problem, Certificate), Error> {
        let file = |format, version, content: String| {
            format!(r#"{{"format":"qcqp-{format}","version":{version},"content":{content}}}"#)
        };
        let problem = Problem::from_json(&file("problem", 1, self.problem.to_string()))?;
        let Self { tolerances, centre, claim, version, .. } = self;
        let stamp = problem.fingerprint();
        let content =
            json!({"problem": stamp, "tolerances": tolerances, "centre": centre, "claim": claim});
        Ok((problem, Certificate::from_json(&file("certificate", *version, content.to_string()))?))
    }

    pub fn verify(&self) -> Result<Verified, Error> {
        self.open().and_then(|(problem, certificate)| problem.verify(&certificate))
    }

    /// Whether the checker accepts it as rigorous. Panics if the exact checker then disagrees.
    #[track_caller]
    pub fn is_proved(&self) -> bool {
        let rigorous = self.verify().is_ok_and(|verified| verified.is_rigorous());
        if rigorous {
            self.confirm();
        }
        rigorous
    }

    #[track_caller]
    pub fn confirm(&self) {
        let verified = self.verify().unwrap();
        let point = || if verified.is_point_proved() { exact::check_point(self) } else { Ok(()) };
        let figures = || exact::check_figures(self, verified);
        if let Err(fault) = exact::check(self).and_then(|()| point()).and_then(|()| figures()) {
            panic!("accepted as rigorous, but {fault}:\n{}\n{}", self.problem, self.claim);
        }
    }

    #[track_caller]
    pub fn rejection(&self) -> Rejection {
        match self.verify() {
            Err(Error::Rejected(rejection)) => rejection,
            other => panic!("expected a rejection, found {other:?}"),
        }
    }

    pub fn display(&self) -> String {
        let (problem, certificate) = self.open().unwrap();
        certificate.display(&problem).to_string()
    }
}

/// The name and the content of a value such as `{"lemma": …}`.
pub fn variant(value: &Value) -> (&str, &Value) {
    let (name, content) = value.as_object().unwrap().iter().next().unwrap();
    (name, content)
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

pub fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}
