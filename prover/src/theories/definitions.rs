//! Unfolding: when to replace a call by its definition's body.
//!
//! A call whose arguments show which case of a recursive definition it takes is computation, and is
//! unfolded at once. Any other unfolding of a recursive definition is a guess, like the fuel of
//! Dafny and F*, and its price says how many levels it waits. A definition that has laws is better
//! known by them, so it waits longer. Each call's `ensures` is asserted as soon as the call appears.

use crate::branch::Branch;
use crate::budget::MOST_INSTANCES;
use crate::budget::price::{COMPUTATION, GUESS, LAW, LONG_SHOT};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::{Definition, Module};
use crate::logic::Query;
use excert_kernel::{Op, Term, Type};

/// The calls that may still be unfolded, each with its price when that was last worked out.
#[derive(Clone, Default)]
struct Folded(Vec<(Id, Option<Quote>)>);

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
struct Quote {
    price: Option<(usize, bool)>,
    clock: usize,
    state: [usize; 4],
}

/// Unfolds the calls that this level admits, but for those that wait for their laws.
pub(crate) fn unfold(branch: &mut Branch<'_>) -> Flow<bool> {
    unfold_calls(branch, false)
}

/// Unfolds those that waited, once the `if`s are decided.
pub(crate) fn unfold_late(branch: &mut Branch<'_>) -> Flow<bool> {
    unfold_calls(branch, true)
}

/// The lowest cost at which an unfolding waits.
pub(crate) fn cheapest_waiting(branch: &Branch<'_>) -> Flow<Option<usize>> {
    let mut cheapest = None;
    for &(call, _) in branch.states.get::<Folded>().map_or(&[][..], |folded| &folded.0) {
        let price = unfolding_price(branch, call)?.map(|(cost, _)| cost);
        cheapest = cheapest.into_iter().chain(price).min();
    }
    Ok(cheapest)
}

/// States a new call's `ensures`, and lists it for unfolding if that is allowed.
pub(crate) fn on_term(branch: &mut Branch<'_>, call: Id) -> Flow<()> {
    let (task, op) = (branch.task, branch.graph[call].op);
    let definition = task.library.definition(op).filter(|_| !branch.graph[call].duplicate);
    let Some(definition) = definition else { return Ok(()) };
    if let Some(ensures) = &definition.ensures {
        let theorem = task.instance(
            ensures,
            &definition.equation.bound_to_call(branch.logic, branch.term(call)),
        )?;
        branch.assert(theorem, branch.graph[call].cost + LAW)?;
    }
    if task.hints.auto && !definition.chooses
        || task.hints.unfold.contains(&op)
        || definition.module == Module::PRELUDE
    {
        branch.states.get_mut::<Folded>().0.push((call, None));
    }
    Ok(())
}

fn unfold_calls(branch: &mut Branch<'_>, late: bool) -> Flow<bool> {
    let calls = std::mem::take(&mut branch.states.get_mut::<Folded>().0);
    let (mut unfolded, mut left) = (false, Vec::with_capacity(calls.len()));
    for (call, mut quote) in calls {
        let due = |quote: Quote| {
            let is_due = |&(cost, waits): &(usize, bool)| waits == late && branch.admits(cost);
            quote.price.filter(is_due).map(|(cost, _)| cost)
        };
        let state = pricing_state(branch, call);
        let stands =
            |quote: Quote| quote.state == state && branch.graph[call].touched < quote.clock;
        if quote.is_none_or(|quote| !stands(quote) || due(quote).is_some()) {
            let price = unfolding_price(branch, call)?;
            quote = Some(Quote { price, clock: branch.graph.clock, state });
        }
        let held_back = branch.instances >= MOST_INSTANCES || late && branch.is_undecided(call);
        let definition = branch.task.library.definition(branch.graph[call].op);
        if let Some((cost, definition)) = quote.and_then(due).zip(definition).filter(|_| !held_back)
        {
            let (equation, whole) =
                (&definition.equation, with_constructors(branch, call, definition)?);
            let instance =
                branch.task.instance(equation, &equation.bound_to_call(branch.logic, whole))?;
            branch.assert_instance(instance, cost, true)?;
            unfolded = true;
        } else if !branch.graph[call].duplicate {
            left.push((call, quote));
        }
    }
    branch.states.get_mut::<Folded>().0 = left;
    Ok(unfolded)
}

fn pricing_state(branch: &Branch<'_>, call: Id) -> [usize; 4] {
    [
        branch.graph.constructions,
        branch.graph[call].cost,
        branch.graph[call].nesting,
        branch.nesting,
    ]
}

/// The call with each argument that the body takes apart as the constructor that it is known to be.
fn with_constructors(branch: &Branch<'_>, call: Id, definition: &Definition) -> Flow<Term> {
    let (logic, graph) = (branch.logic, &branch.graph);
    let argument = |(&id, parameter): (&Id, &Term)| {
        let value = graph.value(id).filter(|_| definition.matched.contains(parameter));
        graph[value.unwrap_or(id)].term
    };
    let arguments: Vec<_> =
        graph.children(call).iter().zip(&definition.parameters).map(argument).collect();
    Ok(logic.make(graph[call].op, &arguments, graph[call].ty)?)
}

