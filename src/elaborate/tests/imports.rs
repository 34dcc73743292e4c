//! Which files are loaded, and whose names win.

use super::{accepted, faults, places, run};
use crate::elaborate::tree::PRELUDE;
use crate::elaborate::{Elaborated, Input, shipped};
use std::fs;

/// Writes the files to a new folder, and elaborates those that are named.
fn in_folder(files: &[(&str, &str)], named: &[&str]) -> Elaborated {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let input = |name: &&str| {
        let path = folder.path().join(name);
        Input { name: name.to_string(), bytes: fs::read(&path).unwrap(), path: Some(path) }
    };
    run(named.iter().map(input).collect())
}

fn source_names(done: &Elaborated) -> Vec<&str> {
    done.program.order[1..].iter().map(|&file| &*done.program.source(file).name).collect()
}

#[test]
fn the_whole_library_elaborates() {
    let imports: Vec<_> =
        shipped::FILES.iter().map(|file| format!("import {}", file.name())).collect();
    let done = accepted(&imports.join("\n"));
    assert_eq!(
        done.program.modules.iter().filter(|module| module.shipped).count(),
        imports.len() + 1
    );
}

#[test]
fn a_file_is_loaded_once_however_it_is_reached() {
    let files = [
        ("main.xcert", "import \"sub dir/a.xcert\" import \"./b.xcert\" def c: Int := a + b"),
        ("sub dir/a.xcert", "import \"../b.xcert\" def a: Int := b.b"),
        ("b.xcert", "def b: Int := 1"),
    ];
    let done = in_folder(&files, &["main.xcert", "b.xcert", "sub dir/../main.xcert"]);
    assert_eq!(places(&done), [""; 0]);
    assert_eq!(source_names(&done), ["b.xcert", "sub dir/a.xcert", "main.xcert"]);
    assert_eq!(done.roots.len(), 2);
}

#[test]
fn a_copy_of_a_shipped_file_is_that_module() {
    let text = shipped::find("sums").unwrap().text;
    let edited = format!("{text}\n-- edited");
    let files = [("main.xcert", "import sums"), ("a/sums.xcert", text), ("b/sums.xcert", &edited)];
    let done = in_folder(&files, &["main.xcert", "a/sums.xcert", "b/sums.xcert"]);
    let module = |root: usize| &done.program.modules[done.roots[root].0 as usize];
    assert!(module(1).shipped && !module(2).shipped);
    assert!(module(0).imports.contains(&done.roots[1]));
    assert_eq!(module(1).source.name, "a/sums.xcert");
    assert!(!source_names(&done).contains(&"lemmas/sums.xcert"));
}

#[test]
fn a_failed_import_is_the_only_fault() {
    assert_eq!(faults("import nowhere def f: Int := lost"), ["Import nowhere"]);
    let files = [
        ("a.xcert", "import \"b.xcert\" def f: Int := lost"),
        ("b.xcert", "import \"a.xcert\" import \"gone.xcert\" import \".\" import a"),
    ];
    let done = in_folder(&files, &["a.xcert"]);
    assert_eq!(
        places(&done),
        ["Import \"a.xcert\"", "Import \"gone.xcert\"", "Import \".\"", "Import a"]
    );
    assert_eq!(done.problems[0].notes, ["a.xcert imports b.xcert imports a.xcert"]);
    assert_eq!(done.problems[3].fix.as_ref().unwrap().replacement, "\"a.xcert\"");
}

#[test]
fn a_users_name_hides_a_shipped_one() {
    let main = "import sums import \"own.xcert\" def f: Bool := harmonic && sums.harmonic(1) = 1";
    let done = in_folder(
        &[("main.xcert", main), ("own.xcert", "def harmonic: Bool := true")],
        &["main.xcert"],
    );
    assert_eq!(places(&done), ["Shadow \"own.xcert\""]);
    let (program, root) = (&done.program, done.roots[0]);
    let own = program.order[program.order.len() - 2];
    assert_eq!(program.shown_name(root, own, "harmonic"), "own.harmonic");
    assert_eq!(program.shown_name(own, own, "harmonic"), "harmonic");
    assert_eq!(program.shown_name(root, PRELUDE, "min"), "min");
}

#[test]
fn two_users_names_must_be_qualified() {
    let files = [
        (
            "main.xcert",
            "import \"a.xcert\" import \"b.xcert\" def f: Int := a.x + b.x def g: Int := x",
        ),
        ("a.xcert", "def x: Int := 1"),
        ("b.xcert", "def x: Int := 2"),
    ];
    let done = in_folder(&files, &["main.xcert"]);
    assert_eq!(places(&done), ["Name x"]);
    assert_eq!(done.problems[0].notes, ["qualify it: `a.x` or `b.x`"]);
}

#[test]
fn a_file_named_like_a_shipped_one_cannot_pass_for_it() {
    let done = in_folder(&[("sums.xcert", "import sums def harmonic: Int := 1")], &["sums.xcert"]);
    let root = done.roots[0];
    assert_eq!(done.program.shown_name(root, root, "harmonic"), "\"sums.xcert\".harmonic");
}

#[test]
fn a_late_import_changes_no_name_above_it() {
    let main = "import \"a.xcert\" def early: Int := x import \"b.xcert\" def late: Int := x";
    let files =
        [("main.xcert", main), ("a.xcert", "def x: Int := 1"), ("b.xcert", "def x: Int := 2")];
    let done = in_folder(&files, &["main.xcert"]);
    assert_eq!(places(&done), ["Name x"]);
    assert_eq!(done.problems[0].span.end as usize, main.len());
    let own = "def harmonic: Int := 1 import sums import sums def two: Int := harmonic + 1";
    assert_eq!(faults(own), ["Shadow sums"]);
}

#[test]
fn a_file_with_a_late_import_is_not_skimmed() {
    let text = "theorem t\n  shows true\nby algebra\n\nimport sums\n";
    let tree = crate::syntax::skim(PRELUDE, text);
    assert_eq!((tree.imports.len(), tree.items.len(), tree.unread.len()), (1, 1, 0));
}
