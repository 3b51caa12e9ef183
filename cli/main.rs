//! The `semsub` command.

fn main() -> std::process::ExitCode {
    semsub_cli::run(std::env::args_os().collect(), None).into()
}
