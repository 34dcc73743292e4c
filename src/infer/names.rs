//! The names that a certificate uses, as the file that it will join must spell them.

use super::algebra::{Names, Tidy};
use super::term::{Level, PARAMETER};
use crate::elaborate::tree::{DefId, PRELUDE, Program};
use crate::syntax::FileId;

/// The parameter, and the indices of sums inside one another.
pub(super) const LEVELS: usize = 4;

pub(super) struct Vocabulary<'p> {
    pub program: &'p Program,
    pub scope: FileId,
    /// The shipped `sums`, if it is in scope.
    sums: Option<FileId>,
    variables: Vec<String>,
}

impl<'p> Vocabulary<'p> {
    pub fn new(program: &'p Program, scope: FileId, parameter: &str) -> Self {
        let sums = program.module_at(scope).imports.iter().copied().find(|&file| {
            let module = program.module_at(file);
            module.shipped && &*module.name == "sums"
        });
        let mut words = Self { program, scope, sums, variables: Vec::new() };
        let mut wishes = [parameter, "k", "j", "i", "m"].to_vec();
        wishes.retain(|&wish| wish != parameter);
        for wish in [if parameter == "_" { "n" } else { parameter }].into_iter().chain(wishes) {
            words.variables.push(words.fresh(wish));
        }
        words
    }

    /// A name like this one that hides nothing.
    pub fn fresh(&self, wish: &str) -> String {
        let files = self.program.module_at(self.scope).imports.iter().chain([&self.scope]);
        let mut name = wish.to_owned();
        while self.variables.contains(&name)
            || files.clone().any(|&file| self.program.module_at(file).declared.contains(&*name))
        {
            name.push('\'');
        }
        name
    }

    pub fn variable(&self, level: Level) -> &str {
        &self.variables[level]
    }

    pub fn nat(&self) -> String {
        self.program.shown_name(self.scope, PRELUDE, "Nat")
    }

    pub fn has_library(&self) -> bool {
        self.sums.is_some()
    }

    /// A definition or a theorem of `sums`.
    pub fn library(&self, name: &str) -> String {
        self.sums.map_or(name.to_owned(), |home| self.program.shown_name(self.scope, home, name))
    }

    pub fn is_library(&self, def: DefId, name: &str) -> bool {
        let header = &self.program.defs[def.0].header;
        Some(header.keyword.file) == self.sums && &*header.name == name
    }

    pub fn def(&self, def: DefId) -> String {
        let header = &self.program.defs[def.0].header;
        match header.keyword.file {
            home if home == self.scope => header.name.to_string(),
            home => self.program.shown_name(self.scope, home, &header.name),
        }
    }

    pub fn call(&self, def: DefId, argument: &str) -> String {
        format!("{}({argument})", self.def(def))
    }

    /// The parameter plus a number.
    pub fn at(&self, shift: i64) -> String {
        super::term::Term::parameter(shift).text(self)
    }

    pub fn tidy(&self, form: &Tidy, shift: i64) -> String {
        let (harmonic, factorial) = (self.library("harmonic"), self.library("factorial"));
        let variable = self.variable(PARAMETER).to_owned();
        form.text(&Names { variable, harmonic, factorial }, shift)
    }

    /// Each `c` for which the text applies a function of `sums` to the parameter plus `c`.
    pub fn shifts_in(&self, text: &str, function: &str) -> Vec<i64> {
        let opening = format!("{}({}", self.library(function), self.variable(PARAMETER));
        let shift = |rest: &str| match rest.split_once(')')?.0 {
            "" => Some(0),
            shift => shift.replace(' ', "").parse().ok(),
        };
        text.split(&opening).skip(1).filter_map(shift).collect()
    }

    /// The equations of `harmonic` and `factorial` that link all their calls in some texts, each of
    /// which is taken at the parameter plus a number.
    pub fn bridges(&self, texts: &[(&str, i64)]) -> Vec<String> {
        let mut hints = Vec::new();
        for function in ["harmonic", "factorial"] {
            let shifts = texts.iter().flat_map(|&(text, by)| {
                self.shifts_in(text, function).into_iter().map(move |shift| shift + by)
            });
            if let Some((least, most)) = shifts.clone().min().zip(shifts.max()) {
                let cite = |shift| format!("{}({})", self.library(function), self.at(shift));
                hints.extend((least + 1..=most).rev().map(cite));
            }
        }
        hints
    }
}
