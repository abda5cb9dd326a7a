//! The grammar of a monitor with its process types.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, peek, value};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::tree::*;
use crate::diagnostic::{ErrorKind, Result};
use crate::syntax::access::access_mark;
use crate::syntax::arc::assignments;
use crate::syntax::build::{boolean, node};
use crate::syntax::driver::{Recovered, recover};
use crate::syntax::expression::{domain, expression};
use crate::syntax::recovery::*;
use crate::syntax::skel::{self, Part, Program, clause, constants, declarations, own_name, types};
use crate::syntax::stream::*;
use crate::syntax::terminal::*;
use crate::syntax::token::{Dialect, Kind, tokenize};
use crate::syntax::tree::{Binder, Expression, Form, Name, Quantified, Quantifier, Type};

/// Reserved only in a file with a monitor.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "MONITOR", "SYNCH", "WAIT", "IN", "THEN", "TRY", "NEXT", "EITHER", "OR", "AND", "WAKE", "RETRY",
    "ONE", "ALL", "ASSERT", "AT", "MOST", "CALL",
];

/// Whether `text` has the heading of a monitor.
pub fn is_monitor(text: &str) -> bool {
    if !text.contains("MONITOR") {
        return false;
    }
    let tokens = tokenize(Dialect::Skel, text).unwrap_or_default();
    let is_part =
        |text| ["STATES", "VAR", "DEFINE", "CONST", "TYPE", "SYNCH", "END"].contains(&text);
    tokens.windows(3).any(|three| {
        three[0].text == "MONITOR" && three[1].kind == Kind::Name && is_part(three[2].text)
    })
}

const MONITOR: Notation = Notation {
    dialect: Dialect::Skel,
    reserved: KEYWORDS,
    has_protocol_forms: true,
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
    const AFTER_TYPES: &[&str] = &[
        "CONST",
        "TYPE",
        "COMPASSION",
        "VAR",
        "DEFINE",
        "INIT",
        "JUSTICE",
        "CTLSPEC",
        "LTLSPEC",
        "INVARSPEC",
    ];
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
    alt((constants(follower), types(follower), declarations(follower)))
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
    let parameters = opt(delimited(fixed("("), comma_list(parameter), expect(")")));
    let (rest, (_, heading, conditionals)) =
        (fixed("SYNCH"), part((function_name, parameters)), conditionals).parse(input)?;
    let function = heading.filter(|_| !conditionals.is_empty()).map(|(name, parameters)| {
        let parameters = parameters.unwrap_or_default();
        Synch { name, parameters, conditionals, arguments: Vec::new(), member: None }
    });
    kept_or_dropped(function, input, rest)
}

/// It stands in no expression, so it may be the letter of a temporal operator, as `V` is.
fn function_name(input: Stream) -> Parsed<Name> {
    let token = input.peek();
    if token.is_reserved_word() && token.text.len() == 1 {
        return Ok((input.advance(), Name { text: token.text.to_string(), span: token.span }));
    }
    required_name(input)
}

/// `index : domain`
fn parameter(input: Stream) -> Parsed<Binder> {
    let last_named = |input| match ends_list(input) {
        true => name.map(Type::Named).parse(input),
        false => mismatch(),
    };
    separated_pair(required_name, expect(":"), alt((last_named, domain)))
        .map(|(index, domain)| Binder { index, domain })
        .parse(input)
}

fn ends_list(input: Stream) -> bool {
    input.ahead(1).is(")")
}

fn call(input: Stream) -> Parsed<Call> {
    (function_name, opt(delimited(fixed("("), comma_list(expression), expect(")"))))
        .map(|(name, arguments)| Call { name, arguments: arguments.unwrap_or_default() })
        .parse(input)
}

/// The place in the text up to which `input` has been read.
fn position(input: Stream) -> Parsed<usize> {
    Ok((input, input.previous().span.range().end))
}

