//! The commands, flags, exit statuses and JSON that scripts rely on.

use super::RELEASE;
use crate::harness::*;
use serde_json::{Value, json};
use std::fs;
use std::path::Path;

/// Some calls write files, so they run on a copy.
fn folder() -> Scratch {
    let scratch = Scratch::with(&[]);
    for path in listing(&format!("{RELEASE}/calls"), "") {
        let name = path.rsplit('/').next().unwrap();
        fs::write(scratch.path(name), fs::read(Path::new(ROOT).join(&path)).unwrap()).unwrap();
    }
    scratch
}

fn kept(name: &str) -> String {
    read(&format!("{RELEASE}/calls/{name}"))
}

#[test]
fn each_call_ends_as_it_did() {
    let (folder, table, input) = (folder(), kept("calls.tsv"), kept("good.xcert"));
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    for_each(&rows, |row| {
        let words = shlex::split(row[1]).unwrap();
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let ran = run(&mut command(&folder.path(""), &words), &input);
        let printed = ran.exits(row[0].parse().unwrap()).stdout;
        assert!(row.get(2).is_none_or(|part| printed.contains(part)), "{printed}");
    });
    assert!(folder.path("short.html").is_file() && folder.path("long.html").is_file());
}

#[test]
fn watching_prints_a_report_on_one_line() {
    let folder = folder();
    let mut call = command(&folder.path(""), &["check", "--watch", "--json", "good.xcert"]);
    let line = Running::start(&mut call).wait_for(|_| true);
    assert_eq!(serde_json::from_str::<Value>(&line).unwrap()["ok"], true);
}

#[test]
fn an_editor_can_start_the_server_as_it_did() {
    let messages = [
        json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"jsonrpc": "2.0", "method": "initialized", "params": {}}),
        json!({"jsonrpc": "2.0", "id": 2, "method": "shutdown"}),
        json!({"jsonrpc": "2.0", "method": "exit"}),
    ];
    let framed = |text: String| format!("Content-Length: {}\r\n\r\n{text}", text.len());
    let session = messages.map(|message| framed(message.to_string())).concat();
    let flags = ["--stdio --no-sanity --allow-axioms", "--samples 7 --seed 3"];
    for_each(&flags, |flags| {
        let words: Vec<_> = ["lsp"].into_iter().chain(flags.split(' ')).collect();
        assert!(piped(&session, &words).exits(0).stdout.contains("\"capabilities\""));
    });
}

/// Fields whose wording or count may change. They keep only their JSON type.
const FREE: [&str; 6] = ["message", "notes", "text", "errors", "samples", "skipped"];

/// Whether `new` says all that `old` did. It may have more fields, and more diagnostics.
fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().all(|(field, old)| {
            new.get(field).is_some_and(|new| match field.as_str() {
                "diagnostics" => {
                    items(old).iter().all(|old| items(new).iter().any(|new| keeps(old, new)))
                }
                field if FREE.contains(&field) => same_type(old, new),
                _ => keeps(old, new),
            })
        }),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => old == new,
    }
}

fn same_type(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Array(old), Value::Array(new)) => {
            old.iter().zip(new).all(|(old, new)| same_type(old, new))
        }
        _ => std::mem::discriminant(old) == std::mem::discriminant(new),
    }
}

#[test]
fn the_json_keeps_each_field_and_its_meaning() {
    let folder = folder();
    for_each(&[("check", "faulty.xcert"), ("verify", "assumed.xproof")], |&(command, file)| {
        let old: Value = serde_json::from_str(&kept(&format!("{command}.json"))).unwrap();
        let new = folder.excert(&[command, "--json", file]).exits(1).report();
        assert!(keeps(&old, &new), "it was {old:#}\nand is {new:#}");
    });
}
