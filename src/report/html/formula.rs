//! MathML Core in pieces. Browsers do not break a `<math>` element, so a long formula is a row of
//! them, and a line may end between any two.
//!
//! The pieces of each operand are grouped in a box, which a browser moves to the next line whole, and
//! breaks only if it is wider than a line. So a formula breaks first at its outermost sign.

use super::escape;

/// A part that is at most this many characters wide stays on one line.
const UNBROKEN_WIDTH: usize = 22;
/// A left side that is at most this wide gets no line of its own, if the right side can break.
const SLIGHT_WIDTH: usize = 4;
/// After a longer name, a line may end before the arguments.
const LONG_NAME: usize = 10;
/// A fraction, a script or a table cannot wrap, so a wider one is written along the line.
pub(super) const STACKED_WIDTH: usize = 44;
/// How deep boxes nest. Each indents its later lines, and a phone has no room for more.
const DEEPEST_BOX: usize = 5;

/// How tightly a formula holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// It reaches as far right as it can.
    Open,
    Implication,
    Or,
    And,
    Comparison,
    List,
    /// Readers differ on how tightly `mod` binds, so arithmetic on it always has brackets.
    Remainder,
    Sum,
    Product,
    /// A factor that needs brackets only under an exponent or before `!`.
    Factor,
    Atom,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Formula {
    pieces: Vec<String>,
    /// For each gap between two pieces, how deep in the formula it lies.
    gaps: Vec<usize>,
    /// Roughly, in characters.
    pub width: usize,
    pub level: Level,
    tall: bool,
    /// Whether it ends under a sum or product sign, which would take in a further factor.
    pub ends_in_sum: bool,
}

impl Formula {
    pub fn atom(markup: String, width: usize) -> Self {
        let (pieces, gaps) = (vec![markup], Vec::new());
        Self { pieces, gaps, width, level: Level::Atom, tall: false, ends_in_sum: false }
    }

    fn token(tag: &str, text: &str) -> Self {
        Self::atom(format!("<{tag}>{}</{tag}>", escape(text)), text.chars().count())
    }

    pub fn name(name: &str) -> Self {
        Self::token("mi", name)
    }

    pub fn linked(name: &str, anchor: &str) -> Self {
        let markup = format!("<mi><a href=\"#{anchor}\">{}</a></mi>", escape(name));
        Self::atom(markup, name.chars().count())
    }

    pub fn number(digits: &str) -> Self {
        Self::token("mn", digits)
    }

    /// Its spaces are kept.
    pub fn words(text: &str) -> Self {
        Self::token("mtext", &text.replace(' ', "\u{a0}"))
    }

    /// An operator with no space around it.
    pub fn sign(sign: &str) -> Self {
        Self::atom(format!("<mo lspace=\"0\" rspace=\"0\">{sign}</mo>"), 1)
    }

    /// The form is spelt out because an operator may come first or last in its piece.
    pub fn operator(sign: &str) -> Self {
        // A browser gives a relation 0.28em and `∧` less, but a looser sign should have more.
        let room = match sign {
            "⟹" | "⟺" => Some(0.9),
            "∨" => Some(0.75),
            "∧" => Some(0.6),
            "::" | "++" | "mod" | ":=" | ":" | "|" => Some(0.25),
            _ => None,
        };
        let spacing =
            room.map(|em| format!(" lspace=\"{em}em\" rspace=\"{em}em\"")).unwrap_or_default();
        let markup = format!("<mo form=\"infix\"{spacing}>{}</mo>", escape(sign));
        Self::atom(markup, if sign == "," { 1 } else { 2 })
    }

