//! Which method is tried for which claim, and in what order.

use super::calculus::Pass;
use super::claims::Claim;
use super::family::Family;
use super::finite::Chain;
use super::guesses::Measure;
use super::park::Entry;
use super::paths::Event;
use super::session::{Obstacle, Purpose, STUCK, Session, tried};
use super::vocabulary::{Rule, Vocabulary, Word};
use crate::certify::script::Script;
use excert_kernel::{Op, Result, Term, Theorem, Type};
use excert_prover::{
    Discovery, Hints, Success,
    budget::{QUICK_STEPS, SEARCH_STEPS},
};

/// How many loops are studied, one inside another.
const DEEPEST_NESTING: usize = 3;

/// What came of a goal that is about runs.
pub(in crate::certify) enum Study {
    Proved(Success),
    Stuck(Option<Obstacle>),
}

impl Script<'_> {
    /// `None` if the goal is not about runs, or the hints do not ask for their rules.
    pub(in crate::certify) fn study_runs(
        &mut self,
        hints: &Hints,
        goal: Term,
    ) -> Result<Option<Study>> {
        let Some(words) = Vocabulary::of(self.theory) else { return Ok(None) };
        let parts = self.logic.subterms(goal, |_| true);
        if !parts.into_iter().any(|part| words.is_run(part)) {
            return Ok(None);
        }
        let mut session = Session::new(self, words, hints);
        if !hints.auto && session.citations.is_empty() {
            return Ok(None);
        }
        let success = session.assuming(&[], |session| session.goal(goal))?;
        Ok(Some(success.map_or(Study::Stuck(session.obstacle), Study::Proved)))
    }
}

impl Session<'_, '_> {
    fn goal(&mut self, goal: Term) -> Result<Option<Success>> {
        let logic = self.logic;
        let (inner, variables, premise) =
            match (logic.op(goal), &*logic.arguments(goal), logic.quantified_type(goal)) {
                (_, &[predicate], Some(ty)) => {
                    let point = logic.fresh(ty)?;
                    (logic.apply(predicate, &[point])?, vec![point], None)
                }
                (Op::Implies, &[premise, rest], _) => (rest, Vec::new(), Some(premise)),
                _ => return self.conjunction(goal),
            };
        let Some(mut success) = self.assuming(premise.as_slice(), |session| session.goal(inner))?
        else {
            return Ok(None);
        };
        success.theorem = match premise {
            Some(premise) => logic.discharge(premise, success.theorem)?,
            None => logic.generalise(&variables, success.theorem)?,
        };
        Ok(Some(success))
    }

    /// What is shown first helps with the rest.
    fn conjunction(&mut self, goal: Term) -> Result<Option<Success>> {
        let (logic, mut parts) = (self.logic, self.logic.conjuncts(goal));
        parts.sort_by_key(|&part| match (self.words.word(part), self.claim_of(part)) {
            (Some(Word::Always), _) => 0,
            (_, Ok(claim)) if claim.is_upper => 1,
            (Some(Word::FiniteCost | Word::FiniteMean), _) => 2,
            _ => 3,
        });
        let (mut proofs, mut first) = (Vec::new(), None);
        for part in parts {
            self.obstacle = None;
            let proof = match logic.op(part) {
                Op::Forall | Op::Implies => self.goal(part)?.map(|success| success.theorem),
                _ => tried(self.settle(part))?,
            };
            first = first.or(self.obstacle.take().filter(|_| proof.is_none()));
            proofs.extend(proof);
            proof.into_iter().for_each(|proof| self.know(proof));
        }
        self.obstacle = first;
        proofs.into_iter().for_each(|proof| self.know(proof));
        let found = match self.script.attempt_thoroughly(&self.hints, goal, SEARCH_STEPS / 4) {
            None => self.by_unfolding(goal, SEARCH_STEPS / 4)?,
            found => found,
        };
        Ok(found.map(|mut success| {
            success.lemmas = std::mem::take(&mut self.found);
            success
        }))
    }

