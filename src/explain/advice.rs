//! Looks for a hint that would close a step that failed. It runs after the verdicts are in, over a
//! theory in which every other proof is a gap, so it can change none of them.

use super::describe::{Plain, TOO_WEAK};
use super::show::Printer;
use super::strengthening::stronger_claims;
use crate::certify::{Goal, Hypothesis, Inquiry, Script, Wording, inquire, module};
use crate::diagnostic::{Code, Fix};
use crate::elaborate::shipped::usual_import;
use crate::elaborate::tree::{DefId, Hint, HintKind, PRELUDE, Program, TheoremId};
use crate::syntax::{FileId, Span};
use excert_kernel::{Claim, Op, Result, Term};
use excert_prover::{Hints, Lemma, Success};
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

/// The steps that one try may take, without `auto` and with it.
const PLAIN_STEPS: usize = 15_000;
const AUTO_STEPS: usize = 120_000;
/// The steps that all the tries of one kind may take.
const ROUND_STEPS: usize = 300_000;
/// Stands for every search that a written `auto` would get.
const ALL_SEARCHES: usize = usize::MAX;
/// How many definitions and how many theorems are tried.
const MOST_DEFINITIONS: usize = 5;
const MOST_THEOREMS: usize = 24;

/// What would close a step.
#[derive(Debug)]
pub(crate) struct Advice {
    pub notes: Vec<String>,
    pub fix: Option<Fix>,
    /// An import that the step needs too.
    pub further_fix: Option<Fix>,
}

/// The steps that advice is wanted for, by their place, and what has been found.
struct Adviser<'a> {
    places: BTreeSet<Span>,
    /// The theorems that failed or are false. A false one could prove anything.
    doubtful: &'a BTreeSet<TheoremId>,
    /// Whether to look in the shipped files that are not imported, rather than in scope.
    unimported: bool,
    found: RefCell<BTreeMap<Span, Advice>>,
}

/// What would close the steps at these places: something in scope, or else in a shipped file that
/// is `unimported`.
pub(crate) fn advise(
    program: &Program,
    places: BTreeSet<Span>,
    doubtful: &BTreeSet<TheoremId>,
    unimported: bool,
) -> BTreeMap<Span, Advice> {
    let mut order = program.order.clone();
    order.sort_by_key(|&file| unimported && !program.module_at(file).shipped);
    let own: BTreeSet<_> = places.iter().map(|place| place.file).collect();
    let adviser = Adviser { places, doubtful, unimported, found: RefCell::default() };
    inquire(program, (own.into_iter().collect(), order), &Plain, &adviser);
    adviser.found.into_inner()
}

impl Inquiry for Adviser<'_> {
    fn visit(&self, script: &mut Script<'_>, place: Span, written: &[Hint], goal: &Goal) {
        // That a recursive call falls is asked at the place of its `requires`, and is not what failed.
        let is_descent = matches!(goal.wording, Wording::Duty(Code::Termination, ..));
        // Nor is what a loop makes of the `ensures` that its stage has met.
        let is_limit = script
            .translator
            .group
            .iter()
            .any(|&(id, _)| script.theory.program.defs[id.0].obliged(id) != id);
        if self.places.contains(&place) && !is_descent && !is_limit {
            advise_on(script, self, place, written, goal);
        }
    }

    fn asks_within(&self, declaration: Span) -> bool {
        let last = Span { start: declaration.end, ..declaration };
        self.places.range(Span { end: 0, ..declaration }..last).next().is_some()
    }
}

#[derive(Clone, Copy)]
enum Addition {
    Definition(DefId),
    Theorem(TheoremId),
    Auto,
}

/// A step that advice is sought for.
struct Case<'c> {
    written: Vec<&'c Hint>,
    doubtful: &'c BTreeSet<TheoremId>,
    place: Span,
    goal: &'c Goal<'c>,
    /// From the first hint to the last.
    hints: Option<Span>,
    /// What one try may take, unless it brings in `auto`.
    usual_steps: usize,
    steps_left: Cell<usize>,
}

fn advise_on(
    script: &mut Script<'_>,
    inquiry: &Adviser,
    place: Span,
    written: &[Hint],
    goal: &Goal,
) {
    let is_real = |hint: &&Hint| !matches!(hint.kind, HintKind::Todo | HintKind::Algebra);
    let mut case = Case {
        written: written.iter().filter(is_real).collect(),
        doubtful: inquiry.doubtful,
        place,
        goal,
        hints: written.first().zip(written.last()).map(|(a, b)| a.span.to(b.span)),
        usual_steps: PLAIN_STEPS,
        steps_left: Cell::new(0),
    };
    if is_auto(&case) {
        case.usual_steps = AUTO_STEPS / 2;
    }
    let advice = match inquiry.unimported {
        true => advice_unimported(script, &case),
        false => advice_in_scope(script, &case),
    };
    if let Ok(Some(advice)) = advice {
        inquiry.found.borrow_mut().insert(place, advice);
    }
}