    pub fn at(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// With no break between the two.
    pub fn then(mut self, next: Self) -> Self {
        let mut pieces = next.pieces.iter();
        self.pieces.last_mut().into_iter().for_each(|last| last.extend(pieces.next().cloned()));
        self.pieces.extend(pieces.cloned());
        self.gaps.extend(&next.gaps);
        self.grown_by(&next)
    }

    /// With room for a break between the two, unless they are short. It is taken before any in `next`.
    pub fn then_break(mut self, next: Self) -> Self {
        if self.width + next.width <= UNBROKEN_WIDTH {
            return self.then(next);
        }
        let mut next = next.nested();
        self.pieces.append(&mut next.pieces);
        self.gaps.push(0);
        self.gaps.append(&mut next.gaps);
        self.grown_by(&next)
    }

    /// As a part of a larger formula, which breaks elsewhere if it can.
    pub fn nested(mut self) -> Self {
        self.gaps.iter_mut().for_each(|depth| *depth += 1);
        self
    }

    fn grown_by(self, next: &Self) -> Self {
        let (width, tall) = (self.width + next.width, self.tall || next.tall);
        Self { width, tall, ends_in_sum: next.ends_in_sum, ..self }
    }

    pub fn infix(self, sign: &str, right: Self, level: Level) -> Self {
        if matches!(level, Level::Comparison | Level::Open)
            && self.width <= SLIGHT_WIDTH
            && !right.gaps.is_empty()
        {
            return self.then(Self::operator(sign)).then(right).at(level);
        }
        // The signs of `a + b + c` are equally good places to break.
        let left = if self.level == level { self } else { self.nested() };
        left.then_break(Self::operator(sign).then(right)).at(level)
    }

    pub fn commas(items: impl IntoIterator<Item = Self>) -> Self {
        let mut items = items.into_iter();
        let first = items.next().unwrap_or_else(|| Self::atom(String::new(), 0));
        items.fold(first.nested(), |all, item| all.then(Self::operator(",")).then_break(item))
    }

    pub fn fenced(self, open: char, close: char) -> Self {
        let whole = self.pieces.len() == 1;
        let size = match (self.tall, whole) {
            (false, _) => " stretchy=\"false\"",
            (true, true) => "",
            // A bracket cannot measure what lies in another piece.
            (true, false) => " minsize=\"2.2em\" maxsize=\"2.2em\"",
        };
        let fence = |sign: char, form: &str| {
            let spacing = if sign == '|' { " lspace=\"0\" rspace=\"0\"" } else { "" };
            Self::atom(format!("<mo form=\"{form}\"{spacing}{size}>{sign}</mo>"), 1)
        };
        let mut fenced = fence(open, "prefix").then(self.nested()).then(fence(close, "postfix"));
        if whole {
            fenced.pieces = vec![fenced.row()];
        }
        fenced
    }

    pub fn bracketed(self) -> Self {
        self.fenced('(', ')')
    }

    /// In brackets, unless it is at least as tight as `level`.
    pub fn within(self, level: Level) -> Self {
        if self.level < level { self.bracketed() } else { self }
    }

    pub fn applied_to(self, args: impl IntoIterator<Item = Self>) -> Self {
        self.within(Level::Atom).then_fenced(Self::commas(args).bracketed())
    }

    /// With its arguments. After a long name there is room for a break, as a last resort.
    pub fn then_fenced(self, args: Self) -> Self {
        if self.width <= LONG_NAME {
            return self.then(args);
        }
        let (place, deepest) = (self.gaps.len(), args.gaps.iter().max().copied().unwrap_or(0));
        let mut call = self.then_break(args);
        call.gaps.get_mut(place).into_iter().for_each(|depth| *depth = deepest + 2);
        call
    }

    fn row(&self) -> String {
        format!("<mrow>{}</mrow>", self.pieces.concat())
    }

    pub fn over(self, below: Self) -> Self {
        let width = self.width.max(below.width);
        if width > STACKED_WIDTH {
            let (above, below) = (self.within(Level::Atom), below.within(Level::Atom));
            return above.infix("/", below, Level::Sum);
        }
        let markup = format!("<mfrac>{}{}</mfrac>", self.row(), below.row());
        Self { tall: true, ..Self::atom(markup, width + 1).at(Level::Factor) }
    }

    pub fn subscript(self, script: Self) -> Self {
        let markup = format!("<msub>{}{}</msub>", self.row(), script.row());
        Self::atom(markup, self.width + script.width * 3 / 4)
    }

    pub fn power(self, exponent: Self) -> Self {
        let base = self.within(Level::Atom);
        let width = base.width + exponent.width * 3 / 4;
        if width > STACKED_WIDTH {
            return base.infix("^", exponent.within(Level::Atom), Level::Sum);
        }
        let markup = format!("<msup>{}{}</msup>", base.row(), exponent.row());
        Self { tall: base.tall, ..Self::atom(markup, width).at(Level::Factor) }
    }

    pub fn scripts(self, below: Self, above: Self) -> Self {
        let markup = format!("<msubsup>{}{}{}</msubsup>", self.row(), below.row(), above.row());
        Self::atom(markup, self.width + below.width.max(above.width) * 3 / 4).at(Level::Factor)
    }

    pub fn root(self) -> Self {
        let markup = format!("<msqrt>{}</msqrt>", self.row());
        Self { tall: self.tall, ..Self::atom(markup, self.width + 2).at(Level::Factor) }
    }

    pub fn choose(self, below: Self) -> Self {
        let markup = format!("<mfrac linethickness=\"0\">{}{}</mfrac>", self.row(), below.row());
        Self { tall: true, ..Self::atom(markup, self.width.max(below.width)) }.bracketed()
    }

    /// A sum or a product.
    pub fn big(sign: char, index: Self, lo: Self, hi: Self, term: Self) -> Self {
        let below = index.infix("=", lo.within(Level::List), Level::Comparison);
        let markup = format!(
            "<munderover><mo movablelimits=\"false\">{sign}</mo>{}{}</munderover>",
            below.row(),
            hi.row()
        );
        let sign = Self { tall: true, ..Self::atom(markup, below.width.max(hi.width) * 3 / 4) };
        Self { ends_in_sum: true, ..sign.then(term.within(Level::Product)).at(Level::Product) }
    }

    /// Each value with its condition, behind one brace, unless that is too wide.
    pub fn cases(rows: &[(Self, Self)]) -> Option<Self> {
        let widest = |width: fn(&(Self, Self)) -> usize| rows.iter().map(width).max();
        let width = widest(|row| row.0.width)? + widest(|row| row.1.width)? + 3;
        (width <= STACKED_WIDTH * 3 / 2).then(|| {
            let row = |(value, when): &(Self, Self)| {
                format!("<mtr><mtd>{}</mtd><mtd>{}</mtd></mtr>", value.row(), when.row())
            };
            let table: String = rows.iter().map(row).collect();
            let markup = format!("<mrow><mo>{{</mo><mtable>{table}</mtable></mrow>");
            Self { tall: true, ..Self::atom(markup, width).at(Level::Open) }
        })
    }

    pub fn html(&self) -> String {
        self.html_before("")
    }

    /// With a mark of punctuation tied to its last piece, so that the mark starts no line.
    pub fn html_before(&self, mark: &str) -> String {
        let math = |piece| format!("<math displaystyle=\"true\">{piece}</math>");
        let mut pieces: Vec<_> = self.pieces.iter().map(math).collect();
        if let Some(last) = pieces.last_mut().filter(|_| !mark.is_empty()) {
            *last = format!("<span class=\"end\">{last}{mark}</span>");
        }
        boxed(&pieces, &self.gaps, DEEPEST_BOX)
    }
}

/// The pieces in a box. Those between two of the shallowest gaps get a box of their own.
fn boxed(pieces: &[String], gaps: &[usize], levels_left: usize) -> String {
    let Some(shallowest) = gaps.iter().min().filter(|_| levels_left > 0) else {
        return pieces.join("<wbr>");
    };
    let mut rest = pieces;
    let parts = gaps.split(|depth| depth == shallowest).map(|inner| {
        let (own, later) = rest.split_at(inner.len() + 1);
        rest = later;
        boxed(own, inner, levels_left - 1)
    });
    format!("<span class=\"part\">{}</span>", parts.collect::<Vec<_>>().join("<wbr>"))
}
