//! Declarations: types as shapes, variables as columns, and processes without their arcs.

use std::rc::Rc;

use super::model::{Column, Origin, Process};
use super::roller::{Entity, Roller, Scope, too_much};
use super::term::{Binder, Domain, Term, Values};
use super::value::{Selector, Shape};
use crate::diagnostic::{Result, Span};
use crate::syntax::skel::{self, Declaration, Part, region};
use crate::syntax::tree::{self, Definition, Type};
use crate::typed::Sort;
use crate::typed::apply::defined_name;

impl<'a> Roller<'a> {
    pub fn declare(&mut self) -> Result<()> {
        let tree = self.tree;
        self.declare_names(&tree.parts, None);
        for (place, process) in tree.processes().enumerate() {
            self.entities.insert((None, &process.name.text), Entity::Process(place));
            self.declare_names(&process.parts, Some(place));
        }
        self.declare_variables(&tree.parts, None)?;
        tree.processes().try_for_each(|process| self.declare_process(process))
    }

    fn declare_names(&mut self, parts: &'a [Part], owner: Option<usize>) {
        let name = |one: &'a Definition| (owner, defined_name(&one.name).as_name().unwrap_or(""));
        for part in parts {
            match part {
                Part::Constants(all) => {
                    self.entities.extend(all.iter().map(|one| (name(one), Entity::Constant(one))))
                }
                Part::Definitions(all) => {
                    self.entities.extend(all.iter().map(|one| (name(one), Entity::Definition(one))))
                }
                Part::Types(all) => {
                    self.types.extend(all.iter().map(|one| (&one.name.text[..], &one.of)))
                }
                _ => {}
            }
        }
    }

    fn declare_process(&mut self, process: &'a skel::Process) -> Result<()> {
        let (indices, _) = self.binders(&process.family, &Scope::default())?;
        let (mut regions, mut states) = (Vec::<String>::new(), Vec::new());
        for name in process.states.iter().map(|state| region(&state.text)) {
            states.push(regions.iter().position(|other| other == name).unwrap_or_else(|| {
                regions.push(name.into());
                regions.len() - 1
            }));
        }
        let name = process.name.text.clone();
        self.program.processes.push(Process { name, indices, regions, states, arcs: Vec::new() });
        self.declare_variables(&process.parts, Some(self.program.processes.len() - 1))
    }

