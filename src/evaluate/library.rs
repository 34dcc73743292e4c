//! The compiled definitions, and fast paths for some of the shipped ones.

use super::code::{Compiler, Definition};
use super::fast_monad::Combinator;
use super::functions::Function;
use super::machine::{Machine, NODE_STEPS, truth};
use super::outcomes::Monad;
use super::runs::{Kind, Question};
use super::stop::{Cause, Eval};
use super::value::{Fields, Value};
use crate::elaborate::tree::{CONCAT, DefId, Header, Looping, Program};
use crate::monad::arithmetic::Arithmetic;
use std::rc::Rc;

/// Gives just what the definition would, for arguments that meet its `requires`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Native {
    Concat,
    FinSum,
    FinProd,
    Choose,
    Real(Function),
    Length,
    Count,
    Ref,
    DeleteAt,
    Monad(Combinator),
    /// A loop is one too, since a call of it is only a state.
    Run(Kind),
    Question(Question),
    IsRun,
}

pub(super) struct Library {
    definitions: Vec<Option<Rc<Definition>>>,
    pub natives: Vec<Option<Native>>,
    pub monad: Option<Monad>,
}

/// The module and the name of a declaration, if it is built into the program.
pub(super) fn shipped_name<'p>(program: &'p Program, header: &'p Header) -> Option<[&'p str; 2]> {
    let module = program.modules.get(header.keyword.file.0 as usize)?;
    module.shipped.then_some([&module.name, &header.name])
}

impl Library {
    pub fn new(program: &Program) -> Self {
        let monad = Monad::find(program);
        let native = |index: usize| match shipped_name(program, &program.defs[index].header) {
            _ if index == CONCAT.0 => Some(Native::Concat),
            _ if matches!(program.defs[index].looping, Looping::Loop { .. }) => {
                Some(Native::Run(Kind::Call(DefId(index))))
            }
            Some(["runs", "isRun"]) => Some(Native::IsRun),
            Some(["runs", name]) => {
                Kind::named(name).map(Native::Run).or(Question::named(name).map(Native::Question))
            }
            Some(["sums", "finSum"]) => Some(Native::FinSum),
            Some(["combinatorics", "finProd"]) => Some(Native::FinProd),
            Some(["combinatorics", "choose"]) => Some(Native::Choose),
            Some(["real_functions", name]) => Function::named(name).map(Native::Real),
            Some(["lists", "length"]) => Some(Native::Length),
            Some(["lists", "count"]) => Some(Native::Count),
            Some(["lists", "ref"]) => Some(Native::Ref),
            Some(["lists", "deleteAt"]) => Some(Native::DeleteAt),
            Some(["monad", name]) => monad.and(Combinator::named(name)).map(Native::Monad),
            _ => None,
        };
        let natives = (0..program.defs.len()).map(native).collect();
        Self { definitions: vec![None; program.defs.len()], natives, monad }
    }

    #[inline]
    pub fn native(&self, id: DefId) -> Option<Native> {
        self.natives[id.0]
    }

    /// The definition that a fast path stands for.
    pub fn find(&self, native: Native) -> Option<DefId> {
        self.natives.iter().position(|&known| known == Some(native)).map(DefId)
    }

    #[inline(never)]
    pub fn definition(&mut self, program: &Program, id: DefId) -> Rc<Definition> {
        let compile = || Rc::new(Compiler::definition(program, id));
        self.definitions[id.0].get_or_insert_with(compile).clone()
    }
}

