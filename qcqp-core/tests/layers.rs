//! Each module of the core imports only from those before it, so there is no cycle.

use std::fs;
use std::path::{Path, PathBuf};

/// `docs/architecture.md` says what each is for.
const LAYERS: &[&str] = &[
    "tolerance",
    "linalg",
    "problem",
    "text",
    "certificate",
    "run",
    "conic",
    "coordinates",
    "form",
    "prover",
    "sparse",
    "local",
    "presolve",
    "domain",
    "krylov",
    "relax",
    "recover",
    "findings",
    "certify",
    "search",
    "plan",
    "strategy",
    "error",
    "outcome",
    "solve",
    "counterpart",
    "model",
    "robust",
    "copositive",
    "decompose",
    "format",
];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

fn first_name(path: &str) -> &str {
    path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

/// The first name of each path that leaves from the crate's root, in a module this far below it.
fn names_from_root(text: &str, depth: usize) -> Vec<String> {
    let lines = text.lines().map(|line| line.split("//").next().unwrap());
    let code = lines.collect::<Vec<_>>().join("\n");
    // Tests are in a module of their own, one level further down.
    let (own, tests) = code.split_once("mod tests {").unwrap_or((&code, ""));
    let rooted = |part: &str, depth| part.replace(&"super::".repeat(depth), "crate::");
    let code = rooted(own, depth) + &rooted(tests, depth + 1);

    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{') {
            Some(group) => {
                let members = group.split(';').next().unwrap().split(',');
                names.extend(members.map(first_name).filter(|name| !name.is_empty()));
            }
            None => names.push(first_name(path)),
        }
    }
    names.into_iter().map(str::to_owned).collect()
}

/// The names that a module may not use. The root's re-exports are among them, since they would hide
/// where a name comes from.
fn forbidden(layer: &str, text: &str, depth: usize) -> Vec<String> {
    let rank = LAYERS.iter().position(|name| *name == layer);
    let allowed = &LAYERS[..=rank.unwrap_or_else(|| panic!("`{layer}` has no place in LAYERS"))];
    let mut names = names_from_root(text, depth);
    names.retain(|name| !allowed.contains(&name.as_str()));
    names
}

#[test]
fn no_module_imports_from_a_later_one() {
    let (mut faults, mut seen) = (Vec::new(), Vec::new());
    for file in files_under(source()) {
        let path = file.strip_prefix(source()).unwrap().with_extension("");
        let parts: Vec<_> = path.iter().map(|part| part.to_str().unwrap().to_owned()).collect();
        if parts != ["lib"] {
            let depth = parts.iter().filter(|part| *part != "mod").count();
            let names = forbidden(&parts[0], &fs::read_to_string(&file).unwrap(), depth);
            faults
                .extend(names.iter().map(|name| format!("{} uses crate::{name}", path.display())));
            seen.push(parts[0].clone());
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(LAYERS.iter().all(|layer| seen.iter().any(|seen| seen == layer)));
}

#[test]
fn each_way_of_importing_upwards_is_seen() {
    let found = |text| forbidden("form", text, 2);
    assert_eq!(found("use crate::search::Node;"), ["search"]);
    assert_eq!(found("use crate::{linalg, Outcome};"), ["Outcome"]);
    assert_eq!(found("fn f() { crate::plan::new() }"), ["plan"]);
    assert_eq!(found("use super::super::prover::Atom;"), ["prover"]);
    assert!(found("use super::Frame; use crate::run::Budget; // crate::search").is_empty());
}
