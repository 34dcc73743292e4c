//! What an object proves, as text.

use super::names::{Names, left_to_right};
use super::print::Printer;
use super::{Development, Label, Result};
use excert_kernel::{Term, Theorem};
use rustc_hash::FxHashMap;
use serde::Serialize;

#[derive(Default, Serialize)]
pub(crate) struct Listing {
    pub data: Vec<Declaration>,
    pub definitions: Vec<Declaration>,
    /// Every axiom in the object.
    pub axioms: Vec<Declaration>,
    pub theorems: Vec<Declaration>,
    /// The names of the axioms that are not laws of `log2`.
    pub assumed: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Declaration {
    pub name: String,
    /// The import that its label names.
    pub module: Option<String>,
    pub text: String,
    /// The axioms under a theorem, or under the proof that a definition ends.
    pub axioms: Vec<String>,
}

impl Declaration {
    fn new(name: &str, label: &Label, text: String, axioms: Vec<String>) -> Self {
        let module = label.module.as_deref().map(left_to_right);
        Self { name: name.to_owned(), module, text, axioms }
    }
}

impl Listing {
    pub(super) fn of(development: &Development) -> Result<Self> {
        let (kernel, names) = (&development.kernel, Names::of(development)?);
        let (mut listing, mut printer) = (Self::default(), Printer::new(development, &names));
        let places: FxHashMap<Term, usize> =
            development.axioms.iter().enumerate().map(|(at, (_, axiom))| (*axiom, at)).collect();
        let under = |printer: &mut Printer<'_>, theorem: Theorem| -> Result<Vec<String>> {
            let mut found: Vec<_> = kernel.axioms(theorem)?.iter().map(|a| places[a]).collect();
            found.sort_unstable();
            let names = found.into_iter().map(|at| &names.axioms[at]);
            names.map(|name| printer.count(name).map(|()| name.clone())).collect()
        };
        for (&index, data) in &names.datas {
            let Some(label) = &development.data(index).label else { continue };
            let text = printer.data(index)?;
            listing.data.push(Declaration::new(&data.name, &label.label, text, Vec::new()));
        }
        for (&constant, name) in &names.constants {
            let definition = development.definition(constant);
            let (text, axioms) =
                (printer.definition(constant)?, under(&mut printer, definition.group)?);
            listing.definitions.push(Declaration::new(name, &definition.label, text, axioms));
        }
        for ((label, formula), name) in development.axioms.iter().zip(&names.axioms) {
            let text = printer.statement(&format!("axiom {name}"), &label.parameters, *formula)?;
            listing.axioms.push(Declaration::new(name, label, text, Vec::new()));
            listing.assumed.extend(development.log2_law(*formula).is_none().then(|| name.clone()));
        }
        for ((label, theorem), name) in development.theorems.iter().zip(&names.theorems) {
            let formula = kernel.conclusion(*theorem)?;
            let text = printer.statement(&format!("theorem {name}"), &label.parameters, formula)?;
            let axioms = under(&mut printer, *theorem)?;
            listing.theorems.push(Declaration::new(name, label, text, axioms));
        }
        Ok(listing)
    }

    /// Each declaration, followed by an empty line.
    pub fn text(&self) -> String {
        let shown = |declaration: &Declaration, is_theorem: bool| {
            let origin = declaration.module.as_ref().map(|module| format!("-- from {module}\n"));
            let axioms = match declaration.axioms.join(", ") {
                names if !names.is_empty() => format!("  axioms: {names}\n"),
                _ if is_theorem => "  axioms: none\n".to_owned(),
                _ => String::new(),
            };
            format!("{}{}\n{axioms}\n", origin.unwrap_or_default(), declaration.text)
        };
        let others = self.data.iter().chain(&self.definitions).chain(&self.axioms);
        let theorems = self.theorems.iter().map(|theorem| shown(theorem, true));
        others.map(|other| shown(other, false)).chain(theorems).collect()
    }
}
