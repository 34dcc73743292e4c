//! The searches of a run, move by move, and what each move took in all.

use super::words::{counted, printable_lines};
use crate::certify::SearchRecord;
use crate::elaborate::tree::Program;
use excert_prover::trace::{Counters, Tally};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

pub(crate) fn render(program: &Program, searches: &[&SearchRecord]) -> String {
    let (mut text, mut moves) = (String::new(), BTreeMap::<_, Tally>::new());
    for search in searches {
        let SearchRecord { declaration, place, goal, result, work, .. } = search;
        let line = program.source(place.file).line(place.start);
        let _ = writeln!(text, "{}, line {line}: {goal}", program.text(*declaration));
        for (depth, line) in &search.lines {
            let _ = writeln!(text, "  {}{line}", "| ".repeat(*depth));
        }
        let _ = writeln!(text, "  {result}: {}\n", in_words(*work));
        search.moves.iter().for_each(|&(name, tally)| *moves.entry(name).or_default() += tally);
    }
    let mut total = Tally::default();
    moves.values().for_each(|&tally| total += tally);
    let mut rows: Vec<_> = moves.into_iter().collect();
    rows.retain(|(_, tally)| tally.gains > 0 || tally.work != Counters::default());
    rows.sort_by_key(|(_, tally)| Reverse(tally.work.steps));
    let _ = writeln!(text, "{:<27}    tries   gains     steps  splits  instances", "move");
    for (name, Tally { tries, gains, work }) in rows.into_iter().chain([("all", total)]) {
        let Counters { steps, splits, instances } = work;
        let _ =
            writeln!(text, "{name:<27}{tries:>9}{gains:>8}{steps:>10}{splits:>8}{instances:>11}");
    }
    printable_lines(&text)
}

fn in_words(Counters { steps, splits, instances }: Counters) -> String {
    [counted(steps, "step"), counted(splits, "split"), counted(instances, "instance")].join(", ")
}
