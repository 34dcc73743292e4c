//! Follows a written proof: its `have`s, `let`s, calculations and cases.

use super::outcome::{Finding, Options, StepRecord};
use super::theory::Theory;
use crate::diagnostic::{Code, Problem};
use crate::elaborate::tree::{
    BinaryOp, Block, Case, Closing, Expr, ExprKind, Guard, Have, LIST, Link, LocalId, NIL, Name,
    Pattern, Proof, Step, TheoremId,
};
use crate::syntax::{FileId, Span};
use crate::translate::{Gaps, Status, Translator, binary};
use excert_kernel::{Claim, Deduction, Op, Result, Rule, Term, Theorem};
use excert_prover::{Known, Lemma, Logic, Module, Schema};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

/// What a proof or a part of one is to show.
#[derive(Clone)]
pub(crate) struct Goal<'e> {
    pub formula: Term,
    pub wording: Wording<'e>,
}

/// How to speak of a goal.
#[derive(Clone)]
pub(crate) enum Wording<'e> {
    /// A claim in the source.
    Claim(&'e Expr),
    /// A link of a calculation: its sides and its relation.
    Link(&'e Expr, Span, &'e Expr),
    /// Something that the user did not write down, with what to say when it fails.
    Duty(Code, Span, String),
}

/// The induction hypothesis for one theorem of the group being proved.
pub(crate) struct Hypothesis {
    pub theorem: TheoremId,
    pub lemma: Rc<Lemma>,
    /// Whether both that theorem and the one being proved have a `decreases`.
    pub usable: bool,
}

/// What a step knows, by how likely it is to matter.
#[derive(Default)]
pub(crate) struct Knowledge {
    /// The `requires`, and the guards of the case.
    pub assumptions: Vec<Theorem>,
    /// What `have`s and whole calculations have shown.
    pub results: Vec<Theorem>,
    /// The single links of calculations.
    pub links: Vec<Theorem>,
    /// What each `let` name abbreviates.
    pub lets: Vec<(Term, Name)>,
    /// How many steps of the proof have failed.
    pub failures: usize,
}

/// How many results a step is first tried with. It keeps long proofs linear.
const RECENT_RESULTS: usize = 24;

/// After so many failures, a step is no longer tried with all facts. Each failure would pay for that
/// search, so the time would grow with the square of the proof's length.
const MOST_FULL_FAILURES: usize = 3;

impl Knowledge {
    /// The conjuncts of the assumptions.
    pub fn assumed(&self, logic: &Logic) -> Vec<Term> {
        self.assumptions.iter().flat_map(|&fact| logic.conjuncts(logic.claim(fact))).collect()
    }

    /// Whether some facts are now left out of every search.
    pub fn is_narrowed(&self) -> bool {
        let count = self.assumptions.len() + self.results.len() + self.links.len();
        self.failures >= MOST_FULL_FAILURES && count > 3 * RECENT_RESULTS
    }

    /// The selections to try in turn: the likely facts, some more if there are very many, and then all.
    pub fn selections(&self) -> impl Iterator<Item = Vec<Known>> {
        let known = |prominent: bool| move |&theorem: &Theorem| Known { theorem, prominent };
        let (old, recent) =
            self.results.split_at(self.results.len().saturating_sub(RECENT_RESULTS));
        let (first, later) = self.assumptions.split_at(self.assumptions.len().min(RECENT_RESULTS));
        let (middle, last) = later.split_at(later.len().saturating_sub(RECENT_RESULTS));
        let likely = move || first.iter().chain(last).chain(recent).map(known(true));
        let rest = move || middle.iter().chain(old).chain(&self.links);
        let count = middle.len() + old.len() + self.links.len();
        // What a long proof keeps coming back to was shown at its start, or by a link just before.
        let ends = move || {
            let (early, late) = self.links.split_at(self.links.len().min(RECENT_RESULTS));
            let late = &late[late.len().saturating_sub(RECENT_RESULTS)..];
            let ends = old.iter().take(RECENT_RESULTS).chain(early).chain(late);
            likely().chain(ends.map(known(false))).collect()
        };
        let all = move || likely().chain(rest().map(known(false))).collect();
        std::iter::once(likely().collect())
            .chain(std::iter::once_with(ends).take(usize::from(count > 6 * RECENT_RESULTS)))
            .chain(std::iter::once_with(all).take(usize::from(count > 0 && !self.is_narrowed())))
    }

