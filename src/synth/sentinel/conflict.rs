//! The proof that no sentinel exists: a server that sees everything loses the game of `synth`.

use super::defeat::{defeat, is_each_needed};
use super::trial::Trial;
use crate::check::sentinel::system_and_program;
use crate::syntax::build::{all, boolean, name};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::quote;
use crate::syntax::skel::{Arc, Part, Program};
use crate::syntax::synchronizer::{Demand, Design};
use crate::syntax::tree::{Claim, Expression, Form, Modality, Operator};
use crate::synth::conflict::conflict_among;
use crate::synth::outcome::{Conflict, Result, Stop, SynthOptions};
use crate::system::{Origin, lower};
use crate::typed::sentinel::{Layout, Look, Visibility};

/// The polls that a game with a dawdling server may take: some seconds.
const EFFORT: usize = 20_000;

/// Who plays against the clients.
#[derive(Clone, Copy, PartialEq)]
pub enum Server {
    /// Each of its steps is a service. It is held only to formulas that cannot tell it from a
    /// sentinel, which makes a small game.
    Prompt,
    /// It may also take steps that service nothing, so it has every run of every sentinel.
    Dawdling,
}

/// A conflict in one of `designs`, which differ from that of the trial only in their sizes. One
/// among few clients is one among many, since the others may stay idle.
pub fn conflict(
    trial: &Trial,
    designs: &[Design],
    server: Server,
    options: &SynthOptions,
) -> Result<Option<Conflict>> {
    for design in designs {
        let mut classes = design.synchronizer.classes.iter().zip(&trial.layout.classes);
        let is_whole = classes.all(|(own, stated)| own.clients == stated.declared.clients);
        let mut conflict = match play(trial, design, server, is_whole, options) {
            Ok(Some(conflict)) => conflict,
            Ok(None) => continue,
            Err(Stop::Over(_)) if server == Server::Dawdling => {
                return Ok(trial.budget.check().map(|()| None)?);
            }
            Err(stop) => return Err(stop),
        };
        conflict.defeat = defeat(trial, design, &conflict.properties);
        if !is_whole {
            conflict.is_minimal = is_each_needed(trial, &conflict.properties);
        }
        return Ok(Some(conflict));
    }
    Ok(None)
}

/// Statements are only weakened or left out for the game, so a conflict in it is one among them.
/// Only a design that `is_whole`, with all its clients, can be blamed for a deadlock.
fn play(
    trial: &Trial,
    design: &Design,
    server: Server,
    is_whole: bool,
    options: &SynthOptions,
) -> Result<Option<Conflict>> {
    let (weaker, mut required) = weakened(trial.layout, design, server);
    let mut layout = Layout::new(trial.layout.source, &weaker)?;
    if server == Server::Dawdling {
        for number in 0..layout.classes.len() {
            layout.classes[number].excused = layout.excuses(layout.classes[number].name);
        }
    }
    let built_in = trial.required.iter().filter(|property| !property.is_stated());
    let built_in = built_in.filter(|one| is_whole || one.origin != Origin::DeadlockFreedom);
    required.extend(built_in.map(|property| property.number));
    let (mut game, mut program) = system_and_program(&layout)?;
    let mut budget = trial.budget.clone();
    if server == Server::Dawdling {
        let_dawdle(&layout, &mut program)?;
        game = lower::program(layout.source, &program)?;
        budget = budget.with_effort(EFFORT);
    }
    let is_branching = server == Server::Prompt;
    let mut conflict = conflict_among(&game, &program, &required, is_branching, options, &budget)?;
    for property in conflict.iter_mut().flat_map(|conflict| &mut conflict.properties) {
        property.clone_from(&trial.required[property.number - 1]);
    }
    Ok(conflict)
}

