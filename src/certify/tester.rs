//! The test that the prover is handed for its conjectures. It reads a kernel term back as an
//! expression, and has the evaluator run that. Nothing rests on it: a fault here can only make the
//! prover try the wrong lemma.
//!
//! The prover asks about many terms that share their parts, so each part's values are kept, and a
//! call is run on those of its arguments.

use super::theory::Theory;
use crate::elaborate::tree::{BinaryOp, Expr, ExprKind, Local, LocalId, Pattern, Type, UnaryOp};
use crate::evaluate::{Column, Probe, Seen};
use crate::syntax::Span;
use excert_kernel::{Head, Op, Term};
use excert_prover::budget::induction::SAMPLES;
use excert_prover::{Observation, Tester};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// The parts of one expression. A term that shares its parts could otherwise be written out at
/// exponential length.
const MOST_PARTS: usize = 1_000;

pub(crate) struct Samples<'t> {
    theory: &'t Theory<'t>,
    /// Stands for every place, as no fault is ever reported.
    span: Span,
    probe: RefCell<Probe<'t>>,
    columns: RefCell<FxHashMap<(Term, usize), Column>>,
}

impl Tester for Samples<'_> {
    fn observe(&self, term: Term, round: usize) -> Rc<[Observation]> {
        let observation = |seen| match seen {
            Some(Seen::Truth(truth)) => Observation::Truth(truth),
            Some(Seen::Number(number)) => Observation::Number(number.clone()),
            Some(Seen::Fingerprint(hash)) => Observation::Other(hash),
            None => Observation::Unknown,
        };
        self.column(term, round).seen().map(observation).collect()
    }
}

impl<'t> Samples<'t> {
    pub fn new(theory: &'t Theory<'t>, span: Span) -> Self {
        Self {
            theory,
            span,
            probe: RefCell::new(Probe::new(theory.program, SAMPLES)),
            columns: RefCell::default(),
        }
    }

    fn column(&self, term: Term, round: usize) -> Column {
        if let Some(known) = self.columns.borrow().get(&(term, round)) {
            return known.clone();
        }
        let column = self.compute(term, round).unwrap_or_else(|| self.probe.borrow().unknown());
        self.columns.borrow_mut().insert((term, round), column.clone());
        column
    }

    fn compute(&self, term: Term, round: usize) -> Option<Column> {
        let logic = &self.theory.logic;
        let inputs = match logic.op(term) {
            Op::Variable(index) => {
                let ty = self.source_type(logic.type_of(term))?;
                return Some(self.probe.borrow_mut().draw(&ty, index, round));
            }
            // These may do without the value of a part.
            Op::If | Op::And | Op::Or | Op::Implies | Op::Lambda | Op::Forall | Op::Apply => {
                logic.free_variables(term)
            }
            _ => logic.arguments(term).to_vec(),
        };
        let mut reader = Reader {
            samples: self,
            inputs: &inputs,
            locals: Vec::new(),
            binders: Vec::new(),
            parts: 0,
        };
        for &input in &inputs {
            reader.local(self.source_type(logic.type_of(input))?);
        }
        let expr = reader.expr(term)?;
        let columns: Vec<_> = inputs.iter().map(|&input| self.column(input, round)).collect();
        Some(self.probe.borrow_mut().run(&reader.locals, &expr, &columns))
    }

    /// The kernel does not tell `(a, b) -> c` from `a -> b -> c`, and the evaluator does. So a function
    /// is read as taking all its arguments at once, and one inside any other type is not read.
    fn source_type(&self, mut ty: excert_kernel::Type) -> Option<Type> {
        let mut parameters = Vec::new();
        while let Some((from, to)) = self.theory.logic.function_parts(ty) {
            parameters.push(self.plain_type(from)?);
            ty = to;
        }
        let result = self.plain_type(ty)?;
        Some(if parameters.is_empty() {
            result
        } else {
            Type::Function(parameters.into(), result.into())
        })
    }

