//! The moves that pass knowledge between arithmetic and the rest of a branch.

use super::branch::Branch;
use super::graph::{Id, Why, truth_node};
use super::strategy::Split;
use crate::prove::arithmetic::{Finding, Nonlinear, Simplex, algebra};
use crate::prove::fuel::Flow;
use excert_kernel::{Op, Rational, Sign, Type};
use rustc_hash::{FxBuildHasher, FxHashSet};

/// The pairs of arguments in which two calls differ.
type Differences = Vec<(Id, Id)>;

/// How often one level may split on the value of a number.
const MOST_NUMBER_SPLITS: usize = 12;
/// The steps that one run of nonlinear arithmetic may take.
const NONLINEAR_STEPS: usize = 120_000;

impl<'a> Branch<'a> {
    /// The undecided comparisons that would settle an `if` or shorten a clause, each with the truth
    /// values that would.
    fn open_comparisons(&mut self) -> Vec<(Id, bool)> {
        self.drop_settled();
        let graph = &self.graph;
        let conditions = self.choices.iter().map(|&choice| graph.children(choice)[0]);
        let mut pending: Vec<_> = conditions.flat_map(|id| [(id, true), (id, false)]).collect();
        pending.extend(
            self.clauses.iter().flat_map(|clause| clause.iter().map(|&(id, value)| (id, !value))),
        );
        let mut seen = FxHashSet::with_capacity_and_hasher(2 * pending.len(), FxBuildHasher);
        let mut found = Vec::new();
        while let Some((id, value)) = pending.pop() {
            let parts = graph.children(id).iter();
            match graph[id].op {
                _ if graph.truth(id).is_some() || !seen.insert((id, value)) => {}
                Op::Not => pending.extend(parts.map(|&part| (part, !value))),
                Op::And | Op::Or => pending.extend(parts.map(|&part| (part, value))),
                _ => found.extend(self.logic.is_comparison(graph[id].term).then_some((id, value))),
            }
        }
        found
    }

    /// Decides the open comparisons that linear arithmetic can.
    pub fn decide_comparisons(&mut self) -> Flow<bool> {
        let (mut gained, mut solutions) = (false, Vec::<Simplex<'a>>::new());
        for (id, value) in self.open_comparisons() {
            let opposite = self.logic.constraint(self.term(id), !value)?;
            if solutions.iter().any(|solution| solution.meets(&opposite)) {
                continue;
            }
            match self.simplex.refute(self.term(id), !value)? {
                Ok(solution) => solutions.extend(solution),
                Err(absurd) => {
                    self.graph.merge(
                        id,
                        truth_node(value),
                        Why::Arithmetic(self.term(id), value, absurd),
                    );
                    gained = true;
                }
            }
        }
        Ok(gained)
    }

    /// Places between 0 and 1 each quotient that an open comparison is about, if it plainly lies there.
    pub fn bound_quotients(&mut self) -> Flow<bool> {
        let (logic, mut gained) = (self.logic, false);
        for (id, _) in self.open_comparisons() {
            let unknowns = algebra::unknowns(&logic.constraint(self.term(id), true)?.polynomial);
            let &[quotient] = &unknowns[..] else { continue };
            let Some((part, whole)) = logic.operands(Op::Divide, quotient) else { continue };
            let zero = logic.real(Rational::ZERO)?;
            let mut plain = true;
            for (op, sides) in
                [(Op::Less, [zero, whole]), (Op::AtMost, [zero, part]), (Op::AtMost, [part, whole])]
            {
                plain =
                    plain && self.is_known(logic.normal_form(logic.build(op, &sides)?)?, true)?;
            }
            gained |=
                plain && self.add_named("proper_fraction", &[part, whole], self.graph[id].cost)?;
        }
        Ok(gained)
    }

    fn nonlinear_solver(&self) -> Flow<Nonlinear<'a>> {
        Ok(Nonlinear::new(self.logic, self.task.fuel, self.simplex.facts()?))
    }

    /// Decides the open comparisons between products whose sign is plain, such as most divisors.
    pub fn decide_by_signs(&mut self) -> Flow<bool> {
        let (mut open, mut polynomials) = (Vec::new(), Vec::new());
        for (id, _) in self.open_comparisons() {
            let polynomial = &self.logic.constraint(self.term(id), true)?.polynomial;
            if algebra::degree(polynomial) > 1
                && self.graph.children(id).iter().any(|&x| self.graph.value(x).is_some())
            {
                open.push(id);
                polynomials.push(polynomial.clone());
            }
        }
        if open.is_empty() {
            return Ok(false);
        }
        let signs = self
            .task
            .fuel
            .ration(NONLINEAR_STEPS, || self.nonlinear_solver()?.non_zero(&polynomials))?;
        let version = self.simplex.version;
        for fact in signs.into_iter().flatten().flatten() {
            self.learn_fact(&fact)?;
        }
        Ok(self.simplex.version > version)
    }

