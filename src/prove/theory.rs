//! All that has been defined and proved so far, and how far each part can be trusted.

use super::Status;
use super::advice::Inquiry;
use super::lemma::Lemma;
use super::library::{Library, Scope};
use super::logic::Logic;
use super::symbols::Symbols;
use crate::elaborate::tree::{DefId, Program, TheoremId};
use crate::syntax::FileId;
use excert_kernel::{Op, Result, Rule, Term, Theorem};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(crate) struct Theory<'p> {
    pub program: &'p Program,
    pub logic: Logic,
    pub symbols: Symbols,
    pub library: Library,
    pub theorems: FxHashMap<TheoremId, (Rc<Lemma>, Status)>,
    pub def_statuses: FxHashMap<DefId, Status>,
    /// The axioms that the program states, by their statement.
    pub axioms: FxHashMap<Term, Vec<TheoremId>>,
    /// Each group of definitions with the inference that made it, in the kernel's order.
    pub groups: Vec<(Vec<DefId>, Theorem)>,
    /// Each theorem and axiom with the inference that concludes its statement.
    pub proofs: Vec<(TheoremId, Theorem)>,
    /// In a run that only seeks advice, and proves nothing.
    pub inquiry: Option<Inquiry>,
}

impl<'p> Theory<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (logic, symbols, library, theorems, def_statuses, axioms, groups, proofs) =
            Default::default();
        Self {
            program,
            logic,
            symbols,
            library,
            theorems,
            def_statuses,
            axioms,
            groups,
            proofs,
            inquiry: None,
        }
    }

    pub fn scope(&self, module: FileId) -> Scope<'p> {
        Scope { module, imports: &self.program.modules[module.0 as usize].imports }
    }

    /// A false axiom that no source text can state, one for holes and one for failures.
    fn gap_axiom(&self, status: Status) -> Result<Term> {
        self.logic.build(Op::Or, if status == Status::Open { &[] } else { &[Term::FALSE] })
    }

    /// Stands in for a missing proof, so that the rest can be checked. The kernel records a false
    /// axiom under all that rests on it.
    pub fn gap(&self, goal: Term, status: Status) -> Result<Theorem> {
        self.logic.propagate(&[self.logic.infer(Rule::Axiom(self.gap_axiom(status)?))?], goal)
    }

    /// Whether an axiom is one of the three laws of `log2`, whatever its name.
    pub fn is_log2_law(&self, axiom: Term) -> Result<bool> {
        let laws = self.logic.log2_laws()?.map(|law| self.logic.normal_form(law));
        Ok(laws.contains(&Ok(self.logic.normal_form(axiom)?)))
    }

    /// The best status that the axioms under a theorem allow.
    pub fn status_of(&self, theorem: Theorem) -> Result<Status> {
        self.logic.axioms(theorem)?.iter().try_fold(Status::Certified, |worst, &axiom| {
            Ok(worst.max(match axiom {
                _ if axiom == self.gap_axiom(Status::Failed)? => Status::Failed,
                _ if axiom == self.gap_axiom(Status::Open)? => Status::Open,
                _ if self.is_log2_law(axiom)? => Status::Certified,
                _ => Status::Assumed,
            }))
        })
    }
}
