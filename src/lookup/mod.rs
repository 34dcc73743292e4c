//! Finds theorems by words, or by the shape of a term. Nothing is proved.

mod catalogue;
mod matching;
#[cfg(test)]
mod reference;
mod term;
mod words;

use crate::check::{Input, read_program};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::{Elaborated, shipped};
use crate::report::Diagnostic;
use crate::report::words::{counted, unshown_errors};
use crate::syntax::{self, FileId, Span, ast};
pub(crate) use catalogue::Listing;
use catalogue::{Catalogue, Entry};
use term::{Misuse, Reader};

const MOST_NEAR_THEOREMS: usize = 8;

#[derive(Default)]
pub(crate) struct Answer {
    /// Best first.
    pub hits: Vec<Listing>,
    /// Names in the pattern that no statement could match.
    pub misuses: Vec<Diagnostic>,
    /// What else to try, when there is no hit.
    pub advice: Vec<String>,
    /// Why some hits may be missing.
    pub warnings: Vec<String>,
}

/// Searches a file's scope, or every shipped file. It fails if the pattern is malformed.
///
/// Call this on a deep stack.
pub(crate) fn search(pattern: &str, file: Option<Input>) -> Result<Answer, Vec<Diagnostic>> {
    let Some(file) = file else { return search_in(pattern, all_shipped()) };
    let mut answer = search_in(pattern, read_program(vec![file]))?;
    if answer.hits.is_empty() {
        let elsewhere = search_in(pattern, all_shipped())?.hits;
        let elsewhere = elsewhere.iter().map(|hit| format!("`{}` ({})", hit.name, hit.origin));
        answer.advice.extend(listed("outside this file's scope there is", elsewhere));
    }
    Ok(answer)
}

fn all_shipped() -> Elaborated {
    let imports = shipped::FILES.iter().map(|file| format!("import {}\n", file.name()));
    read_program(vec![Input::text("<shipped>", imports.collect::<String>())])
}

fn search_in(pattern: &str, mut elaborated: Elaborated) -> Result<Answer, Vec<Diagnostic>> {
    let scope = elaborated.roots[0];
    let (file, text) = elaborated.add_text(scope, "<pattern>", pattern);
    let program = &elaborated.program;
    let shown = |problems: Vec<Problem>| -> Vec<_> {
        problems.iter().map(|problem| Diagnostic::new(program, problem)).collect()
    };
    let query = Query::read(file, &text.map_err(|problem| shown(vec![problem]))?).map_err(shown)?;
    let catalogue = Catalogue::new(program, scope);

    let mut answer = Answer::default();
    answer.warnings.extend(unshown_errors(&elaborated));
    let hits = match query {
        Query::Words(words) => by_words(&catalogue, &words, &mut answer),
        Query::Term(term) => by_term(&catalogue, &term, &mut answer),
    };
    answer.hits = hits.into_iter().map(|entry| catalogue.listing(entry)).collect();
    Ok(answer)
}

enum Query {
    Words(Vec<String>),
    Term(ast::Expr),
}

impl Query {
    fn read(file: FileId, text: &str) -> Result<Self, Vec<Problem>> {
        let usage =
            "a pattern is words, such as `harmonic bound`, or a term, such as `log2(_ * _)`";
        match (words::read(text), syntax::parse_with_holes(file, text)) {
            (Some(words), _) if words.is_empty() => {
                let span = Span { file, start: 0, end: text.len() as u32 };
                Err(vec![Problem::new(Code::Syntax, span, "the pattern has no word").note(usage)])
            }
            // `n div 2` is spelt with nothing but words.
            (Some(_), Ok(term))
                if matches!(
                    term.kind,
                    ast::ExprKind::Binary(ast::Operator::Div | ast::Operator::Mod, ..)
                ) =>
            {
                Ok(Self::Term(term))
            }
            (Some(words), _) => Ok(Self::Words(words)),
            (None, Ok(term)) => Ok(Self::Term(term)),
            (None, Err(faults)) => Err(faults.into_iter().map(|fault| fault.note(usage)).collect()),
        }
    }
}

