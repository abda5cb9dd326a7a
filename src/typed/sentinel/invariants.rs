//! What keeps the invariants of a synchronizer true: their weakest preconditions under its changes.

use rustc_hash::FxHashMap;

use super::layout::{Class, Layout};
use super::steps::GuardedCommand;
use crate::diagnostic::Result;
use crate::syntax::build::{boolean, integer, node};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{named, quote};
use crate::syntax::skel::{Declaration, Part};
use crate::syntax::synchronizer::Demand;
use crate::syntax::tree::{Definition, Expression, Form, Junction, Name, Type};
use crate::typed::linear::LinearForm;
use crate::typed::model::{Arc, Composition, TypedModel};
use crate::typed::spelling::Speller;
use crate::typed::term::{Reads, TermId, Terms, VariableId};

/// Whether to count the ranges of the resource's variables as invariants.
#[derive(Clone, Copy, PartialEq)]
pub enum Ranges {
    Ignored,
    Kept,
}

/// The state of the resource, with its invariants and changes in typed form.
pub struct Resource {
    model: TypedModel,
    /// None of them is a conjunction.
    invariants: Vec<TermId>,
    /// One for each class.
    effects: Vec<Effect>,
    /// The synchronizer's words for the parameters, and for the numbers of running operations.
    aliases: FxHashMap<VariableId, Expression>,
}

/// What the operations of a class do to the resource.
#[derive(Clone)]
struct Effect {
    start: Arc,
    termination: Arc,
    /// The number of them that run.
    active: TermId,
}

impl Resource {
    pub fn new(layout: &Layout, ranges: Ranges) -> Result<Resource> {
        let span = layout.design.synchronizer.name.span;
        let whole = named(span, &layout.fresh("invariants"));
        let conjuncts = [boolean(true)].into_iter().chain(layout.invariants(ranges)).collect();
        let value = node(Form::Chain(Junction::And, conjuncts));
        let counters = Vec::from_iter(layout.classes.iter().map(|one| layout.active_counter(one)));
        let further = vec![
            Part::Definitions(vec![Definition::new(whole.clone().into(), value)]),
            Part::Variables(counters.clone()),
        ];
        let (model, arcs) = layout.typed_steps(layout.all_changes()?, further)?;
        let stated = model.definitions.iter().filter(|one| one.name == whole.text);
        let invariants = stated.flat_map(|one| model.terms.conjuncts(one.value));
        // One about a step has no precondition in a state, so it is left to the check.
        let invariants = invariants.filter(|&one| !model.terms[one].reads.is_of_step()).collect();
        let mut resource =
            Resource { model, invariants, effects: Vec::new(), aliases: FxHashMap::default() };
        for (number, (class, changes)) in layout.classes.iter().zip(arcs.chunks(2)).enumerate() {
            let active = resource.add_active(class, &counters[number].name);
            let (start, termination) = (changes[0].clone(), changes[1].clone());
            resource.effects.push(Effect { start, termination, active });
            resource.name_parameters(number, class, layout.subject_of_changes(class));
        }
        Ok(resource)
    }

    /// The term that is spelled `Active(class)`.
    fn add_active(&mut self, class: &Class, counter: &Name) -> TermId {
        let TypedModel { variables, terms, .. } = &mut self.model;
        let id = variables.iter().position(|one| one.name == counter.text).expect("it is declared");
        self.aliases.insert(id, Primitive::Active.of(class.declared.name.clone()));
        terms.variable(id, &variables[id].of, Reads::VARIABLE, counter.span)
    }

    fn name_parameters(&mut self, number: usize, class: &Class, subject: &Name) {
        let Composition::Interleaved { members, .. } = &self.model.composition else { return };
        for client in members.iter().filter(|member| member.process == number) {
            for (&id, parameter) in client.locals.iter().zip(&class.declared.parameters) {
                let field = Form::Field(Box::new(subject.clone().into()), parameter.index.clone());
                self.aliases.insert(id, Expression { form: field, span: subject.span });
            }
        }
    }

    /// What keeps each invariant true when an operation of the class at that place starts, and when
    /// it terminates.
    pub fn preconditions(&mut self, class: usize) -> Vec<Expression> {
        let mut conditions = Vec::new();
        for invariant in self.invariants.clone() {
            if let Some((worst, own_rise)) = self.worst_excess(class, invariant) {
                let span = self.model.terms[invariant].span;
                let holds = Expression { span, ..self.speller().at_most_zero(&worst) };
                conditions.extend((own_rise > 0).then_some(holds));
            } else {
                let terms = self.own_preconditions(class, invariant);
                conditions.extend(terms.into_iter().map(|term| self.speller().term(term)));
            }
        }
        conditions.retain(|holds| *holds != boolean(true));
        conditions
    }

