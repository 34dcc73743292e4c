//! `forall x: T`. Trying values can refute it, and proves it only where a few stand for all.

use super::code::{Code, Compiler};
use super::generic::sees_order;
use super::library::shipped_name;
use super::machine::Machine;
use super::stop::{Doubt, Eval};
use super::value::Value;
use crate::elaborate::tree::{
    BinaryOp, Def, Expr, ExprKind, LIST, LocalId, Pattern, Type, UnaryOp,
};
use crate::syntax::Span;
use excert_kernel::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many small values are tried, by the number of quantifiers that are nested together.
const VALUES_TRIED: [usize; 4] = [32, 9, 5, 3];
/// How many are tried before the tables that they fill are sealed.
const VALUES_BEFORE_SEALING: usize = 5;
/// A longer guarded range is only tried in part.
const LONGEST_RANGE: i64 = 10_000;
/// The farthest from a landmark that decisive integers may lie.
const WIDEST_MARGIN: i64 = 64;

pub(super) struct Quantifier {
    slot: usize,
    /// `None` if it depends on the type variables of a definition.
    ty: Option<Type>,
    body: Code,
    tries: usize,
    /// For an `Int`: terms that the body's premises put below it and above it.
    range: Option<[Code; 2]>,
    landmarks: Option<Landmarks>,
    /// What to say if no value settles it.
    doubt: Doubt,
    span: Span,
}

/// Present when the body sees its variables only through comparisons, sampled functions and
/// membership in lists and runs. Its truth then changes only near finitely many values.
struct Landmarks {
    sources: Vec<(Source, Code)>,
    margin: i64,
}

#[derive(Clone, Copy)]
enum Source {
    /// A value that a variable is compared with.
    Itself,
    /// A list that it is sought in.
    Items,
    /// A run that may end with it.
    Ends,
    /// A function that takes it as this argument, of so many.
    Argument(usize, usize),
}

/// Finds the landmarks of a body.
struct Survey<'a, 'p> {
    compiler: &'a Compiler<'p>,
    ty: &'a Type,
    /// The quantified variables of that type.
    variables: Vec<LocalId>,
    /// Every variable that the quantifier or its body binds.
    bound: FxHashSet<LocalId>,
    sources: Vec<(Source, &'a Expr)>,
    largest_offset: i64,
    ordered: bool,
}

pub(super) fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
    matches!(op, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
}

/// Which parameter is the `a`, if a definition takes an `a` and a `List<a>` to a number or a truth
/// value. Whatever its body, it can only compare them, so the list's items are all its landmarks.
fn sought_in_list(def: &Def) -> Option<usize> {
    let ty = |local: LocalId| &def.locals[local.0].ty;
    let (&[first, second], Type::Bool | Type::Int | Type::Real) = (&def.params[..], ty(def.result))
    else {
        return None;
    };
    [(first, second), (second, first)].into_iter().position(|(item, list)| {
        matches!((ty(item), ty(list)), (Type::Var(_), Type::Data(LIST, of)) if of[0] == *ty(item))
    })
}

fn inner_quantifiers(expr: &Expr) -> usize {
    let own = usize::from(matches!(expr.kind, ExprKind::Forall(..)));
    own + expr.children().into_iter().map(inner_quantifiers).max().unwrap_or(0)
}

fn collect_bound(expr: &Expr, bound: &mut FxHashSet<LocalId>) {
    fn in_pattern(pattern: &Pattern, bound: &mut FxHashSet<LocalId>) {
        match pattern {
            Pattern::Bind(local) => bound.extend([*local]),
            Pattern::Construct(_, _, parts) | Pattern::Tuple(parts) => {
                parts.iter().for_each(|part| in_pattern(part, bound));
            }
            _ => {}
        }
    }
    match &expr.kind {
        ExprKind::Lambda(params, _) => bound.extend(params),
        ExprKind::Forall(local, _) | ExprKind::ForallIn(local, ..) => bound.extend([*local]),
        ExprKind::Let(pattern, ..) => in_pattern(pattern, bound),
        ExprKind::Match(_, arms) => arms.iter().for_each(|(pattern, _)| in_pattern(pattern, bound)),
        _ => {}
    }
    expr.children().into_iter().for_each(|child| collect_bound(child, bound));
}

impl<'a> Survey<'a, '_> {
    /// Whether a term has one value throughout the quantifier.
    fn is_fixed(&self, expr: &Expr) -> bool {
        match expr.kind {
            ExprKind::Local(local) => !self.bound.contains(&local),
            _ => expr.children().into_iter().all(|child| self.is_fixed(child)),
        }
    }

