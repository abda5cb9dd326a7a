//! The expressions that a guard may test, in the user's names. Those that treat the members of a
//! family alike cost least, so that a symmetric solution gets a text that does not grow with it.

use super::collector::{COMPARISON, COUNTED, Collector, Feature, MOST_COMPARED, PARTICULAR, PLAIN};
use super::names::Namer;
use super::parts::{Anatomy, is_compound};
use super::subformulas::{subformulas, unshadowed};
use super::turn::{Run, TurnVariable};
use crate::syntax::build::size;
use crate::syntax::skel::{Declaration, Part, Process, Program};
use crate::syntax::tree::{Binder, Name, Precedence, Type};
use crate::synth::families::{members_of, regions};
use crate::system::System;
use crate::typed::Scope;

/// The features for every process, every arc with parameters, and the program's own scope. Some may
/// make no sense there, which typing finds out. Amounts can also be measured against the
/// `size_constants`.
pub fn candidate_features(
    system: &System,
    program: &Program,
    turn: Option<&TurnVariable>,
    size_constants: &[String],
) -> Vec<Feature> {
    let Some(skeleton) = &system.skeleton else { return Vec::new() };
    let namer = Namer::new(system);
    let bound = namer.fresh_index();
    let inner_bound = namer.fresh(&bound.repeat(2));
    let scopes = program.processes().enumerate().flat_map(|own @ (process, written)| {
        let arcs = written.arcs.iter().enumerate().filter(|(_, arc)| !arc.parameters.is_empty());
        let arcs = arcs
            .map(move |(arc, one)| (Scope::Arc { process, arc }, Some(own), &one.parameters[..]));
        [(Scope::Process(process), Some(own), &[][..])].into_iter().chain(arcs)
    });
    let in_scope = |(scope, own, parameters)| {
        let (bound, inner_bound, features) = (&bound[..], &inner_bound[..], Vec::new());
        let mut collector =
            Collector { skeleton, program, scope, own, parameters, bound, inner_bound, features };
        collector.processes();
        collector.variables(system);
        collector.subformulas();
        collector.peers();
        collector.sums();
        collector.against_sizes(size_constants);
        if let Some(turn) = turn {
            collector.turn(turn);
        }
        collector.features
    };
    scopes.chain([(Scope::Program, None, &[][..])]).flat_map(in_scope).collect()
}

impl<'a> Collector<'a> {
    fn processes(&mut self) {
        let (program, indices) = (self.program, self.index_names());
        let anatomy = Anatomy { program, indices: &indices };
        for process in program.processes() {
            let name = &process.name.text;
            for (part, of) in parts_of(process) {
                let tests = |member: &str| {
                    let path = format!("{member}.{part}");
                    let compound = of.filter(|of| is_compound(program.resolved(of)));
                    compound.map_or_else(|| vec![path.clone()], |of| anatomy.tests(&path, of))
                };
                match &process.family[..] {
                    [] => tests(name).iter().for_each(|test| self.add(test, PLAIN)),
                    [only] => {
                        self.over_range(&only.domain, |index| tests(&format!("{name}[{index}]")))
                    }
                    [rows, columns] => self
                        .over_grid([&rows.domain, &columns.domain], |row, column| {
                            tests(&format!("{name}[{row}][{column}]"))
                        }),
                    _ => {}
                }
            }
        }
        for (number, member) in self.skeleton.members.iter().enumerate() {
            let cost = if members_of(self.skeleton, member.process).count() > 1 {
                PARTICULAR
            } else {
                PLAIN
            };
            regions(&self.skeleton.process_of(number).states)
                .into_iter()
                .for_each(|state| self.push(&format!("{}.{state}", member.name), cost, true));
        }
        for Binder { index, domain } in self.binders() {
            // The members of an enumeration are the same at every size.
            let is_range = program.resolved(domain).bounds().is_some();
            self.add_label(&index.text, if is_range { PARTICULAR } else { COMPARISON });
        }
    }

    fn subformulas(&mut self) {
        for part in if self.own.is_some() { subformulas(self.program) } else { Vec::new() } {
            let own_index = self.family().map_or("", |family| &family.index.text);
            let text = unshadowed(&part, own_index, self.bound).to_string();
            self.add(&text, COMPARISON + size(&part) as u32 / 4);
        }
    }

