//! Chooses among the breaks of a plan, in one pass from left to right.

use super::WIDTH;
use super::plan::{BlankLine, Calc, CalcLink, Indent, Overlong, Plan, Run, Space, When};
use super::proof::TERM_OFFSET;
use super::written::Token;
use crate::syntax::lexer::Kind;
use unicode_width::UnicodeWidthStr;

/// No line starts further right, however deep the nesting.
const DEEPEST: usize = 68;
/// What a bracket beyond this column holds goes on a new line, if it is too long.
const CROWDED: usize = 64;
/// A break that gains no more columns than this is not worth a line.
const SMALL_GAIN: usize = 12;
/// The fewest spaces between a link of a `calc` and its reason. One more is usual.
const REASON_GAP: usize = 2;
/// Code makes room for a comment at the end of its line, up to this width.
const WIDEST_REMARK: usize = 60;
/// The width of what cannot stand on one line.
const ENDLESS: usize = usize::MAX / 4;

pub(super) fn print(plan: &Plan) -> String {
    let mut printer = Printer {
        plan,
        tokens: &plan.written.tokens,
        ruler: Ruler::new(plan),
        text: String::new(),
        column: 0,
        line: 0,
        margin: 0,
        places: Vec::new(),
        reason_columns: vec![None; plan.calcs.len()],
    };
    (0..plan.gaps.len()).for_each(|at| printer.token(at));
    printer.text
}

/// Measures any run of tokens in constant time. Each list has an entry for each token.
struct Ruler {
    /// Where it would end, were the whole file on one line.
    ends: Vec<usize>,
    /// How many gaps up to it must break.
    forced: Vec<usize>,
    /// The last token before the next gap that may break.
    piece_ends: Vec<usize>,
    /// The last token before the next gap that has a space, or may break.
    word_ends: Vec<usize>,
    /// The last token before the next gap that may break and that the author broke.
    line_ends: Vec<usize>,
}

impl Ruler {
    fn new(plan: &Plan) -> Self {
        let (tokens, gaps) = (&plan.written.tokens, &plan.gaps);
        let totals = |each: &dyn Fn(usize) -> usize| {
            let add = |total: &mut usize, at| {
                *total += each(at);
                Some(*total)
            };
            (0..gaps.len()).scan(0, add).collect()
        };
        let last_before = |stops: &dyn Fn(usize) -> bool| {
            let mut ends: Vec<_> = (0..gaps.len()).collect();
            for at in (1..gaps.len()).rev().filter(|&at| !stops(at)) {
                ends[at - 1] = ends[at];
            }
            ends
        };
        let must_break = |at: usize| {
            tokens[at].follows_comment() || matches!(gaps[at].line_break, Some((When::Always, _)))
        };
        let may_break = |at: usize| must_break(at) || gaps[at].line_break.is_some();
        let has_space = |at: usize| gaps[at].space == Space::One;
        Self {
            ends: totals(&|at| usize::from(has_space(at)) + tokens[at].width),
            forced: totals(&|at| usize::from(must_break(at))),
            piece_ends: last_before(&may_break),
            word_ends: last_before(&|at| may_break(at) || has_space(at)),
            line_ends: last_before(&|at| may_break(at) && tokens[at].starts_line),
        }
    }
}

/// Where a token was put.
#[derive(Clone, Copy)]
struct Place {
    column: usize,
    /// The first token of its line.
    line: usize,
}

struct Printer<'a> {
    plan: &'a Plan<'a>,
    tokens: &'a [Token<'a>],
    ruler: Ruler,
    text: String,
    column: usize,
    /// The first token of the current line.
    line: usize,
    /// The indent of the latest line that began at a planned break.
    margin: usize,
    places: Vec<Place>,
    reason_columns: Vec<Option<usize>>,
}

