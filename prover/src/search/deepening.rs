//! Iterative deepening: when a level has nothing more to give, the next admits one more guess.

use super::open_case::{Remainder, remainder};
use crate::branch::Branch;
use crate::budget::{MOST_INSTANCES, price::GUESS};
use crate::fuel::Flow;
use crate::theories::{definitions, quantifiers};

/// The goal as it stood when the first level of guesses had failed. That is nearer to what the
/// user wrote than the goal at the last level, so it is what a failure shows.
#[derive(Clone, Default)]
struct FirstFailure(Option<Remainder>);

pub(super) fn first_failure<'b>(branch: &'b Branch<'_>) -> Option<&'b Remainder> {
    branch.states.get::<FirstFailure>()?.0.as_ref()
}

/// The lowest cost at which an instance or an unfolding waits.
pub(super) fn cheapest_waiting(branch: &Branch<'_>) -> Flow<Option<usize>> {
    let costs = [definitions::cheapest_waiting(branch)?, quantifiers::cheapest_waiting(branch)];
    Ok(costs.into_iter().flatten().min())
}

pub(super) fn deepen(branch: &mut Branch<'_>) -> Flow<bool> {
    let next = cheapest_waiting(branch)?.map(|cost| (cost / GUESS).max(branch.level + 1));
    if next.is_none_or(|level| level > branch.last_level) || branch.instances >= MOST_INSTANCES {
        return Ok(false);
    }
    if branch.level == 1 && branch.nesting == 0 && branch.task.hints.auto {
        branch.states.get_mut::<FirstFailure>().0 = Some(remainder(branch));
    }
    branch.start_level(branch.level + 1);
    Ok(true)
}
