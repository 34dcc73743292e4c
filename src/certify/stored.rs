//! Takes an imported shipped file's proofs from the archive in `lemmas/proofs.bin`, and makes that.
//!
//! A file's slots follow its text: for a group of definitions, the group and then each member's
//! equation and `ensures`; for each theorem, one.

use super::theory::Theory;
use crate::elaborate::shipped;
use crate::elaborate::tree::{Item, Program};
use crate::object::{self, Archive, Contents, Cues, Development, Piece, Slot, StoredModule};
use crate::syntax::FileId;
use crate::translate::MISSING;
use excert_kernel::{Error, Op, Result, Rule, Term, Theorem};
use excert_prover::Logic;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(crate) const DAMAGED: Error = Error::Refused("a stored proof of the library does not fit it");

/// A proof in the archive, which has not been replayed until it is needed.
#[derive(Clone)]
pub(crate) struct Stored {
    pub archive: Rc<Archive>,
    pub slot: Slot,
}

impl Stored {
    /// Puts the proof through the kernel. It must prove just this formula for all its parameters.
    pub fn replay(&self, logic: &Logic, parameters: &[Term], formula: Term) -> Result<Theorem> {
        let theorem = self.archive.theorem(logic, self.slot).map_err(|_| DAMAGED)?;
        let fits = logic.claim(theorem) == logic.forall(parameters, formula)?;
        if fits && logic.hypotheses(theorem)?.is_empty() { Ok(theorem) } else { Err(DAMAGED) }
    }
}

/// The archive, unless the shipped files have changed since it was made.
pub(crate) fn open(theory: &Theory<'_>) -> Option<Rc<Archive>> {
    let archive = Archive::open(shipped::ARCHIVE, shipped::CHECKSUM)?;
    theory.symbols().name_type_variables(&archive.contents.type_variables);
    for &(stored, length) in &archive.contents.tuples {
        archive.datas.bind(stored, theory.symbols().tuple(&theory.logic, length.into()).ok()?);
    }
    Some(Rc::new(archive))
}

/// Walks a shipped file's part of the archive in step with its items.
pub(crate) struct Cursor {
    next: Stored,
    constant: u32,
    datas: std::vec::IntoIter<u32>,
}

impl Cursor {
    pub fn new(archive: &Rc<Archive>, program: &Program, file: FileId) -> Option<Self> {
        let module = program.module_at(file);
        let mut modules = archive.contents.modules.iter();
        let stored = modules.find(|stored| module.shipped && stored.name == &*module.name)?;
        Some(Self {
            next: Stored { archive: archive.clone(), slot: stored.first_slot },
            constant: stored.first_constant,
            datas: stored.datas.clone().into_iter(),
        })
    }

    /// Where the next item's proofs begin.
    pub fn proofs(&self) -> &Stored {
        &self.next
    }

    /// The archive's number for the next definition.
    pub fn constant(&self) -> u32 {
        self.constant
    }

    pub fn skip(&mut self, item: &Item) {
        match item {
            Item::Data(_) => {}
            Item::Defs(group) => {
                self.constant += group.len() as u32;
                self.next.slot += 1 + 3 * group.len() as Slot;
            }
            Item::Theorems(group) => self.next.slot += group.len() as Slot,
        }
    }

    /// Tells the archive what an item has become in this kernel, and moves past it.
    pub fn pass(&mut self, theory: &Theory<'_>, item: &Item) {
        let archive = &self.next.archive;
        match item {
            Item::Data(id) => {
                let numbers = self.datas.next().zip(theory.symbols().data_index(*id));
                numbers.inspect(|&(stored, actual)| archive.datas.bind(stored, actual));
            }
            Item::Defs(group) => {
                for (&id, stored) in group.iter().zip(self.constant..) {
                    let constant = theory.symbols().constant(id).ok();
                    constant.inspect(|&actual| archive.constants.bind(stored, actual));
                }
            }
            Item::Theorems(_) => {}
        }
        for (theorem, slot) in slots_of(theory, item).into_iter().zip(self.next.slot..) {
            theorem.inspect(|&theorem| archive.slots.bind(slot, theorem));
        }
        self.skip(item);
    }
}

