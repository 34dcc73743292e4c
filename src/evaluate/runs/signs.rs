//! Whether the text of a function shows that its results are never negative, on values that were never
//! reached too. Only then do the paths that were followed give a lower bound of its mean. The text of a loop
//! is read in the same way, for the values that it can end with.

use super::Kind;
use crate::elaborate::tree::{BinaryOp, DefId, UnaryOp};
use crate::evaluate::code::{Code, Matcher};
use crate::evaluate::fast_monad::Combinator;
use crate::evaluate::library::Native;
use crate::evaluate::machine::Machine;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::Value;
use Results::{Any, NotNegative, UpTo};
use excert_kernel::Rational;

/// How deeply calls are read.
const DEEPEST_CALL: usize = 8;

/// What is known of a number, or of all values of a program. Each says less than the one before.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Results {
    /// From 0 to this.
    UpTo(Rational),
    NotNegative,
    Any,
}

/// What is known of some slots of a frame.
type Slots = Vec<(usize, Results)>;

fn of_value(value: &Value) -> Results {
    value.rational().filter(|number| number.sign().is_ge()).cloned().map_or(Any, UpTo)
}

/// Adds the slots that a condition puts above a number that is not negative.
fn assume(condition: &Code, slots: &mut Slots) {
    use BinaryOp::{And, Greater, GreaterEqual, Less, LessEqual};
    let (low, high) = match condition {
        Code::Lazy(And, parts) => return parts.iter().for_each(|part| assume(part, slots)),
        Code::Binary(Less | LessEqual, sides, _) => (&sides[0], &sides[1]),
        Code::Binary(Greater | GreaterEqual, sides, _) => (&sides[1], &sides[0]),
        _ => return,
    };
    if let (Code::Constant(low), Code::Slot(slot)) = (low, high)
        && of_value(low) != Any
    {
        slots.push((*slot, NotNegative));
    }
}

impl Machine<'_> {
    /// Of a function on the values of a run.
    pub(super) fn results(&mut self, function: &Value, run: &Value) -> Eval<Results> {
        let Value::Closure(closure) = function else { return Ok(Any) };
        let argument = match run {
            Value::Run(run) => match run.kind {
                Kind::Call(id) => self.results_of_call(id, &mut Vec::new())?,
                _ => Any,
            },
            _ => Any,
        };
        let captured = closure.lambda.captures.iter().zip(&closure.captured);
        let slots =
            captured.map(|(capture, value)| (capture.slot, of_value(value))).chain([(0, argument)]);
        self.results_of(&closure.lambda.body, &slots.collect(), &mut Vec::new())
    }

    /// By induction, a call of one of the `callers` may be taken not to be negative.
    fn results_of_call(&mut self, id: DefId, callers: &mut Vec<DefId>) -> Eval<Results> {
        if callers.contains(&id) {
            return Ok(NotNegative);
        }
        if callers.len() == DEEPEST_CALL {
            return Ok(Any);
        }
        let (definition, mut slots) = (self.library.definition(self.program, id), Slots::new());
        definition.requires.iter().for_each(|(condition, _)| assume(condition, &mut slots));
        callers.push(id);
        let results =
            self.results_of(definition.round.as_ref().unwrap_or(&definition.body), &slots, callers);
        callers.pop();
        results
    }

    fn results_of(
        &mut self,
        code: &Code,
        slots: &Slots,
        callers: &mut Vec<DefId>,
    ) -> Eval<Results> {
        self.enter(self.stack.len(), 0)?;
        self.meter.spend(slots.len() as u64 / 4)?;
        Ok(match code {
            Code::Constant(value) => of_value(value),
            Code::Slot(slot) => in_slot(slots, *slot),
            Code::If(parts) => self
                .results_of(&parts[1], slots, callers)?
                .max(self.results_of(&parts[2], slots, callers)?),
            Code::Match(subject, arms, _) => {
                let mut all = UpTo(Rational::ZERO);
                for (matcher, arm) in arms {
                    let mut inner = slots.clone();
                    if let Matcher::Bind(slot) = matcher {
                        inner.push((*slot, self.results_of(subject, slots, callers)?));
                    }
                    all = all.max(self.results_of(arm, &inner, callers)?);
                }
                all
            }
            Code::Unary(UnaryOp::Abs | UnaryOp::Size, ..) => NotNegative,
            Code::Binary(op, operands, _) => {
                self.results_of_operator(*op, operands, slots, callers)?
            }
            Code::Call(id, args, _) => self.results_of_program(*id, args, slots, callers)?,
            _ => Any,
        })
    }

    fn results_of_operator(
        &mut self,
        op: BinaryOp,
        [a, b]: &[Code; 2],
        slots: &Slots,
        callers: &mut Vec<DefId>,
    ) -> Eval<Results> {
        use BinaryOp::{Add, Div, Divide, Max, Min, Mod, Multiply, Power};
        let second = if let Code::Constant(value) = b { value.rational() } else { None };
        let is_square = match (op, a, b) {
            (Multiply, Code::Slot(a), Code::Slot(b)) => a == b,
            (Power, ..) => second.and_then(Rational::to_i64).is_some_and(|n| n % 2 == 0),
            _ => false,
        };
        let (a, b) = (self.results_of(a, slots, callers)?, self.results_of(b, slots, callers)?);
        Ok(match op {
            _ if is_square => NotNegative,
            Min if a != Any && b != Any => a.min(b),
            Max if a != Any || b != Any => a.max(b).min(NotNegative),
            Add | Multiply | Power => a.max(b).max(NotNegative),
            Mod => second.filter(|n| n.sign().is_gt()).map_or(Any, |n| UpTo(n - &Rational::ONE)),
            Div | Divide if second.is_some_and(|n| n.sign().is_gt()) => a.max(NotNegative),
            _ => Any,
        })
    }

    /// A combinator has the values of its parts, and any other call those of its body.
    fn results_of_program(
        &mut self,
        id: DefId,
        args: &[Code],
        slots: &Slots,
        callers: &mut Vec<DefId>,
    ) -> Eval<Results> {
        use Combinator as On;
        use Native::{Monad, Run};
        let native = self.library.native(id);
        let mut read = |index: usize| self.results_of(&args[index], slots, callers);
        let (arguments, function) = match native {
            Some(Monad(On::Unit) | Run(Kind::Dist | Kind::AfterCall)) => return read(0),
            Some(Monad(On::Tick) | Run(Kind::Tick)) => return read(1),
            Some(Monad(On::Coin) | Run(Kind::Coin)) => return Ok(read(1)?.max(read(2)?)),
            Some(Monad(On::Uniform) | Run(Kind::Uniform)) => {
                (vec![read(0)?.max(NotNegative)], &args[2])
            }
            Some(Monad(On::Bind | On::FMap) | Run(Kind::Bind | Kind::Map)) => {
                (vec![read(0)?], &args[1])
            }
            Some(Run(Kind::Combine)) => (vec![read(0)?, read(1)?], &args[2]),
            _ => return self.results_of_call(id, callers),
        };
        let Code::Lambda(lambda) = function else { return Ok(Any) };
        let captured = lambda
            .captures
            .iter()
            .map(|capture| (capture.slot, in_slot(slots, capture.outer_slot)));
        self.results_of(
            &lambda.body,
            &captured.chain(arguments.into_iter().enumerate()).collect(),
            callers,
        )
    }
}

fn in_slot(slots: &Slots, slot: usize) -> Results {
    slots.iter().find(|(own, _)| *own == slot).map_or(Any, |(_, known)| known.clone())
}
