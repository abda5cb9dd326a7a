//! Phase 5: the chosen refinement as a program, with nothing in it that no run uses.

use rustc_hash::FxHashSet;

use super::attempt::Attempt;
use super::choose::Chosen;
use super::decompose::Freedom;
use super::graph::Graph;
use super::template::{Style, Template};
use super::weaken;
use crate::engine::bdd::{Direction, Manager, Reordering};
use crate::engine::diagrams::Checker;
use crate::engine::symbolic::{Layout, Space, SymbolicSystem, static_order};
use crate::syntax::skel::Program;
use crate::synth::outcome::{Auxiliary, Change, Phase, Result, Solution};
use crate::synth::problem::lowered;
use crate::synth::specification::Specification;
use crate::synth::verify::read_back;
use crate::synth::wording::words;

impl Specification<'_> {
    /// Phases 2 to 5, on the arcs of `program`.
    pub(super) fn refined(
        &self,
        first: &Solution,
        program: &Program,
        freedom: Freedom,
    ) -> Attempt<Solution> {
        let mut template = match self.decomposed(program, freedom)? {
            Ok(template) => template,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let notes = weaken::weaken(&mut template)?;
        let chosen = match self.choose(&template)? {
            Ok(chosen) => chosen,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let added = match freedom {
            Freedom::Memory(turn) => std::slice::from_ref(turn),
            _ => &first.auxiliary,
        };
        let remarks: String = notes.iter().map(|note| format!("-- Note: {note}\n")).collect();
        // Leaving out a read that always succeeds is almost always harmless, but `check` decides.
        for style in [Style::Tidy(&chosen.values), Style::Chosen(&chosen.values)] {
            let graphs = self.pruned(&template, style)?;
            let (refined, auxiliary) = without_unused(template.program_of(&graphs, style), added);
            let program = format!("{}{remarks}{refined}", self.heading());
            if let Err(obstacle) = form_of(&program)? {
                return Ok(Err(obstacle));
            } else if self.is_correct(&program)? {
                let changes = self.changes(&template, &graphs, &refined);
                let phases = phases(first, &template, &chosen, &program);
                return Ok(Ok(Solution {
                    program,
                    auxiliary,
                    changes,
                    notes,
                    phases,
                    ..Solution::default()
                }));
            }
        }
        Ok(Err("the chosen refinement fails its check".to_string()))
    }

    /// The paper's Arc rule: the steps of each process, less those that no member ever takes.
    fn pruned(&self, template: &Template, style: Style) -> Result<Vec<Graph>> {
        let mut graphs = template.graphs(style);
        let taken = self.arcs_taken(&template.program_of(&graphs, style).to_string())?;
        for (process, graph) in graphs.iter_mut().enumerate() {
            graph.prune(|arc| taken.contains(&(process, arc)));
        }
        Ok(graphs)
    }

    /// By the places of the process and of the arc in it.
    fn arcs_taken(&self, text: &str) -> Result<FxHashSet<(usize, usize)>> {
        let model = read_back(text)?;
        let skeleton = model.skeleton.as_ref().expect("a program has a skeleton");
        let (machine, vocabulary) = lowered(&model);
        let order = static_order(&vocabulary, &machine, Layout::USUAL);
        Manager::with(order, Reordering::Eager, self.budget, |manager| {
            let space = Space { manager, vocabulary: &vocabulary };
            let system =
                SymbolicSystem::new(space, machine, &(0..vocabulary.bit_count()).collect())?;
            let reachable = Checker::new(system, Direction::Forward)?.reachable()?;
            let mut taken = FxHashSet::default();
            for arrow in &skeleton.arrows {
                if reachable.intersects(&space.encode(arrow.enabled)?)? {
                    taken.insert((skeleton.members[arrow.member].process, arrow.arc));
                }
            }
            Ok(taken)
        })
    }

    /// Each written arc that is not in `refined` as it was, with the steps between its ends.
    fn changes(&self, template: &Template, graphs: &[Graph], refined: &Program) -> Vec<Change> {
        let mut changes = Vec::new();
        let pairs = self.written.processes().zip(refined.processes());
        for ((written, refined), (arcs, graph)) in pairs.zip(template.arcs.iter().zip(graphs)) {
            for arc in written.arcs.iter().filter(|arc| !refined.arcs.contains(arc)) {
                let ends = written.ends(arc);
                let steps = refined.arcs.iter().zip(graph.origins());
                let own =
                    steps.filter(|&(_, at)| ends.contains(&(arcs[at].source, arcs[at].target)));
                changes.push(self.change(arc, own.map(|(step, _)| step)));
            }
        }
        changes
    }
}

fn phases(first: &Solution, template: &Template, chosen: &Chosen, program: &str) -> Vec<Phase> {
    let Chosen { values, states, refinements } = chosen;
    let (open, left) = (template.program(Style::Open), template.program(Style::Chosen(values)));
    let relation = format!("-- pairs of a state and choices that survive deletion: {states}\n");
    let left = format!("-- correct refinements: {refinements}; this one is chosen\n{left}");
    let phases = [
        ("a correct program with atomic arcs", first.program.clone()),
        ("decomposed, with a variable for each choice", open.to_string()),
        ("the global relation", relation),
        ("what is left after deletion", left),
        ("extracted", program.to_string()),
    ];
    phases.map(|(title, text)| Phase { title: title.to_string(), text }).into()
}

/// Tests that each step of a program is one read or one write.
fn form_of(text: &str) -> Attempt<()> {
    let model = read_back(text)?;
    Ok(model.check_read_write().map_err(|error| {
        let line_at = |span| text.lines().nth(model.source.position(span).0 - 1);
        let line = error.message.span.and_then(line_at).unwrap_or_default();
        let step = line.split_whitespace().collect::<Vec<_>>().join(" ");
        format!("the step `{}` cannot be split: {error}", step.trim_end_matches(';'))
    }))
}

/// Drops the added variables that no arc mentions.
fn without_unused(mut program: Program, auxiliary: &[Auxiliary]) -> (Program, Vec<Auxiliary>) {
    let arcs: String = program
        .processes()
        .flat_map(|process| &process.arcs)
        .map(|arc| format!("{arc} "))
        .collect();
    let is_used = |added: &Auxiliary| words(&arcs).any(|word| word == added.name);
    let (used, unused): (Vec<_>, Vec<_>) = auxiliary.iter().cloned().partition(is_used);
    unused.iter().for_each(|added| program.undeclare(&added.name));
    (program, used)
}
