//! Starting where the system caps the address space, as `ulimit -v` does.

use super::Trouble;
use crate::threads::address_space;

/// The program, a stack, and the allocator's first blocks.
pub(super) const LEAST_MIB: usize = 140;
/// The same for the threads of the language server.
pub(super) const LEAST_MIB_TO_SERVE: usize = 320;

/// Under a cap, starts the program anew with allocators that reserve no space ahead of need. They
/// would take 1 GiB that the stacks then lack, and they read these settings before `main`.
pub(super) fn restart_if_capped() {
    #[cfg(unix)]
    {
        use std::{env, os::unix::process::CommandExt, process::Command};
        const RESERVE: &str = "MIMALLOC_ARENA_RESERVE";
        if address_space().is_some()
            && env::var_os(RESERVE).is_none()
            && let Ok(program) = env::current_exe()
        {
            let settings = [(RESERVE, "0"), ("MALLOC_ARENA_MAX", "1")];
            // If that fails, this process goes on with the stack that it can get.
            let _ = Command::new(program).args(env::args_os().skip(1)).envs(settings).exec();
        }
    }
}

/// Refuses a cap under which the first allocations could abort.
pub(super) fn require(least_mib: usize) -> Result<(), Trouble> {
    match address_space().map(|bytes| bytes >> 20) {
        Some(mib) if mib < least_mib => Err(Trouble(format!(
            "the system's limit on memory is {mib} MiB, and this command needs {least_mib} MiB; \
             raise it with `ulimit`"
        ))),
        _ => Ok(()),
    }
}
