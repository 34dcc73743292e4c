//! A file as it was written. Brackets and parameter groups are kept, and the spelling of a keyword,
//! an operator or a number is the text of its span.

use super::Span;
use excert_kernel::Rational;
use std::sync::Arc;

/// A name, with its accents composed.
#[derive(Clone, Debug)]
pub(crate) struct Ident {
    pub text: Arc<str>,
    pub span: Span,
}

/// `name` or `module.name`. A module in quotes keeps them, as straight ones.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub module: Option<Ident>,
    pub name: Ident,
}

impl Path {
    pub fn span(&self) -> Span {
        self.module.as_ref().map_or(self.name.span, |module| module.span.to(self.name.span))
    }

    /// The name, when it is not qualified.
    pub fn bare(&self) -> Option<&Ident> {
        self.module.is_none().then_some(&self.name)
    }
}

#[derive(Debug, Default)]
pub(crate) struct File {
    pub imports: Vec<Import>,
    /// Whether an import could not be read, so that any name may be missing for that reason.
    pub lost_import: bool,
    pub items: Vec<Item>,
    /// The theorems that were passed over, if the file was only skimmed.
    pub unread: Vec<Unread>,
    /// Each from its `--` to the end of its line, in order.
    pub comments: Vec<Span>,
}

impl File {
    pub fn decls(&self) -> impl Iterator<Item = &Decl> {
        self.items.iter().flat_map(|item| &item.members)
    }

    /// Whether a declaration stands before an import.
    pub fn is_late(&self, import: &Import) -> bool {
        let read = self.decls().next().map(|decl| decl.span);
        let mut first = read.into_iter().chain(self.unread.first().map(|theorem| theorem.span));
        first.any(|span| span < import.target.span)
    }

    /// The block of whole-line comments right above an offset, without the dashes.
    pub fn doc(&self, text: &str, offset: u32) -> String {
        let mut below = offset as usize;
        let mut lines = Vec::new();
        let earlier = &self.comments[..self.comments.partition_point(|c| c.start < offset)];
        for comment in earlier.iter().rev() {
            let (start, end) = (comment.start as usize, comment.end as usize);
            let indent = |c: char| c != '\n' && c.is_whitespace();
            let before = text[..start].trim_end_matches(indent);
            let adjacent = text[end..below].trim_end_matches(indent) == "\n";
            if !adjacent || !(before.is_empty() || before.ends_with('\n')) {
                break;
            }
            let line = text[start..end].trim_start_matches('-');
            lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
            below = start;
        }
        lines.reverse();
        lines.join("\n")
    }

    /// Keeps only the name of each declaration.
    pub(super) fn break_all(&mut self) {
        for decl in self.items.iter_mut().flat_map(|item| &mut item.members) {
            let constructors = decl.constructors().cloned().collect();
            decl.kind = DeclKind::Broken(decl.sort(), constructors);
        }
    }
}

#[derive(Debug)]
pub(crate) struct Import {
    /// A shipped module's name, or a path without its quotes.
    pub target: Ident,
    pub quoted: bool,
}

#[derive(Debug)]
pub(crate) struct Unread {
    pub name: Ident,
    /// The theorem and the comment above it.
    pub span: Span,
}

/// One declaration, or a `mutual` block.
#[derive(Debug)]
pub(crate) struct Item {
    /// From `mutual` to `end`.
    pub mutual: Option<Span>,
    pub members: Vec<Decl>,
}

#[derive(Debug)]
pub(crate) struct Decl {
    pub keyword: Span,
    pub span: Span,
    pub name: Ident,
    pub kind: DeclKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Type,
    Def,
    Theorem,
}

impl Decl {
    pub fn sort(&self) -> Sort {
        match self.kind {
            DeclKind::Alias(_) | DeclKind::Data(_) => Sort::Type,
            DeclKind::Def(_) => Sort::Def,
            DeclKind::Theorem(_) => Sort::Theorem,
            DeclKind::Broken(sort, _) => sort,
        }
    }

    /// Where its proof begins, or else its end.
    pub fn statement_end(&self) -> usize {
        let span = match &self.kind {
            DeclKind::Def(def) => def.body.span,
            DeclKind::Theorem(theorem) => {
                theorem.clauses.last().map_or(self.span, |last| last.span)
            }
            _ => self.span,
        };
        span.end as usize
    }

    /// Its lines in the file's text up to `end`, moved left by the indent of its keyword.
    pub fn lines<'t>(&self, text: &'t str, end: usize) -> impl Iterator<Item = &'t str> {
        let start = self.keyword.start as usize;
        let indent = &text[text[..start].trim_end_matches([' ', '\t']).len()..start];
        let lines = text.get(start..end).unwrap_or_default().lines();
        lines.map(move |line| line.strip_prefix(indent).unwrap_or(line).trim_end())
    }

    pub fn constructors(&self) -> impl Iterator<Item = &Ident> {
        let (whole, broken): (&[Constructor], &[Ident]) = match &self.kind {
            DeclKind::Data(data) => (&data.constructors, &[]),
            DeclKind::Broken(_, names) => (&[], names),
            _ => (&[], &[]),
        };
        whole.iter().map(|constructor| &constructor.name).chain(broken)
    }
}

