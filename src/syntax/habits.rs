//! What someone used to another language, or to paper, probably meant.

use super::Span;
use super::ast::Relation;
use super::input::Tokens;
use super::lexer::Kind;
use crate::diagnostic::{Code, Fix, Problem};

const DECLARATIONS: [&str; 8] =
    ["def", "theorem", "lemma", "data", "type", "axiom", "mutual", "import"];

/// Adds a note, and a fix where there is one, to a complaint about the token at `found`.
pub(super) fn advise(found: Tokens, expected: &str, problem: Problem) -> Problem {
    if let Some(replacement) = respelling(found, expected) {
        let note = match replacement.trim() {
            "" => format!("leave out the `{}`", found.spelling()),
            word => format!("write `{word}` for `{}`", found.spelling()),
        };
        return with_fix(problem.note(note), found.span(), replacement.to_owned());
    }
    match remark(found, expected) {
        Some(note) => problem.note(note),
        None => problem,
    }
}

pub(super) fn with_fix(problem: Problem, span: Span, replacement: String) -> Problem {
    Problem { fix: Some(Fix { span, replacement }), ..problem }
}

fn respelling(found: Tokens, expected: &str) -> Option<&'static str> {
    let wants = |spelling: &str| expected.contains(&format!("`{spelling}`"));
    Some(match found.spelling() {
        "=" | "==" if wants(":=") => ":=",
        "where" if wants(":=") => ":=",
        "->" | "→" | "↦" if wants("=>") => "=>",
        "->" | "→" | "::" if wants(":") => ":",
        "=>" if wants(":") => ":",
        ":" if wants("=>") => "::",
        "in" if wants("qed") => "",
        ":" if wants("shows") => " shows",
        ":" if wants("then") => " then",
        ":=" if wants("by") => "",
        "of" if wants("with") => "with",
        "∈" => "in",
        "end" if wants("qed") => "qed",
        "->" | "→" if starts_lambda(found.previous()) => "=>",
        "->" | "→" | "⇒" | "⟹" | "implies" => "==>",
        "↦" => "=>",
        "**" => "^",
        "²" => "^2",
        "³" => "^3",
        "%" => "mod",
        "//" if found.starts_line() => "--",
        "//" => "div",
        "#" => "--",
        "÷" => "/",
        "–" | "—" | "‐" | "‑" => "-",
        "and" | "&" | "/\\" => "&&",
        "or" | "\\/" => "||",
        "!" | "~" if expected == "an expression" => "not ",
        "/=" | "<>" => "!=",
        "===" => "=",
        "<->" | "<=>" | "↔" | "⇔" | "⟺" | "iff" => "<==>",
        "elif" | "elsif" => "else if",
        ";" if wants("in") => " in",
        ";" => "",
        "require" => "requires",
        "ensure" => "ensures",
        "show" => "shows",
        "decrease" | "decreasing" | "termination_by" => "decreases",
        _ if expected.contains("a declaration") => return declaration_keyword(found),
        _ => return None,
    })
}

fn starts_lambda(name: Tokens) -> bool {
    name.kind() == Kind::Name
        && matches!(name.previous().kind(), Kind::Comma | Kind::Open | Kind::Define)
}

/// The keyword that was meant, when a line starts like a declaration but with another word.
pub(super) fn declaration_keyword(found: Tokens) -> Option<&'static str> {
    if found.kind() != Kind::Name || found.next().kind() != Kind::Name || !found.starts_line() {
        return None;
    }
    match found.spelling().to_lowercase().as_str() {
        "fn" | "fun" | "function" | "definition" | "fixpoint" => Some("def"),
        "inductive" | "enum" | "datatype" | "structure" => Some("data"),
        "corollary" | "proposition" => Some("theorem"),
        "open" | "use" | "include" => Some("import"),
        word => DECLARATIONS.into_iter().find(|known| strsim::osa_distance(word, known) <= 1),
    }
}

