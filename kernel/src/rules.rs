//! Theorems, and the rules that make them.

use crate::{Claim, Deduction, Error, Function, Kernel, Obligation, Op, Result, Term, Type};
use crate::{List, next_index, require};
use std::cell::Ref;

/// A sequent `Γ ⊢ p` that one kernel has accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Theorem {
    kernel: u64,
    index: u32,
}

/// A way to make a theorem. Unless a rule says otherwise, the new theorem has the hypotheses and
/// the axioms of all its premises.
#[derive(Clone, Debug)]
pub enum Rule {
    /// `p ⊢ p`
    Assume(Term),
    /// From `Γ ⊢ q`, `Γ - {p} ⊢ p ==> q`.
    Discharge(Term, Theorem),
    /// From `Γ ⊢ p`, `Γ ⊢ forall xs, p`, where none of the `xs` is free in `Γ`.
    Generalise(Vec<Term>, Theorem),
    /// From `Γ ⊢ forall xs, p`, `Γ ⊢ p` at other types and with values for the `xs`. To change
    /// types, `Γ` must be empty.
    Instantiate(Theorem, Vec<(u32, Type)>, Vec<Term>),
    /// The goal, if it has the normal form of the premise, or with no premise, that of `true`.
    Compute(Option<Theorem>, Term),
    /// The goal, if unit propagation refutes its negation from the premises.
    Propagate(Vec<Theorem>, Term),
    /// The goal `a = z`, from `a = b`, `b = c`, ..., `y = z`, each in either direction.
    Chain(Vec<Theorem>, Term),
    /// The goal `a = b`, if replacing equals by equals turns `a` into `b`.
    Congruence(Vec<Theorem>, Term),
    /// The goal, a comparison or `false`, if the deductions refute its negation from the premises.
    Arithmetic(Vec<Theorem>, Term, Vec<Deduction>),
    /// What the operation at the top of the term means there. For
    /// - `if c then a else b`: it is `a` if `c` holds, and `b` if not;
    /// - `forall x, p(x)`: it holds if `p` holds at its `Counterexample`;
    /// - `f = g` on functions: it holds just when they agree everywhere;
    /// - `x / y`: `y != 0 ==> y * (x / y) = x`;
    /// - `x div y` or `x mod y`: unless `y = 0`, `x = y * (x div y) + x mod y`, and the remainder
    ///   lies from 0 towards `y`, short of `y`;
    /// - `x ^ n`: `0 < n ==> x ^ n = x * x ^ (n - 1)`;
    /// - a size: it is at least 0;
    /// - `x is C`: `x` is some constructor's, and if it is `C`'s, it is `C` of its fields;
    /// - `x < y` on `Bool` or on data: `false` comes first, and data go by constructor and then by
    ///   fields from the left;
    /// - the `Counterexample` of a set of reals: if the set has a member and an upper bound, it has
    ///   a least upper bound.
    Meaning(Term),
    /// The conjunction of the claims, each for all its parameters, from a proof of each of the
    /// [`Kernel::induction_obligations`]. It has no hypotheses.
    Induct(Vec<Claim>, Vec<Theorem>),
    /// A new constant `f` for each function, from a proof of each of the
    /// [`Kernel::recursion_obligations`], and the conjunction of their specifications
    /// `forall xs, requires ==> f(xs) = body && ensures(f(xs))`. It has no hypotheses.
    Define(Vec<Function>, Vec<Theorem>),
    /// `⊢ p` for a `p` with no free variable, recorded as an axiom of all that follows from it.
    Axiom(Term),
}

impl Rule {
    /// The theorems that the rule starts from.
    pub fn premises(&self) -> &[Theorem] {
        match self {
            Self::Assume(_) | Self::Meaning(_) | Self::Axiom(_) => &[],
            Self::Compute(premise, _) => premise.as_slice(),
            Self::Discharge(_, one) | Self::Generalise(_, one) | Self::Instantiate(one, ..) => {
                std::slice::from_ref(one)
            }
            Self::Propagate(all, _) | Self::Chain(all, _) | Self::Congruence(all, _) => all,
            Self::Arithmetic(all, ..) | Self::Induct(_, all) | Self::Define(_, all) => all,
        }
    }
}

/// Its hypotheses and its axioms are sorted, without repeats.
pub(crate) struct Inference {
    hypotheses: List<Term>,
    conclusion: Term,
    axioms: List<Term>,
    rule: Rule,
}

/// Most premises add nothing to what the largest has, and then its list is shared.
fn union<'a>(sets: impl Iterator<Item = &'a List<Term>> + Clone) -> List<Term> {
    let sets = sets.filter(|set| !set.is_empty());
    let Some(largest) = sets.clone().max_by_key(|set| set.len()) else { return List::default() };
    let mut all = Vec::new();
    for set in sets.filter(|&set| !std::ptr::eq(set, largest)) {
        all.extend(set.iter().filter(|member| largest.binary_search(member).is_err()));
    }
    if all.is_empty() {
        return largest.clone();
    }
    all.extend_from_slice(largest);
    all.sort_unstable();
    all.dedup();
    all[..].into()
}

