//! How well some words describe a theorem.

use super::catalogue::{Catalogue, Entry};
use crate::elaborate::runs::shared_name;
use std::collections::BTreeSet;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A shorter piece would be found inside most names.
const SHORTEST_PIECE: usize = 3;
const MOST_NEAR_WORDS: usize = 4;
const WHOLE_NAME: usize = 1000;

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || is_combining_mark(character)
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next| !is_in_word(next)).filter(|word| word.contains(char::is_alphanumeric))
}

/// The words of a pattern, unless it has a hole or a symbol.
pub(super) fn read(text: &str) -> Option<Vec<String>> {
    let is_prose = |chunk: &str| {
        // `worst-case` is two words, and `n-1` is a term.
        let is_long = |piece: &str| piece.chars().filter(|c| c.is_alphabetic()).count() > 1;
        chunk != "_"
            && chunk.chars().all(|next| is_in_word(next) || "'’.,-".contains(next))
            && (!chunk.contains('-') || chunk.split('-').all(is_long))
    };
    let plain = text.replace("'s", "").replace("’s", "");
    text.split_whitespace().all(is_prose).then(|| words_of(&plain).map(str::to_owned).collect())
}

/// A word or a name, whatever its case and its way of joining parts.
struct Word {
    written: String,
    /// `expectcost`
    joined: String,
    /// `expect`, `cost`
    parts: Vec<String>,
}

impl Word {
    fn new(written: &str) -> Self {
        let (mut spaced, mut after_lower) = (String::new(), false);
        for character in written.nfc() {
            if character.is_uppercase() && after_lower {
                spaced.push('_');
            }
            after_lower = !character.is_uppercase();
            spaced.extend(character.to_lowercase());
        }
        let parts: Vec<_> = spaced.split('_').filter(|p| !p.is_empty()).map(String::from).collect();
        Self { written: written.to_owned(), joined: parts.concat(), parts }
    }

    /// From 0 for not at all, to 4 for the same word.
    fn likeness(&self, wanted: &Self, also_inside: bool) -> usize {
        let piece = stem(&wanted.joined);
        let is_long = piece.chars().count() >= SHORTEST_PIECE;
        if self.joined == wanted.joined {
            4
        } else if wanted.parts.iter().all(|part| self.parts.contains(part)) {
            3
        } else if is_long && self.parts.iter().any(|part| part.starts_with(piece)) {
            2
        } else {
            usize::from(is_long && also_inside && self.joined.contains(piece))
        }
    }
}

/// Without an English ending, so that `telescoping` finds `telescope`.
fn stem(word: &str) -> &str {
    let cut =
        |(ending, least): (&str, usize)| word.strip_suffix(ending).filter(|s| s.len() >= least);
    [("ing", 4), ("ed", 4), ("ity", 5), ("es", 5), ("s", 3)]
        .into_iter()
        .find_map(cut)
        .unwrap_or(word)
}

pub(super) struct Index {
    name: Word,
    module: Word,
    comment: Vec<Word>,
    statement: Vec<Word>,
}

impl Index {
    pub fn new(catalogue: &Catalogue, entry: &Entry) -> Self {
        let name = &*entry.decl.name.text;
        // Every statement has these.
        let tells = |word: &&str| ![name, "shows", "requires"].contains(word);
        let words = words_of(&entry.statement).filter(tells);
        let statement: BTreeSet<_> =
            words.flat_map(|word| [word, shared_name(word).unwrap_or(word)]).collect();
        Self {
            name: Word::new(&words_of(name).collect::<String>()),
            module: Word::new(&catalogue.program.module_at(entry.decl.keyword.file).name),
            comment: words_of(&entry.comment).map(Word::new).collect(),
            statement: statement.into_iter().map(Word::new).collect(),
        }
    }

    /// Higher is better. There is none unless every word is found.
    pub fn score(&self, words: &[String]) -> Option<usize> {
        let (mut total, mut together) = (0, String::new());
        for word in words {
            let word = Word::new(word);
            let best = |among: &[Word], also_inside| {
                among.iter().map(|one| one.likeness(&word, also_inside)).max().unwrap_or(0)
            };
            // However little of the name it is, that counts for more than all the rest.
            let score = 30 * self.name.likeness(&word, true)
                + 3 * best(&self.comment, false)
                + 2 * best(&self.statement, true)
                + self.module.likeness(&word, false);
            total += (score > 0).then_some(score)?;
            together += &word.joined;
        }
        Some(total + if together == self.name.joined { WHOLE_NAME } else { 0 })
    }

    pub fn vocabulary(&self) -> impl Iterator<Item = &str> {
        let names = [&self.name, &self.module].into_iter().chain(&self.statement);
        let parts = self.comment.iter().chain([&self.name]).flat_map(|word| &word.parts);
        names.map(|word| &word.written).chain(parts).map(String::as_str)
    }
}

/// The few candidates that a word may be a slip for, as `a`, `b` or `c`.
pub(super) fn near<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let wanted = Word::new(word).joined;
    let allowed = wanted.chars().count().div_ceil(3).min(4);
    let candidates: BTreeSet<_> = candidates.collect();
    let distance = |candidate: &str| {
        let other = Word::new(candidate).joined;
        if wanted.len() >= SHORTEST_PIECE && other != wanted && other.contains(&wanted) {
            return Some(1);
        }
        (other.len().abs_diff(wanted.len()) <= 2 * allowed)
            .then(|| strsim::osa_distance(&wanted, &other))
            .filter(|&distance| distance <= allowed)
    };
    let mut near: Vec<_> = candidates.iter().filter_map(|c| Some((distance(c)?, c))).collect();
    near.sort_unstable();
    let least = near.first()?.0;
    let nearest = near.iter().take_while(|one| one.0 == least).take(MOST_NEAR_WORDS);
    let mut quoted: Vec<_> = nearest.map(|(_, name)| format!("`{name}`")).collect();
    let last = quoted.pop()?;
    Some(if quoted.is_empty() { last } else { format!("{} or {last}", quoted.join(", ")) })
}
