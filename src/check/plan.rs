//! Everything that the strategies share: the lowered machine, and the tasks with their cones.

use fixedbitset::FixedBitSet;

use super::faults::{FaultSearch, possible_faults};
use super::order_file::read_order;
use super::{CheckOptions, Refusal};
use crate::bdd::Order;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::logic::Formula;
use crate::model::{Bit, Cones, Machine, Model, Property, Question, Vocabulary, Warning, Wire};
use crate::symbolic::{Layout, place_auxiliary, static_order};
use crate::tableau::{Promises, Tableau};

pub struct Plan<'a> {
    pub model: &'a Model,
    pub options: &'a CheckOptions,
    /// The model's, with the gates and bits that checking adds.
    pub vocabulary: Vocabulary,
    pub machine: Machine,
    /// A search for faults comes first, and the one for warnings last.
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
    /// With the conjuncts of an LTL property, which are refuted one by one.
    Property(&'a Property, Vec<Refutation>),
    Count,
    Health,
}

/// A way to search for a path that breaks an LTL formula.
pub enum Refutation {
    /// By a CTL formula that holds where such a path starts.
    Branching(Formula),
    Product(Tableau),
}

impl<'a> Plan<'a> {
    pub fn new(
        model: &'a Model,
        options: &'a CheckOptions,
        budget: &Budget,
    ) -> Result<Plan<'a>, Refusal> {
        let refusal = |diagnostic, source: &_| Refusal {
            diagnostic,
            source: Clone::clone(source),
            trace: None,
        };
        let properties =
            model.select(&options.properties).map_err(|error| refusal(error, &model.source))?;
        let (given_order, warnings) = match &options.order {
            Some(file) => {
                read_order(file, &model.vocabulary).map_err(|error| refusal(error, file))?
            }
            None => Default::default(),
        };
        let mut vocabulary = model.vocabulary.clone();
        let hazards: Vec<_> = model
            .hazards
            .iter()
            .chain(properties.iter().flat_map(|p| &p.hazards))
            .copied()
            .collect();
        let possible = possible_faults(model, &hazards, budget);
        let mut machine = Machine::new(model, &possible, &mut vocabulary);
        machine.split_moves(&mut vocabulary);
        machine.merge_equal_bits(&mut vocabulary);
        machine.bypass_copied_inputs(&mut vocabulary);
        machine.distribute_guards(&mut vocabulary);

        let mut goals = Vec::from_iter(
            FaultSearch::new(model, &hazards, &possible, &mut vocabulary).map(Goal::Faults),
        );
        goals.extend(
            properties
                .into_iter()
                .map(|property| Goal::Property(property, refutations(property, &mut vocabulary))),
        );
        goals.extend(options.count.then_some(Goal::Count));
        let may_start_nowhere =
            model.initial.iter().chain(&model.invariants).any(|rule| rule.assigns.is_none());
        goals.extend((may_start_nowhere || !machine.always_fair).then_some(Goal::Health));

        let mentioned =
            goals.iter().flat_map(|goal| goal.wires(&vocabulary)).chain(machine.fairness());
        let observed = vocabulary
            .circuit
            .support(mentioned)
            .into_iter()
            .map(|(bit, _)| bit as usize)
            .collect();
        let cones = Cones::new(&machine, &vocabulary);
        let task = |goal: Goal<'a>| match goal {
            Goal::Count => Task { goal, cone: machine.variables.clone() },
            _ => Task { cone: cones.of(goal.wires(&vocabulary)), goal },
        };
        let tasks = goals.into_iter().map(task).collect();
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
        let subjects = |refutation: &'_ Refutation| match refutation {
            Refutation::Product(tableau) => tableau.subjects.clone(),
            Refutation::Branching(_) => Vec::new(),
        };
        let refutations = self.tasks.iter().flat_map(|task| match &task.goal {
            Goal::Property(_, refutations) => &refutations[..],
            _ => &[],
        });
        place_auxiliary(
            &mut order,
            &self.vocabulary,
            &refutations.flat_map(subjects).collect::<Vec<_>>(),
        );
        order
    }
}

impl Goal<'_> {
    fn wires(&self, vocabulary: &Vocabulary) -> Vec<Wire> {
        match self {
            Goal::Faults(search) => search.wires(),
            Goal::Property(property, _) => property.question.propositions(&vocabulary.formulas),
            Goal::Count | Goal::Health => Vec::new(),
        }
    }
}

fn refutations(property: &Property, vocabulary: &mut Vocabulary) -> Vec<Refutation> {
    let Question::Ltl(formula) = property.question else { return Vec::new() };
    let conjuncts = vocabulary.formulas.conjuncts(formula);
    let refutation = |conjunct| {
        let of_states = vocabulary
            .formulas
            .propositions([conjunct])
            .iter()
            .all(|&atom| !vocabulary.speaks_of_step(atom));
        match of_states.then(|| vocabulary.formulas.universal_twin(conjunct)).flatten() {
            Some(twin) => Refutation::Branching(!twin),
            None => Refutation::Product(Tableau::new(vocabulary, !conjunct, Promises::Exact)),
        }
    };
    conjuncts.into_iter().map(refutation).collect()
}

impl Property {
    pub(crate) fn is_called(&self, wanted: &str) -> bool {
        let in_instance =
            wanted.strip_prefix(&self.instance).and_then(|rest| rest.strip_prefix('.'));
        self.name.as_deref().is_some_and(|name| name == wanted || Some(name) == in_instance)
    }
}

impl Model {
    /// The properties with these names or numbers, or all where none is given.
    pub(crate) fn select(&self, wanted: &[String]) -> Result<Vec<&Property>, Diagnostic> {
        let matches = |property: &Property, word: &str| {
            property.is_called(word) || word.parse() == Ok(property.number)
        };
        if let Some(unknown) = wanted
            .iter()
            .find(|word| !self.properties.iter().any(|property| matches(property, word)))
        {
            let error =
                ErrorKind::Option.at(None, format!("the model has no property `{unknown}`"));
            let names = self.properties.iter().filter_map(|property| property.name.as_deref());
            return Err(error
                .help("`--list` shows their numbers and names")
                .suggest(unknown, names));
        }
        Ok(self
            .properties
            .iter()
            .filter(|p| wanted.is_empty() || wanted.iter().any(|word| matches(p, word)))
            .collect())
    }
}
