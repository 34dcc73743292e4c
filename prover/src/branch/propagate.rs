//! Draws every conclusion that needs no choice: congruence, unit propagation, the rules of data
//! types, and the bounds that go to the simplex.
//!
//! Connectives become clauses lazily, as in Tseitin's encoding: a connective's node stands for its
//! own literal, and its clauses are made when it or one of its arguments gets a truth value. Each
//! union of two numbers goes to the simplex as an equation, which is one half of Nelson-Oppen. So does
//! one of two keys, which are the values of any other type that the branch compares by `<` or `<=`.

use super::state::Branch;
use crate::arithmetic::{Fact, Source, algebra};
use crate::budget::{MANY_CONSTRUCTORS, steps};
use crate::egraph::{Event, Id, Ids, TRUE, Why, truth_node, with_value};
use crate::fuel::{Flow, Stop};
use excert_kernel::{Constraint, Op, Sign, Term, Type};
use smallvec::SmallVec;

/// A clause that may not need to be kept.
type Literals = SmallVec<[(Id, bool); 4]>;

/// Afterwards the simplex has a solution, unless the branch has closed.
pub(crate) fn propagate(branch: &mut Branch<'_>) -> Flow<()> {
    loop {
        while let Some(event) = branch.graph.next_event() {
            branch.task.fuel.burn(1 + steps::visits(std::mem::take(&mut branch.graph.work)))?;
            match event {
                Event::Merged(a, b) if branch.is_ordered(branch.graph[a].ty) => {
                    equate(branch, a, b)?
                }
                Event::Merged(..) => {}
                Event::Valued(id) => on_value(branch, id)?,
                Event::Revisit(id) => revisit(branch, id)?,
                Event::Met(a, b) => on_meeting(branch, a, b)?,
            }
        }
        let fresh = branch.introduced..branch.graph.ids().end;
        if fresh.is_empty() {
            return branch.linear.check()?.map_or(Ok(()), |absurd| branch.close(&absurd));
        }
        branch.introduced = fresh.end;
        for id in fresh {
            branch.graph.origin = branch.graph[id].origin;
            introduce(branch, id)?;
        }
        branch.graph.origin = None;
    }
}

/// States what is built in about a new term.
fn introduce(branch: &mut Branch<'_>, id: Id) -> Flow<()> {
    let (term, cost) = (branch.term(id), branch.graph[id].cost);
    match branch.graph[id].op {
        Op::Divide | Op::Quotient | Op::Remainder | Op::Size => {
            branch.assert(branch.logic.meaning(term)?, cost)?;
        }
        Op::Field(..) => spell_out(branch, branch.graph.children(id)[0])?,
        Op::Less | Op::AtMost => compare_keys(branch, id)?,
        _ => {}
    }
    branch.strategy.on_term(branch, id)
}

/// Says that a value of a type with one constructor is that constructor of its fields.
fn spell_out(branch: &mut Branch<'_>, id: Id) -> Flow<()> {
    if branch.logic.constructor_count(branch.graph[id].ty) == 1 && branch.graph.value(id).is_none()
    {
        let test = branch.logic.build(Op::Is(0), &[branch.term(id)])?;
        branch.assert(
            branch.logic.propagate(&[branch.logic.meaning(test)?], test)?,
            branch.graph[id].cost,
        )?;
    }
    Ok(())
}

/// Notes a comparison of keys. At the first of its type, the simplex catches up on which are equal.
fn compare_keys(branch: &mut Branch<'_>, comparison: Id) -> Flow<()> {
    let ty = branch.graph[branch.graph.children(comparison)[0]].ty;
    if !ty.is_number() {
        branch.comparisons.push(comparison);
    }
    if ty == Type::BOOL || branch.is_ordered(ty) {
        return Ok(());
    }
    branch.keys.push(ty);
    for id in branch.graph.ids() {
        let graph = &branch.graph;
        if graph[id].ty == ty && graph.root(id) != id {
            equate(branch, id, graph.root(id))?;
        } else if graph[id].op == Op::Equal
            && graph[graph.children(id)[0]].ty == ty
            && graph.truth(id) == Some(false)
        {
            assert_comparison(branch, id, false)?;
        }
    }
    Ok(())
}

