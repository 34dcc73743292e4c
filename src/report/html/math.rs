//! Expressions of the typed tree as formulas.

use super::formula::{Formula, Level, STACKED_WIDTH};
use super::links::Links;
use super::notation::Notation;
use crate::elaborate::Declaration;
use crate::elaborate::tree::{
    BinaryOp, CONCAT, CONS, DataId, DefId, Expr, ExprKind, LIST, Local, LocalId, PRELUDE, Pattern,
    Type, UnaryOp,
};
use crate::syntax::FileId;
use excert_kernel::Rational;
use std::collections::BTreeMap;

/// Writes the expressions of one declaration.
pub(super) struct Math<'a, 'p> {
    pub links: &'a mut Links<'p>,
    locals: &'p [Local],
    /// The bound variables that are shown under another name than their own.
    renamed: BTreeMap<LocalId, String>,
    /// The names of the variables in scope, outermost first.
    scope: Vec<String>,
}

pub(super) fn relation_sign(op: BinaryOp) -> Option<&'static str> {
    Some(match op {
        BinaryOp::Equal => "=",
        BinaryOp::NotEqual => "≠",
        BinaryOp::Less => "<",
        BinaryOp::LessEqual => "≤",
        BinaryOp::Greater => ">",
        BinaryOp::GreaterEqual => "≥",
        _ => return None,
    })
}

fn is_number(expr: &Expr, value: i64) -> bool {
    matches!(&expr.unwidened().kind, ExprKind::Number(number) if number.to_i64() == Some(value))
}

fn number(value: &Rational) -> Formula {
    let (top, bottom) = value.to_big().into_raw();
    let mut size = Formula::number(&top.magnitude().to_string());
    if !value.is_integer() {
        size = size.over(Formula::number(&bottom.to_string()));
    }
    if value.sign().is_lt() { negated(size) } else { size }
}

fn negated(operand: Formula) -> Formula {
    Formula::sign("−").then(operand.within(Level::Product)).at(Level::Sum)
}

/// The right side of a comparison, or of the last in a conjunction.
fn last_side(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Binary(BinaryOp::And, _, last) => last_side(last),
        ExprKind::Binary(op, _, side) => relation_sign(*op).map(|_| &**side),
        _ => None,
    }
}

/// Whether it is a `forall` of a negation, which may have conditions, or the `inside` of one.
fn denies(expr: &Expr, inside: bool) -> bool {
    match &expr.kind {
        ExprKind::Forall(_, body) | ExprKind::ForallIn(.., body) => denies(body, true),
        ExprKind::Binary(BinaryOp::Implies, _, rest) => inside && denies(rest, true),
        kind => inside && matches!(kind, ExprKind::Unary(UnaryOp::Not, _)),
    }
}

impl<'a, 'p> Math<'a, 'p> {
    pub fn new(links: &'a mut Links<'p>, locals: &'p [Local]) -> Self {
        Self { links, locals, renamed: BTreeMap::new(), scope: Vec::new() }
    }

    pub fn depth(&self) -> usize {
        self.scope.len()
    }

    /// Ends the scope of the variables that came after [`Math::depth`] was asked.
    pub fn leave(&mut self, depth: usize) {
        self.scope.truncate(depth);
    }

    /// Brings a variable into scope under its own name, which samples and instances use too.
    fn declare(&mut self, id: LocalId) -> Formula {
        self.scope.push(self.locals[id.0].name.to_string());
        Formula::name(&self.locals[id.0].name)
    }

    /// Brings a variable into scope under a name that hides no other.
    fn bind(&mut self, id: LocalId) -> Formula {
        let own = self.locals[id.0].name.to_string();
        if own == "_" {
            return Formula::name(&own);
        }
        let name = self.unused(&[&own, &format!("{own}'")]);
        self.renamed.insert(id, name.clone());
        Formula::name(&name)
    }

    fn unused(&mut self, wishes: &[&str]) -> String {
        let numbered = (self.scope.len()..).map(|count| format!("{}{count}", wishes[0]));
        let mut names = wishes.iter().map(|&wish| wish.to_owned()).chain(numbered);
        let name = names.find(|name| !self.scope.contains(name)).unwrap_or_default();
        self.scope.push(name.clone());
        name
    }

