//! The entries of format version 1, which `postcard` encodes one after another.
//!
//! The order of the variants, of the fields and of [`PLAIN_OPS`] is the format: never change it.

use excert_kernel::Op;
use serde::{Deserialize, Serialize};

/// An earlier type, term or inference, counted back among its kind: 0 is the latest.
pub(super) type Back = u32;
/// Encoded as a `Vec` is.
pub(super) type Backs = smallvec::SmallVec<[Back; 4]>;

#[derive(Serialize, Deserialize)]
pub(super) enum Entry {
    Type(Head, Backs),
    /// The next data type: how many parameters, and each constructor's field types.
    Data(DataLabel, u16, Vec<Vec<Back>>),
    /// The next data type: the tuple of that length.
    Tuple(u16),
    Term(Shape, Backs),
    /// A rule and its premises.
    Inference(Step, Backs),
    /// States an inference as a theorem of the file.
    Theorem(Label, Back),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Head {
    Bool,
    Int,
    Real,
    Variable(u32),
    Function,
    Data(u32),
}

/// A term's operation, and its type where the arguments do not settle it.
#[derive(Serialize, Deserialize)]
pub(super) enum Shape {
    /// A place in [`PLAIN_OPS`].
    Plain(u8),
    Variable(u32, Back),
    Bound(u32, Back),
    Lambda(Back),
    Defined(u32, Back),
    Construct(u32, Back),
    Is(u32),
    Field(u32, u32),
    /// The numerator and the denominator, in two's complement with the lowest byte first.
    Number(Vec<u8>, Vec<u8>, Back),
}

pub(super) const PLAIN_OPS: [Op; 27] = [
    Op::Truth(false),
    Op::Truth(true),
    Op::Apply,
    Op::Not,
    Op::And,
    Op::Or,
    Op::Implies,
    Op::Equal,
    Op::If,
    Op::Forall,
    Op::Counterexample,
    Op::ToReal,
    Op::Add,
    Op::Multiply,
    Op::Subtract,
    Op::Negate,
    Op::Divide,
    Op::Quotient,
    Op::Remainder,
    Op::Power,
    Op::Min,
    Op::Max,
    Op::Abs,
    Op::Log2,
    Op::Less,
    Op::AtMost,
    Op::Size,
];

/// A [`excert_kernel::Rule`] without its premises.
#[derive(Serialize, Deserialize)]
pub(super) enum Step {
    Assume(Back),
    Discharge(Back),
    Generalise(Vec<Back>),
    Instantiate(Vec<(u32, Back)>, Backs),
    Compute(Back),
    Propagate(Back),
    Chain(Back),
    Congruence(Back),
    Arithmetic(Back, Vec<Deduction>),
    Meaning(Back),
    Induct(Vec<Claim>),
    Define(Vec<Function>),
    Axiom(Label, Back),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Deduction {
    Number(Back),
    Sum(Vec<(Back, usize)>),
    Product(usize, usize),
    Sharpen(usize, usize),
    Round(usize),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Claim {
    pub parameters: Vec<Back>,
    pub metric: Vec<Back>,
    pub formula: Back,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Function {
    pub label: Label,
    pub itself: Back,
    pub other: Back,
    pub parameters: Vec<Back>,
    pub metric: Vec<Back>,
    pub requires: Back,
    pub ensures: Back,
    pub body: Back,
}

/// Names for a declaration. The kernel never sees them, and anyone could have written them.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Label {
    /// The import that it comes from, or none for the file itself.
    pub module: Option<String>,
    pub name: String,
    /// Empty for a data type.
    pub parameters: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DataLabel {
    pub label: Label,
    /// The name of each, and of its fields.
    pub constructors: Vec<(String, Vec<String>)>,
}