    /// The variables of the process itself, but for arrays.
    fn locals(&self) -> Vec<&'a Declaration> {
        let parts = self.own.iter().flat_map(|(_, process)| &process.parts);
        let all =
            parts.flat_map(|part| if let Part::Variables(all) = part { &all[..] } else { &[] });
        all.filter(|variable| !matches!(self.program.resolved(&variable.of), Type::Array(..)))
            .collect()
    }

    /// That all members in some state agree with this one on a variable.
    fn peers(&mut self) {
        let Some((_, process)) = self.own else { return };
        let ([Binder { domain, .. }], bound) = (&process.family[..], self.bound) else { return };
        let peer = format!("{}[{bound}]", process.name.text);
        for Declaration { name: Name { text: own, .. }, .. } in self.locals() {
            for state in regions(&process.states) {
                self.add(
                    &format!(
                        "forall({bound} in {domain} : {peer}.{state} -> {peer}.{own} = {own})"
                    ),
                    COUNTED,
                );
            }
        }
    }

    /// A shared amount with the process's own added to it.
    fn sums(&mut self) {
        let shared = self.program.parts.iter().flat_map(|part| match part {
            Part::Definitions(all) => all.iter().map(|one| one.name.to_string()).collect(),
            Part::Variables(all) => all.iter().map(|one| one.name.text.clone()).collect(),
            _ => Vec::new(),
        });
        for total in shared.take(MOST_COMPARED) {
            for own in self
                .locals()
                .into_iter()
                .filter(|own| self.program.resolved(&own.of).bounds().is_some())
            {
                self.add(&format!("{total} + {}", own.name.text), COMPARISON);
            }
        }
    }

    /// How far each amount so far is below each size.
    fn against_sizes(&mut self, size_constants: &[String]) {
        let is_amount = |feature: &&Feature| {
            !feature.is_elementary
                && feature.cost <= COUNTED
                && feature.expression.precedence() > Precedence::Compare
        };
        let amounts = Vec::from_iter(
            self.features
                .iter()
                .filter(is_amount)
                .map(|one| (one.expression.to_string(), one.cost)),
        );
        for (amount, cost) in amounts {
            for size in size_constants {
                self.add(&format!("{amount} < {size}"), cost + 1);
                self.add(&format!("{amount} < {size} - 1"), cost + 3);
                self.add(&format!("{size} - ({amount})"), cost + 6);
            }
        }
    }

    fn turn(&mut self, TurnVariable { name, runs, .. }: &TurnVariable) {
        self.add_label(name, COMPARISON);
        for Binder { index, .. } in self.parameters {
            self.add(&format!("{name} = {}", index.text), PLAIN);
        }
        for &Run { process: number, ref offset, is_whole } in runs {
            let Some(process) = self.program.processes().nth(number) else { continue };
            let Some(family) = self.program.numbering(process) else { continue };
            let turn_of = |index: &str| format!("{name} = {index}{offset}");
            if self.own.is_some_and(|(own, _)| own == number) {
                for (index, cost) in self.near_indices() {
                    self.add(&turn_of(&format!("({index})")), cost - 1);
                }
            }
            for (part, _) in parts_of(process) {
                let of_member = |index: &str| format!("{}[{index}].{part}", process.name.text);
                if is_whole {
                    self.add(&of_member(name), COMPARISON);
                } else {
                    let bound = self.bound;
                    let body = format!("{} & {}", turn_of(bound), of_member(bound));
                    self.add(&format!("exists({bound} in {} : {body})", family.range), COUNTED);
                }
            }
        }
    }
}

/// What can follow the `.` after a process, with the type of each variable.
fn parts_of(process: &Process) -> Vec<(String, Option<&Type>)> {
    let declared = process.parts.iter().flat_map(|part| match part {
        Part::Variables(all) => {
            all.iter().map(|one| (one.name.text.clone(), Some(&one.of))).collect()
        }
        Part::Definitions(all) => all.iter().map(|one| (one.name.to_string(), None)).collect(),
        _ => Vec::new(),
    });
    regions(&process.states)
        .into_iter()
        .map(|state| (state.to_string(), None))
        .chain(declared)
        .collect()
}
