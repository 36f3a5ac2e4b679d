//! Random cases. A seed gives the same case on every machine.
//!
//! Every program has a loop. Most loops get a statement that can change their guard, since otherwise nearly all would
//! be trivial; nothing else steers a program towards those that qsym solves.

use super::case::{Case, Form, Kind, Question, Register, Statement};

const MAX_DEPTH: usize = 2;
const COSTS: [&str; 5] = ["iterations", "measurements", "gates", "rewards", "gate=2,init=1/2"];
const AMPLITUDES: [&str; 6] = ["1", "2", "i", "(-1)", "(1 - 2*i)", "sqrt(2)"];

pub fn generate(seed: u64) -> Case {
    let mut generator = Generator { state: seed, registers: vec![Register { name: "a", kind: Kind::Qubit }] };
    generator.declare();
    let mut body = generator.sequence(0, 2, 0);
    let position = generator.below(body.len() + 1);
    body.insert(position, generator.repetition(0));
    let mut state: Vec<_> = (0..=generator.below(4)).map(|_| generator.term()).collect();
    state.sort_by(|left, right| left.1.cmp(&right.1));
    state.dedup_by(|left, right| left.1 == right.1);
    let posts = [generator.post(), generator.post()];
    let mut case = Case { registers: generator.registers.clone(), body, state, questions: Vec::new(), posts };
    case.questions = generator.questions(&case);
    case
}

struct Generator {
    state: u64,
    registers: Vec<Register>,
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn declare(&mut self) {
        let counters = self.pick(&[0, 0, 0, 1, 1, 1, 1, 2]);
        let [first, second] = [(); 2].map(|()| self.pick(&[Kind::Nat, Kind::Int]));
        let (qubit, qutrit) = (self.chance(50), self.chance(25));
        let optional = [
            (qubit, "b", Kind::Qubit),
            (qutrit, "t", Kind::Qutrit),
            (counters > 0, "k", first),
            (counters > 1, "m", second),
        ];
        self.registers.extend(optional.into_iter().filter(|x| x.0).map(|(_, name, kind)| Register { name, kind }));
    }

    fn register(&mut self) -> Register {
        let index = self.below(self.registers.len());
        self.registers[index]
    }

    /// One of the templates that the registers allow. `$` is `subject`, `@` a qubit and `#` a counter other than it.
    fn fill(&mut self, subject: Register, templates: &[&str]) -> String {
        let other = |wanted: fn(&Register) -> bool| {
            self.registers.iter().find(|other| other.name != subject.name && wanted(other)).map(|other| other.name)
        };
        let (qubit, counter) = (other(|register| register.kind == Kind::Qubit), other(Register::is_counter));
        let allowed =
            |text: &&str| (qubit.is_some() || !text.contains('@')) && (counter.is_some() || !text.contains('#'));
        let template = self.pick(&templates.iter().copied().filter(allowed).collect::<Vec<_>>());
        template.replace('$', subject.name).replace('@', qubit.unwrap_or("")).replace('#', counter.unwrap_or(""))
    }

