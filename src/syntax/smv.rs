//! The modules of an SMV file, and their grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::separated_list0;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::driver::{Recovered, parse_at, recover};
use super::expression::{expression, place};
use super::psl;
use super::recovery::*;
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind, SMV_SECTIONS};
use super::tree::*;
use super::types::{array_type, is_capital_word, value_type};
use crate::diagnostic::{Result, Span};

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub enum Item {
    Variable {
        section: Section,
        name: Expression,
        of: Type,
    },
    Instance(Instance),
    Definition(Definition),
    Constant(Expression),
    Assignment {
        moment: Moment,
        target: Expression,
        value: Expression,
    },
    Constraint(Moment, Expression),
    Justice(Expression),
    Compassion(Expression, Expression),
    Specification(Specification),
    /// `ISA`
    Inclusion(Name),
}

#[derive(Debug)]
pub struct Instance {
    pub name: Expression,
    pub module: Name,
    pub arguments: Vec<Expression>,
    pub is_process: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    State,
    Input,
    Frozen,
}

spelled!(
    /// When an assignment or a constraint is in force.
    Moment { Initially = "INIT", Always = "INVAR", EachStep = "TRANS", }
);

const SMV: Notation = Notation {
    is_anchor: |input| input.peek().is_any(SMV_SECTIONS),
    is_item: |input| declaration(Section::State, input).is_ok() || assignment(input).is_ok(),
    type_argument: array_type,
    ..Notation::plain(Dialect::Smv)
};

const SECTION: &str = "a section such as `VAR` or `ASSIGN`";

/// A module with a broken heading is dropped.
pub fn recover_modules(text: &str) -> Recovered<Vec<Module>> {
    recover(&SMV, text, |mut input| {
        let mut modules = Vec::new();
        loop {
            let (rest, module) = module(input)?;
            modules.extend(module);
            if rest.is_at_end() {
                return Ok((rest, modules));
            }
            input = rest;
        }
    })
}

fn module(input: Stream) -> Parsed<Option<Module>> {
    let body = sections(SECTION, &["MODULE"], section);
    let (rest, (heading, sections)) = (part(heading), body).parse(input)?;
    let items = sections.into_iter().flatten().collect();
    let module = heading.map(|(name, parameters)| Module { name, parameters, items });
    kept_or_dropped(module, input, rest)
}

fn heading(input: Stream) -> Parsed<(Name, Vec<Name>)> {
    let parameters = delimited(fixed("("), separated_list0(fixed(","), name), expect(")"));
    let name = preceded(required("`MODULE`", fixed("MODULE")), required_name);
    (name, terminated(opt(parameters).map(Option::unwrap_or_default), before_anchor(SECTION)))
        .parse(input)
}

fn section(input: Stream) -> Parsed<Vec<Item>> {
    let (keyword, rest) = (input.peek(), input.advance());
    let declarations =
        |section| items(SECTION, move |input| declaration(section, input)).parse(rest);
    match keyword.text {
        "VAR" => declarations(Section::State),
        "IVAR" => declarations(Section::Input),
        "FROZENVAR" => declarations(Section::Frozen),
        "DEFINE" | "MDEFINE" => items(SECTION, definition.map(Item::Definition)).parse(rest),
        "ASSIGN" => items(SECTION, assignment).parse(rest),
        "CONSTANTS" => {
            terminated(separated_list0(fixed(","), place.map(Item::Constant)), expect(";"))
                .parse(rest)
        }
        _ => terminated(clause, optional_semicolon).map(|item| vec![item]).parse(input),
    }
}

fn clause(input: Stream) -> Parsed<Item> {
    let (keyword, rest) = (input.peek(), input.advance());
    if let Some(moment) = Moment::spelled(keyword.text) {
        return expression.map(|condition| Item::Constraint(moment, condition)).parse(rest);
    }
    match keyword.text {
        "FAIRNESS" | "JUSTICE" => expression.map(Item::Justice).parse(rest),
        "COMPASSION" => delimited(expect("("), pair, expect(")"))
            .map(|(request, response)| Item::Compassion(request, response))
            .parse(rest),
        "ISA" => required_name.map(Item::Inclusion).parse(rest),
        _ => specification.map(Item::Specification).parse(input),
    }
}

