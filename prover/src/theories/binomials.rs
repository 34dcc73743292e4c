//! Sums along a row of Pascal's triangle. Linearity leaves them with a term `choose(n, k) * rest`,
//! where `rest` is a product, and the first of these that fits is applied:
//!
//! 1. The index is shifted or reversed to be the `k`, and the range is cut down to the row.
//! 2. A factor `k` or `1 / (k + 1)` is absorbed, which leads to the row above or below.
//! 3. If only powers are left, the binomial theorem gives the sum.
//!
//! In an induction on `n`, any other such sum goes to the row above by Pascal's rule.

use crate::arithmetic::algebra;
use crate::branch::Branch;
use crate::budget::price::{GUESS, LAW};
use crate::budget::{Effort, SHORT_SUM};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::{Law, Role};
use crate::logic::Logic;
use excert_kernel::{Op, Polynomial, Rational, Term, Type};

/// `finSum(low, high, index => choose(n, k) * rest)`, where `k` rises or falls with the index.
struct Row {
    low: Term,
    high: Term,
    index: Term,
    n: Term,
    /// `k - index`, or nothing if `k` falls.
    offset: Option<Term>,
    rest: Vec<Term>,
}

impl Row {
    fn read(branch: &Branch<'_>, sum: Id) -> Flow<Option<Self>> {
        let (logic, task) = (branch.logic, branch.task);
        let Some(choose) = task.subject_of(Law::ChoosePascal) else {
            return Ok(None);
        };
        let is_sum = task.operator(branch.graph[sum].op, Role::Telescoping).is_some();
        let (true, &[low, high, term]) = (is_sum, &*logic.arguments(branch.term(sum))) else {
            return Ok(None);
        };
        if is_small(branch, sum) || branch.graph.rewritten(sum).is_some() {
            return Ok(None);
        }
        let index = logic.fresh(Type::INT)?;
        let body = logic.polynomial(logic.normal_form(logic.apply(term, &[index])?)?)?;
        let [(factors, weight)] = body.parts() else { return Ok(None) };
        let mut rows = Vec::new();
        for &factor in factors.iter().filter(|_| *weight == Rational::ONE) {
            let Some((n, k)) = logic.operands(choose, logic.bare(factor)) else { continue };
            let offset =
                Some(difference(logic, k, index)?).filter(|&gap| !logic.occurs(index, gap));
            let total = logic.normal_form(logic.build(Op::Add, &[k, index])?)?;
            if !logic.occurs(index, n) && (offset.is_some() || !logic.occurs(index, total)) {
                let rest = algebra::without(factors, &[factor]).unwrap_or_default();
                rows.push(Self { low, high, index, n, offset, rest });
            }
        }
        Ok(rows.into_iter().min_by_key(|row| (!row.is_aligned(logic), row.offset.is_none())))
    }

    fn is_aligned(&self, logic: &Logic) -> bool {
        self.offset.and_then(|offset| logic.value(offset)).is_some_and(|offset| offset.is_zero())
    }

    /// The function that takes the index to a product.
    fn function(&self, logic: &Logic, factors: &[Term]) -> Flow<Term> {
        Ok(logic.lambda(&[self.index], product(logic, factors)?)?)
    }

    /// The values for a law whose parameters are the range, the row and the rest of the term.
    fn values(&self, logic: &Logic, rest: &[Term]) -> Flow<Vec<Term>> {
        Ok(vec![self.low, self.high, self.n, self.function(logic, rest)?])
    }
}

/// Whether the sum has a binomial coefficient and bounds that are known to be near numbers, as in a
/// case `n = 1`. It is then written out, and taking it apart as well would only multiply the terms.
pub(super) fn is_small(branch: &Branch<'_>, sum: Id) -> bool {
    let (logic, graph) = (branch.logic, &branch.graph);
    let number = |&id: &Id| logic.value(branch.term(graph.value(id)?));
    let bounds = || graph.children(sum).iter().filter_map(number).collect::<Vec<_>>();
    branch.task.has_binomial(branch.term(sum))
        && matches!(&bounds()[..], [low, high] if high - low < SHORT_SUM.into())
}

/// Rewrites a sum along a row to a simpler one, or to its value.
pub(crate) fn sum_row(branch: &mut Branch<'_>, sum: Id) -> Flow<bool> {
    let Some(row) = Row::read(branch, sum)? else { return Ok(false) };
    let term = branch.logic.argument(branch.term(sum), 2);
    let step = if !row.is_aligned(branch.logic) {
        Some(align(branch.logic, &row, term)?)
    } else if let Some(step) = trim(branch, &row)? {
        Some(step)
    } else if let Some(step) = absorb(branch.logic, &row)? {
        Some(step)
    } else {
        powers(branch, &row, term)?
    };
    step.map_or(Ok(false), |step| rewrite(branch, sum, step, LAW))
}

/// Rewrites a sum along a row to two along the row above, which the induction is about.
pub(crate) fn pascal(branch: &mut Branch<'_>, sum: Id) -> Flow<bool> {
    match Row::read(branch, sum)? {
        Some(row) if row.is_aligned(branch.logic) && branch.task.counts_down(row.n) => {
            rewrite(branch, sum, (Law::RowPascal, row.values(branch.logic, &row.rest)?), GUESS)
        }
        _ => Ok(false),
    }
}

