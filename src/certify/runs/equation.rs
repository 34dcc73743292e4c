//! The equation of a `loop def`: `f(xs) = afterCall(body)`.
//!
//! At depth n, a body depends on its calls only at that depth. So by induction on n, all the stages
//! from n on are the same at depth n. The loop is then the same there as any of them, and each is one
//! more call of the body. The walk over a body proves its conditions again, with the definition's
//! own hints.

use super::session::{Purpose, STUCK, Session};
use super::vocabulary::{Rule, Vocabulary, Word};
use crate::certify::script::Script;
use crate::translate::MISSING;
use excert_kernel::{Op, Result, Term, Theorem, Type};
use excert_prover::{Hints, Logic};

/// A loop of the group, with what its obligations were proved by.
pub(in crate::certify) struct Member<'t> {
    pub script: Script<'t>,
    pub hints: Hints,
    /// The loop and its stage, at the parameters.
    pub call: Term,
    pub stage: Op,
    pub requires: Term,
}

/// Proves that two calls are the same at a depth.
type AtCall<'a, 's, 't> = &'a dyn Fn(&mut Session<'s, 't>, Term, Term) -> Result<Theorem>;

fn staged(logic: &Logic, (call, stage): (Term, Op), depth: Term) -> Result<Term> {
    logic.make(stage, &[&[depth], &logic.arguments(call)[..]].concat(), logic.type_of(call))
}

