//! Inductions over a loop.
//!
//! - Park induction: if one round keeps a bound, every stage of the loop has it, and so has the loop.
//! - The same for what `always` holds.
//! - A ranking function: if each call can be charged a step on top, the loop stays within its bound
//!   under any penalty for not ending. So it ends with probability 1.

use super::calculus::Pass;
use super::family::{Family, state_at};
use super::session::{Purpose, STUCK, Session};
use super::vocabulary::{Rule, Word};
use excert_kernel::{Op, Result, Term, Theorem, Type};

/// What is claimed of the calls of one shape. A state of a finite chain has no variables.
#[derive(Clone)]
pub(super) struct Entry {
    pub call: Term,
    pub variables: Vec<Term>,
    pub domain: Term,
    /// The reward, or for `always` the property.
    pub reward: Term,
    pub bound: Term,
}

impl Entry {
    pub(super) fn of(family: &Family, reward: Term, bound: Term) -> Self {
        let Family { call, variables, domain, .. } = family.clone();
        Self { call, variables, domain, reward, bound }
    }
}

/// Proves something of one side of a stage's test.
type Case<'c, S> = Box<dyn FnOnce(&mut S, Term) -> Result<Theorem> + 'c>;

/// The claims of an induction, at the smaller depths or at the last penalty.
pub(super) struct Hypothesis {
    entries: Vec<Entry>,
    theorem: Theorem,
    /// What each call is charged on top.
    pub step: Term,
}

impl Hypothesis {
    pub(super) fn is_finite(&self) -> bool {
        self.entries.iter().all(|entry| entry.variables.is_empty())
    }

    /// Whether the call is of the group, so that it must be unfolded if no entry is about it.
    pub(super) fn is_about(&self, session: &Session<'_, '_>, call: Term) -> bool {
        let (logic, theory) = (session.logic, session.script.theory);
        let op = theory.loop_of_stage(logic.op(call)).unwrap_or(logic.op(call));
        theory.in_one_loop_group(logic.op(self.entries[0].call), op)
    }
}

impl Session<'_, '_> {
    /// The call of the loop itself, for one of its stages.
    pub(super) fn original(&self, call: Term) -> Result<Term> {
        let logic = self.logic;
        match self.script.theory.loop_of_stage(logic.op(call)) {
            Some(op) => logic.make(op, &logic.arguments(call)[1..], logic.type_of(call)),
            None => Ok(call),
        }
    }

    fn stage(&self, call: Term, depth: Term) -> Result<Term> {
        let (logic, stage) = (self.logic, self.loop_of(call).ok_or(STUCK)?.stage);
        logic.make(stage, &[&[depth], &logic.arguments(call)[..]].concat(), logic.type_of(call))
    }

    /// What the hypothesis says of a call, if it has an entry for it.
    pub(super) fn by_hypothesis(
        &mut self,
        hypothesis: &Hypothesis,
        call: Term,
    ) -> Result<Option<Theorem>> {
        let (logic, plain) = (self.logic, self.original(call)?);
        let fitting = hypothesis.entries.iter().enumerate().find_map(|(place, entry)| {
            Some((place, state_at(logic, (entry.call, &entry.variables), plain)?))
        });
        let Some((place, state)) = fitting else { return Ok(None) };
        let mut all = hypothesis.theorem;
        if plain != call {
            all = self.detach(
                Purpose::Condition,
                logic.specialise(all, &[logic.argument(call, 0)])?,
                &[],
            )?;
        }
        self.instance_of(all, place, &state).map(Some)
    }

    /// One entry of what [`Self::statement`] says, at a state.
    fn instance_of(&mut self, all: Theorem, place: usize, state: &[Term]) -> Result<Theorem> {
        let logic = self.logic;
        let one = logic.propagate(&[all], logic.argument(logic.claim(all), place))?;
        self.detach(Purpose::Closure, logic.specialise(one, state)?, &[])
    }

    /// That something holds of each entry throughout its domain.
    fn statement(&self, entries: &[Entry], says: impl Fn(&Entry) -> Result<Term>) -> Result<Term> {
        let logic = self.logic;
        let each = entries.iter().map(|entry| {
            logic.forall(&entry.variables, logic.build(Op::Implies, &[entry.domain, says(entry)?])?)
        });
        logic.build(Op::And, &each.collect::<Result<Vec<_>>>()?)
    }

