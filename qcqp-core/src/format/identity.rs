//! A certificate printed as the identities that it stands for.

use std::fmt::{self, Display, Formatter};

use crate::certificate::{Certificate, Claim, Identity, MAX_DEPTH, Step, Term};
use crate::problem::{Problem, Quadratic, Sense, Stated, Validator};
use crate::text::{Formula, Number, Numbers, list};

/// A function with more monomials than this is not written out. A block can stand for billions.
const LONGEST_FORMULA: usize = 100_000;

impl Certificate {
    /// The claim and its proof, with the names that `problem` gives its constraints and variables.
    ///
    /// A constraint's name in brackets stands for its slack, which is nonnegative, or zero for an
    /// equality. For a cone that is `height² − ‖rows‖²`. Numbers are rounded to six digits, and
    /// nothing is checked: a certificate that `verify` rejects prints too.
    pub fn display<'a>(&'a self, problem: &'a Problem) -> impl Display + 'a {
        Printed { certificate: self, problem }
    }
}

struct Printed<'a> {
    certificate: &'a Certificate,
    problem: &'a Problem,
}

impl Display for Printed<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (goal, proof) = match &self.certificate.claim {
            Claim::Optimal { bound, proof, .. } | Claim::Bound { bound, proof, .. } => {
                let (side, goal) = match self.problem.sense() {
                    Sense::Minimize => ("at least", "objective − bound"),
                    Sense::Maximize => ("at most", "bound − objective"),
                };
                let stated = self.problem.notes().objective;
                let shown = Number(stated.value(*bound));
                writeln!(f, "The objective is {side} {shown} on the feasible set:")?;
                if stated != Stated::AsItIs {
                    writeln!(f, "  (In the formulas, the objective and the bound are squared.)")?;
                }
                (goal, proof)
            }
            Claim::Infeasible { proof } => {
                writeln!(f, "No point is feasible:")?;
                ("−1", proof)
            }
            Claim::Unbounded { curve } => {
                let from = Number(curve.from);
                writeln!(
                    f,
                    "The objective is unbounded on a curve that is feasible for t > {from}:"
                )?;
                let [inverse, start, direction, bend] = curve.parts();
                writeln!(f, "    {}", Numbers(start))?;
                for (factor, part) in [("t", direction), ("t²", bend), ("1/t", inverse)] {
                    if part.iter().any(|&entry| entry != 0.0) {
                        writeln!(f, "  + {factor} · {}", Numbers(part))?;
                    }
                }
                return Ok(());
            }
        };
        if let centre @ [_, ..] = &self.certificate.centre[..] {
            writeln!(
                f,
                "  (In the formulas, the variables are measured from {}.)",
                Numbers(centre)
            )?;
        }
        let facts = self.problem.constraints().map(|(name, _)| name.to_owned()).collect();
        Reader { problem: self.problem, steps: proof.iter(), facts, f }.proof(goal, 1)
    }
}

struct Reader<'a, 'f> {
    problem: &'a Problem,
    steps: std::slice::Iter<'a, Step>,
    facts: Vec<String>,
    f: &'a mut Formatter<'f>,
}

impl Reader<'_, '_> {
    fn line(&mut self, depth: usize, text: impl Display) -> fmt::Result {
        writeln!(self.f, "{:1$}{text}", "", 2 * depth)
    }

    fn formula(&self, function: impl Into<Quadratic>) -> String {
        let (function, name) = (&function.into(), &|i| self.problem.variable_name(i));
        let place = &|| "a function that".to_owned();
        match (Validator { dimension: self.problem.dimension(), place }).quadratic(function) {
            Err(error) => format!("({error})"),
            Ok(()) if function.monomial_count() > LONGEST_FORMULA => {
                format!("(a quadratic with {} monomials)", function.monomial_count())
            }
            Ok(()) => Formula { function, name }.to_string(),
        }
    }

    fn cite(&self, fact: usize) -> String {
        format!("[{}]", self.facts.get(fact).map_or("?", String::as_str))
    }

    /// Names a new fact by its number, which is how the stored proof cites it.
    fn next_name(&self, kind: &str) -> String {
        format!("{kind} {}", self.facts.len())
    }

