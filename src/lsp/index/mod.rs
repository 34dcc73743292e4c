//! What each name of a document stands for.
//!
//! The typed tree lacks every declaration that has a fault, which the one being typed mostly has.
//! So scopes come from the syntax tree, and only inferred types from the typed one. Where the text
//! does not even parse, an earlier index fills in, and then a guess from the tokens.

mod calls;
mod fields;
mod guess;
mod locals;
mod steps;
mod symbols;
mod targets;

pub(super) use calls::Signature;
pub(super) use fields::Field;
pub(super) use locals::Local;
pub(super) use steps::Moment;
pub(super) use symbols::{Kind, Symbol};
pub(super) use targets::{Origin, Referent, Target};

use super::files::{File, Snapshot, identity};
use super::text::{Difference, Extent, Text};
use crate::elaborate::tree::{DefId, Name, Program};
use crate::infer::is_program;
use crate::syntax::{self, FileId, Word};
use locals::Role;
use rustc_hash::{FxHashMap, FxHashSet};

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
    pub origin: Origin,
    /// The words before a dot in the document that can stand for it.
    qualifiers: Vec<Name>,
}

impl Module {
    fn answers_to(&self, qualifier: &str) -> bool {
        self.qualifiers.iter().any(|own| **own == *qualifier)
    }

    /// The comment that it starts with, and its name.
    pub fn description(&self) -> String {
        let comment = self.file.text.plain.lines().take_while(|line| line.starts_with("--"));
        comment.chain([self.name.as_ref()]).collect::<Vec<_>>().join("\n")
    }
}

/// Where those of each name stand in a list.
type Places = FxHashMap<Name, Vec<usize>>;

fn places<'a>(names: impl Iterator<Item = &'a Name>) -> Places {
    let mut places = Places::default();
    names.enumerate().for_each(|(at, name)| places.entry(name.clone()).or_default().push(at));
    places
}

/// A path in any sort of quotes, with straight ones.
fn straightened(qualifier: &str) -> String {
    let mut inside = qualifier.chars();
    match (inside.next(), inside.next_back()) {
        (Some(first), Some(_)) if !first.is_alphanumeric() && first != '_' => {
            format!("\"{}\"", inside.as_str())
        }
        _ => qualifier.to_owned(),
    }
}

pub(super) struct Index {
    pub revision: u64,
    pub words: Vec<Word>,
    /// Of every module in scope, the document's own first.
    pub symbols: Vec<Symbol>,
    pub locals: Vec<Local>,
    /// The document's own first.
    pub modules: Vec<Module>,
    pub steps: Vec<steps::Stretch>,
    fields: Vec<Field>,
    /// By the place of a word, the place in `fields` of the one that it takes.
    taken_fields: FxHashMap<usize, usize>,
    symbols_by_name: Places,
    /// In the order of their binders.
    locals_by_name: Places,
    imports: Vec<(FileId, Extent)>,
    pub comments: Vec<Extent>,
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
        let words = syntax::words(root, &own.source.text);
        let dotted = words.windows(2).filter(|pair| &*pair[1].ident.text == ".");
        let dotted: FxHashSet<_> = dotted.map(|pair| &pair[0].ident.text).collect();
        let module = |id| {
            let (module, file) = (program.module_at(id), snapshot.file(program, root, id));
            let origin = match snapshot.own.path {
                _ if module.shipped => Origin::Shipped(module.name.clone()),
                None if id == root => Origin::Unsaved(snapshot.own.uri.clone()),
                _ => Origin::File(identity(&module.path)),
            };
            let qualifiers = dotted.iter().filter(|word| module.answers_to(&straightened(word)));
            let qualifiers = qualifiers.map(|&word| word.clone()).collect();
            Module { id, name: module.name.clone(), file, origin, qualifiers }
        };
        let modules: Vec<_> = ids.map(module).collect();

        let mut symbols = symbols::declared(0, &own.source.text, &tree);
        let mut fields = fields::declared(0, &own.source.text, &tree);
        let defs = (0..).map(DefId).zip(&program.defs);
        let programs =
            defs.filter(|(id, def)| def.header.span.file == root && is_program(program, *id));
        let programs: FxHashSet<_> =
            programs.map(|(_, def)| Extent::from(def.header.name_span)).collect();
        for symbol in &mut symbols {
            symbol.is_program = symbol.place.is_some_and(|place| programs.contains(&place.name));
        }
        for (home, module) in modules.iter().enumerate().skip(1) {
            let tree = parse(module.id);
            fields.extend(fields::declared(home, &program.source(module.id).text, &tree));
            symbols.extend(symbols::imported(
                home,
                program,
                module.id,
                &tree,
                own.imported_from(module.id),
            ));
        }
        if program.runs_in(root).is_some() {
            symbols::note_twins(&mut symbols, |home| program.module_at(modules[home].id).shipped);
        }
        symbols::mark_hidden(&mut symbols, |a, b| {
            b != 0 && (a == 0 || program.hides(modules[a].id, modules[b].id))
        });

        let locals::Found { mut locals, roles, unparsed } =
            locals::find(program, root, &tree, &symbols);
        for &stretch in &unparsed {
            locals.extend(guess::locals(&own.source.text, &words, stretch));
        }
        let imports = own.written_imports.iter().map(|&(id, span)| (id, span.into())).collect();
        let homes: Vec<_> = modules.iter().map(|module| module.id).collect();
        let mut index = Self {
            steps: steps::find(&tree, &words),
            comments: tree.comments.into_iter().map(Extent::from).collect(),
            taken_fields: fields::taken(program, &homes, &words, &fields),
            symbols_by_name: places(symbols.iter().map(|symbol| &symbol.name)),
            locals_by_name: Places::default(),
            revision,
            words,
            symbols,
            locals,
            modules,
            fields,
            imports,
            roles,
            unparsed,
        };
        index.sort_locals();
        index
    }

    fn sort_locals(&mut self) {
        self.locals.sort_by_key(|local| local.binder.start);
        self.locals_by_name = places(self.locals.iter().map(|local| &local.name));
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
        self.sort_locals();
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
}
