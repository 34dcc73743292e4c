//! Text to tokens. Every text has tokens: what the language lacks becomes [`Kind::Foreign`].

use super::ast::{Operator, Relation};
use super::{FileId, Span, hidden};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until};
use nom::character::complete::{anychar, char, digit1, one_of, satisfy};
use nom::combinator::{opt, rest, value};
use nom::{IResult, Parser};
use unicode_normalization::char::is_combining_mark;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Whole,
    Decimal,
    Quoted,
    Comment,
    Foreign,
    EndOfText,
    Operator(Operator),
    Relation(Relation),
    Bool(bool),
    Import,
    Type,
    Data,
    Def,
    Theorem,
    Lemma,
    Axiom,
    Mutual,
    End,
    Requires,
    Ensures,
    Shows,
    Decreases,
    By,
    Proof,
    Qed,
    Case,
    Otherwise,
    Is,
    Have,
    Calc,
    Let,
    In,
    If,
    Then,
    Else,
    Forall,
    Exists,
    Match,
    With,
    Not,
    Underscore,
    Open,
    Close,
    OpenSquare,
    CloseSquare,
    OpenCurly,
    CloseCurly,
    Comma,
    Colon,
    Define,
    Bar,
    Dot,
    Range,
    At,
    Arrow,
    MapsTo,
}

impl Kind {
    pub fn starts_declaration(self) -> bool {
        use Kind::*;
        matches!(self, Import | Type | Data | Def | Theorem | Lemma | Axiom | Mutual)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Whether it can be read as a name.
    pub is_name: bool,
}

pub(super) struct Lexed<'a> {
    pub file: FileId,
    pub text: &'a str,
    /// The last is [`Kind::EndOfText`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
}

type Lexeme<'a> = IResult<&'a str, Kind, ()>;

pub(super) fn lex(file: FileId, text: &str) -> Lexed<'_> {
    lex_parts(file, text, &[Span { file, start: 0, end: text.len() as u32 }])
}

/// The tokens of some parts of a text, as if the rest were blank.
pub(super) fn lex_parts<'t>(file: FileId, text: &'t str, parts: &[Span]) -> Lexed<'t> {
    let length: usize = parts.iter().map(|part| (part.end - part.start) as usize).sum();
    let (mut tokens, mut comments) = (Vec::with_capacity(length / 3), Vec::new());
    for part in parts {
        let offset = |rest: &str| part.end - rest.len() as u32;
        let mut rest = skip_space(&text[part.start as usize..part.end as usize]);
        while let Ok((mut after, mut kind)) = lexeme(rest) {
            if kind == Kind::Decimal
                && tokens.last().is_some_and(|last: &Token| last.kind == Kind::Dot)
            {
                // `e.1.2` takes two parts.
                (after, kind) =
                    (rest.trim_start_matches(|c: char| c.is_ascii_digit()), Kind::Whole);
            }
            let span = Span { file, start: offset(rest), end: offset(after) };
            match kind {
                Kind::Comment => comments.push(span),
                _ => tokens.push(Token { kind, span, is_name: kind == Kind::Name }),
            }
            rest = skip_space(after);
        }
    }
    // What is missing at the end is missed right after the last token, not on a later blank line.
    let end = tokens.last().map_or(0, |token| token.span.end);
    tokens.push(Token {
        kind: Kind::EndOfText,
        span: Span { file, start: end, end },
        is_name: false,
    });
    find_exists(text, &mut tokens);
    join_loop_defs(text, &mut tokens);
    admit_keywords_as_names(text, &mut tokens);
    Lexed { file, text, tokens, comments }
}

fn lexeme(text: &str) -> Lexeme<'_> {
    // These are the commonest tokens, and start nothing longer.
    match text.as_bytes().first() {
        Some(b'(') => Ok((&text[1..], Kind::Open)),
        Some(b')') => Ok((&text[1..], Kind::Close)),
        Some(b',') => Ok((&text[1..], Kind::Comma)),
        _ => {
            alt((word, number, comment, symbol, quoted, value(Kind::Foreign, anychar))).parse(text)
        }
    }
}

fn skip_space(text: &str) -> &str {
    let text = text.trim_ascii_start();
    match text.as_bytes().first() {
        Some(b'!'..=b'~') => text,
        _ => text.trim_start_matches(|c: char| c.is_whitespace() || hidden::name(c).is_some()),
    }
}

