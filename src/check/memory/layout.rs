//! Where the declarations stood in one reading of the text, so that what was found then can be moved
//! to where they stand now.

use super::digest::hash_of;
use super::graph::Graph;
use crate::diagnostic::Problem;
use crate::elaborate::tree::{Item, Program, TheoremId};
use crate::evaluate::{Tested, TheoremTest};
use crate::syntax::{FileId, Span};
use rustc_hash::FxHashMap;

/// Each thing is known across readings by a hash of its full name.
#[derive(Default)]
pub(super) struct Layout {
    /// Sorted. A shipped file counts as one declaration.
    declarations: Vec<(Span, u64)>,
    places: FxHashMap<u64, Span>,
    names: FxHashMap<TheoremId, u64>,
    theorems: FxHashMap<u64, TheoremId>,
}

impl Layout {
    pub fn of(program: &Program, graph: &Graph<'_>) -> Self {
        let mut layout = Self::default();
        let file_name =
            |file: FileId| (&program.source(file).name, program.module_at(file).shipped);
        let mut theorems = Vec::new();
        for (file, module) in (0..).map(FileId).zip(&program.modules).filter(|it| it.1.shipped) {
            let whole = Span { file, start: 0, end: module.source.text.len() as u32 };
            layout.declarations.push((whole, hash_of(file_name(file))));
            theorems.extend(program.statements_of(file).filter(|&id| program.is_axiom(id)));
        }
        for node in &graph.nodes {
            if let Item::Theorems(group) = node.item {
                theorems.extend(group);
            }
            let (file, is_type) = (node.header.keyword.file, matches!(node.item, Item::Data(_)));
            for header in program.headers(node.item) {
                let name = hash_of((file_name(file), is_type, &header.name));
                layout.declarations.extend((!file_name(file).1).then_some((header.span, name)));
            }
        }
        layout.declarations.sort_unstable();
        layout.places.extend(layout.declarations.iter().map(|&(span, name)| (name, span)));
        for id in theorems {
            let header = &program.statement(id).header;
            let name = hash_of((file_name(header.keyword.file), &header.name));
            layout.names.insert(id, name);
            layout.theorems.insert(name, id);
        }
        layout
    }

    pub fn name(&self, theorem: TheoremId) -> Option<u64> {
        self.names.get(&theorem).copied()
    }
}

/// From an earlier reading to the present one. Each part gives `None` for what is no longer there.
#[derive(Clone, Copy)]
pub(super) struct Move<'l> {
    pub from: &'l Layout,
    pub to: &'l Layout,
}

impl Move<'_> {
    pub fn theorem(self, id: TheoremId) -> Option<TheoremId> {
        self.to.theorems.get(self.from.names.get(&id)?).copied()
    }

    pub fn span(self, span: Span) -> Option<Span> {
        if std::ptr::eq(self.from, self.to) {
            return Some(span);
        }
        let starts_before = |it: &(Span, u64)| (it.0.file, it.0.start) <= (span.file, span.start);
        let place = self.from.declarations.partition_point(starts_before).checked_sub(1)?;
        let (old, name) = self.from.declarations[place];
        let new =
            self.to.places.get(&name).filter(|_| old.file == span.file && span.end <= old.end)?;
        let [start, end] = [span.start, span.end].map(|offset| offset - old.start + new.start);
        Some(Span { file: new.file, start, end })
    }

    pub fn problem(self, problem: &Problem) -> Option<Problem> {
        let mut problem = problem.clone();
        let guidance = &mut *problem.guidance;
        let fixes =
            problem.fix.iter_mut().chain(&mut guidance.further_fix).map(|fix| &mut fix.span);
        let labels = guidance.labels.iter_mut().map(|label| &mut label.0);
        for span in fixes.chain(labels).chain([&mut problem.span]) {
            *span = self.span(*span)?;
        }
        Some(problem)
    }

    fn tested(self, tested: &Tested) -> Option<Tested> {
        let mut tested = tested.clone();
        if let Some((cause, _)) = &mut tested.undefined {
            *cause = self.problem(cause)?;
        }
        Some(tested)
    }

    pub fn test(self, test: &TheoremTest) -> Option<TheoremTest> {
        let steps = test.steps.iter().map(|(&at, step)| Some((self.span(at)?, self.tested(step)?)));
        Some(TheoremTest {
            statement: self.tested(&test.statement)?,
            steps: steps.collect::<Option<_>>()?,
        })
    }
}
