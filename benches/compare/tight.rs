//! Large problems in no exact domain, on which Shor's relaxation is tight or nearly so.

use std::path::Path;

use qcqp::{Error, Problem};

use crate::{Known, Peer, Task, Work};

#[allow(dead_code, reason = "shared with the solver's tests")]
#[path = "../../tests/solver/fields.rs"]
mod fields;

use fields::graph::PoseGraph;

fn of_model<M: 'static>(
    name: &str,
    make: impl Fn() -> M + 'static,
    build: fn(&M) -> Result<Problem, Error>,
) -> Work {
    let prepare = Box::new(move || -> Box<dyn Fn() -> _> {
        let model = make();
        Box::new(move || build(&model))
    });
    Work {
        name: name.to_owned(),
        set: None,
        prepare,
        task: Task::Solve,
        peers: Vec::new(),
        known: None,
    }
}

pub(crate) fn generated() -> Vec<Work> {
    let grid = |side: usize| Work {
        peers: vec![Peer::SparseCholesky],
        ..of_model(
            &format!("tight, a grid of {} poses.", side * side),
            move || fields::grid(side, 0.02, 1),
            PoseGraph::problem,
        )
    };
    vec![
        of_model("tight, 200 rotations", || fields::averaging(200, 0.1, 1), |it| it.problem()),
        of_model("tight, 500 phases", || fields::phases(500, 3.0, 1), |it| it.problem()),
        of_model(
            "tight, 16 beams on 64 antennas",
            || fields::downlink(64, 16, 10.0, 1),
            |it| it.problem(),
        ),
        of_model("tight, 50 sensors", || fields::sensors(50, 0.35, 1).0, |it| it.problem()),
        grid(70),
        grid(222),
    ]
}

/// A g2o file, from its numbers on.
pub(crate) fn pose_graph(name: &str, path: &Path, known: Option<Known>) -> Work {
    let (name, text) = (&format!("pose-graphs, {name}"), std::fs::read_to_string(path).unwrap());
    let work = match text.contains("EDGE_SE3") {
        true => {
            of_model(name, move || PoseGraph::<3>::from_g2o(&text).unwrap(), PoseGraph::problem)
        }
        false => {
            of_model(name, move || PoseGraph::<2>::from_g2o(&text).unwrap(), PoseGraph::problem)
        }
    };
    Work {
        set: Some("pose-graphs".to_owned()),
        peers: vec![Peer::Gtsam(path.to_owned())],
        known,
        ..work
    }
}
