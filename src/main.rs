//! The `excert` program.
#![forbid(unsafe_code)]

/// A search makes many small values, for which the system's allocator is slower. Version 2 with
/// no huge pages takes the least memory, and huge pages are slow to get in a virtual machine.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    excert::command_line()
}
