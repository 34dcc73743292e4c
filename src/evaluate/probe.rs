//! Evaluates expressions on a fixed row of small samples, for the prover to choose conjectures by.
//!
//! The samples do not depend on `--seed` or `--samples`, so those flags change no verdict.

use super::code::Compiler;
use super::machine::Machine;
use super::random::{Generator, Keys, Reals, Style};
use super::value::{Value, mix};
use crate::elaborate::tree::{Expr, Local, PRELUDE, Program, Type};
use excert_kernel::Rational;
use fastrand::Rng;
use std::rc::Rc;

/// The steps for one value, and for all the values of one probe. Past either, a value is unknown.
const VALUE_STEPS: u64 = 6_000;
const ALL_STEPS: u64 = 8_000_000;

pub(crate) struct Probe<'p> {
    machine: Machine<'p>,
    samples: usize,
}

/// The value on each sample, where there is one.
#[derive(Clone)]
pub(crate) struct Column(Rc<[Option<Value>]>);

/// What can be told of a value from outside.
pub(crate) enum Seen<'v> {
    Truth(bool),
    Number(&'v Rational),
    Fingerprint(u64),
}

impl Column {
    pub fn seen(&self) -> impl Iterator<Item = Option<Seen<'_>>> {
        self.0.iter().map(|value| match value.as_ref()? {
            Value::Bool(truth) => Some(Seen::Truth(*truth)),
            Value::Number(number) => Some(Seen::Number(number)),
            other => other.fingerprint().map(Seen::Fingerprint),
        })
    }
}

impl<'p> Probe<'p> {
    pub fn new(program: &'p Program, samples: usize) -> Self {
        let mut machine = Machine::new(program);
        machine.reset(PRELUDE, 0);
        Self { machine, samples }
    }

    pub fn unknown(&self) -> Column {
        Column(vec![None; self.samples].into())
    }

    /// Values for the variable with this number.
    pub fn draw(&mut self, ty: &Type, variable: u32, round: usize) -> Column {
        let value = |sample: usize| {
            let rng = &mut Rng::with_seed(mix(mix(variable.into(), round as u64), sample as u64));
            // The variables of one sample share a style, so that they often meet in one key.
            let (keys, reach) = match sample % 6 {
                0 | 3 => (Keys::Few, 2),
                1 => (Keys::FromParent { direction: 1, strict: false }, 3),
                2 => (Keys::Any, 4),
                _ => (Keys::Natural, 9),
            };
            let reals = [Reals::Weights, Reals::Any, Reals::Unit, Reals::Weights, Reals::Natural]
                [sample % 5];
            let size = rng.u32(0..=[2, 3, 4, 6][sample % 4]);
            self.machine.meter.allow(VALUE_STEPS);
            let style = Style { size, reach, keys, reals, balanced: false };
            Generator::new(self.machine.program, &mut self.machine.meter, rng, style).value(ty).ok()
        };
        Column((0..self.samples).map(value).collect())
    }

    /// The values of an expression whose first locals have those of `inputs`.
    pub fn run(&mut self, locals: &[Local], expr: &Expr, inputs: &[Column]) -> Column {
        let (code, machine) =
            (Compiler::outermost(self.machine.program, locals).compile(expr), &mut self.machine);
        let value = |sample: usize| {
            machine.stack.clear();
            for input in inputs {
                machine.stack.push(input.0[sample].clone()?);
            }
            machine.stack.resize(locals.len(), Value::ZERO);
            machine.reads.clear();
            machine.meter.allow(VALUE_STEPS.min(ALL_STEPS.checked_sub(machine.meter.used)?));
            let value = machine.with_enough_detail(|machine| machine.run(&code)).ok();
            value.filter(|value| !matches!(value, Value::Unsure(..)))
        };
        Column((0..self.samples).map(value).collect())
    }
}