    /// That of the arcs and declarations of a process, whose indices stay open.
    pub fn own_scope(&self, process: usize) -> Scope<'a> {
        let indices = self.program.processes[process].indices.iter().map(Binder::code);
        Scope { member: Some((process, indices.collect())), bound: Vec::new() }
    }

    fn declare_variables(&mut self, parts: &'a [Part], owner: Option<usize>) -> Result<()> {
        let scope = owner.map_or_else(Scope::default, |process| self.own_scope(process));
        let sections = parts.iter().map(|part| match part {
            Part::Variables(variables) => &variables[..],
            _ => &[],
        });
        for Declaration { name, of, .. } in sections.flatten() {
            let shape = self.shape(of, name.span, &scope);
            let shape = shape.map_err(|_| too_much(format!("{} : {of}", name.text), name.span))?;
            let first = self.program.columns.len();
            self.declare_columns(&shape, self.stem(owner, &name.text));
            self.entities.insert((owner, &name.text), Entity::Variable(shape, first));
        }
        Ok(())
    }

    /// What the columns of a variable have in common.
    fn stem(&self, owner: Option<usize>, name: &str) -> Column {
        let of = Domain::range(Term::integer(0), Term::integer(0));
        let origin = owner.map_or(Origin::Shared, Origin::Local);
        let column = Column { path: vec![String::new()], dimensions: Vec::new(), of, origin };
        let Some(process) = owner.map(|place| &self.program.processes[place]) else {
            return column.followed_by(name);
        };
        let domains = process.indices.iter().map(|index| index.domain.clone());
        domains
            .fold(column.followed_by(&process.name), Column::over)
            .followed_by(&format!(".{name}"))
    }

    fn declare_columns(&mut self, shape: &Shape, stem: Column) {
        match shape {
            Shape::Scalar(of) => self.program.columns.push(Column { of: of.clone(), ..stem }),
            Shape::Array(domain, cell) => self.declare_columns(cell, stem.over(domain.clone())),
            Shape::Record(fields) => fields.iter().for_each(|(name, field)| {
                self.declare_columns(field, stem.clone().followed_by(&format!(".{name}")))
            }),
            Shape::Queue(capacity, cell) => {
                let (length, _) = shape.part(&Selector::Length);
                self.declare_columns(&length, stem.clone().followed_by(".length"));
                let places = Domain::range(Term::integer(1), capacity.clone());
                self.declare_columns(cell, stem.over(places));
            }
        }
    }

    pub fn shape(&mut self, of: &'a Type, span: Span, scope: &Scope<'a>) -> Result<Rc<Shape>> {
        Ok(Rc::new(match of {
            Type::Named(name) => return self.named_shape(&name.text, span),
            Type::Array(indices, cell) => {
                Shape::Array(self.domain(indices, span, scope)?, self.shape(cell, span, scope)?)
            }
            Type::Queue(capacity, cell) => {
                Shape::Queue(self.term(capacity, scope)?.code(), self.shape(cell, span, scope)?)
            }
            Type::Record(fields) => {
                let field = |field: &'a tree::NamedType| {
                    Ok((field.name.text.clone(), self.shape(&field.of, span, scope)?))
                };
                Shape::Record(fields.iter().map(field).collect::<Result<_>>()?)
            }
            _ => Shape::Scalar(self.domain(of, span, scope)?),
        }))
    }

    pub fn named_shape(&mut self, name: &str, span: Span) -> Result<Rc<Shape>> {
        let shape = self.shape(self.types[name], span, &Scope::default())?;
        let Shape::Scalar(of) = &*shape else { return Ok(shape) };
        Ok(Shape::Scalar(Domain { name: Some(name.into()), ..of.clone() }).into())
    }

    fn domain(&mut self, of: &'a Type, span: Span, scope: &Scope<'a>) -> Result<Domain> {
        let (sort, codes) = match of {
            Type::Range(low, high) => {
                let [low, high] = [self.term(low, scope)?, self.term(high, scope)?];
                return Ok(Domain::range(low.code(), high.code()));
            }
            Type::Named(name)
                if let Shape::Scalar(of) = &*self.named_shape(&name.text, span)? =>
            {
                return Ok(of.clone());
            }
            Type::Boolean => (Some(Sort::Boolean), vec![Term::integer(0), Term::integer(1)]),
            Type::Enumeration(members) => {
                let members = members.iter().map(|member| self.term(member, scope));
                let members = members.collect::<Result<Vec<_>>>()?;
                let sort = members.iter().try_fold(members[0].sort, |sort, it| sort.join(it.sort));
                (sort, members.into_iter().map(Term::code).collect())
            }
            _ => (None, Vec::new()),
        };
        let sort = sort.filter(|&sort| sort != Sort::Mixed).ok_or_else(|| too_much(of, span))?;
        Ok(Domain { sort, values: Values::Listed(codes), name: None })
    }

    /// With the scope inside all of them.
    pub fn binders(
        &mut self,
        written: &'a [tree::Binder],
        scope: &Scope<'a>,
    ) -> Result<(Vec<Binder>, Scope<'a>)> {
        let (mut binders, mut scope) = (Vec::new(), scope.clone());
        for tree::Binder { index, domain } in written {
            let domain = self.domain(domain, index.span, &scope)?;
            let binder = binders.push_mut(self.fresh(&index.text, domain));
            scope = scope.with(&index.text, binder);
        }
        Ok((binders, scope))
    }
}

impl Column {
    fn followed_by(mut self, text: &str) -> Column {
        self.path.last_mut().expect("a path has a piece").push_str(text);
        self
    }

    fn over(mut self, domain: Domain) -> Column {
        self.path.push(String::new());
        self.dimensions.push(domain);
        self
    }
}
