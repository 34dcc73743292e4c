//! Which imported declarations of the library a job can come to use. The others are left out.
//!
//! It can use what its files name, what a law brings in once that law's calls have come up, and
//! what the stored proofs of all these mention. Runs bring the rules that `auto` has for them.

use super::jobs::Job;
use super::mentions::{Mentions, Visitor};
use super::stored::Cursor;
use super::theory::{Theory, module};
use crate::elaborate::tree::{Def, DefId, Item, Justification, Program, TheoremId, Type};
use crate::object::{Archive, Constants, Cues, Slot};
use crate::syntax::FileId;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What has not been reached.
#[derive(Default)]
pub(crate) struct Reach<'p> {
    /// Each with its group, and the group's first slot.
    defs: FxHashMap<DefId, (&'p [DefId], Slot)>,
    theorems: FxHashMap<TheoremId, (&'p [TheoremId], Slot)>,
    /// Of the marked ones among those theorems.
    cues: FxHashMap<TheoremId, Cues>,
    /// The definition that each of the archive's constants stands for.
    constants: FxHashMap<u32, DefId>,
}

impl<'p> Reach<'p> {
    pub fn of(program: &'p Program, job: &Job, archive: &Rc<Archive>) -> Self {
        let (mut reach, mut pending) = (Self::default(), Mentions::default());
        for &file in &job.order {
            let mut cursor = Cursor::new(archive, program, file);
            for item in &program.module_at(file).items {
                if let (Some(cursor), Item::Defs(group)) = (&cursor, item) {
                    reach.constants.extend((cursor.constant()..).zip(group.iter().copied()));
                }
                match cursor.as_ref().filter(|_| !job.owns(file)) {
                    Some(cursor) => reach.wait(program, item, cursor, &mut pending),
                    None => add_item(program, item, &mut pending),
                }
                cursor.iter_mut().for_each(|cursor| cursor.skip(item));
            }
        }
        let run = program.shipped_def("cutOff");
        loop {
            reach.follow(program, archive, &mut pending);
            if run.is_some_and(|def| !reach.defs.contains_key(&def)) {
                pending.theorems.extend(super::runs::rules(program));
                reach.follow(program, archive, &mut pending);
            }
            let has_come_up = |constant: &u32| {
                reach.constants.get(constant).is_some_and(|def| !reach.defs.contains_key(def))
            };
            let is_cued =
                |cues: &Cues| cues.triggers.iter().any(|calls| calls.iter().all(has_come_up));
            let cued = reach.cues.iter().filter(|(_, cues)| is_cued(cues));
            pending.theorems.extend(cued.map(|(&theorem, _)| theorem));
            if pending.theorems.is_empty() {
                return reach;
            }
        }
    }

    /// Lists a stored item as not reached, and as wanted if every run may want it.
    fn wait(&mut self, program: &Program, item: &'p Item, cursor: &Cursor, pending: &mut Mentions) {
        let stored = cursor.proofs();
        match item {
            Item::Data(_) => {}
            Item::Defs(group) => {
                self.defs.extend(group.iter().map(|&id| (id, (&group[..], stored.slot))));
                pending.defs.extend(group.iter().filter(|id| is_measure(&program.defs[id.0])));
            }
            Item::Theorems(group) => {
                for (&id, slot) in group.iter().zip(stored.slot..) {
                    self.theorems.insert(id, (group, stored.slot));
                    if program.is_axiom(id) {
                        pending.theorems.push(id);
                    } else {
                        self.cues.extend(stored.archive.cues(slot).map(|cues| (id, cues)));
                    }
                }
            }
        }
    }

    fn follow(&mut self, program: &Program, archive: &Archive, pending: &mut Mentions) {
        loop {
            let slots = if let Some(id) = pending.defs.pop() {
                let Some(&(group, first)) = self.defs.get(&id) else { continue };
                for id in group {
                    self.defs.remove(id);
                    pending.add_def(&program.defs[id.0]);
                }
                first..first + 1
            } else if let Some(id) = pending.theorems.pop() {
                let Some(&(group, first)) = self.theorems.get(&id) else { continue };
                for id in group {
                    self.theorems.remove(id);
                    self.cues.remove(id);
                    pending.add_statement(program.statement(*id));
                }
                first..first + group.len() as Slot
            } else {
                return;
            };
            let mentioned = slots.flat_map(|slot| archive.summary(slot).constants);
            pending.defs.extend(mentioned.filter_map(|constant| self.constants.get(&constant)));
        }
    }

    pub fn includes(&self, item: &Item) -> bool {
        match item {
            Item::Data(_) => true,
            Item::Defs(group) => !group.iter().any(|id| self.defs.contains_key(id)),
            Item::Theorems(group) => !group.iter().any(|id| self.theorems.contains_key(id)),
        }
    }

    /// The search treats a definition by whether it has laws, even laws that it cannot use here.
    pub fn leave_out(&self, theory: &mut Theory<'_>, file: FileId, item: &Item) {
        let Item::Theorems(group) = item else { return };
        for cues in group.iter().filter_map(|id| self.cues.get(id)) {
            let actual = |stored| theory.symbols().constant(*self.constants.get(stored)?).ok();
            let [heads, inner] = [&cues.heads, &cues.inner]
                .map(|constants| constants.iter().filter_map(actual).collect::<Constants>());
            theory.library.note_law(module(file), &heads, &inner);
        }
    }
}

fn add_item(program: &Program, item: &Item, mentions: &mut Mentions) {
    match item {
        Item::Data(_) => {}
        Item::Defs(group) => group.iter().for_each(|id| mentions.add_def(&program.defs[id.0])),
        Item::Theorems(group) => {
            for theorem in group.iter().map(|&id| program.theorem(id)) {
                mentions.add_statement(theorem);
                if let Justification::Proof(proof) = &theorem.justification {
                    mentions.add_proof(proof);
                }
            }
        }
    }
}

/// Whether it could be suggested for a missing `decreases`.
pub(crate) fn is_measure(def: &Def) -> bool {
    let [parameter] = def.params[..] else { return false };
    def.locals[def.result.0].ty == Type::Int && matches!(def.locals[parameter.0].ty, Type::Data(..))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certify::run::{prove_from, prove_job};
    use crate::certify::{Options, stored};
    use crate::elaborate::{Input, elaborate};
    use crate::explain::Plain;
    use crate::threads::on_deep_stack;
    use crate::translate::Status;
    use excert_kernel::Op;

    /// A program with one file for each shipped definition and theorem, which cites just that.
    fn citing_each() -> Program {
        let mut library = elaborate(Vec::new());
        library.load_library();
        let Program { modules, defs, .. } = &library.program;
        let theorems =
            library.program.theorem_ids().map(|id| &library.program.statement(id).header);
        let headers = defs.iter().map(|def| &def.header).chain(theorems);
        let inputs = headers.filter(|header| header.keyword.file != FileId(0)).map(|header| {
            let (module, name) = (&modules[header.keyword.file.0 as usize].name, &header.name);
            let text = format!("import {module} theorem t shows true by {module}.{name}");
            Input { name: format!("{name}.xcert"), path: None, bytes: text.into() }
        });
        let elaborated = elaborate(inputs.collect());
        assert!(elaborated.problems.is_empty(), "{:?}", elaborated.problems);
        elaborated.program
    }

    #[test]
    fn all_that_is_reached_can_be_replayed_without_the_rest() {
        on_deep_stack(|| {
            let program = citing_each();
            let jobs = Job::split(&program);
            assert!(jobs.len() > 250);
            for job in jobs {
                let (theory, outcome) = prove_job(&program, &job, Options::RECORDING, &Plain);
                let name = &program.source(job.own[0]).name;
                let mut faults = outcome.findings.iter().filter(|f| !f.problem.code.is_warning());
                assert!(faults.next().is_none(), "{name}: {:?}", outcome.findings);
                let archive = stored::open(&Theory::new(&program, &Plain)).unwrap();
                let reach = Reach::of(&program, &job, &archive);
                let items = job.order.iter().flat_map(|&file| &program.module_at(file).items);
                for item in items.filter(|item| reach.includes(item)) {
                    match item {
                        Item::Data(_) => {}
                        Item::Defs(group) => {
                            assert!(theory.symbols().constant(group[0]).is_ok(), "{name}")
                        }
                        Item::Theorems(group) => {
                            assert_eq!(
                                outcome.theorems[&group[0]].status,
                                Status::Certified,
                                "{name}"
                            );
                        }
                    }
                }
            }
        });
    }

    #[test]
    fn leaving_a_law_out_does_not_change_how_a_definition_is_treated() {
        on_deep_stack(|| {
            let program = citing_each();
            for job in Job::split(&program).iter().step_by(9) {
                let (part, mut whole) = (
                    prove_job(&program, job, Options::default(), &Plain).0,
                    Theory::new(&program, &Plain),
                );
                let archive = stored::open(&whole);
                prove_from(&mut whole, archive, job, None, Options::default());
                assert!(part.theorems.len() < whole.theorems.len());
                for def in (0..program.defs.len())
                    .map(DefId)
                    .filter(|&def| part.ledger.def_status(def).is_some())
                {
                    let [part, whole] = [&part, &whole].map(|theory| {
                        let op = Op::Defined(theory.symbols().constant(def).unwrap());
                        let scope = theory.scope(job.own[0]);
                        (
                            theory.library.has_laws(scope, op),
                            theory.library.is_combinator(scope, op),
                        )
                    });
                    assert_eq!(part, whole, "{}", program.defs[def.0].header.name);
                }
            }
        });
    }
}
