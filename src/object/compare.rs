//! Whether an object states just what a file does. Each has a kernel of its own.
//!
//! The data types and the constants of the two must pair off one to one: two definitions with one
//! text are still two functions, which may differ outside their `requires`.
//!
//! An import may have gained a type parameter since the object was made, as the shipped lists and
//! trees did for their keys. The object's declaration is then the file's at `Int`. That is as good,
//! since the object's proofs know nothing of a declaration but what it says.

use super::names::{Names, left_to_right};
use super::print::Printer;
use super::{Development, Label, Result};
use excert_kernel::{Head, Op, Term, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// One message for each difference. Call this on a deep stack.
pub(crate) fn differences(object: &Development, file: &Development) -> Result<Vec<String>> {
    let (object_names, file_names) = (Names::of(object)?, Names::of(file)?);
    let mut comparison = Comparison {
        sides: [object, file],
        printers: [Printer::new(object, &object_names), Printer::new(file, &file_names)],
        datas: Pairing::default(),
        constants: Pairing::default(),
        variables: Pairing::default(),
        is_imported: false,
        found: Vec::new(),
    };
    comparison.run()?;
    Ok(comparison.found)
}

/// A thing of the object, and one of the file.
type Pair<T> = [T; 2];

/// Stands for `Int` among the object's type variables.
const INT: u32 = u32::MAX;

/// A one-to-one relation.
#[derive(Clone, Default)]
struct Pairing {
    partners: Pair<FxHashMap<u32, u32>>,
    /// The pairs whose declarations have not been compared yet.
    pending: Vec<Pair<u32>>,
}

impl Pairing {
    /// Pairs the two, unless either has another partner.
    fn join(&mut self, [a, b]: Pair<u32>) -> bool {
        let known = (self.partners[0].get(&a), self.partners[1].get(&b));
        if known != (None, None) {
            return known == (Some(&b), Some(&a));
        }
        self.partners[0].insert(a, b);
        self.partners[1].insert(b, a);
        self.pending.push([a, b]);
        true
    }
}

struct Comparison<'d> {
    sides: Pair<&'d Development>,
    printers: Pair<Printer<'d>>,
    datas: Pairing,
    constants: Pairing,
    /// The type variables of the declaration at hand.
    variables: Pairing,
    /// Whether that declaration is imported, so that the file's may have one more of them.
    is_imported: bool,
    found: Vec<String>,
}

