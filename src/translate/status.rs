//! How far a theorem can be trusted, read off the axioms that the kernel recorded under it.

use excert_kernel::{Kernel, Op, Rational, Result, Rule, Term, Theorem, Type};
use serde::Serialize;

/// How far a theorem is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The kernel accepted every inference, from at most the three laws of `log2`.
    Certified,
    /// It rests on some other axiom.
    Assumed,
    /// It rests on a `todo`.
    Open,
    /// Its proof, or something that it rests on, has a fault.
    Failed,
}

/// A false axiom that no source text can state, one for holes and one for failures.
fn gap_axiom(kernel: &Kernel, status: Status) -> Result<Term> {
    kernel.build(Op::Or, if status == Status::Open { &[] } else { &[Term::FALSE] })
}

/// Stands in for a missing proof, so that the rest can be checked. The kernel records a false
/// axiom under all that rests on it.
pub(crate) fn gap(kernel: &Kernel, goal: Term, status: Status) -> Result<Theorem> {
    let falsehood = kernel.infer(Rule::Axiom(gap_axiom(kernel, status)?))?;
    kernel.infer(Rule::Propagate(vec![falsehood], goal))
}

/// Whether an axiom is one of the three laws of `log2`, whatever its name.
pub(crate) fn is_log2_law(kernel: &Kernel, axiom: Term) -> Result<bool> {
    let laws = kernel.log2_laws()?.map(|law| kernel.normal_form(law));
    Ok(laws.contains(&Ok(kernel.normal_form(axiom)?)))
}

/// One more false axiom that no source text can state, for each number.
pub(super) fn recall_axiom(kernel: &Kernel, number: usize) -> Result<Term> {
    let number = kernel.number(Rational::from(number as i64), Type::INT)?;
    let label = kernel.build(Op::Equal, &[number, number])?;
    kernel.build(Op::And, &[gap_axiom(kernel, Status::Failed)?, label])
}

/// The best status of what rests on an axiom.
pub(super) fn status_of_axiom(kernel: &Kernel, axiom: Term) -> Result<Status> {
    Ok(match axiom {
        _ if axiom == gap_axiom(kernel, Status::Failed)? => Status::Failed,
        _ if axiom == gap_axiom(kernel, Status::Open)? => Status::Open,
        _ if is_log2_law(kernel, axiom)? => Status::Certified,
        _ => Status::Assumed,
    })
}