    /// Whether a term is a quantified variable, plus or minus a small number.
    fn is_variable(&mut self, expr: &Expr) -> bool {
        let is_one = |e: &Expr| matches!(e.kind, ExprKind::Local(l) if self.variables.contains(&l));
        let ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, a, b) = &expr.kind else {
            return is_one(expr);
        };
        let ExprKind::Number(offset) = &b.kind else { return false };
        let offset = offset.to_i64().filter(|offset| offset.unsigned_abs() <= 8 && is_one(a));
        self.largest_offset = self.largest_offset.max(offset.map_or(0, i64::abs));
        self.ordered |= offset.is_some();
        offset.is_some()
    }

    /// Whether every use of the variables in `expr` is of a kind that has landmarks.
    fn visit(&mut self, expr: &'a Expr) -> bool {
        match &expr.kind {
            ExprKind::Local(local) => return !self.variables.contains(local),
            ExprKind::Forall(local, _) if self.compiler.locals[local.0].ty == *self.ty => {
                self.variables.push(*local);
            }
            ExprKind::Binary(op, a, b) if is_comparison(*op) => {
                let other = match (self.is_variable(a), self.is_variable(b)) {
                    (false, false) => return self.visit(a) && self.visit(b),
                    (true, true) => None,
                    (true, false) => Some(b),
                    (false, true) => Some(a),
                };
                self.ordered |= !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
                return other.is_none_or(|other| self.note(Source::Itself, other));
            }
            ExprKind::Apply(function, args) => {
                let mut tame = self.visit(function);
                for (index, arg) in args.iter().enumerate() {
                    tame &= match self.is_variable(arg) {
                        true => self.note(Source::Argument(index, args.len()), function),
                        false => self.visit(arg),
                    };
                }
                return tame;
            }
            ExprKind::Call(def, args) => {
                if let Some(at) = sought_in_list(&self.compiler.program.defs[def.0])
                    && self.is_variable(&args[at])
                {
                    let program = self.compiler.program;
                    self.ordered |= sees_order(program, &program.defs[def.0]);
                    return self.note(Source::Items, &args[1 - at]);
                }
                let program = self.compiler.program;
                if shipped_name(program, &program.defs[def.0].header) == Some(["runs", "canEnd"])
                    && self.is_variable(&args[1])
                {
                    return self.note(Source::Ends, &args[0]);
                }
            }
            _ => {}
        }
        expr.children().into_iter().all(|child| self.visit(child))
    }

    fn note(&mut self, source: Source, term: &'a Expr) -> bool {
        self.sources.push((source, term));
        self.is_fixed(term)
    }

    /// Collects fixed terms that a premise puts below and above the variable.
    fn bounds(&self, premise: &'a Expr, ends: &mut [Option<&'a Expr>; 2]) {
        let (low, high) = match &premise.kind {
            ExprKind::Binary(BinaryOp::And, a, b) => {
                self.bounds(a, ends);
                return self.bounds(b, ends);
            }
            ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual, low, high)
            | ExprKind::Binary(BinaryOp::Greater | BinaryOp::GreaterEqual, high, low) => {
                (low, high)
            }
            _ => return,
        };
        for (end, variable, term) in [(0, high, low), (1, low, high)] {
            let variable = match &variable.kind {
                ExprKind::Unary(UnaryOp::ToReal, inner) => inner,
                _ => variable,
            };
            let is_it = matches!(variable.kind, ExprKind::Local(l) if l == self.variables[0]);
            if is_it && self.is_fixed(term) {
                ends[end] = Some(term);
            }
        }
    }
}

