//! The tree of a file with a synchronizer, and its grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::access::{Access, access_mark};
use super::arc::assignment;
use super::driver::{Recovered, recover};
use super::expression::expression;
use super::primitive::Primitive;
use super::quote::named;
use super::recovery::*;
pub use super::sentinel::OfClass;
use super::sentinel::{Sentinel, of_classes, plain_name, sentinel, simple_command, variables};
use super::skel::{self, Declaration, Part, Program, clause, constants, definitions};
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind, Token, tokenize};
use super::tree::{Definition, Expression, Name, Type};
use super::types::value_type;
use crate::diagnostic::{ErrorKind, Result, Span};

#[rustfmt::skip]
pub(super) const KEYWORDS: &[&str] = &[
    "SYNCHRONIZER", "CLASSES", "OPERATIONS", "ON", "CONSTRAINT", "INVARIANT", "EXCLUSION",
    "EXCLUDES", "STRICT", "PRIORITY", "SCHEDULING", "UNTIL", "ONLYIF", "ONLYAFTER", "TRIGGERS",
    "SENTINEL", "QUEUES", "WAIT", "WHILE", "IF", "THEN", "ELSE", "DETACH", "EXECUTE", "COUNT",
    "Idle", "Req", "Start", "Exec", "Term", "Place", "Active", "EMPTY", "NONEMPTY", "LENGTH",
];

/// A synchronizer, with the sentinel that is to meet it if there is one yet.
#[derive(Clone, Debug)]
pub struct Design {
    /// The constants, definitions and clauses that stand around the two.
    pub surroundings: Program,
    pub synchronizer: Synchronizer,
    pub sentinel: Option<Sentinel>,
    /// Every name in the file.
    pub names: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Synchronizer {
    pub name: Name,
    pub classes: Vec<Class>,
    /// The names that stand for any operation of a class.
    pub operations: Vec<OfClass>,
    /// The state of the resource.
    pub variables: Vec<Declaration>,
    pub changes: Vec<Change>,
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Name,
    /// How many there are.
    pub clients: Expression,
    /// The values that come with a request.
    pub parameters: Vec<Parameter>,
    /// Its `READS` or `WRITES`, with the place of that word.
    pub access: Option<(Access, Span)>,
}

/// What an operation is called with, and the type of that.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub index: Name,
    pub of: Type,
}

/// What the start or the termination of an operation does to the resource.
#[derive(Clone, Debug)]
pub struct Change {
    pub event: Primitive,
    pub subject: Name,
    pub assignments: Vec<Definition>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    /// Without a `NAME`, one is made from the keyword.
    pub name: Name,
    pub demand: Demand,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Demand {
    Constraint { subject: Name, condition: Expression },
    Invariant(Expression),
    Exclusion(Name, Vec<Name>),
    Priority { is_strict: bool, higher: Name, lower: Name, condition: Option<Expression> },
    Scheduling(Expression),
}

impl Synchronizer {
    /// The place of its first `READS` or `WRITES`, if it protects data.
    pub fn first_access(&self) -> Option<Span> {
        self.classes.iter().find_map(|class| Some(class.access?.1))
    }

