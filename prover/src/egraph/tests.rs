use super::{EGraph, Explainer, Id, Why};
use crate::testing::{Uninterpreted, seeds};
use excert_kernel::Term;

/// The class of each node, by merging congruent pairs until there are none.
fn naive_closure(terms: &Uninterpreted, graph: &EGraph, equations: &[(Id, Id)]) -> Vec<Id> {
    let (logic, mut class) = (&terms.logic, Vec::from_iter(graph.ids()));
    let mut pending = equations.to_vec();
    while !pending.is_empty() {
        for (a, b) in pending.drain(..) {
            let (old, new) = (class[a], class[b]);
            class.iter_mut().filter(|of| **of == old).for_each(|of| *of = new);
        }
        let signature = |id: Id| {
            let arguments = logic.arguments(graph[id].term);
            let classes = arguments.iter().map(|&part| class[graph.find(part).unwrap()]);
            (logic.op(graph[id].term), classes.collect::<Vec<_>>())
        };
        let signatures: Vec<_> = graph.ids().map(signature).collect();
        for (a, b) in graph.ids().flat_map(|a| (0..a).map(move |b| (a, b))) {
            pending
                .extend((class[a] != class[b] && signatures[a] == signatures[b]).then_some((a, b)));
        }
    }
    class
}

#[test]
fn the_classes_are_those_of_the_naive_closure_and_the_kernel_proves_each_member_equal() {
    let mut by_congruence = 0;
    for mut rng in seeds(600) {
        let terms = Uninterpreted::new();
        let (logic, (graph, equations)) = (&terms.logic, terms.graph(&mut rng));
        let class = naive_closure(&terms, &graph, &equations);
        let equation = |&(a, b): &(Id, Id)| logic.equal(graph[a].term, graph[b].term).unwrap();
        let given: Vec<_> = equations.iter().map(equation).collect();
        for (a, b) in graph.ids().flat_map(|a| (0..a).map(move |b| (a, b))) {
            assert_eq!(graph.same(a, b), class[a] == class[b]);
            assert_eq!(graph.same(a, b), graph.members(a).any(|member| member == b));
            if graph.same(a, b) {
                let proof = Explainer::new(logic, &graph).equal(a, b).unwrap();
                assert_eq!(logic.claim(proof), equation(&(a, b)));
                assert!(logic.hypotheses(proof).unwrap().iter().all(|used| given.contains(used)));
            }
        }
        by_congruence += graph.ids().filter(|&id| graph[id].duplicate).count();
    }
    assert!(by_congruence > 500, "only {by_congruence} nodes were merged by congruence");
}

#[test]
fn lambdas_are_equal_when_their_frames_and_their_closed_parts_are() {
    let (terms, mut graph) = (Uninterpreted::new(), EGraph::new());
    let (logic, [a, b]) = (&terms.logic, [terms.constants[0], terms.constants[1]]);
    let x = logic.fresh(terms.ty).unwrap();
    let test = |left, right| logic.lambda(&[x], logic.equal(left, right).unwrap()).unwrap();
    let equation = logic.equal(a, b).unwrap();
    let [.., is_a, is_b, turned, a, b, formula] =
        [Term::TRUE, Term::FALSE, test(x, a), test(x, b), test(b, x), a, b, equation]
            .map(|term| terms.add(&mut graph, term));
    assert!(graph.alike(is_a, is_b) && !graph.same(is_a, is_b));

    let before = graph.clone();
    graph.union(a, b, Why::Theorem(logic.assume(equation).unwrap(), formula));
    while graph.next_event().is_some() {}
    assert!(graph.same(is_a, is_b) && !graph.same(is_b, turned));
    assert!(!before.same(is_a, is_b), "a copy keeps its own classes");
    let proof = Explainer::new(logic, &graph).equal(is_a, is_b).unwrap();
    assert_eq!(*logic.hypotheses(proof).unwrap(), [equation]);
}
