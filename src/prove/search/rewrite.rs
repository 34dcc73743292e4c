//! Reads a term's simplest form off the equations that a branch has used, also under a binder.

use super::branch::Branch;
use super::graph::Id;
use super::instances::GUESS;
use super::strategy::Effort;
use crate::prove::arithmetic::algebra;
use crate::prove::fuel::{Flow, Stop};
use crate::prove::library::Definition;
use crate::prove::operator::Role;
use excert_kernel::{Deduction, Op, Rational, Rule, Term, Theorem};

/// The steps that simplifying one function may take.
const SIMPLIFYING_STEPS: usize = 100_000;
/// The most rewrites in a row.
const LONGEST_REWRITE: usize = 60;

impl Branch<'_> {
    /// Takes one step off each power and recursive call that depends both on the point and on the
    /// induction's integer, which brings it nearer to the induction hypothesis.
    fn peel(&mut self, body: Term, point: Term) -> Flow<()> {
        let logic = self.logic;
        for part in algebra::unknowns(&*logic.polynomial(body)?) {
            let definition = self
                .task
                .library
                .definition(logic.op(part))
                .filter(|definition| definition.may_repeat);
            let equation = match (logic.op(part), definition) {
                _ if !(logic.occurs(point, part) && self.counts_down(part)) => continue,
                (Op::Power, _) => logic.meaning(part)?,
                (_, Some(Definition { equation, .. })) => {
                    self.task.instance(equation, &equation.bound_to_call(logic, part))?
                }
                _ => continue,
            };
            let id = self.include(part, 0)?;
            self.replace(id, equation, GUESS)?;
        }
        self.propagate()
    }

    /// The function's value at the point as the laws rewrite it, with the equation between the
    /// call and the one that has the new function.
    pub fn simplify_function(
        &self,
        call: Term,
        place: usize,
        point: Term,
        peel: bool,
    ) -> Flow<Option<(Term, Theorem)>> {
        let (logic, function) = (self.logic, self.logic.argument(call, place));
        let body = logic.normal_form(logic.apply(function, &[point])?)?;
        let is_call = |&part: &Term| part != point && logic.occurs(point, part);
        let operator = self.task.operator(logic.op(call), Role::Congruence);
        let worthwhile = algebra::unknowns(&*logic.polynomial(body)?).iter().any(is_call);
        let (Some(operator), Some(mut side)) = (operator, self.nested().filter(|_| worthwhile))
        else {
            return Ok(None);
        };
        let guard = operator.guard(logic, call, &[point])?.unwrap_or(Term::TRUE);
        let rewritten = self.task.fuel.ration(SIMPLIFYING_STEPS, || {
            side.learn(logic.assume(guard)?, 0)?;
            let root = side.include(body, 0)?;
            if peel {
                side.peel(body, point)?;
            }
            side.apply_laws()?;
            if self.task.hints.cite() {
                side.progress.level = 1;
                side.apply_laws()?;
            }
            side.rewrite(root, Some(point), &mut Vec::new())
        });
        let (simpler, equation) = match rewritten {
            Ok(Some(found)) if logic.normal_form(found.0)? != body => found,
            Ok(_) | Err(Stop::Closed(_)) => return Ok(None),
            Err(stop) => return Err(stop),
        };
        let Some(bindings) =
            operator.bindings(logic, call, &[function, logic.lambda(&[point], simpler)?])?
        else {
            return Ok(None);
        };
        let instance = self.task.instance(&operator.lemma, &bindings)?;
        let everywhere = logic.generalise(&[point], logic.imply(guard, equation)?)?;
        let condition = logic.restate(everywhere, logic.argument(logic.claim(instance), 0)).ok();
        Ok(condition
            .map(|condition| logic.detach(instance, condition))
            .transpose()?
            .map(|proof| (simpler, proof)))
    }

    /// Applies every law that needs no case split, proving conditions on the side.
    fn apply_laws(&mut self) -> Flow<()> {
        loop {
            self.saturate()?;
            if !(self.add_instances(true)? | self.unfold_calls(true)?
                || self.prove_conditions()?
                || self.refute_choices()?
                || self.spread_linear_calls(true)?)
            {
                return Ok(());
            }
        }
    }

    /// Decides each `if` that compares two built values whose parts are known to differ.
    fn refute_choices(&mut self) -> Flow<bool> {
        let logic = self.logic;
        for choice in self.choices.clone() {
            let (graph, condition) = (&self.graph, self.graph.children(choice)[0]);
            let is_built =
                |&id: &Id| graph.value(id).is_some_and(|v| !graph.children(v).is_empty());
            if graph[condition].op == Op::Equal
                && self.is_undecided(condition)
                && graph.children(condition).iter().all(is_built)
                && self.first_time((condition, self.nesting, "choice"))
                && let Some(proof) =
                    self.attempt(logic.not(self.term(condition))?, Effort::LIGHT)?
            {
                return self.learn(proof, self.graph[condition].cost).map(|_| true);
            }
        }
        Ok(false)
    }

    /// Tries the undecided conditions of this proof's equations between numbers.
    fn prove_conditions(&mut self) -> Flow<bool> {
        self.drop_settled();
        for clause in self.clauses.clone() {
            let &[(owner, false), (condition, false), (conclusion, true)] = &clause[..] else {
                continue;
            };
            let graph = &self.graph;
            let rewrites = graph[conclusion].op == Op::Equal && {
                let left = &graph[graph.children(conclusion)[0]];
                left.ty.is_number() && left.replacement.is_some()
            };
            if rewrites
                && graph[owner].nesting == self.nesting
                && self.first_time((condition, "condition"))
                && let Some(proof) = self.attempt(self.term(condition), Effort::LIGHT)?
            {
                return self.learn(proof, self.graph[condition].cost).map(|_| true);
            }
        }
        Ok(false)
    }

    /// A number as the equations used so far rewrite it, with the proof that the two are equal.
    /// Given a point, it leaves alone what does not depend on that.
    pub fn rewrite(
        &self,
        id: Id,
        point: Option<Term>,
        path: &mut Vec<Id>,
    ) -> Flow<(Term, Theorem)> {
        let (logic, graph, term) = (self.logic, &self.graph, self.term(id));
        self.task.fuel.burn(5)?;
        let varies = |id: Id| point.is_none_or(|point| logic.occurs(point, graph[id].term));
        let unchanged = || Ok((term, logic.chain(&[], term, term)?));
        if !varies(id) || path.contains(&id) || path.len() > LONGEST_REWRITE || Some(term) == point
        {
            return unchanged();
        }
        // Unfolding a recursive call simplifies nothing until its case is known.
        let recursive = self.task.library.definition(graph[id].op).is_some_and(|d| d.may_repeat);
        let stuck = |next: Id| {
            let last = std::iter::successors(Some(next), |&at| {
                graph.rewritten(at).filter(|_| graph[at].op == Op::If)
            });
            recursive
                && last.take(LONGEST_REWRITE).last().is_some_and(|at| {
                    graph[at].op == Op::If && graph[next].cost >= graph[id].cost + GUESS
                })
        };
        let by_law = || {
            graph.rewritten(id).filter(|&next| !path.contains(&next) && next != id && !stuck(next))
        };
        let constant = || {
            graph
                .members(id)
                .filter(|&member| !varies(member))
                .min_by_key(|&member| graph[member].cost)
        };
        let is_ring = matches!(graph[id].op, Op::Add | Op::Multiply | Op::ToReal);
        let next = graph
            .value(id)
            .filter(|&value| value != id)
            .or_else(constant)
            .or_else(|| by_law().filter(|_| !is_ring));
        path.push(id);
        let result = match next {
            Some(next) => {
                let (result, rest) = self.rewrite(next, point, path)?;
                Ok((result, logic.chain(&[self.explainer().equal(id, next)?, rest], term, result)?))
            }
            None if is_ring => {
                let parts =
                    graph.children(id).iter().map(|&child| self.rewrite(child, point, path));
                let (parts, equations): (Vec<_>, Vec<_>) =
                    parts.collect::<Flow<Vec<_>>>()?.into_iter().unzip();
                let result = logic.build(graph[id].op, &parts)?;
                Ok((result, logic.congruence(&equations, term, result)?))
            }
            None if graph[id].op == Op::Divide && self.is_multiple(id, point) => {
                let (numerator, equation) = self.rewrite(graph.children(id)[0], point, path)?;
                self.as_product(term, numerator, equation)?.map_or_else(unchanged, Ok)
            }
            None => unchanged(),
        };
        path.pop();
        result
    }

    /// Whether a quotient is better seen as a multiple of its numerator.
    fn is_multiple(&self, quotient: Id, point: Option<Term>) -> bool {
        let [numerator, divisor] =
            [0, 1].map(|place| self.logic.argument(self.term(quotient), place));
        let is_call = |part: &Term| self.linear(self.logic.op(*part)).is_some();
        match point {
            Some(point) => {
                let is_factor = !self.logic.occurs(point, numerator)
                    && self.logic.value(numerator) != Some(Rational::ONE);
                !self.logic.occurs(point, divisor) || is_factor || self.counts_down(numerator)
            }
            None => self.logic.subterms(numerator, |_| true).iter().any(is_call),
        }
    }

    /// `a / b = numerator * (1 / b)`, from `a = numerator`, if `b` is known not to be 0.
    fn as_product(
        &self,
        quotient: Term,
        numerator: Term,
        equation: Theorem,
    ) -> Flow<Option<(Term, Theorem)>> {
        let (logic, divisor) = (self.logic, self.logic.argument(quotient, 1));
        let inverse = logic.build(Op::Divide, &[logic.real(Rational::ONE)?, divisor])?;
        let meanings = [logic.meaning(quotient)?, logic.meaning(inverse)?];
        let condition = logic.argument(logic.claim(meanings[0]), 0);
        let zero = self.graph.find(logic.normal_form(logic.argument(condition, 0))?);
        let Some(zero) = zero.filter(|&zero| self.graph.truth(zero) == Some(false)) else {
            return Ok(None);
        };
        let non_zero = logic.restate(self.explainer().holds(zero, false)?, condition)?;
        let product = logic.build(Op::Multiply, &[numerator, inverse])?;
        // b * (a/b - n * (1/b)) = (b * (a/b) - a) - n * (b * (1/b) - 1) + (a - n)
        let premises = vec![
            non_zero,
            logic.detach(meanings[0], non_zero)?,
            logic.detach(meanings[1], non_zero)?,
            equation,
        ];
        let (one, minus_one) = (logic.int(1)?, logic.int(-1)?);
        let steps = vec![
            Deduction::Product(0, 1),
            Deduction::Number(numerator),
            Deduction::Product(6, 3),
            Deduction::Sum(vec![(one, 5), (minus_one, 2), (one, 7), (minus_one, 4)]),
        ];
        Ok(Some((
            product,
            logic.infer(Rule::Arithmetic(premises, logic.equal(quotient, product)?, steps))?,
        )))
    }
}
