//! What any stage has to say about a place in a file.

use crate::source::Span;
use serde::Serialize;

/// The kind of a diagnostic. Those from `Shadow` on are warnings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Code {
    /// The text does not follow the grammar.
    Syntax,
    /// An import cannot be found, or is circular.
    Import,
    /// A name is unknown or repeated.
    Name,
    /// An expression has the wrong type.
    Type,
    /// A data type has no value, or recurs in a way that is not allowed.
    Data,
    /// A recursive call or an induction step does not make its metric fall.
    Termination,
    /// A `requires` or a divisor was not proved where it is needed.
    Precondition,
    /// An `ensures` was not proved.
    Ensures,
    /// A `match` or a list of cases leaves something out.
    Cases,
    /// A step was not proved.
    Step,
    /// A proof has a `todo`.
    Open,
    /// A file assumes something other than the three laws of `log2`.
    Axiom,
    /// A statement is false on a sample.
    Counterexample,
    /// A limit on size, nesting or evaluation was passed.
    Limit,
    /// A name hides a shipped or built-in one.
    Shadow,
    /// A hint was not needed.
    Unused,
    /// No sample met the `requires`.
    Vacuous,
    /// A sample divides by zero or leaves a domain.
    Undefined,
    /// A file declares nothing.
    Empty,
    /// A text does not mean what it seems to.
    Misleading,
}

impl Code {
    pub(crate) fn is_warning(self) -> bool {
        matches!(
            self,
            Self::Shadow
                | Self::Unused
                | Self::Vacuous
                | Self::Undefined
                | Self::Empty
                | Self::Misleading
        )
    }
}

/// A replacement for a piece of text that would mend the problem.
#[derive(Clone, Debug)]
pub(crate) struct Fix {
    pub span: Span,
    pub replacement: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub code: Code,
    pub span: Span,
    /// One line, in the user's own names.
    pub message: String,
    /// Further lines, each shown under the source.
    pub notes: Vec<String>,
    pub fix: Option<Fix>,
    pub guidance: Box<Guidance>,
}

/// What only the prover adds to a problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Guidance {
    /// What must be changed with the fix, such as an import that it needs.
    pub further_fix: Option<Fix>,
    /// Notes on what to do, which stay last.
    pub help: Vec<String>,
    /// Other places in the file that explain it.
    pub labels: Vec<(Span, &'static str)>,
}

impl Problem {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        let (notes, fix, guidance) = Default::default();
        Self { code, span, message: message.into(), notes, fix, guidance }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}
