//! The documentation of a monitor's module: how it is used, and what its verdicts assume.

use super::handles::are_guards;
use super::titles::Titles;
use crate::export::rust::commands::sizes;
use crate::export::rust::interface::Interface;
use crate::syntax::skel::Part;
use crate::typed::monitor::Protocol;

const USE: &str = "\
    among threads or tasks, and let each take a handle of its process type. A handle's type names \
    the section that it is in, and its method is the synch function that ends the section. The \
    caller's own work goes between the calls.";

const GUARDS: &str = "\
    A handle that is dropped, also by a panic, takes its way out: the calls that lead on to its \
    first section. That never blocks, since the monitor itself makes a call that has to wait.";

const PLAIN: &str = "\
    A handle that is dropped outside its first section stays there forever, as far as the others \
    can tell. `guard` gives one that makes the calls that lead on to its first section, and never \
    blocks.";

const RUNS: &str = "\
    Every run of the handles is then a run of the monitor, so an invariant that holds needs no \
    other assumption. `deadlock_free` needs each process to go on calling. Waiters leave a set in \
    the order of their arrival, and equal alternatives take turns.";

pub fn text(protocol: &Protocol, titles: &Titles, interface: &Interface) -> String {
    let (title, own) = (&protocol.monitor.name.text, &titles.monitor);
    let dropping = if are_guards(interface) { GUARDS } else { PLAIN };
    let (numbers, sizes) = (numbers(protocol, interface), sizes(interface.program));
    format!(
        "The monitor `{title}`, exported by synskel.\n\nShare a [`{own}`] {USE}\n\n{dropping}\n\n\
         # What the verdicts assume\n\n{numbers}{sizes} {RUNS}\n\n{}",
        fairness(protocol)
    )
}

fn numbers(protocol: &Protocol, interface: &Interface) -> String {
    let types = protocol.monitor.types.iter().zip(&protocol.abstraction.numbers);
    // The module starts as the monitor does with one process of each type that has no number.
    let at_start = protocol.abstraction.counted_at_start.as_ref().map(|_| 1);
    let fixed = types
        .filter_map(|(one, number)| Some(format!("`{}[{}]`", one.name.text, number.or(at_start)?)));
    let keeper = if interface.data.is_some() {
        "The module gives out no more"
    } else {
        "The caller must keep to them"
    };
    match Vec::from_iter(fixed).join(", ") {
        none if none.is_empty() => "They are for any number of handles.".into(),
        fixed => format!("They are for these numbers of handles: {fixed}. {keeper}."),
    }
}

fn fairness(protocol: &Protocol) -> String {
    let fair = protocol.monitor.types.iter().filter(|one| one.is_fair);
    let fair = fair.map(|one| format!("`{}` is strongly fair", one.name.text));
    let justice = protocol.monitor.core.parts.iter().filter_map(|part| match part {
        Part::Justice(condition) => Some(format!("`JUSTICE {condition}`")),
        Part::Compassion([request, response]) => {
            Some(format!("`COMPASSION ({request}, {response})`"))
        }
        _ => None,
    });
    match String::from_iter(fair.chain(justice).map(|item| format!("\n- {item}."))) {
        none if none.is_empty() => "The monitor assumes no fairness.".into(),
        items => format!(
            "Liveness assumes this fairness. The system decides whose call comes next, so \
             nothing here enforces it.\n{items}"
        ),
    }
}
