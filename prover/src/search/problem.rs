//! One search from start to end: assert the negated goal and the facts, and refute them.

use super::open_case::{Limit, OpenCase};
use super::splitting::{Search, limit_reached, open_case};
use super::success::Success;
use crate::branch::{Branch, Strategy, Task, propagate};
use crate::budget::price::BACKGROUND;
use crate::fuel::{Flow, Fuel, Stop};
use crate::hints::{Hints, Known};
use crate::library::{Library, Scope};
use crate::logic::Logic;
use crate::theories::quantifiers;
use crate::trace::{Counters, Trace};
use excert_kernel::{Error, Term, Theorem};

/// A goal, with all that its proof may use.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub logic: &'a Logic,
    pub library: &'a Library,
    pub scope: Scope<'a>,
    pub hints: &'a Hints,
    pub known: &'a [Known],
    pub goal: Term,
    /// Whether to keep a [`Trace`].
    pub traced: bool,
    /// Is shown each search, with its goal, when that ends.
    pub observer: &'a dyn Fn(Term, &Outcome),
}

pub struct Outcome {
    pub result: Result<Success, Failure>,
    pub work: Counters,
    pub trace: Option<Trace>,
}

pub enum Failure {
    Open(OpenCase),
    Kernel(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Kernel(error)
    }
}

impl Problem<'_> {
    /// Searches for at most so many steps.
    pub fn solve(&self, steps: usize) -> Outcome {
        let Self { logic, library, scope, hints, known, goal, traced, observer } = *self;
        let fuel = Fuel::new(steps);
        let task = Task::new(logic, (library, scope), hints, &fuel, (known, goal), traced);
        let result = self.search(&task);
        let outcome = Outcome { result, work: task.counters(), trace: task.into_trace() };
        observer(goal, &outcome);
        outcome
    }

    fn search(&self, task: &Task<'_>) -> Result<Success, Failure> {
        let (logic, search) = (self.logic, Search::default());
        let denial = logic.assume(logic.not(self.goal)?)?;
        let end = self.start(task, &search, denial).and_then(|branch| search.refute(branch));
        match end {
            Err(Stop::Closed(absurd)) => {
                let theorem = logic.by_contradiction(logic.claim(denial), absurd, self.goal)?;
                Ok(Success::new(theorem, denial, task.log.take()))
            }
            Ok(open) => Err(Failure::Open(open_case(&open, limit_reached(&open)))),
            Err(Stop::Spent) => {
                let unstarted = || OpenCase::whole(self.goal, Limit::Steps);
                Err(Failure::Open(search.given_up.take().unwrap_or_else(unstarted)))
            }
            Err(Stop::Kernel(error)) => Err(error.into()),
        }
    }

    fn start<'t>(
        &self,
        task: &'t Task<'t>,
        search: &'t Search,
        denial: Theorem,
    ) -> Flow<Branch<'t>> {
        let logic = self.logic;
        let mut branch = Branch::new(task, search)?;
        branch.assert(denial, 0)?;
        // Facts enter one conjunct at a time and sorted, so that the order in which they were
        // written has no effect.
        let mut facts = Vec::new();
        for fact in self.known {
            let cost = if fact.prominent && self.hints.auto { 0 } else { BACKGROUND };
            for part in logic.conjuncts(logic.claim(fact.theorem)) {
                facts.push((cost, logic.sort_key(logic.normal_form(part)?), fact.theorem, part));
            }
        }
        facts.sort();
        for (cost, _, theorem, part) in facts {
            branch.assert(logic.propagate(&[theorem], part)?, cost)?;
        }
        self.hints.metric.iter().try_for_each(|&entry| branch.add(entry, 0).map(drop))?;
        propagate(&mut branch)?;
        self.hints.schemas.iter().try_for_each(|hint| quantifiers::add_hint(&mut branch, hint))?;
        Ok(branch)
    }
}
