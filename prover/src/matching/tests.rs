use super::{Match, Matcher};
use crate::egraph::{EGraph, Id};
use crate::library::{Lemma, Use, pattern_slot};
use crate::logic::Logic;
use crate::testing::{Uninterpreted, plenty, seeds};
use excert_kernel::{Op, Term, Type};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A lemma whose variables have these types.
fn variables(logic: &Logic, types: &[Type]) -> Rc<Lemma> {
    let bound: Vec<_> = types.iter().map(|&ty| logic.fresh(ty).unwrap()).collect();
    let theorem = logic.assume(logic.forall(&bound, Term::TRUE).unwrap()).unwrap();
    Lemma::new(logic, None, theorem, types.len()).unwrap()
}

fn matches(
    logic: &Logic,
    graph: &EGraph,
    lemma: &Lemma,
    pattern: Term,
    term: Term,
) -> Vec<Vec<Term>> {
    let matcher = Matcher { logic, graph, fuel: &plenty(), usage: Use::Law };
    let found = matcher.at(&Match::new(lemma.unbound()), pattern, term).unwrap();
    found.iter().map(|one| one.bindings.values.iter().flatten().copied().collect()).collect()
}

/// Whether the pattern, with these classes for its variables, is the node up to the equalities.
fn fits(logic: &Logic, graph: &EGraph, classes: &[Id], pattern: Term, node: Id) -> bool {
    let part_fits = |(&part, &child): (&Term, &Id)| match pattern_slot(logic.op(part)) {
        Some(slot) => graph.same(classes[slot], child),
        None => graph.members(child).any(|member| fits(logic, graph, classes, part, member)),
    };
    let parts = logic.arguments(pattern);
    logic.op(pattern) == graph[node].op
        && logic.type_of(pattern) == graph[node].ty
        && parts.iter().zip(graph.children(node)).all(part_fits)
}

#[test]
fn the_matches_are_those_found_by_trying_every_class_for_every_variable() {
    let (mut in_all, mut through_equalities) = (0, 0);
    for mut rng in seeds(300) {
        let terms = Uninterpreted::new();
        let (logic, (graph, _)) = (&terms.logic, terms.graph(&mut rng));
        let (lemma, mut used) = (variables(logic, &[terms.ty; 3]), 0);
        let mut variable = || {
            used += 1;
            lemma.variables[(used - 1) % 3]
        };
        let mut deep = true;
        let pattern = terms.call(&mut rng, |rng| match rng.bool() && std::mem::take(&mut deep) {
            true => terms.call(rng, |_| variable()),
            false => variable(),
        });
        let roots = graph.ids().filter(|&id| graph.root(id) == id && graph[id].ty == terms.ty);
        let mut assignments = vec![Vec::new()];
        for _ in 0..used {
            let longer = |start: &Vec<Id>| {
                Vec::from_iter(roots.clone().map(|id| [&start[..], &[id]].concat()))
            };
            assignments = assignments.iter().flat_map(longer).collect();
        }
        let is_call = |&id: &Id| graph[id].op == Op::Apply && graph[id].ty == terms.ty;
        for node in graph.ids().filter(is_call).take(6) {
            let found = matches(logic, &graph, &lemma, pattern, graph[node].term);
            let class = |&value: &Term| graph.root(graph.find(value).unwrap());
            let classes: BTreeSet<Vec<_>> =
                found.iter().map(|one| one.iter().map(class).collect()).collect();
            let wanted = assignments.iter().filter(|one| fits(logic, &graph, one, pattern, node));
            assert_eq!(classes, wanted.cloned().collect());
            let instance = |values: &Vec<Term>| {
                let images: Vec<_> =
                    lemma.variables.iter().copied().zip(values.iter().copied()).collect();
                logic.substitute(pattern, &[], &images).unwrap()
            };
            in_all += found.len();
            through_equalities +=
                found.iter().filter(|one| instance(one) != graph[node].term).count();
        }
    }
    assert!(in_all > 500 && through_equalities > 30, "{in_all} matches, {through_equalities}");
}

#[test]
fn a_linear_pattern_over_the_integers_matches_just_when_it_has_a_whole_solution() {
    let (logic, graph) = (&Logic::default(), &EGraph::new());
    let (lemma, n) = (variables(logic, &[Type::INT]), logic.fresh(Type::INT).unwrap());
    let line = |slope: i64, x: Term, offset: i64| {
        let multiple = logic.build(Op::Multiply, &[logic.int(slope).unwrap(), x]).unwrap();
        logic.build(Op::Add, &[multiple, logic.int(offset).unwrap()]).unwrap()
    };
    for mut rng in seeds(200) {
        let [a, b, c, d] = [rng.i64(1..4), rng.i64(-6..7), rng.i64(1..7), rng.i64(-6..7)];
        let term = logic.normal_form(line(c, n, d)).unwrap();
        let solves = |&value: &Term| logic.normal_form(line(a, value, b)).unwrap() == term;
        let lines = (1..7).flat_map(|slope| (-12..13).map(move |offset| (slope, offset)));
        let lines = lines.map(|(slope, offset)| logic.normal_form(line(slope, n, offset)).unwrap());
        let wanted: Vec<_> = lines.filter(solves).map(|value| vec![value]).collect();
        assert_eq!(matches(logic, graph, &lemma, line(a, lemma.variables[0], b), term), wanted);
    }
}

#[test]
fn a_function_is_found_under_a_binder_through_a_shift() {
    let (logic, graph) = (&Logic::default(), &EGraph::new());
    let sequence = logic.function_type(&[Type::INT], Type::INT).unwrap();
    let sum = logic.fresh(logic.function_type(&[sequence], Type::INT).unwrap()).unwrap();
    let (lemma, i) = (variables(logic, &[sequence]), logic.fresh(Type::INT).unwrap());
    let next = logic.build(Op::Add, &[i, logic.int(1).unwrap()]).unwrap();
    let over_i = |body: Term| logic.lambda(&[i], body).unwrap();
    let square = |x: Term| logic.build(Op::Multiply, &[x, x]).unwrap();

    let pattern = logic.apply(sum, &[over_i(logic.apply(lemma.variables[0], &[next]).unwrap())]);
    let term = logic.normal_form(logic.apply(sum, &[over_i(square(next))]).unwrap());
    let mut graph = graph.clone();
    graph.add(logic, &plenty(), term.unwrap(), (0, 0)).unwrap();
    let [found] = &matches(logic, &graph, &lemma, pattern.unwrap(), term.unwrap())[..] else {
        panic!("there is one match");
    };
    assert_eq!(logic.normal_form(found[0]), logic.normal_form(over_i(square(i))));
}
