//! A specification as the game takes it: its arcs as a machine, and its properties as one tableau.

use rustc_hash::FxHashSet;

use super::SynthOptions;
use super::memory::Pointer;
use super::subjects::{Subject, probed, subjects};
use crate::budget::Budget;
use crate::diagnostic::{ErrorKind, Result};
use crate::engine::bdd::Order;
use crate::engine::symbolic::{Layout, place_auxiliary, static_order};
use crate::engine::tableau::BranchingTableau;
use crate::syntax::skel::Program;
use crate::syntax::tree::Name;
use crate::system::logic::{Formula, Node};
use crate::system::{
    Bit, EvaluationPoint, Machine, Origin, Property, Question, Skeleton, System, VariableId,
    Vocabulary, Wire,
};

const FORMS_WITH_EQUIVALENTS: &str = "state it as a `CTLSPEC`, or in LTL with only `&`, `G`, `X`, \
    `p -> ...`, `F p`, `p U q` and `p W q`";

/// What is asked for.
#[derive(Clone)]
pub struct Specification<'a> {
    pub system: &'a System,
    /// As it was written.
    pub written: &'a Program,
    /// With every guard open, for a repair.
    pub program: Program,
    /// The numbers of the properties that must hold, `deadlock_free` among them.
    pub required: Vec<usize>,
    pub is_audited: bool,
    pub budget: &'a Budget,
}

/// A specification elaborated anew, with the pointer that a strategy is to have.
pub struct Problem {
    pub system: System,
    pub program: Program,
    pub skeleton: Skeleton,
    pub vocabulary: Vocabulary,
    pub machine: Machine,
    pub requirement: Formula,
    pub tableau: BranchingTableau,
    pub pointer: Option<(Pointer, VariableId)>,
    /// What guards may be written in.
    pub subjects: Vec<Subject>,
    /// Where evaluating something faults, in any state and in an initial one.
    pub faults: [Wire; 2],
    pub may_deadlock: bool,
    /// Some property can be met by one temporal formula or by another.
    pub has_choices: bool,
}

impl<'a> Specification<'a> {
    pub fn new(
        system: &'a System,
        written: &'a Program,
        options: &SynthOptions,
        budget: &'a Budget,
    ) -> Self {
        let mut program = written.clone();
        if options.repair {
            for arc in program.processes_mut().flat_map(|process| &mut process.arcs) {
                arc.open = Some(Name { text: "?".to_string(), span: arc.source.span });
            }
        }
        let required = system.properties.iter().map(|property| property.number).collect();
        let is_audited = options.audit;
        Specification { system, written, program, required, is_audited, budget }
    }

    /// The comments that the input opens with.
    pub fn heading(&self) -> String {
        let comments = self.system.source.text().lines().take_while(|line| line.starts_with("--"));
        comments.map(|line| format!("{line}\n")).collect()
    }

    /// With `for_guards`, also the expressions that guards may be made of.
    pub fn problem(&self, pointer: Option<Pointer>, for_guards: bool) -> Result<Problem> {
        let mut program = self.program.clone();
        if let Some(pointer) = &pointer {
            program.declare(pointer.declaration()?);
        }
        let subjects = if for_guards {
            subjects(self.system, &self.program, pointer.as_ref())
        } else {
            Vec::new()
        };
        let (system, subjects) = probed(&self.system.source, &program, subjects)?;

        let (machine, mut vocabulary) = lowered(&system);
        let (built_in, stated): (Vec<_>, Vec<_>) =
            system.properties.iter().partition(|one| one.origin == Origin::DeadlockFreedom);
        let required: Vec<_> = stated
            .iter()
            .copied()
            .filter(|property| self.required.contains(&property.number))
            .collect();
        let formula = self.requirement(&system, &required, &mut vocabulary)?;
        let runtime_checks = || {
            system
                .runtime_checks
                .iter()
                .chain(stated.iter().flat_map(|property| &property.runtime_checks))
        };
        let faults = [EvaluationPoint::State, EvaluationPoint::Start].map(|point| {
            let met = runtime_checks().filter(|runtime_check| runtime_check.point == point);
            vocabulary.circuit.any(met.map(|runtime_check| runtime_check.fault.when))
        });
        let variable =
            |name: &str| vocabulary.variables.iter().position(|variable| variable.name == name);
        Ok(Problem {
            pointer: pointer.and_then(|pointer| variable(&pointer.name).map(|id| (pointer, id))),
            requirement: formula,
            has_choices: has_choices(&vocabulary, formula),
            tableau: BranchingTableau::new(&mut vocabulary, formula),
            may_deadlock: !built_in.iter().any(|one| self.required.contains(&one.number)),
            skeleton: system.program_skeleton().clone(),
            program,
            system,
            vocabulary,
            machine,
            subjects,
            faults,
        })
    }

