//! The typed tree as it is run: variables are slots in a frame, and lambdas know what they capture.

use super::generic::{Genericity, has_variable};
use super::quantifier::Quantifier;
use super::value::{Fields, Shape, Value};
use crate::elaborate::tree::{
    BinaryOp, Def, DefId, Expr, ExprKind, Local, LocalId, Looping, Name, Pattern, Program, Type,
    UnaryOp,
};
use crate::syntax::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(super) enum Code {
    Constant(Value),
    Slot(usize),
    Call(DefId, Box<[Code]>, Span),
    Build(Shape, Box<[Code]>),
    List(Box<[Code]>),
    Apply(Box<Code>, Box<[Code]>, Span),
    Lambda(Rc<Lambda>),
    Unary(UnaryOp, Box<Code>, Span),
    /// Both operands are evaluated.
    Binary(BinaryOp, Box<[Code; 2]>, Span),
    /// `&&`, `||` or `==>`.
    Lazy(BinaryOp, Box<[Code; 2]>),
    If(Box<[Code; 3]>),
    /// A `let` is a match with one arm.
    Match(Box<Code>, Box<[(Matcher, Code)]>, Span),
    Forall(Box<Quantifier>),
    /// The slot, then the two ends and the body.
    ForallIn(usize, Box<[Code; 3]>, Span),
}

pub(super) enum Matcher {
    Anything,
    Bind(usize),
    Literal(Value),
    Parts(Shape, Box<[Matcher]>),
}

/// Its arguments fill the first slots of its frame.
pub(super) struct Lambda {
    pub captures: Vec<Capture>,
    pub slots: usize,
    pub body: Code,
    /// The types of its parameters, unless they depend on a definition's type variables.
    pub params: Option<Vec<Type>>,
    pub genericity: Genericity,
    /// Whether its body never reads its first argument.
    pub ignores_first: bool,
    pub span: Span,
}

pub(super) struct Capture {
    pub name: Name,
    pub outer_slot: usize,
    pub slot: usize,
}

/// Its arguments fill the first slots of its frame.
pub(super) struct Definition {
    pub requires: Vec<(Code, Span)>,
    pub slots: usize,
    pub body: Code,
    /// For a loop, its body as it was written: what a call of it goes on as.
    pub round: Option<Code>,
    /// Whether it calls itself or a later definition. Every cycle of calls has one that does.
    pub recursive: bool,
}

#[derive(Default)]
struct Frame {
    slots: FxHashMap<LocalId, usize>,
    /// The variables that were read without having been bound here.
    free: Vec<LocalId>,
    /// Whether each variable's slot is its own index.
    outermost: bool,
    /// Whether the first slot was read.
    reads_first: bool,
}

pub(super) struct Compiler<'p> {
    pub program: &'p Program,
    pub locals: &'p [Local],
    frame: Frame,
    /// Whether type variables stand for unknown types, as in a definition. Elsewhere they are `Int`.
    generic: bool,
    latest_callee: Option<DefId>,
    /// How many unbounded `forall`s enclose the expression at hand.
    pub quantifiers: usize,
}

impl<'p> Compiler<'p> {
    /// For the expressions of a theorem, which all run in one frame with a slot for each local.
    pub fn outermost(program: &'p Program, locals: &'p [Local]) -> Self {
        let frame = Frame { outermost: true, ..Frame::default() };
        Self { program, locals, frame, generic: false, latest_callee: None, quantifiers: 0 }
    }

    pub fn definition(program: &'p Program, id: DefId) -> Definition {
        let Def { locals, params, requires, body, looping, .. } = &program.defs[id.0];
        let mut compiler = Self::outermost(program, locals);
        (compiler.generic, compiler.frame) = (true, Frame::default());
        compiler.bind_all(params);
        let requires = requires.iter().map(|fact| (compiler.compile(fact), fact.span)).collect();
        let body = compiler.compile(body);
        let round = match looping {
            Looping::Loop { written, .. } => Some(compiler.compile(written)),
            _ => None,
        };
        let recursive = compiler.latest_callee >= Some(id);
        Definition { requires, slots: compiler.frame.slots.len(), body, round, recursive }
    }

    /// What `compile` makes, and the variables that it reads without binding them.
    pub fn with_reads<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> (T, Vec<LocalId>) {
        self.frame = Frame { outermost: true, ..Frame::default() };
        let compiled = compile(self);
        (compiled, std::mem::take(&mut self.frame.free))
    }

    pub fn bind(&mut self, local: LocalId) -> usize {
        let slot = if self.frame.outermost { local.0 } else { self.frame.slots.len() };
        *self.frame.slots.entry(local).or_insert(slot)
    }

    fn bind_all(&mut self, locals: &[LocalId]) {
        for local in locals {
            self.bind(*local);
        }
    }

    pub fn read(&mut self, local: LocalId) -> usize {
        if !self.frame.slots.contains_key(&local) {
            self.frame.free.push(local);
        }
        let slot = self.bind(local);
        self.frame.reads_first |= slot == 0;
        slot
    }

    /// A variable's type, if values of it can be made up without knowing the caller.
    pub fn known_type(&self, local: LocalId) -> Option<Type> {
        let ty = &self.locals[local.0].ty;
        (!self.generic || !has_variable(ty)).then(|| ty.clone())
    }

