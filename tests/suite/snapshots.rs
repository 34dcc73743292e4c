//! What users read. After a deliberate change, record again with `INSTA_UPDATE=always`.

use crate::harness::*;

pub fn assert_snapshot(kind: &str, path: &str, text: &str) {
    insta::with_settings!(
        { snapshot_path => format!("../snapshots/{kind}"), prepend_module_to_snapshot => false, omit_expression => true },
        { insta::assert_snapshot!(stem(path), text) }
    );
}

#[test]
fn replay_of_every_shipped_file() {
    for_each(&shipped_files(), |path| {
        assert_snapshot("replay", path, &excert(&["replay", path]).exits(0).stdout);
    });
}

fn diagnostics_of(folder: &str) {
    for_each(&certificates(folder), |path| {
        assert_snapshot(stem(folder), path, &excert(&["check", path]).exits(1).stdout);
    });
}

#[test]
fn diagnostics_of_wrong_proofs() {
    diagnostics_of("tests/cases/refuse");
}

#[test]
fn diagnostics_of_false_statements() {
    diagnostics_of("tests/cases/false");
}

#[test]
fn diagnostics_of_common_mistakes() {
    diagnostics_of("tests/diagnostics");
}

#[test]
fn replay_of_a_failed_proof() {
    let path = "tests/cases/refuse/wrong_constant.xcert";
    assert_snapshot("failed_replay", path, &excert(&["replay", path]).exits(1).stdout);
}
