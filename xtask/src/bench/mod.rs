//! Times `qsym derive` on families of programs beside other solvers, and prints the table of `docs/performance.md`.
//!
//! Arguments select the rows whose names contain one of them. A value that disagrees is an error; a missed target is
//! only marked, since it depends on the machine.

mod families;
mod measure;

use crate::{Result, root};
use measure::{Bench, Usage};

#[derive(Clone, Copy)]
enum Target {
    /// This many times faster than the peer, which is named.
    Faster(f64, &'static str),
    Seconds(f64),
    SecondsAndMegabytes(f64, f64),
    /// At most twelve times the time and memory of the family at a tenth of the size.
    Linear,
}

struct Row {
    family: &'static str,
    size: usize,
    program: fn(usize) -> String,
    state: &'static str,
    /// The function of `peers.py` that computes the expected runtime from the state.
    peer: &'static str,
    target: Target,
}

fn rows() -> Vec<Row> {
    use Target::{Faster, Linear, Seconds, SecondsAndMegabytes};
    use families::{circle, circuit, gadgets, grover, pair, ruin, scrambler};
    let row = |family, size, program, state, peer, target| Row { family, size, program, state, peer, target };
    vec![
        row("circle", 24, circle as fn(usize) -> String, "p=1", "flint_circle", Faster(100.0, "FLINT, exact")),
        row("circle", 32, circle, "p=1", "numpy_circle", Faster(10.0, "NumPy, floats")),
        row("circle", 128, circle, "p=1", "known_circle", SecondsAndMegabytes(5.0, 500.0)),
        row("scrambler", 5, scrambler, "q0=1", "flint_scrambler", Faster(3.0, "FLINT, exact")),
        row("scrambler", 6, scrambler, "q0=1", "numpy_scrambler", Seconds(20.0)),
        row("ruin", 10_000, ruin, "x=5000", "storm_ruin", Faster(50.0, "Storm, exact")),
        row("gadgets", 1000, gadgets, "a0=0", "known_gadgets", Seconds(1.0)),
        row("gadgets", 10_000, gadgets, "a0=0", "known_gadgets", Linear),
        row("grover", 10, grover, "q0=0", "numpy_grover", Seconds(5.0)),
        row("circuit", 10_000, circuit, "q0=0", "known_circuit", Seconds(1.0)),
        row("circuit", 100_000, circuit, "q0=0", "known_circuit", Linear),
        row("pair", 100_000, pair, "q0=0", "known_pair", Seconds(2.0)),
    ]
}

const PAPER: [(&str, &str); 3] = [
    ("the paper's Figure 1", "corpus/paper/figure_1.qr"),
    ("the paper's walk", "corpus/walks/one_sided_walk.qr"),
    ("the paper's walk, for q > 0", "corpus/walks/one_sided_walk_ast.qr"),
];
/// For each of them.
const PAPER_SECONDS: f64 = 0.02;
const LINEAR: f64 = 12.0;

pub fn run(filters: &[String]) -> Result {
    let chosen = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
    let bench = Bench::build()?;
    println!(
        "| program | time | memory | peer | its time | its memory | ratio | target | met |\n{}|",
        "|---".repeat(9)
    );
    for row in rows().iter().filter(|row| chosen(&row.name())) {
        row.run(&bench)?;
    }
    for (name, path) in PAPER.into_iter().filter(|(name, _)| chosen(name)) {
        let [own] = bench.time([&root().join(path)], &[])?;
        print(name, own, None, &format!("under {}", time(PAPER_SECONDS)), own.seconds < PAPER_SECONDS);
    }
    Ok(())
}

impl Row {
    fn name(&self) -> String {
        format!("{} {}", self.family, self.size)
    }

    fn run(&self, bench: &Bench) -> Result {
        let write = |size| bench.write(&format!("{}_{size}.qr", self.family), &(self.program)(size));
        let (program, flags) = (write(self.size)?, ["--at", self.state]);
        let [own] = bench.time([&program], &flags)?;
        let peer = bench.peer(self.peer, self.size, &bench.runtime(&program, self.state)?)?;
        let (beside, target, met) = match self.target {
            Target::Faster(times, name) => {
                (Some((name.to_owned(), peer)), format!("{times}× faster"), own.seconds * times <= peer.seconds)
            }
            Target::Seconds(most) => (None, format!("under {}", time(most)), own.seconds < most),
            Target::SecondsAndMegabytes(most, room) => {
                (None, format!("under {} and {room} MB", time(most)), own.seconds < most && own.megabytes < room)
            }
            Target::Linear => {
                let [own, tenth] = bench.time([&program, &write(self.size / 10)?], &flags)?;
                let (longer, larger) = (own.seconds / tenth.seconds, own.megabytes / tenth.megabytes);
                let target = format!("linear: {longer:.1}× the time and {larger:.1}× the memory of {}", self.size / 10);
                (None, target, longer.max(larger) <= LINEAR)
            }
        };
        print(&self.name(), own, beside, &target, met);
        Ok(())
    }
}

fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.0} ms", seconds * 1e3) } else { format!("{} s", (seconds * 10.0).round() / 10.0) }
}

fn print(name: &str, own: Usage, peer: Option<(String, Usage)>, target: &str, met: bool) {
    let cells = |usage: Usage| format!("{} | {:.0} MB", time(usage.seconds), usage.megabytes);
    let peer = peer.map_or("| | |".to_owned(), |(name, theirs)| {
        format!("{name} | {} | {:.1}×", cells(theirs), theirs.seconds / own.seconds)
    });
    println!("| {name} | {} | {peer} | {target} | {} |", cells(own), if met { "yes" } else { "**no**" });
}
