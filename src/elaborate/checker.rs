//! The state in which one declaration is checked: its locals, what is in scope, and its faults.

use super::field::Selection;
use super::names::{Meaning, Scopes, Signature};
use super::runs::Runs;
use super::solver::{Failure, Reason, Solver, Ty};
use super::suggest::{self, Role};
use super::tree::{Local, LocalId, Name, Program, TheoremId, Type};
use crate::diagnostic::{Code, Problem};
use crate::limits::{
    ELABORATION_STEPS_PER_BYTE, MAX_ELABORATION_STEPS, MAX_TYPE_SIZE, MIN_ELABORATION_STEPS,
};
use crate::syntax::ast::{self, Ident, Path};
use crate::syntax::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The file whose names are in scope.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub file: FileId,
    /// `None` for an expression from outside the file.
    pub tree: Option<&'a ast::File>,
    /// Whether an import failed, which would explain any unknown name.
    pub lost_import: bool,
}

/// Local names, where an inner one hides an outer one.
pub(super) struct Bindings<T> {
    by_name: FxHashMap<Name, SmallVec<[T; 1]>>,
    order: Vec<Name>,
}

impl<T> Bindings<T> {
    fn new() -> Self {
        Self { by_name: FxHashMap::default(), order: Vec::new() }
    }

    pub fn push(&mut self, name: Name, value: T) {
        self.by_name.entry(name.clone()).or_default().push(value);
        self.order.push(name);
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.by_name.get(name)?.last()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.order.iter().map(|name| &**name)
    }

    fn truncate(&mut self, length: usize) {
        for name in self.order.drain(length..) {
            self.by_name.get_mut(&name).and_then(SmallVec::pop);
        }
    }
}

pub(super) struct Checker<'a> {
    pub program: &'a Program,
    pub scopes: &'a Scopes,
    pub place: Place<'a>,
    /// Present if the file can speak of runs.
    pub runs: Option<&'a Runs>,
    pub problems: &'a mut Vec<Problem>,
    /// Where to note each mention of a faulty declaration.
    pub faulty_uses: Option<&'a mut Vec<(Span, Name)>>,
    /// The whole declaration.
    pub span: Span,
    /// Whether it has a fault, or mentions something that has one.
    pub failed: bool,
    pub solver: Solver,
    pub locals: Vec<Local>,
    /// The locals whose types are filled in once they are solved.
    inferred: Vec<(LocalId, Ty)>,
    /// Each use of a field.
    pub selections: Vec<Selection>,
    /// The parameters of lambdas that have no type written.
    pub untyped: Vec<(Ty, Span)>,
    /// The types at which values are compared, or given to a type variable and so may be.
    pub compared: Vec<(Ty, Span)>,
    /// The right operands of `^`.
    pub exponents: Vec<Span>,
    pub variables: Bindings<(LocalId, Ty)>,
    /// Each named `have`, with its parameters.
    pub facts: Bindings<(LocalId, Vec<LocalId>)>,
    /// The type variables that may be mentioned, if not all.
    pub type_variables: Option<Vec<Name>>,
    /// The keyword of the definition's clause being read, which may not mention its group.
    pub clause: Option<&'static str>,
    /// Whether it is a `loop def`.
    pub is_loop: bool,
    /// The theorems being proved together, which are cited at their own types.
    pub group: &'a [(TheoremId, Signature)],
}

impl<'a> Checker<'a> {
    pub fn new(
        program: &'a Program,
        place: Place<'a>,
        problems: &'a mut Vec<Problem>,
        span: Span,
    ) -> Self {
        let steps = ((span.end - span.start) as usize).saturating_mul(ELABORATION_STEPS_PER_BYTE);
        let runs = program.runs_in(place.file);
        Self {
            program,
            runs,
            is_loop: false,
            scopes: &program.scopes,
            place,
            problems,
            faulty_uses: None,
            span,
            failed: false,
            solver: Solver::new(
                steps.clamp(MIN_ELABORATION_STEPS, MAX_ELABORATION_STEPS),
                runs.map(|runs| [runs.dist, runs.run]),
            ),
            locals: Vec::new(),
            inferred: Vec::new(),
            selections: Vec::new(),
            untyped: Vec::new(),
            compared: Vec::new(),
            exponents: Vec::new(),
            variables: Bindings::new(),
            facts: Bindings::new(),
            type_variables: None,
            clause: None,
            group: &[],
        }
    }

