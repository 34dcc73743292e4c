//! The typed tree: every name resolved, every type known, every widening of a number explicit.
//! The prover and the evaluator both start from it, and share nothing else.

use super::names::Scopes;
use super::runs::Runs;
use super::theorems::Theorems;
use crate::syntax::{FileId, Source, Span};
use excert_kernel::Rational;
use rustc_hash::FxHashSet;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) type Name = Arc<str>;

/// An index into [`Program::datas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct DataId(pub usize);
/// An index into [`Program::defs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct DefId(pub usize);
/// What [`Program::theorem`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TheoremId(pub usize);
/// An index into the `locals` of the enclosing declaration. Each binder has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LocalId(pub usize);

/// The prelude is the first module.
pub(crate) const PRELUDE: FileId = FileId(0);
/// `List` is the prelude's first data type, with the constructors [`NIL`] and [`CONS`].
pub(crate) const LIST: DataId = DataId(0);
pub(crate) const NIL: usize = 0;
pub(crate) const CONS: usize = 1;
/// `++` is the prelude's first definition.
pub(crate) const CONCAT: DefId = DefId(0);

/// Every file that a run needs. A declaration refers only to earlier ones and to its own group.
#[derive(Default)]
pub(crate) struct Program {
    /// By [`FileId`].
    pub modules: Vec<Module>,
    /// Every module, each after those that it imports.
    pub order: Vec<FileId>,
    pub datas: Vec<Data>,
    pub defs: Vec<Def>,
    /// Present once the shipped `runs` has been read.
    pub runs: Option<Runs>,
    pub(super) theorems: Theorems,
    pub(super) scopes: Scopes,
}

#[derive(Debug)]
pub(crate) struct Module {
    /// What qualifies its names: the file's stem.
    pub name: Name,
    /// The stems of the links by which it was reached later, which qualify its names too.
    pub other_names: Vec<Name>,
    /// Where it was found. Empty if it is shipped.
    pub path: PathBuf,
    pub source: Source,
    /// Whether it is one of the files built into the program.
    pub shipped: bool,
    /// Whether the user named it. Its proofs are then found afresh, even if it is shipped.
    pub is_named: bool,
    /// Every module in scope other than itself, the prelude and indirect imports included.
    pub imports: Vec<FileId>,
    /// Those of them that a late import brings, each with the offset from which it is in scope.
    pub late_imports: Vec<(FileId, u32)>,
    /// Where its first import is, or could be, before any declaration.
    pub imports_start: u32,
    /// The modules that its own text imports, each with the place that names it.
    pub written_imports: Vec<(FileId, Span)>,
    pub items: Vec<Item>,
    /// Theorems that have no tree, because of a reported fault in their statement or in something
    /// that it mentions: their name and their keyword.
    pub broken_theorems: Vec<(Name, Span)>,
    /// The names, of every kind, that it brings into scope.
    pub declared: FxHashSet<Name>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Data(DataId),
    /// One definition, or those of a `mutual` block. Within a group, a type variable's name means
    /// the same type throughout, and calls of the group's members are at their declared types.
    Defs(Vec<DefId>),
    /// One theorem or axiom, or the theorems of a `mutual` block, which follow its definitions.
    Theorems(Vec<TheoremId>),
}

/// A type with aliases expanded and refinements dropped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Bool,
    Int,
    Real,
    Var(Name),
    Data(DataId, Arc<[Type]>),
    /// Two or more components.
    Tuple(Arc<[Type]>),
    Function(Arc<[Type]>, Arc<Type>),
}

/// What every declaration has.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub name: Name,
    /// `def`, `theorem` and so on. Its file is the declaration's module.
    pub keyword: Span,
    pub name_span: Span,
    /// The whole declaration.
    pub span: Span,
    /// The comment block right above it, without the dashes.
    pub doc: String,
}

#[derive(Debug)]
pub(crate) struct Data {
    pub header: Header,
    pub params: Vec<Name>,
    pub constructors: Vec<Constructor>,
}

#[derive(Debug)]
pub(crate) struct Constructor {
    pub name: Name,
    pub fields: Vec<(Name, Type)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
    /// For a variable of a pattern, the text in which it can be mentioned.
    pub scope: Option<Span>,
}

