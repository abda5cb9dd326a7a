//! A design as one core program, with the design's words for its arcs and properties.

use super::clients::Captioned;
use super::layout::Layout;
use super::translate::Visibility;
use crate::diagnostic::Result;
use crate::syntax::skel::{Part, Program};
use crate::syntax::synchronizer::{Demand, Design};
use crate::syntax::tree::Claim;
use crate::typed::errors::{gather, require_none};

/// The processes are the classes in their order, and then the sentinel.
pub struct Lowered {
    pub program: Program,
    /// For each arc of each process.
    pub captions: Vec<Vec<String>>,
}

impl Layout<'_> {
    pub fn lower(&self) -> Result<Lowered> {
        let (variables, processes, clauses) = (self.variables(), self.processes(), self.clauses());
        let errors = [variables.as_ref().err(), processes.as_ref().err(), clauses.as_ref().err()];
        require_none(errors.into_iter().flatten().cloned())?;
        let (processes, captions) =
            processes?.into_iter().map(|one| (Part::Process(one.process), one.captions)).unzip();
        let parts = [vec![variables?], processes, clauses?].into_iter().flatten().collect();
        Ok(Lowered { program: Program { parts }, captions })
    }

    fn variables(&self) -> Result<Part> {
        let initials = self.design.variables().filter_map(|variable| variable.initial.as_ref());
        gather(initials.map(|initial| self.scope(Visibility::Variables).translate(initial)))?;
        let generated = self.classes.iter().flat_map(|class| class.variables());
        Ok(Part::Variables(generated.chain(self.design.variables().cloned()).collect()))
    }

    fn processes(&self) -> Result<Vec<Captioned>> {
        let sentinel = self.design.sentinel.as_ref();
        let server = sentinel.map_or_else(|| self.open_server(), |one| self.sentinel(one));
        gather(self.classes.iter().map(|class| self.clients(class)).chain([server]))
    }

    /// The statements, all that stands around the synchronizer, and what is built in.
    fn clauses(&self) -> Result<Vec<Part>> {
        let Design { surroundings, synchronizer, .. } = self.design;
        let statements = synchronizer.statements.iter();
        let properties = statements.map(|one| self.property(one).map(Part::Specification));
        let around = surroundings.parts.iter().map(|one| self.surrounding(one.clone()));
        let built_in = self.exclusive_access().transpose().map(|one| one.map(Part::Specification));
        gather(properties.chain(around).chain(built_in))
    }

    fn surrounding(&self, mut part: Part) -> Result<Part> {
        match &mut part {
            // A sentinel may use these, and must not learn of requests without looking.
            Part::Definitions(definitions) => {
                let scope = self.scope(Visibility::Variables);
                gather(definitions.iter().map(|definition| scope.translate(&definition.value)))?;
            }
            Part::Initial(condition) | Part::Justice(condition) => {
                *condition = self.scope(Visibility::Operations).translate(condition)?;
            }
            Part::Specification(specification) => match &mut specification.claim {
                Claim::Ltl(formula) => *formula = self.generally(Visibility::Events, formula)?,
                Claim::Ctl(formula) | Claim::Invariant(formula) => {
                    *formula = self.generally(Visibility::Paths, formula)?;
                }
                Claim::Compute(..) | Claim::Psl { .. } => {}
            },
            _ => {}
        }
        Ok(part)
    }

    pub fn property_texts(&self) -> impl Iterator<Item = String> {
        let statements = self.design.synchronizer.statements.iter().map(|statement| {
            let reading = match statement.demand {
                Demand::Priority { is_strict: true, .. } => ", among all requests",
                Demand::Priority { .. } => ", but for requests that come just after a look",
                _ => "",
            };
            self.excerpt(statement.span) + reading
        });
        let around = self.design.surroundings.parts.iter().filter_map(|part| {
            let Part::Specification(specification) = part else { return None };
            Some(self.excerpt(specification.claim.span()))
        });
        let access = self.design.synchronizer.first_access();
        statements.chain(around).chain(access.map(|_| "an operation that writes is alone".into()))
    }
}
