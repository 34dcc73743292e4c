//! The trusted kernel of excert: simply typed higher-order logic with exact arithmetic, data
//! types, and recursion and induction by a falling metric.
//!
//! A [`Theorem`] is made only by [`Kernel::infer`], from a [`Rule`]. The kernel checks and never
//! searches, and it refuses by `Result`. Input at its limits needs a stack of 64 MiB.
//!
//! ```
//! use excert_kernel::{Kernel, Op, Rule, Type};
//!
//! let kernel = Kernel::new();
//! let x = kernel.variable(0, Type::INT)?;
//! let doubled = kernel.build(Op::Add, &[x, x])?;
//! let twice = kernel.build(Op::Multiply, &[kernel.number(2.into(), Type::INT)?, x])?;
//! assert!(kernel.infer(Rule::Compute(None, kernel.build(Op::Equal, &[doubled, twice])?)).is_ok());
//! assert!(kernel.infer(Rule::Compute(None, kernel.build(Op::Equal, &[doubled, x])?)).is_err());
//! # Ok::<(), excert_kernel::Error>(())
//! ```
#![forbid(unsafe_code)]
#![deny(missing_docs, clippy::float_arithmetic, clippy::cast_possible_truncation)]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod arithmetic;
mod data;
mod facts;
mod key;
mod list;
mod logic;
mod normal;
mod number;
mod polynomial;
mod recursion;
mod rules;
mod substitute;
mod table;
mod term;
mod types;
mod typing;

pub use arithmetic::{Constraint, Deduction, Sign};
pub use list::List;
pub use number::Rational;
pub use polynomial::{Monomial, Polynomial};
pub use recursion::{Claim, Function, Obligation};
pub use rules::{Rule, Theorem};
pub use term::{Op, Term};
pub use types::{Head, Type};

use std::sync::atomic::{AtomicU64, Ordering};
use std::{cell::Cell, cell::RefCell, fmt, rc::Rc};

/// Why the kernel did not do what was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The request breaks a rule.
    Refused(&'static str),
    /// The request passes a limit on size.
    Limit(&'static str),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(reason) => out.write_str(reason),
            Self::Limit(limit) => write!(out, "this passes the limit of {limit}"),
        }
    }
}

impl std::error::Error for Error {}

/// What the kernel's functions return.
pub type Result<T> = std::result::Result<T, Error>;

/// What a scratch table holds from the start, so that most never have to grow.
const ROOM: usize = 28;

fn require(condition: bool, reason: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Refused(reason)) }
}

fn within(condition: bool, limit: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Limit(limit)) }
}

/// The index of the next entry of a table.
fn next_index(length: usize) -> Result<u32> {
    let index = u32::try_from(length).ok().filter(|&index| index < 8_000_000);
    index.ok_or(Error::Limit("8,000,000 terms or inferences in one run"))
}

/// One theory: its types, terms, definitions and theorems. Its tables only grow, so a handle keeps
/// its meaning.
pub struct Kernel {
    identity: u64,
    types: RefCell<types::Types>,
    terms: RefCell<term::Terms>,
    datas: RefCell<Vec<Rc<data::Data>>>,
    /// The parameter types of each defined constant, and last its result type; and a hash of its
    /// definition, so that the order of terms does not depend on what else has been defined.
    signatures: RefCell<Vec<(List<Type>, u64)>>,
    normal_forms: term::Memo<Term>,
    polynomials: term::Memo<Rc<Polynomial>>,
    meanings: term::Memo<Term>,
    theorems: RefCell<table::Table<rules::Inference>>,
    /// How many calls of `nested` are open, and how many the outermost has led to.
    depth: Cell<u32>,
    steps: Cell<u32>,
}

impl Kernel {
    /// A theory with no definition and no axiom.
    pub fn new() -> Self {
        static KERNELS_MADE: AtomicU64 = AtomicU64::new(0);
        Self {
            identity: KERNELS_MADE.fetch_add(1, Ordering::Relaxed),
            types: RefCell::new(types::Types::new()),
            terms: RefCell::new(term::Terms::new()),
            datas: RefCell::default(),
            signatures: RefCell::default(),
            normal_forms: term::Memo::new(),
            polynomials: term::Memo::new(),
            meanings: term::Memo::new(),
            theorems: RefCell::new(table::Table::new()),
            depth: Cell::default(),
            steps: Cell::default(),
        }
    }

    /// One step of a recursion that the size of its input does not bound.
    fn nested<T>(&self, step: impl FnOnce() -> Result<T>) -> Result<T> {
        let depth = self.depth.get();
        let steps = if depth == 0 { 0 } else { self.steps.get() };
        within(depth < 20_000, "20,000 levels in one computation")?;
        within(steps < 10_000_000, "10,000,000 steps in one computation")?;
        self.depth.set(depth + 1);
        self.steps.set(steps + 1);
        let result = step();
        self.depth.set(depth);
        result
    }
}

impl Default for Kernel {
    fn default() -> Self {
        Self::new()
    }
}