#[derive(Debug)]
pub(crate) struct Def {
    pub header: Header,
    pub locals: Vec<Local>,
    pub params: Vec<LocalId>,
    /// The name `result`, whose type is the definition's result type.
    pub result: LocalId,
    /// The parameters' refinements in order, then the clauses.
    pub requires: Vec<Expr>,
    /// The result's refinement, then the clauses.
    pub ensures: Vec<Expr>,
    /// Each of type `Int`, or a data or tuple type. Empty when not given.
    pub decreases: Vec<Expr>,
    pub body: Expr,
    /// Help for the obligations. It may mention the parameters.
    pub proof: Option<Proof>,
    pub looping: Looping,
}

/// A `loop def` becomes two definitions with one header. Its group's stages are one item, and the
/// group's loops are the next.
#[derive(Debug)]
pub(crate) enum Looping {
    No,
    /// No name stands for it. Its parameters are a depth and then the loop's.
    Stage {
        of: DefId,
    },
    /// `written` is the body with its calls of the loops themselves, over the loop's own locals.
    Loop {
        stage: DefId,
        written: Expr,
    },
}

impl Def {
    pub fn is_stage(&self) -> bool {
        matches!(self.looping, Looping::Stage { .. })
    }

    /// The definition that proves the obligations of this one, whose id is `own`.
    pub fn obliged(&self, own: DefId) -> DefId {
        if let Looping::Loop { stage, .. } = self.looping { stage } else { own }
    }

    /// The body as it was written.
    pub fn written(&self) -> &Expr {
        if let Looping::Loop { written, .. } = &self.looping { written } else { &self.body }
    }
}

#[derive(Debug)]
pub(crate) struct Theorem {
    pub header: Header,
    /// From its keyword to the end of its last clause.
    pub statement: Span,
    pub locals: Vec<Local>,
    pub params: Vec<LocalId>,
    /// The parameters' refinements in order, then the clauses.
    pub requires: Vec<Expr>,
    pub shows: Expr,
    pub decreases: Vec<Expr>,
    pub marks: Vec<Mark>,
    pub justification: Justification,
}

/// `@name` or `@name(pattern, ...)` among a theorem's clauses: how `auto` may use the theorem.
#[derive(Debug)]
pub(crate) struct Mark {
    pub name: Name,
    pub span: Span,
    /// Over the theorem's parameters, of any type.
    pub patterns: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) enum Justification {
    Axiom,
    Proof(Proof),
    /// The statement is sound to read, but its proof has a fault that was reported.
    Broken,
    /// Only [`Program::statement`] gives this: there is a proof, which has not been read.
    Unread,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// For a refinement's condition, the type's name where it was used.
    pub span: Span,
}

impl Expr {
    /// As it was written, without the widening to `Real` round it.
    pub fn unwidened(&self) -> &Self {
        if let ExprKind::Unary(UnaryOp::ToReal, inner) = &self.kind { inner } else { self }
    }

