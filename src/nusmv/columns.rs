//! The names that NuSMV shows in a trace, in its order, and how it writes their values.

use rustc_hash::FxHashMap;

use super::formula::word;
use crate::Value;
use crate::system::lower::{Reading, Readings, with_readings};
use crate::system::{Definition, Domain, Role, System, Variable, Vocabulary};
use crate::typed::{self, Composition, Constant, Sort, TypedModel};

/// The parts of a step, in the order in which they are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    State,
    /// The definitions that read both the state and the inputs.
    Combinatorial,
    Input,
}

pub enum Content {
    Variable,
    Definition,
    /// A definition that has the same value everywhere, which a trace does not hold.
    Constant(Value),
    /// Whether the variable `selector` has chosen that process.
    Running {
        selector: String,
        process: Value,
    },
}

pub struct Column {
    pub name: String,
    pub section: Section,
    pub content: Content,
    pub domain: Domain,
}

pub fn columns(system: &System, typed: &TypedModel) -> Vec<Column> {
    let mut variables = Vec::from_iter(&system.vocabulary.variables);
    variables.sort_by_key(|variable| variable.role != Role::Frozen);
    let mut columns = Vec::from_iter(variables.into_iter().map(of_variable));
    columns.extend(running(system, typed));
    columns.extend(definitions(system, typed));
    columns
}

pub fn spelling(value: &Value, domain: &Domain, radix: u32) -> String {
    match (value, domain) {
        (Value::Integer(number), &Domain::Word { signed, width }) => {
            word(number, signed, width, radix)
        }
        _ => value.to_string(),
    }
}

fn of_variable(Variable { name, domain, role, .. }: &Variable) -> Column {
    let section = if *role == Role::Input { Section::Input } else { Section::State };
    Column { name: name.clone(), section, content: Content::Variable, domain: domain.clone() }
}

fn running(system: &System, typed: &TypedModel) -> Vec<Column> {
    let Composition::Asynchronous { selector, codes } = &typed.composition else { return vec![] };
    let Variable { name, domain: Domain::Enumeration(processes), .. } =
        &system.vocabulary.variables[*selector]
    else {
        return vec![];
    };
    let column = |column: String, code: usize| Column {
        name: column,
        section: Section::Input,
        content: Content::Running { selector: name.clone(), process: processes[code].clone() },
        domain: Domain::Boolean,
    };
    let main = codes.iter().take(1).map(|&code| column("running".into(), code));
    let others = codes.iter().skip(1).rev();
    main.chain(others.map(|&code| column(format!("{}.running", processes[code]), code))).collect()
}

/// Instance by instance, and in each from the last to the first.
fn definitions(system: &System, typed: &TypedModel) -> Vec<Column> {
    let varying = system.definitions.iter().map(|definition| (&definition.name, definition));
    let varying = FxHashMap::from_iter(varying);
    let declared = typed.declared_definitions.iter().map(|&id| &typed.definitions[id]);
    let folded =
        folded(system, typed, declared.clone().filter(|one| !varying.contains_key(&one.name)));
    let column = |declared: &typed::Definition| match varying.get(&declared.name) {
        Some(definition) => Some(of_definition(definition, &system.vocabulary)),
        None => {
            let known = folded.get(&declared.name).cloned();
            let (value, domain) = constant(declared, typed).or(known)?;
            let (name, content) = (declared.name.clone(), Content::Constant(value));
            Some(Column { name, section: Section::State, content, domain })
        }
    };
    let mut columns = Vec::from_iter(declared.filter_map(column));
    let instance = |column: &Column| column.name.rsplit_once('.').map(|(path, _)| path.to_string());
    columns.chunk_by_mut(|one, next| instance(one) == instance(next)).for_each(<[_]>::reverse);
    columns
}

fn of_definition(definition: &Definition, vocabulary: &Vocabulary) -> Column {
    let support = || vocabulary.circuit.support(definition.code.iter().copied());
    let section = match definition.reads_input {
        false => Section::State,
        true if support().iter().all(|&(bit, _)| vocabulary.role(bit) == Role::Input) => {
            Section::Input
        }
        true => Section::Combinatorial,
    };
    let Definition { name, domain, .. } = definition;
    Column { name: name.clone(), section, content: Content::Definition, domain: domain.clone() }
}

fn constant(definition: &typed::Definition, typed: &TypedModel) -> Option<(Value, Domain)> {
    let value = match typed.terms.constant(definition.value)? {
        &Constant::Boolean(truth) => Value::Boolean(truth),
        &Constant::Integer(number) => Value::Integer(number.into()),
        &Constant::Symbol(symbol) => Value::Symbol(typed.symbols[symbol].as_str().into()),
        Constant::Word(number) => Value::Integer(number.clone()),
    };
    let domain = match typed.terms[definition.value].sort {
        Sort::Boolean => Domain::Boolean,
        Sort::Word { signed, width } => Domain::Word { signed, width: width as usize },
        _ => Domain::Enumeration([value.clone()].into()),
    };
    Some((value, domain))
}

/// The values of those `definitions` that only their gates show to be constant, as `a | !a` is.
fn folded<'t>(
    system: &System,
    typed: &TypedModel,
    definitions: impl Iterator<Item = &'t typed::Definition>,
) -> FxHashMap<&'t String, (Value, Domain)> {
    let open = Vec::from_iter(definitions.filter(|one| typed.terms.constant(one.value).is_none()));
    let probes = Vec::from_iter(open.iter().map(|one| Some(vec![one.value])));
    let lowered = (!open.is_empty()).then(|| with_readings(typed, &system.source, &probes).ok());
    let value = |(definition, readings): (&'t typed::Definition, Readings)| {
        let Reading { domain, code } = readings?.pop()?;
        let bits: Option<Vec<bool>> = code.iter().map(|wire| wire.as_constant()).collect();
        Some((&definition.name, (domain.decode(bits?), domain)))
    };
    let readings = lowered.flatten().map_or_else(Vec::new, |(_, readings)| readings);
    open.into_iter().zip(readings).filter_map(value).collect()
}