    fn plain_type(&self, ty: excert_kernel::Type) -> Option<Type> {
        let (logic, symbols) = (&self.theory.logic, self.theory.symbols());
        let (head, arguments) = logic.type_parts(ty);
        let arguments =
            arguments.iter().map(|&part| self.plain_type(part)).collect::<Option<_>>()?;
        Some(match (head, symbols.data_id(logic, ty)) {
            (Head::Bool, _) => Type::Bool,
            (Head::Int, _) => Type::Int,
            (Head::Real, _) => Type::Real,
            (Head::Variable(index), _) => Type::Var(symbols.type_variable_name(index)?),
            (Head::Data(_), Some(data)) => Type::Data(data, arguments),
            (Head::Data(_), None) => Type::Tuple(arguments),
            (Head::Function, _) => return None,
        })
    }
}

/// Reads one term, in which the `inputs` are the first locals.
struct Reader<'r, 't> {
    samples: &'r Samples<'t>,
    inputs: &'r [Term],
    locals: Vec<Local>,
    binders: Vec<LocalId>,
    parts: usize,
}

fn arity(ty: &Type) -> usize {
    if let Type::Function(parameters, _) = ty { parameters.len() } else { 0 }
}

impl Reader<'_, '_> {
    fn local(&mut self, ty: Type) -> LocalId {
        self.locals.push(Local { name: "_".into(), ty, span: self.samples.span, scope: None });
        LocalId(self.locals.len() - 1)
    }

    fn node(&self, kind: ExprKind, ty: &Type) -> Expr {
        Expr { kind, ty: ty.clone(), span: self.samples.span }
    }

    fn all(&mut self, terms: &[Term]) -> Option<Vec<Expr>> {
        terms.iter().map(|&term| self.expr(term)).collect()
    }

    fn boxed(&mut self, term: Term) -> Option<Box<Expr>> {
        self.expr(term).map(Box::new)
    }

    /// Reads the body of `count` lambdas, whose variables are these.
    fn under(&mut self, variables: &[LocalId], body: Term) -> Option<Box<Expr>> {
        self.binders.extend(variables);
        let body = self.boxed(body);
        self.binders.truncate(self.binders.len() - variables.len());
        body
    }

    fn expr(&mut self, term: Term) -> Option<Expr> {
        let (theory, logic) = (self.samples.theory, &self.samples.theory.logic);
        let ty = self.samples.source_type(logic.type_of(term))?;
        self.parts = Some(self.parts + 1).filter(|&parts| parts < MOST_PARTS)?;
        if let Some(place) = self.inputs.iter().position(|&input| input == term) {
            return Some(self.node(ExprKind::Local(LocalId(place)), &ty));
        }
        let (op, arguments) = (logic.op(term), logic.arguments(term));
        let kind = match op {
            Op::Bound(index) => ExprKind::Local(*self.binders.iter().rev().nth(index as usize)?),
            Op::Lambda => {
                let Type::Function(parameters, _) = &ty else { return None };
                let variables: Vec<_> =
                    parameters.iter().map(|ty| self.local(ty.clone())).collect();
                let inner =
                    |body: Term, _| (logic.op(body) == Op::Lambda).then(|| logic.argument(body, 0));
                let body = self.under(&variables, variables.iter().try_fold(term, inner)?)?;
                ExprKind::Lambda(variables, body)
            }
            _ if arity(&ty) > 0 => return None,
            Op::Truth(value) => ExprKind::Bool(value),
            Op::Number(_) => ExprKind::Number(logic.value(term)?),
            Op::Apply => {
                let (function, arguments) = logic.spine(term);
                ExprKind::Apply(self.boxed(function)?, self.all(&arguments)?)
            }
            Op::Defined(constant) => {
                let (id, arguments) = (theory.symbols().def_id(constant)?, self.all(&arguments)?);
                let def = &theory.program.defs[id.0];
                let mut pairs = def.params.iter().zip(&arguments);
                let fits =
                    pairs.all(|(local, given)| arity(&def.locals[local.0].ty) == arity(&given.ty));
                fits.then_some(ExprKind::Call(id, arguments))?
            }
            Op::Construct(index) => {
                let fields = self
                    .all(&arguments)
                    .filter(|all| all.iter().all(|field| arity(&field.ty) == 0))?;
                if let Type::Data(data, _) = ty {
                    ExprKind::Construct(data, index as usize, fields)
                } else {
                    ExprKind::Tuple(fields)
                }
            }
            Op::Is(index) | Op::Field(index, _) => {
                self.test_or_field(op, index, arguments[0], &ty)?
            }
            Op::If => ExprKind::If(
                self.boxed(arguments[0])?,
                self.boxed(arguments[1])?,
                self.boxed(arguments[2])?,
            ),
            Op::Forall => {
                let body =
                    Some(arguments[0]).filter(|&predicate| logic.op(predicate) == Op::Lambda)?;
                let variable = self.local(self.samples.plain_type(logic.domain(body)?)?);
                match logic.range_of(term) {
                    Some((low, high, body)) => ExprKind::ForallIn(
                        variable,
                        self.boxed(low)?,
                        self.boxed(high)?,
                        self.under(&[variable], body)?,
                    ),
                    None => ExprKind::Forall(
                        variable,
                        self.under(&[variable], logic.argument(body, 0))?,
                    ),
                }
            }
            _ => match (unary(op), self.all(&arguments)?) {
                (Some(op), mut operands) => ExprKind::Unary(op, operands.pop()?.into()),
                (None, operands) => {
                    let op = binary(op)?;
                    return operands
                        .into_iter()
                        .reduce(|a, b| self.node(ExprKind::Binary(op, a.into(), b.into()), &ty));
                }
            },
        };
        Some(self.node(kind, &ty))
    }

