//! Comments that look like two minus signs, as in `x--1`.
//!
//! Such a comment follows an operand on its line, lacks a space on one side of its dashes, and goes
//! on like another operand. Prose does not: its words are no names of the file, or form no expression.

use super::ast::Operator;
use super::input::Tokens;
use super::lexer::{self, Kind, Lexed};
use super::{Span, expression};
use crate::diagnostic::{Code, Problem};
use rustc_hash::FxHashSet;
use std::cell::LazyCell;

pub(super) fn find(lexed: &Lexed) -> Vec<Problem> {
    let slice = |start: u32, end: u32| &lexed.text[start as usize..end as usize];
    let words = LazyCell::new(|| {
        let spellings = lexed.tokens.iter().map(|token| slice(token.span.start, token.span.end));
        spellings.collect::<FxHashSet<_>>()
    });
    let is_suspect = |comment: &&Span| {
        let earlier = lexed.tokens.partition_point(|token| token.span.start < comment.start);
        let mut before = lexed.tokens[..earlier].iter().rev();
        let Some(last) = before.find(|token| token.kind != Kind::EndOfText) else { return false };
        let (gap, rest) =
            (slice(last.span.end, comment.start), slice(comment.start + 2, comment.end));
        let ends_operand = matches!(
            last.kind,
            Kind::Name | Kind::Whole | Kind::Decimal | Kind::Close | Kind::CloseSquare | Kind::End
        );
        ends_operand
            && (gap.is_empty() || !rest.starts_with(char::is_whitespace) && !gap.contains('\n'))
            && is_operand(&lexer::lex(lexed.file, rest), |word| words.contains(word))
    };
    let warning = |comment: &Span| {
        let dashes = Span { end: comment.start + 2, ..*comment };
        Problem::new(Code::Misleading, dashes, "`--` starts a comment, so the rest of this line is ignored")
            .note("to subtract a negative number, write `a - -b`; for a comment, put a space on each side")
    };
    lexed.comments.iter().filter(is_suspect).map(warning).collect()
}

/// Whether a text starts with an expression over known names, and no further word follows that.
fn is_operand(text: &Lexed, is_known: impl Fn(&str) -> bool) -> bool {
    let start = Tokens::new(text);
    let first =
        if start.kind() == Kind::Operator(Operator::Subtract) { start.next() } else { start };
    (first.kind() != Kind::Name || is_known(first.spelling()))
        && expression::term(start)
            .is_ok_and(|(rest, _)| !matches!(rest.kind(), Kind::Name | Kind::Is | Kind::In))
}
