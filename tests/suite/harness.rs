//! Runs the built program.

use serde_json::Value;
use std::fmt::Debug;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const SHIPPED_FOLDERS: [&str; 2] = ["lemmas", "certificates"];
const LOG_AXIOMS: [&str; 3] = ["log2_base", "log2_product", "log2_monotone"];

/// What one run of the program did.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "wrong exit status\n{}{}", self.stdout, self.stderr);
        self
    }

    /// The report of `check --json`, which must agree with the exit status.
    #[track_caller]
    pub fn report(self) -> Value {
        let report: Value = serde_json::from_str(&self.stdout).expect("one JSON object");
        assert_eq!(report["ok"], self.status == 0, "`ok` disagrees with the exit status");
        report
    }
}

/// The program, to be run in `folder` whatever the colour settings of the test's own terminal.
pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_excert"));
    command.current_dir(folder).args(arguments).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// As [`command`], after a line of the shell such as `ulimit -v 250000`.
#[cfg(unix)]
pub fn command_after(line: &str, folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{line} && exec \"$@\""), "sh", env!("CARGO_BIN_EXE_excert")]);
    command.current_dir(folder).args(arguments).env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run(command: &mut Command, input: &str) -> Ran {
    let mut child = command.spawn().expect("the program starts");
    // A command that reads no input may have ended already.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    Ran {
        status: output.status.code().expect("the program ends by itself"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs the program at the root of the project.
pub fn excert(arguments: &[&str]) -> Ran {
    piped("", arguments)
}

/// As [`excert`], with `text` on standard input.
pub fn piped(text: &str, arguments: &[&str]) -> Ran {
    run(&mut command(Path::new(ROOT), arguments), text)
}

/// A folder that goes away when it is dropped.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn excert(&self, arguments: &[&str]) -> Ran {
        run(&mut command(self.0.path(), arguments), "")
    }
}

/// The text at a path from the root of the project.
pub fn read(path: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap_or_else(|fault| panic!("{path}: {fault}"))
}

/// The sorted paths, from the root of the project, of a folder's entries that end in `ending`.
pub fn listing(folder: &str, ending: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut paths: Vec<_> = names
        .filter(|name| name.ends_with(ending))
        .map(|name| format!("{folder}/{name}"))
        .collect();
    paths.sort();
    paths
}

pub fn certificates(folder: &str) -> Vec<String> {
    listing(folder, ".xcert")
}

pub fn shipped_files() -> Vec<String> {
    SHIPPED_FOLDERS.into_iter().flat_map(certificates).collect()
}

pub fn stem(path: &str) -> &str {
    Path::new(path).file_stem().unwrap().to_str().unwrap()
}

/// Tests every case, and then names all that failed.
#[track_caller]
pub fn for_each<Case: Debug>(cases: &[Case], test: impl Fn(&Case)) {
    assert!(!cases.is_empty(), "there is no case to test");
    let fails = |case: &&Case| {
        let failed = catch_unwind(AssertUnwindSafe(|| test(case))).is_err();
        if failed {
            eprintln!("(that was {case:?})");
        }
        failed
    };
    let failed: Vec<_> = cases.iter().filter(fails).collect();
    assert!(failed.is_empty(), "{} of {} failed: {failed:#?}", failed.len(), cases.len());
}

pub fn items(array: &Value) -> &[Value] {
    array.as_array().expect("an array")
}

#[track_caller]
pub fn theorem<'r>(report: &'r Value, name: &str) -> &'r Value {
    let found = items(&report["theorems"]).iter().find(|theorem| theorem["name"] == name);
    found.unwrap_or_else(|| panic!("`{name}` is not listed in {report:#}"))
}

/// The code and the line of each diagnostic of one severity.
pub fn found<'r>(report: &'r Value, severity: &str) -> Vec<(&'r str, u64)> {
    let chosen = items(&report["diagnostics"]).iter().filter(|one| one["severity"] == severity);
    chosen.map(|one| (one["code"].as_str().unwrap(), one["line"].as_u64().unwrap())).collect()
}

