//! excert as a WebAssembly module. `playground/src/worker.ts` is the other side.
//!
//! The host calls `start` once. For each question it calls `reserve`, writes JSON there, and calls
//! `ask`. The module hands JSON back through the two functions that it imports.
#![cfg(any(target_family = "wasm", clippy))]

use excert::embedded::{Session, after_panic};
use std::cell::RefCell;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// What is known so far. The host only reads the bytes, and only during the call.
    safe fn news(text: *const u8, length: usize);
    /// The same for the last word on a question.
    safe fn answer(text: *const u8, length: usize);
}

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
    static QUESTION: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

#[unsafe(no_mangle)]
extern "C" fn start(stack_bytes: usize) {
    SESSION.set(Some(Session::new(stack_bytes)));
    // A panic ends in a trap, which carries no message.
    std::panic::set_hook(Box::new(|panic| {
        let text = after_panic(panic.payload_as_str().unwrap_or_default());
        answer(text.as_ptr(), text.len());
    }));
}

#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    QUESTION.set(vec![0; length]);
    QUESTION.with_borrow_mut(Vec::as_mut_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn ask() {
    let text = SESSION.with_borrow_mut(|session| {
        let session = session.as_mut().expect("`start` is called first");
        session.answer(&QUESTION.take(), |text| news(text.as_ptr(), text.len()))
    });
    answer(text.as_ptr(), text.len());
}
