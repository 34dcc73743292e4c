//! Where an `Int` is widened, and what an undetermined type becomes.

use super::{accepted, faults};
use crate::elaborate::tree::{Expr, ExprKind, Local, Program, Type, UnaryOp};

const CONTEXT: &str = "data Box<a> := Box(item: a)
    def total(f: Int -> Real): Real := f(0)
    def apply(b: Box<a>, f: a -> Real): Real := 0
    def holds(x: a, b: Box<a>): Bool := true
    def double(n: Int): Int := 2 * n
    def half(x: Real): Real := x / 2
    def fold(f: (a, a) -> a, x: a): a := f(x, x)
    def it(n: Int, x: Real, c: Bool, f: Int -> Int, g: Real -> Real, p: (Int, Int), b: Box<Real>)";

/// The tree in prefix form. A `Real` literal ends in a dot, and `real(...)` is a widening.
pub(super) fn show(program: &Program, locals: &[Local], expr: &Expr) -> String {
    let head = match &expr.kind {
        ExprKind::Number(n) if expr.ty == Type::Real => return format!("{n}."),
        ExprKind::Number(n) => return n.to_string(),
        ExprKind::Bool(truth) => return truth.to_string(),
        ExprKind::Local(id) => return locals[id.0].name.to_string(),
        ExprKind::Lambda(params, body) => {
            let param =
                |l: &Local| format!("{}: {}", l.name, program.show_type(expr.span.file, &l.ty));
            let params: Vec<_> = params.iter().map(|id| param(&locals[id.0])).collect();
            return format!("{} => {}", params.join(", "), show(program, locals, body));
        }
        ExprKind::Call(id, _) => program.defs[id.0].header.name.to_string(),
        ExprKind::Construct(id, index, _) => {
            program.datas[id.0].constructors[*index].name.to_string()
        }
        ExprKind::Unary(UnaryOp::ToReal, _) => "real".to_owned(),
        ExprKind::Unary(op, _) => format!("{op:?}"),
        ExprKind::Binary(op, ..) => format!("{op:?}"),
        ExprKind::List(_) => program.show_type(expr.span.file, &expr.ty),
        other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    let parts: Vec<_> =
        expr.children().into_iter().map(|part| show(program, locals, part)).collect();
    format!("{head}({})", parts.join(", "))
}

fn assert_trees(cases: &[(&str, &str, &str)]) {
    for (ty, body, expected) in cases {
        let program = accepted(&format!("{CONTEXT}: {ty} := {body}")).program;
        let def = program.defs.last().unwrap();
        assert_eq!(show(&program, &def.locals, &def.body), *expected, "{body}");
    }
}

#[test]
fn arithmetic_is_done_at_the_narrowest_type() {
    assert_trees(&[
        ("Real", "n + 1", "real(Add(n, 1))"),
        ("Real", "(n + 1) * x", "Multiply(real(Add(n, 1)), x)"),
        ("Real", "-n / 2", "Divide(real(Negate(n)), 2.)"),
        ("Real", "2 ^ n + x ^ 2", "Add(real(Power(2, n)), Power(x, 2))"),
        ("Real", "max(n, 0) + min(abs(n), x)", "Add(real(Max(n, 0)), Min(real(Abs(n)), x))"),
        ("Real", "if c then 1 else 0", "real(If(c, 1, 0))"),
        ("Real", "if c then n else x", "If(c, real(n), x)"),
        ("Real", "match n with | 0 => 1 | k => 1 / k end", "Match(n, 1., Divide(1., real(k)))"),
        ("Bool", "0 <= n < x", "And(LessEqual(0, n), Less(real(n), x))"),
    ]);
}

#[test]
fn literals_and_arguments_take_the_type_that_is_wanted() {
    assert_trees(&[
        ("List<Real>", "[n + 1, 2]", "List<Real>(real(Add(n, 1)), 2.)"),
        ("Bool", "n :: [x] = []", "Equal(Cons(real(n), List<Real>(x)), List<Real>())"),
        ("Box<Real>", "Box(0)", "Box(0.)"),
        ("Bool", "holds(10, b)", "holds(10., b)"),
        ("Bool", "(n, x) = (x, n)", "Equal(Tuple(real(n), x), Tuple(x, real(n)))"),
        ("(Real, Int)", "p", "Let(p, Tuple(real(x1), x2))"),
        ("Bool", "let l := [1] in l = [x]", "Let(List<Real>(1.), Equal(l, List<Real>(x)))"),
        ("Bool", "[] = []", "Equal(List<Int>(), List<Int>())"),
    ]);
}

#[test]
fn functions_widen_too() {
    assert_trees(&[
        ("Real", "total(k => k + 1)", "total(k: Int => real(Add(k, 1)))"),
        ("Real", "total(_ => 1)", "total(_: Int => 1.)"),
        ("Real", "total(f)", "total(x: Int => real(Apply(f, x)))"),
        ("Real", "total(g)", "total(x: Int => Apply(g, real(x)))"),
        ("Real", "total(double)", "total(n: Int => real(double(n)))"),
        ("Real", "total(log2)", "total(x: Int => Log2(real(x)))"),
        ("Real", "apply(Box(1), half)", "apply(Box(1), x: Int => half(real(x)))"),
        ("Real", "fold(max, x)", "fold(x: Real, y: Real => Max(x, y), x)"),
        ("Real", "let h := i => 1 / i in total(h)", "Let(i: Int => Divide(1., real(i)), total(h))"),
        (
            "Real",
            "let h := i => i + 1 in h(1) + h(x)",
            "Let(i: Real => Add(i, 1.), Add(Apply(h, 1.), Apply(h, x)))",
        ),
        (
            "Bool",
            "let h := y => y * y >= y in c",
            "Let(y: Int => GreaterEqual(Multiply(y, y), y), c)",
        ),
    ]);
}

#[test]
fn an_equation_between_functions_on_reals_is_not_narrowed() {
    assert_trees(&[
        ("Bool", "g = half", "Equal(g, x: Real => half(x))"),
        ("Bool", "(y => y) = g", "Equal(y: Real => y, g)"),
        ("Bool", "Box(g) = Box(g)", "Equal(Box(g), Box(g))"),
        ("Bool", "((y: Real) => 1) = (y => 1)", "Equal(y: Real => 1, y: Real => 1)"),
    ]);
}

#[test]
fn nothing_narrows() {
    for (ty, body, place) in [
        ("Int", "n / 2", "n / 2"),
        ("Int", "if c then 1 else 0.5", "0.5"),
        ("Int", "double(n + x)", "n + x"),
        ("Real", "2 ^ x", "x"),
        ("Int", "x mod 2", "x"),
        ("Box<Int>", "b", "b"),
        ("Real", "apply(b, double)", "double"),
        ("Real", "let h := i => double(i) in h(x)", "i"),
        ("Bool", "forall k in 0..x, c", "x"),
        ("Bool", "c < 1", "1"),
        ("Bool", "let same := y => y in same(c) && same(1) = 1", "same(1) = 1"),
        ("Bool", "let h := y => y(y) in c", "y"),
        ("Bool", "let h := y => y = (y, y) in c", "(y, y)"),
        ("Real", "total((i, j) => i)", "(i, j) => i"),
        ("Int", "double(1, 2)", "double(1, 2)"),
        ("Int", "n(n + 1)", "n"),
    ] {
        let found = faults(&format!("{CONTEXT}: {ty} := {body}"));
        let inside =
            |fault: &String| fault.strip_prefix("Type ").is_some_and(|at| place.contains(at));
        assert!(!found.is_empty() && found.iter().all(inside), "{body}: {found:?}");
    }
}
