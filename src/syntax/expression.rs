//! The grammar of expressions, patterns and types.

use super::ast::{
    Binders, Expr, ExprKind, Group, Operator, Pattern, PatternKind, Quantifier, Relation, Type,
    TypeKind,
};
use super::input::{
    Fault, Parsed, Tokens, after_binders, arguments, binder, bracketed, commas, expect, fail, path,
    relation, token, too_deep,
};
use super::level::{AND, COMPARE, IFF, IMPLIES, LIST, NEGATE, NOT, OPEN, OR, POWER, PRODUCT, SUM};
use super::lexer::Kind;
use super::{Span, habits, slips};
use crate::diagnostic::{Code, Problem};
use crate::limits::{MAX_DIGITS, MAX_LIST_ITEMS, MAX_NESTING};
use excert_kernel::Rational;
use nom::Parser;
use nom::combinator::opt;
use nom::multi::{many1, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use num_bigint::BigInt;
use num_rational::BigRational;

/// An operator's level, and the loosest level that its right operand may have.
pub(super) fn levels(operator: Operator) -> (u8, u8) {
    match operator {
        Operator::Iff => (IFF, IMPLIES),
        Operator::Implies => (IMPLIES, IMPLIES),
        Operator::Or => (OR, AND),
        Operator::And => (AND, NOT),
        Operator::Cons | Operator::Concat => (LIST, LIST),
        Operator::Add | Operator::Subtract => (SUM, PRODUCT),
        Operator::Multiply | Operator::Divide | Operator::Div | Operator::Mod => (PRODUCT, NEGATE),
        Operator::Power => (POWER, NEGATE),
    }
}

pub(super) fn expr(input: Tokens) -> Parsed<Expr> {
    at_level(input, OPEN)
}

/// An expression with no relation or connective outside brackets.
pub(super) fn term(input: Tokens) -> Parsed<Expr> {
    at_level(input, LIST)
}

fn at_level(start: Tokens, loosest: u8) -> Parsed<Expr> {
    start.nested(1, |input| {
        let (mut rest, mut left) = operand(input, loosest)?;
        loop {
            let kind = match rest.kind() {
                Kind::Operator(operator) if levels(operator).0 >= loosest => {
                    let right;
                    (rest, right) = at_level(rest.next(), levels(operator).1)?;
                    ExprKind::Binary(operator, left.into(), right.into())
                }
                Kind::Relation(_) if COMPARE >= loosest => {
                    let links;
                    (rest, links) = many1((relation, term)).parse(rest)?;
                    ExprKind::Compare(left.into(), links)
                }
                Kind::Is if COMPARE >= loosest && !rest.stops_at_is => {
                    let shape;
                    (rest, shape) = pattern(rest.next())?;
                    ExprKind::Is(left.into(), shape.into())
                }
                _ => return Ok((rest, left)),
            };
            left = node(kind, rest.since(start))?;
        }
    })
}

/// Refuses a tree that is too high. A chain such as `a + b + c` grows with no recursion here.
fn node(kind: ExprKind, span: Span) -> Result<Expr, nom::Err<Fault>> {
    fn highest<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> usize {
        parts.into_iter().map(|part| part.height).max().unwrap_or(0)
    }
    use ExprKind::*;
    let height = match &kind {
        Whole(_) | Decimal(_) | Bool(_) | Name(_) => 1,
        Brackets(items) | List(items) => 1 + highest(items),
        Call(function, args) => 1 + function.height.max(highest(args)),
        Field(a, _) | Is(a, _) | Lambda(_, a) | Not(a) | Negate(a) => 1 + a.height,
        Quantified(_, group, body) => group.names.len() + body.height,
        Binary(_, a, b) | Let(_, a, b) => 1 + a.height.max(b.height),
        If(a, b, c) | QuantifiedIn(_, _, a, b, c) => 1 + highest([&**a, b, c]),
        Compare(first, links) => {
            links.len() + first.height.max(highest(links.iter().map(|l| &l.1)))
        }
        Match(subject, arms) => 1 + subject.height.max(highest(arms.iter().map(|arm| &arm.1))),
    };
    if height > MAX_NESTING { fail(too_deep(span)) } else { Ok(Expr { kind, span, height }) }
}

fn operand(start: Tokens, loosest: u8) -> Parsed<Expr> {
    let after = start.next();
    let (rest, kind) = match start.kind() {
        Kind::Not => {
            at_level(after, loosest.max(NOT)).map(|(r, e)| (r, ExprKind::Not(e.into())))?
        }
        Kind::Operator(Operator::Subtract) => {
            at_level(after, NEGATE).map(|(r, e)| (r, ExprKind::Negate(e.into())))?
        }
        Kind::If => {
            let then = preceded(expect(Kind::Then, "`then`"), expr);
            let otherwise = preceded(expect(Kind::Else, "`else`"), expr);
            let (rest, (a, b, c)) = (expr, then, otherwise).parse(after)?;
            (rest, ExprKind::If(a.into(), b.into(), c.into()))
        }
        Kind::Let => {
            let body = preceded(expect(Kind::In, "`in`"), expr);
            let (rest, ((pattern, value), body)) = (binding, body).parse(after)?;
            (rest, ExprKind::Let(pattern.into(), value.into(), body.into()))
        }
        Kind::Forall => quantified(Quantifier::Forall, after)?,
        Kind::Exists => quantified(Quantifier::Exists, after)?,
        _ if starts_lambda(start) => lambda(start)?,
        _ => return calls(start),
    };
    Ok((rest, node(kind, rest.since(start))?))
}

/// What follows `let`.
pub(super) fn binding(input: Tokens) -> Parsed<(Pattern, Expr)> {
    separated_pair(pattern, expect(Kind::Define, "`:=`"), expr).parse(input)
}

fn quantified(quantifier: Quantifier, input: Tokens) -> Parsed<ExprKind> {
    let body = preceded(expect(Kind::Comma, "`,`"), expr);
    match input.next().kind() {
        Kind::In => {
            let range = separated_pair(expr, expect(Kind::Range, "`..`"), expr);
            let (rest, (name, _, (lo, hi), body)) =
                (binder, token(Kind::In), range, body).parse(input)?;
            Ok((rest, ExprKind::QuantifiedIn(quantifier, name, lo.into(), hi.into(), body.into())))
        }
        _ => {
            let colon = expect(Kind::Colon, "`:` and a type, or `in` and a range");
            let (rest, (names, _, ty, body)) = (commas(binder), colon, ty, body).parse(input)?;
            Ok((rest, ExprKind::Quantified(quantifier, Group { names, ty }.into(), body.into())))
        }
    }
}

fn starts_lambda(input: Tokens) -> bool {
    if input.kind() != Kind::Open {
        return binder_here(input) && input.next().kind() == Kind::MapsTo;
    }
    after_binders(input.next()).is_some_and(|rest| match rest.kind() {
        Kind::Colon => true,
        Kind::Close => rest.next().kind() == Kind::MapsTo,
        _ => false,
    })
}

fn binder_here(input: Tokens) -> bool {
    input.first().is_name || input.kind() == Kind::Underscore
}

fn lambda(input: Tokens) -> Parsed<ExprKind> {
    let annotated = (commas(binder), opt(preceded(token(Kind::Colon), ty)));
    let several = bracketed(annotated.map(|(names, ty)| Binders { names, ty }));
    let one = binder.map(|name| vec![Binders { names: vec![name], ty: None }]);
    separated_pair(several.or(one), expect(Kind::MapsTo, "`=>`"), expr)
        .map(|(params, body)| ExprKind::Lambda(params, body.into()))
        .parse(input)
}

fn calls(start: Tokens) -> Parsed<Expr> {
    let (mut rest, mut kind) = atom(start)?;
    loop {
        let callable = !matches!(kind, ExprKind::Whole(_) | ExprKind::Decimal(_));
        let function = node(kind, rest.since(start))?;
        if callable && starts_field(rest) {
            kind = ExprKind::Field(function.into(), rest.next().ident());
            rest = rest.next().next();
            continue;
        }
        if rest.kind() != Kind::Open || !callable {
            return Ok((rest, function));
        }
        let args;
        (rest, args) = bracketed(expr).parse(rest)?;
        kind = ExprKind::Call(function.into(), args);
    }
}

fn starts_field(dot: Tokens) -> bool {
    dot.kind() == Kind::Dot && (dot.next().first().is_name || dot.next().kind() == Kind::Whole)
}

fn atom(input: Tokens) -> Parsed<ExprKind> {
    if let Some(problem) = habits::foreign_lambda(input) {
        return fail(problem);
    }
    match input.kind() {
        Kind::Whole => number.map(ExprKind::Whole).parse(input),
        Kind::Decimal => number.map(ExprKind::Decimal).parse(input),
        Kind::Bool(truth) => Ok((input.next(), ExprKind::Bool(truth))),
        Kind::Open => bracketed(expr).map(ExprKind::Brackets).parse(input),
        Kind::OpenSquare => {
            let (rest, items) = squared(input, expr)?;
            if items.len() > MAX_LIST_ITEMS {
                let message = format!("this list passes the limit of {MAX_LIST_ITEMS} items");
                return fail(Problem::new(Code::Limit, input.span(), message));
            }
            Ok((rest, ExprKind::List(items)))
        }
        Kind::Match => {
            let subject = terminated(expr, (expect(Kind::With, "`with`"), opt(token(Kind::Bar))));
            let arm = separated_pair(pattern, expect(Kind::MapsTo, "`=>`"), expr);
            let arms = separated_list1(token(Kind::Bar), arm);
            let (rest, (subject, arms)) = (subject, arms).parse(input.next())?;
            match rest.kind() {
                Kind::End => Ok((rest.next(), ExprKind::Match(subject.into(), arms))),
                _ => fail(slips::in_match(rest)),
            }
        }
        _ => path("an expression").map(ExprKind::Name).parse(input),
    }
}

/// `[a, b, ...]`, from its opening bracket.
fn squared<'a, T>(
    input: Tokens<'a>,
    item: impl FnMut(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let empty = token(Kind::CloseSquare).map(|_| Vec::new());
    empty.or(terminated(commas(item), expect(Kind::CloseSquare, "`,` or `]`"))).parse(input.next())
}

fn number(input: Tokens) -> Parsed<Rational> {
    let spelling = input.spelling();
    if let Ok(small) = spelling.parse::<i64>()
        && spelling.len() <= MAX_DIGITS
    {
        return Ok((input.next(), small.into()));
    }
    let (whole, fraction) = spelling.split_once('.').unwrap_or((spelling, ""));
    if whole.len() + fraction.len() > MAX_DIGITS {
        let message = format!("this number passes the limit of {MAX_DIGITS} digits");
        return fail(Problem::new(Code::Limit, input.span(), message));
    }
    let Ok(digits) = format!("{whole}{fraction}").parse() else {
        return fail(input.unexpected("a number"));
    };
    let scale = BigInt::from(10).pow(fraction.len() as u32);
    Ok((input.next(), BigRational::new(digits, scale).into()))
}

pub(super) fn pattern(start: Tokens) -> Parsed<Pattern> {
    start.nested(1, |input| {
        let (rest, kind) = pattern_atom(input)?;
        let head = Pattern { kind, span: rest.since(start) };
        let (rest, tail) =
            opt(preceded(token(Kind::Operator(Operator::Cons)), pattern)).parse(rest)?;
        let Some(tail) = tail else { return Ok((rest, head)) };
        let kind = PatternKind::Cons(head.into(), tail.into());
        Ok((rest, Pattern { kind, span: rest.since(start) }))
    })
}

fn pattern_atom<'a>(input: Tokens<'a>) -> Parsed<'a, PatternKind> {
    match input.kind() {
        Kind::Underscore => Ok((input.next(), PatternKind::Wildcard)),
        Kind::Bool(truth) => Ok((input.next(), PatternKind::Bool(truth))),
        Kind::Whole => number.map(PatternKind::Whole).parse(input),
        Kind::Operator(Operator::Subtract) if input.next().kind() == Kind::Whole => {
            number.map(|n| PatternKind::Whole(-&n)).parse(input.next())
        }
        Kind::Open => bracketed(pattern).map(PatternKind::Brackets).parse(input),
        Kind::OpenSquare => {
            // It stands for nested `::`, so each item lies a level below the one before.
            let mut before = 0;
            let item = |input: Tokens<'a>| {
                before += 1;
                input.nested(before - 1, pattern)
            };
            squared(input, item).map(|(rest, items)| (rest, PatternKind::List(items)))
        }
        _ => (path("a pattern"), arguments(pattern))
            .map(|(name, fields)| PatternKind::Named(name, fields))
            .parse(input),
    }
}

