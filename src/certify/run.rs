//! Takes the declarations of a program in order, each through the kernel of its job.

use super::explainer::{Explainer, Inquiry};
use super::jobs::Job;
use super::outcome::{Options, Outcome};
use super::reach::Reach;
use super::runs::{Session, session};
use super::script::{Goal, Script};
use super::selection::{Selection, Treatment};
use super::stored::{self, Cursor};
use super::theorems::{self, refusal};
use super::{definitions, theory::Theory};
use crate::elaborate::tree::{DefId, Hint, Item, Program, TheoremId};
use crate::object::{Archive, Development};
use crate::syntax::{FileId, Span};
use crate::threads::share_out;
use crate::translate::{Group, Status, labelled};
use excert_kernel::{Error, Op, Result, Term};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Proves every definition and theorem of the program. A theorem with no verdict has failed.
pub(crate) fn prove(program: &Program, options: Options, explainer: &dyn Explainer) -> Outcome {
    prove_jobs(program, &Job::split(program), None, options, explainer)
}

/// Proves only what the selection asks for.
pub(crate) fn prove_selected(
    program: &Program,
    selection: &dyn Selection,
    explainer: &dyn Explainer,
) -> Outcome {
    let mut jobs = Job::split(program);
    jobs.retain(|job| job.own.iter().any(|&file| selection.has_work(file)));
    prove_jobs(program, &jobs, Some(selection), Options::default(), explainer)
}

/// The files that are proved from their source, in the order in which [`prove`] lists its findings.
pub(crate) fn searched_files(program: &Program) -> Vec<FileId> {
    let own = |job: &Job| Vec::from_iter(job.order.iter().copied().filter(|&file| job.owns(file)));
    Job::split(program).iter().flat_map(own).collect()
}

fn prove_jobs(
    program: &Program,
    jobs: &[Job],
    selection: Option<&dyn Selection>,
    options: Options,
    explainer: &dyn Explainer,
) -> Outcome {
    let waiting = AtomicUsize::new(jobs.len());
    let prove_one = |job: &Job| {
        waiting.fetch_sub(1, Ordering::Relaxed);
        let mut theory = Theory::new(program, explainer);
        theory.selection = selection;
        let outcome = prove_within_reach(&mut theory, job, options);
        if options.ends_process && waiting.load(Ordering::Relaxed) == 0 {
            std::mem::forget(theory);
        }
        outcome
    };
    let outcomes = share_out(None::<fn()>, jobs, || prove_one).1;
    let mut whole = Outcome::default();
    for (job, mut outcome) in jobs.iter().zip(outcomes) {
        // Several jobs may import one file, and only its own has the record of its steps.
        let is_own = |id: &TheoremId| job.owns(program.statement(*id).header.keyword.file);
        outcome.theorems.retain(|id, _| is_own(id) || !whole.theorems.contains_key(id));
        whole.theorems.extend(outcome.theorems);
        whole.defs.extend(outcome.defs);
        whole.findings.extend(outcome.findings);
        whole.searches.extend(outcome.searches);
        whole.by_item.extend(outcome.by_item);
    }
    whole
}

/// As [`prove`], and keeps the inferences. They are worth having only if nothing failed.
pub(crate) fn prove_and_keep(
    program: &Program,
    root: FileId,
    explainer: &dyn Explainer,
) -> (Outcome, Result<Development>) {
    let (theory, outcome) = prove_job(program, &Job::whole(program), Options::default(), explainer);
    (outcome, labelled(theory.logic.into_kernel(), theory.ledger, root))
}

/// Proves a program that holds every shipped file, and gives the bytes of its archive.
pub(crate) fn store(program: &Program, explainer: &dyn Explainer) -> Result<Vec<u8>> {
    let mut theory = Theory::new(program, explainer);
    let outcome = prove_from(&mut theory, None, &Job::whole(program), None, Options::default());
    if outcome.theorems.values().any(|verdict| verdict.status != Status::Certified) {
        return Err(Error::Refused("a shipped theorem is not certified"));
    }
    stored::write(theory)
}