/// `exists` is a keyword only before a variable, where no name could stand.
fn find_exists(text: &str, tokens: &mut [Token]) {
    use Kind::*;
    let spelling = |token: Token| &text[token.span.start as usize..token.span.end as usize];
    for at in 1..tokens.len() {
        if spelling(tokens[at - 1]) != "exists" {
            continue;
        }
        let binds = match tokens[at].kind {
            Name | Underscore => true,
            End | In | Otherwise => false,
            _ => {
                spelling(tokens[at]).starts_with(char::is_alphabetic)
                    && tokens
                        .get(at + 1)
                        .is_some_and(|next| matches!(next.kind, Colon | Comma | In))
            }
        };
        if binds {
            (tokens[at - 1].kind, tokens[at - 1].is_name) = (Exists, false);
        }
    }
}

/// `loop def` is one keyword where no name could stand, and where its two words start a line.
fn join_loop_defs(text: &str, tokens: &mut Vec<Token>) {
    use Kind::*;
    let slice = |start: u32, end: u32| &text[start as usize..end as usize];
    // The end of the token before `word`, and whether a declaration can follow that.
    let (mut before, mut is_free, mut in_alias) = (0, true, false);
    tokens.dedup_by(|next, word| {
        let joins = next.kind == Def
            && slice(word.span.start, next.span.start).trim_end() == "loop"
            && (is_free
                || slice(before, word.span.start).contains('\n')
                    && !slice(word.span.end, next.span.start).contains('\n'));
        if joins {
            *word = Token { span: word.span.to(next.span), ..*next };
            return true;
        }
        in_alias = word.kind == Type || in_alias && !word.kind.starts_declaration();
        before = word.span.end;
        is_free = match word.kind {
            Name | Whole | Decimal | Quoted | Bool(_) | Close | CloseSquare | CloseCurly | End
            | Qed | Mutual => true,
            Relation(_) => in_alias,
            _ => false,
        };
        false
    });
}

/// A keyword that starts no expression can be a name too. It is one only in a file that binds it, so
/// that elsewhere a missing operand is reported as such, and not as an unknown name `end`.
fn admit_keywords_as_names(text: &str, tokens: &mut [Token]) {
    use Kind::*;
    let mut bound = Vec::new();
    for window in tokens.windows(3) {
        let [before, kind, after] = [window[0].kind, window[1].kind, window[2].kind];
        let word = text.as_bytes()[window[1].span.start as usize].is_ascii_alphabetic();
        let starts_expression =
            matches!(kind, Name | Bool(_) | Let | If | Forall | Exists | Match | Not);
        if starts_expression || !word || bound.contains(&kind) {
            continue;
        }
        let listed =
            matches!(before, Open | OpenSquare | OpenCurly | Comma | Bar | Forall | Exists | Have)
                || before == Operator(super::ast::Operator::Cons);
        let binds = match after {
            _ if before == Dot && window[0].span.end == window[1].span.start => true,
            Comma | Close | CloseSquare | Colon => listed || before == Def,
            Operator(super::ast::Operator::Cons) => listed,
            Define => matches!(before, Let | Open | Comma),
            In => matches!(before, Forall | Exists),
            Open => matches!(before, Def | Theorem | Lemma),
            MapsTo => true,
            _ => false,
        };
        if binds {
            bound.push(kind);
        }
    }
    for token in tokens {
        token.is_name |= bound.contains(&token.kind);
    }
}

fn word(text: &str) -> Lexeme<'_> {
    let continues = |c: char| match c {
        '_' | '\'' | '’' | '′' => true,
        '²' | '³' => false,
        _ if c.is_ascii() => c.is_ascii_alphanumeric(),
        _ => c.is_alphanumeric() || is_combining_mark(c),
    };
    let (after_first, _) = satisfy(|c| c.is_alphabetic() || c == '_').parse(text)?;
    let plain = after_first.bytes().take_while(u8::is_ascii_alphanumeric).count();
    let after = after_first[plain..].trim_start_matches(continues);
    Ok((after, keyword(&text[..text.len() - after.len()])))
}

/// One table gives the list, and a `match` that is quicker than a search of it.
macro_rules! keywords {
    ($($word:literal => $kind:expr,)*) => {
        pub(crate) const KEYWORDS: &[&str] = &[$($word,)* "exists", "loop def"];

        fn keyword(word: &str) -> Kind {
            match word {
                $($word => $kind,)*
                "_" => Kind::Underscore,
                _ => Kind::Name,
            }
        }
    };
}

