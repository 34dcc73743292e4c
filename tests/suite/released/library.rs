//! Every name that the release shipped. Each declaration of its sources is turned into a user's
//! declaration that needs today's to have the same name, parameters and promises.

use super::RELEASE;
use crate::harness::*;
use crate::statements::{call, parameter_names};

const MODULES: &str = "bayes coupon_collector events expectation growth hiring lists logs \
    meldable_heap monad permutations quickselect quickselect_exact quicksort quicksort_bounds \
    random_order random_search_tree reservoir splay_any_bias splay_potential splay_sequence \
    splay_tree sums worst_case";

fn modules() -> Vec<&'static str> {
    MODULES.split(' ').collect()
}

fn source(module: &str) -> String {
    read(&format!("{RELEASE}/{module}.xcert"))
}

#[derive(Clone, Copy)]
enum Cite {
    ByPosition,
    ByName,
}

/// The keyword and the rest of each declaration, up to its body or proof. The frozen files are laid
/// out by `fmt`, so only indented lines go on with a header.
fn headers(source: &str) -> Vec<(&str, String)> {
    let (mut headers, mut lines) = (Vec::new(), source.lines().peekable());
    while let Some(line) = lines.next() {
        let (keyword, rest) = line.split_once(' ').unwrap_or_default();
        if ["type", "data", "def", "axiom", "theorem", "lemma"].contains(&keyword) {
            let rest = rest.split_once(" := ").filter(|_| keyword == "def").map_or(rest, |it| it.0);
            let mut header = rest.to_owned();
            while let Some(more) = lines.next_if(|line| line.starts_with(' ')) {
                header += more;
            }
            headers.push((keyword, header));
        }
    }
    headers
}

/// The name, and all that follows it.
fn named(text: &str) -> (&str, &str) {
    text.split_at(text.find(['(', '<', ':', ' ']).unwrap_or(text.len()))
}

/// Without its marks and its metric, which a caller does not see.
fn promises(header: &str) -> String {
    let mut is_kept = true;
    let words = header.split_whitespace().filter(|word| {
        let resumes = ["requires", "ensures", "shows"].contains(word);
        is_kept = resumes || is_kept && !word.starts_with('@') && *word != "decreases";
        is_kept
    });
    words.collect::<Vec<_>>().join(" ")
}

fn use_of(keyword: &str, header: &str, cite: Cite) -> String {
    let (name, rest) = named(header);
    match keyword {
        "type" => use_of_refined_type(header),
        "data" => use_of_data(header),
        _ => {
            let (promises, parameters) = (promises(header), parameter_names(rest));
            let argument = |parameter: &String| match cite {
                Cite::ByPosition => parameter.clone(),
                Cite::ByName => format!("{parameter} := {parameter}"),
            };
            let hint = call(name, &parameters.iter().map(argument).collect::<Vec<_>>());
            match keyword {
                "def" => format!("def my_{promises}\n:= {}\nby {hint}\n", call(name, &parameters)),
                _ => format!("theorem my_{promises}\nby {hint}\n"),
            }
        }
    }
}

/// The type gives its condition, and asks for no more.
fn use_of_refined_type(header: &str) -> String {
    let (ty, meaning) = header.split_once(" := {").unwrap();
    let (binding, condition) = meaning.trim_end_matches('}').split_once(" | ").unwrap();
    let (name, value) = (named(ty).0, named(binding).0);
    format!(
        "theorem from_{name}({value}: {ty}) shows {condition} by algebra\n\
         def to_{name}({binding}): {ty} requires {condition} := {value}\n"
    )
}

/// Each constructor takes its fields, and a `match` needs no other.
fn use_of_data(header: &str) -> String {
    let (ty, constructors) = header.split_once(" := ").unwrap();
    let (mut text, mut arms) = (String::new(), String::new());
    for constructor in constructors.split(" | ") {
        let (name, fields) = named(constructor);
        let made = call(name, &parameter_names(fields));
        text += &format!("def make_{constructor}: {ty} := {made}\n");
        arms += &format!(" | {made} => {made}");
    }
    text + &format!("def copy_{}(it: {ty}): {ty} := match it with{arms} end\n", named(ty).0)
}

fn uses_of(module: &str, cite: Cite) -> Vec<String> {
    headers(&source(module)).iter().map(|(keyword, header)| use_of(keyword, header, cite)).collect()
}

#[track_caller]
fn assert_accepted(imports: &[&str], uses: &[String]) {
    let imports: String = imports.iter().map(|module| format!("import {module}\n")).collect();
    let text = imports + &uses.concat();
    assert_certified(
        &piped(&text, &["check", "--json", "--no-sanity", "-"]).exits(0).report(),
        &text,
    );
}

#[test]
fn each_module_brings_its_own_names_and_passes_on_its_imports() {
    for_each(&modules(), |module| {
        let mut uses = uses_of(module, Cite::ByPosition);
        for import in source(module).lines().filter_map(|line| line.strip_prefix("import ")) {
            uses.push(uses_of(import, Cite::ByPosition).remove(0));
        }
        assert_accepted(&[module], &uses);
    });
}

/// A name that two unrelated modules declare is no use to a file that imports both.
#[test]
fn no_name_has_a_rival_and_parameters_keep_their_names() {
    let uses: Vec<_> = modules().iter().flat_map(|module| uses_of(module, Cite::ByName)).collect();
    assert_eq!(uses.len(), 315, "the release has this many declarations");
    assert_accepted(&modules(), &uses);
}
