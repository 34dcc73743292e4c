//! Conditional rewriting: where a case split is not allowed, as under a binder, the condition of a
//! law or of an `if` is settled by a short side proof instead.

use crate::branch::Branch;
use crate::budget::Effort;
use crate::egraph::Id;
use crate::fuel::{Flow, Stop};
use excert_kernel::{Op, Term};
use rustc_hash::FxHashSet;

/// The conditions that have had their side proof.
#[derive(Clone, Default)]
struct Tried {
    of_laws: FxHashSet<Id>,
    of_calls: FxHashSet<Id>,
    /// Each with the nesting, since a deeper proof knows more.
    of_choices: FxHashSet<(Id, usize)>,
}

/// Tries the undecided conditions of this proof's equations between numbers.
pub(crate) fn prove_conditions(branch: &mut Branch<'_>) -> Flow<bool> {
    branch.drop_settled();
    for clause in branch.clauses.clone() {
        let &[(owner, false), (condition, false), (conclusion, true)] = &clause[..] else {
            continue;
        };
        let graph = &branch.graph;
        let rewrites = graph[conclusion].op == Op::Equal && {
            let left = &graph[graph.children(conclusion)[0]];
            left.ty.is_number() && left.replacement.is_some()
        };
        if rewrites
            && graph[owner].nesting == branch.nesting
            && branch.states.get_mut::<Tried>().of_laws.insert(condition)
            && let Some(proof) = branch.prove(branch.term(condition), Effort::LIGHT)?
        {
            return branch.assert(proof, branch.graph[condition].cost).map(|_| true);
        }
    }
    Ok(false)
}

/// Decides each `if` that compares two built values whose parts are known to differ.
pub(crate) fn refute_choices(branch: &mut Branch<'_>) -> Flow<bool> {
    let logic = branch.logic;
    for choice in branch.choices.clone() {
        let (graph, condition) = (&branch.graph, branch.graph.children(choice)[0]);
        let is_built = |&id: &Id| graph.value(id).is_some_and(|v| !graph.children(v).is_empty());
        if graph[condition].op == Op::Equal
            && branch.is_undecided(condition)
            && graph.children(condition).iter().all(is_built)
            && branch.states.get_mut::<Tried>().of_choices.insert((condition, branch.nesting))
            && let Some(proof) = branch.prove(logic.not(branch.term(condition))?, Effort::LIGHT)?
        {
            return branch.assert(proof, branch.graph[condition].cost).map(|_| true);
        }
    }
    Ok(false)
}

/// Evaluates each call on an `if` that has the same number for its value in every case, as the mass
/// of a choice between proper distributions has.
pub(crate) fn settle_choices(branch: &mut Branch<'_>) -> Flow<bool> {
    branch.drop_settled();
    for choice in branch.choices.clone() {
        for call in Vec::from_iter(branch.graph.parents(choice)) {
            let node = &branch.graph[call];
            if matches!(node.op, Op::Defined(_))
                && node.ty.is_number()
                && node.nesting == branch.nesting
                && branch.graph.value(call).is_none()
                && branch.states.get_mut::<Tried>().of_calls.insert(call)
                && let Some(value) = value_in_first_case(branch, call, choice)?
                && let Some(proof) =
                    branch.prove(branch.logic.equal(branch.term(call), value)?, Effort::LIGHT)?
            {
                return branch.assert_rewrite(call, proof, branch.graph[call].cost).map(|()| true);
            }
        }
    }
    Ok(false)
}

fn value_in_first_case(branch: &Branch<'_>, call: Id, choice: Id) -> Flow<Option<Term>> {
    let (logic, mut case) = (branch.logic, branch.clone());
    case.assert(logic.assume(logic.argument(branch.term(choice), 0))?, 0)?;
    match branch.strategy.simplify(&mut case) {
        Ok(()) | Err(Stop::Closed(_)) => Ok(case.graph.value(call).map(|id| case.term(id))),
        Err(stop) => Err(stop),
    }
}
