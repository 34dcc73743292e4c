//! Sampled functions: finite tables, whose entries are drawn when they are first read.

use super::machine::Machine;
use super::random::{Generator, Style};
use super::small::is_modest;
use super::stop::{Cause, Eval};
use super::value::{Shape, Value, mix};
use crate::elaborate::tree::Type;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// A table with this many entries draws no more.
const MOST_ENTRIES: usize = 128;
/// How many of the latest reads are kept.
const READS_KEPT: usize = 32;

pub(super) struct Table {
    pub params: Arc<[Type]>,
    pub result: Type,
    pub contents: RefCell<Contents>,
}

/// The function gives the entry for its argument, or else `above`, or else `otherwise`. Drawing an
/// entry never changes an answer that was given, so this describes every call made so far.
#[derive(Clone)]
pub(super) struct Contents {
    /// Plain arguments, as a tuple if there are several, and their results.
    pub entries: Vec<(Value, Value)>,
    /// For a function of one `Int`: a bound, and the result for arguments above it.
    pub above: Option<(i64, Value)>,
    pub otherwise: Value,
    /// The seed and the style of further entries, until the table is sealed.
    pub source: Option<(u64, Style)>,
}

/// One call of a table.
#[derive(Clone)]
pub(super) struct Read {
    pub table: Rc<Table>,
    pub argument: Value,
    pub result: Value,
}

impl Contents {
    pub fn constant(otherwise: Value) -> Self {
        Self { entries: Vec::new(), above: None, otherwise, source: None }
    }
}

impl Table {
    pub fn value(params: &Arc<[Type]>, result: &Type, contents: Contents) -> Value {
        let (params, result) = (params.clone(), result.clone());
        Value::Table(Rc::new(Self { params, result, contents: RefCell::new(contents) }))
    }

    /// A function of the same type that does not share its entries.
    pub fn with(&self, contents: Contents) -> Value {
        Self::value(&self.params, &self.result, contents)
    }

    /// Ends the drawing of entries, and gives the arguments at which the function may change.
    pub fn seal(&self) -> Vec<Value> {
        let mut contents = self.contents.borrow_mut();
        contents.source = None;
        let bound = contents.above.as_ref().map(|(bound, _)| Value::int(*bound));
        contents.entries.iter().map(|(argument, _)| argument.clone()).chain(bound).collect()
    }
}

impl Machine<'_> {
    /// Applies a table to the values from `start` to the top of the stack.
    #[inline(never)]
    pub fn look_up(&mut self, table: &Rc<Table>, start: usize) -> Eval<Value> {
        let argument = match &self.stack[start..] {
            [only] => only.clone(),
            several => Value::node(Shape::Tuple, several.into()),
        };
        let result = match self.entry_for(table, &argument)? {
            Some(index) => table.contents.borrow().entries[index].1.clone(),
            None => self.missing_entry(table, &argument)?,
        };
        if self.reads.len() == 2 * READS_KEPT {
            self.reads.drain(..READS_KEPT);
        }
        self.reads.push(Read { table: table.clone(), argument, result: result.clone() });
        Ok(result)
    }

    pub fn entry_for(&mut self, table: &Table, argument: &Value) -> Eval<Option<usize>> {
        self.meter.spend(4 + table.contents.borrow().entries.len() as u64 / 3)?;
        let Some(fingerprint) = argument.fingerprint() else {
            // A later entry could turn out to be for this very argument.
            table.seal();
            let entries = table.contents.borrow().entries.clone();
            for (index, (key, _)) in entries.iter().enumerate() {
                if self.equal(key, argument)?.map_err(|doubt| Cause::CannotTell(doubt).stop())? {
                    return Ok(Some(index));
                }
            }
            return Ok(None);
        };
        for (index, (key, _)) in table.contents.borrow().entries.iter().enumerate() {
            if key.fingerprint() == Some(fingerprint) && self.meter.identical(key, argument)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn missing_entry(&mut self, table: &Table, argument: &Value) -> Eval<Value> {
        let mut contents = table.contents.borrow_mut();
        if contents.entries.len() >= MOST_ENTRIES || !is_modest(argument) {
            contents.source = None;
        }
        if let Some(((seed, style), fingerprint)) = contents.source.zip(argument.fingerprint()) {
            let mut rng = fastrand::Rng::with_seed(mix(seed, fingerprint));
            let mut generator = Generator::new(self.program, &mut self.meter, &mut rng, style);
            let result = generator.value(&table.result)?;
            contents.entries.push((argument.clone(), result.clone()));
            return Ok(result);
        }
        Ok(match (&contents.above, argument.rational()) {
            (Some((bound, result)), Some(number)) if *number > (*bound).into() => result.clone(),
            _ => contents.otherwise.clone(),
        })
    }
}
