//! The code action that adds a program's cost to its file.
//!
//! A search can take seconds, so listing the action starts none. The editor asks for one by a command,
//! or by resolving the action if it can apply no edit of the server's. That request is answered when
//! a thread has ended the search, and the loop goes on meanwhile.

use super::files::Snapshot;
use super::index::{Index, Origin};
use super::protocol::{Client, InRange};
use super::text::{Extent, Text};
use super::workspace::Document;
use super::{DEEP_THREADS, Event};
use crate::infer::{Failure, cost_among};
use crate::report::words::printable_lines;
use crate::threads::start_deep;
use lsp_server::RequestId;
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

pub(super) const KIND: &str = "refactor";
pub(super) const COMMAND: &str = "excert.insertCost";

/// The certificate, or why there is none.
pub(super) type Found = Result<String, String>;

/// The document, the version for which the action was offered, and the definition.
#[derive(Deserialize, PartialEq)]
pub(super) struct Order(pub String, pub i64, pub String);

/// One for each program on the lines of the range that has no theorem of its cost yet.
pub(super) fn actions(
    (document, index): (&Document, &Index),
    asked: &InRange,
    client: &Client,
) -> Vec<Value> {
    let lines = index.text().extent(asked.lines());
    let is_wanted = asked.wants(KIND) && (client.applies_edits || client.resolves_edits);
    let programs = index.own_symbols().filter(|symbol| {
        let theorem = || format!("{}_cost", symbol.name);
        is_wanted
            && symbol.is_program
            && symbol.place.is_some_and(|place| place.whole.meets(lines))
            && index.own_symbols().all(|other| *other.name != theorem())
    });
    let action = |name: &str| {
        let title = format!("Find the cost of `{name}`, and add it at the end of the file");
        let order = json!([document.buffer.uri, document.version, name]);
        let command = json!({"title": title, "command": COMMAND, "arguments": order});
        match (client.takes_actions, client.applies_edits) {
            (false, _) => command,
            (true, true) => json!({"title": title, "kind": KIND, "command": command}),
            (true, false) => json!({"title": title, "kind": KIND, "data": order}),
        }
    };
    programs.map(|symbol| action(&symbol.name)).collect()
}

/// A request that waits for its search.
pub(super) struct Pending {
    /// `None` once the editor has cancelled it.
    pub id: Option<RequestId>,
    pub order: Order,
    /// The action to fill in, if the editor resolves one rather than runs a command.
    pub action: Option<Value>,
    snapshot: Arc<Snapshot>,
    /// The document and the user's files that it imports, as they were.
    texts: Vec<Arc<Text>>,
}

fn texts(index: &Index) -> Vec<Arc<Text>> {
    let mut modules = index.modules.iter();
    let own = modules.next();
    let imported = modules.filter(|module| !matches!(module.origin, Origin::Shipped(_)));
    own.into_iter().chain(imported).map(|module| module.file.text.clone()).collect()
}

impl Pending {
    pub fn new(
        id: RequestId,
        (order, action): (Order, Option<Value>),
        snapshot: Snapshot,
        index: &Index,
    ) -> Self {
        Self { id: Some(id), order, action, snapshot: snapshot.into(), texts: texts(index) }
    }

    /// The kernel has accepted the certificate after those very texts, and after no others.
    pub fn is_current(&self, index: &Index) -> bool {
        texts(index).iter().map(|it| &it.plain).eq(self.texts.iter().map(|it| &it.plain))
    }
}

/// With the document's version where it can be given, so that the editor too refuses a late edit.
pub(super) fn edit(document: &Document, certificate: &str, client: &Client) -> Value {
    let (uri, text) = (&document.buffer.uri, &document.buffer.text);
    // The text goes in before a last line break, as editors disagree on what lies after that.
    let (old, new) = match text.plain.strip_suffix('\n') {
        Some(old) => (old, certificate.strip_suffix('\n').unwrap_or(certificate)),
        None => (&*text.plain, certificate),
    };
    let (end, new) = (Extent { start: old.len(), end: old.len() }, format!("\n{new}"));
    let edits = json!([{"range": text.range(end), "newText": text.spelt(&new)}]);
    if !client.takes_versions {
        return json!({"changes": {uri: edits}});
    }
    let target = json!({"uri": uri, "version": document.version});
    json!({"documentChanges": [{"textDocument": target, "edits": edits}]})
}

/// One search runs at a time, for the first in the queue.
pub(super) struct Searches {
    queue: VecDeque<Pending>,
    events: Sender<Event>,
}

impl Searches {
    pub fn new(events: Sender<Event>) -> Self {
        Self { queue: VecDeque::new(), events }
    }

    pub fn has(&self, order: &Order) -> bool {
        self.queue.iter().any(|pending| pending.id.is_some() && pending.order == *order)
    }

    pub fn push(&mut self, pending: Pending) {
        self.queue.push_back(pending);
        if self.queue.len() == 1 {
            self.start();
        }
    }

    /// Tells whether that request was waiting. A search that is under way is left to end.
    pub fn cancel(&mut self, id: &RequestId) -> bool {
        self.queue.iter_mut().any(|pending| pending.id.take_if(|own| own == id).is_some())
    }

    /// Takes out the request whose search has ended, and starts the next.
    pub fn finish(&mut self) -> Option<Pending> {
        let finished = self.queue.pop_front();
        self.queue.retain(|pending| pending.id.is_some());
        self.start();
        finished
    }

    fn start(&self) {
        let Some(Pending { snapshot, order: Order(.., name), .. }) = self.queue.front() else {
            return;
        };
        let (snapshot, name, events) = (snapshot.clone(), name.clone(), self.events.clone());
        // Nobody listens once the server has ended.
        let started = start_deep(DEEP_THREADS, move || {
            let found = catch_unwind(AssertUnwindSafe(|| search(&snapshot, &name)));
            let bug = |_| Err("the search stopped at a bug in excert".to_owned());
            let _ = events.send(Event::Cost(found.unwrap_or_else(bug)));
        });
        if let Err(cause) = started {
            let _ = self.events.send(Event::Cost(Err(format!("cannot start a search: {cause}"))));
        }
    }
}

fn search(snapshot: &Snapshot, name: &str) -> Found {
    let (input, unsaved) = snapshot.inputs();
    cost_among(input, &unsaved, name).map_err(|Failure { diagnostics, message, notes }| {
        let faults = diagnostics.iter().map(|it| format!("line {}: {}", it.line, it.message));
        let lines: Vec<_> = [message].into_iter().chain(notes).chain(faults).collect();
        printable_lines(&lines.join("\n"))
    })
}
