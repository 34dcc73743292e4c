//! Formatting keeps what a file says, fits the page, and is done after one run.

use super::random::Trees;
use super::round_trip::shape;
use super::{FILE, parse};
use crate::syntax::format::says_the_same;
use crate::syntax::lexer::{Kind, lex};
use crate::syntax::{WIDTH, format};
use crate::testing::{certificates, rounds};
use crate::threads::on_deep_stack;
use fastrand::Rng;
use unicode_width::UnicodeWidthStr;

fn docs(text: &str) -> Vec<String> {
    let tree = parse(text).0;
    tree.decls().map(|decl| tree.doc(text, decl.keyword.start)).collect()
}

/// The layout of a text, once its promises are checked.
fn laid_out(text: &str) -> String {
    let once = format(text).unwrap_or_else(|problems| panic!("{text}\n{problems:#?}"));
    assert!(format(&once).unwrap() == once, "a second run changes this:\n{once}");
    assert!(shape(&parse(&once).0) == shape(&parse(text).0), "another tree:\n{once}");
    assert_eq!(once.matches("--").count(), text.matches("--").count(), "{once}");
    assert_eq!(docs(&once), docs(text), "{once}");
    for line in once.lines() {
        let code = line.split("--").next().unwrap().trim_end();
        let is_one_token = lex(FILE, code).tokens.len() == 2;
        assert!(code.width() <= WIDTH || is_one_token, "too long: {line}\n{once}");
        assert_eq!(line, line.trim_end());
    }
    once
}

/// The same tokens and comments, with other space wherever there was some or may be.
fn respaced(text: &str, mut space: impl FnMut() -> String) -> String {
    let tokens = lex(FILE, text).tokens;
    let (mut result, mut at, mut before) = (String::new(), 0, Kind::EndOfText);
    for token in &tokens {
        let (start, end) = (token.span.start as usize, token.span.end as usize);
        let keeps = matches!(before, Kind::At | Kind::Dot) || text[at..start].contains("--");
        result += &if keeps { text[at..start].to_owned() } else { space() };
        result += &text[start..end];
        (at, before) = (end, token.kind);
    }
    result + "\n" + &text[at..]
}

fn scrambled(text: &str, random: &mut Rng) -> String {
    let rarity = random.usize(4..200);
    respaced(text, || {
        let indent = " ".repeat(random.usize(..12));
        match random.usize(..rarity + 8) {
            0..4 => format!("\n{indent}"),
            4 => format!("\n\n\n{indent}"),
            5 => format!(" -- beside {}\n", random.u8(..)),
            6 => format!("\n{indent}-- above {}\n", random.u8(..)),
            7 => "\n\n-- apart\n\n".to_owned(),
            _ => " ".repeat(random.usize(1..4)),
        }
    })
}

#[test]
fn the_projects_files_survive_any_spacing_and_comments() {
    let mut random = Rng::with_seed(1);
    let mut files = certificates(&["certificates", "lemmas", "src", "tests"]);
    files.retain(|(_, text)| parse(text).1.is_empty());
    assert!(files.len() > 200, "only {} files were found", files.len());
    for (_, text) in files {
        laid_out(&text);
        (0..rounds(1)).for_each(|_| drop(laid_out(&scrambled(&text, &mut random))));
    }
}

#[test]
fn random_trees_survive() {
    let (mut trees, mut random) = (Trees::new(2), Rng::with_seed(2));
    for _ in 0..rounds(50) {
        let text = trees.file().to_string();
        laid_out(&text);
        laid_out(&scrambled(&text, &mut random));
    }
}

#[test]
fn the_shipped_files_are_formatted() {
    for (path, text) in certificates(&["certificates", "lemmas", "src"]) {
        assert!(format(&text).unwrap() == text, "run `excert fmt {}`", path.display());
    }
}

#[test]
fn indentation_does_not_matter() {
    let mut random = Rng::with_seed(3);
    for (path, text) in certificates(&["tests/cases/steps"]) {
        let shifted = text.lines().map(|line| " ".repeat(random.usize(..9)) + line.trim() + "\n");
        let words = |text: String| -> Vec<String> {
            // Only the column of a `calc`'s reasons may follow the author's.
            let pieces = |line: &str| line.split(" by ").map(str::trim_end).collect::<String>();
            text.replace(" proof\n", " by \n").lines().map(pieces).collect()
        };
        let shifted = laid_out(&shifted.collect::<String>());
        assert_eq!(words(shifted), words(laid_out(&text)), "{}", path.display());
    }
}

