//! Patterns and statements in one form, in which differences of spelling are gone: `let`s are
//! replaced by their values, `>` and `>=` are turned round, sums and products are flat, and a function
//! that is passed by name is a lambda.

use super::catalogue::{Catalogue, Entry};
use crate::elaborate::tree::{Name, Type};
use crate::limits::MAX_NESTING;
use crate::syntax::ast::{
    self, ClauseKind, DeclKind, Expr, ExprKind, Ident, Operator, Path, PatternKind, Quantifier,
    Relation,
};
use crate::syntax::{FileId, Span};
use excert_kernel::Rational;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Nested `let`s can double a flat sum again and again.
const MOST_OPERANDS: usize = 60;
/// A name that is called and not known is taken for a slip, unless it is as short as this.
const SHORT_NAME: usize = 2;

/// Each binder has its own, in the pattern and the statement together.
pub(super) type Variable = usize;

pub(super) struct Term {
    pub head: Head,
    pub binds: Vec<Variable>,
    pub parts: Vec<Rc<Term>>,
    height: usize,
}

#[derive(Clone, PartialEq)]
pub(super) enum Head {
    /// `_`, or a name that stands for the same term wherever it occurs.
    Hole(Option<Name>),
    Variable(Variable),
    /// With its home, except where a pattern leaves that open.
    Global(Name, Option<FileId>),
    Number(Rational),
    Bool(bool),
    Operator(Operator),
    Relation(Relation),
    /// The function, and then its arguments.
    Apply,
    Lambda,
    Field(Name),
    Is,
    Not,
    Negate,
    Nil,
    Tuple,
    If,
    Match,
    Arm,
    Forall,
}

/// An `exists` is read as a `forall` with a `not` before it and another before its body.
fn dual(quantifier: Quantifier, term: Rc<Term>) -> Rc<Term> {
    if quantifier == Quantifier::Exists { Head::Not.over(vec![term]) } else { term }
}

impl Head {
    /// Whether its operands can be regrouped and reordered.
    pub fn is_flat(&self) -> bool {
        use Operator::{Add, And, Multiply, Or};
        matches!(self, Self::Operator(Add | Multiply | And | Or))
    }

    pub fn over(self, parts: Vec<Rc<Term>>) -> Rc<Term> {
        self.binding(Vec::new(), parts)
    }

    pub fn alone(self) -> Rc<Term> {
        self.over(Vec::new())
    }

    pub fn binding(self, binds: Vec<Variable>, parts: Vec<Rc<Term>>) -> Rc<Term> {
        let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
        Rc::new(Term { head: self, binds, parts, height })
    }

    fn flat_over(self, parts: impl IntoIterator<Item = Rc<Term>>) -> Rc<Term> {
        let mut operands = Vec::new();
        for part in parts {
            if part.head == self && operands.len() + part.parts.len() < MOST_OPERANDS {
                operands.extend(part.parts.iter().cloned());
            } else {
                operands.push(part);
            }
        }
        if operands.len() == 1 { operands.remove(0) } else { self.over(operands) }
    }
}

/// `(x, y) => function(x, y)`
pub(super) fn expanded(function: Rc<Term>, params: Vec<Variable>) -> Rc<Term> {
    let args = params.iter().map(|&param| Head::Variable(param).alone());
    let call = Head::Apply.over(std::iter::once(function).chain(args).collect());
    Head::Lambda.binding(params, vec![call])
}

pub(super) struct Pattern {
    pub term: Rc<Term>,
    pub names: BTreeSet<Name>,
    pub misuses: Vec<Misuse>,
    variables: usize,
}

pub(super) enum Misuse {
    Unknown(Path),
    Arguments { name: Ident, takes: usize, given: usize },
}

pub(super) struct Statement {
    pub shows: Vec<Rc<Term>>,
    /// The `requires`, and the values of `let`s, which may have gone unused.
    pub others: Vec<Rc<Term>>,
    pub names: BTreeSet<Name>,
    /// No variable from this one on is taken.
    pub variables: usize,
}

