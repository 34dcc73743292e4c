//! Random applications of the rules that need no obligations. Each is aimed at a step that is
//! right, and often misses it by a little.

use super::Run;
use excert_kernel::{Deduction, Op, Rule, Term, Theorem, Type};

impl Run {
    pub fn assume(&self, formula: Term) -> Theorem {
        self.theory.infer(Rule::Assume(formula)).unwrap()
    }

    pub fn conclusion(&self, theorem: Theorem) -> Term {
        self.theory.conclusion(theorem).unwrap()
    }

    pub fn earlier(&self) -> Theorem {
        self.pick(&self.pool)
    }

    /// An earlier theorem with that operation at the top, if one is soon found.
    fn earlier_with(&self, op: Op) -> Theorem {
        let fits = |&theorem: &Theorem| self.theory.op(self.conclusion(theorem)) == op;
        (0..20).map(|_| self.earlier()).find(fits).unwrap_or_else(|| self.earlier())
    }

    fn usually_a_formula(&self) -> Term {
        let term = self.term(if self.one_in(5) { self.any_type() } else { Type::BOOL }, 2);
        if self.one_in(5) { self.pick(&self.theory.subterms(term, |_| true)) } else { term }
    }

    pub fn assumption(&self) -> Rule {
        Rule::Assume(self.usually_a_formula())
    }

    pub fn discharge(&self) -> Rule {
        let theorem = self.earlier();
        let mut choices = self.theory.hypotheses(theorem).unwrap().to_vec();
        choices.push(self.usually_a_formula());
        Rule::Discharge(self.roughly(self.pick(&choices)), theorem)
    }

    pub fn generalise(&self) -> Rule {
        let theorem = self.earlier();
        let mut choices = self.theory.free_variables(self.conclusion(theorem));
        choices.push(self.term(self.any_type(), 0));
        Rule::Generalise((0..self.pick(&[1, 1, 2])).map(|_| self.pick(&choices)).collect(), theorem)
    }

    pub fn instantiate(&self) -> Rule {
        let (theorem, t) = (self.earlier_with(Op::Forall), &self.theory);
        let types: Vec<_> =
            (0..2).filter(|_| self.one_in(3)).map(|a| (a, self.any_type())).collect();
        let (mut formula, mut values) = (self.conclusion(theorem), Vec::new());
        while t.op(formula) == Op::Forall && !self.one_in(6) {
            let predicate = t.arguments(formula)[0];
            let (from, _) = t.function_parts(t.type_of(predicate)).unwrap();
            let ty = t.substitute_type(from, &types).unwrap();
            values.push(self.term(if self.one_in(8) { self.any_type() } else { ty }, 1));
            formula = t.apply(predicate, &[self.variable(from)]).unwrap();
        }
        Rule::Instantiate(theorem, types, values)
    }

    pub fn compute(&self) -> Rule {
        let normal = |term: Term| self.roughly(self.theory.normal_form(term).unwrap_or(term));
        if self.one_in(4) {
            let theorem = self.earlier();
            return Rule::Compute(Some(theorem), normal(self.conclusion(theorem)));
        }
        let term = self.term(self.any_type(), self.pick(&[1, 2, 2, 3]));
        Rule::Compute(None, self.build(Op::Equal, &[term, normal(term)]))
    }

    pub fn propagate(&self) -> Rule {
        let premise =
            |_| if self.one_in(3) { self.earlier() } else { self.assume(self.proposition(2)) };
        let premises: Vec<_> = (0..self.pick(&[0, 1, 2, 3])).map(premise).collect();
        let mut goals = vec![self.proposition(2)];
        for &premise in &premises {
            let is_formula = |part| self.theory.type_of(part) == Type::BOOL;
            goals.push(self.pick(&self.theory.subterms(self.conclusion(premise), is_formula)));
        }
        Rule::Propagate(premises, self.roughly(self.pick(&goals)))
    }

    fn equation(&self, a: Term, b: Term) -> Term {
        self.build(Op::Equal, &if self.one_in(2) { [a, b] } else { [b, a] })
    }

    pub fn chain(&self) -> Rule {
        let first = self.earlier_with(Op::Equal);
        let (mut links, start, mut end) = match *self.theory.arguments(self.conclusion(first)) {
            [a, b] if self.one_in(2) => (vec![first], a, b),
            _ => {
                let start = self.term(self.any_type(), 1);
                (Vec::new(), start, start)
            }
        };
        for _ in 0..self.pick(&[0, 1, 1, 2]) {
            let next = self.term(self.theory.type_of(end), 0);
            links.push(self.assume(self.roughly(self.equation(end, next))));
            end = next;
        }
        Rule::Chain(links, self.roughly(self.build(Op::Equal, &[start, end])))
    }

    pub fn congruence(&self) -> Rule {
        let start = self.term(self.any_type(), 2);
        let (mut end, mut equations) = (start, Vec::new());
        for _ in 0..self.pick(&[1, 1, 2]) {
            let [whole, old, new] = self.changed(end);
            equations.extend(self.theory.infer(Rule::Assume(self.equation(old, new))));
            end = whole;
        }
        equations.extend(self.one_in(4).then(|| self.earlier_with(Op::Equal)));
        Rule::Congruence(equations, self.roughly(self.equation(start, end)))
    }

