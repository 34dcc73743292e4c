//! No modules import each other, directly or by a longer circle.

use crate::harness::{ROOT, Scratch};
use crate::imports::{EVERY_FILE, Graph, TOP_LEVEL, imports};
use std::collections::{BTreeSet, VecDeque};
use std::path::Path;

/// A shortest circle, as text.
fn circle(graph: &Graph) -> Option<String> {
    let mut walks: VecDeque<_> = graph.keys().map(|file| vec![file.as_str()]).collect();
    let mut reached = BTreeSet::new();
    while let Some(walk) = walks.pop_front() {
        for next in graph.get(walk[walk.len() - 1]).into_iter().flatten() {
            let longer = [&walk[..], &[next.as_str()]].concat();
            if next == walk[0] {
                return Some(longer.join(" -> "));
            }
            if reached.insert((walk[0], next)) {
                walks.push_back(longer);
            }
        }
    }
    None
}

#[test]
fn the_top_level_modules_form_no_circle() {
    let graph = imports(&Path::new(ROOT).join("src"), TOP_LEVEL);
    assert!(graph["check/mod.rs"].contains("report/mod.rs"), "imports are overlooked");
    assert_eq!(circle(&graph), None);
}

#[test]
fn the_files_of_the_prover_form_no_circle() {
    let sources = Path::new(ROOT).join("prover/src");
    if sources.exists() {
        assert_eq!(circle(&imports(&sources, EVERY_FILE)), None);
    }
}

fn circle_in(files: &[(&str, &str)], depth: usize) -> Option<String> {
    circle(&imports(&Scratch::with(files).path(""), depth))
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let with = |last| {
        let files = [
            ("lib.rs", "mod a; mod b; mod c; pub use a::A;"),
            ("a.rs", "use crate::b::B; pub struct A;"),
            ("b/mod.rs", "mod inner; pub struct B;"),
            ("b/inner.rs", "fn f() { super::super::c::g() }"),
            ("c.rs", last),
        ];
        circle_in(&files, TOP_LEVEL)
    };
    for closing in [
        "use crate::a::A;",
        "use crate::{a::{self as first}, c};",
        "use crate::a::*;",
        "pub(crate) use super::a::A;",
        "use crate::A;",
        "use super::*; fn g(_: A) {}",
        "fn g() { println!(\"{}\", crate::a::A); }",
        "mod within { fn g(_: super::super::a::A) {} }",
        "#[cfg(test)] mod tests; use crate::a;",
        "struct S { #[cfg(test)] x: u8, y: crate::a::A }",
    ] {
        let expected = "a.rs -> b/mod.rs -> c.rs -> a.rs";
        assert_eq!(with(closing).as_deref(), Some(expected), "{closing}");
    }
    for harmless in [
        "/// [`crate::a::A`]\nfn g() {} // crate::a",
        "const S: &str = \"crate::a\";",
        "#[cfg(test)] mod tests { use crate::a::A; }",
        "#[cfg(test)] use crate::{a, b};",
        "#[cfg(test)] pub fn g<T, U>(_: crate::a::A) {}",
        "pub(in crate::a) fn g(a: u8) { a.b }",
    ] {
        assert_eq!(with(harmless), None, "{harmless}");
    }
}

#[test]
fn a_parent_is_in_a_circle_only_if_it_uses_a_child_that_uses_it() {
    let with = |parent: &str, child: &str| {
        let child = format!("pub struct X; pub struct Other; pub fn g() {{}} {child}");
        let parent = format!("mod x; mod y; pub use x::X; pub use y::*; pub struct P; {parent}");
        let files = [
            ("lib.rs", "mod p;"),
            ("p/mod.rs", &parent),
            ("p/x.rs", &child),
            ("p/y.rs", "pub struct Y;"),
        ];
        assert_eq!(circle_in(&files, TOP_LEVEL), None);
        circle_in(&files, EVERY_FILE)
    };
    assert_eq!(with("", "use super::P;"), None);
    assert_eq!(with("fn f(x: u8) {}", "use super::P;"), None);
    assert_eq!(with("fn f(_: X) {}", "use crate::p::Y;"), None);
    for parent in ["fn f(_: X) {}", "fn f() { x::g() }", "use self::x::Other;"] {
        let expected = "p/mod.rs -> p/x.rs -> p/mod.rs";
        assert_eq!(with(parent, "use super::P;").as_deref(), Some(expected), "{parent}");
    }
}
