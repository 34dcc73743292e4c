//! Large and damaged input.

use super::{input, run};
use crate::diagnostic::Code;
use crate::elaborate::shipped;
use crate::limits::*;

/// A file of a given size.
type Shape = fn(usize) -> String;

/// The codes of the problems, on a stack like the one that a run has.
fn codes(text: String) -> Vec<Code> {
    let elaborate = move || run(vec![input(&text)]).problems.iter().map(|p| p.code).collect();
    crate::threads::on_deep_stack(elaborate)
}

fn numbered(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|index| line(index, index + 1)).collect()
}

#[test]
fn each_kind_of_nesting_is_accepted_near_the_limit_and_refused_past_it() {
    let shapes: [Shape; 10] = [
        |n| format!("def f: Int := {}1{}", "(".repeat(n), ")".repeat(n)),
        |n| format!("def f: Int := 1{}", " + 1".repeat(n)),
        |n| format!("def f: Int := {}1", "- ".repeat(n)),
        |n| format!("def f: List<Int> := {}[]", "1 :: ".repeat(n)),
        |n| format!("def f: Bool := 1{}", " <= 1".repeat(n)),
        |n| format!("def f: Int := {}0", "if true then 1 else ".repeat(n)),
        |n| format!("def f: Bool := forall {}y: Nat, true", numbered(n, |i, _| format!("x{i}, "))),
        |n| format!("def f: Int := match [1] with | [{}_] => 1 end", "_, ".repeat(n)),
        |n| format!("type T := {}Int{}", "List<".repeat(n), ">".repeat(n)),
        |n| format!("theorem t shows true {}{}", "proof ".repeat(n), "qed ".repeat(n)),
    ];
    for shape in shapes {
        assert_eq!(codes(shape(MAX_NESTING - 5)), [], "{}", shape(2));
        assert_eq!(codes(shape(MAX_NESTING + 1)), [Code::Limit], "{}", shape(2));
        assert_eq!(codes(shape(50_000)), [Code::Limit], "{}", shape(2));
    }
}

#[test]
fn sizes_are_limited_exactly() {
    let shapes: [(usize, Shape); 4] = [
        (MAX_DIGITS, |n| format!("def f: Int := {}", "9".repeat(n))),
        (MAX_LIST_ITEMS, |n| format!("def f: List<Int> := [1{}]", ", 1".repeat(n - 1))),
        (MAX_TYPE_SIZE, |n| format!("def f(x: (Int{})): Bool := x = x", ", Int".repeat(n - 2))),
        (MAX_FILE_BYTES, |n| "-".repeat(n)),
    ];
    for (limit, shape) in shapes {
        assert_eq!(codes(shape(limit)), [], "{}", shape(3));
        assert_eq!(codes(shape(limit + 1)), [Code::Limit], "{}", shape(3));
    }
    let faults = codes("def 1 def f ".repeat(2 * MAX_FAULTS_PER_FILE));
    assert_eq!((faults.len(), faults.last()), (MAX_FAULTS_PER_FILE + 1, Some(&Code::Limit)));
}

#[test]
fn doubling_meets_a_limit() {
    let params = numbered(60, |i, _| format!("x{i}, "));
    for text in [
        format!(
            "def f(x0: Int): Int := {}1",
            numbered(60, |i, j| format!("let x{j} := (x{i}, x{i}) in "))
        ),
        format!(
            "def d(x: a): (a, a) := (x, x) def f: Int := let y := {}1{} in 1",
            "d(".repeat(60),
            ")".repeat(60)
        ),
        format!(
            "def f: Int := let g := ({params}x60) => {}true in 1",
            numbered(60, |i, j| format!("[x{i}] = [(x{j}, x{j})] && "))
        ),
        format!("type T0 := Int {}", numbered(60, |i, j| format!("type T{j} := (T{i}, T{i}) "))),
        format!("def f: Bool := {}true{}", "true = (".repeat(60), ") = true".repeat(60)),
        format!(
            "type T0<a> := {{n: Int | forall x: a, true}} {}",
            numbered(60, |i, j| format!("type T{j}<a> := T{i}<(a, a)> "))
        ),
    ] {
        assert_eq!(codes(text.clone()), [Code::Limit], "{text}");
    }
}

#[test]
fn long_files_and_long_proofs_are_accepted() {
    let chain = numbered(5000, |i, j| format!("def f{j}(n: Nat): Nat := f{i}(n) + 1\n"));
    assert_eq!(codes(format!("def f0(n: Nat): Nat := n\n{chain}")), []);
    let links = numbered(3000, |i, _| format!("<= x + {i} by algebra\n"));
    assert_eq!(codes(format!("theorem t(x: Real) shows true proof calc x {links} qed")), []);
}

/// The audit in `run` is what makes this more than a search for panics.
#[test]
fn damaged_files_leave_a_well_typed_program() {
    let mut seed = 0x9E37_79B9_7F4A_7C15_u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    let rounds = crate::testing::rounds(300);
    let mut refused = 0;
    for _ in 0..rounds {
        let text = shipped::FILES[below(shipped::FILES.len())].text;
        let code: Vec<_> = text.lines().filter(|line| !line.starts_with("--")).collect();
        let code = code.join("\n").replace('(', "( ").replace(')', " )").replace(',', " ,");
        let mut words: Vec<_> = code.split(' ').filter(|word| !word.is_empty()).collect();
        for _ in 0..=below(8) {
            let (at, other) = (below(words.len()), words[below(words.len())]);
            words[at] = [other, other, "", "0.5", "Real", "Int", "é→"][below(7)];
        }
        let done = run(vec![input(&words.join(" "))]);
        let lost = &done.program.modules[done.roots[0].0 as usize].broken_theorems;
        let has_error = done.problems.iter().any(|problem| !problem.code.is_warning());
        assert!(lost.is_empty() || has_error, "a theorem is lost in silence");
        for problem in &done.problems {
            let text = &done.program.source(problem.span.file).text;
            assert!(text.get(problem.span.start as usize..problem.span.end as usize).is_some());
        }
        refused += usize::from(has_error);
    }
    assert!(refused > rounds / 2);
}