    fn local(&self, id: LocalId) -> Formula {
        Formula::name(self.renamed.get(&id).map_or(&self.locals[id.0].name, |name| name))
    }

    fn special(&mut self, notation: Notation, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.links.notation.entry(notation).or_default();
        notation.write(parts)
    }

    /// `n ∈ ℕ, l : List<Int>`, and the conditions that this leaves unsaid.
    pub fn parameters(&mut self, params: &[LocalId], requires: &[Expr]) -> (Formula, Vec<Formula>) {
        let natural = |condition: &Expr| match &condition.kind {
            ExprKind::Binary(BinaryOp::GreaterEqual, a, zero) if is_number(zero, 0) => match a.kind
            {
                ExprKind::Local(id) if a.ty == Type::Int && params.contains(&id) => Some(id),
                _ => None,
            },
            _ => None,
        };
        let naturals: Vec<_> = requires.iter().filter_map(natural).collect();
        let kind = |id: &LocalId| (&self.locals[id.0].ty, naturals.contains(id));
        let groups: Vec<_> = params.chunk_by(|a, b| kind(a) == kind(b)).collect();
        let groups = groups.into_iter().map(|group| {
            let names = Formula::commas(group.iter().map(|&id| self.declare(id)));
            match naturals.contains(&group[0]) {
                true => names.infix("∈", self.special(Notation::Naturals, []), Level::Comparison),
                false => self.typed(names, group[0]),
            }
        });
        let groups = Formula::commas(groups.collect::<Vec<_>>());
        let rest = requires.iter().filter(|condition| natural(condition).is_none());
        (groups, rest.map(|condition| self.expr(condition)).collect())
    }

    fn typed(&mut self, names: Formula, id: LocalId) -> Formula {
        let ty = &self.locals[id.0].ty;
        let shown = self.links.program.show_type(self.links.root, ty);
        let (sign, ty) = match ty {
            Type::Int => ("∈", Formula::name("ℤ")),
            Type::Real => ("∈", Formula::name("ℝ")),
            Type::Data(data, _) if *data != LIST => {
                (":", Formula::linked(&shown, &self.links.anchor(Declaration::Data(*data))))
            }
            _ => (":", Formula::words(&shown.replace("->", "→"))),
        };
        names.infix(sign, ty, Level::Comparison)
    }

    /// A pattern of a proof's `let` or `case`, whose variables stay in scope.
    pub fn declaring(&mut self, pattern: &Pattern) -> Formula {
        self.pattern(pattern, Self::declare)
    }

    fn pattern(&mut self, pattern: &Pattern, bind: fn(&mut Self, LocalId) -> Formula) -> Formula {
        let mut each = |parts: &[Pattern]| -> Vec<_> {
            parts.iter().map(|part| self.pattern(part, bind)).collect()
        };
        match pattern {
            Pattern::Construct(data, index, fields) => {
                let fields = each(fields);
                self.construct(*data, *index, fields)
            }
            Pattern::Tuple(items) => Formula::commas(each(items)).bracketed(),
            Pattern::Wildcard => Formula::name("_"),
            Pattern::Bind(id) => bind(self, *id),
            Pattern::Number(value) => number(value),
            Pattern::Bool(truth) => Formula::words(&truth.to_string()),
        }
    }

