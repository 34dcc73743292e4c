//! Writes the library's proofs as the pieces of an archive.

use super::shorten::{shorten, steps_under};
use super::{Writer, encode};
use crate::object::archive::{Contents, Cues, Heading, Line, Piece, Slot, Summary};
use crate::object::{Development, Result};
use excert_kernel::{Op, Term, Theorem};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Where the kernel has a term already.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Conclusion(Theorem),
    Argument(Term, u32),
}

/// The bytes of an archive. `slots` has each theorem that a later piece may start from.
pub(crate) fn write_archive(
    development: &Development,
    contents: Contents<'_>,
    pieces: &[Option<Piece>],
    slots: &FxHashMap<Theorem, Slot>,
    cues: &FxHashMap<Theorem, Cues>,
) -> Result<Vec<u8>> {
    let (mut bytes, mut ranges, mut mentioned) =
        (Vec::new(), Vec::new(), Vec::<BTreeSet<u32>>::new());
    for (slot, piece) in (0..).zip(pieces) {
        let Some(piece) = piece else {
            ranges.push(0..0);
            mentioned.push(BTreeSet::new());
            continue;
        };
        let mut writer = Writer::new(development);
        (0..contents.datas).for_each(|index| writer.datas.add(index));
        (0..contents.constants).for_each(|constant| writer.constants.add(constant));
        let earlier = |theorem| slots.get(&theorem).copied().filter(|&other| other < slot);
        let is_given = |theorem| earlier(theorem).is_some();
        let theorems =
            piece.theorems.iter().map(|&one| shorten(&development.kernel, one, is_given));
        let shorter =
            Piece { theorems: theorems.collect::<Result<_>>()?, terms: piece.terms.clone() };
        let heading = writer.add_piece(&shorter, earlier)?;
        let inherited = heading.premises.iter().flat_map(|&premise| &mentioned[premise as usize]);
        mentioned.push(inherited.copied().chain(writer.mentioned_constants()).collect());
        let summary = Summary {
            cues: piece.theorems.iter().find_map(|theorem| cues.get(theorem)).cloned(),
            constants: mentioned[slot as usize].iter().copied().collect(),
        };
        let start = bytes.len();
        bytes = encode(&(summary, heading), bytes)?;
        bytes.extend(writer.body);
        ranges.push(start..bytes.len());
    }
    encode(&Contents { pieces: ranges, bytes: &bytes, ..contents }, Vec::new())
}

impl Writer<'_> {
    fn add_piece(
        &mut self,
        piece: &Piece,
        earlier: impl Fn(Theorem) -> Option<Slot>,
    ) -> Result<Heading> {
        let needed =
            steps_under(self.kernel, &piece.theorems, |theorem| earlier(theorem).is_some())?;
        let (given, own): (Vec<_>, Vec<_>) = needed.iter().partition(|&&x| earlier(x).is_some());
        self.origins = Some(FxHashMap::default());
        given.iter().try_for_each(|&theorem| self.enter(theorem))?;
        own.into_iter().try_for_each(|theorem| self.add_inference(theorem))?;
        piece.terms.iter().flatten().try_for_each(|&term| self.add_term(term))?;
        Ok(Heading {
            premises: given.into_iter().filter_map(earlier).collect(),
            theorems: self.inferences.backs(&piece.theorems),
            terms: piece.terms.iter().map(|terms| self.terms.backs(terms)).collect(),
        })
    }

    fn mentioned_constants(&self) -> impl Iterator<Item = u32> {
        let terms = self.terms.0.keys().chain(self.origins.iter().flat_map(FxHashMap::keys));
        terms.filter_map(|&term| match self.kernel.op(term) {
            Op::Defined(constant) => Some(constant),
            _ => None,
        })
    }

    /// Gives an inference its place, and in an archive, notes where its terms can be found.
    pub(super) fn enter(&mut self, theorem: Theorem) -> Result<()> {
        self.inferences.add(theorem);
        let Some(origins) = &mut self.origins else { return Ok(()) };
        let mut pending = vec![(self.kernel.conclusion(theorem)?, Origin::Conclusion(theorem))];
        while let Some((term, origin)) = pending.pop() {
            if !self.terms.has(term) && !origins.contains_key(&term) {
                origins.insert(term, origin);
                let parts = self.kernel.arguments(term);
                pending.extend(
                    parts.iter().zip(0..).map(|(&part, at)| (part, Origin::Argument(term, at))),
                );
            }
        }
        Ok(())
    }

    pub(super) fn point_at(&mut self, term: Term, origin: Origin) -> Result<()> {
        let line = match origin {
            Origin::Conclusion(theorem) => Line::Conclusion(self.inferences.back(theorem)),
            Origin::Argument(whole, place) => {
                self.add_term(whole)?;
                Line::Argument(self.terms.back(whole), place)
            }
        };
        self.terms.add(term);
        self.put(&line)
    }
}