pub(super) struct Reader<'c> {
    catalogue: &'c Catalogue<'c>,
    /// The statement's module. A pattern has none.
    home: Option<FileId>,
    /// How many arguments each variable takes, by the place that binds it.
    arities: FxHashMap<Span, usize>,
    bound: Vec<(Name, Rc<Term>, usize)>,
    variables: usize,
    names: BTreeSet<Name>,
    let_values: Vec<Rc<Term>>,
    in_let_value: bool,
    misuses: Vec<Misuse>,
}

impl<'c> Reader<'c> {
    fn new(catalogue: &'c Catalogue, home: Option<FileId>, variables: usize) -> Self {
        let (arities, bound, names, let_values, in_let_value, misuses) = Default::default();
        Self {
            catalogue,
            home,
            arities,
            bound,
            variables,
            names,
            let_values,
            in_let_value,
            misuses,
        }
    }

    pub fn pattern(catalogue: &'c Catalogue, expr: &Expr) -> Pattern {
        let mut reader = Self::new(catalogue, None, 0);
        let term = reader.term(expr);
        Pattern { term, names: reader.names, misuses: reader.misuses, variables: reader.variables }
    }

    pub fn statement(catalogue: &'c Catalogue, entry: &Entry, of: &Pattern) -> Option<Statement> {
        let DeclKind::Theorem(theorem) = &entry.decl.kind else { return None };
        let mut reader = Self::new(catalogue, Some(entry.decl.keyword.file), of.variables);
        for local in &catalogue.program.statement(entry.theorem?).locals {
            if let Type::Function(takes, _) = &local.ty {
                reader.arities.insert(local.span, takes.len());
            }
        }
        reader.bind_all(theorem.params.iter().flat_map(|group| &group.names));
        let (mut shows, mut others) = (Vec::new(), Vec::new());
        for clause in &theorem.clauses {
            match clause.kind {
                ClauseKind::Shows => shows.extend(reader.terms(&clause.terms)),
                ClauseKind::Requires => others.extend(reader.terms(&clause.terms)),
                _ => {}
            }
        }
        others.append(&mut reader.let_values);
        Some(Statement { shows, others, names: reader.names, variables: reader.variables })
    }

    fn fresh(&mut self) -> Variable {
        self.variables += 1;
        self.variables - 1
    }

    fn bind(&mut self, name: &Ident) -> Variable {
        let (variable, arity) = (self.fresh(), self.arities.get(&name.span).copied());
        self.bound.push((name.text.clone(), Head::Variable(variable).alone(), arity.unwrap_or(0)));
        variable
    }

