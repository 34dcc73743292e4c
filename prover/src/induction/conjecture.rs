//! A formula that is claimed for all values of its variables, and how a search may use it.

use super::evaluation::Evaluator;
use crate::library::{Lemma, Library, Schema, Use, triggers};
use crate::logic::Logic;
use excert_kernel::{Op, Result, Term};
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Conjecture {
    /// In the order of their first occurrence.
    pub variables: Vec<Term>,
    pub premises: Vec<Term>,
    pub conclusion: Term,
    /// The whole with its quantifiers. Conjectures that differ only in their variables share it.
    pub closed: Term,
}

impl Conjecture {
    pub fn new(logic: &Logic, premises: Vec<Term>, conclusion: Term) -> Result<Self> {
        let variables = logic.free_variables(logic.and(&[&[conclusion], &premises[..]].concat())?);
        let closed = logic.forall(&variables, logic.implies(logic.and(&premises)?, conclusion)?)?;
        Ok(Self { variables, premises, conclusion, closed })
    }

    /// With the `requires` of its calls as further premises, since it can say nothing elsewhere.
    pub fn where_defined(
        logic: &Logic,
        library: &Library,
        mut premises: Vec<Term>,
        conclusion: Term,
    ) -> Result<Self> {
        for call in
            logic.subterms(conclusion, |part| logic.op(part) != Op::Lambda).into_iter().rev()
        {
            let Some(definition) = library.definition(logic.op(call)) else { continue };
            let bindings = definition.equation.bound_to_call(logic, call);
            for requires in logic.premises_and_conclusion(definition.equation.statement).0 {
                for condition in logic.conjuncts(bindings.apply(logic, requires)?) {
                    let is_new = logic.normal_form(condition)? != Term::TRUE
                        && !premises.contains(&condition);
                    premises.extend(is_new.then_some(condition));
                }
            }
        }
        Self::new(logic, premises, conclusion)
    }

    /// The same with the sides of its equation exchanged, if it has one.
    pub fn turned(&self, logic: &Logic) -> Result<Self> {
        match logic.operands(Op::Equal, self.conclusion) {
            Some((left, right)) => {
                Self::new(logic, self.premises.clone(), logic.equal(right, left)?)
            }
            None => Ok(self.clone()),
        }
    }

    /// The conjecture as a law that is assumed. A proof that uses it has it among its hypotheses.
    pub fn assumed(&self, logic: &Logic, evaluator: &Evaluator<'_>) -> Result<Rc<Schema>> {
        let lemma = Lemma::new(
            logic,
            Some("lemma".into()),
            logic.assume(self.closed)?,
            self.variables.len(),
        )?;
        let is_pattern = |side: Term| {
            let is_whole = logic.free_variables(side).len() == self.variables.len();
            is_whole && matches!(logic.op(side), Op::Defined(_)) && !evaluator.computes(side)
        };
        let conclusion = logic.operands(Op::Equal, self.conclusion);
        let mut sides =
            conclusion.map_or(vec![self.conclusion], |(a, b)| vec![logic.bare(a), logic.bare(b)]);
        sides.retain(|&side| is_pattern(side));
        // From a small side to a large one the law would run for ever, unless that gets rid of a function.
        let parts = |term: Term| logic.subterms(term, |_| true);
        if let [a, b] = sides[..] {
            let (small, large) = if size(logic, a) < size(logic, b) { (a, b) } else { (b, a) };
            let recurs = parts(large).iter().any(|&part| logic.op(part) == logic.op(small));
            sides.retain(|&side| side == large || !recurs || size(logic, a) == size(logic, b));
        }
        let patterns =
            sides.into_iter().map(|side| Ok(vec![lemma.pattern(logic, &self.variables, side)?]));
        let mut patterns = patterns.collect::<Result<Vec<_>>>()?;
        if patterns.is_empty() {
            patterns = triggers(&lemma, logic, 0);
        }
        patterns.extend(self.variables.is_empty().then(Vec::new));
        Ok(Rc::new(Schema::new(&lemma, Use::Law, lemma.unbound(), patterns)))
    }
}

/// The number of different subterms.
pub(super) fn size(logic: &Logic, term: Term) -> usize {
    logic.subterms(term, |_| true).len()
}
