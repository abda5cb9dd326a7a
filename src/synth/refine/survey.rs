//! What an expression reads and comes to, for each member of a process.

use crate::budget::Budget;
use crate::diagnostic::{Result, Source};
use crate::syntax::build::{boolean, integer};
use crate::syntax::skel::Program;
use crate::syntax::tree::Expression;
use crate::system::lower::{self, Reading};
use crate::system::{Domain, Member, Skeleton, System, VariableId};
use crate::typed::{self, Composition, Constant, Kind, TermId, TypedModel};

/// A program in whose scopes expressions can be typed.
pub struct Survey<'a> {
    pub program: &'a Program,
    pub system: System,
    pub skeleton: Skeleton,
    pub budget: &'a Budget,
}

impl<'a> Survey<'a> {
    pub fn new(program: &'a Program, budget: &'a Budget) -> Result<Self> {
        let system = lower::program(&Source::new("", &program.to_string()), program)?;
        Ok(Survey { program, skeleton: system.program_skeleton().clone(), system, budget })
    }

    /// The term of `expression` for the first member.
    fn term(&self, process: usize, expression: &Expression) -> Option<(TypedModel, TermId)> {
        let probes = [(Some(process), expression)];
        let (model, mut terms) = typed::probed(&self.system.source, self.program, &probes).ok()?;
        Some((model, *terms.pop()??.first()?))
    }

    /// `None` if `expression` is an error or may fault.
    fn probe(&self, process: usize, expression: &Expression) -> Option<(System, Vec<Reading>)> {
        let probes = [(Some(process), expression)];
        let (system, mut readings) =
            lower::probed(&self.system.source, self.program, &probes).ok()?;
        Some((system, readings.pop()??))
    }

    fn members(&self, process: usize) -> impl Iterator<Item = &Member> {
        self.skeleton.members.iter().filter(move |member| member.process == process)
    }

    /// The types that `expression` has for the members, and the most variables that one reads.
    pub fn domains_and_reads(
        &self,
        process: usize,
        expression: &Expression,
    ) -> Option<(Vec<Domain>, usize)> {
        let (system, readings) = self.probe(process, expression)?;
        let reads = self.most_reads(&system, process, &readings);
        Some((readings.into_iter().map(|reading| reading.domain).collect(), reads))
    }

    /// The most variables that one member reads to evaluate something, its own state aside.
    pub fn most_reads(&self, system: &System, process: usize, readings: &[Reading]) -> usize {
        let reads = |(member, reading): (&Member, &Reading)| {
            variables(system, reading).into_iter().filter(|&id| id != member.state).count()
        };
        self.members(process).zip(readings).map(reads).max().unwrap_or(0)
    }

    /// Whether `expression` may change its value when the member changes its state.
    pub fn depends_on_own_state(&self, process: usize, expression: &Expression) -> bool {
        self.probe(process, expression).is_some_and(|(system, readings)| {
            let mut pairs = self.members(process).zip(&readings);
            pairs.any(|(member, reading)| variables(&system, reading).contains(&member.state))
        })
    }

    /// The value that `expression` has for the first member, if it is a constant.
    pub fn constant(&self, process: usize, expression: &Expression) -> Option<Expression> {
        let (model, term) = self.term(process, expression)?;
        match *model.terms.constant(term)? {
            Constant::Boolean(truth) => Some(boolean(truth)),
            Constant::Integer(number) => Some(integer(number)),
            _ => None,
        }
    }

    /// The process of which `test` names a state, if it does.
    pub fn tested_process(&self, process: usize, test: &Expression) -> Option<usize> {
        let (model, term) = self.term(process, test)?;
        tested_process(&model, term)
    }
}

/// The process of which `term` names a state, as `P[i].idle` does.
pub fn tested_process(model: &TypedModel, term: TermId) -> Option<usize> {
    let Composition::Interleaved { members, .. } = &model.composition else { return None };
    match &model.terms[term].kind {
        Kind::HasCode(state, _) => Some(members.iter().find(|one| one.state == *state)?.process),
        Kind::Element(element) => tested_process(model, *element.cells.first()?),
        _ => None,
    }
}

fn variables(system: &System, reading: &Reading) -> Vec<VariableId> {
    system.vocabulary.owners_of(system.vocabulary.circuit.support(reading.code.iter().copied()))
}
