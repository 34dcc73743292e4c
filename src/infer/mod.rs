//! Finds the closed form of a recurrence, and writes its certificate. None of this is trusted.
//!
//! `branch` takes what a definition says for large arguments, and `reading` makes that a linear
//! equation, whose sums `fold` frees of the argument and `equation` then removes. `algebra` solves
//! the recurrence that is left, `induction` proves the answer, `parameters` adds the conditions
//! that it needs, and `certify` asks the kernel.

mod algebra;
mod branch;
mod by_size;
mod certify;
mod cost;
mod equation;
mod fold;
mod growth;
mod induction;
mod linear;
mod names;
mod nested;
mod parameters;
mod reading;
mod rows;
mod script;
mod separate;
mod signs;
mod term;
mod values;

use crate::check::{Input, Run, read_program};
use crate::elaborate::tree::{DefId, Expr, ExprKind, Type};
use crate::elaborate::{Declaration, Elaborated};
use crate::evaluate::{Evaluated, evaluate};
use crate::report::words::printable;
use crate::report::{Diagnostic, Severity, text};
use crate::syntax::Span;
pub(crate) use algebra::TOO_LARGE;
use algebra::{Q, Scalar, Tidy, integer, within_budget};
use certify::Host;
pub(crate) use cost::{cost, cost_among, is_program};
pub(crate) use growth::bounds;
use names::Vocabulary;
use parameters::is_sequence;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// How many values are shown when there is no answer.
const VALUES_SHOWN: usize = 8;
/// How many subterms may be read, and how many other recursions a definition may rest on.
const MOST_READINGS: usize = 5_000;
const MOST_RECURSIONS: usize = 8;

/// Why there is no certificate.
pub(crate) struct Failure {
    /// The faults in the file that are to blame.
    pub diagnostics: Vec<Diagnostic>,
    pub message: String,
    pub notes: Vec<String>,
}

impl Failure {
    /// As a terminal shows it.
    pub fn text(&self) -> String {
        let mut said = text::diagnostics(&self.diagnostics);
        said += &text::complaint(Severity::Error, &self.message);
        said.extend(self.notes.iter().map(|note| format!("  = {}\n", printable(note))));
        said
    }

    fn plain(message: String) -> Self {
        Self { diagnostics: Vec::new(), message, notes: Vec::new() }
    }
}

enum Refusal {
    OutsideTheClass(String),
}

type Solved<T> = Result<T, Refusal>;

impl Refusal {
    fn because(why: &str) -> Self {
        Self::OutsideTheClass(why.to_owned())
    }

    fn about(text: &str, why: &str) -> Self {
        let shown: String = text.chars().take(200).collect();
        let rest = if shown.len() < text.len() { " ..." } else { "" };
        Self::OutsideTheClass(format!("`{shown}{rest}` {why}"))
    }
}

/// A closed form, and the theorem that states it.
struct ClosedForm {
    theorem: String,
    form: Tidy,
    from: i64,
}

struct Solver<'p> {
    words: Rc<Vocabulary<'p>>,
    /// The certificate so far.
    theorems: Vec<script::Theorem>,
    /// The recursions that were met, with no closed form while they are being solved.
    recursions: BTreeMap<DefId, Option<Rc<ClosedForm>>>,
    readings: usize,
    /// What each further parameter stands for.
    symbols: Vec<Scalar>,
    values: RefCell<BTreeMap<(DefId, i64), Option<Scalar>>>,
    evaluations: Cell<usize>,
}

impl<'p> Solver<'p> {
    fn new(words: Rc<Vocabulary<'p>>, def: DefId) -> Self {
        let symbols = (0..words.further.names.len()).map(Scalar::symbol).collect();
        let (theorems, values, evaluations) = Default::default();
        Self {
            words,
            theorems,
            recursions: [(def, None)].into(),
            readings: 0,
            symbols,
            values,
            evaluations,
        }
    }

    fn name(&self, def: DefId) -> String {
        self.words.program.defs[def.0].header.name.to_string()
    }

    fn spend(&mut self) -> Solved<()> {
        self.readings += 1;
        if self.readings > MOST_READINGS {
            return Err(Refusal::because("its definition is too large, once written out"));
        }
        Ok(())
    }

