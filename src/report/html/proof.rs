//! A proof in the shape in which it was written, with the reason and a sample for each step.

use super::code::{prose, undashed};
use super::escape;
use super::faults::Faults;
use super::formula::{Formula, Level};
use super::math::{Math, relation_sign};
use crate::certify::StepRecord;
use crate::elaborate::Declaration;
use crate::elaborate::tree::{
    Block, Case, Closing, Expr, Guard, Have, Hint, HintKind, Link, LocalId, Proof, Step, Theorem,
};
use crate::evaluate::{Tested, TheoremTest};
use crate::report::replay::MOST_SPELT_OUT;
use crate::report::words::counted;
use crate::syntax::{Shade, Span, shades};
use std::collections::{BTreeMap, VecDeque};

pub(super) struct ProofWriter<'a, 'p> {
    math: Math<'a, 'p>,
    faults: &'a mut Faults<'p>,
    theorem: &'p Theorem,
    records: BTreeMap<Span, &'p StepRecord>,
    test: Option<&'p TheoremTest>,
    /// The anchor of each named `have`.
    facts: BTreeMap<LocalId, String>,
    /// The comments in the theorem that are yet to be shown, each with its offset in the file.
    comments: VecDeque<(u32, &'p str)>,
}

impl<'a, 'p> ProofWriter<'a, 'p> {
    /// `math` has the theorem's parameters in scope.
    pub fn new(
        math: Math<'a, 'p>,
        faults: &'a mut Faults<'p>,
        theorem: &'p Theorem,
        records: &'p [StepRecord],
        test: Option<&'p TheoremTest>,
    ) -> Self {
        let whole = theorem.header.keyword.to(theorem.header.span);
        let text = math.links.program.text(whole);
        let comments = shades(text).into_iter().filter(|(_, shade)| *shade == Shade::Comment);
        let comments = comments.map(|(at, _)| (whole.start + at.start as u32, &text[at])).collect();
        let records = records.iter().map(|record| (record.place, record)).collect();
        Self { math, faults, theorem, records, test, facts: BTreeMap::new(), comments }
    }

    pub fn write(mut self, proof: &Proof) -> String {
        let mut method = String::new();
        if !self.theorem.decreases.is_empty() {
            let metric = Formula::commas(self.theorem.decreases.iter().map(|e| self.math.expr(e)));
            let metric = if self.theorem.decreases.len() > 1 { metric.bracketed() } else { metric };
            method = format!(" By induction on {}", metric.html_before("."));
        }
        let body = self.proof(proof) + &self.remarks(self.theorem.header.span.end);
        format!("<div class=\"proof\">\n<p><em>Proof.</em>{method}</p>\n{body}</div>\n")
    }

    fn remarks(&mut self, before: u32) -> String {
        let count = self.comments.partition_point(|(start, _)| *start < before);
        let lines: Vec<_> = self.comments.drain(..count).map(|(_, line)| undashed(line)).collect();
        prose(&lines.join("\n"))
    }

    fn proof(&mut self, proof: &Proof) -> String {
        match proof {
            Proof::By(span, hints) => self.conclusion(*span, hints),
            Proof::Block(block) => self.block(block),
        }
    }

    fn conclusion(&mut self, place: Span, hints: &[Hint]) -> String {
        self.remarks(place.start) + &self.row(None, place, hints)
    }

    /// What is claimed, beside its reason. With no `claim`, it is the goal of the enclosing block.
    fn row(&mut self, claim: Option<&str>, place: Span, hints: &[Hint]) -> String {
        let record = self.records.get(&place).copied();
        let is_hole = hints.iter().any(|hint| matches!(hint.kind, HintKind::Todo));
        let (class, mark) = match record.map(|record| record.proved) {
            _ if is_hole => (" open", " <span class=\"badge open\">open</span>"),
            Some(true) => ("", ""),
            Some(false) => (" failed", " <span class=\"badge failed\">not proved</span>"),
            None => ("", " <span class=\"badge\">not checked</span>"),
        };
        let reasons: Vec<_> = hints.iter().map(|hint| self.hint(hint)).collect();
        let reasons = if hints.is_empty() { "algebra".to_owned() } else { reasons.join(", ") };
        let tested = self.test.and_then(|test| test.steps.get(&place));
        let (claim, reason) = match claim {
            Some(claim) => (claim.to_owned(), format!("<p>by {reasons}{mark}</p>")),
            None => (format!("<p>The claim follows by {reasons}.{mark}</p>"), String::new()),
        };
        format!(
            "<div class=\"step{class}\">{claim}\n<div class=\"reason\">{reason}{}</div>\n{}{}</div>\n",
            tested.map(sample).unwrap_or_default(),
            record.map(instances).unwrap_or_default(),
            self.faults.within(place),
        )
    }

