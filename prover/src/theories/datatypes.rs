//! Acyclicity: no value is a part of itself. A cycle of constructors is refuted by bringing in the
//! sizes along it, of which the simplex then sees that each is above the next.

use crate::branch::Branch;
use crate::egraph::Id;
use crate::fuel::Flow;
use excert_kernel::Op;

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
