//! Calls and parameter lists, read from tokens, since a call that is being typed does not parse.

use super::{Index, Kind, Target};
use crate::elaborate::tree::Name;
use crate::lsp::text::Extent;
use crate::syntax::{self, FileId, Word};

/// How many tokens before the cursor a call may open, which keeps the work linear in any text.
const REACH: usize = 2000;

/// No expression holds one of these keywords, so no call is open across one.
const BARRIERS: [&str; 17] = [
    "def",
    "loop def",
    "theorem",
    "lemma",
    "axiom",
    "type",
    "data",
    "requires",
    "ensures",
    "shows",
    "decreases",
    "by",
    "proof",
    "qed",
    "have",
    "calc",
    "case",
];

pub(in crate::lsp) struct Parameter {
    pub name: Name,
    /// In the text that declares it.
    pub binder: Extent,
    pub ty: Option<String>,
}

#[derive(Default)]
pub(in crate::lsp) struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Option<String>,
}

fn spelling(words: &[Word], at: usize) -> &str {
    words.get(at).map_or("", |word| &word.ident.text)
}

/// The place of the first word after the type that starts at `first`.
pub(super) fn type_end(words: &[Word], first: usize, reach: usize) -> usize {
    let mut depth = 0;
    let is_inside = |&at: &usize| {
        depth += match spelling(words, at) {
            "(" | "<" => 1,
            ")" | ">" => -1,
            "," if depth > 0 => 0,
            "->" | "→" | "." => 0,
            // A keyword that the file binds is a name too, but no type has two names in a row.
            _ if at > first
                && (words[at - 1].is_name || matches!(spelling(words, at - 1), ")" | ">")) =>
            {
                return false;
            }
            _ => return words[at].is_name || spelling(words, at + 1) == ".",
        };
        depth >= 0
    };
    first + (first..words.len()).take(reach).take_while(is_inside).count()
}

impl Signature {
    /// Reads `(a, b: T, c: U): R` from the start of a stretch, as far as it goes.
    fn read(text: &str, stretch: Extent) -> Self {
        let text = text.get(stretch.start..stretch.end).unwrap_or_default();
        let words = syntax::words(FileId(0), text);
        let extent = |at: usize| Extent::from(words[at].ident.span);
        let type_at = |first: usize| {
            let end = type_end(&words, first, REACH);
            let written = (first < end).then(|| &text[extent(first).start..extent(end - 1).end]);
            (written.map(|it| it.split_whitespace().collect::<Vec<_>>().join(" ")), end)
        };
        let (mut signature, mut at, mut typed) = (Self::default(), 0, 0);
        while spelling(&words, at) == if at == 0 { "(" } else { "," }
            && words.get(at + 1).is_some_and(|word| word.is_name || &*word.ident.text == "_")
        {
            let Extent { start, end } = extent(at + 1);
            let binder = Extent { start: stretch.start + start, end: stretch.start + end };
            let name = words[at + 1].ident.text.clone();
            signature.parameters.push(Parameter { name, binder, ty: None });
            at += 2;
            if spelling(&words, at) == ":" {
                let (ty, end) = type_at(at + 1);
                signature.parameters[typed..].iter_mut().for_each(|it| it.ty.clone_from(&ty));
                (at, typed) = (end, signature.parameters.len());
            }
        }
        if spelling(&words, at) == ")" && spelling(&words, at + 1) == ":" {
            signature.result = type_at(at + 2).0;
        }
        signature
    }
}

impl Index {
    /// That of a definition, a theorem, a constructor or a `have`.
    pub fn signature(&self, target: &Target<'_>) -> Option<Signature> {
        match target {
            Target::Local(fact) if fact.is_fact => {
                // The scope of a guess starts at once, and that of any other after its proof.
                let end = if fact.is_guess { fact.scope.end } else { fact.scope.start };
                let read =
                    Signature::read(&self.text().plain, Extent { start: fact.binder.end, end });
                Some(Signature { result: None, ..read })
            }
            Target::Symbol(symbol) if symbol.kind != Kind::Type => Some(match symbol.place {
                Some(place) => {
                    let stretch = Extent { start: place.name.end, end: place.whole.end };
                    Signature::read(&self.home(symbol).file.text.plain, stretch)
                }
                None => {
                    let stretch = Extent { start: symbol.name.len(), end: symbol.statement.len() };
                    Signature::read(&symbol.statement, stretch)
                }
            }),
            _ => None,
        }
    }

    /// The round brackets that are open before a word, the innermost first.
    pub fn open_brackets(&self, before: usize) -> impl Iterator<Item = usize> {
        let is_barrier = |at: usize| !self.is_name(at) && BARRIERS.contains(&self.spelling(at));
        let mut closed = 0_usize;
        let earlier = (0..before).rev().take(REACH).take_while(move |&at| !is_barrier(at));
        earlier.filter(move |&at| match self.spelling(at) {
            ")" => {
                closed += 1;
                false
            }
            "(" if closed > 0 => {
                closed -= 1;
                false
            }
            other => other == "(",
        })
    }

    /// The first word of each argument that begins between a call's bracket and a later word.
    pub fn arguments(&self, bracket: usize, before: usize) -> Vec<usize> {
        let (mut starts, mut at) = (vec![bracket + 1], bracket + 1);
        // The commas of `forall x, y: T, body` part no arguments.
        let (mut depth, mut in_names, mut awaits_body) = (0, false, false);
        while at < before {
            match self.spelling(at) {
                "(" | "[" => depth += 1,
                ")" | "]" => depth -= 1,
                _ if depth > 0 => {}
                "forall" | "∀" | "exists" | "∃" if !self.words[at].is_name => {
                    (in_names, awaits_body) = (true, true);
                }
                ":" if in_names => {
                    (in_names, at) = (false, type_end(&self.words, at + 1, REACH) - 1)
                }
                "in" => in_names = false,
                "," if awaits_body => awaits_body = in_names,
                "," => starts.push(at + 1),
                _ => {}
            }
            at += 1;
        }
        starts
    }
}
