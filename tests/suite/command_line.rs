//! Arguments, paths, streams and exit statuses.

use crate::harness::*;
use std::io::Write;
use std::path::Path;

const TRUE: &str = "theorem t(n: Nat) shows n + 1 > 0 by algebra\n";
const FALSE: &str = "theorem t(n: Nat) shows n > 0 by algebra\n";

#[test]
fn check_ends_with_a_summary() {
    let ran = piped(TRUE, &["check", "--samples", "30", "-"]).exits(0);
    assert_eq!(ran.stdout, "ok: 1 of 1 theorem certified in 1 file; 30 samples\n");
    let ran = piped(FALSE, &["check", "--no-sanity", "-"]).exits(1);
    let summary = "not ok: 0 of 1 theorem certified in 1 file, 1 failed; 1 error; not sampled\n";
    assert!(ran.stdout.ends_with(summary), "{ran:?}");
}

#[test]
fn a_wrong_call_exits_with_2() {
    let calls: [&[&str]; 7] = [
        &[],
        &["prove"],
        &["check"],
        &["check", "--fast", "-"],
        &["check", "--samples", "many", "-"],
        &["check", "--samples", "1000001", "-"],
        &["eval", "-"],
    ];
    for_each(&calls, |call| {
        let ran = excert(call).exits(2);
        assert!(ran.stdout.is_empty() && !ran.stderr.is_empty());
    });
}

#[test]
fn help_has_examples() {
    let calls: [&[&str]; 8] = [
        &["--help"],
        &["check", "--help"],
        &["eval", "--help"],
        &["replay", "--help"],
        &["solve", "--help"],
        &["export", "--help"],
        &["verify", "--help"],
        &["lsp", "--help"],
    ];
    for_each(&calls, |call| assert!(excert(call).exits(0).stdout.contains("Examples:\n  excert ")));
}

#[test]
fn no_file_called_dash_is_written() {
    let scratch = Scratch::with(&[("a.xcert", TRUE)]);
    let calls: [&[&str]; 2] =
        [&["export", "a.xcert", "-o", "-"], &["replay", "--html", "a.xcert", "-o", "-"]];
    for_each(&calls, |call| assert!(scratch.excert(call).exits(2).stderr.contains("not `-`")));
    assert!(!scratch.path("-").exists());
}

#[test]
fn a_path_that_cannot_be_read_exits_with_2() {
    let scratch = Scratch::with(&[("good.xcert", TRUE), ("notes/readme.txt", "")]);
    let calls: [(&[&str], &str); 5] = [
        (&["check", "good.xcert", "gone.xcert"], "cannot read `gone.xcert`"),
        (&["eval", "gone.xcert", "1"], "cannot read `gone.xcert`"),
        (&["replay", "gone.xcert"], "cannot read `gone.xcert`"),
        (&["eval", "notes", "1"], "cannot read `notes`: it is a folder"),
        (&["check", "notes"], "holds no .xcert file"),
    ];
    for_each(&calls, |(call, words)| assert!(scratch.excert(call).exits(2).stderr.contains(words)));
}

