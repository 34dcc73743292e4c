//! What a newcomer reads after a slip in the structure of a proof or a `match`.

use crate::harness::*;
use serde_json::Value;

const TREE: &str = "data Tree := Leaf | Node(left: Tree, key: Int, right: Tree)\n";

fn errors(text: &str) -> Vec<Value> {
    let report = piped(text, &["check", "--json", "--no-sanity", "-"]).exits(1).report();
    items(&report["diagnostics"]).iter().filter(|d| d["severity"] == "error").cloned().collect()
}

fn headline(error: &Value) -> &str {
    error["message"].as_str().unwrap().lines().next().unwrap()
}

/// The first error stands on the line marked `-- here`, and says `advice`.
fn assert_advice(text: &str, advice: &str) {
    let error = &errors(text)[0];
    let line = text.lines().position(|line| line.ends_with("-- here")).unwrap() + 1;
    assert!(error.to_string().contains(advice) && error["line"] == line, "{text}\n{error:#}");
}

fn theorem_with(proof: &str) -> String {
    format!("theorem t(n: Nat, l: List<Int>)\n  shows n * n >= n\n{proof}\n\ndef next: Int := 1\n")
}

#[test]
fn a_slip_in_a_proof_is_named_where_it_is() {
    let slips = [
        (
            "proof\n  have n >= 0 -- here\n  have n < n + 1 by algebra\nqed",
            "this `have` has no proof",
        ),
        ("proof\n  have h: n >= 0 -- here\nqed", "this `have` has no proof"),
        (
            "proof\n  calc n\n  = n + 0 -- here\n  <= n * n by auto\nqed",
            "link of the `calc` has no",
        ),
        ("proof\n  calc n\n  = n by auto\n  <= n * n -- here\nqed", "link of the `calc` has no"),
        ("match l with -- here\n| [] => by auto end", "case l is []:"),
        ("by match l with -- here\n| [] => auto end", "case l is []:"),
        ("proof\n  match l with -- here\n  | [] => by auto end\nqed", "case l is []:"),
        ("proof\n  case n = 0: if n = 0 then auto else auto -- here\nqed", "`if` makes a value"),
        ("proof\n  have n >= 0 by if n = 0 then auto else auto -- here\nqed", "`if` makes a value"),
        ("proof -- here\n  by auto", "this `proof` has no `qed`"),
        ("proof\n  have n >= 0\n  proof -- here\n    by auto\n  by auto\nqed", "has no `qed`"),
        ("proof\n  case n = 0: proof -- here\n    by auto\n  otherwise: by auto\nqed", "no `qed`"),
        ("proof\n  by auto\nQed -- here", "write `qed`"),
        ("proof\n  by auto\nend -- here", "write `qed` for `end`"),
        ("by auto\nqed -- here", "closes no `proof`"),
        ("have n >= 0 by algebra -- here", "between `proof` and `qed`"),
        ("case n = 0: by auto -- here", "between `proof` and `qed`"),
        ("by calc n = n by algebra -- here", "only hints follow `by`"),
        ("by proof qed -- here", "leave out the `by`"),
        ("by auto\n  decreases n -- here", "come before the proof"),
        ("by induction on n -- here", "put `decreases n` before"),
        ("proof\n  induction n -- here\nqed", "put `decreases n` before"),
        ("proof\n  assume n > 0 -- here\nqed", "every step knows the `requires`"),
        ("proof\n  have n >= 0 by apply t -- here\nqed", "by its name alone"),
        ("proof\n  case l = x :: xs: by auto -- here\nqed", "write `case l is x :: xs:`"),
        ("proof\n  case []: by auto -- here\nqed", "write `case l is x :: xs:`"),
        ("proof\n  case n = 0 by auto -- here\nqed", "a colon ends the head"),
        ("proof\n  have h := n >= 0 by auto -- here\nqed", "a colon follows the name"),
        ("proof\n  show n >= 0 by auto -- here\nqed", "not stated again"),
        ("proof\n  calc = n by auto -- here\nqed", "starts with its first term"),
        ("proof: -- here\n  by auto\nqed", "leave out the `:`"),
        ("by auto algebra -- here", "commas between them"),
        ("proof\n  by auto,\nqed -- here", "no comma follows the last hint"),
        ("proof\n  by auto\n  by algebra -- here\nqed", "a goal has one `by`"),
        ("proof\n  by auto\n  have n >= 0 by algebra -- here\nqed", "put the step before it"),
        ("proof\n  by auto\n  case n = 0: by auto -- here\nqed", "not both"),
        ("proof\n  otherwise: by auto\n  case n = 0: by auto -- here\nqed", "is the last case"),
        ("proof\n  case n = 0: by auto\n  else: by auto -- here\nqed", "`otherwise` for `else`"),
        ("proof\n  case n = 0: by auto\n  case _: by auto -- here\nqed", "written `otherwise:`"),
        ("proof\n  case otherwise: by auto -- here\nqed", "written `otherwise:`"),
        ("proof\n  | [] => by auto -- here\nqed", "case l is x :: xs:"),
        ("proof\n  n >= 0 by algebra -- here\nqed", "a claim starts with `have`"),
        ("proof\n  calc n = n by auto\n  _ <= n by auto -- here\nqed", "starts with its relation"),
        ("proof\n  have n >= 0, n < n + 1 by algebra -- here\nqed", "with `&&`"),
    ];
    for_each(&slips, |(proof, advice)| assert_advice(&theorem_with(proof), advice));
}

