//! The life of a session, and which function answers which message.

use super::protocol::{AtPosition, Client, InRange, OfDocument, Opened};
use super::transport::error;
use super::workers::{Progress, Workers};
use super::workspace::Workspace;
use super::{completion, edits, hover, navigation};
use lsp_server::{ErrorCode, Notification, Request};
use serde::Deserialize;
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Refusal(ErrorCode, String);

impl From<serde_json::Error> for Refusal {
    fn from(fault: serde_json::Error) -> Self {
        Self(ErrorCode::InvalidParams, fault.to_string())
    }
}

/// A bug in one feature must not cost the user the session.
fn guarded<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    let bug = || Refusal(ErrorCode::InternalError, "this is a bug in excert".to_owned());
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(bug()))
}

pub(super) struct Server {
    phase: Phase,
    client: Client,
    workspace: Workspace,
}

impl Server {
    pub fn new(workers: Workers) -> Self {
        Self {
            phase: Phase::Starting,
            client: Client::default(),
            workspace: Workspace::new(workers),
        }
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    pub fn progress(&mut self, progress: Progress) -> Vec<Value> {
        if self.is_shut_down() {
            return Vec::new();
        }
        Vec::from_iter(self.workspace.progress(progress))
    }

    pub fn request(&mut self, Request { id, method, params }: Request) -> Value {
        let refuse = |code, message: &str| Err(Refusal(code, message.to_owned()));
        let answer = match (&self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` is first")
            }
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "initialize") => refuse(ErrorCode::InvalidRequest, "`initialize` is sent once"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => guarded(|| self.answer(&method, &params)).map(Option::unwrap_or_default),
        };
        match answer {
            Ok(result) => json!({"id": id, "result": result}),
            Err(Refusal(code, message)) => error(&json!(id), code, message),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        self.client = Client::new(&params["capabilities"]);
        self.workspace.encoding = self.client.encoding;
        const INCREMENTAL: u8 = 2;
        json!({
            "serverInfo": {"name": "excert", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": self.client.encoding,
                "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
                "hoverProvider": true,
                "definitionProvider": true,
                "completionProvider": {"triggerCharacters": ["."]},
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": {"codeActionKinds": [edits::QUICK_FIX]},
            },
        })
    }

    /// `None` where there is nothing to say, as of a document that is not open.
    fn answer(&mut self, method: &str, params: &Value) -> Result<Option<Value>, Refusal> {
        let Self { client, workspace, .. } = self;
        let uri = || OfDocument::deserialize(params).map(|params| params.text_document.uri);
        let position = || AtPosition::deserialize(params).map(|params| params.position);
        Ok(match method {
            "textDocument/hover" => {
                let (position, found) = (position()?, workspace.indexed(&uri()?));
                found.and_then(|(document, index)| hover::at(document, index, position, client))
            }
            "textDocument/definition" => {
                let (position, found) = (position()?, workspace.indexed(&uri()?));
                let location = found.and_then(|(_, index)| navigation::definition(index, position));
                let failed = |fault| Refusal(ErrorCode::RequestFailed, format!("{fault}"));
                location.transpose().map_err(failed)?
            }
            "textDocument/completion" => {
                let (position, found) = (position()?, workspace.indexed(&uri()?));
                found.map(|(_, index)| completion::at(index, position))
            }
            "textDocument/documentSymbol" => (workspace.indexed(&uri()?))
                .map(|(document, index)| navigation::outline(&document.buffer.uri, index, client)),
            "textDocument/formatting" => workspace.document(&uri()?).and_then(edits::formatting),
            "textDocument/codeAction" => {
                let asked = InRange::deserialize(params)?;
                workspace.document(&uri()?).map(|document| edits::quick_fixes(document, &asked))
            }
            _ => return Err(Refusal(ErrorCode::MethodNotFound, format!("no method `{method}`"))),
        })
    }

    pub fn notification(&mut self, Notification { method, params }: Notification) -> Vec<Value> {
        if self.phase != Phase::Serving {
            return Vec::new();
        }
        // A notification has no answer, so its fault goes to the editor's log.
        let log = |Refusal(_, cause)| {
            let params = json!({"type": 1, "message": format!("`{method}` failed: {cause}")});
            Some(json!({"method": "window/logMessage", "params": params}))
        };
        Vec::from_iter(guarded(|| self.heed(&method, params)).unwrap_or_else(log))
    }

    fn heed(&mut self, method: &str, params: Value) -> Result<Option<Value>, Refusal> {
        let workspace = &mut self.workspace;
        match method {
            "initialized" if self.client.watches_files => return Ok(Some(watch_request())),
            "textDocument/didOpen" => workspace.open(Opened::deserialize(params)?.text_document),
            "textDocument/didChange" => workspace.change(serde_json::from_value(params)?),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.reread_disk(),
            "textDocument/didClose" => {
                return Ok(workspace.close(&OfDocument::deserialize(params)?.text_document.uri));
            }
            _ => {}
        }
        Ok(None)
    }
}

fn watch_request() -> Value {
    let registration = json!({
        "id": "certificates",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": {"watchers": [{"globPattern": "**/*.xcert"}]},
    });
    let params = json!({"registrations": [registration]});
    json!({"id": 1, "method": "client/registerCapability", "params": params})
}
