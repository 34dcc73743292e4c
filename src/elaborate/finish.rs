//! The second pass over an expression: its types are filled in, and each widening is written out.

use super::checker::Checker;
use super::infer::{Draft, Form};
use super::names::Callee;
use super::solver::Ty;
use super::tree::{BinaryOp, Expr, ExprKind, LocalId, Name, Pattern, Type, UnaryOp};
use crate::syntax::Span;

fn logical(op: BinaryOp, a: Expr, b: Expr, span: Span) -> Expr {
    Expr { kind: ExprKind::Binary(op, a.into(), b.into()), ty: Type::Bool, span }
}

/// Balanced, so that many conditions make no deep tree.
fn conjunction(mut conditions: Vec<Expr>) -> Option<Expr> {
    if conditions.len() <= 1 {
        return conditions.pop();
    }
    let right = conjunction(conditions.split_off(conditions.len().div_ceil(2)))?;
    let (span, left) = (right.span, conjunction(conditions)?);
    Some(logical(BinaryOp::And, left, right, span))
}

fn call(callee: Callee, mut args: Vec<Expr>) -> ExprKind {
    let mut next = || Box::new(args.remove(0));
    match callee {
        Callee::Def(id) | Callee::Either(id, ..) => ExprKind::Call(id, args),
        Callee::Constructor(data, index) => ExprKind::Construct(data, index, args),
        Callee::Min => ExprKind::Binary(BinaryOp::Min, next(), next()),
        Callee::Max => ExprKind::Binary(BinaryOp::Max, next(), next()),
        Callee::Abs => ExprKind::Unary(UnaryOp::Abs, next()),
        Callee::Log2 => ExprKind::Unary(UnaryOp::Log2, next()),
        Callee::Size => ExprKind::Unary(UnaryOp::Size, next()),
        Callee::Choice => ExprKind::Unary(UnaryOp::Choice, next()),
    }
}

