//! The command line.

use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  qsym examples                                  list the built-in programs
  qsym examples one_sided_walk | qsym derive -   the runtime of the one-sided quantum walk
  qsym derive coin.qr --of 'moment(2)' --at c=1  a query, and its value at a state
  qsym derive rus.qasm --cost T=1,Tdg=1          the expected T-count of a circuit
  qsym check coin.qr                             prove or refute the claims in a file

Exit status: 0 exact or proved; 1 a claim fails; 2 bad input; 3 only bounds, or unknown.";

const DERIVE_EXAMPLES: &str = "\
Examples:
  qsym derive walk.qr                                  runtime, termination, AST and PAST
  qsym derive walk.qr --at '|3, 0> + i*|4, 1>'         the values at a state
  qsym derive walk.qr --of 'ert[Walk]' --explain       one loop, with its derivation
  qsym derive walk.qr --of 'moment(2)' --at q=3 --tail 50
  qsym derive coin.qr --set p=1/3 --cost iterations
  qsym derive walk.qr --of ert --plot walk.svg";

const CHECK_EXAMPLES: &str = "\
Claims are written in the file:
  claim ert == 2*q + 1;
  claim [q >= 0] <= wp(proj(|+>)[c]);
  claim ert[Loop] <= 1 + 6*[c == 1] by induction;";

const RUN_EXAMPLES: &str = "\
Examples:
  qsym run walk.qr --at q=3
  qsym run walk.qr --at '|3, 0> + |4, 1>' --steps 500 --plot runtime.svg";

const REWRITE_EXAMPLES: &str = "\
Examples:
  qsym rewrite 'H[c] * Z[c] * H[c]' --explain
  qsym rewrite '[q > 0] * q + [q <= 0] * q' --in walk.qr";

/// Exact expected runtimes of quantum while-programs.
#[derive(Parser)]
#[command(name = "qsym", version, after_help = EXAMPLES)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: Global,
}

#[derive(Args)]
#[command(next_help_heading = "General options")]
pub(super) struct Global {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Print only ASCII
    #[arg(long, global = true)]
    pub ascii: bool,
    /// Print LaTeX, for amsmath and braket
    #[arg(long, global = true, conflicts_with_all = ["json", "ascii"])]
    pub latex: bool,
    /// Print large operators whole, and every loop's closed form
    #[arg(long, global = true)]
    pub full: bool,
    /// Stop searching after this long, and give the best bounds so far; 0 is no limit
    #[arg(long, global = true, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Find closed forms for the expected runtime and other expectations
    #[command(after_help = DERIVE_EXAMPLES)]
    Derive(Derive),
    /// Prove or refute the claims in a file
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Simulate a program in floating point
    #[command(after_help = RUN_EXAMPLES)]
    Run(Run),
    /// Simplify an operator expression
    #[command(after_help = REWRITE_EXAMPLES)]
    Rewrite(Rewrite),
    /// List the built-in programs, or print one
    Examples {
        /// A name from the list; its folder may be left out
        name: Option<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct Program {
    /// A .qr or .qasm file, or - for standard input
    pub file: PathBuf,
    /// Fix a parameter, as in p=1/3
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
    /// What ert and moment count: steps, iterations, measurements, gates, rewards, or a list such as T=1,Tdg=1
    #[arg(long, value_name = "MODEL")]
    pub cost: Option<String>,
    /// In OpenQASM, take an angle within 1e-12 of a small fraction of pi to be that fraction
    #[arg(long)]
    pub snap_angles: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Detail {
    /// The annotated program, and the proof of each loop
    Proofs,
    /// Also the e-graph's steps, by rule name
    Rules,
}

#[derive(Args)]
pub(super) struct Derive {
    #[command(flatten)]
    pub program: Program,
    /// ert, terminates, wp(B), wlp(B) or moment(k); ert[L] for the statement labelled L
    #[arg(long, value_name = "QUERY")]
    pub of: Vec<String>,
    /// Also give the values at a state, such as '|3, 0> + |4, 1>' or 'q=3, c=1'
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    pub at: Vec<String>,
    /// Bound the probability that the runtime is T or more, at each state
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub tail: Option<String>,
    /// Show the derivation
    #[arg(long, value_name = "DETAIL", num_args = 0..=1, require_equals = true, default_missing_value = "proofs")]
    #[arg(conflicts_with = "json")]
    pub explain: Option<Detail>,
    /// Draw the first query against a register or a parameter; the other registers are as in the first --at, or 0
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// The register or parameter on the plot's horizontal axis, with its range if you like: q, or q=0..20
    #[arg(long, value_name = "NAME[=A..B]", requires = "plot")]
    pub along: Option<String>,
    /// Draw this operator too, such as a bound from a paper
    #[arg(long, value_name = "EXPR", requires = "plot", allow_hyphen_values = true)]
    pub beside: Vec<String>,
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub program: Program,
    /// Show why each proved claim holds
    #[arg(long, conflicts_with = "json")]
    pub explain: bool,
}

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub program: Program,
    /// The start state; without it every register is 0
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    pub at: Option<String>,
    /// The most steps that any run takes
    #[arg(long, value_name = "N", default_value_t = qsym_simulate::Settings::default().steps)]
    pub steps: u64,
    /// Draw the distribution of the runtime
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Rewrite {
    /// An operator. Without --in, a register that a gate or a ket-bra of 0s and 1s is placed on is a qubit, and any other an int
    #[arg(allow_hyphen_values = true)]
    pub expression: String,
    /// Take registers, parameters and names from a program
    #[arg(long = "in", value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Add rules of your own; each is tested first
    #[arg(long, value_name = "FILE")]
    pub rules: Option<PathBuf>,
    /// Show each step, with its rule
    #[arg(long)]
    pub explain: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim_end_matches('s').parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".into())
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected a parameter and its value, as in p=1/3")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
