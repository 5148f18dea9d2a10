//! `infimum completions`.

use std::process::ExitCode;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use infimum::Error;

#[derive(Args)]
pub struct Completions {
    /// The shell that is to read the script
    shell: Shell,
    /// Complete `infimum-ace` instead
    #[arg(long)]
    ace: bool,
}

impl Completions {
    pub fn run(self) -> Result<ExitCode, Error> {
        let mut command = if self.ace { super::ace::Arguments::command() } else { super::Cli::command() };
        let (name, mut script) = (command.get_name().to_owned(), Vec::new());
        clap_complete::generate(self.shell, &mut command, name, &mut script);
        super::print(&String::from_utf8_lossy(&script))?;
        Ok(ExitCode::SUCCESS)
    }
}
