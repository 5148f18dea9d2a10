//! Running programs and collecting what they write.

use infimum::Engine;
use infimum::logic::{Console, Program, Settings};

/// The interpreter, native code from the first run on, and native code from the third.
pub fn engines() -> [Settings; 3] {
    [(Engine::Interpreter, 0), (Engine::Jit, 0), (Engine::Jit, 2)].map(|(engine, compile_after)| Settings {
        engine,
        compile_after,
        ..Settings::default()
    })
}

/// The result of some work with a console, and its output followed by its messages.
pub fn with_console<T>(work: impl FnOnce(&mut Console<'_>) -> T) -> (T, String) {
    let (mut output, mut messages, mut input) = (Vec::new(), Vec::new(), &b"first line\nsecond line\n"[..]);
    let result =
        work(&mut Console { output: &mut output, messages: &mut messages, input: &mut input, colour: false });
    (result, String::from_utf8_lossy(&[output, messages].concat()).into_owned())
}

/// What loading a text writes, or why it has stopped.
pub fn load(program: &mut Program<'_>, text: &str) -> String {
    let (outcome, written) = with_console(|console| program.load_text("test", text, console));
    outcome.map_or_else(|stop| stop.to_string(), |()| written)
}

/// All the answers to a query.
pub fn answers(program: &mut Program<'_>, query: &str) -> Vec<String> {
    let (answers, written) = with_console(|console| {
        let mut query = program.query(query, console)?;
        Some(std::iter::from_fn(|| query.next_answer(console).unwrap()).collect())
    });
    assert_eq!(written, "");
    answers.unwrap()
}
