//! The grammar of proofs.

use super::ast::{
    Argument, Block, Case, Expr, ExprKind, Hint, Link, Operator, Pattern, PatternKind, Proof,
    Relation, Step,
};
use super::expression::{binding, expr, params, pattern, term};
use super::input::{
    Fault, Parsed, Tokens, after_binders, arguments, commas, expect, fail, name, path, relation,
    token,
};
use super::lexer::Kind;
use super::{Span, slips};
use nom::Parser;
use nom::combinator::{cond, opt};
use nom::multi::many0;
use nom::sequence::{preceded, terminated};

pub(super) fn starts_proof(input: Tokens) -> bool {
    matches!(input.kind(), Kind::By | Kind::Proof)
}

pub(super) fn proof(start: Tokens) -> Parsed<Proof> {
    match start.kind() {
        Kind::By => {
            let (rest, hints) = commas(hint).parse(start.next())?;
            Ok((rest, Proof::By(rest.since(start), hints)))
        }
        Kind::Proof => start.next().nested(1, block),
        _ => fail(slips::no_proof(start, start.unexpected("`by` or `proof`"))),
    }
}

/// The proof of the `have` or the link that began at `start`.
fn proof_of<'a>(what: &str, start: Tokens, input: Tokens<'a>) -> Parsed<'a, Proof> {
    match starts_proof(input) {
        true => proof(input),
        false => fail(slips::unproved(what, start.span().to(input.previous().span()), input)),
    }
}

fn block(input: Tokens) -> Parsed<Proof> {
    let (mut rest, mut block) = arm(input, input.span())?;
    let mut closed = block.closing.is_some();
    while !closed && matches!(rest.kind(), Kind::Case | Kind::Otherwise) {
        closed = rest.kind() == Kind::Otherwise;
        let (after, case) = case(rest)?;
        block.cases.push(case);
        rest = after;
    }
    let last = block.cases.last().map_or(&block, |case| &case.arm);
    let expected = match (closed, last.closing.is_some()) {
        (true, true) => "`qed`",
        (false, true) => "`case`, `otherwise` or `qed`",
        (true, false) => "`have`, `let`, `calc`, `by` or `qed`",
        (false, false) => "`have`, `let`, `calc`, `case`, `by` or `qed`",
    };
    if rest.kind() != Kind::Qed {
        return fail(slips::in_block(rest, expected, &block));
    }
    block.end = rest.span();
    Ok((rest.next(), Proof::Block(block.into())))
}

fn arm(input: Tokens, end: Span) -> Parsed<Block> {
    let (rest, steps) = many0(step).parse(input)?;
    let (rest, closing) = cond(starts_proof(rest), proof).parse(rest)?;
    Ok((rest, Block { end, steps, closing, cases: Vec::new() }))
}

fn case(start: Tokens) -> Parsed<Case> {
    let (first, colon) = (start.next(), start.next().next().kind() == Kind::Colon);
    if colon && !first.first().is_name && matches!(first.kind(), Kind::Underscore | Kind::Otherwise)
    {
        return fail(slips::catch_all(start.span().to(first.span())));
    }
    let guards = cond(start.kind() == Kind::Case, commas(guard)).map(Option::unwrap_or_default);
    let (rest, guards) = terminated(guards, expect(Kind::Colon, "`:`")).parse(start.next())?;
    let span = rest.since(start);
    let (rest, arm) = arm(rest, start.span())?;
    Ok((rest, Case { span, guards, arm }))
}

/// `e is p`, where `e` reaches as far as it can and `p` may bind names, or else any condition.
fn guard(start: Tokens) -> Parsed<(Expr, Option<Pattern>)> {
    let mut subject = start;
    subject.stops_at_is = true;
    if let Ok((mut rest, (subject, shape))) =
        (expr, opt(preceded(token(Kind::Is), pattern))).parse(subject)
        && matches!(rest.kind(), Kind::Comma | Kind::Colon)
        && !(is_formula(&subject) && shape.as_ref().is_some_and(takes_apart))
    {
        rest.stops_at_is = false;
        return Ok((rest, (subject, shape)));
    }
    let (rest, condition) = expr(start)?;
    Ok(match condition.kind {
        ExprKind::Is(subject, shape) => (rest, (*subject, Some(*shape))),
        _ => (rest, (condition, None)),
    })
}

