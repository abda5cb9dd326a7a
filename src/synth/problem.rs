//! A specification made ready to be played: its arcs as a machine, its properties as an acceptance
//! condition, and the expressions that its guards may test.

use rustc_hash::{FxHashMap, FxHashSet};

use super::game::{
    Acceptance, Approximation, Arena, Ctl, Faults, Game, Requirement, Rules, Streett,
    may_have_unfair_paths,
};
use super::outcome::Result;
use super::specification::Specification;
use super::strategy::Turn;
use super::wording::{Phrasebook, TurnVariable, candidate_features};
use crate::diagnostic::ErrorKind;
use crate::engine::bdd::{Manager, Order, Reordering};
use crate::engine::symbolic::{Layout, Space, place_auxiliary, static_order};
use crate::syntax::skel::Program;
use crate::system::logic::{Formula, Node};
use crate::system::{EvaluationPoint, Machine, Origin, Property, System, Vocabulary};

pub struct Problem {
    /// The specification with its turn declared, and the system of that.
    pub program: Program,
    pub system: System,
    pub vocabulary: Vocabulary,
    pub machine: Machine,
    /// The part of the properties that is played as CTL.
    pub requirement: Formula,
    /// What the propositions of a monitor stand for.
    pub originals: FxHashMap<Formula, Formula>,
    pub forms: Forms,
    pub acceptance: Box<dyn Acceptance>,
    /// The variable that was added for a round-robin strategy, and its bits.
    pub turn_variable: Option<TurnVariable>,
    pub turn: Turn,
    pub phrasebook: Phrasebook,
    pub faults: Faults,
    pub may_deadlock: bool,
}

/// What its properties need beyond the tableau of CTL.
#[derive(Clone, Copy)]
pub struct Forms {
    /// A monitor, or Streett pairs.
    pub has_monitor: bool,
    pub has_assumptions: bool,
    /// An LTL formula is only approximated.
    pub is_approximate: bool,
    /// The path of some `EG` is not asked to be fair.
    pub has_unfair_paths: bool,
}

impl Specification<'_> {
    /// With `for_guards`, the phrasebook has the expressions that guards may be made of.
    pub fn problem(
        &self,
        turn_variable: Option<TurnVariable>,
        for_guards: bool,
    ) -> Result<Problem> {
        let mut program = self.program.clone();
        if let Some(variable) = &turn_variable {
            program.declare(variable.declaration()?);
        }
        let features = match for_guards {
            true => candidate_features(
                self.system,
                &self.program,
                turn_variable.as_ref(),
                &self.size_constants,
            ),
            false => Vec::new(),
        };
        let (system, mut phrasebook) = Phrasebook::new(&self.system.source, &program, features)?;
        phrasebook.size_constants.clone_from(&self.size_constants);
        let (machine, mut vocabulary) = lowered(&system);
        let is_required = |property: &&Property| self.required.contains(&property.number);
        let (built_in, stated): (Vec<_>, Vec<_>) =
            system.properties.iter().partition(|one| one.origin == Origin::DeadlockFreedom);
        let required = Vec::from_iter(stated.iter().copied().filter(is_required));
        let Requirement { branching, pairs, mut monitor, is_approximate, .. } =
            self.requirement(&system, &required, &mut vocabulary)?;
        let requirement = vocabulary.formulas.all(branching);
        let forms = Forms {
            has_monitor: !monitor.registers.is_empty() || !pairs.is_empty(),
            has_assumptions: pairs.iter().any(|pair| !pair.assumptions.is_empty()),
            is_approximate,
            has_unfair_paths: may_have_unfair_paths(&system, &vocabulary.formulas, requirement),
        };
        Ok(Problem {
            faults: faults(&system, &stated, &mut vocabulary),
            originals: std::mem::take(&mut monitor.originals),
            acceptance: if forms.has_monitor {
                let branching = Ctl::monitored(&mut vocabulary, requirement, monitor);
                Box::new(Streett { branching, pairs })
            } else {
                (self.acceptance)(&mut vocabulary, requirement)
            },
            forms,
            program,
            may_deadlock: !built_in.iter().any(is_required),
            turn: turn_variable.as_ref().map_or_else(Turn::default, |one| turn(one, &vocabulary)),
            turn_variable,
            requirement,
            system,
            vocabulary,
            machine,
            phrasebook,
        })
    }

    /// Runs `work` on the game of `problem`.
    pub fn playing<T: Send>(
        &self,
        problem: &Problem,
        work: impl FnOnce(&Game) -> Result<T> + Send,
    ) -> Result<T> {
        let &Problem { ref system, ref machine, faults, may_deadlock, .. } = problem;
        Manager::with(problem.order(), Reordering::Patient, self.budget, |manager| {
            let space = Space { manager, vocabulary: &problem.vocabulary };
            let rules = Rules { system, machine, faults, may_deadlock, hidden: &problem.turn.bits };
            let arena = Arena::new(space, rules)?;
            if arena.initial.is_false() {
                let condition = system.initial.iter().rfind(|rule| rule.assigns.is_none());
                let text = "no state is initial, so there is nothing to synthesize";
                return Err(ErrorKind::Type.at(condition.map(|rule| rule.span), text).into());
            }
            work(&Game::new(&arena, problem.acceptance.memory(&arena)?)?)
        })
    }
}

