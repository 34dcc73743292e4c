//! Calls of definitions: their `requires`, their fast paths, and the memory of earlier calls.

use super::code::{Code, Definition};
use super::machine::{Machine, hashing_steps};
use super::stop::{Cause, Doubt, Eval, Stop};
use super::value::{Fields, Value, fingerprint_of};
use crate::elaborate::tree::DefId;
use crate::syntax::Span;
use rustc_hash::FxHashMap;

/// A call that took fewer steps than this is quicker to repeat than to remember.
const WORTH_REMEMBERING: u64 = 32;
const REMEMBERING_STEPS: u64 = 16;
const CAPACITY: usize = 1 << 20;

/// By the hash of a call: its definition, its arguments and its result.
pub(super) type Memo = FxHashMap<u64, (DefId, Fields, Value)>;

#[inline(never)]
fn may_hold_function(value: &Value) -> bool {
    let is_opaque = |value: &Value| {
        matches!(value, Value::Closure(_) | Value::Node(_) | Value::Outcomes(_) | Value::Run(_))
            && value.fingerprint().is_none()
    };
    match value {
        Value::Outcomes(outcomes) => outcomes.list.iter().any(|outcome| is_opaque(&outcome.value)),
        _ => is_opaque(value),
    }
}

impl Machine<'_> {
    #[inline(never)]
    pub fn call(&mut self, id: DefId, args: &[Code], base: usize, span: &Span) -> Eval<Value> {
        let start = self.push_all(args, base)?;
        let result = self.call_with_frame(id, start);
        match result {
            // A question about a run that was cut off has no place of its own.
            Ok(Value::Unsure(doubt @ Doubt::CutOff { .. }, _)) => Ok(Value::Unsure(doubt, *span)),
            result => result.map_err(|stop| self.blame(stop, id, span)),
        }
    }

    /// Calls a definition on the values from `start` to the top of the stack, and takes them off.
    #[inline(always)]
    pub fn call_with_frame(&mut self, id: DefId, start: usize) -> Eval<Value> {
        let definition = self.library.definition(self.program, id);
        let (end, began) = (self.stack.len(), self.meter.used);
        let native = self.library.native(id);
        let mut key = None;
        if definition.recursive && native.is_none() {
            key = fingerprint_of(id.0 as u64, &self.stack[start..]);
            if let Some(known) = self.recall(key, id, start)? {
                return Ok(known);
            }
        }
        self.enter(start, definition.slots)?;
        if !definition.requires.is_empty() {
            self.check_requires(id, &definition, start)?;
        }
        let result = match native {
            Some(native) => self.run_native(native, id, start)?,
            None => self.eval(&definition.body, start)?,
        };
        if let Some(key) = key.filter(|_| self.meter.used - began >= WORTH_REMEMBERING)
            && self.runs.cut_at <= began
            && (self.typed_closure_at <= began || !may_hold_function(&result))
        {
            self.remember(key, id, start..end, &result);
        }
        self.stack.truncate(start);
        Ok(result)
    }

    /// Runs some code of a definition on arguments that are known to meet its `requires`.
    pub fn in_frame(
        &mut self,
        definition: &Definition,
        code: &Code,
        args: &[Value],
    ) -> Eval<Value> {
        let start = self.stack.len();
        self.stack.extend_from_slice(args);
        self.enter(start, definition.slots)?;
        let value = self.eval(code, start)?;
        self.stack.truncate(start);
        Ok(value)
    }

    #[inline(never)]
    fn recall(&mut self, key: Option<u64>, id: DefId, start: usize) -> Eval<Option<Value>> {
        self.meter.used += 2 + hashing_steps(&self.stack[start..]);
        let memo = &self.memos[self.merging as usize];
        let Some((_, args, result)) = key.and_then(|key| memo.get(&key)).filter(|e| e.0 == id)
        else {
            return Ok(None);
        };
        for (known, given) in args.iter().zip(&self.stack[start..]) {
            if !self.meter.identical(known, given)? {
                return Ok(None);
            }
        }
        self.stack.truncate(start);
        Ok(Some(result.clone()))
    }

    #[inline(never)]
    fn remember(&mut self, key: u64, id: DefId, args: std::ops::Range<usize>, result: &Value) {
        self.meter.used += REMEMBERING_STEPS;
        let memo = &mut self.memos[self.merging as usize];
        if memo.len() == CAPACITY {
            memo.clear();
        }
        memo.insert(key, (id, self.stack[args].into(), result.clone()));
    }

    #[inline(never)]
    fn check_requires(&mut self, id: DefId, definition: &Definition, start: usize) -> Eval<()> {
        for (condition, span) in &definition.requires {
            if !self.decide(condition, start)? {
                return Err(self.outside_requires(id, *span, start).stop());
            }
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn outside_requires(&mut self, id: DefId, clause: Span, start: usize) -> Cause {
        let def = &self.program.defs[id.0];
        let args = self.stack[start..][..def.params.len()].to_vec();
        let args: Vec<_> = args.iter().map(|arg| self.glimpse(arg)).collect();
        let name = self.program.shown_name(self.scope, def.header.keyword.file, &def.header.name);
        let clause: Vec<_> = self.program.text(clause).split_whitespace().collect();
        Cause::Undefined(
            format!("the call `{name}({})` is outside its `requires`", args.join(", ")),
            Some(format!("it does not meet `{}`", clause.join(" "))),
        )
    }

    /// Places a stop at a call, if it has no place yet or only one in another, shipped file.
    #[cold]
    #[inline(never)]
    fn blame(&self, mut stop: Box<Stop>, callee: DefId, call: &Span) -> Box<Stop> {
        let elsewhere =
            |span: Span| span.file != call.file && self.program.module_at(span.file).shipped;
        if stop.span.is_some_and(elsewhere) {
            stop.span = None;
            stop.inside = Some(self.program.defs[callee.0].header.name.to_string());
        }
        stop.at(*call)
    }
}
