//! The `qcqp` tool, run as a user runs it.

use std::fs;
use std::process::{Command, Output, Stdio};
use std::sync::Arc;

use qcqp::file::{self, Format};
use qcqp::{Options, Outcome, Reason};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{SAMPLES, assert_close};

/// A folder that holds `model.lp`.
struct Folder(TempDir);

impl Folder {
    fn with(model: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("model.lp", model);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qcqp"));
        command.current_dir(&self.0).args(arguments.split(' '));
        command
    }

    /// Standard output and standard error, once the exit code has been checked.
    #[track_caller]
    fn run(&self, arguments: &str, code: i32) -> [String; 2] {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let printed = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "{printed:?}");
        printed
    }

    #[track_caller]
    fn json(&self, options: &str, code: i32) -> Value {
        let [out, _] = self.run(format!("solve model.lp --json {options}").trim(), code);
        serde_json::from_str(&out).unwrap()
    }
}

/// A cut problem on a random graph, which no test has the time to finish.
fn hard_model() -> String {
    let (nodes, mut rng) = (150, fastrand::Rng::with_seed(3));
    let pairs = (0..nodes).flat_map(|j| (0..j).map(move |i| (i, j)));
    let terms: String = pairs.map(|(i, j)| format!("{:+} x{i} * x{j}\n", rng.i8(-9..=9))).collect();
    let signs: String = (0..nodes).map(|i| format!("[ x{i}^2 ] = 1\n")).collect();
    let free: String = (0..nodes).map(|i| format!("x{i} free\n")).collect();
    format!("max [ {terms} ]\nst\n{signs}bounds\n{free}end")
}

#[test]
fn an_optimum_is_printed_with_every_variable_by_name() {
    let folder = Folder::with(SAMPLES[0].1);
    let [out, err] = folder.run("solve model.lp", 0);
    assert!(out.starts_with("Optimal") && out.contains("objective  9.5\n"), "{out}");
    assert!(out.ends_with("on =       1\n") && err.is_empty(), "{out}{err}");

    let result = folder.json("", 0);
    assert_eq!(
        (&result["status"], &result["domain"]),
        (&json!("optimal"), &json!("a general problem"))
    );
    for (key, value) in [("/objective", 9.5), ("/bound", 9.5), ("/x/x", 2.0), ("/x/on", 1.0)] {
        assert_close(result.pointer(key).and_then(Value::as_f64).unwrap(), value);
    }
}

#[test]
fn each_status_has_its_exit_code_and_its_claim() {
    for (model, status, code) in [
        ("min x\nend", "optimal", 0),
        ("min x\nst\n x <= -1\nend", "infeasible", 3),
        ("max [ x^2 ]\nend", "unbounded", 4),
    ] {
        let folder = Folder::with(model);
        let result = folder.json("--certificate proof.json", code);
        assert_eq!(result["status"], status);
        assert_eq!([&result["objective"], &result["x"]].map(Value::is_null), [code != 0; 2]);
        let [out, _] = folder.run("verify model.lp proof.json", 0);
        assert!(out.contains(&format!("claim      {status}:")), "{out}");
        assert_eq!(result["rigorous"], out.starts_with("Verified rigorously"));
    }
    let result = Folder::with(&hard_model()).json("--time-limit 0", 5);
    assert_eq!(
        (&result["status"], &result["reason"]),
        (&json!("unfinished"), &json!("the time limit was reached"))
    );
}

#[test]
fn verify_states_the_tolerances_and_rejects_a_proof_of_something_else() {
    let folder = Folder::with(SAMPLES[0].1);
    folder.run("solve model.lp --gap 0.01 --certificate proof.json", 0);
    folder.write("same.mps", SAMPLES[1].1);
    let [out, _] = folder.run("verify same.mps proof.json", 0);
    assert!(out.contains("relative 1e-2") && out.contains("feasible to rounding"), "{out}");

    folder.write("other.lp", &SAMPLES[0].1.replace("<= 4", "<= 5"));
    assert!(folder.run("verify other.lp proof.json", 6)[0].starts_with("Rejected"));
    assert!(folder.run("verify model.lp model.lp", 1)[1].contains("not a valid qcqp-certificate"));
}

