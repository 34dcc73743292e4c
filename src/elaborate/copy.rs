//! Copies of typed expressions, each with locals of its own.

use super::checker::Checker;
use super::names::Alias;
use super::solver::Reason;
use super::tree::{Expr, ExprKind, LocalId, Pattern, Type};
use super::types::Refinement;
use rustc_hash::FxHashMap;

/// A copied term takes about as much memory as this many steps of inference.
const STEPS_PER_TERM: usize = 10;

impl Checker<'_> {
    /// What a refined type says about `subject`.
    pub(super) fn conditions(
        &mut self,
        refinement: Option<&Refinement>,
        subject: LocalId,
    ) -> Vec<Expr> {
        let Some(refinement) = refinement else { return Vec::new() };
        let alias = &self.scopes.aliases[refinement.alias];
        let renamed = [(LocalId(0), subject)].into_iter().collect();
        let mut copier = Copier { checker: self, instance: Some((alias, refinement)), renamed };
        alias.conditions.iter().map(|condition| copier.expr(condition)).collect()
    }

    pub(super) fn duplicate(&mut self, expr: &Expr) -> Expr {
        Copier { checker: self, instance: None, renamed: FxHashMap::default() }.expr(expr)
    }
}

struct Copier<'c, 'a> {
    checker: &'c mut Checker<'a>,
    /// The refined type whose condition is copied, if the original is not this declaration's own.
    instance: Option<(&'c Alias, &'c Refinement)>,
    renamed: FxHashMap<LocalId, LocalId>,
}

impl Copier<'_, '_> {
    fn ty(&mut self, ty: &Type) -> Type {
        let Some((alias, refinement)) = self.instance else { return ty.clone() };
        let ty = ty.at(&alias.params, &refinement.args);
        match ty.size() {
            Some(size) => _ = self.checker.solver.spend(size, refinement.span),
            None => self.checker.solver.fail(refinement.span, Reason::TooLarge),
        }
        ty
    }

    fn binder(&mut self, id: LocalId) -> LocalId {
        let local = match self.instance {
            Some((alias, _)) => alias.locals[id.0].clone(),
            None => self.checker.locals[id.0].clone(),
        };
        let span = self.instance.map_or(local.span, |(_, refinement)| refinement.span);
        let ty = self.ty(&local.ty);
        let fresh = self.checker.local(local.name, ty, span);
        self.renamed.insert(id, fresh);
        fresh
    }

    fn pattern(&mut self, pattern: &Pattern) -> Pattern {
        self.checker.solver.spend(STEPS_PER_TERM, self.checker.span);
        let mut each = |parts: &[Pattern]| parts.iter().map(|part| self.pattern(part)).collect();
        match pattern {
            Pattern::Construct(data, index, fields) => {
                Pattern::Construct(*data, *index, each(fields))
            }
            Pattern::Tuple(items) => Pattern::Tuple(each(items)),
            Pattern::Bind(id) => Pattern::Bind(self.binder(*id)),
            Pattern::Wildcard | Pattern::Number(_) | Pattern::Bool(_) => pattern.clone(),
        }
    }

    fn each(&mut self, exprs: &[Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn boxed(&mut self, expr: &Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        use ExprKind::*;
        let span = self.instance.map_or(expr.span, |(_, refinement)| refinement.span);
        if !self.checker.solver.spend(STEPS_PER_TERM, span) {
            // The declaration has failed, so nothing will read this.
            return Expr { kind: Bool(true), ty: Type::Bool, span };
        }
        let kind = match &expr.kind {
            Number(_) | Bool(_) => expr.kind.clone(),
            Local(id) => Local(*self.renamed.get(id).unwrap_or(id)),
            Call(def, args) => Call(*def, self.each(args)),
            Construct(data, index, fields) => Construct(*data, *index, self.each(fields)),
            List(items) => List(self.each(items)),
            Tuple(items) => Tuple(self.each(items)),
            Apply(function, args) => Apply(self.boxed(function), self.each(args)),
            Lambda(params, body) => {
                Lambda(params.iter().map(|&id| self.binder(id)).collect(), self.boxed(body))
            }
            Unary(op, a) => Unary(*op, self.boxed(a)),
            Binary(op, a, b) => Binary(*op, self.boxed(a), self.boxed(b)),
            If(a, b, c) => If(self.boxed(a), self.boxed(b), self.boxed(c)),
            Let(pattern, value, body) => {
                Let(self.pattern(pattern), self.boxed(value), self.boxed(body))
            }
            Match(subject, arms) => Match(
                self.boxed(subject),
                arms.iter().map(|(pattern, arm)| (self.pattern(pattern), self.expr(arm))).collect(),
            ),
            Is(subject, pattern) => Is(self.boxed(subject), self.pattern(pattern)),
            Forall(id, body) => Forall(self.binder(*id), self.boxed(body)),
            ForallIn(id, lo, hi, body) => {
                ForallIn(self.binder(*id), self.boxed(lo), self.boxed(hi), self.boxed(body))
            }
        };
        Expr { kind, ty: self.ty(&expr.ty), span }
    }
}
