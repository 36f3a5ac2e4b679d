//! Leaves a computation that is too large or too slow.
//!
//! Arithmetic has no error channel, so a limit unwinds with a typed payload up to the nearest [`catch`].
//! This is not a panic: no hook runs and nothing is printed.

use std::cell::Cell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Instant;

/// Why a computation was abandoned.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    Timeout,
    /// A size limit, as a sentence for users.
    Exceeded(String),
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Timeout => f.write_str("the time limit was reached"),
            Limit::Exceeded(why) => f.write_str(why),
        }
    }
}

impl std::error::Error for Limit {}

impl Limit {
    /// Passes a caught limit on to the next [`catch`].
    pub fn resume(self) -> ! {
        resume_unwind(Box::new(self))
    }
}

/// Reading the clock costs as much as several small additions, so most polls skip it.
const POLLS_PER_READING: u32 = 16;

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static POLLS_TO_SKIP: Cell<u32> = const { Cell::new(0) };
}

/// Abandons the computation.
pub fn exceed(why: impl Into<String>) -> ! {
    Limit::Exceeded(why.into()).resume()
}

/// Runs `f` up to the first limit. Real panics pass through.
pub fn catch<T>(f: impl FnOnce() -> T) -> Result<T, Limit> {
    catch_unwind(AssertUnwindSafe(f)).map_err(|payload| match payload.downcast::<Limit>() {
        Ok(limit) => *limit,
        Err(panic) => resume_unwind(panic),
    })
}

/// Runs `f`, giving `None` at a size limit. A timeout passes through.
pub fn attempt<T>(f: impl FnOnce() -> T) -> Option<T> {
    match catch(f) {
        Ok(value) => Some(value),
        Err(Limit::Exceeded(_)) => None,
        Err(timeout) => timeout.resume(),
    }
}

/// The deadline of this thread, to hand to another.
pub fn deadline() -> Option<Instant> {
    DEADLINE.get()
}

/// Runs `f` under the earlier of `deadline` and the one already in force on this thread.
pub fn with_deadline<T>(deadline: Option<Instant>, f: impl FnOnce() -> T) -> T {
    struct Restore(Option<Instant>);
    impl Drop for Restore {
        fn drop(&mut self) {
            DEADLINE.set(self.0);
        }
    }
    let outer = Restore(DEADLINE.get());
    DEADLINE.set(outer.0.into_iter().chain(deadline).min());
    POLLS_TO_SKIP.set(0);
    f()
}

/// Unwinds with [`Limit::Timeout`] once the deadline has passed.
pub fn poll() {
    let Some(deadline) = DEADLINE.get() else { return };
    match POLLS_TO_SKIP.get() {
        0 if Instant::now() >= deadline => Limit::Timeout.resume(),
        0 => POLLS_TO_SKIP.set(POLLS_PER_READING),
        left => POLLS_TO_SKIP.set(left - 1),
    }
}
