//! What each name of a document stands for.
//!
//! The typed tree lacks every declaration that has a fault, which the one being typed mostly has.
//! So scopes come from the syntax tree, and only inferred types from the typed one. Where the text
//! does not even parse, an earlier index fills in, and then a guess from the tokens.

mod guess;
mod locals;
mod symbols;

pub(super) use locals::Local;
pub(super) use symbols::{Kind, Symbol};

use super::files::{File, Snapshot};
use super::text::{Difference, Extent, Text};
use crate::elaborate::tree::{Name, Program};
use crate::syntax::{self, FileId, Word};
use locals::Role;
use rustc_hash::FxHashMap;

pub(super) const HINTS: [(&str, &str); 3] = [
    ("algebra", "logic and arithmetic on what is known here, with nothing cited"),
    ("auto", "a search that unfolds definitions, splits cases and uses the library's laws"),
    ("todo", "a hole; its goal shows here once the declaration has been checked"),
];

pub(super) fn hint_meaning(word: &str) -> Option<&'static str> {
    HINTS.iter().find(|(hint, _)| *hint == word).map(|(_, meaning)| *meaning)
}

pub(super) struct Module {
    id: FileId,
    pub name: Name,
    pub file: File,
}

impl Module {
    /// The comment that it starts with, and its name.
    pub fn description(&self) -> String {
        let comment = self.file.text.plain.lines().take_while(|line| line.starts_with("--"));
        comment.chain([self.name.as_ref()]).collect::<Vec<_>>().join("\n")
    }
}

