//! The `infimum` command.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::tune();
    infimum::cli::main(std::env::args_os())
}
