//! The grammar of files and declarations, and how reading goes on after a fault.

use super::ast::{
    Alias, Clause, ClauseKind, Constructor, Data, Decl, DeclKind, Def, File, Ident, Import, Item,
    Sort, Support, Theorem,
};
use super::expression::{angled, expr, params, ty};
use super::input::{Fault, Parsed, Tokens, arguments, commas, expect, fail, name, token};
use super::lexer::Kind;
use super::proof::{proof, starts_proof};
use super::{habits, slips};
use crate::diagnostic::{Code, Problem};
use nom::Parser;
use nom::combinator::{cond, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::{preceded, terminated};

const A_DECLARATION: &str = "a declaration (`def`, `theorem`, `lemma`, `data` or `type`)";

pub(super) fn file(mut input: Tokens, problems: &mut Vec<Problem>) -> File {
    let mut file = File::default();
    while input.kind() != Kind::EndOfText {
        let start = input;
        match start.kind() {
            Kind::Import => match import(start.next()) {
                Ok((rest, import)) => {
                    file.imports.push(import);
                    input = rest;
                }
                Err(fault) => {
                    problems.push(start.explain(fault));
                    file.lost_import = true;
                    input = next_declaration(start);
                }
            },
            Kind::Mutual => {
                let members;
                (input, members) = mutual(start, problems);
                file.items.push(Item { mutual: Some(input.since(start)), members });
            }
            _ => {
                let decl;
                (input, decl) = declaration(start, false, problems);
                file.lost_import |= habits::declaration_keyword(start) == Some("import");
                file.items.extend(decl.map(|decl| Item { mutual: None, members: vec![decl] }));
            }
        }
    }
    file
}

fn import(input: Tokens) -> Parsed<Import> {
    let (rest, import) = if input.kind() == Kind::Quoted {
        let target = Ident { text: input.unquoted().into(), span: input.span() };
        (input.next(), Import { target, quoted: true })
    } else {
        let (rest, target) = name("a shipped module, or a path in quotes")(input)?;
        (rest, Import { target, quoted: false })
    };
    match rest.spelling() {
        "." | "/" => fail(rest.unexpected(A_DECLARATION).note(
            "a shipped module goes by its bare name, and a file of your own by its path in quotes",
        )),
        "," => fail(rest.unexpected(A_DECLARATION).note("each module has its own `import`")),
        _ => Ok((rest, import)),
    }
}

fn mutual<'a>(start: Tokens<'a>, problems: &mut Vec<Problem>) -> (Tokens<'a>, Vec<Decl>) {
    let mut members = Vec::new();
    let mut input = start.next();
    while matches!(input.kind(), Kind::Def | Kind::Theorem | Kind::Lemma) {
        let known = problems.len();
        let (rest, member) = declaration(input, true, problems);
        members.extend(member);
        if problems.len() > known && rest.kind() != Kind::End && skipped_end(input, rest) {
            return (rest, members);
        }
        input = rest;
    }
    if input.kind() == Kind::End {
        return (input.next(), members);
    }
    problems.push(match input.kind() == Kind::EndOfText || input.kind().starts_declaration() {
        true => Problem::new(Code::Syntax, start.span(), "this `mutual` has no `end`")
            .note("only `def`, `theorem` and `lemma` can stand between the two"),
        false => input.unexpected("`def`, `theorem`, `lemma` or the `end` of the `mutual`"),
    });
    for member in &mut members {
        member.kind = DeclKind::Broken(member.sort(), Vec::new());
    }
    (if input.first().is_name { next_declaration(input) } else { input }, members)
}

/// Whether the tokens passed over after a fault took in the `end` of a `mutual`.
fn skipped_end(start: Tokens, rest: Tokens) -> bool {
    let count = |kind| between(start, rest).filter(|at| at.kind() == kind).count();
    let last = rest.previous();
    let no_member_follows = !matches!(rest.kind(), Kind::Def | Kind::Theorem | Kind::Lemma);
    last.kind() == Kind::End && (no_member_follows || count(Kind::End) > count(Kind::Match))
}

fn between<'a>(start: Tokens<'a>, rest: Tokens<'a>) -> impl Iterator<Item = Tokens<'a>> {
    start.onward().take_while(move |at| at.span().start < rest.span().start)
}

fn next_declaration(input: Tokens) -> Tokens {
    let starts = |at: &Tokens| {
        let opens = match at.kind() {
            Kind::Mutual => matches!(at.next().kind(), Kind::Def | Kind::Theorem | Kind::Lemma),
            _ => matches!(at.next().kind(), Kind::Name | Kind::Quoted),
        };
        at.kind().starts_declaration() && opens
    };
    input.next().onward().find(starts).unwrap_or(input.end_of_text())
}