    /// The widest selection whose size does not grow with the proof.
    pub fn nearby(&self) -> Vec<Known> {
        self.selections().take(2).last().unwrap_or_default()
    }

    pub(super) fn mark(&self) -> [usize; 4] {
        [self.assumptions.len(), self.results.len(), self.links.len(), self.lets.len()]
    }

    pub(super) fn forget(&mut self, [assumptions, results, links, lets]: [usize; 4]) {
        self.assumptions.truncate(assumptions);
        self.results.truncate(results);
        self.links.truncate(links);
        self.lets.truncate(lets);
    }
}

pub(crate) struct Script<'t> {
    pub theory: &'t Theory<'t>,
    pub logic: &'t Logic,
    pub module: FileId,
    pub options: Options,
    pub translator: Translator<'t>,
    /// Of the step under way, or else of the declaration's name.
    pub place: Span,
    pub knowledge: Knowledge,
    pub haves: FxHashMap<LocalId, Rc<Lemma>>,
    /// The theorem being proved.
    pub subject: Option<(TheoremId, Claim)>,
    pub hypotheses: Vec<Hypothesis>,
    /// In a definition: what every step knows of the recursive calls.
    pub recursive_calls: Vec<Rc<Schema>>,
    /// The worst status of what was cited.
    pub status: Status,
    /// The theorems that are not proved and that its searches have used.
    pub leaned_on: Vec<TheoremId>,
    pub findings: Vec<Finding>,
    pub records: Vec<StepRecord>,
    /// The imports to search with, while advice tries out a further one.
    pub wider_scope: Option<Vec<Module>>,
    /// By all searches so far.
    pub steps_taken: Cell<usize>,
}

impl<'t> Script<'t> {
    pub fn new(theory: &'t Theory<'t>, translator: Translator<'t>, options: Options) -> Self {
        Self {
            theory,
            logic: &theory.logic,
            module: translator.header.keyword.file,
            options,
            place: translator.header.name_span,
            translator,
            knowledge: Knowledge::default(),
            haves: FxHashMap::default(),
            subject: None,
            hypotheses: Vec::new(),
            recursive_calls: Vec::new(),
            status: Status::Certified,
            leaned_on: Vec::new(),
            findings: Vec::new(),
            records: Vec::new(),
            wider_scope: None,
            steps_taken: Cell::new(0),
        }
    }

    /// The source text at a span, on one line.
    pub fn quote(&self, span: Span) -> String {
        let lines = self.theory.program.text(span).lines();
        let code =
            lines.flat_map(|line| line.split("--").next().unwrap_or_default().split_whitespace());
        code.collect::<Vec<_>>().join(" ")
    }

    pub fn report(&mut self, problem: Problem) {
        let same = |finding: &Finding| {
            finding.problem.span == problem.span && finding.problem.message == problem.message
        };
        if !self.findings.last().is_some_and(same) {
            self.findings
                .push(Finding { problem, theorem: self.subject.as_ref().map(|subject| subject.0) });
        }
    }

    /// Gives a variable the name of a definition's parameter.
    pub fn name_parameter(&mut self, op: Op, place: usize, variable: Term) {
        if let Some(def) = self.theory.def_of(op) {
            self.translator.names.give(variable, &def.locals[def.params[place].0].name);
        }
    }

    /// Runs a part of the proof under assumptions, and then forgets them and all that it showed.
    pub fn assuming<T>(
        &mut self,
        assumptions: &[Term],
        part: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mark = self.knowledge.mark();
        for &assumption in assumptions.iter().filter(|&&assumption| assumption != Term::TRUE) {
            self.knowledge.assumptions.push(self.logic.assume(assumption)?);
        }
        let result = part(self);
        self.knowledge.forget(mark);
        result
    }

    /// A proof of the goal. Where a step fails, that is reported and a gap stands in for it.
    pub fn proof(&mut self, proof: &Proof, goal: &Goal) -> Result<Theorem> {
        match proof {
            Proof::By(span, hints) => self.step(*span, hints, goal),
            Proof::Block(block) => self.block(block, &[], goal),
        }
    }

    fn block(&mut self, block: &Block, assumptions: &[Term], goal: &Goal) -> Result<Theorem> {
        self.assuming(assumptions, |script| {
            script.theory.inquiry.inspect(|inquiry| inquiry.enter(script, block.end, goal));
            script.steps(&block.steps)?;
            script.close(block, goal)
        })
    }

