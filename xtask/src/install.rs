//! Installs qsym in both ways that a user can, outside the checkout, and derives the paper's walk with each.
//!
//! Both ways see only what is committed. Arguments go to `cargo install`; `--debug` saves time.

use crate::{Result, cargo, execute, root};
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn run(flags: &[String]) -> Result {
    let scratch = std::env::temp_dir().join(format!("qsym-install-{}", std::process::id()));
    fs::create_dir_all(&scratch)?;
    let outcome = from_git(&scratch, flags).and_then(|()| from_packages(&scratch, flags));
    fs::remove_dir_all(&scratch)?;
    outcome
}

/// The two installs share their builds of other people's crates.
fn install(scratch: &Path, way: &str, flags: &[String]) -> Command {
    let mut command = cargo();
    command.current_dir(scratch).arg("install").arg("--root").arg(scratch.join(way));
    command.arg("--target-dir").arg(root().join("target/install")).args(flags);
    command
}

fn from_git(scratch: &Path, flags: &[String]) -> Result {
    execute(install(scratch, "git", flags).args([
        "--locked",
        "--git",
        &format!("file://{}", root().display()),
        "qsym",
    ]))?;
    derives_the_walk(scratch, "git")
}

fn from_packages(scratch: &Path, flags: &[String]) -> Result {
    execute(cargo().args(["package", "--workspace", "--no-verify", "--target-dir"]).arg(scratch))?;
    let mut command = install(scratch, "packages", flags);
    for folder in fs::read_dir(root().join("crates"))? {
        let folder = folder?.file_name().to_string_lossy().into_owned();
        let name = if folder == "qsym" { folder } else { format!("qsym-{folder}") };
        execute(Command::new("tar").current_dir(scratch).args(["-xzf", &format!("package/{name}-{VERSION}.crate")]))?;
        let unpacked = scratch.join(format!("{name}-{VERSION}"));
        match name.as_str() {
            "qsym" => command.arg("--path").arg(unpacked),
            // The unpacked packages stand in for a registry that holds them.
            _ => command.arg("--config").arg(format!("patch.crates-io.{name}.path={unpacked:?}")),
        };
    }
    execute(&mut command)?;
    derives_the_walk(scratch, "packages")
}

fn derives_the_walk(scratch: &Path, way: &str) -> Result {
    let qsym = |words: &[&str]| -> Result<String> {
        let mut command = Command::new(scratch.join(way).join("bin/qsym"));
        let output = command.current_dir(scratch).args(words).stderr(Stdio::inherit()).output()?;
        Ok(String::from_utf8(output.stdout)?)
    };
    fs::write(scratch.join("walk.qr"), qsym(&["examples", "one_sided_walk"])?)?;
    let reply = qsym(&["derive", "walk.qr", "--of", "ert", "--at", "q=1000", "--json"])?;
    if !reply.contains(r#""exact": "6002""#) {
        return Err(format!("installed from {way}, qsym does not find 6n + 2 at n = 1000:\n{reply}").into());
    }
    println!("installed from {way}: the walk takes 6002 steps from q = 1000");
    Ok(())
}
