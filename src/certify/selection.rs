//! How a run that builds on an earlier one says what is left to prove.

use crate::elaborate::tree::Item;
use crate::syntax::FileId;
use crate::translate::Judgement;

pub(crate) enum Treatment<'s> {
    Prove,
    /// Theorems that a proof to come may use, each with what an earlier kernel made of it.
    Recall(Vec<&'s Judgement>),
    /// No proof to come uses it.
    Omit,
}

pub(crate) trait Selection: Sync {
    /// Whether anything in the file is to be proved.
    fn has_work(&self, file: FileId) -> bool;
    /// Asked just before the item would be proved.
    fn treatment(&self, item: &Item) -> Treatment<'_>;
}