    fn proof(&mut self, goal: &str, depth: usize) -> fmt::Result {
        let known = self.facts.len();
        // The outermost proof is already indented once.
        if depth > MAX_DEPTH + 1 {
            self.steps = [].iter();
            return self.line(depth, "… nested too deeply");
        }
        while let Some(step) = self.steps.next() {
            match step {
                Step::Lemma(function) => {
                    let (name, formula) = (self.next_name("lemma"), self.formula(function.clone()));
                    self.line(depth, format!("[{name}] = {formula} ≥ 0, because"))?;
                    self.proof(&format!("[{name}]"), depth + 1)?;
                    self.facts.push(name);
                }
                Step::Vanishing(functions) => {
                    let names: Vec<_> = (0..functions.len())
                        .map(|i| format!("zero {}", self.facts.len() + i))
                        .collect();
                    for (name, function) in names.iter().zip(functions) {
                        self.line(
                            depth,
                            format!("[{name}] = {} = 0,", self.formula(function.clone())),
                        )?;
                    }
                    self.line(depth, "because")?;
                    self.proof("−Σ zero²", depth + 1)?;
                    self.facts.extend(names);
                }
                Step::Cutoff(level) => {
                    let (name, level) = (self.next_name("cutoff"), Number(*level));
                    let why = "since the rest do not matter";
                    self.line(depth, format!("[{name}]: no value is worse than {level}, {why}"))?;
                    self.facts.push(name);
                }
                Step::Support { cone, direction } => {
                    let (name, cone) = (self.next_name("support"), self.cite(*cone));
                    let rows = format!(" − {}·rows", Numbers(direction));
                    let rows = if direction.is_empty() { "" } else { &rows };
                    self.line(depth, format!("[{name}] = height{rows} ≥ 0, by the cone {cone}"))?;
                    self.facts.push(name);
                }
                Step::Orthogonal { facts, .. } => {
                    self.line(
                        depth,
                        "A square matrix with orthonormal columns has orthonormal rows.",
                    )?;
                    facts
                        .iter()
                        .for_each(|_| self.facts.push(format!("rows {}", self.facts.len())));
                }
                Step::Round { fact, bound } => {
                    let (name, formula) = (self.next_name("rounded"), self.formula(bound.clone()));
                    self.line(
                        depth,
                        format!("[{name}] = {formula} ≥ 0, by rounding {}", self.cite(*fact)),
                    )?;
                    self.facts.push(name);
                }
                Step::Suffices(level) => {
                    let why = "since the objective takes no value between that and the bound";
                    self.line(depth, format!("From here the bound is {}, {why}.", Number(*level)))?;
                }
                Step::Split(function) => {
                    for side in [function.clone(), function.scaled(-1.0)] {
                        let name = self.next_name("case");
                        self.line(depth, format!("If [{name}] = {} ≥ 0:", self.formula(side)))?;
                        self.facts.push(name);
                        self.proof(goal, depth + 1)?;
                        self.facts.pop();
                    }
                    break;
                }
                Step::Identity(identity) => {
                    self.identity(goal, identity, depth)?;
                    break;
                }
                Step::Contradiction(identity) => {
                    self.identity("−1", identity, depth)?;
                    break;
                }
            }
        }
        self.facts.truncate(known);
        Ok(())
    }

    fn identity(&mut self, goal: &str, identity: &Identity, depth: usize) -> fmt::Result {
        self.line(depth, format!("{goal} = a sum of squares"))?;
        for term in &identity.terms {
            let (weight, factors) = match term {
                Term::Fact { fact, weight } => (*weight, self.cite(*fact)),
                Term::Product { left, right, weight } => {
                    (*weight, format!("{}·{}", self.cite(*left), self.cite(*right)))
                }
                Term::Section { fact, vectors, weight } => {
                    let vectors = list(vectors.iter().map(|vector| Numbers(vector).to_string()));
                    (*weight, format!("Σ vᵀ{}v for v = {vectors}", self.cite(*fact)))
                }
                Term::Multiple { fact, by } => {
                    let text = format!("+ ({})·{}", self.formula(by.clone()), self.cite(*fact));
                    self.line(depth + 1, text)?;
                    continue;
                }
            };
            let sign = if weight < 0.0 { '−' } else { '+' };
            self.line(depth + 1, format!("{sign} {}·{factors}", Number(weight.abs())))?;
        }
        Ok(())
    }
}
