//! The only public ways to make a term. Each checks types.

use crate::{Error, Kernel, List, Op, Result, Term, Type, require};

impl Kernel {
    /// The term `op(arguments)` of type `ty`, reduced by beta and eta.
    pub fn make(&self, op: Op, arguments: &[Term], ty: Type) -> Result<Term> {
        self.check_type(ty)?;
        let types = self.argument_types(arguments)?;
        let well_typed = match (op, &*types) {
            (Op::Variable(_) | Op::Bound(_), []) => true,
            (Op::Number(index), []) => self
                .literal(index)
                .is_some_and(|value| ty == Type::REAL || ty == Type::INT && value.is_integer()),
            (Op::Lambda, &[body]) => self.function_parts(ty).is_some_and(|(from, to)| {
                let uses = self.uses_of_binder(arguments[0]);
                to == body && uses.iter().all(|&variable| self.type_of(variable) == from)
            }),
            (Op::Construct(constructor), _) => self.field_types(ty, constructor)? == types,
            (Op::Defined(constant), _) => {
                let signature = self.signatures.borrow().get(constant as usize).cloned();
                signature.is_some_and(|(signature, _)| {
                    let mut pairs = signature.iter().zip(types.iter().chain([&ty]));
                    let mut instance = Vec::new();
                    signature.len() == types.len() + 1
                        && pairs.all(|(&general, &ty)| self.match_type(general, ty, &mut instance))
                })
            }
            _ => self.result_type(op, &types) == Some(ty),
        };
        require(well_typed, "a term is not well typed")?;
        self.reduce(op, arguments, ty)
    }

    /// The term `op(arguments)`, where the arguments settle its type.
    pub fn build(&self, op: Op, arguments: &[Term]) -> Result<Term> {
        let ty = self.result_type(op, &self.argument_types(arguments)?);
        self.reduce(op, arguments, ty.ok_or(Error::Refused("a term is not well typed"))?)
    }

    /// A free variable.
    pub fn variable(&self, index: u32, ty: Type) -> Result<Term> {
        self.make(Op::Variable(index), &[], ty)
    }

    fn argument_types(&self, arguments: &[Term]) -> Result<List<Type>> {
        arguments.iter().try_for_each(|&term| self.check_term(term))?;
        Ok(arguments.iter().map(|&term| self.type_of(term)).collect())
    }

    fn result_type(&self, op: Op, types: &[Type]) -> Option<Type> {
        const BOOL: Type = Type::BOOL;
        const INT: Type = Type::INT;
        const REAL: Type = Type::REAL;
        let all = |ty: Type| types.iter().all(|&other| other == ty);
        let common = types.first().copied().filter(|&ty| all(ty));
        let numbers = common.filter(|ty| ty.is_number());
        let domain = |ty: Type| self.function_parts(ty).filter(|&(_, to)| to == BOOL);
        match (op, types) {
            (Op::Truth(_), []) | (Op::Not, [BOOL]) | (Op::Implies, [BOOL, BOOL]) => Some(BOOL),
            (Op::And | Op::Or, _) => all(BOOL).then_some(BOOL),
            (Op::Equal | Op::Less | Op::AtMost, [_, _]) => common.map(|_| BOOL),
            (Op::If, &[BOOL, a, b]) => (a == b).then_some(a),
            (Op::Apply, &[f, x]) => self.function_parts(f).filter(|f| f.0 == x).map(|f| f.1),
            (Op::Forall, &[predicate]) => domain(predicate).map(|_| BOOL),
            (Op::Counterexample, &[predicate]) => domain(predicate).map(|(from, _)| from),
            (Op::Add | Op::Multiply, _) | (Op::Negate | Op::Abs, [_]) => numbers,
            (Op::Subtract, [_, _]) => numbers,
            (Op::Min | Op::Max, [_, _]) => common,
            (Op::ToReal, [INT]) | (Op::Log2, [REAL]) | (Op::Divide, [REAL, REAL]) => Some(REAL),
            (Op::Quotient | Op::Remainder, [INT, INT]) | (Op::Size, [_]) => Some(INT),
            (Op::Power, &[base, INT]) => base.is_number().then_some(base),
            (Op::Is(constructor), &[ty]) => {
                (constructor < self.constructor_count(ty)).then_some(BOOL)
            }
            (Op::Field(constructor, field), &[ty]) => {
                self.field_types(ty, constructor).ok()?.get(field as usize).copied()
            }
            _ => None,
        }
    }
}