    pub fn steps(&mut self, steps: &[Step]) -> Result<()> {
        steps.iter().try_for_each(|step| match step {
            Step::Have(have) => self.have(have),
            Step::Let(pattern, value) => {
                let value = self.translator.term(value)?;
                if let Pattern::Bind(local) = pattern {
                    self.knowledge.lets.push((value, self.translator.locals[local.0].name.clone()));
                }
                self.translator.fits(pattern, value).map(drop)
            }
            Step::Calc(first, links) => self.calc(first, links),
        })
    }

    pub fn close(&mut self, block: &Block, goal: &Goal) -> Result<Theorem> {
        match &block.closing {
            Closing::Implicit => self.step(block.end, &[], goal),
            Closing::Proof(proof) => self.proof(proof, goal),
            Closing::Cases(cases) => self.assuming(&[], |script| script.cases(cases, goal)),
        }
    }

    fn cases(&mut self, cases: &[Case], goal: &Goal) -> Result<Theorem> {
        let logic = self.logic;
        let mut arms = Vec::new();
        for case in cases {
            let guards = case.guards.iter().map(|guard| match guard {
                Guard::Holds(formula) => self.translator.term(formula),
                Guard::Is(value, pattern) => {
                    let value = self.translator.term(value)?;
                    self.translator.fits(pattern, value)
                }
            });
            let guard = logic.and(&guards.collect::<Result<Vec<_>>>()?)?;
            arms.push((guard, self.block(&case.arm, &[guard], goal)?));
            self.knowledge.assumptions.push(logic.assume(logic.not(guard)?)?);
        }
        let rest = match (arms.last(), cases.first()) {
            (Some(&(Term::TRUE, otherwise)), _) => otherwise,
            (_, first) => {
                let span = first.map_or(goal.wording.span(), |case| case.span);
                let message = match self.missing_cases(cases)? {
                    Some(missing) => format!("these cases have no pattern for {missing}"),
                    None => "these cases may leave something out".to_owned(),
                };
                let wording = Wording::Duty(Code::Cases, span, message);
                let covered = Goal { formula: Term::FALSE, wording };
                let absurd = self.search(span, &Default::default(), &[], &covered)?;
                logic.propagate(&[absurd], goal.formula)?
            }
        };
        arms.into_iter().rev().try_fold(rest, |rest, (guard, arm)| logic.by_cases(guard, arm, rest))
    }

    /// The shapes that no case fits, whatever its other guards say, in words.
    fn missing_cases(&mut self, cases: &[Case]) -> Result<Option<String>> {
        // The values that are matched, with their text, and each case's patterns for them.
        let mut subjects: Vec<(Term, &str)> = Vec::new();
        let mut tests: Vec<Vec<(Term, Cow<Pattern>)>> = Vec::new();
        let program = self.theory.program;
        for case in cases {
            let mut own = Vec::new();
            for guard in &case.guards {
                let Some((value, pattern)) = guard_as_pattern(guard) else { continue };
                let term = self.translator.term(value)?;
                // A later guard may look into what an earlier one bound, which exists only there.
                let is_new = own.is_empty() || self.logic.arguments(term).is_empty();
                if is_new && matches!(guard, Guard::Is(..)) && subjects.iter().all(|s| s.0 != term)
                {
                    subjects
                        .push((term, program.module_at(value.span.file).source.slice(value.span)));
                }
                own.push((term, pattern));
            }
            tests.push(own);
        }
        let rows = tests.iter().filter(|own| !own.is_empty()).map(|own| {
            let test = |subject: &(Term, _)| own.iter().find(|test| test.0 == subject.0);
            subjects.iter().map(|s| test(s).map_or(&Pattern::Wildcard, |test| &*test.1)).collect()
        });
        let gaps =
            (!subjects.is_empty()).then(|| Gaps::of(program, rows.collect(), subjects.len()));
        Ok(gaps.and_then(|gaps| {
            gaps.in_words(program, self.module, |patterns| {
                let guards = subjects.iter().zip(patterns).filter(|(_, pattern)| pattern != "_");
                let guards = guards.map(|((_, text), pattern)| format!("{text} is {pattern}"));
                guards
                    .collect::<Vec<_>>()
                    .join(", ")
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            })
        }))
    }

