//! The factors from which a definition's bound is built: distances from its tests, shifted by its
//! steps; its costs; the sizes of its data; and whatever bounds its calls and its result.

use super::bounds::Analysis;
use super::refusal::Refused;
use super::template::{Factor, Shape, at_ends, distances};
use super::tree::{Node, Procedure};
use super::values::State;

use crate::elaborate::tree::{DefId, Type as Written};
use excert_kernel::{Op, Rational, Term, Type};
use excert_prover::{Logic, algebra};

/// How many steps before a test between two ways of going on get a factor each.
const MOST_STEPS: i64 = 4;
/// How many norms are followed where the parameters change places.
const LONGEST_ORBIT: usize = 4;

/// The variables in a test that are truth values, and its questions about a variable's constructor
/// where the type has no recursion to measure.
fn flags(logic: &Logic, test: Term) -> Vec<Term> {
    let is_flag = |&part: &Term| match logic.op(part) {
        Op::Variable(_) => logic.type_of(part) == Type::BOOL,
        Op::Is(_) => {
            let ty = logic.type_of(logic.argument(part, 0));
            let fields = |made: u32| logic.field_types(ty, made).unwrap_or_default();
            (0..logic.constructor_count(ty)).all(|made| !fields(made).contains(&ty))
        }
        _ => false,
    };
    logic.subterms(test, |_| true).into_iter().filter(is_flag).collect()
}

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

    /// A norm after each own call, at the ends of the ranges on the way.
    fn successors(&self, procedure: &Procedure, norm: Term) -> Refused<Vec<Term>> {
        let (logic, mut found) = (self.logic, Vec::new());
        for call in procedure.own_calls(logic) {
            let later = logic.substitute(norm, &[], &procedure.images(logic, call))?;
            found.extend(at_ends(logic, &procedure.tree, logic.normal_form(later)?)?);
        }
        Ok(found)
    }

    /// A norm, and those that it turns into where the parameters change places.
    fn orbit(&self, procedure: &Procedure, norm: Term) -> Refused<Vec<Term>> {
        let (logic, mut orbit, mut place) = (self.logic, vec![norm], 0);
        let unknowns = |norm: Term| Refused::Ok(algebra::unknowns(&*logic.polynomial(norm)?));
        while place < orbit.len().min(LONGEST_ORBIT) {
            for later in self.successors(procedure, orbit[place])? {
                let parts = unknowns(later)?;
                let known = orbit.iter().map(|&it| unknowns(it)).collect::<Refused<Vec<_>>>()?;
                if parts.len() == known[0].len()
                    && !known.contains(&parts)
                    && parts.iter().all(|part| logic.arguments(procedure.call).contains(part))
                {
                    orbit.push(later);
                }
            }
            place += 1;
        }
        Ok(orbit)
    }

    /// How far the norms fall in one own call: the longest fall that is a number, and then the falls
    /// that are the same in all states.
    fn strides(&self, procedure: &Procedure, orbit: &[Term]) -> Refused<(Rational, Vec<Term>)> {
        let (logic, mut longest, mut others) = (self.logic, Rational::ZERO, Vec::new());
        for &norm in orbit {
            for later in self.successors(procedure, norm)? {
                for &other in orbit {
                    let fall = self.session.compute(Op::Subtract, &[other, later])?;
                    match logic.value(fall) {
                        Some(length) => longest = longest.max(length),
                        None if other == norm && procedure.is_steady(logic, fall) => {
                            others.push(fall)
                        }
                        None => {}
                    }
                }
            }
        }
        Ok((longest, others))
    }

    /// What a distance from a test suggests. It is padded so that no step takes it below 0.
    fn padded(&self, procedure: &Procedure, norm: Term, has_steps: bool) -> Refused<Vec<Factor>> {
        let (logic, session, orbit) = (self.logic, &*self.session, self.orbit(procedure, norm)?);
        let is_whole = logic.is_integral(&*logic.polynomial(norm)?);
        let (longest, mut strides) = self.strides(procedure, &orbit)?;
        strides.extend((!longest.is_zero()).then(|| logic.real(longest)).transpose()?);
        let mut norms = Vec::new();
        for norm in orbit {
            for &stride in &strides {
                norms.push(session.total(&[norm, stride, session.real(-i64::from(is_whole))?])?);
            }
            norms.push(norm);
        }
        let mut found = Vec::from_iter(norms.into_iter().map(Factor::clipped));
        if is_whole && has_steps {
            let rise = self.strides(procedure, &[session.compute(Op::Negate, &[norm])?])?.0;
            for shift in 0..rise.to_i64().unwrap_or(0).clamp(1, MOST_STEPS) {
                found.push(Factor {
                    shape: Shape::Step,
                    norm: session.total(&[norm, session.real(shift)?])?,
                });
            }
        }
        Ok(found)
    }

    /// A number as a factor. Where it is a product, so are its unknowns, with either sign.
    pub fn with_parts(&self, number: Term) -> Refused<Vec<Factor>> {
        let (polynomial, mut norms) = (self.logic.polynomial(number)?, Vec::new());
        for part in algebra::unknowns(&polynomial) {
            norms.push(self.session.total(&[part])?);
            if algebra::degree_in(&polynomial, part) > 1 {
                norms.push(self.session.compute(Op::Negate, &[part])?);
            }
        }
        norms.push(self.session.total(&[number])?);
        Ok(norms.into_iter().map(Factor::clipped).collect())
    }

    /// The factors that the nodes below `root` suggest, over any variables.
    pub fn suggested(&self, procedure: &Procedure, root: &Node) -> Refused<Vec<Factor>> {
        let (logic, session, mut found) = (self.logic, &*self.session, Vec::new());
        let (zero, one) = (session.real(0)?, session.real(1)?);
        let goes_on =
            |node: &Node| node.all().iter().any(|it| matches!(it, Node::Call(..) | Node::Tick(..)));
        let rate = |norm: Term| Factor { shape: Shape::Rate, norm };
        for node in root.all() {
            match node {
                Node::If(test, sides) => {
                    for (_, holds) in
                        sides.iter().zip([true, false]).filter(|(side, _)| goes_on(side))
                    {
                        for norm in distances(logic, *test, holds)? {
                            found.extend(self.padded(
                                procedure,
                                norm,
                                sides.iter().all(goes_on),
                            )?);
                        }
                    }
                    for flag in flags(logic, *test) {
                        for [yes, no] in [[one, zero], [zero, one]] {
                            found.push(rate(logic.build(Op::If, &[flag, yes, no])?));
                        }
                    }
                }
                Node::Coin(chance, _) if procedure.is_steady(logic, *chance) => {
                    found.extend(
                        [*chance, session.compute(Op::Subtract, &[one, *chance])?].map(rate),
                    );
                }
                Node::Tick(cost, _) => found.extend(self.with_parts(*cost)?),
                Node::Uniform(_, [lo, hi], _) => {
                    let width = session.compute(Op::Subtract, &[*hi, *lo])?;
                    found.push(Factor::clipped(session.total(&[width, one])?));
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
        Ok(norms
            .into_iter()
            .map(Factor::clipped)
            .chain(procedure.guesses.iter().copied())
            .collect())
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
            let norm = if factor.shape == Shape::Rate {
                factor.norm
            } else {
                self.unclipped(factor.norm)?
            };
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
                    for (parameter, argument) in procedure.images(logic, *call) {
                        let divides = |&part: &Term| {
                            matches!(logic.op(part), Op::Quotient | Op::Field(..) | Op::Divide)
                        };
                        let is_scaled = logic.type_of(parameter).is_number()
                            && algebra::coefficient(&*logic.polynomial(argument)?, parameter, 1)?
                                .as_constant()
                                .is_none_or(|it| it != Rational::ONE && !it.is_zero());
                        if is_scaled || logic.subterms(argument, |_| true).iter().any(divides) {
                            shapes.push(Shape::ClippedLog);
                        }
                    }
                }
                Node::Coin(..) | Node::Uniform(..)
                    if node.terms().iter().any(|&it| !procedure.is_steady(logic, it))
                        || node.tests_its_index(logic) =>
                {
                    shapes.push(Shape::Harmonic);
                }
                _ => {}
            }
        }
        shapes.sort_unstable();
        shapes.dedup();

        let mut found = Vec::new();
        for &shape in &shapes {
            for &Factor { norm, .. } in factors.iter().filter(|it| it.is_linear()) {
                // A test such as `n > 1` gives `n - 1`, but it is `n` that is halved.
                let shift = logic.real(logic.polynomial(norm)?.constant_part())?;
                let bare = self.session.compute(Op::Subtract, &[norm, shift])?;
                found.push(Factor {
                    shape,
                    norm: if shape == Shape::ClippedLog { bare } else { norm },
                });
                // A count of nodes is one less than the count of leaves, whose logarithm adds up well.
                if shape == Shape::ClippedLog
                    && matches!(logic.op(logic.bare(norm)), Op::Defined(_))
                {
                    found.push(Factor {
                        shape,
                        norm: self.session.total(&[norm, self.session.real(1)?])?,
                    });
                }
            }
        }
        found.extend(
            self.ratios(procedure)?
                .into_iter()
                .map(|norm| Factor { shape: Shape::ClippedLog, norm }),
        );
        Ok(found)
    }

    /// For a test `low < high` whose lower side is multiplied by `k`: `k * high / low`.
    fn ratios(&self, procedure: &Procedure) -> Refused<Vec<Term>> {
        let (logic, mut found) = (self.logic, Vec::new());
        for test in procedure.tests().into_iter().flat_map(|test| logic.subterms(test, |_| true)) {
            let sides = logic.arguments(test);
            for place in (0..2).filter(|_| logic.is_comparison(test)) {
                let (low, high) = (self.session.total(&[sides[place]])?, sides[1 - place]);
                for later in self
                    .successors(procedure, low)?
                    .into_iter()
                    .filter(|_| logic.value(low).is_none())
                {
                    let times =
                        algebra::divide(&*logic.polynomial(later)?, &*logic.polynomial(low)?)?;
                    if let Some(times) =
                        times.and_then(|it| it.as_constant()).filter(|it| *it > Rational::ONE)
                    {
                        let top =
                            self.session.compute(Op::Multiply, &[logic.real(times)?, high])?;
                        found.push(self.session.compute(Op::Divide, &[top, low])?);
                    }
                }
            }
        }
        Ok(found)
    }
}