const USUAL: &str = r#"import sums
import "near.xcert"

type Small<a> := {x: List<a> | x != []}

data Tree := Leaf | Node(left, right: Tree)

def φ(k: Int, f: (Int, Int) -> Real): Real requires ¬(k ≥ 1) := −1 / k^2 + 0.50 · - -k

def depth(t: Tree, someLongerName: Int): Int
  ensures result >= 0
:= match t with
   | Leaf => 0
   | Node(l, r) =>
       if depth(l, someLongerName) < depth(r, someLongerName) then 1 + depth(r, someLongerName)
       else 1 + depth(l, someLongerName)
   end

theorem swap(a, b, c, d: Int, f: (Int, Int) -> Real) @auto
  requires forall i in a..b, sums.harmonic(i) > 0
  shows finSum(a, b, i => finSum(c, d, j => f(i, j) + f(j, i)))
     <= finSum(c, d, j => finSum(a, b, i => f(i, j) + f(j, i)))
  decreases b - a, 1
proof
  case b < a: by sum_empty(lo := a, _)
  otherwise:
    let (p, q) := (a, b)
    have small(i: Int): i < i + 1 by algebra
    calc a + b
       = b + a       by algebra
       ≤ b + a + 1   proof
           have true by todo
         qed
      <= b + a + 2
           by a_long_name_of_a_lemma(a, b), another_long_name_of_a_lemma(a, b), and_a_third(a, b, c)
qed
"#;

#[test]
fn a_file_on_one_line_gets_the_usual_layout() {
    assert_eq!(laid_out(&respaced(USUAL, || " ".to_owned())), USUAL);
}

#[test]
fn some_breaks_are_the_authors_to_choose() {
    for text in [
        "def f: Int := 1/2 + 1 / 2\ndef g: Int := 2\n",
        "def f: Int\n:= if true then 1\n   else 2\n",
        "data T :=\n  | A\n  | B\n",
        "def f: Int\n:= let x := 1 in\n   x\n",
    ] {
        assert_eq!(laid_out(text), text);
    }
}

#[test]
fn comments_stay_where_they_were() {
    let text =
        "\n\n--top  \n\n\n  -- doc\ndef f:Int:=1--end\n-- doc\ndef g:Int:=2+--why\n3\n\n-- last";
    let expected = "--top\n\n-- doc\ndef f: Int := 1 --end\n\n-- doc\ndef g: Int\n:= 2 + --why\n    3\n\n-- last\n";
    assert_eq!(laid_out(text), expected);
    assert_eq!(laid_out(" \n"), "");
    assert_eq!(laid_out("-- alone"), "-- alone\n");
}

#[test]
fn deep_long_and_wide_input_fits() {
    on_deep_stack(|| {
        for body in [
            "f(x => ".repeat(450) + "1" + &")".repeat(450),
            "(".repeat(990) + "1" + &")".repeat(990),
            "if a then ".repeat(900) + "1" + &" else 2".repeat(900),
            "x^".repeat(900) + "2",
            format!("[{}1]", "和和, ".repeat(3000)),
            format!("g({0}, {0}{0})", "n".repeat(97)),
        ] {
            laid_out(&format!("def f: Int := {body}"));
        }
    });
}

#[test]
fn the_safety_net_sees_a_changed_token_or_comment() {
    assert!(says_the_same("a + b -- c", "a\n+b  -- c \n"));
    for other in ["a + b", "a -- c\n+ b", "a − b -- c", "a + b -- d"] {
        assert!(!says_the_same("a + b -- c", other), "{other}");
    }
}

#[test]
fn a_late_import_is_set_off_from_the_declarations() {
    let text = "def a: Int := 1\n-- Why.\nimport sums import logs\ndef b: Bool := ∃k in 1..2,k=a\n";
    let expected = "def a: Int := 1\n\n-- Why.\nimport sums\nimport logs\n\ndef b: Bool := ∃ k in 1..2, k = a\n";
    assert_eq!(laid_out(text), expected);
}
