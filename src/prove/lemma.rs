//! Theorems prepared for matching, and the patterns that call for their instances.

use super::logic::Logic;
use super::stored::{DAMAGED, Stored};
use crate::elaborate::tree::Name;
use excert_kernel::{Head, Op, Result, Rule, Term, Theorem, Type};
use smallvec::{SmallVec, smallvec};
use std::cell::OnceCell;
use std::rc::Rc;

/// Pattern variables and pattern type variables are numbered from here, apart from a goal's own.
const FIRST_PATTERN_VARIABLE: u32 = 1 << 30;

/// The variables with which binders are opened are numbered from here.
pub(crate) const FIRST_LOCAL: u32 = 3 << 30;
/// The bit that says that a term has such a variable.
pub(crate) const LOCAL: u64 = 1 << 63;

/// Which of a lemma's variables a term is, if it is one.
pub(crate) fn pattern_slot(op: Op) -> Option<usize> {
    let Op::Variable(index) = op else { return None };
    index
        .checked_sub(FIRST_PATTERN_VARIABLE)
        .filter(|&slot| slot < 1 << 29)
        .map(|slot| slot as usize)
}

pub(crate) struct Lemma {
    /// `None` for a fact that the user did not name.
    pub name: Option<Name>,

    proof: Proof,
    pub variables: Vec<Term>,
    /// Each type variable that can be instantiated, with the one that stands for it in patterns.
    pub types: Vec<(u32, Type)>,
    /// The theorem without its outer quantifiers, over `variables`. It also tells lemmas apart.
    pub statement: Term,
}

pub(super) enum Proof {
    Known(Theorem),
    /// With the parameters and the formula that it must prove.
    Stored(Stored, Vec<Term>, Term, OnceCell<Theorem>),
}

/// Values for some of a lemma's variables and type variables.
#[derive(Debug, Default, Hash)]
pub(crate) struct Bindings {
    pub values: SmallVec<[Option<Term>; 5]>,
    pub types: Vec<(u32, Type)>,
}

impl Clone for Bindings {
    fn clone(&self) -> Self {
        Self { values: SmallVec::from_slice(&self.values), types: self.types.clone() }
    }
}

impl Bindings {
    pub fn is_complete(&self) -> bool {
        self.values.iter().all(Option::is_some)
    }

    /// Gives a variable its value, if the types allow it.
    pub fn bind(&mut self, logic: &Logic, variable: Term, value: Term) -> Result<bool> {
        let Some(slot) = pattern_slot(logic.op(variable)) else { return Ok(false) };
        let ty = logic.substitute_type(logic.type_of(variable), &self.types)?;
        self.values[slot] = match ty.is_number() {
            true => logic.coerce(value, ty)?,
            false => match_type(logic, ty, logic.type_of(value), &mut self.types).then_some(value),
        };
        Ok(self.values[slot].is_some())
    }

    /// The pattern with what is bound so far put in.
    pub fn apply(&self, logic: &Logic, pattern: Term) -> Result<Term> {
        let image =
            |variable: Term| Some((variable, self.values[pattern_slot(logic.op(variable))?]?));
        if let Some((_, value)) = image(pattern) {
            return Ok(value);
        }
        logic.remembered((pattern, self), || {
            let images: Vec<_> =
                logic.free_variables(pattern).into_iter().filter_map(image).collect();
            logic.substitute(pattern, &self.types, &images)
        })
    }
}

/// Matches a pattern's type, in which the goal's own type variables stand for themselves.
pub(crate) fn match_type(
    logic: &Logic,
    pattern: Type,
    ty: Type,
    types: &mut Vec<(u32, Type)>,
) -> bool {
    let before = types.len();
    let matched = logic.match_type(pattern, ty, types);
    if types.len() == before {
        return matched;
    }
    let rigid = types.extract_if(before.., |(variable, _)| *variable < FIRST_PATTERN_VARIABLE);
    let moved =
        rigid.filter(|&(variable, image)| logic.type_parts(image).0 != Head::Variable(variable));
    moved.count() == 0 && matched
}

impl Lemma {
    /// A theorem with up to `arity` outer quantifiers, whose types are fixed.
    pub fn new(
        logic: &Logic,
        name: Option<Name>,
        theorem: Theorem,
        arity: usize,
    ) -> Result<Rc<Self>> {
        let (mut statement, mut variables) = (logic.claim(theorem), Vec::new());
        while let Some(ty) = logic.quantified_type(statement).filter(|_| variables.len() < arity) {
            let variable = logic.variable(FIRST_PATTERN_VARIABLE + variables.len() as u32, ty)?;
            statement = logic.apply(logic.argument(statement, 0), &[variable])?;
            variables.push(variable);
        }
        let proof = Proof::Known(theorem);
        Ok(Rc::new(Self { name, proof, variables, types: Vec::new(), statement }))
    }

