//! The loop: loading a grammar or a program, and answering each input.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use infimum::frames::Framer;
use infimum::logic::{Program, Stop};
use infimum::{Error, Grammar, Guide, Options, Parser};

use super::commands::{self, Command, Language};
use super::input::Input;
use super::session::Session;
use super::{queries, switches};
use crate::cli::steering::Steering;
use crate::cli::{EngineName, has_colour, print, remark_on};

/// Answers until the input ends.
pub fn converse(subject: &Path, engine: EngineName, steering: Steering) -> Result<ExitCode, Error> {
    let is_program = subject.extension().is_some_and(|extension| extension == "lil");
    let language = if is_program { Language::Lilfes } else { Language::Sentences };
    let interrupt = Arc::new(AtomicBool::new(false));
    let mut grammar = load(subject, language, engine, &steering, &interrupt)?;
    let options = steering.options();
    if let Some(grammar) = &grammar {
        grammar.check_options(&options)?;
    }
    let input = Input::new(language)?;
    if input.is_terminal() {
        let flag = Arc::clone(&interrupt);
        ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed))
            .map_err(|cause| Error::Other(format!("cannot catch Ctrl-C: {cause}")))?;
        print(&match &grammar {
            Some(grammar) => {
                format!("{}: {}\nType a sentence, or :help.\n", subject.display(), grammar.sizes())
            }
            None => "Type a ?- query, a clause, or :help.\n".into(),
        })?;
    }
    let mut conversation = Conversation {
        subject,
        language,
        engine,
        input,
        interrupt,
        steering,
        options,
        sentence: None,
        framer: None,
    };
    loop {
        match conversation.serve(grammar.as_ref())? {
            End::Exit(status) => return Ok(status),
            End::Reloaded(reloaded) => grammar = *reloaded,
            End::Guided(guide) => {
                if let Some(grammar) = &mut grammar {
                    grammar.set_guide(*guide)?;
                }
            }
        }
    }
}

/// The grammar, or for a program, which is read later, nothing once its file is known to be readable.
fn load(
    subject: &Path,
    language: Language,
    engine: EngineName,
    steering: &Steering,
    interrupt: &AtomicBool,
) -> Result<Option<Grammar>, Error> {
    match language {
        Language::Sentences => {
            let mut grammar = open(subject, engine, interrupt)?;
            steering.equip(&mut grammar)?;
            Ok(Some(grammar))
        }
        Language::Lilfes => std::fs::read(subject).map(|_| None).map_err(Error::io(subject)),
    }
}

/// Opens a grammar on a thread of its own, which after an interrupt is left to finish unheeded.
fn open(subject: &Path, engine: EngineName, interrupt: &AtomicBool) -> Result<Grammar, Error> {
    let ((sender, receiver), name) = (mpsc::channel(), subject.to_owned());
    let work = move || _ = sender.send(Grammar::open(name, engine.into()));
    thread::Builder::new().stack_size(Parser::STACK_BYTES).spawn(work).map_err(Error::io(subject))?;
    while !interrupt.load(Ordering::Relaxed) {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(opened) => return opened.inspect(|grammar| remark_on(grammar, subject)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::internal());
            }
        }
    }
    Err(Error::Other("interrupted while loading".into()))
}

/// What outlasts a reload.
struct Conversation<'a> {
    subject: &'a Path,
    language: Language,
    engine: EngineName,
    input: Input,
    interrupt: Arc<AtomicBool>,
    /// The files of the guide and the model.
    steering: Steering,
    options: Options,
    /// The last one parsed.
    sentence: Option<String>,
    /// The memory of case frames, on its way to a session with another guide.
    framer: Option<Framer>,
}

enum End {
    Exit(ExitCode),
    Reloaded(Box<Option<Grammar>>),
    Guided(Box<Guide>),
}

