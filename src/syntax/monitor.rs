//! The tree of a monitor with its process types, and its grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::multi::{many0, many1, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::expression::expression;
use super::skel::{
    Part, Program, assignments, clause, constants, declarations, own_name, parse_expression,
};
use super::stream::*;
use super::token::{Dialect, Kind, tokenize};
use super::tree::{Definition, Expression, Name};
use crate::diagnostic::{ErrorKind, Result, Span};

/// Reserved only in a file with a monitor.
#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "MONITOR", "SYNCH", "WAIT", "IN", "THEN", "TRY", "NEXT", "EITHER", "OR", "AND", "WAKE", "RETRY",
    "ONE", "ALL", "ASSERT", "AT", "MOST", "CALL",
];

#[derive(Clone, Debug)]
pub struct Monitor {
    pub name: Name,
    /// The constants, variables, definitions and clauses of the file.
    pub core: Program,
    pub states: Vec<(Name, Expression)>,
    pub functions: Vec<Synch>,
    pub types: Vec<ProcessType>,
}

/// A synch function, as its result assertion.
#[derive(Clone, Debug)]
pub struct Synch {
    pub name: Name,
    pub conditionals: Vec<Conditional>,
}

#[derive(Clone, Debug)]
pub struct Conditional {
    pub span: Span,
    /// None for `*`.
    pub sources: Vec<Name>,
    pub target: Option<Name>,
    pub guard: Option<Expression>,
    pub assignments: Vec<Definition>,
    pub waits_in: Option<Name>,
    /// From the highest priority down, the branches that are equally good.
    pub priorities: Vec<Vec<Branch>>,
}

pub type Branch = Vec<Action>;

#[derive(Clone, Debug)]
pub struct Action {
    /// The waiters make their calls again; otherwise they go on.
    pub retries: bool,
    pub takes_all: bool,
    pub set: Name,
    /// Made for each waiter that goes on.
    pub assignments: Vec<Definition>,
}

#[derive(Clone, Debug)]
pub struct ProcessType {
    pub is_fair: bool,
    pub name: Name,
    /// How many there are; `None` for any number from one up.
    pub number: Option<Expression>,
    /// After the last comes the first.
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug)]
pub struct Section {
    pub name: Name,
    pub assertion: Option<Expression>,
    pub bound: Option<Expression>,
    /// The synch function that ends it.
    pub call: Name,
}

impl Monitor {
    /// Replaces the value of a `CONST`, or the number of processes of a type.
    pub fn define(&mut self, name: &str, value: &str) -> Result<()> {
        let Some(of_type) = self.types.iter_mut().find(|one| one.name.text == name) else {
            return self.core.define(name, value);
        };
        let refusal = |error| ErrorKind::Option.at(None, format!("`-D {name}={value}`: {error}"));
        let number = parse_expression(value).map_err(refusal)?;
        of_type.number = Some(Expression { span: of_type.name.span, ..number });
        Ok(())
    }

    /// Whether every type has a number.
    pub fn is_closed(&self) -> bool {
        self.types.iter().all(|one| one.number.is_some())
    }

    pub fn require_numbers(&self) -> Result<()> {
        self.types.iter().find(|one| one.number.is_none()).map_or(
            Ok(()),
            |ProcessType { name, .. }| {
                let error =
                    ErrorKind::Unsupported.at(name.span, "this needs a number of processes");
                Err(error.help(format!("give one, as in `-D {}=2`", name.text)))
            },
        )
    }

    pub fn conditionals(&self) -> impl Iterator<Item = &Conditional> {
        self.functions.iter().flat_map(|function| &function.conditionals)
    }
}

impl Conditional {
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.priorities.iter().flatten().flatten()
    }
}

/// Whether `text` has the heading of a monitor.
pub fn is_monitor(text: &str) -> bool {
    if !text.contains("MONITOR") {
        return false;
    }
    let tokens = tokenize(Dialect::Skel, text).unwrap_or_default();
    let is_part = |text| ["STATES", "VAR", "DEFINE", "CONST", "SYNCH", "END"].contains(&text);
    tokens.windows(3).any(|three| {
        three[0].text == "MONITOR" && three[1].kind == Kind::Name && is_part(three[2].text)
    })
}

