//! The parts of the protocol's parameters that the server reads.

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub(super) struct Position {
    pub line: u64,
    pub character: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub(super) struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Opened {
    pub text_document: Item,
}

#[derive(Deserialize)]
pub(super) struct Item {
    pub uri: String,
    pub version: i64,
    pub text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Changed {
    pub text_document: Identifier,
    pub content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub(super) struct Change {
    /// `None` for the whole document.
    pub range: Option<Range>,
    pub text: String,
}

#[derive(Deserialize)]
pub(super) struct Identifier {
    pub uri: String,
    pub version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct OfDocument {
    pub text_document: Identifier,
}

#[derive(Deserialize)]
pub(super) struct AtPosition {
    pub position: Position,
}

#[derive(Deserialize)]
pub(super) struct InRange {
    pub range: Range,
    #[serde(default)]
    pub context: ActionContext,
}

impl InRange {
    /// Some editors ask at the cursor alone, so an action is offered anywhere on its lines.
    pub fn lines(&self) -> Range {
        let mut lines = self.range;
        (lines.start.character, lines.end.character) = (0, u64::MAX);
        lines
    }

    pub fn wants(&self, kind: &str) -> bool {
        let kinds = self.context.only.as_ref();
        kinds.is_none_or(|kinds| kinds.iter().any(|it| it.is_empty() || it == kind))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Renaming {
    pub position: Position,
    pub new_name: String,
}

#[derive(Default, Deserialize)]
pub(super) struct ActionContext {
    pub only: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub(super) struct Command {
    pub command: String,
    /// The document, the version that the fix is for, and its edits.
    pub arguments: (String, i64, Value),
}

/// What a position's `character` counts.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub(super) enum Encoding {
    #[serde(rename = "utf-8")]
    Utf8,
    #[default]
    #[serde(rename = "utf-16")]
    Utf16,
    #[serde(rename = "utf-32")]
    Utf32,
}

impl Encoding {
    pub fn width(self, character: char) -> u64 {
        match self {
            Self::Utf8 => character.len_utf8() as u64,
            Self::Utf16 => character.len_utf16() as u64,
            Self::Utf32 => 1,
        }
    }
}

/// What the editor said that it can do.
#[derive(Clone, Copy, Default)]
pub(super) struct Client {
    pub encoding: Encoding,
    pub reads_markdown: bool,
    pub nests_symbols: bool,
    pub watches_files: bool,
    /// Whether a fix may be a code action with its edit, and need not be a command.
    pub takes_actions: bool,
    pub prefers_actions: bool,
    pub applies_edits: bool,
    /// Whether it asks for the edit of an action once that is chosen.
    pub resolves_edits: bool,
    /// Whether an edit may name the version of its document.
    pub takes_versions: bool,
    /// Whether a parameter may be given by its place in a signature, and need not be quoted.
    pub takes_offsets: bool,
    pub prepares_renames: bool,
    pub shows_related: bool,
    pub shows_progress: bool,
    /// Whether it knows the kind "struct", which the first version of the protocol lacks.
    pub outlines_structs: bool,
    pub completes_structs: bool,
}

impl Client {
    pub fn new(capabilities: &Value) -> Self {
        let listed = |list: &Value| list.as_array().cloned().unwrap_or_default();
        let document = &capabilities["textDocument"];
        let signatures = &document["signatureHelp"]["signatureInformation"];
        let encodings = listed(&capabilities["general"]["positionEncodings"]);
        let known = |name| serde_json::from_value(name).ok();
        let has_kind = |kinds: &Value, kind: u8| listed(&kinds["valueSet"]).contains(&kind.into());
        Self {
            takes_actions: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            prefers_actions: document["codeAction"]["isPreferredSupport"] == true,
            applies_edits: capabilities["workspace"]["applyEdit"] == true,
            resolves_edits: document["codeAction"]["codeActionLiteralSupport"].is_object()
                && listed(&document["codeAction"]["resolveSupport"]["properties"])
                    .contains(&"edit".into()),
            takes_versions: capabilities["workspace"]["workspaceEdit"]["documentChanges"] == true,
            takes_offsets: signatures["parameterInformation"]["labelOffsetSupport"] == true,
            prepares_renames: document["rename"]["prepareSupport"] == true,
            shows_progress: capabilities["window"]["workDoneProgress"] == true,
            shows_related: document["publishDiagnostics"]["relatedInformation"] == true,
            outlines_structs: has_kind(&document["documentSymbol"]["symbolKind"], 23),
            completes_structs: has_kind(&document["completion"]["completionItemKind"], 22),
            encoding: encodings.into_iter().find_map(known).unwrap_or_default(),
            reads_markdown: listed(&document["hover"]["contentFormat"])
                .contains(&"markdown".into()),
            nests_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            watches_files: capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                == true,
        }
    }
}
