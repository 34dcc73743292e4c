//! The definitions and the marked theorems of a run. Laws are indexed by the operation at the top
//! of a pattern, and by the rarest definition that the pattern needs.

use super::law::Law;
use super::lemma::Lemma;
use super::operator::{Operator, Role};
use super::schema::{Schema, Use};
use crate::logic::Logic;
use excert_kernel::{Op, Term, Theorem};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// The file that something comes from. The search only asks whether two are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Module(pub u32);

impl Module {
    /// Its laws and definitions serve every step, with `auto` or without.
    pub const PRELUDE: Self = Self(0);
}

/// Defined constants, by the kernel's numbers.
pub type Constants = SmallVec<[u32; 4]>;

/// When the search may take up a marked theorem unasked.
#[derive(Clone, Default)]
pub struct Cues {
    /// It may, once all the constants of one of these have come up.
    pub triggers: Vec<Constants>,
    /// The constants at the top of its patterns.
    pub heads: Constants,
    /// Those just under the top.
    pub inner: Constants,
}

pub struct Definition {
    pub module: Module,
    pub parameters: Vec<Term>,
    pub body: Term,
    /// What falls at each recursive call. It is empty if there is none.
    pub metric: Vec<Term>,
    /// The parts of the body that hold a call within its group.
    pub recursive_parts: rustc_hash::FxHashSet<Term>,
    /// Whether unfolding could go on for ever. A member of a group that just hands on to others cannot.
    pub may_repeat: bool,
    /// Whether the body chooses a value by a property. Unfolding then tells less than the laws do.
    pub chooses: bool,
    /// What the body asks the constructor of.
    pub matched: Vec<Term>,
    /// `requires ==> call = body`
    pub equation: Rc<Lemma>,
    /// `requires ==> ensures(call)`
    pub ensures: Option<Rc<Lemma>>,
}

/// The definitions that every match of the patterns calls.
fn certain_calls(logic: &Logic, patterns: &[Term]) -> Constants {
    let mut calls = Constants::new();
    for pattern in patterns.iter().map(|&pattern| logic.bare(pattern)) {
        calls.extend(constant_of(logic.op(pattern)));
        if let Op::Defined(_) | Op::Log2 = logic.op(pattern) {
            calls.extend(certain_calls(logic, &logic.arguments(pattern)));
        }
    }
    calls
}

fn constant_of(op: Op) -> Option<u32> {
    if let Op::Defined(constant) = op { Some(constant) } else { None }
}

fn subject(logic: &Logic, lemma: &Lemma) -> Option<u32> {
    let mut parts = logic.subterms(lemma.conclusion(logic), |_| true).into_iter();
    parts.find_map(|part| constant_of(logic.op(part)))
}

fn cues_of(logic: &Logic, law: &Schema) -> Cues {
    let patterns = || law.triggers.iter().flatten().map(|&pattern| logic.bare(pattern));
    let constant = |term: Term| constant_of(logic.op(term));
    // A law of the thorough search must not change how the first search treats a definition.
    let patterns = || patterns().filter(|_| !law.thorough);
    let inner = patterns().filter(|_| law.usage == Use::Law);
    Cues {
        triggers: law.triggers.iter().map(|trigger| certain_calls(logic, trigger)).collect(),
        heads: patterns().filter_map(constant).collect(),
        inner: inner.flat_map(|call| logic.arguments(call).to_vec()).filter_map(constant).collect(),
    }
}

/// Entries, each with the module that it comes from.
type Filed<T> = Vec<(Module, T)>;
type Modules = Vec<Module>;

/// Which modules a proof may draw on.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub module: Module,
    pub imports: &'a [Module],
}

impl Scope<'_> {
    pub fn sees(&self, module: Module) -> bool {
        module == self.module || self.imports.contains(&module)
    }

    fn sees_any(self, modules: Option<&Modules>) -> bool {
        modules.is_some_and(|modules| modules.iter().any(|&module| self.sees(module)))
    }

    fn pick<T>(self, entries: Option<&Filed<T>>) -> impl Iterator<Item = &T> {
        entries.into_iter().flatten().filter(move |entry| self.sees(entry.0)).map(|entry| &entry.1)
    }
}

#[derive(Default)]
pub struct Library {
    /// By the kernel's number for the constant.
    definitions: Vec<Option<Definition>>,
    /// By the operation at the top of one of their patterns.
    laws: FxHashMap<Op, Filed<Rc<Schema>>>,
    /// Places in `laws`, by that operation and a definition without which the law cannot match.
    waiting_for: FxHashMap<(Op, Option<u32>), Vec<usize>>,
    /// The definitions at the top of a law's pattern.
    heads: FxHashMap<u32, Modules>,
    /// The definitions that a law looks for inside another call.
    combinators: FxHashMap<u32, Modules>,
    operators: FxHashMap<(Op, Role), Filed<Rc<Operator>>>,
    /// The theorems marked `@law`, which the search asks for by name.
    named: FxHashMap<Law, Filed<Rc<Lemma>>>,
    /// The first definition in the conclusion of each of those.
    subjects: FxHashMap<Law, Filed<Op>>,
}

