//! Gives a typed program's variables, members and statements identifiers and expressions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::expression::{Speller, place_of};
use super::program::{Arc, FlatProgram, Member, Variable};
use super::term::Term;
use super::value::Value;
use crate::diagnostic::{Result, Source};
use crate::export::names::Names;
use crate::syntax::build::{self, boolean, integer};
use crate::syntax::skel::Program;
use crate::syntax::tree::{Claim, Specification, Type};
use crate::typed::{self, Composition, Question, Sort, Statement, Write};

pub fn flatten(source: &Source, program: &Program, names: &mut Names) -> Result<FlatProgram> {
    let typed = &typed::program(source, program)?;
    let definitions = vec![None; typed.definitions.len()];
    let mut speller = Speller { typed, source, names, flat: FlatProgram::default(), definitions };
    speller.declare();
    typed.statements.iter().try_for_each(|statement| speller.add(statement))?;
    Ok(speller.flat)
}

impl Speller<'_> {
    fn declare(&mut self) {
        let Composition::Interleaved { processes, members, .. } = &self.typed.composition else {
            return;
        };
        for symbol in &self.typed.symbols {
            let identifier = self.flat.symbols.push_mut(self.names.identifier(symbol));
            self.flat.identifiers.insert(symbol.clone(), identifier.clone());
        }
        self.flat.members.extend(members.iter().map(|member| Member {
            name: self.names.identifier(&member.name),
            path: member.name.clone(),
            scheduling: processes[member.process].scheduling,
            state: place_of(member.state),
            states: Vec::new(),
            arcs: Vec::new(),
        }));
        // States share identifiers with each other and with symbols, as enumerations may.
        let mut identifiers = self.flat.identifiers.clone();
        for (id, variable) in self.typed.variables.iter().enumerate().skip(1) {
            match members.binary_search_by_key(&id, |member| member.state) {
                Ok(member) => self.declare_states(
                    member,
                    &processes[members[member].process],
                    &mut identifiers,
                ),
                Err(_) => self.declare_variable(
                    &variable.name,
                    self.spelt(&variable.of),
                    variable.of.sort(),
                    None,
                ),
            }
        }
    }

    fn declare_states(
        &mut self,
        member: usize,
        process: &typed::Process,
        identifiers: &mut FxHashMap<String, String>,
    ) {
        let states = Vec::from_iter(process.states.iter().map(|state| {
            identifiers
                .entry(state.text.clone())
                .or_insert_with(|| self.names.identifier(&state.text))
                .clone()
        }));
        let of = Type::Enumeration(states.iter().map(|state| build::name(state)).collect());
        let path = format!("{}.state", self.flat.members[member].path);
        self.declare_variable(&path, of, Sort::Symbolic, Some(Term::symbol(&states[0]).into()));
        self.flat.members[member].states = states;
    }

    fn declare_variable(&mut self, path: &str, of: Type, sort: Sort, initial: Option<Value>) {
        let name = self.names.identifier(path);
        self.flat.variables.push(Variable { name, path: path.into(), of, sort, initial });
    }

    fn spelt(&self, of: &typed::Type) -> Type {
        match *of {
            typed::Type::Boolean => Type::Boolean,
            typed::Type::Range(low, high) => Type::Range(integer(low), integer(high)),
            typed::Type::Word { signed, width } => {
                Type::Word { signed, width: integer(width.into()) }
            }
            typed::Type::Listed { ref symbols, ref integers } => {
                let symbols = symbols.iter().map(|&symbol| build::name(&self.flat.symbols[symbol]));
                Type::Enumeration(symbols.chain(integers.iter().copied().map(integer)).collect())
            }
        }
    }

    fn add(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Assignment(initial) => {
                self.flat.variables[place_of(initial.variable)].initial =
                    Some(self.value(initial.value)?)
            }
            Statement::Constraint(_, condition, _) => {
                self.expression(condition.holds).map(|holds| self.flat.initial.push(holds))?
            }
            Statement::Justice(condition) => {
                self.expression(condition.holds).map(|holds| self.flat.justice.push(holds))?
            }
            Statement::Arcs(member, arcs) => {
                arcs.iter().try_for_each(|arc| self.add_arc(*member, arc))?
            }
            Statement::Property(property) => self.add_property(property)?,
            Statement::Definition(_) | Statement::Compassion(_) => {}
        }
        Ok(())
    }

    fn add_property(&mut self, property: &typed::Property) -> Result<()> {
        let mut spelt = |claim: &typed::Claim| self.formula(claim, claim.whole());
        let claim = match &property.question {
            Question::Ctl(claim) => Claim::Ctl(spelt(claim)?),
            Question::Ltl(claim) => Claim::Ltl(spelt(claim)?),
            Question::Invariant(claim) => Claim::Invariant(spelt(claim)?),
            Question::Compute(..) | Question::Psl => unreachable!("only SMV has these"),
        };
        let name = property.name.as_deref().map(build::name);
        self.flat.properties.push(Specification { name, claim, context: None });
        Ok(())
    }

    fn add_arc(&mut self, member: usize, arc: &typed::Arc) -> Result<()> {
        let (guard, mut writes) = (self.expression(arc.guard)?, BTreeMap::<usize, Vec<_>>::new());
        for &Write { variable, when, value } in arc.updates.iter().flat_map(|update| &update.writes)
        {
            writes
                .entry(place_of(variable))
                .or_default()
                .push((self.expression(when)?, self.value(value)?));
        }
        let assignments = BTreeMap::from_iter(writes.into_iter().map(|(variable, arms)| {
            let kept = (boolean(true), self.flat.variables[variable].term().into());
            (variable, Value::choice(arms.into_iter().chain([kept]).collect()))
        }));
        let between = |&(source, target)| Arc {
            source,
            target,
            guard: guard.clone(),
            assignments: assignments.clone(),
        };
        self.flat.members[member].arcs.extend(arc.ends.iter().map(between));
        Ok(())
    }
}
