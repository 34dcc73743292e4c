//! A theorem's statement and a group of definitions, as the kernel takes them.

use super::expression::{Context, Ranges, Translator};
use super::formula::{Variables, conjunction, function_type, implication};
use super::status::Status;
use crate::elaborate::tree::{Def, DefId, LocalId, TheoremId};
use excert_kernel::{Claim, Function, Kernel, Result, Term};
use std::rc::Rc;

pub(crate) struct Statement {
    pub(super) id: TheoremId,
    claim: Claim,
    /// The worst status of the definitions that it mentions.
    pub(super) status: Status,
    /// The two sides of the claim's implication, for the proof.
    pub requires: Term,
    pub shows: Term,
    /// The patterns of each mark.
    pub patterns: Vec<Vec<Term>>,
}

impl Statement {
    /// With the translator that goes on to its proof.
    pub fn new(context: Context<'_>, id: TheoremId) -> Result<(Self, Translator<'_>)> {
        let (kernel, program) = (context.kernel, context.ledger.program);
        let source = program.statement(id);
        let variables = Variables::new(context.variables);
        let mut translator = Translator::new(context, variables, &source.header, &source.locals);
        let parameters = translator.introduce(&source.params)?;
        let requires = conjunction(kernel, &translator.terms(&source.requires)?)?;
        let (shows, metric) =
            (translator.term(&source.shows)?, translator.metric(&source.decreases)?);
        let patterns = source.marks.iter().map(|mark| translator.terms(&mark.patterns));
        let patterns = patterns.collect::<Result<_>>()?;
        let claim = Claim { parameters, metric, formula: implication(kernel, requires, shows)? };
        Ok((Self { id, claim, status: translator.status, requires, shows, patterns }, translator))
    }

    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The claim for all values of its parameters.
    pub fn formula(&self, kernel: &Kernel) -> Result<Term> {
        kernel.forall(&self.claim.parameters, self.claim.formula)
    }
}

/// Definitions that may call one another.
pub(crate) struct Group {
    pub(super) ids: Vec<DefId>,
    pub(super) functions: Vec<Function>,
    /// The worst status of the definitions that they mention.
    pub(super) status: Status,
}

impl Group {
    /// With each member's translator, which has its duties if `ranges` gives something.
    pub fn new<'t>(
        context: Context<'t>,
        ids: &[DefId],
        ranges: impl Fn(&'t Def) -> Option<Rc<dyn Ranges + 't>>,
    ) -> Result<(Self, Vec<Translator<'t>>)> {
        let (Context { kernel, ledger, .. }, mut stand_ins) = (context, Vec::new());
        let mut variables = Variables::new(context.variables);
        for &id in ids {
            let source = &ledger.program.defs[id.0];
            let ty =
                |local: &LocalId| ledger.symbols().kernel_type(kernel, &source.locals[local.0].ty);
            let from = source.params.iter().map(ty).collect::<Result<Vec<_>>>()?;
            let ty = function_type(kernel, &from, ty(&source.result)?)?;
            stand_ins.push((id, variables.fresh(kernel, ty)?));
        }
        let mut group =
            Self { ids: ids.to_vec(), functions: Vec::new(), status: Status::Certified };
        let mut translators = Vec::new();
        for &(id, itself) in &stand_ins {
            let source = &ledger.program.defs[id.0];
            let mut translator =
                Translator::new(context, variables.clone(), &source.header, &source.locals);
            translator.group.clone_from(&stand_ins);
            translator.duties = ranges(source).map(|ranges| (Vec::new(), ranges));
            let parameters = translator.introduce(&source.params)?;
            let requires = translator.clauses(&source.requires)?;
            let (metric, body) =
                (translator.metric(&source.decreases)?, translator.term(&source.body)?);
            let result = translator.introduce(&[source.result])?;
            let ensures = kernel.lambda(&result, translator.clauses(&source.ensures)?)?;
            let other = translator.fresh(kernel.type_of(itself))?;
            group.functions.push(Function {
                itself,
                other,
                parameters,
                metric,
                requires,
                ensures,
                body,
            });
            group.status = group.status.max(translator.status);
            translators.push(translator);
        }
        Ok((group, translators))
    }

    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// Any metric may be given: the kernel demands that it falls, and it is no part of the result.
    pub fn set_metric(&mut self, member: usize, metric: Vec<Term>) {
        self.functions[member].metric = metric;
    }
}
