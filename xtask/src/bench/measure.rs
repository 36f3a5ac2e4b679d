//! Runs qsym and the peers, and reads what they used.

use crate::{Result, cargo, execute, root};
use serde_json::Value;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

/// Programs are run in turn for this long, and at least this often. The quickest run of each counts: a shared machine
/// changes its speed from one second to the next.
const PATIENCE: Duration = Duration::from_secs(5);
const REPEATS: usize = 5;

#[derive(Clone, Copy)]
pub struct Usage {
    /// Processor time of all threads, in user and kernel mode.
    pub seconds: f64,
    pub megabytes: f64,
}

pub struct Bench {
    folder: PathBuf,
    qsym: PathBuf,
}

/// The process's standard output goes to `output`.
fn measure(command: &mut Command, output: &Path) -> Result<Usage> {
    let used = command.stdout(File::create(output)?).spawn()?.wait4()?;
    if !used.status.success() {
        return Err(format!("{command:?} ended with {}", used.status).into());
    }
    let seconds = (used.rusage.utime + used.rusage.stime).as_secs_f64();
    Ok(Usage { seconds, megabytes: used.rusage.maxrss as f64 / 1e6 })
}

impl Bench {
    /// With the binary that `QSYM` names, or else a fresh release build.
    pub fn build() -> Result<Self> {
        let target = std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), |dir| root().join(dir));
        let qsym = match std::env::var_os("QSYM") {
            Some(given) => given.into(),
            None => {
                execute(cargo().args(["build", "--release", "--package", "qsym", "--target-dir"]).arg(&target))?;
                target.join("release/qsym")
            }
        };
        fs::create_dir_all(target.join("bench"))?;
        Ok(Self { folder: target.join("bench"), qsym })
    }

    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        fs::write(self.folder.join(name), text)?;
        Ok(self.folder.join(name))
    }

    fn derive(&self, program: &Path, flags: &[&str]) -> Result<Usage> {
        measure(Command::new(&self.qsym).arg("derive").arg(program).args(flags), &self.folder.join("output"))
    }

    pub fn time<const N: usize>(&self, programs: [&Path; N], flags: &[&str]) -> Result<[Usage; N]> {
        let (start, mut best) = (Instant::now(), [Usage { seconds: f64::INFINITY, megabytes: 0.0 }; N]);
        for _ in (0..).take_while(|round| *round < REPEATS || start.elapsed() < PATIENCE) {
            for (best, program) in best.iter_mut().zip(programs) {
                let usage = self.derive(program, flags)?;
                *best = if usage.seconds < best.seconds { usage } else { *best };
            }
        }
        Ok(best)
    }

    /// The reply with the expected runtime from a state. It holds the whole operator, so only a peer reads it: on
    /// Linux, a child's peak memory is never reported below its parent's.
    pub fn runtime(&self, program: &Path, state: &str) -> Result<PathBuf> {
        self.derive(program, &["--of", "ert", "--at", state, "--json"])?;
        fs::rename(self.folder.join("output"), self.folder.join("reply.json"))?;
        Ok(self.folder.join("reply.json"))
    }

    /// What the peer's solver used, if its value agrees with that in `reply`.
    pub fn peer(&self, name: &str, size: usize, reply: &Path) -> Result<Usage> {
        let mut python = Command::new(self.python()?);
        python.arg(root().join("xtask/peers/peers.py")).args([name, &size.to_string()]);
        // Idle threads of a BLAS spin, which would count against the peer.
        python.env("OPENBLAS_NUM_THREADS", "1").stdin(File::open(reply)?);
        let usage = measure(&mut python, &self.folder.join("output"))?;
        let output = fs::read_to_string(self.folder.join("output"))?;
        let verdict: Value = serde_json::from_str(output.lines().last().unwrap_or_default())?;
        match (verdict["agrees"].as_bool(), verdict["seconds"].as_f64()) {
            (Some(true), Some(seconds)) => Ok(Usage { seconds, ..usage }),
            _ => Err(format!("{name} {size} finds {}, which is not the value in {reply:?}", verdict["value"]).into()),
        }
    }

    /// An interpreter with the peers' packages, installed when they are first needed.
    fn python(&self) -> Result<PathBuf> {
        let (home, requirements) = (self.folder.join("venv"), root().join("xtask/peers/requirements.txt"));
        let (python, installed) = (home.join("bin/python"), home.join("requirements.txt"));
        if fs::read(&installed).ok() != Some(fs::read(&requirements)?) {
            execute(Command::new("python3").args(["-m", "venv"]).arg(&home))?;
            let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
            execute(Command::new(&python).args(install).arg(&requirements).stdout(Stdio::null()))?;
            fs::copy(&requirements, installed)?;
        }
        Ok(python)
    }
}
