//! The calculus of expected running times (Kaminski, Katoen, Matheja and Olmedo, 2016). It goes
//! backwards through a run, turns a reward for its result into a bound for the whole, and proves
//! `paysAtMost` of that bound by one rule for each combinator.
//!
//! A call is bounded by the induction hypothesis or by a theorem about it. The reward that is wanted
//! there must be at most a multiple of the one that is known, plus a term that the call leaves alone.

use super::park::Hypothesis;
use super::session::{Purpose, STUCK, Session, tried};
use super::vocabulary::{Rule, Word};
use excert_kernel::{Op, Result, Term, Theorem, Type};
use excert_prover::algebra;

/// How many definitions are unfolded one inside another.
const DEEPEST_UNFOLDING: usize = 12;

/// What stays the same throughout one pass.
#[derive(Clone, Copy)]
pub(super) struct Pass<'h> {
    pub price: Term,
    pub penalty: Term,
    pub hypothesis: Option<&'h Hypothesis>,
    pub unfolded: usize,
}

impl Session<'_, '_> {
    /// `paysAtMost(run, price, penalty, reward, bound)`, for a bound that is worked out here.
    pub(super) fn pays(&mut self, pass: Pass<'_>, run: Term, reward: Term) -> Result<Theorem> {
        let (logic, run) = (self.logic, self.logic.normal_form(run)?);
        if let Some(equation) = self.evaluation(run)? {
            let known = self.pays(pass, logic.argument(logic.claim(equation), 1), reward)?;
            return self.transport(equation, known);
        }
        let (parts, terms) = (logic.arguments(run), [pass.price, pass.penalty, reward]);
        let rule = |session: &mut Self, rule, first: &[Term], last: &[Term], given: &[Theorem]| {
            session.apply(Purpose::Condition, rule, &[first, &terms, last].concat(), given)
        };
        match (self.words.word(run), logic.op(run), &*parts) {
            (Some(Word::AsRun), _, &[d]) if self.words.word(d) == Some(Word::Unit) => {
                rule(self, Rule::PaysUnit, &logic.arguments(d), &[], &[])
            }
            (Some(Word::AsRun), _, &[d]) => {
                match self.guessing(|session| session.pays_for_dist(pass, run, reward))? {
                    Some(known) => Ok(known),
                    None => rule(self, Rule::PaysDist, &[d], &[], &[]),
                }
            }
            (Some(word @ (Word::Tick | Word::AfterCall)), _, &[.., rest]) => {
                let known = self.pays(pass, rest, reward)?;
                let which = if word == Word::Tick { Rule::PaysTick } else { Rule::PaysCall };
                rule(self, which, &parts, &[self.bound_in(known)?], &[known])
            }
            (Some(Word::Coin), _, &[choice, first, second])
            | (None, Op::If, &[choice, first, second]) => {
                let (which, guards) = match logic.op(run) {
                    Op::If => (Rule::PaysIf, [choice, logic.not(choice)?]),
                    _ => {
                        let differs = |end: i64| logic.not(logic.equal(choice, self.real(end)?)?);
                        (Rule::PaysCoin, [differs(0)?, differs(1)?])
                    }
                };
                let (yes, high) = self.pays_given(pass, guards[0], first, reward)?;
                let (no, low) = self.pays_given(pass, guards[1], second, reward)?;
                rule(self, which, &parts, &[high, low], &[yes, no])
            }
            (Some(Word::Uniform), _, &[lo, hi, next]) => {
                let index = logic.fresh(Type::INT)?;
                let range = self.range(index, lo, hi)?;
                let values = self.indices(lo, hi)?;
                let is_wide = values.is_none();
                let (mut each, mut bounds) =
                    self.pays_each(pass, (index, range, values), next, reward)?;
                if is_wide {
                    (each, bounds) =
                        self.restated((each, bounds), (index, range), Self::decided)?;
                }
                rule(self, Rule::PaysUniform, &parts, &[bounds], &[each])
            }
            (Some(Word::Bind), _, &[first, next]) => {
                let value = logic.fresh(self.words.value_type(first))?;
                let possible = self.words.formula(Word::CanEnd, &[first, value])?;
                let values = self.values_of(first)?;
                let (each, bounds) =
                    self.pays_each(pass, (value, possible, values), next, reward)?;
                let (each, bounds) =
                    self.restated((each, bounds), (value, possible), Self::spread)?;
                let known = self.pays(pass, first, bounds)?;
                rule(self, Rule::PaysBind, &parts, &[bounds, self.bound_in(known)?], &[each, known])
            }
            _ => self.pays_for_call(pass, run, reward),
        }
    }

