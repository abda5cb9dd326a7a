//! Gives each way of calling a synch function a copy of its own, with the arguments in place.
//!
//! Arguments are constants, or depend on the index of the caller's family. So they are the same
//! when a call is retried, and a waiter has nothing to remember.

use super::names::{distinct, reserve};
use super::programs::named;
use super::substitution::Substitution;
use crate::diagnostic::Result;
use crate::syntax::monitor::{Call, Conditional, Monitor, Synch};
use crate::syntax::skel::Part;
use crate::syntax::tree::{Binder, NamedType, Type};

/// Refuses a monitor whose names do not resolve.
pub fn specialized(written: &Monitor) -> Result<Monitor> {
    written.check_names()?;
    let mut functions = Vec::new();
    for one in &written.types {
        for section in &one.sections {
            add_copy(written, &section.call, one.family.as_ref(), &mut functions);
        }
    }
    functions.sort_by_key(|function| function.name.span.start);
    let mut monitor = Monitor { functions, ..written.clone() };
    monitor.core.parts.extend(symbols_of_indices(written));
    Ok(monitor)
}

/// Also adds those by which its waiters give up.
fn add_copy(written: &Monitor, call: &Call, family: Option<&Binder>, copies: &mut Vec<Synch>) {
    let known = copies.iter().any(|copy| copy.serves(call, family));
    let Some(function) = written.functions.iter().find(|one| !known && one.name == call.name)
    else {
        return;
    };
    let names = function.parameters.iter().map(|parameter| parameter.index.text.clone());
    let substitution = Substitution(names.zip(call.arguments.iter().cloned()).collect());
    let (arguments, member) = (call.arguments.clone(), call.member(family).cloned());
    let mut copy = Synch { arguments, member, ..function.clone() };
    copy.parameters.iter_mut().for_each(|parameter| substitution.domain(&mut parameter.domain));
    copy.conditionals.iter_mut().for_each(|conditional| substitute(conditional, &substitution));
    let ways_out =
        Vec::from_iter(copy.conditionals.iter().filter_map(|one| one.gives_up_by.clone()));
    copies.push(copy);
    ways_out.iter().for_each(|way_out| add_copy(written, way_out, family, copies));
}

fn substitute(conditional: &mut Conditional, substitution: &Substitution) {
    let arguments = conditional.gives_up_by.iter_mut().flat_map(|call| &mut call.arguments);
    for expression in conditional.guard.iter_mut().chain(arguments) {
        *expression = substitution.expression(expression);
    }
    let actions = conditional.priorities.iter_mut().flatten().flatten();
    for assignments in actions.map(|one| &mut one.assignments).chain([&mut conditional.assignments])
    {
        *assignments = substitution.assignments(assignments);
    }
}

/// A type that declares the symbols which only parameters and families list.
fn symbols_of_indices(written: &Monitor) -> Option<Part> {
    let parameters = written.functions.iter().flat_map(|function| &function.parameters);
    let indices = parameters.chain(written.types.iter().flat_map(|one| &one.family));
    let members = indices.flat_map(|binder| match &binder.domain {
        Type::Enumeration(members) => &members[..],
        _ => &[],
    });
    let mut declared = written.declared_names();
    let symbols =
        distinct(members.filter(|one| one.as_name().is_some_and(|it| !declared.contains(it))));
    let name = named(&reserve(&mut declared, "Index"));
    let of = Type::Enumeration(symbols.iter().map(|&symbol| symbol.clone()).collect());
    (!symbols.is_empty()).then(|| Part::Types(vec![NamedType { name, of }]))
}
