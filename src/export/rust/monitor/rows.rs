//! The rows of the runtime's table of sections. Each member of a family has rows of its own.

use crate::typed::monitor::{Place, Protocol};
use crate::typed::rolled::{Domain, Program, Values};

pub struct Row<'a> {
    pub section: &'a Place<'a>,
    /// The code of the member's index, in a family.
    pub member: Option<i128>,
    /// The row of the section that follows.
    pub next: usize,
}

/// Type by type, and within that member by member.
pub fn rows<'a>(protocol: &'a Protocol, program: &Program) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for (of_type, one) in protocol.monitor.types.iter().enumerate() {
        let members = index_domain(protocol, program, of_type).map(codes);
        for member in members.map_or(vec![None], |codes| codes.into_iter().map(Some).collect()) {
            let sections = protocol.sections().filter(|section| section.of_type == of_type);
            let first = rows.len();
            rows.extend(sections.zip(1..).map(|(section, following)| Row {
                section,
                member,
                next: first + following % one.sections.len(),
            }));
        }
    }
    rows
}

/// The values of the index of a type that is a family.
pub fn index_domain<'p>(
    protocol: &Protocol,
    program: &'p Program,
    of_type: usize,
) -> Option<&'p Domain> {
    let arcs = &program.processes[0].arcs;
    let own = &arcs[arcs.len() - protocol.monitor.types.len() + of_type];
    own.parameters.first().map(|index| &index.domain)
}

fn codes(domain: &Domain) -> Vec<i128> {
    match &domain.values {
        Values::Range(_) => (domain.hull().low..=domain.hull().high).collect(),
        Values::Listed(members) => members.iter().map(|member| member.interval.low).collect(),
    }
}
