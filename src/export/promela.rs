//! A program as a Promela model, with its safety properties as assertions.

use rustc_hash::FxHashMap;

use super::flat::{Arc, FlatProgram, Member, Term, Value, Variable, flatten};
use super::imperative::{Dialect, bounds, expressions_in, names_in, require_integers};
use super::names::Names;
use super::options::{Export, Selection};
use super::smv_claim::has_operator;
use super::text::block_comment;
use crate::diagnostic::WarningCode;
use crate::diagnostic::{ErrorKind, Message, Result, Source};
use crate::syntax::build::{all, as_boolean, as_integer};
use crate::syntax::skel::Program;
use crate::syntax::tree::{Claim, Expression, Form, Junction, Modality, PathQuantifier, Type};
use crate::system::{Property, Warning};
use crate::typed::Sort;

/// SPIN's own depth is 10,000, beyond which it finds nothing and still reports `errors: 0`.
const HEADING: &str = "\
/* Exported by synskel. Verify it with `spin -run -m1000000 -b FILE`.
   `-m` is the depth of the search, and `-b` makes it an error to reach it. After
   \"max search depth too small\" there is no verdict: run it again with a larger `-m`. */
";

/// SPIN has buffers of fixed sizes for names.
const LONGEST_NAME: usize = 64;

/// SPIN numbers its symbols, and its processes with `init` among them, in a byte.
const MOST_NUMBERED: usize = 254;

pub fn export(source: &Source, program: &Program, selection: &Selection) -> Result<Export> {
    let program = &flatten(source, program, &mut Names::new(|_| false))?;
    let (mut invariants, mut warnings) = (Vec::new(), Vec::new());
    for &property in &selection.properties {
        let text = format!("{} is no invariant, and so has no assertion", property.title());
        match invariant(program, property) {
            Some(holds) => invariants.push((property.title(), holds)),
            None if selection.is_explicit => return Err(ErrorKind::Unsupported.at(None, text)),
            None => {
                warnings.push(Warning::new(WarningCode::PropertyLeftOut, Message::new(None, text)))
            }
        }
    }
    let values = program.variables.iter().flat_map(|one| &one.initial).flat_map(expressions_in);
    let others = values.chain(&program.initial).chain(invariants.iter().map(|(_, holds)| holds));
    require_integers(program, &others.collect::<Vec<_>>(), 32)?;

    let writer = Writer { program, spellings: spellings(program) };
    let mut heading = HEADING.to_string();
    heading.extend(
        warnings.iter().map(|one| block_comment(&format!("WARNING: {}.", one.message())) + "\n"),
    );
    let mut paragraphs = vec![heading, writer.declarations()?, writer.assertions(&invariants)];
    paragraphs.extend(program.members.iter().map(|member| writer.process(member)));
    paragraphs.push(writer.start());
    Ok(Export { text: paragraphs.join("\n"), warnings })
}

/// The condition on each reachable state that says the same as the property.
fn invariant(program: &FlatProgram, property: &Property) -> Option<Expression> {
    let Some(stated) = program.properties.get(property.number - 1) else {
        return Some(program.deadlock_free());
    };
    match &stated.claim {
        Claim::Invariant(holds) => Some(holds.clone()),
        // Only `JUSTICE` can leave a reachable state off every fair run.
        Claim::Ctl(formula) | Claim::Ltl(formula) if program.justice.is_empty() => always(formula),
        _ => None,
    }
}

/// The `p` of `AG p`, of `G p` or of a conjunction of such.
fn always(formula: &Expression) -> Option<Expression> {
    match &formula.form {
        Form::Chain(Junction::And, parts) => {
            parts.iter().map(always).collect::<Option<Vec<_>>>().map(all)
        }
        Form::Temporal(temporal) => (temporal.modality == Modality::Globally
            && temporal.quantifier != Some(PathQuantifier::Exists)
            && temporal.window.is_none()
            && !has_operator(&temporal.right, |_| true))
        .then(|| temporal.right.clone()),
        _ => None,
    }
}