impl Comparison<'_> {
    fn run(&mut self) -> Result<()> {
        let [object, file] = self.sides;
        for pair in self.by_name("data type", self.sides.map(|side| side.own_datas().collect())) {
            self.datas.join(pair);
        }
        let definitions = self.sides.map(|side| side.own_definitions().collect());
        for pair in self.by_name("definition", definitions) {
            self.constants.join(pair);
        }
        let theorems =
            self.sides.map(|side| (0..).zip(side.theorems.iter().map(|t| &t.0)).collect());
        for [a, b] in self.by_name("theorem", theorems) {
            let [a, b] = [&object.theorems[a as usize], &file.theorems[b as usize]];
            let formulas = [object.kernel.conclusion(a.1)?, file.kernel.conclusion(b.1)?];
            if !self.same_formula(formulas) {
                let heading = format!("theorem {}", left_to_right(&a.0.name));
                self.differ("theorem", &a.0, |printer, side| {
                    printer.statement(&heading, &[a, b][side].0.parameters, formulas[side])
                })?;
            }
        }
        for (label, axiom) in &object.axioms {
            if object.log2_law(*axiom).is_none() && !self.file_assumes(*axiom) {
                let name = left_to_right(&label.name);
                self.found.push(format!("the axiom `{name}` is not one that the file states"));
            }
        }
        while let Some(pair) = self.constants.pending.pop() {
            let definitions = [object.definition(pair[0]), file.definition(pair[1])];
            self.is_imported = definitions[0].label.module.is_some();
            if !self.same_formula(definitions.map(|definition| definition.specification)) {
                let label = &definitions[0].label;
                self.differ("definition", label, |printer, side| printer.definition(pair[side]))?;
            }
        }
        while let Some(pair) = self.datas.pending.pop() {
            // Tuples were paired by their length, which settles all about them.
            let Some(label) = &object.data(pair[0]).label else { continue };
            self.is_imported = label.label.module.is_some();
            if !self.same_data(pair) {
                self.differ("data type", &label.label, |printer, side| printer.data(pair[side]))?;
            }
        }
        Ok(())
    }

    /// Pairs declarations by their names, and reports each that is left over.
    fn by_name(&mut self, kind: &str, [own, wanted]: Pair<Vec<(u32, &Label)>>) -> Vec<Pair<u32>> {
        let mut unpaired: FxHashMap<_, _> = wanted.iter().map(|(at, l)| (&l.name, *at)).collect();
        let mut pairs = Vec::new();
        for (place, Label { name, .. }) in own {
            match unpaired.remove(name) {
                Some(partner) => pairs.push([place, partner]),
                None => self.found.push(format!(
                    "the {kind} `{}` is in the proof object but not in the file",
                    left_to_right(name)
                )),
            }
        }
        let paired: FxHashSet<_> = pairs.iter().map(|pair| pair[1]).collect();
        for (_, label) in wanted.iter().filter(|(place, _)| !paired.contains(place)) {
            let name = left_to_right(&label.name);
            self.found
                .push(format!("the {kind} `{name}` is in the file but not in the proof object"));
        }
        pairs
    }

    fn differ(
        &mut self,
        kind: &str,
        label: &Label,
        print: impl Fn(&mut Printer<'_>, usize) -> Result<String>,
    ) -> Result<()> {
        let name = left_to_right(&label.name);
        let (object, file) = (print(&mut self.printers[0], 0)?, print(&mut self.printers[1], 1)?);
        self.found.push(format!(
            "the {kind} `{name}` differs\nin the proof object:\n{object}\nin the file:\n{file}"
        ));
        Ok(())
    }

    fn file_assumes(&mut self, axiom: Term) -> bool {
        self.sides[1].axioms.iter().any(|&(_, stated)| {
            // A failed attempt must leave no pairs behind.
            let before = (self.datas.clone(), self.constants.clone());
            let same = self.same_formula([axiom, stated]);
            if !same {
                (self.datas, self.constants) = before;
            }
            same
        })
    }

    /// Equality up to the names of variables and of type variables.
    fn same_formula(&mut self, formulas: Pair<Term>) -> bool {
        let [object, file] = self.sides;
        let (left, right) = (&object.kernel, &file.kernel);
        self.variables = Pairing::default();
        let (mut pending, mut seen) = (vec![formulas], FxHashSet::default());
        let mut seen_types = FxHashSet::default();
        while let Some([a, b]) = pending.pop() {
            if !seen.insert([a, b]) {
                continue;
            }
            let same_op = match (left.op(a), right.op(b)) {
                (Op::Number(_), Op::Number(_)) => left.value(a) == right.value(b),
                (Op::Defined(f), Op::Defined(g)) => {
                    same_name(&object.definition(f).label, &file.definition(g).label)
                        && self.constants.join([f, g])
                }
                (first, second) => first == second,
            };
            let types = [left.type_of(a), right.type_of(b)];
            let (ours, theirs) = (left.arguments(a), right.arguments(b));
            let same_shape = same_op && ours.len() == theirs.len();
            if !same_shape || seen_types.insert(types) && !self.same_type(types) {
                return false;
            }
            pending.extend(ours.iter().zip(theirs.iter()).map(|(&a, &b)| [a, b]));
        }
        true
    }

    fn same_type(&mut self, [a, b]: Pair<Type>) -> bool {
        let [object, file] = self.sides;
        let ((first, ours), (second, theirs)) =
            (object.kernel.type_parts(a), file.kernel.type_parts(b));
        let same_head = match (first, second) {
            (Head::Variable(x), Head::Variable(y)) => x != INT && self.variables.join([x, y]),
            (Head::Int, Head::Variable(y)) => self.is_imported && self.variables.join([INT, y]),
            (Head::Data(x), Head::Data(y)) => {
                let alike = match (&object.data(x).label, &file.data(y).label) {
                    (Some(a), Some(b)) => same_name(&a.label, &b.label),
                    (a, b) => a.is_none() && b.is_none() && ours.len() == theirs.len(),
                };
                alike && self.datas.join([x, y])
            }
            _ => first == second,
        };
        // Whether the data type may gain a parameter is settled when its declarations are compared.
        let has_gained = ours.is_empty() && theirs.len() == 1;
        same_head && self.same_types(if has_gained { &[Type::INT] } else { &ours }, &theirs)
    }

    fn same_types(&mut self, ours: &[Type], theirs: &[Type]) -> bool {
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(&a, &b)| self.same_type([a, b]))
    }

    fn same_data(&mut self, [a, b]: Pair<u32>) -> bool {
        let (ours, theirs) = (self.sides[0].data(a), self.sides[1].data(b));
        // Here a type variable is a parameter by its place, or the type itself.
        self.variables = Pairing::default();
        let has_gained = self.is_imported && (ours.parameters, theirs.parameters) == (0, 1);
        self.variables.join([ours, theirs].map(|data| data.parameters.into()));
        for index in 0..u32::from(theirs.parameters) {
            self.variables.join([if has_gained { INT } else { index }, index]);
        }
        let names = [ours, theirs].map(|data| data.label.as_ref().map(|label| &label.constructors));
        let mut constructors = ours.constructors.iter().zip(&theirs.constructors);
        (has_gained || ours.parameters == theirs.parameters)
            && ours.constructors.len() == theirs.constructors.len()
            && names[0] == names[1]
            && constructors.all(|(ours, theirs)| self.same_types(ours, theirs))
    }
}

/// An import may have moved to another file name, but not into the file itself.
fn same_name(a: &Label, b: &Label) -> bool {
    a.name == b.name && a.module.is_some() == b.module.is_some()
}
