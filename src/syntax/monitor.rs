//! The tree of a monitor with its process types, and its grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, peek, value};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded};

use super::access::{Access, access_mark};
use super::arc::assignments;
use super::driver::{Recovered, recover};
use super::expression::expression;
use super::recovery::*;
use super::skel::{
    self, Part, Program, clause, constants, declarations, own_name, parse_expression,
};
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind, tokenize};
use super::tree::{Definition, Expression, Name};
use crate::diagnostic::{ErrorKind, Result, Span};

/// Reserved only in a file with a monitor.
#[rustfmt::skip]
pub(super) const KEYWORDS: &[&str] = &[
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
    /// After `OR CALL`: the synch function by which the waiter may go back to its section.
    pub gives_up_by: Option<Name>,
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
    /// Its `READS` or `WRITES`, with the place of that word.
    pub access: Option<(Access, Span)>,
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

    /// The place of its first `READS` or `WRITES`, if it protects data.
    pub fn first_access(&self) -> Option<Span> {
        self.types.iter().flat_map(|one| &one.sections).find_map(|one| Some(one.access?.1))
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

const MONITOR: Notation = Notation {
    dialect: Dialect::Skel,
    reserved: KEYWORDS,
    has_protocol_forms: false,
    is_anchor: |input| skel::is_anchor(input) || input.peek().is_any(&["MONITOR", "SYNCH"]),
    is_item: |input| {
        skel::is_declaration_or_definition(input)
            || conditional(input).is_ok()
            || section(input).is_ok()
    },
    type_argument: |_| mismatch(),
};

const FUNCTION: &str = "`SYNCH` or `END`";

pub fn parse_monitor(text: &str) -> Result<Monitor> {
    recover_monitor(text).into_complete()
}

/// There is no tree if the monitor's heading, all its states or all process types are lost.
pub fn recover_monitor(text: &str) -> Recovered<Option<Monitor>> {
    const PROPERTY: &str = "a property, or the end";
    const AFTER_TYPES: &[&str] =
        &["CONST", "VAR", "DEFINE", "INIT", "JUSTICE", "CTLSPEC", "LTLSPEC", "INVARSPEC"];
    recover(&MONITOR, text, |input| {
        let before = sections("`MONITOR`", &["MONITOR"], shared("`MONITOR`"));
        let first_type = part(required("`PROCESS`", peek(alt((fixed("FAIR"), fixed("PROCESS"))))));
        let types = preceded(first_type, sections(PROPERTY, AFTER_TYPES, process_type));
        let after = sections(PROPERTY, &[], alt((shared(PROPERTY), clause)));
        let (rest, (before, monitor, types, after)) =
            (before, monitor, types, after).parse(input)?;
        let types = Vec::from_iter(types.into_iter().flatten());
        let whole = monitor.filter(|_| !types.is_empty()).map(|monitor| {
            let core = Program { parts: [before, monitor.core.parts, after].concat() };
            Monitor { core, types, ..monitor }
        });
        kept_or_dropped(whole, input, rest)
    })
}

fn shared<'a>(follower: &'static str) -> impl Rule<'a, Part> {
    alt((constants(follower), declarations(follower)))
}

fn monitor(input: Stream) -> Parsed<Option<Monitor>> {
    let keyword = required("`MONITOR`", fixed("MONITOR"));
    let heading = part(delimited(keyword, own_name, before_anchor("`STATES`")));
    let states = preceded(part(expect("STATES")), items1("the name of a state", FUNCTION, state));
    let (rest, (name, parts, states, functions, ())) =
        (heading, many0(shared("`STATES`")), states, many0(function), block_end(FUNCTION))
            .parse(input)?;
    let (core, functions) = (Program { parts }, functions.into_iter().flatten().collect());
    let name = name.filter(|_| !states.is_empty());
    Ok((rest, name.map(|name| Monitor { name, core, states, functions, types: Vec::new() })))
}

fn state(input: Stream) -> Parsed<(Name, Expression)> {
    (name, delimited(expect(":="), expression, expect(";"))).parse(input)
}

fn function(input: Stream) -> Parsed<Option<Synch>> {
    let conditionals = items1("a state or `*`", FUNCTION, conditional);
    let (rest, (_, name, conditionals)) =
        (fixed("SYNCH"), part(required_name), conditionals).parse(input)?;
    let name = name.filter(|_| !conditionals.is_empty());
    kept_or_dropped(name.map(|name| Synch { name, conditionals }), input, rest)
}

fn conditional(input: Stream) -> Parsed<Conditional> {
    let sources = alt((value(Vec::new(), fixed("*")), comma_list(name)));
    let target = required("a state or `*`", alt((value(None, fixed("*")), name.map(Some))));
    let guard = opt(preceded(fixed("WHEN"), expression));
    let way_out = opt(preceded((fixed("OR"), expect("CALL")), required_name));
    let wait = opt(preceded((fixed("WAIT"), expect("IN")), (required_name, way_out)));
    let plan = opt(preceded(fixed("THEN"), priorities)).map(Option::unwrap_or_default);
    let (rest, (sources, _, target, guard, assignments, wait, priorities, _)) =
        (sources, expect("->"), target, guard, assignments, wait, plan, expect(";"))
            .parse(input)?;
    let span = rest.since(&input);
    let (waits_in, gives_up_by) = wait.map_or((None, None), |(set, by)| (Some(set), by));
    let conditional = Conditional {
        span,
        sources,
        target,
        guard,
        assignments,
        waits_in,
        gives_up_by,
        priorities,
    };
    Ok((rest, conditional))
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

fn process_type(input: Stream) -> Parsed<Option<ProcessType>> {
    const SECTION: &str = "a code section or `END`";
    if !input.peek().is_any(&["FAIR", "PROCESS"]) {
        return mismatch();
    }
    let fairness =
        alt((value(true, (fixed("FAIR"), expect("PROCESS"))), value(false, fixed("PROCESS"))));
    let number = opt(delimited(fixed("["), expression, expect("]")));
    let sections = items1("the name of a code section", SECTION, section);
    let (rest, (heading, sections, ())) =
        (part((fairness, own_name, number)), sections, block_end(SECTION)).parse(input)?;
    let heading = heading.filter(|_| !sections.is_empty());
    let of_type =
        heading.map(|(is_fair, name, number)| ProcessType { is_fair, name, number, sections });
    kept_or_dropped(of_type, input, rest)
}

fn section(input: Stream) -> Parsed<Section> {
    let assertion = opt(preceded(fixed("ASSERT"), expression));
    let bound = opt(preceded((fixed("AT"), expect("MOST")), expression));
    (
        name,
        opt(access_mark),
        assertion,
        bound,
        delimited(expect("CALL"), required_name, expect(";")),
    )
        .map(|(name, access, assertion, bound, call)| Section {
            name,
            access,
            assertion,
            bound,
            call,
        })
        .parse(input)
}
