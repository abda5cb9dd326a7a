//! Conditions about other operations that run. A sentinel no longer has their requests, so it
//! counts them apart by the values of their parameters.

use super::formulas::{invariants, linear_formulas, reads_parameter, values};
use super::plan::{Counter, NOWHERE, Plan};
use crate::syntax::build::{all, any, binary, boolean, implies, integer, name, not};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::quote;
use crate::syntax::synchronizer::Parameter;
use crate::syntax::tree::{Expression, Form, Junction, Operator};
use crate::typed::sentinel::{Class, Clause, Layout};

/// Each counter takes an `IF` of its own.
const MOST_COUNTERS: usize = 8;

/// A value for each of some parameters.
type Arguments<'a> = Vec<(&'a str, Expression)>;

/// What `clause` of the class `served` asks of the operation `other` while that runs.
struct Claim<'a> {
    served: usize,
    clause: Clause,
    other: &'a str,
}

/// Adds to the conditions of `plan` what an invariant asks that compares the parameters of running
/// operations: that it holds once the request runs.
pub fn keep_invariants(layout: &Layout, plan: &mut Plan) {
    for (_, formula) in linear_formulas(layout) {
        for holds in invariants(&formula).filter(|holds| reads_parameter(layout, holds)) {
            for (class, service) in layout.classes.iter().zip(&mut plan.services) {
                let generic = layout.design.synchronizer.operations.iter().map(|one| &one.name);
                for own in generic.filter(|one| layout.is_of(one, class)) {
                    let after = while_running(holds, &own.text);
                    if after != folded(holds.clone()) && after != boolean(true) {
                        service
                            .condition
                            .push(Clause { subject: Some(own.text.clone()), holds: after });
                    }
                }
            }
        }
    }
}

/// Adds what the conditions of `plan` ask of running operations, and the counters for that.
pub fn count_running(layout: &Layout, plan: &mut Plan) {
    for (number, class) in layout.classes.iter().enumerate() {
        let claims = claims_on(layout, plan, class);
        let groups = groups(layout, class, &claims);
        for Claim { served, clause, other } in &claims {
            let holds = match &groups[..] {
                [] => quote(NOWHERE, "!$0", &[&Primitive::Exec.of(name(class.name))]),
                _ => all(groups.iter().map(|group| {
                    let holds = with_arguments(layout, class, &clause.holds, other, group);
                    any([binary(Operator::Equal, count(layout, class, group), integer(0)), holds])
                })),
            };
            let subject = clause.subject.clone().filter(|own| holds.mentions(own));
            let (clause, known) =
                (Clause { subject, holds }, &mut plan.services[*served].on_running);
            if !known.contains(&clause) {
                known.push(clause);
            }
        }
        if let Some(Claim { other, .. }) = claims.first() {
            let counter = |group: &Arguments| {
                let has = |(own, value): &(&str, Expression)| {
                    binary(Operator::Equal, argument(other, own), value.clone())
                };
                let counts = layout.clause_about(class, all(group.iter().map(has)));
                Counter { name: count(layout, class, group).to_string(), counts }
            };
            let apart = groups.iter().filter(|group| !group.is_empty());
            plan.services[number].counters = apart.map(counter).collect();
        }
    }
}

/// `holds` for an `operation` of the class with these arguments.
fn with_arguments(
    layout: &Layout,
    class: &Class,
    holds: &Expression,
    operation: &str,
    arguments: &Arguments,
) -> Expression {
    let holds = holds.clone().replaced(&mut |part| {
        let is_read = |(parameter, _): &&(&str, _)| *part == argument(operation, parameter);
        arguments.iter().find(is_read).map(|(_, value)| value.clone())
    });
    let types = class.declared.parameters.iter().filter_map(|one| values(layout, &one.of));
    let types = Vec::from_iter(types);
    folded(holds.replaced(&mut |part| match &part.form {
        Form::Binary(sign @ (Operator::Equal | Operator::NotEqual), sides)
            if types.iter().any(|values| sides.iter().all(|side| values.contains(side))) =>
        {
            Some(boolean((sides[0] == sides[1]) == (*sign == Operator::Equal)))
        }
        _ => None,
    }))
}

fn claims_on<'a>(layout: &'a Layout, plan: &Plan, class: &Class) -> Vec<Claim<'a>> {
    let generic = layout.design.synchronizer.operations.iter().map(|one| &one.name);
    let mut claims = Vec::new();
    for other in generic.filter(|one| layout.is_of(one, class)).map(|one| &one.text[..]) {
        for (served, service) in plan.services.iter().enumerate() {
            let about = service.condition.iter().filter(|clause| {
                clause.holds.mentions(other) && clause.subject.as_deref() != Some(other)
            });
            let clauses =
                about.map(|one| Clause { holds: while_running(&one.holds, other), ..one.clone() });
            let binding = clauses.filter(|clause| clause.holds != boolean(true));
            claims.extend(binding.map(|clause| Claim { served, clause, other }));
        }
    }
    claims
}

fn while_running(holds: &Expression, other: &str) -> Expression {
    folded(holds.clone().replaced(&mut |part| {
        match part.as_primitive().filter(|(_, subject)| subject.as_name() == Some(other))?.0 {
            Primitive::Place => Some(integer(0)),
            status => Some(boolean(status == Primitive::Exec)),
        }
    }))
}

/// Each combination of values for the parameters that `claims` read. There is none if they are too
/// many, and then no operation of the class may run.
fn groups<'a>(layout: &Layout, class: &'a Class, claims: &[Claim]) -> Vec<Arguments<'a>> {
    let is_read = |parameter: &&Parameter| {
        claims.iter().any(|Claim { clause, other, .. }| {
            clause.holds.contains(&|part| *part == argument(other, &parameter.index.text))
        })
    };
    let mut groups = vec![Vec::new()];
    for parameter in class.declared.parameters.iter().filter(is_read) {
        let values = values(layout, &parameter.of).unwrap_or_default();
        let extended = groups.iter().flat_map(|group: &Arguments<'a>| {
            values
                .iter()
                .map(|value| [&group[..], &[(&parameter.index.text[..], value.clone())]].concat())
        });
        groups = extended.collect();
        if groups.len() > MOST_COUNTERS {
            return Vec::new();
        }
    }
    groups
}

fn argument(operation: &str, parameter: &str) -> Expression {
    quote(NOWHERE, &format!("{operation}.{parameter}"), &[])
}

/// The number of running operations with those arguments.
fn count(layout: &Layout, class: &Class, group: &Arguments) -> Expression {
    let words = group.iter().map(|(parameter, value)| format!("{parameter}_{value}"));
    match Vec::from_iter(words).join("_").replace('-', "minus_") {
        role if role.is_empty() => Primitive::Active.of(name(class.name)),
        role => name(&layout.own_variable(class, &role)),
    }
}

/// With the constants of logic folded away.
pub fn folded(condition: Expression) -> Expression {
    let inner = |part: &Expression| folded(part.clone());
    condition.replaced(&mut |part| match &part.form {
        Form::Chain(Junction::And, operands) => Some(all(operands.iter().map(inner))),
        Form::Chain(Junction::Or, operands) => Some(any(operands.iter().map(inner))),
        Form::Binary(Operator::Implies, pair) => Some(implies(inner(&pair[0]), inner(&pair[1]))),
        Form::Not(operand) if operand.contains(&|part| matches!(part.form, Form::Boolean(_))) => {
            Some(not(inner(operand)))
        }
        _ => None,
    })
}
