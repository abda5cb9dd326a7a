//! A program as one SMV module, in which a variable names the process that takes each step.

mod properties;

use std::collections::BTreeSet;

use super::flat::{Arc, FlatProgram, Member, Term, flatten};
use super::names::Names;
use super::options::{Export, Selection};
use super::smv_claim::has_operator;
use super::text::printable;
use crate::diagnostic::{Result, Source};
use crate::syntax::Within;
use crate::syntax::build::{self, all, any, binary, boolean, integer, name, node, not};
use crate::syntax::skel::{Program, Scheduling};
use crate::syntax::tree::{Claim, Expression, Form, Operator, Precedence, Type};
use crate::system::{Property, Warning};
use crate::typed::Sort;

/// The words that NuSMV or synskel reserve.
const RESERVED: &str = "\
    A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY CONSTRAINT \
    CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN INIT INVAR \
    INVARSPEC ISA ITYPE IVAR Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR MODULE NAME \
    NEXTWFF O PRED PREDICATES PSLSPEC R READ Real S SIMPWFF SPEC T TRANS TRUE U V VAR W WRITE Word \
    X Y Z abs acos array asin atan bool boolean case cos count esac exp extend floor in init \
    integer ln main max min mod next of pi pow process real resize running self signed sin sizeof \
    sqrt swconst tan toint typeof union unsigned uwconst word word1 xnor xor";

fn is_reserved(word: &str) -> bool {
    RESERVED.split(' ').any(|reserved| reserved == word)
}

pub fn export(source: &Source, program: &Program, selection: &Selection) -> Result<Export> {
    let mut names = Names::new(is_reserved);
    let flat = flatten(source, program, &mut names)?;
    let mut writer = Writer::new(&flat, names, selection);
    writer.declarations();
    writer.start();
    flat.members.iter().enumerate().for_each(|(place, member)| writer.moves(place, member));
    writer.frames();
    writer.fairness();
    writer.properties(selection);
    Ok(Export::new(writer.lines.join("\n") + "\n", writer.warnings))
}

struct Writer<'a> {
    program: &'a FlatProgram,
    /// The variable that names the process of a step.
    mover: String,
    /// It is part of the state, and names the last step's process; otherwise it is an input.
    remembers_mover: bool,
    nobody: String,
    /// If any arc is fair: the variable that tells which of its fair arcs the mover takes, counted
    /// from 1. It is remembered if the mover is.
    fair_arc: Option<String>,
    /// For each member, the definition that says whether it has an enabled arc.
    enabled: Vec<String>,
    /// For each member, the variables that some arc of it writes.
    written: Vec<BTreeSet<usize>>,
    names: Names,
    lines: Vec<String>,
    warnings: Vec<Warning>,
}

fn is_strongly_fair(program: &FlatProgram) -> bool {
    let owed = program.members.iter().flat_map(|member| {
        member.fair_arcs.iter().map(|(scheduling, _)| scheduling).chain([&member.scheduling])
    });
    owed.copied().any(|scheduling| scheduling == Scheduling::StronglyFair)
}

fn most_fair_arcs(program: &FlatProgram) -> usize {
    program.members.iter().map(|member| member.fair_arcs.len()).max().unwrap_or(0)
}

/// What the scheduler owes, as a clause.
fn owed(scheduling: Scheduling, enabled: Expression, taken: Expression) -> Option<String> {
    match scheduling {
        Scheduling::Unfair => None,
        Scheduling::Fair => Some(format!("JUSTICE {}", any([not(enabled), taken]))),
        Scheduling::StronglyFair => Some(format!("COMPASSION ({enabled}, {taken})")),
    }
}

fn comment(arc: &Arc) -> Option<String> {
    arc.caption.as_deref().map(|caption| format!("-- {}", printable(caption)))
}

fn next(term: Term) -> Term {
    Term::new(node(Form::Next(Box::new(term.expression))), term.sort)
}

