//! What a definition says for all large arguments: weighted calls on parts, and a toll.

use super::numbers::{Order, log_above, whole};
use super::quantity::{Factor, Quantity};
use crate::elaborate::tree::{BinaryOp, DefId, Expr, ExprKind, LocalId, Pattern, UnaryOp};
use crate::infer::algebra::{Q, integer};
use crate::infer::names::Vocabulary;
use crate::infer::{Refusal, Solved};
use num_traits::{One, Signed, Zero};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// How much may be read, with helpers and `let`s written out, and how deeply helpers may nest.
const MOST_TEXT: usize = 100_000;
const DEEPEST: usize = 16;
/// Stands for the parameter in texts. No name can contain it.
pub(super) const HOLE: &str = "§";
const OUTSIDE: &str =
    "is not made of calls, rounding, and powers, roots and logarithms of the argument";

#[derive(Clone)]
pub(super) enum Unknown {
    Call(Quantity),
    /// The larger of two quantities that depend on the index.
    Larger([Quantity; 2]),
    /// The bounds and the term.
    Sum([Quantity; 3]),
}

type Scope = BTreeMap<LocalId, Quantity>;

pub(super) struct Reader<'w, 'p> {
    words: &'w Vocabulary<'p>,
    def: DefId,
    pub unknowns: Vec<(Unknown, String)>,
    /// From here on the definition's `requires` hold.
    pub domain: i64,
    /// From here on every condition is settled.
    pub from: i64,
    /// The definitions that were written out.
    pub helpers: Vec<DefId>,
    pub has_pow: bool,
    /// A division by the parameter plus this number is read as one by the parameter. Only an average
    /// may have it.
    pub divisor_shift: i64,
    /// The laws that bound its logarithms.
    pub laws: Vec<String>,
    text_read: usize,
    depth: usize,
}

pub(super) fn read<'w, 'p>(
    words: &'w Vocabulary<'p>,
    id: DefId,
) -> Solved<(Reader<'w, 'p>, Quantity)> {
    let def = &words.program.defs[id.0];
    let mut reader = Reader {
        words,
        def: id,
        unknowns: Vec::new(),
        domain: 0,
        from: 0,
        helpers: Vec::new(),
        has_pow: false,
        divisor_shift: 0,
        laws: Vec::new(),
        text_read: 0,
        depth: 0,
    };
    let parameter = Quantity::term(Factor::One, Order::power(1), Q::one()).written(HOLE.into(), 2);
    let scope = Scope::from([(def.params[0], parameter)]);
    for clause in &def.requires {
        if !reader.truth(clause, &scope)? {
            return Err(reader.refuse(clause, "does not hold for large arguments"));
        }
    }
    reader.domain = reader.from;
    let body = reader.number(&def.body, &scope)?;
    Ok((reader, body))
}

impl Reader<'_, '_> {
    fn refuse(&self, expr: &Expr, why: &str) -> Refusal {
        let text: Vec<_> = self.words.program.text(expr.span).split_whitespace().collect();
        Refusal::about(&text.join(" "), why)
    }

    fn unknown(&mut self, unknown: Unknown, text: String) -> Quantity {
        let place = self.unknowns.iter().position(|known| known.1 == text).unwrap_or_else(|| {
            self.unknowns.push((unknown, text.clone()));
            self.unknowns.len() - 1
        });
        Quantity::term(Factor::Unknown(place), Order::power(0), Q::one()).written(text, 2)
    }

    fn truth(&mut self, expr: &Expr, scope: &Scope) -> Solved<bool> {
        use BinaryOp::*;
        let (op, left, right) = match &expr.kind {
            ExprKind::Bool(truth) => return Ok(*truth),
            ExprKind::Unary(UnaryOp::Not, inner) => return Ok(!self.truth(inner, scope)?),
            ExprKind::Binary(op, left, right) => (op, left, right),
            _ => return Err(self.refuse(expr, "is not a comparison of numbers")),
        };
        let test = match op {
            And => return Ok(self.truth(left, scope)? & self.truth(right, scope)?),
            Or => return Ok(self.truth(left, scope)? | self.truth(right, scope)?),
            Equal => Ordering::is_eq,
            NotEqual => Ordering::is_ne,
            Less => Ordering::is_lt,
            LessEqual => Ordering::is_le,
            Greater => Ordering::is_gt,
            GreaterEqual => Ordering::is_ge,
            _ => return Err(self.refuse(expr, "is not a comparison of numbers")),
        };
        let (left, right) = (self.number(left, scope)?, self.number(right, scope)?);
        self.compare(expr, [&left, &right], test)
    }

