//! Under a cap on its address space, the program works or names a limit.

use crate::harness::*;
use serde_json::json;

const DEEP: &str = "\
def depth(n: Nat): Int := if n = 0 then 0 else 1 + depth(n - 1)
theorem t(n: Nat) shows depth(n) = n decreases n by auto";

fn capped(cap: &str, arguments: &[&str]) -> std::process::Command {
    command_after(&format!("ulimit {cap}"), ROOT.as_ref(), arguments)
}

#[test]
fn a_deep_recursion_gets_its_value_or_a_limit() {
    for_each(&["-v 150000", "-v 250000", "-v 1100000", "-v 1300000", "-d 250000"], |cap| {
        let eval = |term| run(&mut capped(cap, &["eval", "-", term]), DEEP);
        assert_eq!(eval("depth(10000)").exits(0).stdout, "10000\n");
        assert!(eval("depth(10^7)").exits(1).stderr.contains("error[limit]"));
    });
}

#[test]
fn a_recursion_with_wide_frames_gets_a_limit() {
    let names = (0..40).map(|at| format!("a{at}")).collect::<Vec<_>>().join(", ");
    let text =
        format!("def w(n: Nat, {names}: Int): Int := if n = 0 then 0 else 1 + w(n - 1, {names})");
    let term = format!("w(10^7{})", ", 1".repeat(40));
    for_each(&["-v 150000", "-v 200000", "-v 250000", "-v 1100000"], |cap| {
        let ran = run(&mut capped(cap, &["eval", "-", &term]), &text);
        assert!(ran.exits(1).stderr.contains("error[limit]"));
    });
}

#[test]
fn the_deepest_nesting_fits_the_least_stack() {
    let nested = format!("{}x{}", "abs(".repeat(990), ")".repeat(990));
    let text = format!("theorem t(x: Int) shows {nested} = {nested} by algebra");
    run(&mut capped("-v 150000", &["check", "-"]), &text).exits(0);
}

#[test]
fn too_little_memory_is_an_error() {
    for (cap, arguments) in [("-v 100000", &["check", "-"][..]), ("-v 150000", &["lsp"])] {
        assert!(run(&mut capped(cap, arguments), "").exits(2).stderr.contains("limit on memory"));
    }
}

#[test]
fn the_language_server_checks_a_file() {
    let document =
        json!({"uri": "untitled:1", "version": 1, "text": "theorem t shows 1 = 2 by auto"});
    let messages = [
        json!({"id": 1, "method": "initialize", "params": {}}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}),
    ];
    for_each(&["-v 330000", "-v 1100000", "-v 1300000", "-v 1800000"], |cap| {
        let mut server = Running::start(&mut capped(cap, &["lsp"]));
        for body in messages.iter().map(ToString::to_string) {
            server.type_in(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
        }
        // A message ends no line, but the header of the samples' result ends that of the prover's.
        server.wait_for(|line| line.contains("publishDiagnostics"));
    });
}
