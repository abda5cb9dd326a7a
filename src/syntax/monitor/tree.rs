//! The tree of a monitor with its process types.

use crate::diagnostic::{ErrorKind, Result, Span};
use crate::syntax::skel::{Access, Declaration, Part, Program, parse_expression};
use crate::syntax::tree::{Binder, Definition, Expression, Name};

#[derive(Clone, Debug)]
pub struct Monitor {
    pub name: Name,
    /// The constants, variables, definitions and clauses of the file.
    pub core: Program,
    pub states: Vec<(Name, Expression)>,
    pub functions: Vec<Synch>,
    pub types: Vec<ProcessType>,
}

/// A synch function, as its result assertion.
#[derive(Clone, Debug)]
pub struct Synch {
    pub name: Name,
    pub parameters: Vec<Binder>,
    pub conditionals: Vec<Conditional>,
    /// Once it is specialized, what stands in place of each parameter.
    pub arguments: Vec<Expression>,
    /// The index of the calling family, if the arguments mention it.
    pub member: Option<Binder>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub struct Conditional {
    pub span: Span,
    /// None for `*`.
    pub sources: Vec<Name>,
    pub target: Option<Name>,
    pub guard: Option<Expression>,
    pub assignments: Vec<Definition>,
    /// Where in the text the assignments end, or would stand.
    pub assignments_end: usize,
    pub waits_in: Option<Name>,
    /// After `OR CALL`: the synch function by which the waiter may go back to its section.
    pub gives_up_by: Option<Call>,
    /// From the highest priority down, the branches that are equally good.
    pub priorities: Vec<Vec<Branch>>,
}

pub type Branch = Vec<Action>;

#[derive(Clone, Debug)]
pub struct Action {
    /// The waiters make their calls again; otherwise they go on.
    pub retries: bool,
    pub takes_all: bool,
    pub set: Name,
    /// Made for each waiter that goes on.
    pub assignments: Vec<Definition>,
    /// Where in the text they end, or would stand.
    pub assignments_end: usize,
}

#[derive(Clone, Debug)]
pub struct ProcessType {
    pub is_fair: bool,
    pub name: Name,
    /// How many there are; `None` for any number from one up.
    pub number: Option<Expression>,
    /// A family has one process for each value of this index.
    pub family: Option<Binder>,
    /// After the last comes the first.
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug)]
pub struct Section {
    pub name: Name,
    /// Its `READS` or `WRITES`, with the place of that word.
    pub access: Option<(Access, Span)>,
    pub assertion: Option<Expression>,
    pub bound: Option<Expression>,
    /// The synch function that ends it.
    pub call: Call,
}

impl Monitor {
    /// Replaces the value of a `CONST`, or the number of processes of a type.
    pub fn define(&mut self, name: &str, value: &str) -> Result<()> {
        let Some(of_type) = self.types.iter_mut().find(|one| one.name.text == name) else {
            return self.core.define(name, value);
        };
        let refusal =
            |error: String| ErrorKind::Option.at(None, format!("`-D {name}={value}`: {error}"));
        if let Some(Binder { domain, .. }) = &of_type.family {
            let error = refusal(format!("this family has one process for each of `{domain}`"));
            return Err(error.help("replace a `CONST` that its range is written with"));
        }
        let number = parse_expression(value).map_err(|error| refusal(error.to_string()))?;
        of_type.number = Some(Expression { span: of_type.name.span, ..number });
        Ok(())
    }

    /// Whether every type has a number.
    pub fn is_closed(&self) -> bool {
        self.types.iter().all(|one| one.number.is_some())
    }

    pub fn require_numbers(&self) -> Result<()> {
        self.types.iter().find(|one| one.number.is_none()).map_or(
            Ok(()),
            |ProcessType { name, .. }| {
                let error =
                    ErrorKind::Unsupported.at(name.span, "this needs a number of processes");
                Err(error.help(format!("give one, as in `-D {}=2`", name.text)))
            },
        )
    }

    /// The place of its first `READS` or `WRITES`, if it protects data.
    pub fn first_access(&self) -> Option<Span> {
        self.types.iter().flat_map(|one| &one.sections).find_map(|one| Some(one.access?.1))
    }

    pub fn variables(&self) -> impl Iterator<Item = &Declaration> {
        self.core.parts.iter().flat_map(|part| match part {
            Part::Variables(all) => &all[..],
            _ => &[],
        })
    }

    /// Those under `DEFINE`.
    pub fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.core.parts.iter().flat_map(|part| match part {
            Part::Definitions(all) => &all[..],
            _ => &[],
        })
    }

    pub fn constants(&self) -> impl Iterator<Item = &Definition> {
        self.core.parts.iter().flat_map(|part| match part {
            Part::Constants(all) => &all[..],
            _ => &[],
        })
    }

    pub fn conditionals(&self) -> impl Iterator<Item = &Conditional> {
        self.functions.iter().flat_map(|function| &function.conditionals)
    }
}

impl Conditional {
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.priorities.iter().flatten().flatten()
    }
}
