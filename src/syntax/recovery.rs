//! Panic-mode error recovery: combinators that log an error, skip some tokens and go on.
//!
//! A grammar is built from lists of [`items`] that end in `;`, lists of [`sections`] that start
//! with a keyword, and blocks of single [`part`]s up to a [`block_end`]. None of these fails.

use nom::{Err, Parser};

use super::resynchronize::Boundary;
use super::stream::*;
use super::terminal::reserved;
use super::token::Kind;
use crate::diagnostic::Diagnostic;

/// As in yacc: where parsing resumed on a guess, an error within this many tokens is a cascade.
const TOKENS_TO_CONFIRM: usize = 3;

/// A parser of tokens that gives a `T`.
pub trait Rule<'a, T>: Parser<Stream<'a>, Output = T, Error = Problem> {}

impl<'a, T, P: Parser<Stream<'a>, Output = T, Error = Problem>> Rule<'a, T> for P {}

/// Any number of `item`, up to an anchor. Other text is an error, which expects `follower`.
pub fn items<'a, T>(follower: &'static str, mut item: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    move |input| Ok(item_list(input, &mut item, |at| (!at.is_at_anchor()).then_some(follower)))
}

/// Like [`items`], with at least one. An error in its place expects `first`.
pub fn items1<'a, T>(
    first: &'static str,
    follower: &'static str,
    mut item: impl Rule<'a, T>,
) -> impl Rule<'a, Vec<T>> {
    let wanted = move |start: &Stream, at: &Stream| {
        if at.offset() == start.offset() { first } else { follower }
    };
    nonempty(first, move |input| {
        Ok(item_list(input, &mut item, |at| (!at.is_at_anchor()).then(|| wanted(&input, at))))
    })
}

/// Any number of `item`, up to whatever does not start like one.
pub fn leading_items<'a, T>(mut item: impl Rule<'a, T>) -> impl Rule<'a, Vec<T>> {
    move |input| Ok(item_list(input, &mut item, |_| None))
}

/// `wanted` gives what to expect at a token that starts no item, or `None` if the list ends there.
fn item_list<'a, T>(
    mut input: Stream<'a>,
    item: &mut impl Rule<'a, T>,
    wanted: impl Fn(&Stream) -> Option<&'static str>,
) -> (Stream<'a>, Vec<T>) {
    let (mut list, mut has_misplaced) = (Vec::new(), false);
    while !input.is_at_end() {
        let is_guess = is_recovering(&input) && !is_sure_start(&input);
        let error = match counted(item, input) {
            Ok((rest, parsed)) => {
                // It may be only the tail of a broken item.
                input = if is_guess { skip(input, rest) } else { rest };
                list.push(parsed);
                continue;
            }
            Err(Some(error)) => error,
            Err(None) if let Some(wanted) = wanted(&input) => input.unexpected(wanted),
            Err(None) => break,
        };
        let is_misplaced = (input.context.notation.is_item)(input);
        input = if is_misplaced && (has_misplaced || is_recovering(&input)) {
            input.context.log.borrow_mut().is_recovering = true;
            skip(input, input.after_item())
        } else {
            recover_at(Boundary::Item, input, error, false)
        };
        has_misplaced |= is_misplaced;
    }
    (input, list)
}

/// Any number of `section`, up to one of the keywords `until`. Other text expects `follower`.
pub fn sections<'a, T>(
    follower: &'static str,
    until: &'static [&str],
    mut section: impl Rule<'a, T>,
) -> impl Rule<'a, Vec<T>> {
    move |mut input: Stream<'a>| {
        let (mut list, mut unterminated) = (Vec::new(), None);
        while !input.is_at_end() && !input.peek().is_any(until) {
            let previous = unterminated.take();
            input = match counted(&mut section, input) {
                Ok((rest, parsed)) => {
                    list.push(parsed);
                    unterminated = (!rest.previous().is_any(&[";", "END"])).then_some(input);
                    rest
                }
                Err(Some(error)) => recover_at(Boundary::Anchor, input, error, false),
                Err(None) => {
                    // A formula that breaks off need not have the type of the whole.
                    if let Some(start) = previous.filter(|_| !is_recovering(&input)) {
                        list.pop();
                        skip(start, input);
                    }
                    skip_stray_text(input, follower)
                }
            };
        }
        Ok((input, list))
    }
}

/// Text between sections. If an `END` follows, it is a block that has lost its heading.
fn skip_stray_text<'a>(input: Stream<'a>, wanted: &str) -> Stream<'a> {
    let rest = recover_at(Boundary::Anchor, input, input.unexpected(wanted), is_recovering(&input));
    rest.after_block_end().map_or(rest, |end| skip(rest, end))
}

