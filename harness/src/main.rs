//! The `paveall` binary.

fn main() -> std::process::ExitCode {
    paveall::main()
}
