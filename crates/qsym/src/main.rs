//! The `qsym` command.

fn main() -> std::process::ExitCode {
    qsym::command::main()
}
