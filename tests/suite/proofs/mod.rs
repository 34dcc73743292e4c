//! `excert export` and `excert verify`.

mod against;
mod forged;
// Only to take objects apart and to forge them.
#[path = "../../../src/object/format.rs"]
mod format;

use crate::harness::*;
use format::{Entry, PLAIN_OPS, Shape};
use std::collections::HashSet;
use std::fs;
use std::mem::discriminant;
use std::path::Path;

const FIRST_LINE: &[u8] = b"excert proof 2\n";
const SMALL: &str = "theorem t(n: Int) shows n = n by algebra";
const KEPT: &str = "tests/proofs/version1.xproof";

/// A folder with the files, and with `a.xproof` exported from `a.xcert`.
fn exported(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::with(files);
    scratch
        .excert(&["export", "--no-sanity", "--allow-axioms", "a.xcert", "-o", "a.xproof"])
        .exits(0);
    scratch
}

fn object_of(text: &str) -> Vec<u8> {
    fs::read(exported(&[("a.xcert", text)]).path("a.xproof")).unwrap()
}

fn verify(object: &[u8], flags: &[&str]) -> Ran {
    let scratch = Scratch::with(&[]);
    fs::write(scratch.path("a.xproof"), object).unwrap();
    scratch.excert(&[&["verify", "a.xproof"], flags].concat())
}

#[track_caller]
fn assert_says(ran: &Ran, words: &str) {
    assert!(ran.stdout.contains(words), "no `{words}` in\n{}{}", ran.stdout, ran.stderr);
}

fn entries_of(object: &[u8]) -> Vec<Entry> {
    let (mut entries, mut rest) = (Vec::new(), &object[FIRST_LINE.len() + 12..]);
    while !rest.is_empty() {
        let (entry, after) = postcard::take_from_bytes(rest).unwrap();
        entries.push(entry);
        rest = after;
    }
    entries
}

#[test]
fn every_shipped_file_exports_alike_twice_and_verifies_against_itself() {
    for_each(&shipped_files(), |path| {
        let scratch = Scratch::with(&[]);
        let [first, second] = ["first", "second"].map(|name| scratch.path(name));
        let [first, second] = [&first, &second].map(|path| path.to_str().unwrap());
        excert(&["export", "--no-sanity", path, "-o", first]).exits(0);
        excert(&["export", "--samples", "1", path, "-o", second]).exits(0);
        assert!(fs::read(first).unwrap() == fs::read(second).unwrap(), "the bytes differ");
        let report = excert(&["verify", "--json", first, "--against", path]).exits(0).report();
        assert_eq!(items(&report["theorems"]).len(), declared(&read(path)).len());
    });
}

#[test]
fn the_kept_object_of_version_1_verifies() {
    insta::with_settings!({ snapshot_path => "../../proofs", prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!("version1", excert(&["verify", KEPT]).exits(0).stdout);
    });
    excert(&["verify", KEPT, "--against", "tests/proofs/version1.xcert"]).exits(0);
}

#[test]
fn the_kept_object_of_version_2_verifies() {
    let [object, source] = ["tests/proofs/version2.xproof", "tests/proofs/version2.xcert"];
    assert!(
        fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(object))
            .unwrap()
            .starts_with(b"excert proof 2\n")
    );
    assert_says(&excert(&["verify", object, "--against", source]).exits(0), "3 theorems verified");
}

#[test]
fn the_kept_object_uses_every_rule_deduction_and_operation() {
    let (mut rules, mut deductions, mut shapes, mut plain) =
        <(HashSet<_>, HashSet<_>, HashSet<_>, HashSet<_>)>::default();
    let entries = entries_of(&fs::read(Path::new(ROOT).join(KEPT)).unwrap());
    for entry in &entries {
        match entry {
            Entry::Inference(step, _) => {
                rules.insert(discriminant(step));
                if let format::Step::Arithmetic(_, steps) = step {
                    deductions.extend(steps.iter().map(discriminant));
                }
            }
            Entry::Term(shape, _) => {
                shapes.insert(discriminant(shape));
                if let Shape::Plain(place) = shape {
                    plain.insert(PLAIN_OPS[usize::from(*place)]);
                }
            }
            _ => {}
        }
    }
    let kinds: HashSet<_> = entries.iter().map(discriminant).collect();
    assert_eq!((kinds.len(), rules.len(), deductions.len(), shapes.len()), (6, 13, 5, 9));
    assert_eq!(plain, HashSet::from(PLAIN_OPS));
}

#[test]
fn an_object_holds_only_what_its_theorems_rest_on() {
    let library = "def used: Int := 1  def unused: Int := 2  axiom idle shows unused = 3";
    let text = "import \"b.xcert\" theorem t shows used = 1 by used";
    let scratch = exported(&[("a.xcert", text), ("b.xcert", library)]);
    let object = String::from_utf8_lossy(&fs::read(scratch.path("a.xproof")).unwrap()).into_owned();
    assert!(object.contains("used"));
    assert!(["unused", "idle", "concat", "List"].iter().all(|name| !object.contains(name)));
}

#[test]
fn a_file_that_does_not_check_is_not_exported() {
    let texts = [
        "theorem t shows 1 = 2 by algebra",
        "theorem t shows 1 = 1 by todo",
        "axiom a shows 1 = 2",
        "def f(n: Int): Int := f(n)",
        "theorem t shows",
    ];
    for_each(&texts, |text| {
        let scratch = Scratch::with(&[("a.xcert", text), ("old", "kept")]);
        for output in ["new", "old"] {
            scratch.excert(&["export", "a.xcert", "-o", output]).exits(1);
        }
        assert_eq!(fs::read_to_string(scratch.path("old")).unwrap(), "kept");
        assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
    });
}

