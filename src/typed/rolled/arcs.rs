//! Rolls the arcs of a program: their parameters, guards and assignments.

use super::choice::Site;
use super::model::{Arc, Choice, Effect, Program};
use super::roller::{Roller, Scope, too_much};
use super::term::{Binder, Domain, Term};
use super::value::{Selector, Shape, Value};
use crate::diagnostic::{Result, Source};
use crate::syntax::skel::{self, Part};
use crate::syntax::tree::{Definition, Expression, Form, Operator};
use crate::typed;

/// Refuses words, enumerations that mix symbols and integers, and arithmetic beyond 64 bits.
pub fn roll(source: &Source, tree: &skel::Program) -> Result<Program> {
    let symbols = typed::program(source, tree)?.symbols;
    let mut roller = Roller {
        symbols: symbols.iter().cloned().zip(0..).collect(),
        program: Program { symbols, ..Program::default() },
        tree,
        entities: Default::default(),
        types: Default::default(),
        instances: Default::default(),
        binders: 0,
    };
    roller.declare()?;
    for (place, process) in tree.processes().enumerate() {
        // Typing has not seen the arcs of a family without members.
        if roller.program.processes[place].indices.iter().all(|index| index.domain.count() > 0) {
            roller.program.processes[place].arcs = roller.arcs(place, process)?;
        }
    }
    // The properties may name constants that no arc does. One that cannot be held is left out.
    for part in &tree.parts {
        let Part::Constants(constants) = part else { continue };
        constants.iter().for_each(|one| _ = roller.value(&one.name, &Scope::default()));
    }
    Ok(roller.program)
}

/// The loops and the condition around a part of an assignment.
#[derive(Clone)]
struct Context {
    binders: Vec<Binder>,
    /// False in the cells past the length of a queue, which are left blank.
    is_held: Term,
}

impl<'a> Roller<'a> {
    fn arcs(&mut self, place: usize, process: &'a skel::Process) -> Result<Vec<Arc>> {
        let mut arcs = Vec::new();
        for (written, arc) in process.arcs.iter().enumerate() {
            for (source, target) in process.ends(arc) {
                let (parameters, scope) = self.binders(&arc.parameters, &self.own_scope(place))?;
                let (name, span) = (arc.name.clone(), arc.source.span.to(arc.target.span));
                let (guard, choices, effects) = (Term::boolean(false), Vec::new(), Vec::new());
                let name = name.map(|name| name.text);
                let rolled = Arc {
                    written,
                    name,
                    span,
                    source,
                    target,
                    parameters,
                    guard,
                    choices,
                    effects,
                };
                arcs.push(self.with_command(rolled, arc, &scope)?);
            }
        }
        Ok(arcs)
    }

    fn with_command(
        &mut self,
        mut arc: Arc,
        written: &'a skel::Arc,
        scope: &Scope<'a>,
    ) -> Result<Arc> {
        if arc.parameters.iter().any(|parameter| parameter.domain.count() == 0) {
            return Ok(arc);
        }
        let guard = written.guard.as_ref().map(|guard| self.term(guard, scope)).transpose()?;
        arc.guard = guard.map_or(Term::boolean(true), Term::truth);
        for assignment in &written.assignments {
            let (choices, effects) = self.assignment(assignment, scope)?;
            arc.choices.extend(choices);
            arc.effects.extend(effects);
        }
        Ok(arc)
    }

    /// Under a `forall`, one argument could not speak for all cells, so a set offers no choice.
    fn assignment(
        &mut self,
        Definition { name, value, binders }: &'a Definition,
        scope: &Scope<'a>,
    ) -> Result<(Vec<Choice>, Vec<Effect>)> {
        let (binders, scope) = self.binders(binders, scope)?;
        if binders.iter().any(|binder| binder.domain.count() == 0) {
            return Ok(Default::default());
        }
        let target = self.value(name, &scope)?;
        let Value::Stored(shape, ..) = &target else { return Err(too_much(name, name.span)) };
        let site =
            Site { name: last_name(name).into(), shape: shape.clone(), when: Term::boolean(true) };
        let mut choices = binders.is_empty().then(Vec::new);
        let whole = self.value(value, &scope)?.conformed(shape);
        let whole = self.chosen(&whole, &site, &mut choices);
        let effects =
            self.stores(&target, &whole, &Context { binders, is_held: Term::boolean(true) });
        Ok((choices.unwrap_or_default(), effects.ok_or_else(|| too_much(value, value.span))?))
    }

    /// One for each column of `target`. `None` if a part of the value has no one sort.
    fn stores(&mut self, target: &Value, value: &Value, context: &Context) -> Option<Vec<Effect>> {
        let Value::Stored(shape, column, indices) = target else { return None };
        let part = |this: &mut Self, selector: Selector, context: &Context| {
            this.stores(&target.part(&selector), &value.part(&selector), context)
        };
        match &**shape {
            Shape::Scalar(of) => {
                let blank = Term::literal(of.hull().low, of.sort);
                let value = context.is_held.clone().choose(stored(value, of)?, blank);
                let (binders, indices) = (context.binders.clone(), indices.clone());
                Some(vec![Effect { binders, column: *column, indices, value }])
            }
            Shape::Record(fields) => {
                let fields =
                    (0..fields.len()).map(|place| part(self, Selector::Field(place), context));
                Some(fields.collect::<Option<Vec<_>>>()?.concat())
            }
            Shape::Array(domain, _) => {
                let (at, inner) = self.inside(context, domain.clone());
                part(self, Selector::Cell(at), &inner)
            }
            Shape::Queue(capacity, _) => {
                let (at, mut inner) =
                    self.inside(context, Domain::range(Term::integer(1), capacity.clone()));
                inner.is_held =
                    inner.is_held.and(at.clone().compared(Operator::AtMost, value.length()));
                Some(
                    [
                        part(self, Selector::Length, context)?,
                        part(self, Selector::Cell(at), &inner)?,
                    ]
                    .concat(),
                )
            }
        }
    }

    /// A new index over `domain`, and the context of its loop.
    fn inside(&mut self, context: &Context, domain: Domain) -> (Term, Context) {
        let mut inner = context.clone();
        (inner.binders.push_mut(self.fresh("k", domain)).code(), inner)
    }
}

/// A single value as a cell of that type holds it. Of a choice between a symbol and an integer,
/// the arm that does not fit is a fault.
fn stored(value: &Value, of: &Domain) -> Option<Term> {
    if let Value::If(test, arms) = value {
        return Some(test.clone().choose(stored(&arms[0], of)?, stored(&arms[1], of)?));
    }
    let term = value.term()?.of_sort(of.sort);
    Some(if term.sort == of.sort { term } else { Term::literal(of.hull().low, of.sort) })
}

/// `need` for `need`, `wants[i].need` and `need[i]`.
fn last_name(place: &Expression) -> &str {
    match &place.form {
        Form::Field(_, field) => &field.text,
        Form::Index(pair) => last_name(&pair[0]),
        _ => place.as_name().unwrap_or(""),
    }
}
