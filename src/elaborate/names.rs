//! What each declared name stands for, and which declaration a file means by it.

use super::solver::Ty;
use super::tree::{DataId, DefId, Expr, Local, Name, PRELUDE, Program, TheoremId, Type};
use crate::syntax::ast::Path;
use crate::syntax::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// Types have names of their own, so that `data Heap := Empty | Heap(...)` is fine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    Types,
    Values,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Bool,
    Int,
    Real,
    Data(DataId),
    /// An index into [`Scopes::aliases`].
    Alias(usize),
    Callee(Callee),
    Theorem(TheoremId),
    /// The hint `prelude.completeness`.
    Completeness,
    /// A declaration that has no tree.
    Broken,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Callee {
    Def(DefId),
    /// One use of a definition on distributions or of its twin on runs, as this kind turns out.
    Either(DefId, DefId, Ty),
    Constructor(DataId, usize),
    Min,
    Max,
    Abs,
    Log2,
    Size,
    Choice,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Its file is the name's home.
    pub span: Span,
    pub meaning: Meaning,
}

pub(super) struct Signature {
    pub params: Vec<(Name, Type)>,
    pub result: Type,
}

impl Signature {
    pub fn variables(&self) -> Vec<Name> {
        let mut found = Vec::new();
        let types = self.params.iter().map(|(_, ty)| ty).chain([&self.result]);
        types.for_each(|ty| ty.collect_variables(&mut found));
        found
    }
}

/// A `type` declaration. It is refined if it has conditions, which speak of its first local.
pub(super) struct Alias {
    pub params: Vec<Name>,
    pub base: Type,
    pub locals: Vec<Local>,
    pub conditions: Vec<Expr>,
}

/// What later declarations need to know about earlier ones, in every module.
#[derive(Default)]
pub(super) struct Scopes {
    entries: [FxHashMap<Name, Vec<Entry>>; 2],
    /// Where a file's entry stands among those of its name.
    places: [FxHashMap<(FileId, Name), usize>; 2],
    pub aliases: Vec<Alias>,
    /// By [`DefId`]. Those past the program's own belong to the group being declared.
    pub defs: Vec<Signature>,

    /// For each parameter of each data type, whether it ends up inside a function type.
    pub inside_function: Vec<Vec<bool>>,
    /// What the last parameters of a data type stand for where no argument is written.
    pub defaults: FxHashMap<DataId, Vec<Type>>,
}

const BUILT_IN: [(Space, &str, Meaning); 8] = [
    (Space::Types, "Bool", Meaning::Bool),
    (Space::Types, "Int", Meaning::Int),
    (Space::Types, "Real", Meaning::Real),
    (Space::Values, "min", Meaning::Callee(Callee::Min)),
    (Space::Values, "max", Meaning::Callee(Callee::Max)),
    (Space::Values, "abs", Meaning::Callee(Callee::Abs)),
    (Space::Values, "log2", Meaning::Callee(Callee::Log2)),
    (Space::Values, "sizeOf", Meaning::Callee(Callee::Size)),
];

/// The built-in values that only `prelude.name` reaches, so that they take no name from any file.
const QUALIFIED: [(&str, Meaning); 2] =
    [("some", Meaning::Callee(Callee::Choice)), ("completeness", Meaning::Completeness)];

impl Scopes {
    pub fn with_built_ins() -> Self {
        let mut scopes = Self::default();
        for (space, name, meaning) in BUILT_IN {
            let span = Span { file: PRELUDE, start: 0, end: 0 };
            scopes.add(space, name.into(), Entry { span, meaning });
        }
        scopes
    }

    /// Forgets the prelude's private names, and returns the others.
    pub fn close_prelude(&mut self) -> FxHashSet<Name> {
        let public = |name: &str| {
            matches!(name, "Nat" | "List") || BUILT_IN.iter().any(|built_in| built_in.1 == name)
        };
        self.entries.iter_mut().for_each(|space| space.retain(|name, _| public(name)));
        self.places.iter_mut().for_each(|space| space.retain(|(_, name), _| public(name)));
        self.entries.iter().flat_map(|space| space.keys().cloned()).collect()
    }

