//! `excert lsp`

use super::options::CheckFlags;
use super::{Ending, Trouble};

const EXAMPLES: &str = "\
An editor starts this command and talks to it.

Examples:
  excert lsp
  excert lsp --no-sanity --allow-axioms

Exit status:
  0  the editor asked for a shutdown before it left
  1  it did not
  2  a wrong call, or input that is not the protocol";

/// Serve the Language Server Protocol on standard input and output
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Many clients pass this to ask for what is the only transport here
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
    /// Many clients pass this too. The server ends with its input, and so needs no watch on them
    #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
    _client: Option<String>,
    #[command(flatten)]
    flags: CheckFlags,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let was_shut_down = crate::lsp::serve(self.flags.options())
            .map_err(|fault| Trouble(format!("cannot serve the editor: {fault}")))?;
        Ok(Ending::of(was_shut_down))
    }
}
