//! What could stand at the cursor. The editor narrows the list to what has been typed.

use super::index::{HINTS, Index, Kind, Symbol};
use super::protocol::{Client, Position};
use super::text::Extent;
use crate::elaborate::shipped;
use crate::report::words::printable_lines;
use crate::syntax::KEYWORDS;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use std::cmp::Reverse;

/// The protocol's `CompletionItemKind`.
#[derive(Clone, Copy)]
enum Icon {
    Function = 3,
    Constructor = 4,
    Variable = 6,
    Class = 7,
    Module = 9,
    Property = 10,
    Keyword = 14,
    Struct = 22,
}

struct Candidate {
    label: String,
    icon: Icon,
    detail: String,
    documentation: String,
}

impl Candidate {
    fn new(label: &str, icon: Icon, detail: &str) -> Self {
        let (label, detail) = (label.to_owned(), detail.to_owned());
        Self { label, icon, detail, documentation: String::new() }
    }

    fn of(symbol: &Symbol, label: &str) -> Self {
        let icon = match symbol.kind {
            Kind::Type => Icon::Struct,
            Kind::Constructor => Icon::Constructor,
            Kind::Def => Icon::Function,
            Kind::Theorem => Icon::Property,
        };
        let first_line = symbol.statement.lines().next().unwrap_or_default();
        Self { documentation: symbol.description(), ..Self::new(label, icon, first_line) }
    }
}

pub(super) fn at(index: &Index, position: Position, client: &Client) -> Value {
    let offset = index.text().offset(position);
    let earlier = index.words.partition_point(|word| (word.ident.span.start as usize) < offset);
    let begun = index.words[..earlier].last().map(|word| &word.ident).filter(|word| {
        let starts_name = |first: char| first.is_alphabetic() || first == '_';
        offset <= word.span.end as usize && word.text.starts_with(starts_name)
    });
    let start = begun.map_or(offset, |word| word.span.start as usize);
    let before = &index.words[..earlier - usize::from(begun.is_some())];
    let spelling = |back: usize| before.iter().rev().nth(back).map_or("", |word| &word.ident.text);
    let is_inside_a_word = before.last().is_some_and(|word| word.ident.span.end as usize > offset);

    let candidates = match spelling(0) {
        _ if is_inside_a_word || index.is_in_comment(offset) => Vec::new(),
        "import" => shipped_modules(),
        "." => members(index, spelling(1)),
        // The dot that asks for members, typed twice, is a range.
        ".." if begun.is_none() => Vec::new(),
        _ => in_scope(index, start),
    };
    let range = index.text().range(Extent { start, end: offset });
    let mut seen = FxHashSet::default();
    let distinct = candidates.iter().filter(|candidate| seen.insert(&candidate.label));
    let item = |(rank, candidate): (usize, &Candidate)| {
        let icon = match candidate.icon {
            Icon::Struct if !client.completes_structs => Icon::Class,
            icon => icon,
        };
        json!({
            "label": candidate.label,
            "kind": icon as u8,
            "detail": printable_lines(&candidate.detail),
            "documentation": {"kind": "plaintext", "value": printable_lines(&candidate.documentation)},
            "sortText": format!("{rank:06}"),
            "textEdit": {"range": range, "newText": candidate.label},
        })
    };
    distinct.enumerate().map(item).collect()
}

fn shipped_modules() -> Vec<Candidate> {
    let candidate = |file: &shipped::Shipped| {
        let summary = file.text.lines().next().and_then(|line| line.strip_prefix("--"));
        Candidate::new(file.name(), Icon::Module, summary.unwrap_or_default().trim())
    };
    shipped::FILES.iter().map(candidate).collect()
}

fn members(index: &Index, module: &str) -> Vec<Candidate> {
    let members = index.symbols.iter().filter(|symbol| *index.home(symbol).name == *module);
    members.map(|symbol| Candidate::of(symbol, &symbol.name)).collect()
}

/// The nearest first, and so a name before one that it hides.
fn in_scope(index: &Index, offset: usize) -> Vec<Candidate> {
    let mut locals: Vec<_> = index.locals.iter().filter(|it| it.scope.touches(offset)).collect();
    locals.sort_by_key(|local| Reverse(local.binder.start));
    let locals =
        locals.iter().map(|it| Candidate::new(&it.name, Icon::Variable, &it.description()));
    let symbols =
        index.symbols.iter().filter(|symbol| symbol.usable_from <= offset).map(|symbol| {
            if symbol.is_hidden {
                Candidate::of(symbol, &format!("{}.{}", index.home(symbol).name, symbol.name))
            } else {
                Candidate::of(symbol, &symbol.name)
            }
        });
    let hints = HINTS.iter().map(|(hint, meaning)| Candidate::new(hint, Icon::Keyword, meaning));
    let keywords = KEYWORDS.iter().map(|keyword| Candidate::new(keyword, Icon::Keyword, ""));
    locals.chain(hints).chain(symbols).chain(keywords).collect()
}
