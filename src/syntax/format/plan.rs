//! What may stand in each gap between two tokens. A gap goes by the index of the token after it.

use super::written::Written;
use crate::syntax::Span;
use crate::syntax::ast::File;
use crate::syntax::lexer::Kind;

pub(super) struct Plan<'a> {
    pub written: &'a Written<'a>,
    pub gaps: Vec<Gap>,
    pub calcs: Vec<Calc>,
}

#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub space: Space,
    pub line_break: Option<(When, Indent)>,
    pub blank_line: BlankLine,
    /// Before a closing bracket, the one that it closes.
    pub opener: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    One,
    None,
    /// No space, and no break even in a line that is too long.
    Joined,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BlankLine {
    Dropped,
    Kept,
    Wanted,
}

/// The first and the last of some tokens.
pub(super) type Run = (usize, usize);

#[derive(Clone, Copy)]
pub(super) enum When {
    Always,
    /// When these tokens do not fit on one line.
    TooLong(Run),
    /// Only when `whole` is too long: where the author broke it, after a part that took several
    /// lines, or before a part that does not fit.
    Needed {
        whole: Run,
        previous: usize,
        part_end: usize,
        overlong: Overlong,
    },
    /// After a bracket that opens far to the right and holds too much.
    Crowded(Run),
    /// Before the proof of a link, unless it fits in the column of its [`Calc`].
    OutOfColumn {
        calc: usize,
        link: usize,
    },
}

/// Where a part starts that would not fit on a line of its own either.
#[derive(Clone, Copy)]
pub(super) enum Overlong {
    Below,
    /// Below, unless that gains little room.
    WhereRoomier,
    /// On this line, if the tokens up to this one fit there.
    Beside(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Indent {
    /// So many columns to the right of an earlier token.
    From(usize, isize),
    /// A little to the right of what starts the line of an earlier token.
    InsideLineOf(usize),
    Margin(usize),
}

pub(super) struct Calc {
    pub keyword: usize,
    pub links: Vec<CalcLink>,
}

pub(super) struct CalcLink {
    pub relation: usize,
    /// From `by` to the last hint, or just the word `proof`.
    pub reason: Run,
}

impl<'a> Plan<'a> {
    pub fn new(written: &'a Written<'a>, tree: &File) -> Self {
        let mut before = Kind::EndOfText;
        let mut open = Vec::new();
        let mut pair = |at, kind| {
            if matches!(kind, Kind::Open | Kind::OpenSquare | Kind::OpenCurly) {
                open.push(at);
            }
            open.pop_if(|_| matches!(kind, Kind::Close | Kind::CloseSquare | Kind::CloseCurly))
        };
        let gaps = written.tokens.iter().enumerate().map(|(at, token)| Gap {
            opener: pair(at, token.kind),
            space: usual_space(std::mem::replace(&mut before, token.kind), token.kind),
            line_break: None,
            blank_line: BlankLine::Dropped,
        });
        let mut plan = Self { written, gaps: gaps.collect(), calcs: Vec::new() };
        plan.file(tree);
        plan
    }

    pub fn run(&self, span: Span) -> Run {
        (self.written.first(span), self.written.last(span))
    }

    pub fn kind(&self, at: usize) -> Kind {
        self.written.tokens[at].kind
    }

    /// Whether the author began a line here.
    pub fn starts_line(&self, at: usize) -> bool {
        self.written.tokens[at].starts_line
    }

    pub fn glue(&mut self, at: usize) {
        self.gaps[at].space = Space::None;
    }

    pub fn may_break(&mut self, at: usize, when: When, indent: Indent) {
        self.gaps[at].line_break = Some((when, indent));
    }

    pub fn line(&mut self, at: usize, indent: Indent) {
        self.may_break(at, When::Always, indent);
    }

    /// A line that the author may set off with a blank one.
    pub fn paragraph(&mut self, at: usize, indent: Indent) {
        self.line(at, indent);
        self.gaps[at].blank_line = BlankLine::Kept;
    }

    /// For gaps that break all together, and stay broken if the author broke one of them.
    pub fn together(&self, whole: Run, gaps: impl IntoIterator<Item = usize>) -> When {
        match gaps.into_iter().any(|at| self.starts_line(at)) {
            true => When::Always,
            false => When::TooLong(whole),
        }
    }

    /// Lets parts that follow each other fill their lines. `indent` is told where a part starts.
    pub fn fill(&mut self, parts: &[Run], overlong: Overlong, indent: impl Fn(usize) -> Indent) {
        let (Some(first), Some(last)) = (parts.first(), parts.last()) else { return };
        let whole = (first.0, last.1);
        for (place, &(start, part_end)) in parts.iter().enumerate().skip(1) {
            let when = When::Needed { whole, previous: parts[place - 1].0, part_end, overlong };
            // The author may line a part up with another than the first.
            let column = |at: usize| self.written.tokens[at].column;
            let lined_up = parts[1..place]
                .iter()
                .rev()
                .take(8)
                .find(|earlier| self.starts_line(start) && column(earlier.0) == column(start));
            let indent = lined_up.map_or(indent(start), |earlier| Indent::From(earlier.0, 0));
            self.may_break(start, when, indent);
        }
    }

    /// Items with commas between them, which go on under the first.
    pub fn list(&mut self, items: &[Run]) {
        self.fill(items, Overlong::WhereRoomier, |_| Indent::From(items[0].0, 0));
    }

    /// The same in brackets.
    pub fn bracketed(&mut self, items: &[Run]) {
        let (Some(&(first, _)), Some(&(_, last))) = (items.first(), items.last()) else { return };
        self.may_break(first, When::Crowded((first - 1, last)), Indent::InsideLineOf(first - 1));
        self.list(items);
    }

    /// The same, where the bracket touches a name.
    pub fn arguments(&mut self, items: &[Run]) {
        if let Some(&(first, _)) = items.first() {
            self.glue(first - 1);
            self.bracketed(items);
        }
    }
}

fn usual_space(before: Kind, after: Kind) -> Space {
    use Kind::*;
    match (before, after) {
        // A keyword is a name where it touches one of these.
        (At | Dot, _) => Space::Joined,
        (Open | OpenSquare | OpenCurly | Range, _) => Space::None,
        (_, Close | CloseSquare | CloseCurly | Comma | Colon | Dot | Range) => Space::None,
        _ => Space::One,
    }
}
