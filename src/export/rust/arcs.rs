//! The variables of a program in Rust, and the statements that take one arc.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::private::Privates;
use super::spelling::snake;
use crate::export::flat::{Arc, FlatProgram, Member, Term, Value, Variable};
use crate::export::imperative::{Dialect, names_in};
use crate::export::names::Names;
use crate::syntax::build::{self, as_boolean, as_integer};
use crate::syntax::tree::{Expression, Form, Operator};
use crate::typed::Sort;

pub struct Memory<'a> {
    pub program: &'a FlatProgram,
    /// Each variable is an atomic; otherwise one mutex guards them all.
    pub is_atomic: bool,
    pub privates: Privates,
    spellings: FxHashMap<&'a str, String>,
}

/// A block whose value tells whether the arc was taken.
#[derive(PartialEq)]
pub struct Block {
    pub lines: Vec<String>,
    /// Clippy could suggest no simpler way to write its expressions.
    pub is_plain: bool,
}

impl Block {
    pub fn never() -> Block {
        Block { lines: vec!["false".into()], is_plain: true }
    }
}

impl Dialect for Memory<'_> {
    fn name(&self, name: &str) -> String {
        self.spellings.get(name).map_or(name, String::as_str).to_string()
    }

    fn choice(&self, test: &str, then: &str, otherwise: &str) -> String {
        format!("if {test} {{ {then} }} else {{ {otherwise} }}")
    }

    fn number(&self, truth: &str) -> String {
        format!("i64::from({truth})")
    }
}

/// One of the values that a free choice allows.
fn first(value: &Value) -> Value {
    match value {
        Value::Single(_) => value.clone(),
        Value::Union(parts) => first(&parts[0]),
        Value::Range(low, _) => Term::integer(*low).into(),
        Value::Choice(arms) => {
            Value::Choice(arms.iter().map(|(test, arm)| (test.clone(), first(arm))).collect())
        }
    }
}

/// What `variable` holds once it is given `value`.
pub fn stored(variable: &Variable, value: &Value) -> Option<Expression> {
    let term = first(value).single()?;
    Some(if variable.sort == Sort::Boolean { term.truth() } else { term.numeric().expression })
}

/// The variables that `arc` may change, each with its new value.
pub fn written<'a>(
    program: &'a FlatProgram,
    arc: &Arc,
) -> impl Iterator<Item = (&'a Variable, Expression)> {
    let assigned = arc.assignments.iter().filter_map(|(&variable, value)| {
        let variable = &program.variables[variable];
        Some((variable, stored(variable, value)?))
    });
    assigned.filter(|(variable, value)| *value != build::name(&variable.name))
}

fn is_plain(expression: &Expression) -> bool {
    let is_name = |operand: &Expression| matches!(operand.form, Form::Name(_));
    let is_leaf = |operand: &Expression| is_name(operand) || as_integer(operand).is_some();
    match &expression.form {
        Form::Not(operand) => is_name(operand),
        Form::Binary(Operator::Equal | Operator::NotEqual, pair) => {
            pair.iter().all(is_leaf) && pair[0] != pair[1]
        }
        Form::Chain(_, operands) => {
            let subjects = operands.iter().map(|operand| names_in(operand).into_iter().next());
            subjects.collect::<BTreeSet<_>>().len() == operands.len()
                && operands.iter().all(|one| is_plain(one) && !matches!(one.form, Form::Chain(..)))
        }
        _ => is_leaf(expression) || as_boolean(expression).is_some(),
    }
}

impl<'a> Memory<'a> {
    pub fn new(program: &'a FlatProgram, is_atomic: bool, mut names: Names) -> Self {
        let mut spellings = FxHashMap::default();
        for symbol in program.all_symbols() {
            spellings.insert(symbol, names.unique(snake(symbol).to_uppercase()));
        }
        let variables = program.variables.iter().map(|variable| &variable.name);
        for name in variables.chain(program.definitions.iter().map(|(name, _)| name)) {
            spellings.insert(name.as_str(), names.unique(snake(name)));
        }
        Memory { program, is_atomic, privates: Privates::default(), spellings }
    }