pub fn parse_monitor(text: &str) -> Result<Monitor> {
    parse_reserving(Dialect::Skel, KEYWORDS, text, |input| {
        let (rest, (before, mut monitor)) =
            (many0(shared), required("`MONITOR`", monitor)).parse(input)?;
        let (rest, types) = required("`PROCESS`", many1(process_type)).parse(rest)?;
        let (rest, after) = many0(alt((shared, clause))).parse(rest)?;
        if rest.peek().kind != Kind::End {
            return fail(rest.unexpected("a property, or the end"));
        }
        monitor.core.parts = [before, monitor.core.parts, after].concat();
        Ok((rest, Monitor { types, ..monitor }))
    })
}

fn shared(input: Stream) -> Parsed<Part> {
    alt((constants, declarations)).parse(input)
}

fn monitor(input: Stream) -> Parsed<Monitor> {
    let state =
        (name, expect(":="), expression, expect(";")).map(|(name, _, value, _)| (name, value));
    let states = preceded(expect("STATES"), required("the name of a state", many1(state)));
    let function =
        (preceded(fixed("SYNCH"), required_name), required("a state or `*`", many1(conditional)))
            .map(|(name, conditionals)| Synch { name, conditionals });
    let end = required("`SYNCH` or `END`", fixed("END"));
    (preceded(fixed("MONITOR"), own_name), many0(shared), states, terminated(many0(function), end))
        .map(|(name, parts, states, functions)| Monitor {
            name,
            core: Program { parts },
            states,
            functions,
            types: Vec::new(),
        })
        .parse(input)
}

fn conditional(input: Stream) -> Parsed<Conditional> {
    let sources = alt((value(Vec::new(), fixed("*")), comma_list(name)));
    let target = required("a state or `*`", alt((value(None, fixed("*")), name.map(Some))));
    let guard = opt(preceded(fixed("WHEN"), expression));
    let wait = opt(preceded((fixed("WAIT"), expect("IN")), required_name));
    let plan = opt(preceded(fixed("THEN"), priorities)).map(Option::unwrap_or_default);
    let (rest, (sources, _, target, guard, assignments, waits_in, priorities, _)) =
        (sources, expect("->"), target, guard, assignments, wait, plan, expect(";"))
            .parse(input)?;
    let span = rest.since(&input);
    Ok((rest, Conditional { span, sources, target, guard, assignments, waits_in, priorities }))
}

fn priorities(input: Stream) -> Parsed<Vec<Vec<Branch>>> {
    alt((
        preceded(fixed("TRY"), separated_list1(fixed("NEXT"), equals)),
        equals.map(|only| vec![only]),
    ))
    .parse(input)
}

fn equals(input: Stream) -> Parsed<Vec<Branch>> {
    let branch = || separated_list1(fixed("AND"), required("`WAKE` or `RETRY`", action));
    alt((
        preceded(fixed("EITHER"), separated_list1(fixed("OR"), branch())),
        branch().map(|only| vec![only]),
    ))
    .parse(input)
}

fn action(input: Stream) -> Parsed<Action> {
    let verb = alt((value(false, fixed("WAKE")), value(true, fixed("RETRY"))));
    let amount =
        required("`ONE` or `ALL`", alt((value(false, fixed("ONE")), value(true, fixed("ALL")))));
    let (before, (retries, takes_all, set)) = (verb, amount, required_name).parse(input)?;
    let (rest, assignments) = assignments(before)?;
    if retries && !assignments.is_empty() {
        let error = ErrorKind::Syntax.at(rest.since(&before), "only `WAKE` takes a `DO`");
        return fail(error.help("a process that retries makes the assignments of its own call"));
    }
    Ok((rest, Action { retries, takes_all, set, assignments }))
}

fn process_type(input: Stream) -> Parsed<ProcessType> {
    let heading =
        alt((value(true, (fixed("FAIR"), expect("PROCESS"))), value(false, fixed("PROCESS"))));
    let number = opt(delimited(fixed("["), expression, expect("]")));
    let sections = required("the name of a code section", many1(section));
    (heading, own_name, number, sections, required("a code section or `END`", fixed("END")))
        .map(|(is_fair, name, number, sections, _)| ProcessType { is_fair, name, number, sections })
        .parse(input)
}

fn section(input: Stream) -> Parsed<Section> {
    let assertion = opt(preceded(fixed("ASSERT"), expression));
    let bound = opt(preceded((fixed("AT"), expect("MOST")), expression));
    (name, assertion, bound, delimited(expect("CALL"), required_name, expect(";")))
        .map(|(name, assertion, bound, call)| Section { name, assertion, bound, call })
        .parse(input)
}