#[derive(Debug)]
pub(crate) enum DeclKind {
    Alias(Box<Alias>),
    Data(Data),
    Def(Box<Def>),
    Theorem(Theorem),
    /// It has a fault that was reported. The names are those of its constructors.
    Broken(Sort, Vec<Ident>),
}

#[derive(Debug)]
pub(crate) struct Alias {
    pub params: Vec<Ident>,
    pub base: Type,
    /// The variable and the condition of `{x: base | condition}`.
    pub refinement: Option<(Ident, Expr)>,
}

#[derive(Debug)]
pub(crate) struct Data {
    pub params: Vec<Ident>,
    /// What the last parameters stand for where no argument is written.
    pub defaults: Vec<Type>,
    pub constructors: Vec<Constructor>,
}

#[derive(Debug)]
pub(crate) struct Constructor {
    pub name: Ident,
    pub fields: Vec<Group>,
}

/// `a, b: T`
#[derive(Debug)]
pub(crate) struct Group {
    pub names: Vec<Ident>,
    pub ty: Type,
}

#[derive(Debug)]
pub(crate) struct Def {
    /// Whether its keyword is `loop def`.
    pub is_loop: bool,
    pub params: Vec<Group>,
    pub result: Type,
    pub clauses: Vec<Clause>,
    pub body: Expr,
    pub proof: Option<Proof>,
}

#[derive(Debug)]
pub(crate) struct Theorem {
    pub params: Vec<Group>,
    /// Exactly one is a `shows`.
    pub clauses: Vec<Clause>,
    pub support: Support,
}

#[derive(Debug)]
pub(crate) enum Support {
    Axiom,
    Proof(Proof),
    /// The proof has a fault that was reported.
    Broken,
}

#[derive(Debug)]
pub(crate) struct Clause {
    pub span: Span,
    pub kind: ClauseKind,
    /// Just one, except after `decreases` and in a mark.
    pub terms: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) enum ClauseKind {
    Requires,
    Ensures,
    Shows,
    Decreases,
    Mark(Ident),
}

#[derive(Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Named(Path, Vec<Type>),
    /// Brackets round one type, a tuple, or the parameters before an arrow.
    Brackets(Vec<Type>),
    Function(Box<Type>, Box<Type>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The levels in this expression and below it.
    pub(super) height: usize,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Whole(Rational),
    Decimal(Rational),
    Bool(bool),
    Name(Path),
    /// Brackets round one expression, or a tuple.
    Brackets(Vec<Expr>),
    List(Vec<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    /// `e.name` or `e.1`. A lone name with a name after the dot is read as a [`Path`] instead.
    Field(Box<Expr>, Ident),
    Is(Box<Expr>, Box<Pattern>),
    Lambda(Vec<Binders>, Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `a < b`, or a longer chain.
    Compare(Box<Expr>, Vec<(Relation, Expr)>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(Box<Pattern>, Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    Quantified(Quantifier, Box<Group>, Box<Expr>),
    QuantifiedIn(Quantifier, Ident, Box<Expr>, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

/// Parameters of a lambda, with the type that they share if it is given.
#[derive(Debug)]
pub(crate) struct Binders {
    pub names: Vec<Ident>,
    pub ty: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Cons,
    Concat,
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Whole(Rational),
    Bool(bool),
    /// A variable, or a constructor with its fields.
    Named(Path, Vec<Pattern>),
    /// Brackets round one pattern, or a tuple.
    Brackets(Vec<Pattern>),
    List(Vec<Pattern>),
    Cons(Box<Pattern>, Box<Pattern>),
}

#[derive(Debug)]
pub(crate) enum Proof {
    /// The span runs from `by` to the last hint.
    By(Span, Vec<Hint>),
    Block(Box<Block>),
}

#[derive(Debug)]
pub(crate) struct Block {
    /// Its `qed`, or the keyword of the case whose arm it is.
    pub end: Span,
    pub steps: Vec<Step>,
    /// A block has a closing proof, or cases, or neither.
    pub closing: Option<Proof>,
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub(crate) struct Case {
    /// From `case` or `otherwise` to the colon.
    pub span: Span,
    pub guards: Vec<(Expr, Option<Pattern>)>,
    pub arm: Block,
}

#[derive(Debug)]
pub(crate) enum Step {
    Have { name: Option<Ident>, params: Vec<Group>, claim: Expr, proof: Proof },
    Let(Pattern, Expr),
    Calc(Expr, Vec<Link>),
}

#[derive(Debug)]
pub(crate) struct Link {
    pub relation: Relation,
    pub relation_span: Span,
    pub term: Expr,
    pub proof: Proof,
}

/// `algebra`, `auto` and `todo` are names too.
#[derive(Debug)]
pub(crate) struct Hint {
    pub span: Span,
    pub name: Path,
    pub args: Vec<Argument>,
}

#[derive(Debug)]
pub(crate) struct Argument {
    pub span: Span,
    pub name: Option<Ident>,
    /// `None` for `_`.
    pub value: Option<Expr>,
}
