//! What a step looks like to its reader: its record for `replay`, and the report of its failure.

use super::difference::{self, point_at_difference};
use super::show::{Printer, names_with_lets};
use super::{open_case, trace};
use crate::certify::{
    Explainer, Goal, InstanceRecord, Script, SearchRecord, StepRecord, Tried, Wording, module,
};
use crate::diagnostic::{Code, Problem};
use crate::syntax::Span;
use excert_kernel::{Claim, Error, Op, Result, Term};
use excert_prover::budget::{QUICK_STEPS, SEARCH_STEPS};
use excert_prover::{
    Discovery, Failure, Hints, Instance, Lemma, Limit, OpenCase, Outcome, Schema, Success, Use,
};
use std::rc::Rc;

/// How many assumptions, and how many results, a `todo` lists.
const MOST_KNOWN: usize = 16;

/// How many instances are examined for a condition that fails.
const MOST_OBSTACLES: usize = 6;

pub(super) const TOO_WEAK: &str = "help: the claim is too weak to be its own induction hypothesis: prove a stronger one as a lemma";

/// Explains in plain words, with terms in the language's notation.
pub(crate) struct Plain;

impl Explainer for Plain {
    fn hole(&self, script: &Script<'_>, place: Span, goal: &Goal) -> Problem {
        describe_hole(script, place, goal)
    }

    fn failure(
        &self,
        script: &mut Script<'_>,
        step: &Tried<'_>,
        failure: &Failure,
    ) -> Result<Problem> {
        explain(script, step, failure)
    }

    fn step(
        &self,
        script: &Script<'_>,
        place: Span,
        goal: &Goal,
        success: Option<&Success>,
    ) -> Option<StepRecord> {
        // That the cases cover everything is no step of the user's, unless it fails.
        let is_coverage = goal.formula == Term::FALSE && matches!(goal.wording, Wording::Duty(..));
        (!is_coverage || success.is_none()).then(|| record(script, place, goal, success))
    }

    fn search(&self, script: &Script<'_>, goal: Term, outcome: &Outcome) -> SearchRecord {
        trace::record(script, goal, outcome)
    }
}

fn goal_text(script: &Script<'_>, goal: &Goal) -> String {
    match goal.wording {
        Wording::Claim(claim) => script.quote(claim.span),
        Wording::Link(left, relation, right) => {
            [left.span, relation, right.span].map(|span| script.quote(span)).join(" ")
        }
        Wording::Duty(..) => Printer::of(script).show(goal.formula),
    }
}

fn describe_goal(script: &Script<'_>, problem: Problem, goal: &Goal) -> Problem {
    match goal.wording {
        Wording::Link(left, _, right) => problem
            .note(format!("left:  {}", script.quote(left.span)))
            .note(format!("right: {}", script.quote(right.span))),
        Wording::Duty(..) if goal.formula == Term::FALSE => problem,
        _ => problem.note(format!("goal: {}", goal_text(script, goal))),
    }
}

/// The goal of a `todo`, and all that its proof could use without citing anything.
fn describe_hole(script: &Script<'_>, place: Span, goal: &Goal) -> Problem {
    let problem = Problem::new(Code::Open, place, "this proof has a hole");
    let mut problem = describe_goal(script, problem, goal);
    problem.notes.extend(known_here(script));
    problem
}

/// The same for any step, in lines.
pub(crate) fn situation(script: &Script<'_>, goal: &Goal) -> Vec<String> {
    [format!("goal: {}", goal_text(script, goal))].into_iter().chain(known_here(script)).collect()
}

fn known_here(script: &Script<'_>) -> Vec<String> {
    let (logic, names) = (script.logic, names_with_lets(script));
    let mut printer = Printer::new(script, &names);
    let mut known = Vec::new();
    for &fact in script.knowledge.assumptions.iter().rev().take(MOST_KNOWN).rev() {
        known.extend(logic.conjuncts(logic.claim(fact)).iter().map(|&x| printer.show(x)));
    }
    for &fact in script.knowledge.results.iter().rev().take(MOST_KNOWN).rev() {
        let have = script.haves.values().find(|lemma| lemma.proved() == Some(fact));
        let name = have.and_then(|lemma| lemma.name.as_ref()).map(|name| format!("{name}: "));
        known.push(name.unwrap_or_default() + &printer.show(logic.claim(fact)));
    }
    let mut notes: Vec<_> = known.into_iter().map(|fact| format!("known: {fact}")).collect();
    let counts = [&script.knowledge.assumptions, &script.knowledge.results].map(Vec::len);
    let earlier: usize = counts.iter().map(|count| count.saturating_sub(MOST_KNOWN)).sum();
    notes.extend((earlier > 0).then(|| format!("known: {earlier} earlier facts too")));
    for hypothesis in script.hypotheses.iter().filter(|hypothesis| hypothesis.usable) {
        let source = script.theory.program.statement(hypothesis.theorem);
        let metric: Vec<_> = source.decreases.iter().map(|e| script.quote(e.span)).collect();
        let (name, metric) = (&source.header.name, metric.join(", "));
        notes.push(format!("by induction: `{name}`, wherever `{metric}` is smaller"));
    }
    notes
}