    /// Proves one claim.
    fn settle(&mut self, goal: Term) -> Result<Theorem> {
        let (logic, formula) = (self.logic, self.logic.normal_form(goal)?);
        if let Some(proof) = self.evident(goal)? {
            return Ok(proof);
        }
        let parts = logic.arguments(formula);
        self.subject = parts.first().copied().unwrap_or(formula);
        if let Some(proof) = self.through_wrapper(goal, formula)? {
            return Ok(proof);
        }
        match (self.words.word(formula), logic.op(formula)) {
            (Some(Word::Always), _) => self.always(parts[0], parts[1])?,
            (Some(Word::FiniteCost), _) => {
                self.finite(self.cost_claim(parts[0], self.real(0)?)?, goal)?
            }
            (Some(Word::FiniteMean), _) => {
                let question = Some(self.words.number(Word::Mean, &parts)?);
                let (claim, reward) =
                    (self.cost_claim(parts[0], self.real(0)?)?, self.clipped(parts[0], parts[1])?);
                self.finite(Claim { price: claim.bound, question, reward, ..claim }, goal)?
            }
            (Some(Word::Terminates), _) => self.terminates(parts[0], goal)?,
            (_, Op::Not) if self.words.word(parts[0]) == Some(Word::FiniteCost) => {
                self.infinite(logic.argument(parts[0], 0), parts[0])?
            }
            (_, Op::Not) if self.words.word(parts[0]) == Some(Word::Terminates) => {
                self.bound(self.mass_claim(logic.argument(parts[0], 0))?, goal)?
            }
            _ => self.bound(self.claim_of(formula)?, goal)?,
        }
        self.prove(Purpose::Condition, goal)
    }

    /// A claim about a plain definition that only starts a loop is a claim about that loop.
    fn through_wrapper(&mut self, goal: Term, formula: Term) -> Result<Option<Theorem>> {
        let logic = self.logic;
        let is_start = |&call: &Term| {
            logic.is_closed(call)
                && self.words.is_run(call)
                && self.words.word(call).is_none()
                && self.is_wrapper(call)
        };
        let Some(call) = logic.subterms(formula, |_| true).into_iter().find(is_start) else {
            return Ok(None);
        };
        let equation = self.unfold(call)?;
        let inner = logic.replace(formula, call, logic.argument(logic.claim(equation), 1))?;
        let proof = self.settle(inner)?;
        let same = logic.congruence(&[equation], formula, inner)?;
        logic.restate(logic.propagate(&[same, proof], formula)?, goal).map(Some)
    }

    /// Tries to make a fact about an inner call known.
    pub fn study_within(&mut self, question: Word, call: Term) -> Result<()> {
        self.within(self.words.formula(question, &[call])?)
    }

    pub fn study_within_always(&mut self, run: Term, property: Term) -> Result<()> {
        self.within(self.words.formula(Word::Always, &[run, property])?)
    }

    fn within(&mut self, goal: Term) -> Result<()> {
        if self.nesting < DEEPEST_NESTING {
            let (subject, nesting) = (self.subject, self.nesting);
            self.nesting += 1;
            let proof = self.guessing(|session| session.settle(goal));
            (self.subject, self.nesting) = (subject, nesting);
            proof?.into_iter().for_each(|proof| self.know(proof));
        }
        Ok(())
    }

    /// Makes a fact about all states known, and its instance at the start.
    fn conclude(&mut self, family: &Family, facts: &[Theorem]) -> Result<()> {
        let logic = self.logic;
        let start =
            self.detach(Purpose::Closure, logic.specialise(facts[0], &family.start)?, &[])?;
        let statement = logic.claim(logic.specialise(facts[0], &family.variables)?);
        if self.nesting == 0 && !family.variables.is_empty() {
            self.found.push(Discovery {
                statement,
                variables: family.variables.clone(),
                metric: Vec::new(),
            });
        }
        self.know(facts[0]);
        self.know(start);
        Ok(())
    }

    fn narrowed(&mut self, call: Term, bound: Option<Term>) -> Result<Family> {
        let mut family = self.family(call)?;
        let bound = bound.map(|bound| self.generalised(&family, bound)).transpose()?;
        let sign =
            bound.map(|bound| self.logic.build(Op::AtMost, &[self.real(0)?, bound])).transpose()?;
        self.narrow(&mut family, sign.as_slice(), None)?;
        Ok(family)
    }

