//! The commands that change how sentences are parsed.

use std::path::Path;

use infimum::{Error, Grammar, Guide};

use super::session::Session;

const ON: &str = "on";
const OFF: &str = "off";

/// `:prune`: sets the mode if one is given, and shows it.
pub fn prune(session: &mut Session<'_>, mode: &str) -> Result<String, Error> {
    match mode {
        "" => {}
        OFF => session.options.prune = None,
        name => {
            let wrong = |_| Error::Other(format!("expected careful, fast or off, not `{name}`"));
            let mode = name.parse().map_err(wrong)?;
            if !session.grammar.has_guide() {
                return Err(Error::Other("pruning needs a guide; :guide loads one".into()));
            }
            session.options.prune = Some(mode);
        }
    }
    Ok(format!("pruning: {}\n", session.options.prune.map_or(OFF, |mode| mode.name())))
}

/// `:guess`: switches guessing if asked to, and shows whether it is on.
pub fn guess(session: &mut Session<'_>, state: &str) -> Result<String, Error> {
    match state {
        "" => {}
        ON => session.options.guess_words = true,
        OFF => session.options.guess_words = false,
        other => return Err(Error::Other(format!("expected on or off, not `{other}`"))),
    }
    Ok(format!("guessing: {}\n", if session.options.guess_words { ON } else { OFF }))
}

/// For `:guide`: the guide in a file, if it is one for this grammar.
pub fn open_guide(grammar: &Grammar, path: &Path) -> Result<Guide, Error> {
    Guide::open(path)?.bind(grammar.compiled())?;
    Guide::open(path)
}