    pub fn compile(&mut self, expr: &Expr) -> Code {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number(number) => Code::Constant(Value::Number(number.clone())),
            ExprKind::Bool(truth) => Code::Constant(Value::Bool(*truth)),
            ExprKind::Local(local) => Code::Slot(self.read(*local)),
            ExprKind::Call(def, args) => {
                self.latest_callee = self.latest_callee.max(Some(*def));
                Code::Call(*def, self.all(args), span)
            }
            ExprKind::Construct(data, index, fields) => {
                self.build(Shape::Constructor(*data, *index), fields)
            }
            ExprKind::Tuple(items) => self.build(Shape::Tuple, items),
            ExprKind::List(items) if items.is_empty() => Code::Constant(Value::nil()),
            ExprKind::List(items) => Code::List(self.all(items)),
            ExprKind::Apply(function, args) => {
                Code::Apply(Box::new(self.compile(function)), self.all(args), span)
            }
            ExprKind::Lambda(params, body) => self.lambda(params, body, expr),
            ExprKind::Unary(UnaryOp::ToReal, operand) => self.compile(operand),
            ExprKind::Unary(op, operand) => Code::Unary(*op, Box::new(self.compile(operand)), span),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), a, b) => {
                Code::Lazy(*op, self.each([a, b]))
            }
            ExprKind::Binary(op, a, b) => Code::Binary(*op, self.each([a, b]), span),
            ExprKind::If(condition, yes, no) => Code::If(self.each([condition, yes, no])),
            ExprKind::Let(pattern, subject, body) => {
                self.matching(subject, [(pattern, &**body)].into_iter(), span)
            }
            ExprKind::Match(subject, arms) => {
                self.matching(subject, arms.iter().map(|(pattern, arm)| (pattern, arm)), span)
            }
            ExprKind::Is(subject, pattern) => {
                let arms = [(self.matcher(pattern), true), (Matcher::Anything, false)];
                let arms = arms.map(|(matcher, fits)| (matcher, Code::Constant(Value::Bool(fits))));
                Code::Match(Box::new(self.compile(subject)), arms.into(), span)
            }
            ExprKind::Forall(local, body) => {
                Code::Forall(Box::new(self.quantifier(*local, body, span)))
            }
            ExprKind::ForallIn(local, lo, hi, body) => {
                Code::ForallIn(self.bind(*local), self.each([lo, hi, body]), span)
            }
        }
    }

    pub fn matcher(&mut self, pattern: &Pattern) -> Matcher {
        let (shape, parts) = match pattern {
            Pattern::Wildcard => return Matcher::Anything,
            Pattern::Bind(local) => return Matcher::Bind(self.bind(*local)),
            Pattern::Number(number) => return Matcher::Literal(Value::Number(number.clone())),
            Pattern::Bool(truth) => return Matcher::Literal(Value::Bool(*truth)),
            Pattern::Construct(data, index, parts) => (Shape::Constructor(*data, *index), parts),
            Pattern::Tuple(parts) => (Shape::Tuple, parts),
        };
        Matcher::Parts(shape, parts.iter().map(|part| self.matcher(part)).collect())
    }

    fn all(&mut self, exprs: &[Expr]) -> Box<[Code]> {
        exprs.iter().map(|expr| self.compile(expr)).collect()
    }

    fn each<const N: usize>(&mut self, exprs: [&Expr; N]) -> Box<[Code; N]> {
        Box::new(exprs.map(|expr| self.compile(expr)))
    }

    fn build(&mut self, shape: Shape, fields: &[Expr]) -> Code {
        if fields.is_empty() {
            return Code::Constant(Value::node(shape, Fields::new()));
        }
        Code::Build(shape, self.all(fields))
    }

    fn matching<'e>(
        &mut self,
        subject: &Expr,
        arms: impl Iterator<Item = (&'e Pattern, &'e Expr)>,
        span: Span,
    ) -> Code {
        let subject = Box::new(self.compile(subject));
        let arms = arms.map(|(pattern, arm)| (self.matcher(pattern), self.compile(arm))).collect();
        Code::Match(subject, arms, span)
    }

    fn lambda(&mut self, params: &[LocalId], body: &Expr, whole: &Expr) -> Code {
        let outer = std::mem::take(&mut self.frame);
        self.bind_all(params);
        let body = self.compile(body);
        let inner = std::mem::replace(&mut self.frame, outer);
        let capture = |local: &LocalId| Capture {
            name: self.locals[local.0].name.clone(),
            outer_slot: self.read(*local),
            slot: inner.slots[local],
        };
        let captures = inner.free.iter().map(capture).collect();
        let params = params.iter().map(|param| self.known_type(*param)).collect();
        let genericity = self.generic.then(|| Genericity::of(self.program, self.locals, whole));
        let (slots, genericity) = (inner.slots.len(), genericity.unwrap_or_default());
        Code::Lambda(Rc::new(Lambda {
            captures,
            slots,
            body,
            params,
            genericity,
            ignores_first: !inner.reads_first,
            span: whole.span,
        }))
    }
}
