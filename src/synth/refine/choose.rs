//! Phases 3 and 4: the deletion rules, applied to all choices at once, and the pick among the rest.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::Attempt;
use super::template::{Style, Template};
use crate::bdd::{Bdd, Direction, Manager, Reordering, Variable};
use crate::check::Engine;
use crate::diagnostic::Source;
use crate::elaborate;
use crate::logic::{Formula, Node};
use crate::model::{Bit, Machine, Model, Occasion, Wire};
use crate::symbolic::{Fairness, Layout, Space, System, static_order};
use crate::syntax::skel::{parse_program, region};
use crate::synth::problem::Specification;
use crate::synth::search::Result;

pub struct Chosen {
    /// Beside each choice.
    pub values: Vec<usize>,
    pub states: BigUint,
    pub refinements: BigUint,
}

impl Specification<'_> {
    pub(super) fn choose(&self, template: &Template) -> Attempt<Chosen> {
        let text = format!("{}{}", template.program(Style::Open), self.wishes(template));
        let model = elaborate::skel(&Source::new("", &text), parse_program(&text)?.into())?;
        let mut vocabulary = model.vocabulary.clone();
        let machine = Machine::new(&model, &FxHashSet::default(), &mut vocabulary);
        let mut formulas = model
            .properties
            .iter()
            .map(|property| self.as_ctl(property, &mut vocabulary))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let wishes: Vec<Formula> =
            formulas.drain(self.model.properties.len() - 1..model.properties.len() - 1).collect();
        let hazards = model.hazards.iter().filter(|hazard| hazard.occasion == Occasion::State);
        let faults = vocabulary.circuit.any(hazards.map(|hazard| hazard.fault.when));
        let choices: Vec<Vec<Bit>> =
            template.choices.iter().map(|choice| bits_of(&model, &choice.name)).collect();
        let mut order = static_order(&vocabulary, &machine, Layout { most_kin_per_bit: 4 });
        order.bits.sort_by_key(|bit| choices.iter().any(|choice| choice.contains(bit)));
        Manager::with(order, Reordering::Eager, self.budget, |manager| {
            let space = Space { manager, vocabulary: &vocabulary };
            let system = System::new(space, machine, &(0..vocabulary.bit_count()).collect())?;
            let state = space.present(
                system
                    .state_bits
                    .iter()
                    .copied()
                    .filter(|bit| !choices.iter().any(|choice| choice.contains(bit))),
            )?;
            let mut pruner = Deleter {
                left: system.initial.exists(&state)?,
                engine: Engine::new(system, Direction::Forward)?,
                state,
            };
            if let Some(obstacle) = pruner.delete(faults, &formulas, self.model)? {
                return Ok(Err(obstacle));
            }
            let states = pruner.engine.reachable()?.count(pruner.engine.system.state_bits.len());
            let refinements = pruner.left.count(choices.iter().map(Vec::len).sum());
            for wish in wishes {
                pruner.prefer(&pruner.breaking(wish)?.not())?;
            }
            Ok(Ok(Chosen { values: pruner.pick(template, &choices)?, states, refinements }))
        })
    }

    /// Properties that a refinement should have if one can: each member gets through each open arc,
    /// and does so while all others stay where they began.
    fn wishes(&self, template: &Template) -> String {
        let Some(skeleton) = &self.model.skeleton else { return String::new() };
        let state = |member: usize, state: usize| {
            format!(
                "{}.{}",
                skeleton.members[member].name,
                region(&skeleton.process_of(member).states[state].text)
            )
        };
        let (mut possible, mut alone) = (String::new(), String::new());
        for (process, arcs) in template.arcs.iter().enumerate() {
            let members = || {
                (0..skeleton.members.len())
                    .filter(move |&member| skeleton.members[member].process == process)
            };
            for arc in arcs.iter().filter(|arc| arc.is_open) {
                let unaided = |member| {
                    let others: String = (0..skeleton.members.len())
                        .filter(|&other| other != member)
                        .map(|other| format!(" & {}", state(other, 0)))
                        .collect();
                    format!(
                        " & AG ({}{others} -> E [TRUE{others} U {}])",
                        state(member, arc.source),
                        state(member, arc.target)
                    )
                };
                possible += &format!(
                    "CTLSPEC TRUE{};\n",
                    members()
                        .map(|member| format!(" & EF {}", state(member, arc.target)))
                        .collect::<String>()
                );
                alone += &format!("CTLSPEC TRUE{};\n", members().map(unaided).collect::<String>());
            }
        }
        possible + &alone
    }
}