impl Printer<'_> {
    fn token(&mut self, at: usize) {
        let (token, gap) = (&self.tokens[at], self.plan.gaps[at]);
        let mut column = self.column + usize::from(gap.space == Space::One);
        let mut breaks = token.follows_comment() || self.overflows(at, column);
        let mut indent = (self.margin + 4).min(DEEPEST);
        if let Some((when, place)) = gap.line_break {
            indent = self.indent(place);
            match self.stays(at, when, column, indent) {
                Some(beside) if !breaks => column = beside,
                _ => (breaks, self.margin) = (true, indent),
            }
        }
        let opener = gap.opener.filter(|_| token.follows_comment());
        if breaks {
            // Comments before a closing bracket stay with the items.
            self.end_line(at, opener.map_or(indent, |opener| self.inside(opener)));
            if let Some(opener) = opener {
                indent = self.places[self.places[opener].line].column;
            }
            (column, self.line) = (indent.min(WIDTH.saturating_sub(self.unbroken_width(at))), at);
        }
        self.text.extend(std::iter::repeat_n(' ', column - self.column));
        self.text += token.text;
        self.places.push(Place { column, line: self.line });
        self.column = column + token.width;
    }

    /// The column of what a bracket holds.
    fn inside(&self, opener: usize) -> usize {
        let first = self.places.get(opener + 1).map(|first| first.column.min(DEEPEST));
        first.unwrap_or_else(|| self.indent(Indent::InsideLineOf(opener)))
    }

    /// Ends the line, and writes the comments and blank lines that come before a token.
    fn end_line(&mut self, at: usize, indent: usize) {
        let (token, blank_line) = (&self.tokens[at], self.plan.gaps[at].blank_line);
        if let Some(remark) = token.remark {
            self.text.extend([" ", remark]);
        }
        if at > 0 {
            self.text.push('\n');
        }
        let has_blank_line = token.after_blank_line || token.comments.iter().any(|c| c.0);
        if blank_line == BlankLine::Wanted && !has_blank_line {
            self.blank_line();
        }
        let indent = if token.kind == Kind::Qed { indent + 2 } else { indent };
        for &(after_blank_line, comment) in &token.comments {
            if after_blank_line && blank_line != BlankLine::Dropped {
                self.blank_line();
            }
            let room = WIDTH.checked_sub(comment.width()).unwrap_or(indent);
            self.text.extend([&" ".repeat(indent.min(room)), comment, "\n"]);
        }
        if token.after_blank_line && blank_line != BlankLine::Dropped && !token.text.is_empty() {
            self.blank_line();
        }
        self.column = 0;
    }

    fn blank_line(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    /// The last resort: a word that would cross the edge starts a line, whatever the plan says.
    fn overflows(&self, at: usize, column: usize) -> bool {
        self.plan.gaps[at].space != Space::Joined && column + self.unbroken_width(at) > WIDTH
    }

    /// The width of the word that starts here or, if no line could hold it, of its first piece.
    fn unbroken_width(&self, at: usize) -> usize {
        let word = self.width((at, self.ruler.word_ends[at]));
        let starts_word = at == 0 || self.ruler.word_ends[at - 1] < at;
        if starts_word && word <= WIDTH {
            return word;
        }
        let gaps = self.plan.gaps[at + 1..].iter();
        let joined = gaps.take_while(|gap| gap.space == Space::Joined).count();
        self.width((at, (at + joined).min(self.ruler.word_ends[at])))
    }

    fn indent(&self, indent: Indent) -> usize {
        let column = match indent {
            Indent::Margin(column) => column,
            Indent::From(anchor, offset) => {
                self.places[anchor].column.saturating_add_signed(offset)
            }
            Indent::InsideLineOf(anchor) => {
                use Kind::*;
                let first = self.places[anchor].line;
                let only_leads = matches!(
                    self.tokens[first].kind,
                    Define
                        | Relation(_)
                        | Operator(_)
                        | Bar
                        | Requires
                        | Ensures
                        | Shows
                        | Have
                        | Calc
                        | By
                );
                self.places[anchor.min(first + usize::from(only_leads))].column + 2
            }
        };
        column.min(DEEPEST)
    }

    fn width(&self, (first, last): Run) -> usize {
        match self.ruler.forced[first] == self.ruler.forced[last] {
            true => self.ruler.ends[last] - self.ruler.ends[first] + self.tokens[first].width,
            false => ENDLESS,
        }
    }

    /// Whether tokens fit from a column on, with all that must follow on their line.
    fn fits(&self, (first, last): Run, column: usize) -> bool {
        let last = self.ruler.piece_ends[last];
        let remark = self.tokens.get(last + 1).and_then(|next| next.remark);
        let remark = remark.map(|remark| remark.width()).filter(|&width| width <= WIDEST_REMARK);
        column + self.width((first, last)) + remark.map_or(0, |width| width + 1) <= WIDTH
    }

    /// The same for tokens whose first has been put.
    fn is_short(&self, run: Run) -> bool {
        self.fits(run, self.places[run.0].column)
    }

    /// The column of a token that stays on this line. It would go at `column`, or below at `indent`.
    fn stays(&mut self, at: usize, when: When, column: usize, indent: usize) -> Option<usize> {
        let is_authors_break = self.tokens[at].starts_line;
        let is_roomier_below = column > indent + SMALL_GAIN;
        // The author broke a later gap of the run instead, and early enough.
        let line_end = self.ruler.line_ends[at];
        let is_broken_later = |last| line_end < last && self.fits((at, line_end), column);
        let stays = match when {
            When::Always => false,
            When::TooLong(run) => self.is_short(run),
            When::Needed { whole, .. } | When::Crowded(whole) if self.is_short(whole) => true,
            When::Needed { .. } | When::Crowded(_) if is_authors_break => false,
            When::Crowded((_, last)) => {
                column <= CROWDED || !is_roomier_below || is_broken_later(last)
            }
            When::Needed { previous, .. } if self.places[previous].line != self.line => false,
            When::Needed { part_end, overlong, .. } => {
                let part = (at, part_end);
                self.fits(part, column)
                    || is_broken_later(part_end)
                    || !self.fits(part, indent)
                        && match overlong {
                            Overlong::Below => false,
                            Overlong::WhereRoomier => !is_roomier_below,
                            Overlong::Beside(head) => self.fits((at, head), column),
                        }
            }
            When::OutOfColumn { calc: id, link } => {
                let calc = &self.plan.calcs[id];
                let shared = self.reason_columns[id].unwrap_or_else(|| self.reason_column(calc));
                self.reason_columns[id] = Some(shared);
                let link = &calc.links[link];
                let is_one_line = self.places[link.relation].line == self.line;
                let has_room = column <= shared && self.has_room(calc, link, shared);
                return (is_one_line && has_room).then_some(shared);
            }
        };
        stays.then_some(column)
    }

    /// Whether a link was put on the line of its `calc`.
    fn shares_line(&self, calc: &Calc, link: &CalcLink) -> bool {
        self.places.get(link.relation).is_some_and(|put| put.line == self.places[calc.keyword].line)
    }

    /// The first column where the reason of a link could stand.
    fn earliest(&self, calc: &Calc, link: &CalcLink) -> usize {
        let (start, last) = (self.places[calc.keyword], link.reason.0 - 1);
        match self.shares_line(calc, link) {
            true => start.column + self.width((calc.keyword, last)) + 1,
            false => {
                start.column + TERM_OFFSET + self.width((link.relation + 1, last)) + REASON_GAP
            }
        }
    }

    fn has_room(&self, calc: &Calc, link: &CalcLink, column: usize) -> bool {
        self.earliest(calc, link) <= column && self.fits(link.reason, column)
    }

    /// The column that holds most reasons, or 0 to put them all below their links.
    fn reason_column(&self, calc: &Calc) -> usize {
        let links = || calc.links.iter();
        let held = |column| links().filter(|link| self.has_room(calc, link, column)).count();
        let (mut columns, mut widest) = (Vec::new(), 0);
        for (link, end) in links().map(|link| (link, self.earliest(calc, link))) {
            let usual = end + usize::from(!self.shares_line(calc, link));
            columns.extend([end, usual].into_iter().filter(|&at| self.fits(link.reason, at)));
            widest = if end < WIDTH { widest.max(end) } else { widest };
        }
        columns.sort_unstable();
        columns.dedup();
        let Some(best) = columns.into_iter().max_by_key(|&column| held(column)) else { return 0 };
        // What the author chose stands, if it is about as good.
        let reasons = links().map(|link| &self.tokens[link.reason.0]);
        let mut written = reasons.filter(|reason| !reason.starts_line).map(|reason| reason.column);
        let Some(first) = written.next() else {
            return if held(best) < calc.links.len() { 0 } else { best };
        };
        let start = self.tokens[calc.keyword].column;
        (first.zip(start).filter(|_| written.all(|other| other == first)))
            .and_then(|(column, start)| {
                (column + self.places[calc.keyword].column).checked_sub(start)
            })
            .filter(|&column| best < column && column <= widest + 2 && held(column) == held(best))
            .unwrap_or(best)
    }
}
