//! All that has been defined and proved so far in one kernel.

use super::explainer::{Explainer, Inquiry};
use super::outcome::SearchRecord;
use super::selection::Selection;
use crate::elaborate::tree::{Def, Expr, ExprKind, Item, Looping, Program, TheoremId};
use crate::syntax::{FileId, Span};
use crate::translate::{self, Context, Ledger, Status, Symbols};
use excert_kernel::{Op, Result, Term, Theorem};
use excert_prover::{Lemma, Library, Logic, Module, Scope};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// What the prover's library does not hold of a `loop def`, whose equation there is the one that users cite.
pub(crate) struct Loop {
    pub stage: Op,
    /// That it is the limit of its stages.
    pub definition: Rc<Lemma>,
    /// The loops of its `mutual` block, or itself alone.
    pub group: Vec<Op>,
}

pub(crate) struct Theory<'p> {
    pub program: &'p Program,
    pub logic: Logic,
    pub ledger: Ledger<'p>,
    pub library: Library,
    pub theorems: FxHashMap<TheoremId, (Rc<Lemma>, Status)>,
    pub loops: FxHashMap<Op, Loop>,
    /// The marked theorems that are open or failed, which a search may use without their being cited.
    pub unproved: Vec<(TheoremId, Rc<Lemma>)>,
    /// The predicates that refined types are made of, such as `proper`.
    pub refinements: Vec<Op>,
    pub explainer: &'p dyn Explainer,
    /// In a run that only seeks advice, and proves nothing.
    pub inquiry: Option<&'p dyn Inquiry>,
    /// In a run that builds on an earlier one.
    pub selection: Option<&'p dyn Selection>,
    /// In a run that is traced.
    pub searches: RefCell<Vec<SearchRecord>>,
    /// Each file's imports, as the prover names them, in the order in which they come into scope.
    imports: Vec<OnceCell<Vec<Module>>>,
    /// The declaration at hand, which does not see the imports that follow it.
    pub at: Option<Span>,
}

/// A file as the prover names it.
pub(crate) fn module(file: FileId) -> Module {
    Module(file.0)
}

impl<'p> Theory<'p> {
    pub fn new(program: &'p Program, explainer: &'p dyn Explainer) -> Self {
        let (logic, library, theorems, refinements, searches) = Default::default();
        let (ledger, imports) =
            (Ledger::new(program), vec![OnceCell::new(); program.modules.len()]);
        Self {
            program,
            logic,
            ledger,
            library,
            theorems,
            loops: FxHashMap::default(),
            unproved: Vec::new(),
            refinements,
            explainer,
            inquiry: None,
            selection: None,
            searches,
            imports,
            at: None,
        }
    }

    pub fn symbols(&self) -> &Symbols {
        self.ledger.symbols()
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            kernel: &self.logic,
            ledger: &self.ledger,
            variables: self.logic.variable_supply(),
        }
    }

    pub fn scope(&self, file: FileId) -> Scope<'_> {
        let own = self.program.module_at(file);
        let imports = self.imports[file.0 as usize].get_or_init(|| {
            let mut imports = own.imports.clone();
            imports.sort_by_cached_key(|&import| own.imported_from(import));
            imports.into_iter().map(module).collect()
        });
        let is_ahead = |start: u32| self.at.is_some_and(|at| at.file == file && at.start < start);
        let ahead = own.late_imports.iter().filter(|late| is_ahead(late.1)).count();
        Scope { module: module(file), imports: &imports[..imports.len() - ahead] }
    }

    /// Whether a proof in `file` may draw on `home`.
    pub fn sees(&self, file: FileId, home: FileId) -> bool {
        self.scope(file).sees(module(home))
    }

    /// Notes the predicates without recursion that the refinements among some clauses call.
    pub fn note_refinements<'e>(&mut self, clauses: impl IntoIterator<Item = &'e Expr>) {
        // Every part of a refinement's condition has the place of the type's name.
        let is_refinement =
            |clause: &&Expr| clause.children().first().is_some_and(|part| part.span == clause.span);
        let mut pending: Vec<_> = clauses.into_iter().filter(is_refinement).collect();
        while let Some(condition) = pending.pop() {
            pending.extend(condition.children());
            if let (ExprKind::Call(def, _), crate::elaborate::tree::Type::Bool) =
                (&condition.kind, &condition.ty)
                && let Ok(op) = self.symbols().constant(*def).map(Op::Defined)
                && self.library.definition(op).is_some_and(|definition| !definition.may_repeat)
                && !self.refinements.contains(&op)
            {
                self.refinements.push(op);
            }
        }
    }

    pub fn def_of(&self, op: Op) -> Option<&'p Def> {
        let Op::Defined(constant) = op else { return None };
        Some(&self.program.defs[self.symbols().def_id(constant)?.0])
    }

    pub fn loop_of(&self, op: Op) -> Option<&Loop> {
        self.loops.get(&op)
    }

    pub fn loop_of_stage(&self, op: Op) -> Option<Op> {
        let Looping::Stage { of } = self.def_of(op)?.looping else { return None };
        self.symbols().constant(of).ok().map(Op::Defined)
    }

    /// Whether two definitions are of one `mutual` block.
    pub fn defined_together(&self, one: Op, other: Op) -> bool {
        let id = |op: Op| {
            if let Op::Defined(constant) = op { self.symbols().def_id(constant) } else { None }
        };
        let (Some(one), Some(other)) = (id(one), id(other)) else { return false };
        let mut items =
            self.program.module_at(self.program.defs[one.0].header.keyword.file).items.iter();
        items.any(|item| matches!(item, Item::Defs(group) if group.contains(&one) && group.contains(&other)))
    }

    pub fn in_one_loop_group(&self, one: Op, other: Op) -> bool {
        self.loop_of(one).is_some_and(|it| it.group.contains(&other))
    }

    /// The loops that a term calls, with the others of their groups.
    pub fn loops_in(&self, term: Term) -> Vec<Op> {
        let (logic, mut found) = (&self.logic, Vec::new());
        for part in if self.loops.is_empty() { Vec::new() } else { logic.subterms(term, |_| true) }
        {
            for &op in self.loop_of(logic.op(part)).iter().flat_map(|it| &it.group) {
                found.extend((!found.contains(&op)).then_some(op));
            }
        }
        found
    }

    pub fn gap(&self, goal: Term, status: Status) -> Result<Theorem> {
        translate::gap(&self.logic, goal, status)
    }
}
