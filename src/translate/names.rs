//! What the user called each variable, kept for reports.

use crate::elaborate::tree::Name;
use excert_kernel::Term;
use rustc_hash::FxHashMap;

/// The user's names for variables, and for the fields that patterns have named.
#[derive(Clone, Default)]
pub(crate) struct Names {
    pub given: FxHashMap<Term, Name>,
    pub binders: Vec<Term>,
}

impl Names {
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
