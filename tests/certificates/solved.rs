//! The exact checker agrees with the solver's rigorous certificates.

use qcqp::nalgebra::DVector;
use qcqp::{Certificate, Options, Problem};

use crate::case::{Case, Function, known};
use crate::draw::{Draw, FAMILIES};
use crate::fields::{averaging, downlink, grid};
use crate::pair::Pair;

/// The solver's certificate as it is saved, and the best value that was found.
pub fn solve(case: &Case) -> Option<(Pair, Option<f64>)> {
    let problem = case.problem();
    let outcome = problem.run(&Options::default()).unwrap();
    let certificate = outcome.certificate()?;
    let (problem_file, certificate_file) = (problem.to_json(), certificate.to_json());
    assert_eq!(Problem::from_json(&problem_file).unwrap(), problem);
    assert_eq!(&Certificate::from_json(&certificate_file).unwrap(), certificate);
    let value = certificate.point().map(|point| problem.objective_at(point).unwrap());
    Some((Pair::read((&problem_file, &certificate_file)), value))
}

/// The solver's certificates for the files in `tests/cases/faults`.
pub fn solve_faults() -> impl Iterator<Item = Pair> {
    include_str!("../cases/faults/expected.tsv").lines().skip(1).map(|line| {
        let name = line.split('\t').next().unwrap();
        let problem =
            qcqp::file::read(format!("{}/tests/cases/faults/{name}", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        let outcome = problem.run(&Options::default()).unwrap();
        Pair::read((&problem.to_json(), &outcome.certificate().unwrap().to_json()))
    })
}

#[test]
fn far_and_marginless_proofs_are_confirmed_exactly() {
    let proved = solve_faults().filter(Pair::is_proved).count();
    assert!(proved >= 21, "{proved}");
}

fn count_proved(cases: impl Iterator<Item = Case>) -> usize {
    cases.filter_map(|case| solve(&case)).filter(|(pair, _)| pair.is_proved()).count()
}

#[test]
fn known_cases_are_confirmed_exactly() {
    let files = [
        include_str!("../cases/domains.jsonl"),
        include_str!("../cases/papers.jsonl"),
        include_str!("../cases/edges.jsonl"),
    ];
    let cases = files.into_iter().flat_map(known).map(|known| Case::read(&known.json));
    // Large search trees are slow in rationals, so only the plane's searches are taken.
    let quick = |case: &Case| case.dimension() <= 2 || case.problem().explain().domain().is_exact();
    let proved = count_proved(cases.filter(quick));
    assert!(proved >= 200, "{proved}");
}

#[test]
fn random_draws_are_confirmed_exactly() {
    let mut draw = Draw::seeded(11);
    let cases = FAMILIES.iter().cycle().take(3 * FAMILIES.len()).flat_map(|(_, family)| {
        let case = family(&mut draw);
        [draw.disguise(&case).0, case]
    });
    let proved = count_proved(cases);
    assert!(proved >= 100, "{proved}");
}

#[test]
fn linear_trees_are_confirmed_exactly() {
    let bilinear = |seed| {
        let (mut draw, n) = (Draw::seeded(seed), 4);
        let sides = (0..2 * n)
            .map(|k| DVector::from_fn(n, |i, _| f64::from(i == k / 2) * [1.0, -1.0][k % 2]));
        let mut case =
            Case::new(draw.function(n), sides.map(|side| Function::cut(&side, 1.5)).collect());
        case.le.push(Function { c: -0.1, ..draw.function(n) });
        case.eq.push(Function { c: 0.1, ..draw.function(n) });
        case
    };
    assert_eq!(count_proved((0..4).map(bilinear)), 4);
}

#[test]
fn proofs_through_solved_equalities_are_confirmed_exactly() {
    let problems = [
        grid(2, 0.1, 1).problem(),
        averaging(3, 0.1, 1).problem(),
        downlink(3, 3, 2.0, 1).problem(),
    ];
    for problem in problems.map(Result::unwrap) {
        let solution = problem.solve().unwrap();
        assert!(Pair::read((&problem.to_json(), &solution.certificate().to_json())).is_proved());
    }
}
