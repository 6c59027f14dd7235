//! Runs qcqp and its peers on the same instances, on one thread each, and prints the ratios.
//!
//! ```text
//! cargo bench --bench compare -- [--published FOLDER] [--time-limit SECONDS] [--no-peers] [FILTER ...]
//! ```
//!
//! Each run is a process of its own, so that its peak memory is its own. The peers are run by
//! `peers.py` and `local_peers.py`, with the interpreter that `PYTHON` names. `csdp` is looked for on the path. One that is
//! not installed is skipped.

mod csdp;
mod generated;
mod published;
mod sparse;
mod summary;
mod tight;

use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use faer::sparse::{SparseColMat, Triplet};
use qcqp::{Error, Options, Outcome, Problem, Sense, Strength};
use serde::{Deserialize, Serialize};
use summary::Summary;

/// Quick work is repeated for about this long, and the median time is taken.
const REPEAT_FOR: Duration = Duration::from_millis(1500);

/// What the command line asks for.
struct Request {
    folder: Option<PathBuf>,
    time_limit: Duration,
    with_peers: bool,
    filters: Vec<String>,
    /// The one instance that a child process measures.
    only: Option<String>,
}

impl Request {
    fn new(arguments: &[String]) -> Self {
        let time_limit = Duration::from_secs(60);
        let mut request =
            Self { folder: None, time_limit, with_peers: true, filters: Vec::new(), only: None };
        let mut rest = arguments.iter().cloned();
        while let Some(argument) = rest.next() {
            match argument.as_str() {
                "--published" => request.folder = rest.next().map(PathBuf::from),
                "--time-limit" => {
                    let seconds = rest.next().and_then(|text| text.parse().ok());
                    request.time_limit =
                        Duration::from_secs_f64(seconds.expect("a number of seconds"));
                }
                "--only" => request.only = rest.next(),
                "--no-peers" => request.with_peers = false,
                _ => request.filters.push(argument),
            }
        }
        request
    }

    fn selects(&self, work: &Work) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| work.name.contains(filter))
    }
}

type Build = Box<dyn Fn() -> Result<Problem, Error>>;

/// One instance, and what it is compared with.
struct Work {
    name: String,
    /// The published set that it is summed up with.
    set: Option<String>,
    /// Makes the data, and returns what builds the problem from them. Only the latter is timed.
    prepare: Box<dyn Fn() -> Build>,
    task: Task,
    peers: Vec<Peer>,
    known: Option<Known>,
}

#[derive(Clone, Copy)]
enum Task {
    Solve,
    /// Shor's relaxation alone.
    Relax,
}

