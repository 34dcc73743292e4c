//! `excert replay`

use super::destination::Destination;
use super::options::CheckFlags;
use super::{Ending, Trouble, output, progress, read_file};
use crate::check::{Run, read_program};
use crate::elaborate::tree::{DefId, Header, Item, Justification, Program, TheoremId};
use crate::evaluate::{Sampler, Sweep};
use crate::prove;
use crate::report::html::{self, Target};
use crate::report::replay::{self, Entry};
use crate::report::text;
use crate::syntax::FileId;
use std::collections::BTreeMap;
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

#[derive(Clone, Copy)]
enum Declaration {
    Def(DefId),
    Theorem(TheoremId),
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let destination =
            self.output.as_deref().map(|path| Destination::new(path, &self.file, "a page"));
        let destination = destination.transpose()?;
        let elaborated = read_program(vec![read_file(&self.file)?]);
        let root = elaborated.roots[0];
        let faulty = elaborated.problems.iter().any(|problem| !problem.code.is_warning());
        let chosen = match &self.theorem {
            None => declarations(&elaborated.program, root),
            Some(name) => match find(&elaborated.program, root, name) {
                Some(found) => vec![found],
                // The report will show the fault that kept it from being declared.
                None if faulty => Vec::new(),
                None => {
                    let file = &elaborated.program.source(root).name;
                    let message = format!("`{file}` knows no theorem or definition `{name}`");
                    return Err(Trouble(message));
                }
            },
        };

        let mut run = progress::shown(|| {
            Run::new(elaborated, &self.flags.options(), prove::Options { record: true })
        });
        // An imported theorem has not been sampled yet.
        if let ([Declaration::Theorem(id)], Some(settings)) = (&chosen[..], run.options.sampling())
            && run.program.theorems[id.0].header.keyword.file != root
        {
            run.tests.insert(*id, Sampler::new(&run.program, settings).test(*id));
        }
        let report = run.report();
        if !self.html {
            let entries: Vec<_> =
                chosen.iter().map(|declaration| declaration.entry(&run)).collect();
            output::print(&(replay::render(&run.program, &entries) + &text::report(&report)))?;
            return Ok(Ending::of(report.ok));
        }
        let only = self.theorem.and(chosen.first()).map(|declaration| match *declaration {
            Declaration::Def(id) => Target::Def(id),
            Declaration::Theorem(id) => Target::Theorem(id),
        });
        let page = html::page(&run, &report, only, &sweeps(&run, &chosen));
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

/// What to plot. A lemma is only a stage on the way, unless it is all that the page shows.
fn sweeps(run: &Run, chosen: &[Declaration]) -> BTreeMap<TheoremId, Sweep> {
    let Some(settings) = run.options.sampling() else { return BTreeMap::new() };
    let mut sampler = Sampler::new(&run.program, settings);
    let sweep = |declaration: &Declaration| {
        let is_lemma = run.program.text(declaration.header(&run.program).keyword) == "lemma";
        match *declaration {
            Declaration::Theorem(id) if !is_lemma || chosen.len() == 1 => {
                Some((id, sampler.sweep(id)?))
            }
            _ => None,
        }
    };
    chosen.iter().filter_map(sweep).collect()
}

/// In the order of the text.
fn declarations(program: &Program, file: FileId) -> Vec<Declaration> {
    let mut all = Vec::new();
    for item in &program.module_at(file).items {
        match item {
            Item::Data(_) => {}
            Item::Defs(group) => all.extend(group.iter().copied().map(Declaration::Def)),
            Item::Theorems(group) => all.extend(group.iter().copied().map(Declaration::Theorem)),
        }
    }
    all.sort_by_key(|declaration| declaration.header(program).keyword);
    all
}

/// What `name` or `module.name` stands for in a file. A later module's name hides an earlier one's.
fn find(program: &Program, root: FileId, name: &str) -> Option<Declaration> {
    let (qualifier, name) = name.rsplit_once('.').map_or((None, name), |(m, n)| (Some(m), n));
    for &file in program.order.iter().rev() {
        let module = program.module_at(file);
        let in_scope = file == root || program.module_at(root).imports.contains(&file);
        if in_scope && qualifier.is_none_or(|qualifier| qualifier == &*module.name) {
            let mut all = declarations(program, file).into_iter();
            let found = all.find(|declaration| &*declaration.header(program).name == name);
            if found.is_some() || module.broken_theorems.iter().any(|(own, _)| &**own == name) {
                return found;
            }
        }
    }
    None
}

impl Declaration {
    fn header(self, program: &Program) -> &Header {
        match self {
            Self::Def(id) => &program.defs[id.0].header,
            Self::Theorem(id) => &program.theorems[id.0].header,
        }
    }

    fn entry(self, run: &Run) -> Entry<'_> {
        let (program, header) = (&run.program, self.header(&run.program));
        match self {
            Self::Def(id) => Entry {
                header,
                statement: replay::def_statement(program, &program.defs[id.0]),
                steps: run.outcome.defs.get(&id).map_or(&[], |steps| steps),
                status: None,
                axioms: Vec::new(),
                test: None,
            },
            Self::Theorem(id) => {
                let theorem = &program.theorems[id.0];
                let is_axiom = matches!(theorem.justification, Justification::Axiom);
                Entry {
                    header,
                    statement: replay::theorem_statement(program, theorem),
                    steps: run.outcome.theorems.get(&id).map_or(&[], |verdict| &verdict.steps),
                    status: (!is_axiom).then(|| run.status(id)),
                    axioms: run.axiom_names(id),
                    test: run.tests.get(&id),
                }
            }
        }
    }
}
