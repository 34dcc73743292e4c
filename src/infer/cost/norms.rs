//! The factors from which a definition's bound is built: distances from its tests, shifted by its
//! steps; its costs; the sizes of its data; and whatever bounds its calls and its result.

use super::bounds::{Analysis, Procedure};
use super::refusal::Refused;
use super::template::{Factor, Shape, at_ends, distances};
use super::tree::Node;
use super::values::State;

use crate::elaborate::tree::{DefId, Type as Written};
use excert_kernel::{Op, Rational, Term, Type};
use excert_prover::algebra;

/// How many steps before a test between two ways of going on get a factor each.
const MOST_STEPS: i64 = 4;

impl Analysis<'_, '_, '_> {
    /// Functions from a variable's data to numbers: the file's own, or else `length` or `sizeOf`.
    fn measures(&self, variable: Term) -> Refused<Vec<Term>> {
        let (logic, theory) = (self.logic, self.session.script.theory);
        if logic.constructor_count(logic.type_of(variable)) < 2 {
            return Ok(Vec::new());
        }
        let (program, mut found) = (theory.program, Vec::new());

        for (id, def) in (0..).map(DefId).zip(&program.defs) {
            let home = def.header.keyword.file;
            let is_own = !program.module_at(home).shipped
                || home == self.home
                || Some(id) == program.shipped_def("length");
            let result = match def.locals[def.result.0].ty {
                Written::Int => Type::INT,
                Written::Real => Type::REAL,
                _ => continue,
            };
            if let (true, Ok(constant)) = (is_own, theory.symbols().constant(id)) {
                found.extend(logic.make(Op::Defined(constant), &[variable], result));
            }
        }
        found.truncate(5);
        if found.is_empty() {
            found.push(logic.build(Op::Size, &[variable])?);
        }
        Ok(found)
    }

    /// How far a norm falls at most in one own call, if that is a whole number.
    fn stride(&self, procedure: &Procedure, norm: Term) -> Refused<Rational> {
        let (logic, mut longest) = (self.logic, Rational::ZERO);
        for node in procedure.tree.all() {
            if let Node::Call(call, ..) = node
                && logic.op(*call) == procedure.op(logic)
            {
                let later = logic.substitute(norm, &[], &procedure.images(logic, *call))?;
                for fall in
                    at_ends(logic, &procedure.tree, logic.build(Op::Subtract, &[norm, later])?)?
                {
                    longest = longest
                        .max(logic.polynomial(fall)?.as_constant().unwrap_or(Rational::ZERO));
                }
            }
        }
        Ok(longest)
    }

    /// The factors that the nodes below `root` suggest, over any variables.
    pub fn suggested(&self, procedure: &Procedure, root: &Node) -> Refused<Vec<Factor>> {
        let (logic, mut found) = (self.logic, Vec::new());
        let clipped = |norm: Term| Factor { shape: Shape::Clipped, norm };
        let plus = |norm: Term, shift: Rational| self.session.total(&[norm, logic.real(shift)?]);
        let goes_on =
            |node: &Node| node.all().iter().any(|it| matches!(it, Node::Call(..) | Node::Tick(..)));
        for node in root.all() {
            match node {
                Node::If(test, sides) => {
                    for (_, holds) in
                        sides.iter().zip([true, false]).filter(|(side, _)| goes_on(side))
                    {
                        for norm in distances(logic, *test, holds)? {
                            let stride = self.stride(procedure, norm)?;
                            let is_whole = logic.is_integral(&*logic.polynomial(norm)?);
                            let padding = if is_whole && !stride.is_zero() {
                                &stride - &Rational::ONE
                            } else {
                                stride
                            };
                            found.extend([plus(norm, padding)?, norm].map(clipped));
                            if is_whole && sides.iter().all(goes_on) {
                                let rise = self.stride(
                                    procedure,
                                    self.session.compute(Op::Negate, &[norm])?,
                                )?;
                                for shift in 0..rise.to_i64().unwrap_or(0).clamp(1, MOST_STEPS) {
                                    found.push(Factor {
                                        shape: Shape::Step,
                                        norm: plus(norm, shift.into())?,
                                    });
                                }
                            }
                        }
                    }
                }
                Node::Tick(cost, _) => {
                    let parts = algebra::unknowns(&*logic.polynomial(*cost)?);
                    for part in parts.into_iter().chain([*cost]) {
                        found.push(clipped(self.session.total(&[part])?));
                    }
                }
                Node::Uniform(_, [lo, hi], _) => {
                    found.push(clipped(plus(
                        self.session.compute(Op::Subtract, &[*hi, *lo])?,
                        Rational::ONE,
                    )?));
                }
                _ => {}
            }
        }
        Ok(found)
    }

    /// The factors that a definition's parameters and `requires` suggest.
    pub fn given(&self, procedure: &Procedure) -> Refused<Vec<Factor>> {
        let (logic, mut norms) = (self.logic, Vec::new());
        for &parameter in logic.arguments(procedure.call).iter() {
            for measure in self.measures(parameter)? {
                norms.push(self.session.total(&[measure])?);
            }
            let is_natural = logic.conjuncts(procedure.requires).into_iter().any(|fact| {
                logic
                    .operands(Op::AtMost, fact)
                    .is_some_and(|(low, high)| logic.value(low).is_some() && high == parameter)
            });
            if is_natural && logic.type_of(parameter) == Type::INT {
                norms.push(self.session.total(&[parameter])?);
            }
        }
        Ok(norms.into_iter().map(|norm| Factor { shape: Shape::Clipped, norm }).collect())
    }

    /// The factors that mention only these variables, each once, in the plainest shape that the states
    /// allow. `max` inside a norm is taken as the clipping that it is.
    pub fn settled(
        &self,
        procedure: &Procedure,
        factors: &[Factor],
        (variables, states): (&[Term], &[State]),
    ) -> Refused<Vec<Factor>> {
        let (logic, mut found) = (self.logic, Vec::new());
        for factor in factors {
            let norm = self.unclipped(factor.norm)?;
            let is_free =
                |norm: Term| logic.free_variables(norm).iter().all(|x| variables.contains(x));
            for norm in
                if is_free(norm) { vec![norm] } else { at_ends(logic, &procedure.tree, norm)? }
            {
                let values: Option<Vec<_>> =
                    states.iter().map(|state| self.values.number(norm, state)).collect();
                let Some(values) = values.filter(|_| is_free(norm) && logic.value(norm).is_none())
                else {
                    continue;
                };
                let from = |least: i64| {
                    !values.is_empty() && values.iter().all(|value| *value >= least.into())
                };
                let shape = match factor.shape {
                    _ if !values.is_empty() && values.iter().all(|value| value.sign().is_le()) => {
                        continue;
                    }
                    Shape::Plain | Shape::Clipped => {
                        if from(0) {
                            Shape::Plain
                        } else {
                            Shape::Clipped
                        }
                    }
                    Shape::Log | Shape::ClippedLog => {
                        if from(1) {
                            Shape::Log
                        } else {
                            Shape::ClippedLog
                        }
                    }
                    Shape::Harmonic if !from(0) || logic.coerce(norm, Type::INT)?.is_none() => {
                        continue;
                    }
                    shape => shape,
                };
                let factor = Factor { shape, norm };
                found.extend((!found.contains(&factor)).then_some(factor));
            }
        }
        Ok(found)
    }

    /// `e` for `max(0, e)`.
    fn unclipped(&self, norm: Term) -> Refused<Term> {
        let (logic, choice) = (self.logic, self.logic.bare(norm));
        Ok(match (logic.op(choice), &*logic.arguments(choice)) {
            (Op::If, &[_, e, zero] | &[_, zero, e]) if self.session.is_zero(zero) => {
                self.session.total(&[e])?
            }
            _ => norm,
        })
    }

    /// The logarithms and harmonic numbers that may be of use: the first where a size is divided or a
    /// call takes a part of some data, and the second where a chance depends on the state.
    pub fn slower(&self, procedure: &Procedure, factors: &[Factor]) -> Refused<Vec<Factor>> {
        let (logic, mut shapes) = (self.logic, Vec::new());
        for node in procedure.tree.all() {
            match node {
                Node::Call(call, ..) if logic.op(*call) == procedure.op(logic) => {
                    let divides = |part: Term| {
                        matches!(logic.op(part), Op::Quotient | Op::Field(..) | Op::Multiply)
                    };
                    shapes.extend(
                        logic
                            .subterms(*call, |_| true)
                            .into_iter()
                            .any(divides)
                            .then_some(Shape::ClippedLog),
                    );
                }
                Node::Coin(..) | Node::Uniform(..)
                    if node.terms().iter().any(|&it| logic.value(it).is_none()) =>
                {
                    shapes.push(Shape::Harmonic);
                }
                _ => {}
            }
        }
        shapes.sort_unstable();
        shapes.dedup();

        let linear = factors.iter().filter(|it| it.is_linear());
        Ok(linear.flat_map(|it| shapes.iter().map(|&shape| Factor { shape, ..*it })).collect())
    }
}
