//! The tree of a sentinel, and its grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::arc::assignment;
use super::expression::expression;
use super::recovery::*;
use super::skel::{Declaration, declaration};
use super::stream::*;
use super::terminal::*;
use super::token::Kind;
use super::tree::{Definition, Expression, Name};
use crate::diagnostic::{ErrorKind, Span, ceilings};

#[derive(Clone, Debug)]
pub struct Sentinel {
    /// A queue that classes share has an entry for each.
    pub queues: Vec<OfClass>,
    pub variables: Vec<Declaration>,
    pub body: Vec<Command>,
    pub span: Span,
}

/// `name : class`
#[derive(Clone, Debug)]
pub struct OfClass {
    pub name: Name,
    pub class: Name,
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

const COMMAND: &str = "a command such as `WAIT UNTIL`, or `END`";

/// A sentinel whose queues are broken is dropped.
pub(super) fn sentinel(input: Stream) -> Parsed<Option<Sentinel>> {
    let queues = part(preceded(expect("QUEUES"), queues));
    let errors_before = input.context.log.borrow().errors.len();
    let (mut rest, (_, queues, variables, body, ())) =
        (fixed("SENTINEL"), queues, variables, block(0), block_end(COMMAND)).parse(input)?;
    // An `IF` or a `WHILE` that was lost in an error leaves its `END` over.
    if input.context.log.borrow().errors.len() > errors_before {
        rest = skip_surplus_ends(rest);
    }
    let sentinel =
        queues.map(|queues| Sentinel { queues, variables, body, span: rest.since(&input) });
    kept_or_dropped(sentinel, input, rest)
}

/// Further names are made from these, so quotes are not allowed.
pub(super) fn plain_name(input: Stream) -> Parsed<Name> {
    match required_name(input)? {
        (_, name) if name.text.starts_with('"') => {
            fail(ErrorKind::Name.at(name.span, "this name may not be in quotes"))
        }
        parsed => Ok(parsed),
    }
}

pub(super) fn of_classes(input: Stream) -> Parsed<Vec<OfClass>> {
    let entry = separated_pair(plain_name, expect(":"), required_name);
    terminated(comma_list(entry.map(|(name, class)| OfClass { name, class })), expect(";"))
        .parse(input)
}

fn queues(input: Stream) -> Parsed<Vec<OfClass>> {
    let others = many0(preceded(fixed("|"), required_name));
    let entry = (plain_name, expect(":"), required_name, others).map(|(name, _, first, others)| {
        let classes = std::iter::once(first).chain(others);
        Vec::from_iter(classes.map(|class| OfClass { name: name.clone(), class }))
    });
    terminated(comma_list(entry), expect(";")).map(|entries| entries.concat()).parse(input)
}

/// Any `VAR` sections. An assignment may follow them.
pub(super) fn variables(input: Stream) -> Parsed<Vec<Declaration>> {
    fn variable(input: Stream) -> Parsed<Declaration> {
        if input.ahead(1).is(":") { declaration(input) } else { mismatch() }
    }
    many0(preceded(fixed("VAR"), leading_items(variable)))
        .map(|sections| sections.concat())
        .parse(input)
}

fn block<'a>(depth: usize) -> impl FnMut(Stream<'a>) -> Parsed<'a, Vec<Command>> {
    move |input| {
        ceilings::STRUCTURE_DEPTH.admit(depth, input.peek().span).map_err(stop)?;
        let (rest, commands) = items(COMMAND, |input| command(depth + 1, input)).parse(input)?;
        Ok((rest, commands.into_iter().flatten().collect()))
    }
}

fn command(depth: usize, input: Stream) -> Parsed<Option<Command>> {
    match input.peek().text {
        "WHILE" | "IF" => compound(depth, input),
        _ => simple_command.map(Some).parse(input),
    }
}

pub(super) fn simple_command(input: Stream) -> Parsed<Command> {
    let (head, action) = if input.peek().kind == Kind::Name && input.ahead(1).kind == Kind::Fixed {
        comma_list(assignment).map(Action::Assign).parse(input)?
    } else {
        let wait = preceded((fixed("WAIT"), expect("UNTIL")), expression).map(Action::Wait);
        alt((wait, execution.map(Action::Execute))).parse(input)?
    };
    Ok((expect(";")(head)?.0, Command { action, span: head.since(&input) }))
}

/// A `WHILE` or an `IF`. It is dropped if its condition is broken.
fn compound(depth: usize, input: Stream) -> Parsed<Option<Command>> {
    let is_loop = input.peek().is("WHILE");
    let condition = |start| {
        let (end, condition) = expression(Stream::advance(start))?;
        let (rest, _) = expect(if is_loop { "DO" } else { "THEN" })(end)?;
        Ok((rest, (condition, end.since(&input))))
    };
    let otherwise = cond(!is_loop, opt(preceded(fixed("ELSE"), block(depth)))).map(Option::flatten);
    let (rest, (heading, body, otherwise, ())) =
        (part(condition), block(depth), otherwise, block_end(COMMAND)).parse(input)?;
    let command = heading.map(|(condition, span)| match is_loop {
        true => Command { action: Action::While(condition, body), span },
        false => {
            Command { action: Action::If(condition, body, otherwise.unwrap_or_default()), span }
        }
    });
    kept_or_dropped(command, input, rest)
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