/// Shows the steps of the files `own` to an inquiry. The program's files are taken in `order`.
pub(crate) fn inquire(
    program: &Program,
    (own, order): (Vec<FileId>, Vec<FileId>),
    explainer: &dyn Explainer,
    inquiry: &dyn Inquiry,
) {
    let mut theory = Theory::new(program, explainer);
    theory.inquiry = Some(inquiry);
    let archive = stored::open(&theory);
    prove_from(&mut theory, archive, &Job { own, order }, None, Options::default());
}

/// As [`inquire`] for a whole program, and quicker: it has only what the user's files can reach.
pub(crate) fn glance<'p>(
    program: &'p Program,
    explainer: &'p dyn Explainer,
    inquiry: &'p dyn Inquiry,
) -> Theory<'p> {
    let (mut theory, job) = (Theory::new(program, explainer), Job::whole(program));
    theory.inquiry = Some(inquiry);
    prove_within_reach(&mut theory, &job, Options::default());
    theory
}

/// Lets `look` examine a definition at its parameters, in a theory where nothing has been proved anew.
pub(crate) fn inspect<T>(
    program: &Program,
    (def, home): (DefId, FileId),
    explainer: &dyn Explainer,
    look: impl FnOnce(&mut Session<'_, '_>, Term) -> T,
) -> Option<T> {
    struct Unasked;
    impl Inquiry for Unasked {
        fn asks_within(&self, _: Span) -> bool {
            false
        }
        fn visit(&self, _: &mut Script<'_>, _: Span, _: &[Hint], _: &Goal) {}
    }
    let theory = glance(program, explainer, &Unasked);
    let (group, mut translators) = Group::new(theory.context(), &[def], |_| None).ok()?;
    let (function, op) = (&group.functions()[0], Op::Defined(theory.symbols().constant(def).ok()?));
    let call =
        theory.logic.make(op, &function.parameters, theory.logic.type_of(function.body)).ok()?;
    let mut script = Script::new(&theory, translators.pop()?, Options::default());
    script.module = home;
    Some(look(&mut session(&mut script)?, call))
}

pub(super) fn prove_job<'p>(
    program: &'p Program,
    job: &Job,
    options: Options,
    explainer: &'p dyn Explainer,
) -> (Theory<'p>, Outcome) {
    let mut theory = Theory::new(program, explainer);
    let outcome = prove_within_reach(&mut theory, job, options);
    (theory, outcome)
}

fn prove_within_reach(theory: &mut Theory<'_>, job: &Job, options: Options) -> Outcome {
    let archive = stored::open(theory);
    let reach = archive.as_ref().map(|archive| Reach::of(theory.program, job, archive));
    prove_from(theory, archive, job, reach.as_ref(), options)
}

pub(super) fn prove_from(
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
            let selection = theory.selection.filter(|_| job.owns(file));
            let recalled = match selection.map(|selection| selection.treatment(item)) {
                Some(Treatment::Omit) => continue,
                Some(Treatment::Recall(judgements)) => Some(judgements),
                Some(Treatment::Prove) | None => None,
            };
            let (shown, earlier) =
                (theory.inquiry.is_none() && job.owns(file), outcome.findings.len());
            let _under_way = shown.then(|| crate::progress::proving(program, item));
            theory.logic.restart_variables();
            // A file that the user named is proved from its source, though stored proofs may rest on it.
            let stored = cursor.as_ref().map(Cursor::proofs).filter(|_| !job.owns(file));
            let header = program.headers(item).first().copied();
            theory.at = header.map(|header| header.keyword);
            let result = match item {
                Item::Data(id) => theory.ledger.declare_data(&theory.logic, *id),
                Item::Defs(group) => {
                    definitions::define_group(theory, group, stored, options, &mut outcome)
                }
                Item::Theorems(group) => theorems::prove_group(
                    theory,
                    group,
                    (stored, recalled.as_deref()),
                    options,
                    &mut outcome,
                ),
            };
            let refused = result.err().zip(header);
            outcome.findings.extend(refused.and_then(|(error, header)| refusal(error, header)));
            if selection.is_some() {
                let findings = outcome.findings.split_off(earlier);
                outcome.by_item.extend(recalled.is_none().then(|| (item.clone(), findings)));
            }
            cursor.iter_mut().for_each(|cursor| cursor.pass(theory, item));
        }
    }
    outcome.searches = theory.searches.take();
    outcome
}
