//! Keeps counts in place of quantifiers over the members of a family. Each arc of the family then
//! adds what it changes in its own member, so that no guard scans them all.

use super::model::{Arc, Column, Effect, Function, Origin, Process, Program};
use super::term::{Binder, ColumnId, Domain, Kind, Term};
use crate::syntax::tree::{Operator, Quantifier};
use crate::typed::Interval;

/// The sum over a family of what each member contributes.
struct Tally {
    process: usize,
    /// An integer, in the process's own index. It reads nothing but that member, and calls nothing.
    share: Term,
    column: ColumnId,
}

struct Counter<'a> {
    program: &'a Program,
    tallies: Vec<Tally>,
}

impl Program {
    /// Every step must then be atomic, since it changes its member and the counts together.
    pub fn keep_counts(&mut self) {
        let mut counter = Counter { program: &self.clone(), tallies: Vec::new() };
        self.change_terms(&mut |term| counter.counted(term));
        for tally in counter.tallies {
            let process = &mut self.processes[tally.process];
            self.columns.push(tally.declaration(process));
            for arc in &mut process.arcs {
                arc.effects.extend(tally.update(arc, &process.states, &process.indices[0]));
            }
        }
    }
}

impl Counter<'_> {
    fn counted(&mut self, term: &Term) -> Term {
        term.replaced(&mut |part| {
            let Kind::Quantified(quantifier, binder, body) = &*part.kind else { return None };
            let zero = Term::integer(0);
            match quantifier {
                Quantifier::Count | Quantifier::Sum => self.sum(binder, body.clone()),
                Quantifier::Exists => {
                    Some(self.sum(binder, body.clone())?.compared(Operator::Greater, zero))
                }
                Quantifier::ForAll => {
                    Some(self.sum(binder, body.clone().denied())?.compared(Operator::Equal, zero))
                }
                Quantifier::Min | Quantifier::Max => None,
            }
        })
    }

    /// The count that stands for the sum of `body`, if the binder runs over a whole family and the
    /// body is about its member alone.
    fn sum(&mut self, binder: &Binder, body: Term) -> Option<Term> {
        let body = inlined(&body.code(), &self.program.functions);
        let (process, share) =
            self.program.processes.iter().enumerate().find_map(|(place, it)| {
                let [index] = &it.indices[..] else { return None };
                let is_local = |kind: &Kind| matches!(kind, Kind::At { .. } | Kind::Read(..));
                let is_about_member = body.contains(&is_local) && self.is_own(&body, place, binder);
                (are_same(&binder.domain, &index.domain) && is_about_member)
                    .then(|| (place, body.substituted(&[binder.id], &[index.code()])))
            })?;
        let column = self.program.columns.len() + self.tallies.len();
        let known = self.tallies.iter().position(|it| it.process == process && it.share == share);
        let tally = match known {
            Some(place) => &self.tallies[place],
            None => self.tallies.push_mut(Tally { process, share, column }),
        };
        Some(tally.read(&self.program.processes[process].indices[0]))
    }

    /// Whether it reads only the state and the scalar variables of the member that `binder` names.
    fn is_own(&self, term: &Term, process: usize, binder: &Binder) -> bool {
        let is_member =
            |indices: &[Term]| matches!(indices, [only] if *only.kind == Kind::Bound(binder.id));
        let arcs = &self.program.processes[process].arcs;
        let is_plainly_assigned = |column| {
            let mut effects = arcs.iter().flat_map(|arc| &arc.effects);
            effects.all(|effect| effect.column != column || effect.binders.is_empty())
        };
        !term.contains(&|kind| match kind {
            Kind::Bound(id) => *id != binder.id,
            Kind::At { process: other, indices, .. } => *other != process || !is_member(indices),
            &Kind::Read(column, ref indices) => {
                let is_local = self.program.columns[column].origin == Origin::Local(process);
                !(is_local && is_member(indices) && is_plainly_assigned(column))
            }
            kind => matches!(kind, Kind::Call(..)),
        })
    }
}

impl Tally {
    fn bounds(&self, index: &Binder) -> Interval {
        self.share.interval.apply(Operator::Multiply, Interval::single(index.domain.count()))
    }

    fn read(&self, index: &Binder) -> Term {
        Term::new(Kind::Read(self.column, Vec::new()), self.share.sort, self.bounds(index))
    }

    /// The share of a member in that region, after these effects.
    fn share(&self, region: usize, effects: &[Effect]) -> Term {
        self.share.replaced(&mut |part| match *part.kind {
            Kind::At { region: named, .. } => Some(Term::boolean(named == region)),
            Kind::Read(column, _) => {
                Some(effects.iter().find(|it| it.column == column)?.value.clone())
            }
            _ => None,
        })
    }

    fn declaration(&self, process: &Process) -> Column {
        let index = &process.indices[0];
        let is_named = |&region: &usize| {
            self.share
                .contains(&|kind| matches!(kind, Kind::At { region: it, .. } if *it == region))
        };
        let regions = (0..process.regions.len()).filter(is_named).take(3);
        let regions =
            String::from_iter(regions.map(|region| format!(".{}", process.regions[region])));
        let Interval { low, high } = self.bounds(index);
        Column {
            path: vec![format!("{}{regions}.count", process.name)],
            dimensions: Vec::new(),
            of: Domain::range(Term::integer(low), Term::integer(high)),
            origin: Origin::Tally(Term::quantified(
                Quantifier::Sum,
                index.clone(),
                self.share(0, &[]),
            )),
        }
    }

    fn update(&self, arc: &Arc, regions: &[usize], index: &Binder) -> Option<Effect> {
        let before = self.share(regions[arc.source], &[]);
        let after = self.share(regions[arc.target], &arc.effects);
        let value = (before != after).then(|| self.read(index).minus(before).plus(after))?;
        Some(Effect { binders: Vec::new(), column: self.column, indices: Vec::new(), value })
    }
}

/// With the functions that have parameters written out. No other is about one member.
fn inlined(term: &Term, functions: &[Function]) -> Term {
    term.replaced(&mut |part| {
        let Kind::Call(called, arguments) = &*part.kind else { return None };
        let Function { parameters, body, .. } = &functions[*called];
        let ids = Vec::from_iter(parameters.iter().map(|&(id, _)| id));
        (!ids.is_empty()).then(|| inlined(&body.substituted(&ids, arguments), functions))
    })
}

/// Whether both are constant, and have the same values.
fn are_same(one: &Domain, other: &Domain) -> bool {
    let codes =
        |domain: &Domain| domain.terms().iter().map(Term::only_code).collect::<Option<Vec<_>>>();
    codes(one).is_some() && codes(one) == codes(other) && one.count() == other.count()
}