/// The theorem in each of an item's slots, where the kernel has one already.
fn slots_of(theory: &Theory<'_>, item: &Item) -> Vec<Option<Theorem>> {
    match item {
        Item::Data(_) => Vec::new(),
        Item::Defs(group) => {
            let members = group.iter().flat_map(|&id| {
                let constant = theory.symbols().constant(id).ok();
                let known = constant.and_then(|c| theory.library.definition(Op::Defined(c)));
                let ensures = known.and_then(|known| known.ensures.as_ref()?.proved());
                let limit =
                    constant.and_then(|c| theory.loop_of(Op::Defined(c))?.definition.proved());
                [known.and_then(|known| known.equation.proved()), ensures, limit]
            });
            std::iter::once(None).chain(members).collect()
        }
        Item::Theorems(group) => {
            group.iter().map(|id| theory.theorems.get(id)?.0.proved()).collect()
        }
    }
}

/// The bytes of the archive of a theory in which every shipped file is proved.
pub(super) fn write(theory: Theory<'_>) -> Result<Vec<u8>> {
    let program = theory.program;
    let mut contents = Contents { checksum: shipped::CHECKSUM, ..Contents::default() };
    let (mut pieces, mut slots) = (Vec::new(), FxHashMap::default());
    let mut groups = theory.ledger.definitions().collect::<Vec<_>>().into_iter();
    for module in program.order.iter().map(|&file| program.module_at(file)) {
        let (first_slot, first_constant) = (pieces.len() as Slot, contents.constants);
        let mut datas = Vec::new();
        for item in &module.items {
            let theorems = slots_of(&theory, item);
            let mut own: Vec<Option<Piece>> = theorems.iter().map(|_| None).collect();
            match item {
                Item::Data(id) => datas.extend(theory.symbols().data_index(*id)),
                Item::Defs(group) => {
                    let made = theory.logic.rule(groups.next().ok_or(MISSING)?)?;
                    let Rule::Define(functions, theorems) = made else { return Err(MISSING) };
                    let terms = functions.into_iter().map(|function| function.metric).collect();
                    own[0] = Some(Piece { theorems, terms });
                    contents.constants += group.len() as u32;
                }
                Item::Theorems(group) => {
                    for ((id, piece), theorem) in group.iter().zip(&mut own).zip(&theorems) {
                        let proved = theorem.filter(|_| !program.is_axiom(*id));
                        *piece = proved.map(|one| Piece { theorems: vec![one], terms: Vec::new() });
                    }
                }
            }
            for (piece, theorem) in own.into_iter().zip(theorems) {
                slots.extend(theorem.map(|theorem| (theorem, pieces.len() as Slot)));
                pieces.push(piece);
            }
        }
        let name = &module.name;
        contents.modules.push(StoredModule { name, first_slot, first_constant, datas });
    }
    let stored = |excert_prover::Cues { triggers, heads, inner }| Cues { triggers, heads, inner };
    let cues = theory.library.cues(&theory.logic).into_iter();
    let cues = cues.map(|(theorem, cues)| (theorem, stored(cues))).collect();
    let (logic, symbols) = (theory.logic, theory.ledger.into_symbols());
    let names: Vec<_> = (0..).map_while(|index| symbols.type_variable_name(index)).collect();
    contents.type_variables = names.iter().map(|name| &**name).collect();
    for (id, parameters, _) in symbols.into_declared() {
        contents.tuples.extend(id.is_none().then_some((contents.datas, parameters)));
        contents.datas += 1;
    }
    let development = Development { kernel: logic.into_kernel(), ..Development::default() };
    object::write_archive(&development, contents, &pieces, &slots, &cues).map_err(|_| DAMAGED)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certify::run::{prove_from, prove_job};
    use crate::certify::{Options, jobs::Job};
    use crate::elaborate::{Input, elaborate};
    use crate::explain::Plain;
    use crate::threads::on_deep_stack;
    use crate::translate::Status;

    const STALE: &str = "run `cargo run -- store lemmas/proofs.bin`";

    #[test]
    fn every_stored_proof_proves_what_its_source_states() {
        on_deep_stack(|| {
            let mut library = elaborate(Vec::new());
            library.load_library();
            let (mut theory, job) =
                (Theory::new(&library.program, &Plain), Job::whole(&library.program));
            let archive = open(&theory).expect(STALE);
            let outcome = prove_from(&mut theory, Some(archive), &job, None, Options::RECORDING);
            assert!(outcome.findings.is_empty(), "{STALE}: {:?}", outcome.findings);
            assert_eq!(outcome.theorems.len(), library.program.theorem_ids().count());
            assert!(outcome.theorems.values().all(|verdict| verdict.status == Status::Certified));
            assert!(outcome.theorems.values().all(|verdict| verdict.steps.is_empty()));
        });
    }

    #[test]
    fn the_laws_that_the_search_asks_for_are_those_that_the_library_marks() {
        on_deep_stack(|| {
            let mut library = elaborate(Vec::new());
            library.load_library();
            let theorems = library.program.theorem_ids().map(|id| library.program.statement(id));
            let laws =
                theorems.filter(|theorem| theorem.marks.iter().any(|mark| &*mark.name == "law"));
            let mut marked: Vec<_> = laws
                .map(|law| {
                    let parameters = law.params.iter().map(|local| &*law.locals[local.0].name);
                    (&*law.header.name, parameters.collect::<Vec<_>>())
                })
                .collect();
            let asked = excert_prover::Law::ALL.iter();
            let mut asked: Vec<_> =
                asked.map(|law| (law.name(), law.parameters().to_vec())).collect();
            marked.sort();
            asked.sort();
            assert_eq!(asked, marked);
        });
    }

    #[test]
    fn a_run_replays_what_it_uses_and_no_more() {
        on_deep_stack(|| {
            let text =
                "import sums theorem t(f: Int -> Real) shows finSum(2, 1, f) = 0 by sum_empty";
            let input = Input { name: "a.xcert".into(), path: None, bytes: text.into() };
            let program = elaborate(vec![input]).program;
            let (theory, _) =
                prove_job(&program, &Job::whole(&program), Options::default(), &Plain);
            let is_replayed = |name: &str| {
                let mut lemmas = theory.theorems.values().map(|(lemma, _)| lemma);
                lemmas
                    .find(|lemma| lemma.name.as_deref() == Some(name))
                    .map(|lemma| lemma.proved().is_some())
            };
            assert_eq!(is_replayed("sum_empty"), Some(true));
            assert_eq!(is_replayed("sum_linear"), Some(false), "a law is stated, and waits");
            assert_eq!(is_replayed("sum_swap"), None, "what nothing can cite is left out");
        });
    }

    #[test]
    fn a_proof_in_the_wrong_slot_is_refused() {
        on_deep_stack(|| {
            let text =
                "import sums theorem t(f: Int -> Real) shows finSum(2, 1, f) = 0 by sum_empty";
            let input = Input { name: "a.xcert".into(), path: None, bytes: text.into() };
            let program = elaborate(vec![input]).program;
            let mut theory = Theory::new(&program, &Plain);
            let mut archive = open(&theory).unwrap();
            let contents = &mut Rc::get_mut(&mut archive).unwrap().contents;
            let first = contents.modules.iter().find(|m| m.name == "sums").unwrap().first_slot;
            // Three definitions come before `sum_empty`, which gets the proof of a law of `++`.
            contents.pieces[first as usize + 12] = contents.pieces[4].clone();
            let outcome = prove_from(
                &mut theory,
                Some(archive),
                &Job::whole(&program),
                None,
                Options::default(),
            );
            assert_eq!(outcome.theorems.last_key_value().unwrap().1.status, Status::Failed);
        });
    }
}
