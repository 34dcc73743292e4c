//! Finding the declarations of a [`Program`], once it is read.

use super::names::{Callee, Meaning, Space};
use super::suggest::nearest;
use super::tree::{DataId, DefId, Header, Item, Module, PRELUDE, Program, TheoremId};
use crate::syntax::{FileId, canonical_name};

/// A declaration that has a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Declaration {
    Data(DataId),
    Def(DefId),
    Theorem(TheoremId),
}

impl Declaration {
    pub fn header(self, program: &Program) -> &Header {
        match self {
            Self::Data(id) => &program.datas[id.0].header,
            Self::Def(id) => &program.defs[id.0].header,
            Self::Theorem(id) => &program.statement(id).header,
        }
    }
}

impl Program {
    pub fn module_at(&self, file: FileId) -> &Module {
        &self.modules[file.0 as usize]
    }

    /// No two shipped modules declare one name.
    fn shipped(&self, name: &str) -> Option<Meaning> {
        let mut entries = self.scopes.entries(Space::Values, name).iter();

        entries.find(|entry| self.module_at(entry.span.file).shipped).map(|entry| entry.meaning)
    }

    /// A definition of a shipped module, if the run has read that.
    pub fn shipped_def(&self, name: &str) -> Option<DefId> {
        let Meaning::Callee(Callee::Def(id)) = self.shipped(name)? else { return None };
        Some(id)
    }

    pub fn shipped_theorem(&self, name: &str) -> Option<TheoremId> {
        let Meaning::Theorem(id) = self.shipped(name)? else { return None };
        Some(id)
    }

    /// A file's theorems, lemmas and axioms.
    pub fn statements_of(&self, file: FileId) -> impl Iterator<Item = TheoremId> {
        let groups = self.module_at(file).items.iter().filter_map(|item| match item {
            Item::Theorems(group) => Some(group),
            _ => None,
        });
        groups.flatten().copied()
    }

    /// Those without the axioms.
    pub fn theorems_of(&self, file: FileId) -> impl Iterator<Item = TheoremId> {
        self.statements_of(file).filter(|&id| !self.is_axiom(id))
    }

    /// In the order of the text, without the stages of loops.
    pub fn declarations(&self, file: FileId) -> Vec<Declaration> {
        let mut all = Vec::new();
        for item in &self.module_at(file).items {
            match item {
                Item::Data(id) => all.push(Declaration::Data(*id)),
                Item::Defs(group) => all.extend(group.iter().copied().map(Declaration::Def)),
                Item::Theorems(group) => {
                    all.extend(group.iter().copied().map(Declaration::Theorem))
                }
            }
        }
        all.retain(|it| !matches!(it, Declaration::Def(id) if self.defs[id.0].is_stage()));
        all.sort_by_key(|declaration| declaration.header(self).keyword);
        all
    }

    /// The definition or theorem that `name` or `module.name` on the command line stands for in a
    /// file. Of two that do not hide one another, it is the later.
    pub fn named(&self, scope: FileId, written: &str) -> Option<Declaration> {
        let written = canonical_name(written);
        let (qualifier, name) = written
            .rsplit_once('.')
            .map_or((None, &*written), |(module, name)| (Some(module), name));
        let may_be_home = |&file: &FileId| {
            let module = self.module_at(file);
            // A replay cites the prelude's laws, which no file can name.
            (file == PRELUDE || module.declared.contains(name))
                && self.sees(scope, file)
                && qualifier.is_none_or(|qualifier| module.answers_to(qualifier))
        };
        let homes: Vec<_> = self.order.iter().copied().filter(may_be_home).collect();
        let is_hidden = |home| home != scope && homes.iter().any(|&rival| self.hides(rival, home));
        let home = homes.iter().copied().rfind(|&home| !is_hidden(home))?;
        self.defs_and_theorems(home).find(|found| &*found.header(self).name == name)
    }

    /// The definition or theorem in scope that a name may be a slip for.
    pub fn nearest_name(&self, scope: FileId, written: &str) -> Option<&str> {
        let homes = self.order.iter().filter(|&&file| self.sees(scope, file));
        let all = homes.flat_map(|&home| self.defs_and_theorems(home));
        nearest(written, all.map(|found| &*found.header(self).name))
    }

    fn defs_and_theorems(&self, file: FileId) -> impl Iterator<Item = Declaration> {
        self.declarations(file).into_iter().filter(|found| !matches!(found, Declaration::Data(_)))
    }
}
