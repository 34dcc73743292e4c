//! Nonlinear arithmetic by eliminating one unknown after another.
//!
//! Equations go first, by pseudo-division, which also clears denominators. Inequalities go by
//! Fourier-Motzkin elimination, with coefficients that may be polynomials whose sign is known.
//! Between eliminations, products of the remaining facts are tried for a conflict.
//!
//! Every fact follows from the given ones. The method is incomplete: a fact is dropped when the sign
//! of its coefficient is not known.

use super::{algebra, fact::Fact, positivity, products::Products};
use crate::budget::{LARGEST_EXPONENT, MOST_RESOLVENTS, steps};
use crate::fuel::{Flow, Fuel};
use crate::logic::Logic;
use excert_kernel::{Op, Polynomial, Rational, Sign, Term};
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) enum Finding {
    /// The facts contradict one another.
    Absurd(Fact),
    /// Equations that were asked about, each with the absurd fact that its denial leads to.
    Equations(Vec<(Term, Fact)>),
}

/// Facts that bound an unknown from one side, each with the fact that gives its coefficient's sign.
type Bounds = Vec<(Fact, Fact)>;

pub(crate) struct Nonlinear<'a> {
    logic: &'a Logic,
    fuel: &'a Fuel,
    facts: Vec<Fact>,
    /// Denied equations, which are rewritten along with the facts but never used.
    questions: Vec<(Term, Fact)>,
}

impl<'a> Nonlinear<'a> {
    pub fn new(logic: &'a Logic, fuel: &'a Fuel, facts: Vec<Fact>) -> Self {
        Self { logic, fuel, facts, questions: Vec::new() }
    }

    pub fn ask(&mut self, equation: Term) -> Flow<()> {
        self.questions.push((equation, Fact::supposed(self.logic, equation, false)?));
        Ok(())
    }

