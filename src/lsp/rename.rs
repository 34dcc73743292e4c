//! Gives something a new name in every file that mentions it.
//!
//! No rule of scope is repeated here. The edited files are read again, and the rename stands only if
//! each name refers to what it did before and no file has a new fault.

use super::files::{Buffer, Snapshot};
use super::index::{Index, Origin, Referent, Target, hint_meaning};
use super::protocol::Position;
use super::references::{Reading, Search};
use super::text::{Extent, Text};
use crate::diagnostic::{Code, Problem};
use crate::report::words::printable;
use crate::syntax::{self, KEYWORDS, canonical_name};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Why the rename is refused.
type Refusal = String;

pub(super) fn prepare(snapshot: &Snapshot, position: Position) -> Result<Value, Refusal> {
    let Search { word, readings, .. } = renamable(snapshot, position)?;
    let (text, extent) = (readings[0].index.text(), readings[0].index.extent(word));
    Ok(json!({"range": text.range(extent), "placeholder": text.slice(extent)}))
}

fn renamable(snapshot: &Snapshot, position: Position) -> Result<Search, Refusal> {
    let search =
        Search::at(snapshot, position).ok_or("there is no declared name here to rename")?;
    let (index, Referent { origin, name, .. }) = (&search.readings[0].index, &search.referent);
    let reason = match index.target(search.word) {
        _ if matches!(origin, Origin::Shipped(_)) => "is shipped with excert",
        Some(Target::Module(_)) => "is the name of a file",
        Some(Target::Local(local))
            if index.text().slice(local.binder) == "ensures" && &**name == "result" =>
        {
            "is the language's own name for a definition's value"
        }
        _ => return Ok(search),
    };
    Err(format!("`{}` {reason}, so it cannot be renamed here", printable(name)))
}

pub(super) fn rename(
    snapshot: &Snapshot,
    folders: &[PathBuf],
    position: Position,
    written: &str,
) -> Result<Value, Refusal> {
    let mut search = renamable(snapshot, position)?;
    let name = canonical_name(written);
    if KEYWORDS.contains(&written) || hint_meaning(written).is_some() {
        return Err(format!("`{written}` is a keyword"));
    } else if !syntax::is_name(written) {
        return Err(format!(
            "`{}` is not a name, which starts with a letter or `_` and goes on with letters, digits, `_` and `'`",
            printable(written)
        ));
    }
    search.widen(snapshot, folders, Some(&name));
    refuse_guesses(&search)?;
    let Search { referent, readings, .. } = &search;
    let mentions = |it: &Reading| (it.index.own_module().origin.clone(), it.mentions(referent));
    let plan = Plan { referent, written, mentions: readings.iter().map(mentions).collect() };

    let edited: Vec<_> = readings.iter().map(|reading| plan.edited(reading, snapshot)).collect();
    let mut after = snapshot.with(edited[0].clone());
    // Of two buffers for one file, the first counts.
    after.open.splice(..0, edited.iter().cloned());
    let mut changes = Map::new();
    for (old, buffer) in readings.iter().zip(edited) {
        plan.compare(old, &Reading::new(&after.with(buffer)))?;
        let mut range = old.buffer.text.ranges();
        let edit = |&extent: &Extent| json!({"range": range(extent), "newText": written});
        let edits: Vec<_> = plan.mentions_in(&old.index).iter().map(edit).collect();
        changes.extend((!edits.is_empty()).then(|| (old.buffer.uri.clone(), edits.into())));
    }
    Ok(json!({"changes": changes}))
}

