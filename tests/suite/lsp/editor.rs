//! The editor's side of the protocol.

use crate::harness::*;
use serde_json::{Value, json};
use std::collections::{BTreeMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub folder: Scratch,
    pub counts_bytes: bool,
    /// What the server sent that nothing has asked for yet.
    pub inbox: VecDeque<Value>,
    server: Child,
    messages: Receiver<Value>,
    /// The version and the text of each open document.
    documents: BTreeMap<String, (u64, String)>,
    requests: u64,
}

fn receive(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok().filter(|&read| read > 0)?;
    output.read_line(&mut header).unwrap();
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse().unwrap()];
    output.read_exact(&mut body).unwrap();
    Some(serde_json::from_slice(&body).unwrap())
}

impl Editor {
    /// A server that has not been initialised.
    pub fn spawn(flags: &[&str]) -> Self {
        let folder = Scratch::with(&[]);
        let mut command = command(&folder.path(""), &[&["lsp"], flags].concat());
        command.env("XDG_CACHE_HOME", folder.path("cache")).stderr(std::process::Stdio::inherit());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| receive(&mut output)).try_for_each(|it| sender.send(it))
        });
        let (counts_bytes, inbox, documents, requests) = Default::default();
        Self { folder, counts_bytes, inbox, server, messages, documents, requests }
    }

    pub fn with(flags: &[&str], capabilities: Value) -> Self {
        let mut editor = Self::spawn(flags);
        let answer = editor.ask("initialize", json!({"capabilities": capabilities}));
        editor.counts_bytes = answer["capabilities"]["positionEncoding"] == "utf-8";
        editor.notify("initialized", json!({}));
        editor
    }

    /// Without samples, so that each version is published once.
    pub fn start() -> Self {
        let literals = json!({"codeActionKind": {"valueSet": ["quickfix"]}});
        let document = json!({
            "codeAction": {"codeActionLiteralSupport": literals},
            "publishDiagnostics": {"relatedInformation": true},
        });
        Self::with(&["--no-sanity"], json!({"textDocument": document}))
    }

    pub fn send_bytes(&mut self, bytes: &str) {
        self.server.stdin.as_mut().unwrap().write_all(bytes.as_bytes()).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// The first message that is `wanted`.
    pub fn take(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.inbox.iter().position(&wanted) {
                return self.inbox.remove(at).unwrap();
            }
            let message = self.messages.recv_timeout(PATIENCE).expect("a message");
            assert_eq!(message["jsonrpc"], "2.0");
            assert!(!message.to_string().contains("a bug in excert"), "{message}");
            self.inbox.push_back(message);
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        let id = self.requests;
        let request = json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params});
        self.send(&request.to_string());
        self.take(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        response.get("result").unwrap_or_else(|| panic!("{method}: {response}")).clone()
    }

    /// Closes the server's input, and waits for its end.
    pub fn exit_status(mut self) -> i32 {
        self.server.wait().unwrap().code().unwrap()
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        let file = || {
            format!("file://{}", self.folder.path("").canonicalize().unwrap().join(name).display())
        };
        if name.contains(':') { name.to_owned() } else { file() }
    }

    pub fn text(&self, name: &str) -> String {
        self.documents[name].1.clone()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.documents.insert(name.to_owned(), (1, text.to_owned()));
        let item =
            json!({"uri": self.uri(name), "languageId": "excert", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    pub fn change(&mut self, name: &str, changes: Value, result: String) {
        let version = self.documents[name].0 + 1;
        self.documents.insert(name.to_owned(), (version, result));
        let document = json!({"uri": self.uri(name), "version": version});
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    /// Sends the whole text.
    pub fn rewrite(&mut self, name: &str, text: &str) {
        self.change(name, json!([{"text": text}]), text.to_owned());
    }

    /// Sends only the change to the first `old`.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let changes = json!([{"range": self.range_of(name, old), "text": new}]);
        self.change(name, changes, self.text(name).replacen(old, new, 1));
    }

    pub fn tell(&mut self, event: &str, name: &str) {
        let params = json!({"textDocument": {"uri": self.uri(name)}});
        self.notify(&format!("textDocument/{event}"), params);
    }

    /// The next diagnostics for the document's current version.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) = (self.uri(name), self.documents[name].0);
        let wanted = |it: &Value| it["params"]["uri"] == *uri && it["params"]["version"] == version;
        items(&self.take(wanted)["params"]["diagnostics"]).to_vec()
    }

    pub fn codes(&mut self, name: &str) -> Vec<String> {
        self.diagnostics(name).iter().map(|it| it["code"].as_str().unwrap().to_owned()).collect()
    }

    pub fn position(&self, text: &str, offset: usize) -> Value {
        let line = text[..offset].rsplit('\n').next().unwrap();
        let character = if self.counts_bytes { line.len() } else { line.encode_utf16().count() };
        json!({"line": text[..offset].matches('\n').count(), "character": character})
    }

    pub fn offset(&self, text: &str, position: &Value) -> usize {
        let mut offsets = (0..=text.len()).filter(|&at| text.is_char_boundary(at));
        offsets.find(|&at| self.position(text, at) == *position).expect("a place in the text")
    }

    pub fn range_of(&self, name: &str, piece: &str) -> Value {
        let text = self.text(name);
        let start = text.find(piece).unwrap_or_else(|| panic!("no `{piece}` in {text}"));
        json!({"start": self.position(&text, start), "end": self.position(&text, start + piece.len())})
    }

    /// The position of the `$` in a piece of a document.
    pub fn place(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        let start = text.find(&marked.replace('$', "")).unwrap_or_else(|| panic!("no `{marked}`"));
        self.position(&text, start + marked.find('$').unwrap())
    }

    pub fn ask_about(&mut self, feature: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.ask(&format!("textDocument/{feature}"), params)
    }

    pub fn ask_at(&mut self, feature: &str, name: &str, marked: &str) -> Value {
        self.ask_about(feature, name, json!({"position": self.place(name, marked)}))
    }

    pub fn hover(&mut self, name: &str, marked: &str) -> String {
        let hover = self.ask_at("hover", name, marked);
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// The document's text after edits that all refer to it as it is.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.text(name);
        let place = |edit: &Value, end| self.offset(&text, &edit["range"][end]);
        let mut edits: Vec<_> =
            items(edits).iter().map(|it| (place(it, "start")..place(it, "end"), it)).collect();
        edits.sort_by_key(|(range, _)| range.start);
        for (range, edit) in edits.into_iter().rev() {
            text.replace_range(range, edit["newText"].as_str().unwrap());
        }
        text
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
