//! Lays a file out. Only the space between tokens changes, so every spelling stays as it was.
//!
//! [`written`] lists the tokens with their comments, [`plan`] says from the tree where a line may
//! break and under which token it then goes on, and [`print`] chooses among those breaks.

mod declaration;
mod expression;
mod plan;
mod print;
mod proof;
mod written;

use super::{FileId, Span, lexer, parse_file};
use crate::diagnostic::{Code, Problem};
use written::{Written, tidied};

/// The columns of a line.
pub(crate) const WIDTH: usize = 100;
const FILE: FileId = FileId(0);
/// A layout that heeds the author's line breaks nearly always settles in one pass or two.
const MOST_PASSES: usize = 6;

/// The layout of a decoded text, or its faults of syntax, with places in file 0. Like the parser,
/// it needs a deep stack.
pub(crate) fn format(text: &str) -> Result<String, Vec<Problem>> {
    // The answer is either this layout or one that a further pass leaves alone. Both come back
    // unchanged, so formatting is idempotent whatever the rules are.
    let plain = pass(text, |written| written.forget_line_breaks())?;
    if plain == text {
        return Ok(plain);
    }
    let mut latest = text.to_owned();
    for _ in 0..MOST_PASSES {
        let next = pass(&latest, |_| ())?;
        if next == latest {
            return Ok(latest);
        }
        latest = next;
    }
    Ok(plain)
}

fn pass(text: &str, prepare: fn(&mut Written)) -> Result<String, Vec<Problem>> {
    let mut problems = Vec::new();
    let tree = parse_file(FILE, text, &mut problems);
    problems.retain(|problem| !problem.code.is_warning());
    if !problems.is_empty() {
        return Err(problems);
    }
    let mut written = Written::new(text);
    prepare(&mut written);
    let laid_out = print::print(&plan::Plan::new(&written, &tree));
    if !says_the_same(text, &laid_out) {
        let message = "laying this file out would change what it says, which is a fault in excert";
        let start = Span { file: FILE, start: 0, end: 0 };
        return Err(vec![Problem::new(Code::Syntax, start, message)]);
    }
    Ok(laid_out)
}

/// Whether two texts have the same tokens and comments, in the same order.
pub(super) fn says_the_same(one: &str, other: &str) -> bool {
    fn pieces(text: &str) -> impl Iterator<Item = (&str, bool)> {
        let lexed = lexer::lex(FILE, text);
        let tokens = lexed.tokens.iter().map(|token| (token.span, token.is_name));
        let mut all: Vec<_> = tokens.chain(lexed.comments.iter().map(|&c| (c, false))).collect();
        all.sort();
        let spelling = |span: Span| text[span.start as usize..span.end as usize].trim_end();
        all.into_iter().map(move |(span, is_name)| (tidied(spelling(span)), is_name))
    }
    pieces(one).eq(pieces(other))
}
