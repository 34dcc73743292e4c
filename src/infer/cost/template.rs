//! What a bound is made of: a sum of products of factors, none of which is ever negative.

use super::tree::Node;
use excert_kernel::{Op, Rational, Result, Term, Type};
use excert_prover::{Logic, algebra};

/// How a factor depends on its norm.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Shape {
    /// The norm itself, which is not negative anyway.
    Plain,
    /// `max(0, norm)`
    Clipped,
    /// `log2(norm)`, of a norm that is at least 1 anyway.
    Log,
    /// `log2(max(1, norm))`
    ClippedLog,
    /// `harmonic(norm)`
    Harmonic,
    /// 1 where the norm is positive, and otherwise 0.
    Step,
    /// The norm itself, which adds nothing to the degree: a chance, a flag, or 1 over a parameter.
    Rate,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Factor {
    pub shape: Shape,
    /// A real, in normal form.
    pub norm: Term,
}

/// A product of factors, which are sorted.
pub(super) type Base = Vec<Factor>;

/// A sum of multiples of bases. No coefficient is negative.
pub(super) type Bound = Vec<(Rational, Base)>;

impl Factor {
    pub fn clipped(norm: Term) -> Self {
        Self { shape: Shape::Clipped, norm }
    }

    /// As it is printed. `harmonic` is that definition.
    pub fn term(self, logic: &Logic, harmonic: Op) -> Result<Term> {
        let norm = logic.coerce(self.norm, Type::INT)?.unwrap_or(self.norm);
        let like = |value: i64| logic.number(value.into(), logic.type_of(norm));
        logic.widen(match self.shape {
            Shape::Plain | Shape::Rate => norm,
            Shape::Clipped => logic.build(Op::Max, &[like(0)?, norm])?,
            Shape::Log => logic.build(Op::Log2, &[self.norm])?,
            Shape::ClippedLog => {
                logic.build(Op::Log2, &[logic.widen(logic.build(Op::Max, &[like(1)?, norm])?)?])?
            }
            Shape::Harmonic => logic.make(harmonic, &[norm], Type::REAL)?,
            Shape::Step => logic
                .build(Op::If, &[logic.build(Op::Less, &[like(0)?, norm])?, like(1)?, like(0)?])?,
        })
    }

    pub fn at(self, logic: &Logic, images: &[(Term, Term)]) -> Result<Self> {
        Ok(Self { norm: logic.normal_form(logic.substitute(self.norm, &[], images)?)?, ..self })
    }

    pub fn is_linear(self) -> bool {
        matches!(self.shape, Shape::Plain | Shape::Clipped)
    }
}

/// The products of up to `degree` linear factors, each also with one factor of another shape unless
/// its degree is the highest, and each also with one rate.
pub(super) fn bases(factors: &[Factor], degree: usize, most: usize) -> Vec<Base> {
    let (linear, others): (Vec<Factor>, Vec<Factor>) =
        factors.iter().partition(|it| it.is_linear());
    let (rates, others): (Vec<Factor>, Vec<Factor>) =
        others.iter().partition(|it| it.shape == Shape::Rate);
    let with = |base: &Base, factor: Factor| {
        let mut base = [base, &[factor][..]].concat();
        base.sort_unstable();
        base
    };
    let (mut all, mut level) = (vec![Vec::new()], vec![(0, Vec::new())]);
    for reached in 0..degree {
        let others = others.iter().filter(|it| it.shape != Shape::Step || reached == 0);
        all.extend(
            others.flat_map(|&factor| level.iter().map(move |(_, base)| with(base, factor))),
        );
        let longer = level
            .iter()
            .flat_map(|(from, base)| (*from..linear.len()).map(|at| (at, with(base, linear[at]))));
        level = longer.collect();
        all.extend(level.iter().map(|(_, base)| base.clone()));
    }
    let rated =
        Vec::from_iter(all.iter().flat_map(|base| rates.iter().map(|&rate| with(base, rate))));
    all.extend(rated);
    all.truncate(most);
    all
}

/// For each comparison in a test, a term that is positive just where the comparison lets the test
/// have that truth value. An equation gives both differences.
pub(super) fn distances(logic: &Logic, test: Term, holds: bool) -> Result<Vec<Term>> {
    let sides = logic.arguments(test);
    let gap = |low: Term, high: Term, is_strict: bool| {
        let gap = algebra::subtract(&*logic.polynomial(high)?, &*logic.polynomial(low)?)?;
        let slack = algebra::constant(i64::from(!is_strict && logic.is_integral(&gap)).into());
        logic.polynomial_term(&algebra::add(&gap, &slack)?, Type::REAL)
    };
    Ok(match (logic.op(test), holds) {
        (Op::Not, _) => distances(logic, sides[0], !holds)?,
        (Op::And | Op::Or, _) => sides
            .iter()
            .map(|&part| distances(logic, part, holds))
            .collect::<Result<Vec<_>>>()?
            .concat(),
        _ if !logic.is_comparison(test) => Vec::new(),
        (Op::Equal, true) => Vec::new(),
        (Op::Equal, false) => vec![gap(sides[0], sides[1], true)?, gap(sides[1], sides[0], true)?],
        (op, true) => vec![gap(sides[0], sides[1], op == Op::Less)?],
        (op, false) => vec![gap(sides[1], sides[0], op == Op::AtMost)?],
    })
}

/// The term at each end of the range of each index below the node that it mentions.
pub(super) fn at_ends(logic: &Logic, root: &Node, term: Term) -> Result<Vec<Term>> {
    let mut terms = vec![term];
    for node in root.all().into_iter().rev() {
        if let Node::Uniform(index, ends, _) = node
            && terms.iter().any(|&term| logic.occurs(*index, term))
            && terms.len() <= 8
        {
            let each = terms
                .iter()
                .flat_map(|&term| ends.map(|end| logic.substitute(term, &[], &[(*index, end)])));
            terms = each.map(|term| logic.normal_form(term?)).collect::<Result<_>>()?;
        }
    }
    Ok(terms)
}