fn pair(input: Stream) -> Parsed<(Expression, Expression)> {
    separated_pair(expression, expect(","), expression).parse(input)
}

fn declaration(section: Section, input: Stream) -> Parsed<Item> {
    let (rest, name) = terminated(place, expect(":")).parse(input)?;
    let (first, second) = (rest.peek(), rest.ahead(1));
    let names_module = first.kind == Kind::Name
        && (second.is("(") && Function::spelled(first.text).is_none()
            || second.is(";")
            || second.kind != Kind::Fixed && !is_capital_word(&rest.advance()));
    let (rest, item) = if section == Section::State && (first.is("process") || names_module) {
        instance(name, rest)?
    } else {
        value_type(rest).map(|(rest, of)| (rest, Item::Variable { section, name, of }))?
    };
    Ok((expect(";")(rest)?.0, item))
}

fn instance(name: Expression, input: Stream) -> Parsed<Item> {
    let (rest, (process, module, arguments)) =
        (opt(fixed("process")), required_name, arguments).parse(input)?;
    Ok((rest, Item::Instance(Instance { name, module, arguments, is_process: process.is_some() })))
}

fn arguments(input: Stream) -> Parsed<Vec<Expression>> {
    let none = (fixed("("), fixed(")")).map(|_| Vec::new());
    let some = delimited(fixed("("), comma_list(expression), expect(")"));
    opt(alt((none, some))).map(Option::unwrap_or_default).parse(input)
}

/// The arguments in `module(arguments)`, which stands in for what is at `span`.
pub fn parse_top(text: &str, span: Span) -> Result<Vec<Expression>> {
    parse_at(Dialect::Smv, text, span, |input| preceded(required_name, arguments).parse(input))
}

fn definition(input: Stream) -> Parsed<Definition> {
    (place, expect(":="), expression, expect(";"))
        .map(|(name, _, value, _)| Definition::new(name, value))
        .parse(input)
}

fn assignment(input: Stream) -> Parsed<Item> {
    let timed = |keyword, moment| {
        delimited((fixed(keyword), expect("(")), required("a variable", place), expect(")"))
            .map(move |target| (moment, target))
    };
    let always = place.map(|target| (Moment::Always, target));
    let target = alt((timed("init", Moment::Initially), timed("next", Moment::EachStep), always));
    (target, expect(":="), expression, expect(";"))
        .map(|((moment, target), _, value, _)| Item::Assignment { moment, target, value })
        .parse(input)
}

pub(super) fn specification(input: Stream) -> Parsed<Specification> {
    let claim: fn(Stream) -> Parsed<Claim> = match input.peek() {
        token if token.kind != Kind::Fixed => return mismatch(),
        token => match token.text {
            "SPEC" | "CTLSPEC" => |input| expression.map(Claim::Ctl).parse(input),
            "LTLSPEC" => |input| expression.map(Claim::Ltl).parse(input),
            "INVARSPEC" => |input| expression.map(Claim::Invariant).parse(input),
            "COMPUTE" => computation,
            "PSLSPEC" => psl::claim,
            _ => return mismatch(),
        },
    };
    let name = delimited(fixed("NAME"), required("a name", place), expect(":="));
    (opt(name), claim, opt(preceded(fixed("IN"), required("an instance", place))))
        .map(|(name, claim, context)| Specification { name, claim, context })
        .parse(input.advance())
}

fn computation(input: Stream) -> Parsed<Claim> {
    let Some(extreme) = Extreme::spelled(input.peek().text) else {
        return fail(input.unexpected("`MIN` or `MAX`"));
    };
    delimited(expect("["), pair, expect("]"))
        .map(|(from, to)| Claim::Compute(extreme, Box::new([from, to])))
        .parse(input.advance())
}