impl Kernel {
    /// Applies a rule. This is the only place where a theorem is made.
    pub fn infer(&self, rule: Rule) -> Result<Theorem> {
        let given = rule.premises().iter().map(|&premise| self.conclusion(premise));
        let given = given.collect::<Result<List<_>>>()?;
        let known = self.theorems.borrow();
        // Each is there, since it has a conclusion.
        let premises = rule.premises().iter().filter_map(|premise| known.get(premise.index));
        let mut hypotheses = union(premises.clone().map(|premise| &premise.hypotheses));
        let mut axioms = union(premises.clone().map(|premise| &premise.axioms));
        let conclusion = match rule {
            Rule::Assume(formula) => {
                hypotheses = List::from_iter([formula]);
                formula
            }
            Rule::Discharge(formula, _) => {
                hypotheses = hypotheses.iter().copied().filter(|&other| other != formula).collect();
                self.build(Op::Implies, &[formula, given[0]])?
            }
            Rule::Generalise(ref variables, _) => {
                let assumed = |&x: &Term| hypotheses.iter().any(|&known| self.occurs(x, known));
                require(!variables.iter().any(assumed), "the variable is free in a hypothesis")?;
                self.forall(variables, given[0])?
            }
            Rule::Instantiate(_, ref types, ref values) => {
                require(types.is_empty() || hypotheses.is_empty(), "hypotheses fix their types")?;
                self.instance(given[0], types, values)?
            }
            Rule::Compute(_, goal) => {
                let known = self.normal_form(given.first().copied().unwrap_or(Term::TRUE))?;
                require(self.normal_form(goal)? == known, "the normal forms differ")?;
                goal
            }
            Rule::Propagate(_, goal) => self.check_propagation(&given, goal).map(|()| goal)?,
            Rule::Chain(_, goal) => self.check_chain(&given, goal).map(|()| goal)?,
            Rule::Congruence(_, goal) => self.check_congruence(&given, goal).map(|()| goal)?,
            Rule::Arithmetic(_, goal, ref steps) => {
                self.check_arithmetic(&given, goal, steps).map(|()| goal)?
            }
            Rule::Meaning(term) => self.check_closed(term).and_then(|()| self.meaning(term))?,
            Rule::Induct(ref claims, _) => {
                check_obligations(&self.induction_obligations(claims)?, premises)?;
                hypotheses = List::default();
                self.induct(claims)?
            }
            Rule::Define(ref group, _) => {
                check_obligations(&self.recursion_obligations(group)?, premises)?;
                hypotheses = List::default();
                self.define(group)?
            }
            Rule::Axiom(formula) => {
                require(self.free_variables(formula).is_empty(), "an axiom has a free variable")?;
                axioms = List::from_iter([formula]);
                formula
            }
        };
        self.check_closed(conclusion)?;
        require(self.type_of(conclusion) == Type::BOOL, "a formula was expected")?;
        drop(known);
        let mut theorems = self.theorems.borrow_mut();
        let theorem = Theorem { kernel: self.identity, index: next_index(theorems.len())? };
        theorems.push(Inference { hypotheses, conclusion, axioms, rule });
        Ok(theorem)
    }

    pub(crate) fn check_closed(&self, term: Term) -> Result<()> {
        self.check_term(term)?;
        require(self.is_closed(term), "a term has a variable without its binder")
    }

    pub(crate) fn instance(
        &self,
        mut formula: Term,
        types: &[(u32, Type)],
        values: &[Term],
    ) -> Result<Term> {
        for &value in values {
            self.check_closed(value)?;
            require(self.op(formula) == Op::Forall, "a `forall` was expected")?;
            let predicate = self.arguments(formula)[0];
            let from = self.type_parts(self.type_of(predicate)).1[0];
            let fits = self.substitute_type(from, types)? == self.type_of(value);
            require(fits, "a variable's value has the wrong type")?;
            formula = self.body(predicate, from)?;
        }
        self.fill(formula, types, values)
    }

    #[inline]
    fn inference(&self, theorem: Theorem) -> Result<Ref<'_, Inference>> {
        let found = Ref::filter_map(self.theorems.borrow(), |all| all.get(theorem.index));
        let own = found.ok().filter(|_| theorem.kernel == self.identity);
        own.ok_or(Error::Refused("a theorem is not this kernel's"))
    }

    /// What the theorem concludes.
    #[inline]
    pub fn conclusion(&self, theorem: Theorem) -> Result<Term> {
        Ok(self.inference(theorem)?.conclusion)
    }

    /// What the theorem assumes.
    pub fn hypotheses(&self, theorem: Theorem) -> Result<List<Term>> {
        Ok(self.inference(theorem)?.hypotheses.clone())
    }

    /// The axioms under the theorem.
    pub fn axioms(&self, theorem: Theorem) -> Result<List<Term>> {
        Ok(self.inference(theorem)?.axioms.clone())
    }

    /// The rule that made the theorem.
    pub fn rule(&self, theorem: Theorem) -> Result<Rule> {
        Ok(self.inference(theorem)?.rule.clone())
    }
}

fn check_obligations<'a>(
    obligations: &[Obligation],
    proofs: impl Iterator<Item = &'a Inference> + Clone,
) -> Result<()> {
    require(obligations.len() == proofs.clone().count(), "each obligation needs one proof")?;
    obligations.iter().zip(proofs).try_for_each(|(obligation, proof)| {
        require(proof.conclusion == obligation.goal, "a proof is not of its obligation")?;
        let allowed = proof.hypotheses.iter().all(|known| obligation.hypotheses.contains(known));
        require(allowed, "a proof assumes more than its obligation allows")
    })
}
