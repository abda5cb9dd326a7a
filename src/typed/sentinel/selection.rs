//! Which clients a property needs kept, and the counted models that may decide it.

use super::counting::{Counting, Precision};
use super::layout::{Class, Layout};
use crate::syntax::build::as_integer;
use crate::syntax::primitive::Primitive;
use crate::syntax::sentinel::Action;
use crate::syntax::skel::Part;
use crate::syntax::synchronizer::Demand;
use crate::syntax::tree::{Claim, Expression, Form, Name};

/// The first two places must be told from all later ones.
const LEAST_CUTOFF: i128 = 3;
const MOST_CUTOFF: i128 = 128;

/// Running operations are counted for each value of their carried parameters, if those are so few.
const MOST_CARRIED_VALUES: i128 = 32;

/// What a property asks of a counted model.
#[derive(Clone, PartialEq)]
pub struct Need {
    /// Beside each class, how many of its clients are kept.
    kept: Vec<usize>,
    /// It holds of a model if it holds of one with more runs.
    is_universal: bool,
    /// It names a client by number, so that it is not about every number of them.
    is_numbered: bool,
}

impl Need {
    /// How many clients are kept in all.
    pub fn clients(&self) -> usize {
        self.kept.iter().sum()
    }
}

/// The operations that a property names, and its expression.
struct Stated<'a> {
    subjects: Vec<&'a Name>,
    expression: Option<&'a Expression>,
    is_universal: bool,
    is_linear: bool,
}

