//! `verify --against`

use super::*;

const LIBRARY: &str = "
    data Colour := Red | Green
    def twice(n: Int): Int := 2 * n
    def apart: Int := 7";
const TEXT: &str = "
    import \"b.xcert\"
    data Box<a, b> := Box(content: a, weight: Int) | Empty
    def f(n: Int): Int requires n > 0 ensures result > 1 := twice(n) by twice
    def g(n: Int): Int requires n > 0 ensures result > 1 := twice(n) by twice
    theorem positive(n: Int) requires n > 2 shows f(n) > 0 by auto
    theorem same(x: a, y: b, c: Colour, p: (Int, Int)) shows f(0) = f(0) by algebra";

/// What `--against` says once the first `old` of the file or of its import is `new`.
fn after_change(scratch: &Scratch, old: &str, new: &str) -> Ran {
    assert!(TEXT.contains(old) != LIBRARY.contains(old), "`{old}` is not in just one file");
    let changed = Scratch::with(&[
        ("other.xcert", &TEXT.replacen(old, new, 1)),
        ("b.xcert", &LIBRARY.replacen(old, new, 1)),
    ]);
    changed.excert(&[
        "verify",
        scratch.path("a.xproof").to_str().unwrap(),
        "--against",
        "other.xcert",
    ])
}

#[test]
fn each_change_of_meaning_is_named() {
    let scratch = exported(&[("a.xcert", TEXT), ("b.xcert", LIBRARY)]);
    let changes = [
        ("f(n) > 0", "f(n) > 1", "the theorem `positive` differs"),
        ("f(n) > 0", "f(n) >= 0", "the theorem `positive` differs"),
        ("requires n > 2", "", "the theorem `positive` differs"),
        ("f(0) = f(0)", "f(0) = g(0)", "the theorem `same` differs"),
        ("y: b", "y: a", "the theorem `same` differs"),
        ("(Int, Int)", "(Int, Real)", "the theorem `same` differs"),
        ("(Int, Int)", "(Int, Int, Int)", "the theorem `same` differs"),
        (":= twice(n)", ":= twice(n) + 0", "the definition `f` differs"),
        ("requires n > 0", "requires n > 1", "the definition `f` differs"),
        ("result > 1", "result > 0", "the definition `f` differs"),
        ("def g(n: Int)", "def g(n, m: Int)", "the definition `g` differs"),
        ("2 * n", "3 * n", "the definition `twice` differs"),
        ("Red | Green", "Red | Green | Blue", "the data type `Colour` differs"),
        ("Red | Green", "Green | Red", "the data type `Colour` differs"),
        ("content: a", "content: b", "the data type `Box` differs"),
        ("weight: Int", "weight: Real", "the data type `Box` differs"),
        (
            "theorem same",
            "theorem other",
            "the theorem `other` is in the file but not in the proof",
        ),
        ("theorem same", "-- ", "the theorem `same` is in the proof object but not in the file"),
        ("theorem same", "axiom same shows true --", "the theorem `same` is in the proof object"),
        ("def g", "def h", "the definition `h` is in the file but not in the proof object"),
        ("data Box", "data Crate", "the data type `Crate` is in the file but not in the proof"),
        ("f(n) > 0", "h(n) > 0", "other.xcert:6:"),
    ];
    for_each(&changes, |(old, new, words)| {
        assert_says(&after_change(&scratch, old, new).exits(1), words);
    });
}

#[test]
fn proofs_and_the_names_of_variables_do_not_matter() {
    let scratch = exported(&[("a.xcert", TEXT), ("b.xcert", LIBRARY)]);
    let changes = [
        ("by auto", "by todo"),
        ("x: a, y: b", "u: q, v: a"),
        ("(n: Int): Int := 2 * n", "(k: Int): Int := (2 * k)"),
        (":= 7", ":= 8"),
    ];
    for_each(&changes, |(old, new)| drop(after_change(&scratch, old, new).exits(0)));
}

#[test]
fn two_imported_definitions_of_one_name_and_text_are_not_one() {
    let partial = "def f(n: Nat): Int := n";
    let claim = |right| {
        format!(
            "import \"b.xcert\" import \"c.xcert\" theorem t shows b.f(-1) = {right}(-1) by algebra"
        )
    };
    let scratch = exported(&[
        ("a.xcert", &claim("b.f")),
        ("other.xcert", &claim("c.f")),
        ("b.xcert", partial),
        ("c.xcert", partial),
    ]);
    let ran = scratch.excert(&["verify", "a.xproof", "--against", "other.xcert"]).exits(1);
    assert_says(&ran, "the theorem `t` differs");
}

#[test]
fn an_allowed_axiom_must_be_the_files() {
    let text = |axiom| format!("axiom a shows {axiom}  theorem t shows 2 = 3 by a");
    let scratch = exported(&[("a.xcert", &text("1 = 2")), ("other.xcert", &text("1 = 1"))]);
    let ran = scratch.excert(&["verify", "a.xproof", "--allow-axioms", "--against", "other.xcert"]);
    assert_says(&ran.exits(1), "the axiom `a` is not one that the file states");
}

#[test]
fn only_an_import_may_gain_a_type_parameter_and_only_at_int() {
    let old = "data Box := Box(item: Int)
def low(b, c: Box): Bool := b.item <= c.item";
    let new = "data Box<a := Int> := Box(item: a)
def low(b, c: Box<a>): Bool := b.item <= c.item";
    let claim = "theorem t(b: Box) shows low(b, b) by low";
    let against = |scratch: &Scratch, name: &str, text: &str| {
        fs::write(scratch.path(name), text).unwrap();
        scratch.excert(&["verify", "a.xproof", "--against", "a.xcert"])
    };

    let importer = format!("import \"b.xcert\"\n{claim}");
    let scratch = exported(&[("a.xcert", &importer), ("b.xcert", old)]);
    against(&scratch, "b.xcert", new).exits(0);
    let at_real = against(&scratch, "b.xcert", &new.replace("a := Int", "a := Real"));
    assert_says(&at_real.exits(1), "the theorem `t` differs");
    let strict = against(&scratch, "b.xcert", &new.replace("<=", "<"));
    assert_says(&strict.exits(1), "the definition `low` differs");
    against(&scratch, "b.xcert", new).exits(0);
    let general = against(&scratch, "a.xcert", &importer.replace("b: Box", "b: Box<a>"));
    assert_says(&general.exits(1), "the theorem `t` differs");

    let scratch = exported(&[("a.xcert", &format!("{old}\n{claim}"))]);
    let own = against(&scratch, "a.xcert", &format!("{new}\n{claim}")).exits(1);
    assert_says(&own, "the definition `low` differs");
    assert_says(&own, "the data type `Box` differs");
}
