//! The shipped library's proofs, stored one by one so that a run replays only those that it uses.
//!
//! Nothing in an archive is believed: each piece goes through the kernel, and the caller compares
//! what comes out with the source. The format is private to one build, unlike a proof object's.

use super::format::{Back, Entry, Head, Shape};
use super::tables::Tables;
use super::{Fault, Result};
use excert_kernel::{Kernel, Term, Theorem};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::cell::Cell;
use std::ops::Range;

/// A stored proof, or a theorem that stored proofs may start from.
pub(crate) type Slot = u32;

/// What is stored. Constants and data types have the numbers that they had when it was made.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Contents<'a> {
    /// Of the text that the proofs are for. It is the first four bytes.
    pub checksum: [u8; 4],
    #[serde(borrow)]
    pub modules: Vec<StoredModule<'a>>,
    /// In the order of their numbers.
    pub type_variables: Vec<&'a str>,
    /// The number of each tuple type, and its length.
    pub tuples: Vec<(u32, u16)>,
    pub datas: u32,
    pub constants: u32,
    /// Where each slot's piece is in `bytes`. It is empty where the run makes the theorem itself.
    pub pieces: Vec<Range<usize>>,
    pub bytes: &'a [u8],
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredModule<'a> {
    pub name: &'a str,
    pub first_slot: Slot,
    pub first_constant: u32,
    pub datas: Vec<u32>,
}

/// When the search may take up a marked theorem unasked.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Cues {
    /// It may, once all the constants of one of these have come up.
    pub triggers: Vec<Constants>,
    /// The constants at the top of its patterns.
    pub heads: Constants,
    /// Those just under the top.
    pub inner: Constants,
}

pub(crate) type Constants = SmallVec<[u32; 4]>;

/// What a piece begins with, so that a run can tell whether it may need the rest.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Summary {
    /// Of a marked theorem.
    pub cues: Option<Cues>,
    /// The constants in its inferences and in all that they start from.
    pub constants: Vec<u32>,
}

/// What stands before a piece's lines. Its results count back from their end.
#[derive(Serialize, Deserialize)]
pub(super) struct Heading {
    /// Earlier slots, which are the first inferences of the piece.
    pub premises: Vec<Slot>,
    pub theorems: Vec<Back>,
    pub terms: Vec<Vec<Back>>,
}

/// What follows the heading. A term that the kernel has made already is pointed at, not spelled out.
#[derive(Serialize, Deserialize)]
pub(super) enum Line {
    Entry(Entry),
    /// The next term is what an inference concludes.
    Conclusion(Back),
    /// The next term is the argument of a term at that place.
    Argument(Back, u32),
}

/// What a piece yields: one theorem, or for a group of definitions each one's obligation and metric.
pub(crate) struct Piece {
    pub theorems: Vec<Theorem>,
    pub terms: Vec<Vec<Term>>,
}

/// The contents, with what each of their numbers stands for in one kernel.
pub(crate) struct Archive {
    pub contents: Contents<'static>,
    pub datas: Bindings<u32>,
    pub constants: Bindings<u32>,
    pub slots: Bindings<Theorem>,
}

pub(crate) struct Bindings<T>(Vec<Cell<Option<T>>>);

impl<T: Copy> Bindings<T> {
    fn new(length: usize) -> Self {
        Self(vec![Cell::new(None); length])
    }

    pub fn bind(&self, stored: u32, actual: T) {
        self.0.get(stored as usize).inspect(|cell| cell.set(Some(actual)));
    }

    fn get(&self, stored: u32) -> Result<T> {
        let bound = self.0.get(stored as usize).and_then(Cell::get);
        bound.ok_or_else(|| Fault("a stored proof mentions something that is not there".into()))
    }
}

fn malformed(_: postcard::Error) -> Fault {
    Fault("a stored proof does not follow its format".into())
}

impl Archive {
    /// The archive, if it was made for the text that has this checksum.
    pub fn open(bytes: &'static [u8], checksum: [u8; 4]) -> Option<Self> {
        let contents: Contents = postcard::from_bytes(bytes).ok()?;
        (contents.checksum == checksum).then(|| Self {
            datas: Bindings::new(contents.datas as usize),
            constants: Bindings::new(contents.constants as usize),
            slots: Bindings::new(contents.pieces.len()),
            contents,
        })
    }

    /// The theorem of a slot, which is replayed the first time that it is asked for.
    pub fn theorem(&self, kernel: &Kernel, slot: Slot) -> Result<Theorem> {
        if let Ok(known) = self.slots.get(slot) {
            return Ok(known);
        }
        self.replay(kernel, slot)?.theorems.first().inspect(|&&new| self.slots.bind(slot, new));
        self.slots.get(slot)
    }

    fn piece(&self, slot: Slot) -> &'static [u8] {
        let Contents { pieces, bytes, .. } = &self.contents;
        pieces.get(slot as usize).and_then(|range| bytes.get(range.clone())).unwrap_or_default()
    }

    /// The start of the summary.
    pub fn cues(&self, slot: Slot) -> Option<Cues> {
        postcard::from_bytes(self.piece(slot)).unwrap_or_default()
    }

    pub fn summary(&self, slot: Slot) -> Summary {
        postcard::from_bytes(self.piece(slot)).unwrap_or_default()
    }

    pub fn replay(&self, kernel: &Kernel, slot: Slot) -> Result<Piece> {
        let ((_, heading), mut rest): ((Summary, Heading), _) =
            postcard::take_from_bytes(self.piece(slot)).map_err(malformed)?;
        let mut tables = Tables::default();
        for &premise in &heading.premises {
            super::require(premise < slot, "a stored proof cites a later one")?;
            tables.inferences.push(self.theorem(kernel, premise)?);
        }
        while !rest.is_empty() {
            let line;
            (line, rest) = postcard::take_from_bytes(rest).map_err(malformed)?;
            self.follow(kernel, &mut tables, line)?;
        }
        let terms = heading.terms.iter().map(|backs| tables.terms.all(backs));
        let terms = terms.collect::<Result<_>>()?;
        Ok(Piece { theorems: tables.inferences.all(&heading.theorems)?, terms })
    }

    fn follow(&self, kernel: &Kernel, tables: &mut Tables, line: Line) -> Result<()> {
        match line {
            Line::Conclusion(inference) => {
                tables.terms.push(kernel.conclusion(tables.inferences.get(inference)?)?);
            }
            Line::Argument(term, place) => {
                let part = kernel.arguments(tables.terms.get(term)?).get(place as usize).copied();
                tables.terms.push(part.ok_or_else(|| Fault("a term lacks an argument".into()))?);
            }
            Line::Entry(Entry::Type(mut head, arguments)) => {
                if let Head::Data(index) = &mut head {
                    *index = self.datas.get(*index)?;
                }
                tables.add_type(kernel, head, &arguments)?;
            }
            Line::Entry(Entry::Term(mut shape, arguments)) => {
                if let Shape::Defined(constant, _) = &mut shape {
                    *constant = self.constants.get(*constant)?;
                }
                tables.add_term(kernel, shape, &arguments)?;
            }
            Line::Entry(Entry::Inference(step, premises)) => {
                tables.inferences.push(kernel.infer(tables.rule(&step, &premises)?)?);
            }
            Line::Entry(_) => return Err(Fault("a stored proof declares something".into())),
        }
        Ok(())
    }
}
