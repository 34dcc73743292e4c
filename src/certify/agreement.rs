//! The heart of a termination proof: a body has one value for any two functions that agree at all
//! smaller arguments. The walk goes down to each recursive call, gathering what is known there.

use super::script::Script;
use excert_kernel::{Error, Op, Result, Term, Theorem};
use excert_prover::{Hints, Role, budget::SEARCH_STEPS};
use rustc_hash::FxHashMap;

/// What the walk ends with at a call that it cannot justify.
pub(crate) const UNJUSTIFIED: Error = Error::Refused("a recursive call is not known to be smaller");

/// A function of the group.
pub(crate) struct Member {
    pub itself: Term,
    pub other: Term,
    pub arity: usize,
    /// The two agree at smaller arguments that meet the `requires`.
    pub hypothesis: Theorem,
}

pub(crate) struct Agreement<'s, 't> {
    pub script: &'s mut Script<'t>,
    pub hints: &'s Hints,
    pub members: &'s [Member],
    pub done: FxHashMap<Term, Theorem>,
}

impl Agreement<'_, '_> {
    fn is_recursive(&self, term: Term) -> bool {
        self.members.iter().any(|member| self.script.logic.occurs(member.itself, term))
    }

    fn swapped(&self, term: Term) -> Result<Term> {
        let swap: Vec<_> =
            self.members.iter().map(|member| (member.itself, member.other)).collect();
        self.script.logic.substitute(term, &[], &swap)
    }

    fn establish(&self, formula: Term) -> Result<Theorem> {
        if formula == Term::TRUE {
            return self.script.logic.propagate(&[], formula);
        }
        self.script
            .attempt_thoroughly(self.hints, formula, SEARCH_STEPS)
            .map(|success| success.theorem)
            .ok_or(UNJUSTIFIED)
    }

    fn assuming(
        &mut self,
        assumption: Term,
        part: impl FnOnce(&mut Agreement<'_, '_>) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let (hints, members, done) = (self.hints, self.members, self.done.clone());
        self.script
            .assuming(&[assumption], |script| part(&mut Agreement { script, hints, members, done }))
    }

    /// `term = term'`, where the second has each function's other.
    pub fn agree(&mut self, term: Term) -> Result<Theorem> {
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        let (logic, twin) = (self.script.logic, self.swapped(term)?);
        let (head, arguments) = logic.spine(term);
        let member = self
            .members
            .iter()
            .find(|member| member.itself == head && member.arity == arguments.len());
        let theorem = match (logic.op(term), member, logic.domain(term)) {
            _ if term == twin => logic.chain(&[], term, twin),
            (_, Some(member), _) => self.call(term, member, &arguments),
            (Op::If, ..) => self.choice(term, twin),
            (op @ (Op::And | Op::Or | Op::Implies), ..) if logic.arguments(term).len() == 2 => {
                self.short_circuit(op, term, twin)
            }
            (Op::Defined(_), ..) => self.defined(term, twin),
            (Op::Lambda | Op::Variable(_), _, Some(from)) => {
                self.pointwise(term, twin, logic.fresh(from)?)
            }
            (Op::Apply, _, Some(from))
                if self.members.iter().any(|m| m.itself == head && m.arity > arguments.len()) =>
            {
                self.pointwise(term, twin, logic.fresh(from)?)
            }
            _ => logic.congruence(&self.all(&logic.arguments(term))?, term, twin),
        }?;
        self.done.insert(term, theorem);
        Ok(theorem)
    }

    fn all(&mut self, parts: &[Term]) -> Result<Vec<Theorem>> {
        let recursive: Vec<_> = parts.iter().filter(|&&part| self.is_recursive(part)).collect();
        recursive.into_iter().map(|&part| self.agree(part)).collect()
    }

    fn call(&mut self, term: Term, member: &Member, arguments: &[Term]) -> Result<Theorem> {
        let logic = self.script.logic;
        let mut known = logic.specialise(member.hypothesis, arguments)?;
        for _falls_and_requires in 0..2 {
            known = logic.detach(known, self.establish(logic.argument(logic.claim(known), 0))?)?;
        }
        let halfway = logic.apply(member.other, arguments)?;
        let same = logic.propagate(&[known], logic.equal(term, halfway)?)?;
        let twin = self.swapped(term)?;
        logic.chain(&[same, logic.congruence(&self.all(arguments)?, halfway, twin)?], term, twin)
    }

