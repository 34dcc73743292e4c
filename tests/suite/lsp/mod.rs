//! `excert lsp`, driven over standard input and output.

mod diagnostics;
mod editor;
mod edits;
mod names;
mod neovim;
mod session;