    /// A theorem that says that the formula holds for all values of the parameters, at any types.
    pub(super) fn general(
        logic: &Logic,
        name: Option<Name>,
        (parameters, formula): (&[Term], Term),
        proof: Proof,
    ) -> Result<Rc<Self>> {
        let parts = logic.subterms(formula, |_| true).into_iter().chain(parameters.iter().copied());
        let mut used: Vec<_> = parts.map(|part| logic.type_of(part)).collect();
        used.sort_unstable();
        used.dedup();
        let mut generic: Vec<_> =
            used.into_iter().flat_map(|ty| logic.type_variables(ty)).collect();
        generic.sort_unstable();
        generic.dedup();
        let renamed =
            |v: u32| Ok((v, logic.make_type(Head::Variable(FIRST_PATTERN_VARIABLE + v), &[])?));
        let types = generic.into_iter().map(renamed).collect::<Result<Vec<_>>>()?;
        let variable = |(&parameter, index): (&Term, u32)| {
            logic.variable(index, logic.substitute_type(logic.type_of(parameter), &types)?)
        };
        let variables = parameters.iter().zip(FIRST_PATTERN_VARIABLE..).map(variable);
        let variables = variables.collect::<Result<_>>()?;
        let mut lemma = Self { name, proof, variables, types, statement: formula };
        lemma.statement = lemma.pattern(logic, parameters, formula)?;
        Ok(Rc::new(lemma))
    }

    /// The theorem, unless it is stored and has not been needed.
    pub fn proved(&self) -> Option<Theorem> {
        match &self.proof {
            Proof::Known(theorem) => Some(*theorem),
            Proof::Stored(.., replayed) => replayed.get().copied(),
        }
    }

    /// The theorem. A stored proof goes through the kernel now, and must prove just this statement.
    pub fn theorem(&self, logic: &Logic) -> Result<Theorem> {
        if let (Proof::Stored(Stored { archive, slot }, parameters, formula, replayed), None) =
            (&self.proof, self.proved())
        {
            let theorem = archive.theorem(logic, *slot).map_err(|_| DAMAGED)?;
            if logic.claim(theorem) == logic.forall(parameters, *formula)?
                && logic.hypotheses(theorem)?.is_empty()
            {
                replayed.get_or_init(|| theorem);
            }
        }
        self.proved().ok_or(DAMAGED)
    }

    pub fn unbound(&self) -> Bindings {
        Bindings { values: smallvec![None; self.variables.len()], types: Vec::new() }
    }

    /// Bindings for the first variables, if the values fit them.
    pub fn bound_to(&self, logic: &Logic, values: &[Option<Term>]) -> Result<Option<Bindings>> {
        let mut bindings = self.unbound();
        // Numbers go last: a type variable is better settled by a list than by one of its entries.
        for numbers in [false, true] {
            for (&variable, value) in self.variables.iter().zip(values) {
                if let Some(value) =
                    value.filter(|&value| logic.type_of(value).is_number() == numbers)
                    && !bindings.bind(logic, variable, value)?
                {
                    return Ok(None);
                }
            }
        }
        Ok(Some(bindings))
    }

    /// For a definition's equation: the bindings at one call.
    pub fn bound_to_call(&self, logic: &Logic, call: Term) -> Bindings {
        let (pattern, arguments) =
            (logic.argument(self.conclusion(logic), 0), logic.arguments(call));
        let mut types = Vec::new();
        for (&general, &term) in
            self.variables.iter().zip(arguments.iter()).chain([(&pattern, &call)])
        {
            match_type(logic, logic.type_of(general), logic.type_of(term), &mut types);
        }
        Bindings { values: arguments.iter().copied().map(Some).collect(), types }
    }

    /// A term over the theorem's own parameters, as a pattern.
    pub fn pattern(&self, logic: &Logic, parameters: &[Term], term: Term) -> Result<Term> {
        let images: Vec<_> =
            parameters.iter().copied().zip(self.variables.iter().copied()).collect();
        logic.substitute(term, &self.types, &images)
    }

    pub fn conclusion(&self, logic: &Logic) -> Term {
        logic.premises_and_conclusion(self.statement).1
    }

    /// The instance at complete bindings.
    pub fn instance(&self, logic: &Logic, bindings: &Bindings) -> Result<Theorem> {
        let image = |&(variable, _): &(u32, Type)| {
            let bound = bindings
                .types
                .iter()
                .find(|(other, _)| *other == FIRST_PATTERN_VARIABLE + variable);
            (variable, bound.map_or(Type::INT, |&(_, ty)| ty))
        };
        let values = bindings.values.iter().flatten().copied().collect();
        logic.infer(Rule::Instantiate(
            self.theorem(logic)?,
            self.types.iter().map(image).collect(),
            values,
        ))
    }

