//! The order in which inductions and lemmas are tried.
//!
//! A claim is first tried on each likely metric, with the lemmas proved so far. If that fails, the
//! conjectures that the samples support are *assumed* and it is tried again. The kernel's proof shows
//! which of them it used, and only those are then proved, in the same way. One that cannot be proved
//! is set aside, and the claim is tried without it. So no work goes into a lemma that is not needed.
//!
//! Invariant: a claim is never assumed in its own proof or below it, so the lemmas form no circle.

use super::conjecture::Conjecture;
use super::evaluation::Evaluator;
use super::generalisation::Generaliser;
use super::testing::{Evidence, Tester, test};
use super::{exploration, metrics};
use crate::budget::induction::{
    DEEPEST_LEMMA, FIRST_STEPS, LAST_STEPS, MOST_RETRIES, STEPS, TRY_STEPS,
};
use crate::hints::{Hints, Known};
use crate::library::{Lemma, Schema, Use};
use crate::logic::Logic;
use crate::search::{Discovery, Problem, Success};
use excert_kernel::{Claim, Op, Result, Rule, Term, Theorem};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A proof of the problem's goal by an induction of its own choosing, by lemmas that it finds, or by
/// both.
pub fn prove_by_induction(problem: Problem<'_>, tester: &dyn Tester) -> Result<Option<Success>> {
    let logic = problem.logic;
    let premises = problem
        .known
        .iter()
        .filter(|fact| fact.prominent)
        .flat_map(|fact| logic.conjuncts(logic.claim(fact.theorem)));
    let goal = Conjecture::new(logic, premises.collect(), problem.goal)?;
    let evaluator = &Evaluator::new(logic, problem.library, problem.scope);
    let metrics = metrics::candidates(evaluator, &goal)?;
    let calls = logic
        .subterms(goal.closed, |_| true)
        .into_iter()
        .any(|part| matches!(logic.op(part), Op::Defined(_)));
    if metrics.is_empty() && !calls
        || test(logic, tester, &goal.premises, goal.conclusion) == Evidence::Refuted
    {
        return Ok(None);
    }
    let (laws, proved, failed, open) = Default::default();
    let mut waterfall = Waterfall {
        problem,
        logic,
        evaluator,
        tester,
        laws,
        proved,
        failed,
        open,
        steps_left: STEPS,
    };
    let Some(Proof { mut success, metric, uses }) = waterfall.prove(&goal)? else {
        return Ok(None);
    };
    let facts: Vec<_> = problem.known.iter().map(|fact| fact.theorem).collect();
    success.theorem = logic.propagate(&[&[success.theorem], &facts[..]].concat(), problem.goal)?;
    success.metric = metric;
    waterfall.list(&uses, &mut success.lemmas)?;
    Ok(Some(success))
}

struct Waterfall<'w> {
    problem: Problem<'w>,
    logic: &'w Logic,
    evaluator: &'w Evaluator<'w>,
    tester: &'w dyn Tester,
    /// What exploration found, once it has been needed.
    laws: Option<Vec<Assumption>>,
    /// In the order in which they were proved.
    proved: Vec<Proved>,
    /// For each claim that was not proved, how many lemmas there were. With more, it may be tried again.
    failed: FxHashMap<Term, usize>,
    /// The claims whose proofs are under way, the goal first, each in both directions and in normal form.
    open: Vec<[Term; 2]>,
    steps_left: usize,
}

#[derive(Clone)]
struct Assumption {
    conjecture: Rc<Conjecture>,
    schema: Rc<Schema>,
}

struct Proved {
    assumption: Assumption,
    theorem: Theorem,
    metric: Vec<Term>,
    /// Places in the list of proved lemmas.
    uses: Vec<usize>,
}

struct Proof {
    /// Its theorem is `premises ==> conclusion`.
    success: Success,
    /// Empty if it needs no induction.
    metric: Vec<Term>,
    uses: Vec<usize>,
}

