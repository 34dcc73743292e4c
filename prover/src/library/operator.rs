//! Theorems that say how a definition treats the function that it takes: its congruence rule, and
//! that it is linear or keeps order. They let the search work under the function's binder.

use super::lemma::Lemma;
use super::pattern::{Bindings, pattern_slot};
use crate::logic::Logic;
use excert_kernel::{Op, Result, Term};
use std::rc::Rc;

/// What a theorem says about a definition `F(..., f)` that takes a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// `F(f) = F(g)` if `f` and `g` agree where it matters.
    Congruence,
    /// `F(f) <= F(g)` if `f` is at most `g` where it matters.
    Monotone,
    /// `F(x => f(x) + g(x)) = F(f) + F(g)`
    Additive,
    /// `F(x => c * f(x)) = c * F(f)`
    Scaling,
    /// The value of `F(i => f(i + 1) - f(i))`.
    Telescoping,
}

/// A theorem in one of those roles.
pub struct Operator {
    pub lemma: Rc<Lemma>,
    /// The call on the left of the conclusion.
    pub call: Term,
    /// Which of its arguments is the function.
    pub place: usize,
    /// The other variables: `f` and `g`, `c` and `f`, or `f`.
    operands: Vec<Term>,
}

impl Operator {
    /// Reads the role's variables off the theorem, if it has the role's shape.
    pub fn new(logic: &Logic, lemma: &Rc<Lemma>, role: Role) -> Option<(Op, Self)> {
        let relation = if role == Role::Monotone { Op::AtMost } else { Op::Equal };
        let (left, right) = logic.operands(relation, lemma.conclusion(logic))?;
        let (call, right) = (logic.bare(left), logic.bare(right));
        let (op, arguments) = (logic.op(call), logic.arguments(call));
        let is_variable = |term: &Term| pattern_slot(logic.op(*term)).is_some();
        let pairs = matches!(role, Role::Congruence | Role::Monotone);
        let differs = |at: &usize| match pairs {
            true => logic.op(right) == op && logic.argument(right, *at) != arguments[*at],
            false => !is_variable(&arguments[*at]),
        };
        let [place] = (0..arguments.len()).filter(differs).collect::<Vec<_>>()[..] else {
            return None;
        };
        let mut operands = match pairs {
            true => vec![arguments[place], logic.argument(right, place)],
            false => logic.free_variables(arguments[place]),
        };
        operands.retain(|operand| pairs || !arguments.contains(operand));
        operands.sort_by_key(|&operand| logic.domain(operand).is_some());
        let fits = matches!(op, Op::Defined(_))
            && logic.domain(arguments[place]).is_some()
            && operands.len() == if role == Role::Telescoping { 1 } else { 2 }
            && operands.iter().all(is_variable)
            && arguments
                .iter()
                .enumerate()
                .all(|(at, argument)| at == place || is_variable(argument))
            && lemma.variables.iter().all(|x| operands.contains(x) || arguments.contains(x));
        fits.then(|| (op, Self { lemma: lemma.clone(), call, place, operands }))
    }

    /// Bindings with the other arguments of `call`, and the given operands.
    pub fn bindings(
        &self,
        logic: &Logic,
        call: Term,
        operands: &[Term],
    ) -> Result<Option<Bindings>> {
        let mut bindings = self.lemma.unbound();
        let (patterns, arguments) = (logic.arguments(self.call), logic.arguments(call));
        let others =
            patterns.iter().zip(arguments.iter()).enumerate().filter(|(at, _)| *at != self.place);
        for (&variable, &value) in
            self.operands.iter().zip(operands).chain(others.map(|(_, pair)| pair))
        {
            if !bindings.bind(logic, variable, value)? {
                return Ok(None);
            }
        }
        Ok(Some(bindings))
    }

    /// For a congruence or monotony theorem: where its condition is asked to hold. That is a formula
    /// over `points`, which stand for the arguments of the function in `call`.
    pub fn guard(&self, logic: &Logic, call: Term, points: &[Term]) -> Result<Option<Term>> {
        let function = logic.argument(call, self.place);
        let Some(bindings) = self.bindings(logic, call, &[function, function])? else {
            return Ok(None);
        };
        let premises = logic.premises_and_conclusion(self.lemma.statement).0;
        let mut conditions = premises.into_iter().flat_map(|premise| logic.conjuncts(premise));
        let Some(condition) = conditions.find(|&c| logic.occurs(self.operands[1], c)) else {
            return Ok(None);
        };
        let (mut rest, mut points, mut guards) =
            (bindings.apply(logic, condition)?, points.iter(), Vec::new());
        loop {
            rest = match (logic.op(rest), points.as_slice().first()) {
                (Op::Forall, Some(&point))
                    if logic.quantified_type(rest) == Some(logic.type_of(point)) =>
                {
                    points.next();
                    logic.apply(logic.argument(rest, 0), &[point])?
                }
                (Op::Implies, _) => {
                    guards.push(logic.argument(rest, 0));
                    logic.argument(rest, 1)
                }
                // As in `all(l, x => ...)`: the point matters if the condition could fail by it alone.
                (Op::Defined(_), Some(&point)) => {
                    let other = logic.fresh(logic.type_of(point))?;
                    let elsewhere =
                        logic.lambda(&[other], logic.not(logic.equal(other, point)?)?)?;
                    let swap = |&part: &Term| {
                        if logic.type_of(part) == logic.type_of(elsewhere) {
                            elsewhere
                        } else {
                            part
                        }
                    };
                    let arguments: Vec<_> = logic.arguments(rest).iter().map(swap).collect();
                    let avoids = logic.make(logic.op(rest), &arguments, logic.type_of(rest))?;
                    guards.extend(arguments.contains(&elsewhere).then_some(logic.not(avoids)?));
                    return logic.and(&guards).map(Some);
                }
                _ => return logic.and(&guards).map(Some),
            };
        }
    }
}
