//! Changes that the server offers: formatting and quick fixes.

use super::findings::Finding;
use super::protocol::InRange;
use super::text::{Difference, Extent, Text};
use super::workspace::Document;
use crate::report::words::printable;
use crate::syntax;
use serde_json::{Value, json};

pub(super) const QUICK_FIX: &str = "quickfix";
/// Characters of the user's text in the title of a fix.
const LONGEST_QUOTATION: usize = 60;

fn edit(text: &Text, extent: Extent, replacement: &str) -> Value {
    json!({"range": text.range(extent), "newText": text.spelt(replacement)})
}

/// `None` for a text that does not parse, whose diagnostics already say why.
pub(super) fn formatting(document: &Document) -> Option<Value> {
    let text = &document.buffer.text;
    let formatted = syntax::format(&text.plain).ok()?;
    let Difference { old, new } = Difference::between(&text.plain, &formatted);
    let change = (formatted != text.plain).then(|| edit(text, old, &formatted[new.start..new.end]));
    Some(change.into_iter().collect())
}

pub(super) fn quick_fixes(document: &Document, asked: &InRange) -> Value {
    let (uri, text) = (&document.buffer.uri, &document.buffer.text);
    let kinds = asked.context.only.as_ref();
    let is_wanted =
        kinds.is_none_or(|kinds| kinds.iter().any(|it| it.is_empty() || it == QUICK_FIX));
    // Some editors ask at the cursor alone, so a fix is offered anywhere on its lines.
    let mut lines = asked.range;
    (lines.start.character, lines.end.character) = (0, u64::MAX);
    let lines = text.extent(lines);
    let action = |finding: &Finding| {
        let edits: Vec<_> = finding.edits.iter().map(|(old, new)| edit(text, *old, new)).collect();
        json!({
            "title": title(text, finding),
            "kind": QUICK_FIX,
            "isPreferred": true,
            "diagnostics": [finding.diagnostic],
            "edit": {"changes": {uri: edits}},
        })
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
