//! Changes of index in a finite sum or product: a shift, a reversal, or taking out the first term.
//!
//! One is made only if it is seen to help: if it turns the sum into another that occurs, or frees
//! its term of the integer that the induction is on, so that the hypothesis can match.

use crate::branch::Branch;
use crate::budget::price::{GUESS, LAW};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::{Law, Role};
use excert_kernel::{Op, Term};
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
struct Sums {
    first_taken_out: FxHashSet<Id>,
    reindexed: FxHashSet<Id>,
}

#[derive(Clone, Copy)]
struct Laws {
    first: Law,
    shift: Law,
    reverse: Law,
}

const SUM: Laws = Laws { first: Law::SumFirst, shift: Law::SumShift, reverse: Law::SumReverse };
const PRODUCT: Laws =
    Laws { first: Law::ProductFirst, shift: Law::ProductShift, reverse: Law::ProductReverse };

/// Reverses or shifts a sum if that frees its term of the integer, and takes the first term out
/// of one whose lower bound moves with it.
pub(crate) fn reindex(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    let wanted = branch.task.hints.auto && branch.nesting == 0;
    let product = branch.task.subject_of(PRODUCT.shift);
    for id in branch.graph.ids().filter(|_| wanted) {
        let (node, cost) = (&branch.graph[id], branch.graph[id].cost + LAW);
        let laws = match node.op {
            _ if node.duplicate => continue,
            op if Some(op) == product => PRODUCT,
            op if branch.task.operator(op, Role::Telescoping).is_some() => SUM,
            _ => continue,
        };
        let &[low, high, term] = &*logic.arguments(node.term) else {
            continue;
        };
        if branch.task.counts_down(low) && branch.admits(cost + GUESS) {
            gained |= branch.apply_law(laws.first, &[low, high, term], cost + GUESS)?;
        }
        if indexes_built_value(branch, id)
            && branch.admits(cost)
            && branch.states.get_mut::<Sums>().first_taken_out.insert(id)
        {
            let one = logic.int(1)?;
            let before = logic.build(Op::Subtract, &[high, one])?;
            gained |= branch.apply_law(laws.first, &[low, high, term], cost)?;
            gained |= branch.apply_law(laws.shift, &[low, before, one, term], cost)?;
        }
        gained |= branch.admits(cost) && align_with_others(branch, id, laws)?;
        if !branch.task.counts_down(term)
            || !branch.admits(cost)
            || !branch.states.get_mut::<Sums>().reindexed.insert(id)
        {
            continue;
        }
        let index = logic.fresh(logic.type_of(low))?;
        let at =
            |place: Term| logic.normal_form(logic.lambda(&[index], logic.apply(term, &[place])?)?);
        let mirrored = logic.build(Op::Subtract, &[logic.build(Op::Add, &[low, high])?, index])?;
        if !branch.task.counts_down(at(mirrored)?) {
            gained |= branch.apply_law(laws.reverse, &[low, high, term], cost)?;
        }
        for &offset in
            branch.task.hints.subjects.iter().filter(|&&x| logic.type_of(x) == logic.type_of(low))
        {
            let shifted = at(logic.build(Op::Subtract, &[index, offset])?)?;
            if !branch.task.counts_down(shifted) {
                gained |= branch.apply_law(laws.shift, &[low, high, offset, shifted], cost)?;
            }
        }
    }
    Ok(gained)
}

/// Whether a sum from 0 gives its index to a recursive call, beside a value whose first part is
/// known. The first term is then about that part, and the others are about the rest.
fn indexes_built_value(branch: &Branch<'_>, sum: Id) -> bool {
    let (logic, graph) = (branch.logic, &branch.graph);
    let is_built = |&part: &Term| {
        let value = graph.find(part).and_then(|id| graph.value(id));
        value.is_some_and(|id| !graph.children(id).is_empty())
    };
    let indexes = |call: Term| {
        let arguments = logic.arguments(call);
        branch.task.library.definition(logic.op(call)).is_some_and(|d| d.may_repeat)
            && arguments.iter().any(|&x| logic.op(x) == Op::Bound(0))
            && arguments.iter().any(is_built)
    };
    let [low, term] = [0, 2].map(|place| logic.argument(branch.term(sum), place));
    logic.value(low).is_some_and(|low| low.is_zero())
        && logic.subterms(term, |_| true).into_iter().any(indexes)
}

/// Reverses or shifts a sum if that makes it another one, which is as long.
fn align_with_others(branch: &mut Branch<'_>, sum: Id, laws: Laws) -> Flow<bool> {
    let (logic, cost, mut gained) = (branch.logic, branch.graph[sum].cost + LAW, false);
    let parts = |id: Id| [0, 1, 2].map(|place| logic.argument(branch.term(id), place));
    let alike = (0..sum).filter(|&id| branch.graph.alike(id, sum) && !branch.graph.same(id, sum));
    let (others, [low, high, term]): (Vec<_>, _) = (alike.map(parts).collect(), parts(sum));
    let minus = |a: Term, b: Term| logic.normal_form(logic.build(Op::Subtract, &[a, b])?);
    for [other_low, other_high, other_term] in others {
        branch.task.fuel.burn(2)?;
        let offset = minus(other_low, low)?;
        if offset != minus(other_high, high)? || other_term == term {
            continue;
        }
        let index = logic.fresh(logic.type_of(low))?;
        let is_at = |place: Term| {
            let moved = logic.lambda(&[index], logic.apply(other_term, &[place])?)?;
            logic.normal_form(moved).map(|moved| moved == term)
        };
        let shifted = logic.build(Op::Add, &[index, offset])?;
        let mirrored = minus(logic.build(Op::Add, &[other_low, high])?, index)?;
        if is_at(shifted)? {
            gained |= branch.apply_law(laws.shift, &[low, high, offset, other_term], cost)?;
        } else if is_at(mirrored)? {
            let between = logic.lambda(&[index], logic.apply(other_term, &[shifted])?)?;
            gained |= branch.apply_law(laws.shift, &[low, high, offset, other_term], cost)?
                | branch.apply_law(laws.reverse, &[low, high, between], cost)?;
        }
    }
    Ok(gained)
}
