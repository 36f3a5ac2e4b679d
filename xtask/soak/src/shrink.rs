//! Makes a case smaller for as long as it keeps a property.

use super::case::{Case, Form, Statement};

pub fn shrink(mut case: Case, holds: impl Fn(&Case) -> bool) -> Case {
    while let Some(smaller) = smaller_cases(&case).into_iter().find(&holds) {
        case = smaller;
    }
    case
}

/// Some may be no valid programs, as when a register that is in use is removed.
fn smaller_cases(case: &Case) -> Vec<Case> {
    let mut cases = Vec::new();
    if case.questions.len() > 1 {
        cases.extend(case.questions.iter().map(|one| Case { questions: vec![one.clone()], ..case.clone() }));
    }
    cases.extend(smaller_sequences(&case.body).into_iter().map(|body| Case { body, ..case.clone() }));
    for index in (0..case.state.len()).filter(|_| case.state.len() > 1) {
        let mut smaller = case.clone();
        smaller.state.remove(index);
        cases.push(smaller);
    }
    for index in 0..case.registers.len() {
        let mut smaller = case.clone();
        smaller.registers.remove(index);
        smaller.state.iter_mut().for_each(|(_, values)| _ = values.remove(index));
        cases.push(smaller);
    }
    cases
}

fn smaller_sequences(body: &[Statement]) -> Vec<Vec<Statement>> {
    let replaced = |index: usize, by: &[Statement]| [&body[..index], by, &body[index + 1..]].concat();
    let mut sequences: Vec<_> = (0..body.len()).map(|index| replaced(index, &[])).collect();
    for (index, statement) in body.iter().enumerate() {
        let Statement::Compound(form, head, branches) = statement else { continue };
        sequences.extend(branches.iter().map(|branch| replaced(index, branch)));
        if *form == Form::While {
            sequences.push(replaced(index, &[Statement::Compound(Form::If, head.clone(), branches.clone())]));
        }
        for (position, branch) in branches.iter().enumerate() {
            for smaller in smaller_sequences(branch) {
                let mut branches = branches.clone();
                branches[position] = smaller;
                sequences.push(replaced(index, &[Statement::Compound(*form, head.clone(), branches)]));
            }
        }
    }
    sequences
}
