//! What an expression reads and comes to, for each member of a process.

use super::decompose::Decomposer;
use crate::syntax::skel::parse_expression;
use crate::syntax::tree::Expression;
use crate::system::lower::{self, Reading};
use crate::system::{Domain, Member, System, VariableId, Wire};

impl Decomposer<'_> {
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
    pub fn survey(&self, process: usize, expression: &Expression) -> Option<(Vec<Domain>, usize)> {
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
        let Reading { domain, code } = self.probe(process, expression)?.1.into_iter().next()?;
        let is_constant = code.iter().all(|&bit| bit == Wire::TRUE || bit == Wire::FALSE);
        let value =
            is_constant.then(|| domain.decode(code.iter().map(|&bit| bit == Wire::TRUE)))?;
        parse_expression(&value.to_string()).ok()
    }
}

fn variables(system: &System, reading: &Reading) -> Vec<VariableId> {
    let support = system.vocabulary.circuit.support(reading.code.iter().copied());
    let mut variables: Vec<_> =
        support.into_iter().map(|(bit, _)| system.vocabulary.owner(bit)).collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}
