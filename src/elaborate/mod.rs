//! Imports, names and types: from syntax trees to one typed [`Program`].

mod show;
pub(crate) mod tree;

use crate::diagnostic::Problem;
use crate::syntax::FileId;
use std::path::PathBuf;
use tree::{Expr, Local, Program};

/// A file that the user named.
pub(crate) struct Input {
    /// As reports show it.
    pub name: String,
    /// `None` for standard input, whose imports are relative to the current folder.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
}

pub(crate) struct Elaborated {
    pub program: Program,
    /// The inputs, in order, without repeats.
    pub roots: Vec<FileId>,
    pub problems: Vec<Problem>,
}

/// An expression outside any declaration.
pub(crate) struct Standalone {
    pub locals: Vec<Local>,
    pub expr: Expr,
}

pub(crate) fn elaborate(inputs: Vec<Input>) -> Elaborated {
    unimplemented!("{} inputs", inputs.len())
}

impl Elaborated {
    /// Reads `text` in the scope of a module.
    pub fn expression(&mut self, scope: FileId, text: &str) -> Result<Standalone, Vec<Problem>> {
        unimplemented!("{scope:?} {text}")
    }
}
