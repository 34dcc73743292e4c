//! What the word under the cursor stands for.

use super::index::{Index, Target, hint_meaning};
use super::protocol::{Client, Position};
use super::text::Extent;
use super::workspace::Document;
use crate::report::words::printable_lines;
use serde_json::{Value, json};

pub(super) fn at(
    document: &Document,
    index: &Index,
    position: Position,
    client: &Client,
) -> Option<Value> {
    let offset = index.text().offset(position);
    let word = index.word_at(offset)?;
    let ident = &index.words[word].ident;
    let extent = Extent::from(ident.span);
    let goal = document.goals.iter().find(|goal| goal.extent.touches(offset));
    let contents = match (goal.filter(|_| &*ident.text == "todo"), index.target(word)) {
        (Some(goal), _) if goal.is_current => markup(&goal.description, "text", client),
        (Some(goal), _) => {
            markup(&format!("before the last edit:\n{}", goal.description), "text", client)
        }
        (None, Some(Target::Local(local))) => markup(&local.description(), "excert", client),
        (None, Some(Target::Symbol(symbol))) => markup(&symbol.description(), "excert", client),
        (None, Some(Target::Module(module))) => markup(&module.description(), "excert", client),
        (None, Some(Target::Field(field))) => markup(&field.local.description(), "excert", client),
        (None, Some(Target::TypeVariable(_))) => return None,
        (None, None) => markup(hint_meaning(&ident.text)?, "text", client),
    };
    Some(json!({"contents": contents, "range": index.text().range(extent)}))
}

/// All of it goes in one fence that nothing in it can close, so users' text stays text.
pub(super) fn markup(text: &str, language: &str, client: &Client) -> Value {
    let text = printable_lines(text);
    if !client.reads_markdown {
        return json!({"kind": "plaintext", "value": text});
    }
    let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    json!({"kind": "markdown", "value": format!("{fence}{language}\n{text}\n{fence}")})
}