    /// How a comparison comes out for large arguments. It notes where those begin.
    fn compare(
        &mut self,
        expr: &Expr,
        [left, right]: [&Quantity; 2],
        test: fn(Ordering) -> bool,
    ) -> Solved<bool> {
        let gap = left.plus(&integer(-1), right);
        if let Some(gap) = gap.constant() {
            return Ok(test(gap.cmp(&Q::zero())));
        }
        let Some((slope, rest)) = gap.line().filter(|(slope, _)| !slope.is_zero()) else {
            return Err(self.refuse(expr, "is not settled by a large argument"));
        };
        let holds = test(slope.cmp(&Q::zero()));
        let root = -&rest[usize::from(slope.is_negative())] / slope;
        let from =
            if test(Ordering::Equal) == holds { root.ceil() } else { root.floor() + Q::one() };
        self.from = self.from.max(whole(&from));
        Ok(holds)
    }

    fn number(&mut self, expr: &Expr, scope: &Scope) -> Solved<Quantity> {
        let read = match &expr.kind {
            ExprKind::Number(value) => Some(Quantity::number(value.to_big())),
            ExprKind::Local(local) => scope.get(local).cloned(),
            ExprKind::Unary(UnaryOp::ToReal, inner) => Some(self.number(inner, scope)?),
            ExprKind::Unary(UnaryOp::Negate, inner) => {
                let inner = self.number(inner, scope)?;
                let text = format!("-{}", inner.operand(2));
                Some(Quantity::default().plus(&integer(-1), &inner).written(text, 0))
            }
            ExprKind::Unary(UnaryOp::Log2, inner) => {
                let inner = self.number(inner, scope)?;
                self.logarithm(&inner).map(|read| read.written(format!("log2({})", inner.text), 2))
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.number(left, scope)?, self.number(right, scope)?);
                self.binary(expr, *op, left, right)?
            }
            ExprKind::If(condition, yes, no) => {
                let taken = if self.truth(condition, scope)? { yes } else { no };
                Some(self.number(taken, scope)?)
            }
            ExprKind::Let(pattern, subject, body) => {
                self.first_arm(subject, [(pattern, &**body)], scope)?
            }
            ExprKind::Match(subject, arms) => {
                self.first_arm(subject, arms.iter().map(|(pattern, arm)| (pattern, arm)), scope)?
            }
            ExprKind::Call(def, arguments) => self.call(*def, arguments, scope)?,
            _ => None,
        };
        let read = read.ok_or_else(|| self.refuse(expr, OUTSIDE))?;
        self.text_read += read.text.len();
        if self.text_read > MOST_TEXT || !read.is_modest() {
            return Err(self.refuse(expr, "is too large, once written out"));
        }
        Ok(read)
    }

    /// The logarithm of a line, which from 2 on lies between the parameter and a multiple of it.
    fn logarithm(&mut self, line: &Quantity) -> Option<Quantity> {
        let logarithm = Quantity::term(Factor::One, Order::logarithm(), Q::one());
        if line.text == HOLE {
            return Some(logarithm);
        }
        let (slope, [least, most]) = line.line()?;
        if slope < Q::one() || least.is_negative() {
            return None;
        }
        let (x, level) = (&line.text, log_above(&integer(2), &(slope + most / integer(2))));
        self.laws.extend([
            format!("log2_le({HOLE}, {x})"),
            format!("log2_le({x}, 2^{level} * {HOLE})"),
            format!("log2_product(2^{level}, {HOLE})"),
            format!("log2_power(2, {level})"),
            "log2_base".to_owned(),
        ]);
        Some(
            logarithm
                .plus(&integer(level), &Quantity::uncertain(Order::power(0), [0, 1].map(integer))),
        )
    }

    fn binary(
        &mut self,
        expr: &Expr,
        op: BinaryOp,
        a: Quantity,
        b: Quantity,
    ) -> Solved<Option<Quantity>> {
        let quotient = || a.times(&b.reciprocal()?);
        let (value, sign, level) = match op {
            BinaryOp::Add => (Some(a.plus(&Q::one(), &b)), " + ", 0),
            BinaryOp::Subtract => (Some(a.plus(&integer(-1), &b)), " - ", 0),
            BinaryOp::Multiply => (a.times(&b), " * ", 1),
            BinaryOp::Divide => match b.line() {
                Some((slope, [least, most]))
                    if slope.is_one() && least == most && most.is_integer() && !most.is_zero() =>
                {
                    self.divisor_shift = whole(&most);
                    (a.times(&Quantity::term(Factor::One, Order::power(-1), slope)), " / ", 1)
                }
                _ => (quotient(), " / ", 1),
            },
            BinaryOp::Div => (b.constant().and(quotient()).map(|q| q.rounded(false)), " div ", 1),
            BinaryOp::Power => {
                let times = b.constant().map(|c| whole(&c)).filter(|c| (0..=64).contains(c));
                let one = Quantity::number(Q::one());
                let power = times.and_then(|c| (0..c).try_fold(one, |power, _| power.times(&a)));
                let text = format!("{}^{}", a.operand(2), b.operand(2));
                return Ok(power.map(|power| power.written(text, 1)));
            }
            BinaryOp::Max if a.plus(&integer(-1), &b).line().is_none() => {
                let text = format!("max({}, {})", a.text, b.text);
                return Ok(Some(self.unknown(Unknown::Larger([a, b]), text)));
            }
            BinaryOp::Max | BinaryOp::Min => {
                let test = if op == BinaryOp::Max { Ordering::is_ge } else { Ordering::is_le };
                return Ok(Some(if self.compare(expr, [&a, &b], test)? { a } else { b }));
            }
            _ => return Ok(None),
        };
        let text = [a.operand(level), b.operand(level + 1)].join(sign);
        Ok(value.map(|value| value.written(text, level)))
    }

    fn first_arm<'e>(
        &mut self,
        subject: &Expr,
        arms: impl IntoIterator<Item = (&'e Pattern, &'e Expr)>,
        scope: &Scope,
    ) -> Solved<Option<Quantity>> {
        let (value, mut scope) = (self.number(subject, scope)?, scope.clone());
        for (pattern, arm) in arms {
            if let Pattern::Number(wanted) = pattern {
                let wanted = Quantity::number(wanted.to_big());
                if !self.compare(subject, [&value, &wanted], Ordering::is_eq)? {
                    continue;
                }
            } else if let Pattern::Bind(local) = pattern {
                scope.insert(*local, value);
            }
            return self.number(arm, &scope).map(Some);
        }
        Ok(None)
    }

    fn call(&mut self, id: DefId, arguments: &[Expr], scope: &Scope) -> Solved<Option<Quantity>> {
        let def = &self.words.program.defs[id.0];
        if self.words.is_library(id, "finSum")
            && let [low, high, Expr { kind: ExprKind::Lambda(params, term), .. }] = arguments
        {
            let (low, high) = (self.number(low, scope)?, self.number(high, scope)?);
            let (name, mut scope) = (self.words.variable(1), scope.clone());
            let index = Quantity::term(Factor::Index, Order::power(0), Q::one());
            scope.insert(params[0], index.written(name.to_owned(), 2));
            let term = self.number(term, &scope)?;
            let inside = format!("{}, {}, {name} => {}", low.text, high.text, term.text);
            let text = self.words.call(id, &inside);
            return Ok(Some(self.unknown(Unknown::Sum([low, high, term]), text)));
        }
        let arguments = arguments.iter().map(|argument| self.number(argument, scope));
        let arguments = arguments.collect::<Solved<Vec<_>>>()?;
        let texts: Vec<_> = arguments.iter().map(|argument| &*argument.text).collect();
        let text = self.words.call(id, &texts.join(", "));
        if id == self.def {
            return Ok(Some(self.unknown(Unknown::Call(arguments[0].clone()), text)));
        }
        if !self.words.program.module_at(def.header.keyword.file).shipped {
            if self.depth == DEEPEST {
                return Err(Refusal::about(&def.header.name, "is another recursion"));
            }
            if !self.helpers.contains(&id) {
                self.helpers.push(id);
            }
            self.depth += 1;
            let read = self.number(&def.body, &def.params.iter().copied().zip(arguments).collect());
            self.depth -= 1;
            return read.map(Some);
        }
        let power = |power| Quantity::term(Factor::One, Order { power, logs: 0 }, Q::one());
        let read = match (&*def.header.name, &arguments[..]) {
            ("floor", [x]) => Some(x.rounded(false)),
            ("ceil", [x]) => Some(x.rounded(true)),
            ("sqrt", [x]) if x.text == HOLE => Some(power(integer(2).recip())),
            ("ln", [x]) if x.text == HOLE => {
                self.laws.extend([
                    format!("ln_as_log2({HOLE})"),
                    format!("log2_nonneg({HOLE})"),
                    "ln_two_digits".to_owned(),
                ]);
                Some(Quantity::uncertain(
                    Order::logarithm(),
                    [Q::new(2.into(), 3.into()), Q::one()],
                ))
            }
            ("pow", [x, y]) if x.text == HOLE => {
                self.has_pow = true;
                y.constant().map(power)
            }
            _ => None,
        };
        Ok(read.map(|read| read.written(text, 2)))
    }
}