    /// The direct subexpressions, in the order in which they are written.
    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Number(_) | Bool(_) | Local(_) => Vec::new(),
            Call(_, items) | Construct(_, _, items) | List(items) | Tuple(items) => {
                items.iter().collect()
            }
            Apply(function, args) => std::iter::once(&**function).chain(args).collect(),
            Lambda(_, a) | Unary(_, a) | Is(a, _) | Forall(_, a) => vec![a],
            Binary(_, a, b) | Let(_, a, b) => vec![a, b],
            If(a, b, c) | ForallIn(_, a, b, c) => vec![a, b, c],
            Match(subject, arms) => {
                std::iter::once(&**subject).chain(arms.iter().map(|(_, arm)| arm)).collect()
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// Of type `Int` (and then whole) or `Real`.
    Number(Rational),
    Bool(bool),
    Local(LocalId),
    /// With all its arguments. A definition passed as a function becomes a lambda around a call.
    Call(DefId, Vec<Expr>),
    /// A constructor, by its index, with all its fields. `a :: b` is one.
    Construct(DataId, usize, Vec<Expr>),
    /// `[a, b, c]`, and `[]`.
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    /// A function value applied to as many arguments as its type takes.
    Apply(Box<Expr>, Vec<Expr>),
    Lambda(Vec<LocalId>, Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// A chain `a <= b < c` is `a <= b && b < c`.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(Pattern, Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    /// Whether the value fits a pattern, which binds nothing.
    Is(Box<Expr>, Pattern),
    /// A refined type's condition is part of the body, as `condition ==> body`.
    Forall(LocalId, Box<Expr>),
    /// `forall k in lo..hi, body`
    ForallIn(LocalId, Box<Expr>, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    Not,
    Negate,
    Abs,
    /// From `Real` to `Real`.
    Log2,
    /// The widening from `Int` to `Real`.
    ToReal,
    /// A field, by the index of its constructor and its own. A tuple has one constructor.
    Field(u32, u32),
    /// The number of constructors and tuples in a value, not looking inside functions.
    Size,
    /// `prelude.some(p)`: a value of which the predicate holds, if there is one.
    Choice,
}

/// Both operands have one type, except in `Power`, whose exponent is an `Int`. `Divide` is on
/// `Real`, and `Div` and `Mod` are on `Int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    Iff,
    Implies,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
    Min,
    Max,
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Wildcard,
    Bind(LocalId),
    /// Matches an `Int` or a `Real`.
    Number(Rational),
    Bool(bool),
    /// List patterns are made of these.
    Construct(DataId, usize, Vec<Pattern>),
    Tuple(Vec<Pattern>),
}

#[derive(Debug)]
pub(crate) enum Proof {
    /// The span runs from `by` to the last hint.
    By(Span, Vec<Hint>),
    Block(Box<Block>),
}

/// A `proof ... qed`, or the arm of a case.
#[derive(Debug)]
pub(crate) struct Block {
    /// Where a goal that the block leaves unproved is reported: its `qed`, or its arm's keyword.
    pub end: Span,
    pub steps: Vec<Step>,
    pub closing: Closing,
}

#[derive(Debug)]
pub(crate) enum Closing {
    /// The goal follows by `algebra`.
    Implicit,
    Proof(Proof),
    /// `otherwise` is a last case with no guards.
    Cases(Vec<Case>),
}

#[derive(Debug)]
pub(crate) struct Case {
    /// From `case` or `otherwise` to the colon.
    pub span: Span,
    pub guards: Vec<Guard>,
    pub arm: Block,
}

#[derive(Debug)]
pub(crate) enum Guard {
    Holds(Expr),
    Is(Expr, Pattern),
}

#[derive(Debug)]
pub(crate) enum Step {
    Have(Box<Have>),
    Let(Pattern, Expr),
    /// All its terms have one type.
    Calc(Expr, Vec<Link>),
}

#[derive(Debug)]
pub(crate) struct Have {
    /// A local of type `Bool` that stands for the fact in hints, and nowhere else.
    pub name: Option<LocalId>,
    pub params: Vec<LocalId>,
    /// The parameters' refinements.
    pub requires: Vec<Expr>,
    pub claim: Expr,
    pub proof: Proof,
}

#[derive(Debug)]
pub(crate) struct Link {
    /// `Equal`, `Less`, `LessEqual`, `Greater` or `GreaterEqual`.
    pub relation: BinaryOp,
    pub relation_span: Span,
    pub term: Expr,
    pub proof: Proof,
}

#[derive(Debug)]
pub(crate) struct Hint {
    pub span: Span,
    pub kind: HintKind,
}

/// Arguments stand in the order of the parameters, one for each, with `None` for those not given.
/// Each has its parameter's type, at some instance of the type variables.
#[derive(Debug)]
pub(crate) enum HintKind {
    Algebra,
    Auto,
    Todo,
    Def(DefId, Vec<Option<Expr>>),
    Theorem(TheoremId, Vec<Option<Expr>>),
    Have(LocalId, Vec<Option<Expr>>),
    /// The kernel's fact that a set of reals with a member and a bound has a least bound.
    Completeness(Vec<Option<Expr>>),
}

impl Program {
    pub fn headers(&self, item: &Item) -> Vec<&Header> {
        match item {
            Item::Data(id) => vec![&self.datas[id.0].header],
            Item::Defs(group) => group.iter().map(|id| &self.defs[id.0].header).collect(),
            Item::Theorems(group) => group.iter().map(|&id| &self.statement(id).header).collect(),
        }
    }
}

impl Module {
    /// The offset from which an imported module is in scope.
    pub fn imported_from(&self, import: FileId) -> u32 {
        self.late_imports.iter().find(|late| late.0 == import).map_or(0, |late| late.1)
    }

    /// Whether its proofs are searched for, rather than taken from the archive.
    pub fn is_searched(&self) -> bool {
        self.is_named || !self.shipped
    }
}
