//! Reads a formatted file that is known to have no fault, and leaves its theorems for later.
//!
//! In such a file, the lines alone show where each declaration begins.

use super::ast::{File, Ident, Unread};
use super::input::{Tokens, canonical_name};
use super::{FileId, Span, declaration, lexer};

/// The tree of all but the theorems that stand outside a `mutual` block. A theorem that is read
/// later sees all of its file's imports, so none is left out of a file that has a late one.
pub(crate) fn skim(file: FileId, text: &str) -> File {
    let place = |start: usize, end: usize| Span { file, start: start as u32, end: end as u32 };
    let (mut parts, mut names) = (vec![place(0, text.len())], vec![None]);
    // A declaration's part of the text begins with the comment right above it.
    let (mut at, mut comment_start, mut in_mutual) = (0, 0, false);
    for line in text.split_inclusive('\n') {
        let (word, rest) = line.split_at(line.bytes().take_while(u8::is_ascii_lowercase).count());
        let is_theorem = matches!(word, "theorem" | "lemma");
        if !in_mutual
            && (is_theorem
                || matches!(word, "def" | "loop" | "data" | "type" | "axiom" | "mutual" | "import"))
        {
            parts.last_mut().into_iter().for_each(|part| part.end = comment_start as u32);
            parts.push(place(comment_start, text.len()));
            let name = rest.split([' ', '(', '\n']).nth(1).filter(|_| is_theorem);
            let start = at + word.len() + 1;
            names.push(name.map(|name| Ident {
                text: canonical_name(name),
                span: place(start, start + name.len()),
            }));
        }
        in_mutual = word == "mutual" || in_mutual && word != "end";
        at += line.len();
        if !line.starts_with("--") {
            comment_start = at;
        }
    }
    let (mut now, mut unread) = (Vec::new(), Vec::new());
    for (span, name) in parts.into_iter().zip(names) {
        match name {
            Some(name) => unread.push(Unread { name, span }),
            None => now.push(span),
        }
    }
    let tree = File { unread, ..parse_parts(file, text, &now) };
    match tree.imports.iter().any(|import| tree.is_late(import)) {
        true => parse_parts(file, text, &[place(0, text.len())]),
        false => tree,
    }
}

/// The tree of some parts of such a file, each of which holds whole declarations.
pub(crate) fn parse_parts(file: FileId, text: &str, parts: &[Span]) -> File {
    let lexed = lexer::lex_parts(file, text, parts);
    let tree = declaration::file(Tokens::new(&lexed), &mut Vec::new());
    File { comments: lexed.comments, ..tree }
}