keywords! {
    "true" => Kind::Bool(true),
    "false" => Kind::Bool(false),
    "div" => Kind::Operator(Operator::Div),
    "mod" => Kind::Operator(Operator::Mod),
    "import" => Kind::Import,
    "type" => Kind::Type,
    "data" => Kind::Data,
    "def" => Kind::Def,
    "theorem" => Kind::Theorem,
    "lemma" => Kind::Lemma,
    "axiom" => Kind::Axiom,
    "mutual" => Kind::Mutual,
    "end" => Kind::End,
    "requires" => Kind::Requires,
    "ensures" => Kind::Ensures,
    "shows" => Kind::Shows,
    "decreases" => Kind::Decreases,
    "by" => Kind::By,
    "proof" => Kind::Proof,
    "qed" => Kind::Qed,
    "case" => Kind::Case,
    "otherwise" => Kind::Otherwise,
    "is" => Kind::Is,
    "have" => Kind::Have,
    "calc" => Kind::Calc,
    "let" => Kind::Let,
    "in" => Kind::In,
    "if" => Kind::If,
    "then" => Kind::Then,
    "else" => Kind::Else,
    "forall" => Kind::Forall,
    "match" => Kind::Match,
    "with" => Kind::With,
    "not" => Kind::Not,
}

fn number(text: &str) -> Lexeme<'_> {
    let kind = |(_, fraction): (_, Option<_>)| fraction.map_or(Kind::Whole, |_| Kind::Decimal);
    (digit1, opt((char('.'), digit1))).map(kind).parse(text)
}

fn comment(text: &str) -> Lexeme<'_> {
    value(Kind::Comment, (tag("--"), take_until("\n").or(rest))).parse(text)
}

/// Word processors turn straight quotes into any of these.
fn quoted(text: &str) -> Lexeme<'_> {
    let between = |marks: &'static str| {
        (one_of(marks), take_till(move |c| c == '\n' || marks.contains(c)), one_of(marks))
    };
    value(Kind::Quoted, alt((between("\"“”„«»"), between("'‘’‚")))).parse(text)
}

fn symbol(text: &str) -> Lexeme<'_> {
    let first = text.as_bytes().first();
    SYMBOLS
        .iter()
        .filter(|(spelling, _)| spelling.as_bytes().first() == first)
        .find_map(|&(spelling, kind)| Some((text.strip_prefix(spelling)?, kind)))
        .ok_or(nom::Err::Error(()))
}

/// Each spelling stands before those that it starts with.
const SYMBOLS: &[(&str, Kind)] = &[
    (":=", Kind::Define),
    ("::", Kind::Operator(Operator::Cons)),
    (":", Kind::Colon),
    ("==>", Kind::Operator(Operator::Implies)),
    ("===", Kind::Foreign),
    ("==", Kind::Relation(Relation::Equal)),
    ("=>", Kind::MapsTo),
    // What `≠` decomposes to.
    ("=\u{338}", Kind::Relation(Relation::NotEqual)),
    ("=", Kind::Relation(Relation::Equal)),
    ("++", Kind::Operator(Operator::Concat)),
    ("+", Kind::Operator(Operator::Add)),
    ("->", Kind::Arrow),
    ("-", Kind::Operator(Operator::Subtract)),
    ("**", Kind::Foreign),
    ("*", Kind::Operator(Operator::Multiply)),
    ("//", Kind::Foreign),
    ("/=", Kind::Foreign),
    ("/\\", Kind::Foreign),
    ("/*", Kind::Foreign),
    ("/", Kind::Operator(Operator::Divide)),
    ("\\/", Kind::Foreign),
    ("<==>", Kind::Operator(Operator::Iff)),
    ("<=>", Kind::Foreign),
    ("<->", Kind::Foreign),
    ("<>", Kind::Foreign),
    ("<=", Kind::Relation(Relation::LessEqual)),
    ("<", Kind::Relation(Relation::Less)),
    (">=", Kind::Relation(Relation::GreaterEqual)),
    (">", Kind::Relation(Relation::Greater)),
    ("!=", Kind::Relation(Relation::NotEqual)),
    ("||", Kind::Operator(Operator::Or)),
    ("|", Kind::Bar),
    ("&&", Kind::Operator(Operator::And)),
    ("^", Kind::Operator(Operator::Power)),
    ("[", Kind::OpenSquare),
    ("]", Kind::CloseSquare),
    ("{", Kind::OpenCurly),
    ("}", Kind::CloseCurly),
    ("..", Kind::Range),
    (".", Kind::Dot),
    ("@", Kind::At),
    ("≤", Kind::Relation(Relation::LessEqual)),
    ("≥", Kind::Relation(Relation::GreaterEqual)),
    ("≠", Kind::Relation(Relation::NotEqual)),
    ("∧", Kind::Operator(Operator::And)),
    ("∨", Kind::Operator(Operator::Or)),
    ("¬", Kind::Not),
    ("∀", Kind::Forall),
    ("∃", Kind::Exists),
    ("−", Kind::Operator(Operator::Subtract)),
    ("·", Kind::Operator(Operator::Multiply)),
    ("⋅", Kind::Operator(Operator::Multiply)),
    ("×", Kind::Operator(Operator::Multiply)),
    ("→", Kind::Arrow),
];
