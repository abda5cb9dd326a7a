//! What the general synthesizer added to the counted program, as part of a plan.

use super::plan::{Memory, Plan, Way};
use crate::syntax::build::{all, any, boolean, name};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::named;
use crate::syntax::skel::{Arc, Part, Program, parse_program};
use crate::syntax::tree::{Definition, Expression, Form};
use crate::synth::outcome::Solution;
use crate::typed::sentinel::{Class, Clause, Layout};

/// A counted program and its completion. Their first processes service the classes.
struct Strategy<'a> {
    layout: &'a Layout<'a>,
    open: &'a Program,
    completed: Program,
}

/// What the solution assigns when a client moves is lost, since a sentinel takes no step then.
pub fn with_strategy(
    layout: &Layout,
    mut plan: Plan,
    open: &Program,
    solution: &Solution,
) -> Option<Plan> {
    let strategy = Strategy { layout, open, completed: parse_program(&solution.program).ok()? };
    let stages = Vec::from_iter(plan.memory.iter().map(|one| one.auxiliary.name.clone()));
    let processes = open.processes().zip(strategy.completed.processes());
    for (number, (class, (before, after))) in layout.classes.iter().zip(processes).enumerate() {
        let ways =
            Vec::from_iter(after.arcs.iter().map(|arc| strategy.way(class, &before.arcs[0], arc)));
        let reads_stage = |clause: &Clause| stages.iter().any(|stage| clause.holds.mentions(stage));
        if ways.iter().flat_map(|way| &way.clauses).any(reads_stage) {
            plan.followed().into_iter().for_each(|other| plan.await_records(layout, number, other));
        }
        add_ways(layout, &mut plan, number, ways);
    }
    for auxiliary in &solution.auxiliary {
        let declared = strategy.completed.parts.iter().find_map(|part| match part {
            Part::Variables(all) => all.iter().find(|one| one.name.text == auxiliary.name),
            _ => None,
        })?;
        plan.memory.push(Memory {
            auxiliary: auxiliary.clone(),
            declaration: format!("{} := {}", declared.of, declared.initial.as_ref()?),
            comment: "What the strategy of the game remembers.".to_string(),
        });
    }
    Some(plan)
}

/// The condition for service gets that one of `ways` is open.
fn add_ways(layout: &Layout, plan: &mut Plan, class: usize, mut ways: Vec<Way>) {
    let service = &mut plan.services[class];
    if let [only] = &mut ways[..] {
        service.condition.append(&mut only.clauses);
    } else {
        let is_open = |way: &Way| all(way.clauses.iter().map(|clause| clause.holds.clone()));
        let is_any_open = any(ways.iter().map(is_open));
        service.condition.push(layout.clause_about(&layout.classes[class], is_any_open));
    }
    let combined = service.ways.iter().flat_map(|old| {
        ways.iter().map(|new| Way {
            clauses: [&old.clauses[..], &new.clauses].concat(),
            updates: [&old.updates[..], &new.updates].concat(),
        })
    });
    service.ways = combined.collect();
}

impl Strategy<'_> {
    /// What `after` tests and assigns that `before` does not.
    fn way(&self, class: &Class, before: &Arc, after: &Arc) -> Way {
        let known = Vec::from_iter(before.guard.iter().flat_map(Expression::conjuncts));
        let tests = after.guard.iter().flat_map(Expression::conjuncts);
        let tests = tests.filter(|&test| !known.contains(&test) && *test != boolean(true));
        let updates = after.assignments.iter().filter(|one| !before.assignments.contains(one));
        Way {
            clauses: tests
                .map(|test| self.layout.clause_about(class, self.uncounted(class, test)))
                .collect(),
            updates: updates
                .map(|one| Definition::new(one.name.clone(), self.uncounted(class, &one.value)))
                .collect(),
        }
    }

    /// In the words of a plan, for a service of `served`.
    fn uncounted(&self, served: &Class, written: &Expression) -> Expression {
        let layout = self.layout;
        written.clone().replaced(&mut |part| {
            let text = part.as_name()?;
            let owner =
                |role| layout.classes.iter().find(|one| layout.own_variable(one, role) == text);
            if let Some(class) = owner("waiting") {
                Some(Primitive::Length.of(name(&class.queue)))
            } else if let Some(class) = owner("active") {
                Some(Primitive::Active.of(name(class.name)))
            } else if text == layout.fresh("order_broken") {
                Some(boolean(false))
            } else if served.declared.parameters.iter().any(|one| one.index.text == text) {
                let mut generic = layout.design.synchronizer.operations.iter().map(|one| &one.name);
                let subject = generic.find(|one| layout.is_of(one, served))?.clone().into();
                let form = Form::Field(Box::new(subject), named(part.span, text));
                Some(Expression { form, span: part.span })
            } else {
                let added = definition(&self.completed, text)
                    .filter(|_| definition(self.open, text).is_none());
                Some(self.uncounted(served, added?))
            }
        })
    }
}

fn definition<'a>(program: &'a Program, name: &str) -> Option<&'a Expression> {
    program.parts.iter().find_map(|part| match part {
        Part::Definitions(all) => {
            Some(&all.iter().find(|one| one.name.as_name() == Some(name))?.value)
        }
        _ => None,
    })
}
