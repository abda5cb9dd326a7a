//! Runs a parser on a whole text, with or without error recovery.

use nom::Err;
use rustc_hash::FxHashSet;

use super::stream::*;
use super::token::{Dialect, Kind, Token, spellings, tokenize, tokenize_with_comments};
use crate::diagnostic::{Diagnostic, Result, Span};

/// All that could be parsed of a text. Without errors, the tree is complete.
#[derive(Debug)]
pub struct Recovered<T> {
    pub tree: T,
    /// In the order of the text.
    pub errors: Vec<Diagnostic>,
    /// The names in text that was skipped or dropped, whose declarations may thus be missing.
    pub unread: FxHashSet<String>,
    /// In the order of the text, each with its delimiters and without a final line end.
    #[cfg_attr(not(test), expect(dead_code, reason = "the formatter is yet to read it"))]
    pub comments: Vec<Span>,
}

impl<T> Recovered<T> {
    /// The tree, or else the first error with the others as its later ones.
    pub fn into_result(self) -> Result<T> {
        Diagnostic::gathered(self.errors).map_or(Ok(self.tree), Err)
    }
}

impl<T> Recovered<Option<T>> {
    /// Like [`Recovered::into_result`], for a tree that an error may take away altogether.
    pub fn into_complete(self) -> Result<T> {
        Ok(self.into_result()?.expect("only an error drops a tree"))
    }
}

/// Runs a `parser` that recovers from errors on all of `text`. After an error of the lexer, the
/// tree is empty.
pub fn recover<T: Default>(
    notation: &Notation,
    text: &str,
    parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>,
) -> Recovered<T> {
    let mut comments = Vec::new();
    let lexed = tokenize_with_comments(notation.dialect, text, |span| comments.push(span));
    let mut tokens = match lexed {
        Ok(tokens) => tokens,
        Err(error) => {
            let is_name = |word: &&str| {
                word.starts_with(|first: char| first.is_alphabetic() || "_\"".contains(first))
            };
            let unread =
                spellings(notation.dialect, text).filter(is_name).map(String::from).collect();
            return Recovered { tree: T::default(), errors: vec![error], unread, comments };
        }
    };
    if !notation.reserved.is_empty() {
        let reserved = tokens.iter_mut().filter(|token| notation.reserved.contains(&token.text));
        reserved.for_each(|token| token.kind = Kind::Fixed);
    }
    let context = Context::new(notation, text);
    let tree = run(Stream::new(&tokens, &context), parser);
    let mut log = context.log.take();
    let tree = tree.unwrap_or_else(|error| {
        log.errors.push(error);
        log.mark_unread(0..tokens.len());
        T::default()
    });
    let unread = log.unread.into_iter().flat_map(|range| &tokens[range]);
    let names = unread.filter(|token| token.kind == Kind::Name);
    let unread = names.map(|token| token.text.to_string()).collect();
    Recovered { tree, errors: log.errors, unread, comments }
}

/// Runs a `parser` that stops at its first error on all of `text`.
pub fn parse<T>(
    dialect: Dialect,
    text: &str,
    parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>,
) -> Result<T> {
    run(
        Stream::new(&tokenize(dialect, text)?, &Context::new(&Notation::plain(dialect), text)),
        parser,
    )
}

/// Like [`parse`], for a text that stands in for what is at `span` in a source.
pub fn parse_at<T>(
    dialect: Dialect,
    text: &str,
    span: Span,
    parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>,
) -> Result<T> {
    let tokens: Vec<_> =
        tokenize(dialect, text)?.into_iter().map(|token| Token { span, ..token }).collect();
    run(Stream::new(&tokens, &Context::new(&Notation::plain(dialect), text)), parser)
}

fn run<T>(start: Stream, parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>) -> Result<T> {
    match parser(start) {
        Ok((rest, tree)) if rest.is_at_end() => Ok(tree),
        Ok((rest, _)) => Err(rest.unexpected("the end")),
        Err(Err::Failure(Problem(Some(error)))) => Err(error),
        Err(_) => Err(start.unexpected("something else")),
    }
}
