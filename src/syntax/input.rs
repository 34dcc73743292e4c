//! Tokens as the input of `nom`, and the small parsers that the grammar is built from.
//!
//! The grammar never needs to go back. So only [`token`] and [`relation`] fail in a way that `nom`
//! can recover from; every other parser fails for good, with the problem to report.

use super::ast::{Ident, Path, Relation};
use super::lexer::{Kind, Lexed, Token};
use super::{Span, habits};
use crate::diagnostic::{Code, Problem};
use crate::limits::MAX_NESTING;
use nom::multi::separated_list1;
use nom::{IResult, Needed, Parser};
use std::iter::Enumerate;
use std::slice::Iter;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    lexed: &'a Lexed<'a>,
    at: usize,
    end: usize,
    depth: usize,
    /// Whether an expression ends before an `is`, which then belongs to a guard.
    pub stops_at_is: bool,
}

pub(super) enum Fault {
    /// The next token is not the one that was tried.
    Mismatch,
    Problem(Box<Problem>),
}

pub(super) type Parsed<'a, T> = IResult<Tokens<'a>, T, Fault>;

pub(super) fn fail<T>(problem: Problem) -> Result<T, nom::Err<Fault>> {
    Err(nom::Err::Failure(Fault::Problem(Box::new(problem))))
}

pub(super) fn too_deep(span: Span) -> Problem {
    Problem::new(
        Code::Limit,
        span,
        format!("this passes the nesting limit of {MAX_NESTING} levels"),
    )
    .note("each bracket is a level, and so is each operator of a chain; name some of the parts")
}

impl<'a> Tokens<'a> {
    pub fn new(lexed: &'a Lexed<'a>) -> Self {
        Self { lexed, at: 0, end: lexed.tokens.len(), depth: 0, stops_at_is: false }
    }

    pub fn first(self) -> Token {
        self.lexed.tokens[self.at]
    }

    pub fn kind(self) -> Kind {
        self.first().kind
    }

    pub fn span(self) -> Span {
        self.first().span
    }

    pub fn spelling(self) -> &'a str {
        &self.lexed.text[self.span().start as usize..self.span().end as usize]
    }

    /// Never moves past the end of the text.
    pub fn next(self) -> Self {
        Self { at: (self.at + 1).min(self.lexed.tokens.len() - 1), ..self }
    }

    pub fn previous(self) -> Self {
        Self { at: self.at.saturating_sub(1), ..self }
    }

    /// Every position from here up to the end of the text, which is left out.
    pub fn onward(self) -> impl Iterator<Item = Self> {
        (self.at..self.lexed.tokens.len() - 1).map(move |at| Self { at, ..self })
    }

    /// Every earlier position, the nearest first.
    pub fn backward(self) -> impl Iterator<Item = Self> {
        (0..self.at).rev().map(move |at| Self { at, ..self })
    }

    pub fn end_of_text(self) -> Self {
        Self { at: self.lexed.tokens.len() - 1, ..self }
    }

    pub fn starts_line(self) -> bool {
        let gap = self.previous().span().end as usize..self.span().start as usize;
        self.at == 0 || self.lexed.text.get(gap).is_some_and(|gap| gap.contains('\n'))
    }

    /// Whether a path starts here.
    pub fn starts_path(self) -> bool {
        self.first().is_name || self.kind() == Kind::Quoted && self.next().kind() == Kind::Dot
    }

    /// What stands between the marks of a quotation.
    pub fn unquoted(self) -> &'a str {
        let mut inside = self.spelling().chars();
        inside.next();
        inside.next_back();
        inside.as_str()
    }

    /// How many characters stand before the token, if it starts a line other than the first.
    pub fn indent(self) -> Option<usize> {
        let gap = self.previous().span().end as usize..self.span().start as usize;
        Some(self.lexed.text.get(gap)?.rsplit_once('\n')?.1.chars().count())
    }

    /// What was read between `start` and here.
    pub fn since(self, start: Self) -> Span {
        start.span().to(self.previous().span())
    }

    pub fn unexpected(self, expected: &str) -> Problem {
        let found = match self.kind() {
            Kind::EndOfText => "the end of the text".to_owned(),
            _ if self.spelling().len() > 60 => "a very long word".to_owned(),
            _ => format!("`{}`", self.spelling()),
        };
        let message = format!("expected {expected}, found {found}");
        // When a declaration stops short, the fault is its own and not the next one's.
        let stops_short = self.at > 0 && self.starts_line() && self.kind().starts_declaration();
        let span = if stops_short { self.previous().span() } else { self.span() };
        habits::advise(self, expected, Problem::new(Code::Syntax, span, message))
    }

    /// The problem behind a failure of a parser that started here.
    pub fn explain(self, error: nom::Err<Fault>) -> Problem {
        match error {
            nom::Err::Error(Fault::Problem(problem))
            | nom::Err::Failure(Fault::Problem(problem)) => *problem,
            _ => self.unexpected("something else"),
        }
    }

    /// Runs a parser `levels` further down.
    pub fn nested<T>(
        self,
        levels: usize,
        parser: impl FnOnce(Self) -> Parsed<'a, T>,
    ) -> Parsed<'a, T> {
        if self.depth + levels > MAX_NESTING {
            return fail(too_deep(self.span()));
        }
        let (rest, parsed) = parser(Self { depth: self.depth + levels, ..self })?;
        Ok((Self { depth: self.depth, ..rest }, parsed))
    }

    /// The next token as a name, whatever it is.
    pub fn ident(self) -> Ident {
        Ident { text: canonical_name(self.spelling()), span: self.span() }
    }
}

