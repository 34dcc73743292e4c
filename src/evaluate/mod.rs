//! The exact evaluator and the sanity check. They run the typed tree, and share no logic with the
//! prover.

use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Expr, Local, Program, TheoremId};
use crate::syntax::{FileId, Span};
use excert_kernel::Rational;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// How many instances of each theorem to evaluate.
    pub samples: usize,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { samples: 100, seed: 0 }
    }
}

/// One sample, in the language's own notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Witness {
    /// The name and value of each parameter, those of enclosing `have`s included.
    pub values: Vec<(String, String)>,
    /// The values of both sides, when the claim is a comparison.
    pub sides: Option<(String, String)>,
}

/// What the samples say of one claim.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tested {
    /// The instances that met the `requires` and were evaluated.
    pub samples: usize,
    /// Those that were too dear to evaluate, or on which the evaluator could not tell.
    pub skipped: usize,
    /// The smallest sample found on which the claim is false.
    pub counterexample: Option<Witness>,
    /// An instructive sample on which it holds.
    pub example: Option<Witness>,
    /// The first sample on which it divides by zero or leaves a domain.
    pub undefined: Option<(Problem, Witness)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TheoremTest {
    pub statement: Tested,
    /// By a link's `relation_span`, by the span of each `by` that is not directly a link's proof,
    /// and by the `end` of each block that closes implicitly.
    pub steps: BTreeMap<Span, Tested>,
}

/// Tests theorems on samples.
pub(crate) struct Sampler<'p> {
    program: &'p Program,
    settings: Settings,
}

impl<'p> Sampler<'p> {
    pub fn new(program: &'p Program, settings: Settings) -> Self {
        Self { program, settings }
    }

    /// The result depends only on the program, the settings and the theorem.
    pub fn test(&mut self, theorem: TheoremId) -> TheoremTest {
        let _ = (self.program, self.settings, theorem);
        TheoremTest::default()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Evaluated {
    Value(String),
    /// The outcomes of a value of the shipped monad's `Dist`.
    Distribution(Vec<Row>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub cost: Rational,
    pub value: String,
    pub probability: Rational,
}

/// The exact value of an expression, with names printed as they are known in `scope`.
pub(crate) fn evaluate(
    program: &Program,
    scope: FileId,
    locals: &[Local],
    expr: &Expr,
) -> Result<Evaluated, Problem> {
    let _ = (program, scope, locals);
    Err(Problem::new(Code::Limit, expr.span, "this build cannot evaluate"))
}
