//! Makes a definition, or a group of them, and proves its obligations.

use super::agreement::{Agreement, Member, UNJUSTIFIED};
use super::lemma::{Lemma, Schema, Use};
use super::library::Definition;
use super::script::{Goal, Script, Wording};
use super::search::Hints;
use super::search::SEARCH_STEPS;
use super::symbols::MISSING;
use super::theory::Theory;
use super::translate::{Duty, DutyKind, measure};
use super::{Options, Outcome, Status};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{Closing, Def, DefId, Hint, Proof};
use crate::syntax::Span;
use excert_kernel::{Function, Obligation, Op, Result, Rule, Term, Theorem, Type};
use std::rc::Rc;

pub(super) fn define_group(
    theory: &mut Theory<'_>,
    group: &[DefId],
    options: Options,
    outcome: &mut Outcome,
) -> Result<()> {
    let first = theory.logic.next_constant()?;
    let (functions, specifications, status) = justify(theory, group, options, outcome)?;
    theory.groups.push((group.to_vec(), specifications));
    let logic = &theory.logic;
    let status = status.max(theory.status_of(specifications)?);
    let constants = first..first + group.len() as u32;
    for (place, (&id, constant)) in group.iter().zip(constants.clone()).enumerate() {
        let (header, Function { parameters, requires, .. }) =
            (&theory.program.defs[id.0].header, &functions[place]);
        let whole = logic
            .propagate(&[specifications], logic.argument(logic.claim(specifications), place))?;
        let specification = logic.specialise(whole, parameters)?;
        let (equation, ensures) = logic
            .operands(Op::And, logic.argument(logic.claim(specification), 1))
            .ok_or(MISSING)?;
        let lemma = |name, part: Term| {
            let theorem = logic.propagate(&[specification], logic.implies(*requires, part)?)?;
            Lemma::new(logic, name, logic.generalise(parameters, theorem)?, parameters.len(), true)
        };
        let body = logic.argument(equation, 1);
        let recursive_parts = parts_calling(theory, body, &constants);
        let branches = recursive_parts
            .iter()
            .any(|&part| matches!(logic.op(part), Op::If | Op::And | Op::Or | Op::Implies));
        let tests = logic
            .subterms(body, |_| true)
            .into_iter()
            .filter(|&part| matches!(logic.op(part), Op::Is(_)));
        let definition = Definition {
            module: header.keyword.file,
            parameters: parameters.clone(),
            body,
            matched: tests.map(|test| logic.argument(test, 0)).collect(),
            may_repeat: branches
                || recursive_parts.iter().any(|&part| logic.op(part) == Op::Defined(constant)),
            recursive_parts,
            equation: lemma(Some(header.name.clone()), equation)?,
            ensures: (ensures != Term::TRUE).then(|| lemma(None, ensures)).transpose()?,
        };
        theory.library.define(constant, definition);
        theory.symbols.declare_constant(id, constant);
        theory.def_statuses.insert(id, status);
    }
    Ok(())
}

/// The subterms that hold a call of one of the constants.
fn parts_calling(
    theory: &Theory<'_>,
    body: Term,
    constants: &std::ops::Range<u32>,
) -> rustc_hash::FxHashSet<Term> {
    let (mut parts, mut calling) =
        (theory.logic.subterms(body, |_| true), rustc_hash::FxHashSet::default());
    // A term is always made after its arguments.
    parts.sort_unstable();
    for part in parts {
        let is_call =
            matches!(theory.logic.op(part), Op::Defined(constant) if constants.contains(&constant));
        if is_call || theory.logic.arguments(part).iter().any(|argument| calling.contains(argument))
        {
            calling.insert(part);
        }
    }
    calling
}

/// One definition of the group while its obligations are proved.
struct Draft<'t> {
    source: &'t Def,
    script: Script<'t>,
    hints: Hints,
    duties: Vec<Duty>,
}