    fn sequence(&mut self, least: usize, most: usize, depth: usize) -> Vec<Statement> {
        (0..least + self.below(most - least + 1)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        let subject = self.register();
        match self.below(100) {
            0..10 if depth < MAX_DEPTH => self.repetition(depth),
            10..22 if depth < MAX_DEPTH => {
                let branches = vec![self.sequence(1, 2, depth + 1), self.sequence(0, 1, depth + 1)];
                Statement::Compound(Form::If, self.guard(subject), branches)
            }
            22..28 if depth < MAX_DEPTH => {
                let branches = vec![self.sequence(0, 1, depth + 1), self.sequence(1, 1, depth + 1)];
                let heads: &[&str] = if subject.kind == Kind::Qubit { &["$", "Weak[$]", "Decay[$]"] } else { &["$"] };
                Statement::Compound(Form::Measure, self.fill(subject, heads), branches)
            }
            28..36 => {
                let rewards = ["reward(1);", "reward(3/2);", "reward(2);", "measure $ as n { reward(n^2); }"];
                Statement::Simple(self.fill(subject, &rewards))
            }
            36 => Statement::Simple("abort;".into()),
            37 => Statement::Simple("reward(inf);".into()),
            38..50 => self.initialisation(subject),
            _ => self.gate(subject),
        }
    }

    fn repetition(&mut self, depth: usize) -> Statement {
        let subject = self.register();
        let guard = self.guard(subject);
        let mut body = self.sequence(0, 3, depth + 1);
        if body.is_empty() || self.chance(85) {
            let position = self.below(body.len() + 1);
            let progress = self.progress(subject, &guard);
            body.splice(position..position, progress);
        }
        Statement::Compound(Form::While, guard, vec![body])
    }

    fn guard(&mut self, subject: Register) -> String {
        let templates: &[&str] = match subject.kind {
            Kind::Qubit => {
                &["($ == 1)", "($ == 1)", "($ == 0)", "($ != @)", "($ == 1 or @ == 1)", "Weak[$]", "Decay[$]"]
            }
            Kind::Qutrit => &["($ != 0)", "($ == 1)", "($ > @)"],
            Kind::Nat | Kind::Int => &[
                "($ > 0)",
                "($ > 0)",
                "($ > 1)",
                "($ != 0)",
                "($ < 3)",
                "(0 < $ < 4)",
                "($ > 0 and @ == 1)",
                "($ % 2 == 1)",
                "($ > #)",
            ],
        };
        self.fill(subject, templates)
    }

    fn progress(&mut self, subject: Register, guard: &str) -> Vec<Statement> {
        let simple = |this: &mut Self, templates: &[&str]| Statement::Simple(this.fill(subject, templates));
        let (towards, away) = ("$ := $ - 1;", "$ := $ + 1;");
        let (towards, away) = if guard.ends_with("< 3)") { (away, towards) } else { (towards, away) };
        match subject.kind {
            Kind::Qubit => vec![simple(self, &["$ := H $;", "$ := H $;", "$ := R $;", "$ := SX $;", "$ := |+>;"])],
            Kind::Qutrit => vec![simple(self, &["$ := G $;", "$ := F $;", "$ := $ + 1;"])],
            _ if self.chance(60) => vec![simple(self, &[towards])],
            _ => {
                let coin = simple(self, &["@ := H @;", "@ := R @;", "@ := |+>;", "@ := 4/5*|0> + 3/5*|1>;"]);
                let step = if self.chance(25) {
                    simple(self, &[shift(subject)])
                } else {
                    let branches = vec![vec![simple(self, &[towards])], vec![simple(self, &[away, "skip;"])]];
                    Statement::Compound(Form::If, "(a == 0)".into(), branches)
                };
                vec![coin, step]
            }
        }
    }

    fn initialisation(&mut self, subject: Register) -> Statement {
        let templates: &[&str] = match subject.kind {
            Kind::Qubit => {
                &["$ := 0;", "$ := 1;", "$ := |+>;", "$ := 3/5*|0> + 4/5*i*|1>;", "$, @ := (|0, 0> + |1, 1>)/sqrt(2);"]
            }
            Kind::Qutrit => &["$ := 0;", "$ := 1;", "$ := (|1> - |2>)/sqrt(2);"],
            Kind::Nat | Kind::Int => &["$ := 0;", "$ := 2;", "$ := 3;", "$ := 3/5*|1> + 4/5*|2>;"],
        };
        Statement::Simple(self.fill(subject, templates))
    }

    fn gate(&mut self, subject: Register) -> Statement {
        let rare = self.chance(20);
        let both = if subject.kind == Kind::Int { "$ @ := Both $ @;" } else { shift(subject) };
        let templates: &[&str] = match subject.kind {
            Kind::Qubit if rare => {
                &["$ := Ry(pi/3) $;", "$ := SX $;", "$ := Y $;", "$ @ := SWAP $ @;", "$ := $ + #;", "measure $;"]
            }
            Kind::Qubit => &[
                "$ := H $;",
                "$ := H $;",
                "$ := X $;",
                "$ := Z $;",
                "$ := S $;",
                "$ := T $;",
                "$ := R $;",
                "$ @ := CX $ @;",
                "$ @ := CX $ @;",
                "$ @ := CZ $ @;",
            ],
            Kind::Qutrit => &["$ := G $;", "$ := F $;", "$ := $ + 1;", "$ := $ + @;"],
            _ if rare => &["$ := 2*$;", "$ := $ + @;", "$ := $ + #;", "measure $;", shift(subject), both],
            _ => &["$ := $ - 1;", "$ := $ - 1;", "$ := $ + 1;", "$ := $ + 1;", "$ := $ - 2;"],
        };
        Statement::Simple(self.fill(subject, templates))
    }

    fn term(&mut self) -> (&'static str, Vec<i64>) {
        let values = self.registers.clone().into_iter().map(|register| match register.kind {
            Kind::Qubit => self.pick(&[0, 1]),
            Kind::Qutrit => self.pick(&[0, 1, 2]),
            Kind::Nat => self.pick(&[0, 1, 1, 2, 2, 3, 3, 4, 6]),
            Kind::Int => self.pick(&[-2, -1, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 6]),
        });
        let values = values.collect();
        (self.pick(&AMPLITUDES), values)
    }

    /// An operator between 0 and I.
    fn predicate(&mut self) -> String {
        let subject = self.register();
        let templates = ["[$ == 1]", "proj(|0> + i*|1>)[$]/2", "proj(|0> - |1>)[$]/3", "proj(|0, 0> + |1, 1>)[$, @]/2"];
        self.fill(subject, &templates)
    }

    fn post(&mut self) -> String {
        let subject = self.register();
        match subject.kind {
            Kind::Nat if self.chance(70) => self.fill(subject, &["$", "$^2", "(1/2)^$", "$*[@ == 0]"]),
            Kind::Int if self.chance(70) => self.fill(subject, &["$^2", "abs($)", "[$ > 0]"]),
            _ => self.predicate(),
        }
    }

    fn questions(&mut self, case: &Case) -> Vec<Question> {
        let mut questions = vec![("ert".into(), "steps"), ("terminates".into(), "steps")];
        questions.push(match self.below(4) {
            0 if !case.to_string().contains("reward") => (format!("wlp({})", self.predicate()), "steps"),
            1 => (format!("wp({}[a])", self.pick(&["X", "Y", "Z"])), "steps"),
            2 => (format!("ert({})", case.posts[1]), "steps"),
            _ => (format!("wp({})", case.posts[0]), "steps"),
        });
        questions.push(match self.below(4) {
            0 => ("moment(2)".into(), "steps"),
            1 => ("moment(2)".into(), self.pick(&COSTS)),
            _ => ("ert".into(), self.pick(&COSTS)),
        });
        questions.into_iter().map(|(query, cost)| Question { query, cost }).collect()
    }
}

/// The coherent step down of a counter.
fn shift(counter: Register) -> &'static str {
    if counter.kind == Kind::Int { "$ @ := Left $ @;" } else { "$ @ := Down $ @;" }
}
