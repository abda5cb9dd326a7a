//! Completion. The text at the cursor seldom parses, so the path before it is read from its tokens.

use lsp_types::{CompletionItem, CompletionItemKind, CompletionTextEdit, Position, TextEdit};
use rustc_hash::FxHashSet;

use super::client::Result;
use super::document::Document;
use super::outline::{detail, presentation};
use crate::diagnostic::Span;
use crate::syntax::{Dialect, SKEL_KEYWORDS, SMV_SECTIONS, Token, TokenKind, tokenize};
use crate::typed::index::{Entry, Index, Nature};

const EXPRESSION_WORDS: &str = "TRUE FALSE case esac mod union in xor xnor array of boolean word \
    NAME count min max abs toint bool AG AF AX EG EF EX";
const SMV_WORDS: &str = "init next self process signed unsigned extend resize sizeof word1";
const SKEL_WORDS: &str = "TYPE forall exists sum READS WRITES";
const PROGRAM_WORDS: &str = "FOR COMPASSION record queue length head tail append";
const MONITOR_WORDS: &str =
    "SYNCH WAIT IN THEN TRY NEXT EITHER OR AND WAKE RETRY ONE ALL ASSERT AT MOST CALL";
const SYNCHRONIZER_WORDS: &str = "CLASSES OPERATIONS ON CONSTRAINT INVARIANT EXCLUSION EXCLUDES \
    STRICT PRIORITY SCHEDULING UNTIL ONLYIF ONLYAFTER TRIGGERS SENTINEL QUEUES WAIT WHILE IF THEN \
    ELSE DETACH EXECUTE COUNT Idle Req Start Exec Term Place Active EMPTY NONEMPTY LENGTH";

pub fn complete(document: &Document, position: Position) -> Result<Vec<CompletionItem>> {
    let (index, cursor) = (document.index()?, document.text.offset(position));
    let before = &document.text.as_str()[..cursor as usize];
    let Some((tokens, typed)) = context(document.dialect, before) else { return Ok(Vec::new()) };
    let items = match tokens.split_last() {
        Some((dot, path)) if dot.is(".") => {
            members(index, path, cursor).into_iter().map(item).collect()
        }
        _ => {
            let indices =
                open_indices(&tokens).map(|name| word(name, CompletionItemKind::VARIABLE));
            let names = index.visible_at(cursor).into_iter().map(item);
            let keywords = keywords(document.dialect, index);
            let keywords = keywords.into_iter().map(|it| word(it, CompletionItemKind::KEYWORD));
            Vec::from_iter(indices.chain(names).chain(keywords))
        }
    };
    // Editors differ in what they take for a word, and a name in SMV may hold a `-`.
    let (range, mut seen) = (document.text.range(typed), FxHashSet::default());
    let finished = |(rank, item): (usize, CompletionItem)| CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, item.label.clone()))),
        sort_text: Some(format!("{rank:06}")),
        ..item
    };
    let distinct = items.into_iter().filter(|item| seen.insert(item.label.clone()));
    Ok(distinct.enumerate().map(finished).collect())
}

/// The tokens before the word that is being typed, and the place of that. `None` in a comment.
fn context(dialect: Dialect, before: &str) -> Option<(Vec<Token<'_>>, Span)> {
    let mut tokens = tokenize(dialect, before).ok()?;
    tokens.pop_if(|last| last.kind == TokenKind::End);
    let (end, last_end) = (before.len(), tokens.last().map_or(0, |last| last.span.end as usize));
    let last_line = before[last_end..].rsplit('\n').next().unwrap_or_default();
    if last_line.rsplit("--/").next().is_some_and(|rest| rest.contains("--")) {
        return None;
    }
    let is_word = |last: &Token| last.kind == TokenKind::Name || last.is_reserved_word();
    let typed = tokens.pop_if(|last| last_end == end && is_word(last));
    Some((tokens, typed.map_or(Span::new(end, end), |token| token.span)))
}

/// What may follow the path with which `tokens` end.
fn members<'i>(index: &'i Index, tokens: &[Token], cursor: u32) -> Vec<&'i Entry> {
    let mut names = path(tokens).into_iter().rev();
    let Some(first) = names.next() else { return Vec::new() };
    let inside = |entry: &'i Entry| entry.members.iter().map(|&member| &index.entries[member]);
    // A module or a symbol may share the name of an instance.
    let owner =
        index.visible_at(cursor).into_iter().find(|it| it.name == first && !it.members.is_empty());
    let members = Vec::from_iter(owner.into_iter().flat_map(inside));
    names.fold(members, |owners, name| {
        owners.into_iter().filter(|owner| owner.name == name).flat_map(inside).collect()
    })
}

/// The names of the path with which `tokens` end, the last first and without subscripts.
fn path<'a>(tokens: &[Token<'a>]) -> Vec<&'a str> {
    let (mut names, mut depth, mut wants_name) = (Vec::new(), 0, true);
    for token in tokens.iter().rev() {
        match token.text {
            "]" if wants_name => depth += 1,
            "[" if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            // `head(q)` has the fields of what `q` holds.
            ")" if wants_name => {}
            "." if !wants_name => wants_name = true,
            name if wants_name && token.kind == TokenKind::Name => {
                names.push(name);
                wants_name = false;
            }
            _ => break,
        }
    }
    names
}

/// The indices that the unfinished statement binds, which the parser may have dropped with it.
fn open_indices<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    let statement = tokens.rsplit(|token| token.is(";")).next().unwrap_or_default();
    let binds = |three: &&[Token]| {
        matches!(three[0].text, "(" | "," | "FOR")
            && three[1].kind == TokenKind::Name
            && three[2].is("in")
    };
    statement.windows(3).filter(binds).map(|three| three[1].text)
}

fn keywords(dialect: Dialect, index: &Index) -> Vec<&'static str> {
    let has = |nature| index.entries.iter().any(|entry| entry.nature == nature);
    let (sections, others): (_, &[&str]) = match dialect {
        Dialect::Smv => (SMV_SECTIONS, &[SMV_WORDS]),
        _ if has(Nature::Monitor) => (SKEL_KEYWORDS, &[SKEL_WORDS, MONITOR_WORDS]),
        _ if has(Nature::Synchronizer) => (SKEL_KEYWORDS, &[SKEL_WORDS, SYNCHRONIZER_WORDS]),
        _ => (SKEL_KEYWORDS, &[SKEL_WORDS, PROGRAM_WORDS, "MONITOR SYNCHRONIZER"]),
    };
    let others = others.iter().chain([&EXPRESSION_WORDS]).flat_map(|words| words.split(' '));
    sections.iter().copied().chain(others).collect()
}

fn word(text: &str, kind: CompletionItemKind) -> CompletionItem {
    CompletionItem { label: text.into(), kind: Some(kind), ..CompletionItem::default() }
}

fn item(entry: &Entry) -> CompletionItem {
    let (nature, _, kind) = presentation(entry.nature);
    CompletionItem { detail: detail(entry).or(Some(nature.into())), ..word(&entry.name, kind) }
}