fn is_formula(expr: &Expr) -> bool {
    use {ExprKind::*, Operator::*};
    matches!(
        expr.kind,
        Not(_) | Quantified(..) | QuantifiedIn(..) | Binary(And | Or | Implies | Iff, ..)
    )
}

/// Whether a pattern is one that no `Bool` can fit.
fn takes_apart(shape: &Pattern) -> bool {
    match &shape.kind {
        PatternKind::Wildcard | PatternKind::Bool(_) => false,
        PatternKind::Named(path, fields) => {
            !fields.is_empty() || path.name.text.starts_with(char::is_uppercase)
        }
        PatternKind::Brackets(items) => items.len() > 1 || items.iter().any(takes_apart),
        PatternKind::Whole(_) | PatternKind::List(_) | PatternKind::Cons(..) => true,
    }
}

fn step(start: Tokens) -> Parsed<Step> {
    match start.kind() {
        Kind::Have => have(start.next()),
        Kind::Let => binding.map(|(p, value)| Step::Let(p, value)).parse(start.next()),
        Kind::Calc => calc(start.next()),
        _ => Err(nom::Err::Error(Fault::Mismatch)),
    }
}

fn have(input: Tokens) -> Parsed<Step> {
    let colon = match input.next().kind() {
        Kind::Open => after_binders(input.next().next()),
        _ => Some(input.next()),
    };
    let named = input.first().is_name && colon.is_some_and(|at| at.kind() == Kind::Colon);
    let label = terminated((name("a name"), params), expect(Kind::Colon, "`:`"));
    let (rest, (label, claim)) = (cond(named, label), expr).parse(input)?;
    let (rest, proof) = proof_of("`have`", input.previous(), rest)?;
    let (name, params) = label.unzip();
    Ok((rest, Step::Have { name, params: params.unwrap_or_default(), claim, proof }))
}

fn calc(input: Tokens) -> Parsed<Step> {
    let (rest, first) = term(input)?;
    let (rest, links) = many0(link).parse(rest)?;
    if links.is_empty() {
        let problem = rest.unexpected("`=`, `<=`, `<`, `>=` or `>`");
        let greedy = input
            .onward()
            .take_while(|at| at.span().end <= first.span.end)
            .any(|at| matches!(at.kind(), Kind::If | Kind::Let | Kind::Forall | Kind::Exists));
        return fail(match greedy && !matches!(first.kind, ExprKind::Brackets(_)) {
            true => problem
                .note("`if`, `let` and `forall` reach as far right as they can: use brackets"),
            false => problem,
        });
    }
    Ok((rest, Step::Calc(first, links)))
}

fn link(start: Tokens) -> Parsed<Link> {
    if start.kind() == Kind::Relation(Relation::NotEqual) {
        return fail(start.unexpected("`=`, `<=`, `<`, `>=` or `>`"));
    }
    let (rest, (relation, term)) = (relation, term).parse(start)?;
    let (rest, proof) = proof_of("link of the `calc`", start, rest)?;
    Ok((rest, Link { relation, relation_span: start.span(), term, proof }))
}

fn hint(start: Tokens) -> Parsed<Hint> {
    let what = "`algebra`, `auto`, `todo`, or a theorem or definition to cite";
    if !start.starts_path() {
        return fail(slips::no_hint(start, what));
    }
    let (rest, (name, args)) = (path(what), arguments(argument)).parse(start)?;
    Ok((rest, Hint { span: rest.since(start), name, args }))
}

fn argument(start: Tokens) -> Parsed<Argument> {
    let label = terminated(name("a name"), token(Kind::Define));
    let (rest, name) = cond(start.next().kind() == Kind::Define, label).parse(start)?;
    let (rest, value) = match (rest.kind(), rest.next().kind()) {
        (Kind::Underscore, Kind::Comma | Kind::Close) => (rest.next(), None),
        _ => expr.map(Some).parse(rest)?,
    };
    Ok((rest, Argument { span: rest.since(start), name, value }))
}
