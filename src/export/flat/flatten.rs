//! Gives a typed program's variables, members and statements identifiers and expressions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::Speller;
use super::program::{FlatProgram, Member, Variable};
use super::term::Term;
use super::value::Value;
use crate::diagnostic::{Result, Source};
use crate::export::names::Names;
use crate::syntax::build::{self, integer};
use crate::syntax::skel::Program;
use crate::syntax::tree::{Claim, Specification, Type};
use crate::typed::{self, Composition, DefinitionId, Kind, Question, Sort, Statement, TypedModel};

pub fn flatten(source: &Source, program: &Program, names: &mut Names) -> Result<FlatProgram> {
    let typed = &typed::program(source, program)?;
    let mut speller = Speller {
        typed,
        source,
        names,
        flat: FlatProgram::default(),
        definitions: vec![None; typed.definitions.len()],
        places: vec![None; typed.variables.len()],
        indices: indices(typed),
    };
    speller.declare();
    typed.statements.iter().try_for_each(|statement| speller.add(statement))?;
    Ok(speller.flat)
}

fn indices(TypedModel { terms, .. }: &TypedModel) -> FxHashSet<DefinitionId> {
    let index = |term: &typed::Term| match &term.kind {
        Kind::Element(element) => match terms[element.subscript.index].kind {
            Kind::Definition(id, _) => Some(id),
            _ => None,
        },
        _ => None,
    };
    terms.iter().filter_map(index).collect()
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
            state: None,
            states: Vec::new(),
            is_final: processes[member.process].is_final.clone(),
            arcs: Vec::new(),
            fair_arcs: Vec::new(),
        }));
        // States share identifiers with each other and with symbols, as enumerations may.
        let mut identifiers = self.flat.identifiers.clone();
        for (id, variable) in self.typed.variables.iter().enumerate().skip(1) {
            if variable.name.is_empty() {
                continue;
            }
            self.places[id] = Some(self.flat.variables.len());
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
        self.flat.members[member].state = Some(self.flat.variables.len());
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
                let place = self.place_of(initial.variable);
                self.flat.variables[place].initial = Some(self.value(initial.value)?)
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
            Statement::Compassion([request, response]) => {
                let pair = [self.expression(request.holds)?, self.expression(response.holds)?];
                self.flat.compassion.push(pair)
            }
            Statement::Definition(_) => {}
        }
        Ok(())
    }

    fn add_property(&mut self, property: &typed::Property) -> Result<()> {
        let mut spelt = |claim: &typed::Claim| self.formula(claim, claim.whole());
        let claim = match &property.question {
            Question::Ctl(claim) => Claim::Ctl(spelt(claim)?),
            Question::Ltl(claim) => Claim::Ltl(spelt(claim)?),
            Question::Invariant(claim) => Claim::Invariant(spelt(claim)?),
            Question::Compute(..) | Question::Unsupported(_) => unreachable!("only SMV has these"),
        };
        let name = property.name.as_deref().map(build::name);
        self.flat.properties.push(Specification { name, claim, context: None });
        Ok(())
    }
}
