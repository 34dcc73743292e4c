//! Runs compiled code: strictly, but for `&&`, `||`, `==>` and `if`.

use super::call::Memo;
use super::code::{Code, Lambda, Matcher};
use super::library::Library;
use super::logs::KnownLogs;
use super::range::any_is_range;
use super::real::PRECISION;
use super::runs::Runs;
use super::small::SmallValues;
use super::stop::{Cause, Doubt, Eval, Limit, Meter};
use super::table::Read;
use super::value::{Closure, Fields, Shape, Value};
use crate::elaborate::tree::{BinaryOp, PRELUDE, Program, UnaryOp};
use crate::limits::{MAX_EVALUATION_DEPTH, MAX_RANGE_LENGTH};
use crate::monad::merging::Merging;
use crate::syntax::{FileId, Span};
use crate::threads::{address_space, usable_stack};
use excert_kernel::Rational;
use std::cmp::Ordering;
use std::rc::Rc;

/// The steps for a value that takes memory of its own.
pub(super) const NODE_STEPS: u64 = 14;
/// All live frames together may have one slot for so many bytes of the thread's stack.
const STACK_BYTES_PER_SLOT: usize = 30;
/// The same under a cap on memory, where the heap must have room to double the slots.
const CAPPED_BYTES_PER_SLOT: usize = 120;

pub(super) struct Machine<'p> {
    pub program: &'p Program,
    /// The module whose reader sees the printed values.
    pub scope: FileId,
    pub library: Library,
    pub small_values: SmallValues,
    /// The frames. The first has a slot for each local of the theorem or expression at hand.
    pub stack: Vec<Value>,
    pub depth: usize,
    stack_start: usize,
    /// What evaluation may take of the thread's stack. With a whole stack, an optimised build
    /// reaches the counted limit on depth first.
    stack_bytes: usize,
    bytes_per_slot: usize,
    pub meter: Meter,
    pub merging: Merging,
    /// One for each kind of [`Merging`].
    pub memos: [Memo; 4],
    /// The meter's reading at the latest closure that can see its types. No call that may return
    /// one is remembered, as a call at other types would get the very same closure.
    pub typed_closure_at: u64,
    /// The binary digits that the bounds of a real keep at first.
    pub precision: u32,
    pub known_logs: KnownLogs,
    /// The latest entries of sampled functions that were read.
    pub reads: Vec<Read>,
    pub runs: Runs,
}

fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            scope: PRELUDE,
            library: Library::new(program),
            small_values: SmallValues::default(),
            stack: Vec::new(),
            depth: 0,
            stack_start: stack_address(),
            stack_bytes: usable_stack(),
            bytes_per_slot: address_space().map_or(STACK_BYTES_PER_SLOT, |_| CAPPED_BYTES_PER_SLOT),
            meter: Meter::default(),
            merging: Merging::ByValue,
            memos: Default::default(),
            typed_closure_at: 0,
            precision: PRECISION,
            known_logs: KnownLogs::default(),
            reads: Vec::new(),
            runs: Runs::default(),
        }
    }

    /// Makes a first frame, and forgets all that could change how many steps anything takes.
    pub fn reset(&mut self, scope: FileId, slots: usize) {
        self.scope = scope;
        self.stack = vec![Value::ZERO; slots];
        self.stack_start = stack_address();
        self.meter = Meter::default();
        self.merging = Merging::ByValue;
        self.memos = Default::default();
        self.typed_closure_at = 0;
        self.known_logs = KnownLogs::default();
        self.reads.clear();
        self.runs = Runs::default();
    }

    /// Evaluates code in the first frame.
    pub fn run(&mut self, code: &Code) -> Eval<Value> {
        self.attempt(|machine| machine.eval(code, 0))
    }

    /// Does some work in such a way that the machine can go on if it stops.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        let (height, depth) = (self.stack.len(), self.depth);
        let result = work(self);
        self.stack.truncate(height);
        self.depth = depth;
        result
    }

    /// Evaluates code in the frame that starts at `base`.
    #[inline(always)]
    pub fn eval(&mut self, code: &Code, base: usize) -> Eval<Value> {
        match code {
            Code::Slot(slot) => Ok(self.stack[base + slot].clone()),
            Code::Constant(value) => Ok(value.clone()),
            _ => {
                self.depth += 1;
                let result = self.compound(code, base);
                self.depth -= 1;
                result
            }
        }
    }

    /// Each kind of code has a function of its own, so that this frame, of which deep recursion
    /// has many, stays small.
    fn compound(&mut self, mut code: &Code, base: usize) -> Eval<Value> {
        loop {
            self.meter.used += 1;
            code = match code {
                Code::If(parts) => {
                    if self.decide(&parts[0], base)? {
                        &parts[1]
                    } else {
                        &parts[2]
                    }
                }
                Code::Match(subject, arms, span) => self.choose_arm(subject, arms, base, span)?,
                Code::Constant(value) => return Ok(value.clone()),
                Code::Slot(slot) => return Ok(self.stack[base + slot].clone()),
                Code::Call(def, args, span) => return self.call(*def, args, base, span),
                Code::Build(shape, fields) => return self.build(shape, fields, base),
                Code::List(items) => return self.list(items, base),
                Code::Apply(function, args, span) => {
                    return self.invoke(function, args, base, span);
                }
                Code::Lambda(lambda) => return self.close(lambda, base),
                Code::Unary(op, operand, span) => return self.unary(*op, operand, base, span),
                Code::Binary(op, operands, span) => return self.binary(*op, operands, base, span),
                Code::Lazy(op, operands) => return self.lazy(*op, operands, base),
                Code::Forall(quantifier) => return self.forall(quantifier, base),
                Code::ForallIn(slot, parts, span) => {
                    return self.forall_in(*slot, parts, base, span);
                }
            }
        }
    }

    /// Grows the frame that starts at `base` to its full size, if the limits allow one more.
    #[inline]
    pub fn enter(&mut self, base: usize, slots: usize) -> Eval<()> {
        if self.depth > MAX_EVALUATION_DEPTH {
            return Err(Limit::Depth.stop());
        }
        let taken = self.stack_start.abs_diff(stack_address());
        if taken.max(base * self.bytes_per_slot) > self.stack_bytes {
            return Err(Limit::Stack.stop());
        }
        self.meter.spend(2 + slots as u64 / 4)?;
        while self.stack.len() < base + slots {
            self.stack.push(Value::Bool(false));
        }
        Ok(())
    }

    /// Starts a new frame with the values of `args`, and says where.
    #[inline(always)]
    pub fn push_all(&mut self, args: &[Code], base: usize) -> Eval<usize> {
        let start = self.stack.len();
        for arg in args {
            let value = self.eval(arg, base)?;
            self.stack.push(value);
        }
        self.meter.used += args.len() as u64 / 2;
        Ok(start)
    }

    /// Evaluates a condition on which the evaluation must branch.
    #[inline(never)]
    pub fn decide(&mut self, condition: &Code, base: usize) -> Eval<bool> {
        truth(&self.eval(condition, base)?)
    }

    #[inline(never)]
    fn choose_arm<'c>(
        &mut self,
        subject: &Code,
        arms: &'c [(Matcher, Code)],
        base: usize,
        span: &Span,
    ) -> Eval<&'c Code> {
        let subject = self.eval(subject, base)?;
        for (matcher, arm) in arms {
            if self.matches(matcher, &subject, base).map_err(|stop| stop.at(*span))? {
                return Ok(arm);
            }
        }
        Err(self.uncovered(&subject).stop().at(*span))
    }

    #[cold]
    fn uncovered(&mut self, subject: &Value) -> Cause {
        Cause::undefined(format!("no pattern matches the value {}", self.glimpse(subject)))
    }

    /// Whether a value fits a pattern, whose variables it then binds.
    pub fn matches(&mut self, matcher: &Matcher, value: &Value, base: usize) -> Eval<bool> {
        self.meter.used += 1;
        match (matcher, value) {
            (Matcher::Anything, _) => {}
            (Matcher::Bind(slot), _) => self.stack[base + slot] = value.clone(),
            (Matcher::Literal(literal), _) => {
                return self
                    .equal(literal, value)?
                    .map_err(|doubt| Cause::CannotTell(doubt).stop());
            }
            (Matcher::Parts(shape, parts), Value::Node(node)) if *shape == node.shape => {
                for (part, field) in parts.iter().zip(&node.fields) {
                    if !self.matches(part, field, base)? {
                        return Ok(false);
                    }
                }
            }
            (Matcher::Parts(..), Value::Outcomes(_) | Value::Run(_)) => {
                let written = self.written_out(value.clone())?;
                return self.matches(matcher, &written, base);
            }

            (Matcher::Parts(..), _) => return Ok(false),
        }
        Ok(true)
    }

    #[inline(never)]
    fn build(&mut self, shape: &Shape, fields: &[Code], base: usize) -> Eval<Value> {
        let start = self.push_all(fields, base)?;
        self.pop_node(shape, start)
    }

    #[inline(never)]
    fn pop_node(&mut self, shape: &Shape, start: usize) -> Eval<Value> {
        let fields: Fields = self.stack.drain(start..).collect();
        self.meter.used += NODE_STEPS + fields.len() as u64 / 4 * 8 + hashing_steps(&fields);
        Ok(Value::node(*shape, fields))
    }

    #[inline(never)]
    fn list(&mut self, items: &[Code], base: usize) -> Eval<Value> {
        let start = self.push_all(items, base)?;
        self.meter.used += NODE_STEPS * (items.len() as u64 + 1);
        self.meter.used += hashing_steps(&self.stack[start..]);
        Ok(Value::list(self.stack.drain(start..), Value::nil()))
    }

    #[inline(never)]
    fn close(&mut self, lambda: &Rc<Lambda>, base: usize) -> Eval<Value> {
        let captures = lambda.captures.iter();
        let captured = captures.map(|c| self.stack[base + c.outer_slot].clone()).collect();
        self.meter.used += NODE_STEPS + 2 * lambda.captures.len() as u64;
        if lambda.genericity.sees_types {
            self.typed_closure_at = self.meter.used;
        }
        Ok(Value::Closure(Rc::new(Closure { lambda: lambda.clone(), captured })))
    }

    #[inline(never)]
    fn invoke(&mut self, function: &Code, args: &[Code], base: usize, span: &Span) -> Eval<Value> {
        let function = self.eval(function, base)?;
        let start = self.push_all(args, base)?;
        self.apply_to_frame(&function, start).map_err(|stop| stop.at(*span))
    }

    /// Applies a function to one argument.
    pub fn apply(&mut self, function: &Value, argument: Value) -> Eval<Value> {
        self.stack.push(argument);
        self.apply_to_frame(function, self.stack.len() - 1)
    }

    /// Applies a function to the values from `start` to the top of the stack, and takes them off.
    #[inline(never)]
    pub fn apply_to_frame(&mut self, function: &Value, start: usize) -> Eval<Value> {
        let result = match function {
            Value::Closure(closure) => {
                self.enter(start, closure.lambda.slots)?;
                for (capture, value) in closure.lambda.captures.iter().zip(&closure.captured) {
                    self.stack[start + capture.slot] = value.clone();
                }
                self.eval(&closure.lambda.body, start)
            }
            Value::Table(table) => self.look_up(table, start),
            _ => Err(Cause::CannotTell(Doubt::Functions).stop()),
        };
        self.stack.truncate(start);
        result
    }

    #[inline(never)]
    fn unary(&mut self, op: UnaryOp, operand: &Code, base: usize, span: &Span) -> Eval<Value> {
        let operand = self.eval(operand, base)?;
        let result = match op {
            UnaryOp::Not => return Ok(not(operand)),
            UnaryOp::Field(constructor, field) => self.field(operand, constructor, field),
            UnaryOp::Size => self.size_of(operand),
            UnaryOp::Choice => Err(Cause::CannotTell(Doubt::Choice).stop()),
            _ => self.unary_arithmetic(op, &operand),
        };
        result.map_err(|stop| stop.at(*span))
    }

    #[inline(never)]
    fn binary(&mut self, op: BinaryOp, parts: &[Code; 2], base: usize, span: &Span) -> Eval<Value> {
        let a = self.eval(&parts[0], base)?;
        let b = self.eval(&parts[1], base)?;
        self.operate(op, &a, &b, span).map_err(|stop| stop.at(*span))
    }

    /// Any operator that needs both its operands.
    #[inline(never)]
    pub fn operate(&mut self, op: BinaryOp, a: &Value, b: &Value, span: &Span) -> Eval<Value> {
        use BinaryOp::{Equal, Greater, GreaterEqual, Iff, Less, LessEqual, Max, Min, NotEqual};
        let accepts = |order: Ordering| match op {
            Less => order.is_lt(),
            LessEqual => order.is_le(),
            Greater => order.is_gt(),
            GreaterEqual => order.is_ge(),
            _ => order.is_eq() == (op == Equal),
        };
        let answer = match op {
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual if any_is_range(a, b) => {
                self.range_comparison(a, b, accepts)?
            }
            Equal | Iff | NotEqual => self.equal(a, b)?.map(|equal| equal != (op == NotEqual)),
            Less | LessEqual | Greater | GreaterEqual => self.order(a, b)?.map(accepts),
            Min | Max
                if !matches!(a, Value::Number(_) | Value::Irrational(_) | Value::Range(_)) =>
            {
                let order = self.order(a, b)?.map_err(|doubt| Cause::CannotTell(doubt).stop())?;
                return Ok(if order.is_le() == (op == Min) { a } else { b }.clone());
            }
            _ => return self.arithmetic(op, a, b),
        };
        Ok(answer.map_or_else(|doubt| Value::Unsure(doubt, *span), Value::Bool))
    }

    #[inline(never)]
    fn lazy(&mut self, op: BinaryOp, operands: &[Code; 2], base: usize) -> Eval<Value> {
        let first = self.eval(&operands[0], base)?;
        let first = if op == BinaryOp::Implies { not(first) } else { first };
        let decisive = op != BinaryOp::And;
        match first {
            Value::Bool(truth) if truth == decisive => Ok(first),
            Value::Bool(_) => self.eval(&operands[1], base),
            _ => self.after_doubt(first, decisive, &operands[1], base),
        }
    }

    /// The second operand can still decide. It may not have been meant to run, so if it is
    /// undefined, that says nothing.
    #[cold]
    fn after_doubt(
        &mut self,
        first: Value,
        decisive: bool,
        code: &Code,
        base: usize,
    ) -> Eval<Value> {
        match self.attempt(|machine| machine.eval(code, base)) {
            Ok(Value::Bool(truth)) if truth == decisive => Ok(Value::Bool(truth)),
            Err(stop) if !stop.is_undefined() => Err(stop),
            Ok(Value::Unsure(second, _)) => Ok(match first {
                Value::Unsure(doubt, span) if decisive => {
                    Value::Unsure(doubt.negated().and(second.negated()).negated(), span)
                }
                Value::Unsure(doubt, span) => Value::Unsure(doubt.and(second), span),
                _ => first,
            }),
            _ => Ok(first),
        }
    }

    #[inline(never)]
    fn forall_in(
        &mut self,
        slot: usize,
        parts: &[Code; 3],
        base: usize,
        span: &Span,
    ) -> Eval<Value> {
        let (lo, hi) = (self.eval(&parts[0], base)?, self.eval(&parts[1], base)?);
        let range = self.range(&lo, &hi).map_err(|stop| stop.at(*span))?;
        self.holds_for_each(range, slot, &parts[2], base).map_err(|stop| stop.at(*span))
    }

    /// The conjunction of `body` over some values of the variable in `slot`.
    pub fn holds_for_each(
        &mut self,
        values: impl Iterator<Item = Value>,
        slot: usize,
        body: &Code,
        base: usize,
    ) -> Eval<Value> {
        let mut verdict = Value::Bool(true);
        self.depth += 2;
        for value in values {
            self.meter.spend(2)?;
            self.stack[base + slot] = value;
            match self.eval(body, base)? {
                Value::Bool(true) => {}
                Value::Bool(false) => {
                    verdict = Value::Bool(false);
                    break;
                }
                unsure => verdict = unsure,
            }
        }
        self.depth -= 2;
        Ok(verdict)
    }

    /// The integers from `lo` to `hi`.
    #[inline(never)]
    pub fn range(
        &mut self,
        lo: &Value,
        hi: &Value,
    ) -> Eval<impl ExactSizeIterator<Item = Value> + use<>> {
        let (Value::Number(lo), Value::Number(hi)) = (lo.clone(), hi) else {
            return Err(Cause::CannotTell(Doubt::Closeness).stop());
        };
        let last = self.meter.subtract(hi, &lo)?;
        let length = match last.to_i64().and_then(|last| usize::try_from(last).ok()) {
            _ if last.sign().is_lt() => 0,
            Some(last) if last < MAX_RANGE_LENGTH => last + 1,
            _ => return Err(Limit::RangeLength.stop()),
        };
        let small_start = lo.to_i64().filter(|_| hi.to_i64().is_some());
        if small_start.is_none() {
            self.meter.spend(length as u64 * (10 + lo.bits() / 16))?;
        }
        Ok((0..length).map(move |offset| match small_start {
            Some(start) => Value::int(start + offset as i64),
            None => large_sum(&lo, offset),
        }))
    }
}

/// It has a frame of its own, as programs recurse through the loops over a range.
#[inline(never)]
fn large_sum(whole: &Rational, offset: usize) -> Value {
    Rational::from(whole.to_big().into_raw().0 + offset).into()
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Self {
        Self::Number(number)
    }
}

/// The steps for hashing the large numbers among some values.
pub(super) fn hashing_steps(values: &[Value]) -> u64 {
    values.iter().filter_map(Value::rational).map(|number| number.bits() / 128).sum()
}

pub(super) fn truth(value: &Value) -> Eval<bool> {
    match value {
        Value::Unsure(doubt, span) => Err(Cause::CannotTell(*doubt).stop().at(*span)),
        _ => Ok(matches!(value, Value::Bool(true))),
    }
}

fn not(value: Value) -> Value {
    match value {
        Value::Bool(truth) => Value::Bool(!truth),
        Value::Unsure(doubt, span) => Value::Unsure(doubt.negated(), span),
        _ => value,
    }
}
