//! The time that one command may take, and the stack that it runs on.

use crate::Error;
use qsym_algebra::limit::{self, Limit};
use std::time::{Duration, Instant};

/// What one step may still take once time is up, to turn the work so far into bounds.
const GRACE: Duration = Duration::from_secs(1);
/// What all such steps may take together.
pub(crate) const OVERTIME: Duration = Duration::from_secs(3);
/// Address space only: the pages are not touched until they are needed.
const STACK_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    deadline: Option<Instant>,
}

impl Clock {
    pub fn start(timeout: Option<Duration>) -> Self {
        let fits = |timeout: &Duration| timeout.as_secs() < u64::from(u32::MAX);
        Self { deadline: timeout.filter(fits).map(|timeout| Instant::now() + timeout) }
    }

    pub fn is_up(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// A clock for one of `parts` equal parts of the time that is left.
    pub fn share(&self, parts: u32) -> Self {
        let now = Instant::now();
        Self {
            deadline: self.deadline.map(|deadline| deadline.min(now + deadline.saturating_duration_since(now) / parts)),
        }
    }

    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Result<T, Limit> {
        limit::catch(|| limit::with_deadline(self.deadline, work))
    }

    /// For quick work that is worth doing even after the deadline.
    pub fn finish<T>(&self, work: impl FnOnce() -> T) -> Result<T, Limit> {
        let deadline = self.deadline.map(|deadline| (Instant::now() + GRACE).clamp(deadline, deadline + OVERTIME));
        Self { deadline }.run(work)
    }

    /// For reading input, where a limit leaves nothing to report but itself.
    pub fn read<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.finish(work).map_err(Error::at_limit)?
    }
}

/// Runs `work` on a thread whose stack is deep enough for any input within the limits.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || limit::catch(work));
        let worker = worker.map_err(|error| Error::new("qsym::io", format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(Error::at_limit)?
    })
}
