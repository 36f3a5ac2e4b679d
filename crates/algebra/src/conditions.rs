//! The parameter values for which a computation is valid.
//!
//! Arithmetic with symbols is that of a field of functions: it divides by whatever is not identically zero. Its result
//! holds at the parameter values where all of those divisors are nonzero. Cancelling hides them, so they are noted
//! as they occur, on the current thread.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::scalar::Repr;
use crate::symbolic::Fraction;
use crate::{Scalar, Symbol};

/// Of numbers that differ by a constant factor: the first, and whether it is of interest without a further test.
type Notes = BTreeMap<Scalar, (Scalar, bool)>;

thread_local! {
    static NOTES: RefCell<Option<Notes>> = const { RefCell::new(None) };
}

/// Runs `f` with `notes` in place, and puts the earlier ones back even if `f` unwinds.
fn with_notes<T>(notes: Option<Notes>, f: impl FnOnce() -> T) -> (T, Notes) {
    struct Restore(Option<Notes>);
    impl Drop for Restore {
        fn drop(&mut self) {
            NOTES.set(self.0.take());
        }
    }
    let _outer = Restore(NOTES.replace(notes));
    (f(), NOTES.take().unwrap_or_default())
}

/// Runs `f`, and lists the numbers that it inverted and that may vanish in range, with those whose sign it could not
/// decide. Numbers with a formal symbol never count. An enclosing `record` sees them too.
pub fn record<T>(f: impl FnOnce() -> T) -> (T, Vec<Scalar>) {
    let (result, notes) = with_notes(Some(Notes::new()), f);
    let kept = notes.into_values().filter(|(number, certain)| *certain || number.may_vanish());
    let conditions: Vec<Scalar> = kept.map(|(number, _)| number).collect();
    conditions.iter().for_each(note_undecided);
    (result, conditions)
}

/// Runs `f` unrecorded: for a search whose proposals are checked afterwards.
pub fn quietly<T>(f: impl FnOnce() -> T) -> T {
    with_notes(None, f).0
}

/// A number whose sign has been asked for so far, and changes at a known value of its one parameter. The caller of
/// [`record`] will cut the range there and start again, so long work is wasted.
pub fn awaited_cut() -> Option<Scalar> {
    let undecided = |notes: &Notes| notes.values().filter(|note| note.1).map(|note| note.0.clone()).collect();
    let undecided: Vec<Scalar> = NOTES.with_borrow(|notes| notes.as_ref().map(undecided))?;
    let cuts = |number: &Scalar| number.critical_values(number.symbols().first()?);
    undecided.into_iter().find(|number| cuts(number).is_some_and(|cuts| !cuts.is_empty()))
}

/// Runs `f`, and notes its conditions only if it succeeds: for an attempt that nothing depends on if it fails.
pub fn tentatively(f: impl FnOnce() -> bool) -> bool {
    unless(|success| !success, f)
}

/// Notes the denominators of a number that was found [`quietly`].
pub fn require_defined(number: &Scalar) {
    match &number.0 {
        Repr::Fraction(fraction) => {
            note_inverted(&Fraction::polynomial(&fraction.variables, fraction.denominator.clone()))
        }
        Repr::Radical(radical) => {
            [&radical.plain, &radical.factor, &radical.radicand].into_iter().for_each(require_defined)
        }
        Repr::Rational(_) | Repr::Surd(_) | Repr::Tower(_) => {}
    }
}

/// Runs `f`, and notes its conditions unless its result `is_final`: one that needs none of them.
pub fn unless<T>(is_final: impl FnOnce(&T) -> bool, f: impl FnOnce() -> T) -> T {
    let (result, notes) = with_notes(NOTES.with_borrow(|outer| outer.as_ref().map(|_| Notes::new())), f);
    if !is_final(&result) {
        notes.values().for_each(|(number, certain)| note(number, *certain));
    }
    result
}

pub(crate) fn note_inverted(number: &Scalar) {
    note(number, false);
}

pub(crate) fn note_undecided(number: &Scalar) {
    note(number, true);
}

fn without_constant(number: &Scalar) -> Scalar {
    match &number.0 {
        Repr::Fraction(fraction) => number * fraction.numerator.leading().inv().unwrap_or_default(),
        _ => number.clone(),
    }
}

fn note(number: &Scalar, certain: bool) {
    if NOTES.with_borrow(Option::is_some) && number.has_symbols() && !number.symbols().iter().any(Symbol::is_formal) {
        // Taken out, since comparing numbers may compute.
        let mut notes = NOTES.take().unwrap_or_default();
        notes.entry(without_constant(number)).or_insert((number.clone(), false)).1 |= certain;
        NOTES.set(Some(notes));
    }
}