fn remark(found: Tokens, expected: &str) -> Option<String> {
    let before = found.previous();
    let operand = matches!(found.kind(), Kind::Name | Kind::Whole | Kind::Decimal | Kind::Open);
    let adjacent = operand && !found.starts_line();
    let is_keyword = !found.first().is_name && found.spelling().starts_with(char::is_alphabetic);
    let note = match (before.kind(), found.kind()) {
        _ if is_keyword && expected.ends_with("name") => {
            return Some(format!("`{}` is a keyword", found.spelling()));
        }

        (Kind::Name, Kind::Close) if expected == "`:` and a type" => {
            "each parameter and field has a name and a type, as in `(key: Int)`"
        }
        (Kind::Open, Kind::Close) => "what has no arguments is written without brackets",
        (Kind::Comma, Kind::Close | Kind::CloseSquare) => "no comma follows the last item",
        (Kind::Close, Kind::Open) if expected.contains("`:`") || expected.contains("`shows`") => {
            "parameters share one pair of brackets: `(m: Int, x: Real)`"
        }
        (Kind::Whole | Kind::Decimal, _) if adjacent => "a product needs its `*`, as in `2 * n`",
        (Kind::Name, _) if adjacent && !expected.contains("`:`") => {
            "arguments go in brackets, as in `f(x, y)` and `List<Int>`"
        }
        (_, Kind::OpenSquare) if expected == "a type" => "a list's type is written `List<Int>`",
        (_, Kind::OpenCurly) if expected == "a type" => {
            "give the refined type a name with `type`, or state the condition with `requires`"
        }
        (Kind::Name, Kind::OpenSquare) => "`ref(l, k)`, from `import lists`, is a list's item `k`",
        (_, Kind::Bar) if expected == "an expression" => "an absolute value is written `abs(x)`",
        (_, Kind::Case) if expected == "an expression" => {
            "take a value apart with `match e with | pattern => ... end`"
        }
        (_, Kind::Dot) if found.next().kind() == Kind::Whole => {
            "a decimal starts with a digit: `0.5`"
        }
        (_, Kind::Relation(Relation::NotEqual)) if expected.contains("`<=`") => {
            "a `calc` cannot chain `!=`; state it with `have`"
        }
        (Kind::Calc, Kind::Relation(_)) => {
            "a `calc` starts with its first term: `calc a = b by ...`"
        }
        (_, Kind::By | Kind::Proof | Kind::Have | Kind::Calc) if expected == "`:`" => {
            "a colon ends the head of a case: `case n = 0: by ...`"
        }
        _ if expected.contains("`else`") => "every `if` has an `else`",
        _ => match found.spelling() {
            "!" => "the factorial is `factorial(n)`, from `import sums`",
            "/*" => "a comment runs from `--` to the end of its line",
            "∑" => "a sum is written `finSum(lo, hi, k => ...)`, with `import sums`",
            "\"" | "“" => "the quotation is not closed on its line",
            _ => return None,
        },
    };
    Some(note.to_owned())
}

/// The complaint about `\x ->`, `fun x =>`, `lambda x:` or `λ x,`, if one starts here.
pub(super) fn foreign_lambda(start: Tokens) -> Option<Problem> {
    let is_binder = |at: Tokens| matches!(at.kind(), Kind::Name | Kind::Underscore);
    let mut rest = start.next();
    if !matches!(start.spelling(), "\\" | "fun" | "fn" | "lambda" | "λ") || !is_binder(rest) {
        return None;
    }
    let mut names = Vec::new();
    while is_binder(rest) {
        names.push(rest.spelling());
        rest = rest.next();
        if start.spelling() == "lambda" && rest.kind() == Kind::Comma {
            rest = rest.next();
        }
    }
    let replacement = match names[..] {
        [name] => format!("{name} =>"),
        _ => format!("({}) =>", names.join(", ")),
    };
    let message =
        format!("a function is written `{replacement} ...`, with no `{}`", start.spelling());
    let problem = Problem::new(Code::Syntax, start.span(), message);
    Some(match rest.spelling() {
        "->" | "→" | "=>" | "↦" | ":" | "," | "." => {
            with_fix(problem, start.span().to(rest.span()), replacement)
        }
        _ => problem,
    })
}
