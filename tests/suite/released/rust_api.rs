//! A caller of the crate `excert`, as the release offered it.

use super::{RELEASE, implement};
use crate::harness::{ROOT, items};
use excert::monad::{BigRational, Dist, Error, Outcome};
use excert::{
    Code, Diagnostic, Input, Options, ReadError, Report, Severity, Status, Theorem, check,
};
use serde::Serialize;
use serde_json::{json, to_value};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;

implement!(Input, Options, ReadError, Report, Theorem, Diagnostic => Debug + Send + Sync + 'static);
implement!(Options => Clone + Default + Eq);
implement!(Report, Theorem, Diagnostic => Clone + Serialize);
implement!(Report => Display);
implement!(Code, Severity, Status => Copy + Debug + Eq + Serialize + Send + Sync);
implement!(Code => Hash);
implement!(Status => Ord);
implement!(ReadError, Error => std::error::Error);
implement!(Dist<String>, Outcome<String>, Error => Clone + Debug + Eq + Send + Sync + 'static);

const _: fn(Vec<Input>, &Options) -> Report = check;
const _: fn(String, &'static str) -> Input = Input::text;
const _: fn(&'static Path) -> Result<Vec<Input>, ReadError> = Input::read;
const _: fn(BigRational) -> num_rational::BigRational = |number| number;

#[test]
fn a_report_has_its_fields() {
    let mut options = Options::default();
    assert_eq!((options.samples, options.seed, options.allow_axioms), (100_usize, 0_u64, false));
    (options.samples, options.seed, options.allow_axioms) = (20, 1, true);
    let inputs = Input::read(format!("{ROOT}/{RELEASE}/calls/faulty.xcert")).unwrap();
    let report = check(inputs, &options);
    assert!(report.to_string().contains("guess"));
    assert_eq!(items(&to_value(&report).unwrap()["theorems"]).len(), 4);

    let Report { ok, theorems, diagnostics, .. } = report;
    let (theorems, diagnostics): (Vec<Theorem>, Vec<Diagnostic>) = (theorems, diagnostics);
    let statuses: Vec<Status> = theorems.iter().map(|theorem| theorem.status).collect();
    assert_eq!(statuses, [Status::Certified, Status::Assumed, Status::Open, Status::Failed]);
    assert!(!ok && statuses.is_sorted());

    let Theorem { name, file, line, axioms, samples, skipped, .. } = theorems[1].clone();
    let ([name, file], axioms): ([String; 2], Vec<String>) = ([name, file], axioms);
    assert!(name == "trusting" && file.ends_with("faulty.xcert") && axioms == ["swapped"]);
    assert_eq!([line, samples, skipped], [7_usize, 20, 0]);
    assert_eq!(theorems[3].counterexample, Some(vec![("n".to_owned(), "3".to_owned())]));

    let refuted = diagnostics.into_iter().find(|one| one.code == Code::Counterexample).unwrap();
    let Diagnostic { severity, message, file, line, column, end_line, end_column, notes, .. } =
        refuted;
    let ([message, file], notes): ([String; 2], Vec<String>) = ([message, file], notes);
    assert!(severity == Severity::Error && file.ends_with("faulty.xcert"));
    assert_eq!([line, column, end_line, end_column], [16_usize, 9, 16, 19]);
    assert_eq!(message.lines().skip(1).collect::<Vec<_>>(), notes);
}

#[test]
fn text_is_checked_and_a_missing_file_is_an_error() {
    let input = Input::text("one.xcert", "theorem one shows 0 < 1 by algebra");
    assert!(check([input], &Options::default()).ok);
    assert!(Input::read("missing.xcert").unwrap_err().to_string().contains("missing.xcert"));
}

#[test]
fn codes_keep_their_names_in_rust_and_in_json() {
    macro_rules! named {
        ($kind:ident: $($variant:ident)+) => {$(
            let name = stringify!($variant).to_lowercase();
            assert_eq!(to_value($kind::$variant).unwrap(), json!(name));
        )+};
    }
    named!(Code: Syntax Import Name Type Data Termination Precondition Ensures Cases Step Open);
    named!(Code: Axiom Counterexample Limit Shadow Unused Vacuous Undefined);
    named!(Status: Certified Assumed Open Failed);
    named!(Severity: Error Warning);
}

fn number(top: i64, bottom: i64) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}

/// Has no trait, so that no method can come to ask for one.
struct Bare(i64);

#[test]
fn the_monad_has_its_combinators() -> Result<(), Error> {
    let (half, one) = (number(1, 2), number(1, 1));
    // Every closure counts its calls, as a caller's may.
    let mut calls = 0;
    let mut counted = |value: i64| {
        calls += 1;
        value
    };
    let die: Dist<Bare> = Dist::uniform(1_i64, 2_i64, |k: i64| Dist::unit(Bare(counted(k))))?;
    let paid: Dist<Bare> = die.bind(|k: Bare| Dist::unit(Bare(counted(k.0)))).tick(&one)?;
    let toss: Dist<Bare> = Dist::coin(&half, paid, Dist::unit(Bare(0)))?;
    assert_eq!((toss.expect_cost(), toss.prob_mass()), (half.clone(), one.clone()));
    assert_eq!(toss.expect_val(|k: &Bare| number(counted(k.0), 1)), number(3, 4));
    assert!(toss.is_proper() && toss.always(|k: &Bare| counted(k.0) <= 2));
    assert_eq!(toss.support().map(|k: &Bare| k.0).collect::<Vec<_>>(), [1, 2, 0]);
    let costs: Dist<BigRational> = toss.cost_of();
    assert_eq!(costs.prob_of(&one), half);

    let sums: Dist<Bare> = toss.combine(&toss, |a: &Bare, b: &Bare| Bare(counted(a.0 + b.0)));
    let sums: Dist<f64> = sums.map(|k: Bare| Bare(counted(k.0))).map(|k| k.0 as f64);
    assert_eq!(sums.prob_of(&4.0), number(1, 16));

    let outcome = Outcome { cost: one.clone(), value: Bare(7), probability: one.clone() };
    let halved: Dist<Bare> = Dist::new(vec![outcome])?.p_map(&half)?.append(Dist::empty());
    let outcomes: &[Outcome<Bare>] = halved.outcomes();
    let [Outcome { cost, value, probability }] = outcomes else { panic!("not one outcome") };
    assert_eq!((cost, value.0, probability), (&one, 7, &half));
    Ok(())
}

#[test]
fn the_monad_refuses_what_it_did() {
    let (unit, minus) = (|| Dist::unit(()), number(-1, 1));
    assert_eq!(unit().tick(&minus), Err(Error::NegativeCost(minus.clone())));
    assert_eq!(unit().p_map(&minus), Err(Error::NotPositive(minus.clone())));
    assert_eq!(Dist::coin(&minus, unit(), unit()), Err(Error::NotAProbability(minus)));
    assert_eq!(Dist::uniform(1, 0, |_| unit()), Err(Error::EmptyRange(1_i64, 0_i64)));
}
