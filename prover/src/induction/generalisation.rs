//! Conjectures from a goal and its stuck cases, as in Boyer and Moore's prover and in Zeno.
//!
//! The variable of the induction becomes each of its constructors, and the goal is evaluated until
//! it is stuck. The hypothesis is then used as a rewrite (cross-fertilisation), or else kept as a
//! premise. What remains is made as general as the samples allow: a call that occurs twice becomes a
//! variable, premises are dropped, and the occurrences of a repeated variable are told apart.

use super::conjecture::{Conjecture, size};
use super::evaluation::Evaluator;
use super::testing::{Evidence, Tester, test};
use crate::budget::induction::{DEEPEST_CASE, LARGEST_CONJECTURE, MOST_CASES, MOST_OCCURRENCES};
use crate::logic::Logic;
use excert_kernel::{List, Op, Result, Term, Type};

#[derive(Clone)]
struct Case {
    premises: Vec<Term>,
    conclusion: Term,
    /// The goal at the parts of the induction's variable.
    hypotheses: Vec<Term>,
}

impl Case {
    fn map(&self, mut image: impl FnMut(Term) -> Result<Term>) -> Result<Self> {
        let mut all =
            |terms: &[Term]| terms.iter().map(|&term| image(term)).collect::<Result<Vec<_>>>();
        let (premises, hypotheses) = (all(&self.premises)?, all(&self.hypotheses)?);
        Ok(Self { premises, conclusion: image(self.conclusion)?, hypotheses })
    }

    fn formulas(&self) -> impl Iterator<Item = Term> {
        std::iter::once(self.conclusion).chain(self.premises.iter().copied())
    }
}

pub(super) struct Generaliser<'g> {
    pub evaluator: &'g Evaluator<'g>,
    pub tester: &'g dyn Tester,
}

