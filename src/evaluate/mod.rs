//! The exact evaluator and the sanity check. They run the typed tree, and share no logic with the
//! prover.

mod call;
mod code;
mod equality;
mod fast_monad;
mod library;
mod logs;
mod machine;
mod outcomes;
mod print;
mod probe;
mod quantifier;
mod random;
mod rational;
mod real;
mod sample;
mod small;
mod stop;
mod table;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use probe::{Column, Probe, Seen};
pub(crate) use sample::sweep::{Along, Sweep, SweepPoint};

use crate::diagnostic::Problem;
use crate::elaborate::tree::{Expr, Local, Program, TheoremId, Type};
use crate::limits::{MAX_EVALUATION_STEPS, MAX_PRINTED_LENGTH};
use crate::monad::merging::Merging;
use crate::syntax::{FileId, Span};
use code::Compiler;
use excert_kernel::Rational;
use machine::Machine;
use outcomes::Outcome;
use std::collections::BTreeMap;
use stop::{Eval, Limit};
use value::Value;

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
    /// Those that were too dear to evaluate, or where the evaluator could not tell how to go on.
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
    machine: Machine<'p>,
    settings: Settings,
}

impl<'p> Sampler<'p> {
    pub fn new(program: &'p Program, settings: Settings) -> Self {
        Self { machine: Machine::new(program), settings }
    }

    /// The result depends only on the program, the settings and the theorem.
    pub fn test(&mut self, theorem: TheoremId) -> TheoremTest {
        sample::test(&mut self.machine, self.settings, theorem)
    }

    /// Both sides of a theorem over sizes, if it is one.
    pub fn sweep(&mut self, theorem: TheoremId) -> Option<Sweep> {
        sample::sweep::sweep(&mut self.machine, self.settings, theorem)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Evaluated {
    Value(String),
    /// The outcomes of a value of the shipped monad's `Dist`, with equal ones on one row.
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
    let mut machine = Machine::new(program);
    machine.reset(scope, locals.len());
    machine.meter.allow(MAX_EVALUATION_STEPS as u64);
    let code = Compiler::outermost(program, locals).compile(expr);
    let dist = machine.library.monad.map(|monad| monad.dist);
    let is_distribution = matches!(expr.ty, Type::Data(id, _) if Some(id) == dist);
    if is_distribution {
        machine.merging = Merging::ByOutcome;
    }
    let result = machine.with_enough_detail(|machine| {
        let value = machine.run(&code)?;
        if is_distribution && let Some(rows) = rows(machine, &value)? {
            return Ok(Evaluated::Distribution(rows));
        }
        machine.print(&value).map(Evaluated::Value)
    });
    result.map_err(|stop| stop.to_problem(expr.span))
}

/// A distribution as a table, unless one of its costs or probabilities is irrational.
fn rows(machine: &mut Machine, dist: &Value) -> Eval<Option<Vec<Row>>> {
    let (mut rows, mut length) = (Vec::new(), 0);
    for Outcome { cost, value, probability } in machine.rows(dist)? {
        let (Value::Number(cost), Value::Number(probability)) = (cost, probability) else {
            return Ok(None);
        };
        let value = machine.print(&value)?;
        length += value.len() + (cost.bits() + probability.bits()) as usize / 8;
        if length > MAX_PRINTED_LENGTH {
            return Err(Limit::PrintedLength.stop());
        }
        rows.push(Row { cost, value, probability });
    }
    Ok(Some(rows))
}
