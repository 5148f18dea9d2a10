//! Finding and loading the files that a program asks for, and keeping track of their modules.

use std::path::{Path, PathBuf};

use infimum_logic::{Console, ModuleId, Request, Stop};
use infimum_syntax::{Diagnostic, FileId, Span};

use crate::Program;

/// How many files may be in the middle of loading each other.
const MAX_OPEN_FILES: usize = 100;

impl Program<'_> {
    /// Does what the goal of the statement at `span` has asked for. `module` is the one that is being read.
    pub(crate) fn serve_requests(
        &mut self,
        span: Span,
        module: &mut ModuleId,
        console: &mut Console<'_>,
    ) -> Result<(), Stop> {
        for request in std::mem::take(&mut self.machine.requests) {
            match request {
                Request::Module(name) => {
                    *module = self.machine.names.module(&name);
                    self.modules.insert(span.file, *module);
                }
                Request::Export(is_exporting) => self.machine.names.set_exporting(*module, is_exporting),
                Request::Extendable => self.machine.names.make_module_extendable(*module),
                Request::Load(name) => self.ensure_loaded(&name, span, *module, console)?,
            }
        }
        Ok(())
    }

    fn ensure_loaded(
        &mut self,
        name: &str,
        span: Span,
        into: ModuleId,
        console: &mut Console<'_>,
    ) -> Result<(), Stop> {
        let mut loaded = self.machine.names.find_module(&name.trim_end_matches(".lil").replace('/', ":"));
        if loaded.is_none() {
            let file = match self.find(name, span.file) {
                Ok(file) => file,
                Err(message) => {
                    return self.report(Diagnostic::error(message).at(span, "asked for here"), console);
                }
            };
            if !self.modules.contains_key(&file) {
                self.open_files += 1;
                let outcome = self.load(file, into, console);
                self.open_files -= 1;
                outcome?;
            }
            loaded = self.modules.get(&file).copied();
        }
        loaded.into_iter().for_each(|module| self.machine.names.import(into, module));
        Ok(())
    }

    /// Looks beside the loading file, along the search path, and in the library.
    fn find(&mut self, name: &str, from: FileId) -> Result<FileId, String> {
        if self.open_files == MAX_OPEN_FILES {
            return Err(format!("more than {MAX_OPEN_FILES} files are loading each other"));
        }
        let name =
            if Path::new(name).extension().is_some() { name.to_owned() } else { format!("{name}.lil") };
        let folders = self.library.search_path.iter().map(|folder| folder.join(&name));
        let candidates: Vec<PathBuf> =
            std::iter::once(self.sources.beside(from, &name)).chain(folders).collect();
        match candidates.iter().find(|path| self.sources.exists(path)) {
            Some(path) => self.sources.open(path).map_err(|cause| cause.to_string()),
            None => self.library_file(&name).ok_or_else(|| {
                format!("there is no file `{name}` beside this one, on the search path or in the library")
            }),
        }
    }

    pub(crate) fn library_file(&mut self, name: &str) -> Option<FileId> {
        let text = (self.library.file)(name)?;
        Some(
            *self
                .library_files
                .entry(name.to_owned())
                .or_insert_with(|| self.sources.add_text(Path::new(name), text)),
        )
    }
}
