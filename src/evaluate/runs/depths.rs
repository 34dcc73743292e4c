//! A run as the definitions make it: a distribution for each depth. It is built only for a program that
//! looks inside a run, such as `cutOff`, and by running those definitions.

use super::{Kind, Run};
use crate::elaborate::tree::DefId;
use crate::evaluate::equality::Equality;
use crate::evaluate::fast_monad::Combinator;
use crate::evaluate::library::Native;
use crate::evaluate::machine::Machine;
use crate::evaluate::stop::{Cause, Doubt, Eval};
use crate::evaluate::value::Value;

/// Two runs are compared at the depths up to this.
const DEEPEST_COMPARED: i64 = 2;

impl Machine<'_> {
    /// The same run, built of its constructor.
    #[inline(never)]
    pub fn by_depths(&mut self, run: &Run) -> Eval<Value> {
        self.meter.spend(32)?;
        let (kind, parts) = match run.kind {
            Kind::Unit => {
                let unit =
                    self.combinator(Combinator::Unit, &run.parts[0], &Value::ZERO, &Value::ZERO)?;
                (Kind::Dist, &[unit][..])
            }
            kind => (kind, &run.parts[..]),
        };
        let id =
            if let Kind::Call(id) = kind { Some(id) } else { self.library.find(Native::Run(kind)) };
        let id = id.ok_or_else(|| Cause::CannotTell(Doubt::Handmade).stop())?;
        let definition = self.library.definition(self.program, id);
        let made = self.in_frame(&definition, &definition.body, parts)?;
        // The library defines some combinators by others.
        if let Value::Run(run) = &made { self.by_depths(run) } else { Ok(made) }
    }

    /// `isRun`, which is `id`. It holds of all that the combinators and the loops make.
    pub fn is_run(&mut self, id: DefId, value: &Value) -> Eval<Value> {
        if let Value::Run(_) = value {
            return Ok(Value::Bool(true));
        }
        let definition = self.library.definition(self.program, id);
        self.in_frame(&definition, &definition.body, std::slice::from_ref(value))
    }

    /// Runs are equal if they are at every depth, so a few depths can only tell them apart. They are known
    /// to be equal only if they are built alike.
    pub fn equal_runs(&mut self, a: &Value, b: &Value) -> Eval<Equality> {
        self.depth += 8;
        self.enter(self.stack.len(), 0)?;
        let (a, b) = (self.field(a.clone(), 0, 0)?, self.field(b.clone(), 0, 0)?);
        let is_same = self.same_function(&a, &b, false)?;
        let mut verdict = if is_same { Ok(true) } else { Err(Doubt::Depths) };
        for depth in (0..=DEEPEST_COMPARED).filter(|_| !is_same).map(Value::int) {
            let (a, b) = (self.apply(&a, depth.clone())?, self.apply(&b, depth)?);
            if self.equal(&a, &b)? == Ok(false) {
                verdict = Ok(false);
                break;
            }
        }
        self.depth -= 8;
        Ok(verdict)
    }
}