fn advice_in_scope(script: &mut Script<'_>, case: &Case) -> Result<Option<Advice>> {
    if is_auto(case)
        && let Some(advice) = stronger_claim(script, case)?
    {
        return Ok(Some(advice));
    }
    let scope = script.theory.scope(script.module);
    let definitions = definitions_in(script, case.goal.formula);
    let inductive = script.hypotheses.iter().filter(|hypothesis| hypothesis.usable);
    let inductive = inductive.map(|hypothesis| Addition::Theorem(hypothesis.theorem));
    let theorems = theorems_for(script, case, |home| scope.sees(module(home)));
    let mut tries: Vec<_> = case.written.is_empty().then(Vec::new).into_iter().collect();
    if is_auto(case) {
        let alternating = theorems.iter().zip(definitions.iter().chain(&theorems));
        tries.extend(alternating.flat_map(|(&one, &other)| [vec![one], vec![other]]));
    } else {
        let single = definitions.iter().copied().chain(inductive).chain(theorems);
        tries.extend(single.map(|one| vec![one]));
        tries.extend((definitions.len() > 1).then_some(definitions));
    }
    case.steps_left.set(ROUND_STEPS);
    for additions in tries {
        if let Some(advice) = try_adding(script, case, &additions, case.usual_steps)? {
            return Ok(Some(advice));
        }
    }
    // A lemma says more than `auto` does, so that comes last.
    if is_auto(case) {
        return Ok(None);
    }
    case.steps_left.set(ROUND_STEPS);
    try_adding(script, case, &[Addition::Auto], ALL_SEARCHES)
}

fn advice_unimported(script: &mut Script<'_>, case: &Case) -> Result<Option<Advice>> {
    let (program, scope) = (script.theory.program, script.theory.scope(script.module));
    let is_unimported = |home: FileId| !scope.sees(module(home)) && program.module_at(home).shipped;
    let theorems = theorems_for(script, case, is_unimported);
    let cited: Vec<_> = theorems.iter().map(|&one| (home_of(script, one), Some(one))).collect();
    // The laws that a file marks may be all that `auto` lacks. The smallest file goes first.
    let mut homes: Vec<_> = cited.iter().take(MOST_THEOREMS / 2).map(|(home, _)| *home).collect();
    homes.sort_by_key(|&home| (program.module_at(home).imports.len(), home));
    homes.dedup();
    let auto = (!is_auto(case)).then_some(Addition::Auto);
    let marked = homes.into_iter().take(2).map(|home| (home, auto)).collect();
    let mut rounds = [(cited, case.usual_steps), (marked, AUTO_STEPS)];
    rounds.rotate_left(usize::from(is_auto(case)));
    for (tries, steps) in rounds {
        case.steps_left.set(ROUND_STEPS);
        for (home, addition) in tries {
            let further = script.theory.scope(home);
            script.wider_scope = Some([scope.imports, further.imports, &[further.module]].concat());
            let module = usual_import(&program.module_at(home).name);
            let advice = try_adding(script, case, addition.as_slice(), steps);
            script.wider_scope = None;
            if let Some(mut advice) = advice? {
                advice.notes[0] += &format!(", with `import {module}`");
                advice.further_fix = Some(program.adding_import(script.module, module));
                return Ok(Some(advice));
            }
        }
    }
    Ok(None)
}

fn is_auto(case: &Case) -> bool {
    matches!(case.goal.wording, Wording::Duty(..))
        || case.written.iter().any(|hint| matches!(hint.kind, HintKind::Auto))
}

fn home_of(script: &Script<'_>, addition: Addition) -> FileId {
    match addition {
        Addition::Definition(id) => script.theory.program.defs[id.0].header.keyword.file,
        Addition::Theorem(id) => script.theory.program.statement(id).header.keyword.file,
        Addition::Auto => script.module,
    }
}

/// The definitions that the goal calls, and then those in what is known.
fn definitions_in(script: &Script<'_>, goal: Term) -> Vec<Addition> {
    let (logic, mut seen) = (script.logic, FxHashSet::default());
    let known = script.knowledge.assumptions.iter().map(|&fact| logic.claim(fact));
    let parts = std::iter::once(goal).chain(known).flat_map(|f| logic.subterms(f, |_| true));
    let called = parts.filter_map(|part| match logic.op(part) {
        Op::Defined(constant) if seen.insert(constant) => script.theory.symbols().def_id(constant),
        _ => None,
    });
    let citable = called.map(Addition::Definition).filter(|&d| home_of(script, d) != PRELUDE);
    citable.take(MOST_DEFINITIONS).collect()
}

