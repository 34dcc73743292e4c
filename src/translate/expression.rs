//! Typed expressions as kernel terms, with what a definition must prove about them.

use super::formula::{Variables, conjunction, implication, literal};
use super::ledger::Ledger;
use super::names::Names;
use super::patterns::Gaps;
use super::status::Status;
use super::symbols::MISSING;
use crate::elaborate::tree::{
    self, BinaryOp, CONS, DefId, Expr, ExprKind, Header, Local, LocalId, NIL, Pattern, UnaryOp,
};
use crate::syntax::Span;
use excert_kernel::{Kernel, Op, Result, Term, Type};
use std::cell::Cell;
use std::rc::Rc;

/// Where terms are made.
#[derive(Clone, Copy)]
pub(crate) struct Context<'t> {
    pub kernel: &'t Kernel,
    pub ledger: &'t Ledger<'t>,
    /// The number of the next variable, shared with the prover.
    pub variables: &'t Cell<u32>,
}

/// Where a definition applies the function that it takes. It only adds to what a [`Duty`] knows.
pub(crate) trait Ranges {
    /// Which argument is that function, if anything is known.
    fn place(&self, op: Op) -> Option<usize>;
    /// What holds of the points at which the call applies it.
    fn guard(&self, call: Term, points: &[Term]) -> Result<Option<Term>>;
}

/// Something that must hold at a place in a definition.
pub(crate) struct Duty {
    pub span: Span,
    /// What is known there.
    pub context: Vec<Term>,
    pub kind: DutyKind,
}

pub(crate) enum DutyKind {
    Call(DefId, Vec<Term>, Type),
    Divisor(Term),
    Exponent(Term),
    /// The formula that says that a value has the field that is taken.
    Field(Term),
    /// No value gets here. With the patterns that are missing, in words.
    Unmatched(Option<String>),
}

pub(crate) struct Translator<'t> {
    ledger: &'t Ledger<'t>,
    kernel: &'t Kernel,
    variables: Variables<'t>,
    pub header: &'t Header,
    pub locals: &'t [Local],
    values: Vec<Option<Term>>,
    /// Those of the declaration itself.
    parameters: Vec<Term>,
    /// The variables that stand for the functions being defined.
    pub group: Vec<(DefId, Term)>,
    /// The worst status of the definitions that were mentioned.
    pub status: Status,
    pub names: Names,
    /// Collected only in a definition.
    pub(super) duties: Option<(Vec<Duty>, Rc<dyn Ranges + 't>)>,
    context: Vec<Term>,
}

impl<'t> Translator<'t> {
    pub(super) fn new(
        Context { kernel, ledger, .. }: Context<'t>,
        variables: Variables<'t>,
        header: &'t Header,
        locals: &'t [Local],
    ) -> Self {
        Self {
            ledger,
            kernel,
            variables,
            header,
            locals,
            values: vec![None; locals.len()],
            parameters: Vec::new(),
            group: Vec::new(),
            status: Status::Certified,
            names: Names::default(),
            duties: None,
            context: Vec::new(),
        }
    }

    /// For an expression that is no part of the declaration.
    #[cfg(test)]
    pub fn apart(context: Context<'t>, header: &'t Header, locals: &'t [Local]) -> Self {
        Self::new(context, Variables::new(context.variables), header, locals)
    }

    /// The duties met so far. No more are collected.
    pub fn take_duties(&mut self) -> Vec<Duty> {
        self.duties.take().map(|(duties, _)| duties).unwrap_or_default()
    }

    pub(super) fn fresh(&mut self, ty: Type) -> Result<Term> {
        self.variables.fresh(self.kernel, ty)
    }

    pub fn ty(&self, ty: &tree::Type) -> Result<Type> {
        self.ledger.symbols().kernel_type(self.kernel, ty)
    }

    /// Gives each parameter a new variable.
    pub fn introduce(&mut self, locals: &[LocalId]) -> Result<Vec<Term>> {
        let variables = self.new_variables(locals)?;
        if self.parameters.is_empty() {
            self.parameters.clone_from(&variables);
        }
        Ok(variables)
    }

    fn new_variables(&mut self, locals: &[LocalId]) -> Result<Vec<Term>> {
        let variables = locals.iter().map(|local| self.fresh(self.ty(&self.locals[local.0].ty)?));
        let variables = variables.collect::<Result<Vec<_>>>()?;
        locals.iter().zip(&variables).for_each(|(&local, &variable)| self.bind(local, variable));
        Ok(variables)
    }

