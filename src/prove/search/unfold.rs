//! When to replace a call by its definition's body.

use super::branch::Branch;
use super::graph::Id;
use super::instances::{GUESS, LAW};
use crate::elaborate::tree::PRELUDE;
use crate::prove::fuel::Flow;
use crate::prove::library::Definition;
use excert_kernel::{List, Op, Term, Type};

/// What is known of the conditions that stand between a call and its recursive calls.
#[derive(Default)]
struct Guards {
    passed_constructor: bool,
    passed_other: bool,
    /// The arguments whose constructor is asked for and not known.
    open_constructors: smallvec::SmallVec<[Option<Id>; 4]>,
    open_other: bool,
    /// Whether a constructor that was passed is that of a variable or of a field.
    passed_variable: bool,
    /// The highest cost of the constructors that were passed.
    cost: usize,
}

/// A price of unfolding, which cannot fall until something happens to the call or its arguments.
#[derive(Clone, Copy)]
pub(super) struct Quote {
    price: Option<(usize, bool)>,
    clock: usize,
    state: [usize; 4],
}

impl Branch<'_> {
    /// States a new call's `ensures`, and lists it for unfolding if that is allowed.
    pub fn on_call(&mut self, call: Id) -> Flow<()> {
        let (task, op) = (self.task, self.graph[call].op);
        let Some(definition) = task.library.definition(op) else { return Ok(()) };
        if let Some(ensures) = &definition.ensures {
            let theorem = task.instance(
                ensures,
                &definition.equation.bound_to_call(self.logic, self.term(call)),
            )?;
            self.learn(theorem, self.graph[call].cost + LAW)?;
        }
        if task.hints.auto || task.hints.unfold.contains(&op) || definition.module == PRELUDE {
            self.instances.calls.push((call, None));
        }
        Ok(())
    }

    /// The node of a parameter, or of one of its fields.
    fn resolve(&self, definition: &Definition, call: Id, path: Term) -> Option<Id> {
        if let Op::Field(constructor, field) = self.logic.op(path) {
            let value = self.graph.value(self.resolve(
                definition,
                call,
                self.logic.argument(path, 0),
            )?)?;
            let fields = (self.graph[value].op == Op::Construct(constructor))
                .then(|| self.graph.children(value));
            return Some(fields?[field as usize]);
        }
        Some(self.graph.children(call)[definition.parameters.iter().position(|&x| x == path)?])
    }

    /// The truth value of a condition in the body, if the call's arguments show it.
    fn peek(
        &self,
        definition: &Definition,
        call: Id,
        condition: Term,
        guards: &mut Guards,
    ) -> Flow<Option<bool>> {
        let logic = self.logic;
        let (op, arguments) = (logic.op(condition), logic.arguments(condition));
        let tested = match (op, &*arguments) {
            (Op::Is(index), &[path]) => Some((index, path)),
            (Op::Equal, &[path, value]) => match logic.op(value) {
                Op::Construct(index) if logic.arguments(value).is_empty() => Some((index, path)),
                _ => None,
            },
            _ => None,
        };
        if let Some((index, path)) = tested {
            let subject = self.resolve(definition, call, path);
            let value = subject.and_then(|subject| self.graph.value(subject));
            guards.passed_constructor |= value.is_some();
            guards.passed_variable |= value
                .and(subject)
                .is_some_and(|id| matches!(self.graph[id].op, Op::Variable(_) | Op::Field(..)));
            guards.cost = guards.cost.max(value.map_or(0, |value| self.graph[value].cost));
            guards.open_constructors.extend(value.is_none().then_some(subject));
            return Ok(value.map(|value| self.graph[value].op == Op::Construct(index)));
        }
        if let Op::And | Op::Or = op {
            let (decisive, mut result) = (op == Op::Or, Some(op == Op::And));
            for &part in arguments.iter() {
                match self.peek(definition, call, part, guards)? {
                    Some(value) if value == decisive => return Ok(Some(decisive)),
                    Some(_) => {}
                    None => result = None,
                }
            }
            return Ok(result);
        }
        if op == Op::Not {
            return Ok(self.peek(definition, call, arguments[0], guards)?.map(|value| !value));
        }
        let pairs = definition.parameters.iter().zip(self.graph.children(call));
        let numbers = pairs.filter(|&(&parameter, _)| logic.type_of(parameter).is_number());
        let literals: List<_> =
            numbers.filter_map(|(&x, &id)| Some((x, self.term(self.graph.value(id)?)))).collect();
        let value = if literals.is_empty() {
            condition
        } else {
            logic.remembered((condition, &literals), || {
                logic.normal_form(logic.substitute(condition, &[], &literals)?)
            })?
        };
        let value = if let Op::Truth(value) = logic.op(value) { Some(value) } else { None };
        guards.passed_other |= value.is_some();
        guards.open_other |= value.is_none();
        Ok(value)
    }

    fn follow_guards(
        &self,
        definition: &Definition,
        call: Id,
        part: Term,
        guards: &mut Guards,
    ) -> Flow<()> {
        self.task.fuel.burn(1)?;
        if !definition.recursive_parts.contains(&part) || !guards.open_constructors.is_empty() {
            return Ok(());
        }
        let parts = self.logic.arguments(part);
        if self.logic.op(part) == Op::If
            && self.logic.is_closed(parts[0])
            && let Some(taken) = self.peek(definition, call, parts[0], guards)?
        {
            return self.follow_guards(definition, call, parts[if taken { 1 } else { 2 }], guards);
        }
        parts.iter().try_for_each(|&part| self.follow_guards(definition, call, part, guards))
    }

    /// Whether one of the call's arguments is a variable that the induction is on.
    fn takes_subject(&self, call: Id) -> bool {
        self.graph
            .children(call)
            .iter()
            .any(|&id| self.task.hints.subjects.contains(&self.term(id)))
    }

    /// Whether the call builds a value from a part of the induction's subject. The hypothesis speaks
    /// of that value, and unfolding it would only bring up the next part.
    fn is_left_to_induction(&self, call: Id) -> bool {
        let logic = self.logic;
        let is_part = |&id: &Id| {
            let whole = |&part: &Term| {
                matches!(logic.op(part), Op::Field(..)).then(|| logic.argument(part, 0))
            };
            let mut wholes = std::iter::successors(whole(&self.term(id)), whole);
            self.graph[id].ty != Type::INT
                && wholes.any(|term| self.task.hints.subjects.contains(&term))
        };
        let in_goal = |&term: &Term| logic.op(term) == self.graph[call].op;
        logic.constructor_count(self.graph[call].ty) > 0
            && self.task.written.iter().any(in_goal)
            && self.graph.children(call).iter().any(is_part)
    }

    /// What unfolding a call costs, and whether it should wait for the laws to go first.
    pub fn unfolding_price(&self, call: Id) -> Flow<Option<(usize, bool)>> {
        let (task, node) = (self.task, &self.graph[call]);
        let definition = task.library.definition(node.op);
        let Some(definition) = definition.filter(|_| !node.duplicate) else { return Ok(None) };
        let mut guards = Guards::default();
        self.follow_guards(definition, call, definition.body, &mut guards)?;
        let recursive = definition.may_repeat;
        let settled = guards.passed_constructor || guards.passed_other && !guards.open_other;
        let cited = task.hints.unfold.contains(&node.op);
        // Definitions of other files are better known by their laws, and by what their files prove.
        let foreign = definition.module != task.scope.module;
        let is_decided = recursive && settled && guards.open_constructors.is_empty();
        if !is_decided && (node.nesting < self.nesting || !(cited || task.hints.auto)) {
            return Ok(None);
        }
        let combinator = task.library.is_combinator(task.scope, node.op);
        let has_laws = task.has_laws(node.op);
        if is_decided {
            let is_measure = node.ty.is_number() && definition.parameters.len() == 1;
            let wanted =
                cited || is_measure || !task.hints.auto || task.hints.is_structural(self.logic);
            let by_laws = (combinator || has_laws) && guards.passed_variable
                || combinator && !guards.passed_constructor;
            let price = match () {
                () if foreign && by_laws && !wanted => 2 * GUESS,
                () if guards.passed_variable && !cited && self.is_left_to_induction(call) => GUESS,
                () => 1,
            };
            return Ok(Some((node.cost.max(guards.cost) + price, false)));
        }

        if cited {
            return Ok(Some((node.cost + if recursive { GUESS } else { LAW }, false)));
        }
        let builds_value = self.logic.constructor_count(node.ty) > 0;
        if task.hints.patient && recursive && builds_value && !self.takes_subject(call) {
            return Ok(None);
        }
        let is_subject = |&id: &Id| {
            let whole = |&part: &Term| {
                matches!(self.logic.op(part), Op::Field(..)).then(|| self.logic.argument(part, 0))
            };
            std::iter::successors(Some(self.term(id)), whole)
                .any(|term| task.hints.subjects.contains(&term))
        };
        let on_subject = guards
            .open_constructors
            .iter()
            .flatten()
            .any(|&id| task.hints.subjects.contains(&self.term(id)));
        if on_subject && recursive && task.hints.is_structural(self.logic) {
            return Ok(Some((node.cost + GUESS, false)));
        }
        let under_way = guards.passed_variable
            && self
                .graph
                .children(call)
                .iter()
                .any(|id| task.hints.subjects.is_empty() || is_subject(id));
        let off_subject = !under_way
            && guards.open_constructors.iter().any(|id| !id.as_ref().is_some_and(is_subject));
        if combinator
            && !recursive
            && !foreign
            && task.written.iter().any(|&term| self.logic.op(term) == node.op)
        {
            return Ok(Some(((node.cost + LAW).max(GUESS), false)));
        }
        // What abbreviates something in the goal does so in the induction hypothesis too.
        let restated = node.maker.is_some_and(|maker| self.is_hypothesis(maker))
            && task.hints.auto
            && !task.hints.subjects.is_empty();
        // The shape of what a recursive program returns is better left to the laws.
        let is_run = |&id: &Id| {
            let made_by = task.library.definition(self.graph[id].op);
            made_by.is_some_and(|d| d.may_repeat && d.module != definition.module)
        };
        let counts_down = task.hints.subjects.iter().any(|&x| self.logic.type_of(x).is_number());
        let guesses = usize::from(recursive || combinator)
            + usize::from(
                off_subject
                    && (foreign || combinator || node.cost > 0 || !task.hints.subjects.is_empty()),
            )
            + usize::from(
                foreign
                    && (combinator
                        || recursive
                            && has_laws
                            && node.ty == Type::BOOL
                            && !task.hints.is_structural(self.logic)
                        || self.linear(node.op).is_some() && !counts_down),
            )
            + 2 * usize::from(
                self.graph.is_superseded(call)
                    && if recursive { node.ty.is_number() } else { !restated },
            )
            + usize::from(
                foreign && has_laws && guards.open_constructors.iter().flatten().any(is_run),
            );
        Ok(Some((node.cost.max(guards.cost) + (guesses * GUESS).max(LAW), has_laws && !recursive)))
    }

    /// The call with each argument that the body takes apart as the constructor that it is known to be.
    fn with_constructors(&self, call: Id, definition: &Definition) -> Flow<Term> {
        let (logic, graph) = (self.logic, &self.graph);
        let argument = |(&id, parameter): (&Id, &Term)| {
            let value = graph.value(id).filter(|_| definition.matched.contains(parameter));
            graph[value.unwrap_or(id)].term
        };
        let arguments: Vec<_> =
            graph.children(call).iter().zip(&definition.parameters).map(argument).collect();
        Ok(logic.make(graph[call].op, &arguments, graph[call].ty)?)
    }

    pub fn is_undecided(&self, id: Id) -> bool {
        self.graph[id].ty == Type::BOOL && self.graph.truth(id).is_none()
    }

    fn pricing_state(&self, call: Id) -> [usize; 4] {
        [self.graph.constructions, self.graph[call].cost, self.graph[call].nesting, self.nesting]
    }

    /// Unfolds the calls that this level allows.
    pub fn unfold_calls(&mut self, late: bool) -> Flow<bool> {
        let (mut unfolded, calls) = (false, std::mem::take(&mut self.instances.calls));
        self.instances.calls.reserve(calls.len());
        for (call, mut quote) in calls {
            let due = |quote: Quote| {
                let is_due = |&(cost, waits): &(usize, bool)| waits == late && self.allows(cost);
                quote.price.filter(is_due).map(|(cost, _)| cost)
            };
            let state = self.pricing_state(call);
            let stands =
                |quote: Quote| quote.state == state && self.graph[call].touched < quote.clock;
            if quote.is_none_or(|quote| !stands(quote) || due(quote).is_some()) {
                let price = self.unfolding_price(call)?;
                quote = Some(Quote { price, clock: self.graph.clock, state });
            }
            let held_back = self.instances.is_full() || late && self.is_undecided(call);
            let definition = self.task.library.definition(self.graph[call].op);
            if let Some((cost, definition)) =
                quote.and_then(due).zip(definition).filter(|_| !held_back)
            {
                let (equation, whole) =
                    (&definition.equation, self.with_constructors(call, definition)?);
                let instance =
                    self.task.instance(equation, &equation.bound_to_call(self.logic, whole))?;
                self.add_instance(instance, cost, true)?;
                unfolded = true;
            } else if !self.graph[call].duplicate {
                self.instances.calls.push((call, quote));
            }
        }
        Ok(unfolded)
    }
}
