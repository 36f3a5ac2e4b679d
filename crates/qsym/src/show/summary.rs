//! What a report says about an operator that is too large to read.

use super::extremes::extremes;
use super::{Notation, decimal};
use qsym_algebra::{Scalar, limit};
use qsym_operator::Expectation;

/// In machine words of the normal form, and in characters of the printed one.
const READABLE_WORDS: usize = 2000;
pub(super) const READABLE_CHARACTERS: usize = 800;
const NAMED_REGISTERS: usize = 8;

pub(super) fn is_readable(x: &Expectation) -> bool {
    let terms = x.finite.blocks().chain(x.infinite.blocks());
    let size = |number: &Scalar| if number.is_algebraic() { 1 + number.size() / 64 } else { 8 };
    let words = terms.flat_map(|block| block.products()).map(|product| {
        let entries = product.factors.iter().flat_map(|factor| factor.matrix().entries());
        size(&product.scale) + entries.map(|(.., entry)| size(entry)).sum::<usize>()
    });
    words.sum::<usize>() <= READABLE_WORDS
}

/// Its registers and, where they are known, its least and greatest value on a state.
pub(super) fn summary(x: &Expectation, notation: &Notation) -> String {
    let registers = x.registers();
    let names = notation.program.registers.iter().filter(|register| registers.contains(&register.reg));
    let mut names: Vec<String> = names.map(|register| notation.name(&register.name).to_string()).collect();
    if names.len() > NAMED_REGISTERS {
        names.splice(NAMED_REGISTERS - 1..names.len() - 1, ["…".to_owned()]);
    }
    let subject =
        if names.is_empty() { "a long number".into() } else { format!("an operator on {}", names.join(", ")) };
    let range = match limit::catch(|| extremes(&x.finite)).ok().flatten() {
        _ if !x.is_finite() => ", infinite on some states".into(),
        Some((least, greatest)) => {
            format!(", with values from about {} to {}", decimal::short(least, 6), decimal::short(greatest, 6))
        }
        None => String::new(),
    };
    format!("{subject}{range} (`--full` prints it)")
}
