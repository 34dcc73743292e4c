//! The `excert` program.
#![forbid(unsafe_code)]

/// A search makes many small values, for which the system's allocator is slower. Version 2 is used
/// because it clears less memory in a short run than version 3 does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    excert::command_line()
}