impl Checker<'_> {
    pub(super) fn finish_each(&mut self, drafts: Vec<Draft>) -> Vec<Expr> {
        drafts.into_iter().map(|draft| self.finish(draft)).collect()
    }

    /// The twin on runs, if a run has reached this use of a name.
    pub(super) fn chosen(&self, callee: Callee) -> Callee {
        match callee {
            Callee::Either(_, twin, kind) if self.solver.is_run(kind) => Callee::Def(twin),
            _ => callee,
        }
    }

    fn boxed<const N: usize>(&mut self, drafts: [Draft; N]) -> [Box<Expr>; N] {
        drafts.map(|draft| Box::new(self.finish(draft)))
    }

    /// The typed expression, at the type that its place wants.
    pub(super) fn finish(&mut self, draft: Draft) -> Expr {
        let span = draft.span;
        let ty = self.solver.solution(draft.ty, span);
        let wanted = self.solver.solution(draft.wanted, span);
        let kind = match draft.form {
            // It arises only once a limit is passed, when the tree is thrown away.
            Form::Faulty => ExprKind::Bool(true),
            Form::Number(number) => ExprKind::Number(number),
            Form::Bool(truth) => ExprKind::Bool(truth),
            Form::Local(id) => ExprKind::Local(id),
            Form::Call(callee, args) => call(self.chosen(callee), self.finish_each(args)),
            Form::Function(callee) => {
                let (names, callee) = (self.param_names(callee), self.chosen(callee));
                return self.wrap(&ty, &wanted, names, span, |args| call(callee, args));
            }
            Form::List(items) => ExprKind::List(self.finish_each(items)),
            Form::Tuple(items) => ExprKind::Tuple(self.finish_each(items)),
            Form::Apply(function, args) => {
                ExprKind::Apply(self.finish(*function).into(), self.finish_each(args))
            }
            Form::Lambda(params, body) => ExprKind::Lambda(params, self.finish(*body).into()),
            Form::Unary(op, a) => ExprKind::Unary(op, self.finish(*a).into()),
            Form::Field(index, a) => {
                ExprKind::Unary(self.selections[index].op, self.finish(*a).into())
            }
            Form::Is(subject, pattern) => ExprKind::Is(self.finish(*subject).into(), pattern),
            Form::Binary(op, operands) => {
                let [a, b] = self.boxed(*operands);
                ExprKind::Binary(op, a, b)
            }
            Form::Compare(first, links) => self.chain(*first, links),
            Form::If(parts) => {
                let [condition, a, b] = self.boxed(*parts);
                ExprKind::If(condition, a, b)
            }
            Form::Let(pattern, parts) => {
                let [value, body] = self.boxed(*parts);
                ExprKind::Let(pattern, value, body)
            }
            Form::Match(subject, arms) => ExprKind::Match(
                self.finish(*subject).into(),
                arms.into_iter().map(|(pattern, arm)| (pattern, self.finish(arm))).collect(),
            ),
            Form::Forall(variables, conditions, body) => {
                let mut body = self.finish(*body);
                if let Some(condition) = conjunction(conditions) {
                    let span = body.span;
                    body = logical(BinaryOp::Implies, condition, body, span);
                }
                return variables.into_iter().rfold(body, |body, id| Expr {
                    kind: ExprKind::Forall(id, body.into()),
                    ty: Type::Bool,
                    span,
                });
            }
            Form::ForallIn(id, parts) => {
                let [lo, hi, body] = self.boxed(*parts);
                ExprKind::ForallIn(id, lo, hi, body)
            }
        };
        self.widen(Expr { kind, ty, span }, &wanted)
    }

    fn chain(&mut self, first: Draft, links: Vec<(BinaryOp, Ty, Draft)>) -> ExprKind {
        let start = first.span;
        let mut left = Some(self.finish(first));
        let mut whole: Option<Expr> = None;
        let mut links = links.into_iter().peekable();
        while let (Some((op, ty, right)), Some(a)) = (links.next(), left.take()) {
            let (b, ty) = (self.finish(right), self.solver.solution(ty, start));
            left = links.peek().map(|_| self.duplicate(&b));
            let span = a.span.to(b.span);
            let link = logical(op, self.widen(a, &ty), self.widen(b, &ty), span);
            whole = Some(match whole {
                Some(before) => logical(BinaryOp::And, before, link, start.to(span)),
                None => link,
            });
        }
        whole.map_or(ExprKind::Bool(true), |whole| whole.kind)
    }

    /// `expr` at a type of the same shape whose numbers may be wider, and whose distributions may be runs.
    fn widen(&mut self, expr: Expr, wanted: &Type) -> Expr {
        if expr.ty == *wanted || !self.solver.spend(1, expr.span) {
            return expr;
        }
        let Expr { kind, ty, span } = expr;
        let kind = match (kind, &ty, wanted) {
            (number @ ExprKind::Number(_), ..) => number,
            (ExprKind::Tuple(items), _, Type::Tuple(types)) => {
                ExprKind::Tuple(self.widen_each(items, types))
            }
            (kind, Type::Tuple(own), Type::Tuple(types)) => {
                let (ids, items) = self.fresh_variables(own, numbered(own.len()), span);
                let pattern = Pattern::Tuple(ids.into_iter().map(Pattern::Bind).collect());
                let kind_of_body = ExprKind::Tuple(self.widen_each(items, types));
                let body = Expr { kind: kind_of_body, ty: wanted.clone(), span };
                ExprKind::Let(pattern, Expr { kind, ty, span }.into(), body.into())
            }
            (
                ExprKind::Lambda(params, body),
                Type::Function(own, _),
                Type::Function(given, result),
            ) if own == given => ExprKind::Lambda(params, self.widen(*body, result).into()),
            (kind, Type::Function(own, _), _) => {
                let function = Box::new(Expr { kind, ty: ty.clone(), span });
                let apply = |args| ExprKind::Apply(function, args);
                return self.wrap(&ty, wanted, numbered(own.len()), span, apply);
            }
            (kind, ..) => match (self.runs, Expr { kind, ty, span }) {
                (Some(runs), dist @ Expr { ty: Type::Data(..), .. }) => {
                    ExprKind::Call(runs.as_run, vec![dist])
                }
                (_, number) => ExprKind::Unary(UnaryOp::ToReal, number.into()),
            },
        };
        Expr { kind, ty: wanted.clone(), span }
    }

    fn widen_each(&mut self, exprs: Vec<Expr>, types: &[Type]) -> Vec<Expr> {
        exprs.into_iter().zip(types).map(|(expr, ty)| self.widen(expr, ty)).collect()
    }

    /// A lambda of type `wanted` round a call of something of type `own`.
    fn wrap(
        &mut self,
        own: &Type,
        wanted: &Type,
        names: Vec<Name>,
        span: Span,
        call: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Expr {
        let (Type::Function(takes, gives), Type::Function(given, result)) = (own, wanted) else {
            // A type passed the limit on size, so the tree is thrown away.
            return Expr { kind: ExprKind::Bool(true), ty: Type::Bool, span };
        };
        let (params, args) = self.fresh_variables(given, names, span);
        let body = Expr { kind: call(self.widen_each(args, takes)), ty: (**gives).clone(), span };
        let kind = ExprKind::Lambda(params, self.widen(body, result).into());
        Expr { kind, ty: wanted.clone(), span }
    }

    fn fresh_variables(
        &mut self,
        types: &[Type],
        names: Vec<Name>,
        span: Span,
    ) -> (Vec<LocalId>, Vec<Expr>) {
        let fresh = |(ty, name): (&Type, Name)| {
            let id = self.local(name, ty.clone(), span);
            (id, Expr { kind: ExprKind::Local(id), ty: ty.clone(), span })
        };
        types.iter().zip(names).map(fresh).unzip()
    }
}

fn numbered(count: usize) -> Vec<Name> {
    match count {
        1 => vec!["x".into()],
        _ => (1..=count).map(|index| format!("x{index}").into()).collect(),
    }
}