/// What unfolding a call costs, and whether it should wait for the laws to go first.
fn unfolding_price(branch: &Branch<'_>, call: Id) -> Flow<Option<(usize, bool)>> {
    let (task, node) = (branch.task, &branch.graph[call]);
    let definition = task.library.definition(node.op);
    let Some(definition) = definition.filter(|_| !node.duplicate) else { return Ok(None) };
    let mut guards = Guards::default();
    follow_guards(branch, definition, call, definition.body, &mut guards)?;
    let recursive = definition.may_repeat;
    let settled = guards.passed_constructor || guards.passed_other && !guards.open_other;
    let cited = task.hints.unfold.contains(&node.op);
    // Definitions of other files are better known by their laws, and by what their files prove.
    let foreign = definition.module != task.scope.module;
    let is_decided = recursive && settled && guards.open_constructors.is_empty();
    if !is_decided && (node.nesting < branch.nesting || !(cited || task.hints.auto)) {
        return Ok(None);
    }
    let combinator = task.library.is_combinator(task.scope, node.op);
    let has_laws = task.has_laws(node.op);
    if is_decided {
        let is_measure = node.ty.is_number() && definition.parameters.len() == 1;
        let wanted =
            cited || is_measure || !task.hints.auto || task.hints.is_structural(branch.logic);
        let by_laws = (combinator || has_laws) && guards.passed_variable
            || combinator && !guards.passed_constructor;
        let price = match () {
            () if foreign && by_laws && !wanted => LONG_SHOT,
            () if guards.passed_variable && !cited && is_left_to_induction(branch, call) => GUESS,
            () => COMPUTATION,
        };
        return Ok(Some((node.cost.max(guards.cost) + price, false)));
    }

    if cited {
        return Ok(Some((node.cost + if recursive { GUESS } else { LAW }, false)));
    }
    let builds_value = branch.logic.constructor_count(node.ty) > 0;
    if task.hints.keep_folded && recursive && builds_value && !takes_subject(branch, call) {
        return Ok(None);
    }
    let is_subject = |&id: &Id| {
        let whole = |&part: &Term| {
            matches!(branch.logic.op(part), Op::Field(..)).then(|| branch.logic.argument(part, 0))
        };
        std::iter::successors(Some(branch.term(id)), whole)
            .any(|term| task.hints.subjects.contains(&term))
    };
    let on_subject = guards
        .open_constructors
        .iter()
        .flatten()
        .any(|&id| task.hints.subjects.contains(&branch.term(id)));
    if on_subject && recursive && task.hints.is_structural(branch.logic) {
        return Ok(Some((node.cost + GUESS, false)));
    }
    let under_way = guards.passed_variable
        && branch
            .graph
            .children(call)
            .iter()
            .any(|id| task.hints.subjects.is_empty() || is_subject(id));
    let off_subject = !under_way
        && guards.open_constructors.iter().any(|id| !id.as_ref().is_some_and(is_subject));
    if combinator
        && !recursive
        && !foreign
        && task.written.iter().any(|&term| branch.logic.op(term) == node.op)
    {
        return Ok(Some(((node.cost + LAW).max(GUESS), false)));
    }
    // What abbreviates something in the goal does so in the induction hypothesis too.
    let restated = node.origin.is_some_and(|origin| branch.task.hints.has_schema(origin))
        && task.hints.auto
        && !task.hints.subjects.is_empty();
    // The shape of what a recursive program returns is better left to the laws.
    let is_run = |&id: &Id| {
        let made_by = task.library.definition(branch.graph[id].op);
        made_by.is_some_and(|d| d.may_repeat && d.module != definition.module)
    };
    let counts_down = task.hints.subjects.iter().any(|&x| branch.logic.type_of(x).is_number());
    let has_induction = !task.hints.subjects.is_empty();
    let is_predicate = recursive && node.ty == Type::BOOL;
    let better_by_laws = combinator
        || is_predicate && has_laws && !task.hints.is_structural(branch.logic)
        || task.linearity(node.op).is_some() && !counts_down;
    let already_rewritten =
        branch.graph.is_superseded(call) && if recursive { node.ty.is_number() } else { !restated };
    // Each reason against the unfolding makes it wait one level more.
    let reasons = [
        recursive || combinator,
        // It would split a value that the induction is not on.
        off_subject && (foreign || combinator || node.cost > 0 || has_induction),
        foreign && better_by_laws,
        foreign && has_laws && guards.open_constructors.iter().flatten().any(is_run),
        // This one counts twice.
        already_rewritten,
        already_rewritten,
    ];
    let guesses = reasons.into_iter().filter(|&holds| holds).count();
    Ok(Some((node.cost.max(guards.cost) + (guesses * GUESS).max(LAW), has_laws && !recursive)))
}

