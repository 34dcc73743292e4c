//! Untrusted search for proofs, which the kernel checks.

mod advice;
mod agreement;
mod arithmetic;
mod definitions;
mod describe;
mod development;
mod difference;
mod fuel;
mod jobs;
mod lemma;
mod library;
mod logic;
mod marks;
mod mentions;
mod metrics;
mod obligations;
mod operator;
mod outcome;
mod patterns;
mod reach;
mod script;
mod search;
mod show;
mod step;
mod stored;
mod symbols;
mod theorems;
mod theory;
mod translate;
mod unused;

use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Header, Item, Program, TheoremId};
use crate::object::Archive;
use crate::syntax::Span;
use crate::threads::share_out;
use advice::{Advice, Inquiry};
pub(crate) use development::{prove_and_keep, state};
use excert_kernel::Error;
use jobs::Job;
pub use outcome::Status;
pub(crate) use outcome::{Finding, InstanceRecord, Options, Outcome, StepRecord, Verdict};
use reach::Reach;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use stored::Cursor;
pub(crate) use stored::store;
use theory::Theory;

/// Proves every definition and theorem of the program. A theorem with no verdict has failed.
pub(crate) fn prove(program: &Program, options: Options) -> Outcome {
    let jobs = Job::split(program);
    let waiting = AtomicUsize::new(jobs.len());
    let prove_one = |job: &Job| {
        waiting.fetch_sub(1, Ordering::Relaxed);
        let (theory, outcome) = prove_job(program, job, options);
        if options.ends_process && waiting.load(Ordering::Relaxed) == 0 {
            std::mem::forget(theory);
        }
        outcome
    };
    let outcomes = share_out(None::<fn()>, &jobs, || prove_one).1;
    let mut whole = Outcome::default();
    for (job, mut outcome) in jobs.iter().zip(outcomes) {
        // Several jobs may import one file, and only its own has the record of its steps.
        let is_own = |id: &TheoremId| job.owns(program.statement(*id).header.keyword.file);
        outcome.theorems.retain(|id, _| is_own(id) || !whole.theorems.contains_key(id));
        whole.theorems.extend(outcome.theorems);
        whole.defs.extend(outcome.defs);
        whole.findings.extend(outcome.findings);
    }
    whole
}

/// What would close the steps at these places: something in scope, or `abroad` in a shipped file
/// that is not imported.
pub(crate) fn advise(
    program: &Program,
    places: BTreeSet<Span>,
    abroad: bool,
) -> BTreeMap<Span, Advice> {
    let mut order = program.order.clone();
    order.sort_by_key(|&file| abroad && !program.module_at(file).shipped);
    let own: BTreeSet<_> = places.iter().map(|place| place.file).collect();
    let (job, mut theory) = (Job { own: own.into_iter().collect(), order }, Theory::new(program));
    theory.inquiry = Some(Inquiry { places, abroad, found: Default::default() });
    let archive = stored::open(&theory);
    prove_from(&mut theory, archive, &job, None, Options::default());
    theory.inquiry.map(|inquiry| inquiry.found.into_inner()).unwrap_or_default()
}

fn prove_all(program: &Program, options: Options) -> (Theory<'_>, Outcome) {
    prove_job(program, &Job::whole(program), options)
}

fn prove_job<'p>(program: &'p Program, job: &Job, options: Options) -> (Theory<'p>, Outcome) {
    let mut theory = Theory::new(program);
    let archive = stored::open(&theory);
    let reach = archive.as_ref().map(|archive| Reach::of(program, job, archive));
    let outcome = prove_from(&mut theory, archive, job, reach.as_ref(), options);
    (theory, outcome)
}

fn prove_from(
    theory: &mut Theory<'_>,
    archive: Option<Rc<Archive>>,
    job: &Job,
    reach: Option<&Reach>,
    options: Options,
) -> Outcome {
    let (program, mut outcome) = (theory.program, Outcome::default());
    for &file in &job.order {
        let mut cursor = archive.as_ref().and_then(|archive| Cursor::new(archive, program, file));
        for item in &program.module_at(file).items {
            if let Some(reach) = reach.filter(|reach| !reach.includes(item)) {
                reach.leave_out(theory, file, item);
                cursor.iter_mut().for_each(|cursor| cursor.skip(item));
                continue;
            }
            let shown = theory.inquiry.is_none() && job.owns(file);
            let _under_way = shown.then(|| crate::progress::proving(program, item));
            theory.logic.restart_variables();
            // A file that the user named is proved from its source, though stored proofs may rest on it.
            let stored = cursor.as_ref().map(Cursor::proofs).filter(|_| !job.owns(file));
            let (result, header) = match item {
                Item::Data(id) => (
                    theory.symbols.declare_data(&theory.logic, program, *id),
                    Some(&program.datas[id.0].header),
                ),
                Item::Defs(group) => (
                    definitions::define_group(theory, group, stored, options, &mut outcome),
                    group.first().map(|id| &program.defs[id.0].header),
                ),
                Item::Theorems(group) => (
                    theorems::prove_group(theory, group, stored, options, &mut outcome),
                    group.first().map(|id| &program.statement(*id).header),
                ),
            };
            let refused = result.err().zip(header);
            outcome.findings.extend(refused.and_then(|(error, header)| refusal(error, header)));
            cursor.iter_mut().for_each(|cursor| cursor.pass(theory, item));
        }
    }
    outcome
}

/// What to say when the kernel will not take a declaration.
fn refusal(error: Error, header: &Header) -> Option<Finding> {
    let (code, message) = match error {
        symbols::MISSING => return None,
        Error::Limit(_) => (Code::Limit, error.to_string()),
        Error::Refused(reason) => {
            (Code::Type, format!("the kernel refused `{}`: {reason}", header.name))
        }
    };
    Some(Finding { problem: Problem::new(code, header.name_span, message), theorem: None })
}
