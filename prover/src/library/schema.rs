//! A lemma with its triggers: the patterns whose matches call for its instances.
//!
//! Triggers are chosen as in Simplify (Detlefs, Nelson and Saxe, 2005): the smallest calls that
//! mention every variable, or failing that, several calls that do so together.

use super::lemma::Lemma;
use super::pattern::{Bindings, pattern_slot, slot_bit, slots};
use crate::budget::MOST_MULTI_PATTERNS;
use crate::logic::Logic;
use excert_kernel::{Op, Term, Type};
use std::rc::Rc;

/// Why a lemma is at hand, which decides how eagerly it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// A marked law, used wherever its pattern occurs.
    Law,
    /// A marked law whose pattern fits every call, used on calls that no other law rewrites.
    Fallback,
    /// A marked law that is used only where its conditions are already known.
    Bound,
    /// A quantified fact that the step knows.
    Known,
    /// The theorem being proved, at smaller arguments.
    Induction,
    /// A hint: any of its calls may be matched, and near misses count.
    Cited,
}

/// A lemma with the way to find its instances.
#[derive(Clone)]
pub struct Schema {
    pub lemma: Rc<Lemma>,
    pub usage: Use,
    pub given: Bindings,
    /// Each is a list of patterns that must all be found.
    pub triggers: Vec<Vec<Term>>,
    /// If not 0, its instances cost this many guesses, and so wait for that level.
    pub first_level: usize,
    /// Whether only the thorough search uses it.
    pub thorough: bool,
}

impl Schema {
    pub fn new(lemma: &Rc<Lemma>, usage: Use, given: Bindings, triggers: Vec<Vec<Term>>) -> Self {
        Self { lemma: lemma.clone(), usage, given, triggers, first_level: 0, thorough: false }
    }

    /// A marked law, with its own patterns if the mark gave any. `None` if there are no calls to
    /// look for that together mention every variable. A `bound` waits for its conditions.
    pub fn law(logic: &Logic, lemma: &Rc<Lemma>, patterns: Vec<Term>, bound: bool) -> Option<Self> {
        let triggers =
            if patterns.is_empty() { default_triggers(logic, lemma) } else { vec![patterns] };
        let everything = (0..lemma.variables.len()).fold(0, |all, slot| all | slot_bit(slot));
        let is_whole = |trigger: &Vec<Term>| {
            trigger.iter().all(|&pattern| is_call(logic, pattern))
                && trigger.iter().fold(0, |all, &pattern| all | slots(logic, pattern)) == everything
        };
        if triggers.is_empty() || !triggers.iter().all(is_whole) {
            return None;
        }
        let usage = match bound {
            true => Use::Bound,
            false if fits_every_call(logic, &triggers) => Use::Fallback,
            false => Use::Law,
        };
        Some(Self::new(lemma, usage, lemma.unbound(), triggers))
    }
}

/// A part of a lemma that can be matched, with a bit for each variable in it.
pub(crate) struct Call {
    pub term: Term,
    pub slots: u64,
}

/// The calls in the statement that mention a variable, those with the fewest variables first.
/// Constructors and quotients count only where calls leave a variable out.
pub(crate) fn calls(lemma: &Lemma, logic: &Logic) -> Vec<Call> {
    let (mut calls, mut lesser) = (Vec::new(), Vec::new());
    for term in logic.subterms(lemma.statement, |_| true) {
        let list = match logic.op(term) {
            _ if !logic.is_closed(term) => continue,
            Op::Defined(_) | Op::Log2 => &mut calls,
            Op::Apply if logic.domain(term).is_some() => continue,
            Op::Apply if pattern_slot(logic.op(logic.spine(term).0)).is_none() => &mut calls,
            Op::Construct(_) | Op::Quotient | Op::Remainder | Op::Field(..) => &mut lesser,
            Op::Divide | Op::Power if logic.value(logic.argument(term, 1)).is_none() => &mut lesser,
            _ => continue,
        };
        let slots = slots(logic, term);
        list.extend((slots != 0).then_some(Call { term, slots }));
    }
    let covered = calls.iter().fold(0, |all, call| all | call.slots);
    calls.extend(lesser.into_iter().filter(|call| call.slots & !covered != 0));
    calls.sort_by_key(|call| call.slots.count_ones());
    calls
}

/// Sets of calls that mention every variable outside `settled`: the smallest single calls that
/// do, or else a few combinations.
pub(crate) fn triggers(lemma: &Lemma, logic: &Logic, settled: u64) -> Vec<Vec<Term>> {
    let calls = calls(lemma, logic);
    let wanted = calls.iter().fold(0, |all, call| all | call.slots) & !settled;
    let whole: Vec<_> = calls.iter().filter(|call| wanted & !call.slots == 0).collect();
    let smallest = |call: &&&Call| {
        !whole.iter().any(|other| other.term != call.term && logic.occurs(other.term, call.term))
    };
    let mut triggers: Vec<_> = whole.iter().filter(smallest).map(|call| vec![call.term]).collect();
    for first in calls.iter().rev().take(if whole.is_empty() { MOST_MULTI_PATTERNS } else { 0 }) {
        let (mut trigger, mut missing) = (vec![first.term], wanted & !first.slots);
        let gain = |call: &&Call, missing: u64| (call.slots & missing).count_ones();
        while let Some(next) =
            calls.iter().max_by_key(|call| gain(call, missing)).filter(|_| missing != 0)
        {
            trigger.push(next.term);
            missing &= !next.slots;
        }
        triggers.push(trigger);
    }
    triggers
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
    if triggers.is_empty() { self::triggers(lemma, logic, 0) } else { triggers }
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
