//! Messages to and from bytes. `lsp_server`'s own reader cannot tell a malformed message, which
//! gets an error for an answer, from a broken stream, and its responses cannot have a null id.

use super::surrogates;
use lsp_server::{ErrorCode, Notification, Request};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

const MAX_HEADER_BYTES: u64 = 1024;

pub(super) enum Incoming {
    Request(Request),
    Notification(Notification),
    Response,
    /// The error to send back.
    Malformed(Value),
    End,
}

pub(super) fn read(input: &mut impl BufRead) -> io::Result<Incoming> {
    let invalid = |message| io::Error::new(io::ErrorKind::InvalidData, message);
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.take(MAX_HEADER_BYTES).read_line(&mut line)? == 0 {
            return Ok(Incoming::End);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse::<u64>().ok();
            }
            Some(_) => {}
            None if line.trim().is_empty() => break,
            None => return Err(invalid("a message starts with `Content-Length: N`")),
        }
    }
    let length = length.ok_or_else(|| invalid("a message has no valid `Content-Length`"))?;
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(if is_whole { decode(&surrogates::readable(&body)) } else { Incoming::End })
}

fn decode(body: &str) -> Incoming {
    let message: Value = match serde_json::from_str(body) {
        Ok(message) => message,
        Err(fault) => {
            return Incoming::Malformed(error(&Value::Null, ErrorCode::ParseError, fault));
        }
    };
    let has = |key| message.get(key).is_some();
    if !has("method") && (has("result") || has("error")) {
        return Incoming::Response;
    }
    let id = message.get("id").cloned();
    let decoded = match id {
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Notification),
    };
    let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
    decoded
        .unwrap_or_else(|fault| Incoming::Malformed(error(&id, ErrorCode::InvalidRequest, fault)))
}

pub(super) fn error(id: &Value, code: ErrorCode, message: impl ToString) -> Value {
    json!({"id": id, "error": {"code": code as i32, "message": message.to_string()}})
}

pub(super) fn write(output: &mut impl Write, messages: Vec<Value>) -> io::Result<()> {
    for mut message in messages {
        message["jsonrpc"] = json!("2.0");
        let body = message.to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    }
    output.flush()
}