    fn always(&mut self, run: Term, property: Term) -> Result<()> {
        if self.loop_of(run).is_none() {
            return Ok(());
        }
        let general = tried((|| {
            let mut family = self.family(run)?;
            let general = self.generalised(&family, property)?;
            self.narrow(&mut family, &[], Some(general))?;
            let entry = Entry::of(&family, general, Term::TRUE);
            let facts = self.park_always(&[entry])?;
            self.conclude(&family, &facts)
        })())?;
        general
            .map_or_else(|| self.guessing(|it| it.always_in_chain(run, property))?.ok_or(STUCK), Ok)
    }

    fn mass_claim(&self, run: Term) -> Result<Claim> {
        let question = self.words.number(Word::Mass, &[run])?;
        let (claim, reward) = (self.cost_claim(run, self.real(1)?)?, self.reward_of(question)?);
        Ok(Claim { price: self.real(0)?, question: Some(question), reward, ..claim })
    }

    /// For a run that is no call of a loop: the bound that the calculus gives.
    fn compound(
        &mut self,
        run: Term,
        [price, penalty, reward]: [Term; 3],
    ) -> Result<(Theorem, Term)> {
        let pass = Pass { price, penalty, hypothesis: None, unfolded: 0 };
        let known = match self.words.word(run).is_some() || self.logic.op(run) == Op::If {
            true => self.pays(pass, run, reward)?,
            false => self.pays_unfolded(pass, run, reward)?,
        };
        Ok((known, self.bound_in(known)?))
    }

    fn bound_compound(&mut self, claim: &Claim, is_claimed: bool) -> Result<()> {
        let (mut known, mut bound) =
            self.compound(claim.run, [claim.price, self.real(0)?, claim.reward])?;
        if is_claimed {
            (known, bound) = (self.weaken(Purpose::Round, known, claim.bound)?, claim.bound);
        }
        let values = [claim.run, claim.price, claim.reward, bound];
        let fact = self.apply(Purpose::Sign, Rule::PaysFinitely, &values, &[known])?;
        self.know(fact);
        Ok(())
    }

    /// Park induction with a bound over the family's variables.
    fn bound_family(&mut self, family: &Family, claim: &Claim, bound: Term) -> Result<()> {
        let entry = Entry::of(family, self.generalised(family, claim.reward)?, bound);
        let facts = self.park(std::slice::from_ref(&entry), claim.price)?;
        self.conclude(family, &facts)?;
        self.bounded.extend(
            (!self.is_zero(claim.price)).then(|| (claim.run, family.clone(), entry, claim.price)),
        );
        Ok(())
    }

    /// Finds any bound.
    fn finite(&mut self, claim: Claim, goal: Term) -> Result<()> {
        if !self.is_recursive_loop(claim.run) {
            return self.bound_compound(&claim, false);
        }
        if self
            .guessing(|it| it.chain(&claim).and_then(|chain| it.bound_chain(&claim, &chain)))?
            .is_none()
        {
            let family = self.narrowed(claim.run, None)?;
            self.bound_by_guess(&family, &claim)?
                .ok_or_else(|| self.stuck(Purpose::Finiteness, claim.run, goal))?;
        }
        Ok(())
    }

    /// Bounds a family by a guess, and gives that.
    fn bound_by_guess(&mut self, family: &Family, claim: &Claim) -> Result<Option<Term>> {
        let guesses =
            claim.question.is_none().then(|| tried(self.potentials(family, Measure::Cost)));
        for bound in guesses.transpose()?.flatten().unwrap_or_default() {
            if self.guessing(|session| session.bound_family(family, claim, bound))?.is_some() {
                return Ok(Some(bound));
            }
        }
        Ok(None)
    }

    /// Tries to make the exact costs of the finite chains within a run known.
    fn solve_parts(&mut self, run: Term) -> Result<()> {
        let logic = self.logic;
        for call in logic.subterms(run, |_| true) {
            let is_loop = logic.is_closed(call) && self.loop_of(call).is_some();
            let solved = is_loop.then(|| {
                let chain = self.chain(&self.cost_claim(call, self.real(0)?)?)?;
                logic.equal(self.words.number(Word::Cost, &[call])?, self.solve(&chain)?[0])
            });
            if let Some(cost) = tried(solved.unwrap_or(Err(STUCK)))? {
                self.study_within(Word::FiniteCost, call)?;
                self.within(cost)?;
                self.study_within(Word::Terminates, call)?;
            }
        }
        Ok(())
    }