    fn products(&self) -> Flow<Products<'a>> {
        Products::new(self.logic, self.fuel, &self.facts)
    }

    /// A fact that shows each polynomial not to be 0, where its sign is plain.
    pub fn non_zero(&self, polynomials: &[Polynomial]) -> Flow<Vec<Option<Fact>>> {
        let mut products = self.products()?;
        polynomials.iter().map(|polynomial| products.non_zero(polynomial)).collect()
    }

    /// Adds the signs of products and powers as the user wrote them, before they were expanded.
    pub fn add_signs(&mut self, written: &[Term]) -> Flow<()> {
        if written.is_empty() {
            return Ok(());
        }
        let mut products = self.products()?;
        for &term in written {
            if let Some(fact) = self.sign_by_factors(&mut products, term)? {
                self.facts.push(fact);
            }
        }
        Ok(())
    }

    /// A fact about the term or its negation.
    fn sign_by_factors(&self, products: &mut Products<'a>, term: Term) -> Flow<Option<Fact>> {
        let (logic, term) = (self.logic, self.logic.bare(term));
        self.fuel.burn(steps::SIGN)?;
        let polynomial = logic.polynomial(term)?;
        let repeated = match (logic.op(term), &*logic.arguments(term)) {
            (Op::Power, &[base, exponent]) => {
                logic.value(exponent).and_then(|e| e.to_i64()).map(|exponent| (base, exponent))
            }
            (Op::Multiply, &[a, b]) if a == b => Some((a, 2)),
            _ => None,
        };
        if let Some((base, exponent @ 2..=LARGEST_EXPONENT)) = repeated {
            let (known, unsigned) =
                (self.sign_by_factors(products, base)?, logic.polynomial(base)?);
            let base = known.unwrap_or_else(|| Fact::number((*unsigned).clone()));
            let square = base.squared()?;
            let even =
                (1..exponent / 2).try_fold(square.clone(), |power, _| power.times(&square))?;
            let power = if exponent % 2 == 0 { even } else { even.times(&base)? };
            return Ok(Some(power).filter(|power| power.sign != Sign::Any));
        }
        if let Some((a, b)) = logic.operands(Op::Multiply, term)
            && let Some(a) = self.sign_by_factors(products, a)?
            && let Some(b) = self.sign_by_factors(products, b)?
        {
            return Ok(Some(a.times(&b)?).filter(|product| product.sign != Sign::Any));
        }
        for signed in [(*polynomial).clone(), algebra::negate(&polynomial)?] {
            if let Some(fact) = products.sign_of(&signed)? {
                return Ok(Some(fact));
            }
        }
        products.non_zero(&polynomial)
    }

    /// With `wide` it also tries what is slow and seldom needed.
    pub fn solve(mut self, wide: bool) -> Flow<Finding> {
        let original = self.facts.clone();
        while self.use_equation()? {
            if let Some(absurd) = self.tidy() {
                return Ok(Finding::Absurd(absurd));
            }
        }
        let mut answers = std::mem::take(&mut self.questions);
        answers.retain(|(_, denial)| denial.is_absurd());
        if !answers.is_empty() {
            return Ok(Finding::Equations(answers));
        }
        let mut absurd = self.use_inequalities(wide)?;
        if absurd.is_none() && wide {
            absurd = Products::new(self.logic, self.fuel, &original)?.search(true)?;
        }
        Ok(absurd.map_or(Finding::Equations(answers), Finding::Absurd))
    }

    /// Looks for a certificate of higher degree, before the equations are used up and after.
    pub fn solve_by_positivity(mut self) -> Flow<Option<Fact>> {
        let (original, mut has_equations) = (self.facts.clone(), false);
        while self.use_equation()? {
            has_equations = true;
            if let Some(absurd) = self.tidy() {
                return Ok(Some(absurd));
            }
        }
        while self.project(None)? {
            if let Some(absurd) = self.tidy() {
                return Ok(Some(absurd));
            }
        }
        let half = self.fuel.left() / 2;
        match self
            .fuel
            .ration(half, || positivity::refute(self.logic, self.fuel, &self.facts))?
            .flatten()
        {
            None if has_equations => positivity::refute(self.logic, self.fuel, &original),
            found => Ok(found),
        }
    }

    /// Drops repeated and constant facts, and gives one that is absurd.
    fn tidy(&mut self) -> Option<Fact> {
        let absurd = self.facts.iter().find(|fact| fact.is_absurd()).cloned();
        let mut seen = FxHashSet::with_capacity_and_hasher(self.facts.len(), FxBuildHasher);
        let is_informative =
            |fact: &Fact| fact.sign != Sign::Any && fact.polynomial.as_constant().is_none();
        let kept = self.facts.iter().filter(|&fact| is_informative(fact) && seen.insert(&**fact));
        self.facts = kept.cloned().collect();
        absurd
    }

    /// The ways to solve an equation for an unknown, the most harmless first: a quotient is solved
    /// for rather than its operands, and a call rather than a variable.
    fn pivots(&self) -> Flow<Vec<(usize, Term, Polynomial)>> {
        let mut found = Vec::new();
        for (place, fact) in
            self.facts.iter().enumerate().filter(|(_, fact)| fact.sign == Sign::Zero)
        {
            let unknowns = algebra::unknowns(&fact.polynomial);
            self.fuel.burn(unknowns.len() * fact.polynomial.parts().len())?;
            let quotients: Vec<_> =
                unknowns.iter().filter(|&&x| self.logic.op(x) == Op::Divide).collect();
            for &unknown in
                unknowns.iter().filter(|&&x| algebra::degree_in(&fact.polynomial, x) == 1)
            {
                let factor = algebra::coefficient(&fact.polynomial, unknown, 1)?;
                let operand =
                    quotients.iter().any(|&&q| q != unknown && self.logic.occurs(unknown, q));
                let variable =
                    matches!(self.logic.op(unknown), Op::Variable(_) | Op::Counterexample);
                let is_quotient = self.logic.op(unknown) == Op::Divide;
                let rank = (
                    operand,
                    algebra::degree(&factor) > 0,
                    variable && algebra::degree(&fact.polynomial) > 1,
                    algebra::degree(&factor) > 0 && !is_quotient,
                    is_quotient,
                    variable,
                    factor.parts().len() + fact.polynomial.parts().len(),
                    self.logic.sort_key(unknown),
                );
                found.push((rank, (place, unknown, factor)));
            }
        }
        found.sort_by_key(|(rank, _)| *rank);
        Ok(found.into_iter().map(|(_, pivot)| pivot).collect())
    }

    /// Solves one equation for an unknown whose coefficient is not 0, and substitutes everywhere.
    fn use_equation(&mut self) -> Flow<bool> {
        let mut products = None;
        for (place, unknown, factor) in self.pivots()? {
            let multiplier = match (factor.as_constant(), &mut products) {
                (Some(_), _) => Some(Fact::number(algebra::constant(Rational::ONE))),
                (None, Some(products)) => Products::non_zero(products, &factor)?,
                (None, products) => products.insert(self.products()?).non_zero(&factor)?,
            };
            if let Some(absurd) = products.as_ref().and_then(|products| products.conflict.clone()) {
                self.facts = vec![absurd];
                return Ok(true);
            }
            let Some(multiplier) = multiplier else { continue };
            let equation = self.facts.remove(place);
            let pivot = Pivot { equation, unknown, factor, multiplier, fuel: self.fuel };
            for fact in self.facts.iter_mut().chain(self.questions.iter_mut().map(|(_, fact)| fact))
            {
                *fact = pivot.remove_from(fact)?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn use_inequalities(&mut self, wide: bool) -> Flow<Option<Fact>> {
        loop {
            if let Some(absurd) = self.tidy() {
                return Ok(Some(absurd));
            }
            // Unknowns that are never multiplied go first: the simplex would gain nothing by them.
            if self.project(None)? {
                continue;
            }
            let mut products = self.products()?;
            if let Some(absurd) = products.search(wide)? {
                return Ok(Some(absurd));
            }
            if !self.project(Some(&mut products))? {
                return Ok(products.conflict);
            }
        }
    }

    /// Gets rid of one unknown by adding each of its lower bounds to each of its upper bounds.
    /// Without `products`, only if all its coefficients are constants, and nothing is lost.
    fn project(&mut self, mut products: Option<&mut Products<'a>>) -> Flow<bool> {
        let mut unknowns: Vec<_> =
            self.facts.iter().flat_map(|f| algebra::unknowns(&f.polynomial)).collect();
        unknowns.sort_by_key(|&x| {
            (matches!(self.logic.op(x), Op::Variable(_)), self.logic.sort_key(x))
        });
        unknowns.dedup();
        self.fuel.burn(steps::entries(unknowns.len() * self.facts.len()))?;
        let mut best: Option<((bool, usize), Term, [Bounds; 2])> = None;
        'unknowns: for unknown in unknowns {
            let mut sides = [Vec::new(), Vec::new()];
            let mut multiplied = false;
            for fact in &self.facts {
                match algebra::degree_in(&fact.polynomial, unknown) {
                    0 => continue,
                    1 if fact.is_inequality() => {}
                    1 if fact.sign == Sign::NonZero && products.is_some() => continue,
                    _ => continue 'unknowns,
                }
                let factor = algebra::coefficient(&fact.polynomial, unknown, 1)?;
                multiplied |= factor.as_constant().is_none();
                for (side, signed) in [algebra::negate(&factor)?, factor].into_iter().enumerate() {
                    let sign = match (&mut products, signed.as_constant()) {
                        (_, Some(value)) => value.sign().is_gt().then(|| Fact::number(signed)),
                        (Some(products), None) => products.sign_of(&signed)?,
                        (None, None) => continue 'unknowns,
                    };
                    sides[side].extend(sign.map(|sign| (fact.clone(), sign)));
                }
            }
            let pairs = sides[0].len() * sides[1].len();
            let limit =
                if products.is_some() { MOST_RESOLVENTS } else { sides[0].len() + sides[1].len() };
            let variable = matches!(self.logic.op(unknown), Op::Variable(_));
            let rank = (multiplied && (variable || pairs == 0), pairs);
            if pairs <= limit && best.as_ref().is_none_or(|(least, ..)| rank < *least) {
                best = Some((rank, unknown, sides));
            }
        }
        let Some((_, unknown, [uppers, lowers])) = best else { return Ok(false) };
        self.facts.retain(|fact| algebra::degree_in(&fact.polynomial, unknown) == 0);
        for ((upper, a), (lower, b)) in
            uppers.iter().flat_map(|u| lowers.iter().map(move |l| (u, l)))
        {
            let parts = [upper.times(b)?, lower.times(a)?].map(|part| (Rational::ONE, part));
            let sum = Fact::sum(parts.to_vec())?;
            self.fuel.burn(steps::resolvent(algebra::bulk(&sum.polynomial)))?;
            self.facts.push(sum);
        }
        Ok(true)
    }
}

/// An equation `factor * unknown + ... = 0`, with a fact that `factor`, up to its sign, is not 0.
struct Pivot<'a> {
    equation: Fact,
    unknown: Term,
    factor: Polynomial,
    multiplier: Fact,
    fuel: &'a Fuel,
}

