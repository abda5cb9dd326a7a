//! The tree of a `.skel` program, and its grammar.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

pub use super::access::{Access, AccessClause};
use super::access::{access_clause, misplaced_access, next_access};
pub use super::arc::{Arc, Scheduling};
use super::arc::{arc, is_for, is_named_arc, scheduling, state};
use super::driver::{Recovered, parse_at, recover};
use super::expression::{domain, expression};
use super::recovery::*;
use super::smv::specification;
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind, SKEL_KEYWORDS, spellings};
use super::tree::*;
use super::types::value_type;
use crate::budget::checkpoint;
use crate::diagnostic::{ErrorKind, Result, Span, ceilings};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Constants(Vec<Definition>),
    Types(Vec<NamedType>),
    Variables(Vec<Declaration>),
    Definitions(Vec<Definition>),
    Process(Process),
    Initial(Expression),
    Justice(Expression),
    Compassion([Expression; 2]),
    Specification(Specification),
    /// Only a process has one.
    Access(AccessClause),
}

impl Part {
    /// The property that states `claim`, and has no name.
    pub fn claiming(claim: Claim) -> Part {
        Part::Specification(Specification { name: None, claim, context: None })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub name: Name,
    pub of: Type,
    pub initial: Option<Expression>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Process {
    pub scheduling: Scheduling,
    pub name: Name,
    /// The indices of a family, and none for a single process.
    pub family: Vec<Binder>,
    /// Its own variables, definitions, fairness conditions, `READS` and `WRITES`.
    pub parts: Vec<Part>,
    /// A numbered copy has its number in the name, as in `trying#2`. A process without `STATES`
    /// has one, whose name is empty.
    pub states: Vec<Name>,
    pub arcs: Vec<Arc>,
}

/// How the members of a family are numbered.
#[derive(Clone, Copy)]
pub struct Numbering<'a> {
    pub index: &'a Name,
    pub range: &'a Type,
    pub low: &'a Expression,
    pub high: &'a Expression,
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

    /// What `of` stands for, if it is the name of a type, and else itself.
    pub fn resolved<'a>(&'a self, of: &'a Type) -> &'a Type {
        let sections = self.parts.iter().map(|part| match part {
            Part::Types(types) => &types[..],
            _ => &[],
        });
        let types = sections.flatten();
        let meaning = |&of: &&'a Type| match of {
            Type::Named(name) => types.clone().find(|one| one.name == *name).map(|one| &one.of),
            _ => None,
        };
        // Names that go round in a circle are an error, which typing reports.
        std::iter::successors(Some(of), meaning)
            .take(types.clone().count() + 1)
            .last()
            .unwrap_or(of)
    }

    /// The index of a family that has just one, over a range that may have a name.
    pub fn numbering<'a>(&'a self, process: &'a Process) -> Option<Numbering<'a>> {
        if let [only] = &process.family[..] { self.numbered(only) } else { None }
    }

    /// `None` unless the index runs over a range.
    pub fn numbered<'a>(
        &'a self,
        Binder { index, domain: range }: &'a Binder,
    ) -> Option<Numbering<'a>> {
        let (low, high) = self.resolved(range).bounds()?;
        Some(Numbering { index, range, low, high })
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
    /// Whether it lists its states.
    pub fn has_states(&self) -> bool {
        !self.states[0].text.is_empty()
    }

    /// Its `READS` and `WRITES`.
    pub fn access_clauses(&self) -> impl Iterator<Item = &AccessClause> {
        self.parts
            .iter()
            .filter_map(|part| if let Part::Access(clause) = part { Some(clause) } else { None })
    }

    /// What a member may do with the protected data in the states of that name.
    pub fn access(&self, region: &str) -> Option<Access> {
        let lists = |clause: &&AccessClause| clause.states.iter().any(|state| state.text == region);
        self.access_clauses().find(lists).map(|clause| clause.access)
    }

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
    is_item: |input| is_declaration_or_definition(input) || arc(true, input).is_ok(),
    ..Notation::plain(Dialect::Skel)
};

pub(super) fn is_anchor(input: &Stream) -> bool {
    input.peek().is_any(SKEL_KEYWORDS) && !input.peek().is_any(&["WHEN", "DO"])
        || is_unreserved_anchor(input)
}

/// Files may use `TYPE`, `COMPASSION`, `READS` and `WRITES` as names, so what follows them tells.
fn is_unreserved_anchor(input: &Stream) -> bool {
    starts_types(input)
        || starts_compassion(input)
        || next_access(input).is_some()
        || input.has_protocol_forms() && is_named_arc(input)
}

fn starts_types(input: &Stream) -> bool {
    let (before, after) = (input.previous(), input.ahead(1));
    let is_entry = match after.kind {
        // After a name, these two are operators of LTL.
        Kind::Name if !matches!(after.text, "W" | "R") => true,
        _ => !after.is_sign() && input.ahead(2).is(":="),
    };
    let is_empty = (input.offset() == 0 || before.is_any(&[";", "END"]))
        && (after.kind == Kind::End || after.is_any(SKEL_KEYWORDS));
    input.has_protocol_forms() && input.peek().text == "TYPE" && (is_entry || is_empty)
}

fn starts_compassion(input: &Stream) -> bool {
    input.has_protocol_forms() && input.peek().text == "COMPASSION" && input.ahead(1).is("(")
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
        let stray = misplaced_access("stands outside a process");
        let other = alt((constants(SECTION), types(SECTION), declarations(SECTION), clause, stray))
            .map(Some);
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
    (item_name, expect(":"), value_type, opt(preceded(fixed(":="), expression)), expect(";"))
        .map(|(name, _, of, initial, _)| Declaration { name, of, initial })
        .parse(input)
}