#[test]
fn a_missing_end_is_reported_at_what_it_would_close() {
    let inner = "def f(m, n: Int): Int
:= match m with
   | 0 => match n with -- here
          | 0 => 1
          | _ => 2
   | _ => 3
   end";
    assert_advice(inner, "this `match` has no `end`");
    let outer = "def f(m: Int): Int\n:= match m with -- here\n   | _ => match m with | _ => 1 end";
    assert_advice(outer, "this `match` has no `end`");
    assert_advice("mutual -- here\ndef f: Int := 1\n", "this `mutual` has no `end`");
    assert_advice("def f: Int := match 1 with | 0 => 1, | _ => 2 end -- here", "found `,`");
}

#[test]
fn cases_laid_out_as_nested_are_explained_whatever_fault_they_cause() {
    let advice = "wrap the inner cases in `proof ... qed`";
    let proofs = [
        // A fault of syntax, an unknown name, and a step that fails.
        "case n > 0:\n    case n = 1: by auto\n    otherwise: by auto\n  otherwise: by auto -- here",
        "case l is x :: _:\n    case x > 0: by auto -- here\n  otherwise: by auto",
        "case n > 0: -- here\n    case n = 1: by auto\n  otherwise: by auto",
        "case n > 0: case n = 1: by auto -- here\n  otherwise: by auto",
    ];
    for_each(&proofs, |cases| {
        let statement = "def f(n: Int): Int := n\ntheorem t(n: Nat, l: List<Int>) shows f(n) = n";
        assert_advice(&format!("{statement}\nproof\n  {cases}\nqed"), advice);
    });
}

#[test]
fn indentation_alone_is_no_fault_and_wrapped_cases_get_no_advice() {
    let askew = "theorem t(n: Nat) shows n >= 0\nproof\n  case n = 0:\n    otherwise:\nqed";
    piped(askew, &["check", "-"]).exits(0);
    let wrapped = "proof\n  case n = 0:\n    proof\n      case l = []: by todo\n      \
                   otherwise: by todo\n    qed\n  otherwise: by todo\nqed";
    let errors = errors(&theorem_with(wrapped));
    assert_eq!(errors.len(), 3);
    assert!(errors.iter().all(|error| !error.to_string().contains("wrap")));
}

#[test]
fn an_uncovered_match_names_what_is_missing() {
    let matches = [
        ("t with | Leaf => 0 | Node(Node(_, _, _), _, _) => 1", "`Node(Leaf, _, _)`"),
        ("l with | [] => 0 | [x] => x", "`_ :: _ :: _`"),
        ("l with | _ :: _ :: _ => 0", "`[]` or `[_]`"),
        ("[l] ++ m with | [] => 0 | [] :: _ => 1", "`(_ :: _) :: _`"),
        ("(l, b) with | ([], _) => 0 | (_, true) => 1", "`(_ :: _, false)`"),
        ("n with | 0 => 0 | 1 => 1", "`2`"),
    ];
    for_each(&matches, |(arms, missing)| {
        let head = "def f(t: Tree, l: List<Int>, m: List<List<Int>>, b: Bool, n: Nat): Int";
        let errors = errors(&format!("{TREE}{head} := match {arms} end"));
        let message = format!("no pattern fits {missing}, and such a value may get here");
        assert_eq!(headline(&errors[0]), message);
    });
}

#[test]
fn uncovered_cases_name_what_is_missing() {
    let lists = [
        ("case t is Leaf: case t is Node(Node(_, _, _), _, _):", "`t is Node(Leaf, _, _)`"),
        ("case l = []: case l is [_]:", "`l is _ :: _ :: _`"),
        ("case l is x :: _, x > 0: case l is x :: _, x <= 0:", "`l is []`"),
        ("case t is Leaf: case l is []:", "`t is Node(_, _, _), l is _ :: _`"),
    ];
    for_each(&lists, |(cases, missing)| {
        let errors =
            errors(&format!("{TREE}theorem c(t: Tree, l: List<Int>) shows true proof {cases} qed"));
        assert_eq!(headline(&errors[0]), format!("these cases have no pattern for {missing}"));
    });
}

#[test]
fn a_function_of_the_reals_is_given_its_name_and_its_import() {
    for (term, advice) in [
        ("ln(x)", "it comes with `import reals`"),
        ("sqrt(x)", "it comes with `import reals`"),
        ("log(x)", "did you mean `log2`?"),
        ("log(x)", "the natural logarithm is `ln`, with `import reals`"),
        ("ceiling(x)", "did you mean `ceil`?"),
        ("e^2", "did you mean `exp(1)`?"),
        ("e^2", "`import reals`"),
        ("binomial(4, 2)", "did you mean `choose`?"),
        ("binom(4, 2)", "`import combinatorics`"),
        ("prod(1, 2, k => k)", "did you mean `finProd`?"),
        ("x^(1/2)", "write `pow(x, y)`"),
        ("2^x", "`import reals`"),
        ("2^(-x + 1)", "write `pow(x, y)`"),
    ] {
        assert_advice(&format!("def f(x: Real): Real := {term} -- here\n"), advice);
    }
}

#[test]
fn a_late_import_does_not_reach_back() {
    assert_advice("def h: Real := harmonic(2) -- here\nimport sums\n", "`import sums`");
    let claim = |name: &str| {
        format!("theorem {name}(x: Real) requires x > 0 shows log2(2 * x) = 1 + log2(x) by auto\n")
    };
    let found = errors(&format!("{}import logs\n{}", claim("before"), claim("after")));
    assert_eq!(found.iter().map(|error| &error["line"]).collect::<Vec<_>>(), [1]);
}
