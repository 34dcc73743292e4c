//! Slips in the structure of a proof or a `match`, and how to mend them.

use super::ast::Block;
use super::habits::with_fix;
use super::input::Tokens;
use super::lexer::Kind;
use super::{Span, layout};
use crate::diagnostic::{Code, Problem};

const LIST_CASES: &str = "`proof case l is []: ... case l is x :: xs: ... qed`";

/// The complaint about a `have` or a link that stops at `found`, with no proof.
pub(super) fn unproved(what: &str, claim: Span, found: Tokens) -> Problem {
    use Kind::*;
    let goes_on = matches!(
        found.kind(),
        Have | Let | Calc | Case | Otherwise | Qed | Relation(_) | EndOfText
    );
    if !goes_on && !found.kind().starts_declaration() {
        return no_proof(found, found.unexpected("`by` or `proof`"));
    }
    let problem = Problem::new(Code::Syntax, claim, format!("this {what} has no proof")).note(
        "add `by algebra`, `by auto` or `by` with what to cite; `by todo` leaves it for later",
    );
    with_fix(problem, Span { start: claim.end, ..claim }, " by algebra".to_owned())
}

/// Advises on what stands where a proof should start.
pub(super) fn no_proof(found: Tokens, problem: Problem) -> Problem {
    match found.kind() {
        Kind::Have | Kind::Let | Kind::Calc | Kind::Case => {
            instead(problem, "steps and cases stand between `proof` and `qed`")
        }
        Kind::Define if found.previous().previous().kind() == Kind::Have => with_fix(
            instead(problem, "a colon follows the name: `have name: claim by ...`"),
            found.span(),
            ":".to_owned(),
        ),
        Kind::Comma => instead(problem, "join several claims with `&&`"),
        _ if found.spelling() == "begin" => instead(problem, "a block is written `proof ... qed`"),
        _ => foreign(found, problem),
    }
}

/// The complaint about a `by` that no hint follows.
pub(super) fn no_hint(found: Tokens, expected: &str) -> Problem {
    let problem = found.unexpected(expected);
    match found.kind() {
        _ if found.previous().kind() == Kind::Comma => {
            instead(problem, "no comma follows the last hint")
        }
        Kind::Proof => with_fix(
            instead(problem, "a block takes the place of `by`: leave out the `by`"),
            found.previous().span().to(found.span()),
            "proof".to_owned(),
        ),
        Kind::Have | Kind::Let | Kind::Calc | Kind::Case => instead(
            problem,
            "only hints follow `by`; steps and cases stand between `proof` and `qed`",
        ),
        _ => foreign(found, problem),
    }
}

/// The complaint about what follows a whole proof, where `expected` should.
pub(super) fn after_proof(found: Tokens, expected: &str) -> Problem {
    let problem = found.unexpected(expected);
    let before = found.previous();
    match found.kind() {
        _ if before.kind() == Kind::Name && tactic(before).is_some() => foreign(before, problem),
        Kind::Qed => instead(problem, "this `qed` closes no `proof`; a proof with `by` needs none"),
        Kind::Have | Kind::Let | Kind::Calc => instead(
            problem,
            "the proof before this step ends the argument: put the step before it, \
                              between `proof` and `qed`",
        ),
        Kind::By => instead(problem, "a goal has one `by`, with commas between its hints"),
        Kind::Decreases | Kind::Requires => {
            instead(problem, "`requires` and `decreases` come before the proof")
        }
        Kind::Name if !found.starts_line() && problem.fix.is_none() => instead(
            problem,
            "hints have commas between them, and arguments in brackets: `by auto, f(x, y)`",
        ),
        _ => foreign(found, problem),
    }
}