    fn pointwise(&mut self, function: Term, twin: Term, point: Term) -> Result<Theorem> {
        let logic = self.script.logic;
        let everywhere =
            logic.generalise(&[point], self.agree(logic.apply(function, &[point])?)?)?;
        let goal = logic.equal(function, twin)?;
        logic.propagate(&[logic.meaning(goal)?, everywhere], goal)
    }

    fn choice(&mut self, term: Term, twin: Term) -> Result<Theorem> {
        let logic = self.script.logic;
        let condition = logic.argument(term, 0);
        let same_condition = self.agree(condition)?;
        let mut case = |taken: bool| {
            let assumption = logic.literal(condition, taken)?;
            let branches = self.assuming(assumption, |walk| {
                walk.agree(logic.argument(term, if taken { 1 } else { 2 }))
            })?;
            let here = logic.assume(assumption)?;
            let there = logic.propagate(
                &[here, same_condition],
                logic.literal(logic.argument(twin, 0), taken)?,
            )?;
            logic.chain(
                &[logic.choose(term, taken, here)?, branches, logic.choose(twin, taken, there)?],
                term,
                twin,
            )
        };
        logic.by_cases(condition, case(true)?, case(false)?)
    }

    /// The right operand matters only where the left does not settle the result.
    fn short_circuit(&mut self, op: Op, term: Term, twin: Term) -> Result<Theorem> {
        let logic = self.script.logic;
        let (left, goes_on) = (logic.argument(term, 0), op != Op::Or);
        let same_left = self.agree(left)?;
        let same_right = self
            .assuming(logic.literal(left, goes_on)?, |walk| walk.agree(logic.argument(term, 1)))?;
        let both = logic.congruence(&[same_left, same_right], term, twin)?;
        let stops = [logic.assume(logic.literal(left, !goes_on)?)?, same_left];
        let settled = |side: Term| logic.propagate(&stops, logic.literal(side, op != Op::And)?);
        let early = logic.propagate(&[settled(term)?, settled(twin)?], logic.equal(term, twin)?)?;
        if goes_on { logic.by_cases(left, both, early) } else { logic.by_cases(left, early, both) }
    }

    /// A call of an earlier definition. A congruence theorem says where its function is applied.
    fn defined(&mut self, term: Term, twin: Term) -> Result<Theorem> {
        let (logic, theory, op) =
            (self.script.logic, self.script.theory, self.script.logic.op(term));
        let mut arguments = logic.arguments(term).to_vec();
        let operator = self.hints.operator(
            &theory.library,
            theory.scope(self.script.module),
            op,
            Role::Congruence,
        );
        let Some(operator) =
            operator.filter(|operator| self.is_recursive(arguments[operator.place]))
        else {
            return logic.congruence(&self.all(&arguments)?, term, twin);
        };
        let functions = [arguments.remove(operator.place), logic.argument(twin, operator.place)];
        let bindings = operator.bindings(logic, term, &functions)?.ok_or(UNJUSTIFIED)?;
        let mut known = operator.lemma.instance(logic, &bindings)?;
        for premise in logic.premises_and_conclusion(logic.claim(known)).0 {
            known = logic.detach(known, self.condition(premise)?)?;
        }
        // A theorem on an `Int`-valued call may be stated at `Real`.
        let halfway = logic.bare(logic.argument(logic.claim(known), 1));
        let same = logic.restate(known, logic.equal(term, halfway)?)?;
        logic.chain(&[same, logic.congruence(&self.all(&arguments)?, halfway, twin)?], term, twin)
    }

    /// A congruence theorem's condition.
    fn condition(&mut self, formula: Term) -> Result<Theorem> {
        let logic = self.script.logic;
        match (logic.op(formula), &*logic.arguments(formula), logic.quantified_type(formula)) {
            (_, &[predicate], Some(ty)) => {
                let point = [logic.fresh(ty)?];
                logic.generalise(&point, self.condition(logic.apply(predicate, &point)?)?)
            }
            (Op::Implies, &[guard, rest], _) => {
                logic.discharge(guard, self.assuming(guard, |walk| walk.condition(rest))?)
            }
            (Op::And, parts, _) => logic.propagate(
                &parts.iter().map(|&part| self.condition(part)).collect::<Result<Vec<_>>>()?,
                formula,
            ),
            (Op::Equal, &[left, right], _) if self.swapped(left)? == right => self.agree(left),
            _ => self.establish(formula),
        }
    }
}
