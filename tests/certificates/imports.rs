//! The checker stands apart from the solver.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn the_checker_and_what_it_imports_use_nothing_of_the_solver() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("qcqp-core/src");
    let allowed = ["certificate", "problem", "linalg"];
    // Of `linalg`, these are the files that the checker calls into.
    let arithmetic = ["dense", "exact", "least_norm", "rounding", "sparse", "symmetric", "vector"];
    let arithmetic = arithmetic.map(|name| format!("linalg/{name}.rs"));
    for module in
        ["certificate", "problem"].into_iter().chain(arithmetic.iter().map(String::as_str))
    {
        for file in sources(&root.join(module)) {
            let text = fs::read_to_string(&file).unwrap();
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                for path in line.split("crate::").skip(1) {
                    assert!(allowed.iter().any(|name| path.starts_with(name)), "{file:?}: {line}");
                }
                // From a module's root, or taken twice, `super` also reaches the rest of the crate.
                let escape = if file.ends_with("mod.rs") { "super::" } else { "super::super" };
                assert!(!line.contains(escape) && !line.contains("#[path"), "{file:?}: {line}");
            }
        }
    }
}
