//! The order on data and on truth values.
//!
//! That an order is total is the simplex's job: [`crate::branch`] gives it the values of any type
//! that is compared, as unknown reals. This theory adds which value comes first. It spells a
//! comparison out at once if a side's constructor is known. Otherwise that waits until the end, as
//! most proofs about keys hold for any order, and each spelling out brings cases.

use crate::branch::Branch;
use crate::budget::{LAST_LEVEL, price::GUESS};
use crate::egraph::Id;
use crate::fuel::Flow;
use excert_kernel::{Op, Type};
use rustc_hash::FxHashSet;

/// The comparisons that have been spelt out.
#[derive(Clone, Default)]
struct Spelt(FxHashSet<Id>);

/// Spells out the comparisons of truth values, those between known constructors, and those with a
/// side that is written with one. The comparisons of fields that they bring then come to an end.
pub(crate) fn compare_constructors(branch: &mut Branch<'_>) -> Flow<bool> {
    spell_out(branch, 0, |Branch { graph, .. }, id| {
        let sides = graph.children(id);
        graph[sides[0]].ty == Type::BOOL
            || sides.iter().all(|&side| graph.value(side).is_some())
            || sides.iter().any(|&side| matches!(graph[side].op, Op::Construct(_)))
    })
}

/// Spells out the other comparisons of data, each as a guess.
pub(crate) fn compare_data(branch: &mut Branch<'_>) -> Flow<bool> {
    spell_out(branch, GUESS, |branch, id| branch.graph[id].cost / GUESS < LAST_LEVEL)
}

fn spell_out(
    branch: &mut Branch<'_>,
    price: usize,
    is_due: fn(&Branch<'_>, Id) -> bool,
) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    for id in branch.comparisons.clone() {
        let (term, cost) = (branch.term(id), branch.graph[id].cost);
        let (a, b) = (logic.argument(term, 0), logic.argument(term, 1));
        let ty = logic.type_of(a);
        if (ty == Type::BOOL || logic.constructor_count(ty) > 0)
            && branch.graph.truth(id).is_some()
            && !branch.graph[id].duplicate
            && is_due(branch, id)
            && branch.states.get_mut::<Spelt>().0.insert(id)
        {
            // `a <= b` is `not b < a`, which the simplex sees.
            let sides = if logic.op(term) == Op::Less { [a, b] } else { [b, a] };
            let meaning = logic.meaning(logic.build(Op::Less, &sides)?)?;
            branch.assert_instance(meaning, cost + price, false)?;
            gained = true;
        }
    }
    Ok(gained)
}