    /// Whether the node is a call whose numeric arguments arithmetic cannot see through.
    fn is_opaque(&self, id: Id) -> bool {
        let op = self.graph[id].op;
        let transparent =
            matches!(op, Op::Add | Op::Multiply | Op::ToReal | Op::Less | Op::AtMost | Op::Equal);
        !transparent && !self.graph[id].duplicate
    }

    /// Merges the arguments of calls that linear arithmetic shows to be equal.
    pub fn share_equalities(&mut self) -> Flow<bool> {
        let graph = &self.graph;
        let arguments =
            graph.ids().filter(|&id| self.is_opaque(id)).flat_map(|id| graph.children(id));
        let mut roots: Vec<_> =
            arguments.filter(|&&id| graph[id].ty.is_number()).map(|&id| graph.root(id)).collect();
        roots.sort_unstable();
        roots.dedup();
        self.task.fuel.burn(roots.len())?;
        let mut numbers = Vec::new();
        for id in roots {
            let polynomial = self.logic.polynomial(self.term(id))?;
            numbers.push(((graph[id].ty, self.simplex.value(&polynomial)), id, polynomial));
        }
        numbers.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut gained, mut solutions) = (false, Vec::<Simplex<'a>>::new());
        for group in numbers.chunk_by(|a, b| a.0 == b.0) {
            for (place, (_, a, left)) in group.iter().enumerate() {
                for (_, b, right) in &group[..place] {
                    if solutions
                        .iter()
                        .any(|solution| solution.value(left) != solution.value(right))
                    {
                        continue;
                    }
                    let equation = self.logic.equal(self.term(*a), self.term(*b))?;
                    match self.simplex.refute(equation, false)? {
                        Ok(solution) => solutions.extend(solution),
                        Err(absurd) => {
                            self.graph.merge(*a, *b, Why::Arithmetic(equation, true, absurd));
                            gained = true;
                            break;
                        }
                    }
                }
            }
        }
        Ok(gained)
    }

    /// Gives their value to factors, exponents and divisors that can have only one.
    pub fn fix_values(&mut self, op: Op) -> Flow<bool> {
        let graph = &self.graph;
        let unknown = |id: &&Id| graph.value(**id).is_none();
        let parents = graph.ids().filter(|&id| graph[id].op == op);
        let parents = parents.filter(|&id| {
            op != Op::Multiply || graph.children(id).iter().filter(unknown).count() > 1
        });
        let mut operands: Vec<_> =
            parents.flat_map(|id| graph.children(id).iter().filter(unknown)).copied().collect();
        operands.sort_unstable();
        operands.dedup();
        let mut gained = false;
        for id in operands {
            let value = self.simplex.value(&*self.logic.polynomial(self.term(id))?);
            if value.1.is_zero() && (value.0.is_integer() || self.graph[id].ty == Type::REAL) {
                let literal = self.logic.number(value.0, self.graph[id].ty)?;
                let equation = self.logic.equal(self.term(id), literal)?;
                if let Some(absurd) = self.simplex.forces(equation, true)? {
                    let literal = self.include(literal, self.graph[id].cost)?;
                    self.graph.merge(id, literal, Why::Arithmetic(equation, true, absurd));
                    gained = true;
                }
            }
        }
        Ok(gained)
    }

    /// Pairs of calls that differ only in numbers, as the pairs of numbers in which they do.
    fn near_twins(&self) -> Flow<Vec<(Id, Id, Differences)>> {
        let graph = &self.graph;
        let has_number =
            |&id: &Id| graph.children(id).iter().any(|&child| graph[child].ty.is_number());
        let calls: Vec<_> =
            graph.ids().filter(|&id| self.is_opaque(id)).filter(has_number).collect();
        self.task.fuel.burn(calls.len() * calls.len() / 32)?;
        let mut twins = Vec::new();
        for (place, &a) in calls.iter().enumerate() {
            for &b in calls[..place].iter().filter(|&&b| graph.alike(a, b) && !graph.same(a, b)) {
                let pairs =
                    graph.children(a).iter().copied().zip(graph.children(b).iter().copied());
                let differences: Vec<_> = pairs.filter(|&(x, y)| !graph.same(x, y)).collect();
                if differences
                    .iter()
                    .all(|&(x, y)| graph[x].ty.is_number() && graph[x].ty == graph[y].ty)
                {
                    twins.push((a, b, differences));
                }
            }
        }
        Ok(twins)
    }

