//! Testing a rule: on seeded random instances that meet its conditions, both sides must have one normal form.
//!
//! A test can only refute. What makes a rule safe is that each of its applications is checked in the same way.

use super::Rule;
use crate::express::Express;
use crate::names::Names;
use crate::op::{Atom, Op};
use crate::print::{Style, print};
use crate::read::Reader;
use crate::term::{Term, index};
use crate::value::Value;
use qsym_algebra::{Rational, limit};
use qsym_lattice::{Affine, Kind, Reg};
use qsym_program::{Program, Register};
use qsym_syntax::{Diagnostic, Source, parse_expression};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

const TRIES: usize = 4000;
const ENOUGH: usize = 48;

const REGISTERS: [(&str, Kind); 6] = [
    ("a", Kind::Finite(2)),
    ("b", Kind::Finite(2)),
    ("c", Kind::Finite(2)),
    ("p", Kind::Finite(3)),
    ("q", Kind::Int),
    ("k", Kind::Nat),
];
const DECLARATIONS: &str = "qubit a, b, c; qudit[3] p; int q; nat k;";

/// Operators by theme. An instance often stays within one, where conditions are likelier to hold.
const THEMES: [&[&str]; 4] = [
    &["0", "1", "-1", "2", "1/2", "q", "-q", "2*q", "q - 1", "q + 1", "k", "q - k", "q/2"],
    &[
        "0",
        "1",
        "3",
        "[q > 0]",
        "[q <= 0]",
        "[a == 1]",
        "proj(|+>)[a]",
        "proj(|->)[a]",
        "[p != 1]",
        "k",
        "2 + X[b]",
        "inf",
        "q + inf*[q < 0]",
    ],
    &[
        "i",
        "X[a]",
        "Y[a]",
        "Z[b]",
        "H[a]",
        "S[a]",
        "T[b]",
        "CX[a, b]",
        "(-1)^q",
        "[[0, 1, 0], [0, 0, 1], [1, 0, 0]][p]",
    ],
    &[
        "1 + i",
        "q^2",
        "(1/2)^k",
        "q % 3",
        "q*X[a] + k",
        "|0><1|[a]",
        "|2><0|[p]",
        "|1><0|[q]",
        "[[1, 2], [3*i, -1]][b]",
        "inf*proj(|->)[a]",
    ],
];
const PREDICATES: [&str; 10] =
    ["true", "false", "q > 0", "q <= 0", "q == 0", "q % 2 == 1", "k < q", "a == 1", "a == 0", "p != 1"];

type Sample = (Term, Value);

struct Pool {
    names: Names,
    themes: Vec<Vec<Sample>>,
    predicates: Vec<Sample>,
    sites: Vec<Sample>,
}

static POOL: LazyLock<Pool> = LazyLock::new(Pool::new);

impl Pool {
    fn new() -> Self {
        let registers =
            (0..).zip(REGISTERS).map(|(id, (name, kind))| Register { name: name.to_owned(), reg: Reg { id, kind } });
        let program = Program { registers: registers.collect(), ..Program::default() };
        let names = Names::new(&program, BTreeSet::new());
        let reader = Reader { names: &names, evaluate: None, site_variables: Vec::new(), is_table: false };
        let sample = |term: Term| {
            let value = Value::of_term(&term, &|_| None).expect("a sample has a value");
            (term, value)
        };
        let read = |text: &&str| {
            let expr = parse_expression(&Source::new("", text)).expect("a sample parses");
            sample(reader.term(&expr, &[]).expect("a sample is a term"))
        };
        let mut themes: Vec<Vec<Sample>> = THEMES.iter().map(|theme| theme.iter().map(read).collect()).collect();
        // A shift, and the paper's U₂, which is not onto.
        let n = Affine::var(index(0));
        for image in [n.shifted(&Rational::one()), n.scale(&Rational::from(2))] {
            let ket_bra = Term::atom(Atom::KetBra(vec![image], vec![n.clone()]), &[program.registers[4].reg]);
            themes[2].push(sample(Term::new(Op::Sum(vec![index(0)]), vec![Term::leaf(Op::Bool(true)), ket_bra])));
        }
        let sites = program.registers.iter().map(|register| sample(Term::leaf(Op::Site(register.reg)))).collect();
        let predicates = PREDICATES.iter().map(read).collect();
        Self { names, themes, predicates, sites }
    }

