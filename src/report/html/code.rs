//! Source text as it was written, with its keywords marked and its calls linked.

use super::escape;
use super::links::Links;
use crate::elaborate::Declaration;
use crate::elaborate::tree::{Expr, ExprKind, PRELUDE};
use crate::syntax::{Shade, Span, shades};
use std::collections::BTreeMap;

/// `exprs` are the expressions that lie in `span`.
pub(super) fn listing(links: &mut Links, span: Span, exprs: Vec<&Expr>) -> String {
    let (program, mut pending) = (links.program, exprs);
    let mut calls = BTreeMap::new();
    while let Some(expr) = pending.pop() {
        pending.extend(expr.children());
        let (target, name) = match expr.kind {
            ExprKind::Call(id, _) => {
                (Declaration::Def(id), &program.written_as(span.file, id).name)
            }
            ExprKind::Construct(id, index, _) => {
                (Declaration::Data(id), &program.datas[id.0].constructors[index].name)
            }
            _ => continue,
        };
        if target.header(program).keyword.file != PRELUDE {
            calls.insert((expr.span.start, &**name), target);
        }
    }

    let text = program.text(span);
    let (mut html, mut done) = (String::new(), 0);
    for (range, shade) in shades(text) {
        let word = &text[range.clone()];
        html += &escape(&text[done..range.start]);
        let shown = escape(word);
        html += &match (shade, calls.get(&(span.start + range.start as u32, word))) {
            (_, Some(&target)) => format!("<a href=\"#{}\">{shown}</a>", links.anchor(target)),
            (Shade::Keyword, _) => format!("<b>{shown}</b>"),
            (Shade::Comment, _) => format!("<i>{shown}</i>"),
            (Shade::Plain, _) => shown,
        };
        done = range.end;
    }
    format!("<pre class=\"code\">{html}{}</pre>\n", escape(&text[done..]))
}

/// A comment as a paragraph.
pub(super) fn prose(text: &str) -> String {
    if text.trim().is_empty() {
        return String::new();
    }
    format!("<p class=\"prose\">{}</p>\n", inline(text))
}

/// Text in which `this` is code.
pub(super) fn inline(text: &str) -> String {
    let is_balanced = text.matches('`').count().is_multiple_of(2);
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    let parts = text.trim().split(|next| is_balanced && next == '`');
    parts.enumerate().map(part).collect()
}

/// The text of a comment without its dashes.
pub(super) fn undashed(comment: &str) -> &str {
    comment.trim().trim_start_matches('-').trim_start()
}
