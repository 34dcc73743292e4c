//! A certificate as data, and its text.

use std::ops::Range;

const WIDTH: usize = 100;
/// The least room that a `calc` leaves for its hints, when they stand in a column.
const GAP: usize = 3;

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
    /// Where the last layout put the step, and each of its hints.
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
        let mut distinct = Vec::new();
        for hint in hints {
            if !distinct.contains(&hint) {
                distinct.push(hint);
            }
        }
        self.choices.push(distinct);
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

    fn text(&self) -> String {
        match &self.choices[0][..] {
            [] => "by algebra".to_owned(),
            hints => format!("by {}", hints.join(", ")),
        }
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

/// The text of the theorems, each after an empty line. Every [`Reason`] learns its place in it.
pub(super) fn lay_out(theorems: &mut [Theorem]) -> String {
    let mut page = Page::default();
    theorems.iter_mut().for_each(|theorem| page.theorem(theorem));
    page.text
}

#[derive(Default)]
struct Page {
    text: String,
}

fn width(text: &str) -> usize {
    text.chars().count()
}

impl Page {
    fn column(&self) -> usize {
        width(self.text.rsplit('\n').next().unwrap_or_default())
    }

    fn line(&mut self, indent: usize, text: &str) {
        self.text.push('\n');
        self.text += &" ".repeat(indent);
        self.flow(text, &" ".repeat(indent + 4));
    }

    /// Continues the line, and goes on to further ones that start with `margin`.
    fn flow(&mut self, mut text: &str, margin: &str) {
        while let Some(at) = best_break(text, WIDTH.saturating_sub(self.column())) {
            self.text.extend([&text[..at], "\n", margin]);
            text = &text[at + 1..];
        }
        self.text += text;
    }

    fn theorem(&mut self, theorem: &mut Theorem) {
        self.text += "\n-- ";
        self.flow(&theorem.comment, "-- ");
        self.line(0, &theorem.heading);
        if let Some(requires) = &theorem.requires {
            self.line(2, &format!("requires {requires}"));
        }
        let [left, right] = &theorem.shows;
        self.line(2, &format!("shows {left}"));
        if self.column() + 3 + width(right) <= WIDTH {
            self.text += &format!(" = {right}");
        } else {
            self.line(6, &format!("= {right}"));
        }
        if let Some(metric) = &theorem.decreases {
            self.line(2, &format!("decreases {metric}"));
        }
        if let ([], [Step::By(_)]) = (&theorem.cases[..], &theorem.rest[..]) {
            self.steps(0, &mut theorem.rest);
        } else {
            self.line(0, "proof");
            for (guard, arm) in &mut theorem.cases {
                self.arm(&format!("case {guard}:"), arm);
            }
            match theorem.cases[..] {
                [] => self.steps(2, &mut theorem.rest),
                _ => self.arm("otherwise:", &mut theorem.rest),
            }
            self.line(0, "qed");
        }
        self.text.push('\n');
    }

    fn arm(&mut self, opening: &str, steps: &mut [Step]) {
        self.line(2, opening);
        match steps {
            [Step::By(reason)] => self.reason(reason, self.text.len(), self.column() + 1, 4),
            _ => self.steps(4, steps),
        }
    }

    fn steps(&mut self, indent: usize, steps: &mut [Step]) {
        for step in steps {
            let start = self.text.len();
            match step {
                Step::By(reason) => self.reason(reason, start, WIDTH, indent),
                Step::Have(claim, reason) => {
                    self.line(indent, &format!("have {claim}"));
                    self.reason(reason, start, self.column() + 1, indent + 2);
                }
                Step::Law(claim, steps) => {
                    self.line(indent, &format!("have {claim}"));
                    self.line(indent, "proof");
                    self.steps(indent + 2, steps);
                    self.line(indent, "qed");
                }
                Step::Calc(first, links) => self.calc(indent, first, links),
            }
        }
    }

    fn calc(&mut self, indent: usize, first: &str, links: &mut [(String, Reason)]) {
        self.line(indent, &format!("calc {first}"));
        let ends =
            links.iter().map(|(term, by)| (indent + 5 + width(term) + GAP, width(&by.text())));
        let fitting = ends.filter(|(end, hints)| end + hints <= WIDTH);
        let column = fitting.map(|(end, _)| end).max().unwrap_or(0);
        for (term, reason) in links {
            let start = self.text.len();
            self.line(indent + 3, &format!("= {term}"));
            let latest = WIDTH.saturating_sub(width(&reason.text()));
            self.reason(reason, start, column.min(latest).max(self.column() + GAP), indent + 7);
        }
    }

    /// Puts the hints at a column of this line if they fit there, and else on lines of their own.
    fn reason(&mut self, reason: &mut Reason, start: usize, column: usize, indent: usize) {
        if column + width(&reason.text()) <= WIDTH {
            self.text += &" ".repeat(column - self.column());
        } else {
            self.line(indent, "");
        }
        self.text += if reason.choices[0].is_empty() { "by algebra" } else { "by" };
        reason.hint_starts.clear();
        for (place, hint) in reason.choices[0].iter().enumerate() {
            let comma = if place + 1 < reason.choices[0].len() { "," } else { "" };
            let hint = format!("{hint}{comma}");
            if place > 0 && self.column() + 1 + width(&hint) > WIDTH {
                self.line(indent + 2, "");
            }
            self.text.push(' ');
            reason.hint_starts.push(self.text.len());
            self.flow(&hint, &" ".repeat(indent + 7));
        }
        reason.place = start..self.text.len();
    }
}

/// The space at which to break a text that is wider than `room`: outside brackets and before a sign
/// if possible, and not too early.
fn best_break(text: &str, room: usize) -> Option<usize> {
    if width(text) <= room {
        return None;
    }
    let (mut depth, mut spaces) = (0, Vec::new());
    for (column, (at, character)) in text.char_indices().enumerate() {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if character == ' ' && column > 1 && (column <= room || spaces.is_empty()) {
            let (before, after) = (&text[..at], &text[at + 1..]);
            let dangles = before.ends_with(['+', '-', '*', '/', '=']) || after.starts_with("=>");
            let is_loose = before.ends_with(',') || !after.starts_with(['*', '/']);
            spaces.push((!dangles, column >= room / 3, -depth, is_loose, at));
        }
    }
    spaces.into_iter().max().map(|(.., at)| at)
}