    fn each(&mut self, exprs: &[Expr]) -> Vec<Formula> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn expr(&mut self, expr: &Expr) -> Formula {
        let depth = self.depth();
        let formula = match &expr.kind {
            ExprKind::Number(value) => {
                let written = self.links.program.text(expr.span);
                let is_decimal = written.contains('.')
                    && written.chars().all(|digit| digit == '.' || digit.is_ascii_digit());
                if is_decimal { Formula::number(written) } else { number(value) }
            }
            ExprKind::Bool(truth) => Formula::words(&truth.to_string()),
            ExprKind::Local(id) => self.local(*id),
            // An `asRun` that was not written has the place of its argument.
            ExprKind::Call(id, args)
                if self.links.program.runs.as_ref().is_some_and(|runs| runs.as_run == *id)
                    && args[0].span == expr.span =>
            {
                self.expr(&args[0])
            }
            ExprKind::Call(id, args) => self.call(*id, args),
            ExprKind::Construct(data, index, fields) => {
                let fields = self.each(fields);
                self.construct(*data, *index, fields)
            }
            ExprKind::List(items) => Formula::commas(self.each(items)).fenced('[', ']'),
            ExprKind::Tuple(items) => Formula::commas(self.each(items)).bracketed(),
            ExprKind::Apply(function, args) => self.expr(function).applied_to(self.each(args)),
            ExprKind::Lambda(params, body) => self.lambda(params, body),
            ExprKind::Unary(UnaryOp::Not, denial) if denies(denial, false) => {
                self.quantified(denial, true)
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary(op, a, b) => self.binary(*op, a, b),
            ExprKind::If(condition, a, b) if is_number(a, 1) && is_number(b, 0) => {
                let condition = self.expr(condition);
                self.special(Notation::Indicator, [condition])
            }
            ExprKind::If(..) => self.conditional(expr),
            ExprKind::Let(pattern, value, body) => {
                let value = self.expr(value).within(Level::Implication);
                let binding = self.pattern(pattern, Self::bind).infix(":=", value, Level::Open);
                let head = Formula::words("let ").then(binding).then(Formula::words(" in "));
                head.nested().then_break(self.expr(body)).at(Level::Open)
            }
            ExprKind::Match(subject, arms) => self.matching(subject, arms),
            ExprKind::Is(subject, pattern) => {
                let subject = self.expr(subject).within(Level::Atom).then(Formula::words(" is "));
                subject.then(self.pattern(pattern, Self::bind)).at(Level::Comparison)
            }
            ExprKind::Forall(..) | ExprKind::ForallIn(..) => self.quantified(expr, false),
        };
        self.leave(depth);
        formula
    }

    /// A `forall`, or if it `is_denied`, the `exists` that is its negation.
    fn quantified(&mut self, expr: &Expr, is_denied: bool) -> Formula {
        let (range, body) = match &expr.kind {
            ExprKind::Forall(id, body) => {
                let name = self.bind(*id);
                (self.typed(name, *id), body)
            }
            ExprKind::ForallIn(id, lo, hi, body) => {
                let ends = [self.expr(lo), Formula::name("…"), self.expr(hi)];
                let range = Formula::commas(ends).fenced('{', '}');
                (self.bind(*id).infix("∈", range, Level::Comparison), body)
            }
            ExprKind::Binary(BinaryOp::Implies, condition, rest) => {
                let condition = self.expr(condition).within(Level::And);
                let rest = self.quantified(rest, is_denied).within(Level::And);
                return condition.infix("∧", rest, Level::And);
            }
            ExprKind::Unary(UnaryOp::Not, sought) => return self.expr(sought),
            _ => return self.expr(expr),
        };
        let body = if is_denied { self.quantified(body, true) } else { self.expr(body) };
        let sign = Formula::sign(if is_denied { "∃" } else { "∀" });
        sign.then(range).then(Formula::words(". ")).nested().then_break(body).at(Level::Open)
    }

    fn matching(&mut self, subject: &Expr, arms: &[(Pattern, Expr)]) -> Formula {
        let head = Formula::words("match ").then(self.expr(subject)).then(Formula::words(" with"));
        let arms = arms.iter().fold(head.nested(), |all, (pattern, arm)| {
            let (depth, pattern) = (self.depth(), self.pattern(pattern, Self::bind));
            let arm = pattern.infix("→", self.expr(arm), Level::Open);
            self.leave(depth);
            all.then_break(Formula::words(" case ").then(arm))
        });
        arms.then(Formula::words(" end")).at(Level::Open)
    }

    fn conditional(&mut self, mut rest: &Expr) -> Formula {
        let mut branches = Vec::new();
        while let ExprKind::If(condition, value, otherwise) = &rest.kind {
            branches.push((self.expr(value), self.expr(condition).within(Level::Implication)));
            rest = otherwise.unwidened();
        }
        let last = self.expr(rest);
        let row = |(index, (value, condition)): (usize, (Formula, Formula))| {
            (value, Formula::words(if index == 0 { "if " } else { "else if " }).then(condition))
        };
        let mut rows: Vec<_> = branches.iter().cloned().enumerate().map(row).collect();
        rows.push((last.clone(), Formula::words("otherwise")));
        Formula::cases(&rows).unwrap_or_else(|| {
            branches.into_iter().rfold(last, |otherwise, (value, condition)| {
                let then = Formula::words(" then ").then(value.within(Level::Implication));
                let head = Formula::words("if ").then(condition.nested()).then_break(then);
                head.then_break(Formula::words(" else ").then(otherwise)).at(Level::Open)
            })
        })
    }

    fn lambda(&mut self, params: &[LocalId], body: &Expr) -> Formula {
        // A definition passed by name is a lambda in the tree.
        let passes = |(arg, param): (&Expr, &LocalId)| matches!(arg.unwidened().kind, ExprKind::Local(id) if id == *param);
        if let ExprKind::Call(id, args) = &body.unwidened().kind
            && args.len() == params.len()
            && args.iter().zip(params).all(passes)
        {
            return self.def_name(*id);
        }
        let names = Formula::commas(params.iter().map(|&id| self.bind(id)));
        let parts = [if params.len() == 1 { names } else { names.bracketed() }, self.expr(body)];
        self.special(Notation::Function, parts)
    }

    fn def_name(&mut self, id: DefId) -> Formula {
        let header = self.links.program.written_as(self.links.root, id);
        self.global(Declaration::Def(id), header.keyword.file, &header.name)
    }

    fn global(&mut self, target: Declaration, home: FileId, name: &str) -> Formula {
        let program = self.links.program;
        let mut shown = program.shown_name(self.links.root, home, name);
        if self.scope.contains(&shown) {
            shown = format!("{}.{name}", program.module_at(home).name);
        }
        Formula::linked(&shown, &self.links.anchor(target))
    }

    fn built_in(&self, name: &str) -> Formula {
        Formula::name(&self.links.program.shown_name(self.links.root, PRELUDE, name))
    }

    fn construct(&mut self, data: DataId, index: usize, fields: Vec<Formula>) -> Formula {
        match (data, index) {
            (LIST, CONS) => self.special(Notation::Cons, fields),
            (LIST, _) => Formula::commas(fields).fenced('[', ']'),
            _ => {
                let own = &self.links.program.datas[data.0];
                let (home, name) = (own.header.keyword.file, &own.constructors[index].name);
                let name = self.global(Declaration::Data(data), home, name);
                if fields.is_empty() { name } else { name.applied_to(fields) }
            }
        }
    }

    fn call(&mut self, id: DefId, args: &[Expr]) -> Formula {
        let notation = Notation::of(self.links.program, id);
        let (scripts, function) = match (notation, args) {
            (
                Some(
                    Notation::Sum
                    | Notation::Product
                    | Notation::Expectation
                    | Notation::Probability,
                ),
                [rest @ .., f],
            ) => (rest, Some(f)),
            _ => (args, None),
        };
        let mut parts = self.each(scripts);
        if id == CONCAT {
            return self.special(Notation::Concatenation, parts);
        }
        let can_wrap = matches!(
            notation,
            Some(Notation::ExpectedCost | Notation::Length | Notation::Floor | Notation::Ceiling)
        );
        let fits = can_wrap || parts.iter().all(|part| part.width <= STACKED_WIDTH);
        let Some(notation) = notation.filter(|_| fits) else {
            parts.extend(function.map(|function| self.expr(function)));
            let name = self.def_name(id);
            return if parts.is_empty() { name } else { name.applied_to(parts) };
        };
        if let Some(function) = function {
            let wishes = if matches!(notation, Notation::Sum | Notation::Product) {
                ["k", "j", "i"]
            } else {
                ["x", "y", "z"]
            };
            let (variable, body) = self.opened(function, &wishes);
            parts.insert(0, variable);
            parts.push(body);
        }
        self.links.notation.insert(notation, Some(id));
        notation.write(parts)
    }

    /// A variable, and the value of a function of one argument there.
    fn opened(&mut self, function: &Expr, wishes: &[&str]) -> (Formula, Formula) {
        let ExprKind::Lambda(params, body) = &function.kind else {
            let (function, variable) = (self.expr(function), Formula::name(&self.unused(wishes)));
            return (variable.clone(), function.applied_to([variable]));
        };
        let local = &self.locals[params[0].0];
        let variable = if local.span == function.span || &*local.name == "_" {
            let name = self.unused(wishes);
            self.renamed.insert(params[0], name);
            self.local(params[0])
        } else {
            self.bind(params[0])
        };
        (variable, self.expr(body))
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr) -> Formula {
        let (ty, operand) = (&operand.ty, self.expr(operand));
        match op {
            UnaryOp::Field(constructor, field) => {
                let data = if let Type::Data(data, _) = ty { Some(*data) } else { None };
                let name = self.links.program.field_name(data, constructor, field);
                operand.within(Level::Atom).then(Formula::name(&format!(".{name}")))
            }
            UnaryOp::Size => self.built_in("sizeOf").applied_to([operand]),
            UnaryOp::Choice => Formula::name("prelude.some").applied_to([operand]),
            UnaryOp::ToReal => operand,
            UnaryOp::Negate => negated(operand),
            UnaryOp::Not => {
                Formula::sign("¬").then(operand.within(Level::Atom)).at(Level::Comparison)
            }
            UnaryOp::Abs => operand.fenced('|', '|'),
            UnaryOp::Log2 => {
                let log = Formula::name("log").subscript(Formula::number("2"));
                log.applied_to([operand]).at(Level::Factor)
            }
        }
    }

    fn binary(&mut self, op: BinaryOp, a: &Expr, b: &Expr) -> Formula {
        use {BinaryOp::*, Level::*};
        let left = self.expr(a);
        if op == BinaryOp::And
            && left.level == Comparison
            && let Some((sign, end)) = self.continued_chain(a, b)
        {
            return left.infix(sign, self.expr(end).within(List), Comparison);
        }
        let right = self.expr(b);
        let (sign, level, [left_level, right_level]) = match op {
            Iff => ("⟺", Implication, [Level::Or; 2]),
            Implies => ("⟹", Implication, [Level::Or; 2]),
            BinaryOp::Or => {
                let side =
                    |side: &Formula| if side.level == Level::Or { side.level } else { Comparison };
                ("∨", Level::Or, [side(&left), Comparison])
            }
            BinaryOp::And => ("∧", Level::And, [Level::And; 2]),
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
                let sign = relation_sign(op).unwrap_or_default();
                match b.unwidened().kind {
                    ExprKind::If(..) if right.level == Open => (sign, Open, [List, Open]),
                    _ => (sign, Comparison, [List; 2]),
                }
            }
            Add | Subtract => {
                // A lone term after a sum could be read as part of it.
                let before = if left.ends_in_sum && !right.ends_in_sum { Atom } else { Sum };
                (if op == Add { "+" } else { "−" }, Sum, [before, Product])
            }
            Mod => ("mod", Remainder, [Factor; 2]),
            Multiply => return product(a, left, b, right),
            Divide => return left.over(right),
            Div => return self.special(Notation::Floor, [left.over(right)]),
            Power => return left.power(right),
            Min => return self.built_in("min").applied_to([left, right]),
            Max => return self.built_in("max").applied_to([left, right]),
        };
        left.within(left_level).infix(sign, right.within(right_level), level)
    }