#[test]
fn verify_holds_the_enclosure_to_the_readers_gap() {
    let folder = Folder::with(SAMPLES[0].1);
    let result = folder.json("--gap 0.01 --certificate proof.json", 0);
    let [lower, upper] = [0, 1].map(|end| result["enclosure"][end].as_f64().unwrap());
    assert!(lower <= 9.5 && 9.5 <= upper && upper - lower > 1e-4, "{result}");
    folder.run("verify model.lp proof.json --gap 0.01", 0);
    folder.run("verify model.lp proof.json --gap 1e-6 --absolute-gap 0.1", 0);
    let [out, _] = folder.run("verify model.lp proof.json --gap 1e-6", 6);
    assert!(out.starts_with("Rejected: the enclosure is"), "{out}");
    folder.run("verify model.lp proof.json --gap nan", 2);

    let empty = Folder::with("min x\nst\n x >= 2\nbounds\n x <= 1\nend");
    assert_eq!(empty.json("--certificate proof.json", 3)["status"], "infeasible");
    empty.run("verify model.lp proof.json --gap 1e-6", 0);
}

#[test]
fn a_certificates_own_tolerances_do_not_satisfy_a_readers_gap() {
    let saved = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/certificates/fixtures/too-wide");
    for name in ["far-point", "infeasible", "stated-floor", "wide-box"] {
        let read = |ending| fs::read_to_string(format!("{saved}/{name}.{ending}")).unwrap();
        let folder = Folder::with(&read("lp"));
        folder.write("proof.json", &read("certificate.json"));
        assert!(folder.run("verify model.lp proof.json --gap 1e-6", 6)[0].starts_with("Rejected"));
    }
}

#[test]
fn every_output_gives_an_absolute_gap_that_decided_the_result() {
    let folder = Folder::with(include_str!("../cases/faults/zero-optimum.lp"));
    let result = folder.json("--absolute-gap 1e-7 --certificate proof.json", 0);
    assert_eq!(result["absolute_gap"], 1e-7);
    for arguments in ["solve model.lp --absolute-gap 1e-7", "verify model.lp proof.json"] {
        let [out, _] = folder.run(arguments, 0);
        assert!(out.lines().next().unwrap().ends_with("to an absolute gap of 1e-7"), "{out}");
    }
}

#[test]
fn a_certificate_that_cannot_be_written_loses_neither_the_result_nor_the_model() {
    let folder = Folder::with(SAMPLES[0].1);
    let [out, err] = folder.run("solve model.lp --certificate missing/proof.json", 1);
    assert!(out.starts_with("Optimal") && err.contains("cannot write missing/proof.json"), "{err}");
    folder.run("solve model.lp --certificate ./model.lp", 2);
    assert_eq!(folder.read("model.lp"), SAMPLES[0].1);
}

#[test]
fn mistakes_go_to_standard_error() {
    let folder = Folder::with("min x\nsemi\n x\nend");
    for (arguments, code, words) in [
        ("solve model.lp --json", 1, "model.lp, line 3: `x` is semi-continuous"),
        ("explain absent.lp", 1, "absent.lp"),
        ("solve model.lp --time-limit -1", 2, "seconds"),
        ("solve model.lp --gap nan", 2, "below 1"),
        ("export model.lp out.xyz", 2, "--format"),
    ] {
        let [out, err] = folder.run(arguments, code);
        assert!(out.is_empty() && err.contains(words), "{err}");
    }
}

#[test]
fn explain_and_export_show_the_same_program() {
    let model = "max [ x^2 - y^2 ]\nst\n disc: [ x^2 + y^2 ] <= 1\nbounds\n x free\n y free\nend";
    let (folder, problem) = (Folder::with(model), file::parse(model, Format::Lp).unwrap());
    let explanation = problem.explain();
    let program = &explanation.programs()[0];
    let [out, _] = folder.run("explain model.lp --program", 0);
    assert!(out.starts_with(&explanation.to_string()) && out.contains(&format!("{program:#}")));

    assert!(folder.run("export model.lp out.dat-s", 0)[1].contains("minus the bound"));
    assert_eq!(folder.read("out.dat-s"), file::to_sdpa(program).unwrap());
    assert_eq!(folder.run("export model.lp --format cbf", 0)[0], file::to_cbf(program).unwrap());
    for name in ["out.lp", "out.mps", "out.json"] {
        folder.run(&format!("export model.lp {name}"), 0);
        assert_eq!(file::read(folder.0.path().join(name)).unwrap(), problem);
    }
    folder.run("export model.lp out.cbf --part 2", 2);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(SAMPLES[0].1);
    let mut command = folder.command("solve model.lp --certificate proof.json");
    let Output { status, stderr, .. } =
        command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(status.success() && stderr.is_empty());
    folder.run("verify model.lp proof.json", 0);
}

