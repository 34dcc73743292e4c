//! The locals of text that does not parse, told from the tokens round each name. A guess reaches to
//! the end of the stretch, since offering a name too many does less harm than missing one.

use super::calls::type_end;
use super::locals::Local;
use crate::lsp::text::Extent;
use crate::syntax::Word;
use std::ops::Range;

/// How far to look from a token, which keeps the work linear in any text.
const REACH: usize = 64;

pub(super) fn locals(text: &str, words: &[Word], stretch: Extent) -> Vec<Local> {
    let after = |offset| words.partition_point(|word| (word.ident.span.start as usize) < offset);
    let tokens = Tokens(words.get(after(stretch.start)..after(stretch.end)).unwrap_or_default());
    let mut locals = Vec::new();
    for at in 0..tokens.0.len() {
        let (names, ty) = match tokens.spelling(at) {
            ":" => tokens.annotated(at, text),
            "=>" => (tokens.pattern_before(at), None),
            "let" | "is" => (tokens.pattern_after(at), None),
            "forall" | "∀" | "exists" | "∃" if tokens.spelling(at + 2) == "in" => {
                (at + 1..at + 2, None)
            }
            "have" if tokens.names_a_fact(at + 1) => (at + 1..at + 2, None),
            _ => continue,
        };
        let is_fact = tokens.spelling(at) == "have";
        let is_variable = |word: &&Word| {
            word.is_name && (ty.is_some() || !word.ident.text.starts_with(char::is_uppercase))
        };
        locals.extend(tokens.0[names].iter().filter(is_variable).map(|Word { ident, .. }| {
            let scope = Extent { start: ident.span.end as usize, ..stretch };
            Local { is_fact, is_guess: true, ..Local::new(ident, scope, ty.clone()) }
        }));
    }
    locals
}

struct Tokens<'a>(&'a [Word]);

impl Tokens<'_> {
    fn spelling(&self, at: usize) -> &str {
        self.0.get(at).map_or("", |word| &word.ident.text)
    }

    fn is_name(&self, at: usize) -> bool {
        self.0.get(at).is_some_and(|word| word.is_name)
    }

    fn names_a_fact(&self, at: usize) -> bool {
        let has_params = self.spelling(at + 1) == "("
            && (at + 2..at + REACH)
                .find(|&next| !self.is_name(next) && self.spelling(next) != ",")
                .is_some_and(|next| self.spelling(next) == ":");
        self.is_name(at) && (has_params || self.spelling(at + 1) == ":")
    }

    /// The names and the type of `a, b: T`, by its colon.
    fn annotated(&self, colon: usize, text: &str) -> (Range<usize>, Option<String>) {
        let mut first = colon.saturating_sub(1);
        // In `x: T, y: U`, the `T` is no name of the second group.
        let is_listed = |at: usize| at > 0 && self.is_name(at) && self.opens_group(at - 1);
        while first >= 2 && self.spelling(first - 1) == "," && is_listed(first - 2) {
            first -= 2;
        }
        let last = (colon + 1..type_end(self.0, colon + 1, REACH)).next_back();
        let span = |at: usize| self.0[at].ident.span;
        let ty =
            last.and_then(|last| text.get(span(colon + 1).start as usize..span(last).end as usize));
        (if is_listed(first) { first..colon } else { 0..0 }, ty.map(str::to_owned))
    }

    fn opens_group(&self, at: usize) -> bool {
        matches!(self.spelling(at), "(" | "," | "{" | "forall" | "∀" | "exists" | "∃")
    }

    fn in_pattern(&self, at: usize) -> bool {
        self.is_name(at) || matches!(self.spelling(at), "(" | ")" | "[" | "]" | "," | "::" | "_")
    }

    /// The pattern of an arm, or the parameters of a lambda.
    fn pattern_before(&self, arrow: usize) -> Range<usize> {
        let mut depth = 0;
        let inside = |&at: &usize| {
            depth += match self.spelling(at) {
                ")" | "]" => 1,
                "(" | "[" => -1,
                "," if depth == 0 => -1,
                _ => 0,
            };
            depth >= 0 && self.in_pattern(at)
        };
        (0..arrow).rev().take(REACH).take_while(inside).last().unwrap_or(arrow)..arrow
    }

    fn pattern_after(&self, keyword: usize) -> Range<usize> {
        let inside = (keyword + 1..keyword + REACH).take_while(|&at| self.in_pattern(at));
        keyword + 1..keyword + 1 + inside.count()
    }
}
