//! What a definition says for all large arguments, as a [`Term`].

use super::algebra::Polynomial;
use super::names::{LEVELS, Vocabulary};
use super::signs::{LATEST_START, sign_settles};
use super::term::{Level, Operator, PARAMETER, Sum, Term};
use super::{Refusal, Solved, integer};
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
    /// The definitions that were written out.
    pub helpers: Vec<DefId>,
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
    let mut reader = Reader { words, level: PARAMETER, from: 0, helpers: Vec::new(), nodes: 0 };
    let scope = Scope::from([(def.params[0], Value::Number(Term::Variable(PARAMETER)))]);
    for clause in &def.requires {
        if !reader.truth(clause, &scope)? {
            return Err(reader.refuse(clause, "does not hold for large arguments"));
        }
    }
    let domain = reader.from;
    let term = reader.number(&def.body, &scope)?;
    Ok(Branch { term, domain, from: reader.from, helpers: reader.helpers })
}

impl<'p> Reader<'_, 'p> {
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
            [Value::Number(low), Value::Number(high), function]
                if self.words.is_library(id, "finSum") =>
            {
                let index = self.level + 1;
                if index == LEVELS {
                    return Err(self.refuse(expr, "stands inside too many sums"));
                }
                self.level = index;
                let body =
                    self.apply(expr, function, vec![Value::Number(Term::Variable(index))])?;
                self.level = index - 1;
                let Value::Number(body) = body else { return Err(self.refuse(expr, OUTSIDE)) };
                Ok(Value::Number(Sum { index, low: low.clone(), high: high.clone(), body }.term()))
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
            _ => Err(self.refuse(expr, "is a recursion over something other than one number")),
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
        Term::Number(value) => Polynomial::constant(value.clone()),
        Term::Variable(PARAMETER) => Polynomial::variable(),
        Term::Negate(inner) => &Polynomial::constant(integer(-1)) * &polynomial(inner)?,
        Term::Binary(Operator::Add, a, b) => &polynomial(a)? + &polynomial(b)?,
        Term::Binary(Operator::Subtract, a, b) => &polynomial(a)? - &polynomial(b)?,
        Term::Binary(Operator::Multiply, a, b) => &polynomial(a)? * &polynomial(b)?,
        Term::Binary(Operator::Divide, a, b) => match &**b {
            Term::Number(divisor) if !divisor.is_zero() => polynomial(a)?.scaled(&divisor.recip()),
            _ => return None,
        },
        _ => return None,
    };
    (found.coefficients().len() <= 8).then_some(found)
}
