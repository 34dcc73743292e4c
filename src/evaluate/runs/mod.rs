//! Runs: programs that may go on for ever. The definitions of `lemmas/runs.xcert` are limits, which
//! cannot be run, so they get their meaning here.
//!
//! A run is a term whose calls of loops are not yet made. A question about one unfolds it into a chain
//! of states (`chain`) and solves the equations of that chain (`elimination`, `mapped`). How many states
//! it visits is set by the machine's effort. Where that is too few, the answer is a [`Range`] or a doubt,
//! and whoever wants a better one evaluates again with more effort.
//!
//! [`Range`]: super::range::Range

mod chain;
mod depths;
mod draw;
mod elimination;
mod index;
mod mapped;
mod questions;
mod reading;
mod signs;
mod summary;

pub(super) use questions::Question;
pub(crate) use summary::RunSummary;

use super::machine::{Machine, NODE_STEPS, hashing_steps};
use super::stop::Eval;
use super::value::{Fields, Value, mix, release};
use crate::elaborate::tree::{DataId, DefId, Program};
use chain::Law;
use std::rc::Rc;

/// No budget of steps reaches further.
const GREATEST_EFFORT: u32 = 12;

pub(super) struct Run {
    pub kind: Kind,
    /// The arguments of the combinator or of the call.
    pub parts: Fields,
    /// A hash that runs share if they are built alike.
    digest: u64,
    /// How many runs it is written of, counting a shared one each time.
    terms: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Call(DefId),
    Dist,
    Tick,
    Coin,
    Uniform,
    Bind,
    Map,
    Combine,
    AfterCall,
    NeverEnds,
    /// `paysForEver`
    Endless,
    /// `dunit`, which only a sample has: a program writes it under `asRun`.
    Unit,
}

impl Kind {
    /// What the definition of the shipped module `runs` with this name makes.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "asRun" => Self::Dist,
            "runTick" => Self::Tick,
            "runCoin" => Self::Coin,
            "runUniform" => Self::Uniform,
            "runBind" => Self::Bind,
            "runMap" => Self::Map,
            "runCombine" => Self::Combine,
            "afterCall" => Self::AfterCall,
            "neverEnds" => Self::NeverEnds,
            "paysForEver" => Self::Endless,
            _ => return None,
        })
    }

    pub fn value(self, parts: impl IntoIterator<Item = Value>) -> Value {
        let parts: Fields = parts.into_iter().collect();
        let digest = parts.iter().map(index::digest).fold(self.number(), mix);
        let terms = |part: &Value| if let Value::Run(run) = part { run.terms } else { 0 };
        let terms = parts.iter().map(terms).fold(1, u32::saturating_add);
        Value::Run(Rc::new(Run { kind: self, parts, digest, terms }))
    }

    /// Its own among the kinds.
    pub fn number(self) -> u64 {
        match self {
            Self::Dist => 0,
            Self::Tick => 1,
            Self::Coin => 2,
            Self::Uniform => 3,
            Self::Bind => 4,
            Self::Map => 5,
            Self::Combine => 6,
            Self::AfterCall => 7,
            Self::NeverEnds => 8,
            Self::Unit => 9,
            Self::Endless => 10,
            Self::Call(id) => 11 + id.0 as u64,
        }
    }
}

impl Program {
    pub(super) fn is_run(&self, id: DataId) -> bool {
        self.runs.as_ref().is_some_and(|runs| runs.run == id)
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        release(&mut self.parts);
    }
}

/// What the machine keeps between questions.
#[derive(Default)]
pub(super) struct Runs {
    /// Each unit lets a question visit four times as many states.
    pub effort: u32,
    /// The meter's reading at the latest answer that more effort might improve.
    pub cut_at: u64,
    /// The number that this answer rests on, and what to call it.
    pub latest_bound: Option<(&'static str, Value)>,
    /// The meter's reading when a sampled run that pays for ever was last met.
    endless_at: u64,
    /// The latest call whose cost and mass were found, with the effort. A statement often asks several
    /// questions of one.
    latest_law: Option<(Value, u32, Rc<Law>)>,
}

impl Machine<'_> {
    /// The run whose parts are the `count` values from `start` on the stack.
    #[inline(never)]
    pub fn make_run(&mut self, kind: Kind, start: usize, count: usize) -> Eval<Value> {
        let parts = &self.stack[start..][..count];
        self.meter.spend(NODE_STEPS + 2 * count as u64 + hashing_steps(parts))?;
        Ok(kind.value(parts.iter().cloned()))
    }

    /// If the result of an evaluation is a range, its bounds are those to show.
    pub fn note_result(&mut self, result: &Value) {
        if let Value::Range(_) = result {
            self.runs.latest_bound = Some(("the value", result.clone()));
        }
    }

    /// Does `work` with ever more effort, for as long as it cuts a run off and its result `is_open`.
    /// Once it `is_too_dear`, the result before it stands.
    pub fn with_enough_effort<T>(
        &mut self,
        mut work: impl FnMut(&mut Self) -> T,
        is_open: impl Fn(&Self, &T) -> bool,
        is_too_dear: impl Fn(&T) -> bool,
    ) -> T {
        let mut before = None;
        self.runs.effort = 0;
        loop {
            let began = self.meter.used;
            let result = work(self);
            if let Some(before) = before.filter(|_| is_too_dear(&result)) {
                self.runs.effort = 0;
                return before;
            }
            let may_improve = self.runs.cut_at > began && self.runs.effort < GREATEST_EFFORT;
            if !may_improve || !is_open(self, &result) {
                return result;
            }
            before = Some(result);
            self.runs.effort += 1;
        }
    }
}
