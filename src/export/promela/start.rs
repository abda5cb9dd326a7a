//! The declarations of a Promela model, and the statement that picks an initial state.

use super::expressions::{bounds, expressions_in, names_in};
use super::spelling::Spelling;
use crate::export::flat::{FlatProgram, Term, Value, Variable};
use crate::syntax::build::{all, as_boolean, as_integer};
use crate::syntax::tree::{Expression, Type};
use crate::typed::Sort;

pub fn declarations(spelling: &Spelling) -> String {
    let FlatProgram { variables, definitions, .. } = spelling.program;
    let symbols = spelling.program.all_symbols().into_iter().map(|symbol| spelling.name(symbol));
    let (symbols, mut text) = (Vec::from_iter(symbols), String::new());
    if !symbols.is_empty() {
        text += &format!("mtype = {{ {} }};\n\n", symbols.join(", "));
    }
    if !variables.is_empty() {
        let field = |one: &Variable| {
            let value = constant_start(one).map(|value| format!(" = {}", spelling.text(value)));
            let (of, name) = (type_name(one), spelling.field(&one.name));
            format!("  {of} {name}{};\n", value.unwrap_or_default())
        };
        let fields: String = variables.iter().map(field).collect();
        text += &format!("typedef Variables {{\n{fields}}};\nVariables the;\n");
    }
    for (name, value) in definitions {
        text += &format!("#define {} ({})\n", spelling.name(name), spelling.text(value));
    }
    text
}

fn type_name(variable: &Variable) -> &'static str {
    match (variable.sort, bounds(variable)) {
        (Sort::Boolean, _) => "bool",
        (_, None) => "mtype",
        (_, Some((0.., ..=255))) => "byte",
        (_, Some((-32768.., ..=32767))) => "short",
        _ => "int",
    }
}

fn constant_start(variable: &Variable) -> Option<&Expression> {
    match &variable.initial {
        Some(Value::Single(term)) if term.is_constant() => Some(&term.expression),
        _ => None,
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

/// Guesses the open values, and makes the `runs` if the guess meets every condition. A wrong guess
/// is undone, so that it leaves no state behind.
pub fn start(spelling: &Spelling, runs: &str) -> String {
    let (program, symbols) = (spelling.program, spelling.program.all_symbols());
    let is_fixed = |value: &Value| {
        expressions_in(value).into_iter().flat_map(names_in).all(|name| symbols.contains(&name))
    };
    let (mut guess, mut undo) = (String::new(), String::new());
    let mut conditions = program.initial.clone();
    for variable in program.variables.iter().filter(|one| constant_start(one).is_none()) {
        let value = match &variable.initial {
            Some(value) if is_fixed(value) => value.clone(),
            other => {
                conditions.extend(other.iter().map(|value| value.contains(&variable.term())));
                any_value(&variable.of)
            }
        };
        let place = spelling.name(&variable.name);
        guess += &format!("    {};\n", spelling.assignment(&place, &value));
        undo += &format!("; {place} = 0");
    }
    match all(conditions) {
        met if as_boolean(&met) == Some(true) => format!("  atomic {{\n{guess}    {runs}\n  }}"),
        met => {
            let right = format!("{} -> {runs}; break", spelling.text(&met));
            let test = format!("    if\n    :: {right}\n    :: else{undo}\n    fi");
            format!("  do\n  :: atomic {{\n{guess}{test}\n  }}\n  od")
        }
    }
}
