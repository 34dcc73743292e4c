//! E-matching (de Moura and Bjørner, "Efficient E-Matching for SMT Solvers", 2007) by backtracking,
//! with two extensions. A pattern of ring operations is solved for its unknown part. A function
//! variable applied to bound variables is solved as in Miller's higher-order patterns.
//!
//! A wrong match costs only time, since every instance of a lemma is true. So a hint or a known fact
//! may match with parts that are not known to agree, and the match counts those.

use crate::arithmetic::algebra;
use crate::budget::{MOST_FACTORS, MOST_FORMS, MOST_SUMMANDS};
use crate::egraph::{EGraph, Id};
use crate::fuel::{Flow, Fuel};
use crate::library::{
    Bindings, FIRST_LOCAL, LOCAL, Use, match_type, pattern_slot, slot_bit, variable_mask,
};
use crate::logic::{Logic, Query};
use excert_kernel::{Monomial, Op, Polynomial, Rational, Term, Type};
use smallvec::SmallVec;

/// A match in progress.
pub(crate) struct Match {
    pub bindings: Bindings,
    /// Patterns with their terms, which wait for more variables to be bound.
    pub waiting: SmallVec<[(Term, Term); 5]>,
    /// How many parts were let through without being known to agree.
    pub mismatches: usize,
    /// The highest cost of a node that an inner pattern was matched with.
    pub cost: usize,
    locals: u32,
}

impl Clone for Match {
    fn clone(&self) -> Self {
        let (bindings, waiting) = (self.bindings.clone(), SmallVec::from_slice(&self.waiting));
        Self { bindings, waiting, ..*self }
    }
}

impl Match {
    pub fn new(bindings: Bindings) -> Self {
        Self { bindings, waiting: SmallVec::new(), mismatches: 0, cost: 0, locals: 0 }
    }

    pub fn bound_slots(&self) -> u64 {
        let bound = self.bindings.values.iter().enumerate().filter(|(_, value)| value.is_some());
        bound.fold(0, |all, (slot, _)| all | slot_bit(slot))
    }

    fn with(&self, pairs: impl IntoIterator<Item = (Term, Term)>) -> Self {
        let mut next = self.clone();
        pairs.into_iter().for_each(|pair| next.waiting.push(pair));
        next
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Matcher<'a> {
    pub logic: &'a Logic,
    pub graph: &'a EGraph,
    pub fuel: &'a Fuel,
    pub usage: Use,
}

impl Matcher<'_> {
    pub fn mask(&self, term: Term) -> u64 {
        variable_mask(self.logic, term)
    }

    /// A quick test that rules out most nodes.
    pub fn may_match(&self, pattern: Term, node: Id) -> bool {
        let patterns = self.logic.arguments(pattern);
        patterns.iter().zip(self.graph.children(node)).all(|(&pattern, &child)| {
            let op = self.logic.op(pattern);
            !matches!(op, Op::Defined(_) | Op::Construct(_))
                || self.graph[child].ty.is_number()
                || self.graph.members(child).any(|member| self.graph[member].op == op)
        })
    }

    /// The ways to extend a partial match so that the pattern is this very call.
    pub fn at(&self, partial: &Match, pattern: Term, term: Term) -> Flow<Vec<Match>> {
        let mut found = Vec::new();
        let start = match self.is_ring(pattern) {
            true => Some(partial.with([(pattern, term)])),
            false => self.descend(partial, pattern, term),
        };
        start.map_or(Ok(()), |start| self.solve(start, &mut found))?;
        Ok(found)
    }

    fn descend(&self, partial: &Match, pattern: Term, term: Term) -> Option<Match> {
        let logic = self.logic;
        let (patterns, parts) = (logic.arguments(pattern), logic.arguments(term));
        if logic.op(pattern) != logic.op(term) || patterns.len() != parts.len() {
            return None;
        }
        let mut next = partial.with(patterns.iter().copied().zip(parts.iter().copied()).rev());
        self.have_one_type(&mut next, pattern, term).then_some(next)
    }

    fn have_one_type(&self, partial: &mut Match, pattern: Term, term: Term) -> bool {
        let (general, ty) = (self.logic.type_of(pattern), self.logic.type_of(term));
        general.is_number() && ty.is_number()
            || match_type(self.logic, general, ty, &mut partial.bindings.types)
    }

    fn is_ring(&self, term: Term) -> bool {
        match self.logic.op(term) {
            Op::Add | Op::Subtract | Op::Negate | Op::Multiply | Op::ToReal => true,
            Op::Divide | Op::Power => self.logic.value(self.logic.argument(term, 1)).is_some(),
            _ => false,
        }
    }