    /// `guard ==> paysAtMost(..)`, and its bound.
    fn pays_given(
        &mut self,
        pass: Pass<'_>,
        guard: Term,
        run: Term,
        reward: Term,
    ) -> Result<(Theorem, Term)> {
        let logic = self.logic;
        if logic.normal_form(guard)? == Term::FALSE {
            let zero = self.real(0)?;
            let pays =
                self.words.formula(Word::Pays, &[run, pass.price, pass.penalty, reward, zero])?;
            let never = self.prove(Purpose::Condition, logic.not(guard)?)?;
            return Ok((
                logic.propagate(&[never], logic.build(Op::Implies, &[guard, pays])?)?,
                zero,
            ));
        }
        let known = self.assuming(&[guard], |session| session.pays(pass, run, reward))?;
        Ok((logic.discharge(guard, known)?, self.bound_in(known)?))
    }

    /// A bound for what follows each value that meets the guard, and those bounds as a function. The
    /// states of a finite chain are known only one by one, so there each value is taken apart.
    fn pays_each(
        &mut self,
        pass: Pass<'_>,
        (point, guard, values): (Term, Term, Option<Vec<Term>>),
        next: Term,
        reward: Term,
    ) -> Result<(Theorem, Term)> {
        let (logic, run) = (self.logic, self.at(next, point)?);
        let one_by_one =
            pass.hypothesis.is_some_and(Hypothesis::is_finite) && logic.occurs(point, run);
        let Some(values) = values.filter(|_| one_by_one) else {
            let (known, bound) = self.pays_given(pass, guard, run, reward)?;
            return Ok((logic.generalise(&[point], known)?, logic.lambda(&[point], bound)?));
        };
        let (mut cases, mut bound) = (Vec::new(), self.real(0)?);
        for value in values {
            let (known, is_it) =
                (self.pays(pass, self.at(next, value)?, reward)?, logic.equal(point, value)?);
            bound = logic.build(Op::If, &[is_it, self.bound_in(known)?, bound])?;
            cases.push((is_it, value, known));
        }
        let goal =
            self.words.formula(Word::Pays, &[run, pass.price, pass.penalty, reward, bound])?;
        let tests: Vec<_> = cases.iter().map(|case| case.0).collect();
        let covered = logic.build(Op::Implies, &[guard, logic.build(Op::Or, &tests)?])?;
        let mut proofs = vec![self.prove(Purpose::Condition, covered)?, logic.assume(guard)?];
        for (is_it, value, known) in cases {
            let there = logic.substitute(goal, &[], &[(point, value)])?;
            let same = logic.congruence(&[logic.assume(is_it)?], goal, there)?;
            let known = self.weaken(Purpose::Condition, known, logic.argument(there, 4))?;
            let here = logic.propagate(&[same, logic.restate(known, there)?], goal)?;
            proofs.push(logic.discharge(is_it, here)?);
        }
        let known = logic.discharge(guard, logic.propagate(&proofs, goal)?)?;
        Ok((logic.generalise(&[point], known)?, logic.lambda(&[point], bound)?))
    }

