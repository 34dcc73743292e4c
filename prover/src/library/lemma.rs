//! A theorem with its outer quantifiers opened, so that its statement is a pattern.

use super::pattern::{Bindings, FIRST_PATTERN_VARIABLE, match_type};
use crate::logic::Logic;
use excert_kernel::{Head, Result, Rule, Term, Theorem, Type};
use smallvec::smallvec;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

type Name = Arc<str>;

pub struct Lemma {
    /// `None` for a fact that the user did not name.
    pub name: Option<Name>,
    proof: Proof,
    pub variables: Vec<Term>,
    /// Each type variable that can be instantiated, with the one that stands for it in patterns.
    pub types: Vec<(u32, Type)>,
    /// The theorem without its outer quantifiers, over `variables`. It also tells lemmas apart.
    pub statement: Term,
}

enum Proof {
    Known(Theorem),
    /// Put through the kernel the first time that it is needed.
    Deferred(Box<Replay>, OnceCell<Theorem>),
}

type Replay = dyn Fn(&Logic) -> Result<Theorem>;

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
    pub fn general(
        logic: &Logic,
        name: Option<Name>,
        statement: (&[Term], Term),
        theorem: Theorem,
    ) -> Result<Rc<Self>> {
        Self::generic(logic, name, statement, Proof::Known(theorem))
    }

    /// The same for a theorem that `replay` proves if it is ever needed.
    pub fn deferred(
        logic: &Logic,
        name: Option<Name>,
        statement: (&[Term], Term),
        replay: Box<Replay>,
    ) -> Result<Rc<Self>> {
        Self::generic(logic, name, statement, Proof::Deferred(replay, OnceCell::new()))
    }

    fn generic(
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

    /// The theorem, unless it is deferred and has not been needed.
    pub fn proved(&self) -> Option<Theorem> {
        match &self.proof {
            Proof::Known(theorem) => Some(*theorem),
            Proof::Deferred(_, replayed) => replayed.get().copied(),
        }
    }

    /// The theorem. A deferred proof goes through the kernel now.
    pub fn theorem(&self, logic: &Logic) -> Result<Theorem> {
        match &self.proof {
            Proof::Known(theorem) => Ok(*theorem),
            Proof::Deferred(replay, replayed) => match replayed.get() {
                Some(&theorem) => Ok(theorem),
                None => replay(logic).map(|theorem| *replayed.get_or_init(|| theorem)),
            },
        }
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
}
