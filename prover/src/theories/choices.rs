//! `if`, and so `min`, `max`, `abs` and `match`: bounds on one that need no case split, and which
//! one to split.
//!
//! Splitting on n of them can take 2^n cases. But a maximum is at least each of its operands, and an
//! `if` lies between the least and the greatest of its literal branches. With those facts, a maximum
//! needs a split only where some other fact asks it to be large, and a minimum where one asks it to be
//! small.

use crate::arithmetic::{algebra, consequence, simplex::Side};
use crate::branch::{Branch, Split};
use crate::egraph::Id;
use crate::fuel::Flow;
use excert_kernel::{Op, Rational, Sign, Term, Theorem};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::cmp::Reverse;
use std::rc::Rc;

#[derive(Clone, Default)]
struct Choices {
    bounded: FxHashSet<Id>,
    /// For a maximum or a minimum: the side from which its operands bound it, and those two facts.
    extrema: FxHashMap<Id, (Side, [Id; 2])>,
    /// They rest on no case, so all branches share them.
    literal_bounds: Rc<RefCell<LiteralBounds>>,
}

/// Asserts the bounds of each new `if` between numbers.
pub(crate) fn bound(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, before) = (branch.logic, branch.instances);
    branch.drop_settled();
    for id in branch.choices.clone() {
        let (term, cost) = (branch.term(id), branch.graph[id].cost);
        if !branch.graph[id].ty.is_number()
            || !branch.states.get_mut::<Choices>().bounded.insert(id)
        {
            continue;
        }
        for side in [Side::Lower, Side::Upper] {
            let mut operands = Vec::new();
            for operand in [1, 2].map(|place| logic.argument(term, place)) {
                operands.extend(by_cases(branch, term, side, operand, [None, None])?);
            }
            if let [first, second] = operands[..] {
                let facts = [
                    branch.assert_instance(first, cost, false)?,
                    branch.assert_instance(second, cost, false)?,
                ];
                branch.states.get_mut::<Choices>().extrema.insert(id, (side, facts));
                continue;
            }
            let known = branch.states.get_mut::<Choices>().literal_bounds.clone();
            let bound = literal_bound(branch, term, side, &mut known.borrow_mut())?;
            if let Some((_, Some(theorem))) = bound {
                branch.assert_instance(theorem, cost, false)?;
            }
        }
    }
    Ok(branch.instances > before)
}

/// A number that bounds a term, with the proof unless the term is that number.
type LiteralBound = Option<(Rational, Option<Theorem>)>;

type LiteralBounds = FxHashMap<(Term, Side), LiteralBound>;

fn literal_bound(
    branch: &Branch<'_>,
    term: Term,
    side: Side,
    known: &mut LiteralBounds,
) -> Flow<LiteralBound> {
    let logic = branch.logic;
    if logic.op(term) != Op::If {
        return Ok(logic.value(term).map(|value| (value, None)));
    }
    if let Some(bound) = known.get(&(term, side)) {
        return Ok(bound.clone());
    }
    let mut bound = None;
    if let Some((a, first)) = literal_bound(branch, logic.argument(term, 1), side, known)?
        && let Some((b, second)) = literal_bound(branch, logic.argument(term, 2), side, known)?
    {
        let value = if side == Side::Lower { a.min(b) } else { a.max(b) };
        let limit = logic.number(value.clone(), logic.type_of(term))?;
        bound =
            by_cases(branch, term, side, limit, [first, second])?.map(|proof| (value, Some(proof)));
    }
    known.insert((term, side), bound.clone());
    Ok(bound)
}

/// That `limit` bounds the `if`, where linear arithmetic shows that in each case, from the condition
/// and a fact about the branch.
fn by_cases(
    branch: &Branch<'_>,
    choice: Term,
    side: Side,
    limit: Term,
    facts: [Option<Theorem>; 2],
) -> Flow<Option<Theorem>> {
    let (logic, condition) = (branch.logic, branch.logic.argument(choice, 0));
    let goal = logic
        .build(Op::AtMost, &if side == Side::Lower { [limit, choice] } else { [choice, limit] })?;
    let mut cases = Vec::new();
    for (taken, fact) in [true, false].into_iter().zip(facts) {
        let given = logic.assume(logic.literal(condition, taken)?)?;
        let mut premises = vec![logic.choose(choice, taken, given)?];
        premises.extend(fact.into_iter().chain(logic.is_comparison(condition).then_some(given)));
        let Some(proof) = consequence(logic, branch.task.fuel, &premises, goal)? else {
            return Ok(None);
        };
        cases.push(proof);
    }
    Ok(Some(logic.by_cases(condition, cases[0], cases[1])?))
}

/// Splits on the condition of the cheapest `if`. One that its bounds say enough about goes last, and
/// of nested extrema the outermost goes first.
pub(crate) fn split(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    branch.drop_settled();
    let mut best = None;
    for (place, &id) in branch.choices.iter().enumerate() {
        let extremum = branch.states.get::<Choices>().and_then(|state| state.extrema.get(&id));
        let can_wait = extremum.map_or(Ok(false), |&(side, own)| {
            is_pushed(branch, id, side, own).map(|pushed| !pushed)
        })?;
        let rank = (can_wait, branch.graph[id].cost, extremum.map(|_| Reverse(id)), place, id);
        best = Some(best.map_or(rank, |best| rank.min(best)));
    }
    Ok(best.map(|(.., id)| (branch.term(branch.graph.children(id)[0]), true)))
}

/// Whether some fact pushes an extremum away from its operands, or it is inside another term.
fn is_pushed(branch: &Branch<'_>, id: Id, side: Side, own: [Id; 2]) -> Flow<bool> {
    let (logic, graph, mut pending) = (branch.logic, &branch.graph, vec![id]);
    if graph.members(id).count() > 1 {
        return Ok(true);
    }
    while let Some(part) = pending.pop() {
        for parent in graph.parents(part).filter(|parent| !own.contains(parent)) {
            branch.task.fuel.burn(1)?;
            match (graph[parent].op, graph.truth(parent)) {
                (Op::Add | Op::Multiply | Op::ToReal, _) => pending.push(parent),
                (Op::Less | Op::AtMost, None) => {}
                (Op::Less | Op::AtMost | Op::Equal, Some(holds)) => {
                    let fact = logic.constraint(graph[parent].term, holds)?;
                    let weight =
                        algebra::coefficient(&fact.polynomial, graph[id].term, 1)?.as_constant();
                    let is_one_sided = matches!(fact.sign, Sign::Positive | Sign::NonNegative);
                    if !is_one_sided
                        || weight.is_none_or(|weight| (&weight * &side.inwards()).sign().is_gt())
                    {
                        return Ok(true);
                    }
                }
                _ => return Ok(true),
            }
        }
    }
    Ok(false)
}
