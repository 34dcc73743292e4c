//! Objects with a right checksum that `export` would never write.

use super::format::{Head, Label, Step};
use super::*;
use excert_kernel::Op;
use smallvec::smallvec;

fn sealed(body: &[u8]) -> Vec<u8> {
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    [FIRST_LINE, &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat()
}

fn encoded(entries: &[Entry]) -> Vec<u8> {
    entries.iter().flat_map(|entry| postcard::to_allocvec(entry).unwrap()).collect()
}

/// The object of `text`, with each label `old` spelled `new`.
fn relabelled(text: &str, old: &str, new: &str) -> Vec<u8> {
    let mut body = encoded(&entries_of(&object_of(text)));
    let [old, new] = [old, new].map(|label| postcard::to_allocvec(label).unwrap());
    let places: Vec<_> = (0..body.len()).filter(|&at| body[at..].starts_with(&old)).collect();
    assert!(!places.is_empty(), "there is no such label");
    for at in places.into_iter().rev() {
        body.splice(at..at + old.len(), new.iter().copied());
    }
    sealed(&body)
}

const LABELLED: &str = "
    data Kind := Yes | Maybe(reason: Int, other: Int)
    def first(input: Real): Real := 1
    def second(input: Real): Real := 2
    theorem claim(outer, inner: Real, k: Kind)
      shows first(outer) < second(inner) && (forall z: Real, z = outer || z != outer) && Yes = Yes
    by auto";

#[test]
fn a_label_must_be_a_name() {
    let names = ["", "1", "a b", "f(x)", "a#1", "a\n", "\u{1b}[2J", "a\u{202e}", "a.b", "'a"];
    for_each(&names, |name| {
        assert_says(
            &verify(&relabelled(LABELLED, "first", name), &[]).exits(1),
            "not a valid name",
        );
    });
    for_each(&["Kind", "Yes", "reason", "input", "claim", "outer"], |label| {
        assert_says(&verify(&relabelled(LABELLED, label, "0"), &[]).exits(1), "not a valid name");
    });
}

#[test]
fn no_label_passes_for_something_else() {
    let forgeries = [
        ("first", "log2", "log2#1(outer) < second(inner)"),
        ("first", "l\u{43e}g2", "l\u{43e}g2#1(outer)"),
        ("first", "\u{5d0}", "\\u{5d0}#1(outer)"),
        ("first", "second", "second#1(outer) < second(inner)"),
        ("Yes", "true", "true#1 = true#1"),
        ("Yes", "first", "first#1 = first#1"),
        ("Kind", "Real", "k: Real#1)"),
        ("other", "reason", "Maybe(reason: Int, reason#1: Int)"),
        ("inner", "outer", "first(outer) < second(outer@2)"),
        ("inner", "false", "second(false@2)"),
        ("inner", "first", "first(outer) < second(first@2)"),
        ("outer", "x4", "forall x4@4: Real, x4@4 = x4 ||"),
    ];
    for_each(&forgeries, |(old, new, words)| {
        assert_says(&verify(&relabelled(LABELLED, old, new), &[]).exits(0), words);
    });
}

#[test]
fn a_theorem_under_anothers_name_does_not_match_the_file() {
    let text = "theorem easy shows 1 = 1 by algebra";
    let scratch = Scratch::with(&[("a.xcert", "theorem hard shows 1 = 2 by todo")]);
    let file = scratch.path("a.xcert");
    let ran = verify(&relabelled(text, "easy", "hard"), &["--against", file.to_str().unwrap()]);
    assert_says(&ran.exits(1), "the theorem `hard` differs");
}

fn plain(op: Op, arguments: &[u32]) -> Entry {
    let place = PLAIN_OPS.iter().position(|&other| other == op).unwrap();
    Entry::Term(Shape::Plain(place as u8), arguments.into())
}

#[test]
fn what_the_kernel_or_the_format_forbids_is_refused() {
    let state = || Entry::Theorem(Label { module: None, name: "t".into(), parameters: vec![] }, 0);
    let infer = |step| Entry::Inference(step, smallvec![]);
    let [yes, no] = [true, false].map(|value| move || plain(Op::Truth(value), &[]));
    let real = || Entry::Type(Head::Real, smallvec![]);
    let number = |top, bottom| Entry::Term(Shape::Number(top, bottom, 0), smallvec![]);
    let variable = Entry::Term(Shape::Variable(0, 0), smallvec![]);
    let twice = Entry::Inference(Step::Compute(0), smallvec![0, 0]);
    verify(&sealed(&encoded(&[yes(), infer(Step::Compute(0)), state()])), &[]).exits(0);
    let forgeries = [
        (vec![no(), infer(Step::Compute(0)), state()], "entry 2 of the proof object is refused"),
        (vec![no(), infer(Step::Assume(0)), state()], "has a hypothesis"),
        (
            vec![real(), variable, plain(Op::Equal, &[0, 0]), infer(Step::Compute(0)), state()],
            "has a free variable",
        ),
        (vec![yes(), infer(Step::Compute(0)), twice], "too many premises"),
        (vec![yes(), infer(Step::Discharge(0))], "lacks its premise"),
        (vec![yes(), plain(Op::Not, &[u32::MAX])], "an entry that is not there"),
        (vec![yes(), plain(Op::Negate, &[0])], "not well typed"),
        (vec![Entry::Term(Shape::Plain(200), smallvec![])], "no such operation"),
        (vec![real(), Entry::Term(Shape::Defined(0, 0), smallvec![])], "not well typed"),
        (vec![real(), number(vec![1], vec![])], "lowest terms"),
        (vec![real(), number(vec![1; 9000], vec![1])], "65,536 binary digits"),
        (vec![Entry::Tuple(2), Entry::Tuple(2)], "declared twice"),
        (vec![Entry::Tuple(u16::MAX)], "limit of 1000 parameters"),
    ];
    for (entries, words) in forgeries {
        assert_says(&verify(&sealed(&encoded(&entries)), &[]).exits(1), words);
    }
    // A type with 2^63 - 1 arguments.
    let count = [&[0, 0][..], &[0xff; 8], &[0x7f]].concat();
    assert_says(&verify(&sealed(&count), &[]).exits(1), "does not follow the format");
}

#[test]
fn damage_under_a_right_checksum_gets_an_answer() {
    let (body, mut random) =
        (encoded(&entries_of(&object_of(LABELLED))), fastrand::Rng::with_seed(2));
    let accepted = (0..200).filter(|_| {
        let mut damaged = body.clone();
        damaged[random.usize(..body.len())] ^= 1 << random.u8(..8);
        let ran = verify(&sealed(&damaged), &["--json"]);
        assert!(ran.status <= 1, "{}", ran.stderr);
        ran.report()["ok"] == true
    });
    // Damage to a label, say, leaves a sound proof.
    assert!(accepted.count() < 100);
}

#[test]
fn one_endless_inference_is_given_up() {
    // A product of a million fractions of 7,000 digits, each to be put in lowest terms.
    let [top, bottom] = [1, 2].map(|low| [vec![low], vec![0x55; 3000]].concat());
    let number = |top, bottom| Entry::Term(Shape::Number(top, bottom, 0), smallvec![]);
    let entries = [
        Entry::Type(Head::Real, smallvec![]),
        number(top.clone(), bottom.clone()),
        number(bottom, top),
        plain(Op::Multiply, &[0, 1].repeat(500_000)),
        plain(Op::Equal, &[0, 0]),
        Entry::Inference(Step::Compute(0), smallvec![]),
    ];
    let report =
        verify(&sealed(&encoded(&entries)), &["--json", "--seconds", "1"]).exits(1).report();
    assert!(
        report["errors"][0].as_str().unwrap().contains("limit of 1 second of work"),
        "{report}"
    );
}