    /// What [`Self::pays_each`] gave, with its bound at the point put in another way.
    fn restated(
        &mut self,
        (each, bounds): (Theorem, Term),
        (point, guard): (Term, Term),
        restate: fn(&mut Self, Term, Term) -> Result<Term>,
    ) -> Result<(Theorem, Term)> {
        let (logic, old) = (self.logic, self.at(bounds, point)?);
        let changed = self.guessing(|session| {
            session.assuming(&[guard], |session| {
                let new =
                    Some(restate(session, old, point)?).filter(|&new| new != old).ok_or(STUCK)?;
                let known =
                    logic.detach(logic.specialise(each, &[point])?, logic.assume(guard)?)?;
                let known =
                    logic.discharge(guard, session.weaken(Purpose::Condition, known, new)?)?;
                Ok((logic.generalise(&[point], known)?, logic.lambda(&[point], new)?))
            })
        });
        Ok(changed?.unwrap_or((each, bounds)))
    }

    /// A bound with its short sums written out, so that the parts with the point in them can be seen.
    fn spread(&mut self, mut bound: Term, point: Term) -> Result<Term> {
        let logic = self.logic;
        for sum in algebra::unknowns(&*logic.polynomial(bound)?) {
            if let (Some(Word::Sum), &[lo, hi, term]) =
                (self.words.word(sum), &*logic.arguments(sum))
                && let Some(indices) = self.indices(lo, hi)?.filter(|_| logic.occurs(point, sum))
            {
                let terms = indices.into_iter().map(|index| self.at(term, index));
                let total = self.total(&terms.collect::<Result<Vec<_>>>()?)?;
                bound = logic.replace(bound, sum, self.spread(total, point)?)?;
            }
        }
        logic.normal_form(bound)
    }

    /// A bound without each `max` that takes the same side throughout a range, which is then easy to sum.
    fn decided(&mut self, mut bound: Term, index: Term) -> Result<Term> {
        let logic = self.logic;
        for choice in algebra::unknowns(&*logic.polynomial(bound)?) {
            if let (Op::If, &[test, side, _]) = (logic.op(choice), &*logic.arguments(choice))
                && logic.occurs(index, test)
                && self.is_evident(test)?
            {
                bound = logic.replace(bound, choice, side)?;
            }
        }
        logic.normal_form(bound)
    }

    /// The same with a bound that is no less.
    pub(super) fn weaken(
        &mut self,
        purpose: Purpose,
        known: Theorem,
        bound: Term,
    ) -> Result<Theorem> {
        let parts = self.logic.arguments(self.logic.claim(known));
        self.apply(purpose, Rule::PaysMore, &[&parts, &[bound][..]].concat(), &[known])
    }

    fn pays_for_call(&mut self, pass: Pass<'_>, call: Term, reward: Term) -> Result<Theorem> {
        if let Some(hypothesis) = pass.hypothesis
            && let Some(known) = self.by_hypothesis(hypothesis, call)?
        {
            let ends = self.ends_of(call)?;
            return self.fit(pass, known, reward, hypothesis.step, &ends);
        }
        let is_own = pass.hypothesis.is_some_and(|hypothesis| hypothesis.is_about(self, call));
        let has_bounds = !is_own && !self.bounds_on(call)?.is_empty();
        if (is_own || self.is_wrapper(call) && !has_bounds) && pass.unfolded < DEEPEST_UNFOLDING {
            return self.pays_unfolded(pass, call, reward);
        }
        if is_own {
            return Err(self.stuck(Purpose::Call, self.subject, Term::TRUE));
        }
        self.assuming(&[], |session| {
            let penalised = !session.is_zero(pass.penalty);
            if !has_bounds && !session.is_zero(pass.price) {
                session.study_within(Word::FiniteCost, call)?;
            }
            if penalised {
                session.study_within(Word::Terminates, call)?;
            }
            session.pays_by_theorems(pass, call, reward)
        })
    }

