//! Proves what a definition owes: termination, `requires`, divisors, matches and `ensures`.

use super::agreement::{Agreement, Member, UNJUSTIFIED};
use super::outcome::Options;
use super::script::{Goal, Script, Wording};
use super::theory::Theory;
use crate::diagnostic::{Code, Fix, Problem};
use crate::elaborate::tree::{Closing, Def, DefId, Hint, HintKind, Looping, Proof, Type};
use crate::syntax::Span;
use crate::translate::{Duty, DutyKind, MISSING, Ranges, Status, Translator};
use excert_kernel::{Function, Obligation, Op, Result, Term, Theorem};
use excert_prover::{Hints, Lemma, Logic, Operator, Role, Schema, Use, budget::QUICK_STEPS};
use std::rc::Rc;

/// One definition of the group while its obligations are proved.
pub(crate) struct Draft<'t> {
    pub source: &'t Def,
    pub script: Script<'t>,
    hints: Hints,
    duties: Vec<Duty>,
}

/// The hints that close a definition's proof, if it ends in hints.
pub(super) fn closing_hints(proof: Option<&Proof>) -> &[Hint] {
    match proof {
        Some(Proof::By(_, hints)) => hints,
        Some(Proof::Block(block)) => match &block.closing {
            Closing::Proof(proof @ Proof::By(..)) => closing_hints(Some(proof)),
            _ => &[],
        },
        None => &[],
    }
}

/// The congruence theorems that say where a definition's lambdas are applied: those that its proof
/// cites, and those that are marked.
pub(super) struct Congruences<'t> {
    theory: &'t Theory<'t>,
    source: &'t Def,
    hints: Hints,
}

impl<'t> Congruences<'t> {
    pub fn new(theory: &'t Theory<'t>, source: &'t Def) -> Self {
        let congruence = |hint: &Hint| {
            let HintKind::Theorem(id, _) = &hint.kind else { return None };
            let (op, operator) =
                Operator::new(&theory.logic, &theory.theorems.get(id)?.0, Role::Congruence)?;
            Some((op, Rc::new(operator)))
        };
        let congruences =
            closing_hints(source.proof.as_ref()).iter().filter_map(congruence).collect();
        Self { theory, source, hints: Hints { auto: true, congruences, ..Hints::default() } }
    }

    fn of(&self, op: Op) -> Option<Rc<Operator>> {
        let scope = self.theory.scope(self.source.header.keyword.file);
        self.hints.operator(&self.theory.library, scope, op, Role::Congruence)
    }
}

impl Ranges for Congruences<'_> {
    fn place(&self, op: Op) -> Option<usize> {
        self.of(op).map(|operator| operator.place)
    }

    fn guard(&self, call: Term, points: &[Term]) -> Result<Option<Term>> {
        let logic = &self.theory.logic;
        self.of(logic.op(call)).map_or(Ok(None), |operator| operator.guard(logic, call, points))
    }
}

impl<'t> Draft<'t> {
    pub fn new(
        theory: &'t Theory<'t>,
        source: &'t Def,
        mut translator: Translator<'t>,
        options: Options,
    ) -> Self {
        let (mut duties, hints) =
            (translator.take_duties(), Congruences::new(theory, source).hints);
        if let Looping::Loop { .. } = source.looping {
            // Its stage has owed all that was written, under the same `requires`.
            duties.clear();
        }
        Self { source, script: Script::new(theory, translator, options), hints, duties }
    }

