//! Formulas over free propositions: one, or several with `;` between, each perhaps named.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::terminated;

use super::driver::{Recovered, recover};
use super::expression::expression;
use super::recovery::items1;
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind, tokenize};
use super::tree::{Expression, Name};
use crate::diagnostic::Result;

/// `name := formula`
pub struct Statement {
    pub name: Option<Name>,
    pub formula: Expression,
}

const FORMULAS: Notation =
    Notation { is_anchor: starts_statement, ..Notation::plain(Dialect::Formula) };

pub fn parse_formulas(text: &str) -> Result<Vec<Statement>> {
    recover_formulas(text).into_result()
}

pub fn recover_formulas(text: &str) -> Recovered<Vec<Statement>> {
    const FORMULA: &str = "an expression";
    recover(&FORMULAS, text, |input| {
        items1(FORMULA, FORMULA, terminated(statement, separator)).parse(input)
    })
}

/// Whether a statement starts here even without a `;` before it.
fn starts_statement(input: &Stream) -> bool {
    input.ahead(1).is(":=") || has_keyword(*input)
}

fn separator(input: Stream) -> Parsed<()> {
    match optional_semicolon(input)? {
        (rest, None) if !rest.is_at_end() && !starts_statement(&rest) => {
            fail(rest.unexpected("an operator or `;`"))
        }
        (rest, _) => Ok((rest, ())),
    }
}

/// Whether `text` is read as one proposition wherever it stands, and so needs no quotes.
pub fn is_proposition(text: &str) -> bool {
    let tokens = tokenize(Dialect::Formula, text).unwrap_or_default();
    matches!(tokens[..], [only, _] if only.kind == Kind::Name && only.text == text)
        && !matches!(text, "W" | "R" | "NAME")
}

/// A property that is pasted from a model keeps its `CTLSPEC NAME`.
fn has_keyword(input: Stream) -> bool {
    input.peek().is("CTLSPEC") || input.peek().is("LTLSPEC") || input.peek().is("SPEC")
}

fn statement(mut input: Stream) -> Parsed<Statement> {
    if has_keyword(input) {
        input = input.advance();
    }
    if input.peek().text == "NAME" && input.ahead(2).is(":=") {
        input = input.advance();
    }
    (opt(terminated(name, fixed(":="))), expression)
        .map(|(name, formula)| Statement { name, formula })
        .parse(input)
}
