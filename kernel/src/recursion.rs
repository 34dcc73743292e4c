//! Induction and recursion, both by a tuple of integers that falls.

use crate::Op::{And, AtMost, Equal, Implies, Less, Or};
use crate::{Kernel, Op, Result, Term, Type, key::key_of, next_index, require};
use rustc_hash::FxHashSet;

/// A statement to prove by induction, for all values of its parameters.
#[derive(Clone, Debug)]
pub struct Claim {
    /// Distinct variables. No other is free in the metric or the formula.
    pub parameters: Vec<Term>,
    /// Integers, compared lexicographically.
    pub metric: Vec<Term>,
    /// What is claimed.
    pub formula: Term,
}

/// A function to define by recursion.
#[derive(Clone, Debug)]
pub struct Function {
    /// The variable that stands for the function in the bodies of its group.
    pub itself: Term,
    /// A second variable of the same type, which occurs nowhere.
    pub other: Term,
    /// Distinct variables.
    pub parameters: Vec<Term>,
    /// Integers over the parameters.
    pub metric: Vec<Term>,
    /// Where the definition says something: a formula over the parameters.
    pub requires: Term,
    /// A predicate on the result, over the parameters.
    pub ensures: Term,
    /// Over the parameters and the group's `itself` variables.
    pub body: Term,
}

/// A theorem that a rule asks for.
#[derive(Clone, Debug)]
pub struct Obligation {
    /// All that it may assume: one induction hypothesis for each member of the group.
    pub hypotheses: Vec<Term>,
    /// What it must conclude.
    pub goal: Term,
}

impl Kernel {
    /// The first entry of `new` that differs from `old`'s is less, and `old`'s is at least 0.
    fn falls(&self, new: &[Term], old: &[Term]) -> Result<Term> {
        let zero = self.number(0.into(), Type::INT)?;
        new.iter().zip(old).rev().try_fold(Term::FALSE, |later, (&new, &old)| {
            let here = [self.build(AtMost, &[zero, old])?, self.build(Less, &[new, old])?];
            let level = self.build(And, &[self.build(Equal, &[new, old])?, later])?;
            let here = self.build(And, &here)?;
            if later == Term::FALSE { Ok(here) } else { self.build(Or, &[here, level]) }
        })
    }

    fn check_distinct_variables(&self, variables: &[Term]) -> Result<()> {
        let mut seen = FxHashSet::default();
        let fresh = |&v: &Term| matches!(self.op(v), Op::Variable(_)) && seen.insert(v);
        require(variables.iter().all(fresh), "distinct variables were expected")
    }

    fn check_scope(&self, terms: &[Term], allowed: &[Term]) -> Result<()> {
        terms.iter().try_for_each(|&term| self.check_closed(term))?;
        let mut free = terms.iter().flat_map(|&term| self.free_variables(term));
        require(free.all(|variable| allowed.contains(&variable)), "a variable is out of its scope")
    }

    /// For each claim: from every claim at all smaller metrics, that claim. `fixed` variables may
    /// occur in the formulas, and keep their value throughout.
    fn descend(&self, claims: &[Claim], fixed: &[Term]) -> Result<Vec<Obligation>> {
        for claim in claims {
            let allowed = [&claim.parameters, fixed].concat();
            self.check_distinct_variables(&allowed)?;
            self.check_scope(&claim.metric, &claim.parameters)?;
            self.check_scope(&[claim.formula], &allowed)?;
            let integers = claim.metric.iter().all(|&entry| self.type_of(entry) == Type::INT);
            require(integers, "a metric is made of integers")?;
        }
        let hypothesis = |smaller: &Claim, current: &Claim| {
            let loosened = |&term: &Term| self.loosen(&smaller.parameters, term);
            let metric = smaller.metric.iter().map(loosened).collect::<Result<Vec<_>>>()?;
            let parts = [self.falls(&metric, &current.metric)?, loosened(&smaller.formula)?];
            self.enclose(&smaller.parameters, self.build(Implies, &parts)?, true)
        };
        let obligation = |current: &Claim| {
            let hypotheses = claims.iter().map(|smaller| hypothesis(smaller, current));
            Ok(Obligation { hypotheses: hypotheses.collect::<Result<_>>()?, goal: current.formula })
        };
        claims.iter().map(obligation).collect()
    }