fn equate(branch: &mut Branch<'_>, a: Id, b: Id) -> Flow<()> {
    let (left, right) = (branch.position(a)?, branch.position(b)?);
    let constraint = Constraint { polynomial: algebra::subtract(&left, &right)?, sign: Sign::Zero };
    branch.assert_fact(&Fact::given(constraint, Source::Equal(a, b)))
}

/// Two values are equal: different constructors clash, and one constructor is injective.
fn on_meeting(branch: &mut Branch<'_>, a: Id, b: Id) -> Flow<()> {
    if branch.graph[a].op != branch.graph[b].op {
        return Err(Stop::Closed(branch.explainer().clash(a, b)?));
    }
    for place in 0..branch.graph.children(a).len() {
        let (x, y) = (branch.graph.children(a)[place], branch.graph.children(b)[place]);
        branch.graph.union(x, y, Why::Fields(a, b, place));
    }
    Ok(())
}

fn on_value(branch: &mut Branch<'_>, id: Id) -> Flow<()> {
    if let Some(holds) = branch.graph.truth(id) {
        on_truth(branch, id, holds)?;
    }
    branch.strategy.on_value(branch, id)?;
    branch
        .graph
        .parents(id)
        .collect::<Ids>()
        .into_iter()
        .try_for_each(|parent| revisit(branch, parent))
}

fn on_truth(branch: &mut Branch<'_>, id: Id, holds: bool) -> Flow<()> {
    let (logic, term, cost) = (branch.logic, branch.term(id), branch.graph[id].cost);
    branch.task.fuel.burn(steps::literals(branch.graph.children(id).len()))?;
    for clause in clauses_of(branch, id, holds) {
        apply_clause(branch, &clause);
        branch.clauses.extend((clause.len() > 2).then(|| clause[..].into()));
    }
    match (branch.graph[id].op, holds) {
        (Op::Equal, _) => on_equation(branch, id, holds),
        (Op::Less | Op::AtMost, _) => assert_comparison(branch, id, holds),
        // That a known constructor is not another one says nothing new, and a wide type has many such tests.
        (Op::Is(_), false) if is_test_of_wide_value(branch, id) => Ok(()),
        (Op::Is(_), _) => {
            // The meaning is `some case && (this case ==> value = constructor(fields))`.
            branch
                .task
                .fuel
                .burn(logic.constructor_count(logic.type_of(logic.argument(term, 0))) as usize)?;
            let meaning = logic.meaning(term)?;
            let part = logic.argument(logic.claim(meaning), usize::from(holds));
            let consequence = match holds {
                true => logic.propagate(
                    &[meaning, branch.explainer().holds(id, true)?],
                    logic.argument(part, 1),
                )?,
                false => logic.propagate(&[meaning], part)?,
            };
            branch.assert(consequence, cost).map(drop)
        }

        // Skolemisation: the predicate fails at its `Counterexample`.
        (Op::Forall, false) => branch.assert(logic.meaning(term)?, cost).map(drop),
        _ => Ok(()),
    }
}

fn is_test_of_wide_value(branch: &Branch<'_>, test: Id) -> bool {
    let value = branch.graph.value(branch.graph.children(test)[0]);
    value.is_some_and(|value| {
        branch.logic.constructor_count(branch.graph[value].ty) > MANY_CONSTRUCTORS
    })
}

fn assert_comparison(branch: &mut Branch<'_>, id: Id, holds: bool) -> Flow<()> {
    branch.assert_fact(&Fact::stated(
        branch.logic,
        branch.term(id),
        holds,
        Source::Literal(id, holds),
    )?)
}

