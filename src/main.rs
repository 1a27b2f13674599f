//! The `sklar` command line.

fn main() -> std::process::ExitCode {
    sklar::run_command_line()
}