impl Pivot<'_> {
    fn remove_from(&self, fact: &Fact) -> Flow<Fact> {
        let mut fact = fact.clone();
        while let degree @ 1.. = algebra::degree_in(&fact.polynomial, self.unknown) {
            self.fuel.burn(
                (2 + algebra::bulk(&fact.polynomial)) * self.equation.polynomial.parts().len()
                    + algebra::bulk(&self.equation.polynomial),
            )?;
            let top = algebra::coefficient(&fact.polynomial, self.unknown, degree)?;
            let quotient = match algebra::divide(&top, &self.factor)? {
                Some(quotient) => quotient,
                None => {
                    let keeps_order =
                        self.multiplier.sign == Sign::Positive || !fact.is_inequality();
                    let by = if keeps_order {
                        self.multiplier.clone()
                    } else {
                        self.multiplier.squared()?
                    };
                    fact = fact.times(&by)?;
                    top.times(&algebra::divide(&by.polynomial, &self.factor)?.unwrap_or_default())?
                }
            };
            let lower = Polynomial::monomial(Rational::ONE, &vec![self.unknown; degree - 1]);
            let multiple = Fact::number(quotient.times(&lower)?).times(&self.equation)?;
            fact = Fact::sum(vec![(Rational::ONE, fact), ((-1).into(), multiple)])?;
        }
        Ok(fact)
    }
}