impl Machine<'_> {
    /// Runs the fast path of `id` on the arguments that start at `start`.
    #[inline(never)]
    pub fn run_native(&mut self, native: Native, id: DefId, start: usize) -> Eval<Value> {
        let arg = |index: usize| self.stack.get(start + index).cloned().unwrap_or(Value::ZERO);
        let [a, b, c] = [arg(0), arg(1), arg(2)];
        self.depth += 2;
        let result = match native {
            Native::Monad(combinator) => self.combinator(combinator, &a, &b, &c),
            Native::Run(kind) => self.make_run(kind, start, self.program.defs[id.0].params.len()),
            Native::Question(question) => self.ask(question, id, &a, &b, &c),
            Native::IsRun => self.is_run(id, &a),
            Native::FinSum => self.sum(&a, &b, &c),
            Native::FinProd => self.product(&a, &b, &c),
            Native::Choose => self.choose(&a, &b),
            Native::Real(function) => self.function(function, &a, &b),
            Native::Count => self.count(&a, &b),
            Native::Length => Ok(Value::int(length(&a) as i64)),
            Native::Concat => self.splice(&a, length(&a), b),
            Native::Ref | Native::DeleteAt => self.at_index(native, &a, &b),
        };
        self.depth -= 2;
        result
    }

    #[inline(never)]
    fn sum(&mut self, lo: &Value, hi: &Value, term: &Value) -> Eval<Value> {
        let mut total = Value::ZERO;
        for index in self.range(lo, hi)? {
            let term = self.apply(term, index)?;
            self.add_to(&mut total, term)?;
        }
        Ok(total)
    }

    #[inline(never)]
    fn product(&mut self, lo: &Value, hi: &Value, factor: &Value) -> Eval<Value> {
        let mut total = Value::ONE;
        for index in self.range(lo, hi)? {
            let factor = self.apply(factor, index)?;
            self.meter.spend(1)?;
            total = self.multiply(&total, &factor)?;
        }
        Ok(total)
    }

    /// It has a frame of its own, as programs recurse through [`Self::sum`].
    #[inline(never)]
    fn add_to(&mut self, total: &mut Value, term: Value) -> Eval<()> {
        self.meter.used += 1;
        *total = self.add(total, &term)?;
        Ok(())
    }

    #[inline(never)]
    fn count(&mut self, wanted: &Value, list: &Value) -> Eval<Value> {
        self.meter.spend(length(list) as u64)?;
        let mut count = 0;
        for item in list.items() {
            let equal = self.equal(wanted, item)?;
            count += i64::from(equal.map_err(|doubt| Cause::CannotTell(doubt).stop())?);
        }
        Ok(Value::int(count))
    }

    #[inline(never)]
    fn at_index(&mut self, native: Native, list: &Value, index: &Value) -> Eval<Value> {
        let index = index.to_i64().and_then(|index| usize::try_from(index).ok()).unwrap_or(0);
        self.meter.spend(index as u64 / 2)?;
        let rest = (0..index).fold(list, |rest, _| rest.fields().last().unwrap_or(rest));
        match rest.fields() {
            [item, _] if native == Native::Ref => Ok(item.clone()),
            [_, tail] => self.splice(list, index, tail.clone()),
            _ => Err(Cause::undefined("the index is outside the list").stop()),
        }
    }

    /// The first `count` items of `list`, and then `tail`.
    #[inline(never)]
    fn splice(&mut self, list: &Value, count: usize, tail: Value) -> Eval<Value> {
        self.meter.spend(NODE_STEPS * count as u64)?;
        let items: Fields = list.items().take(count).cloned().collect();
        self.meter.spend(super::machine::hashing_steps(&items))?;
        Ok(Value::list(items.into_iter(), tail))
    }

    /// Whether a predicate holds of each of some values, trying them in order as `&&` would.
    pub fn all<'v>(
        &mut self,
        values: impl Iterator<Item = &'v Value>,
        test: &Value,
    ) -> Eval<Value> {
        let mut verdict = Value::Bool(true);
        for value in values {
            match self.attempt(|machine| machine.apply(test, value.clone())) {
                Ok(Value::Bool(true)) => {}
                Ok(Value::Bool(false)) => return Ok(Value::Bool(false)),
                Ok(unsure) => verdict = unsure,
                Err(stop) if stop.is_undefined() && truth(&verdict).is_err() => break,
                Err(stop) => return Err(stop),
            }
        }
        Ok(verdict)
    }
}

fn length(list: &Value) -> usize {
    if let Value::Node(node) = list { node.spine as usize } else { 0 }
}