/// A name with its accents composed and its primes straight, so that it has one spelling.
pub(crate) fn canonical_name(spelling: &str) -> Arc<str> {
    if spelling.is_ascii() {
        return spelling.into();
    }
    let straighten = |c| if matches!(c, '’' | '′') { '\'' } else { c };
    spelling.nfc().map(straighten).collect::<String>().into()
}

/// A token that may be there.
pub(super) fn token<'a>(kind: Kind) -> impl Fn(Tokens<'a>) -> Parsed<'a, Span> + Copy {
    move |input| match input.kind() == kind {
        true => Ok((input.next(), input.span())),
        false => Err(nom::Err::Error(Fault::Mismatch)),
    }
}

pub(super) fn relation(input: Tokens) -> Parsed<Relation> {
    match input.kind() {
        Kind::Relation(relation) => Ok((input.next(), relation)),
        _ => Err(nom::Err::Error(Fault::Mismatch)),
    }
}

/// A token that must be there.
pub(super) fn expect<'a>(kind: Kind, what: &str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Span> {
    move |input| token(kind)(input).or_else(|_| fail(input.unexpected(what)))
}

pub(super) fn name<'a>(what: &str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Ident> {
    move |input| match input.first().is_name {
        true => Ok((input.next(), input.ident())),
        false => fail(input.unexpected(what)),
    }
}

/// A variable's name, or `_`.
pub(super) fn binder(input: Tokens) -> Parsed<Ident> {
    match input.kind() {
        Kind::Underscore => Ok((input.next(), input.ident())),
        _ => name("a name")(input),
    }
}

pub(super) fn path<'a>(what: &str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Path> {
    move |input| {
        let is_quoted = input.kind() == Kind::Quoted && input.starts_path();
        let (rest, first) = if is_quoted {
            let text = format!("\"{}\"", input.unquoted().nfc()).into();
            (input.next(), Ident { text, span: input.span() })
        } else {
            name(what)(input)?
        };
        if rest.kind() != Kind::Dot || !is_quoted && rest.next().kind() == Kind::Whole {
            return Ok((rest, Path { module: None, name: first }));
        }
        let (rest, name) = name("a name after the `.`")(rest.next())?;
        Ok((rest, Path { module: Some(first), name }))
    }
}

pub(super) fn commas<'a, T>(
    item: impl Parser<Tokens<'a>, Output = T, Error = Fault>,
) -> impl Parser<Tokens<'a>, Output = Vec<T>, Error = Fault> {
    separated_list1(token(Kind::Comma), item)
}

/// `(a, b, ...)`, if the next token opens it.
pub(super) fn bracketed<'a, T>(
    item: impl Parser<Tokens<'a>, Output = T, Error = Fault>,
) -> impl Parser<Tokens<'a>, Output = Vec<T>, Error = Fault> {
    nom::sequence::delimited(token(Kind::Open), commas(item), expect(Kind::Close, "`,` or `)`"))
}

/// The same, with no items when there is no bracket.
pub(super) fn arguments<'a, T>(
    item: impl Parser<Tokens<'a>, Output = T, Error = Fault>,
) -> impl Parser<Tokens<'a>, Output = Vec<T>, Error = Fault> {
    nom::combinator::opt(bracketed(item)).map(Option::unwrap_or_default)
}

/// Where a run of names with commas between them ends.
pub(super) fn after_binders(mut input: Tokens) -> Option<Tokens> {
    loop {
        if !input.first().is_name && input.kind() != Kind::Underscore {
            return None;
        }
        input = input.next();
        if input.kind() != Kind::Comma {
            return Some(input);
        }
        input = input.next();
    }
}

impl<'a> nom::error::ParseError<Tokens<'a>> for Fault {
    fn from_error_kind(_: Tokens<'a>, _: nom::error::ErrorKind) -> Self {
        Self::Mismatch
    }

    fn append(_: Tokens<'a>, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> nom::Input for Tokens<'a> {
    type Item = &'a Token;
    type Iter = Iter<'a, Token>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.end - self.at
    }

    fn take(&self, count: usize) -> Self {
        Self { end: self.at + count, ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        Self { at: self.at + count, ..*self }
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.lexed.tokens[self.at..self.end].iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        match count.checked_sub(self.input_len()) {
            Some(missing @ 1..) => Err(Needed::new(missing)),
            _ => Ok(count),
        }
    }
}
