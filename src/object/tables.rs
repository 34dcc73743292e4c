//! The types, terms and inferences read so far, which later entries refer back to.

use super::format::{self, Back, PLAIN_OPS, Shape, Step};
use super::{Fault, Result, require};
use excert_kernel::{
    Claim, Deduction, Function, Head, Kernel, List, Op, Rule, Term, Theorem, Type,
};
use num_bigint::BigInt;
use num_rational::BigRational;

#[derive(Default)]
pub(super) struct Tables {
    pub types: Table<Type>,
    pub terms: Table<Term>,
    pub inferences: Table<Theorem>,
}

pub(super) struct Table<T>(Vec<T>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::with_capacity(128))
    }
}

impl<T: Copy> Table<T> {
    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }

    pub fn get(&self, back: Back) -> Result<T> {
        let found = self.0.iter().nth_back(back as usize).copied();
        found.ok_or_else(|| Fault("it refers to an entry that is not there".into()))
    }

    pub fn all<All: FromIterator<T>>(&self, backs: &[Back]) -> Result<All> {
        backs.iter().map(|&back| self.get(back)).collect()
    }
}

impl Tables {
    pub fn add_type(
        &mut self,
        kernel: &Kernel,
        head: format::Head,
        arguments: &[Back],
    ) -> Result<Type> {
        let ty = kernel.make_type(kernel_head(head), &self.types.all::<List<_>>(arguments)?)?;
        self.types.push(ty);
        Ok(ty)
    }

    pub fn add_term(&mut self, kernel: &Kernel, shape: Shape, arguments: &[Back]) -> Result<()> {
        let term = self.term(kernel, shape, &self.terms.all::<List<_>>(arguments)?)?;
        self.terms.push(term);
        Ok(())
    }

    fn term(&self, kernel: &Kernel, shape: Shape, arguments: &[Term]) -> Result<Term> {
        let typed = |op, ty| Ok(kernel.make(op, arguments, self.types.get(ty)?)?);
        let plain = |op| Ok(kernel.build(op, arguments)?);
        match shape {
            Shape::Plain(place) => match PLAIN_OPS.get(usize::from(place)) {
                Some(&op) => plain(op),
                None => Err(Fault("there is no such operation".into())),
            },
            Shape::Variable(index, ty) => typed(Op::Variable(index), ty),
            Shape::Bound(index, ty) => typed(Op::Bound(index), ty),
            Shape::Lambda(ty) => typed(Op::Lambda, ty),
            Shape::Defined(constant, ty) => typed(Op::Defined(constant), ty),
            Shape::Construct(constructor, ty) => typed(Op::Construct(constructor), ty),
            Shape::Is(constructor) => plain(Op::Is(constructor)),
            Shape::Field(constructor, field) => plain(Op::Field(constructor, field)),
            Shape::Number(top, bottom, ty) => {
                require(arguments.is_empty(), "a number has arguments")?;
                let [top, bottom] = [top, bottom].map(|bytes| BigInt::from_signed_bytes_le(&bytes));
                // The kernel refuses a fraction that is too long or not in lowest terms.
                Ok(kernel.number(BigRational::new_raw(top, bottom).into(), self.types.get(ty)?)?)
            }
        }
    }

    pub fn rule(&self, step: &Step, premises: &[Back]) -> Result<Rule> {
        let first = premises.first().map(|&back| self.inferences.get(back)).transpose()?;
        let (terms, premises) = (&self.terms, || self.inferences.all(premises));
        let only = || first.ok_or_else(|| Fault("a rule lacks its premise".into()));
        Ok(match step {
            Step::Assume(formula) => Rule::Assume(terms.get(*formula)?),
            Step::Discharge(formula) => Rule::Discharge(terms.get(*formula)?, only()?),
            Step::Generalise(variables) => Rule::Generalise(terms.all(variables)?, only()?),
            Step::Instantiate(types, values) => {
                let types = each(types, |&(index, ty)| Ok((index, self.types.get(ty)?)))?;
                Rule::Instantiate(only()?, types, terms.all(values)?)
            }
            Step::Compute(goal) => Rule::Compute(first, terms.get(*goal)?),
            Step::Propagate(goal) => Rule::Propagate(premises()?, terms.get(*goal)?),
            Step::Chain(goal) => Rule::Chain(premises()?, terms.get(*goal)?),
            Step::Congruence(goal) => Rule::Congruence(premises()?, terms.get(*goal)?),
            Step::Arithmetic(goal, steps) => Rule::Arithmetic(
                premises()?,
                terms.get(*goal)?,
                each(steps, |s| self.deduction(s))?,
            ),
            Step::Meaning(term) => Rule::Meaning(terms.get(*term)?),
            Step::Induct(claims) => Rule::Induct(each(claims, |c| self.claim(c))?, premises()?),
            Step::Define(group) => Rule::Define(each(group, |f| self.function(f))?, premises()?),
            Step::Axiom(_, formula) => Rule::Axiom(terms.get(*formula)?),
        })
    }

    fn deduction(&self, step: &format::Deduction) -> Result<Deduction> {
        Ok(match *step {
            format::Deduction::Number(term) => Deduction::Number(self.terms.get(term)?),
            format::Deduction::Sum(ref parts) => {
                Deduction::Sum(each(parts, |&(weight, at)| Ok((self.terms.get(weight)?, at)))?)
            }
            format::Deduction::Product(first, second) => Deduction::Product(first, second),
            format::Deduction::Sharpen(first, second) => Deduction::Sharpen(first, second),
            format::Deduction::Round(place) => Deduction::Round(place),
        })
    }

    fn claim(&self, claim: &format::Claim) -> Result<Claim> {
        Ok(Claim {
            parameters: self.terms.all(&claim.parameters)?,
            metric: self.terms.all(&claim.metric)?,
            formula: self.terms.get(claim.formula)?,
        })
    }

    fn function(&self, function: &format::Function) -> Result<Function> {
        Ok(Function {
            itself: self.terms.get(function.itself)?,
            other: self.terms.get(function.other)?,
            parameters: self.terms.all(&function.parameters)?,
            metric: self.terms.all(&function.metric)?,
            requires: self.terms.get(function.requires)?,
            ensures: self.terms.get(function.ensures)?,
            body: self.terms.get(function.body)?,
        })
    }
}

fn each<A, B>(items: &[A], convert: impl Fn(&A) -> Result<B>) -> Result<Vec<B>> {
    items.iter().map(convert).collect()
}

fn kernel_head(head: format::Head) -> Head {
    match head {
        format::Head::Bool => Head::Bool,
        format::Head::Int => Head::Int,
        format::Head::Real => Head::Real,
        format::Head::Variable(index) => Head::Variable(index),
        format::Head::Function => Head::Function,
        format::Head::Data(index) => Head::Data(index),
    }
}
