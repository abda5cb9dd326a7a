//! A program without families, quantifiers, constants, arrays or nested names, for any target.
//!
//! The program has been elaborated, so its names and types are right. What is left cannot fault
//! and means what the program means, provided that no run of the program reaches a fault.

mod expression;
mod term;
mod value;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use crate::diagnostic::Result;
use crate::syntax::build::{self, all, any, boolean, integer};
use crate::syntax::skel::{self, Declaration, Part, Process, Program, Scheduling};
use crate::syntax::tree::{Claim, Expression, Form, Specification, Type};
use expression::Scope;
pub use term::{Sort, Term};
pub use value::Value;

#[derive(Default)]
pub struct Unfolded {
    /// One for each cell of an array, and one for the state of each member.
    pub variables: Vec<Variable>,
    /// The members of all enumerations, even of those that only an empty family declares.
    pub symbols: Vec<String>,
    /// The identifier of each of those, by the name that the program gives it.
    identifiers: FxHashMap<String, String>,
    /// Each comes after those that it reads.
    pub definitions: Vec<(String, Expression)>,
    pub definition_sorts: Vec<Sort>,
    pub members: Vec<Member>,
    /// What holds at the start, beside the initial values.
    pub initial: Vec<Expression>,
    pub justice: Vec<Expression>,
    /// In the program's order. The process of an `EX{P}` is a member's name.
    pub properties: Vec<Specification>,
}

pub struct Variable {
    pub name: String,
    /// As the program calls it: `P[2].wants`.
    pub path: String,
    /// No array, and with literal bounds.
    pub of: Type,
    pub sort: Sort,
    pub initial: Option<Value>,
}

/// A process, or one member of a family.
pub struct Member {
    pub name: String,
    /// As the program calls it: `P[2]`.
    pub path: String,
    pub scheduling: Scheduling,
    /// The variable that holds one of `states`.
    pub state: usize,
    pub states: Vec<String>,
    /// With those whose guard is `FALSE`, since their source is not final.
    pub arcs: Vec<Arc>,
}

pub struct Arc {
    /// A place among the member's states.
    pub source: usize,
    pub target: usize,
    pub guard: Expression,
    /// What each variable that it may write becomes.
    pub assignments: BTreeMap<usize, Value>,
}

impl Variable {
    pub fn term(&self) -> Term {
        self.sort.of(build::name(&self.name))
    }
}

impl Member {
    /// Those whose guard is not `FALSE`.
    pub fn possible_arcs(&self) -> impl Iterator<Item = &Arc> {
        self.arcs.iter().filter(|arc| build::as_boolean(&arc.guard) != Some(false))
    }
}

impl Unfolded {
    pub fn is_at(&self, member: &Member, state: usize) -> Expression {
        self.variables[member.state].term().equals(Term::symbol(&member.states[state]))
    }

    pub fn identifier_of<'a>(&'a self, symbol: &'a str) -> &'a str {
        self.identifiers.get(symbol).map_or(symbol, String::as_str)
    }

    /// The states and the members of enumerations, each once.
    pub fn all_symbols(&self) -> Vec<&str> {
        let states = self.members.iter().flat_map(|member| &member.states);
        let mut seen = FxHashSet::default();
        states.chain(&self.symbols).map(String::as_str).filter(|&one| seen.insert(one)).collect()
    }

    /// Every member is in a state that is the source of no arc.
    pub fn all_final(&self) -> Expression {
        all(self.members.iter().map(|member| {
            let is_source = |state: &usize| member.arcs.iter().any(|arc| arc.source == *state);
            let finals = (0..member.states.len()).filter(|state| !is_source(state));
            any(finals.map(|state| self.is_at(member, state)))
        }))
    }

    pub fn is_enabled(&self, member: &Member) -> Expression {
        any(member.arcs.iter().map(|arc| all([self.is_at(member, arc.source), arc.guard.clone()])))
    }

