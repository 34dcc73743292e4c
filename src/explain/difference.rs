//! Where the two sides of a failed step differ, once what is equal by arithmetic is set aside.

use super::show::show_with_lets;
use crate::certify::Script;
use crate::diagnostic::Problem;
use crate::elaborate::tree::{BinaryOp, Expr, ExprKind};
use excert_kernel::{Error, Op, Result, Term, Type};
use excert_prover::algebra;

/// How many subterms may be normalised in looking for the place.
const MOST_PARTS: usize = 300;
/// A difference with more summands than this says nothing plain.
const MOST_SUMMANDS: usize = 4;

/// A summand or a factor, and whether it is subtracted or divides.
type Operand<'e> = (bool, &'e Expr);

/// The parts of each side that the other lacks.
struct Difference<'e> {
    left: Vec<&'e Expr>,
    right: Vec<&'e Expr>,
}

/// Points at the smallest parts in which two sides differ. It is silent where that is all of them.
pub(crate) fn point_at_difference(
    script: &mut Script<'_>,
    problem: &mut Problem,
    left: &Expr,
    right: &Expr,
) {
    let mut comparison = Comparison { script, parts: 0 };
    let Ok(difference) = comparison.narrow(left, right) else { return };
    let is_whole = |parts: &[&Expr], side: &Expr| matches!(parts, [p] if p.span == side.span);
    if !(is_whole(&difference.left, left) && is_whole(&difference.right, right))
        && let Ok(note) = comparison.in_words(&difference)
    {
        for (parts, label) in
            [(&difference.left, "only on the left"), (&difference.right, "only on the right")]
        {
            let labels = std::iter::once(label).chain(std::iter::repeat(""));
            problem.guidance.labels.extend(parts.iter().rev().map(|part| part.span).zip(labels));
        }
        problem.notes.push(note);
    }
    problem.notes.extend(comparison.gap(left, right).ok().flatten());
}

struct Comparison<'s, 't> {
    script: &'s mut Script<'t>,
    parts: usize,
}

