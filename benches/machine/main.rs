//! Benchmarks inside one process. Each prints a table with tabs between its columns.
//!
//! ```text
//! cargo bench --bench machine -- unify
//! cargo bench --bench machine -- lexicon
//! cargo bench --bench machine -- engines GRAMMAR CORPUS
//! cargo bench --bench machine -- length GRAMMAR CORPUS
//! ```

mod growth;
mod unify;

use std::error::Error;
use std::time::{Duration, Instant};

use infimum::{Engine, Grammar, Options};

type Outcome = Result<(), Box<dyn Error>>;

const ROUNDS: usize = 5;
const LINES_PER_TURN: usize = 8;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => unify::run().and_then(|()| growth::lexicon()),
        ["unify"] => unify::run(),
        ["lexicon"] => growth::lexicon(),
        ["engines", grammar, corpus] => engines(grammar, &std::fs::read_to_string(corpus)?),
        ["length", grammar, corpus] => growth::length(grammar, &std::fs::read_to_string(corpus)?),
        _ => Err("expected `unify`, `lexicon`, `engines GRAMMAR CORPUS` or `length GRAMMAR CORPUS`".into()),
    }
}

fn time<R>(work: impl FnOnce() -> R) -> (Duration, R) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed(), result)
}

fn best_reading() -> Options {
    let mut options = Options::default();
    options.results = 1;
    options
}

/// The time for each line, the least of several rounds that each start with new parsers. The grammars take turns
/// every few lines, so that they share what else the machine is doing.
fn line_times(grammars: &[&Grammar], corpus: &str) -> Vec<Vec<Duration>> {
    let (options, lines) = (best_reading(), corpus.lines().enumerate().collect::<Vec<_>>());
    let mut times = vec![vec![Duration::MAX; lines.len()]; grammars.len()];
    for _ in 0..ROUNDS {
        let mut parsers: Vec<_> = grammars.iter().map(|grammar| grammar.parser()).collect();
        for turn in lines.chunks(LINES_PER_TURN) {
            for (parser, times) in parsers.iter_mut().zip(&mut times) {
                for &(number, line) in turn {
                    times[number] = time(|| parser.parse(line, &options)).0.min(times[number]);
                }
            }
        }
    }
    times
}

/// The JIT against the interpreter, and vector against scalar marker code.
fn engines(grammar: &str, corpus: &str) -> Outcome {
    let engines = [
        ("jit", Engine::Jit),
        ("jit, scalar lanes", Engine::ScalarJit),
        ("interpreter", Engine::Interpreter),
    ];
    let grammars =
        engines.iter().map(|&(_, engine)| Grammar::open(grammar, engine)).collect::<Result<Vec<_>, _>>()?;
    let times = line_times(&grammars.iter().collect::<Vec<_>>(), corpus);
    let totals: Vec<f64> = times.iter().map(|times| times.iter().sum::<Duration>().as_secs_f64()).collect();
    println!("engine\tseconds\trelative to the jit");
    for ((name, _), total) in engines.iter().zip(&totals) {
        println!("{name}\t{total:.3}\t{:.2}", total / totals[0]);
    }
    Ok(())
}
