//! Shorthands for making terms. The prover has its own, so that a fault there changes no statement.

use excert_kernel::{Head, Kernel, Op, Result, Term, Type};
use std::cell::Cell;

pub(super) fn literal(kernel: &Kernel, formula: Term, holds: bool) -> Result<Term> {
    if holds { Ok(formula) } else { kernel.build(Op::Not, &[formula]) }
}

pub(super) fn conjunction(kernel: &Kernel, formulas: &[Term]) -> Result<Term> {
    match *formulas {
        [] => Ok(Term::TRUE),
        [only] => Ok(only),
        _ => kernel.build(Op::And, formulas),
    }
}

/// Just the conclusion when nothing is assumed.
pub(super) fn implication(kernel: &Kernel, premise: Term, conclusion: Term) -> Result<Term> {
    if premise == Term::TRUE {
        Ok(conclusion)
    } else {
        kernel.build(Op::Implies, &[premise, conclusion])
    }
}

pub(super) fn function_type(kernel: &Kernel, from: &[Type], to: Type) -> Result<Type> {
    from.iter().try_rfold(to, |to, &from| kernel.make_type(Head::Function, &[from, to]))
}

/// Makes variables that differ from one another, whatever is done to the counter that it shares
/// with the prover.
#[derive(Clone)]
pub(super) struct Variables<'t> {
    shared: &'t Cell<u32>,
    next: u32,
}

impl<'t> Variables<'t> {
    pub fn new(shared: &'t Cell<u32>) -> Self {
        Self { shared, next: 0 }
    }

    pub fn fresh(&mut self, kernel: &Kernel, ty: Type) -> Result<Term> {
        let index = self.next.max(self.shared.get());
        self.next = index + 1;
        self.shared.set(self.next);
        kernel.variable(index, ty)
    }
}
