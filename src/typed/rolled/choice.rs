//! Takes the sets out of an assigned value: each becomes a choice of the arc, or its first member.

use std::rc::Rc;

use super::model::Choice;
use super::roller::Roller;
use super::term::{Domain, Term};
use super::value::{Selector, Shape, Value};

/// Where in an assignment a value stands.
#[derive(Clone)]
pub struct Site {
    /// Of the variable or the field that gets it.
    pub name: String,
    pub shape: Rc<Shape>,
    /// That the branch of the value is taken.
    pub when: Term,
}

impl Site {
    fn part(&self, selector: &Selector) -> Site {
        let name = match (&*self.shape, selector) {
            (Shape::Record(fields), &Selector::Field(place)) => fields[place].0.clone(),
            _ => self.name.clone(),
        };
        Site { name, shape: self.shape.part(selector).0, when: self.when.clone() }
    }

    fn under(&self, test: Term) -> Site {
        Site { when: self.when.clone().and(test), ..self.clone() }
    }
}

impl Roller<'_> {
    /// `value`, which has the shape of its site, without sets. With no `choices` to add to, each
    /// set gives its first member.
    pub fn chosen(
        &mut self,
        value: &Value,
        site: &Site,
        choices: &mut Option<Vec<Choice>>,
    ) -> Value {
        let cell = Selector::Cell(Term::integer(1));
        match (value, &*site.shape) {
            (_, Shape::Scalar(_)) if !is_set(value) || choices.is_none() => first(value),
            (_, Shape::Scalar(of)) => self.choice(value, of.clone(), site, choices),
            (Value::Union(members), _) => {
                let places = [0, members.len() as i128 - 1].map(Term::integer);
                let of = Domain::range(places[0].clone(), places[1].clone());
                let place_site = Site { shape: Shape::Scalar(of).into(), ..site.clone() };
                let place = self.chosen(&Value::Range(places), &place_site, choices);
                let members =
                    Vec::from_iter(members.iter().map(|it| self.chosen(it, site, choices)));
                Value::at_place(&place.term().expect("a place is an integer"), &members)
            }
            (Value::If(test, arms), _) => {
                let then = self.chosen(&arms[0], &site.under(test.clone()), choices);
                let otherwise = self.chosen(&arms[1], &site.under(test.clone().denied()), choices);
                Value::either(test.clone(), then, otherwise)
            }
            (Value::Tail(queue), _) => Value::Tail(self.chosen(queue, site, choices).into()),
            (Value::Append(pair), _) => {
                let queue = self.chosen(&pair[0], site, choices);
                Value::Append([queue, self.chosen(&pair[1], &site.part(&cell), choices)].into())
            }
            (Value::As(shape, inner), _) => {
                let site = Site { shape: shape.clone(), ..site.clone() };
                Value::As(shape.clone(), self.chosen_inside(inner, &site, choices).into())
            }
            _ => value.clone(),
        }
    }

    /// Like [`Self::chosen`], for a value that is only taken for one of its site's shape.
    fn chosen_inside(
        &mut self,
        value: &Value,
        site: &Site,
        choices: &mut Option<Vec<Choice>>,
    ) -> Value {
        let cell = Selector::Cell(Term::integer(1));
        let mut part = |value: &Value, selector: &Selector| {
            let site = site.part(selector);
            self.chosen(&value.conformed(&site.shape), &site, choices)
        };
        match (value, &*site.shape) {
            (_, Shape::Array(domain, _)) if !value.has_as_many_cells_as(domain) => {
                part(value, &cell)
            }
            (Value::List(all), Shape::Record(_)) => Value::List(
                all.iter().zip(0..).map(|(it, at)| part(it, &Selector::Field(at))).collect(),
            ),
            (Value::List(all), _) => Value::List(all.iter().map(|it| part(it, &cell)).collect()),
            _ => self.chosen(value, site, choices),
        }
    }

    fn choice(
        &mut self,
        set: &Value,
        of: Domain,
        site: &Site,
        choices: &mut Option<Vec<Choice>>,
    ) -> Value {
        // A set that mixes symbols and integers has no first code. Its assignment is refused.
        let Some(first) = first(set).term() else { return set.clone() };
        let binder = self.fresh(&site.name, of);
        let value = Value::from(binder.code().of_sort(binder.domain.sort));
        let is_allowed = site.when.clone().denied().or(self.is_within(&value, set));
        choices.get_or_insert_default().push(Choice { binder, first: first.code(), is_allowed });
        value
    }
}

fn is_set(value: &Value) -> bool {
    match value {
        Value::If(_, arms) => arms.iter().any(is_set),
        _ => matches!(value, Value::Union(_) | Value::Range(_)),
    }
}

fn first(value: &Value) -> Value {
    match value {
        Value::Union(members) => first(&members[0]),
        Value::Range([low, _]) => low.clone().into(),
        _ => value.in_each_arm(&first).unwrap_or_else(|| value.clone()),
    }
}
