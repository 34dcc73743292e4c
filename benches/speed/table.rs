//! The rows, their targets, and the verdicts.

use crate::inputs::Shape;
use crate::work::{Figures, Work};

pub struct Row {
    pub title: String,
    pub work: Work,
    /// What `work` is compared with.
    pub beside: Work,
    target: Target,
}

#[derive(Clone, Copy)]
enum Target {
    Faster { times: f64, under_megabytes: Option<f64> },
    GrowsAtMost { times: f64 },
}

pub fn rows() -> Vec<Row> {
    use Work::*;
    let row = |title: &str, work, beside, target| Row { title: title.into(), work, beside, target };
    let faster = |times| Target::Faster { times, under_megabytes: None };
    let fast_and_small = Target::Faster { times: 20.0, under_megabytes: Some(100.0) };
    let mut rows = vec![
        row("six files from source, no samples", SixFiles, CoqBaseline, fast_and_small),
        row("`check lemmas certificates`", Everything, CoqBaseline, faster(1.0)),
        row("a ten-line file", TenLines, CoqRequire, faster(50.0)),
        row("the editor's answer to an edit", Edit, SixFiles, faster(1.0)),
    ];
    for (shape, parts, size) in [
        (Shape::Citing, "theorems that cite", 300),
        (Shape::Marked, "`@auto` theorems", 300),
        (Shape::Calc, "steps in one `calc`", 300),
        (Shape::Definitions, "chained definitions", 500),
    ] {
        for (sampled, note) in [(false, ", no samples"), (true, "")] {
            let [large, small] = [10 * size, size].map(|size| Generated { shape, size, sampled });
            let title = format!("{} {parts}{note}", 10 * size);
            rows.push(row(&title, large, small, Target::GrowsAtMost { times: 12.0 }));
        }
    }
    rows.push(row("`eval` of quicksort on 20 keys, exact", Eval, CoqBaseline, faster(1.0)));
    rows
}

impl Target {
    fn describe(self) -> String {
        match self {
            Self::Faster { times, under_megabytes: None } => format!("{times}× the speed"),
            Self::Faster { times, under_megabytes: Some(most) } => {
                format!("{times}× the speed, under {most} MB")
            }
            Self::GrowsAtMost { times } => format!("at most {times}× each"),
        }
    }

    /// The ratios, and whether they meet this target.
    fn judge(self, own: Figures, other: Figures) -> (String, bool) {
        let (time, memory) = (own.seconds / other.seconds, own.megabytes / other.megabytes);
        match self {
            Self::Faster { times, under_megabytes } => (
                format!("{:.1}× the speed", time.recip()),
                time.recip() >= times && under_megabytes.is_none_or(|most| own.megabytes < most),
            ),
            Self::GrowsAtMost { times } => {
                (format!("{time:.1}× the time, {memory:.1}× the memory"), time.max(memory) <= times)
            }
        }
    }
}

fn name(beside: Work) -> String {
    match beside {
        Work::CoqBaseline => "`coqc Baseline.v`".to_owned(),
        Work::CoqRequire => "`coqc` on the `Require` line".to_owned(),
        Work::Generated { size, .. } => format!("{size} of them"),
        _ => "the six files".to_owned(),
    }
}

pub fn markdown(rows: &[Row], median: impl Fn(Work) -> Option<Figures>) -> String {
    let show = |figures: Option<Figures>| match figures {
        Some(it) => format!("{:.1} ms, {:.0} MB", it.seconds * 1000.0, it.megabytes),
        None => "not run".to_owned(),
    };
    let mut table = "| Work | Measured | Beside | Ratio | Target | Verdict |\n".to_owned();
    table += "|---|---|---|---|---|---|\n";
    for Row { title, work, beside, target } in rows {
        let (own, other) = (median(*work), median(*beside));
        let (ratio, verdict) = match own.zip(other).map(|(own, other)| target.judge(own, other)) {
            Some((ratio, true)) => (ratio, "met"),
            Some((ratio, false)) => (ratio, "MISSED"),
            None => (String::new(), "skipped"),
        };
        let (own, other, beside, target) =
            (show(own), show(other), name(*beside), target.describe());
        table +=
            &format!("| {title} | {own} | {beside}: {other} | {ratio} | {target} | {verdict} |\n");
    }
    table
}