/// The complaint about a block that goes on with `found`, and not with its `qed`.
pub(super) fn in_block(found: Tokens, expected: &str, block: &Block) -> Problem {
    let last = block.cases.last().map_or(block, |case| &case.arm);
    let problem = found.unexpected(expected);
    if found.spelling().eq_ignore_ascii_case("qed") || found.spelling() == "∎" {
        return with_fix(instead(problem, "write `qed`"), found.span(), "qed".to_owned());
    }
    if matches!(found.spelling(), "show" | "shows") {
        return instead(problem, "the goal is not stated again: end with `by`, or use `have`");
    }
    if found.kind() == Kind::Colon && found.previous().kind() == Kind::Proof {
        return with_fix(instead(problem, "leave out the `:`"), found.span(), String::new());
    }
    if problem.fix.is_some() {
        return problem;
    }
    if let Some(span) = layout::unclosed(found, Kind::Proof, Kind::Qed) {
        return Problem::new(Code::Syntax, span, "this `proof` has no `qed`");
    }
    let new_line = found.starts_line();
    match found.kind() {
        Kind::Else => with_fix(
            instead(problem, "write `otherwise` for `else`"),
            found.span(),
            "otherwise".to_owned(),
        ),
        Kind::Case | Kind::Otherwise if block.closing.is_some() => instead(
            problem,
            "a block ends with a proof or with cases, not both; to keep a result, state it with `have`",
        ),
        Kind::Case | Kind::Otherwise => {
            instead(problem, "`otherwise` is the last case of its list")
        }
        Kind::Bar => instead(problem, "a case of a proof is written `case l is x :: xs: ...`"),
        Kind::Underscore => {
            instead(problem, "a link of a `calc` starts with its relation: `= b by ...`")
        }
        Kind::Relation(_) => instead(problem, "a chain of links starts with `calc`"),
        Kind::Match | Kind::If => foreign(found, problem),
        _ if tactic(found).is_some() => foreign(found, problem),
        Kind::Name | Kind::Whole | Kind::Open | Kind::Not | Kind::Forall | Kind::Exists
            if last.closing.is_none() && (new_line || last.steps.is_empty()) =>
        {
            instead(
                problem,
                "a claim starts with `have`, a hint with `by`, and a link of a `calc` with its relation",
            )
        }
        _ if last.closing.is_some() || found.kind() == Kind::Name => after_proof(found, expected),
        _ => problem,
    }
}

/// The complaint about `case _` and `case otherwise`.
pub(super) fn catch_all(span: Span) -> Problem {
    let message = "the case that takes what is left is written `otherwise:`";
    with_fix(Problem::new(Code::Syntax, span, message), span, "otherwise".to_owned())
}

/// The complaint about a `match` that goes on with `found`, and not with its `end`.
pub(super) fn in_match(found: Tokens) -> Problem {
    match layout::unclosed(found, Kind::Match, Kind::End) {
        Some(span) => Problem::new(Code::Syntax, span, "this `match` has no `end`"),
        None => found.unexpected("`|` or the `end` of the `match`"),
    }
}

/// Advises on a word that other provers, or programs, have where a proof stands.
fn foreign(found: Tokens, problem: Problem) -> Problem {
    match found.kind() {
        Kind::Match => {
            instead(problem, &format!("`match` makes a value, not a proof: write {LIST_CASES}"))
        }
        Kind::If => instead(
            problem,
            "`if` makes a value, not a proof: write `proof case n = 0: ... otherwise: ... qed`",
        ),
        _ => match tactic(found) {
            Some(note) => instead(problem, note),
            None => problem,
        },
    }
}

fn tactic(word: Tokens) -> Option<&'static str> {
    Some(match word.spelling() {
        "induction" | "induct" => {
            "for induction, put `decreases n` before the proof, and use `by auto` or cite the \
             theorem itself at smaller arguments"
        }
        "cases" | "destruct" | "split" => {
            "cases are written `proof case l is []: ... otherwise: ... qed`"
        }
        "assume" | "suppose" | "intro" | "intros" | "fix" => {
            "every step knows the `requires`; to assume more, write `have name(k: Int): A ==> B`"
        }
        "apply" | "exact" | "rw" | "rewrite" | "unfold" | "using" => {
            "cite a theorem or a definition by its name alone: `by f, g(x)`"
        }
        _ => return None,
    })
}

/// Replaces a guess that was made from the token alone.
fn instead(problem: Problem, note: &str) -> Problem {
    Problem { notes: vec![note.to_owned()], fix: None, ..problem }
}
