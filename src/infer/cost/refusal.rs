//! Why no bound was found, and what the program costs on small inputs.

use super::states::{Drawer, Scale};
use super::values::{Value, Values};
use crate::certify::Session;
use crate::elaborate::Elaborated;
use crate::evaluate::{Evaluated, Request, evaluate};
use crate::explain::show;

use excert_kernel::{Error, Op, Result, Term, Type};
use excert_prover::Logic;

/// How many small inputs are shown, and the steps that each may take.
const INPUTS: usize = 4;
const INPUT_STEPS: u64 = 2_000_000;

/// Why there is no bound. The first `Op` is the definition at fault.
pub(super) enum Refusal {
    NoBound(Op),
    /// What follows this call depends on its value, and no mean over that was bounded.
    Value(Op, Term),
    /// It goes on as a program that is not known.
    Opaque(Op, Term),
    /// The two call each other, and each also calls itself.
    Mutual(Op, Op),
    NoStates(Op),
    TooLarge(Op),
    Unproved,
    Kernel(Error),
}

pub(super) type Refused<T> = std::result::Result<T, Refusal>;

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Kernel(error)
    }
}

/// The notes on a refusal, and the program's calls on some small inputs.
pub(super) fn explain(
    session: &Session<'_, '_>,
    call: Term,
    refusal: &Refusal,
    guess: Option<String>,
) -> (Vec<String>, Vec<String>) {
    let name = |op: Op| {
        session.script.theory.def_of(op).map(|def| def.header.name.to_string()).unwrap_or_default()
    };
    let why = match *refusal {
        Refusal::NoBound(op) => format!(
            "no polynomial of degree up to 3 in its tests and sizes is kept by one round of `{}`; its cost may be infinite, or grow faster",
            name(op)
        ),
        Refusal::Value(op, inner) => format!(
            "in `{}`, the cost of what follows `{}` depends on its result, and no bound was found on the mean of that",
            name(op),
            show(session.script, inner)
        ),
        Refusal::Opaque(op, inner) => format!(
            "`{}` goes on as `{}`, whose cost is not known",
            name(op),
            show(session.script, inner)
        ),
        Refusal::Mutual(op, other) => format!(
            "`{}` and `{}` call each other, and each also calls itself",
            name(op),
            name(other)
        ),
        Refusal::NoStates(op) => format!(
            "no arguments were found that meet the `requires` of `{}`, and on which it can be run",
            name(op)
        ),
        Refusal::TooLarge(op) => format!(
            "`{}` is too large, once the definitions that it calls are written out",
            name(op)
        ),
        Refusal::Unproved => format!(
            "it seems to be at most `{}`, but `auto` did not prove that; state it, and add the steps that it lacks",
            guess.unwrap_or_default()
        ),
        Refusal::Kernel(error) => error.to_string(),
    };
    (vec![why], small_calls(session, call).unwrap_or_default())
}

fn term_of(logic: &Logic, value: &Value, ty: Type) -> Result<Term> {
    match value {
        Value::Truth(truth) => Ok(Term::truth(*truth)),
        Value::Number(number) => {
            logic.number(number.clone(), if ty.is_number() { ty } else { Type::INT })
        }
        Value::Data(made, fields) => {
            let types = logic.field_types(ty, *made)?;
            let fields =
                fields.iter().zip(types.iter()).map(|(field, &ty)| term_of(logic, field, ty));
            logic.make(Op::Construct(*made), &fields.collect::<Result<Vec<_>>>()?, ty)
        }
        Value::Closure(..) => Err(crate::translate::MISSING),
    }
}

/// The shortest calls that meet the `requires`.
fn small_calls(session: &Session<'_, '_>, call: Term) -> Result<Vec<String>> {
    let (logic, values) = (session.logic, Values::new(session.script.theory));
    let (parameters, requires) = (logic.arguments(call), session.body(call)?.1);
    let mut drawer = Drawer { logic, values: &values, random: fastrand::Rng::with_seed(0) };
    let states = (0..200).filter_map(|_| {
        drawer.extend(Vec::new(), (&parameters, &[]), Scale { number: 4, data: 3 }, 0)
    });
    let mut calls = Vec::new();
    for state in states.filter(|state| values.holds(requires, state) == Some(true)) {
        let arguments = state.iter().map(|(x, value)| term_of(logic, value, logic.type_of(*x)));
        let call = logic.make(
            logic.op(call),
            &arguments.collect::<Result<Vec<_>>>()?,
            logic.type_of(call),
        )?;
        calls.push(show(session.script, call));
    }
    calls.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    calls.dedup();
    Ok(calls.into_iter().take(INPUTS).collect())
}

pub(super) fn small_costs(elaborated: &mut Elaborated, calls: &[String]) -> Vec<String> {
    let scope = elaborated.roots[0];
    let cost = |call: &String| {
        let read = elaborated.expression(scope, &format!("expectCost({call})")).ok()?;
        let request = Request { steps: INPUT_STEPS, digits: None };
        match evaluate(&elaborated.program, scope, &read.locals, &read.expr, request) {
            Ok(Evaluated::Value(cost)) if cost.len() <= 60 => {
                Some(format!("`{call}` costs {cost}"))
            }
            Ok(_) => None,
            Err(problem) => {
                let least = problem
                    .notes
                    .iter()
                    .find_map(|note| note.strip_prefix("the value is at least "));
                Some(match least.and_then(|rest| rest.split(',').next()) {
                    Some(least) => format!("`{call}` costs at least {least}"),
                    None => format!("`{call}`: {}", problem.message),
                })
            }
        }
    };
    calls.iter().filter_map(cost).collect()
}
