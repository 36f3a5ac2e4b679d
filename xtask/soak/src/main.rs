//! `cargo xtask soak`: differential tests on random programs, with each finding shrunk and saved as a `.qr` file.

mod case;
mod generate;
mod opinion;
mod shrink;
mod trial;

use case::{Case, Question};
use clap::Parser;
use qsym_algebra::limit;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use trial::{Answer, Fault};

#[derive(Parser)]
struct Soak {
    /// How many programs to try.
    #[arg(long, default_value_t = 20_000)]
    count: u64,
    /// The seed of the first.
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// Seconds for one program; what is unanswered by then counts as inexact.
    #[arg(long, default_value_t = 5.0)]
    timeout: f64,
    /// Also save this many programs with at most one counter that have no closed form.
    #[arg(long, default_value_t = 0)]
    inexact: usize,
    /// Print each case in place of trying it.
    #[arg(long)]
    show: bool,
    /// Where findings are saved.
    #[arg(long, default_value = "target/soak")]
    out: PathBuf,
}

/// Counts for the programs with one number of counters.
#[derive(Default)]
struct Totals {
    programs: usize,
    /// With closed forms for both `ert` and `terminates`.
    solved: usize,
    questions: usize,
    exact: usize,
    confirmed: usize,
}

fn main() -> io::Result<ExitCode> {
    Ok(if Soak::parse().run()? { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Soak {
    /// Whether no fault was found.
    fn run(&self) -> io::Result<bool> {
        let mut totals: BTreeMap<usize, Totals> = BTreeMap::new();
        let mut reasons: BTreeMap<String, Vec<u64>> = BTreeMap::new();
        let (mut faults, mut saved) = (0, 0);
        for seed in self.from..self.from.saturating_add(self.count) {
            let case = generate::generate(seed);
            if self.show {
                println!("{}", file(&case, &format!("seed {seed}")));
                continue;
            }
            let totals = totals.entry(case.counters()).or_default();
            totals.programs += 1;
            totals.questions += case.questions.len();
            let answers = match self.trial(&case, true) {
                Ok(answers) => answers,
                Err(fault) => {
                    faults += 1;
                    self.save_fault(seed, case, fault)?;
                    continue;
                }
            };
            let exact = || answers.iter().filter(|answer| answer.inexact.is_none());
            totals.exact += exact().count();
            totals.confirmed += exact().filter(|answer| answer.confirmed).count();
            totals.solved += usize::from(answers[..2].iter().all(|answer| answer.inexact.is_none()));
            let Some(reason) = answers.iter().find_map(|answer| answer.inexact.as_ref()) else { continue };
            // Without its line numbers, a reason names a kind.
            reasons.entry(reason.replace(|c: char| c.is_ascii_digit(), "")).or_default().push(seed);
            if case.counters() <= 1 && saved < self.inexact {
                saved += 1;
                self.save_inexact(seed, case, reason)?;
            }
        }
        println!("counters  programs  ert and terminates exact  queries   exact  confirmed");
        for (counters, Totals { programs, solved, questions, exact, confirmed }) in totals {
            let share = 100.0 * solved as f64 / programs as f64;
            println!("{counters:8}  {programs:8}  {solved:15} ({share:5.1}%)  {questions:7}  {exact:6}  {confirmed:9}");
        }
        for (reason, seeds) in reasons {
            println!("{:8}  {reason}; first seeds {:?}", seeds.len(), &seeds[..seeds.len().min(5)]);
        }
        println!("{faults} faults");
        Ok(faults == 0)
    }

    fn trial(&self, case: &Case, with_laws: bool) -> Result<Vec<Answer>, Fault> {
        let deadline = Duration::try_from_secs_f64(self.timeout).ok().and_then(|time| Instant::now().checked_add(time));
        limit::with_deadline(deadline, || trial::trial(case, with_laws))
    }

    fn save_fault(&self, seed: u64, case: Case, fault: Fault) -> io::Result<()> {
        let with_laws = self.trial(&case, false).is_ok();
        let again = |case: &Case| self.trial(case, with_laws).err().filter(|other| other.kind == fault.kind);
        // A case can always be shrunk into one that is refused.
        let case = if fault.kind == "refused" { case } else { shrink::shrink(case, |case| again(case).is_some()) };
        let Fault { kind, detail } = again(&case).unwrap_or_else(|| fault.clone());
        self.save(&format!("fault_{seed}"), &case, &format!("{kind}: {detail}"))
    }

    fn save_inexact(&self, seed: u64, case: Case, reason: &str) -> io::Result<()> {
        let why = |case: &Case| self.trial(case, false).ok()?.into_iter().find_map(|answer| answer.inexact);
        let case = shrink::shrink(case, |case| why(case).is_some());
        self.save(&format!("inexact_{seed}"), &case, why(&case).as_deref().unwrap_or(reason))
    }

    fn save(&self, name: &str, case: &Case, finding: &str) -> io::Result<()> {
        let path = self.out.join(name).with_extension("qr");
        println!("{}: {finding}", path.display());
        std::fs::create_dir_all(&self.out)?;
        std::fs::write(path, file(case, finding))
    }
}

/// The case as a file of the corpus. The flags ask its first question.
fn file(case: &Case, description: &str) -> String {
    let Question { query, cost } = &case.questions[0];
    let others = case.questions[1..].iter().map(|other| format!("// also {} under {}\n", other.query, other.cost));
    let flags = format!("--of \"{query}\" --cost {cost} --at \"{}\"", case.ket());
    format!("// {description}\n// flags: {flags}\n{}{case}", others.collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Programs that take seconds unoptimised, in a search or in the simulator. They are left to the soak.
    const SLOW: [u64; 12] = [12, 15, 21, 26, 44, 45, 72, 91, 94, 131, 156, 170];

    fn agree(seeds: std::ops::Range<u64>) {
        let mut confirmed = 0;
        for seed in seeds.clone().filter(|seed| !SLOW.contains(seed)) {
            let case = generate::generate(seed);
            let answers =
                trial::trial(&case, seed % 4 == 0).unwrap_or_else(|fault| panic!("seed {seed}: {fault:?}\n{case}"));
            confirmed += answers.iter().filter(|answer| answer.inexact.is_none() && answer.confirmed).count();
        }
        assert!(confirmed >= 2 * seeds.count(), "only {confirmed} closed forms were confirmed");
    }

    #[test]
    fn the_engines_agree_on_the_first_hundred_programs() {
        agree(0..100);
    }

    #[test]
    fn the_engines_agree_on_the_second_hundred_programs() {
        agree(100..200);
    }

    #[test]
    fn shrinking_keeps_only_what_the_property_needs() {
        let aborts = |case: &Case| case.to_string().contains("abort;");
        let case = (0..).map(generate::generate).find(aborts).unwrap();
        assert_eq!(shrink::shrink(case, aborts).to_string(), "\nabort;\n");
    }
}
