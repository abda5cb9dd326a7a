//! Constants and definitions. One of a single value becomes a function, and any other is written out.

use super::model::Function;
use super::roller::{Form, Instance, Roller, Scope};
use super::term::{Kind, Term};
use super::value::Value;
use crate::diagnostic::Result;
use crate::syntax::tree::{self, Definition};
use crate::typed::apply::defined_name;
use crate::typed::{Interval, Sort};

type Member = (usize, Vec<Term>);

impl<'a> Roller<'a> {
    /// An integer keeps its name.
    pub fn constant(&mut self, constant: &'a Definition, name: &str) -> Result<Value> {
        let named =
            |place, code| Term::new(Kind::Constant(place), Sort::Integer, Interval::single(code));
        if let Some(place) = self.program.constants.iter().position(|(other, _)| other == name) {
            return Ok(named(place, self.program.constants[place].1).into());
        }
        let value = self.applied(constant, None, Vec::new())?;
        let number = value.term().filter(|term| term.sort == Sort::Integer);
        let Some(code) = number.and_then(|term| term.only_code()) else { return Ok(value) };
        self.program.constants.push((name.into(), code));
        Ok(named(self.program.constants.len() - 1, code).into())
    }

    /// The value of a definition of `owner`, or of the program, for these arguments.
    pub fn applied(
        &mut self,
        definition: &'a Definition,
        owner: Option<&Member>,
        arguments: Vec<Value>,
    ) -> Result<Value> {
        let indices = owner.iter().flat_map(|(_, indices)| indices.iter().cloned().map(Some));
        let terms = indices.chain(arguments.iter().map(Value::term)).collect::<Option<Vec<_>>>();
        let process = owner.map(|&(process, _)| process);
        let form = terms.as_ref().map(|terms| self.instance(definition, process, terms));
        match (form.transpose()?, terms) {
            (Some(Form::Fixed(term)), _) => Ok(term.into()),
            (Some(Form::Function(id)), Some(terms)) => {
                let Term { sort, interval, .. } = self.program.functions[id].body;
                let codes = terms.into_iter().map(Term::code).collect();
                Ok(Term::new(Kind::Call(id, codes), sort, interval).into())
            }
            _ => {
                let bound = parameters(definition).zip(arguments).collect();
                self.value(&definition.value, &Scope { member: owner.cloned(), bound })
            }
        }
    }

    /// One that covers these arguments, of which the first are the indices of the `process`.
    fn instance(
        &mut self,
        definition: &'a Definition,
        process: Option<usize>,
        arguments: &[Term],
    ) -> Result<Form> {
        let covers = |instance: &&Instance| {
            let mut pairs = instance.arguments.iter().zip(arguments);
            pairs.all(|(&(sort, bounds), it)| sort == it.sort && it.interval.is_within(bounds))
        };
        let key = std::ptr::from_ref(definition);
        if let Some(known) = self.instances.get(&key).into_iter().flatten().find(covers) {
            return Ok(known.form.clone());
        }
        let family = process.iter().flat_map(|&place| &self.program.processes[place].indices);
        let mut hulls = family.map(|index| index.code().interval);
        let widened = |it: &Term| (it.sort, hulls.next().unwrap_or(it.interval).hull(it.interval));
        let arguments = Vec::from_iter(arguments.iter().map(widened));
        let form = self.form(definition, process, &arguments)?;
        self.instances.entry(key).or_default().push(Instance { arguments, form: form.clone() });
        Ok(form)
    }

    fn form(
        &mut self,
        definition: &'a Definition,
        process: Option<usize>,
        arguments: &[(Sort, Interval)],
    ) -> Result<Form> {
        let ids = Vec::from_iter(arguments.iter().map(|_| self.fresh_id()));
        let bound = |(&id, &(sort, bounds))| Term::bound(id, sort, bounds).of_sort(sort);
        let mut indices = Vec::from_iter(ids.iter().zip(arguments).map(bound));
        let values = indices.split_off(ids.len() - parameters(definition).count());
        let scope = Scope {
            member: process.map(|process| (process, indices)),
            bound: parameters(definition).zip(values.into_iter().map(Value::from)).collect(),
        };
        let Some(body) = self.value(&definition.value, &scope)?.term() else {
            return Ok(Form::Inline);
        };
        if matches!(*body.kind, Kind::Literal(_) | Kind::Constant(_)) {
            return Ok(Form::Fixed(body));
        }
        let owner = process.map(|place| &self.program.processes[place]);
        let indices = owner.iter().flat_map(|owner| &owner.indices).map(|index| &index.name[..]);
        let names = indices.chain(parameters(definition)).map(String::from);
        let prefix = owner.map_or(String::new(), |owner| format!("{}.", owner.name));
        let name = format!("{prefix}{}", defined_name(&definition.name));
        let parameters = ids.into_iter().zip(names).collect();
        self.program.functions.push(Function { name, parameters, body });
        Ok(Form::Function(self.program.functions.len() - 1))
    }
}

fn parameters(definition: &Definition) -> impl Iterator<Item = &str> {
    let written = match &definition.name.form {
        tree::Form::Apply(_, parameters) => &parameters[..],
        _ => &[],
    };
    written.iter().filter_map(tree::Expression::as_name)
}