/// Reads one declaration, or passes over a faulty one and keeps its name.
fn declaration<'a>(
    start: Tokens<'a>,
    in_mutual: bool,
    problems: &mut Vec<Problem>,
) -> (Tokens<'a>, Option<Decl>) {
    let body = start.next().next();
    let parsed = match start.kind() {
        Kind::Type => preceded(capitalised("a type's name"), alias).parse(start.next()),
        Kind::Data => preceded(capitalised("a type's name"), data).parse(start.next()),
        Kind::Def => {
            preceded(name("the definition's name"), |input| def(input, start.spelling() != "def"))
                .parse(start.next())
        }
        Kind::Axiom => preceded(name("the axiom's name"), axiom).parse(start.next()),
        Kind::Theorem | Kind::Lemma => name("the theorem's name")(start.next())
            .and_then(|_| theorem(body, in_mutual, problems)),
        _ => fail(start.unexpected(A_DECLARATION)),
    };
    let (rest, kind) = match parsed {
        Ok((rest, kind)) if ends_here(rest, in_mutual) => (rest, Some(kind)),
        failed => {
            problems.push(match failed {
                Ok((rest, _)) => rest.unexpected("an operator or a declaration"),
                Err(fault) => start.explain(fault),
            });
            let rest = next_declaration(start);
            (rest, broken(start, rest))
        }
    };
    let (keyword, span) = (start.span(), rest.since(start));
    (rest, kind.map(|kind| Decl { keyword, span, name: start.next().ident(), kind }))
}

/// Anything else after a declaration was meant as part of it.
fn ends_here(input: Tokens, in_mutual: bool) -> bool {
    input.kind().starts_declaration()
        || input.kind() == Kind::EndOfText
        || (in_mutual && input.kind() == Kind::End)
        || habits::declaration_keyword(input).is_some()
}

fn broken(start: Tokens, rest: Tokens) -> Option<DeclKind> {
    let keyword = habits::declaration_keyword(start).unwrap_or(start.spelling());
    let sort = match keyword {
        _ if !start.next().first().is_name => return None,
        "type" | "data" => Sort::Type,
        _ if start.kind() == Kind::Def => Sort::Def,
        "def" => Sort::Def,
        "theorem" | "lemma" | "axiom" => Sort::Theorem,
        _ => return None,
    };
    let constructors = between(start, rest)
        .filter(|at| keyword == "data" && at.kind() == Kind::Name)
        .filter(|at| matches!(at.previous().spelling(), ":=" | "=" | "|"));
    Some(DeclKind::Broken(sort, constructors.map(Tokens::ident).collect()))
}

/// A lower-case name would be taken for a variable wherever it was used.
fn capitalised<'a>(what: &str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Ident> {
    move |input| {
        let (rest, name) = name(what)(input)?;
        let Some(first) = name.text.chars().next().filter(|&c| c.is_lowercase() || c == '_') else {
            return Ok((rest, name));
        };
        let message = format!("{what} starts with a capital letter");
        let replacement = format!("{}{}", first.to_uppercase(), &name.text[first.len_utf8()..]);
        let problem = Problem::new(Code::Syntax, name.span, message);
        fail(if first == '_' { problem } else { habits::with_fix(problem, name.span, replacement) })
    }
}

/// `<a, b> :=`, or just `:=`.
fn type_params(input: Tokens) -> Parsed<Vec<Ident>> {
    let params = opt(angled(name("a type variable's name"))).map(Option::unwrap_or_default);
    terminated(params, expect(Kind::Define, "`:=`")).parse(input)
}

fn alias(input: Tokens) -> Parsed<DeclKind> {
    let variable = terminated(name("a name"), expect(Kind::Colon, "`:`"));
    let condition = preceded(expect(Kind::Bar, "`|`"), expr);
    let refined =
        (token(Kind::OpenCurly), variable, ty, condition, expect(Kind::CloseCurly, "`}`"))
            .map(|(_, variable, base, condition, _)| (base, Some((variable, condition))));
    (type_params, refined.or(ty.map(|base| (base, None))))
        .map(|(params, (base, refinement))| {
            DeclKind::Alias(Alias { params, base, refinement }.into())
        })
        .parse(input)
}

fn data(input: Tokens) -> Parsed<DeclKind> {
    let constructor = (capitalised("a constructor's name"), params)
        .map(|(name, fields)| Constructor { name, fields });
    let default = opt(preceded(token(Kind::Define), ty));
    let head =
        opt(angled((name("a type variable's name"), default))).map(Option::unwrap_or_default);
    let head = terminated(head, expect(Kind::Define, "`:=`"));
    let (rest, (head, _, constructors)) =
        (head, opt(token(Kind::Bar)), separated_list1(token(Kind::Bar), constructor))
            .parse(input)?;
    let mut after_default = head.iter().skip_while(|(_, default)| default.is_none());
    if let Some((name, _)) = after_default.find(|(_, default)| default.is_none()) {
        let message = format!("`{}` needs a default, as a parameter before it has one", name.text);
        return fail(Problem::new(Code::Syntax, name.span, message));
    }
    let (params, defaults): (_, Vec<_>) = head.into_iter().unzip();
    let defaults = defaults.into_iter().flatten().collect();
    Ok((rest, DeclKind::Data(Data { params, defaults, constructors })))
}

