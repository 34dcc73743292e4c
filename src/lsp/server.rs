//! The life of a session, and which function answers which message.

use super::protocol::{AtPosition, Client, Command, InRange, OfDocument, Opened};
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
    workspace: Workspace,
    /// The server's own requests, which go out before the answer that is being made.
    requests: Vec<Value>,
    requests_made: u64,
}

impl Server {
    pub fn new(workers: Workers) -> Self {
        Self {
            phase: Phase::Starting,
            requests: Vec::new(),
            requests_made: 0,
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

    pub fn request(&mut self, Request { id, method, params }: Request) -> Vec<Value> {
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
        let response = match answer {
            Ok(result) => json!({"id": id, "result": result}),
            Err(Refusal(code, message)) => error(&json!(id), code, message),
        };
        self.requests.drain(..).chain([response]).collect()
    }

    fn new_request(&mut self, method: &str, params: Value) -> Value {
        self.requests_made += 1;
        json!({"id": self.requests_made, "method": method, "params": params})
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        let client = Client::new(&params["capabilities"]);
        self.workspace.client = client;
        const INCREMENTAL: u8 = 2;
        let mut answer = json!({
            "serverInfo": {"name": "excert", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": client.encoding,
                "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
                "hoverProvider": true,
                "definitionProvider": true,
                "completionProvider": {"triggerCharacters": ["."]},
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": client.applies_edits,
            },
        });
        let offered = &mut answer["capabilities"];
        if client.takes_actions {
            offered["codeActionProvider"] = json!({"codeActionKinds": [edits::QUICK_FIX]});
        } else if client.applies_edits {
            offered["executeCommandProvider"] = json!({"commands": [edits::APPLY_FIX]});
        }
        answer
    }

    /// Asks the editor to make a fix that it was offered as a command.
    fn execute(&mut self, Command { command, arguments }: Command) -> Result<(), Refusal> {
        let (uri, version, changes) = arguments;
        if command != edits::APPLY_FIX {
            return Err(Refusal(ErrorCode::InvalidParams, format!("no command `{command}`")));
        }
        if self.workspace.document(&uri).is_none_or(|document| document.version != version) {
            let message = "the text has changed since this fix was offered";
            return Err(Refusal(ErrorCode::ContentModified, message.to_owned()));
        }
        let request =
            self.new_request("workspace/applyEdit", json!({"edit": {"changes": {uri: changes}}}));
        self.requests.push(request);
        Ok(())
    }

    /// `None` where there is nothing to say, as of a document that is not open.
    fn answer(&mut self, method: &str, params: &Value) -> Result<Option<Value>, Refusal> {
        let (client, workspace) = (&self.workspace.client.clone(), &mut self.workspace);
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
                found.map(|(_, index)| completion::at(index, position, client))
            }
            "textDocument/documentSymbol" => (workspace.indexed(&uri()?))
                .map(|(document, index)| navigation::outline(&document.buffer.uri, index, client)),
            "textDocument/formatting" => workspace.document(&uri()?).and_then(edits::formatting),
            "textDocument/codeAction" => {
                let asked = InRange::deserialize(params)?;
                workspace
                    .document(&uri()?)
                    .map(|document| edits::quick_fixes(document, &asked, client))
            }
            "workspace/executeCommand" => {
                self.execute(Command::deserialize(params)?).map(|()| None)?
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
            "initialized" if workspace.client.watches_files => {
                return Ok(Some(self.new_request("client/registerCapability", watchers())));
            }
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

fn watchers() -> Value {
    let registration = json!({
        "id": "certificates",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": {"watchers": [{"globPattern": "**/*.xcert"}]},
    });
    json!({"registrations": [registration]})
}
