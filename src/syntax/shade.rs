//! The words of a text, as a listing tells them apart.

use super::FileId;
use super::lexer::lex;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shade {
    Keyword,
    Comment,
    Plain,
}

/// The bytes of each token and comment, in order.
pub(crate) fn shades(text: &str) -> Vec<(Range<usize>, Shade)> {
    let lexed = lex(FileId(0), text);
    let tokens = lexed.tokens.iter().map(|token| {
        let starts_as_word = text[token.span.start as usize..].starts_with(char::is_alphabetic);
        let is_keyword = starts_as_word && token.kind != super::Kind::Name;
        (token.span, if is_keyword { Shade::Keyword } else { Shade::Plain })
    });
    let all = tokens.chain(lexed.comments.iter().map(|&span| (span, Shade::Comment)));
    let all = all.map(|(span, shade)| (span.start as usize..span.end as usize, shade));
    let mut all: Vec<_> = all.filter(|(range, _)| !range.is_empty()).collect();
    all.sort_by_key(|(range, _)| range.start);
    all
}