pub(super) enum Target<'a> {
    Local(&'a Local),
    Symbol(&'a Symbol),
    Module(&'a Module),
}

pub(super) struct Index {
    pub revision: u64,
    pub words: Vec<Word>,
    /// Of every module in scope, the document's own first.
    pub symbols: Vec<Symbol>,
    pub locals: Vec<Local>,
    /// The document's own first.
    modules: Vec<Module>,
    imports: Vec<(FileId, Extent)>,
    comments: Vec<Extent>,
    /// By the start of a name, where that changes how it is looked up.
    roles: FxHashMap<usize, Role>,
    /// The stretches that have no syntax tree.
    unparsed: Vec<Extent>,
}

impl Index {
    /// Call this on a deep stack.
    pub fn new(snapshot: &Snapshot, revision: u64, program: &Program, roots: &[FileId]) -> Self {
        let root = snapshot.root(program, roots);
        let parse = |id| syntax::parse_file(id, &program.source(id).text, &mut Vec::new());
        let (own, tree) = (program.module_at(root), parse(root));
        let ids = std::iter::once(root).chain(own.imports.iter().rev().copied());
        let module = |id| {
            let name = program.module_at(id).name.clone();
            Module { id, name, file: snapshot.file(program, root, id) }
        };
        let modules: Vec<_> = ids.map(module).collect();

        let mut symbols = symbols::declared(0, &own.source.text, &tree);
        for (home, module) in modules.iter().enumerate().skip(1) {
            symbols.extend(symbols::imported(
                home,
                program,
                module.id,
                &parse(module.id),
                own.imported_from(module.id),
            ));
        }
        if program.runs_in(root).is_some() {
            symbols::note_twins(&mut symbols, |home| program.module_at(modules[home].id).shipped);
        }
        symbols::mark_hidden(&mut symbols, |a, b| {
            b != 0 && (a == 0 || program.hides(modules[a].id, modules[b].id))
        });

        let words = syntax::words(root, &own.source.text);
        let locals::Found { mut locals, roles, unparsed } =
            locals::find(program, root, &tree, &symbols);
        for &stretch in &unparsed {
            locals.extend(guess::locals(&own.source.text, &words, stretch));
        }
        let imports = own.written_imports.iter().map(|&(id, span)| (id, span.into())).collect();
        let comments = tree.comments.into_iter().map(Extent::from).collect();
        Self { revision, words, symbols, locals, modules, imports, comments, roles, unparsed }
    }

    /// Takes from an index of an earlier text what a fault in this one has lost.
    pub fn inherit(&mut self, earlier: &Self) {
        let change = Difference::between(&earlier.text().plain, &self.text().plain);
        let by_binder: FxHashMap<_, _> =
            self.locals.iter().enumerate().map(|(at, local)| (local.binder, at)).collect();
        for old in earlier.locals.iter().filter(|local| !local.is_guess) {
            let binder = change.kept(old.binder).filter(|&binder| self.is_a_word(binder));
            let Some(binder) = binder else { continue };
            let moved = || Local { binder, scope: change.stretched(old.scope), ..old.clone() };
            match by_binder.get(&binder).map(|&at| &mut self.locals[at]) {
                Some(local) if local.is_guess => *local = moved(),
                Some(local) if local.ty.is_none() => local.ty.clone_from(&old.ty),
                None if self.unparsed.iter().any(|stretch| stretch.touches(binder.start)) => {
                    self.locals.push(moved());
                }
                _ => {}
            }
        }
        let whole: FxHashMap<_, _> = (earlier.own_symbols().filter(|symbol| symbol.is_whole))
            .map(|symbol| ((symbol.kind, symbol.name.clone()), &symbol.statement))
            .collect();
        for symbol in self.symbols.iter_mut().filter(|it| it.home == 0 && !it.is_whole) {
            if let Some(statement) = whole.get(&(symbol.kind, symbol.name.clone())) {
                symbol.statement.clone_from(statement);
                symbol.is_whole = true;
            }
        }
    }

    fn is_a_word(&self, extent: Extent) -> bool {
        let start = |word: &Word| word.ident.span.start as usize;
        let found = self.words.binary_search_by_key(&extent.start, start);
        found.is_ok_and(|at| Extent::from(self.words[at].ident.span) == extent)
    }

    pub fn own_module(&self) -> &Module {
        &self.modules[0]
    }

    pub fn home(&self, symbol: &Symbol) -> &Module {
        &self.modules[symbol.home]
    }

    pub fn text(&self) -> &Text {
        &self.own_module().file.text
    }

    pub fn own_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().take_while(|symbol| symbol.home == 0)
    }

    pub fn is_in_comment(&self, offset: usize) -> bool {
        self.comments.iter().any(|comment| comment.start < offset && offset <= comment.end)
    }

    /// The token at a cursor. Between a name and a symbol, that is the name.
    pub fn word_at(&self, offset: usize) -> Option<usize> {
        let first = self.words.partition_point(|word| (word.ident.span.end as usize) < offset);
        let touched = (first..self.words.len())
            .take_while(|&at| self.words[at].ident.span.start as usize <= offset);
        touched.max_by_key(|&at| self.words[at].is_name)
    }

    pub fn target(&self, at: usize) -> Option<Target<'_>> {
        let Word { ident, is_name } = &self.words[at];
        let (name, extent) = (&ident.text, Extent::from(ident.span));
        let beside = |step: isize| {
            let word = at.checked_add_signed(step).and_then(|at| self.words.get(at));
            word.map_or("", |word| &word.ident.text)
        };
        if let Some((id, _)) = self.imports.iter().find(|(_, place)| *place == extent) {
            return self.modules.iter().find(|module| module.id == *id).map(Target::Module);
        } else if !is_name || beside(-1) == "import" {
            return None;
        } else if beside(1) == "."
            && beside(-1) != "."
            && let Some(module) = self.modules.iter().find(|module| module.name == *name)
        {
            return Some(Target::Module(module));
        }
        let declares = |symbol: &&Symbol| symbol.place.is_some_and(|place| place.name == extent);
        let declared = self.own_symbols().find(declares).map(Target::Symbol);
        let bound = self.locals.iter().find(|local| local.binder == extent).map(Target::Local);
        if let Some(target) = declared.or(bound) {
            return Some(target);
        }
        let role = self.roles.get(&extent.start).copied().unwrap_or(match beside(-1) {
            _ if !self.unparsed.iter().any(|stretch| stretch.touches(extent.start)) => Role::Value,
            ":" | "->" if name.starts_with(char::is_uppercase) => Role::Type,
            "by" => Role::Hint,
            _ => Role::Value,
        });
        let qualifier = (beside(-1) == ".").then(|| beside(-2));
        let local = match role {
            Role::ArgumentOf(hint) => return self.target(self.word_at(hint)?),
            Role::Hint if qualifier.is_none() && hint_meaning(name).is_some() => return None,
            Role::Hint | Role::Value if qualifier.is_none() => self.local(name, extent.start, role),
            _ => None,
        };
        let symbol = || self.symbol(qualifier, name, extent.start, role).map(Target::Symbol);
        local.map(Target::Local).or_else(symbol)
    }

    /// A variable hides nothing in a hint, and a fact nothing in an expression.
    fn local(&self, name: &Name, offset: usize, role: Role) -> Option<&Local> {
        let is_unparsed = self.unparsed.iter().any(|stretch| stretch.touches(offset));
        let fits = |local: &Local| local.is_fact == (role == Role::Hint);
        (self.locals.iter())
            .filter(|local| local.name == *name && local.scope.touches(offset))
            .filter(|local| is_unparsed || fits(local))
            .max_by_key(|local| (fits(local), local.binder.start))
    }

    fn symbol(&self, module: Option<&str>, name: &Name, at: usize, role: Role) -> Option<&Symbol> {
        let is_wrong_sort = |symbol: &Symbol| (symbol.kind == Kind::Type) != (role == Role::Type);
        (self.symbols.iter())
            .filter(|symbol| symbol.name == *name)
            .filter(|symbol| role != Role::Type || symbol.kind == Kind::Type)
            .filter(|symbol| module.is_none_or(|module| *self.home(symbol).name == *module))
            .min_by_key(|symbol| (is_wrong_sort(symbol), symbol.usable_from > at, symbol.is_hidden))
    }
}
