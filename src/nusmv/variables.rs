//! The command `show_vars`.

use super::columns::Content;
use super::failure::Result;
use super::options::Options;
use super::workspace::Workspace;
use crate::Value;
use crate::system::{Domain, Role, Variable};

/// The most values of a type that are listed, without and with `-v`.
const MOST_VALUES: [usize; 2] = [16, 1 << 16];

/// The letter that selects each group, its title and its roles.
const GROUPS: [(char, &str, &[Role]); 3] = [
    ('i', "Input", &[Role::Input]),
    ('s', "State", &[Role::State, Role::Derived]),
    ('f', "Frozen", &[Role::Frozen]),
];

pub fn show_vars(workspace: &mut Workspace, options: &Options) -> Result {
    let text = match options.has('D') {
        true => definitions(workspace)?,
        false => variables(&workspace.model()?.system.vocabulary.variables, options),
    };
    if let Some(path) = options.value('o') {
        workspace.console.line(format!("Output to file: {path}"))?;
    }
    workspace.redirected(options.value('o'), |workspace| workspace.console.print(&text))
}

fn variables(all: &[Variable], options: &Options) -> String {
    let most = MOST_VALUES[usize::from(options.has('v'))];
    let [inputs, state, frozen] = GROUPS
        .map(|(.., roles)| Vec::from_iter(all.iter().filter(|one| roles.contains(&one.role))));
    let wants_all = !GROUPS.iter().any(|&(letter, ..)| options.has(letter));
    let groups = [('i', &inputs), ('f', &frozen), ('s', &state)].into_iter();
    let wanted = groups.filter(|&(letter, _)| wants_all || options.has(letter));
    let selected = Vec::from_iter(wanted.flat_map(|(_, group)| group).copied());
    let line = |one: &&Variable| format!("  {} : {}\n", one.name, type_name(&one.domain, most));
    let lines = String::from_iter(selected.iter().map(line));
    if options.has('t') {
        return census("all selected variables", &selected, most);
    } else if options.has('V') {
        return lines;
    }
    let groups = GROUPS.iter().zip([&inputs, &state, &frozen]);
    let counts =
        groups.map(|((_, title, _), group)| census(&format!("{title} Variables"), group, most));
    let bits = |group: &Vec<&Variable>| group.iter().map(|one| one.domain.width()).sum::<usize>();
    let [input_bits, state_bits, frozen_bits] = [&inputs, &state, &frozen].map(bits);
    format!(
        "{}{lines}Number of bits: {} ({frozen_bits} frozen, {input_bits} input, {state_bits} state)\n",
        String::from_iter(counts),
        input_bits + state_bits + frozen_bits,
    )
}

/// How many variables there are of each type.
fn census(title: &str, variables: &[&Variable], most: usize) -> String {
    let mut counts = Vec::<(&Domain, usize)>::new();
    for variable in variables {
        match counts.iter_mut().find(|(domain, _)| **domain == variable.domain) {
            Some((_, count)) => *count += 1,
            None => counts.push((&variable.domain, 1)),
        }
    }
    let line = |(domain, count)| format!("{count:>5}: {}\n", type_name(domain, most));
    let lines = String::from_iter(counts.into_iter().map(line));
    format!("Number of {title}: {}\n{lines}", variables.len())
}

fn type_name(domain: &Domain, most: usize) -> String {
    let mut listed: Vec<String> = match *domain {
        Domain::Boolean => return "boolean".into(),
        Domain::Word { signed: true, width } => return format!("signed word[{width}]"),
        Domain::Word { signed: false, width } => return format!("unsigned word[{width}]"),
        Domain::Range { low, high } => (low..=high).take(most).map(|one| one.to_string()).collect(),
        Domain::Enumeration(ref values) => values.iter().take(most).map(Value::to_string).collect(),
    };
    let others = domain.last_code().and_then(|last| last.checked_sub(most as u128));
    listed.extend(others.map(|others| format!("(other {} values)", others + 1)));
    format!("{{{}}}", listed.join(", "))
}

fn definitions(workspace: &Workspace) -> Result<String> {
    let sort = |domain: &Domain| match domain {
        Domain::Enumeration(values) if matches!(values[0], Value::Symbol(_)) => {
            "symbolic-enum".into()
        }
        Domain::Range { .. } | Domain::Enumeration(_) => "integer".into(),
        _ => type_name(domain, 0),
    };
    let columns = workspace.columns(workspace.model()?)?.iter();
    let defined = columns.filter(|column| !matches!(column.content, Content::Variable));
    Ok(defined.map(|column| format!("  {} : {}\n", column.name, sort(&column.domain))).collect())
}