/// Each name gets a prefix for its kind. No list of words would do: the verifier's C code has
/// hundreds of macros, and makes one more of each process's name.
fn spellings(program: &FlatProgram) -> FxHashMap<&str, String> {
    let variables = program.variables.iter().map(|one| ("v", one.name.as_str()));
    let members = program.members.iter().map(|one| ("p", one.name.as_str()));
    let definitions = program.definitions.iter().map(|(name, _)| ("def", name.as_str()));
    let symbols = program.all_symbols().into_iter().map(|symbol| ("s", symbol));
    let all = variables.chain(members).chain(definitions).chain(symbols).enumerate();
    let spelled = all.map(|(number, (prefix, name))| match name.get(..LONGEST_NAME) {
        Some(head) => (name, format!("{prefix}_{head}_{number}")),
        None => (name, format!("{prefix}_{name}")),
    });
    spelled.collect()
}

struct Writer<'a> {
    program: &'a FlatProgram,
    spellings: FxHashMap<&'a str, String>,
}

impl Dialect for Writer<'_> {
    /// Variables are fields, so that none meets a global name of the verifier's C code.
    fn name(&self, name: &str) -> String {
        let spelling = self.spelling(name);
        if self.is_variable(name) { format!("the.{spelling}") } else { spelling.to_string() }
    }

    fn choice(&self, test: &str, then: &str, otherwise: &str) -> String {
        format!("({test} -> {then} : {otherwise})")
    }

    fn number(&self, truth: &str) -> String {
        format!("({truth})")
    }
}

fn type_name(variable: &Variable) -> &'static str {
    match (variable.sort, bounds(variable)) {
        (Sort::Boolean, _) => "bool",
        (_, None) => "mtype",
        (_, Some((0.., ..=255))) => "byte",
        _ => "int",
    }
}

/// Every value of a type.
fn any_value(of: &Type) -> Value {
    let member = |member: &Expression| Term::new(member.clone(), Sort::Mixed).into();
    match of {
        Type::Range(low, high) if let Some((low, high)) = as_integer(low).zip(as_integer(high)) => {
            Value::Range(low, high)
        }
        Type::Enumeration(members) => Value::Union(members.iter().map(member).collect()),
        _ => Value::Union(vec![Term::integer(0).into(), Term::integer(1).into()]),
    }
}

