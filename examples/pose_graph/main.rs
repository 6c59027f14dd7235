//! A robot's map from its odometry and loop closures, with no first guess and a proof that none fits better.
//!
//! ```text
//! cargo run --release --example pose_graph -- [GRAPH.g2o [MAP.svg]]
//! ```
//!
//! With no file it makes a small graph of its own. The cost is that of Rosen, Carlone, Bandeira and
//! Leonard, "SE-Sync", whose relaxation is tight unless the noise is very large.

mod graph;
mod picture;

use std::error::Error;
use std::f64::consts::FRAC_PI_2;
use std::path::{Path, PathBuf};

use graph::{Measurement, PoseGraph};
use qcqp::nalgebra::{Isometry2, SMatrix, SVector, Vector2, vector};
use qcqp::{Options, Outcome};

/// A drive through streets that are six steps apart. The robot knows a place when it comes back to it.
fn drive(steps: usize) -> PoseGraph<2> {
    let (mut rng, mut poses) = (fastrand::Rng::with_seed(4), vec![Isometry2::identity()]);
    for step in 1..steps {
        let ahead = poses[step - 1] * Isometry2::translation(1.0, 0.0);
        let turned = |quarters: i32| ahead * Isometry2::rotation(f64::from(quarters) * FRAC_PI_2);
        let stays =
            |pose: &Isometry2<f64>| pose.transform_point(&[6.0, 0.0].into()).coords.amax() < 12.5;
        let choices: Vec<_> = (-1..=1).map(turned).filter(stays).collect();
        poses.push(if step % 6 == 0 { choices[rng.usize(..choices.len())] } else { ahead });
    }
    let is_near = |a: usize, b: usize| {
        (poses[a].translation.vector - poses[b].translation.vector).norm() < 0.5
    };
    let closures =
        (0..steps).step_by(3).filter_map(|b| Some([(0..b).find(|&a| is_near(a, b))?, b]));
    let mut noise = |reach: f64| reach * (2.0 * rng.f64() - 1.0);
    let measure = |ends @ [a, b]: [usize; 2]| {
        let seen = poses[a].inv_mul(&poses[b])
            * Isometry2::new(vector![noise(0.05), noise(0.05)], noise(0.05));
        let (turn, shift): (_, Vector2<_>) =
            (seen.rotation.to_rotation_matrix().into(), seen.translation.vector);
        Measurement { ends, turn, shift, weights: [600.0, 1200.0] }
    };
    PoseGraph::new(&(1..steps).map(|b| [b - 1, b]).chain(closures).map(measure).collect::<Vec<_>>())
}

/// Where the steps from each pose to the next lead by themselves.
fn by_odometry<const D: usize>(graph: &PoseGraph<D>) -> Vec<SVector<f64, D>> {
    let mut steps = vec![(SMatrix::<f64, D, D>::identity(), SVector::zeros()); graph.n];
    for e in (0..graph.from.len()).filter(|&e| graph.to[e] == graph.from[e] + 1) {
        steps[graph.to[e]] = (graph.turn[e], graph.shift[e]);
    }
    let follow = |(heading, place): &mut (SMatrix<f64, D, D>, SVector<f64, D>), (turn, shift)| {
        (*heading, *place) = (*heading * turn, *place + *heading * shift);
        Some(*place)
    };
    steps.into_iter().scan((SMatrix::identity(), SVector::zeros()), follow).collect()
}

fn map<const D: usize>(graph: PoseGraph<D>, picture: &Path) -> Result<(), Box<dyn Error>> {
    println!("{} poses and {} measurements", graph.n, graph.from.len());
    let outcome = graph.run(&Options::default())?;
    let (title, poses) = match &outcome {
        Outcome::Optimal(solution) => {
            let (cost, time) = (solution.objective(), solution.statistics().time());
            println!("The least cost is {cost:.4}, found and proved in {time:.2?}.");
            ("The global optimum", solution.vars())
        }
        Outcome::Unfinished(run) => {
            println!("Unfinished, because {}.", run.reason());
            println!(
                "The best cost is {:?}, and none is below {:?}.",
                run.objective(),
                run.bound()
            );
            ("The best map found", run.vars().ok_or("no map was found")?)
        }
        _ => return Err(outcome.to_string().into()),
    };
    let from_above = |places: &[SVector<f64, D>]| places.iter().map(|it| [it[0], it[1]]).collect();
    let maps = [("Odometry alone", &by_odometry(&graph)), (title, &poses.t)];
    let edges: Vec<_> = graph.from.iter().zip(&graph.to).map(|(&a, &b)| [a, b]).collect();
    let svg =
        picture::draw(&maps.map(|(title, places)| (title.to_owned(), from_above(places))), &edges);
    std::fs::write(picture, svg)?;
    println!("The map before and after is in {}.", picture.display());
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let (file, picture) = (arguments.next(), arguments.next());
    let picture = &picture.unwrap_or_else(|| std::env::temp_dir().join("pose_graph.svg"));
    match file.map(std::fs::read_to_string).transpose()? {
        Some(text) if text.contains("EDGE_SE3") => map(PoseGraph::<3>::from_g2o(&text)?, picture),
        Some(text) => map(PoseGraph::<2>::from_g2o(&text)?, picture),
        None => map(drive(400), picture),
    }
}
