//! The parameters of the call or the hint that the cursor is in.

use super::index::{Index, Signature, Target};
use super::protocol::{Client, Position};
use crate::report::words::{printable, printable_lines};
use crate::syntax::{self, FileId};
use serde_json::{Value, json};

/// What is called, in the words to show.
struct Callee {
    /// Each with its name, if it has one.
    parameters: Vec<(String, String)>,
    result: Option<String>,
    description: String,
}

pub(super) fn at(index: &Index, position: Position, client: &Client) -> Option<Value> {
    let offset = index.text().offset(position);
    let next = index.words.partition_point(|word| (word.ident.span.start as usize) < offset);
    let mut brackets = index.open_brackets(next).filter(|_| !index.is_in_comment(offset));
    let (name, callee) = brackets.find_map(|bracket| {
        let name = bracket.checked_sub(1).filter(|&name| index.declared(name).is_none())?;
        Some((name, callee(index, &index.target(name)?)?))
    })?;

    let arguments = index.arguments(name + 1, next);
    let is_named = |&first: &usize| index.spelling(first + 1) == ":=" && index.is_name(first);
    let active = match arguments.last().filter(|first| is_named(first)) {
        Some(&label) => callee.parameters.iter().position(|it| it.0 == index.spelling(label)),
        None => Some(arguments.iter().filter(|first| !is_named(first)).count() - 1),
    };
    let active = active.unwrap_or(callee.parameters.len());

    let (mut label, mut parameters) = (format!("{}(", index.spelling(name)), Vec::new());
    let width = |text: &str| text.chars().map(|it| client.encoding.width(it)).sum::<u64>();
    for (_, shown) in &callee.parameters {
        label += if parameters.is_empty() { "" } else { ", " };
        let (start, shown) = (width(&label), printable(shown));
        label += &shown;
        let place = if client.takes_offsets { json!([start, width(&label)]) } else { json!(shown) };
        parameters.push(json!({"label": place}));
    }
    label += ")";
    label.extend(callee.result.map(|result| format!(": {}", printable(&result))));
    let documentation = json!({"kind": "plaintext", "value": printable_lines(&callee.description)});
    let signature =
        json!({"label": label, "parameters": parameters, "documentation": documentation});
    Some(json!({"signatures": [signature], "activeSignature": 0, "activeParameter": active}))
}

fn callee(index: &Index, target: &Target<'_>) -> Option<Callee> {
    let (local, description) = match target {
        Target::Symbol(symbol) => (None, symbol.description()),
        Target::Local(local) => (Some(*local), local.description()),
        Target::Field(field) => (Some(&field.local), field.local.description()),
        Target::Module(_) | Target::TypeVariable(_) => return None,
    };
    let Some(Signature { parameters, result }) = index.signature(target) else {
        let (parameters, result) = function_type(local?.ty.as_ref()?)?;
        let parameters = parameters.into_iter().map(|ty| (String::new(), ty.to_owned())).collect();
        return Some(Callee { parameters, result: Some(result.to_owned()), description });
    };
    let parameters: Vec<_> = (parameters.into_iter())
        .map(|it| {
            let shown = it.ty.map_or(it.name.to_string(), |ty| format!("{}: {ty}", it.name));
            (it.name.to_string(), shown)
        })
        .collect();
    (!parameters.is_empty()).then_some(Callee { parameters, result, description })
}

/// The parameters and the result of a type such as `(A, B) -> C`.
fn function_type(ty: &str) -> Option<(Vec<&str>, &str)> {
    let is_bracketed = ty.starts_with('(');
    let (mut parameters, mut start, mut depth) = (Vec::new(), usize::from(is_bracketed), 0);
    for word in syntax::words(FileId(0), ty) {
        let (from, to) = (word.ident.span.start as usize, word.ident.span.end as usize);
        match &*word.ident.text {
            "," | ")" if is_bracketed && depth == 1 => {
                parameters.push(ty[start..from].trim());
                (start, depth) = (to, depth - i32::from(&*word.ident.text == ")"));
            }
            "(" | "<" => depth += 1,
            ")" | ">" => depth -= 1,
            "->" | "→" if depth == 0 => {
                parameters.extend((!is_bracketed).then(|| ty[..from].trim()));
                return Some((parameters, ty[to..].trim()));
            }
            _ => {}
        }
    }
    None
}
