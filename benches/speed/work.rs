//! Each piece of work that is timed, and the check that it was done.

use crate::inputs::{Shape, TEN_LINES};
use crate::process::measure;
use crate::{Outcome, editor};
use num_rational::BigRational;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const BASELINE: &str = include_str!("Baseline.v");
const QUICKSORT: &str = "certificates/quicksort.xcert";
const SIX_FILES: [&str; 6] = [
    "lemmas/sums.xcert",
    "lemmas/logs.xcert",
    "lemmas/monad.xcert",
    QUICKSORT,
    "certificates/quickselect.xcert",
    "certificates/meldable_heap.xcert",
];
const KEYS: [u8; 20] = [11, 4, 17, 8, 1, 20, 13, 6, 15, 2, 19, 10, 7, 14, 3, 18, 9, 12, 5, 16];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    CoqBaseline,
    CoqRequire,
    SixFiles,
    Everything,
    TenLines,
    Edit,
    /// In a generated file of 300 theorems.
    EditAmong(Shape),
    Generated {
        shape: Shape,
        size: usize,
        sampled: bool,
    },
    Eval,
    Costs,
}

pub struct Tools {
    pub excert: PathBuf,
    pub project: PathBuf,
    /// Generated inputs stay here, for a profiler.
    pub scratch: PathBuf,
}

#[derive(Clone, Copy)]
pub struct Figures {
    pub seconds: f64,
    pub megabytes: f64,
}

impl Figures {
    pub fn median(runs: &[Self]) -> Self {
        let of = |figure: fn(&Self) -> f64| {
            let mut values: Vec<_> = runs.iter().map(figure).collect();
            values.sort_by(f64::total_cmp);
            (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
        };
        Self { seconds: of(|run| run.seconds), megabytes: of(|run| run.megabytes) }
    }
}

impl Work {
    pub fn needs_coq(self) -> bool {
        matches!(self, Self::CoqBaseline | Self::CoqRequire)
    }

    pub fn run(self, tools: &Tools) -> Outcome<Figures> {
        match self {
            Self::CoqBaseline => coq(BASELINE),
            Self::CoqRequire => {
                let line = BASELINE.lines().find(|line| line.starts_with("Require"));
                coq(&format!("{}\n", line.ok_or("Baseline.v has no `Require` line")?))
            }
            Self::SixFiles => tools.check(&SIX_FILES.map(Path::new), false),
            Self::Everything => tools.check(&["lemmas", "certificates"].map(Path::new), true),
            Self::TenLines => tools.check_text("ten_lines", TEN_LINES, true),
            Self::Edit => editor::answer_to_edit(
                &tools.excert,
                &tools.project.join(QUICKSORT),
                editor::OF_QUICKSORT,
            ),
            Self::EditAmong(shape) => {
                let path = tools.scratch.join("edited.xcert");
                fs::write(&path, shape.text(300))?;
                let claims = match shape {
                    Shape::Inductions => editor::OF_INDUCTIONS,
                    Shape::Marked => editor::OF_MARKED,
                    _ => editor::OF_CITING,
                };
                editor::answer_to_edit(&tools.excert, &path, claims)
            }
            Self::Generated { shape, size, sampled } => {
                tools.check_text(&format!("{shape:?}{size}"), &shape.text(size), sampled)
            }
            Self::Eval => tools.eval(),
            Self::Costs => tools.costs(),
        }
    }
}

impl Tools {
    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.excert);
        command.current_dir(&self.project).arg(name);
        command
    }

    fn check(&self, paths: &[&Path], sampled: bool) -> Outcome<Figures> {
        let mut count = 0;
        for path in paths {
            count += theorems_under(&self.project.join(path))?;
        }
        let flag = (!sampled).then_some("--no-sanity");
        let (figures, summary) = measure(self.command("check").args(flag).args(paths))?;
        let all_certified =
            summary.replace(',', "").starts_with(&format!("ok: {count} of {count} "));
        if !all_certified || summary.contains("not sampled") == sampled {
            return Err(format!("there are {count} theorems, but it printed `{summary}`").into());
        }
        Ok(figures)
    }

    fn check_text(&self, name: &str, text: &str, sampled: bool) -> Outcome<Figures> {
        let path = self.scratch.join(format!("{}.xcert", name.to_lowercase()));
        fs::write(&path, text)?;
        self.check(&[&path], sampled)
    }

    /// Their times added up, and the most memory that one takes.
    fn costs(&self) -> Outcome<Figures> {
        let mut all = Figures { seconds: 0.0, megabytes: 0.0 };
        for entry in fs::read_dir(self.project.join("tests/cost"))? {
            let path = entry?.path();
            let text = fs::read_to_string(&path)?;
            let name = text.rsplit_once("def ").and_then(|last| last.1.split('(').next());
            let name = name.ok_or("a file of tests/cost has no definition")?;
            if !text.contains("-- bound: infinite") {
                // Only a certificate that the kernel has accepted makes it exit with 0.
                let (one, _) = measure(self.command("cost").arg(&path).arg(name))?;
                all.seconds += one.seconds;
                all.megabytes = all.megabytes.max(one.megabytes);
            }
        }
        Ok(all)
    }

    fn eval(&self) -> Outcome<Figures> {
        let number = |n: usize| BigRational::from_integer(n.into());
        let n = KEYS.len();
        let harmonic: BigRational = (1..=n).map(|k| number(k).recip()).sum();
        let exact = number(2 * (n + 1)) * harmonic - number(4 * n);

        let expression = format!("expectCost(rquick({KEYS:?}))");
        let (figures, value) = measure(self.command("eval").args([QUICKSORT, &expression]))?;
        if value != exact.to_string() {
            return Err(format!("the value is {exact}, but it printed `{value}`").into());
        }
        Ok(figures)
    }
}

/// Counted from the text, so that the program's own count is checked.
fn theorems_under(path: &Path) -> Outcome<usize> {
    let mut count = 0;
    for entry in walkdir::WalkDir::new(path) {
        let file = entry?.into_path();
        if file.extension().is_some_and(|extension| extension == "xcert") {
            let text = fs::read_to_string(file)?;
            let keywords = text.lines().filter_map(|line| line.split_whitespace().next());
            count += keywords.filter(|word| matches!(*word, "theorem" | "lemma")).count();
        }
    }
    Ok(count)
}

/// `None` where Coq is not installed.
pub fn coq_version() -> Option<String> {
    let output = Command::new("coqc").arg("--version").output().ok()?;
    Some(String::from_utf8_lossy(&output.stdout).lines().next()?.to_owned())
}

/// Each run has a folder of its own, since Coq's arithmetic tactics keep a cache there.
fn coq(text: &str) -> Outcome<Figures> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("Baseline.v"), text)?;
    let (figures, _) = measure(Command::new("coqc").arg("Baseline.v").current_dir(&folder))?;
    if !folder.path().join("Baseline.vo").exists() {
        return Err("`coqc` wrote no Baseline.vo".into());
    }
    Ok(figures)
}
