//! `paveall completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use crate::console;
use crate::failure::Result;

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "Example:
  paveall completions bash > paveall.bash")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "paveall", &mut script);
        console::print(String::from_utf8_lossy(&script))
    }
}
