//! Untrusted search for proofs, which the kernel checks.

mod outcome;

use crate::elaborate::tree::Program;
pub use outcome::Status;
pub(crate) use outcome::{Finding, InstanceRecord, Options, Outcome, StepRecord, Verdict};

/// Proves every definition and theorem of the program. A theorem with no verdict has failed.
pub(crate) fn prove(_program: &Program, _options: Options) -> Outcome {
    Outcome::default()
}
