//! Writes a program's expected cost as arithmetic, in which a numeric definition stands for the cost
//! of each recursion. A `bind` whose second part looks at the value is carried into its first part.

use super::Spelling;
use crate::elaborate::tree::{BinaryOp, DefId, Expr, ExprKind, LocalId, Looping, Pattern};
use crate::infer::names::primed;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Bounds on the nodes that are read, on how deep they lie, and on the length of a text.
const MOST_STEPS: usize = 2_000;
const DEEPEST: usize = 64;
const LONGEST: usize = 4_000;
/// How many terms of a sum may be written out.
const LONGEST_RANGE: i64 = 12;

pub(super) struct Recurrence {
    pub cost: String,
    /// The recursions whose costs it mentions.
    pub calls: Vec<DefId>,
    /// The laws that take the ends out of its sums.
    pub hints: Vec<String>,
}

#[derive(Clone)]
enum Value<'p> {
    Text(String),
    Delayed(&'p Expr, Scope<'p>),
    /// The result of a recursion, on which no cost may depend.
    Unknown,
}

type Scope<'p> = Rc<BTreeMap<LocalId, Value<'p>>>;

/// What is still to be done with a result.
#[derive(Clone)]
enum Then<'p> {
    Bind(Value<'p>),
    Map(Value<'p>),
}

struct Writer<'s, 'p> {
    spelling: &'s Spelling<'p>,
    calls: Vec<DefId>,
    hints: Vec<String>,
    /// The names of the parameters, and of the indices of the sums around this place.
    variables: Vec<String>,
    /// How indices compare with the ends of their ranges, and which of these facts were used.
    orders: Vec<([String; 2], Ordering, bool)>,
    steps: usize,
    depth: usize,
}

pub(super) fn of(spelling: &Spelling, id: DefId) -> Option<Recurrence> {
    let (def, variables) = (&spelling.program.defs[id.0], spelling.parameters(id));
    let scope = def.params.iter().copied().zip(variables.iter().cloned().map(Value::Text));
    let scope = Rc::new(scope.collect());
    let (calls, hints, orders) = Default::default();
    let mut writer = Writer { spelling, calls, hints, variables, orders, steps: 0, depth: 0 };
    let cost = writer.cost(&def.body, &scope, &[])?;
    Some(Recurrence { cost, calls: writer.calls, hints: writer.hints })
}

impl<'p> Writer<'_, 'p> {
    fn spend(&mut self) -> Option<()> {
        self.steps += 1;
        (self.steps <= MOST_STEPS).then_some(())
    }

    /// The cost of a distribution and of all that follows it.
    fn cost(&mut self, expr: &'p Expr, scope: &Scope<'p>, then: &[Then<'p>]) -> Option<String> {
        self.spend().filter(|()| self.depth < DEEPEST)?;
        let (variables, orders) = (self.variables.len(), self.orders.len());
        self.depth += 1;
        let cost = self.cost_by_kind(expr, scope, then);
        self.depth -= 1;
        self.variables.truncate(variables);
        self.orders.truncate(orders);
        cost.filter(|text| text.len() <= LONGEST)
    }

    fn cost_by_kind(
        &mut self,
        expr: &'p Expr,
        scope: &Scope<'p>,
        then: &[Then<'p>],
    ) -> Option<String> {
        let delayed = |expr| Value::Delayed(expr, scope.clone());
        match &expr.kind {
            ExprKind::Local(local) => match scope.get(local)? {
                Value::Delayed(expr, scope) => self.cost(expr, scope, then),
                _ => None,
            },
            ExprKind::If(condition, yes, no) => {
                let condition = self.text(condition, scope);
                self.either(condition, |w| w.cost(yes, scope, then), |w| w.cost(no, scope, then))
            }
            ExprKind::Let(pattern, subject, body) => {
                self.cost(body, &bound(pattern, delayed(subject), scope), then)
            }
            ExprKind::Match(subject, arms) => self.arms(subject, arms, scope, then),
            ExprKind::Apply(function, arguments) => {
                let (body, scope) = applied(&delayed(function), arguments.iter().map(delayed))?;
                self.cost(body, &scope, then)
            }
            ExprKind::Call(id, arguments) => self.call(*id, arguments, scope, then),
            _ => None,
        }
    }

    fn either(
        &mut self,
        condition: Option<String>,
        yes: impl FnOnce(&mut Self) -> Option<String>,
        no: impl FnOnce(&mut Self) -> Option<String>,
    ) -> Option<String> {
        match condition.as_deref() {
            Some("true") => yes(self),
            Some("false") => no(self),
            _ => match (yes(self)?, no(self)?) {
                (yes, no) if yes == no => Some(yes),
                (yes, no) => Some(format!("if {} then {} else {no}", condition?, summand(&yes))),
            },
        }
    }

    fn arms(
        &mut self,
        subject: &'p Expr,
        arms: &'p [(Pattern, Expr)],
        scope: &Scope<'p>,
        then: &[Then<'p>],
    ) -> Option<String> {
        self.spend()?;
        let ((pattern, arm), rest) = arms.split_first()?;
        let condition = match (pattern, self.text(subject, scope)) {
            _ if rest.is_empty() => Some("true".to_owned()),
            (Pattern::Wildcard | Pattern::Bind(_), _) => Some("true".to_owned()),
            (Pattern::Bool(wanted), Some(text)) => Some(match text.parse::<bool>() {
                Ok(truth) => (truth == *wanted).to_string(),
                Err(_) => format!("{} = {wanted}", factor(&text)),
            }),
            (Pattern::Number(wanted), Some(text)) => {
                let sides = [text, wanted.to_big().to_string()];
                let known = self.order(&sides).map(|order| order.is_eq().to_string());
                known.or_else(|| Some(format!("{} = {}", summand(&sides[0]), sides[1])))
            }
            _ => None,
        };
        let inner = bound(pattern, Value::Delayed(subject, scope.clone()), scope);
        self.either(
            condition,
            |w| w.cost(arm, &inner, then),
            |w| w.arms(subject, rest, scope, then),
        )
    }

    fn call(
        &mut self,
        id: DefId,
        arguments: &'p [Expr],
        scope: &Scope<'p>,
        then: &[Then<'p>],
    ) -> Option<String> {
        let (program, delayed) = (self.spelling.program, |e| Value::Delayed(e, scope.clone()));
        let def = &program.defs[id.0];
        if !then.is_empty()
            && let Some(later) = self.resume(Value::Unknown, then)
        {
            return Some(plus(&self.call(id, arguments, scope, &[])?, &later));
        }
        let before = |first| [&[first], then].concat();
        let is_basic = def.header.keyword.file == self.spelling.monad;
        match (if is_basic { &*def.header.name } else { "" }, arguments) {
            ("dunit", [result]) => self.resume(delayed(result), then),
            ("tick", [cost, rest]) => {
                Some(plus(&self.text(cost, scope)?, &self.cost(rest, scope, then)?))
            }
            ("coin", [chance, yes, no]) => {
                let (yes, no) = (self.cost(yes, scope, then)?, self.cost(no, scope, then)?);
                if yes == no {
                    return Some(yes);
                }
                let chance = factor(&self.text(chance, scope)?);
                Some(plus(&times(&chance, &yes), &times(&format!("(1 - {chance})"), &no)))
            }
            ("uniform", [low, high, function]) => {
                let ends = [self.text(low, scope)?, self.text(high, scope)?];
                self.mean(ends, &delayed(function), then)
            }
            ("bind", [first, next]) => self.cost(first, scope, &before(Then::Bind(delayed(next)))),
            ("fMap", [first, map]) => self.cost(first, scope, &before(Then::Map(delayed(map)))),
            ("combine", [first, second, _]) if then.is_empty() => {
                Some(plus(&self.cost(first, scope, &[])?, &self.cost(second, scope, &[])?))
            }
            _ if is_basic || !matches!(def.looping, Looping::No) => None,
            _ if !calls_onwards(&def.body, id) => {
                let scope = def.params.iter().copied().zip(arguments.iter().map(delayed));
                self.cost(&def.body, &Rc::new(scope.collect()), then)
            }
            _ if then.is_empty() => {
                let texts = arguments.iter().map(|argument| self.text(argument, scope));
                let texts = texts.collect::<Option<Vec<_>>>()?;
                self.calls.push(id);
                Some(format!("{}({})", self.spelling.scratch(id), texts.join(", ")))
            }
            _ => None,
        }
    }

    /// The cost of what follows a result.
    fn resume(&mut self, result: Value<'p>, then: &[Then<'p>]) -> Option<String> {
        let Some((first, rest)) = then.split_first() else { return Some("0".to_owned()) };
        let (Then::Bind(function) | Then::Map(function)) = first;
        let (body, scope) = applied(function, [result])?;
        match first {
            Then::Bind(_) => self.cost(body, &scope, rest),
            Then::Map(_) => self.resume(Value::Delayed(body, scope), rest),
        }
    }

    /// The mean cost over a range. If a condition asks about the index, a short range is written
    /// out, and otherwise the ends that it names are taken out of the sum.
    fn mean(
        &mut self,
        ends: [String; 2],
        function: &Value<'p>,
        then: &[Then<'p>],
    ) -> Option<String> {
        let index = primed(self.spelling.program, self.spelling.scope, "k", &self.variables);
        self.variables.push(index.clone());
        let place = self.orders.len();
        for (end, order) in ends.iter().zip([Ordering::Greater, Ordering::Less]) {
            self.orders.push(([index.clone(), end.clone()], order, false));
        }
        let at = |writer: &mut Self, index: &str| {
            let (body, scope) = applied(function, [Value::Text(index.to_owned())])?;
            writer.cost(body, &scope, then)
        };
        let (term, [low, high]) = (at(self, &index)?, &ends);
        let is_named = [place, place + 1].map(|place| self.orders[place].2);
        let mentions = |wanted: &str| super::words(&term).any(|word| word == wanted);
        if is_named == [false; 2] && !mentions(&index) {
            return Some(term);
        }
        let mut taken = "0".to_owned();
        if let Some((low, high)) = whole(low).zip(whole(high))
            && (0..LONGEST_RANGE).contains(&(high - low))
            && (is_named != [false; 2] || mentions("if"))
        {
            for index in low..=high {
                taken = plus(&taken, &at(self, &index.to_string())?);
            }
            return Some(format!("{} / {}", factor(&taken), high - low + 1));
        }
        let mut range = ends.clone();
        for (side, law, step) in [(0, "sum_first", 1), (1, "sum_last", -1)] {
            if is_named[side] {
                self.hints.push(format!("{}({})", self.spelling.summing(law), range.join(", ")));
                range[side] = match whole(&ends[side]) {
                    Some(end) => (end + step).to_string(),
                    None => summand(&ends[side]) + if step > 0 { " + 1" } else { " - 1" },
                };
                taken = plus(&taken, &at(self, &ends[side])?);
            }
        }
        let count = match (&**low, high.strip_suffix(" - 1")) {
            ("0", Some(count)) => count.to_owned(),
            ("0", None) => plus(high, "1"),
            ("1", _) => high.clone(),
            _ => format!("{} - {} + 1", summand(high), factor(low)),
        };
        let sum =
            format!("{}({}, {index} => {term})", self.spelling.summing("finSum"), range.join(", "));
        Some(format!("{} / {}", factor(&plus(&taken, &sum)), factor(&count)))
    }

    fn order(&mut self, [left, right]: &[String; 2]) -> Option<Ordering> {
        if left == right {
            return Some(Ordering::Equal);
        }
        if let Some((left, right)) = whole(left).zip(whole(right)) {
            return Some(left.cmp(&right));
        }
        let (sides, order, is_used) = self.orders.iter_mut().find(|([index, end], ..)| {
            [index, end] == [left, right] || [end, index] == [left, right]
        })?;
        *is_used = true;
        Some(if sides[0] == *left { *order } else { order.reverse() })
    }

    /// An expression as it was written, with the values of its variables put in.
    fn text(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Option<String> {
        self.spend()?;
        let expr = expr.unwidened();
        if let ExprKind::Local(local) = &expr.kind {
            return match scope.get(local)? {
                Value::Text(text) => Some(text.clone()),
                Value::Delayed(expr, scope) => self.text(expr, scope),
                Value::Unknown => None,
            };
        }
        if let ExprKind::Binary(op, left, right) = &expr.kind
            && let Some(test) = comparison(*op)
            && let sides = [self.text(left, scope)?, self.text(right, scope)?]
            && let Some(order) = self.order(&sides)
        {
            return Some(test(order).to_string());
        }
        if let ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) = &expr.kind {
            let [left, right] = [self.text(left, scope)?, self.text(right, scope)?];
            let sign = if *op == BinaryOp::And { "&&" } else { "||" };
            return Some(match (left.parse::<bool>(), right.parse::<bool>()) {
                (Ok(truth), _) | (_, Ok(truth)) if truth == (*op == BinaryOp::Or) => {
                    truth.to_string()
                }
                (Ok(_), _) => right,
                (_, Ok(_)) => left,
                _ => format!("{} {sign} {}", factor(&left), factor(&right)),
            });
        }
        let (mut variables, mut pending) = (BTreeMap::new(), vec![expr]);
        while let Some(part) = pending.pop() {
            pending.extend(part.children());
            if matches!(part.kind, ExprKind::Local(local) if scope.contains_key(&local)) {
                variables.insert(part.span.start, part);
            }
        }
        let source = &self.spelling.program.source(expr.span.file).text;
        let (mut text, mut done) = (String::new(), expr.span.start as usize);
        for variable in variables.into_values() {
            text += source.get(done..variable.span.start as usize)?;
            text += &factor(&self.text(variable, scope)?);
            done = variable.span.end as usize;
        }
        text += source.get(done..expr.span.end as usize)?;
        (text.len() <= LONGEST).then_some(text)
    }
}

fn whole(text: &str) -> Option<i64> {
    text.parse::<i32>().ok().map(i64::from)
}

fn comparison(op: BinaryOp) -> Option<fn(Ordering) -> bool> {
    Some(match op {
        BinaryOp::Equal => Ordering::is_eq,
        BinaryOp::NotEqual => Ordering::is_ne,
        BinaryOp::Less => Ordering::is_lt,
        BinaryOp::LessEqual => Ordering::is_le,
        BinaryOp::Greater => Ordering::is_gt,
        BinaryOp::GreaterEqual => Ordering::is_ge,
        _ => return None,
    })
}

/// The scope inside a pattern. The parts of a value that is taken apart are unknown.
fn bound<'p>(pattern: &Pattern, value: Value<'p>, scope: &Scope<'p>) -> Scope<'p> {
    let mut scope = scope.clone();
    match pattern {
        Pattern::Bind(local) => drop(Rc::make_mut(&mut scope).insert(*local, value)),
        Pattern::Tuple(parts) | Pattern::Construct(_, _, parts) => {
            scope = parts.iter().fold(scope, |scope, part| bound(part, Value::Unknown, &scope));
        }
        _ => {}
    }
    scope
}

/// The body of a function, and its scope with these arguments.
fn applied<'p>(
    function: &Value<'p>,
    arguments: impl IntoIterator<Item = Value<'p>>,
) -> Option<(&'p Expr, Scope<'p>)> {
    let Value::Delayed(expr, scope) = function else { return None };
    match &expr.kind {
        ExprKind::Local(local) => applied(scope.get(local)?, arguments),
        ExprKind::Lambda(params, body) => {
            let mut scope = scope.clone();
            Rc::make_mut(&mut scope).extend(params.iter().copied().zip(arguments));
            Some((body, scope))
        }
        _ => None,
    }
}

/// Whether the body calls this definition or a later one, as only a recursion can.
fn calls_onwards(body: &Expr, def: DefId) -> bool {
    matches!(body.kind, ExprKind::Call(callee, _) if callee >= def)
        || body.children().into_iter().any(|child| calls_onwards(child, def))
}

/// The text without what stands in brackets.
fn outline(text: &str) -> String {
    let mut depth = 0;
    let is_outside = |&character: &char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character != ')'
    };
    text.chars().filter(is_outside).collect()
}

fn factor(text: &str) -> String {
    if outline(text).chars().all(super::is_in_name) { text.to_owned() } else { format!("({text})") }
}

fn summand(text: &str) -> String {
    let is_open = super::words(&outline(text)).any(|word| ["if", "let"].contains(&word));
    if is_open { format!("({text})") } else { text.to_owned() }
}

fn plus(left: &str, right: &str) -> String {
    match (left, right) {
        ("0", only) | (only, "0") => only.to_owned(),
        _ => format!("{} + {}", summand(left), summand(right)),
    }
}

fn times(chance: &str, cost: &str) -> String {
    if cost == "0" { cost.to_owned() } else { format!("{chance} * {}", factor(cost)) }
}
