//! What the user called each variable, kept for reports.

use crate::elaborate::tree::{Local, Name, Type};
use crate::syntax::Span;
use excert_kernel::{Kernel, Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The user's names for variables, and for the fields that patterns have named.
#[derive(Clone, Default)]
pub(crate) struct Names {
    pub given: FxHashMap<Term, Name>,
    pub binders: Vec<Term>,
    /// Of the variables that are functions, since the kernel's types do not group parameters.
    pub function_types: FxHashMap<Term, Type>,
    /// Of every local so far, any of which may hide a name from outside.
    pub locals: FxHashSet<Name>,
    /// The names that patterns give to fields, each of which holds only in some of the text.
    parts: FxHashMap<Term, Vec<Name>>,
    /// What each name of a pattern stands for, and where.
    scopes: FxHashMap<Name, Vec<(Term, Span)>>,
}

impl Names {
    pub(super) fn bind(&mut self, kernel: &Kernel, value: Term, local: &Local) {
        self.locals.insert(local.name.clone());
        match (local.scope, kernel.op(value)) {
            (None, Op::Variable(_)) => {
                self.give(value, &local.name);
                if matches!(local.ty, Type::Function(..)) {
                    self.function_types.insert(value, local.ty.clone());
                }
            }
            (None, _) => {}
            (Some(scope), op) => {
                self.scopes.entry(local.name.clone()).or_default().push((value, scope));
                if matches!(op, Op::Field(..)) {
                    let names = self.parts.entry(value).or_default();
                    names.extend((!names.contains(&local.name)).then(|| local.name.clone()));
                }
            }
        }
    }

    /// What the innermost pattern round a place has bound a name to.
    pub fn bound_at(&self, name: &str, place: Span) -> Option<Term> {
        let covers = |(_, scope): &&(Term, Span)| (scope.start..scope.end).contains(&place.start);
        self.scopes.get(name)?.iter().rfind(covers).map(|&(value, _)| value)
    }

    /// What a term is called at a place. A variable whose name a pattern has taken gets a prime.
    pub fn at(&self, kernel: &Kernel, term: Term, place: Span) -> Option<String> {
        let Some(name) = self.given.get(&term) else {
            let holds = |name: &&Name| self.bound_at(name, place) == Some(term);
            return self.parts.get(&term)?.iter().find(holds).map(Name::to_string);
        };
        let is_hidden = matches!(kernel.op(term), Op::Variable(_))
            && self.bound_at(name, place).is_some_and(|value| value != term)
            && !self.binders.contains(&term);
        Some(if is_hidden { format!("{name}'") } else { name.to_string() })
    }

    pub fn give(&mut self, term: Term, name: &Name) {
        self.given.entry(term).or_insert_with(|| name.clone());
    }

    /// Notes variables of lambdas. One that hides a variable of `outer` gets a prime.
    pub fn note_binders(&mut self, variables: &[Term], outer: &[Term]) {
        for variable in variables {
            while let Some(name) = self
                .given
                .get(variable)
                .filter(|&name| outer.iter().any(|other| self.given.get(other) == Some(name)))
            {
                self.given.insert(*variable, format!("{name}'").into());
            }
        }
        self.binders.extend(variables.iter().take(32usize.saturating_sub(self.binders.len())));
    }
}