#[test]
fn a_path_that_will_not_do_exits_with_2_and_harms_nothing() {
    let scratch = exported(&[("a.xcert", SMALL), ("plain", SMALL), ("folder/b.xcert", SMALL)]);
    let calls: [&[&str]; 8] = [
        &["export", "a.xcert", "-o", "folder/b.xcert"],
        &["export", "plain", "-o", "./plain"],
        &["export", "a.xcert", "-o", "folder"],
        &["export", "a.xcert", "-o", "gone/a.xproof"],
        &["export", "gone.xcert", "-o", "b.xproof"],
        &["verify", "gone.xproof"],
        &["verify", "a.xproof", "--against", "gone.xcert"],
        &["verify", "-", "--against", "-"],
    ];
    for_each(&calls, |call| assert!(scratch.excert(call).exits(2).stderr.contains("error")));
    for name in ["plain", "folder/b.xcert"] {
        assert_eq!(fs::read_to_string(scratch.path(name)).unwrap(), SMALL);
    }
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 4);
}

#[test]
fn every_cut_is_noticed() {
    let object = object_of(SMALL);
    verify(&object, &[]).exits(0);
    for length in 0..object.len() {
        assert_says(&verify(&object[..length], &[]).exits(1), "cut short");
    }
    assert_says(&verify(&[&object[..], &[0]].concat(), &[]).exits(1), "damaged");
}

#[test]
fn damage_to_any_byte_is_noticed() {
    let (object, mut random) = (object_of(SMALL), fastrand::Rng::with_seed(1));
    for place in 0..object.len() {
        let mut damaged = object.clone();
        damaged[place] ^= random.u8(1..);
        let report = verify(&damaged, &["--json"]).exits(1).report();
        let error = report["errors"][0].as_str().unwrap();
        let causes = ["damaged", "not a proof object", "newer"];
        assert!(causes.iter().any(|cause| error.contains(cause)), "byte {place}: {error}");
        assert!(items(&report["theorems"]).is_empty());
    }
}

#[test]
fn a_newer_version_and_a_source_file_get_errors_of_their_own() {
    let newer = [b"excert proof 12\n", &object_of(SMALL)[FIRST_LINE.len()..]].concat();
    assert_says(&verify(&newer, &[]).exits(1), "format version 12, which is newer");
    assert_says(&verify(SMALL.as_bytes(), &[]).exits(1), "this is not a proof object");
}

#[test]
fn an_axiom_two_imports_away_is_reported() {
    let scratch = exported(&[
        ("a.xcert", "import \"b.xcert\" theorem t shows 2 = 3 by between"),
        ("b.xcert", "import \"c.xcert\" theorem between shows 0 = 1 by wrong"),
        ("c.xcert", "axiom wrong shows 1 = 2"),
    ]);
    let refused = scratch.excert(&["verify", "a.xproof"]).exits(1);
    assert_says(&refused, "axiom wrong\n  shows 1 = 2\n");
    assert_says(&refused, "theorem t\n  shows 2 = 3\n  axioms: wrong\n");
    assert_says(&refused, "`wrong` is assumed, not proved");
    let allowed = scratch.excert(&["verify", "a.xproof", "--allow-axioms", "--against", "a.xcert"]);
    assert_says(&allowed.exits(0), "verified against a.xcert, assuming wrong");
}

#[test]
fn an_axiom_under_a_definition_alone_is_reported() {
    let text = "axiom wrong shows 1 = 2  def f(n: Int): Int ensures result > n := n by wrong";
    assert_says(&verify(&object_of(text), &[]).exits(1), "  := n\n  axioms: wrong\n");
}

#[test]
fn a_law_of_log2_is_known_by_its_statement_and_not_by_its_name() {
    let text = "axiom mine shows log2(2) = 1  theorem t shows log2(2) < 2 by mine";
    assert_says(&verify(&object_of(text), &[]).exits(0), "axioms: log2_base\n");
    let text = "axiom log2_base shows log2(2) = 3  theorem t shows log2(2) > 2 by log2_base";
    assert_says(&verify(&object_of(text), &[]).exits(1), "axioms: log2_base#1\n");
}

#[test]
fn a_statement_too_long_to_print_names_the_limit() {
    let lets: String = (0..60).map(|n| format!("let x{} := f(x{n}, x{n}) in ", n + 1)).collect();
    let text = format!("def d(f: (Int, Int) -> Int, x0: Int): Int := {lets} x60");
    assert_says(&verify(&object_of(&text), &[]).exits(1), "limit of 16777216 bytes in the printed");
}

#[test]
fn an_object_in_place_of_a_certificate_points_to_verify() {
    let scratch = exported(&[("a.xcert", SMALL), ("user.xcert", "import \"b.xcert\"")]);
    fs::copy(scratch.path("a.xproof"), scratch.path("b.xcert")).unwrap();
    for call in [["check", "a.xproof"], ["fmt", "b.xcert"], ["check", "user.xcert"]] {
        let ran = scratch.excert(&call).exits(1);
        let said = ran.stdout + &ran.stderr;
        assert!(said.contains("`excert verify`") && said.matches("error[").count() == 1, "{said}");
    }
}