impl<'a> Writer<'a> {
    fn new(program: &'a FlatProgram, mut names: Names, selection: &Selection) -> Self {
        let names_a_mover = |property: &&Property| {
            let claim = program.properties.get(property.number - 1).map(|stated| &stated.claim);
            matches!(claim, Some(Claim::Ctl(formula))
                if has_operator(formula, |operator| operator.process.is_some()))
        };
        let remembers_mover =
            is_strongly_fair(program) || selection.properties.iter().any(names_a_mover);
        let written = |member: &Member| {
            let assigned = member.possible_arcs().flat_map(|arc| arc.assignments.keys().copied());
            assigned.chain(member.state).collect()
        };
        let members = || program.members.iter();
        Writer {
            program,
            mover: names.identifier(if remembers_mover { "last_mover" } else { "mover" }),
            remembers_mover,
            nobody: names.identifier("nobody"),
            fair_arc: (most_fair_arcs(program) > 0)
                .then(|| names.identifier(if remembers_mover { "last_arc" } else { "arc" })),
            enabled: members()
                .map(|one| names.identifier(&format!("{}.enabled", one.path)))
                .collect(),
            written: members().map(written).collect(),
            lines: vec!["-- Exported by synskel. One process takes each step.\nMODULE main".into()],
            warnings: Vec::new(),
            names,
        }
    }

    /// A paragraph under a heading, unless it is empty.
    fn section(&mut self, heading: &str, entries: impl IntoIterator<Item = String>) {
        let entries: Vec<_> = entries.into_iter().collect();
        if !entries.is_empty() {
            self.lines.push(format!("\n{heading}"));
            self.lines.extend(entries);
        }
    }

    /// In a `TRANS`, that process takes the step.
    fn takes_step(&self, process: &str) -> Expression {
        let mover = Term::symbol(&self.mover);
        let mover = if self.remembers_mover { next(mover) } else { mover };
        binary(Operator::Equal, mover.expression, name(process))
    }

    /// The number of the fair arc is `number`, which is 0 for any other step.
    fn has_fair_arc(&self, number: usize) -> Expression {
        let equals = |arc| binary(Operator::Equal, name(arc), integer(number as i128));
        self.fair_arc.as_deref().map_or(boolean(true), equals)
    }

    /// The same, in a `TRANS`.
    fn takes_fair_arc(&self, number: usize) -> Expression {
        match &self.fair_arc {
            Some(arc) if self.remembers_mover => {
                next(Term::new(name(arc), Sort::Integer)).equals(Term::integer(number as i128))
            }
            _ => self.has_fair_arc(number),
        }
    }

    fn declarations(&mut self) {
        let program = self.program;
        let movers = program.members.iter().map(|member| &member.name).chain([&self.nobody]);
        let movers = Type::Enumeration(movers.map(|mover| name(mover)).collect());
        let heading = match self.remembers_mover {
            true => {
                "-- `EX{P}` and strong fairness need this variable, which adds to the states.\nVAR"
            }
            false => "IVAR",
        };
        let mover = format!("  {} : {movers};", self.mover);
        let fair_arc = self.fair_arc.as_ref().map(|arc| {
            format!("  {arc} : 0..{}; -- Which of its fair arcs, if any.", most_fair_arcs(program))
        });
        self.section(heading, [mover].into_iter().chain(fair_arc));
        let variables = program.variables.iter();
        self.section("VAR", variables.map(|one| format!("  {} : {};", one.name, one.of)));
        self.spare_symbols();
        let conditions =
            program.members.iter().map(|member| program.is_enabled(member, &member.arcs));
        let enabled = self.enabled.clone().into_iter().zip(conditions);
        let definitions = program.definitions.iter().cloned().chain(enabled);
        self.section("DEFINE", definitions.map(|(name, value)| format!("  {name} := {value};")));
    }

    fn spare_symbols(&mut self) {
        let listed = self.program.variables.iter().flat_map(|variable| match &variable.of {
            Type::Enumeration(members) => &members[..],
            _ => &[],
        });
        let listed: BTreeSet<String> = listed.map(ToString::to_string).collect();
        let spare = self.program.symbols.iter().filter(|symbol| !listed.contains(*symbol));
        let spare = spare.cloned().collect::<Vec<_>>().join(", ");
        self.section("CONSTANTS", (!spare.is_empty()).then(|| format!("  {spare};")));
    }