    /// Makes the goal known, if it follows from the equations of a finite chain.
    fn by_chain(&mut self, claim: &Claim, chain: Option<&Chain>, goal: Term) -> Result<bool> {
        let proof = match (self.evident(goal)?, chain) {
            (None, Some(chain)) => {
                self.guessing(|session| session.by_equations(claim, chain, goal))?
            }
            (proof, _) => proof,
        };
        Ok(proof.map(|proof| self.know(proof)).is_some())
    }

    fn bound(&mut self, mut claim: Claim, goal: Term) -> Result<()> {
        let (logic, written) = (self.logic, claim.reward);
        self.subject = claim.run;
        if let Some(question) = claim.question {
            self.know_as_mean(question)?;
            claim.reward = self.clipped(claim.run, written)?;
        }
        if !self.is_recursive_loop(claim.run) {
            if claim.is_lower {
                let is_call = self.words.word(claim.run).is_none() && logic.op(claim.run) != Op::If;
                self.solve_parts(if is_call { self.body(claim.run)?.0 } else { claim.run })?;
            }
            return self.bound_compound(&claim, claim.is_upper);
        }
        let chain = tried(self.chain(&claim))?;
        if let Some(chain) = &chain {
            self.guessing(|session| session.bound_chain(&claim, chain))?;
            if self.by_chain(&claim, Some(chain), goal)? {
                return Ok(());
            }
        }
        let family = self.narrowed(claim.run, Some(claim.bound))?;
        let claimed = self.generalised(&family, claim.bound)?;
        let is_kept =
            claim.is_upper && tried(self.bound_family(&family, &claim, claimed))?.is_some();
        let is_enough = is_kept && logic.op(logic.normal_form(goal)?) != Op::Less;
        let upper = if is_enough { None } else { self.bound_by_guess(&family, &claim)? }
            .or(is_kept.then_some(claimed));
        if claim.reward != written && claim.is_lower {
            let reward = self.generalised(&family, written)?;
            let same =
                self.assuming(&[family.domain], |session| session.unclipped(family.call, reward))?;
            self.know(logic.generalise(&family.variables, logic.discharge(family.domain, same)?)?);
        }
        if self.by_chain(&claim, chain.as_ref(), goal)? {
            return Ok(());
        }
        if claim.question.is_some() && claim.is_lower {
            self.study_within(Word::Terminates, claim.run)?;
        }
        if let Some(success) = self.by_unfolding(goal, 2 * QUICK_STEPS)? {
            self.know(success.theorem);
            return Ok(());
        }
        let finite = self.words.formula(Word::FiniteCost, &[claim.run])?;
        if claim.question.is_none() && self.evident(finite)?.is_none() {
            return Err(self.stuck(Purpose::Finiteness, claim.run, finite));
        }
        // A guess that is exact at the start may say what the claim does not say of the other states.
        let claimed = (is_kept || !claim.is_upper).then_some(claimed);
        let toll = tried(self.toll(&family))?.filter(|_| !self.is_zero(claim.price));
        let rank = upper.zip(toll).map(|(upper, toll)| {
            self.compute(Op::Divide, &[upper, self.compute(Op::Multiply, &[toll, claim.price])?])
        });
        let (rank, guess) = (rank.transpose()?, upper.filter(|_| upper != claimed));
        for lower in claimed.into_iter().chain(guess).filter(|_| claim.is_lower) {
            if let Some(proof) = tried(self.lower_bound(&family, &claim, (lower, rank.as_slice())))?
            {
                self.know(proof);
                if self.is_evident(goal)? {
                    break;
                }
            }
        }
        Ok(())
    }

