//! Names, refined types, data types, proofs, and what a fault leaves standing.

use super::{accepted, faults, input, places, run};
use crate::elaborate::tree::{ExprKind, HintKind, Item, Justification, Proof, Type};

fn assert_faults(cases: &[(&str, &[&str])]) {
    for (text, expected) in cases {
        assert_eq!(faults(text), *expected, "{text}");
    }
}

#[test]
fn names_are_declared_once_and_before_use() {
    assert_faults(&[
        ("def a: Int := b def b: Int := 1", &["Name b"]),
        ("mutual def a: Int := b def b: Int := a end", &[]),
        ("def a: Int := 1 theorem a shows true by auto def b: Int := a", &["Name a"]),
        ("data A := X data B := X def b: B := b", &["Name X"]),
        ("data Heap := Empty | Heap(left, right: Heap) def h: Heap := Heap(Empty, Empty)", &[]),
        ("def f(x, x: Int): Int := match (1, 2) with | (y, y) => x end", &["Name x", "Name y"]),
        ("def count: Int := 1 def f(count, result: Int): Int := let H := count in H + result", &[]),
        (
            "def min(a: Int): Int := prelude.min(a, 0) type Nat := Int",
            &["Shadow min", "Shadow Nat"],
        ),
        ("def f: List<Int> := concat(Nil, [])", &["Name concat", "Name Nil"]),
        ("data T := Leaf | Node def f(t: T): Int := match t with | Lef => 1 end", &["Name Lef"]),
        ("def f: Int requires result > 0 := 1", &["Name result"]),
        (
            "def f(n: Int): Int requires f(n) > 0 decreases f(0) := 1",
            &["Termination f", "Termination f"],
        ),
        ("def f(n: Int): Int ensures f(n) > 0 := 1", &["Name f"]),
        ("theorem t shows true by auto def f: Bool := t", &["Name t"]),
        ("type T := List<T>", &["Name T"]),
        (
            "data 木 := 葉 | 枝(左: 木) def 高さ(t: 木): Int := match t with | 葉 => 0 | 枝(子) => 高さ(子) end",
            &[],
        ),
    ]);
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    for (text, replacement) in [
        ("def f(total: Int): Int := totl", "total"),
        ("def f: Integer := 1", "Int"),
        ("def f: Real := harmonic(3)", "import sums\n"),
        ("def f: Real := sums.harmonic(3)", "import sums\n"),
        ("import sums theorem t shows true by sum_lsat", "sum_last"),
        ("import sums theorem t shows true by sum_last(Hi := 1)", "hi"),
        ("theorem t shows true by sorry", "todo"),
        ("import Sums", "sums"),
        ("def f(l: List<Nat>): Int := 1", "Int"),
    ] {
        let problems = run(vec![input(text)]).problems;
        let fixes: Vec<_> =
            problems.iter().map(|p| p.fix.as_ref().map(|f| &*f.replacement)).collect();
        assert_eq!(fixes, [Some(replacement)], "{text}");
    }
}

#[test]
fn a_definition_hides_no_type_variable() {
    assert_faults(&[
        ("def f: Bool := forall x: a, x = x", &["Type a"]),
        ("def f(y: a): Bool := forall x: a, x = y", &[]),
        ("theorem t shows forall x: a, x = x proof have h(y: b): y = y by auto qed", &[]),
        ("type T := {n: Int | forall x: a, x = x}", &["Type a"]),
        ("type T<a> := {n: Int | forall x: a, x = x} def f(n: T<b>): Int := n", &["Type b"]),
        ("data T := C(x: a)", &["Type a"]),
        ("mutual def f: Bool := g = [] def g: List<a> := [] end", &["Type g"]),
        ("def f(x: a): Int := f([x])", &["Type [x]"]),
        ("theorem t(x: a) shows true by t(1)", &["Type 1"]),
    ]);
}

