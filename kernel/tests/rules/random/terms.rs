//! Random well-typed terms, over few variables and small numbers so that they often coincide.

use super::Run;
use crate::theory::rational;
use excert_kernel::{Head, Op, Term, Type};

pub const TYPES: &str = "Bool Bool Int Int Int Real Real A A B [List Int] [List A] [Either Bool A] \
    [Either Int [List Int]] [-> Int Int] [-> A Bool] [-> Bool Bool] [-> A [-> A Int]]";

impl Run {
    pub fn pick<T: Copy>(&self, choices: &[T]) -> T {
        choices[self.rng.borrow_mut().usize(..choices.len())]
    }

    pub fn one_in(&self, count: u32) -> bool {
        self.rng.borrow_mut().u32(..count) == 0
    }

    pub fn build(&self, op: Op, arguments: &[Term]) -> Term {
        self.theory.build(op, arguments).unwrap()
    }

    pub fn any_type(&self) -> Type {
        self.pick(&self.types)
    }

    pub fn variable(&self, ty: Type) -> Term {
        // The kernel's quick test for a free variable takes 0 and 64 for the same.
        self.theory.variable(self.pick(&[0, 0, 1, 64]), ty).unwrap()
    }

    pub fn literal(&self, ty: Type) -> Term {
        let text = match ty {
            _ if self.one_in(40) => self.pick(&["9223372036854775807", "-9223372036854775808"]),
            Type::REAL if self.one_in(3) => self.pick(&["1/2", "-1/2", "3/2", "-2/3"]),
            _ => self.pick(&["0", "0", "1", "1", "-1", "2", "-2", "3"]),
        };
        self.theory.number(rational(text), ty).unwrap()
    }

    fn function_type(&self, from: Type, to: Type) -> Type {
        self.theory.make_type(Head::Function, &[from, to]).unwrap()
    }

    fn predicate(&self, from: Type, depth: u32) -> Term {
        self.term(self.function_type(from, Type::BOOL), depth)
    }

    pub fn term(&self, ty: Type, depth: u32) -> Term {
        if depth == 0 || self.one_in(8) {
            return match ty {
                Type::BOOL if self.one_in(4) => Term::truth(self.one_in(2)),
                Type::INT | Type::REAL if self.one_in(2) => self.literal(ty),
                _ => self.variable(ty),
            };
        }
        let part = |ty: Type| self.term(ty, depth - 1);
        match self.theory.type_parts(ty) {
            (Head::Variable(_), _) => self.of_any_type(ty, depth),
            _ if self.one_in(5) => self.of_any_type(ty, depth),
            (Head::Bool, _) => self.formula(depth),
            (Head::Int | Head::Real, _) => self.number(ty, depth),
            (Head::Function, sides) => {
                let body = self.term(sides[1], depth);
                let mut used = self.theory.free_variables(body);
                used.retain(|&x| self.theory.type_of(x) == sides[0]);
                used.push(self.variable(sides[0]));
                self.theory.lambda(&[self.pick(&used)], body).unwrap()
            }
            (Head::Data(_), _) => {
                let made = self.pick(&[0, 1]);
                let types = self.theory.field_types(ty, made).unwrap();
                let fields = types.iter().copied().map(part);
                self.theory.make(Op::Construct(made), &fields.collect::<Vec<_>>(), ty).unwrap()
            }
        }
    }

    fn of_any_type(&self, ty: Type, depth: u32) -> Term {
        let part = |ty: Type| self.term(ty, depth - 1);
        let data = |data, arguments: &[Type]| {
            self.term(self.theory.make_type(Head::Data(data), arguments).unwrap(), depth - 1)
        };
        match self.pick(&[0, 0, 0, 1, 1, 1, 2, 3, 4, 5]) {
            0 => self.build(Op::If, &[part(Type::BOOL), part(ty), part(ty)]),
            1 => {
                let from = self.any_type();
                self.build(Op::Apply, &[part(self.function_type(from, ty)), part(from)])
            }
            2 => self.build(Op::Field(1, 0), &[data(0, &[ty])]),
            3 => self.build(Op::Field(self.pick(&[0, 1]), 0), &[data(1, &[ty, ty])]),
            4 => self.build(self.pick(&[Op::Min, Op::Max]), &[part(ty), part(ty)]),
            _ => self.build(Op::Counterexample, &[self.predicate(ty, depth - 1)]),
        }
    }

