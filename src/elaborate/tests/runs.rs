//! Which kind of program a name stands for, and what a `loop def` becomes.

use super::numbers::show;
use super::{accepted, faults, input, run};
use crate::elaborate::tree::{Def, Item, Looping, Program};

const CONTEXT: &str = "import runs
    def given(r: Run<Int>): Run<Int> := r
    def it(d: ProperDist<Int>, r: Run<Int>, c: Bool, f: Int -> Dist<Int>, l: List<Run<Int>>)";

fn body(program: &Program, def: &Def) -> String {
    show(program, &def.locals, &def.body)
}

#[test]
fn a_program_is_a_distribution_unless_a_run_reaches_it() {
    for (ty, written, expected) in [
        ("Run<Int>", "tick(1, d)", "asRun(tick(1., d))"),
        ("Run<Int>", "tick(1, r)", "runTick(1., r)"),
        ("Run<Real>", "dunit(1)", "asRun(dunit(1.))"),
        ("Run<Int>", "coin(0, tick(1, d), r)", "runCoin(0., asRun(tick(1., d)), r)"),
        ("Run<Int>", "if c then d else r", "If(c, asRun(d), r)"),
        ("Run<Int>", "bind(d, _ => r)", "runBind(asRun(d), _: Int => r)"),
        ("Run<Int>", "bind(r, f)", "runBind(r, x: Int => asRun(Apply(f, x)))"),
        ("Run<Int>", "bind(r, dunit)", "runBind(r, x: Int => asRun(dunit(x)))"),
        ("Run<Int>", "combine(d, r, (x, _) => x)", "runCombine(asRun(d), r, x: Int, _: Int => x)"),
        ("Run<Int>", "given(d)", "given(asRun(d))"),
        ("Real", "expectCost(d) + expectCost(r)", "Add(expectCost(d), runCost(r))"),
        ("Real", "monad.probOf(1, r)", "runProbOf(1, r)"),
        ("Real", "(x => probMass(x))(r)", "Apply(x: Run<Int> => runMass(x), r)"),
        (
            "Bool",
            "all(l, x => always(x, _ => c))",
            "all(l, x: Run<Int> => runAlways(x, _: Int => c))",
        ),
        ("Run<Int> -> Real", "expectCost", "d: Run<Int> => runCost(d)"),
        ("Bool", "d = r", "Equal(asRun(d), r)"),
        ("Bool", "terminates(d)", "terminates(asRun(d))"),
        ("List<Run<Int>>", "[d, r]", "List<Run<Int>>(asRun(d), r)"),
        ("Dist<Int>", "tick(1, d).rest", "Field(1, 1)(tick(1., d))"),
        ("Int -> Dist<Ending<Int>>", "tick(1, r).atDepth", "Field(0, 0)(runTick(1., r))"),
    ] {
        let program = accepted(&format!("{CONTEXT}: {ty} := {written}")).program;
        assert_eq!(body(&program, program.defs.last().unwrap()), expected, "{written}");
    }
}

#[test]
fn a_run_is_no_distribution() {
    for (ty, written, place) in [
        ("Dist<Int>", "tick(1, r)", "tick(1, r)"),
        ("List<Int>", "support(r)", "r"),
        ("Bool", "proper(coin(0, d, r))", "coin(0, d, r)"),
        ("List<Dist<Int>>", "l", "l"),
        ("Bool", "r is DEmpty", "DEmpty"),
        ("Run<Bool>", "d", "d"),
    ] {
        assert_eq!(faults(&format!("{CONTEXT}: {ty} := {written}")), [format!("Type {place}")]);
    }
}

#[test]
fn importing_runs_changes_no_tree_that_has_none() {
    let trees = |import: &str, text: &str| {
        let done = accepted(&format!("import {import}\n{text}"));
        let (program, root) = (&done.program, done.roots[0]);
        let defs = program.defs.iter().filter(|def| def.header.keyword.file == root);
        let claims = program.statements_of(root).map(|id| program.theorem(id));
        let claims = claims.map(|theorem| show(program, &theorem.locals, &theorem.shows));
        defs.map(|def| body(program, def)).chain(claims).collect::<Vec<_>>()
    };
    for name in ["moments", "worst_case", "random_order"] {
        let text = crate::elaborate::shipped::find(name).unwrap().text;
        let plain = trees("monad", text);
        assert!(plain.len() > 5);
        assert_eq!(plain, trees("runs", text));
    }
}

#[test]
fn only_the_shipped_names_serve_runs_and_only_from_the_import_on() {
    let own = "import runs def tick(d: Dist<a>): Dist<a> := d def f(r: Run<a>): Run<a> := tick(r)";
    assert_eq!(faults(own), ["Shadow tick", "Type r"]);
    let text =
        "import monad loop def f: Dist<Int> := dunit(0) import runs loop def g: Run<Int> := g";
    assert_eq!(faults(text), ["Name loop def"]);
}

