//! The `qsym` command.

/// Exact arithmetic makes many small values that are soon dropped, which costs the system's allocator a third of the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    qsym::command::main()
}