impl Library {
    pub fn define(&mut self, constant: u32, definition: Definition) {
        let place = constant as usize;
        self.definitions.resize_with(self.definitions.len().max(place + 1), || None);
        self.definitions[place] = Some(definition);
    }

    pub fn definition(&self, op: Op) -> Option<&Definition> {
        self.definitions.get(constant_of(op)? as usize)?.as_ref()
    }

    pub fn add_law(&mut self, logic: &Logic, module: Module, schema: Schema) {
        let (cues, schema) = (cues_of(logic, &schema), Rc::new(schema));
        let patterns = schema.triggers.iter().flatten().map(|&pattern| logic.bare(pattern));
        let heads: rustc_hash::FxHashSet<_> = patterns.map(|pattern| logic.op(pattern)).collect();
        for head in heads {
            let laws = self.laws.entry(head).or_default();
            for calls in &cues.triggers {
                // The last to be defined is likely the rarest.
                let needed = calls.iter().max().copied();
                self.waiting_for.entry((head, needed)).or_default().push(laws.len());
            }
            laws.push((module, schema.clone()));
        }
        self.note_law(module, &cues.heads, &cues.inner);
    }

    /// What a law says of the definitions in its patterns, even where it is never used.
    pub fn note_law(&mut self, module: Module, heads: &[u32], inner: &[u32]) {
        for (table, constants) in [(&mut self.heads, heads), (&mut self.combinators, inner)] {
            for &constant in constants {
                let modules = table.entry(constant).or_default();
                modules.extend((modules.last() != Some(&module)).then_some(module));
            }
        }
    }

    /// For each marked theorem, when the search may take it up.
    pub fn cues(&self, logic: &Logic) -> FxHashMap<Theorem, Cues> {
        let only = |calls: Constants| Cues { triggers: vec![calls], ..Cues::default() };
        let laws = self.laws.values().flatten().map(|(_, law)| (&law.lemma, cues_of(logic, law)));
        let operators = self.operators.values().flatten().map(|(_, operator)| {
            (&operator.lemma, only(constant_of(logic.op(operator.call)).into_iter().collect()))
        });
        // A law is asked for by name only about a call that has come up.
        let named = self
            .named
            .values()
            .flatten()
            .map(|(_, lemma)| (lemma, only(subject(logic, lemma).into_iter().collect())));
        let mut all = FxHashMap::<_, Cues>::default();
        for (lemma, cues) in laws.chain(operators).chain(named) {
            let Some(theorem) = lemma.proved() else { continue };
            let Cues { triggers, heads, inner } = all.entry(theorem).or_default();
            triggers.extend(cues.triggers);
            triggers.sort_unstable();
            triggers.dedup();
            for (constants, more) in [(heads, cues.heads), (inner, cues.inner)] {
                constants.extend(more);
                constants.sort_unstable();
                constants.dedup();
            }
        }
        all
    }

    pub fn add_operator(&mut self, module: Module, op: Op, role: Role, operator: Operator) {
        self.operators.entry((op, role)).or_default().push((module, Rc::new(operator)));
    }

    pub fn add_by_name(&mut self, logic: &Logic, module: Module, law: Law, lemma: Rc<Lemma>) {
        let subject = subject(logic, &lemma).map(|constant| (module, Op::Defined(constant)));
        self.subjects.entry(law).or_default().extend(subject);
        self.named.entry(law).or_default().push((module, lemma));
    }

    pub fn has_laws(&self, scope: Scope<'_>, op: Op) -> bool {
        match op {
            Op::Defined(constant) => scope.sees_any(self.heads.get(&constant)),
            _ => scope.pick(self.laws.get(&op)).any(|law| !law.thorough),
        }
    }

    /// The laws with this head, in order, that could match where only these definitions are called.
    /// So a step does not pay for the laws of every other program.
    pub fn laws_among(&self, scope: Scope<'_>, head: Op, called: &[u32]) -> Vec<&Rc<Schema>> {
        let Some(laws) = self.laws.get(&head) else { return Vec::new() };
        let keys = called.iter().copied().map(Some).chain([None]);
        let places = keys.filter_map(|key| self.waiting_for.get(&(head, key))).flatten();
        let mut places: Vec<_> = places.filter(|&&place| scope.sees(laws[place].0)).collect();
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|&place| &laws[place].1).collect()
    }

    pub fn is_combinator(&self, scope: Scope<'_>, op: Op) -> bool {
        scope.sees_any(constant_of(op).and_then(|constant| self.combinators.get(&constant)))
    }

    pub fn operator(&self, scope: Scope<'_>, op: Op, role: Role) -> Option<Rc<Operator>> {
        scope.pick(self.operators.get(&(op, role))).next().cloned()
    }

    pub(crate) fn subject_of(&self, scope: Scope<'_>, law: Law) -> Option<Op> {
        scope.pick(self.subjects.get(&law)).next().copied()
    }

    pub(crate) fn named(&self, scope: Scope<'_>, law: Law) -> Option<&Rc<Lemma>> {
        scope.pick(self.named.get(&law)).next()
    }
}
