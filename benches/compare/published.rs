//! Published instances, read from a folder. A set that is not there is left out.

use std::fs;
use std::path::Path;

use qcqp::nalgebra::DMatrix;
use qcqp::problem::{Affine, Block, Constraint, Quadratic};
use qcqp::{Problem, Sense};

use crate::{Known, Peer, Task, Work};

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/solver/case.rs"]
mod case;

fn instance(
    set: String,
    name: &str,
    known: Option<Known>,
    peers: Vec<Peer>,
    problem: impl Fn() -> Problem + 'static,
) -> Work {
    let prepare = Box::new(move || -> Box<dyn Fn() -> _> {
        let problem = problem();
        Box::new(move || Ok(problem.clone()))
    });
    Work {
        name: format!("{set}, {name}"),
        set: Some(set),
        prepare,
        task: Task::Solve,
        peers,
        known,
    }
}

fn numbers(path: &Path) -> Vec<f64> {
    fs::read_to_string(path).unwrap().split_whitespace().map(|word| word.parse().unwrap()).collect()
}

/// Maximise `½xᵀQx + cᵀx` on the unit box. The file holds `n`, `c`, and `Q` by rows.
fn box_qp(path: &Path) -> Problem {
    let numbers = numbers(path);
    let (n, mut problem) = (numbers[0] as usize, Problem::default());
    let form = Block::new(0, 1, &(DMatrix::from_row_slice(n, n, &numbers[n + 1..]) * 0.5)).unwrap();
    let slope = Affine::new(numbers[1..=n].iter().copied().enumerate(), 0.0);
    problem.add_variable("x", n, 1).unwrap();
    problem.set_objective(Sense::Maximize, Quadratic::new([], vec![form], slope)).unwrap();
    for (i, (slope, constant)) in (0..n).flat_map(|i| [(i, (1.0, 0.0)), (i, (-1.0, 1.0))]) {
        problem
            .add_constraint(
                "box",
                Constraint::AtLeastZero(Affine::new([(i, slope)], constant).into()),
            )
            .unwrap();
    }
    problem
}

/// Maximise the weight of the edges between two sides. The file holds `n`, `m`, and `i j weight`.
fn max_cut(path: &Path) -> Problem {
    let numbers = numbers(path);
    let (n, mut problem) = (numbers[0] as usize, Problem::default());
    let edges =
        numbers[2..].chunks(3).map(|edge| (edge[0] as usize - 1, edge[1] as usize - 1, edge[2]));
    let slope =
        Affine::new(edges.clone().flat_map(|(i, j, weight)| [(i, weight), (j, weight)]), 0.0);
    problem.add_variable("side", n, 1).unwrap();
    problem
        .set_objective(
            Sense::Maximize,
            Quadratic::new(edges.map(|(i, j, weight)| ((i, j), -2.0 * weight)), Vec::new(), slope),
        )
        .unwrap();
    for i in 0..n {
        let binary = Quadratic::new([((i, i), 1.0)], Vec::new(), Affine::new([(i, -1.0)], 0.0));
        problem.add_constraint("binary", Constraint::Zero(binary)).unwrap();
    }
    problem
}

fn standard_file(path: &Path) -> Problem {
    qcqp::file::read(path).unwrap()
}

pub(crate) fn work(folder: &Path) -> Vec<Work> {
    let read = |path: &Path| fs::read_to_string(folder.join(path)).unwrap_or_default();
    let (mut all, scip) = (Vec::new(), || vec![Peer::Python("scip")]);
    for set in ["two-ellipsoids", "two-balls", "many-balls"] {
        for known in case::known(&read(format!("{set}.jsonl").as_ref())) {
            let case = case::Case::read(&known.json);
            let (set, name) =
                (format!("{set}, n = {}", case.dimension()), format!("{}.", known.name));
            all.push(instance(set, &name, known.value.map(Known::Value), scip(), move || {
                case.problem()
            }));
        }
    }
    let own_formats = [("boxqp", box_qp as fn(&Path) -> Problem), ("maxcut", max_cut)];
    let standard = [
        "qplib",
        "minlplib",
        "maros-meszaros",
        "maros-meszaros-large",
        "sdplib",
        "power-flow",
        "gset",
        "pose-graphs",
    ]
    .map(|set| (set, standard_file as _));
    for (set, parse) in own_formats.into_iter().chain(standard) {
        for line in read(&Path::new(set).join("optima.tsv")).lines().skip(1) {
            let [name, _, value, ..] = line.split('\t').collect::<Vec<_>>()[..] else { continue };
            let path = folder.join(set).join(name);
            let known = match value {
                "infeasible" => Some(Known::Infeasible),
                "unbounded" => Some(Known::Unbounded),
                _ => value.parse().ok().map(Known::Value),
            };
            if set == "pose-graphs" {
                all.push(crate::tight::pose_graph(name, &path, known));
                continue;
            }
            let task = if set == "gset" { Task::Relax } else { Task::Solve };
            let peers = match set {
                "power-flow" => vec![Peer::Ipopt],
                "gset" => vec![Peer::CsdpOnBinaries],
                "sdplib" => vec![Peer::Csdp(path.clone())],
                // The peers' script holds every function densely.
                "maros-meszaros-large" => Vec::new(),
                _ => scip(),
            };
            all.push(Work {
                task,
                ..instance(set.to_owned(), name, known, peers, move || parse(&path))
            });
        }
    }
    all
}