    fn hint(&mut self, hint: &Hint) -> String {
        let name = match hint.kind {
            HintKind::Algebra => return "algebra".to_owned(),
            HintKind::Completeness(_) => return "the completeness of the reals".to_owned(),
            HintKind::Auto => return "<code>auto</code>".to_owned(),
            HintKind::Todo => return "<code>todo</code>".to_owned(),
            HintKind::Def(id, _) => self.math.links.link(Declaration::Def(id)),
            HintKind::Theorem(id, _) => self.math.links.link(Declaration::Theorem(id)),
            HintKind::Have(id, _) => {
                let name = escape(&self.theorem.locals[id.0].name);
                let link = |anchor| format!("<a href=\"#{anchor}\">{name}</a>");
                self.facts.get(&id).map_or_else(|| name.clone(), link)
            }
        };
        let written = self.math.links.program.text(hint.span);
        let arguments = written.find('(').map_or("", |open| &written[open..]);
        let program = self.math.links.program;
        let is_own = matches!(hint.kind, HintKind::Theorem(id, _) if program.statement(id).header.keyword == self.theorem.header.keyword);
        let role = if is_own { "the induction hypothesis " } else { "" };
        format!("{role}<code>{name}{}</code>", escape(arguments))
    }

    fn block(&mut self, block: &Block) -> String {
        let depth = self.math.depth();
        let mut html: String = block.steps.iter().map(|step| self.step(step)).collect();
        html += &match &block.closing {
            Closing::Implicit => self.conclusion(block.end, &[]),
            Closing::Proof(proof) => self.proof(proof),
            Closing::Cases(cases) => {
                cases.iter().enumerate().map(|(index, case)| self.case(case, index == 0)).collect()
            }
        };
        self.math.leave(depth);
        html
    }

    fn case(&mut self, case: &Case, is_first: bool) -> String {
        let (depth, remarks) = (self.math.depth(), self.remarks(case.span.start));
        let guard = |(index, guard): (usize, &Guard)| {
            let mark = if index + 1 == case.guards.len() { "<b>:</b>" } else { " and" };
            match guard {
                Guard::Holds(condition) => {
                    self.math.expr(condition).within(Level::And).html_before(mark)
                }
                Guard::Is(subject, pattern) => {
                    let subject = self.math.expr(subject).within(Level::List).html();
                    format!("{subject} is {}", self.math.declaring(pattern).html_before(mark))
                }
            }
        };
        let guards = case.guards.iter().enumerate().map(guard).collect::<Vec<_>>().join(" ");
        let heading = match guards.is_empty() {
            true => "<b>Otherwise:</b>".to_owned(),
            false if is_first => format!("<b>Case</b> {guards}"),
            false => format!("<b>Otherwise, case</b> {guards}"),
        };
        let arm = self.block(&case.arm);
        self.math.leave(depth);
        format!("{remarks}<p class=\"line\">{heading}</p>\n<div class=\"nested\">\n{arm}</div>\n")
    }

    fn step(&mut self, step: &Step) -> String {
        match step {
            Step::Let(pattern, value) => {
                let (remarks, value) = (self.remarks(value.span.start), self.math.expr(value));
                let binding = self.math.declaring(pattern).infix(":=", value, Level::Open);
                format!("{remarks}<p class=\"line\">Let {}</p>\n", binding.html_before("."))
            }
            Step::Have(have) => self.remarks(have.claim.span.start) + &self.have(have),
            Step::Calc(first, links) => self.remarks(first.span.start) + &self.calc(first, links),
        }
    }

    fn have(&mut self, have: &Have) -> String {
        let depth = self.math.depth();
        let label = have.name.map(|id| {
            let name = &self.theorem.locals[id.0].name;
            let anchor = self.math.links.fresh_anchor(name);
            let label = format!("<code id=\"{anchor}\">({})</code> ", escape(name));
            self.facts.insert(id, anchor);
            label
        });
        let opening = match premises(&mut self.math, &have.params, &have.requires) {
            Some(premises) => format!("{premises} we have"),
            None => "We have".to_owned(),
        };
        let (label, claim) = (label.unwrap_or_default(), self.math.expr(&have.claim).html());
        let html = self.claimed(
            &format!("<p class=\"line\">{label}{opening} {claim}</p>"),
            &have.proof,
            None,
        );
        self.math.leave(depth);
        html
    }