impl Compiler<'_> {
    pub fn quantifier(&mut self, local: LocalId, body: &Expr, span: Span) -> Quantifier {
        let slot = self.bind(local);
        let ty = self.known_type(local);
        let inner = inner_quantifiers(body);
        let tries = VALUES_TRIED[(self.quantifiers + inner).min(VALUES_TRIED.len() - 1)];
        let declared = self.locals[local.0].ty.clone();
        let mut bound = FxHashSet::from_iter([local]);
        collect_bound(body, &mut bound);
        let mut survey = Survey {
            compiler: self,
            ty: &declared,
            variables: vec![local],
            bound,
            sources: Vec::new(),
            largest_offset: 0,
            ordered: false,
        };
        let (mut ends, mut rest) = ([None, None], body);
        while let ExprKind::Binary(BinaryOp::Implies, premise, conclusion) = &rest.kind {
            survey.bounds(premise, &mut ends);
            rest = conclusion;
        }
        if let ExprKind::Unary(UnaryOp::Not, sought) = &rest.kind {
            survey.bounds(sought, &mut ends);
        }
        let is_whole = matches!(declared, Type::Int | Type::Var(_));
        let tame = survey.visit(body) && (is_whole || !survey.ordered);
        // Each further variable must find room on both sides of the earlier ones.
        let margin = (2 * survey.largest_offset + 1) << (survey.variables.len() - 1).min(16);
        let sources: Vec<_> =
            survey.sources.iter().map(|(s, term)| (*s, (*term).clone())).collect();
        let ends = ends.map(|end| end.cloned());

        let landmarks = (tame && margin <= WIDEST_MARGIN).then(|| {
            let sources = sources.iter().map(|(source, term)| (*source, self.compile(term)));
            Landmarks { sources: sources.collect(), margin }
        });
        let range = match &ends {
            [Some(low), Some(high)] if is_whole => Some([self.compile(low), self.compile(high)]),
            _ => None,
        };
        let is_exists =
            ["exists", "∃"].iter().any(|word| self.program.text(span).starts_with(word));
        let doubt = if is_exists { Doubt::Exists } else { Doubt::Forall };
        self.quantifiers += 1;
        let body = self.compile(body);
        self.quantifiers -= 1;
        Quantifier { slot, ty, body, tries, range, landmarks, doubt, span }
    }
}

