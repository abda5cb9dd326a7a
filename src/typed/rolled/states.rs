//! Stores of each member's state only what some term tests. A member knows its own state, so an arc
//! between two states that nobody tells apart writes nothing.

use std::collections::BTreeSet;

use super::model::{Column, Effect, Function, Origin, Program};
use super::term::{Binder, Domain, Kind, Term};
use crate::syntax::tree::Operator;
use crate::typed::{Interval, Sort};

impl Program {
    /// Afterwards a test of a state is a function that reads a column.
    pub fn store_states(&mut self) {
        let tested = Vec::from_iter(self.tested_states());
        let first_function = self.functions.len();
        self.change_terms(&mut |term| as_calls(term, &tested, first_function));
        for own in tested.chunk_by(|one, other| one.0 == other.0) {
            self.add_state_column(own[0].0, Vec::from_iter(own.iter().map(|&(_, region)| region)));
        }
    }

    /// The processes and regions that an arc tests, itself or through functions.
    fn tested_states(&self) -> BTreeSet<(usize, usize)> {
        let arcs = self.processes.iter().flat_map(|process| &process.arcs);
        let mut pending = Vec::from_iter(arcs.flat_map(|arc| arc.terms()));
        let (mut tested, mut called) = (BTreeSet::new(), BTreeSet::new());
        while let Some(term) = pending.pop() {
            term.for_each_part(&mut |kind| match *kind {
                Kind::At { process, region, .. } => _ = tested.insert((process, region)),
                Kind::Call(id, _) if called.insert(id) => pending.push(&self.functions[id].body),
                _ => {}
            });
        }
        tested
    }

    fn add_state_column(&mut self, place: usize, tested: Vec<usize>) {
        let (column, process) = (self.columns.len(), &mut self.processes[place]);
        let class = |region: usize| tested.contains(&region).then_some(region);
        let mut classes = Vec::new();
        for class in (0..process.regions.len()).map(class) {
            classes.extend((!classes.contains(&class)).then_some(class));
        }
        let code = |region| classes.iter().take_while(|&&it| it != class(region)).count() as i128;
        let indices = Vec::from_iter(process.indices.iter().map(Binder::code));
        for arc in &mut process.arcs {
            let [from, to] = [arc.source, arc.target].map(|state| code(process.states[state]));
            let (indices, value) = (indices.clone(), Term::integer(to));
            arc.effects.extend((from != to).then(|| Effect {
                binders: Vec::new(),
                column,
                indices,
                value,
            }));
        }
        let codes = Interval { low: 0, high: classes.len() as i128 - 1 };
        let stored = Term::new(Kind::Read(column, indices), Sort::Integer, codes);
        self.functions.extend(tested.iter().map(|&region| Function {
            name: format!("{}.{}", process.name, process.regions[region]),
            parameters:
                process.indices.iter().map(|index| (index.id, index.name.clone())).collect(),
            body: stored.clone().compared(Operator::Equal, Term::integer(code(region))),
        }));
        self.columns.push(Column {
            path: vec![format!("{}.state", process.name)],
            dimensions: process.indices.iter().map(|index| index.domain.clone()).collect(),
            of: Domain::range(Term::integer(0), Term::integer(codes.high)),
            origin: Origin::State,
        });
    }
}

/// The function for each of the `tested` has its place after `first`. Any other test is in a
/// function that nothing calls.
fn as_calls(term: &Term, tested: &[(usize, usize)], first: usize) -> Term {
    term.replaced(&mut |part| {
        let Kind::At { process, region, indices } = &*part.kind else { return None };
        let Ok(place) = tested.binary_search(&(*process, *region)) else {
            return Some(Term::boolean(false));
        };
        let indices = indices.iter().map(|index| as_calls(index, tested, first)).collect();
        Some(Term::condition(Kind::Call(first + place, indices)))
    })
}
