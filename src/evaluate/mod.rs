//! The exact evaluator and the sanity check. They run the typed tree, and share no logic with the
//! prover.

mod bounded;
mod call;
mod closed;
mod code;
mod decimal;
mod equality;
mod fast_monad;
mod functions;
mod generic;
mod interval;
mod library;
mod logs;
mod machine;
mod order;
mod outcomes;
mod parts;
mod print;
mod probe;
mod quantifier;
mod random;
mod range;
mod rational;
mod real;
mod runs;
mod sample;
mod small;
mod stop;
mod table;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use probe::{Column, Probe, Seen};
pub(crate) use runs::RunSummary;
pub(crate) use sample::sweep::{Along, Sweep, SweepPoint};

use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Expr, Local, Program, TheoremId, Type};
use crate::limits::{MAX_EVALUATION_STEPS, MAX_PRINTED_LENGTH};
use crate::monad::merging::Merging;
use crate::syntax::{FileId, Span};
use code::Compiler;
use excert_kernel::Rational;
use machine::Machine;
use outcomes::Outcome;
use std::collections::BTreeMap;
use stop::{Cause, Doubt, Eval, Limit, Stop};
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
    /// After a wider search, how far each parameter of a step went in the samples that confirm it.
    pub extent: Vec<String>,
    /// The smallest sample found on which the claim is false.
    pub counterexample: Option<Witness>,
    /// An instructive sample on which it holds.
    pub example: Option<Witness>,
    /// The first sample on which it divides by zero or leaves a domain.
    pub undefined: Option<(Problem, Witness)>,
}

impl Tested {
    /// Whether it holds on some sample, and is neither false nor undefined on any.
    pub fn is_supported(&self) -> bool {
        self.example.is_some() && self.counterexample.is_none() && self.undefined.is_none()
    }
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
        sample::test(&mut self.machine, self.settings, theorem, None)
    }

    /// The same samples and then a wider search, which shares a budget `among` so many theorems.
    pub fn test_widely(&mut self, theorem: TheoremId, among: usize) -> TheoremTest {
        sample::test(&mut self.machine, self.settings, theorem, Some(among))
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
    Run(RunSummary),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub cost: Rational,
    pub value: String,
    pub probability: Rational,
}

/// What is asked of one evaluation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub steps: u64,
    /// For a decimal in place of the exact value: its digits after the point.
    pub digits: Option<u32>,
}

impl Default for Request {
    fn default() -> Self {
        Self { steps: MAX_EVALUATION_STEPS as u64, digits: None }
    }
}

/// The value of an expression, with names printed as they are known in `scope`.
pub(crate) fn evaluate(
    program: &Program,
    scope: FileId,
    locals: &[Local],
    expr: &Expr,
    Request { steps, digits }: Request,
) -> Result<Evaluated, Problem> {
    if digits.is_some() && !matches!(expr.ty, Type::Int | Type::Real) {
        let message = "`--digits` prints a number, and this is not one";
        return Err(Problem::new(Code::Type, expr.span, message));
    }
    let mut machine = Machine::new(program);
    machine.reset(scope, locals.len());
    machine.meter.allow(steps);
    let code = Compiler::outermost(program, locals).compile(expr);
    let dist = machine.library.monad.map(|monad| monad.dist);
    let is_distribution = matches!(expr.ty, Type::Data(id, _) if Some(id) == dist);
    let is_run = matches!(expr.ty, Type::Data(id, _) if program.is_run(id));
    let once = |machine: &mut Machine| {
        if let Some(digits) = digits {
            return machine.decimal(&code, digits).map(Evaluated::Value);
        }
        let value = machine.run(&code)?;
        if is_run {
            return machine.summary(&value).map(Evaluated::Run);
        }
        if is_distribution && let Some(rows) = rows(machine, &value)? {
            return Ok(Evaluated::Distribution(rows));
        }
        machine.note_result(&value);
        machine.print(&value).map(Evaluated::Value)
    };
    let work = |machine: &mut Machine| {
        let is_open = |_: &Machine, result: &Eval<Evaluated>| match result {
            Ok(evaluated) => matches!(evaluated, Evaluated::Run(run) if !run.is_exact),
            Err(stop) => matches!(stop.cause, Cause::CannotTell(_)),
        };
        let is_too_dear = |result: &Eval<_>| result.as_ref().is_err_and(|stop| stop.is_limit());
        machine.with_enough_effort(|machine| machine.attempt(once), is_open, is_too_dear)
    };
    // Where only costs are asked for, the values need not be kept. That is tried first, and for free.
    if !is_distribution && !is_run {
        machine.merging = Merging::All;
        match work(&mut machine) {
            Err(stop) if matches!(stop.cause, Cause::NeedsDetail(_) | Cause::Undefined(..)) => {}
            result => return result.map_err(|stop| problem(&mut machine, &stop, expr.span)),
        }
        machine.meter.allow(steps);
    }
    machine.merging = if is_distribution { Merging::ByOutcome } else { Merging::ByValue };
    let result = machine.with_enough_detail(work);
    result.map_err(|stop| problem(&mut machine, &stop, expr.span))
}

/// Where a run was cut off, it tells the bounds that were found.
fn problem(machine: &mut Machine, stop: &Stop, whole: Span) -> Problem {
    let mut problem = stop.to_problem(whole);
    if let Cause::CannotTell(Doubt::CutOff { .. }) = stop.cause {
        if let Some((name, bound)) = machine.runs.latest_bound.take() {
            let kind = match range::Range::of(&bound) {
                range::Range { low: Some(_), high: Some(_), .. } => {
                    ": a lower bound and an upper one"
                }
                range::Range { low: Some(_), .. } => ", which is only a lower bound",
                range::Range { high: Some(_), .. } => ", which is only an upper bound",
                _ => ", as nothing bounds the part that was cut off",
            };
            problem = problem.note(format!("{name} is {}{kind}", machine.glimpse(&bound)));
        }
        problem = problem.note("`--steps` lets it visit more states");
    }
    problem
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
