//! A tree that is printed and read again is the same tree.

use super::parse;
use super::random::Trees;
use crate::syntax::ast::File;
use crate::testing::{certificates, rounds};

/// All that a tree holds except places and heights, told by `Debug` and so not by the printer.
pub(super) fn shape(file: &File) -> String {
    let without = |text: String, from: &str, to: char| -> String {
        let mut parts = text.split(from);
        let first = parts.next();
        first.into_iter().chain(parts.map(|part| part.split_once(to).unwrap().1)).collect()
    };
    let whole = format!("{:?} {:?}", file.imports, file.items);
    without(without(whole, "Span { file: ", '}'), ", height: ", '}')
}

fn assert_reads_back(tree: &File) {
    let text = tree.to_string();
    let (again, problems) = parse(&text);
    assert!(problems.is_empty(), "{text}\n{problems:#?}");
    assert!(shape(&again) == shape(tree), "this is read as another tree:\n{text}");
}

#[test]
fn shapes_differ_by_meaning_and_not_by_layout() {
    let of = |text| shape(&parse(text).0);
    assert_eq!(of("def f: Int := 1 - 2 * x"), of("def  f:Int:=1−2·x -- the same"));
    assert_ne!(of("def f: Int := 1 - 2 * x"), of("def f: Int := 1 - 2 * y"));
    assert_ne!(of("def f: Int := 1 - 2 * x"), of("def f: Int := 1 - 2 / x"));
}

#[test]
fn the_projects_files_read_back() {
    let mut files = certificates(&["certificates", "lemmas", "src", "tests"]);
    files.retain(|(_, text)| parse(text).1.is_empty());
    assert!(files.len() > 200, "only {} files were found", files.len());
    files.iter().for_each(|(_, text)| assert_reads_back(&parse(text).0));
}

#[test]
fn random_trees_read_back() {
    let mut trees = Trees::new(1);
    (0..rounds(2000)).for_each(|_| assert_reads_back(&trees.file()));
}
