//! The language server.
//!
//! One loop owns the open documents and answers every request from an `index` of their names. Three
//! threads feed it events: one reads the editor's messages, one proves, and one samples. The last
//! two take one job at a time, so the edits that come while they work cost one more job in all.
//! A fourth runs only while a `cost` is sought.

mod colours;
mod completion;
mod cost;
mod edits;
mod files;
mod findings;
mod goal;
mod hover;
mod index;
mod names;
mod navigation;
mod protocol;
mod references;
mod rename;
mod server;
mod signature;
mod surrogates;
mod text;
mod transport;
mod workers;
mod workspace;

pub(crate) use names::Names;

use crate::check::Options;
use server::Server;
use std::sync::mpsc;
use std::{io, thread};
use transport::Incoming;
use workers::{Progress, Workers};

/// The loop, the prover and the sampler.
pub(crate) const DEEP_THREADS: usize = 3;

enum Event {
    Editor(io::Result<Incoming>),
    Worker(Progress),
    Cost(cost::Found),
}

/// Serves until the editor leaves, and tells whether it asked for a shutdown first. Call this on a
/// deep stack. A check that is under way is left to end with the process.
pub(crate) fn serve(options: Options) -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let mut server = Server::new(Workers::start(options, &sender)?, sender.clone());
    thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        loop {
            let incoming = transport::read(&mut input);
            let is_last = matches!(incoming, Ok(Incoming::End) | Err(_));
            if sender.send(Event::Editor(incoming)).is_err() || is_last {
                return;
            }
        }
    })?;
    for event in events {
        let replies = match event {
            Event::Worker(progress) => server.progress(progress),
            Event::Cost(found) => server.cost_found(found),
            Event::Editor(incoming) => match incoming? {
                Incoming::End => break,
                Incoming::Notification(notification) if notification.method == "exit" => break,
                Incoming::Notification(notification) => server.notification(notification),
                Incoming::Request(request) => server.request(request),
                Incoming::Malformed(refusal) => vec![refusal],
                Incoming::Response => Vec::new(),
            },
        };
        match transport::write(&mut io::stdout().lock(), replies) {
            Err(fault) if fault.kind() == io::ErrorKind::BrokenPipe => break,
            written => written?,
        }
    }
    Ok(server.is_shut_down())
}
