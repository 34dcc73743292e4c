//! Sums and expectations are linear: a call's function is simplified under its binder, and the
//! call is spread over the function's monomials.

use super::branch::Branch;
use super::graph::Id;
use super::instances::LAW;
use crate::prove::arithmetic::algebra;
use crate::prove::fuel::{Flow, Stop};
use crate::prove::operator::{Operator, Role};
use excert_kernel::{Deduction, Op, Polynomial, Rational, Rule, Term, Theorem, Type};
use std::rc::Rc;

/// The theorems that make a definition linear in its function.
pub(super) struct Linear {
    additive: Rc<Operator>,
    scaling: Rc<Operator>,
    pub place: usize,
}

impl Branch<'_> {
    pub fn linear(&self, op: Op) -> Option<Linear> {
        let (additive, scaling) =
            (self.task.operator(op, Role::Additive)?, self.task.operator(op, Role::Scaling)?);
        Some(Linear { place: additive.place, additive, scaling })
    }

    /// Whether the call takes a value that laws may take apart, as an expectation does and a sum does not.
    pub fn is_over_data(&self, call: Id) -> bool {
        self.graph
            .children(call)
            .iter()
            .any(|&x| self.logic.constructor_count(self.graph[x].ty) > 0)
    }

    /// The call with another function.
    pub fn with_function(&self, call: Term, place: usize, function: Term) -> Flow<Term> {
        let mut arguments = self.logic.arguments(call).to_vec();
        arguments[place] = function;
        Ok(self.logic.make(self.logic.op(call), &arguments, self.logic.type_of(call))?)
    }

    /// Simplifies each new linear call of this proof that no law has taken apart. Only `auto` spreads it.
    /// Without `all`, only `auto`'s sums, which are best spread before they are unfolded.
    pub fn spread_linear_calls(&mut self, all: bool) -> Flow<bool> {
        let mut gained = false;
        for id in self.graph.ids().filter(|_| self.task.hints.auto || all && self.task.hints.cite())
        {
            let node = &self.graph[id];
            let here =
                node.nesting == self.nesting && !node.duplicate && self.allows(node.cost + LAW);
            let Some(linear) = self.linear(node.op).filter(|_| here) else { continue };
            let over_data = self.is_over_data(id);
            if (over_data || self.is_short(id)) && (!all || self.graph.rewritten(id).is_some()) {
                continue;
            }
            if self.first_time((id, self.nesting, "spread")) {
                gained |= self.spread(id, &linear, false)?;
            } else if all
                && !gained
                && self.nesting == 0
                && !over_data
                && self.graph[id].maker.is_none_or(|maker| !self.is_hypothesis(maker))
                && self.counts_down(self.logic.argument(self.term(id), linear.place))
                && self.first_time((id, "peel"))
            {
                gained |= self.spread(id, &linear, true)?;
            }
        }
        Ok(gained)
    }

    /// Whether the call is a sum of so few terms that they are best written out.
    fn is_short(&self, call: Id) -> bool {
        let literals: Vec<_> = self
            .graph
            .children(call)
            .iter()
            .filter_map(|&id| self.logic.value(self.term(id)))
            .collect();
        matches!(&literals[..], [low, high] if high - low < 30.into())
    }

    pub fn is_hypothesis(&self, formula: Term) -> bool {
        self.task.hints.schemas.iter().any(|schema| schema.lemma.statement == formula)
    }

    /// Whether the term mentions an integer that the induction is on.
    pub fn counts_down(&self, term: Term) -> bool {
        self.task
            .hints
            .subjects
            .iter()
            .any(|&x| self.logic.type_of(x) == Type::INT && self.logic.occurs(x, term))
    }

    /// With `peel`, the function is first taken one step towards the induction hypothesis.
    fn spread(&mut self, id: Id, linear: &Linear, peel: bool) -> Flow<bool> {
        let (logic, call, cost) = (self.logic, self.term(id), self.graph[id].cost + LAW);
        let function = logic.argument(call, linear.place);
        let Some(from) = logic.domain(function).filter(|_| logic.op(function) == Op::Lambda) else {
            return Ok(false);
        };
        let point = logic.fresh(from)?;
        let (mut body, mut equations) = (logic.apply(function, &[point])?, Vec::new());
        if let Some((simpler, equation)) =
            self.simplify_function(call, linear.place, point, peel)?
        {
            body = simpler;
            equations.push(equation);
        } else if peel {
            return Ok(false);
        }
        let groups =
            algebra::separate(&*logic.polynomial(body)?, |part| logic.occurs(point, part))?;
        let mut parts = Vec::new();
        for (outer, inner) in &groups {
            let inner =
                logic.polynomial_term(&Polynomial::monomial(Rational::ONE, inner), Type::REAL)?;
            parts.push((logic.polynomial_term(outer, Type::REAL)?, logic.lambda(&[point], inner)?));
        }
        let is_plain = |(outer, inner): &(Polynomial, Vec<Term>)| {
            inner.is_empty() || outer.as_constant() == Some(Rational::ONE)
        };
        let goal = match &groups[..] {
            _ if !self.task.hints.auto && equations.is_empty() => return Ok(false),
            [_, _, ..] if self.task.hints.auto => {
                self.expansion(call, linear, &parts, &mut equations)?
            }
            [only] if self.task.hints.auto && !is_plain(only) => {
                self.expansion(call, linear, &parts, &mut equations)?
            }
            _ if equations.is_empty() => return self.telescope(id, point, body),
            _ => Some(self.with_function(call, linear.place, logic.lambda(&[point], body)?)?),
        };
        let Some(result) = goal else { return Ok(false) };
        let theorem = self.add_up(&equations, logic.equal(call, result)?)?;
        self.replace(id, theorem, cost)
    }

    /// Adds an equation that rewrites the call, in place of any that did before.
    pub fn replace(&mut self, id: Id, equation: Theorem, cost: usize) -> Flow<bool> {
        let formula = self.add_instance(equation, cost, false)?;
        self.graph[id].replacement = self.equation_in(formula).map(|(_, right)| right);
        Ok(true)
    }

    /// An equation that is the sum of others.
    pub fn add_up(&self, equations: &[Theorem], goal: Term) -> Flow<Theorem> {
        let (one, minus_one) = (self.logic.int(1)?, self.logic.int(-1)?);
        let summands =
            (0..=equations.len()).map(|place| (if place == 0 { one } else { minus_one }, place));
        Ok(self.logic.infer(Rule::Arithmetic(
            equations.to_vec(),
            goal,
            vec![Deduction::Sum(summands.collect())],
        ))?)
    }

    /// `c1 * F(f1) + c2 * F(f2) + ...` for the parts `(c1, f1), ...`. Adds equations that sum to its
    /// being `F(x => c1 * f1(x) + c2 * f2(x) + ...)`.
    pub fn expansion(
        &self,
        call: Term,
        linear: &Linear,
        parts: &[(Term, Term)],
        equations: &mut Vec<Theorem>,
    ) -> Flow<Option<Term>> {
        let logic = self.logic;
        let (mut summands, mut rest) = (Vec::new(), None);
        for &(factor, function) in parts {
            let mut state = |operator: &Operator, operands: [Term; 2]| {
                let Some(bindings) = operator.bindings(logic, call, &operands)? else {
                    return Ok(None);
                };
                let theorem = self.task.instance(&operator.lemma, &bindings)?;
                let (left, right) = logic.operands(Op::Equal, logic.claim(theorem)).unzip();
                equations.push(theorem);
                Ok::<_, Stop>(left.map(|left| logic.argument(left, linear.place)).zip(right))
            };
            let Some((mut whole, value)) = state(&linear.scaling, [factor, function])? else {
                return Ok(None);
            };
            if let Some(rest) = rest {
                let Some((joined, _)) = state(&linear.additive, [rest, whole])? else {
                    return Ok(None);
                };
                whole = joined;
            }
            rest = Some(whole);
            summands.push(value);
        }
        Ok(Some(logic.build(Op::Add, &summands)?))
    }

    /// Sums a power of the index outright, as a telescope.
    fn telescope(&mut self, id: Id, point: Term, body: Term) -> Flow<bool> {
        let (logic, call) = (self.logic, self.term(id));
        let Some(operator) = self.task.operator(self.graph[id].op, Role::Telescoping) else {
            return Ok(false);
        };
        let summand = logic.polynomial(body)?;
        if algebra::unknowns(&summand) != [point] || algebra::degree(&summand) > 20 {
            return Ok(false);
        }
        let primitive = logic.polynomial_term(&antidifference(&summand, point)?, Type::REAL)?;
        let Some(bindings) =
            operator.bindings(logic, call, &[logic.lambda(&[point], primitive)?])?
        else {
            return Ok(false);
        };
        self.replace(id, self.task.instance(&operator.lemma, &bindings)?, self.graph[id].cost + LAW)
    }
}

/// A polynomial `F` with `F(x + 1) - F(x)` equal to the given one.
fn antidifference(summand: &Polynomial, x: Term) -> Flow<Polynomial> {
    let next = algebra::add(&algebra::unknown(x), &algebra::constant(Rational::ONE))?;
    let (mut rest, mut primitive) = (summand.clone(), Polynomial::default());
    while let Some((factors, weight)) = algebra::leading(&rest).cloned() {
        let degree = factors.len() + 1;
        let weight = algebra::ratio(&weight, &(degree as i64).into());
        let part = Polynomial::monomial(weight.clone(), &vec![x; degree]);
        rest = Polynomial::combine([
            (Rational::ONE, &rest),
            (-&weight, &next.power(degree as u64)?),
            (Rational::ONE, &part),
        ])?;
        primitive = algebra::add(&primitive, &part)?;
    }
    Ok(primitive)
}