enum Peer {
    /// By its name in `peers.py`.
    Python(&'static str),
    /// One symmetric eigendecomposition by faer.
    Eigen,
    /// With the file that it reads.
    Csdp(PathBuf),
    /// On Shor's relaxation of a problem in zeros and ones.
    CsdpOnBinaries,
    /// With its g2o file.
    Gtsam(PathBuf),
    Ipopt,
    /// One factorisation by faer of a matrix with the objective's pattern.
    SparseCholesky,
}

impl Peer {
    fn name(&self) -> &'static str {
        match self {
            Self::Python(name) => name,
            Self::Eigen => "eigen",
            Self::Csdp(_) | Self::CsdpOnBinaries => "csdp",
            Self::Gtsam(_) => "gtsam",
            Self::Ipopt => "ipopt",
            Self::SparseCholesky => "cholesky",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Known {
    Value(f64),
    Infeasible,
    Unbounded,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Measured {
    seconds: f64,
    megabytes: Option<f64>,
    value: Option<f64>,
    bound: Option<f64>,
    proved: bool,
    /// What qcqp proved.
    #[serde(default)]
    answer: Option<Known>,
    /// Whether the proof holds only to a tolerance.
    #[serde(default)]
    tolerant: bool,
    /// One when minimising, and minus one when maximising.
    #[serde(default)]
    sign: f64,
}

fn median_seconds<T>(mut run: impl FnMut() -> T) -> (f64, T) {
    let (start, mut times) = (Instant::now(), Vec::new());
    loop {
        let begun = Instant::now();
        let result = run();
        times.push(begun.elapsed().as_secs_f64());
        if start.elapsed() > REPEAT_FOR || times.len() >= 2000 {
            times.sort_by(f64::total_cmp);
            return (times[(times.len() - 1) / 2], result);
        }
    }
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1e3)
}

/// From the model to the checked result.
fn measure(work: &Work, time_limit: Duration) -> Measured {
    let (build, options) = ((work.prepare)(), Options::default().time_limit(time_limit));
    let run = |problem: Problem| match work.task {
        Task::Solve => problem.run(&options),
        Task::Relax => Ok(problem.relax(Strength::Shor, &options)?.outcome().clone()),
    };
    let (seconds, outcome) = median_seconds(|| build().and_then(run).unwrap());
    let megabytes = peak_megabytes();
    let (value, bound) = match &outcome {
        Outcome::Optimal(solution) => (Some(solution.objective()), Some(solution.bound())),
        Outcome::Unfinished(unfinished) => (unfinished.objective(), unfinished.bound()),
        Outcome::Infeasible(_) | Outcome::Unbounded(_) => (None, None),
    };
    let problem = build().unwrap();
    let is_rigorous = |proof| problem.verify(proof).unwrap().is_rigorous();
    let answer = match &outcome {
        Outcome::Optimal(solution) => Some(Known::Value(solution.objective())),
        Outcome::Infeasible(_) => Some(Known::Infeasible),
        Outcome::Unbounded(_) => Some(Known::Unbounded),
        Outcome::Unfinished(_) => None,
    };
    Measured {
        seconds,
        megabytes,
        value,
        bound,
        proved: answer.is_some(),
        answer,
        tolerant: outcome.certificate().is_some_and(|proof| !is_rigorous(proof)),
        sign: if problem.sense() == Sense::Minimize { 1.0 } else { -1.0 },
    }
}

fn measure_eigen(side: usize) -> Measured {
    let mut rng = fastrand::Rng::with_seed(0);
    let matrix = faer::Mat::from_fn(side, side, |_, _| rng.f64() - 0.5);
    let (seconds, _) = median_seconds(|| matrix.self_adjoint_eigen(faer::Side::Lower).unwrap());
    Measured { seconds, ..Measured::default() }
}

fn measure_cholesky(problem: &Problem) -> Measured {
    let side = problem.dimension();
    let mut lower: Vec<_> = (0..side).map(|i| Triplet::new(i, i, side as f64)).collect();
    problem.objective().for_each_monomial(|i, j, _| lower.push(Triplet::new(j, i, 0.5)));
    let matrix = SparseColMat::try_new_from_triplets(side, side, &lower).unwrap();
    let (seconds, _) = median_seconds(|| matrix.sp_cholesky(faer::Side::Lower).unwrap());
    Measured { seconds, ..Measured::default() }
}

/// What checking a bound costs beside one Cholesky factorisation of the same side.
fn describe_check(problem: &Problem) -> Result<String, Error> {
    let (solution, side) = (problem.solve()?, problem.dimension());
    let matrix = faer::Mat::from_fn(side, side, |i, j| if i == j { side as f64 } else { 0.5 });
    let (check, _) = median_seconds(|| problem.verify(solution.certificate()).unwrap());
    let (cholesky, _) = median_seconds(|| matrix.llt(faer::Side::Lower).unwrap());
    Ok(format!(
        "  verify: {:.1} times one Cholesky factorisation, of {:.3} ms",
        check / cholesky,
        1e3 * cholesky
    ))
}

fn on_one_thread(command: &mut Command) -> &mut Command {
    command.envs(
        ["RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"].map(|name| (name, "1")),
    )
}

fn in_own_process(mut command: Command) -> Result<Measured, String> {
    let output = on_one_thread(&mut command).output().map_err(|error| error.to_string())?;
    let last_line =
        |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().last().unwrap_or_default().to_owned();
    let text = String::from_utf8_lossy(&output.stdout);
    text.lines()
        .find_map(|line| serde_json::from_str(line).ok())
        .ok_or_else(|| last_line(&output.stderr))
}

fn run_peer(peer: &Peer, work: &Work, time_limit: Duration) -> Result<Measured, String> {
    let problem = (work.prepare)()().map_err(|error| error.to_string())?;
    let file =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("instance-{}", std::process::id()));
    let with_file = |content: String, run: &dyn Fn() -> Result<Measured, String>| {
        std::fs::write(&file, content).map_err(|error| error.to_string())?;
        let measured = run();
        std::fs::remove_file(&file).map_err(|error| error.to_string())?;
        measured
    };
    let python = |script: &str, file: &Path| {
        let mut command =
            Command::new(std::env::var("PYTHON").unwrap_or_else(|_| "python3".to_owned()));
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/compare").join(script);
        command
            .arg("-B")
            .arg(script)
            .arg(peer.name())
            .arg(file)
            .arg(time_limit.as_secs_f64().to_string());
        in_own_process(command)
    };
    match peer {
        Peer::Python(_) => with_file(problem.to_json(), &|| python("peers.py", &file)),
        Peer::Ipopt => with_file(problem.to_json(), &|| python("local_peers.py", &file)),
        Peer::Gtsam(graph) => python("local_peers.py", graph),
        Peer::Eigen => Ok(measure_eigen(problem.dimension())),
        Peer::SparseCholesky => Ok(measure_cholesky(&problem)),
        Peer::Csdp(file) => csdp::measure(file, time_limit),
        Peer::CsdpOnBinaries => {
            with_file(csdp::of_binaries(&problem), &|| csdp::measure(&file, time_limit))
        }
    }
}

fn describe(measured: &Measured) -> String {
    let memory =
        measured.megabytes.map_or_else(String::new, |megabytes| format!("{megabytes:.0} MB"));
    let result = match (measured.proved, measured.value, measured.bound) {
        _ if measured.answer == Some(Known::Infeasible) => "infeasible".to_owned(),
        _ if measured.answer == Some(Known::Unbounded) => "unbounded".to_owned(),
        (true, Some(value), _) if measured.tolerant => format!("{value:.8}, to a tolerance"),
        (true, Some(value), _) => format!("{value:.8}"),
        (false, Some(value), Some(bound)) => {
            let (gap, rigour) = (
                100.0 * (value - bound).abs() / value.abs(),
                if measured.tolerant { ", to a tolerance" } else { "" },
            );
            format!("{value:.8}, open by {gap:.3}% with the bound {bound:.8}{rigour}")
        }
        (false, None, Some(bound)) => format!("no point, and the bound {bound:.8}"),
        (false, Some(value), None) => format!("{value:.8}, with no bound"),
        _ => String::new(),
    };
    format!("{:>11.3} ms {memory:>8}  {result}", 1e3 * measured.seconds)
}

/// How another's value stands to our result.
#[derive(PartialEq)]
enum Verdict {
    Agrees,
    /// It is worse than our point, as a solver that stops short can be.
    FallsShort,
    /// It beats our bound, so one of the two is wrong.
    Contradicts,
}

fn judge(ours: &Measured, other: Option<f64>, tolerance: f64) -> Verdict {
    let Some(((value, bound), other)) = ours.value.zip(ours.bound).zip(other) else {
        return Verdict::Agrees;
    };
    let room = tolerance * (1.0 + other.abs());
    match (ours.sign * (other - bound) < -room, ours.sign * (other - value) > room) {
        (true, _) => Verdict::Contradicts,
        (_, true) => Verdict::FallsShort,
        _ => Verdict::Agrees,
    }
}

fn main() -> ExitCode {
    faer::set_global_parallelism(faer::Par::Seq);
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let request = Request::new(&arguments);
    let all: Vec<_> = generated::work()
        .into_iter()
        .chain(sparse::work())
        .chain(tight::generated())
        .chain(request.folder.iter().flat_map(|folder| published::work(folder)))
        .collect();
    if let Some(work) = all.iter().find(|work| Some(&work.name) == request.only.as_ref()) {
        println!("{}", serde_json::to_string(&measure(work, request.time_limit)).unwrap());
        return ExitCode::SUCCESS;
    }

    let (mut agreed, mut summary) = (true, Summary::default());
    for work in all.iter().filter(|work| request.selects(work)) {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(&arguments).args(["--only", &work.name]);
        let ours = in_own_process(command).unwrap();
        summary.add(work, "qcqp", &ours);
        let is_other_kind = |(a, b): (Known, Known)| discriminant(&a) != discriminant(&b);
        if ours.answer.zip(work.known).is_some_and(is_other_kind) {
            agreed = false;
            println!("{}: CONTRADICTED by the table's status", work.name);
        }
        let known = if let Some(Known::Value(value)) = work.known { Some(value) } else { None };
        let mut verdict = |other: Option<f64>, tolerance| {
            let verdict = judge(&ours, other, tolerance);
            agreed &= verdict != Verdict::Contradicts;
            match (verdict, other) {
                (Verdict::Contradicts, Some(other)) => format!("  CONTRADICTED by {other}"),
                (Verdict::FallsShort, Some(other)) => format!("  ({other:.8} is not optimal)"),
                _ => String::new(),
            }
        };
        println!("{:<44}{}{}", work.name, describe(&ours), verdict(known, 1e-5));
        if work.name.starts_with("trust region, easy") {
            println!(
                "{}",
                (work.prepare)()().and_then(|problem| describe_check(&problem)).unwrap()
            );
        }
        for peer in work.peers.iter().filter(|_| request.with_peers) {
            let (result, peer) = (run_peer(peer, work, request.time_limit), peer.name());
            match result {
                Ok(theirs) => {
                    let label =
                        format!("  {peer}: {:.2} times qcqp's time", theirs.seconds / ours.seconds);
                    println!("{label:<44}{}{}", describe(&theirs), verdict(theirs.value, 1e-4));
                    summary.add(work, peer, &theirs);
                }
                Err(why) => println!("  {peer}: skipped ({why})"),
            }
        }
    }
    print!("{summary}");
    if agreed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