impl<'a> Layout<'a> {
    /// `None` for a property in which the core program shows through.
    fn stated(&self, number: usize) -> Option<Stated<'a>> {
        let statements = &self.design.synchronizer.statements;
        if let Some(demand) = statements.get(number - 1).map(|statement| &statement.demand) {
            let subjects = match demand {
                Demand::Constraint { subject, .. } => vec![subject],
                Demand::Priority { higher, lower, .. } => vec![higher, lower],
                _ => Vec::new(),
            };
            let (expression, is_linear) =
                (demand.expression(), matches!(demand, Demand::Scheduling(_)));
            return Some(Stated { subjects, expression, is_universal: true, is_linear });
        }
        let mut claims = self.design.surroundings.parts.iter().filter_map(|part| match part {
            Part::Specification(specification) => Some(&specification.claim),
            _ => None,
        });
        let (expression, is_universal, is_linear) = match claims.nth(number - 1 - statements.len())
        {
            None => (None, true, false),
            Some(Claim::Invariant(formula)) => (Some(formula), true, false),
            Some(Claim::Ltl(formula)) => (Some(formula), true, true),
            Some(Claim::Ctl(formula)) => (Some(formula), false, false),
            Some(Claim::Compute(..) | Claim::Psl { .. }) => return None,
        };
        Some(Stated { subjects: Vec::new(), expression, is_universal, is_linear })
    }

    /// What the property with that number needs. `None` if only the exact model decides it.
    pub fn need(&self, number: usize) -> Option<Need> {
        let Stated { subjects, expression, is_universal, .. } = self.stated(number)?;
        Some(Need { is_universal, ..self.need_of(&subjects, expression.as_slice())? })
    }

    /// What a universal claim needs that has these `subjects`, and is made of these `expressions`.
    pub fn need_of(&self, subjects: &[&Name], expressions: &[&Expression]) -> Option<Need> {
        let mut all = expressions.to_vec();
        for part in &self.design.surroundings.parts {
            match part {
                Part::Initial(condition) | Part::Justice(condition) => all.push(condition),
                Part::Compassion(_) => return None,
                _ => {}
            }
        }
        let mut need = Need { kept: Vec::new(), is_universal: true, is_numbered: false };
        for class in &self.classes {
            let numbers = all.iter().map(|one| highest_client(one, class));
            let numbered = numbers.collect::<Option<Vec<_>>>()?.into_iter().max().unwrap_or(0);
            let operations = self.design.synchronizer.operations.iter().map(|one| &one.name);
            let generic = operations.chain([&class.declared.name]).filter(|&name| {
                let is_mentioned = expressions.iter().any(|one| one.mentions(&name.text));
                self.is_of(name, class)
                    && (subjects.contains(&name) || is_mentioned && name.text != class.name)
            });
            need.kept.push(numbered.saturating_add(generic.count()));
            need.is_numbered |= numbered > 0;
        }
        self.classes.iter().all(|class| self.is_countable(class)).then_some(need)
    }

    fn is_countable(&self, class: &Class<'a>) -> bool {
        let mut values = self.carried(class).into_iter().map(|one| self.number_of_values(one));
        let product = values.try_fold(1, |product, values| values?.checked_mul(product));
        class.declared.parameters.iter().all(|parameter| parameter.is_domain())
            && product.is_some_and(|product| product <= MOST_CARRIED_VALUES)
    }

    /// Whether `INIT` or `JUSTICE` may leave it without runs, which a model with more would hide.
    pub fn has_assumptions(&self) -> bool {
        let mut parts = self.design.surroundings.parts.iter();
        parts.any(|part| matches!(part, Part::Initial(_) | Part::Justice(_)))
    }

    /// The precision at which a proof is one for any number of clients, if there is one.
    pub fn for_any_number(&self, need: &Need) -> Option<Precision> {
        if !need.is_universal || need.is_numbered || self.depends_on_sizes(&self.tallies()) {
            return None;
        }
        let cutoff = self.numbers().into_iter().map(|number| number.saturating_add(1));
        let cutoff = cutoff.filter(|&cutoff| cutoff <= MOST_CUTOFF).fold(LEAST_CUTOFF, i128::max);
        Some(Precision::AnyNumber { cutoff: cutoff as usize })
    }

    /// The precisions for the stated number of clients, the cheapest first.
    pub fn precisions(&self, need: &Need) -> Vec<Precision> {
        let saves = self.classes.iter().any(|class| self.has_cells(class) && class.capacity > 1);
        let heads = saves && need.is_universal && !self.has_assumptions();
        heads.then_some(Precision::Heads).into_iter().chain([Precision::Whole]).collect()
    }

    /// The numbers that a count may be compared with.
    fn numbers(&self) -> Vec<i128> {
        let (design, mut expressions) = (self.design, Vec::new());
        let statements = design.synchronizer.statements.iter();
        expressions.extend(statements.filter_map(|statement| statement.demand.expression()));
        for command in design.sentinel.iter().flat_map(|sentinel| sentinel.commands()) {
            match &command.action {
                Action::Wait(test) | Action::While(test, _) | Action::If(test, ..) => {
                    expressions.push(test)
                }
                Action::Assign(all) => expressions.extend(all.iter().map(|one| &one.value)),
                Action::Execute(execution) => expressions.push(&execution.position),
            }
        }
        let mut numbers = Vec::new();
        for part in &design.surroundings.parts {
            match part {
                Part::Constants(all) => {
                    let is_size = |name: &str| {
                        self.classes.iter().any(|it| it.declared.clients.mentions(name))
                    };
                    let others = all.iter().filter(|one| !one.name.as_name().is_some_and(is_size));
                    numbers.extend(others.filter_map(|one| self.value_of(&one.name).ok()?));
                }
                Part::Definitions(all) => expressions.extend(all.iter().map(|one| &one.value)),
                Part::Specification(stated) => match &stated.claim {
                    Claim::Ltl(formula) | Claim::Invariant(formula) => expressions.push(formula),
                    _ => {}
                },
                _ => {}
            }
        }
        while let Some(expression) = expressions.pop() {
            numbers.extend(as_integer(expression));
            expressions.extend(expression.operands());
        }
        numbers
    }

    /// The counted model of the properties with these numbers, which have that need.
    pub fn counted(&self, need: &Need, precision: Precision, properties: &[usize]) -> Layout<'a> {
        let is_sized = !matches!(precision, Precision::AnyNumber { .. });
        let classes = self.classes.iter().zip(&need.kept).map(|(class, &kept)| Class {
            kept: if is_sized { kept.min(class.size) } else { kept },
            ..class.clone()
        });
        let stated = Vec::from_iter(properties.iter().filter_map(|&number| self.stated(number)));
        let is_event = |part: &Expression| {
            part.as_primitive().is_some_and(|(word, subject)| {
                matches!(word, Primitive::Start | Primitive::Term)
                    && subject.as_name().is_some_and(|name| self.class_named(name).is_some())
            })
        };
        let counting = Counting {
            precision,
            properties: properties.to_vec(),
            has_liveness: stated.iter().any(|one| one.is_linear),
            has_events: stated
                .iter()
                .filter_map(|one| one.expression)
                .any(|it| it.contains(&is_event)),
            tallies: if is_sized { Vec::new() } else { self.tallies() },
        };
        Layout {
            source: self.source,
            design: self.design,
            classes: classes.collect(),
            counting: Some(counting),
            counting_loops: self.counting_loops().to_vec().into(),
        }
    }
}

/// The greatest `n` in a `class[n]`, or 0. `None` if some index is no plain number.
fn highest_client(written: &Expression, class: &Class) -> Option<usize> {
    match &written.form {
        Form::Index(pair) if pair[0].as_name() == Some(class.name) => {
            usize::try_from(as_integer(&pair[1])?).ok().filter(|&number| number > 0)
        }
        _ => {
            let mut operands = written.operands().into_iter();
            operands.try_fold(0, |most, operand| Some(highest_client(operand, class)?.max(most)))
        }
    }
}
