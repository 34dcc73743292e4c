//! Plays an editor that changes the statement of one theorem.

use crate::Outcome;
use crate::process::peak_megabytes;
use crate::work::Figures;
use lsp_server::{Message, Notification, Request};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::io::BufReader;
use std::path::Path;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

/// A statement that a later theorem uses: as it is, in other words, and false.
pub type Claims = [&'static str; 3];

pub const OF_QUICKSORT: Claims = [
    "shows qsRec(n) = 2 * (n + 1) * harmonic(n) - 4 * n",
    "shows qsRec(n) = (2 * n + 2) * harmonic(n) - 4 * n",
    "shows qsRec(n) = (2 * n + 3) * harmonic(n) - 4 * n",
];
pub const OF_MARKED: Claims = [
    "shows expectCost(retry155(n)) = n + 4",
    "shows expectCost(retry155(n)) = 4 + n",
    "shows expectCost(retry155(n)) = 5 + n",
];
pub const OF_INDUCTIONS: Claims = [
    "shows expectCost(climb155(n)) = n * (n + 311) / 4",
    "shows expectCost(climb155(n)) = (n^2 + 311 * n) / 4",
    "shows expectCost(climb155(n)) = (n^2 + 312 * n) / 4",
];
pub const OF_CITING: Claims = [
    "shows length(l ++ m) + 155 * length(l) <= 157 * length(m)",
    "shows 155 * length(l) + length(l ++ m) <= 157 * length(m)",
    "shows 156 * length(l) + length(l ++ m) <= 157 * length(m)",
];
/// The typist's pause before the edit.
const PAUSE: Duration = Duration::from_millis(200);
const PATIENCE: Duration = Duration::from_secs(60);
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.');

struct Editor {
    to_server: ChildStdin,
    from_server: Receiver<Message>,
    uri: String,
}

/// The time from sending the change to the last diagnostics of that version, which come after samples.
pub fn answer_to_edit(
    excert: &Path,
    file: &Path,
    [claim, true_claim, false_claim]: Claims,
) -> Outcome<Figures> {
    // A shipped file is proved whole, so this is a user's copy from the start.
    let text = fs::read_to_string(file)? + "\n";
    if !text.contains(claim) {
        return Err(format!("{} does not hold `{claim}`", file.display()).into());
    }
    let mut server =
        Command::new(excert).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut output = BufReader::new(server.stdout.take().ok_or("the server has no output")?);
    let (sender, from_server) = mpsc::channel();
    thread::spawn(move || {
        while let Ok(Some(message)) = Message::read(&mut output) {
            let _ = sender.send(message);
        }
    });
    let mut editor = Editor {
        to_server: server.stdin.take().ok_or("the server has no input")?,
        from_server,
        uri: format!("file://{}", utf8_percent_encode(&file.to_string_lossy(), ESCAPED)),
    };

    editor.request(
        1,
        "initialize",
        json!({"capabilities": {"window": {"workDoneProgress": true}}}),
    )?;
    editor.notify("initialized", json!({}))?;
    let document = json!({"uri": editor.uri, "languageId": "excert", "version": 1, "text": text});
    editor.notify("textDocument/didOpen", json!({"textDocument": document}))?;
    editor.diagnostics(1)?;
    thread::sleep(PAUSE);

    let start = Instant::now();
    let faults = editor.change(2, &text.replace(claim, true_claim))?;
    let seconds = start.elapsed().as_secs_f64();

    if let Some(fault) = faults.first() {
        return Err(format!("a true claim got the diagnostic {fault}").into());
    }
    // Otherwise the answer might be an empty list that is sent without any proving.
    if editor.change(3, &text.replace(claim, false_claim))?.is_empty() {
        return Err("the answer to a false claim holds no diagnostic".into());
    }
    editor.request(2, "shutdown", Value::Null)?;
    editor.notify("exit", Value::Null)?;
    Ok(Figures { seconds, megabytes: peak_megabytes(server)? })
}

impl Editor {
    fn notify(&mut self, method: &str, params: Value) -> Outcome<()> {
        let message = Message::from(Notification::new(method.to_owned(), params));
        Ok(message.write(&mut self.to_server)?)
    }

    fn request(&mut self, id: i32, method: &str, params: Value) -> Outcome<()> {
        let message = Message::from(Request::new(id.into(), method.to_owned(), params));
        message.write(&mut self.to_server)?;
        while !matches!(self.from_server.recv_timeout(PATIENCE)?, Message::Response(_)) {}
        Ok(())
    }

    fn change(&mut self, version: i32, text: &str) -> Outcome<Vec<Value>> {
        let document = json!({"uri": self.uri, "version": version});
        let params = json!({"textDocument": document, "contentChanges": [{"text": text}]});
        self.notify("textDocument/didChange", params)?;
        self.diagnostics(version)
    }

    /// The last that come before the server says that its work has ended.
    fn diagnostics(&self, version: i32) -> Outcome<Vec<Value>> {
        let mut last = Value::Null;
        loop {
            let Message::Notification(mut news) = self.from_server.recv_timeout(PATIENCE)? else {
                continue;
            };
            if news.params["version"] == version {
                last = news.params["diagnostics"].take();
            } else if news.params["value"]["kind"] == "end" {
                return Ok(serde_json::from_value(last)?);
            }
        }
    }
}
