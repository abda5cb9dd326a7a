//! Everything that the strategies share: the lowered machine, and the tasks with their cones.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::coverage::{Target, targets};
use super::faults::{FaultSearch, possible_faults};
use super::order_file::read_order;
use super::query::{Illustration, Query};
use super::vacuity::{CHEAP_ROOM, Suspect, suspects};
use super::{CheckOptions, Refusal};
use crate::budget::Budget;
use crate::diagnostic::Message;
use crate::diagnostic::WarningCode;
use crate::engine::bdd::Order;
use crate::engine::symbolic::{Layout, place_auxiliary, static_order};
use crate::system::{Bit, Cones, Fault, Machine, Property, System, Vocabulary, Warning, Wire};

pub struct Plan<'a> {
    pub model: &'a System,
    pub options: &'a CheckOptions,
    /// The model's, with the gates and bits that checking adds.
    pub vocabulary: Vocabulary,
    pub machine: Machine,
    /// A search for faults comes first, and those for warnings last.
    pub tasks: Vec<Task<'a>>,
    /// The bits that properties, fairness and faults mention.
    pub observed: FixedBitSet,
    pub warnings: Vec<Warning>,
    /// The bits that an order file lists.
    given_order: Vec<Bit>,
}

pub struct Task<'a> {
    pub goal: Goal<'a>,
    pub cone: FixedBitSet,
}

pub enum Goal<'a> {
    Faults(FaultSearch),
    Property {
        property: &'a Property,
        query: Query,
        illustration: Option<Illustration>,
    },
    Count,
    Health,
    /// It is pursued once the task `of` has found that the property holds.
    Vacuity {
        property: &'a Property,
        of: usize,
        suspects: Vec<Suspect>,
    },
    Coverage(Vec<Target>),
}

impl<'a> Plan<'a> {
    pub fn new(
        model: &'a System,
        options: &'a CheckOptions,
        budget: &Budget,
    ) -> Result<Plan<'a>, Refusal> {
        let properties = model
            .select(&options.properties)
            .map_err(|error| Refusal::new(error, &model.source))?;
        let (given_order, mut warnings) = match &options.order {
            Some(file) => read_order(file, model).map_err(|error| Refusal::new(error, file))?,
            None => Default::default(),
        };
        let mut vocabulary = model.vocabulary.clone();
        let of_properties = properties.iter().flat_map(|property| &property.runtime_checks);
        let runtime_checks: Vec<_> =
            model.runtime_checks.iter().chain(of_properties).copied().collect();
        let possible = possible_faults(model, &runtime_checks, budget);
        let mut machine = Machine::new(model, &possible, &mut vocabulary);
        machine.split_moves(&mut vocabulary);
        machine.merge_equal_bits(&mut vocabulary);
        machine.bypass_copied_inputs(&mut vocabulary);
        machine.distribute_guards(&mut vocabulary);

        let faults = FaultSearch::new(model, &runtime_checks, &possible, &mut vocabulary);
        let mut goals = Vec::from_iter(faults.map(Goal::Faults));
        goals.extend(properties.into_iter().map(|property| Goal::Property {
            property,
            query: Query::new(property.question, &mut vocabulary),
            illustration: options.witness.then(|| Illustration::new(property, &mut vocabulary)),
        }));
        goals.extend(options.count.then_some(Goal::Count));
        let may_start_nowhere =
            model.initial.iter().chain(&model.invariants).any(|rule| rule.assigns.is_none());
        goals.extend((may_start_nowhere || !machine.always_fair).then_some(Goal::Health));
        if options.is_users_text {
            goals.extend(vacuity_goals(&goals, options, &possible, &mut vocabulary, &mut warnings));
            let targets = options.properties.is_empty().then(|| targets(model, options.vacuity));
            goals.extend(targets.filter(|targets| !targets.is_empty()).map(Goal::Coverage));
        }

