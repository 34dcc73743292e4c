//! Depth-first search over case splits, as in DPLL, with backjumping.
//!
//! A split copies the branch and asserts one case in the copy. If that closes, the kernel's proof
//! gives the other case as a theorem, and the branch goes on with it. If the proof does not rest on
//! the case at all, it closes this branch too, and the other case is never tried.

use super::deepening::{cheapest_waiting, first_failure};
use super::moves::{Action, Move, REFUTATION, SATURATION, SIMPLIFICATION, When};
use super::open_case::{Limit, OpenCase, Probes, remainder};
use crate::branch::{Branch, Split, Strategy};
use crate::budget::{MOST_DECISIONS, MOST_INSTANCES, REPORTING_STEPS, price::GUESS, steps};
use crate::egraph::Id;
use crate::fuel::{Flow, Stop};
use crate::theories::{definitions, quantifiers};
use crate::trace::Event;
use excert_kernel::Op;
use smallvec::SmallVec;
use std::cell::RefCell;

#[derive(Default)]
pub(super) struct Search {
    /// The innermost branch of the main proof on which a limit was reached.
    pub given_up: RefCell<Option<OpenCase>>,
}

/// For each move that waits for a change, by its place in the table: the simplex's version and the
/// number of nodes when it last found nothing.
#[derive(Clone, Default)]
struct Idle(SmallVec<[(usize, (usize, usize)); 8]>);

enum Found {
    Nothing,
    Progress,
    Split(Split),
}

impl Strategy for Search {
    fn on_term(&self, branch: &mut Branch<'_>, id: Id) -> Flow<()> {
        definitions::on_term(branch, id)
    }

    fn on_value(&self, branch: &mut Branch<'_>, id: Id) -> Flow<()> {
        if branch.graph[id].op == Op::Forall && branch.graph.truth(id) == Some(true) {
            quantifiers::on_quantifier(branch, id)?;
        }
        quantifiers::offer_fields(branch, id)
    }

    fn simplify(&self, branch: &mut Branch<'_>) -> Flow<()> {
        next_split(branch, SIMPLIFICATION).map(drop)
    }

    fn refute<'a>(&self, mut branch: Branch<'a>) -> Flow<Branch<'a>> {
        let (logic, task) = (branch.logic, branch.task);
        loop {
            let copying = task.fuel.burn(steps::copy(branch.graph.ids().len()));
            let (formula, first) = match copying.and_then(|()| next_split(&mut branch, REFUTATION))
            {
                Ok(None) => return Ok(branch),
                Ok(Some(_)) if branch.decisions.len() >= MOST_DECISIONS => {
                    return Err(self.give_up(&branch, Limit::Splits));
                }
                Ok(Some(split)) => split,
                Err(Stop::Spent) => return Err(self.give_up(&branch, Limit::Steps)),
                Err(stop) => return Err(stop),
            };
            let known = branch.graph.find(formula);
            let cost = known.map_or(GUESS * branch.level, |id| branch.graph[id].cost);
            let (supposed, mut case) = (logic.literal(formula, first)?, branch.clone());
            case.decisions.push((formula, first));
            let end = task.enter(Event::Case(formula, first), || {
                case.assert(logic.assume(supposed)?, cost)?;
                self.refute(case)
            });
            let absurd = match end {
                Err(Stop::Closed(absurd)) if logic.depends_on(absurd, supposed) => absurd,
                other => return other,
            };
            let opposite =
                logic.by_contradiction(supposed, absurd, logic.literal(formula, !first)?)?;
            task.note_otherwise(opposite, formula, !first);
            branch.decisions.push((formula, !first));
            branch.assert(opposite, cost)?;
        }
    }
}

impl Search {
    fn give_up(&self, branch: &Branch<'_>, limit: Limit) -> Stop {
        if branch.nesting == 0 {
            self.given_up.replace(Some(open_case(branch, Some(limit))));
        }
        Stop::Spent
    }
}

pub(super) fn open_case(branch: &Branch<'_>, limit: Option<Limit>) -> OpenCase {
    let remainder = first_failure(branch).cloned().unwrap_or_else(|| remainder(branch));
    OpenCase::new(branch, remainder, limit)
}

/// The limit that keeps a branch with no move left from going on, if one does.
pub(super) fn limit_reached(branch: &Branch<'_>) -> Option<Limit> {
    if branch.instances >= MOST_INSTANCES {
        return Some(Limit::Instances);
    }
    let waiting = branch.task.fuel.aside(REPORTING_STEPS, || cheapest_waiting(branch));
    let guesses = matches!(waiting, Ok(Some(cost)) if !branch.admits(cost));
    (guesses && branch.task.hints.auto).then_some(Limit::Guesses)
}

/// Makes moves until one asks for a split, or none finds anything.
fn next_split(branch: &mut Branch<'_>, table: &[Move]) -> Flow<Option<Split>> {
    'table: loop {
        let mut progress = false;
        for (place, next) in SATURATION.iter().chain(table).enumerate() {
            if next.thorough && !branch.task.hints.thorough {
                continue;
            }
            match make(branch, next, place)? {
                Found::Split(split) => {
                    if next.probes {
                        branch.states.get_mut::<Probes>().0.push(split.0);
                    }
                    return Ok(Some(split));
                }
                Found::Progress => progress = true,
                Found::Nothing => {}
            }
            if progress && !next.with_next {
                continue 'table;
            }
        }
        return Ok(None);
    }
}

fn make(branch: &mut Branch<'_>, next: &Move, place: usize) -> Flow<Found> {
    let (task, state) = (branch.task, (place, (branch.linear.version, branch.graph.ids().len())));
    let is_due = match next.when {
        When::Always => true,
        When::Changed => branch.states.get::<Idle>().is_none_or(|idle| !idle.0.contains(&state)),
        When::Opening => task.hints.auto && branch.level == 0 && branch.nesting == 0,
    };
    if !is_due {
        return Ok(Found::Nothing);
    }
    let begun = task.begin_move(next.name);
    let found = match next.action {
        Action::Deduce(deduce) => {
            deduce(branch).map(|gained| if gained { Found::Progress } else { Found::Nothing })
        }
        Action::Split(choose) => choose(branch).map(|split| {
            split.inspect(|_| task.count_split()).map_or(Found::Nothing, Found::Split)
        }),
    };
    task.end_move(
        begun,
        matches!(found, Ok(Found::Progress | Found::Split(_)) | Err(Stop::Closed(_))),
    );
    if next.when == When::Changed {
        let idle = &mut branch.states.get_mut::<Idle>().0;
        idle.retain(|(other, _)| *other != place);
        idle.extend(matches!(found, Ok(Found::Nothing)).then_some(state));
    }
    found
}
