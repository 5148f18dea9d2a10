//! Times LiLFeS programs compiled, interpreted, and as GNU Prolog's native code.
//!
//! Run it with `cargo bench --bench lilfes -- FOLDER`. Each `NAME.lil` there must print `NAME.out`. Where there
//! is a `NAME.pl` with the same clauses, `gplc` compiles it. The systems take turns. Times are those of whole
//! processes, so ours includes reading and compiling the program. Each time or ratio is the median over the rounds,
//! since a shared machine changes its speed from one round to the next.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 11;

fn main() -> Result<(), Box<dyn Error>> {
    let Some(folder) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) else {
        println!("no programs to time: cargo bench --bench lilfes -- FOLDER");
        return Ok(());
    };
    let mut programs: Vec<PathBuf> =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "lil"));
    programs.sort();
    let (scratch, mut ratios) = (tempfile::tempdir()?, Vec::new());
    println!(
        "| program | compiled | interpreted | ratio | GNU Prolog | ratio |\n| --- | --- | --- | --- | --- | --- |"
    );
    for program in &programs {
        let mut commands = Vec::from(["jit", "interp"].map(|engine| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_infimum"));
            command.arg("run").arg(program).args(["--engine", engine]);
            command
        }));
        commands.extend(prolog(&program.with_extension("pl"), scratch.path())?);
        let rounds = time_rounds(&mut commands, &fs::read(program.with_extension("out"))?)?;
        let time = |system: usize| median(rounds.iter().map(|times| times[system]));
        let ratio = |system: usize| median(rounds.iter().map(|times| times[system] / times[0]));
        let beside = |system| format!("{:.0} ms | {:.2}", time(system), ratio(system));
        let (name, prolog) =
            (program.file_stem().unwrap_or_default().display(), (commands.len() > 2).then_some(2));
        println!("| {name} | {:.0} ms | {} | {} |", time(0), beside(1), prolog.map_or(" | ".into(), beside));
        ratios.extend(prolog.map(ratio));
    }
    if !ratios.is_empty() {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        println!("\nGNU Prolog takes {mean:.2} times as long in the geometric mean.");
    }
    Ok(())
}

/// Compiles a Prolog program, if there is one.
fn prolog(source: &Path, scratch: &Path) -> Result<Option<Command>, Box<dyn Error>> {
    if !source.exists() {
        return Ok(None);
    }
    let binary = scratch.join("prolog");
    let status = Command::new("gplc").args(["--no-top-level", "-o"]).args([&binary, source]).status();
    match status.map_err(|cause| format!("gplc, from the package gprolog: {cause}"))?.success() {
        true => Ok(Some(Command::new(binary))),
        false => Err(format!("gplc cannot compile {}", source.display()).into()),
    }
}

/// For each round, the time of each command in milliseconds.
fn time_rounds(commands: &mut [Command], expected: &[u8]) -> Result<Vec<Vec<f64>>, Box<dyn Error>> {
    let time = |command: &mut Command| {
        let start = Instant::now();
        match command.stdin(Stdio::null()).output()?.stdout == expected {
            true => Ok(start.elapsed().as_secs_f64() * 1e3),
            false => Err(format!("{command:?} has printed something else").into()),
        }
    };
    (0..ROUNDS).map(|_| commands.iter_mut().map(time).collect()).collect()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
