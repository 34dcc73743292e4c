//! Runs every stage on some files, and merges what they found.

mod advice;
mod input;
mod memory;
mod merge;
mod plots;
mod run;
mod value;

pub(crate) use input::certificates_under;
pub use input::{Input, ReadError};
pub(crate) use memory::{Memory, Recheck, Watcher};
pub(crate) use run::Run;
pub(crate) use value::value_of;

use crate::certify;
use crate::elaborate::{Elaborated, elaborate};
use crate::evaluate::Settings;
use crate::report::Report;
use crate::threads::on_deep_stack;

/// How to [`check`]. Start from the default, which is what `excert check` does with no flag.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How many samples to test each theorem on. With 0, nothing is evaluated.
    pub samples: usize,
    /// Chooses the samples. One seed gives one report, on every machine.
    pub seed: u64,
    /// Whether to accept axioms other than the three laws of `log2`.
    pub allow_axioms: bool,
}

impl Default for Options {
    fn default() -> Self {
        let Settings { samples, seed } = Settings::default();
        Self { samples, seed, allow_axioms: false }
    }
}

impl Options {
    pub(crate) fn sampling(&self) -> Option<Settings> {
        (self.samples > 0).then_some(Settings { samples: self.samples, seed: self.seed })
    }
}

/// Proves the inputs and all that they import, and tests the inputs' theorems on samples.
///
/// Every fault in a file's text is a [`Diagnostic`](crate::Diagnostic) of the report.
///
/// ```
/// use excert::{Input, Options, Status, check};
///
/// let text = "theorem square(x: Real) shows x * x + 1 >= 2 * x by todo
///             theorem double(n: Nat) shows 2 * n > n by algebra";
/// let report = check([Input::text("example.xcert", text)], &Options::default());
///
/// assert!(!report.ok);
/// assert_eq!(report.theorems[0].status, Status::Open);
/// assert_eq!(report.theorems[1].status, Status::Failed);
/// assert_eq!(report.theorems[1].counterexample, Some(vec![("n".into(), "0".into())]));
/// ```
pub fn check(inputs: impl IntoIterator<Item = Input>, options: &Options) -> Report {
    let inputs = inputs.into_iter().collect();
    on_deep_stack(|| Run::new(read_program(inputs), options, certify::Options::default()).report())
}

/// Call this on a deep stack.
pub(crate) fn read_program(inputs: Vec<Input>) -> Elaborated {
    elaborate(inputs.into_iter().map(|input| input.0).collect())
}
