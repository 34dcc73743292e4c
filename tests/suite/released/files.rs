//! The certificates and proof objects that users of the release have stored.

use super::RELEASE;
use crate::harness::*;
use std::path::Path;

/// The certificates, each with a comment added. A file with the name and the text of a shipped one
/// is taken for it, and would not be read as a user's until the library changes.
fn users_copies() -> Scratch {
    let scratch = Scratch::with(&[]);
    for path in certificates(RELEASE) {
        scratch.write(&source(&path), &(read(&path) + "\n-- A user's copy.\n"));
    }
    scratch
}

fn source(path: &str) -> String {
    format!("{}.xcert", stem(path))
}

#[test]
fn a_copy_is_not_taken_for_the_shipped_file() {
    let copies = users_copies();
    copies.write("both.xcert", "import sums\nimport \"sums.xcert\"\n");
    let report = copies.excert(&["check", "--json", "--no-sanity", "both.xcert"]).exits(0).report();
    assert!(found(&report, "warning").iter().any(|&(code, _)| code == "shadow"), "{report:#}");
}

#[test]
fn each_certificate_is_still_certified() {
    let copies = users_copies();
    for_each(&certificates(RELEASE), |path| {
        let ran = copies.excert(&["check", "--json", "--no-sanity", &source(path)]);
        assert_certified(&ran.exits(0).report(), &read(path));
    });
}

#[test]
fn each_object_opens_whole_and_verifies_against_its_source() {
    let copies = users_copies();
    for_each(&listing(RELEASE, ".xproof"), |path| {
        let (object, kept) = (Path::new(ROOT).join(path), format!("{RELEASE}/{}", source(path)));
        let (object, text) = (object.to_str().unwrap(), read(&kept));

        let alone = excert(&["verify", "--json", object]).exits(0).report();
        let listed = items(&alone["theorems"]).iter().map(|one| one["name"].as_str().unwrap());
        let stated = declared(&text).into_iter().map(|(name, _)| name);
        assert_eq!(listed.collect::<Vec<_>>(), stated.collect::<Vec<_>>());

        excert(&["verify", object, "--against", &kept]).exits(0);
        copies.excert(&["verify", object, "--against", &source(path)]).exits(0);
    });
}
