//! The first pass over an expression: its names are resolved and its types constrained.

use super::checker::{Checker, count};
use super::loops::misplaced_call;
use super::names::{Callee, Meaning};
use super::pattern::Position;
use super::solver::{Shape, Ty};
use super::suggest::Role;
use super::tree::{
    BinaryOp, CONCAT, CONS, DefId, Expr, LIST, LocalId, Name, Pattern, Type, UnaryOp,
};
use crate::diagnostic::{Code, Problem};
use crate::syntax::Span;
use crate::syntax::ast::{self, Binders, ExprKind, Operator, Path, Relation};
use excert_kernel::Rational;

/// An expression whose types are not yet solved.
pub(super) struct Draft {
    pub form: Form,
    /// The type that it has by itself.
    pub ty: Ty,
    /// The type at which it is used, which may be wider.
    pub wanted: Ty,
    pub span: Span,
}

pub(super) enum Form {
    Faulty,
    Number(Rational),
    Bool(bool),
    Local(LocalId),
    Call(Callee, Vec<Draft>),
    /// A name passed as a function.
    Function(Callee),
    List(Vec<Draft>),
    Tuple(Vec<Draft>),
    Apply(Box<Draft>, Vec<Draft>),
    Lambda(Vec<LocalId>, Box<Draft>),
    Unary(UnaryOp, Box<Draft>),
    /// With an index into [`Checker::selections`].
    Field(usize, Box<Draft>),
    Is(Box<Draft>, Pattern),
    Binary(BinaryOp, Box<[Draft; 2]>),
    /// Each link of a chain compares at a type of its own.
    Compare(Box<Draft>, Vec<(BinaryOp, Ty, Draft)>),
    If(Box<[Draft; 3]>),
    Let(Pattern, Box<[Draft; 2]>),
    Match(Box<Draft>, Vec<(Pattern, Draft)>),
    /// With the conditions of the variables' type.
    Forall(Vec<LocalId>, Vec<Expr>, Box<Draft>),
    ForallIn(LocalId, Box<[Draft; 3]>),
}

const FAULTY: (Form, Ty) = (Form::Faulty, Ty::FAULTY);

/// `exists x: T, e` is short for `not forall x: T, not e`.
fn quantified(
    quantifier: ast::Quantifier,
    forall: impl FnOnce(Draft) -> Form,
    body: Draft,
    span: Span,
) -> Form {
    if quantifier == ast::Quantifier::Forall {
        return forall(body);
    }
    let truth = |form| Draft { form, ty: Ty::BOOL, wanted: Ty::BOOL, span };
    let not = |draft: Draft| Form::Unary(UnaryOp::Not, draft.into());
    not(truth(forall(truth(not(body)))))
}

pub(super) fn comparison(relation: Relation) -> BinaryOp {
    match relation {
        Relation::Equal => BinaryOp::Equal,
        Relation::NotEqual => BinaryOp::NotEqual,
        Relation::Less => BinaryOp::Less,
        Relation::LessEqual => BinaryOp::LessEqual,
        Relation::Greater => BinaryOp::Greater,
        Relation::GreaterEqual => BinaryOp::GreaterEqual,
    }
}

