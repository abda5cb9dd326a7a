//! The assignments that may stand at a site, the smallest first.

use super::sites::{Site, with_definitions};
use super::trial::{Slot, Trial, members_of};
use crate::budget::Budget;
use crate::check::monitor::{OwnVariable, own_variables};
use crate::syntax::build::{as_integer, binary, boolean, integer, node, not, size};
use crate::syntax::monitor::Monitor;
use crate::syntax::tree::{Binder, Definition, Expression, Form, Operator, Precedence, Type};
use crate::system::{Domain, System};
use crate::typed::monitor::Protocol;

/// For one site.
const MOST_CANDIDATES: usize = 200;

/// An assignment weighs more than any value that is tried, so the fewest come first.
const ASSIGNMENT_WEIGHT: usize = 8;

/// Where the state leaves a count several values, a constant weighs more than a step there and a
/// step back elsewhere. It often passes only because it keeps the monitor out of some states.
const JUMP_WEIGHT: usize = 2 * ASSIGNMENT_WEIGHT;

pub type Candidate = Vec<Definition>;

pub struct Candidates {
    /// At least one, by their weight.
    pub list: Vec<Candidate>,
    pub weights: Vec<usize>,
    /// All assignments that lead to the named state give the same values.
    pub is_forced: bool,
    /// Why no assignment decides whether the named state results, if none does.
    pub obstacle: Option<String>,
}

/// An integer in one of the places `stepped` should rather move from its value than forget it.
fn weight(candidate: &Candidate, stepped: &[&Expression]) -> usize {
    let own = |Definition { name, value, .. }: &Definition| {
        let jumps = stepped.contains(&name) && !value.contains(&|part| part == name);
        ASSIGNMENT_WEIGHT + size(value) + if jumps { JUMP_WEIGHT } else { 0 }
    };
    candidate.iter().map(own).sum()
}

/// What the states of a monitor are made of.
pub struct StateVariables<'a> {
    protocol: &'a Protocol<'a>,
    system: &'a System,
    /// The states, and the definitions that they name.
    conditions: Vec<&'a Expression>,
    variables: Vec<OwnVariable<'a>>,
}

impl<'a> StateVariables<'a> {
    pub fn new(protocol: &'a Protocol, system: &'a System) -> Self {
        let monitor = protocol.monitor;
        let conditions = with_definitions(monitor, monitor.states.iter().map(|it| &it.1).collect());
        let mut variables = own_variables(monitor, system);
        variables
            .retain(|one| is_read(one, &conditions) && !matches!(one.domain, Domain::Word { .. }));
        StateVariables { protocol, system, conditions, variables }
    }

    pub fn candidates(&self, site: &Site, budget: &Budget) -> Candidates {
        let free = Vec::from_iter(
            self.variables.iter().filter(|one| !site.assigns(&one.declaration.name)),
        );
        let mut slots = self.indexed_slots(site, &free);
        slots.extend(free.iter().map(|one| self.slot(site, one, one.place.clone())));
        let trial = Trial {
            protocol: self.protocol,
            source: &self.system.source,
            variables: &self.variables,
        };
        let findings = site
            .target
            .filter(|_| !slots.is_empty())
            .and_then(|it| trial.run(site, it, &mut slots, budget));
        let is_exhaustive = self.are_all_derivable();
        let obstacle = site.target.filter(|_| is_exhaustive).and_then(|target| {
            let (own, state) = (Expression::from(target.clone()), &target.text);
            let read = with_definitions(self.protocol.monitor, vec![&own]);
            if !free.iter().any(|one| is_read(one, &read)) {
                return Some(format!("`{state}` depends on no variable that is left to assign"));
            }
            let is_impossible = findings.is_some_and(|it| !it.is_possible);
            is_impossible.then(|| format!("no values of the variables make `{state}` hold"))
        });
        let is_settled = slots.is_empty() || findings.is_some_and(|it| !it.is_ambiguous);
        let numbers = slots.iter().filter(|slot| matches!(slot.domain, Domain::Range { .. }));
        let stepped = Vec::from_iter(numbers.filter(|slot| slot.is_loose).map(|slot| &slot.place));
        let list = combinations(&slots, &stepped);
        let weights = list.iter().map(|candidate| weight(candidate, &stepped)).collect();
        Candidates { list, weights, is_forced: is_settled && is_exhaustive, obstacle }
    }

    /// False if a state reads a word, a record or a queue, whose assignments are never tried.
    fn are_all_derivable(&self) -> bool {
        self.protocol.monitor.variables().all(|declared| {
            self.variables.iter().any(|one| one.declaration.name == declared.name)
                || self.conditions.iter().all(|it| !it.mentions(&declared.name.text))
        })
    }