    /// The relation and the far side of `next`, if it starts from the side on which `before` ends.
    fn continued_chain<'e>(
        &self,
        before: &Expr,
        next: &'e Expr,
    ) -> Option<(&'static str, &'e Expr)> {
        let ExprKind::Binary(op, shared, end) = &next.kind else { return None };
        // All the parts of a refined type's condition have one span, so there it proves nothing.
        let is_written_once = last_side(before)?.span == shared.span && shared.span != end.span;
        relation_sign(*op).filter(|_| is_written_once).map(|sign| (sign, &**end))
    }
}

fn product(a: &Expr, left: Formula, b: &Expr, right: Formula) -> Formula {
    let left = if left.ends_in_sum { left.bracketed() } else { left.within(Level::Product) };
    let is_letter = matches!(b.unwidened().kind, ExprKind::Local(_)) && right.width == 1;
    let is_whole = matches!(&a.unwidened().kind, ExprKind::Number(value) if value.is_integer());
    // Any other factor before a bracket would read as a function.
    if is_whole && (is_letter || right.level < Level::Product) {
        let invisible_times = Formula::sign("&#x2062;");
        return left.then(invisible_times).then(right.within(Level::Atom)).at(Level::Product);
    }
    left.infix("⋅", right.within(Level::Product), Level::Product)
}
