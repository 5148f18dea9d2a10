//! The `infimum-ace` command.

fn main() -> std::process::ExitCode {
    infimum::cli::ace::main(std::env::args_os())
}
