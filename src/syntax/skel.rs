//! The tree of a `.skel` program, and its grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::driver::{Recovered, parse_at, recover};
use super::expression::{bounds, expression, place};
use super::recovery::*;
use super::smv::specification;
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, SKEL_KEYWORDS, spellings};
use super::tree::*;
use super::types::value_type;
use crate::budget::checkpoint;
use crate::diagnostic::{ErrorKind, Result, Span};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Constants(Vec<Definition>),
    Variables(Vec<Declaration>),
    Definitions(Vec<Definition>),
    Process(Process),
    Initial(Expression),
    Justice(Expression),
    Specification(Specification),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub name: Name,
    pub of: Type,
    pub initial: Option<Expression>,
}

/// What the scheduler owes a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheduling {
    Unfair,
    Fair,
    StronglyFair,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Process {
    pub scheduling: Scheduling,
    pub name: Name,
    pub family: Option<Binder>,
    /// Its own variables and definitions.
    pub parts: Vec<Part>,
    /// A numbered copy has its number in the name, as in `trying#2`.
    pub states: Vec<Name>,
    pub arcs: Vec<Arc>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arc {
    /// A state, or `*`.
    pub source: Name,
    pub target: Name,
    pub guard: Option<Expression>,
    /// The `?`, if the guard has one.
    pub open: Option<Name>,
    pub assignments: Vec<Definition>,
}

impl Program {
    pub fn processes(&self) -> impl Iterator<Item = &Process> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Process(process) = part { Some(process) } else { None })
    }

    pub fn processes_mut(&mut self) -> impl Iterator<Item = &mut Process> {
        self.parts
            .iter_mut()
            .filter_map(|part| if let Part::Process(process) = part { Some(process) } else { None })
    }

    /// Adds a shared variable, after those that stand before the first process.
    pub fn declare(&mut self, variable: Declaration) {
        let place = self
            .parts
            .iter()
            .position(|part| matches!(part, Part::Process(_)))
            .unwrap_or(self.parts.len());
        match self.parts[..place].last_mut() {
            Some(Part::Variables(variables)) => variables.push(variable),
            _ => self.parts.insert(place, Part::Variables(vec![variable])),
        }
    }

    pub fn undeclare(&mut self, name: &str) {
        self.parts.retain_mut(|part| {
            let Part::Variables(variables) = part else { return true };
            variables.retain(|variable| variable.name.text != name);
            !variables.is_empty()
        });
    }

    /// Replaces the value of a `CONST` by the expression in `value`.
    pub fn define(&mut self, name: &str, value: &str) -> Result<()> {
        let refusal =
            |problem: String| ErrorKind::Option.at(None, format!("`-D {name}={value}`: {problem}"));
        let constants = self.parts.iter_mut().flat_map(|part| match part {
            Part::Constants(constants) => &mut constants[..],
            _ => &mut [],
        });
        let (names, mut values): (Vec<_>, Vec<_>) =
            constants.map(|c| (c.name.to_string(), &mut c.value)).unzip();
        let Some(place) = names.iter().position(|other| other == name) else {
            return Err(refusal(format!("there is no `CONST {name}`"))
                .suggest(name, names.iter().map(String::as_str)));
        };
        // Errors in the new value point at the old one, which has a place in the file.
        let span = values[place].span;
        *values[place] = parse_at(Dialect::Skel, value, span, expression)
            .map_err(|error| refusal(error.to_string()))?;
        Ok(())
    }
}

impl Process {
    /// The pairs of states that an arc joins, by their places in the list.
    pub fn ends(&self, arc: &Arc) -> Vec<(usize, usize)> {
        let places = |end: &Name| -> Vec<usize> {
            (0..self.states.len())
                .filter(|&at| end.text == "*" || self.states[at] == *end)
                .collect()
        };
        let (sources, targets) = (places(&arc.source), places(&arc.target));
        let is_definite = arc.source.text != "*" && arc.target.text != "*";
        let pairs = sources
            .iter()
            .flat_map(|&source| targets.iter().map(move |&to| (source, to)))
            .inspect(|_| checkpoint());
        pairs.filter(|(source, target)| is_definite || source != target).collect()
    }
}

/// The name of a state without its number.
pub fn region(state: &str) -> &str {
    // A `#` inside a quoted name is part of that.
    state.rsplit_once('#').filter(|_| !state.ends_with('"')).map_or(state, |(name, _)| name)
}

/// Whether `text` reads like a program rather than like SMV modules.
pub fn is_program(text: &str) -> bool {
    let first = |test: fn(&str, &str) -> bool| {
        let mark = |word| ["MODULE", "PROCESS", "CONST"].into_iter().find(|mark| test(word, mark));
        spellings(Dialect::Skel, text).find_map(mark)
    };
    let mark = first(|word, mark| word == mark).or_else(|| first(str::eq_ignore_ascii_case));
    mark.is_some_and(|mark| mark != "MODULE")
}

/// An expression that stands in no source.
pub fn parse_expression(text: &str) -> Result<Expression> {
    parse_at(Dialect::Skel, text, Span::default(), expression)
}

const PROGRAM: Notation = Notation {
    is_anchor,
    is_item: |input| is_declaration_or_definition(input) || arc(input).is_ok(),
    ..Notation::plain(Dialect::Skel)
};

pub(super) fn is_anchor(input: &Stream) -> bool {
    input.peek().is_any(SKEL_KEYWORDS) && !input.peek().is_any(&["WHEN", "DO"])
}

pub(super) fn is_declaration_or_definition(input: Stream) -> bool {
    declaration(input).is_ok() || definition(input).is_ok()
}

