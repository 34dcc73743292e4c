//! Standard output and error. Colour passes only to a terminal, and never with `NO_COLOR`.

use super::Trouble;
use std::io::{ErrorKind, Write};

/// A reader that has gone away is no fault: the exit status still tells the verdict.
pub(super) fn print(text: &str) -> Result<(), Trouble> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(fault) if fault.kind() != ErrorKind::BrokenPipe => {
            Err(Trouble(format!("cannot write the output: {fault}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn complain(text: &str) {
    // There is nowhere left to report a failure of this.
    let _ = anstream::stderr().lock().write_all(text.as_bytes());
}