    /// [`Self::pays`] for the body of a call.
    pub(super) fn pays_unfolded(
        &mut self,
        pass: Pass<'_>,
        call: Term,
        reward: Term,
    ) -> Result<Theorem> {
        let (logic, mut equation) = (self.logic, self.unfold(call)?);
        let mut body = logic.argument(logic.claim(equation), 1);
        // A stage that has no depth left is within any bound that is not negative.
        if logic.op(body) == Op::If
            && self.words.word(logic.argument(body, 1)) == Some(Word::NeverEnds)
        {
            let (spent, goes_on) = (logic.argument(body, 0), logic.argument(body, 2));
            let left = logic.not(spent)?;
            let pass = Pass { unfolded: pass.unfolded + 1, ..pass };
            let known = self.assuming(&[left], |session| session.pays(pass, goes_on, reward))?;
            let bound = self.bound_in(known)?;
            let taken = logic.chain(
                &[equation, logic.choose(body, false, logic.assume(left)?)?],
                call,
                goes_on,
            )?;
            let goes_on = self.transport(taken, known)?;
            if let Some(sure) = self.plain(left)? {
                return logic.detach(logic.discharge(left, goes_on)?, sure);
            }
            equation = logic.chain(
                &[equation, logic.choose(body, true, logic.assume(spent)?)?],
                call,
                logic.argument(body, 1),
            )?;
            body = logic.claim(goes_on);
            let values = [pass.price, pass.penalty, reward, bound];
            let cut = self.apply(Purpose::Sign, Rule::PaysNever, &values, &[])?;
            return logic.by_cases(
                spent,
                logic.restate(self.transport(equation, cut)?, body)?,
                goes_on,
            );
        }
        let known = self.pays(Pass { unfolded: pass.unfolded + 1, ..pass }, body, reward)?;
        self.transport(equation, known)
    }

    /// Bounds a program that is sure to end by the theorems about it, if there are any.
    fn pays_for_dist(&mut self, pass: Pass<'_>, run: Term, reward: Term) -> Result<Theorem> {
        let call = self.logic.argument(run, 0);
        let frame = self.logic.free_variables(reward);
        if self.words.word(call).is_some() || self.bounds_within(call, &frame)?.is_empty() {
            return Err(STUCK);
        }
        self.assuming(&[], |session| session.pays_by_theorems(pass, run, reward))
    }

