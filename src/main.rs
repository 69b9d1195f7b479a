//! The `layout-robust` command.

fn main() -> std::process::ExitCode {
    layout_robust::cli::main()
}
