//! What a definition says for all large arguments, as a [`Term`].

use super::algebra::Polynomial;
use super::names::{LEVELS, Vocabulary};
use super::signs::{LATEST_START, sign_settles};
use super::term::{Level, Operator, PARAMETER, Sum, Term};
use super::{Refusal, Solved, parameters};
use crate::elaborate::tree::{BinaryOp, DefId, Expr, ExprKind, LocalId, Pattern, UnaryOp};
use num_traits::Zero;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

/// How many nodes may be read or copied, with helpers and `let`s written out.
const MOST_NODES: usize = 20_000;

pub(super) struct Branch {
    pub term: Term,
    /// From here on the definition's `requires` hold.
    pub domain: i64,
    /// From here on the definition is `term`.
    pub from: i64,
    /// What shows this beside the definition, such as the definitions that were written out.
    pub hints: Vec<String>,
}

#[derive(Clone)]
enum Value<'p> {
    Number(Term),
    Truth(bool),
    Tuple(Vec<Value<'p>>),
    Function(&'p [LocalId], &'p Expr, Rc<Scope<'p>>),
}

type Scope<'p> = BTreeMap<LocalId, Value<'p>>;

struct Reader<'w, 'p> {
    words: &'w Vocabulary<'p>,
    /// The level of the innermost variable.
    level: Level,
    from: i64,
    helpers: Vec<DefId>,
    nodes: usize,
}

pub(super) fn read(words: &Vocabulary, id: DefId) -> Solved<Branch> {
    let def = &words.program.defs[id.0];
    let (mut reader, scope) = Reader::enter(words, id, Term::Variable(PARAMETER))?;
    let (domain, mut hints) = (reader.from, Vec::new());
    let term = match &def.body.kind {
        // A product is the one before it, times its last factor.
        ExprKind::Call(callee, arguments) if words.is_library(*callee, "finProd") => {
            let arguments = reader.values(arguments, &scope)?;
            let range = reader.range(&def.body, &arguments)?;
            let ends = range.low.affine().zip(range.high.affine()).filter(|(low, high)| {
                low.slopes.is_empty()
                    && high.slope(PARAMETER) == 1
                    && !range.body.mentions(PARAMETER)
            });
            let why = "does not gain just one factor with each step";
            let (low, high) = ends.ok_or_else(|| reader.refuse(&def.body, why))?;
            reader.from = (reader.from + 1).max(low.constant - high.constant).min(LATEST_START + 1);
            let last = format!("{}({})", words.library("product_last"), range.arguments(words));
            hints.extend([words.call(id, &words.at(-1)), last]);
            Term::Call(id, Rc::new(Term::parameter(-1)))
                .times(range.body.with(range.index, &range.high))
        }
        _ => reader.number(&def.body, &scope)?,
    };
    hints.extend(reader.helpers.iter().map(|&helper| words.def(helper)));
    Ok(Branch { term, domain, from: reader.from, hints })
}

/// What a definition says at one number.
pub(super) fn at(words: &Vocabulary, id: DefId, n: i64) -> Solved<Term> {
    let def = &words.program.defs[id.0];
    let (mut reader, scope) = Reader::enter(words, id, Term::int(n))?;
    match &def.body.kind {
        ExprKind::Call(callee, arguments) if words.is_library(*callee, "finProd") => {
            let arguments = reader.values(arguments, &scope)?;
            let range = reader.range(&def.body, &arguments)?;
            let ends = range.low.affine().zip(range.high.affine());
            let ends = ends.filter(|(low, high)| high.constant - low.constant <= LATEST_START);
            let (low, high) = ends.ok_or_else(|| reader.refuse(&def.body, "is too large"))?;
            let factors =
                (low.constant..=high.constant).map(|k| range.body.with(range.index, &Term::int(k)));
            Ok(factors.fold(Term::int(1), Term::times))
        }
        _ => reader.number(&def.body, &scope),
    }
}

/// The difference of the sides of the first equation that a definition requires of its further
/// parameters.
pub(super) fn constraint(words: &Vocabulary, id: DefId) -> Option<Term> {
    let def = &words.program.defs[id.0];
    let (mut reader, scope) = Reader::enter(words, id, Term::Variable(PARAMETER)).ok()?;
    let mut pending = parameters::clauses(def, parameters::position(def, id), false);
    while let Some(clause) = pending.pop() {
        match &clause.kind {
            ExprKind::Binary(BinaryOp::And, left, right) => pending.extend([&**left, &**right]),
            ExprKind::Binary(BinaryOp::Equal, left, right) => {
                let [left, right] = [left, right].map(|side| reader.number(side, &scope).ok());
                return Some(Term::binary(Operator::Subtract, left?, right?));
            }
            _ => {}
        }
    }
    None
}

impl<'w, 'p> Reader<'w, 'p> {
    /// Binds a definition's parameters, and reads what it requires of the argument.
    fn enter(words: &'w Vocabulary<'p>, id: DefId, argument: Term) -> Solved<(Self, Scope<'p>)> {
        let def = &words.program.defs[id.0];
        let position = parameters::position(def, id);
        let mut reader = Self { words, level: PARAMETER, from: 0, helpers: Vec::new(), nodes: 0 };
        let symbols = parameters::symbols(def, position).zip((0..).map(Term::Symbol));
        let bound = symbols.chain([(def.params[position], argument)]);
        let scope = bound.map(|(local, term)| (local, Value::Number(term))).collect();
        for clause in parameters::clauses(def, position, true) {
            if !reader.truth(clause, &scope)? {
                return Err(reader.refuse(clause, "does not hold for large arguments"));
            }
        }
        Ok((reader, scope))
    }

    /// The bounds and the term of a sum or a product.
    fn range(&mut self, expr: &Expr, arguments: &[Value<'p>]) -> Solved<Sum> {
        let [Value::Number(low), Value::Number(high), function] = arguments else {
            return Err(self.refuse(expr, OUTSIDE));
        };
        let index = self.level + 1;
        if index == LEVELS {
            return Err(self.refuse(expr, "stands inside too many sums"));
        }
        self.level = index;
        let body = self.apply(expr, function, vec![Value::Number(Term::Variable(index))])?;
        self.level = index - 1;
        let Value::Number(body) = body else { return Err(self.refuse(expr, OUTSIDE)) };
        Ok(Sum { index, low: low.clone(), high: high.clone(), body })
    }

    /// The argument of a call that has the further parameters around it, each in its own place.
    fn only_change(&self, arguments: &[Value<'p>]) -> Option<Term> {
        let term =
            |value: &Value| if let Value::Number(term) = value { Some(term.clone()) } else { None };
        let mut terms: Vec<_> = arguments.iter().map(term).collect::<Option<_>>()?;
        let further = &self.words.further;
        let own = (further.position < terms.len()).then(|| terms.remove(further.position))?;
        terms.into_iter().eq((0..further.names.len()).map(Term::Symbol)).then_some(own)
    }

    fn refuse(&self, expr: &Expr, why: &str) -> Refusal {
        let text: Vec<_> = self.words.program.text(expr.span).split_whitespace().collect();
        Refusal::about(&text.join(" "), why)
    }

    fn number(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Solved<Term> {
        match self.value(expr, scope)? {
            Value::Number(term) => Ok(term),
            _ => Err(self.refuse(expr, "is not a number")),
        }
    }

    fn truth(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Solved<bool> {
        match self.value(expr, scope)? {
            Value::Truth(truth) => Ok(truth),
            _ => Err(self.refuse(expr, "is not a condition")),
        }
    }

    fn values(&mut self, exprs: &'p [Expr], scope: &Scope<'p>) -> Solved<Vec<Value<'p>>> {
        exprs.iter().map(|expr| self.value(expr, scope)).collect()
    }

    fn value(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Solved<Value<'p>> {
        self.nodes += 1;
        if self.nodes > MOST_NODES {
            return Err(Refusal::because("its definition is too large, once written out"));
        }
        Ok(match &expr.kind {
            ExprKind::Number(value) => Value::Number(Term::Number(value.to_big())),
            ExprKind::Bool(truth) => Value::Truth(*truth),
            ExprKind::Local(local) if scope.contains_key(local) => {
                self.nodes += scope[local].size();
                scope[local].clone()
            }
            ExprKind::Tuple(items) => Value::Tuple(self.values(items, scope)?),
            ExprKind::Lambda(params, body) => Value::Function(params, body, Rc::new(scope.clone())),
            ExprKind::Apply(function, arguments) => {
                let (function, arguments) =
                    (self.value(function, scope)?, self.values(arguments, scope)?);
                self.apply(expr, &function, arguments)?
            }
            ExprKind::Call(def, arguments) => {
                let arguments = self.values(arguments, scope)?;
                self.call(expr, *def, arguments)?
            }
            ExprKind::Unary(UnaryOp::ToReal, inner) => self.value(inner, scope)?,
            ExprKind::Unary(UnaryOp::Not, inner) => Value::Truth(!self.truth(inner, scope)?),
            ExprKind::Unary(op @ (UnaryOp::Negate | UnaryOp::Abs), inner) => {
                let inner = self.number(inner, scope)?;
                let flips = *op == UnaryOp::Negate
                    || self.compare(expr, &inner, &Term::int(0), Ordering::is_lt)?;
                Value::Number(match inner {
                    Term::Number(value) if flips => Term::Number(-value),
                    _ => Term::signed_sum([(flips, inner)]),
                })
            }
            ExprKind::Binary(op, left, right) => self.binary(expr, *op, [left, right], scope)?,
            ExprKind::If(condition, yes, no) => {
                let taken = if self.truth(condition, scope)? { yes } else { no };
                self.value(taken, scope)?
            }
            ExprKind::Let(pattern, subject, body) => {
                self.first_arm(subject, [(pattern, &**body)], scope)?
            }
            ExprKind::Match(subject, arms) => {
                self.first_arm(subject, arms.iter().map(|(pattern, arm)| (pattern, arm)), scope)?
            }
            _ => return Err(self.refuse(expr, OUTSIDE)),
        })
    }

    fn binary(
        &mut self,
        expr: &Expr,
        op: BinaryOp,
        [left, right]: [&'p Expr; 2],
        scope: &Scope<'p>,
    ) -> Solved<Value<'p>> {
        use BinaryOp::*;
        let (a, b) = match (self.value(left, scope)?, self.value(right, scope)?) {
            (Value::Number(a), Value::Number(b)) => (a, b),
            (Value::Truth(a), Value::Truth(b)) => {
                return Ok(Value::Truth(match op {
                    And => a && b,
                    Or => a || b,
                    Implies => !a || b,
                    NotEqual => a != b,
                    _ => a == b,
                }));
            }
            _ => return Err(self.refuse(expr, OUTSIDE)),
        };
        let arithmetic = |operator| Ok(Value::Number(Term::binary(operator, a.clone(), b.clone())));
        let test = match op {
            Add => return arithmetic(Operator::Add),
            Subtract => return arithmetic(Operator::Subtract),
            Multiply => return arithmetic(Operator::Multiply),
            Divide => match (&a, &b) {
                (Term::Number(a), Term::Number(b)) if !b.is_zero() => {
                    return Ok(Value::Number(Term::Number(a / b)));
                }
                _ => return arithmetic(Operator::Divide),
            },
            Power => return arithmetic(Operator::Power),
            Equal => Ordering::is_eq,
            NotEqual => Ordering::is_ne,
            Less => Ordering::is_lt,
            LessEqual | Min => Ordering::is_le,
            Greater => Ordering::is_gt,
            GreaterEqual | Max => Ordering::is_ge,
            Div | Mod | Iff | Implies | Or | And => return Err(self.refuse(expr, OUTSIDE)),
        };
        Ok(match (op, self.compare(expr, &a, &b, test)?) {
            (Min | Max, first) => Value::Number(if first { a } else { b }),
            (_, holds) => Value::Truth(holds),
        })
    }

    /// How a comparison comes out for large arguments. It notes where those begin.
    fn compare(
        &mut self,
        expr: &Expr,
        left: &Term,
        right: &Term,
        test: fn(Ordering) -> bool,
    ) -> Solved<bool> {
        let gap = polynomial(left).zip(polynomial(right)).map(|(left, right)| &left - &right);
        let gap = gap.ok_or_else(|| self.refuse(expr, "is not settled by a large argument"))?;
        let settled = sign_settles(&gap, 0).ok_or_else(|| {
            self.refuse(expr, &format!("is not settled by an argument of {LATEST_START}"))
        })?;
        let holds = |n| test(gap.at(n).cmp(&Zero::zero()));
        let last_exception = (0..settled).rfind(|&n| holds(n) != holds(settled));
        self.from = self.from.max(last_exception.map_or(0, |n| n + 1));
        Ok(holds(settled))
    }

    fn first_arm(
        &mut self,
        subject: &'p Expr,
        arms: impl IntoIterator<Item = (&'p Pattern, &'p Expr)>,
        scope: &Scope<'p>,
    ) -> Solved<Value<'p>> {
        let (value, mut scope) = (self.value(subject, scope)?, scope.clone());
        for (pattern, arm) in arms {
            if self.matches(subject, pattern, &value, &mut scope)? {
                return self.value(arm, &scope);
            }
        }
        Err(self.refuse(subject, "matches no arm for large arguments"))
    }

    fn matches(
        &mut self,
        subject: &Expr,
        pattern: &Pattern,
        value: &Value<'p>,
        scope: &mut Scope<'p>,
    ) -> Solved<bool> {
        match (pattern, value) {
            (Pattern::Wildcard, _) => Ok(true),
            (Pattern::Bind(local), _) => {
                scope.insert(*local, value.clone());
                Ok(true)
            }
            (Pattern::Bool(wanted), Value::Truth(truth)) => Ok(wanted == truth),
            (Pattern::Number(wanted), Value::Number(term)) => {
                self.compare(subject, term, &Term::Number(wanted.to_big()), Ordering::is_eq)
            }
            (Pattern::Tuple(patterns), Value::Tuple(values)) => {
                patterns.iter().zip(values).try_fold(true, |so_far, (pattern, value)| {
                    Ok(so_far && self.matches(subject, pattern, value, scope)?)
                })
            }
            _ => Err(self.refuse(subject, OUTSIDE)),
        }
    }

    fn apply(
        &mut self,
        expr: &Expr,
        function: &Value<'p>,
        arguments: Vec<Value<'p>>,
    ) -> Solved<Value<'p>> {
        let Value::Function(params, body, captured) = function else {
            return Err(self.refuse(expr, OUTSIDE));
        };
        let mut scope = (**captured).clone();
        scope.extend(params.iter().copied().zip(arguments));
        self.value(body, &scope)
    }

    fn call(&mut self, expr: &Expr, id: DefId, arguments: Vec<Value<'p>>) -> Solved<Value<'p>> {
        let def = &self.words.program.defs[id.0];
        match &arguments[..] {
            _ if self.words.is_library(id, "finSum") => {
                Ok(Value::Number(self.range(expr, &arguments)?.term()))
            }
            [Value::Number(above), Value::Number(below)] if self.words.is_library(id, "choose") => {
                Ok(Value::Number(Term::binary(Operator::Choose, above.clone(), below.clone())))
            }
            [Value::Number(square)] if self.words.is_library(id, "sqrt") => {
                Ok(Value::Number(Term::Call(id, Rc::new(square.clone()))))
            }
            _ if !calls_onwards(&def.body, id) => {
                if !self.helpers.contains(&id) {
                    self.helpers.push(id);
                }
                self.value(&def.body, &def.params.iter().copied().zip(arguments).collect())
            }
            [Value::Number(argument)] => {
                Ok(Value::Number(Term::Call(id, Rc::new(argument.clone()))))
            }
            _ => match self.only_change(&arguments) {
                Some(argument) if parameters::position(def, id) == self.words.further.position => {
                    Ok(Value::Number(Term::Call(id, Rc::new(argument))))
                }
                _ => Err(self.refuse(expr, "is a recursion over something other than one number")),
            },
        }
    }
}

const OUTSIDE: &str = "is not made of `+`, `-`, `*`, `/`, `^`, calls and `finSum`";

impl Value<'_> {
    fn size(&self) -> usize {
        match self {
            Self::Number(term) => term.size(),
            Self::Tuple(items) => 1 + items.iter().map(Self::size).sum::<usize>(),
            Self::Truth(_) | Self::Function(..) => 1,
        }
    }
}

/// Whether the body calls this definition or a later one, as only a recursion can.
fn calls_onwards(body: &Expr, def: DefId) -> bool {
    matches!(body.kind, ExprKind::Call(callee, _) if callee >= def)
        || body.children().into_iter().any(|child| calls_onwards(child, def))
}

/// The term as a small polynomial in the parameter.
fn polynomial(term: &Term) -> Option<Polynomial> {
    let found = match term {
        Term::Number(value) => Polynomial::constant(value.clone().into()),
        Term::Variable(PARAMETER) => Polynomial::variable(),
        Term::Negate(inner) => -&polynomial(inner)?,
        Term::Binary(Operator::Add, a, b) => &polynomial(a)? + &polynomial(b)?,
        Term::Binary(Operator::Subtract, a, b) => &polynomial(a)? - &polynomial(b)?,
        Term::Binary(Operator::Multiply, a, b) => &polynomial(a)? * &polynomial(b)?,
        Term::Binary(Operator::Divide, a, b) => match &**b {
            Term::Number(divisor) if !divisor.is_zero() => {
                polynomial(a)?.scaled(&divisor.recip().into())
            }
            _ => return None,
        },
        _ => return None,
    };
    (found.coefficients().len() <= 8).then_some(found)
}
