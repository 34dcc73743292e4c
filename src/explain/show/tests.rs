//! The round trip: each term of each step is printed, read again and compared with what it was.

use super::{Printer, names_with_lets};
use crate::certify::{self, Explainer, Goal, Options, Script, SearchRecord, StepRecord, Tried};
use crate::diagnostic::Problem;
use crate::elaborate::{Input, elaborate};
use crate::explain::Plain;
use crate::syntax::{Span, parse_expression};
use crate::testing::certificates;
use crate::threads::on_deep_stack;
use crate::translate::Translator;
use excert_kernel::{Op, Result, Term};
use excert_prover::budget::QUICK_STEPS;
use excert_prover::{Failure, Hints, Outcome, Success};
use std::sync::Mutex;

/// Keeps each text, with what was wrong with it if anything.
#[derive(Default)]
struct RoundTrip(Mutex<Vec<(String, Option<String>)>>);

impl RoundTrip {
    fn try_all(&self, script: &Script<'_>, terms: Vec<Term>) {
        // What a loop takes over from its stage is no step of the user's.
        let defs = &script.theory.program.defs;
        if script.translator.group.iter().any(|&(id, _)| defs[id.0].obliged(id) != id) {
            return;
        }
        let names = names_with_lets(script);
        for term in terms {
            let mut printer = Printer::new(script, &names);
            let text = printer.show(term);
            // The proof after a loop's body cannot mention the loop.
            let mut parts = script.logic.subterms(term, |_| true).into_iter();
            let is_staged =
                printer.is_about_depth(term) || parts.any(|part| printer.is_stage(part));
            if !text.contains("...") && !is_staged {
                let at = &script.translator.header.name;
                let fault = read_back(script, &mut printer, term, &text).err();
                self.0.lock().unwrap().push((text, fault.map(|fault| format!("{at}: {fault}"))));
            }
        }
    }
}

/// Reads `(it, names) => it = text`, and applies that to the term and to what the names stand for.
fn read_back(
    script: &Script<'_>,
    printer: &mut Printer<'_>,
    term: Term,
    text: &str,
) -> std::result::Result<(), String> {
    let (logic, program) = (script.logic, script.theory.program);
    let term = printer.with_named_fields(term).unwrap_or(term);
    let mut named = vec![(term, "pasted".to_owned())];
    let (mut pending, mut seen) = (vec![term], rustc_hash::FxHashSet::default());
    while let Some(part) = pending.pop() {
        let invented = printer.invented.iter().find(|it| it.0 == part).map(|it| it.1.clone());
        match printer.name(part).or(invented) {
            _ if !seen.insert(part) => {}
            Some(name) => named.push((part, name)),
            None => pending.extend(logic.arguments(part).iter()),
        }
    }
    for (_, name) in
        named.iter().filter(|(part, _)| matches!(logic.op(*part), Op::Field(..))).skip(1)
    {
        let scopes = script.translator.locals.iter().filter(|local| *local.name == **name);
        if !scopes
            .filter_map(|local| local.scope)
            .any(|it| it.start <= script.place.start && script.place.start < it.end)
        {
            return Err(format!("`{name}` is not in scope"));
        }
    }
    // A `let` name stands for its value and for the normal form of that.
    named.sort_by(|a, b| a.1.cmp(&b.1));
    named.dedup_by(|a, b| a.1 == b.1 && logic.normal_form(a.0) == logic.normal_form(b.0));
    let param = |(part, name): &(Term, String)| match printer.names.function_types.get(part) {
        Some(ty) => format!("{name}: {}", program.show_type(script.module, ty)),
        None => format!("{name}: {}", printer.type_text(logic.type_of(*part))),
    };
    let params = named.iter().map(param).collect::<Vec<_>>().join(", ");
    let source = format!("({params}) => if true then ({text}) else pasted");
    let first = |problems: Vec<Problem>| problems[0].message.clone();
    let parsed = parse_expression(script.module, &source).map_err(first)?;
    let read = program.standalone(script.module, &parsed).map_err(first)?;
    let mut translator =
        Translator::apart(script.theory.context(), script.translator.header, &read.locals);
    let values: Vec<_> = named.iter().map(|(part, _)| *part).collect();
    let again = translator.term(&read.expr).and_then(|function| logic.apply(function, &values));
    let [again, term] = [again, Ok(term)].map(|term| term.and_then(|term| logic.normal_form(term)));
    // A term may pass one of the kernel's limits, and then it has only been read and typed.
    let Ok(term) = term else { return Ok(()) };
    let again = again.map_err(|error| error.to_string())?;
    // Nothing in the text need tell the type of a `[]` or `neverEnds` that is an argument, or of a literal.
    let is_bare = |&part: &Term| {
        matches!(logic.op(part), Op::Construct(_) | Op::Defined(_))
            && logic.arguments(part).is_empty()
    };
    let takes_bare = |call: Term| {
        matches!(logic.op(call), Op::Defined(_)) && logic.arguments(call).iter().any(is_bare)
    };
    let is_proved = |same: Term| script.attempt(&Hints::default(), same, QUICK_STEPS).is_ok();
    let is_same = again == term
        || printer.show(again) == printer.show(term)
        || logic.equal(again, term).is_ok_and(is_proved)
        || logic.subterms(term, |_| true).into_iter().any(takes_bare);
    match is_same {
        true => Ok(()),
        false => Err(format!("it reads as {}, not {}", printer.show(again), printer.show(term))),
    }
}

