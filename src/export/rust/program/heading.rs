//! The documentation of a program's module: how it is used, how it works and what its verdicts assume.

use super::sharing::Sharing;
use crate::export::rust::interface::Interface;
use crate::syntax::skel::{self, Part, Scheduling};

const USE: &str = "\
    Synchronization skeletons, exported by synskel.\n\n\
    [`$Handles::new`] gives a handle for each process. Each state is a type, whose methods are the moves \
    that start there; the process's own work goes between them. A state that is dropped takes its way out.";

const DYNAMIC: &str = " [`start`] gives handles that keep their state at run time instead.";

const WORD: &str = "\
    The variables are one atomic word, and a move is one compare-and-swap. A process counts as run only \
    when that succeeds.";

const MUTEX: &str = "\
    The variables are under one mutex. A process counts as run only when it gets the mutex, which the \
    standard library does not hand out in turn.";

const REGISTERS: &str = "\
    Each step loads or stores one sequentially consistent atomic. A process that waits spins and yields, \
    so it must not outrank the thread that it waits for. It reads a guard's variables one by one, and is \
    sure to notice a disjunct only if that one stays true.";

const PARKING: &str =
    " One that waits spins briefly and then parks, until a step enables one of its arcs.";

const WAKING: &str = "\
    \x20One that waits is woken when a step enables one of its arcs. To drop its future is to drop the \
    state that it waits in, whose way out never waits.";

const SCHEDULER: &str = "\
    Every run of the processes is a run of the program, so an invariant that holds needs no assumption. \
    Liveness needs each process to be run again and again, and to go on making moves, except in a state \
    with an arc to itself that has no guard and no assignment. Where the program leaves the start open, \
    the module fixes one.";

pub fn text(
    tree: &skel::Program,
    sharing: Sharing,
    handles: &str,
    interface: &Interface,
) -> String {
    let mut text = USE.replace("$Handles", handles);
    text += if interface.is_asynchronous { "" } else { DYNAMIC };
    text += "\n\n";
    text.extend(match (sharing, interface.is_asynchronous) {
        (Sharing::Registers, _) => [REGISTERS, ""],
        (Sharing::Word, waking) => [WORD, if waking { WAKING } else { PARKING }],
        (Sharing::Mutex, waking) => [MUTEX, if waking { WAKING } else { PARKING }],
    });
    let sizes =
        interface.program.constants.iter().map(|(name, value)| format!("`{name}` = {value}"));
    let sizes = Some(Vec::from_iter(sizes).join(", ")).filter(|sizes| !sizes.is_empty());
    let sizes =
        sizes.map_or(String::new(), |sizes| format!("They are for {sizes}, as the module is. "));
    format!("{text}\n\n# What the verdicts assume\n\n{sizes}{SCHEDULER}\n\n{}", fairness(tree))
}

/// The fairness that the program assumes, and what of it is left to the caller.
fn fairness(tree: &skel::Program) -> String {
    let mut items = Vec::new();
    for process in tree.processes() {
        let name = &process.name.text;
        items.extend(owed(process.scheduling).map(|owed| format!("`{name}` is {owed}")));
        let arcs = process.arcs.iter().filter_map(|arc| Some((arc, owed(arc.scheduling)?)));
        items.extend(arcs.map(|(arc, owed)| {
            let plain = skel::Arc { scheduling: Scheduling::Unfair, ..arc.clone() }.head();
            format!("The arc `{}` of `{name}` is {owed}", plain.trim_end_matches(':'))
        }));
    }
    let parts = tree.parts.iter().chain(tree.processes().flat_map(|process| &process.parts));
    let clauses = parts.filter(|part| matches!(part, Part::Justice(_) | Part::Compassion(_)));
    items.extend(clauses.map(|it| {
        format!("`{}`, which nothing here enforces", it.to_string().trim_end_matches([';', '\n']))
    }));
    if items.is_empty() {
        return "The program assumes no fairness, only that some process moves while one can."
            .into();
    }
    let items = String::from_iter(items.iter().map(|item| format!("\n- {item}.")));
    format!(
        "The program assumes this fairness. For an arc, the caller must ask for its move.\n{items}"
    )
}

fn owed(scheduling: Scheduling) -> Option<&'static str> {
    match scheduling {
        Scheduling::Unfair => None,
        Scheduling::Fair => Some("weakly fair"),
        Scheduling::StronglyFair => Some("strongly fair, which nothing here enforces"),
    }
}