fn on_equation(branch: &mut Branch<'_>, id: Id, holds: bool) -> Flow<()> {
    let (logic, cost) = (branch.logic, branch.graph[id].cost);
    let (a, b) = (branch.graph.children(id)[0], branch.graph.children(id)[1]);
    if logic.domain(branch.term(a)).is_some() {
        branch.assert(logic.meaning(branch.term(id))?, cost)?;
    }
    if holds {
        branch.graph.union(a, b, Why::Equation(id));
        return Ok(());
    }
    if branch.is_ordered(branch.graph[a].ty) {
        assert_comparison(branch, id, false)?;
    }
    if branch.graph[a].ty.is_number() {
        return Ok(());
    }
    for (value, other) in [(a, b), (b, a)] {
        spell_out(branch, value)?;
        // What differs from a constructor without fields is not that constructor's.
        if let Op::Construct(index) = branch.graph[other].op
            && branch.graph.children(other).is_empty()
            && branch.graph.value(value).is_none()
        {
            let test = logic.build(Op::Is(index), &[branch.term(value)])?;
            let is_other = logic.equal(branch.term(value), branch.term(other))?;
            let same = logic.propagate(&[logic.meaning(test)?, logic.assume(test)?], is_other)?;
            let same =
                logic.discharge(test, logic.chain(&[same], branch.term(a), branch.term(b))?)?;
            let differs = branch.explainer().holds(id, false)?;
            branch.assert(logic.propagate(&[same, differs], logic.not(test)?)?, cost)?;
        }
    }
    Ok(())
}

/// The clauses that link a connective to its arguments. Each starts with the connective itself.
fn clauses_of(branch: &Branch<'_>, id: Id, holds: bool) -> SmallVec<[Literals; 2]> {
    let literal = |&(formula, value): &(Term, bool)| Some((branch.graph.find(formula)?, value));
    let mut clauses = SmallVec::new();
    branch.logic.clauses(branch.term(id), holds, |parts| {
        clauses.push([(id, !holds)].into_iter().chain(parts.iter().filter_map(literal)).collect());
    });
    clauses
}

/// Unit propagation: if one literal is left, it holds.
fn apply_clause(branch: &mut Branch<'_>, clause: &[(Id, bool)]) {
    let mut live = clause.iter().filter(|&&(id, value)| branch.graph.truth(id) != Some(!value));
    let first = live.next().unwrap_or(&clause[0]);
    if live.all(|other| other == first) && branch.graph.truth(first.0) != Some(first.1) {
        branch.graph.union(first.0, truth_node(first.1), Why::Clause(clause.into(), first.0));
    }
}

/// Computes what a node is, now that something is known of a child.
fn revisit(branch: &mut Branch<'_>, id: Id) -> Flow<()> {
    let (graph, op) = (&branch.graph, branch.graph[id].op);
    let children = graph.children(id);
    let is_connective = matches!(op, Op::And | Op::Or);
    branch.task.fuel.burn(if is_connective {
        steps::literals(children.len())
    } else {
        steps::scan(children.len())
    })?;
    if op == Op::Equal && graph.same(children[0], children[1]) {
        branch.graph.union(id, TRUE, Why::Sides(id));
        return Ok(());
    }
    let Some((child, value)) = children.iter().find_map(|&child| {
        let is_new = |value: &Id| *value != child || graph[child].ty == Type::BOOL;
        Some((child, graph.value(child).filter(is_new)?))
    }) else {
        return Ok(());
    };
    match op {
        Op::Not | Op::And | Op::Or | Op::Implies | Op::Equal if graph[child].ty == Type::BOOL => {
            for holds in [true, false] {
                if branch.graph.truth(id) != Some(!holds) {
                    clauses_of(branch, id, holds)
                        .iter()
                        .for_each(|clause| apply_clause(branch, clause));
                }
            }
        }
        Op::If => {
            let taken = value == TRUE;
            let result = branch.logic.argument(branch.term(id), if taken { 1 } else { 2 });
            let result = branch.add_normal(result, branch.graph[id].cost)?;
            branch.graph[id].replacement = Some(result);
            branch.graph.union(id, result, Why::Branch(id, taken));
        }
        Op::Field(index, _) if graph[value].op != Op::Construct(index) => {}
        Op::Multiply
            if children.iter().filter(|&&x| !matches!(graph[x].op, Op::Number(_))).count() < 2 => {}
        Op::Is(_)
        | Op::Field(..)
        | Op::Size
        | Op::Multiply
        | Op::Power
        | Op::Divide
        | Op::Quotient
        | Op::Remainder => {
            let result =
                branch.add(with_value(branch.logic, graph, id, child, value)?, graph[id].cost)?;
            branch.graph[id].replacement = Some(result);
            branch.graph.union(id, result, Why::Computation { parent: id, child, value });
        }
        _ => {}
    }
    Ok(())
}
