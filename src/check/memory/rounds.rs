//! Finds the items whose keys are new, and has them proved.
//!
//! A key depends on the standings of earlier theorems, some of which are yet to be proved. The first round
//! guesses that those stay as they were. Where that was wrong, a second round proves all that rests on them.

use super::digest::hash_of;
use super::graph::Graph;
use super::layout::{Layout, Move};
use super::{Memory, Watcher, locked};
use crate::certify::{Finding, Outcome, Selection, Treatment, Verdict, prove_selected};
use crate::elaborate::tree::{Item, Program, TheoremId};
use crate::explain::Plain;
use crate::progress::Stage;
use crate::syntax::{FileId, Span};
use crate::translate::Judgement;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What proving one item gave.
#[derive(Clone)]
pub(super) struct Found {
    findings: Vec<Finding>,
    /// Each with what it waits on. A theorem that the kernel refused has none.
    verdicts: Vec<(Judgement, Vec<Span>)>,
    /// A hash of their statuses and axioms.
    standing: u64,
}

impl Found {
    fn moved(&self, to: Move<'_>) -> Option<Self> {
        let finding = |Finding { problem, theorem }: &Finding| {
            let theorem = if let Some(id) = theorem { Some(to.theorem(*id)?) } else { None };
            Some(Finding { problem: to.problem(problem)?, theorem })
        };
        let verdict = |(judgement, waits_on): &(Judgement, Vec<Span>)| {
            let mut waits_on =
                waits_on.iter().map(|&it| to.span(it)).collect::<Option<Vec<_>>>()?;
            waits_on.sort_unstable();
            Some((judgement.renumbered(|id| to.theorem(id))?, waits_on))
        };
        Some(Self {
            findings: self.findings.iter().map(finding).collect::<Option<_>>()?,
            verdicts: self.verdicts.iter().map(verdict).collect::<Option<_>>()?,
            standing: self.standing,
        })
    }
}

#[derive(Clone, Default)]
struct State {
    key: u64,
    /// The key of its statement alone.
    statement: u64,
    /// What the keys of later items take from it.
    face: u64,
    /// `None` while it is to be proved.
    found: Option<Found>,
}

pub(super) struct Rounds<'p> {
    memory: &'p Memory,
    program: &'p Program,
    graph: Graph<'p>,
    layout: Arc<Layout>,
    /// By node.
    states: Vec<State>,
    is_first: bool,
}

impl<'p> Rounds<'p> {
    pub fn new(memory: &'p Memory, program: &'p Program) -> Self {
        let graph = Graph::of(program);
        let (layout, states) =
            (Layout::of(program, &graph).into(), vec![State::default(); graph.nodes.len()]);
        Self { memory, program, graph, layout, states, is_first: true }
    }

    /// Works out the keys of a node from the faces of earlier ones.
    fn set_keys(&mut self, place: usize) {
        let node = &self.graph.nodes[place];
        let [statement, key] = [&node.face, &node.whole].map(|part| {
            hash_of((part.hash, Vec::from_iter(part.needs.iter().map(|&it| self.states[it].face))))
        });
        (self.states[place].statement, self.states[place].key) = (statement, key);
    }

    fn set_face(&mut self, place: usize, guess: Option<u64>) {
        let state = &mut self.states[place];
        let standing = state.found.as_ref().map(|found| found.standing).or(guess);
        let is_theorem = matches!(self.graph.nodes[place].item, Item::Theorems(_));
        state.face = hash_of((state.statement, standing.filter(|_| is_theorem)));
    }

    /// Looks every item up, and says whether all were known.
    pub fn plan(&mut self) -> bool {
        let (mut proofs, mut standings) =
            (locked(&self.memory.proofs), locked(&self.memory.standings));
        for place in 0..self.states.len() {
            self.set_keys(place);
            let (state, layout) = (&mut self.states[place], &self.layout);
            state.found = proofs.get(&state.key, layout).and_then(|(found, to)| found.moved(to));
            let guess = standings.get(&state.statement, layout).map(|last| *last.0);
            if let Some(found) = state.found.as_ref().filter(|found| guess != Some(found.standing))
            {
                standings.put(state.statement, found.standing, layout);
            }
            self.set_face(place, guess.filter(|_| self.is_first));
        }
        self.states.iter().all(|state| state.found.is_some())
    }

    /// All that is known so far, as a whole run would list it.
    pub fn outcome(&self) -> Outcome {
        let mut outcome = Outcome::default();
        for found in self.states.iter().filter_map(|state| state.found.clone()) {
            outcome.findings.extend(found.findings);
            for (judgement, waits_on) in found.verdicts {
                outcome
                    .theorems
                    .insert(judgement.theorem, Verdict { judgement, steps: Vec::new(), waits_on });
            }
        }
        outcome
    }