    pub fn nonlinear(&mut self, thorough: bool) -> Flow<bool> {
        let logic = self.logic;
        if !thorough
            && self.fix_values(Op::Multiply)?
                | self.fix_values(Op::Quotient)?
                | self.fix_values(Op::Remainder)?
        {
            return Ok(true);
        }
        let mut questions = Vec::new();
        for (x, y) in self.near_twins()?.into_iter().flat_map(|twin| twin.2).filter(|_| !thorough) {
            let equation = logic.equal(self.term(x), self.term(y))?;
            let gap = &logic.constraint(equation, true)?.polynomial;
            let has_quotient =
                || algebra::unknowns(gap).iter().any(|&part| logic.op(part) == Op::Divide);
            if (algebra::degree(gap) > 1 || has_quotient()) && questions.len() < 40 {
                questions.push(equation);
            }
        }
        if !self.simplex.is_nonlinear() && questions.is_empty() {
            return Ok(false);
        }
        let finding = self.task.fuel.ration(NONLINEAR_STEPS, || {
            let mut solver = self.nonlinear_solver()?;
            solver.add_signs(&self.task.written_products)?;
            questions.iter().try_for_each(|&equation| solver.ask(equation))?;
            solver.solve(thorough)
        })?;
        match finding {
            Some(Finding::Absurd(absurd)) => self.close_by(Some(absurd)).map(|()| true),
            Some(Finding::Equations(equations)) => {
                for (equation, absurd) in &equations {
                    let cost = |side: usize| {
                        self.graph
                            .find(logic.argument(*equation, side))
                            .map(|id| self.graph[id].cost)
                    };
                    self.learn(
                        self.explainer().forced(*equation, true, absurd)?,
                        cost(0).max(cost(1)).unwrap_or(0),
                    )?;
                }
                Ok(!equations.is_empty())
            }
            None => Ok(false),
        }
    }

    /// Splits `p != 0` by the sign of `p`: with `broken`, where the current solution makes it 0, and
    /// otherwise where products or sums need the sign.
    pub fn disequation_split(&self, broken: bool) -> Flow<Option<Split>> {
        let logic = self.logic;
        let has_sums = || {
            self.task.hints.auto
                && self.graph.ids().any(|id| self.monotone_call(self.term(id)).is_some())
        };
        let wanted = broken || self.simplex.is_nonlinear() || has_sums();
        for fact in self.simplex.disequations().filter(|_| wanted) {
            if broken && self.simplex.meets(fact) {
                continue;
            }
            let number = logic.polynomial_term(&fact.polynomial, Type::REAL)?;
            let negative = logic
                .normal_form(logic.build(Op::Less, &[number, logic.real(Rational::ZERO)?])?)?;
            let signed = |polynomial| {
                Ok::<_, crate::prove::fuel::Stop>(
                    self.simplex.derive(polynomial, Sign::Positive)?.is_some(),
                )
            };
            let settled = !broken
                && (signed(&fact.polynomial)? || signed(&algebra::negate(&fact.polynomial)?)?);
            if !settled && self.graph.find(negative).is_none_or(|id| self.graph.truth(id).is_none())
            {
                return Ok(Some((negative, true)));
            }
        }
        Ok(None)
    }

    /// Splits round a fraction that the current solution gives to an integer.
    pub fn integer_split(&mut self) -> Flow<Option<Split>> {
        let fraction =
            self.simplex.fractional()?.filter(|_| self.progress.number_splits < MOST_NUMBER_SPLITS);
        let Some((form, below)) = fraction else { return Ok(None) };
        self.progress.number_splits += 1;
        let sides = [
            self.logic.polynomial_term(&form, Type::INT)?,
            self.logic.number(below.clone(), Type::INT)?,
        ];
        // Going towards 0 first keeps clear of an endless walk along an unbounded side.
        Ok(Some((self.logic.build(Op::AtMost, &sides)?, below.sign().is_ge())))
    }

    /// Splits on whether two arguments are equal, where the current solution makes them so.
    pub fn argument_split(&mut self) -> Flow<Option<Split>> {
        let value = |id: Id| {
            Ok::<_, excert_kernel::Error>(
                self.simplex.value(&*self.logic.polynomial(self.term(id))?),
            )
        };
        for (a, b, differences) in self.near_twins()? {
            let mut agree = !(self.graph[a].ty.is_number() && value(a)? == value(b)?);
            for &(x, y) in &differences {
                agree &= value(x)? == value(y)?;
            }
            if let Some(&(x, y)) = differences
                .first()
                .filter(|_| agree && self.progress.number_splits < MOST_NUMBER_SPLITS)
            {
                let equation = self.logic.equal(self.term(x), self.term(y))?;
                self.progress.number_splits += 1;
                return Ok(Some((equation, false)));
            }
        }
        Ok(None)
    }
}
