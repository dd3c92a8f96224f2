//! The `smstrace` command.

fn main() -> std::process::ExitCode {
    smstrace::cli::run()
}
