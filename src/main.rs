//! The `sonolith` program.

fn main() -> std::process::ExitCode {
    sonolith::cli::main(std::env::args_os()).into()
}
