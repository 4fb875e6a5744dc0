//! The `druse` program.

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
mod huge_pages;

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: huge_pages::HugePages = huge_pages::HugePages;

fn main() -> std::process::ExitCode {
    druse::cli::main()
}
