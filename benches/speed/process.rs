//! The wall time and peak memory of a child process.

use crate::Outcome;
use crate::work::Figures;
use std::io::{Read, Seek};
use std::process::{Child, Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

/// Runs a command that must succeed, and returns the last line that it printed.
pub fn measure(command: &mut Command) -> Outcome<(Figures, String)> {
    let mut log = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?);
    let start = Instant::now();
    let child = command.spawn().map_err(|fault| format!("cannot run {command:?}: {fault}"))?;
    let megabytes = peak_megabytes(child);
    let seconds = start.elapsed().as_secs_f64();

    let mut output = String::new();
    log.rewind()?;
    log.read_to_string(&mut output)?;
    let megabytes = megabytes.map_err(|fault| format!("{fault}, after printing:\n{output}"))?;
    Ok((Figures { seconds, megabytes }, output.lines().last().unwrap_or_default().to_owned()))
}

/// Waits for a child, which must succeed.
pub fn peak_megabytes(mut child: Child) -> Outcome<f64> {
    let ending = child.wait4()?;
    if !ending.status.success() {
        return Err(format!("the program ended with {}", ending.status).into());
    }
    Ok(ending.rusage.maxrss as f64 / 1e6)
}
