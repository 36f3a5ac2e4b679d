//! Checks what the compiler does not: crate boundaries, module headers, file sizes, who prints, and rule names.

use crate::{Result, root};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const LONGEST_FILE: usize = 600;

/// The crates of this workspace that each may depend on, outside its tests.
const BOUNDARIES: &[(&str, &[&str])] = &[
    ("algebra", &[]),
    ("lattice", &["algebra"]),
    ("program", &["algebra", "lattice"]),
    ("syntax", &[]),
    ("operator", &["algebra", "lattice", "program"]),
    ("simulate", &["algebra", "lattice", "program"]),
    ("forward", &["algebra", "lattice", "program"]),
    ("qasm", &["algebra", "lattice", "program", "syntax"]),
    ("elaborate", &["algebra", "lattice", "program", "operator", "syntax"]),
    ("rewrite", &["algebra", "lattice", "program", "operator", "syntax"]),
    ("calculus", &["algebra", "lattice", "program", "operator", "syntax", "rewrite"]),
];

/// Other people's crates that only one of ours may know.
const CONFINED: &[(&str, &str)] =
    &[("egg", "rewrite"), ("lalrpop-util", "syntax"), ("oq3_syntax", "qasm"), ("clap", "qsym")];

pub fn run(_: &[String]) -> Result {
    let mut faults = Vec::new();
    for entry in sorted(&root().join("crates"))? {
        faults.extend(boundaries(&entry)?);
    }
    for folder in ["crates", "tests", "xtask"] {
        for path in files(&root().join(folder), "rs")? {
            faults.extend(module(&path, &fs::read_to_string(&path)?));
        }
    }
    faults.extend(rule_names()?);
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

fn sorted(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

pub fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in sorted(folder)? {
        if path.is_dir() && !path.is_symlink() {
            found.extend(files(&path, extension)?);
        } else if path.extension().is_some_and(|other| other == extension) {
            found.push(path);
        }
    }
    Ok(found)
}

fn shown(path: &Path) -> std::path::Display<'_> {
    path.strip_prefix(root()).unwrap_or(path).display()
}

fn boundaries(folder: &Path) -> Result<Vec<String>> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
    let section = manifest.lines().skip_while(|line| *line != "[dependencies]").skip(1);
    let dependencies =
        section.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split(['.', ' ']).next());
    let allowed = BOUNDARIES.iter().find(|(other, _)| *other == name).map(|(_, allowed)| *allowed);
    if allowed.is_none() && name != "qsym" {
        return Ok(vec![format!("{}: no boundary is recorded for this crate", shown(folder))]);
    }
    let is_forbidden = |dependency: &&str| match dependency.strip_prefix("qsym-") {
        Some(ours) => allowed.is_some_and(|allowed| !allowed.contains(&ours)),
        None => CONFINED.iter().any(|(theirs, owner)| theirs == dependency && *owner != name),
    };
    Ok(dependencies
        .filter(is_forbidden)
        .map(|other| format!("{}: must not depend on {other}", shown(folder)))
        .collect())
}

fn module(path: &Path, text: &str) -> Vec<String> {
    let place = shown(path).to_string();
    let is_library = place.starts_with("crates/")
        && !["/tests", "/examples/", "/build.rs", "/qsym/src/command/"].iter().any(|part| place.contains(part));
    let mut code =
        text.lines().take_while(|line| *line != "#[cfg(test)]").filter(|line| !line.trim().starts_with("//"));
    let prints = code.any(|line| ["print!(", "println!(", "dbg!("].iter().any(|call| line.contains(call)));
    let faults = [
        (!text.starts_with("//!"), "a module opens with its contract, as `//!`".to_owned()),
        (text.lines().count() > LONGEST_FILE, format!("longer than {LONGEST_FILE} lines")),
        (is_library && prints, "only the command prints".to_owned()),
    ];
    faults.into_iter().filter(|(found, _)| *found).map(|(_, fault)| format!("{place}: {fault}")).collect()
}

/// A rule starts at the margin, with its name and a colon.
fn rule_names() -> Result<Vec<String>> {
    let (mut faults, mut seen) = (Vec::new(), BTreeMap::new());
    for path in files(&root().join("rules"), "rules")? {
        for (number, line) in (1..).zip(fs::read_to_string(&path)?.lines()) {
            if line.is_empty() || line.starts_with(['#', ' ']) || line.starts_with("//") {
                continue;
            }
            let (place, name) = (format!("{}:{number}", shown(&path)), line.split(':').next().unwrap_or_default());
            let is_word =
                |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit());
            if !name.split('-').all(is_word) {
                faults.push(format!("{place}: a rule starts with a name in lower-case-with-hyphens"));
            } else if let Some(first) = seen.insert(name.to_owned(), place.clone()) {
                faults.push(format!("{place}: the name {name} is already used at {first}"));
            }
        }
    }
    Ok(faults)
}