    fn printed_value(&self, id: DefId, n: i64) -> Option<String> {
        let (program, def) = (self.words.program, &self.words.program.defs[id.0]);
        let [param] = def.params[..] else { return None };
        let expr = |kind, ty: &Type| Expr { kind, ty: ty.clone(), span: def.header.name_span };
        let argument = expr(ExprKind::Number(n.into()), &def.locals[param.0].ty);
        let call = expr(ExprKind::Call(id, vec![argument]), &def.locals[def.result.0].ty);
        match evaluate(program, self.words.scope, &[], &call, Default::default()) {
            Ok(Evaluated::Value(text)) => Some(text),
            _ => None,
        }
    }

    /// Writes one parameter by the others, where the definition requires such as `p + q = 1`.
    fn apply_constraint(&mut self, def: DefId) {
        let gap = branch::constraint(&self.words, def).and_then(|gap| self.constant(&gap));
        if let Some((symbol, value)) = gap.and_then(|gap| gap.solved()) {
            self.symbols[symbol] = value;
            self.values.take();
        }
    }

    /// The closed form of another recursion that the definition calls, which becomes a lemma.
    fn auxiliary(&mut self, def: DefId) -> Solved<Rc<ClosedForm>> {
        let name = self.name(def);
        match self.recursions.get(&def) {
            Some(Some(known)) => return Ok(known.clone()),
            Some(None) => return Err(Refusal::about(&name, "is part of a mutual recursion")),
            None if self.recursions.len() > MOST_RECURSIONS => {
                return Err(Refusal::because("it rests on too many other recursions"));
            }
            None if !is_sequence(&self.words.program.defs[def.0]) => {
                return Err(Refusal::about(&name, "does not take a whole number to a number"));
            }
            None => self.recursions.insert(def, None),
        };
        let lemma = self.words.fresh(&format!("{name}_formula"));
        let found = Rc::new(induction::prove(self, def, "lemma", lemma)?);
        self.recursions.insert(def, Some(found.clone()));
        Ok(found)
    }

    fn first_values(&self, def: DefId) -> Option<String> {
        let symbolic = |n| within_budget(|| Some(self.words.scalar(&self.value(def, n)?)))?;
        let text = |n| self.printed_value(def, n).or_else(|| symbolic(n));
        let value = |n| Some((n, text(n).filter(|text| text.len() <= 60)?));
        let values = (0..2 * VALUES_SHOWN as i64).map(value).skip_while(Option::is_none);
        let values: Vec<_> = values.map_while(|value| value).take(VALUES_SHOWN).collect();
        let first = self.words.call(def, &values.first()?.0.to_string());
        let values: Vec<_> = values.into_iter().map(|(_, text)| text).collect();
        Some(format!("its values from {first} on are {}, ...", values.join(", ")))
    }
}

