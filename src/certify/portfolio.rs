//! The searches that one goal is given, in turn. Each comes only if all before it have failed, so a
//! goal pays nothing for the later ones unless it needs them.

use super::script::Script;
use super::tester::Samples;
use crate::translate::MISSING;
use excert_kernel::{Error, Result, Term};
use excert_prover::budget::{FOLDED_STEPS, SEARCH_STEPS, THOROUGH_STEPS};
use excert_prover::{
    Failure, Hints, Known, Outcome, Problem, Relevance, Success, prove_by_induction,
};

type Attempt = std::result::Result<Success, Failure>;

impl Script<'_> {
    /// The first search alone, with more and more of the proof's facts. It reports nothing.
    pub fn attempt(&self, hints: &Hints, goal: Term, steps: usize) -> Attempt {
        let mut outcome = Err(Failure::Kernel(MISSING));
        for known in self.knowledge.selections() {
            outcome = self.with_problem(hints, &known, goal, |problem| {
                problem.solve(self.allowed(steps)).result
            });
            if let Ok(_) | Err(Failure::Kernel(_)) = outcome {
                break;
            }
        }
        outcome
    }

    /// The first search, and then the thorough one.
    pub fn attempt_thoroughly(&self, hints: &Hints, goal: Term, steps: usize) -> Option<Success> {
        let thorough = || {
            self.search_once(
                &self.thorough(hints),
                &self.knowledge.nearby(),
                goal,
                steps.min(THOROUGH_STEPS),
            )
        };
        self.attempt(hints, goal, steps).ok().or_else(thorough)
    }

    /// Every search. A failure is that of the first, which stayed nearest to what the user wrote.
    pub fn attempt_fully(&self, hints: &Hints, goal: Term, may_induct: bool) -> Attempt {
        let failure = match self.attempt(hints, goal, SEARCH_STEPS) {
            Err(Failure::Open(open)) => open,
            other => return other,
        };
        // Unfolding is what uses up a budget, and the goal may hold whatever a program returns.
        if hints.auto && failure.spent.is_some() {
            let folded = Hints { keep_folded: true, ..hints.clone() };
            if let Ok(success) = self.attempt(&folded, goal, FOLDED_STEPS) {
                return Ok(success);
            }
        }
        match self.later_searches(hints, goal, may_induct) {
            Ok(Some(success)) => Ok(success),
            Ok(None) | Err(Error::Limit(_)) => Err(Failure::Open(failure)),
            Err(error) => Err(error.into()),
        }
    }

    fn later_searches(
        &self,
        hints: &Hints,
        goal: Term,
        may_induct: bool,
    ) -> Result<Option<Success>> {
        let Relevance { connected, closest, total } =
            Relevance::of(self.logic, &self.knowledge.nearby(), goal)?;
        let thorough = self.thorough(hints);
        let searches = [
            (connected.len() < total, hints, &connected, SEARCH_STEPS),
            (true, &thorough, &connected, THOROUGH_STEPS),
            (closest.len() < connected.len(), &thorough, &closest, THOROUGH_STEPS / 4),
        ];
        let mut searches = searches.into_iter().filter(|(is_new, ..)| *is_new);
        let found = searches
            .find_map(|(_, hints, known, steps)| self.search_once(hints, known, goal, steps));
        if found.is_some() || !(hints.auto && may_induct) || self.trial().is_some() {
            return Ok(found);
        }
        // What the proof has shown about the variables is not known of smaller ones, so it would
        // only weaken the hypothesis of an induction.
        let logic = self.logic;
        let assumed = self.knowledge.assumed(logic);
        let as_premise = |&Known { theorem, .. }: &Known| {
            let formula = logic.claim(theorem);
            Known {
                theorem,
                prominent: assumed.contains(&formula) || logic.free_variables(formula).is_empty(),
            }
        };
        let (known, samples) = (
            Vec::from_iter(connected.iter().map(as_premise)),
            Samples::new(self.theory, self.place),
        );
        self.with_problem(hints, &known, goal, |problem| prove_by_induction(problem, &samples))
    }

    /// The hints for the thorough search, which also knows what refinements such as `proper` say.
    fn thorough(&self, hints: &Hints) -> Hints {
        let refinements = self.theory.refinements.iter().copied().filter(|_| !hints.auto);
        Hints {
            thorough: true,
            unfold: hints.unfold.iter().copied().chain(refinements).collect(),
            ..hints.clone()
        }
    }

    /// The steps of this proof, if it is only a guess.
    pub(super) fn trial(&self) -> Option<usize> {
        let (text, steps) = self.options.trial?;
        (self.place.file == text.file && self.place.start >= text.start).then_some(steps)
    }

    fn allowed(&self, steps: usize) -> usize {
        self.trial().map_or(steps, |all| steps.min(all.saturating_sub(self.steps_taken.get())))
    }

    fn search_once(
        &self,
        hints: &Hints,
        known: &[Known],
        goal: Term,
        steps: usize,
    ) -> Option<Success> {
        self.with_problem(hints, known, goal, |problem| {
            problem.solve(self.allowed(steps)).result.ok()
        })
    }

    fn with_problem<T>(
        &self,
        hints: &Hints,
        known: &[Known],
        goal: Term,
        solve: impl FnOnce(Problem<'_>) -> T,
    ) -> T {
        let (theory, traced) = (self.theory, self.options.trace.is_some());
        let hints = &Hints {
            schemas: [&hints.schemas[..], &self.recursive_calls].concat(),
            ..hints.clone()
        };
        let mut scope = theory.scope(self.module);
        scope.imports = self.wider_scope.as_deref().unwrap_or(scope.imports);
        let observer = &|goal: Term, outcome: &Outcome| {
            self.steps_taken.set(self.steps_taken.get() + outcome.work.steps);
            if traced {
                theory.searches.borrow_mut().push(theory.explainer.search(self, goal, outcome));
            }
        };
        solve(Problem {
            logic: self.logic,
            library: &theory.library,
            scope,
            hints,
            known,
            goal,
            traced,
            observer,
        })
    }
}
