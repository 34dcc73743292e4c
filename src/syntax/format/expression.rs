//! The layout of expressions and patterns. Each function answers with the tokens that it planned.

use super::plan::{Indent, Overlong, Plan, Run, Space, When};
use crate::syntax::ast::{Binders, Expr, ExprKind, Operator, Pattern, PatternKind};
use crate::syntax::expression::levels;
use crate::syntax::lexer::Kind;

/// Numbers with more digits than this are never kept together as a fraction.
const LONGEST_FRACTION: usize = 20;

impl Plan<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Run {
        let whole @ (first, _) = self.run(expr.span);
        match &expr.kind {
            ExprKind::Whole(_) | ExprKind::Decimal(_) | ExprKind::Bool(_) | ExprKind::Name(_) => {}
            ExprKind::Brackets(items) | ExprKind::List(items) => {
                let items = self.exprs(items);
                self.bracketed(&items);
            }
            ExprKind::Call(function, args) => self.call(function, args),
            ExprKind::Field(value, _) => {
                let dot = self.expr(value).1 + 1;
                self.gaps[dot].space = Space::Joined;
            }
            ExprKind::Is(value, pattern) => {
                self.expr(value);
                self.pattern(pattern);
            }
            ExprKind::Lambda(params, body) => {
                self.lambda(first, params, body, Indent::From(first, 2))
            }
            ExprKind::Not(operand) | ExprKind::Negate(operand) => {
                // Two minus signs that touch would start a comment.
                let sign_follows = self.kind(first + 1) == Kind::Operator(Operator::Subtract);
                if self.written.tokens[first].text != "not" && !sign_follows {
                    self.glue(first + 1);
                }
                self.expr(operand);
            }
            ExprKind::Binary(Operator::Power, base, exponent) => {
                let sign = self.expr(base).1 + 1;
                self.glue(sign);
                self.glue(sign + 1);
                self.expr(exponent);
            }
            ExprKind::Binary(..) | ExprKind::Compare(..) => self.chain(expr, (first, 0), false),
            ExprKind::If(..) => self.conditional(whole, expr),
            ExprKind::Let(..) => self.lets(whole, expr),
            ExprKind::Match(subject, arms) => self.matching(whole, subject, arms),
            ExprKind::Quantified(_, group, body) => {
                self.group(&group.names, Some(&group.ty));
                self.body(first, body, Indent::InsideLineOf(first));
            }
            ExprKind::QuantifiedIn(_, _, lo, hi, body) => {
                self.expr(lo);
                self.expr(hi);
                self.body(first, body, Indent::InsideLineOf(first));
            }
        }
        whole
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> Vec<Run> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// What a keyword states. Its sides go under each other, with the relation out to the left.
    pub(super) fn claim(&mut self, keyword: usize, claim: &Expr) -> Run {
        let offset = self.written.tokens[keyword].width as isize + 1;
        match level(claim) {
            Some(_) => {
                self.chain(claim, (keyword, offset), matches!(claim.kind, ExprKind::Compare(..)));
                self.run(claim.span)
            }
            None => self.expr(claim),
        }
    }

    /// Operands with operators of one level, which start the lines that follow.
    fn chain(&mut self, expr: &Expr, (anchor, offset): (usize, isize), hangs: bool) {
        let mut operands = Vec::new();
        collect_operands(expr, level(expr), &mut operands);
        let mut parts: Vec<Run> = Vec::new();
        for operand in operands {
            let (first, last) = self.run(operand.span);
            if parts.is_empty() && level(operand).is_some() {
                // It starts where the whole does, so only its indent can show that it binds tighter.
                self.chain(operand, (anchor, offset + if hangs { 0 } else { 2 }), false);
            } else {
                self.expr(operand);
            }
            match parts.last_mut() {
                None => parts.push((first, last)),
                Some(numerator) if self.is_fraction(first - 1) => {
                    numerator.1 = last;
                    self.gaps[first - 1].space = Space::Joined;
                    self.gaps[first].space = Space::Joined;
                }
                Some(_) => parts.push((first - 1, last)),
            }
        }
        let tokens = &self.written.tokens;
        let hang = |at: usize| if hangs { tokens[at].width as isize + 1 } else { 0 };
        self.fill(&parts, Overlong::WhereRoomier, |at| Indent::From(anchor, offset - hang(at)));
    }

    /// Whether the author wrote this token as the stroke of a number such as `3/4`.
    fn is_fraction(&self, stroke: usize) -> bool {
        let [outer, top, sign, bottom, next] = &self.written.tokens[stroke - 2..stroke + 3] else {
            return false;
        };
        [top.kind, sign.kind, bottom.kind]
            == [Kind::Whole, Kind::Operator(Operator::Divide), Kind::Whole]
            && sign.touches_previous
            && bottom.touches_previous
            && top.width + bottom.width <= LONGEST_FRACTION
            && ![outer.kind, next.kind].contains(&Kind::Operator(Operator::Power))
    }

    /// A long function that comes last starts beside the other arguments, and goes on below the call.
    fn call(&mut self, function: &Expr, args: &[Expr]) {
        self.expr(function);
        let Some((last, others)) = args.split_last() else { return };
        let mut items = self.exprs(others);
        let ExprKind::Lambda(params, body) = &last.kind else {
            items.push(self.expr(last));
            return self.arguments(&items);
        };
        let run = self.run(last.span);
        self.lambda(run.0, params, body, Indent::InsideLineOf(run.0));
        items.push(run);
        self.arguments(&items);
        let arrow = self.run(body.span).0 - 1;
        if let Some((When::Needed { overlong, .. }, _)) = &mut self.gaps[run.0].line_break {
            *overlong = Overlong::Beside(arrow);
        }
    }