    /// Works through the waiting pairs, those that leave no choice first.
    fn solve(&self, mut partial: Match, found: &mut Vec<Match>) -> Flow<()> {
        self.fuel.burn(1)?;
        // Most pairs are a variable's, which neither waits nor branches, and so needs no copy.
        while let Some(&(pattern, term)) = partial.waiting.last()
            && let Some(slot) = pattern_slot(self.logic.op(pattern))
            && partial.bindings.values.get(slot) == Some(&None)
        {
            partial.waiting.pop();
            if !(self.have_one_type(&mut partial, pattern, term)
                && self.mask(term) == 0
                && partial.bindings.bind(self.logic, pattern, term)?)
            {
                return Ok(());
            }
        }
        // A call never waits, so the match need not be kept for another try.
        if let Some(&(pattern, term)) = partial.waiting.last()
            && matches!(self.logic.op(pattern), Op::Defined(_) | Op::Construct(_))
        {
            partial.waiting.pop();
            let mut ways = self.ways(partial, pattern, term, false)?.into_iter().flatten();
            return ways.try_for_each(|way| self.solve(way, found));
        }
        for guess in
            [false, true].into_iter().filter(|&guess| self.usage != Use::Induction || !guess)
        {
            for place in (0..partial.waiting.len()).rev() {
                let mut rest = partial.clone();
                let (pattern, term) = rest.waiting.remove(place);
                if let Some(ways) = self.ways(rest, pattern, term, guess)? {
                    return ways.into_iter().try_for_each(|way| self.solve(way, found));
                }
            }
        }
        found.push(partial);
        Ok(())
    }

    /// The ways to take one step with a pair, or `None` if it must wait.
    fn ways(
        &self,
        mut partial: Match,
        pattern: Term,
        term: Term,
        guess: bool,
    ) -> Flow<Option<Vec<Match>>> {
        let logic = self.logic;
        let unbound = self.mask(pattern) & !partial.bound_slots() & !LOCAL;
        if !self.have_one_type(&mut partial, pattern, term) {
            return Ok(Some(Vec::new()));
        }
        let head = if logic.op(pattern) == Op::Apply { logic.spine(pattern).0 } else { pattern };
        let flexible = pattern_slot(logic.op(head)).is_some();
        Ok(Some(match logic.op(pattern) {
            _ if unbound == 0 => self.compare(partial, pattern, term)?.into_iter().collect(),
            Op::Variable(_) => {
                let bound = self.mask(term) == 0 && partial.bindings.bind(logic, pattern, term)?;
                bound.then_some(partial).into_iter().collect()
            }
            Op::Lambda => {
                let Some(from) = logic.domain(term) else { return Ok(Some(Vec::new())) };
                let local = logic.variable(FIRST_LOCAL + partial.locals, from)?;
                partial.locals += 1;
                let open = |function: Term| {
                    logic.cached(Query::Body(function, local), || logic.apply(function, &[local]))
                };
                let bodies = (open(partial.bindings.apply(logic, pattern)?)?, open(term)?);
                partial.waiting.push(bodies);
                vec![partial]
            }
            Op::Apply if flexible && self.mask(head) & unbound == 0 => {
                vec![partial.with([(partial.bindings.apply(logic, pattern)?, term)])]
            }
            Op::Apply if flexible => return self.abstraction(partial, pattern, term),
            _ if self.is_ring(pattern) => return self.arithmetic(partial, pattern, term, guess),
            _ => {
                let bare = logic.bare(term);
                let mut forms = SmallVec::<[_; 8]>::from_slice(&[(0, bare)]);
                for node in [term, bare].into_iter().filter_map(|term| self.graph.find(term)) {
                    let members = self.graph.members(node).map(|member| &self.graph[member]);
                    let alike = members
                        .filter(|m| !m.duplicate && m.op == logic.op(pattern) && m.term != bare);
                    forms.extend(alike.map(|member| (member.cost, member.term)));
                }
                self.fuel.burn(forms.len())?;
                forms.sort_by_key(|&(cost, _)| cost);
                let ways = forms.into_iter().take(MOST_FORMS).filter_map(|(cost, form)| {
                    Some(Match {
                        cost: cost.max(partial.cost),
                        ..self.descend(&partial, pattern, form)?
                    })
                });
                let mut ways: Vec<_> = ways.collect();
                ways.extend(self.rearranged(&partial, pattern, bare)?);
                ways
            }
        }))
    }