    fn bind_all<'n>(&mut self, names: impl IntoIterator<Item = &'n Ident>) -> Vec<Variable> {
        names.into_iter().map(|name| self.bind(name)).collect()
    }

    fn terms<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Rc<Term>> {
        exprs.into_iter().map(|expr| self.term(expr)).collect()
    }

    fn term(&mut self, expr: &Expr) -> Rc<Term> {
        let outer = self.bound.len();
        let term = match &expr.kind {
            ExprKind::Whole(n) | ExprKind::Decimal(n) => Head::Number(n.clone()).alone(),
            ExprKind::Bool(truth) => Head::Bool(*truth).alone(),
            ExprKind::Name(path) => match self.name(path, None) {
                (term, 0) => term,
                (function, arity) => expanded(function, (0..arity).map(|_| self.fresh()).collect()),
            },
            ExprKind::Brackets(items) => bracketed(self.terms(items)),
            ExprKind::List(items) => list(self.terms(items)),
            ExprKind::Call(function, args) => {
                let function = match &function.kind {
                    ExprKind::Name(path) => self.name(path, Some(args.len())).0,
                    _ => self.term(function),
                };
                Head::Apply.over([vec![function], self.terms(args)].concat())
            }
            ExprKind::Lambda(params, body) => {
                let params = self.bind_all(params.iter().flat_map(|group| &group.names));
                Head::Lambda.binding(params, vec![self.term(body)])
            }
            ExprKind::Field(a, field) => Head::Field(field.text.clone()).over(vec![self.term(a)]),
            ExprKind::Is(a, pattern) => {
                let mut binds = Vec::new();
                let parts = vec![self.term(a), self.shape(pattern, &mut binds)];
                Head::Is.binding(binds, parts)
            }
            ExprKind::Not(a) => Head::Not.over(vec![self.term(a)]),
            ExprKind::Negate(a) => Head::Negate.over(vec![self.term(a)]),
            ExprKind::Binary(operator, a, b) => {
                let (head, parts) = (Head::Operator(*operator), self.terms([&**a, b]));
                if head.is_flat() { head.flat_over(parts) } else { head.over(parts) }
            }
            ExprKind::Compare(first, links) => {
                let terms = self.terms([&**first].into_iter().chain(links.iter().map(|l| &l.1)));
                let links = links.iter().zip(terms.windows(2));
                let links = links.map(|(link, sides)| comparison(link.0, &sides[0], &sides[1]));
                Head::Operator(Operator::And).flat_over(links)
            }
            ExprKind::If(a, b, c) => Head::If.over(self.terms([&**a, b, c])),
            ExprKind::Let(pattern, value, body) => {
                let was_in_let_value = std::mem::replace(&mut self.in_let_value, true);
                let value = self.term(value);
                self.in_let_value = was_in_let_value;
                self.let_values.push(value.clone());
                if self.name_parts(pattern, &value) {
                    self.term(body)
                } else {
                    Head::Match.over(vec![value, self.arm(pattern, body)])
                }
            }
            ExprKind::Match(subject, arms) => {
                let mut parts = vec![self.term(subject)];
                parts.extend(arms.iter().map(|(pattern, body)| self.arm(pattern, body)));
                Head::Match.over(parts)
            }
            ExprKind::Quantified(quantifier, group, body) => {
                let variables = self.bind_all(&group.names).into_iter();
                let forall = variables.rfold(dual(*quantifier, self.term(body)), |body, x| {
                    Head::Forall.binding(vec![x], vec![body])
                });
                dual(*quantifier, forall)
            }
            ExprKind::QuantifiedIn(quantifier, name, lo, hi, body) => {
                let (lo, hi, index) = (self.term(lo), self.term(hi), self.bind(name));
                let body = dual(*quantifier, self.term(body));
                dual(*quantifier, Head::Forall.binding(vec![index], vec![lo, hi, body]))
            }
        };
        self.bound.truncate(outer);
        term
    }

    /// What a name stands for, and how many arguments that takes.
    fn name(&mut self, path: &Path, given: Option<usize>) -> (Rc<Term>, usize) {
        let (text, is_bare) = (&path.name.text, path.module.is_none());
        if &**text == "_" {
            // Each use of what a `let` names must be alike, so the hole gets a name of its own.
            let name = self.in_let_value.then(|| self.fresh().to_string().into());
            return (Head::Hole(name).alone(), 0);
        }
        if let Some((_, term, arity)) = self.bound.iter().rfind(|one| is_bare && one.0 == *text) {
            return (term.clone(), *arity);
        }
        let within = self.home.unwrap_or(self.catalogue.scope);
        if let Some(value) = self.catalogue.value(within, path) {
            if let Some(given) = given.filter(|&given| given != value.arity && value.arity > 0) {
                let name = path.name.clone();
                self.misuses.push(Misuse::Arguments { name, takes: value.arity, given });
            }
            let (text, value) = self.catalogue.shared(text, value);
            self.names.insert(text.clone());
            let home = (self.home.is_some() || !is_bare).then_some(value.home);
            return (Head::Global(text, home).alone(), value.arity);
        }
        if let Some(value) = &path.module
            && !self.catalogue.program.has_module(within, &value.text)
            && (self.home.is_some() || value.text.chars().count() <= SHORT_NAME)
        {
            let value = self.name(&Path { module: None, name: value.clone() }, None).0;
            return (Head::Field(text.clone()).over(vec![value]), 0);
        }
        let is_hole = self.home.is_none()
            && is_bare
            && !text.starts_with(char::is_uppercase)
            && (given.is_none()
                || text.chars().count() <= SHORT_NAME
                || self.catalogue.has_parameter(text));
        if is_hole {
            return (Head::Hole(Some(text.clone())).alone(), 0);
        }
        self.misuses.push(Misuse::Unknown(path.clone()));
        (Head::Global(text.clone(), None).alone(), 0)
    }

    /// Lets the names of a pattern stand for the parts of a value, if the value shows them.
    fn name_parts(&mut self, pattern: &ast::Pattern, value: &Rc<Term>) -> bool {
        match &pattern.kind {
            _ if value.height > MAX_NESTING => false,
            PatternKind::Wildcard => true,
            PatternKind::Named(path, fields) if self.is_variable(path, fields) => {
                self.bound.push((path.name.text.clone(), value.clone(), 0));
                true
            }
            PatternKind::Brackets(items) if items.len() == 1 => self.name_parts(&items[0], value),
            PatternKind::Brackets(items) if value.head == Head::Tuple => {
                items.len() == value.parts.len()
                    && items.iter().zip(&value.parts).all(|(a, b)| self.name_parts(a, b))
            }
            _ => false,
        }
    }

    fn is_variable(&self, path: &Path, fields: &[ast::Pattern]) -> bool {
        fields.is_empty() && path.bare().is_some_and(|n| !n.text.starts_with(char::is_uppercase))
    }

    fn arm(&mut self, pattern: &ast::Pattern, body: &Expr) -> Rc<Term> {
        let (outer, mut binds) = (self.bound.len(), Vec::new());
        let parts = vec![self.shape(pattern, &mut binds), self.term(body)];
        self.bound.truncate(outer);
        Head::Arm.binding(binds, parts)
    }

    /// The values that a pattern of an arm stands for.
    fn shape(&mut self, pattern: &ast::Pattern, binds: &mut Vec<Variable>) -> Rc<Term> {
        let mut each = |reader: &mut Self, items: &[ast::Pattern]| -> Vec<_> {
            items.iter().map(|item| reader.shape(item, binds)).collect()
        };
        let variable = match &pattern.kind {
            PatternKind::Wildcard => self.fresh(),
            PatternKind::Named(path, fields) if self.is_variable(path, fields) => {
                self.bind(&path.name)
            }
            PatternKind::Named(path, fields) if fields.is_empty() => {
                return self.name(path, None).0;
            }
            PatternKind::Named(path, fields) => {
                let constructor = self.name(path, Some(fields.len())).0;
                return Head::Apply.over([vec![constructor], each(self, fields)].concat());
            }
            PatternKind::Whole(number) => return Head::Number(number.clone()).alone(),
            PatternKind::Bool(truth) => return Head::Bool(*truth).alone(),
            PatternKind::Brackets(items) => return bracketed(each(self, items)),
            PatternKind::List(items) => return list(each(self, items)),
            PatternKind::Cons(first, rest) => {
                let parts = vec![self.shape(first, binds), self.shape(rest, binds)];
                return Head::Operator(Operator::Cons).over(parts);
            }
        };
        binds.push(variable);
        Head::Variable(variable).alone()
    }
}

fn bracketed(mut items: Vec<Rc<Term>>) -> Rc<Term> {
    if items.len() == 1 { items.remove(0) } else { Head::Tuple.over(items) }
}

fn list(items: Vec<Rc<Term>>) -> Rc<Term> {
    let cons = |rest, item| Head::Operator(Operator::Cons).over(vec![item, rest]);
    items.into_iter().rfold(Head::Nil.alone(), cons)
}

fn comparison(relation: Relation, a: &Rc<Term>, b: &Rc<Term>) -> Rc<Term> {
    let (relation, a, b) = match relation {
        Relation::Greater => (Relation::Less, b, a),
        Relation::GreaterEqual => (Relation::LessEqual, b, a),
        _ => (relation, a, b),
    };
    Head::Relation(relation).over(vec![a.clone(), b.clone()])
}