#[test]
fn a_refined_type_becomes_conditions() {
    let done = accepted(
        "type Positive := {n: Nat | n > 0}
         type Uniform<a> := {l: List<a> | forall x: a, l != [x]}
         def f(m, n: Positive, l: Uniform<Real>): Nat requires m < n ensures result < m := 0",
    );
    let def = done.program.defs.last().unwrap();
    let texts = |exprs: &[crate::elaborate::tree::Expr]| {
        exprs.iter().map(|expr| done.program.text(expr.span)).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(
        texts(&def.requires),
        "Positive; Positive; Positive; Positive; Uniform<Real>; m < n"
    );
    assert_eq!(texts(&def.ensures), "Nat; result < m");
    assert!(
        matches!(def.requires[2].children()[0].kind, ExprKind::Local(id) if id == def.params[1])
    );
    let ExprKind::Forall(bound, _) = def.requires[4].kind else { panic!() };
    assert_eq!(def.locals[bound.0].ty, Type::Real);

    for place in ["List<Nat>", "(Nat, Int)", "Nat -> Int", "Int -> Nat"] {
        assert_eq!(faults(&format!("def f(x: {place}): Int := 1")), ["Type Nat"]);
    }
    assert_faults(&[
        ("data T := C(n: Nat)", &["Type Nat"]),
        ("def f: Int -> Int := (n: Nat) => n", &["Type Nat"]),
    ]);
}

#[test]
fn data_types_have_a_value_and_recur_plainly() {
    let data =
        |text| faults(&format!("data Box<a> := Box(x: a) data Fn<a> := Fn(f: Int -> a) {text}"));
    for (text, expected) in [
        ("data T := C(kids: List<T>)", None),
        ("data T<a> := C(x: a, f: Fn<a>, kids: Box<List<(a, T<a>)>>)", None),
        ("data T := C(t: T)", Some("Data T")),
        ("data T := C(t: Box<(Int, T)>) | D(t: T)", Some("Data T")),
        ("data Rose<a> := R(x: a, kids: List<Rose<a>>) data T := C(r: Rose<T>)", Some("Data T")),
        ("data T := A | C(f: T -> Bool)", Some("Data T -> Bool")),
        ("data T := A | C(f: Fn<T>)", Some("Data Fn<T>")),
        ("data W<a> := W(f: List<Fn<a>>) data T := A | C(f: W<Box<T>>)", Some("Data W<Box<T>>")),
        ("type F<a> := a -> Int data T := A | C(f: F<T>)", Some("Data F<T>")),
        ("data T<a> := A | C(t: T<(a, a)>)", Some("Data T<(a, a)>")),
        ("data T<a, b> := A | C(t: T<b, a>)", Some("Data T<b, a>")),
        ("data T<a> := A | C(t: T)", Some("Type T")),
    ] {
        assert_eq!(data(text), Vec::from_iter(expected), "{text}");
    }
}

#[test]
fn a_metric_is_an_integer_or_data() {
    assert_faults(&[
        ("theorem t(n: Int, l: List<a>) shows true decreases n, l, (l, l) by auto", &[]),
        (
            "theorem t(n: Int, x: a) shows true decreases n / 2, x by auto",
            &["Type n / 2", "Type x"],
        ),
    ]);
}

#[test]
fn hints_name_their_arguments_in_any_order() {
    let lemma = "theorem u(a: Nat, b: t, c: Real) shows true @rule(a + 1, [b]) by auto";
    let done = accepted(&format!("{lemma} theorem t(u: Int) shows true by u(u - 1, _, c := u)"));
    let own: Vec<_> =
        done.program.theorems_of(done.roots[0]).map(|id| done.program.theorem(id)).collect();
    let [cited, citing] = own[..] else { panic!() };
    assert_eq!((&*cited.marks[0].name, cited.marks[0].patterns.len()), ("rule", 2));
    let Justification::Proof(Proof::By(_, hints)) = &citing.justification else { panic!() };
    let HintKind::Theorem(_, args) = &hints[0].kind else { panic!() };
    let types: Vec<_> = args.iter().map(|arg| arg.as_ref().map(|arg| &arg.ty)).collect();
    assert_eq!(types, [Some(&Type::Int), None, Some(&Type::Real)]);

    for (proof, expected) in [
        ("by u(1, 2, 3, 4)", "Type 4"),
        ("by u(1, a := 2)", "Name a := 2"),
        ("by u(0.5)", "Type 0.5"),
        ("by auto(1)", "Type 1"),
        ("by min", "Name min"),
        ("proof have h(k: Nat): k >= 0 by h qed", "Name h"),
        ("proof have h(k: Nat): k >= 0 by auto have k = k by h(k := 1) qed", "Name k,Name k"),
        ("proof case [1] is [x], x > 0: have h: true by auto otherwise: by h qed", "Name h"),
        ("proof calc true < 0 by auto qed", "Type 0"),
    ] {
        assert_eq!(faults(&format!("{lemma} theorem t shows true {proof}")).join(","), expected);
    }
}

#[test]
fn a_fault_is_reported_once_and_takes_only_its_dependents() {
    let done = run(vec![input(
        "def bad: Int := true
         def user: Int := bad + 1
         data Cut := A | B(x:
         theorem about_bad shows user = 1 by auto
         theorem about_cut(c: Cut) shows c = A by auto
         theorem unread shows 1 + by auto
         theorem cites_unread shows true by unread
         theorem bad_proof shows true proof have 1 by auto qed
         theorem cut_proof shows true proof have qed
         mutual def fine: Int := spoilt def spoilt: Int := missing theorem good shows true by bad_proof end",
    )]);
    assert_eq!(
        places(&done),
        ["Type true", "Syntax :", "Syntax by", "Type 1", "Syntax qed", "Name missing"]
    );
    let module = &done.program.modules[done.roots[0].0 as usize];
    let broken: Vec<_> = module.broken_theorems.iter().map(|(name, _)| &**name).collect();
    assert_eq!(broken, ["about_bad", "about_cut", "unread"]);
    let standing: Vec<_> = (module.items.iter())
        .map(|item| {
            let Item::Theorems(ids) = item else { panic!("{item:?}") };
            let theorem = done.program.theorem(ids[0]);
            (&*theorem.header.name, matches!(theorem.justification, Justification::Proof(_)))
        })
        .collect();
    assert_eq!(
        standing,
        [("cites_unread", false), ("bad_proof", false), ("cut_proof", false), ("good", true)]
    );
}

#[test]
fn an_expression_is_read_in_a_files_scope() {
    let mut done = run(vec![input("def f(n: Nat): Int := n def bad: Int := true")]);
    let root = done.roots[0];
    let read = done.expression(root, "let x := 1/2 in (f(1) + x, [])").unwrap();
    assert_eq!(done.program.show_type(root, &read.expr.ty), "(Real, List<Int>)");
    assert_eq!(done.program.text(read.locals[0].span), "x");
    for (text, place) in [("1 + bad", "bad"), ("f(0.5)", "0.5"), ("g", "g"), ("1 2", "2"), ("", "")]
    {
        let problems = done.expression(root, text).err().unwrap();
        assert_eq!(done.program.source(problems[0].span.file).name, "<expression>");
        assert_eq!(done.program.text(problems[0].span), place);
    }
}