pub fn parse_program(text: &str) -> Result<Program> {
    recover_program(text).into_result()
}

/// A process with a broken heading or list of states is dropped.
pub fn recover_program(text: &str) -> Recovered<Program> {
    const SECTION: &str = "a section such as `VAR` or `PROCESS`";
    recover(&PROGRAM, text, |input| {
        let process = process.map(|process| process.map(Part::Process));
        let other = alt((constants(SECTION), declarations(SECTION), clause)).map(Some);
        let (rest, parts) =
            nonempty(SECTION, sections(SECTION, &[], alt((other, process))))(input)?;
        Ok((rest, Program { parts: parts.into_iter().flatten().collect() }))
    })
}

/// A `CONST` section. An error says that `follower` was expected in place of what is no constant.
pub(super) fn constants<'a>(follower: &'static str) -> impl Rule<'a, Part> {
    preceded(fixed("CONST"), items(follower, definition)).map(Part::Constants)
}

pub(super) fn definitions<'a>(follower: &'static str) -> impl Rule<'a, Part> {
    preceded(fixed("DEFINE"), items(follower, definition)).map(Part::Definitions)
}

/// A `VAR` or a `DEFINE` section.
pub(super) fn declarations<'a>(follower: &'static str) -> impl Rule<'a, Part> {
    let variables = preceded(fixed("VAR"), items(follower, declaration)).map(Part::Variables);
    alt((variables, definitions(follower)))
}

pub(super) fn declaration(input: Stream) -> Parsed<Declaration> {
    (name, expect(":"), value_type, opt(preceded(fixed(":="), expression)), expect(";"))
        .map(|(name, _, of, initial, _)| Declaration { name, of, initial })
        .parse(input)
}

pub(super) fn definition(input: Stream) -> Parsed<Definition> {
    (name, expect(":="), expression, expect(";"))
        .map(|(name, _, value, _)| Definition { name: name.into(), value })
        .parse(input)
}

pub(super) fn clause(input: Stream) -> Parsed<Part> {
    let initial = preceded(fixed("INIT"), expression).map(Part::Initial);
    let justice = preceded(fixed("JUSTICE"), expression).map(Part::Justice);
    terminated(alt((initial, justice, specification.map(Part::Specification))), optional_semicolon)
        .parse(input)
}

fn process(input: Stream) -> Parsed<Option<Process>> {
    const ARC: &str = "an arc or `END`";
    if !input.peek().is_any(&["STRONGLY", "FAIR", "PROCESS"]) {
        return mismatch();
    }
    let states = delimited(
        expect("STATES"),
        comma_list(required("the name of a state", state)),
        expect(";"),
    );
    let (rest, (heading, parts, states, arcs, ())) = (
        part(heading),
        many0(declarations("`STATES`")),
        part(states),
        items(ARC, arc),
        block_end(ARC),
    )
        .parse(input)?;
    let process = heading.zip(states).map(|((scheduling, name, family), states)| Process {
        scheduling,
        name,
        family,
        parts,
        states,
        arcs,
    });
    kept_or_dropped(process, input, rest)
}

fn heading(input: Stream) -> Parsed<(Scheduling, Name, Option<Binder>)> {
    let scheduling = alt((
        (fixed("STRONGLY"), expect("FAIR"), expect("PROCESS")).map(|_| Scheduling::StronglyFair),
        (fixed("FAIR"), expect("PROCESS")).map(|_| Scheduling::Fair),
        fixed("PROCESS").map(|_| Scheduling::Unfair),
    ));
    let family =
        delimited(fixed("["), separated_pair(required_name, expect(":"), bounds), expect("]"))
            .map(|(index, (low, high))| Binder { index, low, high });
    terminated((scheduling, own_name, opt(family)), before_anchor("`STATES`")).parse(input)
}

pub(super) fn own_name(input: Stream) -> Parsed<Name> {
    let token = input.peek();
    if token.is_reserved_word()
        && token.text.len() <= 3
        && token.text != "VAR"
        && token.text != "END"
    {
        return fail(reserved(token));
    }
    required_name(input)
}

fn state(input: Stream) -> Parsed<Name> {
    let (rest, (name, copy)) =
        (name, opt(preceded(fixed("#"), required("a number", number::<u32>)))).parse(input)?;
    let text = copy.map_or(name.text.clone(), |copy| format!("{}#{copy}", name.text));
    Ok((rest, Name { text, span: rest.since(&input) }))
}

fn sign<'a>(text: &'static str) -> impl Parser<Stream<'a>, Output = Name, Error = Problem> {
    fixed(text).map(move |span: Span| Name { text: text.to_string(), span })
}

pub(super) fn assignment(input: Stream) -> Parsed<Definition> {
    separated_pair(required("a variable", place), expect(":="), expression)
        .map(|(name, value)| Definition { name, value })
        .parse(input)
}

/// Those after a `DO`, if one is next.
pub(super) fn assignments(input: Stream) -> Parsed<Vec<Definition>> {
    opt(preceded(fixed("DO"), comma_list(assignment))).map(Option::unwrap_or_default).parse(input)
}

fn arc(input: Stream) -> Parsed<Arc> {
    let end = || alt((sign("*"), state));
    let guard = alt((
        sign("?").map(|open| (None, Some(open))),
        (expression.map(Some), opt(preceded(fixed("&"), sign("?")))),
    ));

    let label = (opt(preceded(fixed("WHEN"), guard)), assignments);
    (end(), expect("->"), required("a state", end()), label, expect(";"))
        .map(|(source, _, target, (guard, assignments), _)| {
            let (guard, open) = guard.unwrap_or_default();
            Arc { source, target, guard, open, assignments }
        })
        .parse(input)
}