    pub fn deadlock_free(&self) -> Expression {
        any(self.members.iter().map(|member| self.is_enabled(member)).chain([self.all_final()]))
    }
}

pub fn unfold(program: &Program, names: &mut Names) -> Result<Unfolded> {
    let mut unfolder = Unfolder {
        names,
        unfolded: Unfolded::default(),
        processes: Vec::new(),
        meanings: FxHashMap::default(),
        symbols: FxHashMap::default(),
        places: FxHashMap::default(),
    };
    unfolder.declare(program)?;
    unfolder.add_parts(&program.parts, None)?;
    for member in 0..unfolder.processes.len() {
        let process = unfolder.processes[member];
        unfolder.add_parts(&process.parts, Some(member))?;
        process.arcs.iter().try_for_each(|arc| unfolder.add_arc(arc, member))?;
    }
    Ok(Unfolded { identifiers: unfolder.symbols, ..unfolder.unfolded })
}

enum Meaning<'a> {
    Known(Value),
    Defined(&'a Expression),
}

struct Unfolder<'a> {
    names: &'a mut Names,
    unfolded: Unfolded,
    /// The process of each member.
    processes: Vec<&'a Process>,
    /// The names of each member, and with `None` the shared ones.
    meanings: FxHashMap<(Option<usize>, &'a str), Meaning<'a>>,
    /// The identifier of each member of an enumeration.
    symbols: FxHashMap<String, String>,
    /// The place of each variable, by its identifier.
    places: FxHashMap<String, usize>,
}

fn declarations(parts: &[Part]) -> impl Iterator<Item = &Declaration> {
    parts.iter().flat_map(|part| if let Part::Variables(all) = part { &all[..] } else { &[] })
}

fn is_symbol(member: &Expression) -> bool {
    matches!(member.form, Form::Name(_) | Form::Field(..))
}

impl<'a> Unfolder<'a> {
    fn path(&self, owner: Option<usize>, name: &str) -> String {
        owner.map_or(name.to_string(), |at| format!("{}.{name}", self.unfolded.members[at].path))
    }

    fn declare(&mut self, program: &'a Program) -> Result<()> {
        let locals = program.processes().flat_map(|process| declarations(&process.parts));
        declarations(&program.parts).chain(locals).for_each(|one| self.declare_symbols(&one.of));
        self.declare_definitions(&program.parts, None);
        program.processes().try_for_each(|process| self.declare_family(process))?;
        self.declare_variables(&program.parts, None)?;
        // States share identifiers with each other and with symbols, as enumerations may.
        let mut states = self.symbols.clone();
        (0..self.processes.len()).try_for_each(|member| {
            self.declare_states(member, &mut states);
            self.declare_variables(&self.processes[member].parts, Some(member))
        })
    }

    fn declare_symbols(&mut self, of: &Type) {
        match of {
            Type::Array(_, _, cell) => self.declare_symbols(cell),
            Type::Enumeration(members) => {
                for symbol in members.iter().filter(|member| is_symbol(member)) {
                    self.symbols.entry(symbol.to_string()).or_insert_with_key(|symbol| {
                        let name = self.names.identifier(symbol);
                        self.unfolded.symbols.push(name.clone());
                        name
                    });
                }
            }
            _ => {}
        }
    }

    fn declare_definitions(&mut self, parts: &'a [Part], owner: Option<usize>) {
        for part in parts {
            let (Part::Constants(definitions) | Part::Definitions(definitions)) = part else {
                continue;
            };
            for definition in definitions {
                if let Form::Name(name) = &definition.name.form {
                    self.meanings.insert((owner, name), Meaning::Defined(&definition.value));
                }
            }
        }
    }

