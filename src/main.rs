//! The `synskel` command.

#[global_allocator]
static ALLOCATOR: synskel::cli::Allocator = synskel::cli::Allocator;

fn main() -> std::process::ExitCode {
    synskel::cli::main()
}
