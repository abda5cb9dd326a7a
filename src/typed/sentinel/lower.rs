//! A design as one core program, with the design's words for its arcs and properties.

use super::clients::Captioned;
use super::layout::Layout;
use super::translate::Visibility;
use crate::diagnostic::{Result, Span};
use crate::syntax::quote::quote;
use crate::syntax::skel::{Part, Program};
use crate::syntax::synchronizer::{Demand, Design};
use crate::syntax::tree::Claim;
use crate::typed::errors::{gather, require_none};

/// The processes are the classes in their order, any counted clients, and then the sentinel.
pub struct Lowered {
    pub program: Program,
    /// For each arc of each process.
    pub captions: Vec<Vec<String>>,
}

/// What stands for a property that a counted model lacks, so that the others keep their numbers.
fn left_out(span: Span) -> Part {
    let claim = Claim::Invariant(quote(span, "TRUE", &[]));
    Part::claiming(claim)
}

impl Layout<'_> {
    pub fn lower(&self) -> Result<Lowered> {
        let (variables, processes, clauses) = (self.variables(), self.processes(), self.clauses());
        let errors = [variables.as_ref().err(), processes.as_ref().err(), clauses.as_ref().err()];
        require_none(errors.into_iter().flatten().cloned())?;
        let (processes, captions) =
            processes?.into_iter().map(|one| (Part::Process(one.process), one.captions)).unzip();
        let parts = [vec![variables?], processes, clauses?].into_iter().flatten().collect();
        let mut program = Program { parts };
        self.mark_steps(&mut program);
        Ok(Lowered { program, captions })
    }

    fn variables(&self) -> Result<Part> {
        let initials = self.design.variables().filter_map(|variable| variable.initial.as_ref());
        gather(initials.map(|initial| self.scope(Visibility::Variables).translate(initial)))?;
        let own = self.design.variables().filter(|one| !self.is_derived(&one.name.clone().into()));
        let own = own.cloned();
        Ok(Part::Variables(match self.counting {
            Some(_) => own.chain(self.counted_variables()).collect(),
            None => self.classes.iter().flat_map(|class| class.variables()).chain(own).collect(),
        }))
    }

    fn processes(&self) -> Result<Vec<Captioned>> {
        let sentinel = self.design.sentinel.as_ref();
        let server = sentinel.map_or_else(|| self.open_server(), |one| self.sentinel(one));
        let families = self.classes.iter().filter(|class| class.kept > 0);
        let others = self.movers().into_iter().map(|mover| self.counted_process(mover));
        gather(families.map(|class| self.clients(class)).chain(others).chain([server]))
    }

    /// The statements, all that stands around the synchronizer, and what is built in.
    fn clauses(&self) -> Result<Vec<Part>> {
        let Design { surroundings, synchronizer, .. } = self.design;
        let statements = synchronizer.statements.iter();
        let properties = statements.zip(1..).map(|(one, number)| match self.states(number) {
            true => self.property(one).map(Part::Specification),
            false => Ok(left_out(one.span)),
        });
        let mut number = synchronizer.statements.len();
        let around = surroundings.parts.iter().map(|one| {
            number += usize::from(matches!(one, Part::Specification(_)));
            match one {
                Part::Specification(it) if !self.states(number) => Ok(left_out(it.claim.span())),
                _ => self.surrounding(one.clone()),
            }
        });
        let built_in = self.exclusive_access().transpose().map(|one| one.map(Part::Specification));
        gather(properties.chain(around).chain(built_in))
    }

    /// Whether the model has the property with that number.
    fn states(&self, number: usize) -> bool {
        self.counting.as_ref().is_none_or(|counting| counting.properties.contains(&number))
    }

    fn surrounding(&self, mut part: Part) -> Result<Part> {
        match &mut part {
            // A sentinel may use these, and must not learn of requests without looking.
            Part::Definitions(definitions) => {
                let scope = self.scope(Visibility::Variables);
                let values = gather(definitions.iter().map(|one| scope.translate(&one.value)))?;
                definitions.iter_mut().zip(values).for_each(|(one, value)| one.value = value);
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
