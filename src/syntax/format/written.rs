//! The tokens of a file, with what its author put between them.

use super::FILE;
use crate::syntax::Span;
use crate::syntax::lexer::{self, Kind};
use unicode_width::UnicodeWidthStr;

pub(super) struct Written<'a> {
    /// The last is the end of the text, which holds the final comments.
    pub tokens: Vec<Token<'a>>,
}

pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub width: usize,
    start: u32,
    /// The comment that ends the line of the token before.
    pub remark: Option<&'a str>,
    /// The comments on lines of their own above it, each with whether a blank line comes first.
    pub comments: Vec<(bool, &'a str)>,
    pub after_blank_line: bool,
    pub touches_previous: bool,
    pub starts_line: bool,
    pub column: Option<usize>,
}

impl Token<'_> {
    pub fn follows_comment(&self) -> bool {
        self.remark.is_some() || !self.comments.is_empty()
    }
}

/// A token or a comment as it is laid out. Only one keyword has space inside it.
pub(super) fn tidied(spelling: &str) -> &str {
    let is_loop = spelling
        .strip_prefix("loop")
        .is_some_and(|rest| rest != "def" && rest.trim_start() == "def");
    if is_loop { "loop def" } else { spelling }
}

impl<'a> Written<'a> {
    pub fn new(text: &'a str) -> Self {
        let lexed = lexer::lex(FILE, text);
        let slice = |start: u32, end: u32| &text[start as usize..end as usize];
        let has_blank_line = |space: &str| space.matches('\n').nth(1).is_some();
        let mut pending = lexed.comments.iter().peekable();
        let mut tokens = Vec::with_capacity(lexed.tokens.len());
        let (mut at, mut column) = (0, 0);
        for token in &lexed.tokens {
            let (start, end) = match token.kind {
                Kind::EndOfText => (text.len() as u32, text.len() as u32),
                _ => (token.span.start, token.span.end),
            };
            let (mut remark, mut comments) = (None, Vec::new());
            while let Some(comment) = pending.next_if(|comment| comment.start < start) {
                let space = slice(at, comment.start);
                let words = slice(comment.start, comment.end).trim_end();
                if at == 0 || space.contains('\n') {
                    comments.push((has_blank_line(space), words));
                } else {
                    remark = Some(words);
                }
                at = comment.end;
            }
            let (space, spelling) = (slice(at, start), slice(start, end));
            let indent = space.rsplit_once('\n').map(|(_, indent)| indent.width());
            column = indent.unwrap_or(column + space.width());
            tokens.push(Token {
                kind: token.kind,
                text: tidied(spelling),
                width: tidied(spelling).width(),
                start,
                remark,
                comments,
                after_blank_line: has_blank_line(space),
                touches_previous: space.is_empty(),
                starts_line: indent.is_some() || at == 0,
                column: Some(column),
            });
            (at, column) = (end, column + spelling.width());
        }
        Self { tokens }
    }

    pub fn forget_line_breaks(&mut self) {
        for token in &mut self.tokens {
            (token.starts_line, token.column) = (false, None);
        }
    }

    /// The index of the first token of a span.
    pub fn first(&self, span: Span) -> usize {
        self.tokens.partition_point(|token| token.start < span.start)
    }

    /// The index of the last token of a span.
    pub fn last(&self, span: Span) -> usize {
        self.tokens.partition_point(|token| token.start < span.end) - 1
    }
}