fn bits_of(model: &Model, name: &str) -> Vec<Bit> {
    model
        .vocabulary
        .variables
        .iter()
        .filter(|variable| variable.name == name)
        .flat_map(|variable| variable.bits.clone())
        .collect()
}

struct Deleter<'a> {
    engine: Engine<'a>,
    /// The bits that are no choice.
    state: Bdd,
    /// The choices that are not ruled out.
    left: Bdd,
}

impl Deleter<'_> {
    fn keep(&mut self, choices: &Bdd) -> Result<()> {
        self.left = self.left.and(choices)?;
        Ok(self.engine.narrow(&self.left)?)
    }

    fn prefer(&mut self, choices: &Bdd) -> Result<bool> {
        let can = self.left.intersects(choices)?;
        if can {
            self.keep(choices)?;
        }
        Ok(can)
    }

    /// Deletes the choices that break a property, and tells what deleted the last if none is left.
    /// Invariants come first: they are the Prop and EX rules, and need no finished search.
    fn delete(
        &mut self,
        faults: Wire,
        formulas: &[Formula],
        model: &Model,
    ) -> Result<Option<String>> {
        let space = self.engine.system.space;
        let invariant = |formula| match space.vocabulary.formulas[formula] {
            Node::AllRelease(Formula::FALSE, always) => space.vocabulary.formulas.as_atom(always),
            _ => None,
        };
        let mut rules: Vec<_> = formulas
            .iter()
            .zip(&model.properties)
            .map(|(&formula, property)| (formula, property.label()))
            .collect();
        rules.sort_by_key(|&(formula, _)| invariant(formula).is_none());
        self.avoid(&space.encode(faults)?)?;
        if self.left.is_false() {
            return Ok(Some("every way to split the arcs reaches a fault".to_string()));
        }
        for (formula, name) in rules {
            match invariant(formula) {
                Some(holds) => self.avoid(&space.encode(!holds)?)?,
                None => self.keep(&self.breaking(formula)?.not())?,
            }
            if self.left.is_false() {
                return Ok(Some(format!("no way to split the arcs keeps `{name}`")));
            }
        }
        let reachable = self.engine.reachable()?;
        self.avoid(&reachable.without(&self.engine.paths(Fairness::Full).fair(&reachable)?)?)?;
        Ok(self
            .left
            .is_false()
            .then(|| "every way to split the arcs puts a `JUSTICE` out of reach".to_string()))
    }

    /// Choices are deleted as soon as they are seen to reach `states`, so the search stays small.
    fn avoid(&mut self, states: &Bdd) -> Result<()> {
        while self.engine.reaches(states)? {
            self.keep(&self.engine.explored().and_exists(states, &self.state)?.not())?;
        }
        Ok(())
    }

    /// The choices under which `formula` fails in some initial state: the AU and EX_i rules.
    fn breaking(&self, formula: Formula) -> Result<Bdd> {
        let failing = self.engine.paths(Fairness::Full).states(!formula)?;
        Ok(self.engine.system.initial.and_exists(&failing, &self.state)?)
    }

    /// The plainest order for each arc, and then as many terms in the guards as can stay.
    fn pick(&mut self, template: &Template, choices: &[Vec<Bit>]) -> Result<Vec<usize>> {
        let mut in_turn: Vec<usize> = (0..choices.len()).collect();
        in_turn.sort_by_key(|&id| {
            (
                template.choices[id].orders.is_none(),
                template.choices[id].orders.map(|_| std::cmp::Reverse(id)),
            )
        });
        let (mut values, manager) = (vec![0; choices.len()], self.engine.system.space.manager);
        for id in in_turn {
            for value in
                template.choices[id].orders.map_or(vec![1, 0], |count| (0..count).collect())
            {
                values[id] = value;
                if self.prefer(
                    &manager.cube(
                        choices[id]
                            .iter()
                            .zip(0..)
                            .map(|(&bit, place)| (Variable::present(bit), value >> place & 1 == 1)),
                    )?,
                )? {
                    break;
                }
            }
        }
        Ok(values)
    }
}