impl Explainer for RoundTrip {
    fn hole(&self, script: &Script<'_>, place: Span, goal: &Goal) -> Problem {
        let known = script.knowledge.assumptions.iter().chain(&script.knowledge.results);
        self.try_all(script, known.map(|&fact| script.logic.claim(fact)).collect());
        Plain.hole(script, place, goal)
    }

    fn failure(
        &self,
        script: &mut Script<'_>,
        step: &Tried<'_>,
        failure: &Failure,
    ) -> Result<Problem> {
        if let Failure::Open(open) = failure {
            let cases = open.remainder.decisions.iter();
            let cases =
                cases.filter_map(|&(formula, holds)| script.logic.literal(formula, holds).ok());
            self.try_all(script, cases.chain([open.remainder.goal]).collect());
        }
        Plain.failure(script, step, failure)
    }

    fn step(
        &self,
        script: &Script<'_>,
        _: Span,
        goal: &Goal,
        success: Option<&Success>,
    ) -> Option<StepRecord> {
        let (logic, mut terms) = (script.logic, vec![goal.formula]);
        if let Some(success) = success {
            terms.extend(success.cases(logic));
            terms.extend(success.lemmas.iter().map(|lemma| lemma.statement));
            for instance in crate::explain::describe::shown_instances(script, success) {
                terms.extend(instance.values.iter().chain([&logic.claim(instance.theorem)]));
            }
        }
        self.try_all(script, terms);
        None
    }

    fn search(&self, script: &Script<'_>, goal: Term, outcome: &Outcome) -> SearchRecord {
        Plain.search(script, goal, outcome)
    }
}

/// The texts that were printed for the files of these folders, all of which must read back.
fn printed(folders: &[&str]) -> Vec<String> {
    let input = |(path, text): (std::path::PathBuf, String)| Input {
        name: path.display().to_string(),
        path: Some(path),
        bytes: text.into(),
    };
    let (inputs, trip) =
        (certificates(folders).into_iter().map(input).collect(), RoundTrip::default());
    on_deep_stack(|| drop(certify::prove(&elaborate(inputs).program, Options::RECORDING, &trip)));
    let all = trip.0.into_inner().unwrap();
    let mut faults: Vec<_> = all
        .iter()
        .filter_map(|(text, fault)| Some(format!("{}\n  in {text}", fault.as_ref()?)))
        .collect();
    faults.dedup_by(|a, b| a.split(':').next() == b.split(':').next());
    assert!(
        faults.is_empty(),
        "{} of {}:\n{}",
        faults.len(),
        all.len(),
        faults[..faults.len().min(20)].join("\n")
    );
    all.into_iter().map(|(text, _)| text).collect()
}

#[test]
fn the_terms_of_the_shipped_proofs_read_back() {
    assert!(printed(&["lemmas", "certificates"]).len() > 5000);
}

#[test]
fn the_terms_of_failures_and_of_awkward_names_read_back() {
    let texts = printed(&["tests/diagnostics", "tests/cases/refuse", "tests/cases/notation"]);
    for form in [".tail", ".1", ".Add.left", " is ", "sizeOf(", "match ", "prelude.min(", ")("] {
        assert!(texts.iter().any(|text| text.contains(form)), "no term has `{form}`");
    }
}