    fn start(&mut self) {
        let variables = self.program.variables.iter();
        let values = variables.filter_map(|one| Some(one.initial.as_ref()?.contains(&one.term())));
        let unmoved = binary(Operator::Equal, name(&self.mover), name(&self.nobody));
        let conditions = values
            .chain(self.program.initial.iter().cloned())
            .chain(self.remembers_mover.then(|| all([unmoved, self.has_fair_arc(0)])));
        self.section("-- The start.", conditions.map(|condition| format!("INIT {condition}")));
    }

    fn kept(&self, variable: usize) -> Expression {
        let term = self.program.variables[variable].term();
        next(term.clone()).equals(term)
    }

    fn moves(&mut self, place: usize, member: &Member) {
        let possible = member.arcs.iter().enumerate().filter(|(_, arc)| arc.is_possible());
        let arcs = Vec::from_iter(possible.map(|(at, arc)| {
            let fair = member.fair_arcs.iter().position(|(_, arcs)| arcs.contains(&at));
            let text = self.arc(place, arc, fair.map_or(0, |earlier| earlier + 1));
            comment(arc).map_or(text.clone(), |comment| format!("{comment}\n    {text}"))
        }));
        let arcs = if arcs.is_empty() { "FALSE".to_string() } else { arcs.join("\n  | ") };
        let rule = format!("TRANS {} ->\n    {arcs}", self.takes_step(&member.name));
        self.section(&format!("-- The arcs of {}.", member.path), [rule]);
    }

    /// Its source, target and guard on one line, and its effect on the next.
    fn arc(&self, place: usize, arc: &Arc, fair_arc: usize) -> String {
        let member = &self.program.members[place];
        let later = |variable: usize| next(self.program.variables[variable].term());
        let arrives = |state| later(state).equals(Term::symbol(&member.states[arc.target]));
        let step = all([
            self.takes_fair_arc(fair_arc),
            self.program.is_at(member, arc.source),
            member.state.map_or(boolean(true), arrives),
            arc.guard.clone(),
        ]);
        let others = self.written[place].iter().filter(|&&variable| Some(variable) != member.state);
        let effect = all(others.map(|&variable| match arc.assignments.get(&variable) {
            Some(value) => value.contains(&later(variable)),
            None => self.kept(variable),
        }));
        let conjunct = |part: &Expression| Within(Precedence::And, part).to_string();
        match effect.form {
            Form::Boolean(true) => format!("({step})"),
            _ => format!("({}\n      & {})", conjunct(&step), conjunct(&effect)),
        }
    }

    fn frames(&mut self) {
        let stuck = not(any(self.enabled.iter().map(|enabled| name(enabled))));
        let stays =
            build::implies(self.takes_step(&self.nobody), all([stuck, self.takes_fair_arc(0)]));
        self.section("-- Where no arc is enabled, the system stays.", [format!("TRANS {stays}")]);
        let mut writers = vec![Vec::new(); self.program.variables.len()];
        for (member, written) in self.program.members.iter().zip(&self.written) {
            written.iter().for_each(|&one| writers[one].push(self.takes_step(&member.name)));
        }
        let frame = |(variable, writers): (usize, Vec<_>)| {
            format!("TRANS {}", any(writers.into_iter().chain([self.kept(variable)])))
        };
        let frames: Vec<_> = writers.into_iter().enumerate().map(frame).collect();
        self.section("-- A variable changes only in a step of a process that writes it.", frames);
    }

    fn fairness(&mut self) {
        let (program, mut clauses) = (self.program, Vec::new());
        for (member, enabled) in program.members.iter().zip(&self.enabled) {
            let moves = binary(Operator::Equal, name(&self.mover), name(&member.name));
            clauses.extend(owed(member.scheduling, name(enabled), moves.clone()));
            for (number, (scheduling, arcs)) in (1..).zip(&member.fair_arcs) {
                let arcs = &member.arcs[arcs.clone()];
                let taken = all([moves.clone(), self.has_fair_arc(number)]);
                clauses.extend(arcs.first().and_then(comment));
                clauses.extend(owed(*scheduling, program.is_enabled(member, arcs), taken));
            }
        }
        clauses.extend(program.justice.iter().map(|condition| format!("JUSTICE {condition}")));
        let compassion = program.compassion.iter();
        clauses.extend(compassion.map(|[asks, gets]| format!("COMPASSION ({asks}, {gets})")));
        self.section("-- Fairness.", clauses);
    }
}
