//! `excert lsp`, driven over standard input and output.

mod capabilities;
mod cost;
mod diagnostics;
mod editor;
mod edits;
mod names;
mod neovim;
mod reading;
mod renaming;
mod session;
