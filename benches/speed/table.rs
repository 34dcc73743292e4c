//! The rows, and the table that shows them.

use crate::inputs::Shape;
use crate::work::{Figures, Work};

pub struct Row {
    pub title: String,
    pub work: Work,
    /// What `work` is compared with.
    pub beside: Work,
}

pub fn rows() -> Vec<Row> {
    use Work::*;
    let row = |title: &str, work, beside| Row { title: title.into(), work, beside };
    let mut rows = vec![
        row("six files from source, no samples", SixFiles, CoqBaseline),
        row("`check lemmas certificates`", Everything, CoqBaseline),
        row("a ten-line file", TenLines, CoqRequire),
        row("the editor's answer to an edit", Edit, SixFiles),
    ];
    for (shape, parts) in [
        (Shape::Inductions, "inductions"),
        (Shape::Citing, "theorems that cite"),
        (Shape::Marked, "`@auto` theorems"),
    ] {
        let whole = Generated { shape, size: 300, sampled: true };
        rows.push(row(&format!("an edit to one of 300 {parts}"), EditAmong(shape), whole));
    }
    for (shape, parts, size) in [
        (Shape::Citing, "theorems that cite", 300),
        (Shape::Marked, "`@auto` theorems", 300),
        (Shape::Calc, "steps in one `calc`", 300),
        (Shape::Definitions, "chained definitions", 500),
    ] {
        for (sampled, note) in [(false, ", no samples"), (true, "")] {
            let [large, small] = [10 * size, size].map(|size| Generated { shape, size, sampled });
            let title = format!("{} {parts}{note}", 10 * size);
            rows.push(row(&title, large, small));
        }
    }
    rows.push(row("`eval` of quicksort on 20 keys, exact", Eval, CoqBaseline));
    rows.push(row("`cost` on all programs of tests/cost", Costs, SixFiles));
    rows
}

/// Beside a smaller input of its own shape, work shows how it grows; beside any other, its speed.
fn ratio((work, beside): (Work, Work), own: Figures, other: Figures) -> String {
    let (time, memory) = (own.seconds / other.seconds, own.megabytes / other.megabytes);
    match beside {
        _ if matches!(work, Work::EditAmong(_)) => format!("{time:.3}× the time"),
        Work::Generated { .. } => format!("{time:.1}× the time, {memory:.1}× the memory"),
        _ if time > 1.0 => format!("{time:.1}× the time"),
        _ => format!("{:.1}× the speed", time.recip()),
    }
}

fn name(beside: Work) -> String {
    match beside {
        Work::CoqBaseline => "`coqc Baseline.v`".to_owned(),
        Work::CoqRequire => "`coqc` on the `Require` line".to_owned(),
        Work::Generated { size, .. } => format!("`check` on {size} of them"),
        _ => "the six files".to_owned(),
    }
}

pub fn markdown(rows: &[Row], median: impl Fn(Work) -> Option<Figures>) -> String {
    let show = |figures: Option<Figures>| match figures {
        Some(it) => format!("{:.1} ms, {:.0} MB", it.seconds * 1000.0, it.megabytes),
        None => "not run".to_owned(),
    };
    let mut table = "| Work | Measured | Beside | Ratio |\n|---|---|---|---|\n".to_owned();
    for Row { title, work, beside } in rows {
        let (own, other) = (median(*work), median(*beside));
        let ratio = own
            .zip(other)
            .map_or(String::new(), |(own, other)| ratio((*work, *beside), own, other));
        let (own, other, beside) = (show(own), show(other), name(*beside));
        table += &format!("| {title} | {own} | {beside}: {other} | {ratio} |\n");
    }
    table
}