/// A law, with the values of its parameters.
type Step = (Law, Vec<Term>);

fn rewrite(branch: &mut Branch<'_>, sum: Id, (law, values): Step, price: usize) -> Flow<bool> {
    let Some(equation) = branch.prove_law(law, &values, Effort::FULL)? else { return Ok(false) };
    branch.assert_rewrite(sum, equation, branch.graph[sum].cost + price).map(|()| true)
}

fn align(logic: &Logic, row: &Row, term: Term) -> Flow<Step> {
    let Some(offset) = row.offset else {
        return Ok((Law::SumReverse, vec![row.low, row.high, term]));
    };
    let shifted = logic.apply(term, &[difference(logic, row.index, offset)?])?;
    Ok((Law::SumShift, vec![row.low, row.high, offset, logic.lambda(&[row.index], shifted)?]))
}

/// Moves each bound that is known to lie outside the row to the row's end.
fn trim(branch: &Branch<'_>, row: &Row) -> Flow<Option<Step>> {
    let (logic, zero) = (branch.logic, branch.logic.int(0)?);
    let at_most =
        |a, b| branch.entails(logic.normal_form(logic.build(Op::AtMost, &[a, b])?)?, true);
    let first = if at_most(row.low, zero)? { zero } else { row.low };
    let last = if at_most(row.n, row.high)? { row.n } else { row.high };
    let mut values = row.values(logic, &row.rest)?;
    values.extend([first, last]);
    Ok(((first, last) != (row.low, row.high)).then_some((Law::RowRange, values)))
}

fn absorb(logic: &Logic, row: &Row) -> Flow<Option<Step>> {
    let next = logic.widen(logic.build(Op::Add, &[row.index, logic.int(1)?])?)?;
    let reciprocal = logic.build(Op::Divide, &[logic.real(Rational::ONE)?, next])?;
    for (law, factor) in [(Law::RowAbsorption, row.index), (Law::RowDivided, reciprocal)] {
        let factor = algebra::unknowns(&*logic.polynomial(logic.normal_form(factor)?)?);
        if let Some(rest) = algebra::without(&row.rest, &factor) {
            return Ok(Some((law, row.values(logic, &rest)?)));
        }
    }
    Ok(None)
}

/// Reads the rest as `c * x^k * y^(n - k)`, if the range lacks only a few entries of the row.
fn powers(branch: &Branch<'_>, row: &Row, term: Term) -> Flow<Option<Step>> {
    let logic = branch.logic;
    let small = |term| logic.value(term)?.to_i64().filter(|value| value.abs() < SHORT_SUM);
    if small(row.low).and(small(difference(logic, row.n, row.high)?)).is_none() {
        return Ok(None);
    }
    let one = logic.real(Rational::ONE)?;
    let (mut c, mut x, mut y) = (Vec::new(), Vec::new(), Vec::new());
    for &factor in &row.rest {
        let at =
            |term, index| logic.normal_form(logic.substitute(term, &[], &[(row.index, index)])?);
        // `exp(t * k)` is a power of `exp(t)`.
        if branch.task.subject_of(Law::ExpSum) == Some(logic.op(factor)) {
            x.push(at(factor, logic.int(1)?)?);
            continue;
        }
        let divisor = logic.operands(Op::Divide, factor).map(|(_, divisor)| divisor);
        let power = logic.operands(Op::Power, logic.bare(divisor.unwrap_or(factor)));
        let Some((base, exponent)) = power.filter(|&(base, _)| !logic.occurs(row.index, base))
        else {
            return Ok(None);
        };
        let raised = |exponent: Term| {
            let negative = small(exponent).filter(|&exponent| exponent < 0);
            let size = negative.map_or(Ok(exponent), |exponent| logic.int(-exponent))?;
            let power = logic.widen(logic.build(Op::Power, &[base, size])?)?;
            match negative.is_some() == divisor.is_some() {
                true => Ok(power),
                false => logic.build(Op::Divide, &[one, power]),
            }
        };
        let slope = algebra::coefficient(&*logic.polynomial(exponent)?, row.index, 1)?;
        let Some(slope) = slope.as_constant() else { return Ok(None) };
        // The exponent is least at one end of the row, and what it has there is common to all terms.
        let (side, end) =
            if slope.sign().is_gt() { (&mut x, logic.int(0)?) } else { (&mut y, row.n) };
        side.push(raised(logic.number(algebra::magnitude(&slope), Type::INT)?)?);
        c.push(raised(at(exponent, end)?)?);
    }
    let [c, x, y] = [product(logic, &c)?, product(logic, &x)?, product(logic, &y)?];
    Ok(Some((Law::RowPowers, vec![row.low, row.high, row.n, term, c, x, y])))
}

fn difference(logic: &Logic, left: Term, right: Term) -> Flow<Term> {
    Ok(logic.normal_form(logic.build(Op::Subtract, &[left, right])?)?)
}

fn product(logic: &Logic, factors: &[Term]) -> Flow<Term> {
    Ok(logic.polynomial_term(&Polynomial::monomial(Rational::ONE, factors), Type::REAL)?)
}
