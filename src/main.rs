//! The `excert` program.
#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    excert::command_line()
}
