//! Symbolic evaluation with no proof: unfolds each call whose constructors show which case it takes.
//! It is used only to guess conjectures.

use crate::budget::induction::MOST_UNFOLDINGS;
use crate::library::{Library, Scope};
use crate::logic::Logic;
use excert_kernel::{List, Op, Result, Term};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

pub(super) struct Evaluator<'a> {
    pub logic: &'a Logic,
    pub library: &'a Library,
    pub scope: Scope<'a>,
    values: RefCell<FxHashMap<Term, Term>>,
    unfoldings: Cell<usize>,
}

impl<'a> Evaluator<'a> {
    pub fn new(logic: &'a Logic, library: &'a Library, scope: Scope<'a>) -> Self {
        Self { logic, library, scope, values: RefCell::default(), unfoldings: Cell::new(0) }
    }

    /// Whether a definition is another file's and has laws, which say more than its body would.
    pub fn is_known_by_laws(&self, op: Op) -> bool {
        self.library.definition(op).is_some_and(|definition| definition.module != self.scope.module)
            && (self.library.has_laws(self.scope, op) || self.library.is_combinator(self.scope, op))
    }

    /// The body of the call's definition at its arguments, in normal form.
    pub fn body(&self, call: Term) -> Result<Option<Term>> {
        let logic = self.logic;
        let Some(definition) = self.library.definition(logic.op(call)) else { return Ok(None) };
        let body = logic.argument(definition.equation.conclusion(logic), 1);
        logic
            .normal_form(definition.equation.bound_to_call(logic, call).apply(logic, body)?)
            .map(Some)
    }

    /// What a recursive call must know the constructor of before it can be unfolded.
    pub fn blocker(&self, call: Term) -> Result<Option<Term>> {
        let logic = self.logic;
        let Some(body) = self.body(call)?.filter(|&body| logic.op(body) == Op::If) else {
            return Ok(None);
        };
        let tests = logic
            .subterms(logic.argument(body, 0), |part| !matches!(logic.op(part), Op::Defined(_)));
        let test = tests.into_iter().find(|&part| matches!(logic.op(part), Op::Is(_)));
        Ok(test.map(|test| logic.argument(test, 0)))
    }

    fn unfolded(&self, call: Term) -> Result<Option<Term>> {
        let (logic, op) = (self.logic, self.logic.op(call));
        let Some(definition) = self.library.definition(op).filter(|_| logic.is_closed(call)) else {
            return Ok(None);
        };
        let arguments = logic.arguments(call);
        let mut pairs = definition.parameters.iter().zip(arguments.iter());
        let is_built = |(parameter, &argument): (&Term, &Term)| {
            definition.matched.contains(parameter) && matches!(logic.op(argument), Op::Construct(_))
        };
        let wanted =
            if definition.may_repeat { pairs.any(is_built) } else { !self.is_known_by_laws(op) };
        if wanted && self.blocker(call)?.is_none() { self.body(call) } else { Ok(None) }
    }

    /// Whether the call would be unfolded.
    pub fn computes(&self, call: Term) -> bool {
        let recursive = self.library.definition(self.logic.op(call)).is_some_and(|d| d.may_repeat);
        recursive && matches!(self.unfolded(call), Ok(Some(_)))
    }

    pub fn evaluate(&self, term: Term) -> Result<Term> {
        self.unfoldings.set(0);
        self.value(self.logic.normal_form(term)?)
    }

    fn value(&self, term: Term) -> Result<Term> {
        let logic = self.logic;
        if let Some(&known) = self.values.borrow().get(&term) {
            return Ok(known);
        }
        if logic.op(term) == Op::Lambda
            || logic.arguments(term).is_empty() && self.library.definition(logic.op(term)).is_none()
        {
            return Ok(term);
        }
        let arguments = logic
            .arguments(term)
            .iter()
            .map(|&part| self.value(part))
            .collect::<Result<List<_>>>()?;
        let mut value =
            logic.normal_form(logic.make(logic.op(term), &arguments, logic.type_of(term))?)?;
        if self.unfoldings.get() < MOST_UNFOLDINGS
            && let Some(body) = self.unfolded(value)?
        {
            self.unfoldings.set(self.unfoldings.get() + 1);
            value = self.value(body)?;
        }
        self.values.borrow_mut().insert(term, value);
        Ok(value)
    }
}