fn record(script: &Script<'_>, place: Span, goal: &Goal, success: Option<&Success>) -> StepRecord {
    let (logic, mut printer) = (script.logic, Printer::of(script));
    let mut record = StepRecord {
        place,
        goal: goal_text(script, goal),
        proved: success.is_some(),
        cases: Vec::new(),
        instances: Vec::new(),
        metric: success.and_then(|success| printer.metric(&success.metric)),
        lemmas: success
            .iter()
            .flat_map(|success| &success.lemmas)
            .map(|lemma| discovery(script, lemma))
            .collect(),
    };
    for case in success.iter().flat_map(|success| success.cases(logic)) {
        if printer.is_about_depth(case) {
            continue;
        }
        let case = printer.show(case);
        record.cases.extend((!record.cases.contains(&case)).then_some(case));
    }
    for Instance { lemma, values, theorem } in
        success.iter().flat_map(|success| shown_instances(script, success))
    {
        let citation = printer.citation(lemma.name.as_deref().unwrap_or_default(), values);
        if record.instances.iter().all(|other| other.citation != citation) {
            let (premises, conclusion) = logic.premises_and_conclusion(logic.claim(*theorem));
            // A definition that was unfolded at a constructor reads better with its case picked.
            let decided = |part: Term| {
                matches!(
                    (logic.op(part), logic.op(logic.argument(part, 0))),
                    (Op::Is(_), Op::Construct(_))
                )
            };
            let picks = logic.subterms(conclusion, |_| true).into_iter().any(decided);
            let conclusion = if picks {
                logic.normal_form(conclusion).unwrap_or(conclusion)
            } else {
                conclusion
            };
            let conditions = premises.into_iter().flat_map(|premise| logic.conjuncts(premise));
            let conditions: Vec<_> =
                conditions.filter(|&one| !printer.is_about_depth(one)).collect();
            let side_conditions = conditions.into_iter().map(|one| printer.show(one)).collect();
            record.instances.push(InstanceRecord {
                citation,
                statement: printer.show(conclusion),
                side_conditions,
            });
        }
    }
    record
}

/// The instances that a proof uses. Those that only take a loop's equation through a question are left
/// out, as their two sides are printed alike.
pub(super) fn shown_instances<'s>(script: &Script<'_>, success: &'s Success) -> Vec<&'s Instance> {
    let says_more =
        |it: &&Instance| !it.lemma.name.as_ref().is_some_and(|name| name.ends_with("_afterCall"));
    success.instances(script.logic).filter(says_more).collect()
}

/// A lemma that the prover found, with its variables named afresh, and its metric.
fn discovery(script: &Script<'_>, lemma: &Discovery) -> (String, Option<String>) {
    let mut printer = Printer::of(script);
    let statement = printer.lemma(&lemma.variables, lemma.statement);
    (statement, printer.metric(&lemma.metric))
}