    /// The recursive calls: which member is called, with what, and where.
    pub fn calls(&self, group: &[DefId]) -> impl Iterator<Item = (usize, &[Term], &Duty)> {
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
    pub fn know_recursive_calls(
        &mut self,
        obligation: &Obligation,
        functions: &[Function],
    ) -> Result<()> {
        let logic = self.script.logic;
        let schemas =
            functions.iter().zip(&obligation.hypotheses).map(|(function, &hypothesis)| {
                let lemma =
                    Lemma::new(logic, None, logic.assume(hypothesis)?, function.parameters.len())?;
                let call = logic.apply(function.itself, &lemma.variables)?;
                Ok(Rc::new(Schema::new(&lemma, Use::Law, lemma.unbound(), vec![vec![call]])))
            });
        self.script.recursive_calls = schemas.collect::<Result<_>>()?;
        Ok(())
    }

    pub fn all_calls_fall(
        &mut self,
        obligation: &Obligation,
        function: &Function,
        group: &[DefId],
    ) -> Result<bool> {
        for (_, context, falls) in self.descents(obligation, group)? {
            let (known, hints) = ([&[function.requires], &context[..]].concat(), &self.hints);
            if !self.script.assuming(&known, |script| {
                Ok(script.attempt_thoroughly(hints, falls, QUICK_STEPS).is_some())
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
        self.script.status = self
            .script
            .status
            .max(self.script.theory.ledger.status_of(self.script.logic, theorem)?);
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
            DutyKind::Field(has_it) => {
                (Code::Cases, *has_it, "this value may not have that field".into())
            }
            DutyKind::Unmatched(Some(missing)) => (
                Code::Cases,
                Term::FALSE,
                format!("no pattern fits {missing}, and such a value may get here"),
            ),
            DutyKind::Unmatched(None) => {
                (Code::Cases, Term::FALSE, "a value may get here that no pattern fits".into())
            }
            DutyKind::Call(def, arguments, result) => {
                let requires = match group.iter().position(|member| member == def) {
                    Some(place) => logic.apply(
                        logic.lambda(&functions[place].parameters, functions[place].requires)?,
                        arguments,
                    )?,
                    None => {
                        let op = Op::Defined(theory.symbols().constant(*def)?);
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
                    match theory.program.runs.as_ref().is_some_and(|runs| runs.as_run == *def) {
                        true => {
                            "this distribution stands for a run, but it may not be `proper`".into()
                        }
                        false => format!(
                            "this call may not meet the `requires` of `{}`",
                            theory.program.written_as(self.script.module, *def).name
                        ),
                    },
                )
            }
        };
        if logic.normal_form(formula)? != Term::TRUE {
            self.discharge(&duty.context, formula, Wording::Duty(code, duty.span, message))?;
        }
        Ok(())
    }

    /// Proves what the kernel asks of this member, and every other obligation.
    pub fn prove(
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
        let (_, ensures) =
            logic.operands(Op::And, logic.argument(obligation.goal, 1)).ok_or(MISSING)?;
        // Nothing is known of a recursive call that may not end, so `ensures` would fail in its wake.
        let Some(same) = self.terminates(obligation, functions, group, place, &hypotheses)? else {
            return self.script.theory.gap(obligation.goal, Status::Failed);
        };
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
        if let [function] = functions
            && self.source.decreases.is_empty()
            && let Some(metric) = self.falling_metric(function, group)?
        {
            self.suggest_metric(&metric);
        } else {
            self.suggest_loop();
        }
        Ok(None)
    }

    /// Points a program that may not end to `loop def`.
    fn suggest_loop(&mut self) {
        let (program, source) = (self.script.theory.program, self.source);
        let Type::Data(result, _) = source.locals[source.result.0].ty else { return };
        let result = &program.datas[result.0].header;
        let is_program = program.module_at(result.keyword.file).shipped
            && matches!(&*result.name, "Dist" | "Run");
        let mut problems = self.script.findings.iter_mut().map(|finding| &mut finding.problem);
        if let Some(problem) = problems.find(|problem| problem.code == Code::Termination)
            && is_program
            && !source.is_stage()
        {
            let help = "help: a program that can go on for ever, even with probability 0, is a `loop def` that returns a `Run`; they come with `import loops`";
            problem.guidance.help.push(help.to_owned());
        }
    }

    fn falling_metric(&mut self, function: &Function, group: &[DefId]) -> Result<Option<String>> {
        let Def { params, locals, .. } = self.source;
        for (metric, text) in self.script.likely_metrics(&function.parameters, params, locals)? {
            let trial = [Function { metric, ..function.clone() }];
            let obligations = self.script.logic.recursion_obligations(&trial)?;
            self.know_recursive_calls(&obligations[0], &trial)?;
            let is_recursive = self.calls(group).next().is_some();
            if is_recursive && self.all_calls_fall(&obligations[0], &trial[0], group)? {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// Puts the advice on the first complaint about termination.
    fn suggest_metric(&mut self, metric: &str) {
        let head = Span { end: self.source.body.span.start, ..self.source.header.keyword };
        let before = self.script.theory.program.text(head).rsplit_once(":=").map(|parts| parts.0);
        let mut problems = self.script.findings.iter_mut().map(|finding| &mut finding.problem);
        if let Some(problem) = problems.find(|problem| problem.code == Code::Termination) {
            problem
                .guidance
                .help
                .push(format!("help: `decreases {metric}` falls at every recursive call"));
            problem.fix = before.map(|before| {
                let at = head.start + before.len() as u32;
                let gap = if before.ends_with('\n') { "" } else { "\n" };
                let replacement = format!("{gap}  decreases {metric}\n");
                Fix { span: Span { start: at, end: at, ..head }, replacement }
            });
        }
    }
}

/// The `count` formulas that [`Logic::and`] joined.
fn clauses(logic: &Logic, joined: Term, count: usize) -> Vec<Term> {
    if count == 1 { vec![joined] } else { logic.arguments(joined).to_vec() }
}
