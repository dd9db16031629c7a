//! The `dvecheck` program. All of it lives in the library.

fn main() -> std::process::ExitCode {
    dvecheck::run_command_line()
}
