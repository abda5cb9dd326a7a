//! The `READS` and `WRITES` clauses of a process: their tree and their grammar.

use nom::Parser;
use nom::sequence::terminated;

use super::arc::state;
use super::stream::*;
use super::terminal::*;
use super::token::Kind;
use super::tree::Name;
use crate::diagnostic::{ErrorKind, Span};

/// What a member may do with the data that a program protects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Read,
    Write,
}

impl Access {
    pub fn keyword(self) -> &'static str {
        match self {
            Access::Read => "READS",
            Access::Write => "WRITES",
        }
    }
}

/// `READS` or `WRITES`, with the states that it lists.
#[derive(Clone, Debug)]
pub struct AccessClause {
    pub access: Access,
    pub states: Vec<Name>,
    pub span: Span,
}

impl PartialEq for AccessClause {
    fn eq(&self, other: &Self) -> bool {
        (self.access, &self.states) == (other.access, &other.states)
    }
}

/// The kind of the clause that is next. Neither word is reserved, but a name is never followed by
/// another.
pub(super) fn next_access(input: &Stream) -> Option<Access> {
    let is_next = |access: &Access| input.peek().text == access.keyword();
    let may_be_clause = input.has_protocol_forms() && input.ahead(1).kind == Kind::Name;
    [Access::Read, Access::Write].into_iter().find(is_next).filter(|_| may_be_clause)
}

/// Either word alone, where no name can stand: after that of a code section or of a class.
pub(super) fn access_mark(input: Stream) -> Parsed<(Access, Span)> {
    let word = input.peek();
    match [Access::Read, Access::Write].into_iter().find(|access| word.text == access.keyword()) {
        Some(access) => Ok((input.advance(), (access, word.span))),
        None => mismatch(),
    }
}

pub(super) fn access_clause(input: Stream) -> Parsed<AccessClause> {
    let Some(access) = next_access(&input) else { return mismatch() };
    let list = comma_list(required("the name of a state", state));
    let (rest, states) = terminated(list, expect(";")).parse(input.advance())?;
    let span = input.peek().span.to(states[states.len() - 1].span);
    Ok((rest, AccessClause { access, states, span }))
}

/// Fails at a clause, which cannot stand here because of `problem`.
pub(super) fn misplaced_access<'a, T>(
    problem: &'static str,
) -> impl Fn(Stream<'a>) -> Parsed<'a, T> {
    move |input| {
        let Some(keyword) = next_access(&input).map(Access::keyword) else { return mismatch() };
        let error = ErrorKind::Syntax.at(input.peek().span, format!("`{keyword}` {problem}"));
        fail(error.help("write it between the `STATES` of a process and its `END`"))
    }
}