impl Checker<'_> {
    pub(super) fn infer(&mut self, expr: &ast::Expr) -> Draft {
        self.draft(expr, None)
    }

    pub(super) fn check(&mut self, expr: &ast::Expr, wanted: Ty) -> Draft {
        let draft = self.draft(expr, Some(wanted));
        self.solver.widen(draft.ty, wanted, draft.span);
        Draft { wanted, ..draft }
    }

    fn check_each(&mut self, exprs: &[ast::Expr], types: &[Ty]) -> Vec<Draft> {
        exprs.iter().zip(types).map(|(expr, &ty)| self.check(expr, ty)).collect()
    }

    /// `wanted` is passed inwards where that puts an error or a widening nearer to its cause.
    fn draft(&mut self, expr: &ast::Expr, wanted: Option<Ty>) -> Draft {
        let span = expr.span;
        let (form, ty) = match &expr.kind {
            ExprKind::Whole(number) => (Form::Number(number.clone()), Ty::INT),
            ExprKind::Decimal(number) => (Form::Number(number.clone()), Ty::REAL),
            ExprKind::Bool(truth) => (Form::Bool(*truth), Ty::BOOL),
            ExprKind::Name(path) if !self.selects_field(path) => self.name(path),
            ExprKind::Name(_) | ExprKind::Field(..) => return self.fields(expr),
            ExprKind::Is(subject, pattern) => {
                let subject = self.infer(subject);
                let pattern = self.pattern(pattern, subject.ty, None);
                (Form::Is(subject.into(), pattern), Ty::BOOL)
            }
            ExprKind::Brackets(items) if items.len() == 1 => return self.draft(&items[0], wanted),
            ExprKind::Brackets(items) => self.tuple(items, wanted),
            ExprKind::List(items) => {
                let known = wanted.and_then(|ty| self.solver.parts(ty, Shape::Data(LIST)));
                let item = known.map_or_else(|| self.solver.open(), |args| args[0]);
                let items = items.iter().map(|expr| self.check(expr, item)).collect();
                (Form::List(items), self.solver.compound(Shape::Data(LIST), [item]))
            }
            ExprKind::Call(function, args) => self.call(function, args, span),
            ExprKind::Lambda(params, body) => self.scoped(|c| c.lambda(params, body, wanted, span)),
            ExprKind::Not(a) => {
                (Form::Unary(UnaryOp::Not, self.check(a, Ty::BOOL).into()), Ty::BOOL)
            }
            ExprKind::Negate(a) => {
                let ty = self.solver.number();
                (Form::Unary(UnaryOp::Negate, self.check(a, ty).into()), ty)
            }
            ExprKind::Binary(operator, a, b) => self.binary(*operator, a, b, span),
            ExprKind::Compare(first, links) => self.compare(first, links),
            ExprKind::If(condition, a, b) => {
                let ty = self.solver.branch_type(wanted);
                let parts = [self.check(condition, Ty::BOOL), self.check(a, ty), self.check(b, ty)];
                (Form::If(parts.into()), ty)
            }
            ExprKind::Let(pattern, value, body) => {
                let (value, ty) = (self.infer(value), self.solver.branch_type(wanted));
                let (pattern, body) = self.arm(pattern, value.ty, Position::Let, body, ty);
                (Form::Let(pattern, [value, body].into()), ty)
            }
            ExprKind::Match(subject, arms) => {
                let (subject, ty) = (self.infer(subject), self.solver.branch_type(wanted));
                let arms = (arms.iter())
                    .map(|(pattern, arm)| self.arm(pattern, subject.ty, Position::Test, arm, ty))
                    .collect();
                (Form::Match(subject.into(), arms), ty)
            }
            ExprKind::Quantified(quantifier, group, body) => self.scoped(|c| {
                let (variables, conditions) = c.params(std::slice::from_ref(group));
                let forall = |body: Draft| Form::Forall(variables, conditions, body.into());
                (quantified(*quantifier, forall, c.check(body, Ty::BOOL), span), Ty::BOOL)
            }),
            ExprKind::QuantifiedIn(quantifier, name, lo, hi, body) => {
                let (lo, hi) = (self.check(lo, Ty::INT), self.check(hi, Ty::INT));
                let (id, body) = self.scoped(|c| (c.bind(name, Ty::INT), c.check(body, Ty::BOOL)));
                let forall = |body| Form::ForallIn(id, [lo, hi, body].into());
                (quantified(*quantifier, forall, body, span), Ty::BOOL)
            }
        };
        Draft { form, ty, wanted: ty, span }
    }

    fn arm(
        &mut self,
        pattern: &ast::Pattern,
        subject: Ty,
        position: Position,
        body: &ast::Expr,
        ty: Ty,
    ) -> (Pattern, Draft) {
        self.scoped(|c| {
            (c.pattern(pattern, subject, Some((position, body.span))), c.check(body, ty))
        })
    }

    fn tuple(&mut self, items: &[ast::Expr], wanted: Option<Ty>) -> (Form, Ty) {
        let items = match wanted.and_then(|ty| self.solver.parts(ty, Shape::Tuple)) {
            Some(types) if types.len() == items.len() => self.check_each(items, &types),
            _ => items.iter().map(|item| self.infer(item)).collect(),
        };
        let ty = self.solver.compound(Shape::Tuple, items.iter().map(|item| item.wanted));
        (Form::Tuple(items), ty)
    }

    fn variable(&self, path: &Path) -> Option<(LocalId, Ty)> {
        self.variables.get(&path.bare()?.text).copied()
    }

    fn callee(&mut self, path: &Path) -> Option<Callee> {
        let name = &path.name.text;
        let is_global = !self.scopes.entries(Role::Value.space(), name).is_empty();
        if !is_global && path.bare().is_some() && &**name == "result" {
            let message = "`result` has a meaning only in a definition's `ensures`";
            self.error(Code::Name, path.span(), message);
            return None;
        }
        if (is_global || self.facts.get(name).is_none())
            && let Meaning::Callee(callee) = self.global(path, Role::Value)?
        {
            return Some(self.overloaded(callee));
        }
        let message = format!("`{name}` is a fact, not a value; it can be cited after `by`");
        self.error(Code::Name, path.span(), message);
        None
    }

    pub(super) fn name(&mut self, path: &Path) -> (Form, Ty) {
        if let Some((id, ty)) = self.variable(path) {
            return (Form::Local(id), ty);
        }
        let Some(callee) = self.callee(path) else { return FAULTY };
        let (params, result) = self.signature(callee, path.span());
        if params.is_empty() {
            return (Form::Call(callee, Vec::new()), result);
        }
        let ty = self.solver.compound(Shape::Function, params.into_iter().chain([result]));
        (Form::Function(callee), ty)
    }

    /// The types of the parameters and the result, for one use.
    pub(super) fn signature(&mut self, callee: Callee, span: Span) -> (Vec<Ty>, Ty) {
        match callee {
            Callee::Def(id) => {
                let signature = &self.scopes.defs[id.0];
                let in_group = id.0 >= self.program.defs.len();
                if in_group {
                    self.admit_group_member(id, span);
                }
                let types = signature.params.iter().map(|(_, ty)| ty).chain([&signature.result]);
                let mut types = self.instantiate(types, in_group, span);
                let result = types.remove(signature.params.len());
                (types, result)
            }
            Callee::Either(id, _, kind) => {
                self.solver.dist_kind = kind;
                let signature = self.signature(Callee::Def(id), span);
                self.solver.dist_kind = Ty::INT;
                signature
            }
            Callee::Constructor(id, index) => {
                let data = &self.program.datas[id.0];
                let mut chosen: Vec<_> =
                    data.params.iter().map(|name| (name.clone(), self.solver.open())).collect();
                let result = self.solver.compound(Shape::Data(id), chosen.iter().map(|c| c.1));
                let fields = data.constructors[index].fields.iter();
                (fields.map(|(_, ty)| self.solver.instance(ty, &mut chosen)).collect(), result)
            }
            Callee::Min | Callee::Max => {
                let ty = self.compared_type(span);
                (vec![ty; 2], ty)
            }
            Callee::Abs => {
                let ty = self.solver.number();
                (vec![ty], ty)
            }
            Callee::Log2 => (vec![Ty::REAL], Ty::REAL),
            Callee::Size => (vec![self.solver.open()], Ty::INT),
            Callee::Choice => {
                let value = self.solver.open();
                (vec![self.solver.compound(Shape::Function, [value, Ty::BOOL])], value)
            }
        }
    }

    /// One instance of some types. `rigid` keeps their variables as they are.
    pub(super) fn instantiate<'t>(
        &mut self,
        types: impl Iterator<Item = &'t Type>,
        rigid: bool,
        span: Span,
    ) -> Vec<Ty> {
        let mut chosen = Vec::new();
        let solver = &mut self.solver;
        let types = types
            .map(|ty| if rigid { solver.exactly(ty) } else { solver.instance(ty, &mut chosen) })
            .collect();
        self.compared.extend(chosen.into_iter().map(|(_, ty)| (ty, span)));
        types
    }

    /// Checks a mention of a definition that is being declared.
    fn admit_group_member(&mut self, id: DefId, span: Span) {
        let name = self.program.text(span).split('(').next().unwrap_or_default().trim_end();
        if let Some(clause) = self.clause {
            let message =
                format!("`{name}` is not yet defined here, so `{clause}` cannot mention it");
            self.report(match clause {
                _ if self.is_loop => misplaced_call(self.program, span),
                "ensures" => Problem::new(Code::Name, span, message)
                    .note("write `result` for the value being defined, or state this as a theorem"),
                _ => Problem::new(Code::Termination, span, message),
            });
        }
        let allowed = self.type_variables.as_deref().unwrap_or_default();
        let is_foreign = |variable: &Name| !allowed.contains(variable) && !self.failed;
        if let Some(variable) = self.scopes.defs[id.0].variables().into_iter().find(is_foreign) {
            let message =
                format!("`{name}` has the type variable `{variable}`, which this signature lacks");
            let note = "within `mutual`, a type variable stands for the same type throughout";
            self.report(Problem::new(Code::Type, span, message).note(note));
        }
    }

    fn call(&mut self, function: &ast::Expr, args: &[ast::Expr], span: Span) -> (Form, Ty) {
        let function = self.infer(function);
        if self.solver.is_open(function.ty) {
            let parts: Vec<_> = (0..=args.len()).map(|_| self.solver.open()).collect();
            let ty = self.solver.compound(Shape::Function, parts);
            self.solver.equate(function.ty, ty, function.span);
        }
        let parts = self.solver.parts(function.ty, Shape::Function);
        if let Some((&result, params)) = parts.as_ref().and_then(|parts| parts.split_last())
            && params.len() == args.len()
        {
            let args = self.check_each(args, params);
            return match function.form {
                Form::Function(callee) => (Form::Call(callee, args), result),
                _ => (Form::Apply(function.into(), args), result),
            };
        }
        self.failed = true;
        if !self.solver.is_faulty(function.ty) {
            let problem =
                self.bad_call(&function, parts.map(|parts| parts.len() - 1), args.len(), span);
            self.report(problem);
        }
        self.check_each(args, &vec![Ty::FAULTY; args.len()]);
        FAULTY
    }

    fn bad_call(
        &self,
        function: &Draft,
        takes: Option<usize>,
        given: usize,
        span: Span,
    ) -> Problem {
        let name = match function.form {
            Form::Local(_) | Form::Function(_) => format!("`{}`", self.program.text(function.span)),
            Form::Call(_, ref args) if args.is_empty() => {
                format!("`{}`", self.program.text(function.span))
            }
            _ => "this".to_owned(),
        };
        let Some(takes) = takes else {
            let message =
                format!("{name} has type {}, so it takes no arguments", self.describe(function.ty));
            let problem = Problem::new(Code::Type, function.span, message);
            let hidden = self.scopes.entries(Role::Value.space(), self.program.text(function.span));
            return match (&function.form, self.solver.sketch(function.ty)) {
                (Form::Local(_), _)
                    if hidden.iter().any(|e| self.program.sees(self.place.file, e.span.file)) =>
                {
                    problem.note(format!("the variable {name} hides the definition of that name"))
                }
                (_, Type::Int | Type::Real) => {
                    problem.note("a product needs its `*`, as in `n * (n + 1)`")
                }
                _ => problem,
            };
        };
        let message = format!("{name} takes {}, but is given {given}", count(takes, "argument"));
        let problem = Problem::new(Code::Type, span, message);
        match function.form {
            Form::Function(callee) => problem
                .note(format!("its parameters are `{}`", self.param_names(callee).join(", "))),
            _ => problem,
        }
    }

    pub(super) fn param_names(&self, callee: Callee) -> Vec<Name> {
        let params = match callee {
            Callee::Def(id) | Callee::Either(id, ..) => &self.scopes.defs[id.0].params,
            Callee::Constructor(id, index) => &self.program.datas[id.0].constructors[index].fields,
            Callee::Min | Callee::Max => return vec!["x".into(), "y".into()],
            Callee::Abs | Callee::Log2 | Callee::Size => return vec!["x".into()],
            Callee::Choice => return vec!["p".into()],
        };
        params.iter().map(|(name, _)| name.clone()).collect()
    }

    fn lambda(
        &mut self,
        groups: &[Binders],
        body: &ast::Expr,
        wanted: Option<Ty>,
        span: Span,
    ) -> (Form, Ty) {
        let names = groups.iter().flat_map(|group| &group.names);
        self.distinct(names.clone());
        let arity = names.count();
        let mut parts = match wanted.and_then(|ty| self.solver.parts(ty, Shape::Function)) {
            Some(parts) if parts.len() == arity + 1 => parts.to_vec(),
            None => (0..=arity).map(|_| self.solver.open()).collect(),
            Some(parts) => {
                let wanted = count(parts.len() - 1, "parameter");
                let message = format!("expected a function of {wanted}, found one of {arity}");
                let problem = Problem::new(Code::Type, span, message);
                self.report(match self.solver.parts(parts[0], Shape::Tuple) {
                    Some(_) => {
                        problem.note("to take a tuple apart, write `p => let (a, b) := p in ...`")
                    }
                    None => problem,
                });
                self.scoped(|c| c.lambda(groups, body, None, span));
                return FAULTY;
            }
        };
        let mut params = Vec::new();
        for group in groups {
            let declared =
                group.ty.as_ref().map(|ty| self.plain_type(ty, "on a lambda's parameter"));
            for name in &group.names {
                let ty = &mut parts[params.len()];
                if let Some(declared) = &declared {
                    *ty = self.solver.exactly(declared);
                }
                params.push(self.bind(name, *ty));
                self.untyped.extend(declared.is_none().then_some((*ty, name.span)));
            }
        }
        let body = self.check(body, parts[arity]);
        (Form::Lambda(params, body.into()), self.solver.compound(Shape::Function, parts))
    }

    fn binary(
        &mut self,
        operator: Operator,
        a: &ast::Expr,
        b: &ast::Expr,
        span: Span,
    ) -> (Form, Ty) {
        let (op, ty) = match operator {
            Operator::Cons => return self.infix(Callee::Constructor(LIST, CONS), a, b, span),
            Operator::Concat => return self.infix(Callee::Def(CONCAT), a, b, span),
            Operator::Iff => (BinaryOp::Iff, Ty::BOOL),
            Operator::Implies => (BinaryOp::Implies, Ty::BOOL),
            Operator::Or => (BinaryOp::Or, Ty::BOOL),
            Operator::And => (BinaryOp::And, Ty::BOOL),
            Operator::Add => (BinaryOp::Add, self.solver.number()),
            Operator::Subtract => (BinaryOp::Subtract, self.solver.number()),
            Operator::Multiply => (BinaryOp::Multiply, self.solver.number()),
            Operator::Power => (BinaryOp::Power, self.solver.number()),
            Operator::Divide => (BinaryOp::Divide, Ty::REAL),
            Operator::Div => (BinaryOp::Div, Ty::INT),
            Operator::Mod => (BinaryOp::Mod, Ty::INT),
        };
        let right = if op == BinaryOp::Power { Ty::INT } else { ty };
        self.exponents.extend((op == BinaryOp::Power).then_some(b.span));
        (Form::Binary(op, [self.check(a, ty), self.check(b, right)].into()), ty)
    }

    fn infix(&mut self, callee: Callee, a: &ast::Expr, b: &ast::Expr, span: Span) -> (Form, Ty) {
        let (params, result) = self.signature(callee, span);
        (Form::Call(callee, vec![self.check(a, params[0]), self.check(b, params[1])]), result)
    }

    /// A type for things that are compared.
    pub(super) fn compared_type(&mut self, span: Span) -> Ty {
        let ty = self.solver.open();
        self.compared.push((ty, span));
        ty
    }

    fn compare(&mut self, first: &ast::Expr, links: &[(Relation, ast::Expr)]) -> (Form, Ty) {
        let types: Vec<_> =
            links.iter().map(|link| self.compared_type(first.span.to(link.1.span))).collect();
        let first = self.check(first, types[0]);
        let mut drafts = Vec::new();
        for (index, (relation, right)) in links.iter().enumerate() {
            let mut right = self.check(right, types[index]);
            if let Some(&next) = types.get(index + 1) {
                self.solver.widen(right.ty, next, right.span);
                right.wanted = right.ty;
            }
            drafts.push((comparison(*relation), types[index], right));
        }
        (Form::Compare(first.into(), drafts), Ty::BOOL)
    }
}