impl Conversation<'_> {
    /// Answers until the input ends, or the grammar, its guide or the program is to be replaced.
    fn serve(&mut self, grammar: Option<&Grammar>) -> Result<End, Error> {
        let start = |grammar| Session {
            framer: self.framer.take(),
            ..Session::new(grammar, Arc::clone(&self.interrupt), self.sentence.take(), self.options.clone())
        };
        let (mut session, mut program) = (grammar.map(start), None);
        self.input.complete_from(grammar);
        let (subject, mut outcome) = (self.subject, Ok(()));
        if grammar.is_none() {
            outcome = self.run(grammar, &mut program, |program, _| queries::load(program, subject));
        }
        loop {
            match std::mem::replace(&mut outcome, Ok(())) {
                Err(Stop::Halted(status)) => return Ok(End::Exit((status as u8).into())),
                Err(stop) => print(&format!("error: {stop}\n"))?,
                Ok(()) => {}
            }
            let Some(text) = self.input.read()? else { break };
            self.interrupt.store(false, Ordering::Relaxed);
            match commands::read(&text, self.language) {
                Ok(Command::Nothing) => {}
                Ok(Command::Quit) => break,
                Ok(Command::Help) => print(&commands::help())?,
                Ok(Command::Reload) => {
                    match load(self.subject, self.language, self.engine, &self.steering, &self.interrupt) {
                        Ok(reloaded) => {
                            let sizes = reloaded.as_ref().map(|grammar| format!(": {}", grammar.sizes()));
                            print(&format!("reloaded{}\n", sizes.unwrap_or_default()))?;
                            self.keep(session);
                            return Ok(End::Reloaded(Box::new(reloaded)));
                        }
                        Err(error) => print(&(explain(&error) + "what was loaded stays as it was\n"))?,
                    }
                }
                Ok(Command::Guide(name)) => {
                    let path = Path::new(name.trim_matches('"'));
                    match grammar
                        .ok_or_else(no_grammar)
                        .and_then(|grammar| switches::open_guide(grammar, path))
                    {
                        Ok(guide) => {
                            print(&format!("guide: {}\n", path.display()))?;
                            self.steering.guide = Some(path.to_owned());
                            self.framer = session.as_mut().and_then(|session| session.framer.take());
                            self.keep(session);
                            return Ok(End::Guided(Box::new(guide)));
                        }
                        Err(error) => print(&explain(&error))?,
                    }
                }
                Ok(Command::Query(text)) => {
                    outcome =
                        self.run(grammar, &mut program, |program, input| queries::ask(program, text, input));
                }
                Ok(Command::Define(text)) => {
                    outcome = self.run(grammar, &mut program, |program, _| queries::define(program, text));
                }
                Ok(Command::Ask(question, arguments)) => {
                    let session = session.as_mut().ok_or_else(no_grammar);
                    let answer = session.and_then(|session| question(session, arguments));
                    print(&answer.unwrap_or_else(|error| explain(&error)))?;
                }
                Err(error) => print(&explain(&error))?,
            }
        }
        Ok(End::Exit(ExitCode::SUCCESS))
    }

    /// Takes from a session what the next one starts with.
    fn keep(&mut self, session: Option<Session<'_>>) {
        if let Some(session) = session {
            self.options = session.options;
            self.sentence = session.sentence;
        }
    }

    /// Works with the program, which is started when it is first needed.
    fn run<'g>(
        &mut self,
        grammar: Option<&'g Grammar>,
        program: &mut Option<Program<'g>>,
        work: impl FnOnce(&mut Program<'g>, &mut Input) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let program = match program {
            Some(program) => program,
            None => program.insert(queries::start(grammar, self.engine.into(), &self.interrupt)?),
        };
        let outcome = work(program, &mut self.input);
        self.input.complete_in_queries(|| program.names());
        outcome
    }
}

fn no_grammar() -> Error {
    Error::Other("this needs a TDL grammar".into())
}

fn explain(error: &Error) -> String {
    match error {
        Error::Grammar(report) => report.errors_text(has_colour(&io::stdout())),
        other => format!("error: {other}\n"),
    }
}