/// The design that `server` is held to, and the numbers of the statements that bind it.
fn weakened(layout: &Layout, design: &Design, server: Server) -> (Design, Vec<usize>) {
    let mut weaker = design.clone();
    let mut required = Vec::new();
    // The server may have fewer runs than a sentinel, and perhaps none that meets a `JUSTICE`.
    weaker
        .surroundings
        .parts
        .retain(|part| !matches!(part, Part::Justice(_) | Part::Compassion(_)));
    let has_justice = weaker.surroundings.parts.len() < design.surroundings.parts.len();
    for (statement, number) in weaker.synchronizer.statements.iter_mut().zip(1..) {
        let is_about_queues =
            statement.demand.expression().is_some_and(|it| depends_on_queues(layout, it));
        let is_binding = match &mut statement.demand {
            _ if is_about_queues => false,
            // A sentinel may overtake a request that comes just after its look, which is a step.
            Demand::Priority { is_strict, .. } => *is_strict || server == Server::Dawdling,
            Demand::Scheduling(formula) => {
                weaken(formula);
                !has_justice && (server == Server::Dawdling || !formula.contains(&counts_steps))
            }
            _ => true,
        };
        required.extend(is_binding.then_some(number));
    }
    (weaker, required)
}

/// Whether `written` has a `Place` that means something else if classes share a queue, as a
/// sentinel may let them. The server has a queue for each class.
fn depends_on_queues(layout: &Layout, written: &Expression) -> bool {
    match layout.compared_places(written) {
        Some([one, other]) => one != other,
        None if matches!(written.as_primitive(), Some((Primitive::Place, _))) => {
            layout.classes.len() > 1
        }
        None => written.operands().into_iter().any(|part| depends_on_queues(layout, part)),
    }
}

/// Gives the server an open arc that only looks. It could dawdle forever in place of a deadlock,
/// so a last property, which has the number that `deadlock_free` had, says that it does not.
fn let_dawdle(layout: &Layout, program: &mut Program) -> Result<()> {
    let span = layout.design.synchronizer.name.span;
    if let Some(server) = program.processes_mut().last() {
        let service = server.arcs[0].clone();
        let excuses = layout.classes.iter().flat_map(|class| class.excuse(span, Look::Widens));
        server.arcs.push(Arc {
            guard: Some(boolean(true)),
            assignments: excuses.collect(),
            ..service
        });
    }
    let all_wait = all(layout.classes.iter().map(|class| {
        let [idle, running] =
            [Primitive::Idle, Primitive::Exec].map(|word| word.of(name(class.name)));
        quote(span, "!$0 & !$1", &[&idle, &running])
    }));
    let all_wait = layout.scope(Visibility::Operations).translate(&all_wait)?;
    let claim = Claim::Ctl(quote(span, "AG AF !$0", &[&all_wait]));
    program.parts.push(Part::claiming(claim));
    Ok(())
}

/// Where an event is promised, promises only the state that follows it.
fn weaken(formula: &mut Expression) {
    match &mut formula.form {
        Form::Temporal(temporal) if temporal.modality == Modality::Finally => {
            match temporal.right.as_primitive() {
                Some((Primitive::Start, subject)) => {
                    temporal.right = Primitive::Exec.of(subject.clone())
                }
                Some((Primitive::Term, subject)) => {
                    temporal.right = Primitive::Idle.of(subject.clone())
                }
                _ => {}
            }
        }
        Form::Temporal(temporal) if temporal.modality == Modality::Globally => {
            weaken(&mut temporal.right)
        }
        Form::Binary(Operator::Implies, pair) => weaken(&mut pair[1]),
        Form::Chain(_, operands) => operands.iter_mut().for_each(weaken),
        Form::Quantified(quantified) => weaken(&mut quantified.body),
        _ => {}
    }
}

/// Whether it could tell a prompt server from a sentinel, which takes steps between services.
fn counts_steps(part: &Expression) -> bool {
    use Modality::{Next, WeakYesterday, Yesterday};
    match &part.form {
        Form::Temporal(temporal) => {
            temporal.window.is_some()
                || matches!(temporal.modality, Next | Yesterday | WeakYesterday)
        }
        Form::Next(_) => true,
        _ => matches!(part.as_primitive(), Some((Primitive::Start | Primitive::Term, _))),
    }
}
