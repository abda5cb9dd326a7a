//! The `synskel` command.

fn main() -> std::process::ExitCode {
    synskel::cli::main()
}
