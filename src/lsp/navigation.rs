//! Going to a definition, and the outline of a document.

use super::index::{Index, Kind, Symbol, Target};
use super::protocol::{Client, Position};
use super::text::Extent;
use serde_json::{Value, json};
use std::io;

pub(super) fn definition(index: &Index, position: Position) -> Option<io::Result<Value>> {
    let word = index.word_at(index.text().offset(position))?;
    let target = index.target(word)?;
    let (module, binder) = index.place(&target);
    let top = matches!(target, Target::Module(_)).then_some(Extent { start: 0, end: 0 });
    let extent = binder.or(top)?;
    Some(module.file.location(extent))
}

pub(super) fn outline(uri: &str, index: &Index, client: &Client) -> Value {
    let entry = |symbol: &Symbol| {
        let place = symbol.place?;
        let (whole, name) = (index.text().range(place.whole), index.text().range(place.name));
        // The protocol's `SymbolKind`: struct, class, enum member, function and property.
        let kind = match symbol.kind {
            Kind::Type if client.outlines_structs => 23,
            Kind::Type => 5,
            Kind::Constructor => 22,
            Kind::Def => 12,
            Kind::Theorem => 7,
        };
        Some(if client.nests_symbols {
            json!({"name": *symbol.name, "kind": kind, "range": whole, "selectionRange": name})
        } else {
            json!({"name": *symbol.name, "kind": kind, "location": {"uri": uri, "range": whole}})
        })
    };
    index.own_symbols().filter(|it| it.kind != Kind::Constructor).filter_map(entry).collect()
}
