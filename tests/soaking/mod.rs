//! Faults that take root or many minutes. `tests/soak` runs them.

mod disk;
mod restarts;
