mod audit;
mod declarations;
mod imports;
mod limits;
mod numbers;
mod runs;

use super::{Elaborated, Input, elaborate};

fn input(text: &str) -> Input {
    Input { name: "test".to_owned(), path: None, bytes: text.into() }
}

/// Elaborates, and checks that the result keeps every promise of the typed tree.
fn run(inputs: Vec<Input>) -> Elaborated {
    let done = elaborate(inputs);
    audit::program(&done.program);
    done
}

/// Each problem as its code and the text that it points at.
fn places(done: &Elaborated) -> Vec<String> {
    let problems = done.problems.iter();
    problems.map(|p| format!("{:?} {}", p.code, done.program.text(p.span))).collect()
}

fn faults(text: &str) -> Vec<String> {
    places(&run(vec![input(text)]))
}

fn accepted(text: &str) -> Elaborated {
    let done = run(vec![input(text)]);
    assert!(done.problems.is_empty(), "{text}\n{:#?}", done.problems);
    done
}
