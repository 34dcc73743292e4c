//! Bounds on a finite product, from bounds on its factors.
//!
//! Each law asks something of every factor. That is settled by a side proof: as clauses, the
//! conditions would be split upon one inside another.

use crate::branch::Branch;
use crate::budget::price::{HINT, LAW};
use crate::budget::{Effort, MOST_BOUNDED_PRODUCTS};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::Law;
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
struct Bounded(FxHashSet<Id>);

const BOUNDS: [Law; 5] = [
    Law::ProductPositive,
    Law::ProductNonneg,
    Law::ProductOfChances,
    Law::ProductOfGains,
    Law::ProductLeExp,
];

/// Bounds each product by 0, 1, a sum and an exponential, and compares those over one range.
pub(crate) fn bound(branch: &mut Branch<'_>) -> Flow<bool> {
    let Some(op) = branch.task.subject_of(Law::ProductPositive) else { return Ok(false) };
    let (logic, graph, mut gained) = (branch.logic, &branch.graph, false);
    let is_stated = |&id: &Id| {
        let node = &graph[id];
        node.op == op && !node.duplicate && node.nesting == branch.nesting && node.cost < HINT
    };
    let products: Vec<_> = graph.ids().filter(is_stated).take(MOST_BOUNDED_PRODUCTS).collect();
    for &id in &products {
        if !branch.states.get_mut::<Bounded>().0.insert(id) {
            continue;
        }
        let values = logic.arguments(branch.term(id)).to_vec();
        let mut laws: Vec<_> = BOUNDS.iter().map(|&law| (law, values.clone())).collect();
        for &other in products.iter().filter(|&&other| other != id) {
            let parts = logic.arguments(branch.term(other));
            if parts[..2] == values[..2] {
                laws.push((Law::ProductMonotone, [&values[..], &parts[2..]].concat()));
            }
        }
        for (law, values) in laws {
            if let Some(theorem) = branch.prove_law(law, &values, Effort::LIGHT)? {
                branch.assert_instance(theorem, branch.graph[id].cost + LAW, false)?;
                gained = true;
            }
        }
    }
    Ok(gained)
}
