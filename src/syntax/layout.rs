//! What the indentation suggests. It has no meaning, so it only helps to explain a fault.

use super::input::Tokens;
use super::lexer::{self, Kind};
use super::{FileId, Span};
use crate::diagnostic::Problem;

/// The `open` that lacks its `close` in the declaration that reaches up to `found`, if one does.
pub(super) fn unclosed(found: Tokens, open: Kind, close: Kind) -> Option<Span> {
    let opens_declaration =
        |at: &Tokens| at.kind().starts_declaration() && at.next().first().is_name;
    let start = found.backward().find(opens_declaration)?;
    // Each that is still open, with the least indentation of a line that lies within it.
    let mut pending: Vec<(Span, usize)> = Vec::new();
    let (mut margin, mut left_early) = (0, None);
    for at in start.next().onward().take_while(|at| !opens_declaration(at)) {
        if let Some(indent) = at.indent() {
            margin = indent + usize::from(at.kind() == Kind::Bar);
            left_early = left_early.or(pending.last().filter(|last| indent < last.1).copied());
        }
        if at.kind() == open {
            pending.push((at.span(), margin));
        } else if at.kind() == close {
            pending.pop();
        }
    }
    pending.pop().map(|last| left_early.unwrap_or(last).0)
}

/// Adds a note to each error that lies where cases are laid out as if they were nested.
///
/// The inner cases are read as further cases of the outer list, which often is no fault of syntax,
/// and shows up as an unknown name or a failed step.
pub(crate) fn note_nested_cases(file: FileId, text: &str, errors: &mut [Problem]) {
    let places = nested_cases(Tokens::new(&lexer::lex(file, text)));
    for error in errors.iter_mut().filter(|error| !error.code.is_warning()) {
        let before = places.partition_point(|place| place.start <= error.span.start);
        if places[..before].last().is_some_and(|place| error.span.start < place.end) {
            let note = "a `case` cannot stand directly in the arm of another, whatever its \
                        indentation: wrap the inner cases in `proof ... qed`";
            error.notes.insert(0, note.to_owned());
        }
    }
}

/// From each case that seems to hold cases, to the keyword that follows them. In order, and apart.
fn nested_cases(start: Tokens) -> Vec<Span> {
    struct Outer {
        keyword: Span,
        margin: usize,
        holds_cases: bool,
    }
    let mut places = Vec::new();
    // The latest outer case of each open block.
    let mut blocks: Vec<Option<Outer>> = Vec::new();
    let mut margin = 0;
    for at in start.onward() {
        margin = at.indent().unwrap_or(margin);
        let ended = match (at.kind(), blocks.last_mut()) {
            (Kind::Proof, _) => {
                blocks.push(None);
                None
            }
            (Kind::Qed, _) => blocks.pop().flatten(),
            (Kind::Case | Kind::Otherwise, Some(Some(outer)))
                if margin > outer.margin
                    || (!at.starts_line() && at.previous().kind() == Kind::Colon) =>
            {
                outer.holds_cases = true;
                None
            }
            (Kind::Case | Kind::Otherwise, Some(latest)) => {
                // After `proof` on one line, a case lies further right than its line's margin.
                let margin = if at.starts_line() { margin } else { usize::MAX };
                latest.replace(Outer { keyword: at.span(), margin, holds_cases: false })
            }
            _ => None,
        };
        if let Some(outer) = ended.filter(|outer| outer.holds_cases) {
            while places.last().is_some_and(|inner: &Span| inner.start > outer.keyword.start) {
                places.pop();
            }
            // A case after an inner `otherwise` is where the grammar first objects.
            let last = if follows_otherwise(at) { at } else { at.previous() };
            places.push(outer.keyword.to(last.span()));
        }
    }
    places
}

fn follows_otherwise(at: Tokens) -> bool {
    let mut keywords = at.backward().map(Tokens::kind);
    keywords.find(|kind| matches!(kind, Kind::Case | Kind::Otherwise)) == Some(Kind::Otherwise)
        && at.kind() != Kind::Qed
}
