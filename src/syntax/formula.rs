//! Formulas over free propositions: one, or several with `;` or line ends between, each perhaps named.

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

/// How the text of formulas is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormulaNotation {
    /// As properties in SMV are, with some other spellings of operators.
    #[default]
    Smv,
    /// As Spot does: `GFp` has two operators, `U` groups to the right, and `X[2]`, `G[0:2]`, `tt`
    /// and `ff` are known.
    Spot,
}

pub fn parse_formulas(text: &str) -> Result<Vec<Statement>> {
    recover_formulas(text, FormulaNotation::Smv).into_result()
}

pub fn recover_formulas(text: &str, notation: FormulaNotation) -> Recovered<Vec<Statement>> {
    const FORMULA: &str = "an expression";
    let dialect = if notation == FormulaNotation::Spot { Dialect::Spot } else { Dialect::Formula };
    recover(&Notation { is_anchor: starts_statement, ..Notation::plain(dialect) }, text, |input| {
        // Where some formulas end in `;`, one without has rather lost an operator.
        let is_by_lines = !input.tokens_from(0).iter().any(|token| token.is(";"));
        let separator = |input| separator(input, is_by_lines);
        items1(FORMULA, FORMULA, terminated(statement, separator)).parse(input)
    })
}

/// Whether a statement starts here even without a `;` before it.
fn starts_statement(input: &Stream) -> bool {
    input.ahead(1).is(":=") || has_keyword(*input)
}

fn separator(input: Stream, is_by_lines: bool) -> Parsed<()> {
    match optional_semicolon(input)? {
        (rest, None) if is_by_lines && rest.starts_line() => Ok((rest, ())),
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
        && !matches!(text, "W" | "R" | "M" | "NAME")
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