fn files_checked(scratch: &Scratch, paths: &[&str]) -> Vec<String> {
    let report = scratch.excert(&[&["check", "--json"], paths].concat()).report();
    let theorems = items(&report["theorems"]).iter();
    theorems.map(|theorem| theorem["file"].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn folders_are_searched_in_sorted_order_and_each_file_is_checked_once() {
    let names = ["p/z.xcert", "p/a b/c.xcert", "p/b.xcert", "p/notes.txt", "p/.old/d.xcert"];
    let scratch = Scratch::with(&names.map(|name| (name, TRUE)));
    let files = files_checked(&scratch, &["p", "p/b.xcert"]);
    assert_eq!(files, ["p/a b/c.xcert", "p/b.xcert", "p/z.xcert"]);
    assert_eq!(files_checked(&scratch, &["p/.old"]), ["p/.old/d.xcert"]);
}

#[cfg(unix)]
#[test]
fn links_in_a_folder_are_followed_but_not_in_circles() {
    use std::os::unix::fs::symlink;
    let scratch = Scratch::with(&[("p/a.xcert", TRUE), ("elsewhere.xcert", TRUE)]);
    symlink(".", scratch.path("p/circle")).unwrap();
    symlink("gone", scratch.path("p/dead")).unwrap();
    symlink("../elsewhere.xcert", scratch.path("p/b.xcert")).unwrap();
    assert_eq!(files_checked(&scratch, &["p"]), ["p/a.xcert", "p/b.xcert"]);
    symlink("gone", scratch.path("p/dead.xcert")).unwrap();
    scratch.excert(&["check", "p"]).exits(2);
}

#[test]
fn a_closed_pipe_leaves_the_exit_status_to_the_verdict() {
    let mut child = command(Path::new(ROOT), &["check", "-"]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(FALSE.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn colour_is_kept_from_pipes_and_yields_to_no_color() {
    let is_coloured = |variables: &[&str]| {
        let mut command = command(Path::new(ROOT), &["check", "-"]);
        run(command.envs(variables.iter().map(|name| (name, "1"))), FALSE).stdout.contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let hostile = "\x1b[2J\x07\u{9b}\u{202e}";
    let (flag, path) = (format!("--{hostile}"), format!("{hostile}.xcert"));
    let in_comment = format!("-- {hostile}\ntheorem t shows 1 = 2 by algebra -- {hostile}");
    let in_import = format!("import \"{path}\"");
    let calls: [(&str, &[&str]); 8] = [
        (&in_comment, &["check", "-"]),
        (&in_comment, &["replay", "-"]),
        (&in_import, &["check", "-"]),
        (&in_import, &["check", "--json", "-"]),
        ("", &["eval", "-", hostile]),
        ("", &["replay", "-", hostile]),
        ("", &["check", &path]),
        ("", &["check", &flag]),
    ];
    for_each(&calls, |(input, call)| {
        // With colour forced, the stream strips nothing.
        let ran = run(command(Path::new(ROOT), call).env("CLICOLOR_FORCE", "1"), input);
        let said = ran.stdout + &ran.stderr;
        assert!(said.contains("error"), "{said:?}");
        assert!(
            !said.contains("\x1b[2J") && !said.contains(['\x07', '\u{9b}', '\u{202e}']),
            "{said:?}"
        );
    });
}

#[test]
fn a_very_long_line_is_cut_and_keeps_its_column() {
    let text = format!("theorem t shows{0}nowhere{0}by algebra", " ".repeat(100_000));
    let said = piped(&text, &["check", "-"]).exits(1).stdout;
    assert!(said.contains("<stdin>:1:100016") && said.len() < 1000, "{said}");
}

#[test]
fn eval_prints_a_value_whatever_the_theorems_are() {
    assert_eq!(piped(FALSE, &["eval", "-", "-1 / 3 + 1"]).exits(0).stdout, "2/3\n");
    let ran = piped("theorem t shows nowhere by auto", &["eval", "-", "[1, 2]"]).exits(0);
    assert_eq!(ran.stdout, "[1, 2]\n");
    assert!(ran.stderr.contains("has 1 error"), "{ran:?}");
}

#[test]
fn eval_refuses_what_has_no_value() {
    let faults = [
        ("1 +", "[syntax]"),
        ("", "[syntax]"),
        ("x", "[name]"),
        ("1 + true", "[type]"),
        ("1 / 0", "[undefined]"),
    ];
    for_each(&faults, |(expression, code)| {
        let ran = excert(&["eval", "-", expression]).exits(1);
        assert!(
            ran.stdout.is_empty() && ran.stderr.starts_with(&format!("error{code}")),
            "{ran:?}"
        );
    });
}

#[test]
fn replay_shows_the_theorem_that_is_named() {
    let text = "import sums theorem one shows 1 = 1 by algebra theorem two shows 2 = 2 by algebra";
    let said = piped(text, &["replay", "-", "two"]).exits(0).stdout;
    assert!(
        said.starts_with("theorem two shows 2 = 2\n") && !said.contains("theorem one"),
        "{said}"
    );
    let said = piped(text, &["replay", "-", "sums.sum_split"]).exits(0).stdout;
    assert!(said.contains("theorem sum_split") && said.contains("sample holds at"), "{said}");
    assert!(piped(text, &["replay", "-", "three"]).exits(2).stderr.contains("`three`"));
}

#[test]
fn a_name_on_the_command_line_means_what_it_would_in_the_file() {
    let own = "def harmonic(n: Nat): Int := 7 * n  def \u{e9}(n: Nat): Int := n";
    let scratch =
        Scratch::with(&[("own.xcert", own), ("a.xcert", "import \"own.xcert\" import sums")]);
    let said = |command, name| scratch.excert(&[command, "a.xcert", name]).exits(0).stdout;
    assert!(said("replay", "harmonic").starts_with("def harmonic(n: Nat): Int\n"));
    assert!(said("replay", "sums.harmonic").contains("def harmonic(n: Nat): Real"));
    assert!(said("replay", "e\u{301}").starts_with("def \u{e9}("));
    assert!(said("solve", "harmonic").contains("= 7 * n"));
    assert!(said("solve", "own.e\u{301}").contains("theorem \u{e9}_closed_form"));
    let slip = scratch.excert(&["replay", "a.xcert", "sum_spilt"]).exits(2).stderr;
    assert!(slip.contains("did you mean `sum_split`?"), "{slip}");
}

#[test]
fn export_explains_a_failure_as_check_does() {
    let text =
        "import sums theorem t(n: Nat) shows factorial(n + 1) = (n + 1) * factorial(n) by todo";
    let scratch = Scratch::with(&[("a.xcert", text)]);
    let said = scratch.excert(&["export", "a.xcert", "-o", "a.xproof"]).exits(1).stdout;
    assert!(said.contains("help: `by factorial`"), "{said}");
    assert_eq!(said, scratch.excert(&["check", "a.xcert"]).stdout);
}