/// Each member's `requires ==> call = afterCall(body)`. `None` if the library has no rules for it.
pub(in crate::certify) fn equations(members: &mut [Member<'_>]) -> Result<Option<Vec<Theorem>>> {
    let Some(theory) = members.first().map(|member| member.script.theory) else { return Ok(None) };
    if Vocabulary::of(theory).is_none() {
        return Ok(None);
    }
    let (logic, heads) =
        (&theory.logic, Vec::from_iter(members.iter().map(|it| (it.call, it.stage, it.requires))));
    let mut sessions = Vec::new();
    for member in members {
        sessions.push(Session::new(
            &mut member.script,
            Vocabulary::of(theory).ok_or(MISSING)?,
            &member.hints,
        ));
    }
    let words = sessions[0].words.clone();
    let [n, m, i, j] = [(); 4].map(|()| logic.fresh(Type::INT));
    let (n, m, i, j) = (n?, m?, i?, j?);
    let from = |depth: Term| {
        logic.and(&[logic.build(Op::AtMost, &[depth, i])?, logic.build(Op::AtMost, &[depth, j])?])
    };
    let variables = |call: Term| [&[i, j], &logic.arguments(call)[..]].concat();
    let settled = |depth: Term| {
        let each = heads.iter().map(|&(call, stage, requires)| {
            let same = words.formula(
                Word::SameAt,
                &[depth, staged(logic, (call, stage), i)?, staged(logic, (call, stage), j)?],
            )?;
            let given = logic.build(Op::And, &[requires, from(depth)?])?;
            logic.forall(&variables(call), logic.build(Op::Implies, &[given, same])?)
        });
        logic.build(Op::And, &each.collect::<Result<Vec<_>>>()?)
    };
    // What `settled` says of two stages of one call.
    let instance = |session: &mut Session<'_, '_>, all: Theorem, first: Term, second: Term| {
        let place = heads.iter().position(|head| head.1 == logic.op(first)).ok_or(STUCK)?;
        let one = logic.propagate(&[all], logic.argument(logic.claim(all), place))?;
        let values = [&[logic.argument(first, 0)], &logic.arguments(second)[..]].concat();
        session.detach(Purpose::Closure, logic.specialise(one, &values)?, &[])
    };

    let below = logic
        .and(&[logic.build(Op::AtMost, &[logic.int(0)?, m])?, logic.build(Op::Less, &[m, n])?])?;
    let hypothesis = logic.forall(&[m], logic.build(Op::Implies, &[below, settled(m)?])?)?;
    let (last, is_deep) = (
        logic.build(Op::Subtract, &[n, logic.int(1)?])?,
        logic.build(Op::Less, &[logic.int(0)?, n])?,
    );
    let mut steps = Vec::new();
    for (session, &(call, stage, requires)) in sessions.iter_mut().zip(&heads) {
        let given = logic.build(Op::And, &[requires, from(n)?])?;
        let step = session.assuming(&[given], |session| {
            let [first, second] =
                [i, j].map(|depth| session.round(staged(logic, (call, stage), depth)?));
            let ((first, one), (second, other)) = (first?, second?);
            let same = session.assuming(&[is_deep], |session| {
                let known = logic.specialise(logic.assume(hypothesis)?, &[last])?;
                let all = session.detach(Purpose::Condition, known, &[])?;
                session.same(last, [one, other], &|session, a, b| instance(session, all, a, b))
            })?;
            let same = session.apply(
                Purpose::Condition,
                Rule::SameStage,
                &[n, i, j, one, other],
                &[logic.discharge(is_deep, same)?],
            )?;
            session.transport_both([first, second], same)
        })?;
        steps.push(logic.generalise(&variables(call), logic.discharge(given, step)?)?);
    }
    let step = logic
        .generalise(&[n], logic.discharge(hypothesis, logic.propagate(&steps, settled(n)?)?)?)?;
    let values = [logic.lambda(&[n], settled(n)?)?, m];
    let all = sessions[0].apply(Purpose::Condition, Rule::StageInduction, &values, &[step])?;
    let all = logic.generalise(&[m], all)?;

    let as_loop = |session: &mut Session<'_, '_>, stage: Term, call: Term| {
        let at = |depth: Term| logic.with_argument(stage, 0, depth);
        let [m, i, j] = [(); 3].map(|()| logic.fresh(Type::INT));
        let (m, i, j) = (m?, i?, j?);
        let range =
            logic.and(&[logic.build(Op::AtMost, &[m, i])?, logic.build(Op::AtMost, &[m, j])?])?;
        let same = session.assuming(&[range], |session| {
            instance(session, logic.specialise(all, &[m])?, at(i)?, at(j)?)
        })?;
        let settles = logic.generalise(&[m, i, j], logic.discharge(range, same)?)?;
        let values = [logic.lambda(&[m], at(m)?)?, last, logic.argument(stage, 0)];
        let same = session.apply(Purpose::Condition, Rule::SameLimit, &values, &[settles])?;
        let (itself, definition) = (logic.chain(&[], stage, stage)?, session.unfold(call)?);
        session.transport_both([itself, definition], same)
    };
    let mut found = Vec::new();
    for (session, &(call, stage, requires)) in sessions.iter_mut().zip(&heads) {
        let equation = session.assuming(&[requires], |session| {
            let (first, one) = session.round(staged(logic, (call, stage), n)?)?;
            let body = session.unstaged(one)?;
            let same = session
                .assuming(&[is_deep], |session| session.same(last, [one, body], &as_loop))?;
            let same = session.apply(
                Purpose::Condition,
                Rule::SameLast,
                &[n, one, body],
                &[logic.discharge(is_deep, same)?],
            )?;
            let whole = words.make(Word::AfterCall, &[body], logic.type_of(call))?;
            let same = session.transport_both([first, logic.chain(&[], whole, whole)?], same)?;
            let values = [logic.lambda(&[n], staged(logic, (call, stage), n)?)?, body];
            let limit = session.apply(
                Purpose::Condition,
                Rule::LimitUnfolds,
                &values,
                &[logic.generalise(&[n], same)?],
            )?;
            let definition = session.unfold(call)?;
            let middle = logic.argument(logic.claim(definition), 1);
            logic.chain(
                &[definition, logic.restate(limit, logic.equal(middle, whole)?)?],
                call,
                whole,
            )
        })?;
        found.push(logic.imply(requires, equation)?);
    }
    Ok(Some(found))
}

impl<'s, 't> Session<'s, 't> {
    /// A stage's equation as it was written, and the body in it.
    fn round(&mut self, stage: Term) -> Result<(Theorem, Term)> {
        let logic = self.logic;
        let equation =
            &self.script.theory.library.definition(logic.op(stage)).ok_or(MISSING)?.equation;
        let instance = equation.instance(logic, &equation.bound_to_call(logic, stage))?;
        let known = self.detach(Purpose::Closure, instance, &[])?;
        Ok((known, logic.argument(logic.argument(logic.argument(logic.claim(known), 1), 2), 0)))
    }

    /// The term with the loops in place of their stages.
    fn unstaged(&self, term: Term) -> Result<Term> {
        let logic = self.logic;
        let mut images = rustc_hash::FxHashMap::default();
        let mut parts = logic.subterms(term, |_| true);
        // A term is always made after its arguments.
        parts.sort_unstable();
        for part in parts {
            let arguments: Vec<_> = logic.arguments(part).iter().map(|it| images[it]).collect();
            images.insert(
                part,
                self.original(logic.make(logic.op(part), &arguments, logic.type_of(part))?)?,
            );
        }
        Ok(images[&term])
    }

    /// From `sameAt` of the right sides of two equations, that of their left sides.
    fn transport_both(&self, equations: [Theorem; 2], same: Theorem) -> Result<Theorem> {
        let (logic, depth) = (self.logic, self.logic.argument(self.logic.claim(same), 0));
        let [new, old] = [0, 1].map(|side| {
            let [a, b] = equations.map(|equation| logic.argument(logic.claim(equation), side));
            self.words.formula(Word::SameAt, &[depth, a, b])
        });
        logic.propagate(
            &[logic.congruence(&equations, old?, new?)?, logic.restate(same, old?)?],
            new?,
        )
    }

    /// `sameAt(depth, a, b)`, for two runs that differ only in their calls.
    fn same(
        &mut self,
        depth: Term,
        [a, b]: [Term; 2],
        at_call: AtCall<'_, 's, 't>,
    ) -> Result<Theorem> {
        let logic = self.logic;
        let rule = |session: &mut Self, rule, values: &[Term], given: &[Theorem]| {
            session.apply(Purpose::Condition, rule, &[&[depth], values].concat(), given)
        };
        let given = |session: &mut Self, guard: Term, runs: [Term; 2]| {
            logic.discharge(
                guard,
                session.assuming(&[guard], |session| session.same(depth, runs, at_call))?,
            )
        };
        let each = |session: &mut Self, point: Term, guard: Term, [f, g]: [Term; 2]| {
            logic.generalise(
                &[point],
                given(session, guard, [logic.apply(f, &[point])?, logic.apply(g, &[point])?])?,
            )
        };
        match (self.words.word(a), logic.op(a), &*logic.arguments(a), &*logic.arguments(b)) {
            _ if a == b => rule(self, Rule::SameItself, &[a], &[]),
            (Some(Word::Tick), _, &[cost, r], &[_, s]) => {
                let known = self.same(depth, [r, s], at_call)?;
                rule(self, Rule::SameTick, &[cost, r, s], &[known])
            }
            (Some(Word::Coin), _, &[p, r1, r2], &[_, s1, s2]) => {
                let known =
                    [self.same(depth, [r1, s1], at_call)?, self.same(depth, [r2, s2], at_call)?];
                rule(self, Rule::SameCoin, &[p, r1, r2, s1, s2], &known)
            }
            (None, Op::If, &[test, r1, r2], &[_, s1, s2]) => {
                let known =
                    [given(self, test, [r1, s1])?, given(self, logic.not(test)?, [r2, s2])?];
                rule(self, Rule::SameIf, &[test, r1, r2, s1, s2], &known)
            }
            (Some(Word::Uniform), _, &[lo, hi, f], &[.., g]) => {
                let index = logic.fresh(Type::INT)?;
                let known = each(self, index, self.range(index, lo, hi)?, [f, g])?;
                rule(self, Rule::SameUniform, &[lo, hi, f, g], &[known])
            }
            (Some(Word::Bind), _, &[r, f], &[s, g]) => {
                let value = logic.fresh(self.words.value_type(r))?;
                let possible = self.words.formula(Word::CanEnd, &[r, value])?;
                let known =
                    [self.same(depth, [r, s], at_call)?, each(self, value, possible, [f, g])?];
                rule(self, Rule::SameBind, &[r, f, s, g], &known)
            }
            (Some(Word::Map), _, &[r, f], &[s, _]) => {
                let known = self.same(depth, [r, s], at_call)?;
                rule(self, Rule::SameMap, &[r, s, f], &[known])
            }
            (Some(Word::Combine), _, &[r1, r2, f], &[s1, s2, _]) => {
                let known =
                    [self.same(depth, [r1, s1], at_call)?, self.same(depth, [r2, s2], at_call)?];
                rule(self, Rule::SameCombine, &[r1, r2, s1, s2, f], &known)
            }
            _ => at_call(self, a, b),
        }
    }
}
