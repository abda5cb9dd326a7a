//! The variables and processes of a program, and the local states that a member can be in.

use super::affine::{Affine, Range};
use super::constants::{Constants, Definitions, Variable, definitions, variables};
use crate::syntax::skel::{Arc, Declaration, Part, Process, Program};

/// Each needs a counter.
const MOST_LOCAL_STATES: usize = 32;

/// The state of a member with the values of its own variables.
pub struct LocalState {
    /// A place in the list after `STATES`.
    pub control: usize,
    pub codes: Vec<i128>,
}

/// A family, or a single process.
pub struct Class<'a> {
    pub process: &'a Process,
    /// Those of a family.
    pub indices: Option<Range>,
    pub variables: Vec<Variable<'a>>,
    pub definitions: Definitions<'a>,
    pub states: Vec<LocalState>,
}

impl<'a> Class<'a> {
    fn new(process: &'a Process, constants: &Constants<'a>) -> Option<Self> {
        is_translatable(process).then_some(())?;
        let indices = match constants.program.numbering(process) {
            Some(family) => Some(constants.range(family.low, family.high)?),
            None if process.family.is_empty() => None,
            None => return None,
        };
        let variables: Vec<_> =
            variables(&process.parts).map(|one| constants.variable(one)).collect::<Option<_>>()?;
        let states = local_states(process.states.len(), &variables)?;
        Some(Class {
            process,
            indices,
            variables,
            definitions: definitions(&process.parts),
            states,
        })
    }

    pub fn member_count(&self) -> Affine {
        self.indices.as_ref().map_or(1.into(), Range::length)
    }

    pub fn index_name(&self) -> Option<&'a str> {
        self.process.family.first().map(|family| family.index.text.as_str())
    }

    /// The names that it declares.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let variables = self.variables.iter().map(|variable| variable.name);
        variables.chain(self.definitions.keys().copied()).chain(self.index_name())
    }

    pub fn is_initial(&self, state: usize) -> bool {
        let LocalState { control, codes } = &self.states[state];
        *control == 0
            && self.variables.iter().zip(codes).all(|(one, code)| one.initial.contains(code))
    }

    pub fn is_final(&self, state: usize) -> bool {
        let mut ends = self.process.arcs.iter().flat_map(|arc| self.process.ends(arc));
        self.process.has_states() && ends.all(|(source, _)| source != self.states[state].control)
    }
}

/// Whether it has none of the forms that the abstraction would overlook.
fn is_translatable(process: &Process) -> bool {
    let is_plain = |arc: &Arc| {
        arc.parameters.is_empty() && arc.assignments.iter().all(|one| one.binders.is_empty())
    };
    let is_assumption = |part: &Part| matches!(part, Part::Justice(_) | Part::Compassion(_));
    process.arcs.iter().all(is_plain) && !process.parts.iter().any(is_assumption)
}

fn local_states(controls: usize, variables: &[Variable]) -> Option<Vec<LocalState>> {
    let count =
        variables.iter().try_fold(controls, |count, one| count.checked_mul(one.codes.len()));
    count.filter(|&count| count <= MOST_LOCAL_STATES)?;
    let first = Vec::from_iter((0..controls).map(|control| LocalState { control, codes: vec![] }));
    Some(variables.iter().fold(first, |states, variable| {
        let extended = states.iter().flat_map(|LocalState { control, codes }| {
            let with =
                |&code| LocalState { control: *control, codes: [codes, &[code][..]].concat() };
            variable.codes.iter().map(with)
        });
        extended.collect()
    }))
}

/// The shared variable whose range depends on a size.
pub struct Turn<'a> {
    pub name: &'a str,
    pub range: Range,
}

impl<'a> Turn<'a> {
    fn new(declaration: &'a Declaration, constants: &Constants) -> Option<Self> {
        let (low, high) = constants.program.resolved(&declaration.of).bounds()?;
        let range = constants.range(low, high)?;
        if let Some(initial) = &declaration.initial {
            let value = constants.affine(initial)?;
            range.includes(&Range { low: value.clone(), high: value }).then_some(())?;
        }
        Some(Turn { name: &declaration.name.text, range })
    }
}

pub struct Declarations<'a> {
    pub program: &'a Program,
    pub constants: Constants<'a>,
    pub shared: Vec<Variable<'a>>,
    pub turn: Option<Turn<'a>>,
    pub classes: Vec<Class<'a>>,
}

impl<'a> Declarations<'a> {
    /// Those of `sizes` that are the size of no family keep their values.
    pub fn new(program: &'a Program, sizes: &[String]) -> Option<Self> {
        let constants = Constants::new(program, &family_sizes(program, sizes)?)?;
        let (mut shared, mut turn) = (Vec::new(), None);
        for declaration in variables(&program.parts) {
            match constants.variable(declaration) {
                Some(variable) => shared.push(variable),
                None if turn.is_none() => turn = Some(Turn::new(declaration, &constants)?),
                None => return None,
            }
        }
        let classes = program.processes().map(|process| Class::new(process, &constants));
        let classes = classes.collect::<Option<_>>()?;
        let declarations = Declarations { program, constants, shared, turn, classes };
        (!declarations.hides_a_name()).then_some(declarations)
    }

    /// Whether a process declares a name that has a meaning outside it too.
    fn hides_a_name(&self) -> bool {
        self.classes.iter().flat_map(Class::names).any(|name| {
            self.constants.definitions.contains_key(name)
                || variables(&self.program.parts).any(|shared| shared.name.text == name)
                || self.class_named(name).is_some()
        })
    }

    pub fn class_named(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.process.name.text == name)
    }
}

fn family_sizes(program: &Program, sizes: &[String]) -> Option<Vec<String>> {
    let constants = Constants::new(program, sizes)?;
    let families = program.processes().filter_map(|process| program.numbering(process));
    let ranges = families.map(|family| constants.range(family.low, family.high));
    let ranges: Vec<_> = ranges.collect::<Option<_>>()?;
    let is_used = |size: &&String| ranges.iter().any(|range| range.length().depends_on(size));
    Some(sizes.iter().filter(is_used).cloned().collect())
}
