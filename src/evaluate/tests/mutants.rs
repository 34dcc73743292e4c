//! Certificates with one small change. What the evaluator refutes, the prover alone must refuse.

use crate::diagnostic::Problem;
use crate::elaborate::tree::TheoremId;
use crate::elaborate::{Elaborated, Input, elaborate};
use crate::evaluate::{Sampler, Settings};
use crate::syntax::ast::{ClauseKind, DeclKind};
use crate::syntax::{FileId, Span, parse_file};
use crate::testing::{certificates, rounds};
use crate::{Options, Status, check};
use fastrand::Rng;
use std::ops::Range;
use std::path::PathBuf;

/// Mutants that are checked in one run, so that their imports are proved once.
const BATCH: usize = 60;
const SIGNS: [[&str; 2]; 4] = [[" + ", " - "], [" - ", " + "], [" * ", " + "], [" && ", " || "]];
const RELATIONS: [[&str; 2]; 8] = [
    [" <= ", " < "],
    [" <= ", " = "],
    [" < ", " <= "],
    [" >= ", " > "],
    [" > ", " >= "],
    [" = ", " < "],
    [" = ", " != "],
    [" != ", " = "],
];

/// A piece of text, and what takes its place.
type Edit = (Range<usize>, String);

fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

fn swaps(text: &str, pairs: &[[&str; 2]]) -> Vec<Edit> {
    let each = |&[old, new]: &[&str; 2]| -> Vec<Edit> {
        text.match_indices(old).map(|(at, _)| (at..at + old.len(), new.to_owned())).collect()
    };
    pairs.iter().flat_map(each).collect()
}

/// Each one-digit number, made one more or one less.
fn constants(text: &str) -> Vec<Edit> {
    let alone = |at: &usize| {
        let in_word = |c: char| c.is_alphanumeric() || c == '_';
        !text[..*at].ends_with(in_word) && !text[at + 1..].starts_with(in_word)
    };
    let digits = text.char_indices().filter_map(|(at, c)| Some((at, c.to_digit(10)?)));
    (digits.filter(|(at, _)| alone(at)))
        .flat_map(|(at, n)| [n + 1, n.abs_diff(1)].map(|new| (at..at + 1, new.to_string())))
        .collect()
}

/// Each end of the range of a sum or of a uniform choice, moved by one.
fn bounds(text: &str) -> Vec<Edit> {
    let calls = text.match_indices("finSum(").chain(text.match_indices("uniform("));
    let ends = calls.flat_map(|(start, _)| {
        let mut depth = 0;
        let commas = text[start..].char_indices().filter(move |(_, c)| {
            depth += i32::from("([".contains(*c)) - i32::from(")]".contains(*c));
            *c == ',' && depth == 1
        });
        commas.take(2).map(move |(at, _)| start + at)
    });
    ends.flat_map(|at| [" + 1", " - 1"].map(|shift| (at..at, shift.to_owned()))).collect()
}

/// The edits that a text allows outside its comments, by kind.
fn edits(text: &str) -> Vec<Vec<Edit>> {
    let tree = parse_file(FileId(0), text, &mut Vec::new());
    let clauses = tree.decls().flat_map(|decl| match &decl.kind {
        DeclKind::Theorem(theorem) => &theorem.clauses[..],
        DeclKind::Def(def) => &def.clauses[..],
        _ => &[],
    });
    let requires = clauses.filter(|clause| matches!(clause.kind, ClauseKind::Requires));
    let mut dropped = swaps(text, &[[": Nat", ": Int"], [": ProperDist", ": Dist"]]);
    dropped.extend(requires.map(|clause| (range(clause.span), String::new())));

    let mut kinds =
        vec![constants(text), swaps(text, &SIGNS), swaps(text, &RELATIONS), bounds(text), dropped];
    for kind in &mut kinds {
        kind.retain(|(at, _)| !tree.comments.iter().any(|c| range(*c).contains(&at.start)));
    }
    kinds.retain(|kind| !kind.is_empty());
    kinds
}

struct Mutant {
    /// Beside the original, for the sake of its imports. Nothing is written there.
    path: PathBuf,
    text: String,
}

impl Mutant {
    fn draw(rng: &mut Rng, files: &[(PathBuf, String)], number: usize) -> Option<Self> {
        let (path, text) = rng.choice(files)?;
        let kind = rng.choice(edits(text))?;
        let (place, replacement) = rng.choice(kind)?;
        let mut text = text.clone();
        text.replace_range(place, &replacement);
        Some(Self { path: path.with_extension(format!("{number}.xcert")), text })
    }

    fn input(&self) -> Input {
        let (name, path) = (self.path.display().to_string(), Some(self.path.clone()));
        Input { name, path, bytes: self.text.clone().into() }
    }
}

/// For each mutant, the theorems whose statement or one of whose steps is false on a sample.
fn refuted_theorems(mutants: &[Mutant]) -> Vec<Vec<String>> {
    let Elaborated { program, roots, problems, .. } =
        elaborate(mutants.iter().map(Mutant::input).collect());
    let mut sampler = Sampler::new(&program, Settings { samples: 30, ..Settings::default() });
    let mut is_refuted = |id| {
        let test = sampler.test(TheoremId(id));
        test.steps.values().chain([&test.statement]).any(|claim| claim.counterexample.is_some())
    };
    let in_file = |&file: &FileId| {
        // A mutant that is ill typed never gets to the prover, so it would show nothing.
        let is_fault = |problem: &Problem| problem.span.file == file && !problem.code.is_warning();
        if problems.iter().any(is_fault) {
            return Vec::new();
        }
        (program.statements_of(file))
            .filter(|id| is_refuted(id.0))
            .map(|id| program.theorem(id).header.name.to_string())
            .collect()
    };
    roots.iter().map(in_file).collect()
}

#[test]
fn what_the_evaluator_refutes_is_not_certified() {
    super::on_deep_stack(|| {
        let files = certificates(&["tests/cases/steps", "tests/cases/auto", "certificates"]);
        let mut rng = Rng::with_seed(1);
        let (mut made, mut refuted, mut refused) = (0, 0, 0);
        for _ in 0..rounds(1) {
            let drawn = (made..).filter_map(|number| Mutant::draw(&mut rng, &files, number));
            let mutants: Vec<_> = drawn.take(BATCH).collect();
            let mut wrong: Vec<_> = mutants.iter().zip(refuted_theorems(&mutants)).collect();
            wrong.retain(|(_, theorems)| !theorems.is_empty());
            (made, refuted) = (made + mutants.len(), refuted + wrong.len());

            let inputs = wrong.iter().map(|(mutant, _)| crate::Input(mutant.input()));
            let report = check(inputs, &Options { samples: 0, ..Options::default() });
            for (Mutant { path, text }, names) in &wrong {
                for name in names {
                    let mut listed = report.theorems.iter();
                    let theorem = listed.find(|t| *path == *t.file && t.name == *name).unwrap();
                    assert_eq!(theorem.status, Status::Failed, "`{name}` is false in\n{text}");
                    refused += 1;
                }
            }
        }
        println!("{made} mutants, {refuted} refuted; all their {refused} false theorems refused");
        assert!(refuted * 3 >= made, "only {refuted} of {made} mutants were refuted");
    });
}
