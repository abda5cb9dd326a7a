//! The documentation of a sentinel's module: how it is used, and what its verdicts assume.

use crate::export::rust::commands::sizes;
use crate::syntax::skel::Part;
use crate::typed::rolled::Program;
use crate::typed::sentinel::{Admission, Layout};

const USE: &str = "\
    [`start`] makes a sentinel, which any number of threads may share by reference. A caller \
    requests an operation by a method of its class. The sentinel has no thread: whoever makes a \
    request or ends an operation also takes the sentinel's steps, until it waits.";

const CLIENTS: &str = "\
    A caller acts as one of them. While all those of its class are taken it waits for one, in the \
    order of arrival, and its request does not count yet. So every run of the threads is a run of \
    the model, and keeps the exclusions, constraints, invariants and priorities that hold.";

const ANY_NUMBER: &str = "\
    They are proved for any number of clients, so each caller's request counts at once, and any \
    number of operations may be queued or running.";

const FAIRNESS: &str = "\
    Scheduling assumes that the sentinel and the clients are weakly fair. The sentinel is. The \
    caller must see to it that each operation ends, and that each thread is run and gets the \
    mutex at last.";

pub fn text(layout: &Layout, program: &Program, admission: Admission) -> String {
    let clients = layout.classes.iter().map(|class| format!("`{}[{}]`", class.name, class.size));
    let (name, clients) =
        (&layout.design.synchronizer.name.text, Vec::from_iter(clients).join(", "));
    let has_justice =
        layout.design.surroundings.parts.iter().any(|part| matches!(part, Part::Justice(_)));
    let justice = if has_justice { " Nothing here enforces `JUSTICE`." } else { "" };
    let callers = match admission {
        Admission::Stated => format!("They are for these clients: {clients}. {CLIENTS}"),
        Admission::AnyNumber => ANY_NUMBER.to_string(),
    };
    format!(
        "The sentinel of `{name}`, exported by synskel.\n\n{USE}\n\n# What the verdicts assume\n\n\
         {callers}{}\n\n{FAIRNESS}{justice}",
        sizes(program)
    )
}