    fn lambda(&mut self, first: usize, params: &[Binders], body: &Expr, indent: Indent) {
        let params: Vec<_> = params.iter().map(|p| self.group(&p.names, p.ty.as_ref())).collect();
        self.list(&params);
        self.body(first, body, indent);
    }

    /// What follows the `=>`, `:=` or `,` of a construct that begins at `start`.
    pub(super) fn body(&mut self, start: usize, body: &Expr, indent: Indent) -> Run {
        let (first, part_end) = self.expr(body);
        let overlong = match body.kind {
            ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Match(..) => Overlong::Below,
            _ => Overlong::WhereRoomier,
        };
        let whole = (start, part_end);
        self.may_break(
            first,
            When::Needed { whole, previous: first - 1, part_end, overlong },
            indent,
        );
        (first, part_end)
    }

    /// An operand takes one line if it can. Anything else stays spread if the author spread it.
    fn spread(&self, whole: Run, gaps: impl IntoIterator<Item = usize>) -> When {
        match self.kind(whole.0 - 1) {
            Kind::Open | Kind::Operator(_) | Kind::Relation(_) => When::TooLong(whole),
            _ => self.together(whole, gaps),
        }
    }

    /// An `if` with the `else if`s that follow it.
    fn conditional(&mut self, whole: Run, mut rest: &Expr) {
        let under_if = Indent::From(whole.0, 0);
        let (mut elses, mut start) = (Vec::new(), whole.0);
        while let ExprKind::If(condition, yes, no) = &rest.kind {
            self.expr(condition);
            let (first, last) = self.expr(yes);
            self.may_break(first - 1, When::TooLong((start, last)), under_if);
            (start, rest) = (last + 1, no);
            elses.push(start);
        }
        self.expr(rest);
        let when = self.spread(whole, elses.iter().copied());
        elses.into_iter().for_each(|at| self.may_break(at, when, under_if));
    }

    fn lets(&mut self, whole: Run, mut rest: &Expr) {
        let mut bodies = Vec::new();
        while let ExprKind::Let(pattern, value, body) = &rest.kind {
            bodies.push(self.binding(pattern, value).1 + 2);
            rest = body;
        }
        self.expr(rest);
        let when = self.spread(whole, bodies.iter().copied());
        bodies.into_iter().for_each(|at| self.may_break(at, when, Indent::From(whole.0, 0)));
    }

    /// `let pattern := value`
    pub(super) fn binding(&mut self, pattern: &Pattern, value: &Expr) -> Run {
        let keyword = self.pattern(pattern).0 - 1;
        (keyword, self.body(keyword, value, Indent::From(keyword, 2)).1)
    }

    fn matching(&mut self, whole @ (keyword, end): Run, subject: &Expr, arms: &[(Pattern, Expr)]) {
        self.expr(subject);
        let mut starts = vec![(end, 0)];
        for (pattern, value) in arms {
            let first = self.pattern(pattern).0;
            let has_bar = self.kind(first - 1) == Kind::Bar;
            starts.push(if has_bar { (first - 1, 0) } else { (first, 2) });
            self.body(first, value, Indent::From(first, 2));
        }
        let when = self.together(whole, starts.iter().map(|start| start.0));
        for (at, offset) in starts {
            self.may_break(at, when, Indent::From(keyword, offset));
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Run {
        let run = self.run(pattern.span);
        match &pattern.kind {
            PatternKind::Whole(_) if run.0 < run.1 => self.glue(run.1),
            PatternKind::Whole(_) | PatternKind::Wildcard | PatternKind::Bool(_) => {}
            PatternKind::Named(_, items) => {
                let items: Vec<_> = items.iter().map(|item| self.pattern(item)).collect();
                self.arguments(&items);
            }
            PatternKind::Brackets(items) | PatternKind::List(items) => {
                let items: Vec<_> = items.iter().map(|item| self.pattern(item)).collect();
                self.bracketed(&items);
            }
            PatternKind::Cons(..) => {
                let (mut parts, mut rest, mut start) = (Vec::new(), pattern, run.0);
                while let PatternKind::Cons(head, tail) = &rest.kind {
                    let last = self.pattern(head).1;
                    parts.push((start, last));
                    (start, rest) = (last + 1, tail);
                }
                parts.push((start, self.pattern(rest).1));
                self.list(&parts);
            }
        }
        run
    }
}

/// The level of the operator of a chain. Relations have one of their own.
fn level(expr: &Expr) -> Option<u8> {
    match expr.kind {
        ExprKind::Binary(Operator::Power, ..) => None,
        ExprKind::Binary(operator, ..) => Some(levels(operator).0),
        ExprKind::Compare(..) => Some(0),
        _ => None,
    }
}

fn collect_operands<'a>(expr: &'a Expr, wanted: Option<u8>, operands: &mut Vec<&'a Expr>) {
    match &expr.kind {
        ExprKind::Binary(_, left, right) if level(expr) == wanted => {
            collect_operands(left, wanted, operands);
            collect_operands(right, wanted, operands);
        }
        ExprKind::Compare(first, links) if level(expr) == wanted => {
            operands.push(first);
            operands.extend(links.iter().map(|link| &link.1));
        }
        _ => operands.push(expr),
    }
}