    /// The same for the variables of a lambda or a `forall`, whose names other binders may borrow.
    fn introduce_bound(&mut self, locals: &[LocalId]) -> Result<Vec<Term>> {
        let variables = self.new_variables(locals)?;
        self.names.note_binders(&variables, &self.parameters);
        Ok(variables)
    }

    /// Gives the parameters of two lambdas of one type the same new variables.
    pub fn introduce_alike(&mut self, ours: &[LocalId], theirs: &[LocalId]) -> Result<()> {
        let variables = self.introduce_bound(ours)?;
        theirs.iter().zip(variables).for_each(|(&local, variable)| self.bind(local, variable));
        Ok(())
    }

    fn bind(&mut self, local: LocalId, value: Term) {
        self.values[local.0] = Some(value);
        self.names.bind(self.kernel, value, &self.locals[local.0]);
    }

    fn owe(&mut self, span: Span, kind: DutyKind) {
        if let Some((duties, _)) = &mut self.duties {
            duties.push(Duty { span, context: self.context.clone(), kind });
        }
    }

    fn assuming(&mut self, assumption: Term, expr: &Expr) -> Result<Term> {
        self.context.push(assumption);
        let term = self.term(expr);
        self.context.pop();
        term
    }

    pub fn terms(&mut self, exprs: &[Expr]) -> Result<Vec<Term>> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    /// The conjunction of clauses, each of which knows those before it. They stay in the context.
    pub fn clauses(&mut self, clauses: &[Expr]) -> Result<Term> {
        let start = self.context.len();
        for clause in clauses {
            let formula = self.term(clause)?;
            self.context.push(formula);
        }
        conjunction(self.kernel, &self.context[start..])
    }

    /// The entries of a `decreases`, as integers.
    pub fn metric(&mut self, entries: &[Expr]) -> Result<Vec<Term>> {
        self.terms(entries)?.into_iter().map(|entry| measure(self.kernel, entry)).collect()
    }

