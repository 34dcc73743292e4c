mod format;
mod print;
mod random;
mod round_trip;

use super::ast::{DeclKind, Expr, ExprKind, File, Support};
use super::{FileId, Source, decode, parse_expression, parse_file};
use crate::diagnostic::{Code, Problem};

const FILE: FileId = FileId(0);

fn parse(text: &str) -> (File, Vec<Problem>) {
    let mut problems = Vec::new();
    (parse_file(FILE, text, &mut problems), problems)
}

/// The expression with brackets round each operator and binder.
fn grouped(text: &str) -> String {
    fn show(text: &str, expr: &Expr) -> String {
        let parts: Vec<&Expr> = match &expr.kind {
            ExprKind::Binary(_, a, b) | ExprKind::Let(_, a, b) => vec![a, b],
            ExprKind::Not(a) | ExprKind::Negate(a) => vec![a],
            ExprKind::Is(a, _) => vec![a],
            ExprKind::Lambda(_, a) | ExprKind::Quantified(_, _, a) => vec![a],
            ExprKind::If(a, b, c) | ExprKind::QuantifiedIn(_, _, a, b, c) => vec![a, b, c],
            ExprKind::Compare(a, links) => {
                [&**a].into_iter().chain(links.iter().map(|l| &l.1)).collect()
            }
            _ => return text[expr.span.start as usize..expr.span.end as usize].to_owned(),
        };
        let (mut shown, mut at) = (String::from("{"), expr.span.start as usize);
        for part in parts {
            shown = shown + &text[at..part.span.start as usize] + &show(text, part);
            at = part.span.end as usize;
        }
        shown + &text[at..expr.span.end as usize] + "}"
    }
    show(text, &parse_expression(FILE, text).unwrap())
}

#[test]
fn operators_group_by_their_levels() {
    for expected in [
        "{{a - b} - c}",
        "{a + {b * c}}",
        "{{{a * b} div c} mod d}",
        "{-{x^2}}",
        "{{not {{l ++ m} is _ :: _}} && {-{e.1.2^f(x).key}}}",
        "{2^{3^2}}",
        "{{2^{-n}} * 3}",
        "{{-7} div 2}",
        "{x :: {l ++ {{y + 1} :: m}}}",
        "{0 <= k < {n + 1}}",
        "{{not {a = b}} && c}",
        "{a || {b && c}}",
        "{{a ==> {b ==> c}} <==> d}",
        "{1 + {if a then b else {c + 1}}}",
        "{a && {forall k in 1..{n - 1}, {p(k) || q}}}",
        "{x => {(y, _) => {let z := x in {z = y}}}}",
        "{(x, y: Int, z: Real) => x}",
        "{match l with | [] => 0 | _ => 1 end + f(1)(2)}",
        "{∀ x: Int, {{¬{x ≤ {−1}}} ∨ {{{x · x} ≥ 0} ∧ {{x × 2} ≠ 1}}}}",
    ] {
        assert_eq!(grouped(&expected.replace(['{', '}'], "")), expected);
    }
}

#[test]
fn numbers_are_exact() {
    for (text, value) in
        [("0.10", "1/10"), ("007", "7"), ("18446744073709551617", "18446744073709551617")]
    {
        let (ExprKind::Whole(number) | ExprKind::Decimal(number)) =
            parse_expression(FILE, text).unwrap().kind
        else {
            panic!("{text} is not a number");
        };
        assert_eq!(number.to_string(), value);
    }
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "-- é · ×\ndef x: Int := 1\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{text}");
    let files: [Vec<u8>; 8] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    for bytes in files {
        assert_eq!(decode(FILE, &bytes).unwrap(), text, "{bytes:?}");
    }
    assert_eq!(decode(FILE, b"\x93a\x94").unwrap(), "“a”");
}

#[test]
fn bytes_of_another_encoding_spoil_only_their_own_place() {
    let problems = |bytes: &[u8]| parse(&decode(FILE, bytes).unwrap()).1;
    let accents = "def é: Bool := 1 ≤ 2".as_bytes();
    assert!(problems(&[accents, b" -- caf\xE9"].concat()).is_empty());
    // A comment in Shift JIS.
    assert!(problems(b"-- \x8F\xD8\x96\xBE\x81\x42\ndef a: Int := 1").is_empty());
    let [problem] = &problems(&[accents, b" || caf\xE9"].concat())[..] else { panic!() };
    assert!(problem.notes[0].contains("not valid in the file's encoding"), "{problem:?}");
    assert_eq!(problem.span.start as usize, accents.len() + " || caf".len());
    // The last two bytes happen to be UTF-8 too.
    assert_eq!(decode(FILE, b"2\xA0\xD7\xA0").unwrap(), "2\u{A0}×\u{A0}");
}

#[test]
fn typography_changes_nothing() {
    let (file, problems) =
        parse("import “a b.xcert”\ndef\u{A0}e\u{301}’:\u{2003}Bool :=\t1 =\u{338} 2");
    assert!(problems.is_empty(), "{problems:?}");
    assert_eq!(&*file.imports[0].target.text, "a b.xcert");
    assert_eq!(&*file.decls().next().unwrap().name.text, "é'");
}