    /// Matches an equation turned round, or `x^n` with a product of equal factors.
    fn rearranged(&self, partial: &Match, pattern: Term, term: Term) -> Flow<Option<Match>> {
        let logic = self.logic;
        let [first, second] = *logic.arguments(pattern) else { return Ok(None) };
        Ok(match (logic.op(pattern), logic.op(term), &*logic.arguments(term)) {
            (Op::Equal, Op::Equal, &[a, b]) => Some(partial.with([(first, b), (second, a)])),
            (Op::Power, Op::Multiply, factors @ &[base, ..])
                if factors.iter().all(|&factor| factor == base) =>
            {
                Some(partial.with([(first, base), (second, logic.int(factors.len() as i64)?)]))
            }
            _ => None,
        })
    }

    /// Tests a pattern that has no unbound variable left. A hint or a known fact may pass as a mismatch.
    fn compare(&self, mut partial: Match, pattern: Term, term: Term) -> Flow<Option<Match>> {
        let logic = self.logic;
        let expected = logic.normal_form(partial.bindings.apply(logic, pattern)?)?;
        let (expected, found) = (logic.bare(expected), logic.bare(logic.normal_form(term)?));
        let nodes = self.graph.find(expected).zip(self.graph.find(found));
        if expected == found || nodes.is_some_and(|(a, b)| self.graph.same(a, b)) {
            return Ok(Some(partial));
        }
        if logic.type_of(found).is_number() && logic.type_of(expected).is_number() {
            let gap = algebra::subtract(&*logic.polynomial(expected)?, &*logic.polynomial(found)?)?;
            if let Some(gap) = gap.as_constant() {
                return Ok(gap.is_zero().then_some(partial));
            }
        } else if logic.domain(found).is_none() && self.mask(found) == 0 && self.usage != Use::Known
            || logic.type_of(found) != logic.type_of(expected)
        {
            return Ok(None);
        }
        partial.mismatches += 1;
        Ok(matches!(self.usage, Use::Cited | Use::Known).then_some(partial))
    }

    /// Solves `f(x, y) = term` for `f`, where `x` and `y` are binders' variables, perhaps shifted or
    /// mirrored.
    fn abstraction(
        &self,
        mut partial: Match,
        pattern: Term,
        mut term: Term,
    ) -> Flow<Option<Vec<Match>>> {
        let logic = self.logic;
        let (function, arguments) = logic.spine(partial.bindings.apply(logic, pattern)?);
        let mut locals = Vec::new();
        for argument in arguments {
            let mut own = logic.free_variables(argument);
            own.retain(|&variable| self.mask(variable) == LOCAL);
            let ([local], LOCAL) = (&own[..], self.mask(argument)) else { return Ok(None) };
            if argument != *local {
                let Some(inverse) = self.inverse(argument, *local)? else { return Ok(None) };
                term = logic.substitute(term, &[], &[(*local, inverse)])?;
            }
            locals.push(*local);
        }
        let result = logic.substitute_type(logic.type_of(pattern), &partial.bindings.types)?;
        let Some(body) = logic.coerce(term, result)? else { return Ok(Some(Vec::new())) };
        let value = logic.lambda(&locals, body)?;
        let bound = self.mask(value) == 0 && partial.bindings.bind(logic, function, value)?;
        Ok(Some(bound.then_some(partial).into_iter().collect()))
    }

    /// For `x + c` or `c - x`, the term that undoes it.
    fn inverse(&self, image: Term, local: Term) -> Flow<Option<Term>> {
        if self.logic.type_of(image) != Type::INT || self.logic.type_of(local) != Type::INT {
            return Ok(None);
        }
        let polynomial = self.logic.polynomial(image)?;
        let offset = algebra::coefficient(&polynomial, local, 0)?;
        let slope = algebra::coefficient(&polynomial, local, 1)?.as_constant();
        let Some(slope) = slope.filter(|slope| algebra::magnitude(slope) == Rational::ONE) else {
            return Ok(None);
        };
        let undone = algebra::scale(slope, &algebra::subtract(&algebra::unknown(local), &offset)?)?;
        Ok(Some(self.logic.polynomial_term(&undone, Type::INT)?))
    }

    fn number(&self, polynomial: &Polynomial) -> Flow<Term> {
        let ty = if self.logic.is_integral(polynomial) { Type::INT } else { Type::REAL };
        Ok(self.logic.polynomial_term(polynomial, ty)?)
    }

