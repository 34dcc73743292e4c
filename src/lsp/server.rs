//! The life of a session, and which function answers which message.

use super::cost::{self, Found, Order, Pending, Searches};
use super::files::{Snapshot, path_of};
use super::protocol::{AtPosition, Client, Command, InRange, OfDocument, Opened, Range, Renaming};
use super::transport::error;
use super::workers::{Progress, Workers};
use super::workspace::Workspace;
use super::{
    Event, colours, completion, edits, goal, hover, navigation, references, rename, signature,
};
use lsp_server::{ErrorCode, Notification, Request, RequestId};
use serde::Deserialize;
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;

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

fn failed(reason: impl ToString) -> Refusal {
    Refusal(ErrorCode::RequestFailed, reason.to_string())
}

/// Some editors only log a request that fails, so the reason is shown too.
fn shown(id: &RequestId, Refusal(code, reason): Refusal) -> Vec<Value> {
    const WARNING: u8 = 2;
    let params = json!({"type": WARNING, "message": reason});
    vec![json!({"method": "window/showMessage", "params": params}), error(&json!(id), code, reason)]
}

fn outdated() -> Refusal {
    let message = "the text has changed since the cost was asked for, so ask again";
    Refusal(ErrorCode::ContentModified, message.to_owned())
}

/// A bug in one feature must not cost the user the session.
fn guarded<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    let bug = || Refusal(ErrorCode::InternalError, "this is a bug in excert".to_owned());
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(bug()))
}

pub(super) struct Server {
    phase: Phase,
    workspace: Workspace,
    /// Those that the editor has open.
    folders: Vec<PathBuf>,
    searches: Searches,
    /// The server's own requests, which go out before the answer that is being made.
    requests: Vec<Value>,
    requests_made: u64,
    /// Of the progress that the editor is showing.
    token: Option<String>,
}

impl Server {
    pub fn new(workers: Workers, events: Sender<Event>) -> Self {
        Self {
            phase: Phase::Starting,
            requests: Vec::new(),
            requests_made: 0,
            folders: Vec::new(),
            searches: Searches::new(events),
            token: None,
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
        if let (Progress::Task(task), Some(token)) = (&progress, &self.token) {
            return vec![progress_note(token, json!({"kind": "report", "message": task}))];
        }
        let published = self.workspace.progress(progress);
        published.into_iter().chain(self.show_progress()).collect()
    }

    /// Progress is shown from an edit until every document has its last diagnostics.
    fn show_progress(&mut self) -> Vec<Value> {
        let is_busy = self.workspace.is_busy() && self.workspace.client.shows_progress;
        if let Some(token) = self.token.take_if(|_| !is_busy) {
            return vec![progress_note(&token, json!({"kind": "end"}))];
        }
        if !is_busy || self.token.is_some() {
            return Vec::new();
        }
        let token = format!("checking-{}", self.requests_made);
        let create = self.new_request("window/workDoneProgress/create", json!({"token": token}));
        let begin = progress_note(&token, json!({"kind": "begin", "title": "excert is checking"}));
        self.token = Some(token);
        vec![create, begin]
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
            (_, "codeAction/resolve") if params["data"].is_null() => Ok(params),
            (_, "codeAction/resolve") => {
                return self.seek_cost(id, &params["data"], Some(params.clone()));
            }
            (_, "workspace/executeCommand") if params["command"] == cost::COMMAND => {
                return self.seek_cost(id, &params["arguments"], None);
            }
            _ => guarded(|| self.answer(&method, &params)).map(Option::unwrap_or_default),
        };
        let response = match answer {
            Ok(result) => json!({"id": id, "result": result}),
            Err(Refusal(code, message)) => error(&json!(id), code, message),
        };
        self.requests.drain(..).chain([response]).collect()
    }

    /// Gives no answer yet, unless it is a refusal.
    fn seek_cost(&mut self, id: RequestId, order: &Value, action: Option<Value>) -> Vec<Value> {
        let started = guarded(|| {
            let order = Order::deserialize(order)?;
            if self.searches.has(&order) {
                return Err(failed("this cost is being sought already"));
            }
            let snapshot = self.snapshot(&order.0).ok_or_else(outdated)?;
            let indexed = self.workspace.indexed(&order.0);
            let (_, index) = indexed.filter(|it| it.0.version == order.1).ok_or_else(outdated)?;
            self.searches.push(Pending::new(id.clone(), (order, action), snapshot, index));
            Ok(Vec::new())
        });
        started.unwrap_or_else(|refusal| shown(&id, refusal))
    }

    /// Answers the request that a search was made for.
    pub fn cost_found(&mut self, found: Found) -> Vec<Value> {
        let Some(pending) = self.searches.finish() else { return Vec::new() };
        let Some(id) = pending.id.as_ref().filter(|_| !self.is_shut_down()) else {
            return Vec::new();
        };
        let answer = guarded(|| {
            let (client, indexed) =
                (self.workspace.client, self.workspace.indexed(&pending.order.0));
            let (document, _) =
                indexed.filter(|it| pending.is_current(it.1)).ok_or_else(outdated)?;
            let edit = cost::edit(document, &found.map_err(failed)?, &client);
            let Some(mut action) = pending.action.clone() else {
                let request = self.new_request("workspace/applyEdit", json!({"edit": edit}));
                return Ok(vec![request, json!({"id": id, "result": null})]);
            };
            action["edit"] = edit;
            Ok(vec![json!({"id": id, "result": action})])
        });
        answer.unwrap_or_else(|refusal| shown(id, refusal))
    }

