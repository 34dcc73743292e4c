//! Proof objects: every inference under a file's theorems, to be replayed by the kernel alone.
//!
//! Nothing here uses the parser, the elaborator or the search. `docs/trust.md` gives the format.

mod archive;
mod compare;
mod envelope;
mod format;
mod listing;
mod names;
mod print;
mod read;
mod tables;
mod write;

pub(crate) use archive::{Archive, Constants, Contents, Cues, Piece, Slot, StoredModule};
pub(crate) use compare::differences;
pub(crate) use envelope::is_object;
pub(crate) use format::{DataLabel, Label};
pub(crate) use listing::Listing;
pub(crate) use print::is_exists;
pub(crate) use write::{write, write_archive};

use excert_kernel::{Head, Kernel, Term, Theorem, Type};
use std::fmt;

/// Replays an object, and lists what it proves. Call this on a deep stack.
pub(crate) fn verify(bytes: &[u8]) -> Result<(Development, Listing)> {
    let development = read::replay(envelope::open(bytes)?)?;
    let listing = Listing::of(&development)?;
    Ok((development, listing))
}

/// A kernel, with labels for what it holds.
#[derive(Default)]
pub(crate) struct Development {
    pub kernel: Kernel,
    /// By the kernel's number for the data type.
    pub datas: Vec<Data>,
    /// By the kernel's number for the constant.
    pub definitions: Vec<Definition>,
    /// Those of the file itself.
    pub theorems: Vec<(Label, Theorem)>,
    /// Each statement once.
    pub axioms: Vec<(Label, Term)>,
}

pub(crate) struct Data {
    /// A tuple has none.
    pub label: Option<DataLabel>,
    /// This and `constructors` are as [`Kernel::declare_data`] took them.
    pub parameters: u16,
    pub constructors: Vec<Vec<Type>>,
}

pub(crate) struct Definition {
    /// It names every parameter.
    pub label: Label,
    /// The inference that defined its group.
    pub group: Theorem,
    /// Its part of that conclusion: `forall xs, requires ==> f(xs) = body && ensures`.
    pub specification: Term,
}

impl Development {
    fn data(&self, index: u32) -> &Data {
        &self.datas[index as usize]
    }

    fn definition(&self, constant: u32) -> &Definition {
        &self.definitions[constant as usize]
    }

    /// A data type at its own parameters.
    fn generic_type(&self, index: u32) -> Result<Type> {
        let parameters = type_variables(&self.kernel, self.data(index).parameters)?;
        Ok(self.kernel.make_type(Head::Data(index), &parameters)?)
    }

    /// The file's own data types.
    fn own_datas(&self) -> impl Iterator<Item = (u32, &Label)> {
        let numbered = (0..).zip(&self.datas);
        let labelled = numbered.filter_map(|(at, data)| Some((at, &data.label.as_ref()?.label)));
        labelled.filter(|(_, label)| label.module.is_none())
    }

    /// The file's own definitions.
    fn own_definitions(&self) -> impl Iterator<Item = (u32, &Label)> {
        let labels = self.definitions.iter().map(|definition| &definition.label);
        (0..).zip(labels).filter(|(_, label)| label.module.is_none())
    }

    /// Which of [`Kernel::log2_laws`] a formula is, whatever its label says.
    fn log2_law(&self, formula: Term) -> Option<usize> {
        let normal = self.kernel.normal_form(formula).ok()?;
        let laws = self.kernel.log2_laws().ok()?;
        laws.iter().position(|&law| self.kernel.normal_form(law) == Ok(normal))
    }
}

fn type_variables(kernel: &Kernel, count: u16) -> Result<Vec<Type>> {
    (0..count.into()).map(|index| Ok(kernel.make_type(Head::Variable(index), &[])?)).collect()
}

/// Why an object cannot be read, written or shown.
#[derive(Debug)]
pub(crate) struct Fault(String);

type Result<T> = std::result::Result<T, Fault>;

impl From<excert_kernel::Error> for Fault {
    fn from(error: excert_kernel::Error) -> Self {
        Self(error.to_string())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

fn require(condition: bool, reason: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Fault(reason.to_owned())) }
}

fn within(amount: usize, limit: usize, unit: &str) -> Result<()> {
    let fault = || Fault(format!("this passes the limit of {limit} {unit}"));
    if amount <= limit { Ok(()) } else { Err(fault()) }
}