    /// Solves for the one unknown part of a ring pattern, or with `guess`, shares the term out.
    fn arithmetic(
        &self,
        partial: Match,
        pattern: Term,
        term: Term,
        guess: bool,
    ) -> Flow<Option<Vec<Match>>> {
        let logic = self.logic;
        let pattern = logic.bare(partial.bindings.apply(logic, pattern)?);
        let (mut known, mut unknown) = (Polynomial::default(), Vec::new());
        for (outer, inner) in
            algebra::separate(&*logic.polynomial(pattern)?, |x| self.mask(x) & !LOCAL != 0)?
        {
            if inner.is_empty() { known = outer } else { unknown.push((outer, inner)) }
        }
        let target = logic.polynomial(term)?;
        if let [(factor, inner)] = &unknown[..]
            && let [part] = inner[..]
        {
            let rest = algebra::subtract(&target, &known)?;
            let quotient = match algebra::divide(&rest, factor)? {
                None => {
                    algebra::divide(&self.hoist_divisors(&rest)?, &self.hoist_divisors(factor)?)?
                }
                exact => exact,
            };
            let vanishes =
                |quotient: &Polynomial| quotient.parts().is_empty() && logic.op(part) == Op::Apply;
            let way = quotient
                .filter(|quotient| !vanishes(quotient))
                .map(|quotient| Ok(partial.with([(part, self.number(&quotient)?)])));
            return way.into_iter().collect::<Flow<_>>().map(Some);
        }
        if !guess {
            return Ok(None);
        }
        let mut ways: Vec<_> =
            self.descend(&partial, pattern, logic.bare(term)).into_iter().collect();
        if let [first, second] = *logic.arguments(pattern) {
            let op = logic.op(pattern);
            let mut splits = Vec::new();
            if let Some((a, b)) = logic.operands(op, logic.bare(term)) {
                splits.extend(matches!(op, Op::Add | Op::Multiply).then_some((b, a)));
            }
            for (a, b) in self.splits(op, &target)? {
                splits.push((self.number(&a)?, self.number(&b)?));
            }
            ways.extend(splits.into_iter().map(|(a, b)| partial.with([(second, b), (first, a)])));
        }
        // A pair that cannot be shared out yet may still be checked once other calls bind more.
        Ok(Some(ways).filter(|ways| !ways.is_empty()))
    }

    /// Writes `a / b` as `a * (1 / b)` where `b` does not vary under the binder and `a` does.
    fn hoist_divisors(&self, polynomial: &Polynomial) -> Flow<Polynomial> {
        let (logic, mut parts) = (self.logic, Vec::new());
        for (factors, weight) in polynomial.parts() {
            let mut product = algebra::constant(weight.clone());
            for &factor in factors.iter() {
                product = product.times(&match logic.operands(Op::Divide, factor) {
                    Some((a, b)) if self.mask(b) == 0 && self.mask(a) != 0 => {
                        let inverse = logic.build(Op::Divide, &[logic.real(Rational::ONE)?, b])?;
                        logic.polynomial(a)?.times(&algebra::unknown(inverse))?
                    }
                    _ => algebra::unknown(factor),
                })?;
            }
            parts.push(product);
        }
        Ok(algebra::sum(&parts)?)
    }

    /// Ways to see a polynomial as `a op b`.
    fn splits(&self, op: Op, target: &Polynomial) -> Flow<Vec<(Polynomial, Polynomial)>> {
        let single = |(factors, weight): &(Monomial, Rational)| {
            Polynomial::monomial(weight.clone(), factors)
        };
        let mut splits = Vec::new();
        match op {
            Op::Add if target.parts().len() > 1 => {
                for part in target.parts().iter().take(MOST_SUMMANDS).map(single) {
                    splits.push((algebra::subtract(target, &part)?, part));
                }
            }
            Op::Subtract => {
                let negative: Vec<_> =
                    target.parts().iter().filter(|p| p.1.sign().is_lt()).map(single).collect();
                let taken = algebra::negate(&algebra::sum(&negative)?)?;
                if !negative.is_empty() {
                    let kept = algebra::add(target, &taken)?;
                    splits.push((algebra::negate(&taken)?, algebra::negate(&kept)?));
                    splits.push((kept, taken));
                }
            }
            Op::Multiply => {
                let target = self.hoist_divisors(target)?;
                let groups = algebra::separate(&target, |x| self.mask(x) != 0)?;
                let mut factors: Vec<_> =
                    groups.into_iter().take(1).map(|(outer, _)| outer).collect();
                factors
                    .push(algebra::constant(algebra::content(target.parts().iter().map(|p| &p.1))));
                factors.extend(
                    algebra::unknowns(&target).into_iter().take(MOST_FACTORS).map(algebra::unknown),
                );
                for factor in factors.into_iter().filter(|f| f.as_constant() != Some(Rational::ONE))
                {
                    let rest = algebra::divide(&target, &factor)?;
                    let proper = |rest: &Polynomial| rest.as_constant() != Some(Rational::ONE);
                    splits.extend(rest.filter(proper).map(|rest| (factor, rest)));
                }
            }
            _ => {}
        }
        Ok(splits)
    }
}
