//! Finds a sentinel for a synchronizer, or else a conflict among its statements.

use super::conflict::{Server, conflict};
use super::game::Goals;
use super::search::{Search, Shape};
use super::trial::Trial;
use super::unserved::unserved;
use crate::budget::Budget;
use crate::check::sentinel::system_and_program;
use crate::diagnostic::{Diagnostic, ErrorKind, Source, Span};
use crate::syntax::synchronizer::Design;
use crate::synth::outcome::{Atomicity, Solution, Stop, SynthOptions, Synthesis};
use crate::typed::sentinel::Layout;

/// A sentinel that the design has already is replaced. Its shared queues are tried first.
pub fn synthesize(
    source: &Source,
    design: &Design,
    options: &SynthOptions,
    budget: &Budget,
) -> Result<Synthesis, Diagnostic> {
    if options.repair || options.atomicity != Atomicity::Guarded {
        let text =
            "`--repair` and `--atomicity read-write` are for programs, not for synchronizers";
        return Err(ErrorKind::Option.at(None, text));
    }
    let bare = Design { sentinel: None, ..design.clone() };
    let end = design.synchronizer.span.end;
    let gap = design.sentinel.as_ref().map_or(Span { start: end, end }, |sentinel| sentinel.span);
    let layout = &Layout::new(source, &bare)?;
    let required = system_and_program(layout)?.0.properties;
    let shared = shared_queues(&Layout::new(source, design)?);
    decide(&Trial { layout, gap, required, budget }, shared, options).or_else(Stop::into_outcome)
}

fn decide(
    trial: &Trial,
    shared: Vec<Vec<usize>>,
    options: &SynthOptions,
) -> Result<Synthesis, Stop> {
    let mut search = Search::new(trial, trial.layout);
    let given = [shared, search.classes_in_one_order()].into_iter().filter(|it| !it.is_empty());
    let shapes =
        given.map(Shape::Shared).chain(search.derived_shapes()).chain([Shape::Game(Goals::Safety)]);
    let dearer = [vec![Shape::Game(Goals::Liveness)], search.round_shapes()].concat();
    // A game among all clients may cost more than any sentinel, so it waits if there is a smaller.
    let mut designs = trial.smaller_designs();
    let mut whole = vec![trial.layout.design.clone()];
    if designs.is_empty() {
        designs.append(&mut whole);
    }
    for (shapes, server) in [(shapes.collect(), Server::Prompt), (dearer, Server::Dawdling)] {
        if let Some(written) = search.among(shapes)? {
            let warnings = if search.has_orders() { unserved(trial, &written) } else { Vec::new() };
            return Ok(Synthesis::Synthesized(Solution { warnings, ..written.solution }));
        } else if let Some(conflict) = conflict(trial, &designs, server, options)? {
            return Ok(Synthesis::Unrealizable(conflict));
        }
    }
    for server in [Server::Prompt, Server::Dawdling] {
        if let Some(conflict) = conflict(trial, &whole, server, options)? {
            return Ok(Synthesis::Unrealizable(conflict));
        }
    }
    let reason = search.first_reason.unwrap_or_default();
    Ok(Synthesis::NotFound(format!(
        "no sentinel that was tried is correct, and no conflict is proved; the first {reason}"
    )))
}

/// The numbers of the classes of each queue that has several.
fn shared_queues(layout: &Layout) -> Vec<Vec<usize>> {
    let classes = &layout.classes;
    let beside = |one: usize| {
        Vec::from_iter(
            (0..classes.len()).filter(|&other| classes[other].queue == classes[one].queue),
        )
    };
    let groups = (0..classes.len()).map(|class| (class, beside(class)));
    groups.filter(|(class, group)| group.len() > 1 && group[0] == *class).map(|it| it.1).collect()
}
