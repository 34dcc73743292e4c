//! Runs every stage on some files, and merges what they found.

mod advice;
mod input;
mod merge;
mod resume;
mod threads;

pub(crate) use input::certificates_under;
pub use input::{Input, ReadError};
pub(crate) use resume::HalfRun;
pub(crate) use threads::{deep_thread, on_deep_stack};

use crate::diagnostic::Problem;
use crate::elaborate::tree::{Item, Module, Program, TheoremId};
use crate::elaborate::{Elaborated, elaborate};
use crate::evaluate::{Settings, TheoremTest};
use crate::prove::{self, Outcome};
use crate::report::Report;
use crate::syntax::FileId;
use std::collections::BTreeMap;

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
    on_deep_stack(|| Run::new(read_program(inputs), options, prove::Options::default()).report())
}

/// Call this on a deep stack.
pub(crate) fn read_program(inputs: Vec<Input>) -> Elaborated {
    elaborate(inputs.into_iter().map(|input| input.0).collect())
}

/// What each stage found, before it is merged.
pub(crate) struct Run {
    pub program: Program,
    /// The files that were named.
    pub roots: Vec<FileId>,
    pub problems: Vec<Problem>,
    pub outcome: Outcome,
    /// Of the roots' theorems. Empty when nothing was sampled.
    pub tests: BTreeMap<TheoremId, TheoremTest>,
    pub options: Options,
}

impl Run {
    /// Call this on a deep stack.
    pub fn new(mut elaborated: Elaborated, options: &Options, proving: prove::Options) -> Self {
        let (mut outcome, tests) =
            prove_and_sample(&elaborated, options, |program| prove::prove(program, proving));
        advice::add(&mut elaborated, &mut outcome.findings, &tests);
        let Elaborated { program, roots, problems, .. } = elaborated;
        Self { program, roots, problems, outcome, tests, options: options.clone() }
    }

    /// As [`Run::new`], but seeks no advice on the steps that fail.
    pub fn without_advice(elaborated: Elaborated, options: &Options) -> Self {
        let prover = |program: &Program| (prove::prove(program, prove::Options::default()), ());
        Self::with_prover(elaborated, options, prover).0
    }

    /// As [`Run::without_advice`], and hands back what else the prover returns.
    pub fn with_prover<T>(
        elaborated: Elaborated,
        options: &Options,
        prover: impl FnOnce(&Program) -> (Outcome, T),
    ) -> (Self, T) {
        let ((outcome, more), tests) = prove_and_sample(&elaborated, options, prover);
        let Elaborated { program, roots, problems, .. } = elaborated;
        (Self { program, roots, problems, outcome, tests, options: options.clone() }, more)
    }
}

fn prove_and_sample<T>(
    Elaborated { program, roots, .. }: &Elaborated,
    options: &Options,
    prover: impl FnOnce(&Program) -> T,
) -> (T, BTreeMap<TheoremId, TheoremTest>) {
    let Some(settings) = options.sampling() else { return (prover(program), BTreeMap::new()) };
    let theorems: Vec<_> = roots.iter().flat_map(|&root| program.theorems_of(root)).collect();
    threads::sample_beside(program, &theorems, settings, || prover(program))
}

impl Program {
    pub(crate) fn module_at(&self, file: FileId) -> &Module {
        &self.modules[file.0 as usize]
    }

    /// A file's theorems and lemmas, without its axioms.
    fn theorems_of(&self, file: FileId) -> impl Iterator<Item = TheoremId> {
        use crate::elaborate::tree::Justification::Axiom;
        let groups = self.module_at(file).items.iter().filter_map(|item| match item {
            Item::Theorems(group) => Some(group),
            _ => None,
        });
        groups.flatten().copied().filter(|id| !matches!(self.theorems[id.0].justification, Axiom))
    }
}
