//! The `excert` program.
#![forbid(unsafe_code)]

/// A search makes many small values, and this is about a fifth faster than the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    excert::command_line()
}
