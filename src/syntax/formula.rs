//! Formulas over free propositions: one, or several with `;` between, each perhaps named.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::terminated;

use super::expression::expression;
use super::stream::*;
use super::token::{Dialect, Kind, tokenize};
use super::tree::{Expression, Name};
use crate::diagnostic::Result;

/// `name := formula`
pub struct Statement {
    pub name: Option<Name>,
    pub formula: Expression,
}

pub fn parse_formulas(text: &str) -> Result<Vec<Statement>> {
    parse(Dialect::Formula, text, |mut input| {
        let mut statements = Vec::new();
        while statements.is_empty() || input.peek().kind != Kind::End {
            let (rest, statement) = statement(input)?;
            statements.push(statement);
            let starts_next = rest.ahead(1).is(":=") || has_keyword(rest);
            input = match optional_semicolon(rest)? {
                (rest, None) if rest.peek().kind != Kind::End && !starts_next => {
                    return fail(rest.unexpected("an operator or `;`"));
                }
                (rest, _) => rest,
            };
        }
        Ok((input, statements))
    })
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
