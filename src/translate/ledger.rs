//! What the kernel has accepted so far of one program, and how far each part can be trusted.

use super::declaration::{Group, Statement};
use super::status::{Status, recall_axiom, status_of_axiom};
use super::symbols::Symbols;
use crate::elaborate::tree::{DataId, DefId, Program, TheoremId};
use excert_kernel::{Error, Kernel, Result, Rule, Term, Theorem};
use rustc_hash::FxHashMap;
use std::ops::Deref;

pub(crate) struct Ledger<'p> {
    pub program: &'p Program,
    pub(super) symbols: Symbols,
    def_statuses: FxHashMap<DefId, Status>,
    /// The axioms that the program states, by their statement.
    axioms: FxHashMap<Term, Vec<TheoremId>>,
    /// The false axioms that stand in for proofs of an earlier run, each with that proof's standing.
    recalled: FxHashMap<Term, Standing>,
    /// Each group of definitions with the inference that made it, in the kernel's order.
    pub(super) groups: Vec<(Vec<DefId>, Theorem)>,
    /// Each theorem and axiom with the inference that concludes its statement.
    pub(super) proofs: Vec<(TheoremId, Theorem)>,
}

/// A [`Standing`] that can be read, and neither made nor changed outside this module.
#[derive(Clone, Debug)]
pub(crate) struct Judgement(Standing);

#[derive(Clone, Debug)]
pub(crate) struct Standing {
    pub theorem: TheoremId,
    pub status: Status,
    /// The axioms that the kernel recorded under it. An axiom rests on itself.
    pub axioms: Vec<TheoremId>,
}

impl Deref for Judgement {
    type Target = Standing;

    fn deref(&self) -> &Standing {
        &self.0
    }
}

impl Judgement {
    /// The same judgement in a later reading of the text, where theorems have other numbers.
    pub fn renumbered(&self, number: impl Fn(TheoremId) -> Option<TheoremId>) -> Option<Self> {
        let mut axioms =
            self.axioms.iter().map(|&axiom| number(axiom)).collect::<Option<Vec<_>>>()?;
        axioms.sort_unstable();
        Some(Self(Standing { theorem: number(self.theorem)?, status: self.status, axioms }))
    }
}

#[cfg(test)]
impl Judgement {
    pub fn forged(theorem: TheoremId, status: Status) -> Self {
        Self(Standing { theorem, status, axioms: Vec::new() })
    }
}