    /// Bounds a call by what is said of it: one theorem about cost and reward together, or one each.
    fn pays_by_theorems(&mut self, pass: Pass<'_>, call: Term, reward: Term) -> Result<Theorem> {
        let logic = self.logic;
        let (subject, intro) = match self.words.word(call) {
            Some(Word::AsRun) => (logic.argument(call, 0), Rule::PaysDist),
            _ => (call, Rule::PaysKnown),
        };
        let (claims, ends) =
            (self.bounds_within(subject, &logic.free_variables(reward))?, self.ends_of(call)?);
        let (zero, free) = (self.real(0)?, self.is_zero(pass.price));
        let mut costs = claims.iter().filter(|claim| !self.is_zero(claim.price));
        let cost = costs.clone().find(|claim| claim.question.is_none()).or_else(|| costs.next());
        let cost =
            cost.map(|claim| self.compute(Op::Divide, &[claim.bound, claim.price])).transpose()?;
        let mut choices = Vec::new();
        let point = logic.fresh(self.words.value_type(call))?;
        let wanted = self.at(reward, point)?;
        let mut means = Vec::from_iter(
            claims.iter().filter(|it| it.question.is_some() && logic.occurs(point, wanted)),
        );
        means.sort_by_key(|claim| {
            !matches!(
                self.at(claim.reward, point).and_then(|it| self.multiple(wanted, it, point)),
                Ok(Some(_))
            )
        });
        for claim in means.into_iter().take(4) {
            let scale = self.scale(wanted, self.at(claim.reward, point)?, point)?;
            let price = self.compute(Op::Divide, &[pass.price, scale])?;
            choices.push(match cost {
                Some(cost) if self.is_zero(claim.price) => {
                    let bound =
                        self.total(&[self.compute(Op::Multiply, &[price, cost])?, claim.bound])?;
                    (price, claim.question, claim.reward, bound)
                }
                _ if free || !self.is_zero(claim.price) => {
                    (claim.price, claim.question, claim.reward, claim.bound)
                }
                _ => continue,
            });
        }
        let alone = Vec::from_iter(
            claims.iter().filter(|it| it.question.is_some() && self.is_zero(it.price)),
        );
        if let (true, Some(cost)) = (alone.len() > 1, cost.or(free.then_some(zero))) {
            let (mut rewards, mut bounds) =
                (Vec::new(), vec![self.compute(Op::Multiply, &[pass.price, cost])?]);
            for claim in alone {
                let known = self.at(claim.reward, point)?;
                let Some(scale) = self.multiple(wanted, known, point)? else { continue };
                rewards.push(self.compute(Op::Multiply, &[scale, known])?);
                bounds.push(self.compute(Op::Multiply, &[scale, claim.bound])?);
            }
            if !rewards.is_empty() {
                choices.insert(
                    0,
                    (
                        pass.price,
                        None,
                        logic.lambda(&[point], self.total(&rewards)?)?,
                        self.total(&bounds)?,
                    ),
                );
            }
        }
        match cost {
            _ if free => choices.push((zero, None, self.no_reward(call)?, zero)),
            Some(cost) => choices.push((self.real(1)?, None, self.no_reward(call)?, cost)),
            None => {}
        }
        let last = choices.len();
        for (place, (price, question, known_reward, bound)) in (1..).zip(choices) {
            let method = |session: &mut Self| {
                question.map_or(Ok(()), |question| session.know_as_mean(question))?;
                let known_reward = session.clipped(call, known_reward)?;
                let outer = std::mem::replace(&mut session.subject, call);
                let values = [subject, price, pass.penalty, known_reward];
                let known = session
                    .apply(Purpose::Call, intro, &values, &[])
                    .and_then(|known| session.weaken(Purpose::Call, known, bound));
                session.subject = outer;
                session.fit(pass, known?, reward, zero, &ends)
            };
            let found = if place == last { tried(method(self))? } else { self.guessing(method)? };
            if let Some(found) = found {
                return Ok(found);
            }
        }
        Err(self.stuck(Purpose::Call, call, Term::TRUE))
    }

    /// A reward that is nowhere negative. If it had to be cut off at 0, it is made known that this
    /// changes nothing for the run.
    pub(super) fn clipped(&mut self, run: Term, reward: Term) -> Result<Term> {
        let logic = self.logic;
        let (point, zero) = (logic.fresh(self.words.value_type(run))?, self.real(0)?);
        let sign = logic.build(Op::AtMost, &[zero, self.at(reward, point)?])?;
        if self.plain(sign)?.is_some() {
            return Ok(reward);
        }
        let same = self.unclipped(run, reward)?;
        self.know(same);
        logic.lambda(&[point], self.compute(Op::Max, &[zero, self.at(reward, point)?])?)
    }

    /// That cutting a reward off at 0 changes nothing for the run.
    pub(super) fn unclipped(&mut self, run: Term, reward: Term) -> Result<Theorem> {
        let (logic, point) = (self.logic, self.logic.fresh(self.words.value_type(run))?);
        let sign = logic.build(Op::AtMost, &[self.real(0)?, self.at(reward, point)?])?;
        self.study_within_always(run, logic.lambda(&[point], sign)?)?;
        self.apply(Purpose::Reward, Rule::PositivePart, &[run, reward], &[])
    }

    /// How many times `wanted` has the leading part of `known`.
    fn multiple(&self, wanted: Term, known: Term, point: Term) -> Result<Option<Term>> {
        let logic = self.logic;
        let split =
            |term: Term| algebra::separate(&*logic.polynomial(term)?, |x| logic.occurs(point, x));
        let (wanted, mut known) = (split(wanted)?, split(known)?);
        known.sort_by_key(|(_, factors)| factors.len());
        let ratio =
            known.last().filter(|(_, factors)| !factors.is_empty()).and_then(|(unit, factors)| {
                let (weight, _) = wanted.iter().find(|(_, other)| other == factors)?;
                algebra::divide(weight, unit).ok()?
            });
        let ratio =
            ratio.filter(|ratio| algebra::leading(ratio).is_some_and(|it| it.1.sign().is_gt()));
        ratio.map(|ratio| logic.polynomial_term(&ratio, Type::REAL)).transpose()
    }