    /// The exclusions that those words stand for: each class that writes, with its rivals.
    pub fn access_exclusions(&self) -> impl Iterator<Item = (Name, Vec<Name>)> {
        let marked = self.classes.iter().filter(|class| class.access.is_some());
        let rivals = Vec::from_iter(marked.map(|class| class.name.clone()));
        let writers =
            self.classes.iter().filter(|one| matches!(one.access, Some((Access::Write, _))));
        writers.map(move |class| (class.name.clone(), rivals.clone()))
    }
}

impl Demand {
    /// The expression in it, if it has one.
    pub fn expression(&self) -> Option<&Expression> {
        match self {
            Demand::Constraint { condition: it, .. } => Some(it),
            Demand::Invariant(it) | Demand::Scheduling(it) => Some(it),
            Demand::Priority { condition, .. } => condition.as_ref(),
            Demand::Exclusion(..) => None,
        }
    }
}

/// Whether `text` has a synchronizer or a sentinel. In no program does one name follow another.
pub fn is_design(text: &str) -> bool {
    let opens_block = |pair: &[Token]| {
        let is_operator = matches!(pair[1].text, "W" | "R");
        matches!(pair[0].text, "SYNCHRONIZER" | "SENTINEL")
            && pair[1].kind == Kind::Name
            && !is_operator
    };
    (text.contains("SYNCHRONIZER") || text.contains("SENTINEL"))
        && tokenize(Dialect::Skel, text).unwrap_or_default().windows(2).any(opens_block)
}

#[rustfmt::skip]
const ANCHORS: &[&str] = &[
    "SYNCHRONIZER", "CLASSES", "OPERATIONS", "ON", "CONSTRAINT", "INVARIANT", "EXCLUSION", "STRICT",
    "PRIORITY", "SCHEDULING", "SENTINEL", "QUEUES", "WAIT", "WHILE", "IF", "ELSE", "DETACH", "EXECUTE",
];

const DESIGN: Notation = Notation {
    dialect: Dialect::Skel,
    reserved: KEYWORDS,
    has_protocol_forms: false,
    is_anchor: |input| skel::is_anchor(input) || input.peek().is_any(ANCHORS),
    is_item: |input| skel::is_declaration_or_definition(input) || simple_command(input).is_ok(),
    type_argument: |_| mismatch(),
};

const STATEMENT: &str = "a statement such as `EXCLUSION`, or `END`";

pub fn parse_design(text: &str) -> Result<Design> {
    recover_design(text).into_complete()
}

/// There is no tree if the synchronizer's heading or classes are lost.
pub fn recover_design(text: &str) -> Recovered<Option<Design>> {
    recover(&DESIGN, text, |input| {
        let (rest, (before, synchronizer, between, sentinel, after)) = (
            parts("`CONST`, `DEFINE` or `SYNCHRONIZER`", &["SYNCHRONIZER"]),
            synchronizer,
            parts("`SENTINEL` or a property", &["SENTINEL"]),
            opt(sentinel).map(Option::flatten),
            parts("the end", &[]),
        )
            .parse(input)?;
        let surroundings = Program { parts: [before, between, after].concat() };
        let names = input
            .tokens_from(0)
            .iter()
            .filter(|token| token.kind == Kind::Name || token.is_any(KEYWORDS));
        let names = names.map(|token| token.text.to_string()).collect();
        let design =
            synchronizer.map(|synchronizer| Design { surroundings, synchronizer, sentinel, names });
        kept_or_dropped(design, input, rest)
    })
}

fn parts<'a>(follower: &'static str, until: &'static [&str]) -> impl Rule<'a, Vec<Part>> {
    sections(follower, until, alt((constants(follower), definitions(follower), clause)))
}

fn synchronizer(input: Stream) -> Parsed<Option<Synchronizer>> {
    let keyword = required("`CONST`, `DEFINE` or `SYNCHRONIZER`", fixed("SYNCHRONIZER"));
    let (rest, (name, classes, operations, variables, changes, mut statements)) = (
        part(preceded(keyword, required_name)),
        part(delimited(expect("CLASSES"), comma_list(class), expect(";"))),
        part(opt(preceded(fixed("OPERATIONS"), of_classes))),
        variables,
        items(STATEMENT, change),
        terminated(items(STATEMENT, statement), end),
    )
        .parse(input)?;
    number_namesakes(&mut statements);
    let (operations, span) = (operations.flatten().unwrap_or_default(), rest.since(&input));
    let synchronizer = name.zip(classes).map(|(name, classes)| Synchronizer {
        name,
        classes,
        operations,
        variables,
        changes,
        statements,
        span,
    });
    Ok((rest, synchronizer))
}

fn end(input: Stream) -> Parsed<()> {
    let word = input.peek();
    if word.is_any(&["CLASSES", "OPERATIONS", "VAR", "ON"]) {
        let error = ErrorKind::Syntax.at(word.span, format!("`{}` comes too late", word.text));
        let order = "the order is `CLASSES`, `OPERATIONS`, `VAR`, `ON`, statements";
        return Ok((leave_block(input, error.help(order)), ()));
    }
    block_end(STATEMENT).parse(input)
}

fn class(input: Stream) -> Parsed<Class> {
    let clients = delimited(
        required("the number of clients, as in `[3]`", fixed("[")),
        expression,
        expect("]"),
    );
    let parameter = separated_pair(plain_name, expect(":"), value_type)
        .map(|(index, of)| Parameter { index, of });
    let parameters = opt(delimited(fixed("("), comma_list(parameter), expect(")")));
    (plain_name, clients, parameters.map(Option::unwrap_or_default), opt(access_mark))
        .map(|(name, clients, parameters, access)| Class { name, clients, parameters, access })
        .parse(input)
}

fn subject(input: Stream) -> Parsed<Name> {
    delimited(expect("("), required_name, expect(")")).parse(input)
}

fn change(input: Stream) -> Parsed<Change> {
    let event =
        alt((fixed("Start").map(|_| Primitive::Start), fixed("Term").map(|_| Primitive::Term)));
    let assignments = delimited(expect("DO"), comma_list(assignment), expect(";"));
    preceded(fixed("ON"), (required("`Start` or `Term`", event), subject, assignments))
        .map(|(event, subject, assignments)| Change { event, subject, assignments })
        .parse(input)
}

fn statement(input: Stream) -> Parsed<Statement> {
    let (keyword, is_strict) = opt(fixed("STRICT")).map(|strict| strict.is_some()).parse(input)?;
    let demand: fn(Stream) -> Parsed<Demand> = match keyword.peek().text {
        "PRIORITY" if is_strict => |input| priority(true, input),
        _ if is_strict => return fail(keyword.unexpected("`PRIORITY`")),
        "PRIORITY" => |input| priority(false, input),
        "CONSTRAINT" => constraint,
        "INVARIANT" => |input| expression.map(Demand::Invariant).parse(input),
        "EXCLUSION" => exclusion,
        "SCHEDULING" => |input| expression.map(Demand::Scheduling).parse(input),
        _ => return mismatch(),
    };
    let (start, name) =
        opt(delimited(fixed("NAME"), required_name, expect(":="))).parse(keyword.advance())?;
    let (end, demand) = demand(start)?;
    let name = name.unwrap_or(named(keyword.peek().span, keyword.peek().text));
    Ok((expect(";")(end)?.0, Statement { name, demand, span: end.since(&start) }))
}

/// Unnamed statements are `exclusion`, `exclusion_2` and so on. So far they have their keywords.
fn number_namesakes(statements: &mut [Statement]) {
    for keyword in ["CONSTRAINT", "INVARIANT", "EXCLUSION", "PRIORITY", "SCHEDULING"] {
        let unnamed = statements.iter_mut().filter(|statement| statement.name.text == keyword);
        for (statement, number) in unnamed.zip(1..) {
            let suffix = if number == 1 { String::new() } else { format!("_{number}") };
            statement.name.text = keyword.to_lowercase() + &suffix;
        }
    }
}

fn constraint(input: Stream) -> Parsed<Demand> {
    (expect("Start"), subject, expect("ONLYIF"), expression)
        .map(|(_, subject, _, condition)| Demand::Constraint { subject, condition })
        .parse(input)
}

fn exclusion(input: Stream) -> Parsed<Demand> {
    separated_pair(required_name, expect("EXCLUDES"), comma_list(required_name))
        .map(|(class, others)| Demand::Exclusion(class, others))
        .parse(input)
}

fn priority(is_strict: bool, input: Stream) -> Parsed<Demand> {
    (required_name, expect(">"), required_name, opt(preceded(fixed("WHEN"), expression)))
        .map(|(higher, _, lower, condition)| Demand::Priority {
            is_strict,
            higher,
            lower,
            condition,
        })
        .parse(input)
}
