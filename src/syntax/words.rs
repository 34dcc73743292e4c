//! A text as a flat list of tokens, for readers that cannot count on it to parse.

use super::ast::Ident;
use super::input::Tokens;
use super::{FileId, lexer};

pub(crate) const KEYWORDS: &str = "axiom by calc case data decreases def div else end ensures \
    false forall have if import in is lemma let match mod mutual not otherwise proof qed requires \
    shows then theorem true type with";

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_listed_keyword_is_a_name() {
        assert!(words(FileId(0), KEYWORDS).iter().all(|word| !word.is_name));
    }
}