/// Has the kernel make the constants. Where an obligation fails, that is reported and a gap stands in.
fn justify(
    theory: &Theory<'_>,
    group: &[DefId],
    options: Options,
    outcome: &mut Outcome,
) -> Result<(Vec<Function>, Theorem, Status)> {
    let logic = &theory.logic;
    let mut stand_ins = Vec::new();
    for &id in group {
        let source = &theory.program.defs[id.0];
        let ty = |local: &crate::elaborate::tree::LocalId| {
            theory.symbols.kernel_type(logic, &source.locals[local.0].ty)
        };
        let from = source.params.iter().map(ty).collect::<Result<Vec<_>>>()?;
        stand_ins.push((id, logic.fresh(logic.function_type(&from, ty(&source.result)?)?)?));
    }
    let drafts = stand_ins.iter().map(|&(id, itself)| {
        Draft::new(theory, &theory.program.defs[id.0], itself, &stand_ins, options)
    });
    let (mut drafts, mut functions): (Vec<_>, Vec<_>) =
        drafts.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    for (draft, function) in drafts.iter_mut().zip(&functions) {
        for (&(id, _), other) in stand_ins.iter().zip(&functions) {
            [other.itself, other.other].into_iter().for_each(|x| {
                draft.script.translator.names.give(x, &theory.program.defs[id.0].header.name)
            });
        }
        let mut clauses = function.metric.iter().chain([&function.requires, &function.ensures]);
        if clauses.any(|&clause| stand_ins.iter().any(|&(_, itself)| logic.occurs(itself, clause)))
        {
            let message = "a `requires`, `ensures` or `decreases` cannot call the function that it is about, nor one of its group";
            draft.script.report(Problem::new(
                Code::Termination,
                draft.source.header.name_span,
                message,
            ));
            outcome.findings.append(&mut draft.script.findings);
            return Err(MISSING);
        }
    }
    choose_metrics(&mut drafts, &mut functions, group)?;
    let (mut proofs, mut status) = (Vec::new(), Status::Certified);
    for (place, obligation) in logic.recursion_obligations(&functions)?.into_iter().enumerate() {
        let draft = &mut drafts[place];
        let proof = draft.prove(&obligation, &functions, group, place);
        status = status.max(draft.script.status).max(draft.script.translator.status);
        outcome.findings.append(&mut draft.script.findings);
        outcome.defs.insert(group[place], std::mem::take(&mut draft.script.records));
        proofs.push(proof?);
    }
    Ok((functions.clone(), logic.infer(Rule::Define(functions, proofs))?, status))
}

