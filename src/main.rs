//! The `psibound` program.

fn main() -> std::process::ExitCode {
    psibound::run(std::env::args_os().collect()).into()
}