/// To change too few words or too many would be worse than to change none.
fn refuse_guesses(Search { word, referent, readings }: &Search) -> Result<(), Refusal> {
    let own = &readings[0].index;
    let (target, is_label) = (own.target(*word), own.is_label(*word));
    for (place, reading) in readings.iter().enumerate() {
        let index = &reading.index;
        let could_be_it = |at: usize| match (&target, index.spelling(at.wrapping_sub(1))) {
            (Some(Target::Field(_)), _) => true,
            (Some(Target::Symbol(_)), ".") => referent.name.starts_with(char::is_uppercase),
            (_, ".") => false,
            (Some(Target::Local(local)), _) if !is_label => {
                let offset = index.extent(at).start;
                place == 0 && (at == *word || local.scope.touches(offset))
            }
            _ => true,
        };
        let mut namesakes = reading.namesakes(&referent.name);
        if let Some(at) = namesakes.find(|&at| index.is_doubtful(at) && could_be_it(at)) {
            let (name, place) = (&referent.name, line(reading, index.extent(at).start));
            return Err(format!(
                "it is not certain what `{name}` at {place} means: mend its declaration first"
            ));
        }
    }
    Ok(())
}

fn line(reading: &Reading, offset: usize) -> String {
    let Buffer { path, text, .. } = &reading.buffer;
    let file = path.as_deref().and_then(Path::file_name).map(|name| name.to_string_lossy());
    let line = text.range(Extent { start: offset, end: offset }).start.line + 1;
    format!("{}:{line}", printable(file.as_deref().unwrap_or("untitled")))
}

struct Plan<'a> {
    referent: &'a Referent,
    written: &'a str,
    /// In each file, in the order of its text.
    mentions: BTreeMap<Origin, Vec<Extent>>,
}

impl Plan<'_> {
    fn mentions_in(&self, index: &Index) -> &[Extent] {
        &self.mentions[&index.own_module().origin]
    }

    fn edited(&self, reading: &Reading, snapshot: &Snapshot) -> Buffer {
        let (old, mut new, mut kept) = (&reading.buffer.text.plain, String::new(), 0);
        for mention in self.mentions_in(&reading.index) {
            new.extend([&old[kept..mention.start], self.written]);
            kept = mention.end;
        }
        let text = Text::new(&(new + &old[kept..]), snapshot.encoding).into();
        Buffer { text, ..reading.buffer.clone() }
    }

    /// Where an offset of a file is after the edits.
    fn moved(&self, origin: &Origin, offset: usize) -> usize {
        let earlier = self.mentions.get(origin).into_iter().flatten().filter(|it| it.end <= offset);
        earlier.fold(offset, |at, mention| at + self.written.len() - (mention.end - mention.start))
    }

    fn compare(&self, old: &Reading, new: &Reading) -> Result<(), Refusal> {
        let (name, origin) = (canonical_name(self.written), &old.index.own_module().origin);
        let place = |it: &Problem| (it.code, it.span.start as usize);
        let known: Vec<_> = old
            .problems
            .iter()
            .map(place)
            .map(|(code, at)| (code, self.moved(origin, at)))
            .collect();
        let is_new = |problem: &&Problem| {
            (!problem.code.is_warning() || problem.code == Code::Shadow)
                && !known.contains(&place(problem))
        };
        let clash = new.problems.iter().find(is_new).map(|problem| {
            let (place, cause) =
                (line(new, problem.span.start as usize), printable(&problem.message));
            format!("`{name}` would clash at {place}: {cause}")
        });

        let renamed = |it: Referent| Referent {
            binder: it.binder.map(|at| self.moved(&it.origin, at)),
            name: if it == *self.referent { name.clone() } else { it.name },
            origin: it.origin,
        };
        // Only a word with one of the two names can change its meaning.
        let mut words = old.namesakes(&self.referent.name).chain(old.namesakes(&name));
        let is_captured = |&at: &usize| {
            at >= new.index.words.len()
                || old.index.referent(at).map(renamed) != new.index.referent(at)
        };
        let capture = words.find(is_captured).map(|at| {
            let (word, place) = (old.index.spelling(at), line(old, old.index.extent(at).start));
            format!("`{name}` would clash with another name: the `{word}` at {place} would be captured, and change its meaning")
        });
        clash.or(capture).map_or(Ok(()), Err)
    }
}