/// `list`, with an error that expects `wanted` if it takes no token.
pub fn nonempty<'a, T>(
    wanted: &'static str,
    mut list: impl Rule<'a, T>,
) -> impl FnMut(Stream<'a>) -> Parsed<'a, T> {
    move |input| {
        let (rest, parsed) = list.parse(input)?;
        if rest.offset() == input.offset() {
            record(input, input.unexpected(wanted), is_recovering(&input));
        }
        Ok((rest, parsed))
    }
}

/// A part of a block that must be next, such as its heading. After an error there is none.
pub fn part<'a, T>(mut parser: impl Rule<'a, T>) -> impl Rule<'a, Option<T>> {
    move |input: Stream<'a>| {
        let error = match counted(&mut parser, input) {
            Ok((rest, parsed)) => return Ok((rest, Some(parsed))),
            Err(error) => error.unwrap_or_else(|| input.unexpected("something else")),
        };
        let is_absent = position_of(&error, input).offset() == input.offset();
        let is_cascade = is_absent && is_recovering(&input);
        if is_absent && input.is_at_anchor() {
            record(input, error, is_cascade);
            return Ok((input, None));
        }
        Ok((recover_at(Boundary::Item, input, error, is_cascade), None))
    }
}

/// Takes no token, and fails unless an anchor is next: a heading may be incomplete otherwise.
pub fn before_anchor<'a>(wanted: &'static str) -> impl Rule<'a, ()> {
    move |input: Stream<'a>| {
        if input.is_at_anchor() { Ok((input, ())) } else { fail(input.unexpected(wanted)) }
    }
}

/// The `END` of a block. An error in its place expects `wanted`.
pub fn block_end<'a>(wanted: &'static str) -> impl Rule<'a, ()> {
    move |input: Stream<'a>| match input.peek().is("END") {
        true => Ok((input.advance(), ())),
        false => Ok((leave_block(input, input.unexpected(wanted)), ())),
    }
}

/// Logs `error` and skips past the `END` of the present block, if that has one.
pub fn leave_block(input: Stream, error: Diagnostic) -> Stream {
    record(input, error, is_recovering(&input));
    skip(input, input.after_block_end().unwrap_or(input))
}

/// Skips past each `END` that no block opens before, without an error.
pub fn skip_surplus_ends(input: Stream) -> Stream {
    let ends = std::iter::successors(Some(input), |input| input.after_block_end());
    skip(input, ends.last().unwrap_or(input))
}

/// The result for a block from `start` to `rest`. Without a tree, all of it counts as unread.
pub fn kept_or_dropped<'a, T>(
    tree: Option<T>,
    start: Stream<'a>,
    rest: Stream<'a>,
) -> Parsed<'a, Option<T>> {
    Ok((if tree.is_some() { rest } else { skip(start, rest) }, tree))
}

/// Runs `parser`, and notes a clean success in the log. `Err(None)` is a mismatch.
fn counted<'a, T>(
    parser: &mut impl Rule<'a, T>,
    input: Stream<'a>,
) -> Result<(Stream<'a>, T), Option<Diagnostic>> {
    let log = &input.context.log;
    let recoveries = log.borrow().recoveries;
    match parser.parse(input) {
        Ok((rest, parsed)) => {
            if log.borrow().recoveries == recoveries && rest.offset() > input.offset() {
                log.borrow_mut().count_item();
            }
            Ok((rest, parsed))
        }
        Err(Err::Failure(Problem(error))) => Err(error),
        Err(_) => Err(None),
    }
}

/// Logs the `error` in the item at `start`, and skips to the next `boundary`.
#[cold]
fn recover_at(boundary: Boundary, start: Stream, error: Diagnostic, is_cascade: bool) -> Stream {
    let at = position_of(&error, start);
    let is_wrong_guess = is_recovering(&start)
        && !is_sure_start(&start)
        && at.offset() < start.offset() + TOKENS_TO_CONFIRM;
    record(start, error, is_cascade || is_wrong_guess);
    skip(start, start.resynchronize(at, boundary))
}

fn record(start: Stream, error: Diagnostic, is_cascade: bool) {
    let at = position_of(&error, start);
    let (token, mut log) = (at.peek(), start.context.log.borrow_mut());
    let is_misused = |word: &String| word == token.text || word == at.previous().text;
    let is_repeated = log.misused_keywords.iter().any(is_misused);
    if !is_repeated && error == reserved(token) {
        log.misused_keywords.push(token.text.to_string());
    }
    let is_binary = token.kind == Kind::Stray && token.text.starts_with(char::is_control);
    log.record(error, is_cascade || is_repeated);
    log.has_given_up |= is_binary;
}

/// Marks the tokens from `start` to `end` as unread. After giving up, that is all the rest.
fn skip<'a>(start: Stream<'a>, end: Stream<'a>) -> Stream<'a> {
    let mut log = start.context.log.borrow_mut();
    let end = if log.has_given_up { end.seek(usize::MAX) } else { end };
    log.mark_unread(start.offset()..end.offset());
    end
}

fn position_of<'a>(error: &Diagnostic, start: Stream<'a>) -> Stream<'a> {
    let at = error.message.span.map_or(start, |span| start.seek_span(span));
    start.seek(at.offset().max(start.offset()))
}

fn is_recovering(input: &Stream) -> bool {
    input.context.log.borrow().is_recovering
}

/// Whether the layout confirms that an item starts here.
fn is_sure_start(input: &Stream) -> bool {
    input.starts_line() && (input.previous().is(";") || input.is_at_anchor())
}