    /// The keys of the theorems' samples.
    pub fn into_keys(self) -> (FxHashMap<TheoremId, u64>, Arc<Layout>) {
        let mut keys = FxHashMap::default();
        for node in &self.graph.nodes {
            let key = |(at, &id)| (id, hash_of((node.whole.meaning, at)));
            keys.extend(members(node.item).iter().enumerate().map(key));
        }
        (keys, self.layout)
    }

    /// Whether a theorem that is needed can do without being proved again.
    fn is_recalled(&self, place: usize) -> bool {
        let group = members(self.graph.nodes[place].item);
        let is_judged = |found: &Found| !group.is_empty() && found.verdicts.len() == group.len();
        self.states[place].found.as_ref().is_some_and(is_judged)
            && !group.iter().any(|&id| self.program.is_axiom(id))
            && !self.program.module_at(self.file(place)).shipped
    }

    fn file(&self, place: usize) -> FileId {
        self.graph.nodes[place].header.keyword.file
    }

    /// The items that the kernel must have: the new ones, and all that those need. A definition is
    /// made again, with its proofs.
    fn needed(&self) -> Vec<bool> {
        let mut needed = Vec::from_iter(self.states.iter().map(|state| state.found.is_none()));
        let mut files =
            Vec::from_iter((0..needed.len()).filter(|&it| needed[it]).map(|it| self.file(it)));
        files.dedup();
        for (place, node) in self.graph.nodes.iter().enumerate().rev() {
            // `auto` asks for some theorems of the library by name, so a shipped file is proved whole.
            needed[place] |= self.program.module_at(self.file(place)).shipped
                && files.contains(&self.file(place));
            let part = if self.is_recalled(place) { &node.face } else { &node.whole };
            if needed[place] {
                part.needs.iter().for_each(|&it| needed[it] = true);
            }
        }
        needed
    }

    /// Proves the items that [`Self::plan`] did not find, and remembers them.
    pub fn prove(&mut self, watcher: &dyn Watcher) {
        let total = self.states.iter().filter(|state| state.found.is_none()).count();
        let work = Work {
            rounds: self,
            needed: self.needed(),
            watcher,
            total,
            started: AtomicUsize::new(0),
        };
        let Outcome { theorems, by_item, .. } = prove_selected(self.program, &work, &Plain);
        let mut proved = vec![false; self.states.len()];
        for (item, findings) in by_item {
            let Some(place) = self.graph.place(&item) else { continue };
            let verdicts =
                members(self.graph.nodes[place].item).iter().filter_map(|id| theorems.get(id));
            let verdicts =
                Vec::from_iter(verdicts.map(|it| (it.judgement.clone(), it.waits_on.clone())));
            let standings = verdicts.iter().map(|(it, _)| {
                (it.status as u8, Vec::from_iter(it.axioms.iter().map(|&id| self.layout.name(id))))
            });
            let standing = hash_of(Vec::from_iter(standings));
            (self.states[place].found, proved[place]) =
                (Some(Found { findings, verdicts, standing }), true);
        }
        // The keys are now those of the standings that the proofs really had before them.
        let mut proofs = locked(&self.memory.proofs);
        for (place, is_new) in proved.into_iter().enumerate() {
            self.set_keys(place);
            self.set_face(place, None);
            if let State { key, found: Some(found), .. } = &self.states[place]
                && is_new
            {
                proofs.put(*key, found.clone(), &self.layout);
            }
        }
        self.is_first = false;
    }
}

fn members(item: &Item) -> &[TheoremId] {
    if let Item::Theorems(group) = item { group } else { &[] }
}

/// One round, as the prover asks about it.
struct Work<'w> {
    rounds: &'w Rounds<'w>,
    needed: Vec<bool>,
    watcher: &'w dyn Watcher,
    total: usize,
    started: AtomicUsize,
}

impl Selection for Work<'_> {
    fn has_work(&self, file: FileId) -> bool {
        let mut states = self.rounds.states.iter().enumerate();
        states.any(|(place, state)| state.found.is_none() && self.rounds.file(place) == file)
    }

    fn treatment(&self, item: &Item) -> Treatment<'_> {
        let Rounds { graph, states, .. } = self.rounds;
        let Some(place) = graph.place(item) else { return Treatment::Omit };
        match &states[place].found {
            _ if !self.needed[place] || !self.watcher.is_wanted() => Treatment::Omit,
            Some(found) if self.rounds.is_recalled(place) => {
                Treatment::Recall(found.verdicts.iter().map(|it| &it.0).collect())
            }
            Some(_) => Treatment::Prove,
            None => {
                let number = self.started.fetch_add(1, Ordering::Relaxed) + 1;
                self.watcher.starts(
                    Stage::Proving,
                    &graph.nodes[place].header.name,
                    number,
                    self.total,
                );
                Treatment::Prove
            }
        }
    }
}
