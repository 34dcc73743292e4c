//! `tests/statements/NAME.xcert` states what `import NAME` must bring, each theorem `by todo`.

use crate::harness::*;

/// A theorem whose proof is `by todo`.
pub struct Stated<'t> {
    pub name: &'t str,
    /// Its parameters and clauses.
    text: &'t str,
}

pub fn stated(text: &str) -> Vec<Stated<'_>> {
    let all = declared(text).into_iter();
    all.map(|(name, rest)| Stated { name, text: rest.split_once("\nby todo").expect(name).0 })
        .collect()
}

impl Stated<'_> {
    /// Each clause's keyword and expression.
    pub fn clauses(&self) -> Vec<(&str, String)> {
        let mut clauses: Vec<(&str, String)> = Vec::new();
        for word in self.text.split_whitespace() {
            if ["requires", "shows", "decreases"].contains(&word) {
                clauses.push((word, String::new()));
            } else if let Some((_, expression)) = clauses.last_mut() {
                *expression += &format!(" {word}");
            }
        }
        clauses
    }
}

/// `a`, `b` and `f` for a text that starts with `(a, b: Int, f: (Int, Int) -> Real)`.
pub fn parameter_names(text: &str) -> Vec<String> {
    if !text.starts_with('(') {
        return Vec::new();
    }
    let (mut depth, mut outermost) = (0, String::new());
    for character in text.replace("->", "").chars() {
        match character {
            '(' | '<' => depth += 1,
            ')' | '>' if depth == 1 => break,
            ')' | '>' => depth -= 1,
            _ if depth == 1 => outermost.push(character),
            _ => {}
        }
    }
    outermost.split(',').map(|group| group.split(':').next().unwrap().trim().to_owned()).collect()
}

/// `name(a, b)`, or the bare name if there is no argument.
pub fn call(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

#[test]
fn each_import_brings_its_theorems_as_stated() {
    for_each(&certificates("tests/statements"), |path| {
        let statements = read(path);
        let mut restated = format!("import {}\n", stem(path));
        for Stated { name, text } in stated(&statements) {
            let cited = call(name, &parameter_names(text));
            restated += &format!("\ntheorem again_{name}{text}\nby {cited}\n");
        }
        let report = piped(&restated, &["check", "--json", "-"]).exits(0).report();
        assert!(!items(&report["theorems"]).is_empty());
        assert_certified(&report, &restated);
        // Few samples of a run with infinitely many values are cheap enough to test anything.
        let fewest = if statements.contains("import loops") { 3 } else { 20 };
        assert_samples(&report, &restated, |_| fewest);
    });
}
