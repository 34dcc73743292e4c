//! The names that modules declare, with their statements as written.

use crate::elaborate::runs::shared_name;
use crate::elaborate::tree::{Name, PRELUDE, Program};
use crate::lsp::text::Extent;
use crate::syntax::FileId;
use crate::syntax::ast::{self, Decl, DeclKind, Ident, Sort};
use rustc_hash::FxHashMap;

const MOST_LINES: usize = 30;
const MOST_CHARACTERS: usize = 3000;

/// The names that have no declaration.
const BUILT_IN: [(Kind, &str, &str, &str); 7] = [
    (Kind::Type, "Bool", "Bool", "`true` and `false`."),
    (Kind::Type, "Int", "Int", "The whole numbers, without bound."),
    (Kind::Type, "Real", "Real", "The real numbers. Arithmetic is exact."),
    (Kind::Def, "min", "min(x, y)", "The smaller of two numbers."),
    (Kind::Def, "max", "max(x, y)", "The larger of two numbers."),
    (Kind::Def, "abs", "abs(x)", "The absolute value."),
    (Kind::Def, "log2", "log2(x: Real): Real", "For x > 0. Its laws come with `import logs`."),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::lsp) enum Kind {
    Type,
    Constructor,
    Def,
    Theorem,
}

#[derive(Clone, Copy)]
pub(in crate::lsp) struct Place {
    pub name: Extent,
    pub whole: Extent,
}

pub(in crate::lsp) struct Symbol {
    pub name: Name,
    pub kind: Kind,
    /// `None` for what is built in.
    pub place: Option<Place>,
    /// Without the proof.
    pub statement: String,
    /// The offset in the document where it comes into scope.
    pub usable_from: usize,
    /// Whether its bare name means something else.
    pub is_hidden: bool,
    /// Whether it is a definition of the document that gives a distribution or a run.
    pub is_program: bool,
    /// Its module's place in the index.
    pub(super) home: usize,
    /// Whether the statement is of a text that parsed.
    pub(super) is_whole: bool,
    comment: String,
}

impl Symbol {
    /// Its comment and its statement, as a file would have them.
    pub fn description(&self) -> String {
        let comment = self.comment.lines().map(|line| format!("-- {line}").trim_end().to_owned());
        comment.chain([self.statement.clone()]).collect::<Vec<_>>().join("\n")
    }
}

pub(super) fn declared(home: usize, text: &str, tree: &ast::File) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for (item, decl) in tree.items.iter().flat_map(|it| it.members.iter().map(move |d| (it, d))) {
        let (statement, comment) = (statement(text, decl), tree.doc(text, decl.keyword.start));
        let symbol = |name: &Ident, kind| Symbol {
            name: name.text.clone(),
            kind,
            place: Some(Place { name: name.span.into(), whole: decl.span.into() }),
            statement: statement.clone(),
            usable_from: item.mutual.unwrap_or(decl.name.span).start as usize + 1,
            is_hidden: false,
            is_program: false,
            home,
            is_whole: !matches!(decl.kind, DeclKind::Broken(..)),
            comment: comment.clone(),
        };
        let kind = match decl.sort() {
            Sort::Type => Kind::Type,
            Sort::Def => Kind::Def,
            Sort::Theorem => Kind::Theorem,
        };
        symbols.push(symbol(&decl.name, kind));
        symbols.extend(decl.constructors().map(|name| symbol(name, Kind::Constructor)));
    }
    symbols
}

pub(super) fn imported(
    home: usize,
    program: &Program,
    id: FileId,
    tree: &ast::File,
    usable_from: u32,
) -> Vec<Symbol> {
    let module = program.module_at(id);
    let mut symbols = declared(home, &module.source.text, tree);
    symbols.retain(|symbol| module.declared.contains(&symbol.name));
    symbols.iter_mut().for_each(|symbol| symbol.usable_from = usable_from as usize);
    if id == PRELUDE {
        symbols.extend(BUILT_IN.map(|(kind, name, statement, comment)| Symbol {
            name: name.into(),
            kind,
            place: None,
            statement: statement.to_owned(),
            usable_from: 0,
            is_hidden: false,
            is_program: false,
            home,
            is_whole: true,
            comment: format!("Built in. {comment}"),
        }));
    }
    symbols
}

/// Says of each shipped name that serves runs too what it stands for there.
pub(super) fn note_twins(symbols: &mut [Symbol], is_shipped: impl Fn(usize) -> bool) {
    let shipped = || symbols.iter().filter(|symbol| is_shipped(symbol.home));
    let twins: FxHashMap<_, _> =
        shipped().filter_map(|twin| Some((shared_name(&twin.name)?, twin.name.clone()))).collect();
    for symbol in symbols.iter_mut().filter(|symbol| is_shipped(symbol.home)) {
        if let Some(twin) = twins.get(&*symbol.name) {
            symbol.comment += &format!("\nAt a `Run` it stands for `{twin}`.");
        }
    }
}

/// `hides` tells whether the names of one home hide those of another.
pub(super) fn mark_hidden(symbols: &mut [Symbol], hides: impl Fn(usize, usize) -> bool) {
    let key = |symbol: &Symbol| (symbol.kind == Kind::Type, symbol.name.clone());
    let mut homes = FxHashMap::<_, Vec<_>>::default();
    for symbol in symbols.iter() {
        let homes = homes.entry(key(symbol)).or_default();
        if homes.last() != Some(&symbol.home) {
            homes.push(symbol.home);
        }
    }
    for symbol in symbols {
        symbol.is_hidden = homes[&key(symbol)].iter().any(|&rival| hides(rival, symbol.home));
    }
}

fn statement(text: &str, decl: &Decl) -> String {
    let mut lines = decl.lines(text, decl.statement_end());
    let first = lines.by_ref().take(MOST_LINES).collect::<Vec<_>>().join("\n");
    let clipped: String = first.chars().take(MOST_CHARACTERS).collect();
    if lines.next().is_some() || clipped.len() < first.len() { clipped + "\n…" } else { clipped }
}
