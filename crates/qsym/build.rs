//! Builds the corpus into the binary, for `qsym examples`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Tests that teach nothing.
const LEFT_OUT: [&str; 2] = ["errors", "regressions"];

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn main() -> io::Result<()> {
    let variable = |name| PathBuf::from(env::var_os(name).expect("cargo sets it"));
    // `corpus` is a link, which packaging follows. A checkout without links has the folder itself.
    let link = variable("CARGO_MANIFEST_DIR").join("corpus");
    let corpus = if link.is_dir() { link } else { variable("CARGO_MANIFEST_DIR").join("../../corpus") };
    println!("cargo::rerun-if-changed={}", corpus.display());
    let mut table = String::new();
    for topic in
        entries(&corpus)?.iter().filter(|path| path.is_dir() && !LEFT_OUT.iter().any(|name| path.ends_with(name)))
    {
        let is_program =
            |path: &PathBuf| path.extension().is_some_and(|extension| extension == "qr" || extension == "qasm");
        for path in entries(topic)?.into_iter().filter(is_program) {
            let [topic, stem] = [topic, &path].map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
            table += &format!("(\"{topic}/{stem}\", include_str!({path:?})),\n");
        }
    }
    fs::write(variable("OUT_DIR").join("examples.rs"), format!("&[\n{table}]\n"))
}