fn def(input: Tokens, is_loop: bool) -> Parsed<DeclKind> {
    let result = preceded(expect(Kind::Colon, "`:` and the result's type"), ty);
    let body = preceded(expect(Kind::Define, "`:=`"), expr);
    let (rest, (params, result, clauses, body)) =
        (params, result, clauses(Kind::Def), body).parse(input)?;
    if is_loop
        && let Some(clause) =
            clauses.iter().find(|clause| matches!(clause.kind, ClauseKind::Decreases))
    {
        let problem = Problem::new(Code::Syntax, clause.span, "a `loop def` has no `decreases`");
        return fail(
            problem.note("it need not end; a program that always does can be a plain `def`"),
        );
    }
    let (rest, proof) = cond(starts_proof(rest), proof).parse(rest)?;
    Ok((rest, DeclKind::Def(Def { is_loop, params, result, clauses, body, proof }.into())))
}

fn statement(input: Tokens, keyword: Kind, support: Support) -> Parsed<Theorem> {
    let (rest, (params, clauses)) = (params, clauses(keyword)).parse(input)?;
    if !clauses.iter().any(|clause| matches!(clause.kind, ClauseKind::Shows)) {
        return fail(rest.unexpected("`requires` or `shows`"));
    }
    Ok((rest, Theorem { params, clauses, support }))
}

fn axiom(input: Tokens) -> Parsed<DeclKind> {
    let (rest, axiom) = statement(input, Kind::Axiom, Support::Axiom)?;
    if starts_proof(rest) {
        let message = "an axiom has no proof; write `theorem` for a statement that has one";
        return fail(Problem::new(Code::Syntax, rest.span(), message));
    }
    Ok((rest, DeclKind::Theorem(axiom)))
}

/// A fault in the proof leaves the statement standing, so that it can still be tested and cited.
fn theorem<'a>(
    input: Tokens<'a>,
    in_mutual: bool,
    problems: &mut Vec<Problem>,
) -> Parsed<'a, DeclKind> {
    let (start, mut theorem) = statement(input, Kind::Theorem, Support::Broken)?;
    let rest = match proof(start) {
        Ok((rest, proof)) if ends_here(rest, in_mutual) => {
            theorem.support = Support::Proof(proof);
            rest
        }
        Ok((rest, _)) => {
            problems.push(slips::after_proof(rest, "a declaration"));
            next_declaration(start)
        }
        Err(fault) if starts_proof(start) => {
            problems.push(start.explain(fault));
            next_declaration(start)
        }
        Err(fault) if ends_here(start, in_mutual) => {
            problems.push(start.explain(fault).note("`by todo` leaves the proof for later"));
            start
        }
        Err(fault) => return Err(fault),
    };
    Ok((rest, DeclKind::Theorem(theorem)))
}

fn clauses<'a>(owner: Kind) -> impl Fn(Tokens<'a>) -> Parsed<'a, Vec<Clause>> {
    move |input| {
        let (rest, clauses) = many0(clause).parse(input)?;
        let (mut shows, mut decreases) = (false, false);
        for clause in &clauses {
            let message = match (&clause.kind, owner) {
                (ClauseKind::Shows, Kind::Def) => "a definition has `ensures`, not `shows`",
                (ClauseKind::Mark(_), Kind::Def) => "only a theorem can have a mark",
                (ClauseKind::Ensures, Kind::Theorem | Kind::Axiom) => {
                    "a theorem has `shows`, not `ensures`"
                }
                (ClauseKind::Decreases, Kind::Axiom) => "an axiom has no proof, so no `decreases`",
                (ClauseKind::Shows, _) if std::mem::replace(&mut shows, true) => {
                    "a theorem has just one `shows`; join the claims with `&&`"
                }
                (ClauseKind::Decreases, _) if std::mem::replace(&mut decreases, true) => {
                    "there is just one `decreases`; list its parts with commas"
                }
                _ => continue,
            };
            return fail(Problem::new(Code::Syntax, clause.span, message));
        }
        Ok((rest, clauses))
    }
}

fn clause(start: Tokens) -> Parsed<Clause> {
    let one = |kind| expr(start.next()).map(|(rest, term)| (rest, (kind, vec![term])));
    let (rest, (kind, terms)) = match start.kind() {
        Kind::Requires => one(ClauseKind::Requires)?,
        Kind::Ensures => one(ClauseKind::Ensures)?,
        Kind::Shows => one(ClauseKind::Shows)?,
        Kind::Decreases => {
            commas(expr).map(|terms| (ClauseKind::Decreases, terms)).parse(start.next())?
        }
        Kind::At => (mark_name.map(ClauseKind::Mark), arguments(expr)).parse(start.next())?,
        _ => return Err(nom::Err::Error(Fault::Mismatch)),
    };
    Ok((rest, Clause { span: rest.since(start), kind, terms }))
}

/// Any word that touches the `@`, a keyword too.
fn mark_name(input: Tokens) -> Parsed<Ident> {
    let touches = input.previous().span().end == input.span().start;
    match touches && input.spelling().starts_with(char::is_alphabetic) {
        true => Ok((input.next(), input.ident())),
        false => name("the mark's name")(input),
    }
}