    fn formula(&self, depth: u32) -> Term {
        use Op::{And, AtMost, Equal, Forall, Implies, Is, Less, Not, Or};
        let op =
            self.pick(&[Not, And, Or, Implies, Equal, Equal, Less, AtMost, Forall, Is(0), Is(1)]);
        let (ty, count) = match op {
            Forall => return self.build(op, &[self.predicate(self.any_type(), depth - 1)]),
            Not => (Type::BOOL, 1),
            And | Or => (Type::BOOL, self.pick(&[0, 1, 2, 2, 2, 2, 3])),
            Implies => (Type::BOOL, 2),
            Equal => (self.any_type(), 2),
            Less | AtMost => (self.pick(&[Type::INT, Type::REAL, self.any_type()]), 2),
            _ => (self.theory.ty(self.pick(&["[List Int]", "[List A]", "[Either Bool A]"])), 1),
        };
        self.build(op, &(0..count).map(|_| self.term(ty, depth - 1)).collect::<Vec<_>>())
    }

    fn number(&self, ty: Type, depth: u32) -> Term {
        use Op::{Abs, Add, Divide, Log2, Max, Min, Multiply, Negate, Power, Subtract, ToReal};
        let part = |ty: Type| self.term(ty, depth - 1);
        let op = match ty {
            _ if !self.one_in(3) => {
                self.pick(&[Add, Subtract, Multiply, Negate, Power, Min, Max, Abs])
            }
            Type::REAL => self.pick(&[Divide, Divide, ToReal, ToReal, Log2]),
            _ if !self.definitions.is_empty() && self.one_in(5) => {
                let constant = self.rng.borrow_mut().u32(..self.theory.next_constant().unwrap());
                return self.theory.make(Op::Defined(constant), &[part(ty)], ty).unwrap();
            }
            _ => self.pick(&[Op::Quotient, Op::Remainder, Op::Size]),
        };
        let arguments = match op {
            Negate | Abs | Log2 => vec![part(ty)],
            ToReal => vec![part(Type::INT)],
            Op::Size => vec![part(self.any_type())],
            Power => vec![part(ty), self.term(Type::INT, 0)],
            Add | Multiply => (0..self.pick(&[1, 2, 2, 2, 3])).map(|_| part(ty)).collect(),
            _ => vec![part(ty), part(ty)],
        };
        self.build(op, &arguments)
    }

    /// Connectives over a few atoms.
    pub fn proposition(&self, depth: u32) -> Term {
        let op = self.pick(&[Op::Not, Op::And, Op::Or, Op::Implies, Op::Equal]);
        if depth == 0 || self.one_in(4) {
            return self.term(Type::BOOL, 0);
        }
        let count = if op == Op::Not { 1 } else { 2 };
        self.build(op, &(0..count).map(|_| self.proposition(depth - 1)).collect::<Vec<_>>())
    }

    /// The term with one part changed, then that part and what took its place.
    pub fn changed(&self, term: Term) -> [Term; 3] {
        let (op, ty) = (self.theory.op(term), self.theory.type_of(term));
        let mut parts = self.theory.arguments(term).to_vec();
        if !parts.is_empty() && !self.one_in(4) {
            let place = self.rng.borrow_mut().usize(..parts.len());
            let [whole, old, new] = self.changed(parts[place]);
            parts[place] = whole;
            return [self.theory.make(op, &parts, ty).unwrap(), old, new];
        }
        let neighbour = match op {
            Op::Add | Op::Min => Op::Max,
            Op::Less => Op::AtMost,
            Op::AtMost => Op::Less,
            Op::And => Op::Or,
            Op::Quotient => Op::Remainder,
            _ => {
                parts.reverse();
                op
            }
        };
        let similar = self.theory.make(neighbour, &parts, ty).ok().filter(|&other| other != term);
        let new = similar.unwrap_or_else(|| self.term(ty, self.pick(&[0, 0, 1])));
        [new, term, new]
    }

    /// The term, or now and then a near miss.
    pub fn roughly(&self, term: Term) -> Term {
        if self.one_in(3) { self.changed(term)[0] } else { term }
    }
}
