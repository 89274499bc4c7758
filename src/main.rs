//! The `strandpack` command.

fn main() -> std::process::ExitCode {
    strandpack::cli::run()
}