/// The name that starts an item of a section, unless it starts what comes after the section.
fn item_name(input: Stream) -> Parsed<Name> {
    if is_unreserved_anchor(&input) { mismatch() } else { name(input) }
}

pub(super) fn definition(input: Stream) -> Parsed<Definition> {
    let (rest, defined) = item_name(input)?;
    let (rest, name) = match rest.peek().is("(") && input.has_protocol_forms() {
        true => with_parameters(defined, rest)?,
        false => (rest, defined.into()),
    };
    let (rest, value) = delimited(expect(":="), expression, expect(";")).parse(rest)?;
    Ok((rest, Definition::new(name, value)))
}

fn with_parameters(defined: Name, input: Stream) -> Parsed<Expression> {
    let Name { text, span } = &defined;
    if Function::spelled(text).is_some() || matches!(&text[..], "forall" | "exists" | "next") {
        let error = ErrorKind::Name.at(*span, format!("`{text}` is a built-in function"));
        return fail(error.help("choose another name"));
    }
    let parameters = comma_list(required_name.map(Expression::from));
    let (rest, parameters) = delimited(fixed("("), parameters, expect(")")).parse(input)?;
    let span = span.to(rest.previous().span);
    Ok((rest, Expression { form: Form::Apply(Box::new(defined.into()), parameters), span }))
}

pub(super) fn types<'a>(follower: &'static str) -> impl Rule<'a, Part> {
    let named = (item_name, expect(":="), value_type, expect(";"))
        .map(|(name, _, of, _)| NamedType { name, of });
    preceded(keyword(starts_types), items(follower, named)).map(Part::Types)
}

/// A word that is not reserved, where `is_keyword` says that it is no name.
fn keyword<'a>(is_keyword: fn(&Stream) -> bool) -> impl Rule<'a, ()> {
    move |input: Stream<'a>| if is_keyword(&input) { Ok((input.advance(), ())) } else { mismatch() }
}

pub(super) fn clause(input: Stream) -> Parsed<Part> {
    let initial = preceded(fixed("INIT"), expression).map(Part::Initial);
    let stated = alt((initial, specification.map(Part::Specification)));
    alt((assumption, terminated(stated, optional_semicolon))).parse(input)
}

/// A `JUSTICE` or a `COMPASSION`.
fn assumption(input: Stream) -> Parsed<Part> {
    let justice = preceded(fixed("JUSTICE"), expression).map(Part::Justice);
    let pair = separated_pair(expression, expect(","), expression);
    let compassion = preceded(keyword(starts_compassion), delimited(fixed("("), pair, expect(")")))
        .map(|pair| Part::Compassion(pair.into()));
    terminated(alt((justice, compassion)), optional_semicolon).parse(input)
}

/// What a process has after its declarations.
enum Behaviour {
    Arc(Arc),
    Clause(Part),
}

fn process(input: Stream) -> Parsed<Option<Process>> {
    const ARC: &str = "an arc or `END`";
    if !input.peek().is_any(&["STRONGLY", "FAIR", "PROCESS"]) {
        return mismatch();
    }
    let early =
        leading_items(misplaced_access::<()>("names states, but its process has listed none"));
    let (rest, (heading, mut parts, _)) =
        (part(heading), many0(declarations("`STATES` or an arc")), early).parse(input)?;
    let has_states = !is_without_states(rest);
    let (rest, states) = cond(has_states, part(states)).parse(rest)?;
    let arc = (|input| arc(has_states, input)).map(Behaviour::Arc);
    let access = |input| match has_states {
        true => access_clause.map(Part::Access).parse(input),
        false => misplaced_access("names states, but its process lists none")(input),
    };
    let behaviour = alt((alt((assumption, access)).map(Behaviour::Clause), arc));
    let (rest, (behaviours, ())) = (items(ARC, behaviour), block_end(ARC)).parse(rest)?;
    let mut arcs = Vec::new();
    for behaviour in behaviours {
        match behaviour {
            Behaviour::Arc(arc) => arcs.push(arc),
            Behaviour::Clause(clause) => parts.push(clause),
        }
    }
    let process = heading.and_then(|(scheduling, name, family)| {
        let only = || Some(vec![Name { text: String::new(), span: name.span }]);
        Some(Process {
            states: states.unwrap_or_else(only)?,
            scheduling,
            name,
            family,
            parts,
            arcs,
        })
    });
    kept_or_dropped(process, input, rest)
}

/// Whether what is next shows that `STATES` is left out on purpose.
fn is_without_states(input: Stream) -> bool {
    let after_fairness = scheduling(input).map_or(input, |(rest, _)| rest);
    let is_named = after_fairness.ahead(1).is(":") && !after_fairness.ahead(3).is("->");
    is_named
        || after_fairness.peek().is_any(&["END", "JUSTICE", "WHEN", "DO"])
        || is_for(&after_fairness)
        || starts_compassion(&input)
}

fn states(input: Stream) -> Parsed<Vec<Name>> {
    let list = comma_list(required("the name of a state", state));
    delimited(expect("STATES"), list, expect(";")).parse(input)
}

fn heading(input: Stream) -> Parsed<(Scheduling, Name, Vec<Binder>)> {
    let index =
        delimited(fixed("["), separated_pair(required_name, expect(":"), domain), expect("]"))
            .map(|(index, domain)| Binder { index, domain });
    let start = terminated(scheduling, expect("PROCESS"));
    let (rest, heading) = (start, own_name, many0(index)).parse(input)?;
    ceilings::STRUCTURE_DEPTH.admit(heading.2.len(), heading.1.span).map_err(stop)?;
    match is_without_states(rest) {
        true => Ok((rest, heading)),
        false => before_anchor("`STATES`").parse(rest).map(|(rest, ())| (rest, heading)),
    }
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
