//! What worked with release 1 must go on working.
//!
//! When one of these tests fails or does not compile, mend the program: `tests/released/1/` and the
//! Rust callers stand for users' files and code, which nobody can update for them.

mod calls;
mod files;
mod kernel_api;
mod library;
mod rust_api;

const RELEASE: &str = "tests/released/1";

/// Compiles only if each type has the traits.
macro_rules! implement {
    ($($ty:ty),+ => $($traits:tt)+) => {
        const _: () = {
            const fn has<T: $($traits)+>() {}
            $(has::<$ty>();)+
        };
    };
}
use implement;
