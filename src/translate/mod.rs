//! The typed tree as kernel terms, and a theorem's status: all that `check` must believe between
//! the elaborator and the kernel. It uses nothing of the prover.
//!
//! The boundary is held by types. Only this module can make a [`Statement`] or a [`Group`] from the
//! source, and only [`Ledger::judge`] makes a [`Judgement`], once the kernel's theorem is that very
//! statement. Other stages supply proofs and metrics, and can make a status worse but never better.

mod declaration;
mod development;
mod expression;
mod formula;
mod ledger;
mod names;
mod patterns;
mod status;
mod symbols;

pub(crate) use declaration::{Group, Statement};
pub(crate) use development::{labelled, state};
pub(crate) use expression::{
    Context, Duty, DutyKind, Ranges, Translator, binary, is_choice, measure,
};
pub(crate) use ledger::{Judgement, Ledger};
pub(crate) use names::Names;
pub(crate) use patterns::Gaps;
pub use status::Status;
pub(crate) use status::{gap, is_log2_law};
pub(crate) use symbols::{MISSING, Symbols};