    /// `link` is the place of the relation, if the claim is a link of a chain.
    fn claimed(&mut self, claim: &str, proof: &Proof, link: Option<Span>) -> String {
        match proof {
            Proof::By(span, hints) => self.row(Some(claim), link.unwrap_or(*span), hints),
            Proof::Block(block) => {
                format!("{claim}\n<div class=\"nested\">\n{}</div>\n", self.block(block))
            }
        }
    }

    fn calc(&mut self, first: &Expr, links: &[Link]) -> String {
        let first = self.math.expr(first).within(Level::List).html();
        let mut html = format!("<div class=\"calc\">\n{}\n", chained("", &first));
        for link in links {
            let sign = Formula::operator(relation_sign(link.relation).unwrap_or_default());
            let claim =
                chained(&sign.html(), &self.math.expr(&link.term).within(Level::List).html());
            html += &self.remarks(link.relation_span.start);
            html += &self.claimed(&claim, &link.proof, Some(link.relation_span));
        }
        html + "</div>\n"
    }
}

fn chained(relation: &str, term: &str) -> String {
    format!("<div class=\"link\"><span>{relation}</span><p class=\"line\">{term}</p></div>")
}

/// `For all n ∈ ℕ with n > 1,` if there is anything to say. It brings the parameters into scope.
pub(super) fn premises(math: &mut Math, params: &[LocalId], requires: &[Expr]) -> Option<String> {
    let (variables, conditions) = math.parameters(params, requires);
    let loosest = if conditions.len() > 1 { Level::And } else { Level::Open };
    let count = conditions.len();
    let written = |(index, condition): (usize, Formula)| {
        condition.within(loosest).html_before(if index + 1 == count { "," } else { " and" })
    };
    let conditions = conditions.into_iter().enumerate().map(written).collect::<Vec<_>>().join(" ");
    match (params.is_empty(), count) {
        (true, 0) => None,
        (true, _) => Some(format!("If {conditions}")),
        (false, 0) => Some(format!("For all {}", variables.html_before(","))),
        (false, _) => Some(format!("For all {} with {conditions}", variables.html())),
    }
}

fn code(text: &str) -> String {
    format!("<code>{}</code>", escape(text))
}

/// `n = 3, l = [1]`
pub(super) fn assignment(values: &[(String, String)]) -> String {
    let pairs = values.iter().map(|(name, value)| code(&format!("{name} = {value}")));
    pairs.collect::<Vec<_>>().join(", ")
}

/// A sample on which a claim is false, or else one on which it holds.
pub(super) fn sample(tested: &Tested) -> String {
    let (class, verdict, witness) = match (&tested.counterexample, &tested.example) {
        (Some(witness), _) => ("sample false", "False", witness),
        (None, Some(witness)) => ("sample", "Holds", witness),
        (None, None) => return String::new(),
    };
    let at = if witness.values.is_empty() { "" } else { " at " };
    let sides = match &witness.sides {
        Some((left, right)) if left == right => format!(": both sides are {}", code(left)),
        Some((left, right)) => format!(": the sides are {} and {}", code(left), code(right)),
        None => String::new(),
    };
    format!("<p class=\"{class}\">{verdict}{at}{}{sides}.</p>", assignment(&witness.values))
}

/// What a step used, folded away.
pub(super) fn instances(record: &StepRecord) -> String {
    if record.instances.is_empty() {
        return String::new();
    }
    let summary = counted(record.instances.len(), "instance");
    let mut html = format!("<details><summary>{summary}</summary><ul>");
    let induction = |metric: &String| format!(" by induction on {}", code(metric));
    for (lemma, metric) in &record.lemmas {
        let how = metric.as_ref().map(induction).unwrap_or_default();
        html += &format!("<li>finding {} and proving it{how}</li>", code(lemma));
    }
    html.extend(
        record.metric.iter().map(|metric| format!("<li>arguing{}</li>", induction(metric))),
    );
    for case in &record.cases {
        html += &format!("<li>telling apart the case {}</li>", code(case));
    }
    for instance in &record.instances {
        html += &format!("<li>{}", code(&instance.citation));
        if record.instances.len() <= MOST_SPELT_OUT {
            html += &format!("<br>gives {}", code(&instance.statement));
            html.extend(instance.side_conditions.iter().map(|c| format!("<br>since {}", code(c))));
        }
        html += "</li>";
    }
    html + "</ul></details>\n"
}
