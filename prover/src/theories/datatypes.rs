//! Sizes of data values. Each is at least 1, which shows that `[]` is smaller than any `x :: xs`.
//!
//! They also give acyclicity: no value is a part of itself.
//! A cycle of constructors is refuted by bringing in the
//! sizes along it, of which the simplex then sees that each is above the next.

use crate::arithmetic::consequence;
use crate::branch::Branch;
use crate::egraph::Id;
use crate::fuel::Flow;
use excert_kernel::{Op, Term, Theorem};
use rustc_hash::FxHashSet;

/// The sizes that are known to be positive.
#[derive(Clone, Default)]
struct Positive(FxHashSet<Id>);

/// Says of each size of a data value that it is at least 1.
pub(crate) fn bound_sizes(branch: &mut Branch<'_>) -> Flow<bool> {
    let before = branch.instances;
    for id in branch.graph.ids() {
        if branch.graph[id].op == Op::Size
            && branch.states.get_mut::<Positive>().0.insert(id)
            && let Some(theorem) = positive_size(branch, branch.term(id))?
        {
            branch.assert_instance(theorem, branch.graph[id].cost, false)?;
        }
    }
    Ok(branch.instances > before)
}

/// `1 <= size`, by cases on the constructor, since no field has a negative size.
fn positive_size(branch: &Branch<'_>, size: Term) -> Flow<Option<Theorem>> {
    let (logic, value) = (branch.logic, branch.logic.argument(size, 0));
    let (goal, mut cases) = (logic.build(Op::AtMost, &[logic.int(1)?, size])?, Vec::new());
    for constructor in 0..logic.constructor_count(logic.type_of(value)) {
        let test = logic.build(Op::Is(constructor), &[value])?;
        let meaning = logic.meaning(test)?;
        let equation = logic.argument(logic.argument(logic.claim(meaning), 1), 1);
        let built = logic.argument(equation, 1);
        let is_built = logic.propagate(&[meaning, logic.assume(test)?], equation)?;
        let mut premises =
            vec![logic.congruence(&[is_built], size, logic.build(Op::Size, &[built])?)?];
        for &field in logic.arguments(built).iter() {
            premises.push(logic.meaning(logic.build(Op::Size, &[field])?)?);
        }
        let Some(proof) = consequence(logic, branch.task.fuel, &premises, goal)? else {
            return Ok(None);
        };
        cases.extend([meaning, logic.discharge(test, proof)?]);
    }
    Ok((!cases.is_empty()).then(|| logic.propagate(&cases, goal)).transpose()?)
}

/// Brings in the sizes of values that seem to contain themselves.
pub(crate) fn measure_cycles(branch: &mut Branch<'_>) -> Flow<bool> {
    let graph = &branch.graph;
    let built = |&id: &Id| matches!(graph[id].op, Op::Construct(_)) && graph.value(id) == Some(id);
    let mut values: Vec<_> = graph.ids().filter(built).collect();
    // Peel off the values whose fields are not on the list; what stays leads to a cycle.
    let mut listed: rustc_hash::FxHashSet<_> = values.iter().copied().collect();
    loop {
        let before = values.len();
        branch.task.fuel.burn(before)?;
        values.retain(|&id| {
            let mut fields = graph.children(id).iter().filter_map(|&field| graph.value(field));
            fields.any(|field| listed.contains(&field)) || !listed.remove(&id)
        });
        if values.len() == before {
            break;
        }
    }
    let before = branch.graph.ids().len();
    for id in values {
        branch.add(branch.logic.build(Op::Size, &[branch.term(id)])?, branch.graph[id].cost)?;
    }
    Ok(branch.graph.ids().len() > before)
}