fn wait_set(input: Stream) -> Parsed<Name> {
    let (rest, set) = required_name(input)?;
    if !rest.peek().is("[") {
        return Ok((rest, set));
    }
    let error = ErrorKind::Syntax.at(rest.peek().span, "a wait set has no index");
    fail(error.help("let all wait in one set, and `RETRY ALL` of it: each tests its own condition"))
}

fn conditional(input: Stream) -> Parsed<Conditional> {
    let sources = alt((value(Vec::new(), fixed("*")), comma_list(name)));
    let target = required("a state or `*`", alt((value(None, fixed("*")), name.map(Some))));
    let guard = opt(preceded(fixed("WHEN"), expression));
    let way_out = opt(preceded((fixed("OR"), expect("CALL")), call));
    let wait = opt(preceded((fixed("WAIT"), expect("IN")), (wait_set, way_out)));
    let plan = opt(preceded(fixed("THEN"), priorities)).map(Option::unwrap_or_default);
    let (rest, (sources, _, target, guard, assignments, assignments_end, wait, priorities, _)) =
        (sources, expect("->"), target, guard, assignments, position, wait, plan, expect(";"))
            .parse(input)?;
    let span = rest.since(&input);
    let (waits_in, gives_up_by) = wait.map_or((None, None), |(set, by)| (Some(set), by));
    let conditional = Conditional {
        span,
        sources,
        target,
        guard,
        assignments,
        assignments_end,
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
    let (before, (retries, takes_all, set)) = (verb, amount, wait_set).parse(input)?;
    let (rest, (assignments, assignments_end)) = (assignments, position).parse(before)?;
    if retries && !assignments.is_empty() {
        let error = ErrorKind::Syntax.at(rest.since(&before), "only `WAKE` takes a `DO`");
        return fail(error.help("a process that retries makes the assignments of its own call"));
    }
    Ok((rest, Action { retries, takes_all, set, assignments, assignments_end }))
}

fn process_type(input: Stream) -> Parsed<Option<ProcessType>> {
    const SECTION: &str = "a code section or `END`";
    if !input.peek().is_any(&["FAIR", "PROCESS"]) {
        return mismatch();
    }
    let fairness =
        alt((value(true, (fixed("FAIR"), expect("PROCESS"))), value(false, fixed("PROCESS"))));
    let number = opt(preceded(fixed("["), terminated(members, expect("]"))));
    let sections = items1("the name of a code section", SECTION, section);
    let (rest, (heading, sections, ())) =
        (part((fairness, own_name, number)), sections, block_end(SECTION)).parse(input)?;
    let heading = heading.filter(|_| !sections.is_empty());
    let of_type = heading.map(|(is_fair, name, members)| {
        let (number, family) =
            members.map_or((None, None), |(number, family)| (Some(number), family));
        ProcessType { is_fair, name, number, family, sections }
    });
    kept_or_dropped(of_type, input, rest)
}

/// The number of a type, and its index if it is a family.
fn members(input: Stream) -> Parsed<(Expression, Option<Binder>)> {
    if !input.ahead(1).is(":") {
        return expression.map(|number| (number, None)).parse(input);
    }
    let (rest, binder) = parameter(input)?;
    let all =
        Quantified { quantifier: Quantifier::Count, binder: binder.clone(), body: boolean(true) };
    let number = Expression { span: rest.since(&input), ..node(Form::Quantified(Box::new(all))) };
    Ok((rest, (number, Some(binder))))
}

fn section(input: Stream) -> Parsed<Section> {
    let assertion = opt(preceded(fixed("ASSERT"), expression));
    let bound = opt(preceded((fixed("AT"), expect("MOST")), expression));
    (name, opt(access_mark), assertion, bound, delimited(expect("CALL"), call, expect(";")))
        .map(|(name, access, assertion, bound, call)| Section {
            name,
            access,
            assertion,
            bound,
            call,
        })
        .parse(input)
}
