//! `excert check --watch`

use crate::harness::*;
use serde_json::Value;
use std::fs;

fn holds(name: &str) -> String {
    format!("theorem {name} shows 1 < 2 by algebra\n")
}

fn watch(scratch: &Scratch, paths: &[&str]) -> Running {
    Running::start(&mut command(
        &scratch.path(""),
        &[&["check", "--watch", "--json"], paths].concat(),
    ))
}

/// Waits for a report with that verdict and those words. Every line on the way must be a report.
#[track_caller]
fn expect(watcher: &mut Running, ok: bool, words: &str) -> Value {
    let report = |line: &str| serde_json::from_str::<Value>(line).expect("one object a line");
    report(&watcher.wait_for(|line| report(line)["ok"] == ok && line.contains(words)))
}

#[test]
fn it_follows_imports_that_come_and_go() {
    let scratch = Scratch::with(&[("main.xcert", &holds("first"))]);
    let watcher = &mut watch(&scratch, &["main.xcert"]);
    expect(watcher, true, "first");
    scratch.write("main.xcert", "import \"lib/a.xcert\"\ntheorem t shows k = 1 by k");
    expect(watcher, false, "a.xcert`: there is no such file");
    scratch.write("lib/a.xcert", "import \"b.xcert\"");
    expect(watcher, false, "b.xcert`: there is no such file");
    scratch.write("lib/b.xcert", "def k: Int := 1");
    expect(watcher, true, "certified");

    // Saved by a rename, with the same length and time.
    let written = fs::metadata(scratch.path("lib/b.xcert")).unwrap().modified().unwrap();
    scratch.write("lib/b.new", "def k: Int := 2");
    let new = fs::File::options().write(true).open(scratch.path("lib/b.new"));
    new.unwrap().set_modified(written).unwrap();
    fs::rename(scratch.path("lib/b.new"), scratch.path("lib/b.xcert")).unwrap();
    expect(watcher, false, "counterexample\",");

    fs::remove_dir_all(scratch.path("lib")).unwrap();
    expect(watcher, false, "a.xcert`: there is no such file");
}

#[test]
fn it_outlives_deleted_and_half_written_files() {
    let scratch = Scratch::with(&[("a.xcert", &holds("one")), ("b.xcert", &holds("two"))]);
    let watcher = &mut watch(&scratch, &["a.xcert", "b.xcert"]);
    expect(watcher, true, "two");
    fs::remove_file(scratch.path("a.xcert")).unwrap();
    let report = expect(watcher, false, "cannot read `a.xcert`");
    assert_eq!(theorem(&report, "two")["status"], "certified");
    scratch.write("a.xcert", "theorem one shows 1 <");
    expect(watcher, false, "syntax");
    scratch.write("a.xcert", &holds("again"));
    let report = expect(watcher, true, "again");
    assert_eq!(report, scratch.excert(&["check", "--json", "a.xcert", "b.xcert"]).report());
}

#[test]
fn it_sees_new_files_in_a_folder() {
    let scratch = Scratch::with(&[("proofs/notes.txt", "")]);
    let watcher = &mut watch(&scratch, &["proofs"]);
    expect(watcher, false, "holds no .xcert file");
    scratch.write("proofs/a.xcert", &holds("one"));
    expect(watcher, true, "one");
    scratch.write("proofs/deep/b.xcert", &holds("two"));
    assert_eq!(items(&expect(watcher, true, "two")["theorems"]).len(), 2);
    fs::remove_dir_all(scratch.path("proofs")).unwrap();
    expect(watcher, false, "cannot read `proofs`");
    scratch.write("proofs/c.xcert", &holds("three"));
    expect(watcher, true, "three");
}

#[test]
fn piped_text_is_one_plain_report_after_another() {
    let scratch = Scratch::with(&[("a.xcert", &holds("one"))]);
    let mut watcher =
        Running::start(&mut command(&scratch.path(""), &["check", "--watch", "a.xcert"]));
    assert!(watcher.wait_for(|_| true).starts_with("ok: 1 of 1"));
    fs::remove_file(scratch.path("a.xcert")).unwrap();
    assert!(watcher.wait_for(|_| true).starts_with("error[import]: cannot read `a.xcert`"));
    watcher.wait_for(|line| line.starts_with("not ok: "));
}

#[test]
fn it_refuses_what_cannot_be_watched() {
    let ran = excert(&["check", "--watch", "lemmas", "-"]).exits(2);
    assert!(ran.stderr.contains("cannot watch standard input"));
    let ran = excert(&["check", "--watch", "gone.xcert"]).exits(2);
    assert!(ran.stderr.contains("cannot read `gone.xcert`"));
}

#[test]
fn it_ends_when_its_reader_has_gone() {
    let scratch = Scratch::with(&[("a.xcert", &holds("one"))]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    run(command(&scratch.path(""), &["check", "--watch", "a.xcert"]).stdout(writer), "").exits(0);
}
