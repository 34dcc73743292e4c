//! `excert completions`

use super::{CommandLine, Ending, Trouble, output};
use clap::CommandFactory;
use clap_complete::Shell;

const EXAMPLES: &str = "\
Examples:
  excert completions bash >> ~/.bash_completion
  excert completions zsh > ~/.zfunc/_excert
  excert completions fish > ~/.config/fish/completions/excert.fish";

/// The generated function offers flags where a path belongs. With no offer, bash completes a path.
const BASH_PATHS: &str = r#"
_excert_or_path() {
    if [[ $COMP_CWORD -eq 1 || $2 == -* || ${COMP_WORDS[1]} =~ ^(completions|help)$ ]]; then
        _excert "$@"
    fi
}
complete -F _excert_or_path -o bashdefault -o default excert
"#;

/// Print a script that makes a shell complete commands, flags and paths
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut CommandLine::command(), "excert", &mut script);
        if self.shell == Shell::Bash {
            script.extend(BASH_PATHS.bytes());
        }
        output::print(&String::from_utf8_lossy(&script)).map(|()| Ending::Accepted)
    }
}
