//! The goal of the step under the cursor, and what is known there.
//!
//! The proof is walked with a gap in place of each step, so the answer waits for no proof.

use super::files::Snapshot;
use super::hover::markup;
use super::index::{Index, Moment, hint_meaning};
use super::protocol::{Client, Position};
use super::text::Extent;
use super::workspace::{self, Document};
use crate::certify::{Goal, Inquiry, Script, Wording, glance};
use crate::elaborate::tree::Hint;
use crate::explain::{Plain, situation};
use crate::syntax::{FileId, Span};
use serde_json::{Value, json};
use std::cell::RefCell;

/// A definition's proof has one goal for each of its obligations.
const MOST_GOALS: usize = 8;

/// `None` on a name, which has a hover of its own, and where the proof has a fault in a name or a type.
pub(super) fn at(
    snapshot: &Snapshot,
    (document, index): (&Document, &Index),
    position: Position,
    client: &Client,
) -> Option<Value> {
    let word = index.word_at(index.text().offset(position))?;
    let (extent, spelling) = (index.extent(word), index.spelling(word));
    // The check's own report of a `todo` may say more, from its samples.
    let is_reported = |goal: &workspace::Goal| goal.is_current && goal.extent.meets(extent);
    if index.target(word).is_some() || spelling == "todo" && document.goals.iter().any(is_reported)
    {
        return None;
    }
    let holds = |outer: Extent| outer.start <= extent.start && extent.end <= outer.end;
    let moment = index.steps.iter().find(|stretch| holds(stretch.extent))?.moment;

    let read = snapshot.elaborate();
    let (file, offset) = (read.roots[0], extent.start as u32);
    let question = Question { file, offset, moment, goals: RefCell::default() };
    glance(&read.program, &Plain, &question);
    let mut parts = Some(question.goals.into_inner()).filter(|goals| !goals.is_empty())?;
    let meaning = hint_meaning(spelling).filter(|_| spelling != "todo");
    parts.extend(meaning.map(|meaning| format!("`{spelling}`: {meaning}")));
    let contents = markup(&parts.join("\n\n"), "text", client);
    Some(json!({"contents": contents, "range": index.text().range(extent)}))
}

struct Question {
    file: FileId,
    /// Of the cursor.
    offset: u32,
    moment: Moment,
    goals: RefCell<Vec<String>>,
}

impl Question {
    fn note(&self, script: &Script<'_>, moment: Moment, goal: &Goal) {
        let is_duty = matches!(goal.wording, Wording::Duty(..));
        let is_asked = moment == self.moment || is_duty && self.moment == Moment::Duties;
        // A loop meets its obligations in its stage, and then once more in terms that no user wrote.
        let (defs, group) = (&script.theory.program.defs, &script.translator.group);
        let is_limit = group.iter().any(|&(id, _)| defs[id.0].obliged(id) != id);
        let mut goals = self.goals.borrow_mut();
        if is_asked
            && !is_limit
            && self.asks_within(script.translator.header.span)
            && goals.len() < MOST_GOALS
        {
            let described = situation(script, goal).join("\n");
            if !goals.contains(&described) {
                goals.push(described);
            }
        }
    }
}

impl Inquiry for Question {
    fn asks_within(&self, declaration: Span) -> bool {
        declaration.file == self.file && (declaration.start..declaration.end).contains(&self.offset)
    }

    fn visit(&self, script: &mut Script<'_>, place: Span, _: &[Hint], goal: &Goal) {
        self.note(script, Moment::Step(place.start as usize), goal);
    }

    fn enter(&self, script: &Script<'_>, block_end: Span, goal: &Goal) {
        self.note(script, Moment::Entry(block_end.start as usize), goal);
    }
}