    fn declare_family(&mut self, process: &'a Process) -> Result<()> {
        let name = &process.name.text;
        let value = match &process.family {
            None => Value::Process(self.declare_member(process, name.clone())),
            Some(family) => {
                let indices = self.indices(family, &Scope::default())?;
                let members = indices.clone().map(|index| {
                    let member = self.declare_member(process, format!("{name}[{index}]"));
                    let index = Meaning::Known(Term::integer(index).into());
                    self.meanings.insert((Some(member), &family.index.text), index);
                    Value::Process(member)
                });
                Value::Array(*indices.start(), members.collect())
            }
        };
        self.meanings.insert((None, name), Meaning::Known(value));
        Ok(())
    }

    fn declare_member(&mut self, process: &'a Process, path: String) -> usize {
        let member = self.processes.len();
        self.processes.push(process);
        self.unfolded.members.push(Member {
            name: self.names.identifier(&path),
            path,
            scheduling: process.scheduling,
            state: 0,
            states: Vec::new(),
            arcs: Vec::new(),
        });
        self.declare_definitions(&process.parts, Some(member));
        member
    }

    fn declare_states(&mut self, member: usize, identifiers: &mut FxHashMap<String, String>) {
        let states = self.processes[member].states.iter().map(|state| {
            let known = identifiers.entry(state.text.clone());
            known.or_insert_with(|| self.names.identifier(&state.text)).clone()
        });
        let states: Vec<String> = states.collect();
        let of = Type::Enumeration(states.iter().map(|state| build::name(state)).collect());
        let state = self.add_variable(&self.path(Some(member), "state"), of, Sort::Symbolic);
        self.unfolded.variables[state].initial = Some(Term::symbol(&states[0]).into());
        let member = &mut self.unfolded.members[member];
        (member.state, member.states) = (state, states);
    }

    fn declare_variables(&mut self, parts: &'a [Part], owner: Option<usize>) -> Result<()> {
        declarations(parts).try_for_each(|Declaration { name, of, .. }| {
            let value = self.declare_typed(&self.path(owner, &name.text), of, &Scope::of(owner))?;
            self.meanings.insert((owner, &name.text), Meaning::Known(value));
            Ok(())
        })
    }

    fn declare_typed(&mut self, path: &str, of: &'a Type, scope: &Scope<'a>) -> Result<Value> {
        let (of, sort) = match of {
            Type::Boolean => (Type::Boolean, Sort::Boolean),
            Type::Range(low, high) => {
                let (low, high) = (self.constant(low, scope)?, self.constant(high, scope)?);
                (Type::Range(integer(low), integer(high)), Sort::Integer)
            }
            Type::Enumeration(members) => self.enumeration(members, scope)?,
            &Type::Word { signed, ref width } => {
                let width = self.constant(width, scope)?;
                let sort = Sort::Word { signed, width: width as u32 };
                (Type::Word { signed, width: integer(width) }, sort)
            }
            Type::Array(low, high, cell) => {
                let (low, high) = (self.constant(low, scope)?, self.constant(high, scope)?);
                let cell = |index| self.declare_typed(&format!("{path}[{index}]"), cell, scope);
                return Ok(Value::Array(low, (low..=high).map(cell).collect::<Result<_>>()?));
            }
        };
        let place = self.add_variable(path, of, sort);
        Ok(self.unfolded.variables[place].term().into())
    }