    fn snapshot(&self, uri: &str) -> Option<Snapshot> {
        Some(self.workspace.snapshot(self.workspace.document(uri)?))
    }

    fn new_request(&mut self, method: &str, params: Value) -> Value {
        self.requests_made += 1;
        json!({"id": self.requests_made, "method": method, "params": params})
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        let client = Client::new(&params["capabilities"]);
        self.workspace.client = client;
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
        self.folders = uris.filter_map(|uri| path_of(uri.as_str()?)).collect();
        self.folders.dedup();
        const INCREMENTAL: u8 = 2;
        let mut answer = json!({
            "serverInfo": {"name": "excert", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": client.encoding,
                "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": true,
                "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
                "semanticTokensProvider": colours::capability(),
                "completionProvider": {"triggerCharacters": ["."]},
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": client.applies_edits,
            },
        });
        let offered = &mut answer["capabilities"];
        if client.takes_actions {
            let (kinds, resolves) = ([edits::QUICK_FIX, cost::KIND], client.resolves_edits);
            offered["codeActionProvider"] = json!({"codeActionKinds": kinds, "resolveProvider": resolves && !client.applies_edits});
        }
        if client.applies_edits {
            offered["executeCommandProvider"] =
                json!({"commands": [edits::APPLY_FIX, cost::COMMAND]});
        }
        if client.prepares_renames {
            offered["renameProvider"] = json!({"prepareProvider": true});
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
        let uri = || OfDocument::deserialize(params).map(|params| params.text_document.uri);
        let snapshot = uri().ok().and_then(|uri| self.snapshot(&uri));
        let (client, workspace) = (&self.workspace.client.clone(), &mut self.workspace);
        let position = || AtPosition::deserialize(params).map(|params| params.position);
        Ok(match method {
            "textDocument/hover" => {
                let (position, found) = (position()?, workspace.indexed(&uri()?));
                found.zip(snapshot).and_then(|((document, index), snapshot)| {
                    goal::at(&snapshot, (document, index), position, client)
                        .or_else(|| hover::at(document, index, position, client))
                })
            }
            "textDocument/references" => {
                let (position, all) =
                    (position()?, params["context"]["includeDeclaration"] != false);
                let found = snapshot.map(|it| references::at(&it, &self.folders, position, all));
                found.transpose().map_err(failed)?.flatten()
            }
            "textDocument/prepareRename" => {
                let position = position()?;
                snapshot.map(|it| rename::prepare(&it, position)).transpose().map_err(failed)?
            }
            "textDocument/rename" => {
                let Renaming { position, new_name } = Renaming::deserialize(params)?;
                let edit =
                    snapshot.map(|it| rename::rename(&it, &self.folders, position, &new_name));
                edit.transpose().map_err(failed)?
            }
            "textDocument/signatureHelp" => {
                let (position, found) = (position()?, workspace.indexed(&uri()?));
                found.and_then(|(_, index)| signature::at(index, position, client))
            }
            "textDocument/semanticTokens/full" | "textDocument/semanticTokens/range" => {
                let range = Option::<Range>::deserialize(&params["range"])?;
                workspace.indexed(&uri()?).map(|(_, index)| colours::tokens(index, range))
            }
            "textDocument/definition" => {
                let (position, found) = (position()?, workspace.indexed(&uri()?));
                let location = found.and_then(|(_, index)| navigation::definition(index, position));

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
                workspace.indexed(&uri()?).map(|found| {
                    let fixes = edits::quick_fixes(found.0, &asked, client);
                    fixes.into_iter().chain(cost::actions(found, &asked, client)).collect()
                })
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
        let reply = guarded(|| self.heed(&method, params)).unwrap_or_else(log);
        self.show_progress().into_iter().chain(reply).collect()
    }

    fn heed(&mut self, method: &str, params: Value) -> Result<Option<Value>, Refusal> {
        let workspace = &mut self.workspace;
        match method {
            "initialized" if workspace.client.watches_files => {
                return Ok(Some(self.new_request("client/registerCapability", watchers())));
            }
            "$/cancelRequest" => {
                let id = RequestId::deserialize(&params["id"])?;
                let cancelled = || error(&json!(id), ErrorCode::RequestCanceled, "cancelled");
                return Ok(self.searches.cancel(&id).then(cancelled));
            }
            "textDocument/didOpen" => workspace.open(Opened::deserialize(params)?.text_document),
            "textDocument/didChange" => {
                return Ok(workspace.change(serde_json::from_value(params)?));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.reread_disk(),
            "textDocument/didClose" => {
                return Ok(workspace.close(&OfDocument::deserialize(params)?.text_document.uri));
            }
            _ => {}
        }
        Ok(None)
    }
}

fn progress_note(token: &str, value: Value) -> Value {
    json!({"method": "$/progress", "params": {"token": token, "value": value}})
}

fn watchers() -> Value {
    let registration = json!({
        "id": "certificates",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": {"watchers": [{"globPattern": "**/*.xcert"}]},
    });
    json!({"registrations": [registration]})
}
