//! A session that proves nothing, and so runs on one thread and needs no stream.

use super::server::Server;
use super::workers::Workers;
use lsp_server::Message;
use serde_json::Value;

/// Answers what an editor asks about the names in its documents.
pub(crate) struct Names(Server);

impl Default for Names {
    fn default() -> Self {
        Self(Server::new(Workers::idle(), std::sync::mpsc::channel().0))
    }
}

impl Names {
    /// The messages that the server sends back.
    pub fn receive(&mut self, message: Message) -> Vec<Value> {
        match message {
            Message::Request(request) => self.0.request(request),
            Message::Notification(notification) => self.0.notification(notification),
            Message::Response(_) => Vec::new(),
        }
    }
}