    /// The same for large values, at which each `max(0, e)` is `e`, and otherwise 1.
    fn scale(&self, wanted: Term, known: Term, point: Term) -> Result<Term> {
        let [large, unit] = [wanted, known].map(|term| self.one_side(term, 1));
        let found = self.multiple(large?, unit?, point)?.or(self.multiple(wanted, known, point)?);
        found.map_or_else(|| self.real(1), Ok)
    }

    /// Turns what is known of a call into a bound for another reward. `step` is charged on top, and
    /// `ends` are values that may be the call's best.
    fn fit(
        &mut self,
        pass: Pass<'_>,
        known: Theorem,
        reward: Term,
        step: Term,
        ends: &[Term],
    ) -> Result<Theorem> {
        let logic = self.logic;
        let old = logic.arguments(logic.normal_form(logic.claim(known))?);
        let (call, wanted) = (old[0], [pass.price, pass.penalty, logic.normal_form(reward)?]);
        if old[1..4] == wanted {
            return Ok(known);
        }
        let point = logic.fresh(self.words.value_type(call))?;
        let (new_reward, old_reward) = (self.at(reward, point)?, self.at(old[3], point)?);
        let mut scale = if logic.occurs(point, new_reward) {
            self.scale(new_reward, old_reward, point)?
        } else {
            self.real(0)?
        };
        if !self.is_zero(old[2]) && self.is_zero(scale) {
            scale = self.real(1)?;
        }
        if let (Some(price), Some(unit)) = (logic.value(pass.price), logic.value(old[1]))
            && logic.value(scale).is_some_and(|scale| price > &scale * &unit && !unit.is_zero())
        {
            scale = logic.real(algebra::ratio(&price, &unit))?;
        }
        let scaled = self.compute(Op::Multiply, &[scale, old_reward])?;
        let excess = self.compute(Op::Subtract, &[new_reward, scaled])?;
        let groups = algebra::separate(&*logic.polynomial(excess)?, |x| logic.occurs(point, x))?;
        let fixed =
            groups.into_iter().find(|(_, factors)| factors.is_empty()).unwrap_or_default().0;
        let mut extras = vec![logic.polynomial_term(&fixed, Type::REAL)?];
        if logic.occurs(point, excess) {
            let origin = logic.coerce(logic.int(0)?, logic.type_of(point)).ok().flatten();
            let origin = origin.filter(|_| logic.type_of(point).is_number());
            for end in ends.iter().copied().chain(origin) {
                extras.push(self.at(logic.lambda(&[point], excess)?, end)?);
            }
        }
        for (place, &extra) in
            extras.iter().enumerate().filter(|(at, it)| !extras[..*at].contains(it))
        {
            let method = |session: &mut Self| {
                // A term that may be negative can still be paid, at the price of a weaker bound.
                let sign = logic.build(Op::AtMost, &[session.real(0)?, extra])?;
                let proved = session.plain(sign)?;
                let extra = match proved {
                    Some(_) => extra,
                    None => session.compute(Op::Max, &[session.real(0)?, extra])?,
                };
                let last = [scale, session.total(&[extra, step])?];
                let values = [&[call], &wanted[..], &old[1..], &last].concat();
                session.apply(Purpose::Call, Rule::PaysScaled, &values, &[known])
            };
            let is_only = place == 0 && extras.len() == 1;
            if let Some(found) = if is_only { tried(method(self))? } else { self.guessing(method)? }
            {
                return Ok(found);
            }
        }
        let shown = self.original(call)?;
        Err(self.stuck(Purpose::Call, shown, logic.lambda(&[point], new_reward)?))
    }
}