#[test]
fn a_hidden_character_is_named_and_breaks_the_whole_file() {
    for (text, name, place) in [
        ("-- é \u{202E}\ntheorem t shows true by auto", "right-to-left override", (1, 6)),
        ("theorem t\n  shows a\u{200B}b by auto", "zero width space", (2, 10)),
        ("theorem t shows a\u{3164} by auto", "Hangul filler", (1, 18)),
        ("theorem t --\u{2028} requires false\n shows true by auto", "line separator", (1, 13)),
    ] {
        let (file, problems) = parse(text);
        let [problem] = &problems[..] else { panic!("{problems:?}") };
        assert!(problem.message.contains(name), "{problem:?}");
        assert_eq!(Source::new(String::new(), text.into()).position(problem.span.start), place);
        assert!(matches!(file.decls().next().unwrap().kind, DeclKind::Broken(..)));
    }
    assert!(parse("-- 👩\u{200D}🔬\n\u{C}\n").1.is_empty());
}

#[test]
fn a_fix_turns_a_habit_into_the_language() {
    for (habit, mended) in [
        ("def f: Int = 1", "def f: Int := 1"),
        ("def f: Int := g(\\x -> x)", "def f: Int := g(x => x)"),
        ("def f: Int := g(fun x y => x)", "def f: Int := g((x, y) => x)"),
        ("def f: Int := g(lambda x, y: x)", "def f: Int := g((x, y) => x)"),
        ("def f: Int := g(x -> x)", "def f: Int := g(x => x)"),
        ("def f: Int := 2 ** 3", "def f: Int := 2 ^ 3"),
        ("def f: Int := x² + 1", "def f: Int := x^2 + 1"),
        ("def f: Int := 7 % 2", "def f: Int := 7 mod 2"),
        ("def f: Bool := a and b", "def f: Bool := a && b"),
        ("def f: Bool := !a", "def f: Bool := not a"),
        ("def f: Bool := a /= b", "def f: Bool := a != b"),
        ("def f: Int := let x = 1 in x", "def f: Int := let x := 1 in x"),
        ("def f: Int := match x with | 0 -> 1 end", "def f: Int := match x with | 0 => 1 end"),
        ("def f(n: Int) -> Int := n", "def f(n: Int) : Int := n"),
        ("theorem t: true by auto", "theorem t shows true by auto"),
        ("theorem t shows p -> q by auto", "theorem t shows p ==> q by auto"),
        ("theorm t shows true by auto", "theorem t shows true by auto"),
        ("def f: Int := match l with | x:_ => x end", "def f: Int := match l with | x::_ => x end"),
        ("data T := leaf", "data T := Leaf"),
    ] {
        let problems = parse(habit).1;
        let [Problem { fix: Some(fix), .. }] = &problems[..] else {
            panic!("{habit}: {problems:?}")
        };
        let mut text = habit.to_owned();
        text.replace_range(fix.span.start as usize..fix.span.end as usize, &fix.replacement);
        assert_eq!(text, mended);
        assert!(parse(mended).1.is_empty(), "{mended}");
    }
}

#[test]
fn reading_goes_on_after_each_fault() {
    let text = "def a: Int := (1 +
        data T := A | B(x: ) | C
        theorem b shows true proof have by auto qed
        mutual
        def c: Int := match 1 with | => 1 end
        def d: Int := 1 1
        end
        mutual theorem e shows match 1 with | _ => true end end
        theorem f shows true by auto auto
        theorem g shows true shows true by auto
        def h: Int := 1";
    let (file, problems) = parse(text);
    let source = Source::new(String::new(), text.into());
    let lines: Vec<_> = problems.iter().map(|problem| source.line(problem.span.start)).collect();
    assert_eq!(lines, [1, 2, 3, 5, 6, 8, 9, 10], "{problems:#?}");
    assert!(problems.iter().all(|problem| problem.code == Code::Syntax));
    assert_eq!(problems[0].message, "expected an expression, found `data`");
    let states: Vec<_> = (file.decls())
        .map(|decl| match &decl.kind {
            DeclKind::Broken(_, constructors) => {
                format!("{}!{}", decl.name.text, constructors.len())
            }
            DeclKind::Theorem(t) if matches!(t.support, Support::Broken) => {
                format!("{}?", decl.name.text)
            }
            _ => decl.name.text.to_string(),
        })
        .collect();
    assert_eq!(states, ["a!0", "T!3", "b?", "c!0", "d!0", "e?", "f?", "g!0", "h"]);
}

#[test]
fn keywords_are_names_where_a_file_binds_them() {
    let text = "def f(data, end: Int, mod: Int): Int := match data with | 0 => end | _ => end mod mod end
        def g(type: List<Int>): Int := match type with | case :: with => case end
        theorem t(auto: Int) shows forall is in 0..auto, true @import(auto) by u(lemma := 1), m.axiom";
    let (file, problems) = parse(text);
    assert!(problems.is_empty(), "{problems:?}");
    assert_eq!(file.decls().count(), 3);
    let problems = parse("def f: Int := match 1 with | _ => end").1;
    assert_eq!(problems[0].message, "expected an expression, found `end`");
}

#[test]
fn documentation_is_the_block_right_above() {
    let text = "-- far\n\n-- One.\n--   Two.\ndef a: Int := 1 -- beside\ndef b: Int := 1\nmutual\n  -- In.\n  def c: Int := 1 end";
    let file = parse(text).0;
    let docs: Vec<_> = file.decls().map(|decl| file.doc(text, decl.keyword.start)).collect();
    assert_eq!(docs, ["One.\n  Two.", "", "In."]);
}
