//! The files of `lemmas/` and `certificates/`.

use crate::harness::*;

#[test]
fn every_file_is_certified_and_sampled_without_a_warning() {
    for_each(&shipped_files(), |path| {
        let (report, text) = (excert(&["check", "--json", path]).exits(0).report(), read(path));
        assert_certified(&report, &text);
        assert_sampled(&report, &text);
        assert_eq!(report["diagnostics"], serde_json::json!([]));
    });
}

#[test]
fn the_folders_check_in_one_run() {
    let arguments = [&["check", "--json", "--no-sanity"][..], &SHIPPED_FOLDERS].concat();
    let report = excert(&arguments).exits(0).report();
    let theorems: usize = shipped_files().iter().map(|path| declared(&read(path)).len()).sum();
    assert_eq!(items(&report["theorems"]).len(), theorems);
}

#[test]
fn every_file_can_be_imported_where_the_folders_are_not() {
    for_each(&shipped_files(), |path| {
        let scratch = Scratch::with(&[("mine.xcert", &format!("import {}\n", stem(path)))]);
        scratch.excert(&["check", "mine.xcert"]).exits(0);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn one_core_gives_the_same_report_as_all() {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let allowed = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:")).unwrap();
    let core = allowed.trim().split([',', '-']).next().unwrap();
    let files = ["lemmas/sums.xcert", "certificates/quicksort.xcert", "tests/cases/false"];
    let arguments = [&["check", "--json"][..], &files].concat();
    let mut pinned = std::process::Command::new("taskset");
    pinned.current_dir(ROOT).args(["-c", core, env!("CARGO_BIN_EXE_excert")]).args(&arguments);
    let alone = String::from_utf8(pinned.output().unwrap().stdout).unwrap();
    assert_eq!(alone, excert(&arguments).exits(1).stdout);
}
