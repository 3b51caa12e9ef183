use crate::status::{Outcome, Status, print};
use clap::CommandFactory;

/// Print a script that completes semsub's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  semsub completions bash > ~/.local/share/bash-completion/completions/semsub
  semsub completions fish > ~/.config/fish/completions/semsub.fish")]
pub struct Arguments {
    /// The shell to write for
    shell: clap_complete::Shell,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Cli::command(), "semsub", &mut script);
        print(&String::from_utf8_lossy(&script))?;
        Ok(Status::Holds)
    }
}
