//! The grammar of proofs.

use super::Span;
use super::ast::{Argument, Block, Case, ExprKind, Hint, Link, Proof, Relation, Step};
use super::expression::{binding, expr, params, pattern, term};
use super::input::{
    Fault, Parsed, Tokens, after_binders, arguments, commas, expect, fail, name, path, relation,
    token,
};
use super::lexer::Kind;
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
        _ => fail(start.unexpected("`by` or `proof`")),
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
    (rest, block.end) = expect(Kind::Qed, expected)(rest)?;
    Ok((rest, Proof::Block(block.into())))
}

fn arm(input: Tokens, end: Span) -> Parsed<Block> {
    let (rest, steps) = many0(step).parse(input)?;
    let (rest, closing) = cond(starts_proof(rest), proof).parse(rest)?;
    Ok((rest, Block { end, steps, closing, cases: Vec::new() }))
}

fn case(start: Tokens) -> Parsed<Case> {
    let guard = (expr, opt(preceded(token(Kind::Is), pattern)));
    let guards = cond(start.kind() == Kind::Case, commas(guard)).map(Option::unwrap_or_default);
    let (rest, guards) = terminated(guards, expect(Kind::Colon, "`:`")).parse(start.next())?;
    let span = rest.since(start);
    let (rest, arm) = arm(rest, start.span())?;
    Ok((rest, Case { span, guards, arm }))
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
    let (rest, (label, claim, proof)) = (cond(named, label), expr, proof).parse(input)?;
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
            .any(|at| matches!(at.kind(), Kind::If | Kind::Let | Kind::Forall));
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
    let (rest, (relation, term, proof)) = (relation, term, proof).parse(start)?;
    Ok((rest, Link { relation, relation_span: start.span(), term, proof }))
}

fn hint(start: Tokens) -> Parsed<Hint> {
    let what = "`algebra`, `auto`, `todo`, or a theorem or definition to cite";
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
