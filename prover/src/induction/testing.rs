//! Tests on samples, by an evaluator that the caller provides.

use crate::budget::induction::{FEWEST_WITNESSES, TEST_ROUNDS};
use crate::logic::Logic;
use excert_kernel::{Rational, Term};
use std::rc::Rc;

/// What a term came to on one sample.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Observation {
    /// It has no value there, or was too dear to work out.
    Unknown,
    Truth(bool),
    Number(Rational),
    /// A hash of any other value. Two values that share one can only suggest a false conjecture.
    Other(u64),
}

pub trait Tester {
    /// The term's value on each sample of a round. A sample gives a value to every variable, and
    /// depends on nothing but its round and its place there.
    fn observe(&self, term: Term, round: usize) -> Rc<[Observation]>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    Refuted,
    /// Too few samples met the premises and gave the conclusion a value.
    Lacking,
    Supported,
}

/// What the samples that meet the premises say of the conclusion.
pub fn test(logic: &Logic, tester: &dyn Tester, premises: &[Term], conclusion: Term) -> Evidence {
    let Ok(premise) = logic.and(premises) else { return Evidence::Lacking };
    let (mut witnesses, mut unknown) = (0, 0);
    for round in 0..TEST_ROUNDS {
        let (given, shown) = (tester.observe(premise, round), tester.observe(conclusion, round));
        for (_, shown) in
            given.iter().zip(&*shown).filter(|pair| *pair.0 == Observation::Truth(true))
        {
            match shown {
                Observation::Truth(false) => return Evidence::Refuted,
                Observation::Truth(true) => witnesses += 1,
                _ => unknown += 1,
            }
        }
    }
    if witnesses >= FEWEST_WITNESSES.max(unknown) { Evidence::Supported } else { Evidence::Lacking }
}
