//! Turns labels, which anyone could have written, into names that cannot mislead.

use super::{Development, Label, Result, require};
use excert_kernel::{Head, Op, Term, Type};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use unicode_normalization::char::is_combining_mark;

/// Every word that a listing uses with a meaning of its own.
const RESERVED: [&str; 33] = [
    "Bool", "Int", "Nat", "Real", "abs", "axiom", "data", "def", "div", "else", "ensures", "false",
    "forall", "if", "in", "is", "let", "log2", "max", "min", "mod", "not", "real", "requires",
    "shows", "then", "theorem", "true", "none", "_", LAWS[0], LAWS[1], LAWS[2],
];
/// In the order of [`excert_kernel::Kernel::log2_laws`].
const LAWS: [&str; 3] = ["log2_base", "log2_product", "log2_monotone"];

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || is_combining_mark(character) || "_'".contains(character)
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

pub(super) fn check_name(name: impl AsRef<str>) -> Result<()> {
    let name = name.as_ref();
    let valid = name.starts_with(starts_name) && name.chars().all(continues_name);
    require(valid, "a label is not a valid name")
}

impl Label {
    /// A file's stem as a valid name.
    pub fn module_name(stem: &str) -> String {
        let start = if stem.starts_with(starts_name) { "" } else { "_" };
        start.chars().chain(stem.chars().map(|c| if continues_name(c) { c } else { '_' })).collect()
    }
}

/// Whether a label may stand without a number. Letters of other scripts can look like any name.
pub(super) fn is_plain(label: &str) -> bool {
    label.is_ascii() && !RESERVED.contains(&label)
}

/// Spells out the letters that are written from right to left, which would reorder a formula.
pub(super) fn left_to_right(label: &str) -> String {
    let spelled = |character: char| match u32::from(character) {
        0x590..=0x8ff | 0xfb1d..=0xfeff | 0x1_0800..=0x1_0fff | 0x1_e800..=0x1_efff => {
            character.escape_unicode().to_string()
        }
        _ => character.to_string(),
    };
    label.chars().map(spelled).collect()
}

/// Names that all differ.
#[derive(Default)]
pub(super) struct Namespace {
    plain: FxHashSet<String>,
    numbered: usize,
}

impl Namespace {
    fn give(&mut self, label: &str) -> String {
        self.give_if(is_plain(label), label)
    }

    fn give_if(&mut self, plain: bool, label: &str) -> String {
        if plain && self.plain.insert(label.to_owned()) {
            return label.to_owned();
        }
        self.numbered += 1;
        format!("{}#{}", left_to_right(label), self.numbered)
    }

    pub fn has(&self, name: &str) -> bool {
        self.plain.contains(name)
    }
}

pub(super) struct DataNames {
    pub name: String,
    pub constructors: Vec<(String, Vec<String>)>,
}

/// A name for each thing that the statements and the file's own declarations lead to.
#[derive(Default)]
pub(super) struct Names {
    /// Without the tuples.
    pub datas: BTreeMap<u32, DataNames>,
    pub constants: BTreeMap<u32, String>,
    pub theorems: Vec<String>,
    pub axioms: Vec<String>,
    /// Those of the constructors and the constants.
    pub values: Namespace,
}

impl Names {
    pub fn of(development: &Development) -> Result<Self> {
        let (datas, constants) = mentioned(development)?;
        let (mut names, mut types, mut facts) = <(Self, Namespace, Namespace)>::default();
        // The latest keeps its name, as it does in a source file.
        for &constant in constants.iter().rev() {
            let label = &development.definition(constant).label;
            names.constants.insert(constant, names.values.give(&label.name));
        }
        for &index in datas.iter().rev() {
            let Some(label) = &development.data(index).label else { continue };
            let mut fields = Namespace::default();
            let constructors = label.constructors.iter().map(|(name, own)| {
                (names.values.give(name), own.iter().map(|field| fields.give(field)).collect())
            });
            let (name, constructors) = (types.give(&label.label.name), constructors.collect());
            names.datas.insert(index, DataNames { name, constructors });
        }
        names.theorems = development.theorems.iter().map(|(l, _)| facts.give(&l.name)).collect();
        for (label, formula) in &development.axioms {
            names.axioms.push(match development.log2_law(*formula) {
                Some(law) => facts.give_if(true, LAWS[law]),
                None => facts.give(&label.name),
            });
        }
        Ok(names)
    }
}

/// The data types and the constants on which the meaning of the statements depends.
fn mentioned(development: &Development) -> Result<(BTreeSet<u32>, BTreeSet<u32>)> {
    let kernel = &development.kernel;
    let specification = |constant| development.definition(constant).specification;
    let mut constants: BTreeSet<_> = development.own_definitions().map(|(at, _)| at).collect();
    let mut terms: Vec<Term> = constants.iter().map(|&constant| specification(constant)).collect();
    terms.extend(development.axioms.iter().map(|(_, formula)| formula));
    for (_, theorem) in &development.theorems {
        terms.push(kernel.conclusion(*theorem)?);
    }
    let own_types = development.own_datas().map(|(index, _)| development.generic_type(index));
    let (mut types, mut seen) = (own_types.collect::<Result<Vec<Type>>>()?, FxHashSet::default());
    while let Some(term) = terms.pop() {
        if seen.insert(term) {
            terms.extend(kernel.arguments(term).iter());
            types.push(kernel.type_of(term));
            if let Op::Defined(constant) = kernel.op(term) {
                terms.extend(constants.insert(constant).then(|| specification(constant)));
            }
        }
    }
    let (mut datas, mut seen) = (BTreeSet::new(), FxHashSet::default());
    while let Some(ty) = types.pop() {
        if seen.insert(ty) {
            let (head, arguments) = kernel.type_parts(ty);
            types.extend(arguments.iter());
            if let Head::Data(index) = head
                && datas.insert(index)
            {
                types.extend(development.data(index).constructors.iter().flatten());
            }
        }
    }
    Ok((datas, constants))
}
