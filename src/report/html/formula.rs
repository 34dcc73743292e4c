//! MathML Core in pieces. Browsers do not break a `<math>` element, so a long formula is a row of
//! them, and a line may end between any two.

use super::escape;

/// A part that is at most this many characters wide stays on one line.
const UNBROKEN_WIDTH: usize = 22;
/// A fraction, a script or a table cannot wrap, so a wider one is written along the line.
pub(super) const STACKED_WIDTH: usize = 44;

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
    /// Roughly, in characters.
    pub width: usize,
    pub level: Level,
    tall: bool,
    /// Whether it ends under a sum or product sign, which would take in a further factor.
    pub ends_in_sum: bool,
}

impl Formula {
    pub fn atom(markup: String, width: usize) -> Self {
        Self { pieces: vec![markup], width, level: Level::Atom, tall: false, ends_in_sum: false }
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
        let spacing = match sign {
            "::" | "++" | "mod" | ":=" | ":" | "|" => " lspace=\"0.25em\" rspace=\"0.25em\"",
            _ => "",
        };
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
        self.grown_by(&next)
    }

    /// With room for a break between the two, unless they are short.
    pub fn then_break(mut self, mut next: Self) -> Self {
        if self.width + next.width <= UNBROKEN_WIDTH {
            return self.then(next);
        }
        self.pieces.append(&mut next.pieces);
        self.grown_by(&next)
    }

    fn grown_by(self, next: &Self) -> Self {
        let (width, tall) = (self.width + next.width, self.tall || next.tall);
        Self { width, tall, ends_in_sum: next.ends_in_sum, ..self }
    }

    pub fn infix(self, sign: &str, right: Self, level: Level) -> Self {
        self.then_break(Self::operator(sign).then(right)).at(level)
    }

    pub fn commas(items: impl IntoIterator<Item = Self>) -> Self {
        let mut items = items.into_iter();
        let first = items.next().unwrap_or_else(|| Self::atom(String::new(), 0));
        items.fold(first, |all, item| all.then(Self::operator(",")).then_break(item))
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
        let mut fenced = fence(open, "prefix").then(self).then(fence(close, "postfix"));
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
        self.within(Level::Atom).then(Self::commas(args).bracketed())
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
        let math = |piece| format!("<math displaystyle=\"true\">{piece}</math>");
        self.pieces.iter().map(math).collect::<Vec<_>>().join("<wbr>")
    }
}
