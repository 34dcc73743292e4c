//! Standard output and error. Colour passes only to a terminal, and never with `NO_COLOR`.

use super::Trouble;
use anstream::stream::{AsLockedWrite, RawStream};
use std::io::{ErrorKind, IsTerminal, Write};

/// A reader that has gone away is no fault: the exit status still tells the verdict.
pub(super) fn print(text: &str) -> Result<(), Trouble> {
    print_if_read(text).map(drop)
}

/// Says whether the reader is still there.
pub(super) fn print_if_read(text: &str) -> Result<bool, Trouble> {
    write(anstream::stdout().lock(), text.as_bytes())
}

/// Prints the bytes of a file, just as they are.
pub(super) fn print_bytes(bytes: &[u8]) -> Result<(), Trouble> {
    write(std::io::stdout().lock(), bytes).map(drop)
}

fn write(mut out: impl Write, bytes: &[u8]) -> Result<bool, Trouble> {
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(fault) if fault.kind() != ErrorKind::BrokenPipe => {
            Err(Trouble(format!("cannot write the output: {fault}")))
        }
        written => Ok(written.is_ok()),
    }
}

pub(super) fn complain(text: &str) {
    // There is nowhere left to report a failure of this.
    let _ = anstream::stderr().lock().write_all(text.as_bytes());
}

/// Whether the stream is a terminal that can erase what it shows.
pub(super) fn takes_commands(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

/// Writes codes that move the cursor or erase. They are not colour, so `NO_COLOR` leaves them.
pub(super) fn command(stream: impl RawStream + AsLockedWrite, codes: &str) {
    let mut stream = anstream::AutoStream::always_ansi(stream);
    let _ = stream.write_all(codes.as_bytes()).and_then(|()| stream.flush());
}
