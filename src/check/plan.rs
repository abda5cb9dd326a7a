//! Turns a system and the options into the problem that the engines share, and its tasks.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::answer::Refusal;
use super::coverage::targets;
use super::illustration::Illustration;
use super::options::CheckOptions;
use super::order_file::read_order;
use super::reduction::{Reduced, Reduction, Use};
use super::tasks::Purpose;
use super::vacuity::{CHEAP_ROOM, suspects};
use crate::budget::{Budget, Share, Signal};
use crate::diagnostic::{Message, WarningCode};
use crate::engine::{Facts, FaultSearch, Problem, Query, Runner, Task};
use crate::system::{Cones, Fault, Machine, Property, System, Vocabulary, Warning};

pub struct Plan<'a> {
    pub problem: Arc<Problem<'a>>,
    pub options: CheckOptions,
    /// Beside each task of the problem. A search for faults comes first, and those for warnings
    /// last.
    pub purposes: Vec<Purpose>,
    pub warnings: Vec<Warning>,
    /// The engines that may take part, and support some task.
    pub runners: Vec<&'static Runner>,
}

impl<'a> Plan<'a> {
    /// Where more checks may follow, `kept` gives the machine of the first, or takes it.
    pub fn new(
        system: Cow<'a, System>,
        options: &CheckOptions,
        budget: &Budget,
        kept: Option<&mut Option<Reduction>>,
    ) -> Result<Plan<'a>, Refusal> {
        let properties = system
            .select(&options.properties)
            .map_err(|error| Refusal::new(error, &system.source))?;
        let mut runners = options.runners().map_err(|error| Refusal::new(error, &system.source))?;
        let (given_order, mut warnings) = match &options.order {
            Some(file) => read_order(file, &system).map_err(|error| Refusal::new(error, file))?,
            None => Default::default(),
        };
        let has_sequel = kept.is_some();
        let wanted = kept.map_or_else(|| use_for(options), Use::Sequel);
        let Reduced { mut vocabulary, machine, possible, faults } =
            Reduced::new(&system, &properties, wanted, budget);
        let mut purposes = Vec::from_iter(faults.map(Purpose::Faults));
        purposes.extend(properties.into_iter().map(|one| deciding(one, options, &mut vocabulary)));
        purposes.extend(options.count.then_some(Purpose::Count));
        purposes.extend(may_hold_emptily(&system, &machine).then_some(Purpose::Sanity));
        if options.is_users_text && !machine.is_pruned {
            let vacuity =
                vacuity_tasks(&purposes, options, &possible, &mut vocabulary, &mut warnings);
            purposes.extend(vacuity);
            let usual = || options.properties.is_empty().then(|| targets(&system, options.vacuity));
            let targets = options.targets.clone().or_else(usual);
            purposes.extend(targets.filter(|targets| !targets.is_empty()).map(Purpose::Coverage));
        }
        runners.retain(|runner| purposes.iter().any(|purpose| purpose.suits(runner.engine)));
        let (most_depth, facts) = (options.depth, Facts::new(options.audit));
        let bare = Problem::new(system, vocabulary, machine);
        let mut problem = Problem { given_order, most_depth, facts, has_sequel, ..bare };
        add_tasks(&mut problem, &purposes);
        let (problem, options) = (Arc::new(problem), options.clone());
        Ok(Plan { problem, options, purposes, warnings, runners })
    }

    /// The search of the first task, if faults are possible.
    pub fn faults(&self) -> Option<&FaultSearch> {
        match self.purposes.first()? {
            Purpose::Faults(search) => Some(search),
            _ => None,
        }
    }

    pub fn shares(&self) -> Vec<Share> {
        self.runners.iter().map(|runner| runner.share).collect()
    }

    pub fn system(&self) -> &System {
        &self.problem.system
    }
}

fn use_for(options: &CheckOptions) -> Use<'static> {
    let wants_more = options.count || options.witness || options.vacuity || options.audit;
    if wants_more { Use::Anything } else { Use::Verdicts }
}

fn deciding(property: &Property, options: &CheckOptions, vocabulary: &mut Vocabulary) -> Purpose {
    Purpose::Property {
        property: property.clone(),
        query: Query::new(property.question, vocabulary),
        illustration: options.witness.then(|| Illustration::new(property, vocabulary)),
    }
}

/// Whether there may be no initial state, or a state that starts no fair path.
fn may_hold_emptily(system: &System, machine: &Machine) -> bool {
    let mut at_start = system.initial.iter().chain(&system.invariants);
    at_start.any(|rule| rule.assigns.is_none()) || !(machine.always_fair || machine.is_pruned)
}

fn add_tasks(problem: &mut Problem, purposes: &[Purpose]) {
    let Problem { vocabulary, machine, tasks, observed, tableau_bits, .. } = problem;
    let mentioned = purposes.iter().flat_map(|purpose| purpose.wires(vocabulary));
    let support = vocabulary.circuit.support(mentioned.chain(machine.fairness()));
    *observed = support.into_iter().map(|(bit, _)| bit as usize).collect();
    tableau_bits.extend(purposes.iter().flat_map(Purpose::queries).flat_map(Query::tableau_bits));
    let cones = Cones::new(machine, vocabulary);
    for purpose in purposes {
        let cone = match *purpose {
            Purpose::Count => machine.variables.clone(),
            Purpose::Vacuity { of, .. } => tasks[of].cone.clone(),
            _ => cones.of(purpose.wires(vocabulary)),
        };
        let (is_advice, suits_any_cone) = (purpose.is_advice(), matches!(purpose, Purpose::Sanity));
        tasks.push(Task { cone, is_advice, suits_any_cone, settled: Signal::default() });
    }
}

fn vacuity_tasks(
    purposes: &[Purpose],
    options: &CheckOptions,
    possible: &FxHashSet<Fault>,
    vocabulary: &mut Vocabulary,
    warnings: &mut Vec<Warning>,
) -> Vec<Purpose> {
    let mut added = Vec::new();
    let mut room = (!options.vacuity).then_some(CHEAP_ROOM);
    for (of, purpose) in purposes.iter().enumerate() {
        let Purpose::Property { property, .. } = purpose else { continue };
        // Without the part that guards it, one that may fault has no meaning.
        let is_safe = property
            .runtime_checks
            .iter()
            .all(|runtime_check| !possible.contains(&runtime_check.fault));
        match is_safe.then(|| suspects(property, room.as_mut(), vocabulary)).flatten() {
            Some(suspects) if !suspects.is_empty() => {
                added.push(Purpose::Vacuity { property: property.clone(), of, suspects })
            }
            None if options.vacuity => {
                let cause =
                    if is_safe { "it has too many parts" } else { "a part of it may fault" };
                let text =
                    format!("property {} is not tested for vacuity: {cause}", property.label());
                warnings.push(Warning::new(WarningCode::Unexplored, Message::new(None, text)));
            }
            _ => {}
        }
    }
    added
}
