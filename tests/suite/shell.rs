//! What needs a shell or a terminal. The terminal is that of util-linux's `script`.
#![cfg(target_os = "linux")]

use crate::harness::*;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

const FALSE: &str = "theorem t(n: Nat) shows n > 0 by algebra\n";
const ERASE_LINE: &str = "\r\x1b[K";

/// A program that is at home in the scratch folder, and finds `excert` on its path.
fn program(scratch: &Scratch, name: &str, arguments: &[&str]) -> Command {
    let built = Path::new(env!("CARGO_BIN_EXE_excert")).parent().unwrap().display();
    let mut command = Command::new(name);
    command.args(arguments).current_dir(scratch.path("")).env_clear();
    command.env("PATH", format!("{built}:{}", std::env::var("PATH").unwrap()));
    command.env("HOME", scratch.path("")).env("TERM", "xterm").env("SHELL", "/bin/sh");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn terminal(scratch: &Scratch, line: &str) -> Command {
    program(scratch, "script", &["--quiet", "--return", "--command", line, "/dev/null"])
}

fn on_screen(scratch: &Scratch, line: &str) -> String {
    run(&mut terminal(scratch, line), "").stdout
}

#[test]
fn colour_reaches_a_terminal_unless_no_color_is_set() {
    let scratch = Scratch::with(&[("a.xcert", FALSE)]);
    let cases = [
        ("excert check a.xcert", true),
        ("excert eval a.xcert nothing", true),
        ("excert search t --in a.xcert", true),
        ("NO_COLOR=1 excert check a.xcert", false),
        ("NO_COLOR=1 excert eval a.xcert nothing", false),
        ("NO_COLOR=1 excert --help", false),
        ("excert check a.xcert | cat", false),
        ("excert check --json a.xcert", false),
    ];
    for_each(&cases, |(line, coloured)| {
        let screen = on_screen(&scratch, line);
        assert!(!screen.is_empty() && screen.contains('\x1b') == *coloured, "{screen:?}");
    });
}

#[test]
fn a_long_run_shows_progress_on_a_terminal_and_erases_it() {
    let scratch = Scratch::with(&[]);
    let slow = |n| format!("theorem slow{n}(x, y, z: Real) shows (x + y + z)^2 >= 0 by algebra\n");
    // The work grows until it takes long enough, whatever the machine.
    let screen = (0..9).find_map(|doublings| {
        scratch.write("a.xcert", &(0..4 << doublings).map(slow).collect::<String>());
        let call = "excert check --samples 5000 a.xcert";
        let screen = on_screen(&scratch, &format!("{call} >piped 2>&1 & {call}; wait"));
        screen.contains(": slow").then_some(screen)
    });
    let screen = screen.expect("some run shows progress");
    let (progress, report) = screen.rsplit_once(ERASE_LINE).unwrap();
    for line in progress.split(ERASE_LINE).skip(1) {
        let words: Vec<_> = line.split(' ').collect();
        let ["proving" | "sampling", count, _, "in", file] = words[..] else { panic!("{line:?}") };
        assert!(count.contains('/') && file.ends_with(".xcert"), "{line:?}");
    }
    assert!(progress.starts_with(ERASE_LINE), "{progress:?}");
    assert!(report.contains("theorems certified"), "{report:?}");
    let piped = fs::read_to_string(scratch.path("piped")).unwrap();
    assert!(piped.starts_with("ok: ") && !piped.contains('\r'), "{piped:?}");
}

#[test]
fn watching_clears_a_terminal_unless_the_output_is_json() {
    let scratch = Scratch::with(&[("a.xcert", FALSE)]);
    for (flag, clears) in [("", true), ("--json", false)] {
        let line = format!("exec excert check --watch {flag} a.xcert");
        let mut watcher = Running::start(&mut terminal(&scratch, &line));
        assert_eq!(watcher.wait_for(|_| true).contains("\x1b[2J"), clears);
    }
}

fn commands() -> Vec<String> {
    let help = excert(&["--help"]).exits(0).stdout;
    let rows = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = rows.map_while(|row| row.split_whitespace().next());
    names.filter(|name| *name != "help").map(str::to_owned).collect()
}

/// The files that the examples speak of.
fn example_files() -> Scratch {
    let gauss = "import sums\n\ntheorem gauss(n: Nat)\n  shows finSum(1, n, k => k) = n * (n + 1) / 2\n  decreases n\nby auto\n";
    let scratch = Scratch::with(&[
        ("walk.xcert", &read("tests/cost/lazy_climb.xcert").replace("climb", "walk")),
        ("gauss.xcert", gauss),
        ("proofs/gauss.xcert", gauss),
        ("hanoi.xcert", "def moves(n: Nat): Int := if n = 0 then 0 else 2 * moves(n - 1) + 1\n"),
        (
            "sort.xcert",
            "import quicksort\ndef sort(l: List<Int>): Dist<List<Int>> requires noDuplicates(l) := rquick(l)",
        ),
        (
            "karatsuba.xcert",
            "def work(n: Nat): Int := if n <= 1 then 1 else 3 * work(n div 2) + n\n",
        ),
        (".zfunc/.keep", ""),
        (".config/fish/completions/.keep", ""),
    ]);
    scratch.excert(&["export", "gauss.xcert", "-o", "gauss.xproof"]).exits(0);
    scratch
}

/// What an editor must say for a language server to end well.
fn shortest_conversation() -> String {
    let messages = [
        r#""id":1,"method":"initialize","params":{"capabilities":{}}"#,
        r#""id":2,"method":"shutdown""#,
        r#""method":"exit""#,
    ];
    let bodies = messages.map(|message| format!(r#"{{"jsonrpc":"2.0",{message}}}"#));
    bodies.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).concat()
}

#[test]
fn every_command_has_examples_that_work() {
    let scratch = example_files();
    let mut examples = Vec::new();
    for name in commands().into_iter().chain([String::new()]) {
        let call: Vec<_> = name.split_whitespace().chain(["--help"]).collect();
        let help = excert(&call).exits(0).stdout;
        let lines = help.lines().skip_while(|line| *line != "Examples:").skip(1);
        let own: Vec<_> = lines.take_while(|line| !line.is_empty()).map(str::to_owned).collect();
        assert!(own.iter().any(|line| line.contains(&format!("excert {name}"))), "{help}");
        examples
            .extend(own.into_iter().filter(|line| !examples.contains(line)).collect::<Vec<_>>());
    }
    for_each(&examples, |example| {
        if example.contains("--watch") {
            let line = format!("exec {example}");
            let mut watcher = Running::start(&mut program(&scratch, "sh", &["-c", &line]));
            assert!(watcher.wait_for(|_| true).starts_with("ok: "));
        } else {
            let input = if example.contains("excert lsp") {
                shortest_conversation()
            } else {
                String::new()
            };
            run(&mut program(&scratch, "sh", &["-c", example]), &input).exits(0);
        }
    });
}

#[test]
fn every_shell_gets_a_script_with_every_command() {
    let commands = commands();
    for_each(&["bash", "zsh", "fish", "elvish", "powershell"], |shell| {
        let script = excert(&["completions", shell]).exits(0).stdout;
        assert!(commands.iter().all(|name| script.contains(name)) && script.contains("no-sanity"));
    });
    assert!(excert(&["completions", "zsh"]).stdout.contains("FILE:_files"));
    assert!(excert(&["completions", "dos"]).exits(2).stderr.contains("bash"));
}

#[test]
fn bash_completes_commands_flags_and_paths() {
    let scratch = Scratch::with(&[("my proofs/only.xcert", FALSE)]);
    // In place of the program, a function shows the line that was completed.
    let setup = "source <(excert completions bash); cd 'my proofs'; excert() { echo \"got:$*:\"; }";
    let mut bash = Running::start(&mut terminal(&scratch, "exec bash --norc"));
    bash.type_in(&format!("{setup}; echo ready$?\n"));
    bash.wait_for(|line| line.contains("ready0"));
    for (typed, completed) in [
        ("ch\t--wa\t\t", "check --watch only.xcert"),
        ("search x --in ../m\t\t", "search x --in ../my proofs/only.xcert"),
        ("completions z\t", "completions zsh"),
    ] {
        bash.type_in(&format!("excert {typed}\n"));
        let line = bash.wait_for(|line| line.contains("got:") && !line.contains("echo"));
        assert!(line.contains(&format!("got:{completed}:")), "{line:?}");
    }
}
