//! Puts the prover's work into the user's words: what a step used, why one failed, and what would
//! help. Nothing here can change a verdict.

mod advice;
mod describe;
mod difference;
mod open_case;
mod runs;
mod show;
mod strengthening;
mod trace;

pub(crate) use advice::advise;
pub(crate) use describe::{Plain, situation};

/// A term in the language's notation, with the names of a proof's own variables.
pub(crate) fn show(script: &crate::certify::Script<'_>, term: excert_kernel::Term) -> String {
    show::Printer::of(script).show(term)
}