/// The text to append to the file, which the kernel has accepted there. Call this on a deep stack.
pub(crate) fn solve(input: Input, name: &str) -> Result<String, Failure> {
    let path = input.0.path.clone();
    let elaborated = read_program(vec![input]);
    let (program, scope) = (&elaborated.program, elaborated.roots[0]);
    let source = program.source(scope);
    let host = Host { name: &source.name, path: path.as_deref(), text: &source.text, unsaved: &[] };
    let id = find(&elaborated, name, |program, id| is_sequence(&program.defs[id.0]))?;
    let def = &program.defs[id.0];
    let name = &def.header.name;
    if cost::is_program(program, id) {
        let message =
            format!("`{name}` is a program, and only a recurrence on numbers can be solved");
        let note = "`excert cost` finds what a program costs on average".to_owned();
        return Err(Failure { notes: vec![note], ..Failure::plain(message) });
    }
    if !is_sequence(def) {
        let message = format!(
            "`{name}` must take a `Nat` and at most {} other numbers, and give a number, to be solved",
            algebra::MOST_SYMBOLS
        );
        return Err(Failure::plain(message));
    }
    let theorem = format!("{name}_closed_form");
    if program.module_at(scope).declared.contains(&*theorem) {
        return Err(Failure::plain(format!("`{}` already has `{theorem}`", source.name)));
    }

    let words = Rc::new(Vocabulary::of(program, scope, id));
    let mut solver = Solver::new(words.clone(), id);
    let found = within_budget(|| {
        solver.apply_constraint(id);
        let ClosedForm { form, .. } = induction::prove(&mut solver, id, "theorem", theorem)?;
        let claim = format!("{} = {}", words.call(id, &words.at(0)), words.tidy(&form, 0));
        Ok((claim, parameters::add_conditions(&words, &host, &mut solver.theorems)?))
    });
    let (message, why) = match found.unwrap_or_else(|| Err(Refusal::because(TOO_LARGE))) {
        Ok((claim, conditions)) => {
            let import =
                words.import(&Vec::from_iter(solver.theorems.iter().flat_map(|t| t.shows.clone())));
            let text = [host.text, &import].concat();
            if let Some(certificate) = (Host { text: &text, ..host }).certify(&mut solver.theorems)
            {
                return Ok(import + &certificate);
            }
            let claim = [claim].into_iter().chain(conditions).collect::<Vec<_>>().join(", if ");
            (
                format!("no proof was found for the closed form of `{name}`"),
                format!("it seems that {claim}"),
            )
        }
        Err(Refusal::OutsideTheClass(why)) => {
            (format!("no closed form was found for `{name}`"), why)
        }
    };
    let diagnostics = faults_under(&host.run(""), id);
    if !diagnostics.is_empty() {
        let message = format!("`{name}` cannot be solved until its definition is accepted");
        return Err(Failure { diagnostics, ..Failure::plain(message) });
    }
    let mut notes: Vec<_> = [why].into_iter().chain(solver.first_values(id)).collect();
    if growth::applies(&solver, id) {
        notes.push("`excert solve --bounds` finds how fast it grows".to_owned());
    }
    Err(Failure { notes, ..Failure::plain(message) })
}

/// The definition that the file means by a name.
fn find(
    elaborated: &Elaborated,
    name: &str,
    is_wanted: fn(&crate::elaborate::tree::Program, DefId) -> bool,
) -> Result<DefId, Failure> {
    let (program, scope) = (&elaborated.program, elaborated.roots[0]);
    if let Some(Declaration::Def(id)) = program.named(scope, name) {
        return Ok(id);
    }
    // A fault in the file may be why the definition is missing.
    let errors = elaborated.errors();
    let diagnostics: Vec<_> = errors.map(|problem| Diagnostic::new(program, problem)).collect();
    let sound = if diagnostics.is_empty() { "" } else { " that can be read" };
    let message = format!("`{}` has no definition `{name}`{sound}", program.source(scope).name);
    let own = (0..)
        .map(DefId)
        .zip(&program.defs)
        .filter(|(id, d)| d.header.keyword.file == scope && is_wanted(program, *id))
        .map(|(_, def)| def);
    let own: Vec<_> = own.take(VALUES_SHOWN).map(|def| format!("`{}`", def.header.name)).collect();
    let notes = (!own.is_empty()).then(|| format!("it defines {}", own.join(", ")));
    Err(Failure { diagnostics, message, notes: notes.into_iter().collect() })
}

/// The errors in a definition, and in those that it calls.
fn faults_under(run: &Run, def: DefId) -> Vec<Diagnostic> {
    let defs = &run.program.defs;
    let (mut reached, mut pending) = (BTreeSet::from([def]), vec![&defs[def.0].body]);
    while let Some(expr) = pending.pop() {
        pending.extend(expr.children());
        if let ExprKind::Call(callee, _) = expr.kind
            && reached.insert(callee)
        {
            pending.push(&defs[callee.0].body);
        }
    }
    let is_within = |inner: Span| {
        let mut spans = reached.iter().map(|id| defs[id.0].header.span);
        spans.any(|span| span.file == inner.file && (span.start..span.end).contains(&inner.start))
    };
    let findings = run.outcome.findings.iter().map(|finding| &finding.problem);
    let faults = run.problems.iter().chain(findings);
    let faults = faults.filter(|problem| !problem.code.is_warning() && is_within(problem.span));
    faults.map(|problem| Diagnostic::new(&run.program, problem)).collect()
}