/// The theorems whose conclusions look most like the goal.
fn theorems_for(
    script: &Script<'_>,
    case: &Case,
    is_wanted: impl Fn(FileId) -> bool,
) -> Vec<Addition> {
    let own = features(script, case.goal.formula);
    let mut ranked = Vec::new();
    for (&id, (lemma, _)) in &script.theory.theorems {
        let home = home_of(script, Addition::Theorem(id));
        if home != PRELUDE && is_wanted(home) && !case.doubtful.contains(&id) {
            let other = features(script, lemma.conclusion(script.logic));
            let shared = other.intersection(&own).count();
            let rank = (2 * other.len() + own.len()) as isize - 5 * shared as isize;
            let is_users = !script.theory.program.module_at(home).shipped;
            let order = if is_users { -(id.0 as isize) } else { id.0 as isize };
            let rank = 2 * (rank - 2 * isize::from(is_users)) + lemma.variables.len() as isize;
            ranked.extend((shared > 0).then_some((rank, order, id)));
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().take(MOST_THEOREMS).map(|(.., id)| Addition::Theorem(id)).collect()
}

/// The calls in a formula, alone and with what stands at the top of each argument.
fn features(script: &Script<'_>, formula: Term) -> FxHashSet<(Op, Option<Op>)> {
    let (logic, mut features) = (script.logic, FxHashSet::default());
    let is_call = |op: Op| matches!(op, Op::Defined(_) | Op::Log2);
    for part in logic.subterms(formula, |_| true).into_iter().filter(|&p| is_call(logic.op(p))) {
        features.insert((logic.op(part), None));
        for &argument in logic.arguments(part).iter() {
            let is_lambda = logic.op(argument) == Op::Lambda;
            let top = logic.op(logic.bare(match is_lambda {
                true => logic.argument(argument, 0),
                false => argument,
            }));
            let is_telling = is_call(top)
                || (is_lambda || logic.op(part) == Op::Log2)
                    && matches!(top, Op::Add | Op::Multiply | Op::Divide | Op::Power | Op::If);
            features.extend(is_telling.then_some((logic.op(part), Some(top))));
        }
    }
    features
}

fn search_with(
    script: &mut Script<'_>,
    case: &Case,
    hints: &[&Hint],
    steps: usize,
) -> Result<Option<Success>> {
    let hints = script.hints(hints.iter().copied())?;
    let hints = Hints { auto: hints.auto || is_auto(case), ..hints };
    if steps == ALL_SEARCHES {
        return Ok(script.attempt_fully(&hints, case.goal.formula, true).ok());
    }
    let steps = steps.min(case.steps_left.get());
    let before = script.steps_taken.get();
    let success = script.attempt(&hints, case.goal.formula, steps).ok();
    let taken = script.steps_taken.get() - before;
    case.steps_left.set(case.steps_left.get().saturating_sub(taken));
    Ok(success)
}

/// Advice to cite these too, and to drop the hints that are then not needed.
fn try_adding(
    script: &mut Script<'_>,
    case: &Case,
    additions: &[Addition],
    steps: usize,
) -> Result<Option<Advice>> {
    if case.steps_left.get() == 0 {
        return Ok(None);
    }
    let program = script.theory.program;
    let added: Vec<_> = (additions.iter())
        .map(|&addition| {
            let kind = match addition {
                Addition::Definition(id) => HintKind::Def(id, Vec::new()),
                Addition::Theorem(id) => HintKind::Theorem(id, Vec::new()),
                Addition::Auto => HintKind::Auto,
            };
            Hint { span: case.place, kind }
        })
        .collect();
    let is_written = |new: &Hint| {
        case.written.iter().any(|old| match (&old.kind, &new.kind) {
            (HintKind::Def(a, given), HintKind::Def(b, _)) => a == b && given.is_empty(),
            (HintKind::Theorem(a, given), HintKind::Theorem(b, _)) => a == b && given.is_empty(),
            _ => false,
        })
    };
    let added: Vec<_> = added.into_iter().filter(|hint| !is_written(hint)).collect();
    if added.is_empty() && !additions.is_empty() {
        return Ok(None);
    }
    let mut cited: Vec<_> = case.written.iter().copied().chain(&added).collect();
    let Some(success) = search_with(script, case, &cited, steps)? else { return Ok(None) };
    let fewer: Vec<_> = cited.iter().copied().filter(|h| script.uses(&success, h)).collect();
    case.steps_left.set(steps);
    // A definition's hints serve all its obligations.
    let is_shared = matches!(case.goal.wording, Wording::Duty(..));
    if !is_shared
        && fewer.len() < cited.len()
        && search_with(script, case, &fewer, steps)?.is_some()
    {
        cited = fewer;
    }
    // A theorem that the proof does not use has only jogged the search.
    let is_idle = |hint: &&Hint| {
        hint.span == case.place
            && matches!(hint.kind, HintKind::Theorem(..))
            && !script.uses(&success, hint)
    };
    if cited.iter().any(is_idle) {
        return Ok(None);
    }
    let mut statements = Vec::new();
    let name = |hint: &&Hint| {
        let header = match hint.kind {
            _ if hint.span != case.place => return script.quote(hint.span),
            HintKind::Def(id, _) => program.written_as(script.module, id),
            HintKind::Theorem(id, _) => &program.statement(id).header,
            _ => return "auto".to_owned(),
        };
        let name = program.shown_name(script.module, header.keyword.file, &header.name);
        if let HintKind::Theorem(id, _) = hint.kind
            && script.hypotheses.iter().all(|hypothesis| hypothesis.theorem != id)
        {
            let shows = script.quote(program.statement(id).shows.span);
            statements.push(format!("`{name}` shows `{shows}`"));
        }
        name
    };
    let names: Vec<_> = cited.iter().map(name).collect();
    let replacement = if names.is_empty() { "algebra".to_owned() } else { names.join(", ") };
    let note = match (case.hints, &case.goal.wording) {
        (None, Wording::Duty(..)) => {
            format!("help: `by {replacement}` after the body proves this")
        }
        _ => format!("help: `by {replacement}` proves this"),
    };
    let notes = std::iter::once(note).chain(statements).collect();
    Ok(Some(Advice {
        notes,
        fix: case.hints.map(|span| Fix { span, replacement }),
        further_fix: None,
    }))
}

/// Advice to prove a stronger bound, if `auto` can do that by induction.
fn stronger_claim(script: &mut Script<'_>, case: &Case) -> Result<Option<Advice>> {
    let (logic, goal) = (script.logic, case.goal.formula);
    let Some((id, claim)) = script.subject.clone() else { return Ok(None) };
    let (source, requires) =
        (script.theory.program.statement(id), logic.and(&script.knowledge.assumed(logic))?);
    let mut metrics = vec![claim.metric.clone()];
    if claim.metric.is_empty() {
        let likely = script.likely_metrics(&claim.parameters, &source.params, &source.locals)?;
        metrics = likely.into_iter().map(|(metric, _)| metric).collect();
    }
    case.steps_left.set(ROUND_STEPS);
    for stronger in stronger_claims(script, goal)? {
        for metric in &metrics {
            let claim = Claim {
                metric: metric.clone(),
                formula: logic.implies(requires, stronger)?,
                ..claim.clone()
            };
            let auto = Hint { span: case.place, kind: HintKind::Auto };
            let goal = Goal { formula: stronger, wording: Wording::Claim(&source.shows) };
            let lemma = Case {
                goal: &goal,
                written: Vec::new(),
                steps_left: case.steps_left.clone(),
                ..*case
            };
            let found = inducting(script, id, claim, |script| {
                search_with(script, &lemma, &[&auto], AUTO_STEPS / 2)
            })?;
            case.steps_left.set(lemma.steps_left.get());
            if found.is_some() {
                let proved =
                    format!("`auto` proves `{}` by induction", Printer::of(script).show(stronger));
                return Ok(Some(Advice {
                    notes: vec![TOO_WEAK.into(), proved],
                    fix: None,
                    further_fix: None,
                }));
            }
        }
    }
    Ok(None)
}

/// Does some work as if the theorem made this claim, with its induction hypothesis.
fn inducting<T>(
    script: &mut Script<'_>,
    id: TheoremId,
    claim: Claim,
    work: impl FnOnce(&mut Script<'_>) -> Result<T>,
) -> Result<T> {
    let (logic, source) = (script.logic, script.theory.program.statement(id));
    let assumed = logic.induction_obligations(std::slice::from_ref(&claim))?[0].hypotheses[0];
    let name = Some(source.header.name.clone());
    let lemma = Lemma::new(logic, name, logic.assume(assumed)?, source.params.len())?;
    let hypotheses = vec![Hypothesis { theorem: id, lemma, usable: true }];
    let outer = (
        script.subject.replace((id, claim)),
        std::mem::replace(&mut script.hypotheses, hypotheses),
    );
    let result = work(script);
    (script.subject, script.hypotheses) = outer;
    result
}