impl Machine<'_> {
    #[inline(never)]
    pub fn forall(&mut self, quantifier: &Quantifier, base: usize) -> Eval<Value> {
        self.depth += 4;
        let verdict = self.try_values(quantifier, base).map_err(|stop| stop.at(quantifier.span))?;
        self.depth -= 4;
        Ok(verdict)
    }

    fn try_values(&mut self, quantifier: &Quantifier, base: usize) -> Eval<Value> {
        let Quantifier { slot, body, span, .. } = quantifier;
        let unsure = Value::Unsure(quantifier.doubt, *span);
        let Some(ty) = &quantifier.ty else { return Ok(unsure) };
        if let Some(values) = self.every_value(ty) {
            return self.holds_for_each(values.into_iter(), *slot, body, base);
        }
        if let Some([low, high]) = self.guarded_range(quantifier, base)? {
            let range = self.range(&low, &high)?;
            return self.holds_for_each(range, *slot, body, base);
        }
        let mut small = self.first_values(ty, quantifier.tries).into_iter();
        let first = small.by_ref().take(VALUES_BEFORE_SEALING);
        if let refuted @ Value::Bool(false) = self.holds_for_each(first, *slot, body, base)? {
            return Ok(refuted);
        }
        if let Some(landmarks) = &quantifier.landmarks
            && let Some(marks) = self.marks(landmarks, base)?
            && let Some(values) = self.decisive_values(ty, marks, landmarks.margin)?
        {
            return self.holds_for_each(values.into_iter(), *slot, body, base);
        }
        Ok(match self.holds_for_each(small, *slot, body, base)? {
            refuted @ Value::Bool(false) => refuted,
            _ => unsure,
        })
    }

    /// A term's value, unless it is undefined, which a guard in the body may allow for.
    fn if_defined(&mut self, term: &Code, base: usize) -> Eval<Option<Value>> {
        match self.attempt(|machine| machine.eval(term, base)) {
            Err(stop) if stop.is_undefined() => Ok(None),
            result => result.map(Some),
        }
    }

    /// Integers outside which the premises of the body are false.
    fn guarded_range(&mut self, quantifier: &Quantifier, base: usize) -> Eval<Option<[Value; 2]>> {
        let Some([low, high]) = &quantifier.range else { return Ok(None) };
        let (Some(Value::Number(low)), Some(Value::Number(high))) =
            (self.if_defined(low, base)?, self.if_defined(high, base)?)
        else {
            return Ok(None);
        };
        let (low, high) = (low.floor(), high.floor());
        let short = self.meter.subtract(&high, &low)? <= LONGEST_RANGE.into();
        Ok(short.then(|| [low, high].map(Value::Number)))
    }

    fn marks(&mut self, landmarks: &Landmarks, base: usize) -> Eval<Option<Vec<Value>>> {
        let mut marks = Vec::new();
        for (source, term) in &landmarks.sources {
            match (source, self.if_defined(term, base)?) {
                (Source::Itself, Some(value)) => marks.push(value),
                (Source::Items, Some(list)) => marks.extend(list.items().cloned()),
                (Source::Ends, Some(run)) => match self.ends_of(&run)? {
                    Some(ends) => marks.extend(ends),
                    None => return Ok(None),
                },
                (Source::Argument(_, 1), Some(Value::Table(table))) => marks.extend(table.seal()),
                (Source::Argument(index, _), Some(Value::Table(table))) => {
                    let keys = table.seal();
                    marks.extend(keys.iter().filter_map(|key| key.fields().get(*index).cloned()));
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(marks))
    }

    /// Values that stand for all of a type, where only `marks` are special: for integers those
    /// within `margin` of one, and otherwise the marks and `margin` values that are none of them.
    pub fn decisive_values(
        &mut self,
        ty: &Type,
        mut marks: Vec<Value>,
        margin: i64,
    ) -> Eval<Option<Vec<Value>>> {
        self.meter.spend(marks.len() as u64 * (2 * margin as u64 + 1) * 2)?;
        if let Type::Int | Type::Var(_) = ty {
            marks.push(Value::ZERO);
            let centres: Option<Vec<&Rational>> = marks.iter().map(Value::rational).collect();
            let mut values = Vec::new();
            for centre in centres.iter().flatten() {
                for offset in -margin..=margin {
                    values.push(self.meter.add(centre, &offset.into())?);
                }
            }
            values.sort();
            values.dedup();
            return Ok(centres.map(|_| values.into_iter().map(Value::Number).collect()));
        }
        let mut taken = FxHashMap::<u64, Vec<&Value>>::default();
        for mark in &marks {
            let Some(hash) = mark.fingerprint() else { return Ok(None) };
            taken.entry(hash).or_default().push(mark);
        }
        let wanted = margin as usize;
        let mut fresh = self.first_values(ty, taken.len() + wanted);
        fresh.retain(|value| {
            let Some(hash) = value.fingerprint() else { return false };
            !taken.get(&hash).into_iter().flatten().any(|mark| value.is_same_plain(mark))
        });
        let enough = fresh.len() >= wanted;
        marks.extend(fresh.into_iter().take(wanted));
        Ok(enough.then_some(marks))
    }
}