impl Waterfall<'_> {
    fn is_at_goal(&self) -> bool {
        self.open.len() == 1
    }

    fn prove(&mut self, claim: &Conjecture) -> Result<Option<Proof>> {
        let [one, other] = [claim.closed, claim.turned(self.logic)?.closed];
        self.open.push([self.logic.normal_form(one)?, self.logic.normal_form(other)?]);
        let proof = self.cascade(claim);
        self.open.pop();
        proof
    }

    fn cascade(&mut self, claim: &Conjecture) -> Result<Option<Proof>> {
        let metrics = metrics::candidates(self.evaluator, claim)?;
        // The goal has been tried as it stands, and a claim with no metric may need no induction.
        let direct = (metrics.is_empty() && !self.is_at_goal()).then(Vec::new);
        for (place, metric) in direct.iter().chain(&metrics).enumerate() {
            let steps = if self.is_at_goal() && place == 0 { FIRST_STEPS } else { TRY_STEPS };
            if let Some(proof) = self.attempt(claim, metric, &[], steps)? {
                return Ok(Some(proof));
            }
        }
        if self.open.len() > DEEPEST_LEMMA || self.steps_left == 0 {
            return Ok(None);
        }
        let generaliser = Generaliser { evaluator: self.evaluator, tester: self.tester };
        let mut pool = self.laws(claim)?;
        if let Some(general) = generaliser.of_goal(claim)? {
            pool.push(self.assume(general)?);
        }
        for metric in std::iter::once(&Vec::new()).chain(&metrics) {
            let mut pool = pool.clone();
            if let [entry] = metric[..]
                && self.logic.op(entry) == Op::Size
            {
                for lemma in generaliser.of_cases(claim, self.logic.argument(entry, 0))? {
                    pool.push(self.assume(lemma)?);
                }
            }
            for _ in 0..MOST_RETRIES {
                pool.retain(|assumption| self.may_assume(&assumption.conjecture));
                let failures = self.failed.clone();
                match self.attempt(claim, metric, &pool, TRY_STEPS)? {
                    Some(proof) => return Ok(Some(proof)),
                    None if self.failed == failures => break,
                    None => {}
                }
            }
        }
        // What is left goes to the goal's own inductions, which may only have been long.
        for metric in metrics.iter().filter(|_| self.open.len() == 1).collect::<Vec<_>>() {
            if let Some(proof) = self.attempt(claim, metric, &[], LAST_STEPS)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    fn laws(&mut self, goal: &Conjecture) -> Result<Vec<Assumption>> {
        if self.laws.is_none() {
            let about = self.logic.and(&[&[goal.conclusion], &goal.premises[..]].concat())?;
            let laws = exploration::laws(self.evaluator, self.tester, about)?;
            self.laws = Some(laws.into_iter().map(|law| self.assume(law)).collect::<Result<_>>()?);
        }
        Ok(self.laws.clone().unwrap_or_default())
    }

    fn assume(&self, conjecture: Conjecture) -> Result<Assumption> {
        let schema = conjecture.assumed(self.logic, self.evaluator)?;
        Ok(Assumption { conjecture: Rc::new(conjecture), schema })
    }

    fn may_assume(&self, Conjecture { closed, .. }: &Conjecture) -> bool {
        self.place_of(*closed).is_none()
            && self.failed.get(closed) != Some(&self.proved.len())
            && !self.open.iter().flatten().any(|&open| self.logic.normal_form(*closed) == Ok(open))
    }

    fn place_of(&self, closed: Term) -> Option<usize> {
        self.proved.iter().position(|lemma| lemma.assumption.conjecture.closed == closed)
    }

    /// One search, and then the proofs of the assumptions that it used.
    fn attempt(
        &mut self,
        claim: &Conjecture,
        metric: &[Term],
        pool: &[Assumption],
        steps: usize,
    ) -> Result<Option<Proof>> {
        let logic = self.logic;
        let lemmas = self.proved.iter().map(|lemma| &lemma.assumption);
        let assumptions: Vec<_> = lemmas.chain(pool).cloned().collect();
        let premise = logic.and(&claim.premises)?;
        let formula = logic.implies(premise, claim.conclusion)?;
        let induction =
            Claim { parameters: claim.variables.clone(), metric: metric.to_vec(), formula };
        let mut hints = self.hints(&induction)?;
        hints.schemas.extend(assumptions.iter().map(|assumption| assumption.schema.clone()));
        let premises = [Known { theorem: logic.assume(premise)?, prominent: true }];
        let known =
            if self.is_at_goal() && metric.is_empty() { self.problem.known } else { &premises };
        let problem = Problem { hints: &hints, known, goal: claim.conclusion, ..self.problem };
        let outcome = problem.solve(steps.min(self.steps_left));
        self.steps_left = self.steps_left.saturating_sub(outcome.work.steps);
        let Ok(mut success) = outcome.result else { return Ok(None) };

        let (mut theorem, mut uses) = (logic.imply(premise, success.theorem)?, Vec::new());
        for assumption in assumptions {
            let closed = assumption.conjecture.closed;
            if logic.depends_on(theorem, closed) {
                let Some(place) = self.establish(assumption)? else { return Ok(None) };
                theorem =
                    logic.detach(logic.discharge(closed, theorem)?, self.proved[place].theorem)?;
                uses.push(place);
            }
        }
        let is_inductive = hints.own_hypothesis.as_ref().and_then(|schema| schema.lemma.proved());
        let is_inductive = !metric.is_empty()
            && is_inductive.is_some_and(|own| logic.depends_on(theorem, logic.claim(own)));
        if is_inductive {
            let all = logic.infer(Rule::Induct(vec![induction], vec![theorem]))?;
            theorem = logic.specialise(logic.propagate(&[all], claim.closed)?, &claim.variables)?;
        }
        success.theorem = theorem;
        Ok(Some(Proof {
            success,
            metric: if is_inductive { metric.to_vec() } else { Vec::new() },
            uses,
        }))
    }

    fn hints(&self, claim: &Claim) -> Result<Hints> {
        let (logic, given) = (self.logic, self.problem.hints);
        if self.is_at_goal() && claim.metric.is_empty() {
            return Ok(given.clone());
        }
        // An induction may assume nothing but its own hypothesis, so what rests on others is left out.
        let is_closed = |lemma: &Lemma| {
            lemma.proved().is_none_or(|one| logic.hypotheses(one).is_ok_and(|all| all.is_empty()))
        };
        let mut hints = Hints { auto: true, ..Hints::default() };
        if self.is_at_goal() {
            let cited = given
                .schemas
                .iter()
                .filter(|schema| schema.usage == Use::Cited && is_closed(&schema.lemma));
            (hints.schemas, hints.unfold) = (cited.cloned().collect(), given.unfold.clone());
        }
        if !claim.metric.is_empty() {
            let hypothesis =
                logic.induction_obligations(std::slice::from_ref(claim))?[0].hypotheses[0];
            let lemma = Lemma::new(
                logic,
                Some("induction".into()),
                logic.assume(hypothesis)?,
                claim.parameters.len(),
            )?;
            hints.induct(logic, claim);
            hints.add_own_hypothesis(logic, &lemma)?;
        }
        Ok(hints)
    }

    /// The place of an assumption among the proved lemmas, after proving it if need be.
    fn establish(&mut self, assumption: Assumption) -> Result<Option<usize>> {
        let claim = assumption.conjecture.clone();
        if let Some(place) = self.place_of(claim.closed) {
            return Ok(Some(place));
        }
        let Some(Proof { success, metric, uses }) = self.prove(&claim)? else {
            self.failed.insert(claim.closed, self.proved.len());
            return Ok(None);
        };
        let theorem = self.logic.generalise(&claim.variables, success.theorem)?;
        self.proved.push(Proved { assumption, theorem, metric, uses });
        Ok(Some(self.proved.len() - 1))
    }

    /// Lists these lemmas, each after those that its proof uses.
    fn list(&self, places: &[usize], listed: &mut Vec<Discovery>) -> Result<()> {
        for Proved { assumption, metric, uses, .. } in places.iter().map(|&at| &self.proved[at]) {
            let Conjecture { variables, premises, conclusion, .. } = &*assumption.conjecture;
            let statement = match premises[..] {
                [] => *conclusion,
                _ => self.logic.implies(self.logic.and(premises)?, *conclusion)?,
            };
            if listed.iter().all(|known| known.statement != statement) {
                self.list(uses, listed)?;
                listed.push(Discovery {
                    statement,
                    variables: variables.clone(),
                    metric: metric.clone(),
                });
            }
        }
        Ok(())
    }
}