    /// The cells that a parameter selects, as in `eating[i]`.
    fn indexed_slots(&self, site: &Site, free: &[&OwnVariable<'a>]) -> Vec<Slot<'a>> {
        let core = &self.protocol.monitor.core;
        let mut arrays = free.to_vec();
        arrays.dedup_by_key(|one| &one.declaration.name);
        let mut slots = Vec::new();
        for array in arrays {
            let Type::Array(indices, cell) = core.resolved(&array.declaration.of) else { continue };
            let fits = |parameter: &&Binder| {
                core.resolved(&parameter.domain) == core.resolved(indices)
                    && !matches!(core.resolved(cell), Type::Array(..))
            };
            slots.extend(site.function.parameters.iter().filter(fits).map(|parameter| {
                let pair = [&array.declaration.name, &parameter.index].map(|it| it.clone().into());
                self.slot(site, array, node(Form::Index(Box::new(pair))))
            }));
        }
        slots
    }

    /// A place with the values that are worth a try: constants, parameters, and steps by those.
    fn slot(&self, site: &Site, variable: &OwnVariable<'a>, place: Expression) -> Slot<'a> {
        let core = &self.protocol.monitor.core;
        let is_number = matches!(variable.domain, Domain::Range { .. });
        let parameters = site.function.parameters.iter().filter(|parameter| {
            let domain = core.resolved(&parameter.domain);
            match (domain, variable.domain) {
                (Type::Enumeration(some), Domain::Enumeration(all)) => {
                    some.iter().all(|one| members_of(all).contains(one))
                }
                (Type::Boolean, Domain::Boolean) => true,
                _ => {
                    is_number && domain.bounds().is_some()
                        || domain == core.resolved(&variable.declaration.of)
                }
            }
        });
        let parameters = parameters.map(|parameter| Expression::from(parameter.index.clone()));
        let mut values = match variable.domain {
            Domain::Enumeration(members) => members_of(members),
            &Domain::Range { low, .. } => {
                let amounts = [integer(1)].into_iter().chain(parameters.clone());
                let steps = amounts.flat_map(|amount| shifted(&place, amount));
                steps.chain(self.thresholds(variable)).chain([integer(low)]).collect()
            }
            _ => vec![boolean(true), boolean(false), not(place.clone())],
        };
        values.extend(parameters);
        let first_mentions = (0..values.len()).filter(|&it| !values[..it].contains(&values[it]));
        let values = first_mentions.map(|it| values[it].clone()).collect();
        Slot { place, domain: variable.domain, values, may_stay: true, is_loose: false }
    }

    /// The constants that the states compare a variable with, and their neighbours.
    fn thresholds(&self, variable: &OwnVariable) -> Vec<Expression> {
        let (mut unvisited, mut found) = (self.conditions.clone(), Vec::new());
        while let Some(part) = unvisited.pop() {
            unvisited.extend(part.operands());
            let Form::Binary(operator, sides) = &part.form else { continue };
            let monitor = self.protocol.monitor;
            if operator.precedence() == Precedence::Compare
                && is_read(variable, &with_definitions(monitor, vec![part]))
            {
                for bound in sides.iter().filter(|side| is_constant(side, monitor)) {
                    found.push(bound.clone());
                    found.extend(shifted(bound, integer(1)));
                }
            }
        }
        found
    }
}

fn is_read(variable: &OwnVariable, conditions: &[&Expression]) -> bool {
    conditions.iter().any(|condition| condition.mentions(&variable.declaration.name.text))
}

fn is_constant(expression: &Expression, monitor: &Monitor) -> bool {
    !expression.contains(&|part| {
        part.as_name().is_some() && monitor.constants().all(|constant| constant.name != *part)
    })
}

/// `base` plus and minus `amount`.
fn shifted(base: &Expression, amount: Expression) -> [Expression; 2] {
    match as_integer(base).zip(as_integer(&amount)) {
        Some((base, amount)) => [base + amount, base - amount].map(integer),
        None => {
            [Operator::Add, Operator::Subtract].map(|it| binary(it, base.clone(), amount.clone()))
        }
    }
}

/// The lightest ways to fill all slots. If there is none, the site stays as it is.
fn combinations(slots: &[Slot], stepped: &[&Expression]) -> Vec<Candidate> {
    let mut candidates = vec![Candidate::new()];
    for Slot { place, values, may_stay, .. } in slots {
        let assignments = values.iter().map(|value| Definition::new(place.clone(), value.clone()));
        let ways = Vec::from_iter(
            may_stay.then(Vec::new).into_iter().chain(assignments.map(|it| vec![it])),
        );
        let extended =
            ways.iter().flat_map(|way| candidates.iter().map(move |it| [&it[..], way].concat()));
        candidates = extended.collect();
        candidates.sort_by_cached_key(|candidate| weight(candidate, stepped));
        candidates.truncate(MOST_CANDIDATES);
    }
    if candidates.is_empty() { vec![Candidate::new()] } else { candidates }
}