    /// The properties, and that no `JUSTICE` is ever out of reach: else they might hold emptily.
    fn requirement(
        &self,
        system: &System,
        properties: &[&Property],
        vocabulary: &mut Vocabulary,
    ) -> Result<Formula> {
        let mut parts = properties
            .iter()
            .map(|property| self.as_ctl(property, vocabulary))
            .collect::<Result<Vec<_>>>()?;
        for condition in justice_of(system) {
            let formulas = &mut vocabulary.formulas;
            let met = formulas.add(Node::Atom(condition));
            let possible = formulas.add(Node::ExistsUntil(Formula::TRUE, met));
            parts.push(formulas.add(Node::AllRelease(Formula::FALSE, possible)));
        }
        Ok(vocabulary.formulas.all(parts))
    }

    /// A property in CTL, which it must have a equivalent in.
    pub fn as_ctl(&self, property: &Property, vocabulary: &mut Vocabulary) -> Result<Formula> {
        let refusal = |problem: &str| {
            let span = if let Origin::Stated(span) = property.origin { Some(span) } else { None };
            ErrorKind::Unsupported.at(span, format!("`synth` cannot take this property: {problem}"))
        };
        let formula = match property.question {
            Question::Ctl(formula) => Some(formula),
            Question::Ltl(formula) => vocabulary.formulas.ctl_equivalent(formula),
            Question::Invariant(holds, _) => {
                let holds = vocabulary.formulas.add(Node::Atom(holds));
                Some(vocabulary.formulas.add(Node::AllRelease(Formula::FALSE, holds)))
            }
            _ => None,
        };
        let formula = formula
            .ok_or_else(|| refusal("it has no CTL equivalent").help(FORMS_WITH_EQUIVALENTS))?;
        let reads_state = |label| {
            vocabulary
                .circuit
                .support([label])
                .iter()
                .any(|&(bit, _)| vocabulary.variables[vocabulary.owner(bit)].is_state())
        };
        for part in vocabulary.formulas.closure([formula]) {
            match vocabulary.formulas[part] {
                Node::Atom(atom) if vocabulary.speaks_of_step(atom) => {
                    return Err(refusal("it uses `next`").help("use `AX`"));
                }
                Node::AllNext(label, _) | Node::ExistsNext(label, _) if reads_state(label) => {
                    return Err(refusal("a variable chooses the process of an `EX` or `AX`")
                        .help("use `forall` with a constant index"));
                }
                _ => {}
            }
        }
        Ok(formula)
    }
}

/// The moves of a whole model, and the vocabulary that they are in.
pub fn lowered(system: &System) -> (Machine, Vocabulary) {
    let mut vocabulary = system.vocabulary.clone();
    let machine = Machine::new(system, &FxHashSet::default(), &mut vocabulary);
    (machine, vocabulary)
}

fn has_choices(vocabulary: &Vocabulary, formula: Formula) -> bool {
    let formulas = &vocabulary.formulas;
    let is_temporal = |operand| formulas.as_atom(operand).is_none();
    formulas.closure([formula]).into_iter().any(|part| match formulas[part] {
        Node::Or(f, g) => is_temporal(f) && is_temporal(g),
        Node::AllUntil(_, end) | Node::ExistsUntil(_, end) => is_temporal(end),
        Node::AllRelease(end, _) | Node::ExistsRelease(end, _) => is_temporal(end),
        _ => false,
    })
}

/// The conditions of a program's `JUSTICE` clauses, without those of its scheduler.
pub fn justice_of(system: &System) -> Vec<Wire> {
    let conditions = system.justice.iter().map(|condition| condition.holds);
    conditions
        .filter(|&holds| holds != Wire::TRUE && !system.vocabulary.speaks_of_step(holds))
        .collect()
}

impl Problem {
    /// The bits of the tableau, operands first.
    pub fn obligations(&self) -> Vec<Bit> {
        self.tableau.subjects().into_iter().map(|(bit, _)| bit).collect()
    }

    pub fn pointer_bits(&self) -> Vec<Bit> {
        self.pointer
            .iter()
            .flat_map(|&(_, id)| self.vocabulary.variables[id].bits.clone())
            .collect()
    }

    pub fn order(&self) -> Order {
        let mut order = static_order(&self.vocabulary, &self.machine, Layout::USUAL);
        place_auxiliary(&mut order, &self.vocabulary, &self.tableau.subjects());
        let pointer = self.pointer_bits();
        order.bits.sort_by_key(|bit| !pointer.contains(bit));
        order
    }

    /// The member that an eventuality's goal is about, if it is about one.
    pub fn owner(&self, eventuality: usize) -> Option<usize> {
        let support =
            self.vocabulary.circuit.support([self.tableau.eventualities[eventuality].goal]);
        self.skeleton.members.iter().position(|member| {
            let is_own = |id| id == member.state || member.locals.contains(&id);
            !support.is_empty()
                && support.iter().all(|&(bit, _)| is_own(self.vocabulary.owner(bit)))
        })
    }
}