pub(super) fn ty(start: Tokens) -> Parsed<Type> {
    start.nested(1, |input| {
        let args = opt(angled(ty)).map(Option::unwrap_or_default);
        let named = (path("a type"), args).map(|(name, args)| TypeKind::Named(name, args));
        let (rest, kind) = bracketed(ty).map(TypeKind::Brackets).or(named).parse(input)?;
        let from = Type { kind, span: rest.since(start) };
        let (rest, to) = opt(preceded(token(Kind::Arrow), ty)).parse(rest)?;
        let Some(to) = to else { return Ok((rest, from)) };
        Ok((
            rest,
            Type { kind: TypeKind::Function(from.into(), to.into()), span: rest.since(start) },
        ))
    })
}

/// `<a, b, ...>`, if the next token opens it.
pub(super) fn angled<'a, T>(
    item: impl Parser<Tokens<'a>, Output = T, Error = Fault>,
) -> impl Parser<Tokens<'a>, Output = Vec<T>, Error = Fault> {
    let close = expect(Kind::Relation(Relation::Greater), "`,` or `>`");
    delimited(token(Kind::Relation(Relation::Less)), commas(item), close)
}

/// `(a, b: T, c: U)`, or nothing.
pub(super) fn params(input: Tokens) -> Parsed<Vec<Group>> {
    let group = separated_pair(commas(binder), expect(Kind::Colon, "`:` and a type"), ty);
    arguments(group.map(|(names, ty)| Group { names, ty })).parse(input)
}