    fn text(&self, term: &Term) -> String {
        print(&Express::new(&self.names).term(term), Style::Ascii)
    }
}

/// SplitMix64.
pub(super) struct Random(pub u64);

impl Random {
    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        &choices[((mixed ^ (mixed >> 31)) % choices.len() as u64) as usize]
    }
}

#[derive(Clone, Copy)]
enum Sort {
    Operator,
    Predicate,
    Site,
}

/// Each variable's sort, from the place where it stands.
fn sorts<'a>(term: &'a Term, found: &mut BTreeMap<&'a str, Sort>, own: Sort) {
    let inner = match term.op() {
        Op::Variable(name) => {
            found.entry(name).or_insert(own);
            return;
        }
        Op::Atom(_) | Op::Read => Sort::Site,
        Op::Indicator | Op::And | Op::Or | Op::Not => Sort::Predicate,
        _ => Sort::Operator,
    };
    term.args().iter().for_each(|arg| sorts(arg, found, inner));
}

/// How many instances qualified, none of which refutes the rule.
pub(super) fn test(rule: &Rule) -> Result<usize, Box<Diagnostic>> {
    let pool = &*POOL;
    let mut variables = BTreeMap::new();
    sorts(&rule.left, &mut variables, Sort::Operator);
    let mut random = Random(rule.name.bytes().fold(0, |seed, byte| seed.wrapping_mul(31).wrapping_add(byte.into())));
    let (mut seen, mut qualified) = (BTreeSet::new(), 0);
    for attempt in 0..TRIES {
        let theme = random.pick(&pool.themes);
        let instance = variables.iter().map(|(&name, sort)| {
            let samples = match sort {
                Sort::Site => &pool.sites,
                Sort::Predicate => &pool.predicates,
                Sort::Operator if attempt % 2 == 0 => theme,
                Sort::Operator => random.pick(&pool.themes),
            };
            (name, random.pick(samples))
        });
        let instance: BTreeMap<&str, &Sample> = instance.collect();
        if !seen.insert(instance.values().map(|&sample| std::ptr::from_ref(sample)).collect::<Vec<_>>()) {
            continue;
        }
        let variable = |name: &str| instance.get(name).map(|sample| sample.1.clone());
        let agree = limit::attempt(|| {
            let left = Value::of_term(rule.holds(&variable).then_some(&rule.left)?, &variable)?;
            Some(left.equals(&Value::of_term(&rule.right, &variable)?))
        });
        match agree.flatten() {
            Some(false) => return Err(refutation(rule, &instance)),
            Some(true) => qualified += 1,
            None => {}
        }
        if qualified == ENOUGH {
            break;
        }
    }
    if qualified > 0 {
        return Ok(qualified);
    }
    let message = format!("the rule `{}` cannot be tested: no instance was found that it applies to", rule.name);
    let help =
        "check that both sides are defined, with matrices that fit their registers, and that the conditions can hold";
    Err(Box::new(Diagnostic::error("qsym::untested_rule", message, rule.span).with_help(help)))
}

fn refutation(rule: &Rule, instance: &BTreeMap<&str, &Sample>) -> Box<Diagnostic> {
    let pool = &*POOL;
    let side = |term: &Term| {
        pool.text(&term.replace(&|part| {
            if let Op::Variable(name) = part.op() { Some(instance.get(&**name)?.0.clone()) } else { None }
        }))
    };
    let values: Vec<String> =
        instance.iter().map(|(name, sample)| format!("{name} = {}", pool.text(&sample.0))).collect();
    let at = if values.is_empty() { String::new() } else { format!(" for {}", values.join(", ")) };
    let error = Diagnostic::error("qsym::unsound_rule", format!("the rule `{}` is false{at}", rule.name), rule.span);
    Box::new(error.with_help(format!(
        "with `{DECLARATIONS}`, `{}` is not `{}`; mend the rule, or add a condition with `if`",
        side(&rule.left),
        side(&rule.right)
    )))
}