fn by_words<'c>(catalogue: &'c Catalogue, words: &[String], answer: &mut Answer) -> Vec<&'c Entry> {
    let indexed = catalogue.theorems().map(|entry| (entry, words::Index::new(catalogue, entry)));
    let indexed: Vec<_> = indexed.collect();
    let scored = indexed.iter().filter_map(|(entry, index)| Some((*entry, index.score(words)?)));
    let mut hits: Vec<_> = scored.collect();
    hits.sort_by_key(|(entry, score)| (std::cmp::Reverse(*score), catalogue.remoteness(entry)));
    if hits.is_empty() {
        for word in words {
            let alone = std::slice::from_ref(word);
            let vocabulary = indexed.iter().flat_map(|(_, index)| index.vocabulary());
            match indexed.iter().filter(|(_, index)| index.score(alone).is_some()).count() {
                0 => answer.advice.push(match words::near(word, vocabulary) {
                    Some(near) => format!("no theorem has `{word}`; did you mean {near}?"),
                    None => format!("no theorem has `{word}`, or a word like it"),
                }),
                count => {
                    let count = counted(count, "theorem");
                    answer.advice.push(format!("`{word}` alone matches {count}"));
                }
            }
        }
    }
    hits.into_iter().map(|(entry, _)| entry).collect()
}

fn by_term<'c>(catalogue: &'c Catalogue, term: &ast::Expr, answer: &mut Answer) -> Vec<&'c Entry> {
    let pattern = Reader::pattern(catalogue, term);
    if !pattern.misuses.is_empty() {
        let problems = pattern.misuses.iter().map(|misuse| explain(catalogue, misuse));
        answer.misuses = problems.map(|one| Diagnostic::new(catalogue.program, &one)).collect();
        return Vec::new();
    }
    let (mut hits, mut near) = (Vec::new(), Vec::new());
    for entry in catalogue.theorems() {
        let Some(statement) = Reader::statement(catalogue, entry, &pattern) else { continue };
        let order = (catalogue.remoteness(entry), entry.statement.split_whitespace().count());
        match matching::best_place(&pattern.term, &statement) {
            Ok(Some(place)) => hits.push((place, order, entry)),
            Ok(None) => {
                let shared = pattern.names.intersection(&statement.names).count();
                near.extend((shared > 0).then_some((std::cmp::Reverse(shared), order, entry)));
            }
            Err(matching::TooDear) => answer.warnings.push(format!(
                "`{}` was passed over: the pattern can be tried on it in too many ways",
                entry.decl.name.text
            )),
        }
    }
    hits.sort_by_key(|&(place, order, _)| (place, order));
    if hits.is_empty() {
        near.sort_by_key(|&(shared, order, _)| (shared, order));
        let nearest = near.iter().take_while(|one| one.0 == near[0].0);
        let names = nearest.map(|(.., entry)| format!("`{}`", entry.decl.name.text));
        answer.advice.extend(listed("nearest, by the names that they mention:", names));
    }
    hits.into_iter().map(|(.., entry)| entry).collect()
}

fn explain(catalogue: &Catalogue, misuse: &Misuse) -> Problem {
    match misuse {
        Misuse::Arguments { name, takes, given } => {
            let takes = counted(*takes, "argument");
            let message = format!("`{}` takes {takes}, but is given {given}", name.text);
            Problem::new(Code::Type, name.span, message)
        }
        Misuse::Unknown(path) => {
            let written = catalogue.program.text(path.span());
            let problem =
                Problem::new(Code::Name, path.span(), format!("unknown name `{written}`"));
            problem.note(match words::near(&path.name.text, catalogue.value_names()) {
                Some(near) => format!("did you mean {near}?"),
                None => "for any function, write `_` or a short name such as `f`".to_owned(),
            })
        }
    }
}

/// The first few items after a lead, if there are any.
fn listed(lead: &str, mut items: impl Iterator<Item = String>) -> Option<String> {
    let first: Vec<_> = items.by_ref().take(MOST_NEAR_THEOREMS).collect();
    let more = match items.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    (!first.is_empty()).then(|| format!("{lead} {}{more}", first.join(", ")))
}
