//! A certificate as data, and its text.

use crate::syntax::{WIDTH, format};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

pub(super) struct Theorem {
    pub comment: String,
    /// As `lemma name(n: Nat)`.
    pub heading: String,
    pub requires: Option<String>,
    pub shows: [String; 2],
    pub decreases: Option<String>,
    /// Guards with their arms. `rest` is the last arm, or with no cases the whole proof.
    pub cases: Vec<(String, Vec<Step>)>,
    pub rest: Vec<Step>,
}

pub(super) enum Step {
    Have(String, Reason),
    Calc(String, Vec<(String, Reason)>),
    /// A `have`, up to its proof, and the steps of that.
    Law(String, Vec<Step>),
    /// Closes the goal.
    By(Reason),
}

/// Why a step holds: lists of hints, from the shortest to the most explicit. The first is printed.
pub(super) struct Reason {
    choices: Vec<Vec<String>>,
    /// Where the last layout put the step, and each of its hints, by [`place`].
    pub place: Range<usize>,
    hint_starts: Vec<usize>,
}

impl Reason {
    pub fn by(hints: impl IntoIterator<Item = String>) -> Self {
        Self { choices: Vec::new(), place: 0..0, hint_starts: Vec::new() }.or(hints)
    }

    pub fn auto() -> Self {
        Self::by(["auto".to_owned()])
    }

    pub fn or(mut self, hints: impl IntoIterator<Item = String>) -> Self {
        self.choices.push(distinct(hints));
        self
    }

    pub fn is_one_hint(&self) -> bool {
        self.choices[0].len() == 1
    }

    /// Moves on to the next list of hints, if there is one.
    pub fn give_way(&mut self) -> bool {
        let has_another = self.choices.len() > 1;
        if has_another {
            self.choices.remove(0);
        }
        has_another
    }

    /// Drops the hints that the last layout put at these places.
    pub fn drop_hints(&mut self, places: &[usize]) {
        let mut starts = self.hint_starts.iter();
        self.choices[0].retain(|_| starts.next().is_none_or(|start| !places.contains(start)));
    }
}

impl Theorem {
    pub fn reasons(&mut self) -> impl Iterator<Item = &mut Reason> {
        let steps = self.cases.iter_mut().flat_map(|(_, arm)| arm).chain(&mut self.rest);
        steps.flat_map(Step::reasons)
    }
}

impl Step {
    fn reasons(&mut self) -> Vec<&mut Reason> {
        match self {
            Self::Have(_, reason) | Self::By(reason) => vec![reason],
            Self::Calc(_, links) => links.iter_mut().map(|(_, reason)| reason).collect(),
            Self::Law(_, steps) => steps.iter_mut().flat_map(Self::reasons).collect(),
        }
    }
}

/// The first of each, in order.
pub(super) fn distinct(hints: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::BTreeSet::new();
    hints.into_iter().filter(|hint| seen.insert(hint.clone())).collect()
}

/// The place that follows a text. Spaces do not count, so that formatting moves nothing.
pub(super) fn place(before: &str) -> usize {
    before.split_whitespace().map(str::len).sum()
}

/// The text of the theorems, each after an empty line. Every [`Reason`] learns its place in it.
pub(super) fn lay_out(theorems: &mut [Theorem]) -> Option<String> {
    let mut page = Page::default();
    theorems.iter_mut().for_each(|theorem| page.theorem(theorem));
    format(&page.text).ok().map(|text| format!("\n{text}"))
}

/// Has each theorem on one line, below its comment.
#[derive(Default)]
struct Page {
    text: String,
    place: usize,
}

impl Page {
    fn write(&mut self, words: &str) {
        self.text.extend([words, " "]);
        self.place += place(words);
    }

    fn comment(&mut self, comment: &str) {
        let mut column = WIDTH;
        for word in comment.split_whitespace() {
            if column + word.width() > WIDTH {
                self.write("\n--");
                column = "-- ".len();
            }
            self.write(word);
            column += word.width() + 1;
        }
        self.text.push('\n');
    }

    fn theorem(&mut self, theorem: &mut Theorem) {
        self.text.push('\n');
        self.comment(&theorem.comment);
        self.write(&theorem.heading);
        if let Some(requires) = &theorem.requires {
            self.write(&format!("requires {requires}"));
        }
        self.write(&format!("shows {}", theorem.shows.join(" = ")));
        if let Some(metric) = &theorem.decreases {
            self.write(&format!("decreases {metric}"));
        }
        if let ([], [Step::By(_)]) = (&theorem.cases[..], &theorem.rest[..]) {
            return self.steps(&mut theorem.rest);
        }
        self.write("proof");
        for (guard, arm) in &mut theorem.cases {
            self.write(&format!("case {guard}:"));
            self.steps(arm);
        }
        if !theorem.cases.is_empty() {
            self.write("otherwise:");
        }
        self.steps(&mut theorem.rest);
        self.write("qed");
    }

    fn steps(&mut self, steps: &mut [Step]) {
        for step in steps {
            match step {
                Step::By(reason) => self.justified("", reason),
                Step::Have(claim, reason) => self.justified(&format!("have {claim}"), reason),
                Step::Law(claim, steps) => {
                    self.write(&format!("have {claim} proof"));
                    self.steps(steps);
                    self.write("qed");
                }
                Step::Calc(first, links) => {
                    self.write(&format!("calc {first}"));
                    for (term, reason) in links {
                        self.justified(&format!("= {term}"), reason);
                    }
                }
            }
        }
    }

    fn justified(&mut self, step: &str, reason: &mut Reason) {
        let start = self.place;
        self.write(step);
        reason.hint_starts.clear();
        for hint in &reason.choices[0] {
            self.write(if reason.hint_starts.is_empty() { "by" } else { "," });
            reason.hint_starts.push(self.place);
            self.write(hint);
        }
        if reason.hint_starts.is_empty() {
            self.write("by algebra");
        }
        reason.place = start..self.place;
    }
}
