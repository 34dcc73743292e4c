//! Chooses what to do induction on, by recursion analysis (Boyer and Moore, 1979).
//!
//! Each recursive call in the goal votes for its own metric, if that is over the goal's variables
//! and so can fall. The other data variables and the integers come after those.

use super::conjecture::Conjecture;
use super::evaluation::Evaluator;
use crate::arithmetic::algebra;
use crate::budget::induction::{MOST_METRICS, MOST_WRAPPERS};
use excert_kernel::{Op, Result, Term, Type};
use std::cmp::Reverse;

/// The likeliest first.
pub(super) fn candidates(evaluator: &Evaluator<'_>, goal: &Conjecture) -> Result<Vec<Vec<Term>>> {
    let (logic, mut votes) = (evaluator.logic, Vec::new());
    vote(evaluator, goal.conclusion, 2, MOST_WRAPPERS, &mut votes)?;
    for &premise in &goal.premises {
        vote(evaluator, premise, 1, MOST_WRAPPERS, &mut votes)?;
    }
    let is_bounded = |x: Term| {
        goal.premises.iter().flat_map(|&premise| logic.conjuncts(premise)).any(|part| {
            logic
                .operands(Op::AtMost, part)
                .is_some_and(|(low, high)| high == x && logic.value(low).is_some())
        })
    };
    let calls = |x: Term| {
        let parts = logic.subterms(goal.conclusion, |_| true);
        parts.iter().any(|&part| {
            matches!(logic.op(part), Op::Defined(_) | Op::Power | Op::Apply)
                && logic.occurs(x, part)
        })
    };
    for &x in goal.variables.iter().filter(|&&x| calls(x)) {
        if logic.type_of(x) == Type::INT && is_bounded(x) {
            add_vote(evaluator, vec![x], 0, &mut votes)?;
        } else if logic.constructor_count(logic.type_of(x)) > 1 {
            add_vote(evaluator, vec![logic.build(Op::Size, &[x])?], 0, &mut votes)?;
        }
    }
    votes.sort_by_key(|&(_, count)| Reverse(count));
    Ok(votes.into_iter().take(MOST_METRICS).map(|(metric, _)| metric).collect())
}

type Votes = Vec<(Vec<Term>, usize)>;

/// Looks through `wrappers` definitions that are not recursive, and only pass their arguments on.
fn vote(
    evaluator: &Evaluator<'_>,
    formula: Term,
    weight: usize,
    wrappers: usize,
    votes: &mut Votes,
) -> Result<()> {
    let logic = evaluator.logic;
    for call in logic.subterms(formula, |_| true).into_iter().filter(|&part| logic.is_closed(part))
    {
        let Some(definition) = evaluator.library.definition(logic.op(call)) else { continue };
        if definition.metric.is_empty() {
            if let Some(body) = evaluator.body(call)?.filter(|_| wrappers > 0) {
                vote(evaluator, body, weight, wrappers - 1, votes)?;
            }
            continue;
        }
        let bindings = definition.equation.bound_to_call(logic, call);
        let mut metric = Vec::new();
        for &entry in &definition.metric {
            let entry = definition.equation.pattern(logic, &definition.parameters, entry)?;
            metric.push(bindings.apply(logic, entry)?);
        }
        metric.retain(|&entry| !logic.free_variables(entry).is_empty());
        // The size of what another call returns does not fall with any variable.
        let measures_variables = |&part: &Term| match logic.op(part) {
            Op::Size | Op::Defined(_) => {
                logic.arguments(part).iter().all(|&x| matches!(logic.op(x), Op::Variable(_)))
            }
            _ => true,
        };
        let can_fall =
            |&entry: &Term| logic.subterms(entry, |_| true).iter().all(measures_variables);
        if !metric.is_empty() && metric.iter().all(can_fall) {
            // A program says more about its own goal than the library's functions do.
            let own = usize::from(!evaluator.is_known_by_laws(logic.op(call)));
            add_vote(evaluator, metric, weight << own, votes)?;
        }
    }
    Ok(())
}

/// Metrics that differ by a constant count as one. The larger is kept, as it stays at least 0 longer.
fn add_vote(
    evaluator: &Evaluator<'_>,
    metric: Vec<Term>,
    weight: usize,
    votes: &mut Votes,
) -> Result<()> {
    let logic = evaluator.logic;
    for (other, count) in votes.iter_mut() {
        let gap = match (&metric[..], &other[..]) {
            (&[new], &[old]) => {
                algebra::subtract(&*logic.polynomial(new)?, &*logic.polynomial(old)?)?.as_constant()
            }
            _ => (metric == *other).then(|| 0.into()),
        };
        if let Some(gap) = gap {
            *count += weight;
            if gap.sign().is_gt() {
                *other = metric;
            }
            return Ok(());
        }
    }
    votes.push((metric, weight));
    Ok(())
}