#[test]
fn the_stop_flag_ends_a_search_and_a_convex_solve() {
    let terms: String = (0..300).map(|i| format!("- x{i} + [ x{i}^2 ]\n")).collect();
    for model in [hard_model(), format!("min {terms} end")] {
        let options = Options::default().stop_flag(Arc::new(true.into()));
        match file::parse(model, Format::Lp).unwrap().run(&options).unwrap() {
            Outcome::Unfinished(run) => assert_eq!(run.reason(), &Reason::Stopped),
            other => panic!("{other}"),
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_there_is() {
    let folder = Folder::with(&hard_model());
    let mut command = folder.command("solve model.lp --json --time-limit 60");
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    // The tool starts its second thread once its handlers are in place.
    let threads = format!("/proc/{}/task", child.id());
    while child.try_wait().unwrap().is_none() && fs::read_dir(&threads).unwrap().count() < 2 {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let Output { status, stdout, .. } = child.wait_with_output().unwrap();
    let result: Value = serde_json::from_slice(&stdout).unwrap();
    assert_eq!((status.code(), &result["reason"]), (Some(130), &json!("it was asked to stop")));
}

#[test]
fn each_side_of_a_result_says_what_was_proved_of_it() {
    let folder = Folder::with(SAMPLES[0].1);
    let result = folder.json("--feasibility 1e-10 --certificate proof.json", 0);
    assert_eq!((&result["rigorous"], &result["point_proved"]), (&json!(true), &json!(true)));
    let [out, _] = folder.run("solve model.lp", 0);
    assert!(out.contains("the bound is rigorous, and the point is proved feasible"), "{out}");
    let [out, _] = folder.run("verify model.lp proof.json --rigorous", 0);
    assert!(
        out.contains("relative 1e-10") && out.contains("an exactly feasible point is proved"),
        "{out}"
    );
    folder.run("solve model.lp --feasibility 1", 2);

    // In decimals the costs are a multiple of the row. As they are stored, they are not.
    let folder =
        Folder::with("min\n 0.3 x + 0.1 y\nst\n 3 x + y >= 1\nbounds\n x free\n y free\nend");
    assert_eq!(folder.json("--certificate proof.json", 0)["rigorous"], false);
    folder.run("verify model.lp proof.json", 0);
    assert!(
        folder.run("verify model.lp proof.json --rigorous", 6)[0].contains("only to a tolerance")
    );
}

#[test]
fn short_files_that_state_too_much_end_cleanly() {
    let folder = Folder::with(SAMPLES[0].1);
    folder.write("rows.qplib", include_str!("samples/limits/many-rows.qplib"));
    assert!(
        folder.run("solve rows.qplib --memory-limit 512", 1)[1].contains("the limit is 512 MiB")
    );
    for text in [
        include_str!("samples/limits/many-variables.json"),
        include_str!("samples/limits/repeated-block.json"),
    ] {
        folder.write("large.json", text);
        assert!(folder.run("solve large.json", 5)[0].contains("the limit is 2 GiB"));
        assert!(folder.run("explain large.json", 0)[0].contains("the limit is 2 GiB"));
    }
}

#[test]
fn the_log_goes_to_standard_error_and_tells_each_stage() {
    let folder = Folder::with(SAMPLES[0].1);
    let [plain, _] = folder.run("solve model.lp", 0);
    let [out, log] = folder.run("solve model.lp --log", 0);
    assert_eq!(out, plain);
    let mut rest = log.as_str();
    let told = ["presolve: ", "domain: ", "search: branch", "best value", "search: answered"];
    for expected in told.into_iter().chain(["check: passed", "result: optimal", "seconds"]) {
        rest = rest.split_once(expected).unwrap_or_else(|| panic!("no `{expected}` in {log}")).1;
    }

    let convex = Folder::with("min x + [ y^2 ]\nst\n x + y >= 1\nend");
    let [brief, full] = ["--log", "--log --log"].map(|flags| {
        let [_, log] = convex.run(&format!("solve model.lp {flags}"), 0);
        log
    });
    assert!(brief.contains("iterations") && !brief.contains("iteration 1,"), "{brief}");
    assert!(full.contains("iteration 1, gap"), "{full}");
}

#[test]
fn the_json_has_the_nodes_and_the_seconds() {
    let searched = Folder::with(SAMPLES[0].1).json("", 0);
    assert!(searched["nodes"].as_u64() >= Some(1) && searched["seconds"].as_f64() > Some(0.0));
    assert_eq!(Folder::with("min x\nst\n x <= -1\nend").json("", 3)["nodes"], 0);
}

#[test]
fn a_start_is_read_as_other_solvers_write_it() {
    let folder = Folder::with(
        "Minimize\n - y + [ 2 x * y ] / 2\nSubject To\n a: [ x^2 + y^2 ] >= 1\n b: [ x * z ] <= 1\n\
         Bounds\n x <= 2\n y <= 2\n z <= 2\nEnd\n",
    );
    let gurobi = "# Objective value = -1.5\nx 0\ny 1.5e0\nz 0\n";
    let scip = "solution status: optimal solution found\r\nobjective value: -1.5\r\ny   1.5 \t(obj:-1)\r\n";
    for text in [gurobi, scip] {
        folder.write("start.sol", text);
        let [model, start] = ["model.lp", "start.sol"].map(|name| folder.0.path().join(name));
        let point = file::read_point(start, &file::read(model).unwrap()).unwrap();
        assert_eq!(point.as_slice(), [1.5, 0.0, 0.0]);
        assert_close(folder.json("--start start.sol", 0)["objective"].as_f64().unwrap(), -2.0);
    }
    for (text, message) in [
        ("x 1\nw 2\n", "line 2: the problem has no variable `w`"),
        ("x 1\nx 2\n", "line 2: `x` is given two values"),
        ("x\n", "line 1: expected a variable's name and its value"),
        ("x 1,5\n", "a decimal point"),
        ("x inf\n", "expected a finite value"),
    ] {
        folder.write("start.sol", text);
        let [_, error] = folder.run("solve model.lp --start start.sol", 1);
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_solution_is_written_as_a_start_is_read() {
    let folder = Folder::with(SAMPLES[0].1);
    let result = folder.json("--solution best.sol", 0);
    let text = folder.read("best.sol");
    for line in text.lines().skip(1) {
        let (name, value) = line.split_once(' ').unwrap();
        assert_eq!(result["x"][name].as_f64(), value.parse().ok(), "{text}");
    }
    assert!(text.starts_with("# Objective value = ") && text.lines().count() == 4, "{text}");
    assert_close(folder.json("--start best.sol", 0)["objective"].as_f64().unwrap(), 9.5);
    folder.run("solve model.lp --solution out --certificate ./out", 2);
    folder.run("solve model.lp --solution model.lp", 2);

    folder.write("model.lp", "min x\nst\n x <= -1\nend");
    assert!(folder.run("solve model.lp --solution best.sol", 3)[1].contains("is not written"));
    assert_eq!(folder.read("best.sol"), text);
}

#[test]
fn bound_proves_one_relaxation_at_each_strength() {
    // A cut of a triangle has two edges. Its semidefinite relaxation gives 2.25.
    let folder =
        Folder::with("max 2 x + 2 y + 2 z - [ 2 x * y + 2 y * z + 2 x * z ]\nbin\n x y z\nend");
    for (strength, bound, status) in [("shor", 2.25, "unfinished"), ("cuts", 2.0, "optimal")] {
        let arguments =
            format!("bound model.lp --strength {strength} --json --certificate proof.json");
        let result: Value = serde_json::from_str(&folder.run(&arguments, 0)[0]).unwrap();
        assert_close(result["bound"].as_f64().unwrap(), bound);
        assert_eq!((&result["strength"], &result["status"]), (&json!(strength), &json!(status)));
        folder.run("verify model.lp proof.json --rigorous", 0);
    }
    let [out, _] = folder.run("bound model.lp", 0);
    assert!(out.starts_with("Bound proved") && out.contains("strength   products"), "{out}");

    folder.write("model.lp", "max [ x^2 ]\nbounds\n x <= 1\nend");
    assert!(folder.run("bound model.lp --strength shor", 5)[1].contains("--strength products"));
    folder.write("model.lp", "min x\nst\n x <= -1\nend");
    folder.run("bound model.lp", 3);
    folder.run("bound model.lp --strength strong", 2);
}