#[test]
fn a_group_of_loops_becomes_its_stages_and_then_their_limits() {
    let done = accepted(
        "import runs mutual
         loop def ping(n: Int): Run<Int> := tick(1, pong)
         loop def pong: Run<Int> := bind(dunit(2), ping)
         end",
    );
    let program = &done.program;
    let [Item::Defs(stages), Item::Defs(loops)] = &program.module_at(done.roots[0]).items[..]
    else {
        panic!("there are not two groups")
    };
    let bodies = stages.iter().chain(loops).map(|id| body(program, &program.defs[id.0]));
    let spent = "If(LessEqual(depth, 0), neverEnds(), afterCall";
    assert_eq!(
        bodies.collect::<Vec<_>>(),
        [
            format!("{spent}(runTick(1., pong(Subtract(depth, 1)))))"),
            format!("{spent}(runBind(asRun(dunit(2)), n: Int => ping(Subtract(depth, 1), n))))"),
            "limitOfStages(depth: Int => ping(depth, n))".into(),
            "limitOfStages(depth: Int => pong(depth))".into(),
        ]
    );
    for (&own, &limit) in stages.iter().zip(loops) {
        assert!(matches!(program.defs[own.0].looping, Looping::Stage { of } if of == limit));
        assert_eq!(program.defs[limit.0].obliged(limit), own);
    }
    let ping = &program.defs[loops[0].0];
    assert_eq!(show(program, &ping.locals, ping.written()), "runTick(1., pong())");
    assert_eq!(program.declarations(done.roots[0]).len(), 2);
}

fn loop_faults(rest: &str) -> Vec<String> {
    faults(&format!("import runs def same(r: Run<a>): Run<a> := r loop def f(n: Int){rest}"))
}

#[test]
fn a_loop_calls_itself_wherever_a_run_goes_on() {
    for written in [
        "f(n)",
        "match n with | 0 => f(1) | _ => let m := n + 1 in if m > 2 then f(m) else dunit(m) end",
        "uniform(1, 2, f)",
        "bind(fMap(f(0), x => x + 1), y => combine(f(y), f(n), (a, b) => a + b))",
        "let again := f(n) in coin(1/2, again, tick(1, again))",
        "let next := k => f(n + k) in coin(1/2, next(1), uniform(1, 2, next))",
        "let other := same(dunit(1)) in if terminates(other) then other else f(n)",
    ] {
        assert_eq!(loop_faults(&format!(": Run<Int> := {written}")), [""; 0], "{written}");
    }
}

#[test]
fn a_loop_may_not_look_at_itself() {
    for (rest, place) in [
        (":= if terminates(f(n)) then f(1) else dunit(0)", "f(n)"),
        (":= tick(expectCost(f(n)), dunit(0))", "f(n)"),
        (":= same(f(n))", "f(n)"),
        (":= afterCall(f(n))", "f(n)"),
        (":= f(if f(n) = f(n) then 0 else 1)", "f(n)"),
        (":= match f(n) with | Run(_) => dunit(0) end", "f(n)"),
        (":= let (a, _) := (f(n), 1) in a", "f(n)"),
        (":= bind(dunit(f(n)), r => r)", "f(n)"),
        (":= bind(fMap(f(0), f), r => r)", "f"),
        (":= (r => r)(f(n))", "f(n)"),
        (":= uniform(1, 2, if n > 0 then f else dunit)", "f"),
        (":= let a := f(n) in let b := tick(1, a) in tick(probMass(b), a)", "b"),
        (":= let g := f in tick(probMass(g(n)), g(n))", "g"),
        ("requires terminates(f(n)) := dunit(0)", "f"),
        (":= dunit(0) by f(n)", "f"),
    ] {
        let mut found = loop_faults(&format!(": Run<Int> {rest}"));
        found.dedup();
        assert_eq!(found, [format!("Type {place}")], "{rest}");
    }
}

#[test]
fn a_loop_returns_a_run_and_ensures_only_what_always_holds() {
    assert_eq!(loop_faults(": Dist<Int> := f(n)"), ["Type Dist<Int>"]);
    assert_eq!(loop_faults(": Run<Int> decreases n := f(n)"), ["Syntax decreases n"]);
    assert_eq!(loop_faults(": Run<Int> ensures always(result, k => k > n) := f(n)"), [""; 0]);
    for clause in ["terminates(result)", "always(result, _ => terminates(result))"] {
        let found = loop_faults(&format!(": Run<Int> ensures {clause} := f(n)"));
        assert_eq!(found, [format!("Type {clause}")]);
    }
    let refined = "import runs type Sure := {r: Run<Int> | terminates(r)} loop def f: Sure := f";
    assert_eq!(faults(refined), ["Type Sure"]);
    let mixed = "import runs mutual loop def f: Run<Int> := g def g: Run<Int> := f end";
    assert_eq!(faults(mixed), ["Type def"]);
}

#[test]
fn loop_is_still_a_name() {
    accepted("def loop: Int := 1 def a: Int := loop def b: Int :=\nloop\ndef c: Int := 2 * loop");
    accepted("import runs def loop: Int := 1 loop\ndef f: Run<Int> := dunit(loop)");
    accepted(
        "import runs type R := Run<Int> loop def f: R := f def a(loop: Int): Bool := 1 > loop def b: R := f",
    );
}

#[test]
fn what_needs_runs_is_pointed_to_loops() {
    for text in [
        "loop def f: Run<Int> := f",
        "loop def f: Int := f",
        "theorem t shows terminates(1) by auto",
        "theorem t shows finiteCost(1) by auto",
    ] {
        let problems = run(vec![input(text)]).problems;
        let fixes = problems.iter().map(|one| one.fix.as_ref().map(|fix| &*fix.replacement));
        assert_eq!(fixes.collect::<Vec<_>>(), [Some("import loops\n")], "{text}");
    }
}
