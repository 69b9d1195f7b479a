//! The `layout-robust` command.

#[global_allocator]
static ALLOCATOR: layout_robust::cli::Allocator = layout_robust::cli::Allocator;

fn main() -> std::process::ExitCode {
    layout_robust::cli::main()
}