    fn have(&mut self, have: &Have) -> Result<()> {
        let logic = self.logic;
        let parameters = self.translator.introduce(&have.params)?;
        let mut premises = self.translator.terms(&have.requires)?;
        let mut claim = &have.claim;
        while let ExprKind::Binary(BinaryOp::Implies, premise, rest) = &claim.kind {
            premises.push(self.translator.term(premise)?);
            claim = rest;
        }
        let goal = Goal { formula: self.translator.term(claim)?, wording: Wording::Claim(claim) };
        let proof = self.assuming(&premises, |script| script.proof(&have.proof, &goal))?;
        let implication =
            premises.iter().rev().try_fold(proof, |proof, &premise| logic.imply(premise, proof))?;
        let theorem = logic.generalise(&parameters, implication)?;
        if let Some(local) = have.name {
            let name = Some(self.translator.locals[local.0].name.clone());
            self.haves.insert(local, Lemma::new(logic, name, theorem, usize::MAX)?);
        }
        self.knowledge.results.push(theorem);
        Ok(())
    }

    fn calc(&mut self, first: &Expr, links: &[Link]) -> Result<()> {
        let logic = self.logic;
        let (mut left, mut left_source) = (self.translator.term(first)?, first);
        // The longest run of links up to here that go one way: its start, relation and proof.
        let mut run: Option<(Term, BinaryOp, Theorem)> = None;
        for link in links {
            let right = self.translator.term(&link.term)?;
            let wording = Wording::Link(left_source, link.relation_span, &link.term);
            let goal = Goal { formula: binary(logic, link.relation, left, right)?, wording };
            let proof = match &link.proof {
                Proof::By(_, hints) => self.step(link.relation_span, hints, &goal)?,
                block => self.proof(block, &goal)?,
            };
            let joined = run.and_then(|(start, relation, before)| {
                Some((start, compose(relation, link.relation)?, before))
            });
            run = Some(match joined {
                Some((start, BinaryOp::Equal, before)) => {
                    (start, BinaryOp::Equal, logic.chain(&[before, proof], start, right)?)
                }
                Some((start, relation, before)) => (
                    start,
                    relation,
                    transitive(
                        logic,
                        [before, proof],
                        relation,
                        binary(logic, relation, start, right)?,
                    )?,
                ),
                None => {
                    self.knowledge.results.extend(run.map(|(.., before)| before));
                    (left, link.relation, proof)
                }
            });
            self.knowledge.links.extend((links.len() > 1).then_some(proof));
            (left, left_source) = (right, &link.term);
        }
        self.knowledge.results.extend(run.map(|(.., whole)| whole));
        Ok(())
    }
}

impl Wording<'_> {
    pub fn span(&self) -> Span {
        match self {
            Self::Claim(claim) => claim.span,
            Self::Link(_, span, _) | Self::Duty(_, span, _) => *span,
        }
    }
}

/// `e is p`, and also `e = []` and `e = Leaf`.
fn guard_as_pattern(guard: &Guard) -> Option<(&Expr, Cow<'_, Pattern>)> {
    let (value, other) = match guard {
        Guard::Is(value, pattern) => return Some((value, Cow::Borrowed(pattern))),
        Guard::Holds(Expr { kind: ExprKind::Binary(BinaryOp::Equal, a, b), .. }) => (a, b),
        Guard::Holds(_) => return None,
    };
    let (data, index) = match &other.kind {
        ExprKind::List(items) if items.is_empty() => (LIST, NIL),
        ExprKind::Construct(data, index, fields) if fields.is_empty() => (*data, *index),
        _ => return None,
    };
    Some((value, Cow::Owned(Pattern::Construct(data, index, Vec::new()))))
}

/// The relation between the ends of two links, if they go the same way.
fn compose(first: BinaryOp, second: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual};
    match (first, second) {
        (Equal, other) | (other, Equal) => Some(other),
        _ if first == second => Some(first),
        (Less | LessEqual, Less | LessEqual) => Some(Less),
        (Greater | GreaterEqual, Greater | GreaterEqual) => Some(Greater),
        _ => None,
    }
}

/// The goal, from two links between its ends. The witness is their sum, in which an equation, read
/// as `left - right = 0`, must point the way that the relation does.
fn transitive(
    logic: &Logic,
    links: [Theorem; 2],
    relation: BinaryOp,
    goal: Term,
) -> Result<Theorem> {
    let rises = matches!(relation, BinaryOp::Less | BinaryOp::LessEqual);
    let mut summands = vec![(logic.int(1)?, 0)];
    for (place, &link) in links.iter().enumerate() {
        let turned = rises && logic.op(logic.claim(link)) == Op::Equal;
        summands.push((logic.int(if turned { -1 } else { 1 })?, place + 1));
    }
    logic.infer(Rule::Arithmetic(links.to_vec(), goal, vec![Deduction::Sum(summands)]))
}
