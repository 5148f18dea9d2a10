//! `infimum new`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use clap::builder::PossibleValuesParser;
use infimum::Error;

use crate::grammar::bundled;

const SUITE: &str = "tests.txt";

#[derive(Args)]
pub struct New {
    /// The folder for the grammar, which must be new or empty
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
    /// The bundled grammar to start from
    #[arg(long, value_name = "GRAMMAR", default_value = "starter")]
    #[arg(value_parser = PossibleValuesParser::new(bundled::names()))]
    from: String,
}

impl New {
    pub fn run(self) -> Result<ExitCode, Error> {
        check_is_free(&self.folder)?;
        let files = bundled::standalone(&self.from);
        for (name, contents) in &files {
            let path = self.folder.join(name);
            let write = || {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                File::create_new(&path)?.write_all(contents.as_bytes())
            };
            write().map_err(Error::io(&path))?;
        }
        let mut next =
            "    echo \"SENTENCE\" | infimum parse config.tdl\n    infimum repl config.tdl".to_owned();
        if files.iter().any(|(name, _)| name == SUITE) {
            next = format!("    infimum test config.tdl {SUITE}\n{next}");
        }
        super::tell(&format!(
            "{}: a copy of `{}`. In that folder, try\n{next}",
            self.folder.display(),
            self.from
        ));
        Ok(ExitCode::SUCCESS)
    }
}

/// Hidden files, such as those of version control, do not count.
fn check_is_free(folder: &Path) -> Result<(), Error> {
    let problem = match fs::read_dir(folder) {
        _ if folder.as_os_str().is_empty() => return Err(Error::Other("the folder needs a name".into())),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
        Err(_) if folder.is_file() => "is a file".to_owned(),
        Err(cause) => return Err(Error::io(folder)(cause)),
        Ok(entries) => {
            let names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
            let Some(name) = names.filter(|name| !name.starts_with('.')).min() else { return Ok(()) };
            format!("already holds `{name}`")
        }
    };
    Err(Error::Other(format!("{} {problem}; name a new or empty folder", folder.display())))
}