    fn terminates(&mut self, run: Term, goal: Term) -> Result<()> {
        let (logic, zero, one) = (self.logic, self.real(0)?, self.real(1)?);
        let reward = self.no_reward(run)?;
        if self.loop_of(run).is_none() {
            let count = logic.fresh(Type::INT)?;
            let (known, bound) = self.compound(run, [zero, logic.widen(count)?, reward])?;
            let given = [logic.generalise(&[count], known)?];
            let proof = self.apply(
                Purpose::Termination,
                Rule::PaysAnyPenalty,
                &[run, one, reward, bound],
                &given,
            )?;
            self.know(proof);
            return Ok(());
        }
        let by_rank = |session: &mut Self, family: &Family, entry: Entry, step: Term| {
            session.guessing(|it| {
                it.rank(&[entry], step).and_then(|facts| it.conclude(family, &facts))
            })
        };
        for (_, family, entry, price) in self.bounded.clone().into_iter().filter(|it| it.0 == run) {
            let Some(toll) = tried(self.toll(&family))? else { continue };
            if by_rank(self, &family, entry, self.compute(Op::Multiply, &[toll, price])?)?.is_some()
            {
                return Ok(());
            }
        }
        let claim = self.mass_claim(run)?;
        if let Some(proof) = self.guessing(|it| {
            it.chain(&claim).and_then(|chain| it.by_equations(&claim, &chain, goal))
        })? {
            self.know(proof);
            return Ok(());
        }
        let known = self.bounds_on(run)?.into_iter().find(|claim| !self.is_zero(claim.price));
        let family = self.narrowed(run, known.map(|claim| claim.bound))?;
        let cited = self.cited(&family, Rule::RankingFunction, 3);
        if let Some(rank) = cited {
            let facts = self.rank(&[Entry::of(&family, reward, rank)], one)?;
            return self.conclude(&family, &facts);
        }
        if let (Some(claim), Some(toll)) = (known, tried(self.toll(&family))?) {
            let [reward, bound] =
                [claim.reward, claim.bound].map(|term| self.generalised(&family, term));
            let step = self.compute(Op::Multiply, &[toll, claim.price])?;
            if by_rank(self, &family, Entry::of(&family, reward?, bound?), step)?.is_some() {
                return Ok(());
            }
        }
        for rank in tried(self.potentials(&family, Measure::Calls))?.unwrap_or_default() {
            if by_rank(self, &family, Entry::of(&family, reward, rank), one)?.is_some() {
                return Ok(());
            }
        }
        let proof = tried(self.by_variant(&family))?
            .ok_or_else(|| self.stuck(Purpose::Termination, run, goal))?;
        self.know(proof);
        Ok(())
    }

    fn infinite(&mut self, run: Term, finite: Term) -> Result<()> {
        let (logic, claim) = (self.logic, self.cost_claim(run, self.real(0)?)?);
        self.loop_of(run).ok_or(STUCK)?;
        let absurd = self.guessing(|session| {
            let chain = session.chain(&claim)?;
            session.assuming(&[finite], |session| session.by_equations(&claim, &chain, Term::FALSE))
        })?;
        let proof = match absurd {
            Some(absurd) => logic.by_contradiction(finite, absurd, logic.not(finite)?)?,
            None => self.narrowed(run, None).and_then(|family| self.by_level(&family))?,
        };
        self.know(proof);
        Ok(())
    }
}

/// A session with no hints, for those who only ask what might be proved.
pub(in crate::certify) fn session<'s, 't>(script: &'s mut Script<'t>) -> Option<Session<'s, 't>> {
    let words = Vocabulary::of(script.theory)?;
    Some(Session::new(script, words, &Hints::default()))
}

impl Session<'_, '_> {
    /// The cost of a program whose loops are all finite chains. Nothing is proved.
    pub fn solved_cost(&self, call: Term) -> Result<Option<Term>> {
        let solved =
            |call: Term| Ok(self.solve(&self.chain(&self.cost_claim(call, self.real(0)?)?)?)?[0]);
        let by_parts = || {
            let paths = self.paths(self.body(call)?.0, None)?;
            self.mean(&paths, |event| match event {
                Event::Cost(cost) => Ok(Some(cost)),
                Event::Call(inner, _) if self.loop_of(inner).is_some() => solved(inner).map(Some),
                Event::Call(..) => Err(STUCK),
                Event::End(_) => Ok(None),
            })
        };
        match self.loop_of(call).map(|_| tried(solved(call))).transpose()?.flatten() {
            None => tried(by_parts()),
            found => Ok(found),
        }
    }

    /// Likely costs of a loop, from a fixed chance of stopping or from a drift.
    pub fn guessed_costs(&mut self, call: Term) -> Result<Vec<Term>> {
        let guesses = self.guessing(|session| {
            session.loop_of(call).ok_or(STUCK)?;
            session.assuming(&[session.body(call)?.1], |session| {
                let family = session.narrowed(call, None)?;
                let potentials = session.potentials(&family, Measure::Cost)?.into_iter();
                potentials
                    .map(|potential| session.moved(&family, potential, &family.start))
                    .collect()
            })
        });
        Ok(guesses?.unwrap_or_default())
    }
}