    /// The calls in the statement that mention a variable, those with the fewest variables first.
    /// Constructors and quotients count only where calls leave a variable out.
    pub fn calls(&self, logic: &Logic) -> Vec<Call> {
        let (mut calls, mut lesser) = (Vec::new(), Vec::new());
        for term in logic.subterms(self.statement, |_| true) {
            let list = match logic.op(term) {
                _ if !logic.is_closed(term) => continue,
                Op::Defined(_) | Op::Log2 => &mut calls,
                Op::Apply if logic.domain(term).is_some() => continue,
                Op::Apply if pattern_slot(logic.op(logic.spine(term).0)).is_none() => &mut calls,
                Op::Construct(_) | Op::Quotient | Op::Remainder | Op::Field(..) => &mut lesser,
                Op::Divide | Op::Power if logic.value(logic.argument(term, 1)).is_none() => {
                    &mut lesser
                }
                _ => continue,
            };
            let slots = slots(logic, term);
            list.extend((slots != 0).then_some(Call { term, slots }));
        }
        let covered = calls.iter().fold(0, |all, call| all | call.slots);
        calls.extend(lesser.into_iter().filter(|call| call.slots & !covered != 0));
        calls.sort_by_key(|call| call.slots.count_ones());
        calls
    }

    /// Sets of calls that mention every variable outside `settled`: the smallest single calls that
    /// do, or else a few combinations.
    pub fn triggers(&self, logic: &Logic, settled: u64) -> Vec<Vec<Term>> {
        let calls = self.calls(logic);
        let wanted = calls.iter().fold(0, |all, call| all | call.slots) & !settled;
        let whole: Vec<_> = calls.iter().filter(|call| wanted & !call.slots == 0).collect();
        let smallest = |call: &&&Call| {
            !whole
                .iter()
                .any(|other| other.term != call.term && logic.occurs(other.term, call.term))
        };
        let mut triggers: Vec<_> =
            whole.iter().filter(smallest).map(|call| vec![call.term]).collect();
        for first in calls.iter().rev().take(if whole.is_empty() { 3 } else { 0 }) {
            let (mut trigger, mut missing) = (vec![first.term], wanted & !first.slots);
            let gain = |call: &&Call, missing: u64| (call.slots & missing).count_ones();
            while let Some(next) =
                calls.iter().max_by_key(|call| gain(call, missing)).filter(|_| missing != 0)
            {
                trigger.push(next.term);
                missing &= !next.slots;
            }
            triggers.push(trigger);
        }
        triggers
    }
}

/// A part of a lemma that can be matched, with a bit for each variable in it.
pub(crate) struct Call {
    pub term: Term,
    pub slots: u64,
}

pub(crate) fn slot_bit(slot: usize) -> u64 {
    1 << slot.min(62)
}

/// A bit for each pattern variable in the term.
pub(crate) fn slots(logic: &Logic, term: Term) -> u64 {
    variable_mask(logic, term) & !LOCAL
}

/// The term's [`slots`], and [`LOCAL`].
pub(crate) fn variable_mask(logic: &Logic, term: Term) -> u64 {
    if let Some(&known) = logic.masks.borrow().get(&term) {
        return known;
    }
    let mask = match logic.op(term) {
        Op::Variable(FIRST_LOCAL..) => LOCAL,
        op @ Op::Variable(_) => pattern_slot(op).map_or(0, slot_bit),
        _ => logic.arguments(term).iter().fold(0, |all, &part| all | variable_mask(logic, part)),
    };
    logic.masks.borrow_mut().insert(term, mask);
    mask
}

/// Why a lemma is at hand, which decides how eagerly it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// A marked law, used wherever its pattern occurs.
    Law,
    /// A marked law whose pattern fits every call, used on calls that no other law rewrites.
    Fallback,
    /// A marked law that is used only where its conditions are already known.
    Bound,
    /// A quantified fact that the step knows.
    Known,
    /// The theorem being proved, at smaller arguments.
    Induction,
    /// A hint: any of its calls may be matched, and near misses count.
    Cited,
}

/// A lemma with the way to find its instances.
#[derive(Clone)]
pub(crate) struct Schema {
    pub lemma: Rc<Lemma>,
    pub usage: Use,
    pub given: Bindings,
    /// Each is a list of patterns that must all be found.
    pub triggers: Vec<Vec<Term>>,
    /// If not 0, the level before which its matches are not used.
    pub reluctance: usize,
}

impl Schema {
    pub fn new(lemma: &Rc<Lemma>, usage: Use, given: Bindings, triggers: Vec<Vec<Term>>) -> Self {
        Self { lemma: lemma.clone(), usage, given, triggers, reluctance: 0 }
    }
}