fn explain(script: &mut Script<'_>, step: &Tried<'_>, failure: &Failure) -> Result<Problem> {
    let Tried { place, goal, written, hints, .. } = *step;
    let mut problem = match (&goal.wording, failure) {
        (_, Failure::Kernel(error @ Error::Limit(_))) => {
            return Ok(Problem::new(Code::Limit, place, error.to_string()));
        }
        (Wording::Duty(code, span, message), _) => Problem::new(*code, *span, message),
        (Wording::Link(..), _) => {
            Problem::new(Code::Step, place, "this step of the calculation was not proved")
        }
        (Wording::Claim(_), _) => Problem::new(Code::Step, place, "this step was not proved"),
    };
    if let Some(complaint) = circular_citation(script, hints, goal.formula)? {
        (problem.code, problem.message) = (Code::Termination, complaint);
    }
    problem = describe_goal(script, problem, goal);
    if !written.is_empty() {
        let cited: Vec<_> = written.iter().map(|hint| script.quote(hint.span)).collect();
        problem = problem.note(format!("cited: {}", cited.join(", ")));
    }
    let sides = match goal.wording {
        Wording::Link(left, _, right) => Some((left, right)),
        Wording::Claim(claim) => difference::sides(claim),
        Wording::Duty(..) => None,
    };
    if let Some((left, right)) = sides {
        point_at_difference(script, &mut problem, left, right);
    }
    if let Wording::Duty(code, ..) = goal.wording {
        // The arms that were passed say less than the missing patterns do.
        let is_passed_arm = |fact: Term| {
            let parts = script.logic.subterms(fact, |_| true);
            code == Code::Cases && parts.iter().any(|&x| matches!(script.logic.op(x), Op::Is(_)))
        };
        let (mut printer, assumptions) = (Printer::of(script), script.knowledge.assumptions.iter());
        let known = assumptions
            .map(|&fact| script.logic.claim(fact))
            .flat_map(|fact| script.logic.conjuncts(fact));
        let is_shown = |&fact: &Term| {
            script.logic.op(fact) != Op::Forall
                && !is_passed_arm(fact)
                && !printer.is_about_depth(fact)
        };
        let known: Vec<_> = known.filter(is_shown).collect();
        let known: Vec<_> = known.into_iter().map(|fact| printer.show(fact)).collect();
        problem
            .notes
            .extend((!known.is_empty()).then(|| format!("known here: {}", known.join(", "))));
    }
    if script.knowledge.is_narrowed() {
        problem.notes.push(
            "this proof has many failures, so only the facts near this step were tried".into(),
        );
    }
    if let Some(obstacle) = &step.obstacle {
        return Ok(super::runs::describe(script, problem, obstacle));
    }
    match failure {
        Failure::Open(_) if problem.code == Code::Termination => {}
        Failure::Open(open) => describe_open(script, &mut problem, open, hints, goal.formula)?,
        Failure::Kernel(error) => problem.notes.push(format!(
            "the kernel refused the proof that was found ({error}); this is a bug in excert"
        )),
    }
    Ok(problem)
}

fn describe_open(
    script: &Script<'_>,
    problem: &mut Problem,
    open: &OpenCase,
    hints: &Hints,
    goal: Term,
) -> Result<()> {
    let names = names_with_lets(script);
    let mut printer = Printer::new(script, &names);
    if let Some((Instance { lemma, values, .. }, condition)) = obstacle(script, open, hints, goal) {
        let citation = printer.citation(lemma.name.as_deref().unwrap_or_default(), values);
        problem.notes.push(format!(
            "`{citation}` needs `{}`, which was not proved",
            printer.show(condition)
        ));
    }
    let account =
        if hints.auto { open_case::account(script, open, goal)? } else { Default::default() };
    problem.notes.extend(account.notes);
    // Advice that is found later takes the place of this.
    if problem.code == Code::Step {
        problem.guidance.help = vec![match open.spent {
            _ if account.is_too_weak => TOO_WEAK.to_owned(),
            Some(budget) if budget != Limit::Guesses && !is_induction(script, hints, goal) => {
                format!(
                    "help: the search stopped at its budget of {budget}; a smaller step may go through"
                )
            }
            _ => format!("help: {}", way_forward(script, &mut printer, open, hints, goal)),
        }];
    }
    Ok(())
}

/// Whether the step is a whole theorem that has a `decreases`, and `auto` had its hypothesis.
fn is_induction(script: &Script<'_>, hints: &Hints, goal: Term) -> bool {
    let is_whole = |claim: &Claim| {
        script.logic.premises_and_conclusion(claim.formula).1
            == script.logic.premises_and_conclusion(goal).1
    };
    hints.own_hypothesis.is_some()
        && script
            .subject
            .as_ref()
            .is_some_and(|(_, claim)| !claim.metric.is_empty() && is_whole(claim))
}