/// The theorems and lemmas of a text: each name, and the text that follows it.
pub fn declared(text: &str) -> Vec<(&str, &str)> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    let after_keyword = |at: usize| {
        let line = text[at..].trim_start_matches(' ');
        line.strip_prefix("theorem ").or(line.strip_prefix("lemma "))
    };
    let ends_name = |next: char| !(next.is_alphanumeric() || "_'".contains(next));
    let named = starts.filter_map(after_keyword);
    named.map(|rest| rest.split_at(rest.find(ends_name).unwrap_or(rest.len()))).collect()
}

/// Every theorem of `text` is certified, from no axioms but those of `log2`.
#[track_caller]
pub fn assert_certified(report: &Value, text: &str) {
    for (name, _) in declared(text) {
        let theorem = theorem(report, name);
        assert_eq!(theorem["status"], "certified", "`{name}`");
        for axiom in items(&theorem["axioms"]) {
            let axiom = axiom.as_str().unwrap().rsplit('.').next().unwrap();
            assert!(LOG_AXIOMS.contains(&axiom), "`{name}` rests on `{axiom}`");
        }
    }
}

/// Statements that no sample can test: each asks for a choice, or has a premise about all numbers.
const BEYOND_SAMPLES: [&str; 8] = [
    "least_upper_bound",
    "chosen_value_fits",
    "bounded_multiples",
    "log2_slope_between",
    "log2_below_tangent",
    "falls_by_small_steps",
    "rises_by_small_steps",
    "ln_by_slope",
];

/// Statements whose premise allows only one value.
const OF_ONE_VALUE: [&str; 2] = ["mass_neverEnds", "cost_neverEnds"];

/// Every other theorem of `text` that has parameters was tested on at least 20 samples.
#[track_caller]
pub fn assert_sampled(report: &Value, text: &str) {
    // Of runs and chains, much cannot be told: premises about all depths or all states, and runs that are
    // cut off. There a theorem may have fewer samples, but only because others were skipped.
    let is_about_runs = ["Run<", "isChain("].iter().any(|word| text.contains(word));
    assert_samples(report, text, |name| match name {
        _ if OF_ONE_VALUE.contains(&name) => 1,
        _ if is_about_runs && theorem(report, name)["skipped"] != 0 => 0,
        _ => 20,
    });
}

/// The same, with the `fewest` samples for each name.
#[track_caller]
pub fn assert_samples(report: &Value, text: &str, fewest: impl Fn(&str) -> u64) {
    let samples = |name| theorem(report, name)["samples"].as_u64().unwrap();
    let mut starved = declared(text);
    starved.retain(|(name, rest)| {
        rest.starts_with('(') && samples(name) < fewest(name) && !BEYOND_SAMPLES.contains(name)
    });
    let starved: Vec<_> = starved.iter().map(|(name, _)| (name, samples(name))).collect();
    assert!(starved.is_empty(), "too few samples: {starved:?}");
}

/// A program that goes on until this is dropped.
pub struct Running {
    child: Child,
    lines: mpsc::Receiver<String>,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.spawn().expect("the program starts");
        let (sender, lines) = mpsc::channel();
        let output = BufReader::new(child.stdout.take().unwrap()).lines();
        std::thread::spawn(move || output.map_while(Result::ok).try_for_each(|l| sender.send(l)));
        Self { child, lines }
    }

    pub fn type_in(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    /// The next line of output that is wanted. The clock only turns a hang into a failure.
    #[track_caller]
    pub fn wait_for(&mut self, wanted: impl Fn(&str) -> bool) -> String {
        let mut passed = Vec::new();
        loop {
            match self.lines.recv_timeout(Duration::from_secs(60)) {
                Ok(line) if wanted(&line) => return line,
                Ok(line) => passed.push(line),
                Err(fault) => panic!("{fault}, after {passed:#?}"),
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
