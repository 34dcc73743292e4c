//! `excert lsp`, driven over standard input and output.

mod capabilities;
mod diagnostics;
mod editor;
mod edits;
mod names;
mod neovim;
mod session;
