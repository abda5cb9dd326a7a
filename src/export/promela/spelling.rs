//! Names and assignments in Promela.

use rustc_hash::FxHashMap;

use crate::export::flat::{FlatProgram, Value};
use crate::syntax::tree::Expression;

/// SPIN has buffers of fixed sizes for names.
const LONGEST_NAME: usize = 64;

pub struct Spelling<'a> {
    pub program: &'a FlatProgram,
    spellings: FxHashMap<&'a str, String>,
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

impl<'a> Spelling<'a> {
    pub fn new(program: &'a FlatProgram) -> Self {
        Spelling { program, spellings: spellings(program) }
    }

    /// Variables are fields, so that none meets a global name of the verifier's C code.
    pub fn name(&self, name: &str) -> String {
        match self.spellings.get(name) {
            Some(field) if field.starts_with("v_") => format!("the.{field}"),
            Some(other) => other.clone(),
            None => name.to_string(),
        }
    }

    /// What a variable is called in its declaration.
    pub fn field(&self, variable: &str) -> &str {
        &self.spellings[variable]
    }

    /// A statement that gives `place` any of the values.
    pub fn assignment(&self, place: &str, value: &Value) -> String {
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
}
