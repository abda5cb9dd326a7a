//! Splits a line of the shell into commands, and those into words.
//!
//! Unlike in a POSIX shell, `;` need not stand apart and a backslash is a part of a path.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_till1, take_while, take_while1};
use nom::character::complete::char;
use nom::combinator::{all_consuming, not, opt, recognize, rest};
use nom::multi::{many0, many1, separated_list0};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::failure::{Result, misuse};
use super::settings::Settings;

/// A part of a word.
pub enum Piece<'l> {
    /// It stands in single quotes.
    Literal(&'l str),
    /// A `$name` in it stands for the value of that variable.
    Open(&'l str),
}

pub type Word<'l> = Vec<Piece<'l>>;

pub fn commands(line: &str) -> Result<Vec<Vec<Word<'_>>>> {
    let command = preceded(blanks, many0(terminated(word, blanks)));
    let comment = opt((char('#'), rest));
    match all_consuming(terminated(separated_list0(char(';'), command), comment)).parse(line) {
        Ok((_, commands)) => Ok(commands),
        Err(_) => misuse(format!("a quote is never closed in: {}", line.trim())),
    }
}

fn blanks(input: &str) -> IResult<&str, &str> {
    take_while(char::is_whitespace).parse(input)
}

fn word(input: &str) -> IResult<&str, Word<'_>> {
    let quoted = |quote| delimited(char(quote), take_till(move |one| one == quote), char(quote));
    let bare = take_till1(|one: char| one.is_whitespace() || ";'\"".contains(one));
    let piece = alt((
        quoted('\'').map(Piece::Literal),
        quoted('"').map(Piece::Open),
        bare.map(Piece::Open),
    ));
    preceded(not(char('#')), many1(piece)).parse(input)
}

pub fn expanded(word: &Word, settings: &Settings) -> String {
    let text = |piece: &Piece| match *piece {
        Piece::Literal(text) => text.to_string(),
        Piece::Open(text) => with_values(text, settings),
    };
    word.iter().map(text).collect()
}

/// A name of the model may hold a `$` too, so one that starts no variable stays.
fn with_values(text: &str, settings: &Settings) -> String {
    let mut parts = text.split('$');
    let first = parts.next().unwrap_or_default().to_string();
    parts.fold(first, |so_far, part| match variable(part) {
        Ok((after, name)) if let Some(value) = settings.get(name) => so_far + value + after,
        _ => so_far + "$" + part,
    })
}

fn variable(input: &str) -> IResult<&str, &str> {
    recognize(take_while1(|one: char| one.is_alphanumeric() || one == '_')).parse(input)
}
