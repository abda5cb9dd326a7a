//! Order files: variables and single bits, from the top of the order.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, peek};
use nom::multi::{fold_many0, many0};
use nom::sequence::{delimited, preceded, terminated};

use super::driver::parse;
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind};
use super::tree::Name;
use crate::diagnostic::Result;

/// `name` or `name.bit`.
pub struct Entry {
    pub name: Name,
    pub bit: Option<usize>,
}

pub fn parse_order(text: &str) -> Result<Vec<Entry>> {
    parse(Dialect::Smv, text, |input| {
        let (rest, entries) = many0(entry).parse(input)?;
        if rest.peek().kind == Kind::End {
            Ok((rest, entries))
        } else {
            fail(rest.unexpected("a variable"))
        }
    })
}

fn entry(input: Stream) -> Parsed<Entry> {
    let (rest, first) = name(input)?;
    let goes_on = peek(alt((fixed("."), fixed("["))));
    let numbered = terminated(number::<u64>, goes_on).map(|number| number.to_string());
    let field = preceded(fixed("."), alt((name.map(|field| field.text), numbered)))
        .map(|field| format!(".{field}"));
    let signed = (opt(fixed("-")), required("a number", number::<u64>));
    let index = delimited(fixed("["), signed, expect("]"))
        .map(|(minus, index)| format!("[{}{index}]", minus.map_or("", |_| "-")));
    let path = fold_many0(alt((field, index)), || first.text.clone(), |path, step| path + &step);
    let (rest, (text, bit)) = (path, opt(preceded(fixed("."), number))).parse(rest)?;
    Ok((rest, Entry { name: Name { text, span: rest.since(&input) }, bit }))
}
