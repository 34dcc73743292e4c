//! Files a theorem in the library as its `@` marks say.

use super::lemma::{Lemma, Schema, Use, pattern_slot, slot_bit, slots};
use super::library::Library;
use super::logic::Logic;
use super::operator::{Operator, Role};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::Mark;
use excert_kernel::{Op, Term, Type};
use std::rc::Rc;

const ROLES: [(&str, Role, &str); 5] = [
    ("congruence", Role::Congruence, "F(f) = F(g)"),
    ("monotone", Role::Monotone, "F(f) <= F(g)"),
    ("additive", Role::Additive, "F(x => f(x) + g(x)) = ..."),
    ("scaling", Role::Scaling, "F(x => c * f(x)) = ..."),
    ("telescoping", Role::Telescoping, "F(i => f(i + 1) - f(i)) = ..."),
];

/// `patterns` are the mark's own, over the lemma's variables.
pub(super) fn file(
    logic: &Logic,
    library: &mut Library,
    lemma: &Rc<Lemma>,
    mark: &Mark,
    patterns: Vec<Term>,
) -> Result<(), Problem> {
    let module = mark.span.file;
    let refuse = |code: Code, message: String| Problem::new(code, mark.span, message);
    match (&*mark.name, ROLES.iter().find(|role| role.0 == &*mark.name)) {
        ("auto" | "bound", _) => {
            let triggers =
                if patterns.is_empty() { default_triggers(logic, lemma) } else { vec![patterns] };
            let everything = (0..lemma.variables.len()).fold(0, |all, slot| all | slot_bit(slot));
            let is_whole = |trigger: &Vec<Term>| {
                trigger.iter().all(|&pattern| is_call(logic, pattern))
                    && trigger.iter().fold(0, |all, &pattern| all | slots(logic, pattern))
                        == everything
            };
            if triggers.is_empty() || !triggers.iter().all(is_whole) {
                let message = format!(
                    "`@{}` needs calls to look for, which together mention every parameter",
                    mark.name
                );
                return Err(refuse(Code::Type, message)
                    .note(format!("name them in brackets, as in `@{}(f(x), g(y))`", mark.name)));
            }
            let usage = match &*mark.name {
                "bound" => Use::Bound,
                _ if fits_every_call(logic, &triggers) => Use::Fallback,
                _ => Use::Law,
            };
            library.add_law(logic, module, Schema::new(lemma, usage, lemma.unbound(), triggers));
        }
        ("law", _) => {
            library.add_named(module, lemma.name.clone().unwrap_or_default(), lemma.clone())
        }
        (name, Some(&(_, role, shape))) => {
            let message = format!(
                "a theorem marked `@{name}` shows `{shape}`, where each other argument of `F` is a parameter"
            );
            let (op, operator) =
                Operator::new(logic, lemma, role).ok_or_else(|| refuse(Code::Type, message))?;
            library.add_operator(module, op, role, operator);
        }
        (name, None) => {
            let known = ROLES.map(|role| format!("`@{}`", role.0)).join(", ");
            return Err(refuse(Code::Name, format!("there is no mark `@{name}`"))
                .note(format!("the marks are `@auto`, `@bound`, {known} and `@law`")));
        }
    }
    Ok(())
}

fn is_call(logic: &Logic, pattern: Term) -> bool {
    let op = logic.op(logic.bare(pattern));
    matches!(
        op,
        Op::Defined(_)
            | Op::Log2
            | Op::Construct(_)
            | Op::Power
            | Op::Divide
            | Op::Quotient
            | Op::Remainder
    )
}

/// The left side of an equation, or else the largest calls in the conclusion that have every
/// variable, or else a combination of calls.
fn default_triggers(logic: &Logic, lemma: &Lemma) -> Vec<Vec<Term>> {
    let (conclusion, everything) = (lemma.conclusion(logic), slots(logic, lemma.statement));
    let is_whole = |term: Term| is_call(logic, term) && slots(logic, term) == everything;
    if let Some((left, _)) = logic.operands(Op::Equal, conclusion).filter(|sides| is_whole(sides.0))
    {
        return vec![vec![logic.bare(left)]];
    }
    let mut whole = logic.subterms(conclusion, |_| true);
    whole.retain(|&term| logic.is_closed(term) && logic.bare(term) == term && is_whole(term));
    let is_general =
        |&term: &Term| logic.arguments(term).iter().all(|&x| pattern_slot(logic.op(x)).is_some());
    let specific = whole.iter().any(|term| !is_general(term));
    whole.retain(|term| !(specific && is_general(term)));
    let largest =
        |term: &&Term| !whole.iter().any(|other| other != *term && logic.occurs(**term, *other));
    let triggers: Vec<_> = whole.iter().filter(largest).map(|&term| vec![term]).collect();
    if triggers.is_empty() { lemma.triggers(logic, 0) } else { triggers }
}

/// Whether the law is about any call at all of one predicate.
fn fits_every_call(logic: &Logic, triggers: &[Vec<Term>]) -> bool {
    triggers.iter().all(|trigger| match trigger[..] {
        [only] => {
            logic.type_of(only) == Type::BOOL
                && logic.arguments(only).iter().all(|&x| pattern_slot(logic.op(x)).is_some())
        }
        _ => false,
    })
}
