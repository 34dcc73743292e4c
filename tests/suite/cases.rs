//! The files of `tests/cases`. To add a case, put a file in a folder there.

use crate::harness::*;
use crate::statements::stated;

/// In every folder but `refuse` and `false`.
#[test]
fn proofs_are_certified() {
    let mut folders = listing("tests/cases", "");
    folders.retain(|path| !path.ends_with(".tsv") && !["refuse", "false"].contains(&stem(path)));
    let paths: Vec<_> = folders.iter().flat_map(|folder| certificates(folder)).collect();
    for_each(&paths, |path| {
        assert_certified(&excert(&["check", "--json", path]).exits(0).report(), &read(path));
    });
}

/// Without sampling, with a code from the first line, at a line marked `-- here` if there is one.
#[test]
fn wrong_proofs_are_refused() {
    for_each(&certificates("tests/cases/refuse"), |path| {
        let text = read(path);
        let first = text.lines().next().and_then(|line| line.strip_prefix("-- refuse: "));
        let codes: Vec<_> = first.expect("the first line gives the codes").split('|').collect();
        let lines_where = |holds: fn(&str) -> bool| -> Vec<u64> {
            text.lines().zip(1..).filter(|(line, _)| holds(line)).map(|(_, at)| at).collect()
        };
        let marked = lines_where(|line| line.contains("-- here"));

        let report = excert(&["check", "--json", "--no-sanity", path]).exits(1).report();
        let errors = found(&report, "error");
        let is_wanted = |(code, line): &(&str, u64)| {
            codes.contains(code) && (marked.is_empty() || marked.contains(line))
        };
        assert!(errors.iter().any(is_wanted), "wanted {codes:?} at {marked:?}, got {errors:?}");

        let last = lines_where(|line| line.starts_with("theorem")).pop();
        for theorem in items(&report["theorems"]).iter().filter(|t| t["line"].as_u64() == last) {
            assert_ne!(theorem["status"], "certified");
        }
    });
}

/// `claim` gets a counterexample, and `eval` confirms it.
#[test]
fn false_statements_get_a_counterexample() {
    for_each(&certificates("tests/cases/false"), |path| {
        let report = excert(&["check", "--json", path]).exits(1).report();
        let claim = theorem(&report, "claim");
        assert_eq!(claim["status"], "failed");
        let values = claim["counterexample"].as_object().expect("a counterexample");
        let bindings: String = values
            .iter()
            .map(|(name, value)| format!("let {name} := {} in ", value.as_str().unwrap()))
            .collect();

        let text = read(path);
        let statement = stated(&text).into_iter().find(|stated| stated.name == "claim").unwrap();
        let clauses = statement.clauses();
        assert!(clauses.iter().any(|(keyword, _)| *keyword == "shows"));
        for (keyword, clause) in clauses.iter().filter(|(keyword, _)| *keyword != "decreases") {
            let value = excert(&["eval", path, &format!("{bindings}{clause}")]).exits(0).stdout;
            assert_eq!(value.trim(), (*keyword == "requires").to_string(), "{bindings}{clause}");
        }
    });
}

#[test]
fn expressions_have_their_values() {
    let table = read("tests/cases/values.tsv");
    for_each(&table.lines().skip(1).collect::<Vec<_>>(), |row| {
        let [module, expression, value] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("a row has three columns");
        };
        let ran = piped(&format!("import {module}\n"), &["eval", "-", expression]).exits(0);
        assert_eq!(ran.stdout.trim(), value);
    });
}
