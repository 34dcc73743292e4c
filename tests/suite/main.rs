//! Every test of the built program, in one binary to keep link time low.

mod auto;
mod cases;
mod chains;
mod command_line;
mod cost;
mod docs;
mod failures;
mod fmt;
mod growth;
mod harness;
mod html;
mod imports;
mod layers;
mod limits;
mod lsp;
mod meaning;
#[cfg(target_os = "linux")]
mod memory;
mod proofs;
mod released;
mod reports;
mod runs;
mod saved;
mod search;
mod shell;
mod shipped;
mod slips;
mod snapshots;
mod solve;
mod statements;
mod watch;
#[cfg(unix)]
mod writing;
