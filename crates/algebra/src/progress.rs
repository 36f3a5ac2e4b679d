//! What a long computation is doing, for another thread to show. Unless a thread is followed, nothing is recorded.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The stages that one thread is in, the outermost first.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<Vec<String>>>);

thread_local! {
    static FOLLOWER: OnceCell<Progress> = const { OnceCell::new() };
}

impl Progress {
    /// Records the stages of this thread from now on.
    pub fn follow(&self) {
        FOLLOWER.with(|follower| drop(follower.set(self.clone())));
    }

    pub fn stages(&self) -> Vec<String> {
        self.lock().clone()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A stage, which lasts until this is dropped.
#[must_use]
pub struct Stage(Option<Progress>);

pub fn stage(name: impl FnOnce() -> String) -> Stage {
    let follower = FOLLOWER.with(|follower| follower.get().cloned());
    if let Some(progress) = &follower {
        let name = name();
        progress.lock().push(name);
    }
    Stage(follower)
}

impl Drop for Stage {
    fn drop(&mut self) {
        if let Some(progress) = &self.0 {
            progress.lock().pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limit;

    #[test]
    fn a_stage_ends_when_a_limit_leaves_it() {
        let progress = Progress::default();
        progress.follow();
        let _outer = stage(|| "outer".into());
        let left = limit::catch(|| {
            let _inner = stage(|| "inner".into());
            assert_eq!(progress.stages(), ["outer", "inner"]);
            limit::exceed("too large")
        });
        assert!(left.is_err());
        assert_eq!(progress.stages(), ["outer"]);
    }
}