impl<'p> Ledger<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (symbols, def_statuses, axioms, recalled, groups, proofs) = Default::default();
        Self { program, symbols, def_statuses, axioms, recalled, groups, proofs }
    }

    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    pub fn into_symbols(self) -> Symbols {
        self.symbols
    }

    pub fn def_status(&self, id: DefId) -> Option<Status> {
        self.def_statuses.get(&id).copied()
    }

    /// The inference that made each group of definitions, in order.
    pub fn definitions(&self) -> impl Iterator<Item = Theorem> {
        self.groups.iter().map(|(_, made)| *made)
    }

    pub fn declare_data(&mut self, kernel: &Kernel, id: DataId) -> Result<()> {
        self.symbols.declare_data(kernel, self.program, id)
    }

    /// Has the kernel make the group's constants, from a proof of each member's obligation, and gives
    /// their specifications. Their status is no better than `status`.
    pub fn define(
        &mut self,
        kernel: &Kernel,
        group: &Group,
        proofs: Vec<Theorem>,
        status: Status,
    ) -> Result<Theorem> {
        let first = kernel.next_constant()?;
        let specifications = kernel.infer(Rule::Define(group.functions.clone(), proofs))?;
        let status = status.max(group.status).max(self.status_of(kernel, specifications)?);
        for (&id, constant) in group.ids.iter().zip(first..) {
            self.symbols.declare_constant(id, constant);
            self.def_statuses.insert(id, status);
        }
        self.groups.push((group.ids.clone(), specifications));
        Ok(specifications)
    }

    /// Stands in for a proof that an earlier kernel has judged. What rests on it gets that standing.
    pub fn recall(
        &mut self,
        kernel: &Kernel,
        statement: &Statement,
        earlier: &Judgement,
    ) -> Result<Theorem> {
        if earlier.theorem != statement.id {
            return Err(Error::Refused("what is recalled is about another statement"));
        }
        // As for a gap, no source text can state this axiom, and only this ledger gives it a good status.
        let falsehood = recall_axiom(kernel, self.recalled.len())?;
        self.recalled.insert(falsehood, earlier.0.clone());
        let falsehood = kernel.infer(Rule::Axiom(falsehood))?;
        kernel.infer(Rule::Propagate(vec![falsehood], statement.formula(kernel)?))
    }

    /// The best status that the axioms under a theorem allow.
    pub fn status_of(&self, kernel: &Kernel, theorem: Theorem) -> Result<Status> {
        kernel.axioms(theorem)?.iter().try_fold(Status::Certified, |worst, axiom| {
            let recalled = self.recalled.get(axiom).map(|standing| Ok(standing.status));
            Ok(worst.max(recalled.unwrap_or_else(|| status_of_axiom(kernel, *axiom))?))
        })
    }

    /// The standing of a statement that has this proof. It is no better than `status`.
    pub fn judge(
        &mut self,
        kernel: &Kernel,
        statement: &Statement,
        proof: Theorem,
        status: Status,
    ) -> Result<Judgement> {
        let (program, theorem, formula) = (self.program, statement.id, statement.formula(kernel)?);
        if kernel.conclusion(proof)? != formula || !kernel.hypotheses(proof)?.is_empty() {
            return Err(Error::Refused("its proof is of another statement"));
        }
        if program.is_axiom(theorem) {
            self.axioms.entry(formula).or_default().push(theorem);
        }
        self.proofs.push((theorem, proof));
        // An axiom may be stated twice: this names the first one in scope.
        let home = |id: TheoremId| program.statement(id).header.keyword.file;
        let imports = &program.module_at(home(theorem)).imports;
        let in_scope =
            |&axiom: &TheoremId| home(axiom) == home(theorem) || imports.contains(&home(axiom));
        let named = |axiom: &Term| self.axioms.get(axiom)?.iter().copied().find(in_scope);
        let mut axioms: Vec<_> = kernel.axioms(proof)?.iter().filter_map(named).collect();
        let recalled = kernel.axioms(proof)?;
        axioms.extend(
            recalled.iter().filter_map(|axiom| self.recalled.get(axiom)).flat_map(|it| &it.axioms),
        );
        axioms.sort_unstable();
        axioms.dedup();
        let status = status.max(statement.status).max(self.status_of(kernel, proof)?);
        Ok(Judgement(Standing { theorem, status, axioms }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::elaborate::{Input, elaborate};
    use crate::threads::on_deep_stack;
    use crate::translate::{Context, gap};
    use std::cell::Cell;

    #[test]
    fn only_a_closed_proof_of_the_very_statement_is_certified() {
        on_deep_stack(|| {
            let text = "theorem t(n: Int) shows n = n by algebra";
            let read =
                elaborate(vec![Input { name: "a.xcert".into(), path: None, bytes: text.into() }]);
            let id = read.program.theorems_of(read.roots[0]).next().unwrap();
            let (kernel, mut ledger) = (&Kernel::new(), Ledger::new(&read.program));
            let context = Context { kernel, ledger: &ledger, variables: &Cell::new(0) };
            let (statement, _) = Statement::new(context, id).unwrap();
            let (formula, claim) = (statement.formula(kernel).unwrap(), statement.claim());
            let mut status = |proof: Result<Theorem>| {
                ledger
                    .judge(kernel, &statement, proof?, Status::Certified)
                    .map(|found| found.status)
            };

            let open = kernel.infer(Rule::Compute(None, claim.formula)).unwrap();
            let closed = kernel.infer(Rule::Generalise(claim.parameters.clone(), open));
            assert_eq!(status(closed), Ok(Status::Certified));
            assert!(status(Ok(open)).is_err());
            assert!(status(kernel.infer(Rule::Assume(formula))).is_err());
            assert_eq!(status(kernel.infer(Rule::Axiom(formula))), Ok(Status::Assumed));
            assert_eq!(status(gap(kernel, formula, Status::Open)), Ok(Status::Open));
        });
    }

    #[test]
    fn a_recalled_proof_keeps_its_standing_and_serves_no_other_statement() {
        on_deep_stack(|| {
            let text = "theorem t shows 1 = 1 by todo theorem other shows 1 = 2 by todo";
            let read =
                elaborate(vec![Input { name: "a.xcert".into(), path: None, bytes: text.into() }]);
            let (kernel, mut ledger) = (&Kernel::new(), Ledger::new(&read.program));
            let stated = |id| {
                let context = Context { kernel, ledger: &ledger, variables: &Cell::new(0) };
                Statement::new(context, id).unwrap().0
            };
            let statements = Vec::from_iter(read.program.theorems_of(read.roots[0]).map(stated));
            let (own, other) = (&statements[0], &statements[1]);
            let hole = gap(kernel, own.formula(kernel).unwrap(), Status::Open).unwrap();
            let earlier = ledger.judge(kernel, own, hole, Status::Certified).unwrap();

            let recalled = ledger.recall(kernel, own, &earlier).unwrap();
            assert_eq!(ledger.status_of(kernel, recalled), Ok(Status::Open));
            assert!(ledger.recall(kernel, other, &earlier).is_err());
        });
    }
}
