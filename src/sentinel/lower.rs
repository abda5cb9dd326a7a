//! A design as one core program, and as a model that speaks in the design's words.

use super::clients::Captioned;
use super::layout::Layout;
use super::translate::Sight;
use crate::diagnostic::Result;
use crate::syntax::skel::{Part, Program};
use crate::syntax::synchronizer::{Demand, Design};
use crate::syntax::tree::Claim;
use crate::system::System;
use crate::system::lower;

/// The processes are the classes in their order, and then the sentinel.
pub struct Lowered {
    pub program: Program,
    /// For each arc of each process.
    captions: Vec<Vec<String>>,
}

impl Layout<'_> {
    pub fn system(&self) -> Result<(System, Program)> {
        let lowered = self.lower()?;
        let mut system = self.elaborate(&lowered)?;
        for (property, text) in system.properties.iter_mut().zip(self.property_texts()) {
            property.text = text;
        }
        Ok((system, lowered.program))
    }

    pub(super) fn lower(&self) -> Result<Lowered> {
        let Design { surroundings, synchronizer, sentinel, .. } = self.design;
        let own = sentinel.iter().flat_map(|sentinel| &sentinel.variables);
        let declared = synchronizer.variables.iter().chain(own);
        for initial in declared.clone().filter_map(|variable| variable.initial.as_ref()) {
            self.scope(Sight::Variables).translate(initial)?;
        }
        let generated = self.classes.iter().flat_map(|class| class.variables());
        let variables = generated.chain(declared.cloned());
        let mut parts = vec![Part::Variables(variables.collect())];
        let mut captions = Vec::new();
        let server = sentinel.as_ref().map_or_else(|| self.open_server(), |one| self.sentinel(one));
        for process in self.classes.iter().map(|class| self.clients(class)).chain([server]) {
            let Captioned { process, captions: own } = process?;
            parts.push(Part::Process(process));
            captions.push(own);
        }
        for statement in &synchronizer.statements {
            parts.push(Part::Specification(self.property(statement)?));
        }
        for part in &surroundings.parts {
            parts.push(self.surrounding(part.clone())?);
        }
        Ok(Lowered { program: Program { parts }, captions })
    }

    fn surrounding(&self, mut part: Part) -> Result<Part> {
        match &mut part {
            // A sentinel may use these, and must not learn of requests without looking.
            Part::Definitions(definitions) => definitions.iter().try_for_each(|definition| {
                self.scope(Sight::Variables).translate(&definition.value).map(drop)
            })?,
            Part::Initial(condition) | Part::Justice(condition) => {
                *condition = self.scope(Sight::Operations).translate(condition)?;
            }
            Part::Specification(specification) => match &mut specification.claim {
                Claim::Ltl(formula) => *formula = self.generally(Sight::Events, formula)?,
                Claim::Ctl(formula) | Claim::Invariant(formula) => {
                    *formula = self.generally(Sight::Paths, formula)?;
                }
                Claim::Compute(..) | Claim::Psl(_) => {}
            },
            _ => {}
        }
        Ok(part)
    }

    fn property_texts(&self) -> impl Iterator<Item = String> {
        let statements = self.design.synchronizer.statements.iter().map(|statement| {
            let reading = match statement.demand {
                Demand::Priority { is_strict: true, .. } => ", among all requests",
                Demand::Priority { .. } => ", but for requests that come just after a look",
                _ => "",
            };
            self.excerpt(statement.span) + reading
        });
        statements.chain(self.design.surroundings.parts.iter().filter_map(|part| {
            let Part::Specification(specification) = part else { return None };
            Some(self.excerpt(specification.claim.span()))
        }))
    }

    pub(super) fn elaborate(&self, Lowered { program, captions }: &Lowered) -> Result<System> {
        let mut system = lower::program(self.source, program)?;
        if let Some(skeleton) = &mut system.skeleton {
            for arrow in &mut skeleton.arrows {
                let process = skeleton.members[arrow.member].process;
                arrow.caption = Some(captions[process][arrow.arc].clone());
            }
        }
        self.show_statuses(&mut system);
        self.explain_missing_requests(&mut system);
        Ok(system)
    }

    /// A client has a single state, so its status takes the place of that in a trace.
    fn show_statuses(&self, system: &mut System) {
        for variable in &mut system.vocabulary.variables {
            let Some((array, index)) = variable.name.split_once('[') else { continue };
            if self.class_named(array).is_some() && index.ends_with(']') {
                variable.name.clear();
            } else if let Some(class) = self.classes.iter().find(|class| class.status == array) {
                variable.name = format!("{}[{index}", class.name);
            }
        }
    }

    /// An empty position of a queue holds the client 0, which is outside its class.
    fn explain_missing_requests(&self, system: &mut System) {
        for message in system.faults.messages_mut() {
            let Some(text) = message.span.map(|span| self.excerpt(span)) else { continue };
            let array = text.split_once('[').filter(|_| text.ends_with(']'));
            if array.is_some_and(|(queue, _)| self.class_with_queue(queue).is_some()) {
                message.text = format!("there is no request at `{text}`");
            }
        }
    }
}