    pub fn term(&mut self, expr: &Expr) -> Result<Term> {
        let kernel = self.kernel;
        match &expr.kind {
            ExprKind::Number(value) => kernel.number(value.clone(), self.ty(&expr.ty)?),
            ExprKind::Bool(value) => Ok(Term::truth(*value)),
            ExprKind::Local(local) => self.values[local.0].ok_or(MISSING),
            ExprKind::Call(def, arguments) => self.call(expr, *def, arguments),
            ExprKind::Construct(_, index, fields) => {
                kernel.make(Op::Construct(*index as u32), &self.terms(fields)?, self.ty(&expr.ty)?)
            }
            ExprKind::Tuple(parts) => {
                kernel.make(Op::Construct(0), &self.terms(parts)?, self.ty(&expr.ty)?)
            }
            ExprKind::List(items) => {
                let ty = self.ty(&expr.ty)?;
                let empty = kernel.make(Op::Construct(NIL as u32), &[], ty)?;
                let prepend =
                    |rest, item| kernel.make(Op::Construct(CONS as u32), &[item, rest], ty);
                self.terms(items)?.into_iter().rev().try_fold(empty, prepend)
            }
            ExprKind::Apply(function, arguments) => {
                kernel.apply(self.term(function)?, &self.terms(arguments)?)
            }
            ExprKind::Lambda(parameters, body) => {
                kernel.lambda(&self.introduce_bound(parameters)?, self.term(body)?)
            }
            ExprKind::Unary(op, operand) => {
                let operand = self.term(operand)?;
                let op = match *op {
                    UnaryOp::Field(constructor, field) => {
                        if kernel.constructor_count(kernel.type_of(operand)) > 1 {
                            let has_it = kernel.build(Op::Is(constructor), &[operand])?;
                            self.owe(expr.span, DutyKind::Field(has_it));
                        }
                        Op::Field(constructor, field)
                    }
                    UnaryOp::Choice => {
                        let x = self.fresh(self.ty(&expr.ty)?)?;
                        let fails = kernel.build(Op::Not, &[kernel.apply(operand, &[x])?])?;
                        return kernel.build(Op::Counterexample, &[kernel.lambda(&[x], fails)?]);
                    }
                    UnaryOp::Size => Op::Size,
                    UnaryOp::Not => Op::Not,
                    UnaryOp::Negate => Op::Negate,
                    UnaryOp::Abs => Op::Abs,
                    UnaryOp::Log2 => Op::Log2,
                    UnaryOp::ToReal => Op::ToReal,
                };
                kernel.build(op, &[operand])
            }
            ExprKind::Is(value, pattern) => {
                let value = self.term(value)?;
                self.fits(pattern, value)
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::If(condition, yes, no) => {
                let condition = self.term(condition)?;
                let yes = self.assuming(condition, yes)?;
                kernel.build(
                    Op::If,
                    &[condition, yes, self.assuming(literal(kernel, condition, false)?, no)?],
                )
            }
            ExprKind::Let(pattern, value, body) => self.cases(expr, value, &[(pattern, body)]),
            ExprKind::Match(value, arms) => self.cases(
                expr,
                value,
                &arms.iter().map(|(pattern, arm)| (pattern, arm)).collect::<Vec<_>>(),
            ),
            ExprKind::Forall(local, body) => {
                kernel.forall(&self.introduce_bound(&[*local])?, self.term(body)?)
            }
            ExprKind::ForallIn(local, low, high, body) => {
                let (low, high, index) =
                    (self.term(low)?, self.term(high)?, self.introduce_bound(&[*local])?);
                let ends = [
                    kernel.build(Op::AtMost, &[low, index[0]])?,
                    kernel.build(Op::AtMost, &[index[0], high])?,
                ];
                let range = conjunction(kernel, &ends)?;
                kernel.forall(&index, implication(kernel, range, self.assuming(range, body)?)?)
            }
        }
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Result<Term> {
        let a = self.term(left)?;
        let b = match op {
            BinaryOp::And | BinaryOp::Implies => self.assuming(a, right)?,
            BinaryOp::Or => self.assuming(literal(self.kernel, a, false)?, right)?,
            _ => self.term(right)?,
        };
        match op {
            BinaryOp::Divide | BinaryOp::Div | BinaryOp::Mod => {
                self.owe(right.span, DutyKind::Divisor(b))
            }
            BinaryOp::Power => self.owe(right.span, DutyKind::Exponent(b)),
            _ => {}
        }
        binary(self.kernel, op, a, b)
    }

    fn call(&mut self, expr: &Expr, def: DefId, arguments: &[Expr]) -> Result<Term> {
        let (kernel, ledger, ty) = (self.kernel, self.ledger, self.ty(&expr.ty)?);
        if let Some(&(_, function)) = self.group.iter().find(|(member, _)| *member == def) {
            let arguments = self.terms(arguments)?;
            self.owe(expr.span, DutyKind::Call(def, arguments.clone(), ty));
            return kernel.apply(function, &arguments);
        }
        let op = Op::Defined(ledger.symbols().constant(def)?);
        self.status = self.status.max(ledger.def_status(def).ok_or(MISSING)?);
        let ranged = self.duties.as_ref().and_then(|(_, ranges)| {
            let place = ranges.place(op)?;
            let ExprKind::Lambda(parameters, body) = &arguments[place].kind else { return None };
            Some((place, ranges.clone(), parameters, body))
        });
        let is_ranged = |at: usize| ranged.as_ref().is_some_and(|(place, ..)| *place == at);
        let terms = arguments.iter().enumerate().map(|(at, argument)| match is_ranged(at) {
            true => self.fresh(self.ty(&argument.ty)?),
            false => self.term(argument),
        });
        let mut terms = terms.collect::<Result<Vec<_>>>()?;
        if let Some((place, ranges, parameters, body)) = ranged {
            let points = self.introduce_bound(parameters)?;
            let range = ranges.guard(kernel.make(op, &terms, ty)?, &points)?;
            terms[place] =
                kernel.lambda(&points, self.assuming(range.unwrap_or(Term::TRUE), body)?)?;
        }
        if !ledger.program.defs[def.0].requires.is_empty() {
            self.owe(expr.span, DutyKind::Call(def, terms.clone(), ty));
        }
        kernel.make(op, &terms, ty)
    }

    /// A `match` as a chain of `if`s. Where no pattern fits, its value is an unknown one that
    /// depends only on its type.
    fn cases(&mut self, expr: &Expr, value: &Expr, arms: &[(&Pattern, &Expr)]) -> Result<Term> {
        let (kernel, value, start) = (self.kernel, self.term(value)?, self.context.len());
        let mut branches = Vec::new();
        for (pattern, arm) in arms {
            let fits = self.fits(pattern, value)?;
            branches.push((fits, self.assuming(fits, arm)?));
            self.context.push(literal(kernel, fits, false)?);
        }
        let program = self.ledger.program;
        let gaps = Gaps::of(program, arms.iter().map(|arm| vec![arm.0]).collect(), 1);
        let last = gaps.is_none().then(|| branches.pop());
        let otherwise = match last.flatten() {
            Some((_, last)) => last,
            None => {
                let missing =
                    gaps.in_words(program, self.header.keyword.file, |patterns| patterns.concat());
                self.owe(expr.span, DutyKind::Unmatched(missing));
                let anything = kernel.lambda(&[self.fresh(self.ty(&expr.ty)?)?], Term::FALSE)?;
                kernel.build(Op::Counterexample, &[anything])?
            }
        };
        self.context.truncate(start);
        branches
            .into_iter()
            .rev()
            .try_fold(otherwise, |rest, (fits, arm)| kernel.build(Op::If, &[fits, arm, rest]))
    }

    /// The formula that says that the value fits the pattern. Binds the pattern's names.
    pub fn fits(&mut self, pattern: &Pattern, value: Term) -> Result<Term> {
        let kernel = self.kernel;
        let (mut tests, mut pending) = (Vec::new(), vec![(pattern, value)]);
        while let Some((pattern, value)) = pending.pop() {
            let (index, parts) = match pattern {
                Pattern::Construct(_, index, parts) => (*index as u32, parts),
                Pattern::Tuple(parts) => (0, parts),
                leaf => {
                    match leaf {
                        Pattern::Bind(local) => self.bind(*local, value),
                        Pattern::Bool(holds) => tests.push(literal(kernel, value, *holds)?),
                        Pattern::Number(n) => tests.push(kernel.build(
                            Op::Equal,
                            &[value, kernel.number(n.clone(), kernel.type_of(value))?],
                        )?),
                        _ => {}
                    }
                    continue;
                }
            };
            if kernel.constructor_count(kernel.type_of(value)) > 1 {
                tests.push(kernel.build(Op::Is(index), &[value])?);
            }
            for (place, part) in parts.iter().enumerate().rev() {
                pending.push(match kernel.op(value) == Op::Construct(index) {
                    true => (part, kernel.arguments(value)[place]),
                    false => (part, kernel.build(Op::Field(index, place as u32), &[value])?),
                });
            }
        }
        conjunction(kernel, &tests)
    }
}

/// An integer as it is, and anything else by its size.
pub(crate) fn measure(kernel: &Kernel, value: Term) -> Result<Term> {
    if kernel.type_of(value) == Type::INT { Ok(value) } else { kernel.build(Op::Size, &[value]) }
}

pub(crate) fn binary(kernel: &Kernel, op: BinaryOp, a: Term, b: Term) -> Result<Term> {
    let op = match op {
        BinaryOp::NotEqual => return literal(kernel, kernel.build(Op::Equal, &[a, b])?, false),
        BinaryOp::Greater => return kernel.build(Op::Less, &[b, a]),
        BinaryOp::GreaterEqual => return kernel.build(Op::AtMost, &[b, a]),
        BinaryOp::Iff | BinaryOp::Equal => Op::Equal,
        BinaryOp::Implies => Op::Implies,
        BinaryOp::Or => Op::Or,
        BinaryOp::And => Op::And,
        BinaryOp::Less => Op::Less,
        BinaryOp::LessEqual => Op::AtMost,
        BinaryOp::Add => Op::Add,
        BinaryOp::Subtract => Op::Subtract,
        BinaryOp::Multiply => Op::Multiply,
        BinaryOp::Divide => Op::Divide,
        BinaryOp::Div => Op::Quotient,
        BinaryOp::Mod => Op::Remainder,
        BinaryOp::Power => Op::Power,
        BinaryOp::Min => Op::Min,
        BinaryOp::Max => Op::Max,
    };
    kernel.build(op, &[a, b])
}

/// Whether the term is a `prelude.some`, and not the value of a `match` that no pattern fits.
pub(crate) fn is_choice(kernel: &Kernel, term: Term) -> bool {
    kernel.op(term) == Op::Counterexample && {
        let predicate = kernel.arguments(term)[0];
        kernel.op(predicate) != Op::Lambda || kernel.arguments(predicate)[0] != Term::FALSE
    }
}
