//! Changes that the server offers: formatting and quick fixes.

use super::findings::Finding;
use super::protocol::{Client, InRange};
use super::text::{Difference, Extent, Text};
use super::workspace::Document;
use crate::report::words::printable;
use crate::syntax;
use serde_json::{Value, json};

pub(super) const QUICK_FIX: &str = "quickfix";
/// The command that stands for a fix where the editor takes no code action.
pub(super) const APPLY_FIX: &str = "excert.applyFix";
/// Characters of the user's text in the title of a fix.
const LONGEST_QUOTATION: usize = 60;

fn edits<'a>(text: &Text, changes: impl IntoIterator<Item = (Extent, &'a str)>) -> Value {
    let mut range = text.ranges();
    let edit = |(old, new)| json!({"range": range(old), "newText": text.spelt(new)});
    changes.into_iter().map(edit).collect()
}

/// `None` for a text that does not parse, whose diagnostics already say why.
pub(super) fn formatting(document: &Document) -> Option<Value> {
    let text = &document.buffer.text;
    let formatted = syntax::format(&text.plain).ok()?;
    Some(edits(text, respacing(&text.plain, &formatted)))
}

/// One small change for each gap that differs, so that the cursor and marks stay on their words.
/// A layout keeps all else in order, so one pass lines the texts up and no search is needed.
fn respacing<'a>(old: &str, new: &'a str) -> Vec<(Extent, &'a str)> {
    let (mut changes, mut old_at, mut new_at) = (Vec::new(), 0, 0);
    let mut compare = |start: usize, old_gap: &str, new_gap: &'a str| {
        if old_gap != new_gap {
            let Difference { old, new } = Difference::between(old_gap, new_gap);
            let extent = Extent { start: start + old.start, end: start + old.end };
            changes.push((extent, &new_gap[new.start..new.end]));
        }
    };
    for (at, kept) in new.char_indices().filter(|(_, character)| !character.is_whitespace()) {
        let Some(gap) = old[old_at..].find(kept) else { break };
        compare(old_at, &old[old_at..old_at + gap], &new[new_at..at]);
        (old_at, new_at) = (old_at + gap + kept.len_utf8(), at + kept.len_utf8());
    }
    compare(old_at, &old[old_at..], &new[new_at..]);
    changes
}

pub(super) fn quick_fixes(document: &Document, asked: &InRange, client: &Client) -> Vec<Value> {
    let (uri, text) = (&document.buffer.uri, &document.buffer.text);
    let is_wanted = (client.takes_actions || client.applies_edits) && asked.wants(QUICK_FIX);
    let lines = text.extent(asked.lines());
    let action = |finding: &Finding| {
        let edits = edits(text, finding.edits.iter().map(|(old, new)| (*old, new.as_str())));
        let title = title(text, finding);
        if !client.takes_actions {
            let arguments = json!([uri, document.version, edits]);
            return json!({"title": title, "command": APPLY_FIX, "arguments": arguments});
        }
        let mut action = json!({
            "title": title,
            "kind": QUICK_FIX,
            "diagnostics": [finding.diagnostic],
            "edit": {"changes": {uri: edits}},
        });
        if client.prefers_actions {
            action["isPreferred"] = true.into();
        }
        action
    };
    let fixable = document.findings.iter().filter(|finding| !finding.edits.is_empty());
    fixable.filter(|finding| is_wanted && finding.extent.meets(lines)).map(action).collect()
}

fn title(text: &Text, finding: &Finding) -> String {
    let quoted = |piece: &str| {
        let line = piece.trim_matches([' ', ',', '\n']).replace('\n', " ");
        let start: String = line.chars().take(LONGEST_QUOTATION).collect();
        format!("`{}{}`", printable(&start), if start == line { "" } else { "…" })
    };
    let describe = |(old, new): &(Extent, String)| match (text.slice(*old), new.as_str()) {
        ("", new) => format!("add {}", quoted(new)),
        (old, "") => format!("remove {}", quoted(old)),
        (old, new) => format!("replace {} with {}", quoted(old), quoted(new)),
    };
    let mut title = finding.edits.iter().rev().map(describe).collect::<Vec<_>>().join(" and ");
    title[..1].make_ascii_uppercase();
    title
}