    pub fn report(&mut self, problem: Problem) {
        self.failed = true;
        self.problems.push(problem);
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Problem::new(code, span, message));
    }

    /// What a name outside the declaration stands for. If nothing usable, the declaration fails.
    pub fn global(&mut self, path: &Path, role: Role) -> Option<Meaning> {
        let word = &path.name.text;
        match self.scopes.find(self.program, self.place.file, role.space(), path) {
            Ok(Meaning::Broken) if self.place.tree.is_none() => {
                let message = format!("`{word}` cannot be used, as its declaration has a fault");
                self.error(Code::Name, path.span(), message);
            }
            Ok(Meaning::Broken) => {
                self.faulty_uses.iter_mut().for_each(|uses| uses.push((self.span, word.clone())))
            }
            Ok(meaning) => {
                self.warn_of_captured_qualifier(path, role);
                return Some(meaning);
            }
            Err(rivals) => match rivals[..] {
                [first, second] => self.report(self.ambiguous(path, first, second)),
                _ if self.place.lost_import => {}
                _ => self.report(self.unknown_name(path, role)),
            },
        }
        self.failed = true;
        None
    }

    fn ambiguous(&self, path: &Path, first: FileId, second: FileId) -> Problem {
        let [one, other] = [first, second]
            .map(|file| self.program.qualifier(self.place.file, file, &path.name.text));
        let [first, second] = [first, second].map(|file| self.program.module_at(file));
        let word = &path.name.text;
        let message = format!(
            "`{word}` is declared in both `{}` and `{}`",
            first.source.name, second.source.name
        );
        Problem::new(Code::Name, path.span(), message)
            .note(format!("qualify it: `{one}.{word}` or `{other}.{word}`"))
    }

    /// Runs `inside`, and then forgets the names that it bound.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, facts) = (self.variables.order.len(), self.facts.order.len());
        let result = inside(self);
        self.variables.truncate(variables);
        self.facts.truncate(facts);
        result
    }

    /// A local that no name refers to.
    pub fn local(&mut self, name: Name, ty: Type, span: Span) -> LocalId {
        self.locals.push(Local { name, ty, span, scope: None });
        LocalId(self.locals.len() - 1)
    }

    /// Brings a local of known type into scope.
    pub fn expose(&mut self, id: LocalId) {
        let local = &self.locals[id.0];
        self.variables.push(local.name.clone(), (id, self.solver.exactly(&local.ty)));
    }

    /// A new local in scope, whose type is being inferred.
    pub fn bind(&mut self, name: &Ident, ty: Ty) -> LocalId {
        let id = self.local(name.text.clone(), Type::Int, name.span);
        self.inferred.push((id, ty));
        self.variables.push(name.text.clone(), (id, ty));
        id
    }

    /// Reports any name that is bound twice at once.
    pub fn distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Ident>) {
        let mut seen = FxHashSet::default();
        for name in names {
            if *name.text != *"_" && !seen.insert(&name.text) {
                self.error(Code::Name, name.span, format!("`{}` is bound twice here", name.text));
            }
        }
    }

    /// Solves the types and, if nothing has failed, writes the typed tree with `finish`.
    pub fn conclude<T>(&mut self, finish: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.settle_selections();
        self.solver.solve();
        self.report_failures();
        if self.failed {
            return None;
        }
        self.warn_of_narrow_functions();
        for (id, ty) in std::mem::take(&mut self.inferred) {
            self.locals[id.0].ty = self.solver.solution(ty, self.locals[id.0].span);
        }
        let finished = finish(self);
        self.report_failures();
        (!self.failed).then_some(finished)
    }

    fn report_failures(&mut self) {
        let mut failures = std::mem::take(&mut self.solver.failures);
        failures.sort_by_key(|failure| failure.span);
        failures.dedup_by_key(|failure| failure.span);
        for failure in failures {
            let problem = self.explain(&failure);
            self.report(problem);
        }
    }

    fn explain(&self, failure: &Failure) -> Problem {
        let span = failure.span;
        let (found, wanted, shape_fits) = match failure.reason {
            Reason::Mismatch(found, wanted) => (found, wanted, false),
            Reason::Narrowing(found, wanted) => (found, wanted, true),
            Reason::Circular => {
                return Problem::new(
                    Code::Type,
                    span,
                    "the type of this would have to contain itself",
                );
            }
            Reason::TooLarge => return type_too_large(span),
            Reason::OutOfSteps => {
                let message = format!(
                    "this declaration passes the limit of {} steps for working out its types",
                    self.solver.budget
                );
                return Problem::new(Code::Limit, span, message);
            }
        };
        let expected = match !shape_fits && self.solver.is_any_number(wanted) {
            true => "a number".to_owned(),
            false => self.describe(wanted),
        };
        let message = format!("expected {expected}, found {}", self.describe(found));
        let problem = Problem::new(Code::Type, span, message);
        match [found, wanted].map(|ty| self.solver.sketch(ty)) {
            [Type::Real, Type::Int] if self.is_exponent(span) => self.real_exponent(problem),
            [Type::Real, Type::Int] if self.program.text(span).contains('/') => problem
                .note("`/` always gives a `Real`; `div` divides whole numbers and rounds down"),
            [Type::Data(found, _), Type::Data(wanted, _)]
if self.runs.is_some_and(|runs| [found, wanted] == [runs.run, runs.dist]) => {
problem.note("a distribution can stand for a run, but a run may not end, so it is no distribution")
}
[Type::Data(..), wanted] if shape_fits && mentions_real(&wanted) => {
                problem.note("a number widens by itself, but not inside a list or other data")
            }
            [Type::Function(..), wanted] if !matches!(wanted, Type::Function(..)) => {
                problem.note("this is a function that has not been given its arguments")
            }
            [Type::Bool, Type::Int | Type::Real] => {
                problem.note("to count a condition, write `if ... then 1 else 0`")
            }
            sides => match sides.iter().find_map(misspelt_type) {
                Some(note) => problem.note(note),
                None => problem,
            },
        }
    }

    /// A type as far as it is known, for a message.
    pub fn describe(&self, ty: Ty) -> String {
        format!("`{}`", self.program.show_type(self.place.file, &self.solver.sketch(ty)))
    }
}

fn mentions_real(ty: &Type) -> bool {
    *ty == Type::Real || ty.parts().any(mentions_real)
}

fn misspelt_type(ty: &Type) -> Option<String> {
    let Type::Var(name) = ty else { return None };
    let meant = suggest::nearest(name, ["Bool", "Int", "Nat", "Real"].into_iter())?;
    Some(format!("`{name}` is lower-case, so it is a type variable; did you mean `{meant}`?"))
}

pub(super) fn type_too_large(span: Span) -> Problem {
    let message = format!("this type passes the limit of {MAX_TYPE_SIZE} parts");
    Problem::new(Code::Limit, span, message)
}

pub(super) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}
