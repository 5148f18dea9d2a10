//! Times LiLFeS programs compiled, interpreted, and as GNU Prolog's native code.
//!
//! Run it with `cargo bench --bench lilfes -- FOLDER`. Each `NAME.lil` there must print `NAME.out`. Where there
//! is a `NAME.pl` with the same clauses, `gplc` compiles it. The systems take turns, and the least time of a
//! whole process counts, so ours includes reading and compiling the program.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 7;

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
        let times = least_times(&mut commands, &fs::read(program.with_extension("out"))?)?;
        let beside = |time: &f64| format!("{time:.0} ms | {:.2}", time / times[0]);
        let name = program.file_stem().unwrap_or_default().display();
        println!(
            "| {name} | {:.0} ms | {} | {} |",
            times[0],
            beside(&times[1]),
            times.get(2).map_or(" | ".into(), beside)
        );
        ratios.extend(times.get(2).map(|time| time / times[0]));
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

/// For each command, its least time in milliseconds.
fn least_times(commands: &mut [Command], expected: &[u8]) -> Result<Vec<f64>, Box<dyn Error>> {
    let mut times = vec![f64::INFINITY; commands.len()];
    for _ in 0..ROUNDS {
        for (command, least) in commands.iter_mut().zip(&mut times) {
            let start = Instant::now();
            let output = command.stdin(Stdio::null()).output()?;
            *least = least.min(start.elapsed().as_secs_f64() * 1e3);
            if output.stdout != expected {
                return Err(format!("{command:?} has printed something else").into());
            }
        }
    }
    Ok(times)
}
