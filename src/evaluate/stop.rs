//! Why an evaluation ends without a value, and the counter that makes each one end.

use crate::diagnostic::{Code, Problem};
use crate::limits;
use crate::monad::merging::Merging;
use crate::syntax::Span;

pub(super) type Eval<T> = Result<T, Box<Stop>>;

#[derive(Clone, Debug)]
pub(super) struct Stop {
    pub cause: Cause,
    /// Set by the innermost expression that it passes through.
    pub span: Option<Span>,
    /// The shipped definition that the expression at `span` calls, if it stopped in there.
    pub inside: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Cause {
    Limit(Limit),
    /// The message, and a note.
    Undefined(String, Option<String>),
    CannotTell(Doubt),
    /// The program looked at something that merging had lost, and must run again with less of it.
    NeedsDetail(Merging),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Limit {
    /// With the number that was allowed.
    Steps(u64),
    Depth,
    Stack,
    NumberSize,
    RangeLength,
    Outcomes,
    PrintedLength,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    Closeness,
    Forall,
    Exists,
    Functions,
    Order,
    Digits,
    Choice,
    /// A run was cut off. The flags say which answers the part that was seen could have given.
    CutOff {
        might_fail: bool,
        might_hold: bool,
    },
    Depths,
    Handmade,
    Infinite,
}

impl Cause {
    pub fn undefined(message: impl Into<String>) -> Self {
        Self::Undefined(message.into(), None)
    }

    #[cold]
    pub fn stop(self) -> Box<Stop> {
        Box::new(Stop { cause: self, span: None, inside: None })
    }
}

impl Limit {
    #[cold]
    pub fn stop(self) -> Box<Stop> {
        Cause::Limit(self).stop()
    }

    fn describe(self) -> String {
        let (limit, unit) = match self {
            Self::Steps(steps) => return format!("evaluation passed the limit of {steps} steps"),
            Self::Depth => (limits::MAX_EVALUATION_DEPTH, "nested calls and operations"),
            Self::Stack => (crate::threads::usable_stack(), "bytes of stack"),
            Self::NumberSize => (limits::MAX_COMPUTED_BITS, "binary digits in a number"),
            Self::RangeLength => (limits::MAX_RANGE_LENGTH, "numbers in a range"),
            Self::Outcomes => (limits::MAX_OUTCOMES, "outcomes in a distribution"),
            Self::PrintedLength => (limits::MAX_PRINTED_LENGTH, "characters in a printed value"),
        };
        format!("evaluation passed the limit of {limit} {unit}")
    }
}

impl Doubt {
    pub const CUT_OFF: Self = Self::CutOff { might_fail: false, might_hold: false };

    pub fn negated(self) -> Self {
        let Self::CutOff { might_fail, might_hold } = self else { return self };
        Self::CutOff { might_fail: might_hold, might_hold: might_fail }
    }

    /// The doubt about a conjunction of two doubtful parts.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (
                Self::CutOff { might_fail: a, might_hold: b },
                Self::CutOff { might_fail, might_hold },
            ) => Self::CutOff { might_fail: a || might_fail, might_hold: b && might_hold },
            _ => self,
        }
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Closeness => {
                "cannot tell how these numbers compare: as far as their bounds show, they are \
                 equal or too close"
            }
            Self::Forall => {
                "cannot tell whether this holds: no value that was tried refutes it, and there \
                 are too many to try them all"
            }
            Self::Exists => {
                "cannot tell whether this holds: no value that was tried is a witness, and there \
                 are too many to try them all"
            }
            Self::Choice => "cannot tell which value `prelude.some` chooses",
            Self::CutOff { .. } => {
                "cannot tell: a run has more states or values than could be visited, and was cut off"
            }
            Self::Depths => {
                "cannot tell whether these runs are equal: they agree at every depth that was tried"
            }
            Self::Handmade => {
                "cannot tell the limit of a run that was not made by the combinators or by a `loop def`"
            }
            Self::Infinite => "cannot tell what number stands for a limit that is not finite",
            Self::Digits => {
                "cannot tell the last digit: this number is too close to a decimal that ends there"
            }
            Self::Order => {
                "cannot tell which of two functions comes first: nothing is known of that"
            }
            Self::Functions => {
                "cannot tell whether these functions are equal: they agree on every argument that \
                 was tried"
            }
        }
    }
}

impl Stop {
    pub fn at(mut self: Box<Self>, span: Span) -> Box<Self> {
        self.span.get_or_insert(span);
        self
    }

    pub fn is_limit(&self) -> bool {
        matches!(self.cause, Cause::Limit(_))
    }

    pub fn is_undefined(&self) -> bool {
        matches!(self.cause, Cause::Undefined(..))
    }

    /// `whole` is the place of what was being evaluated.
    pub fn to_problem(&self, whole: Span) -> Problem {
        let (code, message, note) = match &self.cause {
            Cause::Limit(limit @ (Limit::Depth | Limit::Stack)) => {
                (Code::Limit, limit.describe(), Some("the recursion may never end".into()))
            }
            Cause::Limit(limit @ Limit::Steps(_)) => {
                (Code::Limit, limit.describe(), Some("`--steps` raises this limit".into()))
            }
            Cause::Limit(limit) => (Code::Limit, limit.describe(), None),
            Cause::Undefined(message, note) => (Code::Undefined, message.clone(), note.clone()),
            Cause::CannotTell(doubt) => (Code::Limit, doubt.describe().to_owned(), None),
            Cause::NeedsDetail(_) => (Code::Limit, Limit::Outcomes.describe(), None),
        };
        let inside = self.inside.as_ref().map(|name| format!("it happens inside `{name}`"));
        let problem = Problem::new(code, self.span.unwrap_or(whole), message);
        note.into_iter().chain(inside).fold(problem, Problem::note)
    }
}

/// Counts work in steps. One step is about one operation on small numbers; whatever takes longer
/// or keeps memory is charged in proportion.
#[derive(Default)]
pub(super) struct Meter {
    pub used: u64,
    limit: u64,
    allowed: u64,
}

impl Meter {
    /// Lets the work from now on take this many steps.
    pub fn allow(&mut self, steps: u64) {
        (self.limit, self.allowed) = (self.used.saturating_add(steps), steps);
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Eval<()> {
        if steps > self.limit.saturating_sub(self.used) {
            self.used = self.used.max(self.limit);
            return Err(Limit::Steps(self.allowed).stop());
        }
        self.used += steps;
        Ok(())
    }
}
