//! The `infimum` command.

fn main() -> std::process::ExitCode {
    infimum::cli::main(std::env::args_os())
}