impl Writer<'_> {
    fn spelling<'a>(&'a self, name: &'a str) -> &'a str {
        self.spellings.get(name).map_or(name, String::as_str)
    }

    fn is_variable(&self, name: &str) -> bool {
        self.program.variables.iter().any(|variable| variable.name == name)
    }

    fn declarations(&self) -> Result<String> {
        let FlatProgram { variables, definitions, members, .. } = self.program;
        let symbols: Vec<_> = self.program.all_symbols().iter().map(|one| self.name(one)).collect();
        let mut text = String::new();
        if symbols.len().max(members.len()) > MOST_NUMBERED {
            let text = format!(
                "Promela has room for {MOST_NUMBERED} processes, and as many states and symbols"
            );
            return Err(ErrorKind::Limit.at(None, text));
        }
        if !symbols.is_empty() {
            text += &format!("mtype = {{ {} }};\n\n", symbols.join(", "));
        }
        if !variables.is_empty() {
            let field =
                |one: &Variable| format!("  {} {};\n", type_name(one), self.spelling(&one.name));
            let fields: String = variables.iter().map(field).collect();
            text += &format!("typedef Variables {{\n{fields}}};\nVariables the;\n");
        }
        let arcs = members.iter().flat_map(|member| &member.arcs);
        if let Some(most @ 2..) = arcs.map(|arc| arc.assignments.len()).max() {
            text += &format!("int scratch[{most}]; /* For simultaneous assignments. */\n");
        }
        for (name, value) in definitions {
            text += &format!("#define {} ({})\n", self.name(name), self.text(value));
        }
        Ok(text)
    }

    fn assertions(&self, invariants: &[(String, Expression)]) -> String {
        let assertion = |(title, holds): &(String, Expression)| {
            format!("  {}\n  assert({});\n", block_comment(title), self.text(holds))
        };
        let assertions: String = invariants.iter().map(assertion).collect();
        format!("inline verify() {{\n{assertions}  skip\n}}\n")
    }

    /// It may wait anywhere, since `deadlock_free` is an assertion like the others.
    fn process(&self, member: &Member) -> String {
        let arcs: String = member.possible_arcs().map(|arc| self.arc(member, arc)).collect();
        let body =
            if arcs.is_empty() { "  skip\n".into() } else { format!("end:\n  do\n{arcs}  od\n") };
        format!("proctype {}() {{\n{body}}}\n", self.name(&member.name))
    }

    fn arc(&self, member: &Member, arc: &Arc) -> String {
        let place = |variable: usize| self.name(&self.program.variables[variable].name);
        let (mut statements, mut copies) = (Vec::new(), Vec::new());
        for (number, (&variable, value)) in arc.assignments.iter().enumerate() {
            if arc.assignments.len() == 1 {
                statements.push(self.assignment(&place(variable), value));
            } else {
                let scratch = format!("scratch[{number}]");
                statements.push(self.assignment(&scratch, value));
                copies.push(format!("{} = {scratch}; {scratch} = 0", place(variable)));
            }
        }
        statements.extend(copies);
        statements.push(format!(
            "{} = {}",
            place(member.state),
            self.name(&member.states[arc.target])
        ));
        let enabled = self.text(&all([self.program.is_at(member, arc.source), arc.guard.clone()]));
        format!(
            "  :: atomic {{ {enabled} ->\n       {}; verify() }}\n",
            statements.join(";\n       ")
        )
    }

    /// A statement that gives `place` any of the values.
    fn assignment(&self, place: &str, value: &Value) -> String {
        match value {
            _ if let Some(term) = value.single() => {
                format!("{place} = {}", self.text(&term.expression))
            }
            Value::Range(low, high) => {
                format!("{place} = {low}; do :: {place} < {high} -> {place}++ :: break od; skip")
            }
            Value::Union(parts) => {
                let option = |part| format!(":: {} ", self.assignment(place, part));
                format!("if {}fi", parts.iter().map(option).collect::<String>())
            }
            Value::Choice(_) => {
                let option = |(test, arm): (Expression, _)| {
                    format!(":: {} -> {} ", self.text(&test), self.assignment(place, arm))
                };
                format!("if {}fi", value.alternatives().into_iter().map(option).collect::<String>())
            }
            _ => "skip".to_string(),
        }
    }

    /// Guesses the start, and runs the processes if the guess meets every condition.
    fn start(&self) -> String {
        let symbols = self.program.all_symbols();
        let is_fixed = |value: &Value| {
            expressions_in(value).into_iter().flat_map(names_in).all(|name| symbols.contains(&name))
        };
        let mut text = String::new();
        let mut conditions = self.program.initial.clone();
        for variable in &self.program.variables {
            let value = match &variable.initial {
                Some(value) if is_fixed(value) => value.clone(),
                other => {
                    conditions.extend(other.iter().map(|value| value.contains(&variable.term())));
                    any_value(&variable.of)
                }
            };
            text += &format!("    {};\n", self.assignment(&self.name(&variable.name), &value));
        }
        let runs = self
            .program
            .members
            .iter()
            .map(|member| format!("; run {}()", self.name(&member.name)));
        let runs = format!("verify(){}", runs.collect::<String>());
        text += &match all(conditions) {
            met if as_boolean(&met) == Some(true) => format!("    {runs}\n"),
            met => format!("    if\n    :: {} -> {runs}\n    :: else\n    fi\n", self.text(&met)),
        };
        format!("init {{\n  atomic {{\n{text}  }}\n}}\n")
    }
}