    pub fn type_name(&self, variable: &Variable) -> &'static str {
        match (self.is_atomic, variable.sort == Sort::Boolean) {
            (true, true) => "AtomicBool",
            (true, false) => "AtomicI64",
            (false, true) => "bool",
            (false, false) => "i64",
        }
    }

    /// The variables that no thread keeps for itself, with their places.
    pub fn shared(&self) -> impl Iterator<Item = (usize, &Variable)> {
        let variables = self.program.variables.iter().enumerate();
        variables.filter(|(_, one)| !self.privates.locals.contains_key(&one.name))
    }

    /// A line for each variable, in the declaration of the shared structure.
    pub fn fields(&self) -> String {
        let field =
            |one: &Variable| format!("    {}: {},\n", self.name(&one.name), self.type_name(one));
        self.shared().map(|(_, one)| field(one)).collect()
    }

    /// A constant for each state and each member of an enumeration.
    pub fn symbols(&self) -> String {
        let constant = |(code, symbol)| format!("const {}: i64 = {code};\n", self.name(symbol));
        self.program.all_symbols().into_iter().enumerate().map(constant).collect()
    }

    /// Each variable is read once, before anything is written. So assignments are simultaneous,
    /// and a disjunct that names its variable twice still sees one value.
    pub fn block(&self, member: &Member, arc: &Arc) -> Block {
        let writes = self.writes(member, arc);
        let mut used: Vec<_> = writes.iter().map(|(_, value)| value).chain([&arc.guard]).collect();
        let mut lines = self.bindings(&mut used);
        let stores = writes.iter().map(|(variable, value)| self.store(variable, value));
        match as_boolean(&arc.guard) {
            Some(false) => return Block::never(),
            Some(true) => lines.extend(stores.chain(["true".into()])),
            None if writes.is_empty() => {
                // A guard that is one name needs no `let`: it is the last binding's value.
                let guard = self.text(&arc.guard);
                let binding = format!("let {guard} = ");
                let last = lines.pop_if(|line| line.starts_with(&binding));
                lines.push(last.map_or(guard, |line| line[binding.len()..line.len() - 1].into()));
            }
            None => {
                lines.push(format!("let enabled = {};", self.text(&arc.guard)));
                lines.push("if enabled {".into());
                lines.extend(stores.map(|store| format!("    {store}")));
                lines.extend(["}".into(), "enabled".into()]);
            }
        }
        Block { lines, is_plain: used.into_iter().all(is_plain) }
    }

    fn writes(&self, member: &Member, arc: &Arc) -> Vec<(&'a Variable, Expression)> {
        written(self.program, arc).chain(self.arrival(member, arc)).collect()
    }

    /// A change of number alone is private, so the state is written only when its name changes.
    pub fn arrival(&self, member: &Member, arc: &Arc) -> Option<(&'a Variable, Expression)> {
        let state = member.state.filter(|_| arc.source != arc.target)?;
        Some((&self.program.variables[state], build::name(&member.states[arc.target])))
    }

    /// A `let` for each variable and definition that `used` needs, which gains the definitions.
    fn bindings<'b>(&'b self, used: &mut Vec<&'b Expression>) -> Vec<String> {
        let mut needed: BTreeSet<_> = used.iter().copied().flat_map(names_in).collect();
        let mut lines = Vec::new();
        for (name, value) in self.program.definitions.iter().rev() {
            if needed.contains(name.as_str()) {
                needed.extend(names_in(value));
                used.push(value);
                lines.push(format!("let {} = {};", self.name(name), self.text(value)));
            }
        }
        let load = if self.is_atomic { ".load(SeqCst)" } else { "" };
        for variable in self.program.variables.iter().rev() {
            if needed.contains(variable.name.as_str()) {
                lines.push(format!("let {0} = variables.{0}{load};", self.name(&variable.name)));
            }
        }
        lines.reverse();
        lines
    }

    fn store(&self, variable: &Variable, value: &Expression) -> String {
        let name = self.name(&variable.name);
        let value = self.text(value);
        match self.is_atomic {
            true => format!("variables.{name}.store({value}, SeqCst);"),
            false => format!("variables.{name} = {value};"),
        }
    }
}

pub fn arm(index: &str, arc: usize, block: &Block) -> String {
    let head = format!("            ({index}, {arc}) =>");
    if let [only] = &block.lines[..] {
        return format!("{head} {only},\n");
    }
    let lines: String =
        block.lines.iter().map(|line| format!("                {line}\n")).collect();
    format!("{head} {{\n{lines}            }}\n")
}
