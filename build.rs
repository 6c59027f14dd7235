//! Copies the README and the manual for rustdoc, where links between Markdown files would not work.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=README.md\ncargo::rerun-if-changed=docs");
    let folder = env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?;
    let pages = fs::read_dir("docs")?.map(|entry| entry.map(|entry| entry.path()));
    for path in pages.chain([Ok("README.md".into())]) {
        let path = path?;
        if let Some(name) = path.file_name().filter(|_| path.extension() == Some("md".as_ref())) {
            let text: String = fs::read_to_string(&path)?.lines().map(relinked).collect();
            fs::write(Path::new(&folder).join(name), text)?;
        }
    }
    Ok(())
}

/// Rustdoc has no place for a picture, and only the text is kept of a link to any other file.
fn relinked(mut line: &str) -> String {
    let mut done = String::new();
    if line.starts_with("![") {
        line = "";
    }
    while let Some((before, text, target, after)) = first_link(line) {
        done += &match in_rustdoc(target) {
            Some(target) => format!("{before}[{text}]({target})"),
            None => format!("{before}{text}"),
        };
        line = after;
    }
    done + line + "\n"
}

/// What comes before the first link, its text, its target, and the rest.
fn first_link(line: &str) -> Option<(&str, &str, &str, &str)> {
    let (start, end) = line.split_once("](")?;
    let ((before, text), (target, after)) = (start.rsplit_once('[')?, end.split_once(')')?);
    Some((before, text, target, after))
}

fn in_rustdoc(target: &str) -> Option<String> {
    if target.starts_with('#') || target.contains("://") {
        return Some(target.to_owned());
    }
    let (page, anchor) = target.rsplit('/').next()?.split_once(".md")?;
    Some(match page {
        "README" => format!("crate{anchor}"),
        "language" => format!("macro@crate::qcqp{anchor}"),
        _ => format!("crate::manual::{page}{anchor}"),
    })
}