    /// Proves something of each entry throughout its domain.
    fn for_each(
        &mut self,
        entries: &[Entry],
        mut prove: impl FnMut(&mut Self, usize, &Entry) -> Result<Theorem>,
    ) -> Result<Vec<Theorem>> {
        let (logic, outer, mut proofs) = (self.logic, self.subject, Vec::new());
        for (place, entry) in entries.iter().enumerate() {
            self.subject = entry.call;
            let proof = self.assuming(&[entry.domain], |session| prove(session, place, entry));
            self.subject = outer;
            let proof = logic.discharge(entry.domain, proof?)?;
            proofs.push(logic.generalise(&entry.variables, proof)?);
        }
        Ok(proofs)
    }

    /// `forall k, statement(k)`, by induction. `prove` is given the number and the hypothesis.
    fn induct(
        &mut self,
        entries: &[Entry],
        says: &dyn Fn(&Self, &Entry, Term) -> Result<Term>,
        mut prove: impl FnMut(&mut Self, &Entry, Term, Theorem) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let logic = self.logic;
        let [n, m] = [logic.fresh(Type::INT)?, logic.fresh(Type::INT)?];
        let at = |depth: Term| self.statement(entries, |entry| says(self, entry, depth));
        let below =
            [logic.build(Op::AtMost, &[logic.int(0)?, m])?, logic.build(Op::Less, &[m, n])?];
        let hypothesis =
            logic.forall(&[m], logic.build(Op::Implies, &[logic.and(&below)?, at(m)?])?)?;
        let (goal, assumed) = (at(n)?, logic.assume(hypothesis)?);
        let proofs = self.for_each(entries, |session, _, entry| {
            logic.restate(prove(session, entry, n, assumed)?, says(session, entry, n)?)
        })?;
        let step = logic
            .generalise(&[n], logic.discharge(hypothesis, logic.propagate(&proofs, goal)?)?)?;
        let values = [logic.lambda(&[n], goal)?, m];
        logic.generalise(
            &[m],
            self.apply(Purpose::Condition, Rule::StageInduction, &values, &[step])?,
        )
    }

