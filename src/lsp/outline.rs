//! The outline of a document, and what an editor calls each sort of name.

use lsp_types::{
    CompletionItemKind, DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation,
    SymbolKind,
};

use super::client::{Client, Result};
use super::document::Document;
use crate::typed::index::{Entry, Nature};

/// The words for it, and its icons in an outline and among completions.
pub fn presentation(nature: Nature) -> (&'static str, SymbolKind, CompletionItemKind) {
    use {CompletionItemKind as Item, SymbolKind as Symbol};
    match nature {
        Nature::Variable => ("variable", Symbol::VARIABLE, Item::VARIABLE),
        Nature::Input => ("input", Symbol::VARIABLE, Item::VARIABLE),
        Nature::Frozen => ("frozen variable", Symbol::VARIABLE, Item::VARIABLE),
        Nature::Constant => ("constant", Symbol::CONSTANT, Item::CONSTANT),
        Nature::Definition => ("definition", Symbol::FUNCTION, Item::FUNCTION),
        Nature::Parameter => ("parameter", Symbol::VARIABLE, Item::VARIABLE),
        Nature::Index => ("index", Symbol::VARIABLE, Item::VARIABLE),
        Nature::Type => ("type", Symbol::STRUCT, Item::STRUCT),
        Nature::Field => ("field", Symbol::FIELD, Item::FIELD),
        Nature::Symbol => ("member of an enumeration", Symbol::ENUM_MEMBER, Item::ENUM_MEMBER),
        Nature::Module => ("module", Symbol::MODULE, Item::MODULE),
        Nature::Instance => ("instance", Symbol::OBJECT, Item::VARIABLE),
        Nature::Process => ("process", Symbol::CLASS, Item::CLASS),
        Nature::State => ("state", Symbol::ENUM_MEMBER, Item::ENUM_MEMBER),
        Nature::Arc => ("arc", Symbol::EVENT, Item::EVENT),
        Nature::Property => ("property", Symbol::PROPERTY, Item::PROPERTY),
        Nature::Monitor => ("monitor", Symbol::MODULE, Item::MODULE),
        Nature::Synch => ("synch function", Symbol::METHOD, Item::METHOD),
        Nature::Section => ("section, or how many are in it", Symbol::FIELD, Item::FIELD),
        Nature::WaitSet => ("wait set, or how many are in it", Symbol::ARRAY, Item::FIELD),
        Nature::Synchronizer => ("synchronizer", Symbol::MODULE, Item::MODULE),
        Nature::Class => ("class of operations", Symbol::CLASS, Item::CLASS),
        Nature::Operation => ("any operation of a class", Symbol::OBJECT, Item::VARIABLE),
        Nature::Queue => ("queue of requests", Symbol::ARRAY, Item::VARIABLE),
        Nature::BuiltIn => ("built in", Symbol::VARIABLE, Item::VARIABLE),
    }
}

/// Its first signature, without the sign that joins it to the name.
pub fn detail(entry: &Entry) -> Option<String> {
    entry.signatures.first().map(|it| it.trim_start_matches([' ', ':', '=']).to_string())
}

pub fn outline(document: &Document, client: &Client) -> Result<DocumentSymbolResponse> {
    let is_listed = |entry: &&Entry| {
        use Nature::*;
        !entry.declarations.is_empty()
            && !matches!(entry.nature, Index | Parameter | Symbol | Field)
    };
    let mut entries = Vec::from_iter(document.index()?.entries.iter().filter(is_listed));
    entries.sort_by_key(|entry| entry.extent.start);
    let symbols = nested(document, &entries);
    if client.nests_symbols {
        return Ok(symbols.into());
    }
    let flat = symbols.iter().flat_map(|symbol| flattened(document, symbol, None));
    Ok(Vec::from_iter(flat).into())
}

/// Each holds those after it that start in its extent.
#[expect(deprecated, reason = "the type has no constructor, so the old field must be named")]
fn nested(document: &Document, mut entries: &[&Entry]) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    while let Some((entry, rest)) = entries.split_first() {
        let inner;
        (inner, entries) =
            rest.split_at(rest.partition_point(|it| it.extent.start < entry.extent.end));
        symbols.push(DocumentSymbol {
            name: entry.name.clone(),
            detail: detail(entry),
            kind: presentation(entry.nature).1,
            tags: None,
            deprecated: None,
            range: document.text.range(entry.extent),
            selection_range: document.text.range(entry.declarations[0]),
            children: (!inner.is_empty()).then(|| nested(document, inner)),
        });
    }
    symbols
}

#[expect(deprecated, reason = "the type has no constructor, so the old field must be named")]
fn flattened(
    document: &Document,
    symbol: &DocumentSymbol,
    container: Option<&str>,
) -> Vec<SymbolInformation> {
    let own = SymbolInformation {
        name: symbol.name.clone(),
        kind: symbol.kind,
        tags: None,
        deprecated: None,
        location: Location::new(document.uri.clone(), symbol.range),
        container_name: container.map(String::from),
    };
    let children = symbol.children.iter().flatten();
    let inner = children.flat_map(|child| flattened(document, child, Some(&symbol.name)));
    [own].into_iter().chain(inner).collect()
}