    /// What [`crate::Rule::Induct`] asks for.
    pub fn induction_obligations(&self, claims: &[Claim]) -> Result<Vec<Obligation>> {
        self.descend(claims, &[])
    }

    pub(crate) fn induct(&self, claims: &[Claim]) -> Result<Term> {
        let closed = claims.iter().map(|claim| self.forall(&claim.parameters, claim.formula));
        self.build(And, &closed.collect::<Result<Vec<_>>>()?)
    }

    /// `requires ==> value = alike && ensures(value)`
    fn specification(&self, function: &Function, value: Term, alike: Term) -> Result<Term> {
        let parts = [self.build(Equal, &[value, alike])?, self.apply(function.ensures, &[value])?];
        self.build(Implies, &[function.requires, self.build(And, &parts)?])
    }

    /// What [`crate::Rule::Define`] asks for: if `itself` and `other` agree and meet the `ensures`
    /// at all smaller arguments, then the body is the same with either, and meets the `ensures`.
    pub fn recursion_obligations(&self, group: &[Function]) -> Result<Vec<Obligation>> {
        let selves: Vec<_> = group.iter().map(|function| function.itself).collect();
        let swap: Vec<_> = group.iter().map(|function| (function.itself, function.other)).collect();
        let claim = |function: &Function| {
            let Function { itself, other, requires, ensures, body, .. } = *function;
            let (parameters, metric) = (function.parameters.clone(), function.metric.clone());
            self.check_scope(&[requires, ensures], &parameters)?;
            self.check_scope(&[body], &[&parameters[..], &selves].concat())?;
            let (call, other_call) =
                (self.apply(itself, &parameters)?, self.apply(other, &parameters)?);
            Ok(Claim {
                formula: self.specification(function, call, other_call)?,
                parameters,
                metric,
            })
        };
        let claims = group.iter().map(claim).collect::<Result<Vec<_>>>()?;
        let fixed: Vec<_> = swap.iter().flat_map(|&(itself, other)| [itself, other]).collect();
        let mut obligations = self.descend(&claims, &fixed)?;
        for (obligation, function) in obligations.iter_mut().zip(group) {
            let swapped = self.substitute(function.body, &[], &swap)?;
            obligation.goal = self.specification(function, function.body, swapped)?;
        }
        Ok(obligations)
    }

    /// A function that depended on a type variable outside its own type would have many values.
    fn check_type_variables(&self, group: &[Function]) -> Result<()> {
        let roots = group
            .iter()
            .flat_map(|f| [&f.metric[..], &[f.itself, f.requires, f.ensures, f.body]].concat());
        let generic = |term: Term| self.read(term, |node| node.generic);
        let parts = roots.flat_map(|root| self.subterms(root, generic));
        let used: FxHashSet<_> =
            parts.flat_map(|part| self.type_variables(self.type_of(part))).collect();
        group.iter().try_for_each(|function| {
            let visible = self.type_variables(self.type_of(function.itself));
            let all_visible = used.iter().all(|variable| visible.contains(variable));
            require(all_visible, "a definition has a type variable that its signature lacks")
        })
    }

    /// Makes a constant for each function, and gives their specifications.
    pub(crate) fn define(&self, group: &[Function]) -> Result<Term> {
        self.check_type_variables(group)?;
        let (mut calls, mut constants) = (Vec::new(), Vec::new());
        for Function { itself, parameters, body, .. } in group {
            let result = self.type_of(self.apply(*itself, parameters)?);
            let signature = parameters.iter().map(|&x| self.type_of(x)).chain([result]).collect();
            let constant = self.next_constant()?;
            let key = key_of((self.sort_key(*itself), self.sort_key(*body)));
            self.signatures.borrow_mut().push((signature, key));
            let call = self.make(Op::Defined(constant), parameters, result)?;
            constants.push((*itself, self.lambda(parameters, call)?));
            calls.push(call);
        }
        let specifications = group.iter().zip(calls).map(|(function, call)| {
            let body = self.substitute(function.body, &[], &constants)?;
            self.forall(&function.parameters, self.specification(function, call, body)?)
        });
        self.build(And, &specifications.collect::<Result<Vec<_>>>()?)
    }

    /// The number that the next defined constant will have.
    pub fn next_constant(&self) -> Result<u32> {
        next_index(self.signatures.borrow().len())
    }
}
