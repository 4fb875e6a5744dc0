//! The `druse` program.

fn main() -> std::process::ExitCode {
    druse::cli::main()
}