impl Comparison<'_, '_> {
    fn normal(&mut self, expr: &Expr) -> Result<Term> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return Err(Error::Limit("parts to compare"));
        }
        let logic = self.script.logic;
        logic.normal_form(logic.widen(self.script.translator.term(expr)?)?)
    }

    fn same(&mut self, left: &Expr, right: &Expr) -> Result<bool> {
        Ok(self.normal(left)? == self.normal(right)?)
    }

    fn narrow<'e>(&mut self, left: &'e Expr, right: &'e Expr) -> Result<Difference<'e>> {
        let (left, right) = (left.unwidened(), right.unwidened());
        let whole = Difference { left: vec![left], right: vec![right] };
        for (joins, inverts) in
            [(BinaryOp::Add, BinaryOp::Subtract), (BinaryOp::Multiply, BinaryOp::Divide)]
        {
            let (mut ours, mut theirs) = (Vec::new(), Vec::new());
            operands(left, (joins, inverts), false, &mut ours);
            operands(right, (joins, inverts), false, &mut theirs);
            if !self.cancel(&mut ours, &mut theirs)? {
                continue;
            }
            let is_literal = |(_, part): &Operand| matches!(part.kind, ExprKind::Number(_));
            return match (&ours[..], &theirs[..]) {
                // `n + 1` and `n - 1` are told apart better whole than by their two `1`s.
                _ if ours.iter().chain(&theirs).all(is_literal) && self.is_small(&whole) => {
                    Ok(whole)
                }
                ([(sign, ours)], [(other, theirs)]) if sign == other => self.narrow(ours, theirs),
                ([(_, ours)], [(_, theirs)]) if self.same(ours, theirs)? => Ok(whole),
                _ => {
                    let parts = |side: &[Operand<'e>]| side.iter().map(|part| part.1).collect();
                    Ok(Difference { left: parts(&ours), right: parts(&theirs) })
                }
            };
        }
        if let (ExprKind::Lambda(ours, _), ExprKind::Lambda(theirs, _)) = (&left.kind, &right.kind)
        {
            self.script.translator.introduce_alike(ours, theirs)?;
        }
        let mut pairs = Vec::new();
        for (ours, theirs) in left.children().into_iter().zip(right.children()) {
            if have_one_shape(left, right) && !self.same(ours, theirs)? {
                pairs.push((ours, theirs));
            }
        }
        match pairs[..] {
            [(ours, theirs)] => self.narrow(ours, theirs),
            _ => Ok(whole),
        }
    }

    fn is_small(&self, difference: &Difference) -> bool {
        difference.left.iter().chain(&difference.right).all(|e| e.span.end - e.span.start <= 16)
    }

    /// Takes away the operands that both sides have, and says whether there were any.
    fn cancel<'e>(
        &mut self,
        ours: &mut Vec<Operand<'e>>,
        theirs: &mut Vec<Operand<'e>>,
    ) -> Result<bool> {
        let mut key = |&(inverted, part): &Operand| Ok((inverted, self.normal(part)?));
        let mut others = theirs.iter().map(&mut key).collect::<Result<Vec<_>>>()?;
        let before = ours.len();
        for operand in std::mem::take(ours) {
            let own = key(&operand)?;
            match others.iter().position(|&other| other == own) {
                Some(twin) => drop((others.remove(twin), theirs.remove(twin))),
                None => ours.push(operand),
            }
        }
        Ok(ours.len() < before)
    }

    fn in_words(&mut self, difference: &Difference) -> Result<String> {
        let mut shown = |parts: &[&Expr]| {
            let terms = parts.iter().map(|part| self.normal(part)).collect::<Result<Vec<_>>>()?;
            let texts = terms.into_iter().map(|term| show_with_lets(self.script, term));
            Ok::<_, Error>(texts.map(|text| format!("`{text}`")).collect::<Vec<_>>().join(" and "))
        };
        let note = match (shown(&difference.left)?, shown(&difference.right)?) {
            (left, right) if left == right => return Err(Error::Refused("the sides look alike")),
            (left, right) if left.is_empty() => format!("only the right side has {right}"),
            (left, right) if right.is_empty() => format!("only the left side has {left}"),
            (left, right) => format!("the left side has {left} where the right side has {right}"),
        };
        Ok(format!("after normalising, {note}"))
    }

    /// What is left of two numbers' difference, if it is plain arithmetic and much has cancelled.
    fn gap(&mut self, left: &Expr, right: &Expr) -> Result<Option<String>> {
        let logic = self.script.logic;
        self.parts = 0;
        let (left, right) = (self.normal(left)?, self.normal(right)?);
        let (left, right) = (logic.polynomial(left)?, logic.polynomial(right)?);
        let gap = algebra::subtract(&left, &right)?;
        let is_plain =
            |&part: &Term| logic.arguments(part).is_empty() || logic.op(part) == Op::Divide;
        let summands = gap.parts().len();
        if summands > MOST_SUMMANDS
            || summands >= left.parts().len() + right.parts().len()
            || !algebra::unknowns(&gap).iter().all(is_plain)
        {
            return Ok(None);
        }
        let gap = show_with_lets(self.script, logic.polynomial_term(&gap, Type::REAL)?);
        Ok(Some(format!("the left side minus the right side is `{gap}`")))
    }
}

/// The two sides of a claim that is a comparison.
pub(crate) fn sides(claim: &Expr) -> Option<(&Expr, &Expr)> {
    use BinaryOp::{Equal, Greater, GreaterEqual, Iff, Less, LessEqual};
    match &claim.kind {
        ExprKind::Binary(Equal | Iff | Less | LessEqual | Greater | GreaterEqual, left, right) => {
            Some((left, right))
        }
        ExprKind::Let(_, _, body) => sides(body),
        _ => None,
    }
}

fn operands<'e>(
    expr: &'e Expr,
    operators: (BinaryOp, BinaryOp),
    inverted: bool,
    found: &mut Vec<Operand<'e>>,
) {
    match &expr.unwidened().kind {
        ExprKind::Binary(op, first, second) if *op == operators.0 || *op == operators.1 => {
            operands(first, operators, inverted, found);
            operands(second, operators, inverted != (*op == operators.1), found);
        }
        _ => found.push((inverted, expr.unwidened())),
    }
}

/// Whether two expressions would be equal if their children were.
fn have_one_shape(left: &Expr, right: &Expr) -> bool {
    use ExprKind::{Apply, Binary, Call, Construct, If, Lambda, List, Tuple, Unary};
    left.children().len() == right.children().len()
        && match (&left.kind, &right.kind) {
            (Call(ours, _), Call(theirs, _)) => ours == theirs,
            (Construct(data, ours, _), Construct(other, theirs, _)) => {
                (data, ours) == (other, theirs)
            }
            (Unary(ours, _), Unary(theirs, _)) => ours == theirs,
            (Binary(ours, ..), Binary(theirs, ..)) => ours == theirs,
            (Lambda(..), Lambda(..)) => left.ty == right.ty,
            (Apply(..), Apply(..))
            | (If(..), If(..))
            | (List(_), List(_))
            | (Tuple(_), Tuple(_)) => true,
            _ => false,
        }
}
