//! A test case as text: a program, a start state and the questions to ask.

use std::fmt::{self, Display, Write};

/// Gates and measurements that a program may use, declared only where it does. `Left` and `Both` move an `int`, and
/// `Down` a `nat`.
const DECLARATIONS: [(&str, &str); 8] = [
    ("R", "unitary R = [[3/5, -4/5], [4/5, 3/5]];"),
    ("G", "unitary G = [[-1, 2, 2], [2, -1, 2], [2, 2, -1]] / 3;"),
    ("F", "let w = exp(2*pi*i/3);\nunitary F = [[1, 1, 1], [1, w, w^2], [1, w^2, w]] / sqrt(3);"),
    ("Weak", "measurement Weak = { [[4/5, 0], [0, 3/5]], [[3/5, 0], [0, 4/5]] };"),
    ("Decay", "measurement Decay = { [[0, 3/5], [0, 0]], [[1, 0], [0, 4/5]] };"),
    ("Left", "unitary Left(int, qubit) { |n, 0> -> |n - 1, 0>; |n, 1> -> |n, 1>; }"),
    ("Both", "unitary Both(int, qubit) { |n, 0> -> |n - 1, 0>; |n, 1> -> |n + 1, 1>; }"),
    ("Down", "isometry Down(nat, qubit) { |n, 0> -> |n - 1, 0> if n > 0; |n, 1> -> |n, 1>; }"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Qubit,
    Qutrit,
    Nat,
    Int,
}

#[derive(Clone, Copy)]
pub struct Register {
    pub name: &'static str,
    pub kind: Kind,
}

impl Register {
    pub fn is_counter(&self) -> bool {
        matches!(self.kind, Kind::Nat | Kind::Int)
    }
}

#[derive(Clone)]
pub enum Statement {
    Simple(String),
    /// An `if` or a `while`, by its guard, or a `measure` by what follows that word.
    Compound(Form, String, Vec<Vec<Statement>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    If,
    While,
    Measure,
}

/// A query, with the cost model that it counts.
#[derive(Clone)]
pub struct Question {
    pub query: String,
    pub cost: &'static str,
}

#[derive(Clone)]
pub struct Case {
    pub registers: Vec<Register>,
    pub body: Vec<Statement>,
    /// Amplitudes, and the values of all registers.
    pub state: Vec<(&'static str, Vec<i64>)>,
    pub questions: Vec<Question>,
    /// Two positive operators to try the laws on.
    pub posts: [String; 2],
}

impl Case {
    pub fn counters(&self) -> usize {
        self.registers.iter().filter(|register| register.is_counter()).count()
    }

    pub fn ket(&self) -> String {
        let term = |(amplitude, values): &(&str, Vec<i64>)| {
            format!("{amplitude}*|{}>", values.iter().map(i64::to_string).collect::<Vec<_>>().join(", "))
        };
        self.state.iter().map(term).collect::<Vec<_>>().join(" + ")
    }
}

/// The program.
impl Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for Register { name, kind } in &self.registers {
            let kind = match kind {
                Kind::Qubit => "qubit",
                Kind::Qutrit => "qudit[3]",
                Kind::Nat => "nat",
                Kind::Int => "int",
            };
            writeln!(out, "{kind} {name};")?;
        }
        let mut body = String::new();
        write_sequence(&mut body, &self.body, "")?;
        for (name, declaration) in DECLARATIONS {
            if body.split(|c: char| !c.is_alphanumeric()).any(|word| word == name) {
                writeln!(out, "{declaration}")?;
            }
        }
        write!(out, "\n{body}")
    }
}

fn write_sequence(out: &mut String, body: &[Statement], indent: &str) -> fmt::Result {
    let inner = format!("{indent}  ");
    for statement in body {
        match statement {
            Statement::Simple(text) => writeln!(out, "{indent}{text}")?,
            Statement::Compound(Form::Measure, head, branches) => {
                writeln!(out, "{indent}measure {head} {{")?;
                for (outcome, branch) in branches.iter().enumerate() {
                    writeln!(out, "{inner}{outcome}: {{")?;
                    write_sequence(out, branch, &format!("{inner}  "))?;
                    writeln!(out, "{inner}}}")?;
                }
                writeln!(out, "{indent}}}")?;
            }
            Statement::Compound(form, guard, branches) => {
                writeln!(out, "{indent}{} {guard} {{", if *form == Form::If { "if" } else { "while" })?;
                write_sequence(out, &branches[0], &inner)?;
                if let Some(otherwise) = branches.get(1).filter(|branch| !branch.is_empty()) {
                    writeln!(out, "{indent}}} else {{")?;
                    write_sequence(out, otherwise, &inner)?;
                }
                writeln!(out, "{indent}}}")?;
            }
        }
    }
    Ok(())
}