        let mentioned =
            goals.iter().flat_map(|goal| goal.wires(&vocabulary)).chain(machine.fairness());
        let support = vocabulary.circuit.support(mentioned);
        let observed = support.into_iter().map(|(bit, _)| bit as usize).collect();
        let tasks = with_cones(goals, &machine, &vocabulary);
        Ok(Plan { model, options, vocabulary, machine, tasks, observed, warnings, given_order })
    }

    /// The variables of all tasks.
    pub fn widest_cone(&self) -> FixedBitSet {
        self.tasks.iter().fold(FixedBitSet::new(), |widest, task| &widest | &task.cone)
    }

    pub fn order(&self, layout: Layout) -> Order {
        let mut order = static_order(&self.vocabulary, &self.machine, layout);
        let mut ranks = vec![usize::MAX; order.bits.len()];
        self.given_order.iter().enumerate().for_each(|(rank, &bit)| ranks[bit as usize] = rank);
        order.bits.sort_by_key(|&bit| ranks[bit as usize]);
        let tableaux =
            self.tasks.iter().flat_map(|task| task.goal.queries()).flat_map(Query::tableaux);
        let subjects = Vec::from_iter(tableaux.flat_map(|tableau| tableau.subjects.clone()));
        place_auxiliary(&mut order, &self.vocabulary, &subjects);
        order
    }
}

impl Goal<'_> {
    /// Whether it can only give warnings.
    pub fn is_advice(&self) -> bool {
        matches!(self, Goal::Health | Goal::Vacuity { .. } | Goal::Coverage(_))
    }

    fn wires(&self, vocabulary: &Vocabulary) -> Vec<Wire> {
        match self {
            Goal::Faults(search) => search.wires(),
            Goal::Property { property, .. } => {
                // Reasons and vacuity speak even of parts that cancel out in the whole.
                let parts = property.outline.iter().flat_map(|outline| outline.formulas());
                let mut wires = property.question.propositions(&vocabulary.formulas);
                wires.extend(vocabulary.formulas.propositions(parts));
                wires
            }
            Goal::Coverage(targets) => targets.iter().flat_map(Target::wires).collect(),
            Goal::Count | Goal::Health | Goal::Vacuity { .. } => Vec::new(),
        }
    }

    fn queries(&self) -> Vec<&Query> {
        match self {
            Goal::Property { query, illustration, .. } => {
                let illustrating = illustration.iter().flat_map(|one| &one.queries);
                [query].into_iter().chain(illustrating).collect()
            }
            Goal::Vacuity { suspects, .. } => suspects.iter().map(Suspect::query).collect(),
            _ => Vec::new(),
        }
    }
}

fn with_cones<'a>(
    goals: Vec<Goal<'a>>,
    machine: &Machine,
    vocabulary: &Vocabulary,
) -> Vec<Task<'a>> {
    let cones = Cones::new(machine, vocabulary);
    let mut tasks: Vec<Task> = Vec::new();
    for goal in goals {
        let cone = match goal {
            Goal::Count => machine.variables.clone(),
            Goal::Vacuity { of, .. } => tasks[of].cone.clone(),
            _ => cones.of(goal.wires(vocabulary)),
        };
        tasks.push(Task { goal, cone });
    }
    tasks
}

fn vacuity_goals<'a>(
    goals: &[Goal<'a>],
    options: &CheckOptions,
    possible: &FxHashSet<Fault>,
    vocabulary: &mut Vocabulary,
    warnings: &mut Vec<Warning>,
) -> Vec<Goal<'a>> {
    let mut added = Vec::new();
    let mut room = (!options.vacuity).then_some(CHEAP_ROOM);
    for (of, goal) in goals.iter().enumerate() {
        let &Goal::Property { property, .. } = goal else { continue };
        // Without the part that guards it, one that may fault has no meaning.
        let is_safe = property
            .runtime_checks
            .iter()
            .all(|runtime_check| !possible.contains(&runtime_check.fault));
        match is_safe.then(|| suspects(property, room.as_mut(), vocabulary)).flatten() {
            Some(suspects) if !suspects.is_empty() => {
                added.push(Goal::Vacuity { property, of, suspects })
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
