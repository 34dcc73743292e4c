//! A text as a flat list of tokens, for readers that cannot count on it to parse.

use super::ast::Ident;
use super::input::Tokens;
use super::{FileId, lexer};

/// A name, a keyword, a number or a symbol.
pub(crate) struct Word {
    pub ident: Ident,
    pub is_name: bool,
}

pub(crate) fn words(file: FileId, text: &str) -> Vec<Word> {
    let lexed = lexer::lex(file, text);
    let word = |at: Tokens| Word { ident: at.ident(), is_name: at.first().is_name };
    Tokens::new(&lexed).onward().map(word).collect()
}
