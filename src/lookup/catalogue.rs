//! The declarations in a file's scope, as they were written.

use crate::elaborate::runs::shared_name;
use crate::elaborate::shipped::usual_import;
use crate::elaborate::tree::{Name, PRELUDE, Program, TheoremId};
use crate::syntax::ast::{self, ClauseKind, Decl, DeclKind, Group};
use crate::syntax::{self, FileId, Span};
use rustc_hash::FxHashMap;
use std::path::Path;

const BUILT_IN: [(&str, usize); 4] = [("min", 2), ("max", 2), ("abs", 1), ("log2", 1)];

pub(super) struct Catalogue<'p> {
    pub program: &'p Program,
    pub scope: FileId,
    /// Each module's after those of its imports. The prelude's cannot be cited, and are left out.
    pub entries: Vec<Entry>,
    /// In the same order.
    values: FxHashMap<Name, Vec<Value>>,
}

pub(super) struct Entry {
    pub decl: Decl,
    pub comment: String,
    /// The declaration without its proof.
    pub statement: String,
    /// Only a theorem whose statement has no fault has one.
    pub theorem: Option<TheoremId>,
}

/// A definition, a constructor or a built-in function.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub home: FileId,
    pub arity: usize,
}

/// What a user needs to cite a theorem.
pub(crate) struct Listing {
    /// Qualified, if the scope has more than one of that name.
    pub name: String,
    /// The import that brings it, or its place in the file that was searched.
    pub origin: String,
    pub comment: String,
    pub statement: String,
}

impl<'p> Catalogue<'p> {
    pub fn new(program: &'p Program, scope: FileId) -> Self {
        let mut catalogue = Self { program, scope, entries: Vec::new(), values: <_>::default() };
        for (name, arity) in BUILT_IN {
            catalogue.values.insert(name.into(), vec![Value { home: PRELUDE, arity }]);
        }
        let theorems: FxHashMap<_, _> =
            program.theorem_ids().map(|id| (program.statement(id).header.keyword, id)).collect();
        for &file in &program.order {
            if file == PRELUDE || !program.sees(scope, file) {
                continue;
            }
            let text = &program.source(file).text;
            let tree = syntax::parse_file(file, text, &mut Vec::new());
            let comments: Vec<_> =
                tree.decls().map(|decl| tree.doc(text, decl.keyword.start)).collect();
            let decls = tree.items.into_iter().flat_map(|item| item.members);
            for (decl, comment) in decls.zip(comments) {
                catalogue.add_values(&decl);
                let statement = statement(text, &decl);
                let theorem = theorems.get(&decl.keyword).copied();
                catalogue.entries.push(Entry { decl, comment, statement, theorem });
            }
        }
        catalogue
    }

    fn add_values(&mut self, decl: &Decl) {
        let mut add = |name: &ast::Ident, params: &[Group]| {
            let arity = params.iter().map(|group| group.names.len()).sum();
            let value = Value { home: name.span.file, arity };
            self.values.entry(name.text.clone()).or_default().push(value);
        };
        match &decl.kind {
            DeclKind::Def(def) => add(&decl.name, &def.params),
            DeclKind::Data(data) => {
                data.constructors.iter().for_each(|one| add(&one.name, &one.fields));
            }
            _ => {}
        }
    }

    pub fn theorems(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.theorem.is_some())
    }

    pub fn value_names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(|name| &**name)
    }

    /// What a name means in a module: a user's declaration hides a shipped one, and a later one an
    /// earlier.
    pub fn value(&self, within: FileId, path: &ast::Path) -> Option<Value> {
        let module = |value: &Value| self.program.module_at(value.home);
        let visible = self.values.get(&path.name.text)?.iter().copied().filter(|value| {
            self.program.sees(within, value.home)
                && path.module.as_ref().is_none_or(|name| module(value).answers_to(&name.text))
        });
        visible.max_by_key(|value| !module(value).shipped)
    }

    /// `tick` for the shipped `runTick`, and so on, as a pattern does not tell the kind of a program.
    pub fn shared(&self, name: &Name, value: Value) -> (Name, Value) {
        let is_twin = self.program.runs.as_ref().is_some_and(|runs| runs.file == value.home);
        let shared = shared_name(name).filter(|_| is_twin).and_then(|name| {
            let is_shipped = |value: &&Value| self.program.module_at(value.home).shipped;
            Some((name.into(), *self.values.get(name)?.iter().find(is_shipped)?))
        });
        shared.unwrap_or_else(|| (name.clone(), value))
    }

    /// Whether some theorem has a parameter of this name.
    pub fn has_parameter(&self, name: &str) -> bool {
        let theorems = self.theorems().filter_map(|entry| entry.theorem);
        let mut theorems = theorems.map(|id| self.program.statement(id));
        theorems.any(|one| one.params.iter().any(|param| &*one.locals[param.0].name == name))
    }

    /// Orders equal hits: the file's own, the user's others, the library's with those about runs
    /// last, the case studies'.
    pub fn remoteness(&self, entry: &Entry) -> u8 {
        let home = entry.decl.keyword.file;
        let module = self.program.module_at(home);
        match module.shipped {
            _ if home == self.scope => 0,
            false => 1,
            true if !module.source.name.starts_with("lemmas/") => 4,
            true => 2 + u8::from(self.program.runs_in(home).is_some()),
        }
    }

    pub fn listing(&self, entry: &Entry) -> Listing {
        let Span { file: home, start, .. } = entry.decl.keyword;
        let module = self.program.module_at(home);
        let origin = if home == self.scope {
            format!("{}:{}", module.source.name, module.source.line(start))
        } else if module.shipped {
            format!("import {}", usual_import(&module.name))
        } else {
            let folder = Path::new(&self.program.source(self.scope).name).parent();
            let path = Path::new(&module.source.name);
            let path = folder.and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
            format!("import \"{}\"", path.display())
        };
        Listing {
            name: self.program.shown_name(self.scope, home, &entry.decl.name.text),
            origin,
            comment: entry.comment.clone(),
            statement: entry.statement.clone(),
        }
    }
}

fn statement(text: &str, decl: &Decl) -> String {
    let clauses = match &decl.kind {
        DeclKind::Theorem(theorem) => &theorem.clauses[..],
        _ => &[],
    };
    // A metric belongs to the proof.
    let last = clauses.iter().rfind(|clause| !matches!(clause.kind, ClauseKind::Decreases));
    let end = last.map_or(decl.statement_end(), |clause| clause.span.end as usize);
    decl.lines(text, end).collect::<Vec<_>>().join("\n")
}
