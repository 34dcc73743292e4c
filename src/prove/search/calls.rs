//! The nodes that a pattern could match, by their operation.

use super::graph::{Graph, Id};
use excert_kernel::Op;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

pub(super) struct Calls {
    /// With the time at which one of them last changed.
    by_op: FxHashMap<Op, (SmallVec<[Id; 4]>, usize)>,
    /// The definitions that are called, sorted.
    pub defined: Vec<u32>,
    /// Oldest first.
    all: Vec<Id>,
}

impl Calls {
    pub fn of(graph: &Graph) -> Self {
        let by_op = FxHashMap::with_capacity_and_hasher(14, FxBuildHasher);
        let all = Vec::with_capacity(graph.calls().len());
        let mut calls = Self { by_op, defined: Vec::with_capacity(16), all };
        for &id in graph.calls() {
            let node = &graph[id];
            match node.op {
                _ if node.duplicate => {}
                Op::Defined(constant) if graph.children(id).is_empty() => {
                    calls.defined.push(constant)
                }
                op => {
                    let (ids, time) = calls.by_op.entry(op).or_default();
                    if let (Op::Defined(constant), true) = (op, ids.is_empty()) {
                        calls.defined.push(constant);
                    }
                    ids.push(id);
                    *time = node.touched.max(*time);
                    calls.all.push(id);
                }
            }
        }
        calls.defined.sort_unstable();
        calls.defined.dedup();
        calls
    }

    pub fn with(&self, op: Op) -> &[Id] {
        self.by_op.get(&op).map_or(&[], |(ids, _)| ids)
    }

    /// When a call with this operation last changed, or 0 if there is none.
    pub fn last_change(&self, op: Op) -> usize {
        self.by_op.get(&op).map_or(0, |&(_, time)| time)
    }

    /// The operations of the calls that have changed, each once, by the oldest such call.
    pub fn changed_since(&self, graph: &Graph, time: usize) -> SmallVec<[Op; 16]> {
        let mut ops = SmallVec::new();
        for node in self.all.iter().map(|&id| &graph[id]).filter(|node| node.touched >= time) {
            if !ops.contains(&node.op) {
                ops.push(node.op);
            }
        }
        ops
    }
}