    /// Proves a fact about the stage at any depth: by `spent` if no depth is left, else by `round`.
    fn by_depth(
        &mut self,
        stage: Term,
        spent: impl FnOnce(&mut Self, Term) -> Result<Theorem>,
        round: impl FnOnce(&mut Self, Term) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let (logic, equation) = (self.logic, self.unfold(stage)?);
        let body = logic.argument(logic.claim(equation), 1);
        let test = logic.argument(body, 0);
        let mut case = |taken: bool, prove: Case<'_, Self>| {
            let (known, side) =
                (logic.literal(test, taken)?, logic.argument(body, if taken { 1 } else { 2 }));
            let same = logic.chain(
                &[equation, logic.choose(body, taken, logic.assume(known)?)?],
                stage,
                side,
            )?;
            let proof = self.assuming(&[known], |session| prove(session, side))?;
            let proof = self.transport(same, proof)?;
            logic.restate(proof, logic.normal_form(logic.claim(proof))?)
        };
        let (cut, goes_on) = (case(true, Box::new(spent))?, case(false, Box::new(round))?);
        logic.by_cases(test, cut, goes_on)
    }

    /// What a rule says of a loop, from the fact about all its stages that the induction gave.
    fn in_the_limit(
        &mut self,
        (all, place, entry): (Theorem, usize, &Entry),
        rule: Rule,
        rest: &[Term],
    ) -> Result<Theorem> {
        let (logic, depth) = (self.logic, self.logic.fresh(Type::INT)?);
        let staged = self.instance_of(logic.specialise(all, &[depth])?, place, &entry.variables)?;
        let stages = logic.lambda(&[depth], self.stage(entry.call, depth)?)?;
        let given = [logic.generalise(&[depth], staged)?];
        let known = self.apply(Purpose::Sign, rule, &[&[stages], rest].concat(), &given)?;
        let definition =
            self.unfold_by(&self.loop_of(entry.call).ok_or(STUCK)?.definition, entry.call)?;
        self.transport(definition, known)
    }

    /// For each entry, that cost and mean are finite and within the bound, throughout its domain.
    pub(super) fn park(&mut self, entries: &[Entry], price: Term) -> Result<Vec<Theorem>> {
        let (logic, zero) = (self.logic, self.real(0)?);
        let says = |session: &Self, entry: &Entry, depth: Term| {
            let stage = session.stage(entry.call, depth)?;
            session.words.formula(Word::Pays, &[stage, price, zero, entry.reward, entry.bound])
        };
        let all = self.induct(entries, &says, |session, entry, depth, theorem| {
            let hypothesis = Hypothesis { entries: entries.to_vec(), theorem, step: zero };
            let pass = Pass { price, penalty: zero, hypothesis: Some(&hypothesis), unfolded: 0 };
            session.by_depth(
                session.stage(entry.call, depth)?,
                |session, _| {
                    let values = [price, zero, entry.reward, entry.bound];
                    session.apply(Purpose::Sign, Rule::PaysNever, &values, &[])
                },
                |session, body| {
                    let known = session.pays(pass, body, entry.reward)?;
                    session.weaken(Purpose::Round, known, entry.bound)
                },
            )
        })?;
        self.for_each(entries, |session, place, entry| {
            let terms = [price, entry.reward, entry.bound];
            let known = session.in_the_limit((all, place, entry), Rule::PaysInTheLimit, &terms)?;
            let values = [&[entry.call], &terms[..]].concat();
            let finite = session.apply(Purpose::Sign, Rule::PaysFinitely, &values, &[known])?;
            logic.restate(finite, logic.normal_form(logic.claim(finite))?)
        })
    }

    /// For each entry, that its property always holds. What holds of the stages is made known.
    pub(super) fn park_always(&mut self, entries: &[Entry]) -> Result<Vec<Theorem>> {
        let logic = self.logic;
        let holds = |session: &Self, run: Term, entry: &Entry| {
            session.words.formula(Word::Always, &[run, entry.reward])
        };
        let says = |session: &Self, entry: &Entry, depth| {
            holds(session, session.stage(entry.call, depth)?, entry)
        };
        let all = self.induct(entries, &says, |session, entry, depth, hypothesis| {
            session.by_depth(
                session.stage(entry.call, depth)?,
                |session, never| session.prove(Purpose::Condition, holds(session, never, entry)?),
                |session, body| {
                    let (entries, step) = (entries.to_vec(), session.real(0)?);
                    let hypothesis = Hypothesis { entries, theorem: hypothesis, step };
                    session.keeps(&hypothesis, holds(session, body, entry)?, 0)
                },
            )
        })?;
        for place in (0..entries.len()).filter(|&at| !entries[at].variables.is_empty()) {
            let depth = logic.fresh(Type::INT)?;
            let staged = logic.specialise(all, &[depth])?;
            let one = logic.propagate(&[staged], logic.argument(logic.claim(staged), place))?;
            self.know(logic.generalise(&[depth], one)?);
        }
        self.for_each(entries, |session, place, entry| {
            session.in_the_limit((all, place, entry), Rule::AlwaysInTheLimit, &[entry.reward])
        })
    }

    /// For each entry, that it terminates, where its bound can pay `step` for each call. If it has a
    /// reward, the mean of that must be known to be within the bound.
    pub(super) fn rank(&mut self, entries: &[Entry], step: Term) -> Result<Vec<Theorem>> {
        let (logic, zero, origin) = (self.logic, self.real(0)?, self.logic.int(0)?);
        let penalty = |session: &Self, count: Term| session.compute(Op::Multiply, &[count, step]);
        let pays = |session: &Self, entry: &Entry, count: Term| {
            let terms = [entry.call, zero, penalty(session, count)?, entry.reward, entry.bound];
            session.words.formula(Word::Pays, &terms)
        };
        let all = self.induct(entries, &pays, |session, entry, count, hypothesis| {
            let (is_first, goal) =
                (logic.build(Op::AtMost, &[count, origin])?, pays(session, entry, count)?);
            let first = session.assuming(&[is_first], |session| {
                let values = [entry.call, zero, penalty(session, count)?, entry.reward];
                let known = session.apply(Purpose::Condition, Rule::PaysKnown, &values, &[])?;
                logic.restate(session.weaken(Purpose::Sign, known, entry.bound)?, goal)
            })?;
            let later = session.assuming(&[logic.not(is_first)?], |session| {
                let last = logic.build(Op::Subtract, &[count, logic.int(1)?])?;
                let theorem = session.detach(
                    Purpose::Condition,
                    logic.specialise(hypothesis, &[last])?,
                    &[],
                )?;
                let hypothesis = Hypothesis { entries: entries.to_vec(), theorem, step };
                let pass = Pass {
                    price: zero,
                    penalty: penalty(session, count)?,
                    hypothesis: Some(&hypothesis),
                    unfolded: 0,
                };
                let known = session.pays_unfolded(pass, entry.call, entry.reward)?;
                logic.restate(session.weaken(Purpose::Termination, known, entry.bound)?, goal)
            })?;
            logic.by_cases(is_first, first, later)
        })?;
        self.for_each(entries, |session, place, entry| {
            let count = logic.fresh(Type::INT)?;
            let known =
                session.instance_of(logic.specialise(all, &[count])?, place, &entry.variables)?;
            let values = [entry.call, step, entry.reward, entry.bound];
            session.apply(
                Purpose::Termination,
                Rule::PaysAnyPenalty,
                &values,
                &[logic.generalise(&[count], known)?],
            )
        })
    }
}