    fn speller(&self) -> Speller<'_> {
        Speller { model: &self.model, aliases: &self.aliases }
    }

    /// That the invariant survives the start of one operation, and then its termination.
    fn own_preconditions(&mut self, class: usize, invariant: TermId) -> Vec<TermId> {
        let (terms, effect) = (&mut self.model.terms, &self.effects[class]);
        let at_end = terms.weakest_precondition(&effect.termination.updates, invariant);
        let mut preconditions: Vec<_> = std::iter::once(invariant)
            .chain(at_end)
            .filter_map(|holds| terms.weakest_precondition(&effect.start.updates, holds))
            .collect();
        preconditions.retain(|&holds| {
            !say_the_same(terms, holds, invariant) && !follows_from(terms, holds, invariant)
        });
        preconditions
    }

    /// For an inequality that every change moves by a constant: its excess if an operation starts
    /// and then just those terminate that raise it, and how much of that is due to this operation.
    fn worst_excess(&mut self, class: usize, invariant: TermId) -> Option<(LinearForm, i128)> {
        let terms = &mut self.model.terms;
        let mut own = rise(terms, &self.effects[class].start, invariant)?;
        let mut worst = LinearForm::excess(terms, invariant)?;
        for (other, Effect { termination, active, .. }) in self.effects.iter().enumerate() {
            let at_end = rise(terms, termination, invariant)?;
            if at_end.offset(terms) > 0 {
                worst = worst.plus(at_end.clone().times_unknown(*active), terms);
                if other == class {
                    own = own.plus(at_end, terms);
                }
            }
        }
        let own_rise = own.offset(terms);
        Some((worst.plus(own, terms), own_rise))
    }
}

/// How much a change adds to the excess of an inequality, if that is a constant.
fn rise(terms: &mut Terms, change: &Arc, inequality: TermId) -> Option<LinearForm> {
    let precondition = terms.weakest_precondition(&change.updates, inequality)?;
    let after = LinearForm::excess(terms, precondition)?;
    let rise = after.minus(LinearForm::excess(terms, inequality)?, terms);
    rise.value(terms).map(|_| rise.constant_part())
}

/// Whether `weaker` is an inequality that always holds, or that has no more excess than `stronger`.
fn follows_from(terms: &Terms, weaker: TermId, stronger: TermId) -> bool {
    let Some(excess) = LinearForm::excess(terms, weaker) else { return false };
    let rise = LinearForm::excess(terms, stronger).map(|other| excess.clone().minus(other, terms));
    rise.iter().chain([&excess]).any(|form| form.value(terms).is_some_and(|value| value <= 0))
}

fn say_the_same(terms: &Terms, one: TermId, other: TermId) -> bool {
    match [one, other].map(|term| LinearForm::difference(terms, term)) {
        [Some((operator, one)), Some((same, other))] => {
            operator == same && one.minus(other, terms).value(terms) == Some(0)
        }
        _ => terms.are_congruent(one, other),
    }
}

impl Layout<'_> {
    fn invariants(&self, ranges: Ranges) -> Vec<Expression> {
        let synchronizer = &self.design.synchronizer;
        let mut invariants = Vec::new();
        for statement in &synchronizer.statements {
            if let Demand::Invariant(holds) = &statement.demand {
                invariants.push(holds.clone());
            }
        }
        for variable in synchronizer.variables.iter().filter(|_| ranges == Ranges::Kept) {
            if let Type::Range(low, high) = &variable.of {
                let holes = [low, &variable.name.clone().into(), high];
                invariants.push(quote(low.span, "$0 <= $1 & $1 <= $2", &holes));
            }
        }
        invariants
    }

    /// For each class, the changes at the start and at the termination of its first client.
    fn all_changes(&self) -> Result<Vec<GuardedCommand>> {
        let events = |class| [Primitive::Start, Primitive::Term].map(|event| (event, class));
        let command =
            |(event, class)| Ok((boolean(true), self.changes(event, class, &integer(1))?));
        self.classes.iter().flat_map(events).map(command).collect()
    }

    fn active_counter(&self, class: &Class) -> Declaration {
        let name = named(class.declared.name.span, &self.fresh(&format!("{}_active", class.name)));
        Declaration {
            name,
            of: Type::Range(integer(0), integer(class.size as i128)),
            initial: None,
        }
    }

    /// The first generic name that the changes use for an operation of the class, or else its own.
    pub(super) fn subject_of_changes<'a>(&'a self, class: &'a Class) -> &'a Name {
        let mut subjects = self.design.synchronizer.changes.iter().map(|change| &change.subject);
        let generic = subjects.find(|name| name.text != class.name && self.is_of(name, class));
        generic.unwrap_or(&class.declared.name)
    }
}
