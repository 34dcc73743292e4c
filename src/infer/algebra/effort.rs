//! Counts the work on symbolic constants, whose size no bound on the input foretells. Arithmetic
//! operators cannot fail, so the work is ended by unwinding, which is silent. Where nothing can
//! unwind, as in WebAssembly, it ends in a panic that says why.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

const MOST_STEPS: u64 = 750_000;
pub(crate) const TOO_LARGE: &str = "its constants grow too large";

thread_local! {
    static LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
}

struct Exhausted;

pub(super) fn spend(steps: u64) {
    LEFT.set(LEFT.get().checked_sub(steps).unwrap_or_else(|| give_up()));
}

pub(super) fn give_up() -> ! {
    if cfg!(panic = "abort") {
        panic!("{TOO_LARGE}");
    }
    resume_unwind(Box::new(Exhausted))
}

/// The result of the work, unless it takes too many steps.
pub(crate) fn within_budget<T>(work: impl FnOnce() -> T) -> Option<T> {
    let before = LEFT.replace(MOST_STEPS);
    let result = catch_unwind(AssertUnwindSafe(work));
    LEFT.set(before);
    match result {
        Err(cause) if !cause.is::<Exhausted>() => resume_unwind(cause),
        _ => result.ok(),
    }
}
