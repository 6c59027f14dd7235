//! The time that ten models add to an incremental `cargo check`: `cargo bench --bench checking`.
//!
//! It writes a small crate with the default profile, whose first check compiles the dependencies.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const MODELS: usize = 10;
const EDITS: usize = 9;

/// `NAME` and `EDIT` are filled in, so that every model changes with every edit.
const MODEL: &str = "
qcqp::qcqp! {
    pub struct NAME {
        dim n, m, p;
        param h: Symmetric<n>;
        param g: Vector<n>;
        param walls: Matrix<m, n>;
        param limits: Vector<m>;
        param a: [Symmetric<n>; p];
        param b: [Vector<n>; p];
        param radius: Scalar;
        var x: Vector<n>;
        var t: Scalar;

        minimize x.T * h * x + EDIT * g.T * x + sum(i in 0..n, x[i]^2) - t^2;
        subject to {
            ball: norm(x) <= radius * t;
            caps: walls * x <= limits;
            height: 1 <= t <= 2;
            rows: for i in 0..p { x.T * a[i] * x + 2 * b[i].T * x <= 1 }
        }
    }
}
";

type Fallible<T> = Result<T, Box<dyn Error>>;

fn check(root: &Path, models: usize, edit: usize) -> Fallible<Duration> {
    let model = |k| MODEL.replace("NAME", &format!("Model{k}")).replace("EDIT", &edit.to_string());
    let source: String = (0..models).map(model).collect();
    let source = format!("pub use qcqp::Error;\npub const EDIT: usize = {edit};\n{source}");
    fs::write(root.join("src/lib.rs"), source)?;
    let start = Instant::now();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["check", "--quiet", "--offline", "--target-dir", "target"]).current_dir(root);
    if cargo.status()?.success() { Ok(start.elapsed()) } else { Err("the check failed".into()) }
}

/// The median time to check after an edit, once the caches are warm.
fn median(root: &Path, models: usize) -> Fallible<Duration> {
    check(root, models, 0)?;
    let times = (1..=EDITS).map(|edit| check(root, models, edit));
    let mut times = times.collect::<Fallible<Vec<_>>>()?;
    times.sort();
    Ok(times[EDITS / 2])
}

fn main() -> Fallible<()> {
    let library = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("checking");
    fs::create_dir_all(root.join("src"))?;
    let manifest = format!(
        "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n\
         [dependencies]\nqcqp = {{ path = {library:?} }}\n"
    );
    fs::write(root.join("Cargo.toml"), manifest)?;
    fs::copy(library.join("Cargo.lock"), root.join("Cargo.lock"))?;

    let (without, with) = (median(&root, 0)?, median(&root, MODELS)?);
    println!("no model   {without:.0?}");
    println!("{MODELS} models  {with:.0?}");
    println!("added      {:.0?}", with.saturating_sub(without));
    Ok(())
}
