//! The tree of a sentinel, and its grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};

use super::expression::expression;
use super::skel::{Declaration, assignment};
use super::stream::*;
use super::synchronizer::{OfClass, of_classes, variables};
use super::token::Kind;
use super::tree::{Definition, Expression, Name};
use crate::diagnostic::{ErrorKind, Span, ceilings};

#[derive(Clone, Debug)]
pub struct Sentinel {
    pub queues: Vec<OfClass>,
    pub variables: Vec<Declaration>,
    pub body: Vec<Command>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Command {
    pub action: Action,
    /// Without the commands inside it.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Action {
    Wait(Expression),
    While(Expression, Vec<Command>),
    If(Expression, Vec<Command>, Vec<Command>),
    Assign(Vec<Definition>),
    Execute(Execution),
}

#[derive(Clone, Debug)]
pub struct Execution {
    pub queue: Name,
    pub position: Expression,
    /// Of `queue[position]`.
    pub span: Span,
    pub manner: Manner,
}

/// Who learns that an operation has terminated.
#[derive(Clone, Debug, PartialEq)]
pub enum Manner {
    Awaited,
    /// With the variable after `COUNT`.
    Detached(Option<Name>),
}

impl Sentinel {
    /// Every command, in the order of the text.
    pub fn commands(&self) -> Vec<&Command> {
        self.body.iter().flat_map(Command::with_inner).collect()
    }
}

impl Command {
    /// It, and then all the commands inside it.
    pub fn with_inner(&self) -> Vec<&Command> {
        let blocks: [&[Command]; 2] = match &self.action {
            Action::While(_, body) => [body, &[]],
            Action::If(_, then, otherwise) => [then, otherwise],
            _ => [&[], &[]],
        };
        let inner = blocks.into_iter().flatten().flat_map(Command::with_inner);
        std::iter::once(self).chain(inner).collect()
    }
}

pub(super) fn sentinel(input: Stream) -> Parsed<Sentinel> {
    let queues = preceded(expect("QUEUES"), of_classes);
    let (rest, (_, queues, variables, body)) =
        (fixed("SENTINEL"), queues, variables, terminated(block(0), end)).parse(input)?;
    Ok((rest, Sentinel { queues, variables, body, span: rest.since(&input) }))
}

fn end(input: Stream) -> Parsed<Span> {
    required("a command such as `WAIT UNTIL`, or `END`", fixed("END"))(input)
}

fn block<'a>(depth: usize) -> impl FnMut(Stream<'a>) -> Parsed<'a, Vec<Command>> {
    move |input| {
        ceilings::STRUCTURE_DEPTH.admit(depth, input.peek().span).map_err(stop)?;
        many0(|input| command(depth + 1, input)).parse(input)
    }
}

fn command(depth: usize, input: Stream) -> Parsed<Command> {
    let (head, action) = match input.peek().text {
        "WHILE" | "IF" => return compound(depth, input),
        _ if input.peek().kind == Kind::Name && input.ahead(1).kind == Kind::Fixed => {
            comma_list(assignment).map(Action::Assign).parse(input)?
        }
        _ => {
            let wait = preceded((fixed("WAIT"), expect("UNTIL")), expression).map(Action::Wait);
            alt((wait, execution.map(Action::Execute))).parse(input)?
        }
    };
    Ok((expect(";")(head)?.0, Command { action, span: head.since(&input) }))
}

fn compound(depth: usize, input: Stream) -> Parsed<Command> {
    let (head, condition) = expression(input.advance())?;
    let (rest, action) = if input.peek().is("WHILE") {
        let (rest, body) = delimited(expect("DO"), block(depth), end).parse(head)?;
        (rest, Action::While(condition, body))
    } else {
        let branches = (block(depth), opt(preceded(fixed("ELSE"), block(depth))));
        let (rest, (then, otherwise)) = delimited(expect("THEN"), branches, end).parse(head)?;
        (rest, Action::If(condition, then, otherwise.unwrap_or_default()))
    };
    Ok((rest, Command { action, span: head.since(&input) }))
}

fn execution(input: Stream) -> Parsed<Execution> {
    let detached = (fixed("DETACH"), expect("EXECUTE")).map(|_| true);
    let (start, is_detached) = alt((detached, fixed("EXECUTE").map(|_| false))).parse(input)?;
    let (end, (queue, position)) =
        (required_name, delimited(expect("["), expression, expect("]"))).parse(start)?;
    let counter = opt(preceded(fixed("COUNT"), required_name));
    let (rest, counter) = cond(is_detached, counter).parse(end)?;
    if !is_detached && rest.peek().is("COUNT") {
        let text = "only a detached operation is counted";
        return fail(ErrorKind::Syntax.at(rest.peek().span, text).help("write `DETACH EXECUTE`"));
    }
    let manner = counter.map_or(Manner::Awaited, Manner::Detached);
    Ok((rest, Execution { queue, position, span: end.since(&start), manner }))
}