/// What kind of argument the step lacks, by what is in its goal.
fn way_forward(
    script: &Script<'_>,
    printer: &mut Printer<'_>,
    open: &OpenCase,
    hints: &Hints,
    goal: Term,
) -> String {
    let (logic, theory) = (script.logic, script.theory);
    let parts =
        [open.remainder.goal, goal].map(|formula| logic.subterms(formula, |_| true)).concat();
    let recursive =
        |&&part: &&Term| theory.library.definition(logic.op(part)).is_some_and(|d| d.may_repeat);
    let is_own = |&&part: &&Term| {
        theory.library.definition(logic.op(part)).is_some_and(|d| d.module == module(script.module))
    };
    let calls = || parts.iter().filter(recursive);
    let own = calls().find(is_own);
    let subject = own.or(calls().next()).map(|&call| printer.head(call));
    let has = |wanted: &[Op]| parts.iter().any(|&part| wanted.contains(&logic.op(part)));
    let nonlinear = |&part: &Term| {
        logic.op(part) == Op::Multiply
            && logic.arguments(part).iter().filter(|&&x| logic.value(x).is_none()).count() > 1
    };
    match subject {
        Some(name) if is_induction(script, hints, goal) => format!(
            "the induction needs a further fact about `{name}`: prove the open case in a `calc`, or state the fact as a lemma"
        ),
        Some(name) if own.is_some() => format!("this needs a fact about `{name}`: state it as a lemma, which may use induction"),
Some(name) => format!("this needs a fact about `{name}`: `excert search {name}` lists those that are shipped, and a lemma of your own may use induction"
        ),
        None if has(&[Op::Log2]) => "`log2` is known only by its laws: `excert search log2` lists them, and a `calc` can apply them one at a time".into(),
        None if has(&[Op::Quotient, Op::Remainder]) => "write each number as a multiple of the divisor plus a remainder in a `have`, or take the remainders case by case".into(),
        None if has(&[Op::Power, Op::Divide]) || parts.iter().any(nonlinear) => "show in a `have` the product or the square that this rests on, or pass through it in a `calc`".into(),
        None => "nothing that is known here was found to imply this: add a `requires`, or a `have` that leads to it".into(),
    }
}

/// A cited instance with the condition that stands in its way: at best one that would close the step.
fn obstacle<'o>(
    script: &Script<'_>,
    open: &'o OpenCase,
    hints: &Hints,
    goal: Term,
) -> Option<(&'o Instance, Term)> {
    let logic = script.logic;
    let holds = |formula: Term| script.attempt(hints, formula, QUICK_STEPS).is_ok();
    let mut fallback = None;
    for instance in open.blocked.iter().take(MOST_OBSTACLES) {
        let (premises, conclusion) = logic.premises_and_conclusion(logic.claim(instance.theorem));
        let mut conditions = premises.into_iter().flat_map(|premise| logic.conjuncts(premise));
        let is_trivial = logic.normal_form(conclusion) == Ok(Term::TRUE);
        let Some(condition) = conditions.find(|&c| !is_trivial && !holds(c)) else { continue };
        if logic.implies(conclusion, goal).is_ok_and(holds) {
            return Some((instance, condition));
        }
        let is_circular = script.hypotheses.iter().any(|h| Rc::ptr_eq(&h.lemma, &instance.lemma));
        fallback = fallback.or((!is_circular).then_some((instance, condition)));
    }
    fallback.filter(|_| !hints.auto)
}

/// If the step fails because a theorem cites itself where its metric is not known to fall, says so.
fn circular_citation(script: &Script<'_>, hints: &Hints, goal: Term) -> Result<Option<String>> {
    let logic = script.logic;
    for (place, schema) in
        hints.schemas.iter().enumerate().filter(|(_, schema)| schema.usage == Use::Cited)
    {
        let Some(hypothesis) =
            script.hypotheses.iter().find(|h| Rc::ptr_eq(&h.lemma, &schema.lemma))
        else {
            continue;
        };
        let name = schema.lemma.name.as_deref().unwrap_or_default();
        if !hypothesis.usable {
            return Ok(Some(format!(
                "to cite `{name}` in its own proof or group, each theorem needs a `decreases`"
            )));
        }
        let Some((falls, claim)) = logic.operands(Op::Implies, schema.lemma.statement) else {
            continue;
        };
        if schema.given.is_complete() {
            let falls = schema.given.apply(logic, falls)?;
            if script.attempt(hints, falls, SEARCH_STEPS / 10).is_err() {
                let needed = Printer::of(script).show(falls);
                return Ok(Some(format!(
                    "`{name}` is cited where its `decreases` is not known to fall: that needs `{needed}`"
                )));
            }
            continue;
        }
        // See whether the step would go through if the metric did not have to fall.
        let unguarded = logic.assume(logic.forall(&schema.lemma.variables, claim)?)?;
        let lemma = Lemma::new(logic, None, unguarded, schema.lemma.variables.len())?;
        let mut lax = hints.clone();
        lax.schemas[place] = Rc::new(Schema { lemma, ..(**schema).clone() });
        if script.attempt(&lax, goal, SEARCH_STEPS / 10).is_ok() {
            return Ok(Some(format!(
                "`{name}` is needed where its `decreases` is not known to fall"
            )));
        }
    }
    Ok(None)
}
