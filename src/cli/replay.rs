//! `excert replay`

use super::destination::Destination;
use super::options::CheckFlags;
use super::{Ending, Trouble, output, progress, read_file};
use crate::certify;
use crate::check::{Run, read_program};

use crate::elaborate::{Declaration, Elaborated};
use crate::evaluate::Sampler;
use crate::report::html;
use crate::report::replay::{self, Entry};
use crate::report::text;

use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert replay gauss.xcert
  excert replay gauss.xcert gauss
  excert replay --html gauss.xcert -o gauss.html
  echo 'import sums' | excert replay - sum_split";

/// Show each step with the instances that it used, their side conditions and a sample
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file to replay, or - for standard input
    file: PathBuf,
    /// Show only this theorem or definition, of the file or of its imports
    theorem: Option<String>,
    /// Make one self-contained web page, with typeset formulas and plots
    #[arg(long)]
    html: bool,
    /// Write the page here, and print only the report
    #[arg(short, long, value_name = "PAGE", requires = "html")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: CheckFlags,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let destination =
            self.output.as_deref().map(|path| Destination::new(path, &self.file, "a page"));
        let destination = destination.transpose()?;
        let mut elaborated = read_program(vec![read_file(&self.file)?]);
        let root = elaborated.roots[0];
        let chosen = chosen(&mut elaborated, self.theorem.as_deref())?;
        let mut run = progress::shown(|| {
            Run::new(elaborated, &self.flags.options(), certify::Options::RECORDING)
        });
        // An imported theorem has not been sampled yet.
        if let ([Declaration::Theorem(id)], Some(settings)) = (&chosen[..], run.options.sampling())
            && run.program.statement(*id).header.keyword.file != root
        {
            run.tests.insert(*id, Sampler::new(&run.program, settings).test(*id));
        }
        let report = run.report();
        if !self.html {
            let entries: Vec<_> = chosen.iter().filter_map(|&one| entry(&run, one)).collect();
            output::print(&(replay::render(&run.program, &entries) + &text::report(&report)))?;
            return Ok(Ending::of(report.ok));
        }
        let only = self.theorem.and(chosen.first().copied());
        let page = html::page(&run.results(), &report, only, &run.sweeps(&chosen));
        match destination {
            Some(destination) => {
                output::print(&text::report(&report))?;
                destination.write(page.as_bytes())?;
            }
            None => output::print(&page)?,
        }
        Ok(Ending::of(report.ok))
    }
}

/// The declaration of that name, or else all those of the file. They will be proved from their
/// source, since a stored proof keeps no record of its steps.
pub(super) fn chosen(
    elaborated: &mut Elaborated,
    name: Option<&str>,
) -> Result<Vec<Declaration>, Trouble> {
    let chosen = named(elaborated, name)?;
    for declaration in &chosen {
        let home = declaration.header(&elaborated.program).keyword.file;
        elaborated.program.modules[home.0 as usize].is_named = true;
    }
    Ok(chosen)
}

fn named(elaborated: &Elaborated, name: Option<&str>) -> Result<Vec<Declaration>, Trouble> {
    let (program, root) = (&elaborated.program, elaborated.roots[0]);
    let Some(name) = name else {
        let mut all = program.declarations(root);
        all.retain(|declaration| !matches!(declaration, Declaration::Data(_)));
        return Ok(all);
    };
    let found = program.named(root, name);
    // The report will show any fault that kept it from being declared.
    if found.is_some() || elaborated.errors().next().is_some() {
        return Ok(Vec::from_iter(found));
    }
    let file = &program.source(root).name;
    let near = program.nearest_name(root, name).map(|near| format!("; did you mean `{near}`?"));
    let near = near.unwrap_or_default();
    Err(Trouble(format!("`{file}` knows no theorem or definition `{name}`{near}")))
}

/// A data type has no steps to replay.
fn entry(run: &Run, declaration: Declaration) -> Option<Entry<'_>> {
    let (program, header) = (&run.program, declaration.header(&run.program));
    match declaration {
        Declaration::Data(_) => None,
        Declaration::Def(id) => Some(Entry {
            header,
            statement: replay::def_statement(program, &program.defs[id.0]),
            steps: run.outcome.defs.get(&program.defs[id.0].obliged(id)).map_or(&[], |steps| steps),
            status: None,
            axioms: Vec::new(),
            test: None,
        }),
        Declaration::Theorem(id) => Some(Entry {
            header,
            statement: program.text(program.statement(id).statement),
            steps: run.outcome.theorems.get(&id).map_or(&[], |verdict| &verdict.steps),
            status: (!program.is_axiom(id)).then(|| run.status(id)),
            axioms: run.axiom_names(id),
            test: run.tests.get(&id),
        }),
    }
}
