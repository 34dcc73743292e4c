//! Imports, names and types: from syntax trees to one typed [`Program`].
//!
//! `load` follows imports and hands each file to `declare`, which takes its declarations in order.
//! Within one, `infer` and `proof` draft the tree while `solver` gathers what its types must
//! satisfy, and `finish` then writes the typed tree with every widening in place.

mod checker;
mod copy;
mod data;
mod declare;
mod field;
mod finish;
mod infer;
mod links;
mod load;
mod lookup;
mod loops;
mod misreadings;
mod names;
mod pattern;
mod proof;
pub(crate) mod runs;
pub(crate) mod shipped;
mod show;
mod solver;
mod suggest;
#[cfg(test)]
mod tests;
mod theorems;
pub(crate) mod tree;
mod types;

use crate::diagnostic::Problem;
use crate::syntax::{self, FileId, ast};
use checker::{Checker, Place};
pub(crate) use lookup::Declaration;

use std::collections::BTreeSet;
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
    /// The faulty declarations that others mention, each after the place of that other.
    pub faulty_uses: Vec<(crate::syntax::Span, tree::Name)>,
    /// Wherever a quoted import was looked for, found or not.
    pub import_paths: BTreeSet<PathBuf>,
}

/// An expression outside any declaration.
pub(crate) struct Standalone {
    pub locals: Vec<Local>,
    pub expr: Expr,
}

/// Reads the inputs and all that they import.
pub(crate) fn elaborate(inputs: Vec<Input>) -> Elaborated {
    load::load(&inputs, &[])
}

/// Reads one input. An import of a path among `unsaved` gets those bytes, not the ones on disk.
pub(crate) fn elaborate_among(input: Input, unsaved: &[Input]) -> Elaborated {
    load::load(&[input], unsaved)
}

impl Elaborated {
    /// The problems that are not warnings.
    pub fn errors(&self) -> impl Iterator<Item = &Problem> {
        self.problems.iter().filter(|problem| !problem.code.is_warning())
    }

    /// Reads every shipped file too, without bringing it into any scope.
    pub fn load_library(&mut self) {
        load::load_library(self);
    }

    /// Gives `text` a new, empty module that sees `scope`, so that reports can point into it.
    pub fn add_text(
        &mut self,
        scope: FileId,
        name: &str,
        text: &str,
    ) -> (FileId, Result<String, Problem>) {
        let file = FileId(self.program.modules.len() as u32);
        let decoded = syntax::decode(file, text.as_bytes());
        let text = decoded.clone().unwrap_or_default();
        let mut module = load::empty_module(name, name.to_owned(), text);
        module.imports.clone_from(&self.program.modules[scope.0 as usize].imports);
        module.imports.push(scope);
        module.imports.sort_unstable();
        self.program.modules.push(module);
        self.program.order.push(file);
        (file, decoded)
    }

    /// Reads `text` in the scope of a module. Its spans lie in a new, empty module.
    pub fn expression(&mut self, scope: FileId, text: &str) -> Result<Standalone, Vec<Problem>> {
        let (file, decoded) = self.add_text(scope, "<expression>", text);
        let parsed = syntax::parse_expression(file, &decoded.map_err(|problem| vec![problem])?)?;
        self.program.standalone(scope, &parsed)
    }
}

impl Program {
    /// Types an expression in the scope of a module.
    pub fn standalone(
        &self,
        scope: FileId,
        parsed: &ast::Expr,
    ) -> Result<Standalone, Vec<Problem>> {
        let place = Place { file: scope, tree: None, lost_import: false };
        let mut problems = Vec::new();
        let mut checker = Checker::new(self, place, &mut problems, parsed.span);
        let draft = checker.infer(parsed);
        let finished = checker.conclude(|checker| checker.finish(draft));
        let locals = checker.locals;
        finished.map(|expr| Standalone { locals, expr }).ok_or(problems)
    }
}