    fn enumeration(
        &mut self,
        members: &'a [Expression],
        scope: &Scope<'a>,
    ) -> Result<(Type, Sort)> {
        if members.iter().any(|member| matches!(member.form, Form::Boolean(_))) {
            return Ok((Type::Boolean, Sort::Boolean));
        }
        let member = |member: &'a Expression| match self.symbols.get(&member.to_string()) {
            Some(symbol) => Ok(Term::symbol(symbol)),
            None => self.constant(member, scope).map(Term::integer),
        };
        let terms = members.iter().map(member).collect::<Result<Vec<_>>>()?;
        let sort = terms.iter().map(|term| term.sort).reduce(Sort::join).unwrap_or(Sort::Mixed);
        Ok((Type::Enumeration(terms.into_iter().map(|term| term.expression).collect()), sort))
    }

    fn add_variable(&mut self, path: &str, of: Type, sort: Sort) -> usize {
        let name = self.names.identifier(path);
        let place = self.unfolded.variables.len();
        self.places.insert(name.clone(), place);
        self.unfolded.variables.push(Variable { name, path: path.into(), of, sort, initial: None });
        place
    }

    fn add_parts(&mut self, parts: &'a [Part], owner: Option<usize>) -> Result<()> {
        let scope = Scope::of(owner);
        for Declaration { name, initial, .. } in declarations(parts) {
            let (Some(initial), Some(target)) = (initial, self.declared(owner, &name.text)?) else {
                continue;
            };
            let value = self.value(initial, &scope)?;
            for (variable, value) in self.cells(&target, &value) {
                self.unfolded.variables[variable].initial = Some(value);
            }
        }
        parts.iter().try_for_each(|part| match part {
            Part::Initial(condition) => {
                self.truth(condition, &scope).map(|holds| self.unfolded.initial.push(holds))
            }
            Part::Justice(condition) => {
                self.truth(condition, &scope).map(|holds| self.unfolded.justice.push(holds))
            }
            Part::Specification(specification) => self.add_property(specification),
            _ => Ok(()),
        })
    }

    fn add_property(&mut self, specification: &'a Specification) -> Result<()> {
        let scope = Scope::default();
        let claim = match &specification.claim {
            Claim::Ctl(formula) => Claim::Ctl(self.truth(formula, &scope)?),
            Claim::Ltl(formula) => Claim::Ltl(self.truth(formula, &scope)?),
            Claim::Invariant(holds) => Claim::Invariant(self.truth(holds, &scope)?),
            other => other.clone(),
        };
        let name = specification.name.clone();
        self.unfolded.properties.push(Specification { name, claim, context: None });
        Ok(())
    }

    /// The variables of `target`, each with its part of `value`.
    fn cells(&self, target: &Value, value: &Value) -> Vec<(usize, Value)> {
        let part = |place: usize| {
            value.map(&mut |value| match value {
                Value::Array(_, cells) => cells.get(place).cloned().unwrap_or(Value::Undefined),
                for_every_cell => for_every_cell.clone(),
            })
        };
        match target {
            Value::Array(_, cells) => {
                let cells = cells.iter().enumerate();
                cells.flat_map(|(place, cell)| self.cells(cell, &part(place))).collect()
            }
            Value::Single(term) => {
                let variable = self.places.get(&term.expression.to_string());
                variable.map(|&variable| (variable, value.clone())).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    fn add_arc(&mut self, arc: &'a skel::Arc, member: usize) -> Result<()> {
        let scope = Scope::of(Some(member));
        let guard =
            arc.guard.as_ref().map_or(Ok(boolean(true)), |test| self.truth(test, &scope))?;
        let assignments = self.assignments(arc, &scope)?;
        let arcs = self.processes[member].ends(arc).into_iter().map(|(source, target)| Arc {
            source,
            target,
            guard: guard.clone(),
            assignments: assignments.clone(),
        });
        self.unfolded.members[member].arcs.extend(arcs);
        Ok(())
    }

    fn assignments(
        &mut self,
        arc: &'a skel::Arc,
        scope: &Scope<'a>,
    ) -> Result<BTreeMap<usize, Value>> {
        let mut writes = BTreeMap::<usize, Vec<_>>::new();
        for assignment in &arc.assignments {
            let targets = self.value(&assignment.name, scope)?;
            let value = self.value(&assignment.value, scope)?;
            for (chosen, target) in targets.alternatives() {
                for (variable, value) in self.cells(target, &value) {
                    writes.entry(variable).or_default().push((chosen.clone(), value));
                }
            }
        }
        let merged = writes.into_iter().map(|(variable, arms)| {
            let kept = (boolean(true), self.unfolded.variables[variable].term().into());
            (variable, Value::choice(arms.into_iter().chain([kept])))
        });
        Ok(merged.collect())
    }
}