    pub fn add(&mut self, space: Space, name: Name, entry: Entry) {
        let entries = self.entries[space as usize].entry(name.clone()).or_default();
        self.places[space as usize].insert((entry.span.file, name), entries.len());
        entries.push(entry);
    }

    /// Changes what the name declared at `span` stands for, if that declaration got the name.
    pub fn redefine(&mut self, space: Space, name: &str, span: Span, meaning: Meaning) {
        let entries = self.entries[space as usize].get_mut(name).into_iter().flatten();
        if let Some(entry) = entries.rev().find(|entry| entry.span == span) {
            entry.meaning = meaning;
        }
    }

    /// The declarations of a name, in any module.
    pub fn entries(&self, space: Space, name: &str) -> &[Entry] {
        self.entries[space as usize].get(name).map_or(&[], Vec::as_slice)
    }

    /// Those of them that are in scope. A folder of many files may declare a name in each.
    pub fn visible(
        &self,
        program: &Program,
        scope: FileId,
        space: Space,
        name: &Name,
    ) -> Vec<Entry> {
        let (entries, imports) = (self.entries(space, name), &program.module_at(scope).imports);
        if entries.len() <= imports.len() {
            return entries
                .iter()
                .filter(|it| program.sees(scope, it.span.file))
                .copied()
                .collect();
        }
        let place = |&home: &FileId| self.places[space as usize].get(&(home, name.clone()));
        let mut places: Vec<_> = imports.iter().chain([&scope]).filter_map(place).collect();
        places.sort_unstable();
        places.into_iter().map(|&place| entries[place]).collect()
    }

    pub fn all(&self, space: Space) -> impl Iterator<Item = (&Name, &Entry)> {
        let names = self.entries[space as usize].iter();
        names.flat_map(|(name, entries)| entries.iter().map(move |entry| (name, entry)))
    }

    /// The modules that declare `name` as the same sort of thing as `home` does.
    pub fn rivals(&self, name: &str, home: FileId) -> impl Iterator<Item = FileId> {
        ([Space::Types, Space::Values].map(|space| self.entries(space, name)).into_iter())
            .filter(move |entries| entries.iter().any(|entry| entry.span.file == home))
            .flat_map(|entries| entries.iter().map(|entry| entry.span.file))
    }

    /// The declaration that `scope` means. Otherwise the modules that compete, of which there may
    /// be none.
    pub fn find(
        &self,
        program: &Program,
        scope: FileId,
        space: Space,
        path: &Path,
    ) -> Result<Meaning, Vec<FileId>> {
        let module = |file: FileId| &program.modules[file.0 as usize];
        let visible = self.visible(program, scope, space, &path.name.text);
        let visible = visible.iter().filter(|entry| {
            path.module.as_ref().is_none_or(|name| module(entry.span.file).answers_to(&name.text))
        });
        if let Some(own) = visible.clone().find(|entry| entry.span.file == scope) {
            return Ok(own.meaning);
        }
        let is_in_prelude =
            path.module.as_ref().is_some_and(|name| module(PRELUDE).answers_to(&name.text));
        let hides = |home, other| program.hides(home, other);
        let mut unhidden = visible
            .clone()
            .filter(|entry| !visible.clone().any(|rival| hides(rival.span.file, entry.span.file)));
        match (unhidden.next(), unhidden.next()) {
            (Some(only), None) => Ok(only.meaning),
            (None, _) if space == Space::Values && is_in_prelude => {
                let found = QUALIFIED.iter().find(|(name, _)| *name == &*path.name.text);
                found.map(|&(_, meaning)| meaning).ok_or_else(Vec::new)
            }
            (first, second) => Err(first.iter().chain(&second).map(|e| e.span.file).collect()),
        }
    }
}

impl Program {
    /// Whether the names of `home` are in scope in `scope`.
    pub(crate) fn sees(&self, scope: FileId, home: FileId) -> bool {
        scope == home || self.modules[scope.0 as usize].imports.binary_search(&home).is_ok()
    }

    /// Whether a name of `home` hides the same name of `other`, in a file that imports both.
    pub(crate) fn hides(&self, home: FileId, other: FileId) -> bool {
        let shipped = |file: FileId| self.modules[file.0 as usize].shipped;
        home != other && shipped(other) && (!shipped(home) || self.sees(home, other))
    }
}
