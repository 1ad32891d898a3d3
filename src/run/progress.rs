//! How far a run has come. Algorithms write it; the command line shows it.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub name: &'static str,
    pub started: Instant,
    pub done: u64,
    /// Zero if unknown.
    pub total: u64,
    /// How many of what it has found.
    pub found: Option<(usize, &'static str)>,
}

#[derive(Debug, Default)]
pub struct Progress(Mutex<Option<Stage>>);

impl Progress {
    pub fn begin(&self, name: &'static str, total: usize) {
        *self.lock() =
            Some(Stage { name, started: Instant::now(), done: 0, total: total as u64, found: None });
    }

    pub fn advance(&self, amount: usize) {
        if let Some(stage) = &mut *self.lock() {
            stage.done += amount as u64;
        }
    }

    pub fn count(&self, found: usize, what: &'static str) {
        if let Some(stage) = &mut *self.lock() {
            stage.found = Some((found, what));
        }
    }

    pub fn stage(&self) -> Option<Stage> {
        *self.lock()
    }

    fn lock(&self) -> MutexGuard<'_, Option<Stage>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