    /// As a `match` on the value.
    fn test_or_field(
        &mut self,
        op: Op,
        constructor: u32,
        value: Term,
        ty: &Type,
    ) -> Option<ExprKind> {
        let (logic, subject) = (&self.samples.theory.logic, self.boxed(value)?);
        let mut fields = vec![
            Pattern::Wildcard;
            logic.field_types(logic.type_of(value), constructor).ok()?.len()
        ];
        let mut result = ExprKind::Bool(true);
        if let Op::Field(_, place) = op {
            let field = self.local(ty.clone());
            (fields[place as usize], result) = (Pattern::Bind(field), ExprKind::Local(field));
        }
        let pattern = match subject.ty {
            Type::Data(data, _) => Pattern::Construct(data, constructor as usize, fields),
            _ => Pattern::Tuple(fields),
        };
        let otherwise = matches!(op, Op::Is(_))
            .then(|| (Pattern::Wildcard, self.node(ExprKind::Bool(false), ty)));
        Some(ExprKind::Match(
            subject,
            [(pattern, self.node(result, ty))].into_iter().chain(otherwise).collect(),
        ))
    }
}

fn unary(op: Op) -> Option<UnaryOp> {
    Some(match op {
        Op::Not => UnaryOp::Not,
        Op::Negate => UnaryOp::Negate,
        Op::Abs => UnaryOp::Abs,
        Op::Log2 => UnaryOp::Log2,
        Op::ToReal => UnaryOp::ToReal,
        _ => return None,
    })
}

fn binary(op: Op) -> Option<BinaryOp> {
    Some(match op {
        Op::And => BinaryOp::And,
        Op::Or => BinaryOp::Or,
        Op::Implies => BinaryOp::Implies,
        Op::Equal => BinaryOp::Equal,
        Op::Less => BinaryOp::Less,
        Op::AtMost => BinaryOp::LessEqual,
        Op::Add => BinaryOp::Add,
        Op::Subtract => BinaryOp::Subtract,
        Op::Multiply => BinaryOp::Multiply,
        Op::Divide => BinaryOp::Divide,
        Op::Quotient => BinaryOp::Div,
        Op::Remainder => BinaryOp::Mod,
        Op::Power => BinaryOp::Power,
        Op::Min => BinaryOp::Min,
        Op::Max => BinaryOp::Max,
        _ => return None,
    })
}