impl Generaliser<'_> {
    fn is_supported(&self, case: &Case) -> bool {
        test(self.evaluator.logic, self.tester, &case.premises, case.conclusion)
            == Evidence::Supported
    }

    /// A claim of which the goal is an instance, if the samples support one.
    pub fn of_goal(&self, goal: &Conjecture) -> Result<Option<Conjecture>> {
        let case = Case {
            premises: goal.premises.clone(),
            conclusion: goal.conclusion,
            hypotheses: Vec::new(),
        };
        Ok(self.generalised(case)?.filter(|general| general.closed != goal.closed))
    }

    /// Lemmas that would close the cases of a structural induction on the variable.
    pub fn of_cases(&self, goal: &Conjecture, variable: Term) -> Result<Vec<Conjecture>> {
        let (logic, mut stuck, mut found) = (self.evaluator.logic, Vec::new(), Vec::new());
        let whole = Case {
            premises: goal.premises.clone(),
            conclusion: goal.conclusion,
            hypotheses: Vec::new(),
        };
        for value in constructor_forms(logic, variable)? {
            let mut case = whole.map(|term| logic.substitute(term, &[], &[(variable, value)]))?;
            for &part in logic
                .arguments(value)
                .iter()
                .filter(|&&x| logic.type_of(x) == logic.type_of(variable))
            {
                case.hypotheses.push(logic.substitute(
                    goal.conclusion,
                    &[],
                    &[(variable, part)],
                )?);
            }
            self.reduce(case, DEEPEST_CASE, &mut stuck)?;
        }
        for case in stuck {
            let mut best: Option<Conjecture> = None;
            for fertilised in self.fertilised(&case)? {
                let general = self.generalised(fertilised)?;
                best = best.into_iter().chain(general).min_by_key(|one| size(logic, one.closed));
            }
            found.extend(best);
        }
        Ok(found)
    }

    /// Evaluates a case, splitting it where that helps, and adds what is left of it to `stuck`.
    fn reduce(&self, case: Case, depth: usize, stuck: &mut Vec<Case>) -> Result<()> {
        let logic = self.evaluator.logic;
        let mut case = case.map(|term| self.evaluator.evaluate(term))?;
        case.premises =
            case.premises.iter().flat_map(|&premise| logic.conjuncts(premise)).collect();
        let is_given = |goal: &Term| case.premises.contains(goal) || case.hypotheses.contains(goal);
        if case.conclusion == Term::TRUE
            || is_given(&case.conclusion)
            || case.premises.contains(&Term::FALSE)
            || stuck.len() >= MOST_CASES
        {
            return Ok(());
        }
        let with_goal = |conclusion: Term| Case { conclusion, ..case.clone() };
        if logic.op(case.conclusion) == Op::And {
            return logic
                .conjuncts(case.conclusion)
                .into_iter()
                .try_for_each(|part| self.reduce(with_goal(part), depth, stuck));
        }
        if let Some((left, right)) = logic.operands(Op::Equal, case.conclusion)
            && matches!(logic.op(left), Op::Construct(_))
            && logic.op(left) == logic.op(right)
        {
            let (left, right) = (logic.arguments(left), logic.arguments(right));
            return left
                .iter()
                .zip(right.iter())
                .try_for_each(|(&a, &b)| self.reduce(with_goal(logic.equal(a, b)?), depth, stuck));
        }
        let parts: Vec<_> =
            case.formulas().flat_map(|formula| closed_parts(logic, formula)).collect();
        if let Some(&choice) =
            parts.iter().find(|&&part| logic.op(part) == Op::If).filter(|_| depth > 0)
        {
            let condition = logic.argument(choice, 0);
            for holds in [true, false] {
                let mut next = case.map(|term| decide(logic, term, condition, holds))?;
                next.premises.push(logic.literal(condition, holds)?);
                self.reduce(next, depth - 1, stuck)?;
            }
            return Ok(());
        }
        // A call that has got past one constructor and waits for another is helped on.
        let is_under_way = |&call: &Term| {
            logic.arguments(call).iter().any(|&x| matches!(logic.op(x), Op::Construct(_)))
        };
        for call in parts.into_iter().filter(is_under_way).filter(|_| depth > 0) {
            if let Some(variable) =
                self.evaluator.blocker(call)?.filter(|&x| matches!(logic.op(x), Op::Variable(_)))
                && self.is_past_a_test(call)?
            {
                for value in constructor_forms(logic, variable)? {
                    let next =
                        case.map(|term| logic.substitute(term, &[], &[(variable, value)]))?;
                    self.reduce(next, depth - 1, stuck)?;
                }
                return Ok(());
            }
        }
        stuck.push(case);
        Ok(())
    }

    /// Whether a constructor among the call's arguments has decided its first test.
    fn is_past_a_test(&self, call: Term) -> Result<bool> {
        let logic = self.evaluator.logic;
        let variables = logic
            .arguments(call)
            .iter()
            .map(|&x| logic.fresh(logic.type_of(x)))
            .collect::<Result<Vec<_>>>()?;
        let first = self.evaluator.blocker(logic.make(
            logic.op(call),
            &variables,
            logic.type_of(call),
        )?)?;
        let place = variables.iter().position(|&x| Some(x) == first);
        Ok(place
            .is_some_and(|place| matches!(logic.op(logic.argument(call, place)), Op::Construct(_))))
    }

    /// The ways to use the case's hypotheses: rewriting one side with them, or as premises.
    fn fertilised(&self, case: &Case) -> Result<Vec<Case>> {
        let (logic, mut ways) = (self.evaluator.logic, Vec::new());
        let plain = |conclusion: Term| Case {
            conclusion,
            premises: case.premises.clone(),
            hypotheses: Vec::new(),
        };
        for forwards in [true, false] {
            let mut conclusion = case.conclusion;
            for (left, right) in
                case.hypotheses.iter().filter_map(|&one| logic.operands(Op::Equal, one))
            {
                let (from, to) = if forwards { (left, right) } else { (right, left) };
                conclusion = match logic.operands(Op::Equal, conclusion) {
                    Some((a, b)) if forwards => logic.equal(logic.replace(a, from, to)?, b)?,
                    Some((a, b)) => logic.equal(a, logic.replace(b, from, to)?)?,
                    None => conclusion,
                };
            }
            if logic.normal_form(conclusion)? == Term::TRUE {
                return Ok(Vec::new());
            }
            ways.extend((conclusion != case.conclusion).then(|| plain(conclusion)));
        }
        if ways.is_empty() {
            let mut assuming = plain(case.conclusion);
            assuming.premises.extend(&case.hypotheses);
            ways.push(assuming);
        }
        Ok(ways)
    }

    /// The most general form that the samples support, found greedily.
    fn generalised(&self, mut case: Case) -> Result<Option<Conjecture>> {
        let logic = self.evaluator.logic;
        let weight: usize = case.formulas().map(|formula| size(logic, formula)).sum();
        if weight > LARGEST_CONJECTURE || !self.is_supported(&case) {
            return Ok(None);
        }
        let mut calls: Vec<_> =
            case.formulas().flat_map(|formula| closed_parts(logic, formula)).collect();
        calls.retain(|&call| {
            let is_compound =
                matches!(logic.op(call), Op::Defined(_) | Op::Construct(_) | Op::Apply);
            is_compound
                && logic.type_of(call) != Type::BOOL
                && logic.domain(call).is_none()
                && !logic.arguments(call).is_empty()
        });
        calls.sort_by_key(|&call| (std::cmp::Reverse(size(logic, call)), logic.sort_key(call)));
        calls.dedup();
        for call in calls {
            if case.formulas().map(|formula| occurrences(logic, call, formula)).sum::<usize>() > 1 {
                let variable = logic.fresh(logic.type_of(call))?;
                let general = case.map(|term| logic.replace(term, call, variable))?;
                case = if self.is_supported(&general) { general } else { case };
            }
        }
        for place in (0..case.premises.len()).rev() {
            let mut fewer = case.clone();
            fewer.premises.remove(place);
            case = if self.is_supported(&fewer) { fewer } else { case };
        }
        for variable in logic.free_variables(case.conclusion) {
            case = self.told_apart(&case, variable)?.unwrap_or(case);
        }
        Conjecture::where_defined(logic, self.evaluator.library, case.premises, case.conclusion)
            .map(Some)
    }

    /// The case with a new variable at some of this one's places in the conclusion.
    fn told_apart(&self, case: &Case, variable: Term) -> Result<Option<Case>> {
        let logic = self.evaluator.logic;
        let count = occurrences(logic, variable, case.conclusion);
        if !(2..=MOST_OCCURRENCES).contains(&count) || logic.domain(variable).is_some() {
            return Ok(None);
        }
        let other = logic.fresh(logic.type_of(variable))?;
        // Each bit is a place. The last place keeps the variable, and the fewest changes go first.
        let mut choices: Vec<u32> = (1..1 << (count - 1)).collect();
        choices.sort_by_key(|places| places.count_ones());
        for mut places in choices {
            let conclusion = replace_at(logic, case.conclusion, (variable, other), &mut places)?;
            let general = Case { conclusion, ..case.clone() };
            if self.is_supported(&general) {
                return Ok(Some(general));
            }
        }
        Ok(None)
    }
}

