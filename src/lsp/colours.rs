//! Semantic tokens. They are the whole colouring, for an editor that has no grammar.
//!
//! Any text has words, so any text is coloured. A name that refers to nothing goes by its looks.

use super::index::{Index, Kind, Origin, Target, hint_meaning};
use super::protocol::Range;
use super::text::Extent;
use serde_json::{Value, json};

/// In the order of [`TYPES`].
#[derive(Clone, Copy)]
enum Colour {
    Keyword,
    Comment,
    Number,
    Path,
    Operator,
    Mark,
    Module,
    Type,
    TypeVariable,
    Constructor,
    Function,
    Parameter,
    Variable,
    Field,
}

/// The protocol's own names, which every theme knows.
const TYPES: [&str; 14] = [
    "keyword",
    "comment",
    "number",
    "string",
    "operator",
    "decorator",
    "namespace",
    "type",
    "typeParameter",
    "enumMember",
    "function",
    "parameter",
    "variable",
    "property",
];
/// A token's modifiers are a set of bits, in this order.
const MODIFIERS: [&str; 2] = ["declaration", "defaultLibrary"];

pub(super) fn capability() -> Value {
    let legend = json!({"tokenTypes": TYPES, "tokenModifiers": MODIFIERS});
    json!({"legend": legend, "full": true, "range": true})
}

/// Of the whole text, or of the tokens that overlap a range.
pub(super) fn tokens(index: &Index, range: Option<Range>) -> Value {
    let text = index.text();
    let within = range.map_or(Extent { start: 0, end: usize::MAX }, |range| text.extent(range));
    let is_within = |extent: Extent| within.start < extent.end && extent.start < within.end;
    let comments = index.comments.iter().filter(|&&it| is_within(it));
    let mut tokens: Vec<_> = comments.map(|&extent| (extent, Colour::Comment, 0)).collect();
    for at in (0..index.words.len()).filter(|&at| is_within(index.extent(at))) {
        let (extent, target) = (index.extent(at), index.target(at));
        let Some(colour) = colour(index, at, target.as_ref()) else { continue };
        let is_shipped = |it| matches!(index.place(it).0.origin, Origin::Shipped(_));
        let is_global = |it: &&Target| !matches!(it, Target::Local(_) | Target::TypeVariable(_));
        let modifiers = u64::from(index.declared(at).is_some())
            | u64::from(target.as_ref().filter(is_global).is_some_and(is_shipped)) << 1;
        // A line may end inside `loop def`, and no token may cross the end of a line.
        let mut start = extent.start;
        for line in text.slice(extent).split('\n') {
            tokens.push((Extent { start, end: start + line.len() }, colour, modifiers));
            start += line.len() + 1;
        }
    }
    tokens.retain(|(extent, ..)| extent.start < extent.end);
    tokens.sort_by_key(|(extent, ..)| extent.start);

    // Each token is five numbers, and is placed from the start of the one before.
    let (mut data, mut range, mut line, mut column) = (Vec::new(), text.ranges(), 0, 0);
    for (extent, colour, modifiers) in tokens {
        let Range { start, end } = range(extent);
        let along = start.character - if start.line == line { column } else { 0 };
        let length = end.character - start.character;
        data.extend([start.line - line, along, length, colour as u64, modifiers]);
        (line, column) = (start.line, start.character);
    }
    json!({"data": data})
}

/// `None` for punctuation.
fn colour(index: &Index, at: usize, target: Option<&Target<'_>>) -> Option<Colour> {
    let (word, before) = (index.spelling(at), index.spelling(at.wrapping_sub(1)));
    let first = word.chars().next()?;
    Some(match target {
        _ if "\"“”„«»'‘’‚".contains(first) && word.chars().count() > 1 => {
            Colour::Path
        }
        _ if word == "@" || before == "@" => Colour::Mark,
        _ if index.is_name(at) && index.is_label(at) => Colour::Parameter,
        Some(Target::Module(_)) => Colour::Module,
        Some(Target::TypeVariable(_)) => Colour::TypeVariable,
        Some(Target::Field(_)) => Colour::Field,
        Some(Target::Local(local)) if local.is_fact => Colour::Function,
        Some(Target::Local(local)) if local.is_parameter => Colour::Parameter,
        Some(Target::Local(_)) => Colour::Variable,
        Some(Target::Symbol(symbol)) => match symbol.kind {
            Kind::Type => Colour::Type,
            Kind::Constructor => Colour::Constructor,
            Kind::Def | Kind::Theorem => Colour::Function,
        },
        None if first.is_ascii_digit() => Colour::Number,
        None if first.is_alphabetic() && !index.is_name(at) => Colour::Keyword,
        None if hint_meaning(word).is_some() => Colour::Keyword,
        None if before == "import" && index.is_name(at) => Colour::Module,
        None if first.is_uppercase() => Colour::Type,
        None if index.is_name(at) && index.spelling(at + 1) == "(" => Colour::Function,
        None if index.is_name(at) || word == "_" => Colour::Variable,
        None if matches!(word, "(" | ")" | "[" | "]" | "{" | "}" | "," | ":" | ".") => return None,
        None => Colour::Operator,
    })
}