/// The bounds of bounded synthesis.
const BOUNDS: [usize; 3] = [1, 2, 4];

impl Forms {
    /// The games to play where the coarse one is won, but gives no program.
    pub fn refinements(self) -> Vec<Approximation> {
        use Approximation::{Necessary, Sufficient};
        if self.is_approximate {
            return BOUNDS.into_iter().flat_map(|one| [Sufficient(one), Necessary(one)]).collect();
        }
        let with_fair_paths = self.has_unfair_paths.then_some(Necessary(0));
        let bounded = BOUNDS.into_iter().filter(|_| self.has_assumptions).map(Sufficient);
        with_fair_paths.into_iter().chain(bounded).collect()
    }
}

/// The moves of a whole model, and the vocabulary that they are in.
pub fn lowered(system: &System) -> (Machine, Vocabulary) {
    let mut vocabulary = system.vocabulary.clone();
    let machine = Machine::new(system, &FxHashSet::default(), &mut vocabulary);
    (machine, vocabulary)
}

fn faults(system: &System, stated: &[&Property], vocabulary: &mut Vocabulary) -> Faults {
    let [in_state, at_start] = [EvaluationPoint::State, EvaluationPoint::Start].map(|point| {
        let of_properties = stated.iter().flat_map(|property| &property.runtime_checks);
        let checks = system.runtime_checks.iter().chain(of_properties);
        let met = checks.filter(|check| check.point == point);
        vocabulary.circuit.any(met.map(|check| check.fault.when))
    });
    Faults { in_state, at_start }
}

fn turn(variable: &TurnVariable, vocabulary: &Vocabulary) -> Turn {
    let declared = vocabulary.variables.iter().filter(|one| one.name == variable.name);
    Turn { bits: declared.flat_map(|one| one.bits.clone()).collect(), values: variable.values }
}

impl Problem {
    fn order(&self) -> Order {
        let mut order = static_order(&self.vocabulary, &self.machine, Layout::USUAL);
        place_auxiliary(&mut order, &self.vocabulary, &self.acceptance.memory_bits());
        order.bits.sort_by_key(|bit| !self.turn.bits.contains(bit));
        order
    }

    /// Whether some property can be met by one temporal formula or by another.
    pub fn has_temporal_disjunction(&self) -> bool {
        let formulas = &self.vocabulary.formulas;
        let is_temporal = |operand| formulas.as_atom(operand).is_none();
        formulas.closure([self.requirement]).into_iter().any(|part| match formulas[part] {
            Node::Or(f, g) => is_temporal(f) && is_temporal(g),
            Node::AllUntil(_, end) | Node::ExistsUntil(_, end) => is_temporal(end),
            Node::AllRelease(end, _) | Node::ExistsRelease(end, _) => is_temporal(end),
            _ => false,
        })
    }
}
