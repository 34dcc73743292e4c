//! Bytes to text to a tree with spans.

pub(crate) mod ast;
mod dashes;
mod declaration;
mod decode;
mod expression;
mod format;
mod habits;
mod hidden;
mod input;
mod layout;
pub(crate) mod level;
mod lexer;
mod proof;
mod shade;
mod skim;
mod slips;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use crate::source::{FileId, Source, Span};
pub(crate) use decode::{decode, encode_like};
pub(crate) use format::{WIDTH, format};
pub(crate) use input::canonical_name;
pub(crate) use layout::note_nested_cases;
pub(crate) use lexer::KEYWORDS;
pub(crate) use shade::{Shade, shades};
pub(crate) use skim::{parse_parts, skim};
pub(crate) use words::{Word, words};

use crate::diagnostic::Problem;
use input::Tokens;
use lexer::Kind;

/// Reads a file. A declaration with a fault is reported, and stays in the tree as a broken one.
pub(crate) fn parse_file(file: FileId, text: &str, problems: &mut Vec<Problem>) -> ast::File {
    let lexed = lexer::lex(file, text);
    let hidden = hidden::find(&lexed);
    let mut faults = Vec::new();
    let mut tree = declaration::file(Tokens::new(&lexed), &mut faults);
    faults.extend(dashes::find(&lexed));
    if !hidden.is_empty() {
        // What the file says may not be what its reader sees, so none of it counts.
        faults = hidden;
        tree.break_all();
    }
    problems.append(&mut faults);
    tree.comments = lexed.comments;
    tree
}

/// Whether a text is read as one name, in any file.
pub(crate) fn is_name(text: &str) -> bool {
    matches!(lexer::lex(FileId(0), text).tokens[..], [only, _] if only.kind == Kind::Name
        && (only.span.end - only.span.start) as usize == text.len())
}

/// Reads a text that is one expression.
pub(crate) fn parse_expression(file: FileId, text: &str) -> Result<ast::Expr, Vec<Problem>> {
    whole_expression(&lexer::lex(file, text))
}

/// As [`parse_expression`], where `_` is a name like any other.
pub(crate) fn parse_with_holes(file: FileId, text: &str) -> Result<ast::Expr, Vec<Problem>> {
    let mut lexed = lexer::lex(file, text);
    lexed.tokens.iter_mut().for_each(|token| token.is_name |= token.kind == Kind::Underscore);
    whole_expression(&lexed)
}

fn whole_expression(lexed: &lexer::Lexed) -> Result<ast::Expr, Vec<Problem>> {
    let hidden = hidden::find(lexed);
    if !hidden.is_empty() {
        return Err(hidden);
    }
    let start = Tokens::new(lexed);
    match expression::expr(start) {
        Ok((rest, expr)) if rest.kind() == Kind::EndOfText => Ok(expr),
        Ok((rest, _)) => Err(vec![rest.unexpected("an operator or the end of the expression")]),
        Err(fault) => Err(vec![start.explain(fault)]),
    }
}