/// Whether one of the call's arguments is a variable that the induction is on.
fn takes_subject(branch: &Branch<'_>, call: Id) -> bool {
    branch
        .graph
        .children(call)
        .iter()
        .any(|&id| branch.task.hints.subjects.contains(&branch.term(id)))
}

/// Whether the call builds a value from a part of the induction's subject. The hypothesis speaks
/// of that value, and unfolding it would only bring up the next part.
fn is_left_to_induction(branch: &Branch<'_>, call: Id) -> bool {
    let logic = branch.logic;
    let is_part = |&id: &Id| {
        let whole =
            |&part: &Term| matches!(logic.op(part), Op::Field(..)).then(|| logic.argument(part, 0));
        let mut wholes = std::iter::successors(whole(&branch.term(id)), whole);
        branch.graph[id].ty != Type::INT
            && wholes.any(|term| branch.task.hints.subjects.contains(&term))
    };
    let in_goal = |&term: &Term| logic.op(term) == branch.graph[call].op;
    logic.constructor_count(branch.graph[call].ty) > 0
        && branch.task.written.iter().any(in_goal)
        && branch.graph.children(call).iter().any(is_part)
}

/// Walks the body towards its recursive calls, as far as the call's arguments decide the way.
fn follow_guards(
    branch: &Branch<'_>,
    definition: &Definition,
    call: Id,
    part: Term,
    guards: &mut Guards,
) -> Flow<()> {
    branch.task.fuel.burn(1)?;
    if !definition.recursive_parts.contains(&part) || !guards.open_constructors.is_empty() {
        return Ok(());
    }
    let parts = branch.logic.arguments(part);
    if branch.logic.op(part) == Op::If
        && branch.logic.is_closed(parts[0])
        && let Some(taken) = guard_value(branch, definition, call, parts[0], guards)?
    {
        return follow_guards(branch, definition, call, parts[if taken { 1 } else { 2 }], guards);
    }
    parts.iter().try_for_each(|&part| follow_guards(branch, definition, call, part, guards))
}

/// The truth value of a condition in the body, if the call's arguments show it.
fn guard_value(
    branch: &Branch<'_>,
    definition: &Definition,
    call: Id,
    condition: Term,
    guards: &mut Guards,
) -> Flow<Option<bool>> {
    let logic = branch.logic;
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
        let subject = resolve(branch, definition, call, path);
        let value = subject.and_then(|subject| branch.graph.value(subject));
        guards.passed_constructor |= value.is_some();
        guards.passed_variable |= value
            .and(subject)
            .is_some_and(|id| matches!(branch.graph[id].op, Op::Variable(_) | Op::Field(..)));
        guards.cost = guards.cost.max(value.map_or(0, |value| branch.graph[value].cost));
        guards.open_constructors.extend(value.is_none().then_some(subject));
        return Ok(value.map(|value| branch.graph[value].op == Op::Construct(index)));
    }
    if let Op::And | Op::Or = op {
        let (decisive, mut result) = (op == Op::Or, Some(op == Op::And));
        for &part in arguments.iter() {
            match guard_value(branch, definition, call, part, guards)? {
                Some(value) if value == decisive => return Ok(Some(decisive)),
                Some(_) => {}
                None => result = None,
            }
        }
        return Ok(result);
    }
    if op == Op::Not {
        return Ok(guard_value(branch, definition, call, arguments[0], guards)?.map(|value| !value));
    }
    let pairs = definition.parameters.iter().zip(branch.graph.children(call));
    let numbers = pairs.filter(|&(&parameter, _)| logic.type_of(parameter).is_number());
    let literals: Vec<_> =
        numbers.filter_map(|(&x, &id)| Some((x, branch.term(branch.graph.value(id)?)))).collect();
    let value = if literals.is_empty() {
        condition
    } else {
        logic.cached(Query::Evaluation(condition, literals[..].into()), || {
            logic.normal_form(logic.substitute(condition, &[], &literals)?)
        })?
    };
    let value = if let Op::Truth(value) = logic.op(value) { Some(value) } else { None };
    guards.passed_other |= value.is_some();
    guards.open_other |= value.is_none();
    Ok(value)
}

/// The node of a parameter, or of one of its fields.
fn resolve(branch: &Branch<'_>, definition: &Definition, call: Id, path: Term) -> Option<Id> {
    if let Op::Field(constructor, field) = branch.logic.op(path) {
        let value = branch.graph.value(resolve(
            branch,
            definition,
            call,
            branch.logic.argument(path, 0),
        )?)?;
        let fields = (branch.graph[value].op == Op::Construct(constructor))
            .then(|| branch.graph.children(value));
        return Some(fields?[field as usize]);
    }
    Some(branch.graph.children(call)[definition.parameters.iter().position(|&x| x == path)?])
}
