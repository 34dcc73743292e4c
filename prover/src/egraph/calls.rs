//! An index of the nodes that a pattern could match, by their operation. It is made afresh for each
//! round of matching, so that copies of a graph need not carry it.

use super::graph::{EGraph, Id};
use excert_kernel::Op;
use smallvec::SmallVec;

/// The calls with one operation.
#[derive(Clone, Copy, Default)]
struct Group {
    /// The places, among the graph's calls, of the oldest and the newest.
    ends: Option<(usize, usize)>,
    /// When one of them last changed.
    changed: usize,
    is_listed: bool,
}

pub(crate) struct Calls {
    /// By the graph's number for the operation.
    groups: Vec<Group>,
    /// For each of the graph's calls, the place of the next in its group.
    next: Vec<Option<usize>>,
    /// The definitions that are called, sorted.
    pub defined: SmallVec<[u32; 16]>,
    /// The operations of the calls that have changed, each once, by the oldest such call.
    pub changed: SmallVec<[Op; 16]>,
}

impl Calls {
    pub fn of(graph: &EGraph, since: usize) -> Self {
        let groups = vec![Group::default(); graph.heads().len()];
        let (next, (defined, changed)) = (vec![None; graph.calls().len()], Default::default());
        let mut calls = Self { groups, next, defined, changed };
        for (place, &(id, head)) in graph.calls().iter().enumerate() {
            let (node, group) = (&graph[id], &mut calls.groups[head]);
            if node.duplicate {
                continue;
            }
            if let (Op::Defined(constant), None) = (node.op, group.ends) {
                calls.defined.push(constant);
            }
            if graph.children(id).is_empty() {
                continue;
            }
            group.ends = Some(match group.ends {
                None => (place, place),
                Some((oldest, newest)) => {
                    calls.next[newest] = Some(place);
                    (oldest, place)
                }
            });
            group.changed = group.changed.max(node.touched);
            if node.touched >= since && !std::mem::replace(&mut group.is_listed, true) {
                calls.changed.push(node.op);
            }
        }
        calls.defined.sort_unstable();
        calls.defined.dedup();
        calls
    }

    fn group(&self, graph: &EGraph, op: Op) -> Group {
        let group = graph.heads().get(&op).and_then(|&head| self.groups.get(head));
        group.copied().unwrap_or_default()
    }

    /// Oldest first.
    pub fn with(&self, graph: &EGraph, op: Op) -> impl Iterator<Item = Id> {
        let oldest = self.group(graph, op).ends.map(|(oldest, _)| oldest);
        std::iter::successors(oldest, |&place| self.next[place]).map(|place| graph.calls()[place].0)
    }

    /// When a call with this operation last changed, or 0 if there is none.
    pub fn last_change(&self, graph: &EGraph, op: Op) -> usize {
        self.group(graph, op).changed
    }
}