/// Each constructor of the variable's type, with new variables as its fields.
fn constructor_forms(logic: &Logic, variable: Term) -> Result<Vec<Term>> {
    let ty = logic.type_of(variable);
    let form = |constructor: u32| {
        let fields = logic.field_types(ty, constructor)?;
        let fields = fields.iter().map(|&field| logic.fresh(field)).collect::<Result<Vec<_>>>()?;
        logic.make(Op::Construct(constructor), &fields, ty)
    };
    (0..logic.constructor_count(ty)).take(MOST_CASES).map(form).collect()
}

fn closed_parts(logic: &Logic, formula: Term) -> Vec<Term> {
    logic.subterms(formula, |part| logic.op(part) != Op::Lambda)
}

/// The term with each `if` on this condition replaced by one of its branches.
fn decide(logic: &Logic, mut term: Term, condition: Term, holds: bool) -> Result<Term> {
    let is_choice = |&part: &Term| logic.op(part) == Op::If && logic.argument(part, 0) == condition;
    while let Some(choice) = closed_parts(logic, term).into_iter().find(is_choice) {
        term = logic.replace(term, choice, logic.argument(choice, if holds { 1 } else { 2 }))?;
    }
    Ok(term)
}

/// How often a part occurs, counted no further than just past [`MOST_OCCURRENCES`].
fn occurrences(logic: &Logic, part: Term, term: Term) -> usize {
    let (mut count, mut pending) = (0, vec![term]);
    while let Some(next) = pending.pop().filter(|_| count <= MOST_OCCURRENCES) {
        match next == part {
            true => count += 1,
            false => {
                pending.extend(logic.arguments(next).iter().filter(|&&x| logic.occurs(part, x)))
            }
        }
    }
    count
}

/// Replaces the occurrences whose bits are set, the leftmost having the lowest.
fn replace_at(
    logic: &Logic,
    term: Term,
    (old, new): (Term, Term),
    places: &mut u32,
) -> Result<Term> {
    if term == old {
        let chosen = std::mem::replace(places, *places >> 1) & 1 == 1;
        return Ok(if chosen { new } else { old });
    }
    if !logic.occurs(old, term) {
        return Ok(term);
    }
    let parts = logic
        .arguments(term)
        .iter()
        .map(|&part| replace_at(logic, part, (old, new), places))
        .collect::<Result<List<_>>>()?;
    logic.make(logic.op(term), &parts, logic.type_of(term))
}