    /// A claim about the sign of a real number, in any of the ways to write one.
    fn sign_claim(&self, number: Term) -> Term {
        let (op, zero) = (self.pick(&[Op::Less, Op::AtMost, Op::Equal]), self.theory.term("0r"));
        let denied = self.one_in(2);
        let sides = if denied || op == Op::Equal { [number, zero] } else { [zero, number] };
        let claim = self.build(op, &sides);
        if denied { self.build(Op::Not, &[claim]) } else { claim }
    }

    fn shifted(&self, number: Term) -> Term {
        let shift = self.pick(&["0r", "0r", "0r", "1r", "-1r", "1/2r", "-1/2r"]);
        self.build(Op::Add, &[number, self.theory.term(shift)])
    }

    /// Deduces at random, keeping track of the numbers but not of their signs, and then makes any
    /// claim about the last number: it is for the kernel to tell which claims follow.
    pub fn arithmetic(&self) -> Rule {
        let fresh = || match self.one_in(2) {
            true => self.term(Type::REAL, 1),
            false => self.shifted(self.build(Op::ToReal, &[self.term(Type::INT, 1)])),
        };
        let mut numbers = vec![fresh()];
        numbers.push(if self.one_in(2) { numbers[0] } else { fresh() });
        let premises = numbers.iter().map(|&number| self.assume(self.sign_claim(number))).collect();
        // The negated goal comes before the premises, unless the goal is `false`.
        let offset = usize::from(!self.one_in(8));
        let mut steps = Vec::new();
        for _ in 0..self.pick(&[1, 1, 2, 3]) {
            let last = numbers.len() - 1;
            let (i, j) = (self.pick(&[0, last, last]), self.pick(&[0, 1, last]));
            let (a, b, i, j) = (numbers[i], numbers[j], i + offset, j + offset);
            let (step, number) = match self.pick(&[0, 1, 1, 2, 2, 3, 4, 4]) {
                0 => {
                    let number = fresh();
                    (Deduction::Number(number), number)
                }
                1 => {
                    let (u, v) = (self.literal(Type::REAL), self.literal(Type::REAL));
                    let parts = [[u, a], [v, b]].map(|pair| self.build(Op::Multiply, &pair));
                    (Deduction::Sum(vec![(u, i), (v, j)]), self.build(Op::Add, &parts))
                }
                2 => (Deduction::Product(i, j), self.build(Op::Multiply, &[a, b])),
                3 => (Deduction::Sharpen(i, j), a),
                _ => (Deduction::Round(i), a),
            };
            steps.push(step);
            numbers.push(number);
        }
        if offset == 0 {
            return Rule::Arithmetic(premises, Term::FALSE, steps);
        }
        steps.push(self.theory.sum(&[("1", 0), (self.pick(&["1", "1", "-1"]), numbers.len())]));
        Rule::Arithmetic(premises, self.sign_claim(self.shifted(numbers[numbers.len() - 1])), steps)
    }

    /// Adds up comparisons of a few values of any type, and may round or multiply on the way.
    pub fn order(&self) -> Rule {
        let ty = self.any_type();
        let values = [(); 3].map(|()| self.term(ty, self.pick(&[0, 0, 1])));
        let link = |low: usize, high: usize| {
            let (op, denied) = (self.pick(&[Op::Less, Op::AtMost, Op::Equal]), self.one_in(3));
            match denied {
                true => self.build(Op::Not, &[self.build(op, &[values[high], values[low]])]),
                false => self.build(op, &[values[low], values[high]]),
            }
        };
        let premises = vec![self.assume(link(0, 1)), self.assume(link(1, 2))];
        let first = match self.pick(&[0, 0, 0, 1, 2]) {
            0 => self.theory.sum(&[("1", 1)]),
            1 => Deduction::Round(1),
            _ => Deduction::Product(1, 2),
        };
        let sum =
            self.theory.sum(&[0, 2, 3].map(|place| (self.pick(&["1", "1", "1", "-1"]), place)));
        Rule::Arithmetic(premises, self.roughly(link(0, 2)), vec![first, sum])
    }

    /// The supremum of a set that is a few points, or all that lies below one.
    pub fn completeness(&self) -> Rule {
        let x = self.variable(self.pick(&[Type::REAL, Type::REAL, self.any_type()]));
        let part = |_| {
            let bound = self.term(self.theory.type_of(x), 0);
            self.build(self.pick(&[Op::Less, Op::AtMost, Op::Equal]), &[x, bound])
        };
        let set = self.build(Op::Or, &(0..self.pick(&[0, 1, 2])).map(part).collect::<Vec<_>>());
        Rule::Meaning(self.build(Op::Counterexample, &[self.theory.lambda(&[x], set).unwrap()]))
    }

    pub fn meaning(&self) -> Rule {
        use Op::{Divide, Equal, Forall, If, Is, Less, Power, Quotient, Remainder, Size};
        let op = self.pick(&[
            Divide,
            Equal,
            Forall,
            If,
            Is(0),
            Is(1),
            Less,
            Less,
            Power,
            Quotient,
            Remainder,
            Size,
        ]);
        let parts = |_| self.theory.subterms(self.term(self.any_type(), 2), |_| true);
        let found = (0..30).flat_map(parts).find(|&part| self.theory.op(part) == op);
        Rule::Meaning(self.roughly(found.unwrap_or(Term::TRUE)))
    }
}