/// Gives each recursive definition without a `decreases` the first parameter that falls at every
/// recursive call. If none does, the last candidate stays, and is reported.
fn choose_metrics(
    drafts: &mut [Draft<'_>],
    functions: &mut [Function],
    group: &[DefId],
) -> Result<()> {
    let Some(logic) = drafts.first().map(|draft| draft.script.logic) else { return Ok(()) };
    let mut candidates = Vec::new();
    for (place, (draft, function)) in drafts.iter().zip(&*functions).enumerate() {
        let own_calls = || draft.calls(group).filter(|(callee, ..)| *callee == place);
        let changes = |&(at, &parameter): &(usize, &Term)| {
            own_calls().all(|(_, arguments, _)| arguments[at] != parameter)
        };
        let measurable = |(_, x): &(usize, &Term)| {
            logic.type_of(**x) == Type::INT || logic.constructor_count(logic.type_of(**x)) > 0
        };
        let parameters = function.parameters.iter().enumerate().filter(measurable).filter(changes);
        let needs_one = function.metric.is_empty()
            && drafts.iter().any(|draft| draft.calls(group).next().is_some());
        candidates.push(
            parameters
                .filter(|_| needs_one)
                .map(|(_, &x)| measure(logic, x))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    let mut choice = vec![0; functions.len()];
    for _ in 0..16 {
        for ((function, candidates), &at) in functions.iter_mut().zip(&candidates).zip(&choice) {
            function.metric =
                candidates.get(at).map_or(function.metric.clone(), |&metric| vec![metric]);
        }
        // The choices count up like the digits of a number.
        let Some(digit) = (0..choice.len()).rev().find(|&at| choice[at] + 1 < candidates[at].len())
        else {
            break;
        };
        let obligations = logic.recursion_obligations(functions)?;
        if drafts.iter_mut().zip(&obligations).zip(&*functions).try_fold(
            true,
            |all, ((draft, obligation), function)| {
                draft.know_recursive_calls(obligation, functions)?;
                Ok(all && draft.all_calls_fall(obligation, function, group)?)
            },
        )? {
            break;
        }
        choice[digit] += 1;
        choice[digit + 1..].fill(0);
    }
    Ok(())
}

/// The hints that close a definition's proof, if it ends in hints.
fn closing_hints(proof: Option<&Proof>) -> &[Hint] {
    match proof {
        Some(Proof::By(_, hints)) => hints,
        Some(Proof::Block(block)) => match &block.closing {
            Closing::Proof(proof @ Proof::By(..)) => closing_hints(Some(proof)),
            _ => &[],
        },
        None => &[],
    }
}

impl<'t> Draft<'t> {
    fn new(
        theory: &'t Theory<'t>,
        source: &'t Def,
        itself: Term,
        group: &[(DefId, Term)],
        options: Options,
    ) -> Result<(Self, Function)> {
        let logic = &theory.logic;
        let mut script = Script::new(theory, source.header.keyword.file, &source.locals, options);
        script.translator.group = group.to_vec();
        let parameters = script.translator.introduce(&source.params)?;
        // Hints that name a step of the proof cannot be read yet, and are no congruence theorems.
        let congruences = closing_hints(source.proof.as_ref())
            .chunks(1)
            .filter_map(|hint| script.hints(hint).ok());
        let congruences = congruences.flat_map(|hints| hints.congruences).collect();
        let hints = Hints { auto: true, congruences, ..Hints::default() };
        let translator = &mut script.translator;
        translator.duties = Some((Vec::new(), hints.clone()));
        let requires = translator.clauses(&source.requires)?;
        let (metric, body) =
            (translator.metric(&source.decreases)?, translator.term(&source.body)?);
        let result = translator.introduce(&[source.result])?;
        let ensures = logic.lambda(&result, translator.clauses(&source.ensures)?)?;
        let duties = translator.duties.take().map(|(duties, _)| duties).unwrap_or_default();
        let other = logic.fresh(logic.type_of(itself))?;
        Ok((
            Self { source, script, hints, duties },
            Function { itself, other, parameters, metric, requires, ensures, body },
        ))
    }

    /// The recursive calls: which member is called, with what, and where.
    fn calls(&self, group: &[DefId]) -> impl Iterator<Item = (usize, &[Term], &Duty)> {
        self.duties.iter().filter_map(move |duty| {
            let DutyKind::Call(def, arguments, _) = &duty.kind else { return None };
            Some((group.iter().position(|member| member == def)?, &arguments[..], duty))
        })
    }

    /// For each recursive call: its place, what is known there, and that its metric falls.
    fn descents(
        &self,
        obligation: &Obligation,
        group: &[DefId],
    ) -> Result<Vec<(Span, Vec<Term>, Term)>> {
        let logic = self.script.logic;
        let descents = self.calls(group).map(|(callee, arguments, duty)| {
            let instance =
                logic.specialise(logic.assume(obligation.hypotheses[callee])?, arguments)?;
            Ok((duty.span, duty.context.clone(), logic.argument(logic.claim(instance), 0)))
        });
        descents.collect()
    }

    /// Lets each step know the `ensures` of the recursive calls whose metric falls.
    fn know_recursive_calls(
        &mut self,
        obligation: &Obligation,
        functions: &[Function],
    ) -> Result<()> {
        let logic = self.script.logic;
        let schemas =
            functions.iter().zip(&obligation.hypotheses).map(|(function, &hypothesis)| {
                let lemma = Lemma::new(
                    logic,
                    None,
                    logic.assume(hypothesis)?,
                    function.parameters.len(),
                    false,
                )?;
                let call = logic.apply(function.itself, &lemma.variables)?;
                Ok(Rc::new(Schema::new(&lemma, Use::Law, lemma.unbound(), vec![vec![call]])))
            });
        self.script.recursive_calls = schemas.collect::<Result<_>>()?;
        Ok(())
    }

    fn all_calls_fall(
        &mut self,
        obligation: &Obligation,
        function: &Function,
        group: &[DefId],
    ) -> Result<bool> {
        for (_, context, falls) in self.descents(obligation, group)? {
            let (known, hints) = ([&[function.requires], &context[..]].concat(), &self.hints);
            if !self.script.assuming(&known, |script| {
                Ok(script.attempt(hints, falls, SEARCH_STEPS / 30).is_ok())
            })? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Proves one obligation by `auto` and the definition's own proof, and reports a failure.
    fn discharge(&mut self, context: &[Term], formula: Term, wording: Wording) -> Result<Theorem> {
        let (goal, proof) = (Goal { formula, wording }, &self.source.proof);
        let theorem = self.script.assuming(context, |script| match proof {
            Some(Proof::Block(block)) if closing_hints(proof.as_ref()).is_empty() => {
                script.close(block, &goal)
            }
            _ => script.step(goal.wording.span(), closing_hints(proof.as_ref()), &goal),
        })?;
        self.script.status = self.script.status.max(self.script.theory.status_of(theorem)?);
        Ok(theorem)
    }

    fn check_duty(&mut self, duty: &Duty, functions: &[Function], group: &[DefId]) -> Result<()> {
        let (logic, theory) = (self.script.logic, self.script.theory);
        let zero = |like: Term| logic.number(0.into(), logic.type_of(like));
        let (code, formula, message) = match &duty.kind {
            DutyKind::Divisor(divisor) => (
                Code::Precondition,
                logic.not(logic.equal(*divisor, zero(*divisor)?)?)?,
                "this divisor may be 0".into(),
            ),
            DutyKind::Exponent(exponent) => (
                Code::Precondition,
                logic.build(Op::AtMost, &[zero(*exponent)?, *exponent])?,
                "this exponent may be negative".into(),
            ),
            DutyKind::Unmatched => {
                (Code::Cases, Term::FALSE, "a value may get here that no pattern fits".into())
            }
            DutyKind::Call(def, arguments, result) => {
                let requires = match group.iter().position(|member| member == def) {
                    Some(place) => logic.apply(
                        logic.lambda(&functions[place].parameters, functions[place].requires)?,
                        arguments,
                    )?,
                    None => {
                        let op = Op::Defined(theory.symbols.constant(*def)?);
                        let equation: &Rc<Lemma> =
                            &theory.library.definition(op).ok_or(MISSING)?.equation;
                        let bindings =
                            equation.bound_to_call(logic, logic.make(op, arguments, *result)?);
                        logic.and(
                            &logic
                                .premises_and_conclusion(bindings.apply(logic, equation.statement)?)
                                .0,
                        )?
                    }
                };
                (
                    Code::Precondition,
                    requires,
                    format!(
                        "this call may not meet the `requires` of `{}`",
                        theory.program.defs[def.0].header.name
                    ),
                )
            }
        };
        if logic.normal_form(formula)? != Term::TRUE {
            self.discharge(&duty.context, formula, Wording::Duty(code, duty.span, message))?;
        }
        Ok(())
    }

    /// Proves what the kernel asks of this member, and every other obligation.
    fn prove(
        &mut self,
        obligation: &Obligation,
        functions: &[Function],
        group: &[DefId],
        place: usize,
    ) -> Result<Theorem> {
        let (logic, function) = (self.script.logic, &functions[place]);

        let hypotheses = obligation
            .hypotheses
            .iter()
            .map(|&hypothesis| logic.assume(hypothesis))
            .collect::<Result<Vec<_>>>()?;
        self.know_recursive_calls(obligation, functions)?;
        if let Some(Proof::Block(block)) = &self.source.proof {
            // What the steps show holds under the `requires`, which is not known inside it.
            let shown = self.script.assuming(&[function.requires], |script| {
                script.steps(&block.steps)?;
                script
                    .knowledge
                    .results
                    .iter()
                    .map(|&result| logic.imply(function.requires, result))
                    .collect()
            })?;
            self.script.knowledge.results = shown;
        }
        self.hints =
            Hints { auto: true, ..self.script.hints(closing_hints(self.source.proof.as_ref()))? };
        let duties = std::mem::take(&mut self.duties);
        duties.iter().try_for_each(|duty| self.check_duty(duty, functions, group))?;
        self.duties = duties;
        let (same, ensures) =
            logic.operands(Op::And, logic.argument(obligation.goal, 1)).ok_or(MISSING)?;
        let same = self
            .terminates(obligation, functions, group, place, &hypotheses)?
            .map_or_else(|| self.script.theory.gap(same, Status::Failed), Ok)?;
        let mut parts = vec![same];
        for (clause, formula) in
            self.source.ensures.iter().zip(clauses(logic, ensures, self.source.ensures.len()))
        {
            let message = format!(
                "`{}` was not proved to meet this condition on its result",
                self.source.header.name
            );
            parts.push(self.discharge(
                &[function.requires],
                formula,
                Wording::Duty(Code::Ensures, clause.span, message),
            )?);
        }
        logic.discharge(
            function.requires,
            logic.propagate(&parts, logic.argument(obligation.goal, 1))?,
        )
    }

    /// The proof that the body depends only on smaller calls. If there is none, reports where.
    fn terminates(
        &mut self,
        obligation: &Obligation,
        functions: &[Function],
        group: &[DefId],
        place: usize,
        hypotheses: &[Theorem],
    ) -> Result<Option<Theorem>> {
        let member = |(function, &hypothesis): (&Function, &Theorem)| Member {
            itself: function.itself,
            other: function.other,
            arity: function.parameters.len(),
            hypothesis,
        };
        let (members, hints) =
            (&functions.iter().zip(hypotheses).map(member).collect::<Vec<_>>(), &self.hints);
        let Function { requires, body, metric, .. } = &functions[place];
        match self.script.assuming(&[*requires], |script| {
            Agreement { script, hints, members, done: Default::default() }.agree(*body)
        }) {
            Err(UNJUSTIFIED) => {}
            other => return other.map(Some),
        }
        let name = &self.source.header.name;
        let mut problem = Problem::new(
            Code::Termination,
            self.source.header.name_span,
            format!("`{name}` was not proved to end"),
        );
        if metric.is_empty() {
            problem = problem
                .note("no parameter falls at every recursive call; say what does with `decreases`");
        } else {
            let defaulted = if self.source.decreases.is_empty() {
                "; say what falls with `decreases`"
            } else {
                ""
            };
            for (span, context, falls) in self.descents(obligation, group)? {
                let message = format!("this recursive call is not known to be smaller{defaulted}");
                self.discharge(&context, falls, Wording::Duty(Code::Termination, span, message))?;
            }
        }
        if self.script.findings.is_empty() || metric.is_empty() {
            self.script.report(problem);
        }
        Ok(None)
    }
}

/// The `count` formulas that [`super::logic::Logic::and`] joined.
fn clauses(logic: &super::logic::Logic, joined: Term, count: usize) -> Vec<Term> {
    if count == 1 { vec![joined] } else { logic.arguments(joined).to_vec() }
}
